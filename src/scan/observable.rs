//! What a scan can compute beside the rate.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Observable {
    NumberRate,
    EnergyRate,
    Yield,
    DeltaNeff,
    RelicDensity,
    NegativeFraction,
    SoftFraction,
    Distribution,
    OmegaH2,
}

/// The work that gives an observable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// An integral of the rate over k.
    Integrated,
    /// An integral of a relic's distribution over k.
    Relic,
    /// A relic's distribution on the scan's k grid.
    Spectrum,
}

impl Observable {
    pub const NAMED: [(&str, Self); 9] = [
        ("number_rate", Self::NumberRate),
        ("energy_rate", Self::EnergyRate),
        ("yield", Self::Yield),
        ("delta_neff", Self::DeltaNeff),
        ("relic_density", Self::RelicDensity),
        ("negative_fraction", Self::NegativeFraction),
        ("soft_fraction", Self::SoftFraction),
        ("distribution", Self::Distribution),
        ("omega_h2", Self::OmegaH2),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    pub fn family(self) -> Family {
        match self {
            Self::NumberRate | Self::EnergyRate => Family::Integrated,
            Self::Distribution | Self::OmegaH2 => Family::Spectrum,
            _ => Family::Relic,
        }
    }

    pub fn units(self) -> &'static str {
        match self {
            Self::NumberRate => "T^4",
            Self::EnergyRate => "T^5",
            _ => "1",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::NumberRate => "d/(2 pi^2) * integral of k^2 f_eq Gamma dk",
            Self::EnergyRate => "d/(2 pi^2) * integral of k^3 f_eq Gamma dk",
            Self::Yield => "n/s of the relic, antiparticles included",
            Self::DeltaNeff => "Delta N_eff of the relic, if it is massless",
            Self::RelicDensity => "Omega h^2 of the relic, if it is non-relativistic today",
            Self::NegativeFraction => "share of the yield that comes from negative rates",
            Self::SoftFraction => "share of the yield that comes from k below the thermal mass",
            Self::Distribution => "f(k) of each state when production ends",
            Self::OmegaH2 => {
                "h^2 Omega(f) of a massless relic today, per logarithm of the frequency"
            }
        }
    }
}
