//! The choices of physics that a rate is computed with.
//!
//! A model has a method of its own, which a user's choices can change. The method is resolved once,
//! broadcast with the compiled model, stored in the output and compared on resume.

use enum_map::Enum;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::input::InputNode;

/// The names of the fields and of their values are part of the file format. A new field needs a
/// default that means what the files without it meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Method {
    pub masses: MassTreatment,
    /// Whether the rate includes its 1 ↔ 2 part.
    pub collinear: bool,
    #[serde(default, skip_serializing_if = "Phase::is_symmetric")]
    pub phase: Phase,
    #[serde(default, skip_serializing_if = "Parents::are_in_equilibrium")]
    pub parents: Parents,
    /// Whether the annihilation of tracked parents lacks its Sommerfeld factor.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub without_sommerfeld: bool,
}

/// What a user chooses before a model is derived. Where a choice is `None`, the model decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MethodChoices {
    pub kinematics: Option<Kinematics>,
    pub phase: Option<Phase>,
    pub parents: ParentChoices,
    /// Whether to take the 1 ↔ 2 rate, both phases and tracked parents, each where it applies.
    pub complete: Option<bool>,
}

/// What a user or a model chooses about the parents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParentChoices {
    pub parents: Option<Parents>,
    pub sommerfeld: Option<bool>,
}

impl ParentChoices {
    /// From the keys `parents` and `sommerfeld` of a file, which `get` looks up.
    pub fn read<'n>(get: impl Fn(&str) -> Option<&'n InputNode>) -> Result<Self> {
        let parents = get("parents").map(|node| node.keyword("parents", &Parents::NAMED));
        let sommerfeld = get("sommerfeld").map(InputNode::boolean);
        Ok(Self { parents: parents.transpose()?, sommerfeld: sommerfeld.transpose()? })
    }

    /// These, and those of another where these are open.
    pub fn or(self, other: Self) -> Self {
        Self {
            parents: self.parents.or(other.parents),
            sommerfeld: self.sommerfeld.or(other.sommerfeld),
        }
    }
}

/// How a relic treats the massive particles of the bath that make ϑ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Parents {
    #[default]
    Equilibrium,
    /// The number of each follows its own Boltzmann equation.
    Tracked,
}

impl Parents {
    pub const NAMED: [(&str, Self); 2] =
        [("equilibrium", Self::Equilibrium), ("tracked", Self::Tracked)];

    /// In any letter case.
    pub fn named(text: &str) -> Result<Self> {
        named("parents", text, &Self::NAMED)
    }

    pub fn are_in_equilibrium(&self) -> bool {
        *self == Self::Equilibrium
    }
}

/// The phase of the bath.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    #[default]
    Symmetric,
    Broken,
    /// Symmetric above the model's crossover, and broken below it.
    Both,
}

impl Phase {
    pub const NAMED: [(&str, Self); 3] =
        [("symmetric", Self::Symmetric), ("broken", Self::Broken), ("both", Self::Both)];

    /// In any letter case.
    pub fn named(text: &str) -> Result<Self> {
        named("phase", text, &Self::NAMED)
    }

    fn is_symmetric(&self) -> bool {
        *self == Self::Symmetric
    }
}

fn named<T: Copy>(what: &str, text: &str, all: &[(&str, T)]) -> Result<T> {
    let found = all.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found
        .map(|&(_, one)| one)
        .ok_or_else(|| Error::unknown(what, text, all.iter().map(|&(name, _)| name)))
}

/// How the vacuum masses enter a rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MassTreatment {
    /// The rate is massless, and holds only for T far above every mass.
    #[default]
    Neglected,
    /// Decays have their masses, and the factor κ switches scattering off as a mass passes T.
    Interpolated,
    /// Scattering has them too, except beside an open vertex. Far above them it is massless.
    Exact,
}

/// A user's choice of how scattering treats the masses. It makes no difference to a model without any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Enum)]
pub enum Kinematics {
    #[default]
    Exact,
    Massless,
}

impl Kinematics {
    pub const NAMED: [(&str, Self); 2] = [("exact", Self::Exact), ("massless", Self::Massless)];

    /// In any letter case.
    pub fn named(text: &str) -> Result<Self> {
        named("kinematics", text, &Self::NAMED)
    }
}

impl MassTreatment {
    pub fn is_neglected(self) -> bool {
        self == Self::Neglected
    }
}

impl Method {
    /// The method of a model, before any choice of the user. An interpolated rate always includes
    /// its 1 ↔ 2 part, since decays dominate it.
    pub fn of_model(masses: MassTreatment, asks_for_collinear: bool) -> Self {
        let collinear = asks_for_collinear || masses == MassTreatment::Interpolated;
        Self { masses, collinear, ..Self::default() }
    }

    pub fn kinematics(self) -> Kinematics {
        if self.masses == MassTreatment::Exact { Kinematics::Exact } else { Kinematics::Massless }
    }

    /// Whether the rate takes the vacuum masses into account.
    pub fn has_masses(self) -> bool {
        !self.masses.is_neglected()
    }
}
