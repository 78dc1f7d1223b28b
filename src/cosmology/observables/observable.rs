//! What can be computed from a rate: one entry for each observable, with its formula.

use enum_map::{Enum, EnumMap};
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::warmth::wdm_mass;
use crate::cosmology::constants::TEMPERATURE_TODAY;
use crate::cosmology::{Abundance, NumberAndEnergy, RelicDistribution};
use crate::error::Error;
use crate::front_end::Control;
use crate::point::{Choices, Point, Setting};
use crate::rate::{Part, Rates};

/// Results keep this order.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Enum, IntoStaticStr, Serialize, Deserialize,
)]
#[strum(serialize_all = "snake_case")]
pub enum Observable {
    NumberRate,
    EnergyRate,
    Yield,
    DeltaNeff,
    RelicDensity,
    NegativeFraction,
    SoftFraction,
    /// The share of the yield that comes from one part of the rate.
    PartFraction(Part),
    InterpolatedFraction,
    FrozenFraction,
    SymmetricFraction,
    BrokenFraction,
    LateFraction,
    Lifetime,
    MeanMomentum,
    RmsVelocity,
    WdmMass,
    Distribution,
    OmegaH2,
}

/// How an observable follows from a rate or a relic.
#[derive(Clone, Copy)]
pub enum Formula {
    /// From the integrals of the rate over k.
    Integrated(fn(NumberAndEnergy) -> f64),
    /// From the integrals of a relic's distribution over k.
    Relic(fn(&Abundance, &Point) -> f64),
    /// The share of one part of the rate in those integrals.
    Share(Part),
    /// From a relic's distribution: one value for each momentum.
    Spectrum(fn(&RelicDistribution<'_>) -> Vec<f64>),
}

/// The kind of work that a [`Formula`] needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Integrated,
    Relic,
    Spectrum,
}

pub struct ObservableDefinition {
    pub units: &'static str,
    pub description: &'static str,
    pub formula: Formula,
}

impl Observable {
    pub fn definition(self) -> ObservableDefinition {
        match self {
            Self::NumberRate => ObservableDefinition {
                units: "T^4",
                description: "d/(2 pi^2) * integral of k^2 f_eq Gamma dk",
                formula: Formula::Integrated(|rates| rates.number),
            },
            Self::EnergyRate => ObservableDefinition {
                units: "T^5",
                description: "d/(2 pi^2) * integral of k^2 omega f_eq Gamma dk",
                formula: Formula::Integrated(|rates| rates.energy),
            },
            Self::Yield => ObservableDefinition {
                units: "1",
                description: "n/s of the relic, antiparticles included",
                formula: Formula::Relic(|abundance, _| abundance.yield_),
            },
            Self::DeltaNeff => ObservableDefinition {
                units: "1",
                description: "Delta N_eff of the relic, if it is massless",
                formula: Formula::Relic(|abundance, _| abundance.delta_neff),
            },
            Self::RelicDensity => ObservableDefinition {
                units: "1",
                description: "Omega h^2 of the relic, if it is non-relativistic today",
                formula: Formula::Relic(|abundance, point| {
                    abundance.density(point.settings[Setting::Mass])
                }),
            },
            Self::NegativeFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that comes from negative rates",
                formula: Formula::Relic(|abundance, _| abundance.negative_fraction.number),
            },
            Self::SoftFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that comes from k below the thermal mass",
                formula: Formula::Relic(|abundance, _| abundance.soft_fraction.number),
            },
            Self::PartFraction(part) => ObservableDefinition {
                units: "1",
                description: part.definition().share_description,
                formula: Formula::Share(part),
            },
            Self::InterpolatedFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that rests on the interpolation by kappa",
                formula: Formula::Relic(|abundance, _| abundance.shares.interpolated),
            },
            Self::FrozenFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that is made with frozen couplings, below minimum_temperature",
                formula: Formula::Relic(|abundance, _| abundance.shares.frozen),
            },
            Self::SymmetricFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that is made above the crossover",
                formula: Formula::Relic(|abundance, _| 1.0 - abundance.shares.frozen),
            },
            Self::BrokenFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that is made below the crossover",
                formula: Formula::Relic(|abundance, _| abundance.shares.frozen),
            },
            Self::Lifetime => ObservableDefinition {
                units: "s",
                description: "lifetime of the relic at rest, which is infinite if no decay is open",
                formula: Formula::Relic(|abundance, _| abundance.properties.lifetime()),
            },
            Self::LateFraction => ObservableDefinition {
                units: "1",
                description: "share of the yield that comes from the late decays of parents",
                formula: Formula::Relic(|abundance, _| abundance.late.fraction),
            },
            Self::MeanMomentum => ObservableDefinition {
                units: "1",
                description: "mean momentum of the relic today, over the temperature of the photons",
                formula: Formula::Relic(|abundance, _| {
                    abundance.mean_momentum * abundance.momentum_unit / TEMPERATURE_TODAY
                }),
            },
            Self::RmsVelocity => ObservableDefinition {
                units: "1",
                description: "root mean square of the momentum today, over the mass",
                formula: Formula::Relic(|abundance, point| {
                    abundance.rms_velocity(point.settings[Setting::Mass])
                }),
            },
            Self::WdmMass => ObservableDefinition {
                units: "GeV",
                description: "mass of a thermal relic with the same rms_velocity and Omega h^2 = 0.12",
                formula: Formula::Relic(|abundance, point| {
                    wdm_mass(abundance.rms_velocity(point.settings[Setting::Mass]))
                }),
            },
            Self::Distribution => ObservableDefinition {
                units: "1",
                description: "f(k) of each state when production ends",
                formula: Formula::Spectrum(|solution| solution.distribution().collect()),
            },
            Self::OmegaH2 => ObservableDefinition {
                units: "1",
                description: "h^2 Omega(f) of a massless relic today, per logarithm of the frequency",
                formula: Formula::Spectrum(|solution| solution.spectrum().collect()),
            },
        }
    }

    /// Why it has no meaning under these choices, if it has none.
    pub fn obstacle(self, choices: &Choices) -> Option<Error> {
        let model = &choices.model;
        let name = self.name();
        let have_masses =
            || model.further.iter().chain([model]).all(|one| one.vacuum.has_produced_mass());
        match self {
            _ if self.family() == Family::Spectrum && !model.further.is_empty() => Some(
                Error::input(format!("`{name}` is that of one particle, and several are produced"))
                    .help("name one as produced, and exclude the others from the bath"),
            ),
            Self::LateFraction if model.method.parents.are_in_equilibrium() => Some(
                Error::input(format!("`{name}` is known only if the parents are tracked"))
                    .help_with(|front_end| {
                        format!("remove it, or use {}", front_end.spell(Control::TrackedParents))
                    }),
            ),
            _ if self.needs_mass() && !have_masses() && !choices.has(Setting::Mass) => {
                Some(Error::input("these observables need `mass`").help_with(|front_end| {
                    format!("give it in GeV: {}", front_end.spell(Control::Mass))
                }))
            }
            Self::PartFraction(part) => {
                let rates = Rates::new(model);
                match rates.parts() {
                    parts if !parts.contains(&part) => {
                        Some(format!("this rate has no part `{}`", part.definition().name))
                    }
                    [_] => Some("this rate has only one part".to_owned()),
                    _ => None,
                }
                .map(|cause| {
                    Error::input(format!("`{name}` is not known: {cause}")).help("remove it")
                })
            }
            Self::SymmetricFraction | Self::BrokenFraction if model.symmetric.is_none() => {
                Some(Error::input(format!("`{name}` is known only with both phases")).help_with(
                    |front_end| {
                        format!("remove it, or use {}", front_end.spell(Control::BothPhases))
                    },
                ))
            }
            Self::FrozenFraction if model.symmetric.is_some() => Some(
                Error::input("with both phases no coupling is frozen")
                    .help("ask for `broken_fraction`"),
            ),
            Self::InterpolatedFraction | Self::FrozenFraction if !model.method.has_masses() => {
                Some(
                    Error::input(format!("`{name}` is known only for a rate with masses"))
                        .help("remove it"),
                )
            }
            Self::Lifetime if !(model.method.has_masses() && model.vacuum.has_produced_mass()) => {
                Some(
                    Error::input(format!(
                        "`{name}` is known only if the rate has the mass of the produced particle"
                    ))
                    .help("remove it"),
                )
            }
            // A goldstino's mass follows from its coupling, and can be as small as one likes.
            Self::OmegaH2 if model.vacuum.has_produced_mass() && !model.is_goldstino() => Some(
                Error::input(format!(
                    "`{name}` is the spectrum of a massless relic, and this one has a mass"
                ))
                .help("ask for `distribution` or `relic_density`"),
            ),
            _ => None,
        }
    }

    /// Whether it is a sum over the particles of a relic.
    pub fn is_abundance(self) -> bool {
        matches!(self, Self::Yield | Self::DeltaNeff | Self::RelicDensity)
    }

    /// Whether it depends on the mass of the relic.
    pub fn needs_mass(self) -> bool {
        matches!(self, Self::RelicDensity | Self::RmsVelocity | Self::WdmMass)
    }

    /// Whether it has a meaning only for a relic that is relativistic when the light elements form.
    pub fn needs_radiation(self) -> bool {
        self == Self::DeltaNeff
    }

    /// Whether it is the share of the yield that has one origin.
    pub fn is_share(self) -> bool {
        matches!(
            self,
            Self::PartFraction(_)
                | Self::InterpolatedFraction
                | Self::FrozenFraction
                | Self::SymmetricFraction
                | Self::BrokenFraction
                | Self::LateFraction
        )
    }

    pub fn all() -> impl Iterator<Item = Self> {
        EnumMap::<Self, ()>::default().into_iter().map(|(observable, ())| observable)
    }

    /// Its name in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::PartFraction(part) => part.definition().share_name,
            other => other.into(),
        }
    }

    pub fn family(self) -> Family {
        match self.definition().formula {
            Formula::Integrated(_) => Family::Integrated,
            Formula::Relic(_) | Formula::Share(_) => Family::Relic,
            Formula::Spectrum(_) => Family::Spectrum,
        }
    }
}
