//! The parameters of a model, and the names that they can have.

use serde::{Deserialize, Serialize};

use crate::algebra;
use crate::error::{Error, Result, Span};

/// A real number that a user can set or scan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub default: Option<f64>,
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
