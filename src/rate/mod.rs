//! Γ/T in each scheme, from an integrand's coefficients and k/T.
//!
//! No coupling enters an integral. [`Table`] holds the universal functions of k/T and m/T, and a
//! [`Block`] combines them for a row of momenta. [`Cubature`] is the independent fallback.

mod interpolation;
mod lanes;
mod quadrature;
mod row;
mod scattering;
pub mod state;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub use self::quadrature::half_line;
pub use self::row::Row;
use self::scattering::fallback::TOLERANCES;
pub use self::scattering::fallback::{Cubature, DEFAULT_TOLERANCE};
pub use self::scattering::row::Block;
pub use self::scattering::table::Table;
use crate::error::{Error, Result};
use crate::integrand::{Coefficients, CompiledModel};

/// The k/T for which the accuracy holds.
pub const MOMENTA: RangeInclusive<f64> = 1e-5..=200.0;
/// The lowest k/T that a [`Block`] takes, for the tail of an integral over k.
pub const SOFTEST_MOMENTUM: f64 = 1.4e-10;
/// The m/T of a mediator for which the accuracy holds.
pub const MASSES: RangeInclusive<f64> = 1e-12..=100.0;

/// A way to resum soft exchange. All agree at leading order, and exactly if the rate has no pole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scheme {
    /// Strict leading order: the logarithm is ln(4k²/m²).
    Strict,
    /// The soft limit is subtracted, and added back resummed: ln(1 + 4k²/m²).
    Subtracted,
    /// The mediator's propagator is screened by a tuned mass.
    Tuned,
    /// The tuned scheme again, by four-dimensional cubature.
    Fallback,
}

impl Scheme {
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("strict", Self::Strict),
        ("subtracted", Self::Subtracted),
        ("tuned", Self::Tuned),
        ("fallback", Self::Fallback),
    ];
    /// The schemes that a [`Block`] gives, in its order.
    pub(crate) const RESUMMED: [Self; 3] = [Self::Strict, Self::Subtracted, Self::Tuned];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// ξ², the square of the factor that tunes the screening mass (Sec. 4.3.3).
fn xi_squared(degree: i32) -> f64 {
    if degree == 0 { 2f64.exp() / 4.0 } else { (2f64 / 3.0).exp() / 4.0 }
}

pub fn check_momentum(k: f64) -> Result<()> {
    if MOMENTA.contains(&k) {
        return Ok(());
    }
    Err(Error::input(format!("k/T = {k} is outside the supported range")).help(format!(
        "use k/T from {:e} to {}",
        MOMENTA.start(),
        MOMENTA.end()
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

/// Why a choice of the parameters has no rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    /// A coefficient or a mass is infinite or undefined.
    Singular,
    /// The mass of this pole is outside [`MASSES`].
    Mass { pole: usize, squared: f64 },
}

/// Larger coefficients could overflow a rate.
const LARGEST_COEFFICIENT: f64 = 1e250;

impl Defect {
    pub fn of(coefficients: &Coefficients) -> Option<Self> {
        let a1 = coefficients.poles.iter().flat_map(|pole| &pole.a1);
        if !coefficients.finite.iter().chain(a1).all(|value| value.abs() < LARGEST_COEFFICIENT) {
            return Some(Self::Singular);
        }
        let mut poles = coefficients.poles.iter().enumerate();
        let (index, pole) = poles
            .find(|(_, pole)| pole.is_active() && !MASSES.contains(&pole.mass_squared.sqrt()))?;
        Some(Self::Mass { pole: index, squared: pole.mass_squared })
    }

    pub fn error(self, integrand: &CompiledModel) -> Error {
        match self {
            Self::Singular => {
                Error::input("the matrix elements are infinite or undefined at these parameters")
                    .help("look for a zero in a denominator, or a negative number under a root")
            }
            Self::Mass { pole, squared } => Error::input(format!(
                "the thermal mass of {} is outside the supported range: m²/T² = {squared:e}",
                integrand.mediators()[pole]
            ))
            .help(format!(
                "choose couplings for which m/T is from {:e} to {}",
                MASSES.start(),
                MASSES.end()
            )),
        }
    }
}
