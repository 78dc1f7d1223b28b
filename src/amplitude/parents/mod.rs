//! What changes the number of each parent: its annihilations and its decays, with exact masses.
//!
//! A parent is a massive particle of the bath, beyond the Standard Model, that takes part in a process
//! which makes ϑ. The diagrams are found once. Which channels are open is left to `rate::parents`.

mod potential;
mod search;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::numeric::{DecayDiagrams, Diagrams};
use crate::algebra::Poly;
use crate::model::{FeynmanRules, MAX_LEGS};

/// The names of the fields, here and in what they hold, are part of the format of a result file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParentProcesses {
    /// They have the particles of the processes that make ϑ, in the same order.
    pub rules: FeynmanRules,
    /// In the order of their names.
    pub parents: Vec<ParentReactions>,
    /// The decays into two of each massive particle that an annihilation has in its s channel.
    pub resonances: Vec<DecayDiagrams>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParentReactions {
    /// It stands for its antiparticle too.
    pub particle: usize,
    pub is_coloured: bool,
    pub decays: Vec<ParentDecay>,
    pub annihilations: Vec<Annihilation>,
    /// 4π α_Q = Σ g² (2C_P − C_Q)/2 of each representation Q that a pair can be in. It is positive if the
    /// two attract each other.
    pub attractions: Vec<Poly>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParentDecay {
    /// If it makes ϑ, that is the first product.
    pub decay: DecayDiagrams,
    /// How many of the products are ϑ or its antiparticle.
    pub produced: u8,
    /// Whether all are in the bath, so that the inverse decay takes place too.
    pub is_within_bath: bool,
}

/// Two parents give two particles of the bath.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Annihilation {
    /// The parents are legs 0 and 1.
    pub diagrams: Diagrams,
    /// The factor on |M|². It counts identical particles, the conjugate process, and other channels with
    /// the same amplitude.
    pub weight: f64,
    /// Whether a product is a parent too.
    pub is_conversion: bool,
    pub by_representation: Vec<ProjectedDiagrams>,
}

/// The diagrams of a pair that is in one representation of the unbroken groups.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProjectedDiagrams {
    /// A position in [`ParentReactions::attractions`].
    pub attraction: usize,
    pub diagrams: Diagrams,
}

impl ParentProcesses {
    /// That of the parent at this position.
    pub fn name(&self, parent: usize) -> &str {
        &self.rules.particles[self.parents[parent].particle].name
    }

    pub fn names(&self) -> Vec<&str> {
        (0..self.parents.len()).map(|parent| self.name(parent)).collect()
    }

    /// The position of the first parent that has this mass at every point.
    pub fn with_mass(&self, mass_squared: &Poly) -> Option<usize> {
        let particles = &self.rules.particles;
        self.parents.iter().position(|one| particles[one.particle].mass_squared == *mass_squared)
    }

    /// Every formula that it holds.
    pub fn formulas(&self) -> impl Iterator<Item = &Poly> {
        self.rules.formulas().chain(self.parents.iter().flat_map(|parent| &parent.attractions))
    }

    /// The diagrams of the parents' decays: of those within the bath, or of the others.
    fn decays(&self, is_within_bath: bool) -> impl Iterator<Item = &Diagrams> {
        let all = self.parents.iter().flat_map(|parent| &parent.decays);
        all.filter(move |one| one.is_within_bath == is_within_bath).map(|one| &one.decay.diagrams)
    }

    /// The parameters of all but the couplings of the decays that leave the bath.
    fn parameters_of_bath(&self) -> BTreeSet<String> {
        let annihilations = self.parents.iter().flat_map(|parent| &parent.annihilations);
        let of_bath = annihilations
            .map(|one| &one.diagrams)
            .chain(self.decays(true))
            .chain(self.resonances.iter().map(|one| &one.diagrams));
        let rules = &self.rules;
        of_bath
            .flat_map(|one| one.masses(rules).chain(one.couplings(rules)))
            .chain(self.decays(false).flat_map(|one| one.masses(rules)))
            .chain(self.parents.iter().flat_map(|parent| &parent.attractions))
            .flat_map(Poly::parameters)
            .collect()
    }

    /// All that the number of a parent depends on.
    pub fn parameters(&self) -> BTreeSet<String> {
        let couplings = self.decays(false).flat_map(|one| one.couplings(&self.rules));
        couplings.flat_map(Poly::parameters).chain(self.parameters_of_bath()).collect()
    }

    /// Whether each decay that leaves the bath goes as this power of some parameters, and nothing else
    /// depends on them.
    pub fn scales_with(&self, names: &[&str], degree: i32) -> bool {
        let of_bath = self.parameters_of_bath();
        let mut degrees = self.decays(false).flat_map(|one| one.degrees(&self.rules, names));
        names.iter().all(|&name| !of_bath.contains(name)) && degrees.all(|own| own == Some(degree))
    }

    /// Whether processes that were read from a file refer only to what is there.
    pub fn is_consistent(&self) -> bool {
        let rules = &self.rules;
        let is_of_four = |one: &Diagrams| one.incoming.len() == MAX_LEGS && one.fit(rules);
        let is_parent = |parent: &ParentReactions| {
            let is_annihilation = |one: &Annihilation| {
                let is_projected = |part: &ProjectedDiagrams| {
                    part.attraction < parent.attractions.len() && is_of_four(&part.diagrams)
                };
                one.weight > 0.0
                    && is_of_four(&one.diagrams)
                    && one.by_representation.iter().all(is_projected)
            };
            parent.particle < rules.particles.len()
                && parent.decays.iter().all(|one| one.decay.fit(rules))
                && parent.annihilations.iter().all(is_annihilation)
                && parent.attractions.iter().all(Poly::is_real)
        };
        rules.is_consistent()
            && self.parents.iter().all(is_parent)
            && self.resonances.iter().all(|one| one.products.len() == 2 && one.fit(rules))
    }
}
