//! The columns of a table of cosmology, under the names and units that the literature gives them.

use itertools::Itertools;

use crate::error::{Error, Result, Span};
use crate::input::{
    Column, ColumnFunction, Heading, OtherColumn, SelectedColumns, parse_with_advice,
};
use crate::text::digits::short;

const DEGREES: [&str; 3] = ["T", "g_star", "g_star_s"];
/// Borsanyi et al. (arXiv:1606.07494) tabulate this in place of g_*s.
const RATIO: &str = "g_star/g_star_s";
const DEGREES_ADVICE: &str = "name each column in order, in a line above the rows or after the \
    path, as in FILE:T[GeV],g_star,g_star_s; other programs often put g_star_s, their h_eff, first";
/// A column that is at most this many times the root of g_*s is itself a root.
const LARGEST_ROOT_FACTOR: f64 = 1.5;
/// Below this count, a root cannot be told from its square.
const SMALLEST_TELLING_COUNT: f64 = 10.0;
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

/// A column whose heading is known, with energies in GeV.
struct KnownColumn {
    heading: Span,
    name: &'static str,
    /// Whether the table holds a function of it.
    is_derived: bool,
    values: Vec<f64>,
}

/// A name in small letters, without markup.
fn plain(name: &str) -> String {
    let bare = name.to_lowercase().replace(['_', ' ', '{', '}', ',', '$'], "");
    SPELLINGS.iter().fold(bare, |text, (written, word)| text.replace(written, word))
}

fn count_named(name: &str) -> Option<&'static str> {
    match plain(name).as_str() {
        "gstar" | "grho" | "gstarrho" | "geff" | "geffrho" | "ge" | "gstare" => Some("g_star"),
        "gstars" | "gs" | "heff" | "geffs" => Some("g_star_s"),
        _ => None,
    }
}

fn meaning_among_degrees(heading: &Heading<'_>) -> Option<ColumnMeaning> {
    if matches!(plain(heading.name).as_str(), "t" | "temp" | "temperature") {
        return Some(ColumnMeaning { name: "T", energy: Some("temperature") });
    }
    // A count has no unit, so only its argument or a divisor can follow it.
    let name = match (count_named(heading.name)?, heading.unit) {
        (count, "" | "T" | "1" | "-") => count,
        ("g_star", divisor) if count_named(divisor) == Some("g_star_s") => RATIO,
        _ => return None,
    };
    Some(ColumnMeaning { name, energy: None })
}

/// Drops the g_*^{1/2} = (h_eff/√g_eff) (1 + ⅓ d ln h_eff/d ln T) of Gondolo and Gelmini, which
/// tables for freeze-out have beside g_eff and h_eff, at times under the bare name `gstar`.
fn drop_root_of_freeze_out(columns: &mut Vec<KnownColumn>) -> Result<()> {
    let largest = |column: &KnownColumn| column.values.iter().copied().fold(0.0, f64::max);
    let entropy = columns.iter().find(|column| column.name == "g_star_s").map_or(0.0, largest);
    let is_root = |column: &KnownColumn| {
        let (function, argument) = ColumnFunction::split(column.heading.text());
        let is_small = entropy > SMALLEST_TELLING_COUNT
            && largest(column) < LARGEST_ROOT_FACTOR * entropy.sqrt();
        plain(Heading::of(argument).name) == "gstar"
            && (function == Some(ColumnFunction::SquareRoot) || is_small)
    };
    let Some(position) = columns.iter().position(is_root) else { return Ok(()) };
    let root = columns.remove(position);
    if columns.iter().any(|column| column.name == "g_star") {
        return Ok(());
    }
    Err(root
        .heading
        .error("this looks like the g_*^(1/2) of freeze-out, which is not the energy density's g_*")
        .help(
            "add the column g_eff; if this one is g_eff, or its root, call it g_eff or sqrt(g_eff)",
        ))
}

/// Turns g_*/g_*s into g_*s.
fn resolve_ratio(columns: &mut Vec<KnownColumn>) -> Result<()> {
    let Some(position) = columns.iter().position(|column| column.name == RATIO) else {
        return Ok(());
    };
    let KnownColumn { heading, values: ratios, .. } = columns.remove(position);
    let Some(energy) = columns.iter().find(|column| column.name == "g_star") else {
        return Err(heading.error("this ratio needs a column g_star").help("add it"));
    };
    let values = energy.values.iter().zip(ratios).map(|(count, ratio)| count / ratio).collect();
    columns.push(KnownColumn { heading, name: "g_star_s", is_derived: true, values });
    Ok(())
}

/// Reads the columns T, g_* and g_*s of a table.
pub fn columns_of_degrees(text: &Span) -> Result<Vec<Column>> {
    let mut known = known_columns(text, &DEGREES, meaning_among_degrees, DEGREES_ADVICE)?;
    drop_root_of_freeze_out(&mut known)?;
    resolve_ratio(&mut known)?;
    let mut columns = one_of_each(known)?;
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
    let names_in_line = names.join(",");
    let advice =
        format!("name the columns in the first line, or after the path as in FILE:{names_in_line}");
    check_positive(one_of_each(known_columns(text, names, meaning, &advice)?)?)
}

