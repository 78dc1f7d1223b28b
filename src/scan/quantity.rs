//! The variables that tiles fill, and the kinds of work that give them.

use serde::{Deserialize, Serialize};

use crate::cosmology::{Family, Observable};
use crate::rate::{Integrator, PartialRate, Scheme};
use crate::store::NumberKind;

/// One variable of the file that tiles fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantity {
    Status,
    /// It takes the place of `Status` in a scan with relics, which can fail anywhere in their history.
    RelicStatus,
    /// A coupling that runs, by its position in the model.
    Coupling(usize),
    /// m²/T², by the number of its pole.
    MassSquared(usize),
    Rate(Scheme),
    PartialRate(PartialRate),
    FallbackError,
    Observable(Observable, Scheme),
    /// The value that meets the goal, and whether there is a single one in every scheme.
    Solved(Scheme),
    SolveStatus,
    /// The cautions of a point, as bits. Only one pass can write a variable, so there are two.
    RateCautions,
    RelicCautions,
    /// t_min and g_*s there, if they differ among the points.
    EndTemperature,
    FinalEntropyDegrees,
}

impl Quantity {
    pub fn is_status(self) -> bool {
        matches!(self, Self::Status | Self::RelicStatus)
    }

    /// Whether it says something about a relic, and is no result itself.
    pub fn describes_relic(self) -> bool {
        matches!(
            self,
            Self::RelicStatus
                | Self::RelicCautions
                | Self::EndTemperature
                | Self::FinalEntropyDegrees
        )
    }

    pub fn kind(self) -> NumberKind {
        match self {
            Self::Status | Self::RelicStatus | Self::SolveStatus => NumberKind::Flag,
            Self::RateCautions | Self::RelicCautions => NumberKind::Bits,
            _ => NumberKind::Float,
        }
    }

    pub fn work(self) -> Work {
        match self {
            Self::Status | Self::Coupling(_) | Self::MassSquared(_) | Self::RateCautions => {
                Work::Points
            }
            Self::RelicStatus
            | Self::RelicCautions
            | Self::EndTemperature
            | Self::FinalEntropyDegrees
            | Self::Solved(_)
            | Self::SolveStatus => Work::Relic,
            Self::PartialRate(_) => Work::Resummed,
            Self::FallbackError => Work::Fallback,
            Self::Rate(scheme) => match scheme.integrator() {
                Integrator::Tables => Work::Resummed,
                Integrator::Cubature => Work::Fallback,
            },
            Self::Observable(observable, scheme) => match observable.family() {
                Family::Integrated if scheme.integrator() == Integrator::Cubature => {
                    Work::IntegratedFallback
                }
                Family::Integrated => Work::Integrated,
                Family::Relic => Work::Relic,
                Family::Spectrum => Work::Spectrum,
            },
        }
    }
}

/// The quantities of one kind of work are computed together, in one pass over the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Work {
    Points,
    Resummed,
    Integrated,
    Relic,
    Spectrum,
    Fallback,
    IntegratedFallback,
}

impl Work {
    pub fn has_relics(self) -> bool {
        matches!(self, Self::Relic | Self::Spectrum)
    }

    pub fn has_momenta(self) -> bool {
        matches!(self, Self::Resummed | Self::Fallback | Self::Spectrum)
    }
}
