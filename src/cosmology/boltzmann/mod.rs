//! The Boltzmann equation of the produced particle, momentum by momentum.

pub mod evolution;
pub mod massless;
pub mod rate_history;
pub mod relic;
pub mod steps;
