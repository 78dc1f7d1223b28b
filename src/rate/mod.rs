//! Γ/T in each scheme, from the state of the plasma and k/T.
//!
//! [`Rates`] is the one way to a rate: scans, integrals and relics all go through it. It sums the
//! contributions, each of which has a folder here, and reports each [`Part`] by its name.
//! [`scattering`] is the massless 2 ↔ 2 rate, [`collinear`] the 1 ↔ 2 rate with the LPM effect, and
//! [`tree`] has the processes with exact masses. [`parents`] has the rates at which the massive particles
//! that make ϑ annihilate and decay.

mod collinear;
mod contribution;
mod doubts;
mod failure;
pub mod gas;
pub mod omitted;
pub mod parents;
mod part;
mod ranges;
mod scattering;
mod scheme;
mod state;
mod sum;
#[cfg(test)]
mod tests;
mod tree;

pub use self::contribution::{Accuracy, Estimate, PowerLaw, ProductionChannel};
pub use self::doubts::missing_helicity;
pub use self::failure::Failure;
pub use self::part::{DoubtfulLegs, Part, PartRates, Selection};
pub use self::ranges::{
    DEFAULT_TOLERANCE, MASSES, SOFTEST_MOMENTUM, check_momentum, check_momentum_of_spectrum,
    check_tolerance, energy,
};
pub use self::scheme::{Integrator, PerResummation, Resummation, Scheme};
pub use self::state::{Plasma, PlasmaState};
pub use self::sum::{Fallback, PartialRate, RateRow, Rates};
pub use self::tree::{CONFINEMENT, LEAST_PARTON_ENERGY};
