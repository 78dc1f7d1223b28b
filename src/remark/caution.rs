//! The reasons to doubt the results at one point.

use enum_map::Enum;
use serde::{Deserialize, Serialize};
use strum::{EnumCount, EnumDiscriminants, EnumIter, IntoStaticStr};

/// A reason to doubt the results at one point, with its figures. A command warns of it. A scan marks
/// and counts its [`Caution`], which is the variant without the figures.
///
/// The order and the names, in snake case, are part of the file format: add a new one at the end.
#[derive(Clone, Copy, Debug, PartialEq, EnumDiscriminants, Serialize)]
#[strum_discriminants(
    name(Caution),
    derive(Enum, EnumCount, EnumIter, IntoStaticStr, Serialize, Deserialize),
    strum(serialize_all = "snake_case")
)]
pub enum Doubt {
    SoftMomenta {
        /// The largest m/T of a mediator.
        thermal_mass: f64,
    },
    Unfinished {
        /// In GeV.
        t_min: f64,
    },
    NearEquilibrium,
    NegativeYield,
    NeglectedMass {
        /// In GeV; `None` for a rate at one temperature.
        t_min: Option<f64>,
    },
    OtherMass,
    NoDecay {
        /// Of the yield that rests on the interpolation by κ.
        share: f64,
    },
    Unstable {
        /// In seconds.
        lifetime: f64,
    },
    FarBelowMasses {
        /// Of the yield that comes from scattering there.
        share: f64,
    },
    BelowValidRange {
        /// Of the yield that is made there.
        share: f64,
        /// The model's `minimum_temperature`, in GeV.
        lowest: f64,
    },
    StillRadiation {
        /// The relic's energy today over its mass.
        factor: f64,
    },
}

const _: () = assert!(Caution::COUNT <= u32::BITS as usize, "a file has 32 bits for cautions");

impl Doubt {
    pub fn caution(self) -> Caution {
        self.into()
    }
}

impl Caution {
    /// Its bit among the marks of a point.
    pub fn mask(self) -> u32 {
        1 << self as u32
    }

    pub fn name(self) -> &'static str {
        self.into()
    }
}
