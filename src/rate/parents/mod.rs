//! The rates at which one parent annihilates and decays, at one choice of the parameters.

mod amplitude;
mod annihilation;
mod decays;
mod rates;
mod statistics;
#[cfg(test)]
mod tests;

pub use self::annihilation::ParentRequest;
pub use self::decays::{DecayLine, ParentWidths};
pub use self::rates::ParentRates;
pub use self::statistics::BathStatistics;
