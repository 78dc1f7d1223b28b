//! The linear and the quadratic terms of a shifted Lagrangian, read off for fields at rest.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_complex::Complex64;

use super::direction::Mode;
use super::modes::Modes;
use crate::algebra::{Gaussian, Poly};
use crate::amplitude::rules::lowering::lorentz_entries;
use crate::amplitude::rules::vertex::{Leg, Vertices};
use crate::error::{Error, Result};
use crate::model::{LorentzEntry, Spin};

/// The coefficient of the product of two modes.
pub type Form = BTreeMap<[Mode; 2], Poly>;

#[derive(Default)]
pub struct QuadraticForms {
    /// The t of L = t φ.
    pub tadpoles: BTreeMap<Mode, Poly>,
    /// The K of K ∂φ†∂φ or of K iψ†σ̄∂ψ, with the conjugate mode first.
    pub kinetic: Form,
    /// The m² of −m² φ†φ and of m² A†A, and the m of −m ψχ.
    pub mass: Form,
    /// The c of c A_μ∂^μφ, with the vector first.
    pub gradient: Form,
}

impl QuadraticForms {
    pub fn new(modes: &Modes<'_>, vertices: &Vertices) -> Result<Self> {
        let mut forms = Self::default();
        for legs in vertices.structures.keys() {
            match legs[..] {
                [leg] if leg.spin == Spin::Scalar => forms.add_tadpole(modes, vertices, leg),
                [first, second] => {
                    for legs in [[first, second], [second, first]].into_iter().dedup() {
                        forms.add_pair(modes, vertices, legs)?;
                    }
                }
                _ => {}
            }
        }
        Ok(forms)
    }

    fn add_tadpole(&mut self, modes: &Modes<'_>, vertices: &Vertices, leg: Leg) {
        let vertex = vertices.find(&[leg]).expect("it is among the vertices");
        for structure in vertex.structures.iter().filter(|one| one.order == 0) {
            let entries = lorentz_entries(vertices, &vertex, structure, &[leg]);
            let factor =
                entries.iter().filter(|one| one.derivatives() == 0).map(|one| whole(one.value));
            for (components, value) in vertex.entries(structure, &factor.sum(), &[]) {
                *self.tadpoles.entry(modes.split(leg, components[0]).0).or_default() += &value;
            }
        }
    }

    fn add_pair(&mut self, modes: &Modes<'_>, vertices: &Vertices, legs: [Leg; 2]) -> Result<()> {
        let vertex = vertices.find(&legs).expect("it is among the vertices");
        let is_mixing = modes.is_feeble(legs[0]) != modes.is_feeble(legs[1]);
        let spins = legs.map(|leg| leg.spin);
        let components = match spins {
            [Spin::Scalar | Spin::Vector, Spin::Scalar] => [0, 0],
            [Spin::Vector, Spin::Vector] => [1, 1],
            [Spin::Undotted, Spin::Undotted] => [0, 1],
            [Spin::Dotted, Spin::Undotted] => [2, 0],
            _ => return Ok(()),
        };
        let unsupported = |what: &str| -> Error {
            let [a, b] = legs.map(|leg| &modes.model.field(leg.particle).name);
            let place = &modes.model.field(legs[0].particle).span;
            place
                .error(format!("in the broken phase, a quadratic term of {a} and {b} {what}"))
                .help("leave out the operator that gives it, or stay in the symmetric phase")
        };
        for structure in vertex.structures.iter().filter(|one| is_mixing || one.order == 0) {
            let entries = lorentz_entries(vertices, &vertex, structure, &legs);
            let at_rest: Complex64 = entries.iter().map(|one| at_rest(one, components)).sum();
            if at_rest == Complex64::ZERO {
                continue;
            }
            let (form, factor) = match (spins, entries[0].derivatives()) {
                ([Spin::Vector, Spin::Scalar], 1) => (&mut self.gradient, Complex64::I),
                ([Spin::Undotted, _], 0) => (&mut self.mass, Complex64::ONE),
                ([Spin::Dotted, _], 1) | ([Spin::Scalar | Spin::Vector, _], 2) => {
                    (&mut self.kinetic, Complex64::ONE)
                }
                ([Spin::Scalar | Spin::Vector, _], 0) => (&mut self.mass, -Complex64::ONE),
                _ => return Err(unsupported("has too many derivatives")),
            };
            for (components, value) in vertex.entries(structure, &whole(at_rest * factor), &[]) {
                let [(first, colour), (second, other)] =
                    [0, 1].map(|leg| modes.split(legs[leg], components[leg]));
                if colour != other {
                    return Err(unsupported("mixes their components under an unbroken group"));
                }
                if colour == 0 {
                    *form.entry([first, second]).or_default() += &value;
                }
            }
        }
        Ok(())
    }
}

/// The K of two vectors without gauge indices, if all their terms have two derivatives.
pub fn kinetic_coefficient(vertices: &Vertices, legs: [Leg; 2]) -> Poly {
    let vertex = vertices.find(&legs).expect("it is among the vertices");
    let parts = vertex.structures.iter().flat_map(|structure| {
        let entries = lorentz_entries(vertices, &vertex, structure, &legs);
        let factor = whole(entries.iter().map(|one| at_rest(one, [1, 1])).sum());
        vertex.entries(structure, &factor, &[])
    });
    parts.map(|(_, value)| value).sum()
}

/// The value of an entry for these components, if the first leg is e^{it} and the second e^{−it}.
fn at_rest(entry: &LorentzEntry, components: [u8; 2]) -> Complex64 {
    let [first, second] = [entry.legs[0], entry.legs[1]];
    let [a, b] = [first, second].map(|leg| i32::from(leg.derivatives[0]));
    if [first.component, second.component] != components || a + b != entry.derivatives() {
        return Complex64::ZERO;
    }
    entry.value * Complex64::I.powi(a) * (-Complex64::I).powi(b)
}

/// The entries of a Lorentz tensor are Gaussian integers.
pub fn whole(value: Complex64) -> Poly {
    Gaussian::new(value.re.round() as i64, value.im.round() as i64).into()
}
