//! A vertex at one generic point, where its symmetries can be tested exactly.
//!
//! A vertex is a polynomial of low degree in momenta and wave functions. Unless it is zero, it
//! almost never vanishes when each of them is an arbitrary number of 40 bits.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::algebra::{Components, Gaussian, Poly, Rational, Tensor};
use crate::amplitude::rules::vertex::{Leg, LorentzTensor, Vertices};
use crate::model::Spin;

const GENERIC_BITS: u32 = 40;

/// Whether ∂ becomes −i p or +i p.
#[derive(Clone, Copy)]
pub enum MomentumSign {
    Incoming,
    Outgoing,
}

#[derive(Hash)]
enum ProbeVariable {
    Wave { leg: usize, component: usize },
    Momentum { leg: usize, mu: usize },
}

impl ProbeVariable {
    /// An arbitrary number, the same on every call.
    fn value(self) -> i64 {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        (hasher.finish() >> (u64::BITS - GENERIC_BITS)) as i64
    }
}

/// pᵢ = rᵢ − rᵢ₊₁ for arbitrary r, with i cyclic, so that the momenta sum to zero.
fn momentum(legs: &[Leg], leg: usize, mu: usize) -> i64 {
    let next = (leg + 1) % legs.len();
    ProbeVariable::Momentum { leg, mu }.value() - ProbeVariable::Momentum { leg: next, mu }.value()
}

/// A graviton is never off shell, so its component 4μ + ν is symmetric and traceless.
fn wave(legs: &[Leg], leg: usize, component: usize) -> i64 {
    let generic = |component| ProbeVariable::Wave { leg, component }.value();
    if legs[leg].spin != Spin::Tensor {
        return generic(component);
    }
    let mu = component / 4;
    let nu = component % 4;
    if component == 0 {
        (1..4).map(|i| generic(4 * i + i)).sum()
    } else {
        generic(4 * mu.min(nu) + mu.max(nu))
    }
}

/// A Lorentz tensor on the generic waves of the legs at `positions`, with p for each ∂.
fn lorentz_value(tensor: &LorentzTensor, legs: &[Leg], positions: &[usize]) -> Poly {
    let mut sum = Poly::ZERO;
    for (selections, value) in &tensor.entries {
        let mut product = Rational::one();
        for (selection, &leg) in selections.iter().zip(positions) {
            product *= Rational::from(wave(legs, leg, selection.component.into()));
            for (mu, &power) in selection.derivatives.iter().enumerate() {
                for _ in 0..power {
                    product *= Rational::from(momentum(legs, leg, mu));
                }
            }
        }
        sum += &Poly::from(*value).scaled(&product);
    }
    sum
}

/// The vertex of `legs` for each of their gauge components, as far as those are not `given` by their
/// position. Total derivatives drop out.
pub fn probe(
    vertices: &Vertices,
    legs: &[Leg],
    flow: MomentumSign,
    given: &[(usize, u16)],
) -> Tensor<Poly> {
    let Some(placement) = vertices.find(legs) else { return Tensor::new::<Components>([]) };
    let derivative = match flow {
        MomentumSign::Incoming => -Gaussian::I,
        MomentumSign::Outgoing => Gaussian::I,
    };
    let sign = if placement.odd { -1 } else { 1 };
    let mut entries = Vec::new();
    for structure in placement.structures {
        let lorentz = &vertices.lorentz[structure.lorentz];
        let phase = Poly::from(derivative.powi(lorentz.derivatives) * sign);
        let number = &phase * &lorentz_value(lorentz, legs, &placement.positions);
        entries.extend(placement.entries(structure, &number, given));
    }
    Tensor::new(entries)
}
