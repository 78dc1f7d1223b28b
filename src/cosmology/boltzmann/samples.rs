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
    /// `PlasmaState::interpolation`.
    pub interpolation: f64,
    /// Whether T is so far below the masses that the interpolation by κ fails.
    pub is_far_below_masses: bool,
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

/// A factor on each group of processes at each time. The default is 1 throughout.
#[derive(Debug, Default)]
pub struct GroupWeights {
    groups: usize,
    /// `[time * groups + group]`.
    values: Vec<f64>,
}

impl GroupWeights {
    pub const ONES: &Self = &Self { groups: 0, values: Vec::new() };

    pub fn ones(times: usize, groups: usize) -> Self {
        Self { groups, values: vec![1.0; times * groups] }
    }

    #[inline(always)]
    pub fn of(&self, time: usize, group: usize) -> f64 {
        if self.groups == 0 { 1.0 } else { self.values[time * self.groups + group] }
    }

    pub fn at_mut(&mut self, time: usize) -> &mut [f64] {
        &mut self.values[time * self.groups..][..self.groups]
    }
}

/// The rates at [`NODES`] times of each step, in order, and then at the end. The modes are held in
/// blocks of eight.
pub struct RateSamples {
    /// Those of the model.
    pub parts: Vec<Part>,
    /// Of the processes that need the same tracked parents. Without such parents there is one.
    pub groups: usize,
    pub blocks: usize,
    pub times: Vec<SampleTime>,
    /// `[set * blocks + block]`. Times at which the modes have the same energies share a set.
    energies: Vec<ModeEnergies>,
    /// The set of each time.
    sets: Vec<usize>,
    /// Γ/T, as `[(((time * groups + group) * 3 + resummation) * parts + part) * blocks + block]`.
    rates: Vec<Lanes>,
    /// `[time * groups + group]`.
    scattering: Vec<ScatteringMade>,
}

/// The integrals of f_eq Γ over k: of the parts that κ can interpolate, and of what they have with exact masses.
#[derive(Clone, Copy, Default)]
struct ScatteringMade {
    whole: f64,
    exact: f64,
}

impl RateSamples {
    pub fn new(parts: &[Part], groups: usize, modes: usize, steps: usize) -> Self {
        let blocks = modes.div_ceil(WIDTH);
        let times = steps * NODES + 1;
        Self {
            parts: parts.to_vec(),
            groups,
            blocks,
            times: Vec::with_capacity(times),
            energies: Vec::new(),
            sets: Vec::with_capacity(times),
            scattering: Vec::with_capacity(times * groups),
            rates: Vec::with_capacity(
                times * groups * Resummation::ALL.len() * parts.len() * blocks,
            ),
        }
    }

    /// Sets ω/T of each mode, for the times that are added from now on.
    pub fn set_energies(&mut self, energies: &[f64], equilibrium: impl Fn(f64) -> f64) {
        self.energies.extend(energies.chunks(WIDTH).map(|block| ModeEnergies {
            energy: Lanes::pack(block, |&energy| energy),
            equilibrium: Lanes::pack(block, |&energy| equilibrium(energy)),
        }));
    }

    /// Completes a time, whose groups have been added. Those that are missing have no rate.
    pub fn push(&mut self, time: SampleTime) {
        self.times.push(time);
        self.sets.push(self.energies.len() / self.blocks - 1);
        let rows = self.times.len() * self.groups * Resummation::ALL.len() * self.parts.len();
        self.rates.resize(rows * self.blocks, Lanes::ZERO);
        self.scattering.resize(self.times.len() * self.groups, ScatteringMade::default());
    }

    /// Adds the next group of the next time. `weights` are those of the modes in an integral over k.
    pub fn push_group(&mut self, rates: &PartRates, weights: &[f64]) {
        let mut scattering = ScatteringMade::default();
        if self.groups > 1 || rates.exact_scattering.iter().any(|&rate| rate != 0.0) {
            let made = |rates: &[f64]| self.made(rates, weights);
            let interpolated = self.parts.iter().filter(|part| part.definition().is_interpolated);
            scattering.whole =
                interpolated.map(|&part| made(rates.of(part, Resummation::Tuned))).sum();
            scattering.exact = made(&rates.exact_scattering);
        }
        self.scattering.push(scattering);
        for resummation in Resummation::ALL {
            for &part in &self.parts {
                let (whole, rest) = rates.of(part, resummation).as_chunks();
                self.rates.extend(whole.iter().map(|&block| Lanes(block)));
                self.rates.extend((!rest.is_empty()).then(|| Lanes::pack(rest, |&rate| rate)));
            }
        }
    }

    /// For each time, the share of the parts that κ can interpolate which has no exact masses.
    pub fn interpolated_shares(&self, weights: &GroupWeights) -> Vec<f64> {
        let share = |(time, groups): (usize, &[ScatteringMade])| {
            let [mut whole, mut exact] = [0.0; 2];
            for (group, made) in groups.iter().enumerate() {
                whole += weights.of(time, group) * made.whole;
                exact += weights.of(time, group) * made.exact;
            }
            if exact == 0.0 { 1.0 } else { (1.0 - exact / whole).clamp(0.0, 1.0) }
        };
        self.scattering.chunks(self.groups).enumerate().map(share).collect()
    }

    /// The share of the whole rate that has each kind of doubtful legs, at the last energies.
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

    /// Γ/T of the part at this position in `parts`, from one group of processes.
    #[inline(always)]
    pub fn of_group(
        &self,
        time: usize,
        group: usize,
        resummation: Resummation,
        part: usize,
        block: usize,
    ) -> Lanes {
        let scheme = (time * self.groups + group) * Resummation::ALL.len() + resummation as usize;
        self.rates[(scheme * self.parts.len() + part) * self.blocks + block]
    }

    /// The same from all groups.
    #[inline(always)]
    pub fn rate(
        &self,
        weights: &GroupWeights,
        time: usize,
        resummation: Resummation,
        part: usize,
        block: usize,
    ) -> Lanes {
        // The first group needs no parent.
        let mut rate = self.of_group(time, 0, resummation, part, block);
        for group in 1..self.groups {
            rate += self.of_group(time, group, resummation, part, block) * weights.of(time, group);
        }
        rate
    }

    /// The integral of f_eq Γ/T over k in the tuned scheme, for each group. `weights` are those of the modes.
    pub fn made_by_groups(&self, time: usize, weights: &[Lanes]) -> Vec<f64> {
        let of_group = |group: usize| {
            let mut sum = Lanes::ZERO;
            for (block, &weight) in weights.iter().enumerate() {
                let weight = weight * self.energies(time, block).equilibrium;
                for part in 0..self.parts.len() {
                    sum += weight * self.of_group(time, group, Resummation::Tuned, part, block);
                }
            }
            sum.sum()
        };
        (0..self.groups).map(of_group).collect()
    }
}
