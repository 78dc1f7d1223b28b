//! From rates to cosmology: the expansion, integrated rates and relics.

mod boltzmann;
mod checks;
mod constants;
mod expansion;
mod observables;
mod parents;
mod solve;
#[cfg(test)]
mod tests;

pub use self::boltzmann::cache::{RateHistoryCache, UnitPoint};
pub use self::boltzmann::relic::{RelicSolver, check_relic_schemes};
pub use self::constants::{HBAR, KELVIN_TODAY};
pub use self::expansion::history::{Degrees, DegreesOfFreedom};
pub use self::expansion::setup::{Cosmology, CosmologyOptions, DegreesChoice};
pub use self::expansion::table::ExpansionTable;
pub use self::observables::abundance::{Abundance, RelicDistribution};
pub use self::observables::class::{ClassRelic, ClassSpecies, class_momenta};
pub use self::observables::integrated::{IntegratedRates, MomentumRule, NumberAndEnergy};
pub use self::observables::observable::{Family, Formula, Observable};
pub use self::solve::goal::Goal;
pub use self::solve::outcome::{RelicResult, SolveOutcome};
