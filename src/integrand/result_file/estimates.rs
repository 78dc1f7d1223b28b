//! The section `estimates` of a result file.

use serde_json::{Value, json};

use super::names::DeclaredNames;
use super::values::text;
use crate::algebra::{Poly, evaluate, read_printed};
use crate::error::{Error, Result, Span};
use crate::input::InputNode;
use crate::model::Estimates;

const HELP: &str = "write the result file again with `derive`, or remove this section";

pub fn write(estimates: &Estimates) -> Value {
    json!(estimates.map(&mut text))
}

/// The section is not meant to be written by hand, so an error points to the whole of it.
pub fn read(section: &InputNode, names: &DeclaredNames) -> Result<Estimates> {
    let damaged = |cause: String| -> Error {
        section.span.slice(0..0).error(format!("these estimates are damaged: {cause}")).help(HELP)
    };
    let texts: Estimates<String> = serde_json::from_str(section.span.text())
        .map_err(|error| damaged(format!("{error} of this section")))?;
    let mut unreadable = (!texts.links.is_consistent()).then(|| "a link has no member".to_owned());
    let estimates = texts.map(&mut |text| {
        let formula = read_printed(&Span::whole("estimates", text), names)
            .and_then(|(formula, scope)| evaluate(&formula, &scope));
        formula.ok().filter(Poly::is_real).unwrap_or_else(|| {
            unreadable = Some(format!("`{text}` is no real formula"));
            Poly::ZERO
        })
    });
    unreadable.map_or(Ok(estimates), |cause| Err(damaged(cause)))
}
