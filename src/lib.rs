//! Thermal production rates of feebly coupled particles, from a Lagrangian.
//!
//! A [`Model`] is read and derived once. Its [`Integrand`] then gives Γ/T for any couplings,
//! momenta and [`Scheme`]s.
//!
//! ```
//! use thermscan::{Model, Scheme};
//!
//! let integrand = Model::load("rhn")?.integrand(None)?;
//! let couplings = [("g1", 0.36), ("g2", 0.63), ("ht", 0.82), ("y", 0.5)];
//! let rates = integrand.rates(&couplings, &[1.0, 3.0], &[Scheme::Strict, Scheme::Tuned])?;
//! assert!((rates[1][0] / 4.1574258569e-3 - 1.0).abs() < 1e-7);
//! # Ok::<(), thermscan::Error>(())
//! ```
//!
//! The method is that of Bouzoud, Ghiglieri and Jackson, *Automated Thermal Field Theory rates
//! for cosmology*. Section numbers in the source refer to that paper.

// Each stage imports only from those listed before it.
mod front_end;

mod error;
mod remark;

mod input;

mod numerics;

mod text;

mod algebra;

mod model;

mod reader;

mod amplitude;

mod integrand;

mod point;

mod rate;

mod cosmology;

mod evaluate;

mod store;

mod scan;

mod analysis;

mod figure;

mod api;

mod cli;

#[cfg(feature = "python")]
mod python;

pub use crate::api::library::{Integrand, Model};
#[doc(hidden)]
pub use crate::cli::run as run_command_line;
pub use crate::error::Error;
pub use crate::rate::Scheme;

/// Property tests run the same cases every time, and leave no files behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2026),
        failure_persistence: None,
        ..Default::default()
    }
}
