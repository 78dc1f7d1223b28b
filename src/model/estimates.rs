//! What it takes to estimate the processes that a rate leaves out. No result depends on these.
//!
//! `T` is a formula, its text in a result file, or its register in a compiled model.

use serde::{Deserialize, Serialize};

use super::Partner;
use crate::algebra::Poly;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimates<T = Poly> {
    pub parents: Vec<Parent<T>>,
    pub exchanges: Vec<HeavyExchange<T>>,
    /// The decays of ϑ, should it be heavy enough.
    pub decays: Vec<Reaction<T>>,
    /// How the second particle is distributed, if ϑ is made in pairs.
    pub pairs: Option<Partner>,
    /// They are given only for a broken phase.
    #[serde(default = "BathLinks::none", skip_serializing_if = "BathLinks::is_empty")]
    pub links: BathLinks<T>,
}

/// The particles of the bath that may couple too weakly to be in it, and their vertices within it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BathLinks<T> {
    pub members: Vec<String>,
    pub links: Vec<BathLink<T>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BathLink<T> {
    /// Positions in [`BathLinks::members`].
    pub members: Vec<usize>,
    /// Whether it also has a particle that is sure to be in equilibrium.
    pub is_anchored: bool,
    /// With the masses of all its legs.
    pub vertex: Reaction<T>,
}

impl<T> BathLinks<T> {
    fn none() -> Self {
        Self { members: Vec::new(), links: Vec::new() }
    }

    fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn is_consistent(&self) -> bool {
        self.links.iter().flat_map(|link| &link.members).all(|&member| member < self.members.len())
    }

    fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> BathLinks<U> {
        let link = |BathLink { members, is_anchored, vertex }: &BathLink<T>| BathLink {
            members: members.clone(),
            is_anchored: *is_anchored,
            vertex: vertex.map(convert),
        };
        BathLinks { members: self.members.clone(), links: self.links.iter().map(link).collect() }
    }
}

/// A decay, or an annihilation at threshold.
///
/// A particle of mass M has the width c M^p/(16π) into two massless particles, and c M^p/(512π³) into
/// three. A pair of mass M has σv = c/(32π M²).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reaction<T> {
    /// c.
    pub coefficient: T,
    /// p.
    pub power: i8,
    /// The mass squared of each particle that it gives.
    pub products_squared: Vec<T>,
    /// How many of them are ϑ or its antiparticle.
    pub produced: u8,
}

/// A massive particle of the bath that has a vertex with ϑ, with its antiparticle.
///
/// Their number n falls as dn/dt = −σv (n² − n_eq²), where σv is the mean over all ordered pairs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parent<T> {
    pub name: String,
    pub mass_squared: T,
    /// Its spins and gauge components, and those of its antiparticle.
    pub states: f64,
    /// Into ϑ or into the bath, whether or not the masses allow them.
    pub decays: Vec<Reaction<T>>,
    pub annihilations: Vec<Reaction<T>>,
    /// The part of the coefficients of the annihilations in which the pair is a gauge singlet.
    pub singlet: T,
    /// Σ g²C over the gauge groups, which sets the attraction within such a pair.
    pub casimir: T,
}

/// The processes ab → cϑ through a particle of mass μ, at s ≪ μ². Their sum over states, pairs and
/// antiparticles has the mean |M|² = c sⁿ/μ⁴.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HeavyExchange<T> {
    /// Of the heavy particle.
    pub name: String,
    pub mass_squared: T,
    /// c.
    pub coefficient: T,
    /// n.
    pub power: u8,
    /// The masses squared of a and b, and that of c.
    pub initial_squared: [T; 2],
    pub partner_squared: T,
    /// Whether ϑ can decay into a, b and the antiparticle of c.
    pub is_decay: bool,
}

impl<T> Default for Estimates<T> {
    fn default() -> Self {
        Self {
            parents: Vec::new(),
            exchanges: Vec::new(),
            decays: Vec::new(),
            pairs: None,
            links: BathLinks::none(),
        }
    }
}

impl<T> Estimates<T> {
    /// The same, with each formula converted.
    pub fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> Estimates<U> {
        Estimates {
            parents: self.parents.iter().map(|parent| parent.map(convert)).collect(),
            exchanges: self.exchanges.iter().map(|exchange| exchange.map(convert)).collect(),
            decays: map_reactions(&self.decays, convert),
            pairs: self.pairs,
            links: self.links.map(convert),
        }
    }
}

impl<T> Parent<T> {
    fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> Parent<U> {
        Parent {
            name: self.name.clone(),
            mass_squared: convert(&self.mass_squared),
            states: self.states,
            decays: map_reactions(&self.decays, convert),
            annihilations: map_reactions(&self.annihilations, convert),
            singlet: convert(&self.singlet),
            casimir: convert(&self.casimir),
        }
    }
}

impl<T> HeavyExchange<T> {
    fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> HeavyExchange<U> {
        HeavyExchange {
            name: self.name.clone(),
            mass_squared: convert(&self.mass_squared),
            coefficient: convert(&self.coefficient),
            power: self.power,
            initial_squared: self.initial_squared.each_ref().map(&mut *convert),
            partner_squared: convert(&self.partner_squared),
            is_decay: self.is_decay,
        }
    }
}

fn map_reactions<T, U>(all: &[Reaction<T>], convert: &mut impl FnMut(&T) -> U) -> Vec<Reaction<U>> {
    all.iter().map(|reaction| reaction.map(convert)).collect()
}

impl<T> Reaction<T> {
    fn map<U>(&self, convert: &mut impl FnMut(&T) -> U) -> Reaction<U> {
        Reaction {
            coefficient: convert(&self.coefficient),
            power: self.power,
            products_squared: self.products_squared.iter().map(convert).collect(),
            produced: self.produced,
        }
    }
}

impl Reaction<Poly> {
    /// Adds it to one of the list that differs in its coefficient alone, or else to the list.
    pub fn add_to(self, all: &mut Vec<Self>) {
        let is_alike = |known: &&mut Self| {
            known.power == self.power
                && known.produced == self.produced
                && known.products_squared == self.products_squared
        };
        match all.iter_mut().find(is_alike) {
            Some(known) => known.coefficient += &self.coefficient,
            None if self.coefficient.is_zero() => {}
            None => all.push(self),
        }
    }
}
