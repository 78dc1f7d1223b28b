//! What a contribution to the rate must provide. Rates and relics need nothing else of it.

use super::{Failure, Part, PartRates, PlasmaState};
use crate::integrand::{FeebleScale, Weights};

/// One contribution to the rate of one model. It may keep tables, which threads share. No value may
/// depend on what else has been computed.
pub trait Contribution: Send + Sync {
    /// The parts that it computes.
    fn parts(&self) -> Vec<Part>;

    /// Prepares its rates at some k/T, of which there is at least one. A relic also asks for momenta
    /// beyond the supported range, where f_eq is negligible and any finite value will do.
    fn row<'c>(&'c self, momenta: &[f64], accuracy: Accuracy) -> Box<dyn ContributionRow + 'c>;

    /// An independent calculation of its tuned rate at one k/T, for the scheme `fallback`. If it has
    /// none, that scheme takes the rate of its row.
    fn cubature(&self, _k: f64) -> Option<Box<dyn CubatureAtMomentum>> {
        None
    }

    /// The power of T in its Γ/H during radiation, at T far above every mass: −1 at dimension 4. It
    /// sets the steps of a relic, and tells whether the highest temperatures can be left out.
    fn power_of_temperature(&self) -> i32;

    /// Its thresholds, in the same order at every temperature. A relic with masses ends when these
    /// have suppressed it, so one that no mass ends needs an active channel with `heaviest` at 0.
    fn channels(&self, state: &PlasmaState) -> Vec<ProductionChannel>;

    /// What it adds to the width of ϑ in the vacuum, in units of the state's T; 0 if nothing.
    fn vacuum_width(&self, state: &PlasmaState) -> f64;

    /// Whether its rates and its width go as this power of this coupling, as the model's matrix
    /// elements do. If all contributions say so, a relic reuses its rates for each value of it.
    fn scales_with(&self, coupling: &FeebleScale) -> bool;
}

/// A contribution along fixed momenta, for one state after another. It may keep what the states
/// have in common.
pub trait ContributionRow {
    /// Overwrites every value of each of its parts with Γ/T, or adds to a part that an earlier
    /// contribution has written.
    fn write(&mut self, state: &PlasmaState, weights: &Weights, rates: &mut PartRates);

    /// Takes other momenta, if it keeps something that serves them too. Otherwise it returns false.
    fn move_to(&mut self, _momenta: &[f64]) -> bool {
        false
    }

    /// Gives `take` the name of each process, a factor, and the tuned Γ/T that this factor multiplies. It is
    /// asked only with exact kinematics.
    fn by_process(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure>;
}

/// The sum of a contribution's parts at one momentum, for one state after another.
pub trait CubatureAtMomentum: Send + Sync {
    /// Γ/T to a relative tolerance. `others` is the sum of the contributions so far: one that is small
    /// beside them, or passes through zero, may take the tolerance as relative to the whole.
    fn estimate(&self, state: &PlasmaState, tolerance: f64, others: Estimate) -> Estimate;
}

/// How closely a contribution is computed, if it has a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accuracy {
    Full,
    /// To about 1e-3 on thermal average, for a relic that needs new momenta or masses at dozens of
    /// temperatures.
    Rough,
}

/// A way to make ϑ that opens or closes with the masses, such as a decay. The steps of a relic have
/// an edge where it does, and production lasts until each active channel is Boltzmann-suppressed.
#[derive(Clone, Copy, Debug)]
pub struct ProductionChannel {
    /// Its squared coupling, without a dimension, at T near its mass. It is compared with others.
    pub strength: f64,
    /// The vacuum mass in its Boltzmann factor, over T: that of a parent, or the least √s.
    pub heaviest: f64,
    /// Whether the masses allow it, with their thermal parts.
    pub is_open: bool,
    pub is_open_in_vacuum: bool,
    /// If its Γ/H grows with T above its threshold.
    pub power_law: Option<PowerLaw>,
}

/// Γ/H goes as this power of T, up to the mass of an exchanged particle. That is in GeV, and can be infinite.
#[derive(Clone, Copy, Debug)]
pub struct PowerLaw {
    pub mass: f64,
    pub power: i32,
}

impl ProductionChannel {
    pub fn is_active(&self) -> bool {
        self.strength != 0.0
    }
}

/// A rate and a bound on its error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    /// Whether the error is within the tolerance.
    pub converged: bool,
}

impl Estimate {
    /// The value, or NaN if it missed the tolerance.
    pub fn accepted(self) -> f64 {
        if self.converged { self.value } else { f64::NAN }
    }
}
