//! Numbers and formulas, as the values of a TOML or JSON file.

use crate::algebra::{self, Poly};
use crate::error::Result;
use crate::input::{InputNode, Value};

/// A number, or a formula without parameters in quotes.
pub fn real_value(node: &InputNode) -> Result<f64> {
    match &node.value {
        Value::String(text) => algebra::real_number(text),
        _ => node.number(),
    }
}

/// An energy in GeV, or any other number that must be above zero.
pub fn positive(node: &InputNode) -> Result<f64> {
    let value = real_value(node)?;
    if value > 0.0 { Ok(value) } else { Err(node.span.error("this number must be positive")) }
}

/// Refuses a complex value.
pub fn real(value: Poly, node: &InputNode) -> Result<Poly> {
    if value.is_real() { Ok(value) } else { Err(node.span.error("this value must be real")) }
}
