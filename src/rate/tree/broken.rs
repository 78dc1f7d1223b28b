//! The rules that hold only in a broken phase, where the bath can be far below its electroweak scale.

use super::shape::{PRODUCED, ProcessShape};
use crate::amplitude::numeric::{Amplitude, Momenta};
use crate::amplitude::tree::{Crossing, SpeciesKind, TreeProcess, TreeProcesses};
use crate::rate::Failure;
use crate::rate::part::DoubtfulLegs;

/// Below this temperature, in GeV, coloured particles screen no other charge.
pub const CONFINEMENT: f64 = 0.155;
/// In GeV.
const W_MASS: f64 = 80.4;
/// Oscillations make a sterile neutrino of 1 GeV at about twice this temperature, in GeV, which goes as the
/// cube root of its mass (Dodelson and Widrow, hep-ph/9303287).
const OSCILLATIONS: f64 = 7.0;
/// An amplitude must exceed its diagrams times this, in the square, to have three digits.
const LEAST_SHARE_OF_DIAGRAMS: f64 = 1e-25;
/// It may change by this share of its square with the gauge, as the digits of a card make it.
const GAUGE_DEPENDENCE: f64 = 1e-6;

impl DoubtfulLegs {
    /// Whether a process has such legs, at a temperature in GeV. `None` stands for the decay of a plasmon.
    pub(super) fn are_in(
        self,
        tree: &TreeProcesses,
        process: Option<&TreeProcess>,
        temperature: f64,
    ) -> bool {
        let Some(process) = process else { return self == Self::Partner };
        let (kind, limit) = match self {
            Self::Partner => return tree.has_partner(&tree.diagrams[process.diagrams]),
            Self::Coloured => (SpeciesKind::Coloured, 1.0),
            Self::Neutrinos => (SpeciesKind::Neutrino, 2e-3),
        };
        temperature < limit && tree.has_leg_of(process, kind)
    }
}

/// Refuses a fermion that W or Z can decay into, at temperatures where it would oscillate.
pub fn check_oscillations(
    tree: &TreeProcesses,
    shapes: &[ProcessShape],
    couplings: &[Vec<f64>],
    temperature: f64,
) -> Result<(), Failure> {
    for (process, shape) in tree.processes.iter().zip(shapes) {
        let &[other, parent, _] = &tree.diagrams[process.diagrams].incoming[..] else { continue };
        let mass = shape.masses[PRODUCED];
        let highest = OSCILLATIONS * mass.cbrt();
        // A dipole has a derivative, and a mixing has none.
        let is_mixing = |term: usize| {
            let mut structures = tree.rules.lorentz[term].iter().zip(&couplings[term]);
            structures.any(|(one, &value)| one.derivatives() == 0 && value != 0.0)
        };
        if tree.species[parent].kind == SpeciesKind::WeakBoson
            && tree.diagrams[process.diagrams].all.iter().any(|one| is_mixing(one.first.lorentz))
            && tree.is_in_bath(other)
            && tree.rules.particles[other].is_fermion()
            && shape.crossing == Crossing::Decay
            && shape.is_allowed()
            && mass > 0.0
            && mass < W_MASS
            && temperature > highest
        {
            return Err(Failure::Oscillations { highest });
        }
    }
    Ok(())
}

/// In unitary gauge, diagrams grow as (E/M)⁴ and cancel.
pub fn has_digits(amplitude: &Amplitude, momenta: &Momenta) -> bool {
    amplitude.squared(momenta).sum()
        >= LEAST_SHARE_OF_DIAGRAMS * amplitude.squares_of_diagrams(momenta)
}

pub fn is_gauge_invariant(amplitude: &Amplitude, momenta: &Momenta) -> bool {
    let allowed = GAUGE_DEPENDENCE * amplitude.squared(momenta).sum();
    amplitude.gauge_bosons().all(|leg| {
        amplitude.is_conserved(leg, momenta) || amplitude.with_momentum_for(leg, momenta) <= allowed
    })
}
