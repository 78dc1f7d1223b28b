//! The parameters of a model, and the names that they can have.

use serde::{Deserialize, Serialize};

use crate::algebra;
use crate::error::{Error, Result, Span};
use crate::input::{Table, UnitKind};
use crate::text::greek::spell_greek;
use crate::text::markup;

/// A real number that a user can set or scan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub default: Option<f64>,
    #[serde(default)]
    pub caption: Caption,
}

impl Parameter {
    pub fn new(name: impl Into<String>, default: Option<f64>) -> Self {
        Self { name: name.into(), default, caption: Caption::default() }
    }

    /// A warning if it has a unit, such as degrees, that formulas may not expect.
    pub fn warning_on_unit(&self) -> Option<String> {
        let name = &self.name;
        let unit = self.caption.unit.as_ref()?;
        (UnitKind::of(unit) == UnitKind::Unknown).then(|| {
            format!(
                "the unit `{unit}` of {name} converts nothing, and formulas are in GeV and \
                 radians: convert it in the formulas, and move the unit to its label"
            )
        })
    }
}

/// The position of a parameter, by its name or with its Greek letters spelled out.
pub fn find_parameter(parameters: &[Parameter], name: &str) -> Option<usize> {
    let exact = parameters.iter().position(|one| one.name == name);
    exact.or_else(|| parameters.iter().position(|one| spell_greek(&one.name) == name))
}

/// `others` are further names that could have been meant.
pub fn unknown_parameter(parameters: &[Parameter], name: &str, others: &[&str]) -> Error {
    let names = parameters.iter().map(|one| one.name.as_str());
    if names.clone().any(|known| known.strip_suffix("_re") == Some(name)) {
        return Error::input(format!("`{name}` is complex"))
            .help(format!("set {name}_re and {name}_im"));
    }
    Error::unknown("parameter", name, names.chain(others.iter().copied()))
}

/// The refusal of a name that is among those of the quantities that a model computes.
pub fn dependent_parameter(dependent: &[String], name: &str) -> Option<Error> {
    dependent.iter().any(|known| known == name).then(|| {
        Error::input(format!("`{name}` follows from the other parameters of the model")).help(
            "set the external parameters, which a param_card.dat lists; every width is computed",
        )
    })
}

/// How figures name a parameter, in [`markup`]. No value depends on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Caption {
    pub label: Option<String>,
    pub unit: Option<String>,
}

impl Caption {
    /// Takes the `label` and the `unit` that a table has. An empty text removes one.
    pub fn update(&mut self, table: Table<'_>) -> Result<()> {
        for (key, field) in [("label", &mut self.label), ("unit", &mut self.unit)] {
            let Some(node) = table.get(key) else { continue };
            let span = node.string()?;
            let text = span.text().trim();
            // In double quotes, the \t of \tau and the \n of \nu are control characters.
            if span.text().contains(char::is_control) {
                return Err(span
                    .error(format!("this {key} holds a control character"))
                    .help(r#"double a backslash, as in "y_\\tau", or in TOML write 'y_\tau'"#));
            }
            markup::parse(text).map_err(|error| error.at(span))?;
            if key == "unit" {
                check_unit(span)?;
            }
            *field = (!text.is_empty()).then(|| text.to_owned());
        }
        Ok(())
    }
}

/// A unit converts nothing, since values also come from `--set`, scans and Python, all in GeV.
fn check_unit(unit: &Span) -> Result<()> {
    if UnitKind::of(unit.text()) != UnitKind::OtherEnergy {
        return Ok(());
    }
    Err(unit
        .error(format!("a parameter cannot be in `{}`: every energy is in GeV", unit.text()))
        .help("convert its values to GeV or a power of it: 10 TeV is 1e4, with the unit \"GeV\""))
}

/// Names that the formulas or the output file use for something else.
const RESERVED: [&str; 11] =
    ["s", "t", "u", "S", "T", "U", "k", "D", "T_max", "mass", "scale_factor"];

/// Refuses a name that formulas could not refer to.
pub fn check_name(name: &Span) -> Result<String> {
    let text = name.text();
    let parsed = algebra::parse(name).map(|expression| expression.form);
    let plain = matches!(parsed, Ok(algebra::Form::Name(word, _)) if word.text() == text);
    if !plain || text == "_" || algebra::constant(text).is_some() {
        return Err(name
            .error(format!("`{text}` cannot be a name"))
            .help("start with a letter and go on with letters, digits or _; pi and I are taken"));
    }
    Ok(text.to_owned())
}

/// Refuses also the names that are reserved.
pub fn check_parameter_name(name: &str) -> Result<()> {
    check_name(&Span::whole("the name", name))?;
    if RESERVED.contains(&name) {
        return Err(Error::input(format!("`{name}` is reserved")).help(format!(
            "formulas and scans have their own use for {}; choose another name",
            RESERVED.join(", ")
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_word_of_a_formula() {
        for name in ["g1", "y_re", "Lambda"] {
            assert_eq!(check_name(&Span::whole("test", name)).unwrap(), name);
        }
        for name in ["", "_", "2g", "a b", "a-b", "y[1]", " y", "pi", "I"] {
            assert!(check_name(&Span::whole("test", name)).is_err(), "`{name}`");
        }
    }

    #[test]
    fn a_parameter_cannot_be_a_mandelstam_variable() {
        assert!(check_parameter_name("ht").is_ok());
        assert!(check_parameter_name("t").unwrap_err().to_string().contains("reserved"));
    }
}
