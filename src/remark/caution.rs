//! The reasons to doubt the results at one point.

use enum_map::Enum;
use serde::{Deserialize, Serialize};
use strum::{EnumCount, EnumDiscriminants, EnumIter, IntoStaticStr};

/// An assumption is warned of if it bears on this much of a result.
pub const NOTABLE_EFFECT: f64 = 0.03;

/// A reason to doubt the results at one point, with its figures. A command warns of it. A scan marks
/// and counts its [`Caution`], which is the variant without the figures.
///
/// The order and the names, in snake case, are part of the file format: add a new one at the end.
/// A `factor` is the estimated right yield over the one that is given.
#[derive(Clone, Debug, PartialEq, EnumDiscriminants, Serialize)]
#[strum_discriminants(
    name(Caution),
    derive(Enum, EnumCount, EnumIter, IntoStaticStr, Serialize, Deserialize),
    strum(serialize_all = "snake_case")
)]
pub enum Doubt {
    SoftMomenta {
        /// For a rate, the largest m/T of a mediator.
        thermal_mass: Option<f64>,
        /// For a relic, the share of its yield that they make.
        share: Option<f64>,
    },
    Unfinished {
        /// In GeV.
        t_min: f64,
        /// What an e-fold of T adds there, over the yield.
        growth: f64,
        /// If the rate went on until T is the mass of ϑ, or of its parent.
        factor_down_to_mass: Option<f64>,
    },
    NearEquilibrium {
        factor: f64,
    },
    NegativeYield,
    NeglectedMass {
        /// That of the bath which has the mass; `None` for ϑ.
        particle: Option<String>,
        /// `None` for a rate at one temperature.
        factor: Option<f64>,
    },
    OtherMass {
        /// The mass that is given over the model's.
        ratio: f64,
    },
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
    LateDecays {
        particle: String,
        /// What they add, over the yield that is given.
        ratio: f64,
        added_yield: AddedYield,
        /// Whether ϑ itself has reached equilibrium.
        is_thermal: bool,
    },
    ParentBelowEquilibrium {
        particle: String,
        /// Its mean n/n_eq while it makes ϑ.
        filling: f64,
    },
    HeavyExchange {
        particle: String,
        /// What it adds, over the rate or the yield that is given.
        ratio: f64,
        /// `None` for a rate at one temperature.
        added_yield: Option<AddedYield>,
    },
    UncountedDecay {
        /// In seconds.
        lifetime: f64,
    },
    Pairs(PairDoubt),
    DoubtfulDegrees(DegreesDoubt),
    BathOutOfEquilibrium {
        /// Of the yield that is made while the bath is slower than the expansion.
        share: f64,
    },
    MissingHelicity {
        factor: f64,
    },
    NearThreshold {
        /// Those of the vertex.
        particles: String,
        /// The largest of their masses over the threshold of its decay.
        ratio: f64,
    },
    MediatorOutsideBath {
        particle: String,
        /// The share of its decays that give ϑ.
        branching: f64,
    },
    ScatteringLeftOut {
        process: String,
        /// Its estimated rate, over that of the decay beside it.
        ratio: f64,
        /// Whether it makes a weak parent beside inverse decays. `process` then names that parent.
        is_of_parent: bool,
    },
    MediumMixing {
        boson: String,
    },
    /// A particle outside the bath is made together with ϑ, and can decay into it.
    DecayingPartner {
        particle: String,
    },
    /// A broken phase is used where its symmetry is restored.
    AboveCrossover {
        /// In GeV.
        crossover: f64,
        /// Of the yield that is made there; `None` for a rate at one temperature.
        share: Option<f64>,
        /// Whether much of it is made at the highest temperatures, far above every mass.
        grows: bool,
    },
    LowTemperature(LowTemperatureDoubt),
    WeakBathMember {
        particles: String,
    },
    LongLivedParent {
        particle: String,
        /// In seconds.
        lifetime: f64,
    },
    /// A coloured parent outlives the QCD crossover.
    HadronisingParent {
        particle: String,
        /// Of those that freeze out.
        share: f64,
    },
    DominatingParent {
        particle: String,
        /// Its largest energy density over the bath's.
        ratio: f64,
    },
    /// A goal has no solution, since late decays alone exceed its target.
    Overfilled,
}

/// Each has the share of the yield that processes with such legs make.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum LowTemperatureDoubt {
    /// Quarks and gluons below 1 GeV.
    Hadrons { share: f64 },
    /// Below 2 MeV.
    Neutrinos { share: f64 },
}

/// What a process that is left out would add to a relic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct AddedYield {
    #[serde(rename = "yield")]
    pub yield_: f64,
    /// `None` if ϑ has no mass.
    pub relic_density: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum PairDoubt {
    /// The second particle is taken to be in equilibrium, and is not.
    ThermalPartner { factor: f64 },
    /// The loss term is linear in f, and matters.
    LinearLoss { factor: f64 },
    /// The same for a relic that stays in equilibrium until T is far below its mass.
    FreezeOut { factor: f64 },
    /// It does so through heavier new particles, which are taken to stay in equilibrium.
    JointFreezeOut,
}

/// Temperatures are in GeV.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum DegreesDoubt {
    /// Of g_*s, where that changes the relic most.
    WrongCount { temperature: f64, used: f64, expected: f64, has_further_fields: bool, factor: f64 },
    /// Of g_*, at T_rh, which sets the dilution.
    WrongCountAtReheating { temperature: f64, used: f64, expected: f64, factor: f64 },
    /// The model does not say which fields are the Standard Model's. The factor lies between all and none.
    UnknownFields { factor: f64 },
    /// T_rh is below `limit`, where the neutrinos decouple.
    LateReheating { limit: f64 },
}

const _: () = assert!(Caution::COUNT <= u32::BITS as usize, "a file has 32 bits for cautions");

impl Doubt {
    pub fn caution(&self) -> Caution {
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
