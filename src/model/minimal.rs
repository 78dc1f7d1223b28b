//! The terms that follow from the field content: kinetic terms and the coupling to gravity.

use super::{Field, FieldTheory, Operator};
use crate::error::Result;
use crate::reader::notation::Notation;

/// The name under which a model asks for the graviton.
pub const GRAVITON: &str = "graviton";
/// κ in −(κ/2) h_{μν} T^{μν}, with κ² = 32πG.
pub const KAPPA: &str = "kappa";
/// The reduced Planck mass M_P in GeV; κ = 2/M_P.
pub const PLANCK_MASS: f64 = 2.435e18;

/// The kinetic term of every charged field, and −(κ/2) h_{μν} T^{μν} if `gravity` gives the field
/// h and the name of κ.
pub fn operators(
    model: &FieldTheory,
    notation: &Notation<'_>,
    gravity: Option<(usize, &str)>,
) -> Result<Vec<Operator>> {
    let mut operators = Vec::new();
    for field in model.fields.iter().filter(|field| !field.feeble) {
        if !field.is_singlet() {
            operators.push(kinetic(field, notation)?);
        }
        if let Some((graviton, kappa)) = gravity {
            let coupling = format!(
                "-{kappa}/2 * {}[mu,nu] ({})",
                model.fields[graviton].name,
                stress_tensor(field)
            );
            operators.push(notation.implied(&coupling, &field.span)?);
        }
    }
    Ok(operators)
}

/// A self-conjugate field is half of a complex one.
fn weight(field: &Field) -> &'static str {
    if field.kind.is_self_conjugate() { "1/2" } else { "1" }
}

/// The canonical kinetic term; for a graviton, its transverse and traceless part.
pub fn kinetic(field: &Field, notation: &Notation<'_>) -> Result<Operator> {
    let (x, weight) = (&field.name, weight(field));
    let text = match field.kind.letter() {
        'S' => format!("{weight} * D[mu] conj({x}) D[mu] {x}"),
        'F' => format!("{weight} * I bar({x}) gamma[mu] D[mu] {x}"),
        'V' => format!("-1/4 * {x}[mu,nu] {x}[mu,nu]"),
        _ => format!("1/2 * D[rho] {x}[mu,nu] D[rho] {x}[mu,nu]"),
    };
    notation.implied(&text, &field.span)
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
