//! The rates of every mode at the Gauss points of a history.

use enum_map::EnumMap;

use super::steps::NODES;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::{DoubtfulLegs, Part, PartRates, Resummation, Selection};

/// What all modes have in common at one time.
#[derive(Clone, Copy)]
pub struct SampleTime {
    /// T/H.
    pub per_hubble: f64,
    /// T dt: T/H times the weight of the Gauss point in ln a.
    pub duration: f64,
    /// `PlasmaState::interpolation`, times the share of scattering that has no exact masses.
    pub interpolation: f64,
    /// The share of scattering that κ interpolates, if T is so far below the masses that this fails; else 0.
    pub far_below_masses: f64,
    /// Whether T is below the model's range, so that the couplings are frozen.
    pub is_frozen: bool,
    /// The largest thermal mass over T. A mode of a lower energy is soft.
    pub thermal_mass: f64,
}

/// The energy over T and f_eq of eight modes.
#[derive(Clone, Copy)]
pub struct ModeEnergies {
    pub energy: Lanes,
    pub equilibrium: Lanes,
}

/// The rates at [`NODES`] times of each step, in order, and then at the end. The modes are held in
/// blocks of eight.
pub struct RateSamples {
    /// Those of the model.
    pub parts: Vec<Part>,
    pub blocks: usize,
    pub times: Vec<SampleTime>,
    /// `[set * blocks + block]`. Times at which the modes have the same energies share a set.
    energies: Vec<ModeEnergies>,
    /// The set of each time.
    sets: Vec<usize>,
    /// Γ/T, as `[((time * 3 + resummation) * parts + part) * blocks + block]`.
    rates: Vec<Lanes>,
}

impl RateSamples {
    pub fn new(parts: &[Part], modes: usize, steps: usize) -> Self {
        let blocks = modes.div_ceil(WIDTH);
        let times = steps * NODES + 1;
        Self {
            parts: parts.to_vec(),
            blocks,
            times: Vec::with_capacity(times),
            energies: Vec::new(),
            sets: Vec::with_capacity(times),
            rates: Vec::with_capacity(times * Resummation::ALL.len() * parts.len() * blocks),
        }
    }

    /// Sets ω/T of each mode, for the times that are added from now on.
    pub fn set_energies(&mut self, energies: &[f64], equilibrium: impl Fn(f64) -> f64) {
        self.energies.extend(energies.chunks(WIDTH).map(|block| ModeEnergies {
            energy: Lanes::pack(block, |&energy| energy),
            equilibrium: Lanes::pack(block, |&energy| equilibrium(energy)),
        }));
    }

    pub fn push(&mut self, time: SampleTime, rates: &PartRates) {
        self.times.push(time);
        self.sets.push(self.energies.len() / self.blocks - 1);
        for resummation in Resummation::ALL {
            for &part in &self.parts {
                let (whole, rest) = rates.of(part, resummation).as_chunks();
                self.rates.extend(whole.iter().map(|&block| Lanes(block)));
                self.rates.extend((!rest.is_empty()).then(|| Lanes::pack(rest, |&rate| rate)));
            }
        }
    }

    /// The share of the parts that κ can interpolate which has no exact masses, at the last energies.
    pub fn interpolated_share(&self, rates: &PartRates, weights: &[f64]) -> f64 {
        if rates.exact_scattering.iter().all(|&rate| rate == 0.0) {
            return 1.0;
        }
        let made = |rates: &[f64]| self.made(rates, weights);
        let interpolated = self.parts.iter().filter(|part| part.definition().is_interpolated);
        let whole: f64 = interpolated.map(|&part| made(rates.of(part, Resummation::Tuned))).sum();
        if whole == 0.0 {
            0.0
        } else {
            (1.0 - made(&rates.exact_scattering) / whole).clamp(0.0, 1.0)
        }
    }

    /// The same for the share of the whole rate that has each kind of doubtful legs.
    pub fn doubtful_shares(
        &self,
        rates: &PartRates,
        weights: &[f64],
    ) -> EnumMap<DoubtfulLegs, f64> {
        let whole = || self.made(&rates.sum(Selection::Whole, Resummation::Tuned), weights);
        EnumMap::from_fn(|legs| match self.made(&rates.doubtful[legs], weights) {
            0.0 => 0.0,
            part => (part / whole()).clamp(0.0, 1.0),
        })
    }

    /// The integral of f_eq Γ over k, at the last energies.
    fn made(&self, rates: &[f64], weights: &[f64]) -> f64 {
        let blocks = &self.energies[self.energies.len() - self.blocks..];
        let equilibria = blocks.iter().flat_map(|block| block.equilibrium.0);
        equilibria
            .zip(rates)
            .zip(weights)
            .map(|((equilibrium, rate), weight)| equilibrium * rate * weight)
            .sum()
    }

    pub fn steps(&self) -> usize {
        self.times.len() / NODES
    }

    /// Whether every mode has one f_eq at all Gauss points of a step.
    pub fn has_constant_equilibrium(&self, step: usize) -> bool {
        self.sets[step * NODES] == self.sets[(step + 1) * NODES - 1]
    }

    #[inline(always)]
    pub fn energies(&self, time: usize, block: usize) -> &ModeEnergies {
        &self.energies[self.sets[time] * self.blocks + block]
    }

    /// Γ/T of the part at this position in `parts`.
    #[inline(always)]
    pub fn rate(&self, time: usize, resummation: Resummation, part: usize, block: usize) -> Lanes {
        let row = (time * Resummation::ALL.len() + resummation as usize) * self.parts.len() + part;
        self.rates[row * self.blocks + block]
    }
}
