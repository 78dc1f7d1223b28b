//! The tree-level processes that make ϑ, with exact masses.
//!
//! They are found once, from the Feynman rules. What depends on the values of the masses, such as which
//! decays are open, is left to `rate::tree`.

mod check;
mod dependence;
mod found;
mod generic;
mod lagrangian;
mod medium;
mod search;
mod structural;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use self::dependence::{
    dimensionless_coupling, has_dimension_three, highest_dimension, highest_power, lowest_power,
    typical_amplitude,
};
pub use self::found::TreeSearch;
pub(super) use self::generic::generic_value;
pub use self::search::search_broken_phase;
pub(super) use self::structural::Structures;
use super::exact::graph::Channel;
use super::numeric::{DecayDiagrams, Diagrams, pairs};
use crate::algebra::Poly;
use crate::model::{FeynmanRules, MAX_LEGS, Partner};

/// The names of the fields, here and in what they hold, are part of the format of a result file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreeProcesses {
    pub rules: FeynmanRules,
    /// For each particle of the rules.
    pub species: Vec<Species>,
    pub produced: usize,
    /// How an outgoing particle is distributed if it is not in the bath.
    pub partner: Partner,
    /// The last leg of each is the outgoing ϑ. Crossed processes share theirs.
    pub diagrams: Vec<Diagrams>,
    pub processes: Vec<TreeProcess>,
    /// Those of ϑ, and those into two particles of each that is exchanged.
    pub decays: Vec<DecayDiagrams>,
    pub plasmons: Vec<Plasmon>,
    pub mixings: Vec<MediumMixing>,
    /// Whether ϑ couples at dimension 4 or less, so that κ interpolates its scattering.
    pub is_renormalisable: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub broken: Option<BrokenPhase>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BrokenPhase {
    /// The temperature above which the symmetry is restored, in GeV.
    pub crossover: f64,
    /// The names of the quantities that follow from the parameters.
    pub dependent: Vec<String>,
}

/// The particles for which a broken phase has rules of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum SpeciesKind {
    Coloured,
    Neutrino,
    WeakBoson,
    #[default]
    Other,
}

impl SpeciesKind {
    fn is_other(&self) -> bool {
        *self == Self::Other
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Species {
    pub role: Role,
    #[serde(default, skip_serializing_if = "SpeciesKind::is_other")]
    pub kind: SpeciesKind,
    /// What it costs to make today, in GeV, if the symmetric phase hides that; else 0.
    pub hidden_mass: f64,
    /// The terms of its m_∞²/T². They are listed only if it is exchanged, or is a plasmon.
    pub thermal_mass: Vec<ThermalMassTerm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Bath,
    /// ϑ, its antiparticle, or another generation of it.
    Feeble,
    /// A particle outside the bath that only ϑ couples to, so that it can be its partner.
    Outside,
    /// Any other particle outside the bath. It is exchanged, or made in a decay into two.
    Mediator,
}

/// What forward scattering on one particle of the bath adds to an m_∞²/T², at T far above its mass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThermalMassTerm {
    /// It also stands for all others of its mass and statistics.
    pub scatterer: usize,
    pub coefficient: Poly,
}

/// Which legs of a process come in. Legs 0 and 1 of four are always on one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Crossing {
    /// Legs 0 and 1 make leg 2 and ϑ.
    Scattering,
    /// The leg before ϑ decays into all others.
    Decay,
    /// All other legs make ϑ.
    Fusion,
}

/// Processes whose rates have fixed ratios, such as those of several generations.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreeProcess {
    pub crossing: Crossing,
    /// A position in [`TreeProcesses::diagrams`].
    pub diagrams: usize,
    pub members: Vec<NamedProcess>,
    /// The position of the switch that multiplies its massless |M|², if that is not zero.
    pub switch: Option<usize>,
    /// Whether its massless rate is the limit of its rate at high temperature.
    pub has_massless_limit: bool,
    /// Whether it has three legs, and the 1 ↔ 2 rate with the LPM effect counts it.
    pub is_collinear: bool,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedProcess {
    pub name: String,
    /// The factor on |M|². It counts the conjugate process, and identical particles.
    pub weight: f64,
}