fn check_positive(columns: Vec<Column>) -> Result<Vec<Column>> {
    for Column { name, values } in &columns {
        if let Some(&value) = values.iter().find(|value| !(**value > 0.0 && value.is_finite())) {
            return Err(name.error("every value of this column must be positive").help(format!(
                "correct or remove the row with {}; head a column of logarithms ln(…) or log10(…)",
                short(value)
            )));
        }
    }
    Ok(columns)
}

fn known_columns(
    text: &Span,
    names: &[&str],
    meaning: Meaning,
    header_advice: &str,
) -> Result<Vec<KnownColumn>> {
    let is_used = |heading: &str| meaning(&Heading::of(ColumnFunction::split(heading).1)).is_some();
    let SelectedColumns { columns: written, others } =
        parse_with_advice(text, &is_used, header_advice)?;
    if let Some(first) = others.first().filter(|_| written.is_empty()) {
        let message = format!("this line names none of the columns {}", names.join(", "));
        return Err(first.name.error(message).help(header_advice));
    }
    let mut columns = Vec::new();
    for Column { name: place, mut values } in written {
        let (function, argument) = ColumnFunction::split(place.text());
        let heading = Heading::of(argument);
        let ColumnMeaning { name, energy } =
            meaning(&heading).expect("only such columns are selected");
        let unit = energy.map_or(Ok(1.0), |quantity| heading.unit_in_gev(quantity));
        let unit = unit.map_err(|error| error.at(&place))?;
        for value in &mut values {
            *value = function.map_or(*value, |function| function.invert(*value)) * unit;
        }
        columns.push(KnownColumn { heading: place, name, is_derived: function.is_some(), values });
    }
    if columns.iter().unique_by(|column| column.name).count() < names.len() {
        others.iter().try_for_each(|other| check_unused(other, names))?;
    }
    Ok(columns)
}

/// One column for each quantity, under its own name. A function of it yields to the quantity itself.
fn one_of_each(mut known: Vec<KnownColumn>) -> Result<Vec<Column>> {
    let direct = known.iter().filter(|one| !one.is_derived).map(|one| one.name).collect_vec();
    known.retain(|column| !(column.is_derived && direct.contains(&column.name)));
    let mut columns: Vec<Column> = Vec::new();
    for KnownColumn { heading, name, values, .. } in known {
        if columns.iter().any(|column| column.name.text() == name) {
            return Err(heading.error(format!("two columns give {name}")).help("remove one"));
        }
        let name =
            if heading.text() == name { heading } else { Span::whole(heading.location(), name) };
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
            "# T[GeV] \t gstar^(1/2) \t heff \t\t geff \n2\t9.9\t95\t96",
            "T (GeV) ,gstar ,heff ,geff\n2. ,9.9,95 ,96",
            "T log10(T) g_rho g_s g_rho/g_s\n2 0.3 96 95 1.01",
        ] {
            let columns = read(text).unwrap();
            let mut found: Vec<_> =
                columns.iter().map(|one| (one.name.text(), one.values[0])).collect();
            found.sort_by_key(|(name, _)| *name);
            assert_eq!(found, [("T", 2.0), ("g_star", 96.0), ("g_star_s", 95.0)], "{text}");
        }
    }

    #[test]
    fn roots_logarithms_and_ratios_are_undone() {
        for text in [
            "T [GeV]\t\theff\t\t  Sqrt[geff]\t  Sqrt[g*]\n0.1\t80\t9\t9.5\n1.\t\t 90\t9.6\t9.7",
            "log10(T/MeV) g_rho g_rho/g_s\n2 81 1.0125",
            "ln(T [GeV]) geff^(1/2) heff\n-2.302585092994046 9 80",
        ] {
            let columns = read(text).unwrap();
            for (name, expected) in [("T", 0.1), ("g_star", 81.0), ("g_star_s", 80.0)] {
                let column = columns.iter().find(|one| one.name.text() == name).unwrap();
                assert!((column.values[0] / expected - 1.0).abs() < 1e-14, "{text}");
            }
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
            ("# Standard Model\n1 2 3", "FILE:T[GeV],g_star,g_star_s"),
            ("# Standard Model\n1 2", "FILE:T[GeV],g_star,g_star_s"),
            ("T,g_star,g_rho\n1,2,3", "two columns give g_star"),
            ("T,gstar,heff\n1,8.9,74", "g_*^(1/2) of freeze-out"),
            ("T,sqrt(g*),heff\n1,8.9,74", "g_*^(1/2) of freeze-out"),
            ("log(T),g_star\n1,74", "unknown column `log(T)`"),
            ("T,g_s,g_rho/g_s\n1,74,1", "needs a column g_star"),
            ("T,g_rho,g_rho/g_s\n1,74,0", "must be positive"),
        ] {
            let message = read(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
