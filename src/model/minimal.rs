//! The terms that follow from the field content: kinetic terms and the coupling to gravity.

use super::notation::Notation;
use super::{Field, FieldKind, Model, Operator};
use crate::error::Result;

/// The name under which a model asks for the graviton.
pub const GRAVITON: &str = "graviton";
/// κ in −(κ/2) h_{μν} T^{μν}, with κ² = 32πG.
pub const KAPPA: &str = "kappa";
/// The reduced Planck mass M_P in GeV; κ = 2/M_P.
pub const PLANCK_MASS: f64 = 2.435e18;

/// The kinetic term of every charged field, and −(κ/2) h_{μν} T^{μν} if there is a graviton.
pub fn operators(model: &Model, notation: &Notation<'_>) -> Result<Vec<Operator>> {
    let gravity = model.fields.iter().any(|field| field.kind == FieldKind::Graviton);
    let mut operators = Vec::new();
    for field in model.fields.iter().filter(|field| !field.feeble) {
        if !field.is_singlet() {
            operators.push(notation.implied(&kinetic_term(field), &field.span)?);
        }
        if gravity {
            let coupling = format!("-{KAPPA}/2 * {GRAVITON}[mu,nu] ({})", stress_tensor(field));
            operators.push(notation.implied(&coupling, &field.span)?);
        }
    }
    Ok(operators)
}

/// A self-conjugate field is half of a complex one.
fn weight(field: &Field) -> &'static str {
    if field.kind.is_self_conjugate() { "1/2" } else { "1" }
}

fn kinetic_term(field: &Field) -> String {
    let (x, weight) = (&field.name, weight(field));
    match field.kind.letter() {
        'S' => format!("{weight} * D[mu] conj({x}) D[mu] {x}"),
        'F' => format!("{weight} * I bar({x}) gamma[mu] D[mu] {x}"),
        _ => format!("-1/4 * {x}[mu,nu] {x}[mu,nu]"),
    }
}

/// T^{μν} without its terms in η^{μν}, which a physical graviton does not see.
fn stress_tensor(field: &Field) -> String {
    let (x, weight) = (&field.name, weight(field));
    match field.kind.letter() {
        'S' => format!("{weight} * 2 D[mu] conj({x}) D[nu] {x}"),
        'F' => format!("{weight} * I/2 * bar({x}) gamma[mu] D[nu] {x} + h.c."),
        _ => format!("-{x}[mu,rho] {x}[nu,rho]"),
    }
}
