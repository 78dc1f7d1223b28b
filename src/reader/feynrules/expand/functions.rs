//! Mathematica's functions of one number, as polynomials.

use crate::algebra;
use crate::algebra::Poly;
use crate::error::{Result, Span};

/// An elementary function of parameters.
pub fn function(name: &str, argument: &Poly, span: &Span) -> Result<Poly> {
    algebra::apply(&Span::whole(span.location(), name), argument)
}

pub fn tangent(angle: &Poly, span: &Span) -> Result<Poly> {
    let sine = function("sin", angle, span)?;
    let cosine = function("cos", angle, span)?;
    Ok(&sine * &algebra::raise(&cosine, &(-1).into(), span)?)
}
