//! The momenta, energies, masses and tolerances for which rates are computed.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::model::Method;
use crate::text::digits::short;

/// The k/T for which the accuracy holds.
pub const MOMENTA: RangeInclusive<f64> = 1e-5..=200.0;

const HIGHEST_LATE_MOMENTUM: f64 = 1e30;

/// The lowest k/T that a [`Row`] takes, for the tail of an integral over k.
pub const SOFTEST_MOMENTUM: f64 = 1.4e-10;

/// Scattering is computed up to this ω/T, which the hardest momentum has at the mass where κ ends.
/// Beyond it, κ is zero or f_eq is nothing.
pub const HIGHEST_ENERGY: f64 = 220.0;

/// The m/T of a mediator for which the accuracy holds.
pub const MASSES: RangeInclusive<f64> = 1e-12..=100.0;

/// The relative tolerances that the fallback takes.
const TOLERANCES: RangeInclusive<f64> = 1e-10..=0.1;

pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// ω = √(k² + M²), which is exactly k for a massless particle.
pub fn energy(k: f64, mass_squared: f64) -> f64 {
    if mass_squared == 0.0 { k } else { (k * k + mass_squared).sqrt() }
}

pub fn check_momentum(k: f64) -> Result<()> {
    check_momentum_within(k, MOMENTA)
}

/// The same for the spectrum of a relic. Only late decays fill it beyond the range of the rates.
pub fn check_momentum_of_spectrum(k: f64, method: Method) -> Result<()> {
    let highest =
        if method.parents.are_in_equilibrium() { *MOMENTA.end() } else { HIGHEST_LATE_MOMENTUM };
    check_momentum_within(k, *MOMENTA.start()..=highest)
}

fn check_momentum_within(k: f64, range: RangeInclusive<f64>) -> Result<()> {
    if range.contains(&k) {
        return Ok(());
    }
    let shown = short(k);
    Err(Error::input(format!("k/T = {shown} is outside the supported range")).help(format!(
        "use k/T from {:e} to {}",
        range.start(),
        short(*range.end())
    )))
}

pub fn check_tolerance(tolerance: f64) -> Result<f64> {
    if TOLERANCES.contains(&tolerance) {
        return Ok(tolerance);
    }
    Err(Error::input(format!("the tolerance {tolerance:e} is outside the supported range")).help(
        format!("use a relative tolerance from {:e} to {}", TOLERANCES.start(), TOLERANCES.end()),
    ))
}
