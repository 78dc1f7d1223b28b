//! The columns of a table of cosmology, under the names and units that the literature gives them.

use crate::error::{Error, Result, Span};
use crate::input::{Column, Heading, OtherColumn, SelectedColumns, parse_selection};

const DEGREES: [&str; 3] = ["T", "g_star", "g_star_s"];
/// The name of a column of uncertainties holds one of these.
const UNCERTAINTIES: [&str; 4] = ["err", "unc", "sigma", "delta"];

/// The quantity that a column heading names.
pub struct ColumnMeaning {
    pub name: &'static str,
    /// What messages call it, if it is an energy and so can have a unit.
    pub energy: Option<&'static str>,
}

fn meaning_among_degrees(heading: &Heading<'_>) -> Option<ColumnMeaning> {
    let plain = heading.name.to_lowercase().replace('*', "star").replace(['_', ' ', '{', '}'], "");
    // g_* has no unit, so only its argument can follow it: `g_s/g_rho` is another quantity.
    let is_count = matches!(heading.unit, "" | "T" | "1" | "-");
    match plain.as_str() {
        "t" | "temperature" => Some(ColumnMeaning { name: "T", energy: Some("temperature") }),
        "gstar" | "grho" | "gstarrho" | "geff" if is_count => {
            Some(ColumnMeaning { name: "g_star", energy: None })
        }
        "gstars" | "gs" | "heff" if is_count => {
            Some(ColumnMeaning { name: "g_star_s", energy: None })
        }
        _ => None,
    }
}

/// Reads the columns T, g_* and g_*s of a table.
pub fn columns_of_degrees(text: &Span) -> Result<Vec<Column>> {
    columns(text, &DEGREES, meaning_among_degrees)
}

/// Reads the columns that `meaning` recognises, renamed to `names` and with energies in GeV. All
/// values must be positive.
pub fn columns(
    text: &Span,
    names: &[&str],
    meaning: fn(&Heading<'_>) -> Option<ColumnMeaning>,
) -> Result<Vec<Column>> {
    let is_used = |heading: &str| meaning(&Heading::of(heading)).is_some();
    let SelectedColumns { columns: written, others } = parse_selection(text, &is_used)?;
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
        if values.iter().any(|value| *value <= 0.0) {
            return Err(place.error("every value of this column must be positive"));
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
            ("T,g_star,g_rho\n1,2,3", "two columns give g_star"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
