//! The columns of a table of cosmology, under the names and units that the literature gives them.

use crate::error::{Error, Result, Span};
use crate::input::{Column, Heading, OtherColumn, SelectedColumns, parse_with_advice};

const DEGREES: [&str; 3] = ["T", "g_star", "g_star_s"];
const DEGREES_ADVICE: &str = "add a line above the rows that names each column in order, as in: \
    T[GeV] g_star g_star_s; other programs often put g_star_s, their h_eff, first";
/// The name of a column of uncertainties holds one of these.
const UNCERTAINTIES: [&str; 4] = ["err", "unc", "sigma", "delta"];

/// Signs and TeX commands in headings, and the letters that they stand for.
const SPELLINGS: [(&str, &str); 7] = [
    ("*", "star"),
    ("ρ", "rho"),
    ("\\ast", "star"),
    ("\\mathrm", ""),
    ("\\text", ""),
    ("\\rm", ""),
    ("\\", ""),
];

/// The quantity that a column heading names.
pub struct ColumnMeaning {
    pub name: &'static str,
    /// What messages call it, if it is an energy and so can have a unit.
    pub energy: Option<&'static str>,
}

type Meaning = fn(&Heading<'_>) -> Option<ColumnMeaning>;

fn meaning_among_degrees(heading: &Heading<'_>) -> Option<ColumnMeaning> {
    let mut plain = heading.name.to_lowercase().replace(['_', ' ', '{', '}', ',', '$'], "");
    for (written, word) in SPELLINGS {
        plain = plain.replace(written, word);
    }
    // g_* has no unit, so only its argument can follow it: `g_s/g_rho` is another quantity.
    let is_count = matches!(heading.unit, "" | "T" | "1" | "-");
    match plain.as_str() {
        "t" | "temp" | "temperature" => {
            Some(ColumnMeaning { name: "T", energy: Some("temperature") })
        }
        "gstar" | "grho" | "gstarrho" | "geff" | "geffrho" | "ge" | "gstare" if is_count => {
            Some(ColumnMeaning { name: "g_star", energy: None })
        }
        "gstars" | "gs" | "heff" | "geffs" if is_count => {
            Some(ColumnMeaning { name: "g_star_s", energy: None })
        }
        _ => None,
    }
}

/// Reads the columns T, g_* and g_*s of a table.
pub fn columns_of_degrees(text: &Span) -> Result<Vec<Column>> {
    let mut columns = named_columns(text, &DEGREES, meaning_among_degrees, DEGREES_ADVICE)?;
    // Some tables begin or end at T = 0, which an interpolation in ln T never reaches.
    let temperatures = columns.iter().find(|column| column.name.text() == "T");
    let zero_row = temperatures.and_then(|Column { values, .. }| {
        [0, values.len() - 1].into_iter().find(|&row| values[row] == 0.0)
    });
    if let Some(row) = zero_row {
        for column in &mut columns {
            column.values.remove(row);
        }
    }
    check_positive(columns)
}

/// Reads the columns that `meaning` recognises, renamed to `names` and with energies in GeV. All
/// values must be positive.
pub fn columns(text: &Span, names: &[&str], meaning: Meaning) -> Result<Vec<Column>> {
    let advice = format!("name the columns in the first line, as in: {}", names.join(","));
    check_positive(named_columns(text, names, meaning, &advice)?)
}

fn check_positive(columns: Vec<Column>) -> Result<Vec<Column>> {
    for Column { name, values } in &columns {
        if let Some(row) = values.iter().position(|value| *value <= 0.0) {
            return Err(name
                .error("every value of this column must be positive")
                .help(format!("correct or remove the row with {}", values[row])));
        }
    }
    Ok(columns)
}

fn named_columns(
    text: &Span,
    names: &[&str],
    meaning: Meaning,
    header_advice: &str,
) -> Result<Vec<Column>> {
    let is_used = |heading: &str| meaning(&Heading::of(heading)).is_some();
    let SelectedColumns { columns: written, others } =
        parse_with_advice(text, &is_used, header_advice)?;
    if let Some(first) = others.first().filter(|_| written.is_empty()) {
        let message = format!("this line names none of the columns {}", names.join(", "));
        return Err(first.name.error(message).help(header_advice));
    }
    if written.len() < names.len() {
        others.iter().try_for_each(|other| check_unused(other, names))?;
    }
    let mut columns: Vec<Column> = Vec::new();
    for Column { name: place, mut values } in written {
        let heading = Heading::of(place.text());
        let ColumnMeaning { name: meaning, energy } =
            meaning(&heading).expect("only such columns are selected");
        if columns.iter().any(|column| column.name.text() == meaning) {
            return Err(place.error(format!("two columns give {meaning}")).help("remove one"));
        }
        if let Some(quantity) = energy {
            let unit = heading.unit_in_gev(quantity).map_err(|error| error.at(&place))?;
            values.iter_mut().for_each(|value| *value *= unit);
        }
        let name =
            if place.text() == meaning { place } else { Span::whole(place.location(), meaning) };
        columns.push(Column { name, values });
    }
    Ok(columns)
}

/// Refuses an unrecognised numeric column, which may be a missing one under another name.
fn check_unused(column: &OtherColumn, names: &[&str]) -> Result<()> {
    let name = column.name.text();
    let is_uncertainty = UNCERTAINTIES.iter().any(|word| name.to_lowercase().contains(word));
    if column.first_number.is_none() || is_uncertainty {
        return Ok(());
    }
    Err(Error::unknown("column", name, names).at(&column.name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Column>> {
        columns_of_degrees(&Span::whole("test", text))
    }

    #[test]
    fn units_and_usual_names_are_read_and_other_columns_skipped() {
        for text in [
            "# T[GeV] g_rho g_rho_err g_s g_s_err\n2 96 0.1 95 0.1",
            "T [MeV] g_* g_*s c_s\n2000 96 95 0.5",
            "era,T/TeV,g_eff(T),h_eff(T)\nearly,0.002,96,95",
            "T_MeV;g_star;g_star_s;g_s/g_rho\n2000;96;95;1",
            "# 1:T [GeV]  2:g_{*,\\rho}  3:g_{*,s}\n0 3 4\n2 96 95",
            "(1) T (2) g_eff (3) h_eff\n2.e0 96 95\n0 0 0",
            "% Temp\tg_*\t\tg_*,s\n2  96  95",
            "# T g_* g_*s\n2.0,96,95",
        ] {
            let columns = read(text).unwrap();
            let found: Vec<_> =
                columns.iter().map(|one| (one.name.text(), one.values[0])).collect();
            assert_eq!(found, [("T", 2.0), ("g_star", 96.0), ("g_star_s", 95.0)], "{text}");
        }
    }

    #[test]
    fn a_column_that_may_have_been_meant_is_not_skipped() {
        assert!(read("T,g_star,g_star_err\n1,2,3").is_ok());
        for (text, cause) in [
            ("T,g_star,g_str_s\n1,2,3", "did you mean `g_star_s`?"),
            ("T[K],g_star\n1,2", "unit of temperature"),
            ("T,g_star\n1,2\n0,2\n3,2", "must be positive"),
            ("T,g_star\n-1,2\n3,2", "must be positive"),
            ("# T in MeV\nT,g_star\n1,2", "speaks of MeV"),
            ("# Standard Model\n1 2 3", "T[GeV] g_star g_star_s"),
            ("# Standard Model\n1 2", "T[GeV] g_star g_star_s"),
            ("T,g_star,g_rho\n1,2,3", "two columns give g_star"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