/// A gauge boson that decays into ϑ and its antiparticle, by its thermal mass.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plasmon {
    pub boson: usize,
    /// (q e)², times ½ for a fermion with one helicity.
    pub charge_squared: Poly,
}

/// A gauge boson that a massive vector ϑ turns into in the plasma.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MediumMixing {
    pub boson: usize,
    /// The element of the mass matrix that joins the two, of first order in the feeble coupling.
    pub element: Vec<ThermalMassTerm>,
}

impl TreeProcess {
    pub fn weight(&self) -> f64 {
        self.members.iter().map(|member| member.weight).sum()
    }

    /// The name of each member, and its share of the rate.
    pub fn shares(&self) -> impl Iterator<Item = (&str, f64)> {
        self.members.iter().map(|member| (member.name.as_str(), member.weight / self.weight()))
    }
}

impl TreeProcesses {
    pub fn is_in_bath(&self, particle: usize) -> bool {
        self.species[particle].role == Role::Bath
    }

    /// Its σ in 1 + σ f: 1 for a boson, −1 for a fermion, and 0 for a dilute particle.
    pub fn sign_of(&self, particle: usize) -> f64 {
        let is_dilute = match self.species[particle].role {
            Role::Bath => false,
            Role::Feeble | Role::Outside => self.partner == Partner::Dilute,
            Role::Mediator => true,
        };
        if is_dilute { 0.0 } else { self.rules.particles[particle].statistics().sign() }
    }

    pub fn has_three_legs(&self, process: &TreeProcess) -> bool {
        self.diagrams[process.diagrams].incoming.len() < MAX_LEGS
    }

    pub fn has_leg_of(&self, process: &TreeProcess, kind: SpeciesKind) -> bool {
        self.diagrams[process.diagrams].incoming.iter().any(|&leg| self.species[leg].kind == kind)
    }

    /// The particles whose thermal mass a rate needs, without their antiparticles. `rules` have all vertices.
    pub fn screened(&self, rules: &FeynmanRules) -> BTreeSet<usize> {
        let bosons = self
            .plasmons
            .iter()
            .map(|one| one.boson)
            .chain(self.mixings.iter().map(|one| one.boson));
        let all =
            pairs(rules, self.produced).flatten().chain(bosons).map(|one| self.representative(one));
        all.filter(|&one| self.species[one].role != Role::Feeble).collect()
    }

    pub fn name(&self, particle: usize) -> &str {
        &self.rules.particles[particle].name
    }

    /// The one of a particle and its antiparticle that comes first.
    pub fn representative(&self, particle: usize) -> usize {
        self.rules.representative(particle)
    }

    /// Whether ϑ is made beside a particle that is not in the bath.
    pub fn has_pairs(&self) -> bool {
        self.diagrams.iter().any(|diagrams| self.has_partner(diagrams))
    }

    /// The same for one process.
    pub fn has_partner(&self, diagrams: &Diagrams) -> bool {
        diagrams.incoming.iter().rev().skip(1).any(|&one| !self.is_in_bath(one))
    }

    /// Whether both vertices of an exchange are feeble.
    pub fn has_two_insertions(
        &self,
        diagrams: &Diagrams,
        channel: Channel,
        exchanged: usize,
    ) -> bool {
        let far = ExchangeLegs::of(channel).far.map(|leg| diagrams.incoming[leg]);
        far.into_iter().chain([exchanged]).any(|one| self.species[one].role == Role::Feeble)
    }
}

/// The legs at the two vertices of an exchange, apart from ϑ.
pub struct ExchangeLegs {
    /// At the vertex of ϑ.
    pub beside: usize,
    pub far: [usize; 2],
}

impl ExchangeLegs {
    pub fn of(channel: Channel) -> Self {
        match channel.legs() {
            [beside, produced, x, y] | [x, y, beside, produced] if produced == MAX_LEGS - 1 => {
                Self { beside, far: [x, y] }
            }
            _ => unreachable!("the last leg is the second at its vertex"),
        }
    }
}
