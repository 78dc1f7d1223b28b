//! Vertices and propagators on wave functions.

use std::collections::BTreeMap;

use num_complex::Complex64;
use smallvec::SmallVec;

use super::diagrams::PlacedVertex;
use super::momenta::FourVector;
use super::point::RulePoint;
use super::waves::{LegStates, Waves};
use crate::algebra::METRIC;
use crate::error::Result;
use crate::model::{LegComponent, MAX_LEGS};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::lanes::Lanes;

/// A vertex of a diagram, with its couplings as numbers.
pub struct NumericVertex {
    /// The position of each leg in the diagram.
    pub positions: SmallVec<[usize; MAX_LEGS]>,
    entries: Vec<([LegComponent; MAX_LEGS], Complex64)>,
}

impl NumericVertex {
    /// On a plane wave, ∂ is −i p.
    pub fn new(point: &RulePoint<'_>, vertex: &PlacedVertex) -> Result<Self> {
        let masses: Vec<_> =
            vertex.particles.iter().map(|&one| point.mass(one)).collect::<Result<_>>()?;
        let mut entries: BTreeMap<_, Complex64> = BTreeMap::new();
        for (number, structure) in point.rules.lorentz[vertex.lorentz].iter().enumerate() {
            let coupling = point.coupling(vertex.lorentz, number)?;
            if coupling == Complex64::ZERO {
                continue;
            }
            // No momentum has a y component.
            let in_plane = structure
                .entries
                .iter()
                .filter(|one| one.legs.iter().all(|leg| leg.derivatives[2] == 0));
            for entry in in_plane {
                let mut value = coupling * entry.value;
                for (leg, mass) in entry.legs.iter().zip(&masses) {
                    value *= if leg.component < 2 { mass.rephasing } else { mass.rephasing.conj() };
                    value *= (-Complex64::I).powi(leg.derivatives.iter().sum::<u8>().into());
                }
                *entries.entry(entry.legs).or_default() += value;
            }
        }
        entries.retain(|_, value| *value != Complex64::ZERO);
        Ok(Self { positions: vertex.positions.clone(), entries: entries.into_iter().collect() })
    }

    pub fn is_zero(&self) -> bool {
        self.entries.is_empty()
    }

    /// Adds the vertex in each choice of states to the value at Σ state × stride. The legs are in the
    /// vertex's own order, and a scalar fills the place of a missing one.
    #[inline(always)]
    pub fn contract(&self, legs: [VertexLeg<'_>; MAX_LEGS], values: &mut [ComplexLanes]) {
        for (selections, coefficient) in &self.entries {
            let states = |leg: usize| {
                let VertexLeg { waves, stride, .. } = legs[leg];
                let nonzero = &waves.components[usize::from(selections[leg].component)];
                nonzero.iter().map(move |&(state, value)| (state * stride, value))
            };
            let mut derivatives = Lanes::splat(1.0);
            for (selection, leg) in selections.iter().zip(&legs) {
                for (&power, &component) in selection.derivatives.iter().zip(leg.momentum) {
                    for _ in 0..power {
                        derivatives = derivatives * component;
                    }
                }
            }
            let coefficient = ComplexLanes::splat(*coefficient);
            for (a, first) in states(0) {
                for (b, second) in states(1) {
                    let product = derivatives * first * second;
                    for (c, third) in states(2) {
                        for (d, fourth) in states(3) {
                            let sum = &mut values[a + b + c + d];
                            *sum = *sum + coefficient * (product * third * fourth);
                        }
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct VertexLeg<'w> {
    pub waves: &'w Waves,
    pub momentum: &'w FourVector,
    pub stride: usize,
}

/// N V, for the propagator i N/(q² − m²) and the far vertex V. q flows out of that vertex.
///
/// N is the sum over states of the incoming wave function times the outgoing one. A gauge boson is in
/// Feynman gauge, and a massive vector in unitary gauge.
#[inline(always)]
pub fn propagated(
    states: LegStates,
    mass: f64,
    q: &FourVector,
    far: [ComplexLanes; 4],
) -> [ComplexLanes; 4] {
    match states {
        LegStates::Scalar => far,
        LegStates::Weyl(_) | LegStates::Fermion => {
            // q·σ joins an undotted component to a dotted one, and the mass joins two of a kind.
            let [minus, plus, across] = [q[0] - q[3], q[0] + q[3], q[1] * -1.0];
            let [mass, negative] = [mass, -mass].map(Lanes::splat);
            [
                far[2] * minus + far[3] * across + far[1] * mass,
                far[2] * across + far[3] * plus + far[0] * negative,
                far[0] * minus + far[1] * across + far[3] * negative,
                far[0] * across + far[1] * plus + far[2] * mass,
            ]
        }
        LegStates::Transverse | LegStates::PureGauge | LegStates::Proca => {
            let mut divergence = ComplexLanes::default();
            if states == LegStates::Proca {
                for mu in 0..4 {
                    divergence = divergence + far[mu] * (q[mu] / (mass * mass));
                }
            }
            std::array::from_fn(|mu| {
                far[mu] * Lanes::splat(-METRIC[mu] as f64) + divergence * q[mu]
            })
        }
    }
}
