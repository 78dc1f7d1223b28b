//! A field's charge or representation under one group, as a model file writes it.

use itertools::Itertools;

use crate::algebra::number;
use crate::error::{Error, Result, Span};
use crate::input::InputNode;
use crate::model::{Group, Representation};

pub fn read(group: &Group, node: &InputNode) -> Result<Representation> {
    let written = node.formula()?;
    if group.is_abelian() { charge(written) } else { multiplet(group, written) }
}

fn charge(written: &Span) -> Result<Representation> {
    let charge = number(written)
        .map_err(|error| error.help("a charge is a number, such as -1 or \"2/3\"; only that of the produced particle can be a parameter"))?;
    match charge.as_rational() {
        Some(charge) if charge.is_zero() => Ok(Representation::Singlet),
        Some(charge) => Ok(Representation::Charge(charge)),
        None => Err(written.error("a charge must be a rational number")),
    }
}

/// A representation of SU(N), by its size or its name.
fn multiplet(group: &Group, written: &Span) -> Result<Representation> {
    let text = written.text().trim().to_lowercase().replace('−', "-");
    let text = text.strip_suffix(".0").unwrap_or(&text);
    let unbarred = without_bar(text);
    let wanted = unbarred.unwrap_or(text);
    // Every SU(2) multiplet is equivalent to its conjugate.
    let conjugate = unbarred.is_some() && group.size > 2;
    for multiplet in group.multiplets() {
        let size = group.dimension(&multiplet.representation);
        if multiplet.name == Some(wanted) || size.to_string() == wanted {
            return Ok(multiplet.representation.conjugate_if(conjugate));
        }
    }
    Err(unsupported(group, written))
}

/// Removes the mark of conjugation from `3bar`, `-3` or `antifundamental`; `None` if there is none.
fn without_bar(text: &str) -> Option<&str> {
    if text == "antifundamental" {
        return Some("fundamental");
    }
    match text.strip_suffix("bar") {
        Some(rest) => Some(rest.trim_end_matches(['-', ' '])),
        None => text.strip_prefix('-'),
    }
}

fn unsupported(group: &Group, written: &Span) -> Error {
    let n = group.size;
    let multiplets = group.multiplets();
    let sizes = multiplets.iter().map(|known| group.dimension(&known.representation)).join(", ");
    let message = format!("`{}` is not a supported representation of SU({n})", written.text());
    written.error(message).help(format!(
        "give its size ({sizes}) or its name (fundamental, adjoint, symmetric, antisymmetric); \
         add \"bar\" for the conjugate, as in \"{n}bar\""
    ))
}
