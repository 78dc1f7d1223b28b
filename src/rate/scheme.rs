//! The ways to resum soft exchange, and to integrate the result.

use enum_map::{Enum, EnumMap};
use serde::{Deserialize, Serialize};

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

/// The physics of a [`Scheme`] (Sec. 4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum, Serialize, Deserialize)]
pub enum Resummation {
    Strict,
    Subtracted,
    Tuned,
}

impl Resummation {
    pub const ALL: [Self; 3] = [Self::Strict, Self::Subtracted, Self::Tuned];
}

pub type PerResummation<T> = EnumMap<Resummation, T>;

/// The numerics of a [`Scheme`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integrator {
    /// Interpolated functions of k/T and m/T.
    Tables,
    Cubature,
}

impl Scheme {
    /// In any letter case.
    pub(crate) fn named(text: &str) -> crate::error::Result<Self> {
        match Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim())) {
            Some(&(_, scheme)) => Ok(scheme),
            None => Err(crate::Error::unknown("scheme", text, Self::NAMED.map(|(name, _)| name))),
        }
    }

    pub(crate) const NAMED: [(&str, Self); 4] = [
        (Self::Strict.name(), Self::Strict),
        (Self::Subtracted.name(), Self::Subtracted),
        (Self::Tuned.name(), Self::Tuned),
        (Self::Fallback.name(), Self::Fallback),
    ];
    /// The schemes that come from the tables, which are the default.
    pub(crate) const TABULATED: [Self; 3] = [Self::Strict, Self::Subtracted, Self::Tuned];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Strict => "strict",
            Self::Subtracted => "subtracted",
            Self::Tuned => "tuned",
            Self::Fallback => "fallback",
        }
    }

    pub(crate) fn resummation(self) -> Resummation {
        match self {
            Self::Strict => Resummation::Strict,
            Self::Subtracted => Resummation::Subtracted,
            Self::Tuned | Self::Fallback => Resummation::Tuned,
        }
    }

    pub(crate) fn integrator(self) -> Integrator {
        match self {
            Self::Strict | Self::Subtracted | Self::Tuned => Integrator::Tables,
            Self::Fallback => Integrator::Cubature,
        }
    }

    /// Those of the schemes that come from the tables, in order.
    pub(crate) fn tabulated_among(schemes: &[Self]) -> impl Iterator<Item = Self> + Clone {
        schemes.iter().copied().filter(|scheme| scheme.integrator() == Integrator::Tables)
    }

    /// Whether any of these schemes needs an integrator.
    pub(crate) fn any_uses(schemes: &[Self], integrator: Integrator) -> bool {
        schemes.iter().any(|scheme| scheme.integrator() == integrator)
    }
}
