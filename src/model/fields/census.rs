//! Which states of a bath are those of the Standard Model, whose g_*(T) is known from a table.
//!
//! A model can list them. If it does not, its massless fields are told apart by spin and colour,
//! never by name. Either way, a field counts until the states of its spin and colour are used up.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::error::{Result, Span};
use crate::model::{FieldTheory, Particle, Representation, Spin, Statistics};

/// The states of the Standard Model that have one spin and one number of colours.
struct StateClass {
    spin: Spin,
    colours: u16,
    states: f64,
}

const STANDARD_MODEL: [StateClass; 5] = [
    StateClass { spin: Spin::Vector, colours: 8, states: 16.0 },
    StateClass { spin: Spin::Vector, colours: 1, states: 8.0 },
    StateClass { spin: Spin::Undotted, colours: 3, states: 72.0 },
    StateClass { spin: Spin::Undotted, colours: 1, states: 18.0 },
    StateClass { spin: Spin::Scalar, colours: 1, states: 4.0 },
];

/// How a bath compares with the Standard Model, for its g_*(T).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Census {
    /// Whether the model has every field of the Standard Model.
    pub has_standard_model: bool,
    /// The g_* of the other massless fields of the bath.
    pub further_massless: f64,
    /// Whether the model lists the fields that are the Standard Model's.
    pub is_declared: bool,
}

impl Census {
    /// For a bath of which only g_* is known.
    pub fn from_count(g_star: Option<f64>) -> Self {
        let weighted = |sort: &StateClass| {
            let statistics =
                if sort.spin.is_fermion() { Statistics::Fermion } else { Statistics::Boson };
            sort.states * statistics.energy_weight()
        };
        let surplus = g_star.unwrap_or(0.0) - STANDARD_MODEL.iter().map(weighted).sum::<f64>();
        Self {
            has_standard_model: surplus >= 0.0,
            further_massless: surplus.max(0.0),
            is_declared: false,
        }
    }

    /// Whether it is unknown which of the bath's states the Standard Model's table holds.
    pub fn is_guess(self) -> bool {
        !self.is_declared && !self.has_standard_model
    }
}

impl FieldTheory {
    /// Says which particles are the Standard Model's.
    pub fn declare_standard_model(&mut self, names: &[Span]) -> Result<()> {
        let listed: Vec<Vec<Particle>> = names.iter().map(|name| self.find(name)).try_collect()?;
        let particles = listed.into_iter().flatten().map(|one| Particle { anti: false, ..one });
        self.standard_model = Some(particles.collect());
        Ok(())
    }

    pub fn is_declared_standard(&self, particle: Particle) -> bool {
        let plain = Particle { anti: false, ..particle };
        self.standard_model.as_ref().is_some_and(|listed| listed.contains(&plain))
    }

    /// The first SU(3) that the Standard Model's fields can be charged under.
    pub fn colour_group(&self) -> Option<usize> {
        let is_charged = |group: usize, particle: &Particle| {
            self.field(*particle).representations[group] != Representation::Singlet
        };
        (0..self.groups.len()).filter(|&group| self.groups[group].size == 3).find(|&group| {
            let listed = self.standard_model.as_ref();
            listed.is_none_or(|listed| listed.iter().any(|one| is_charged(group, one)))
        })
    }

    pub fn census(&self, is_massless: impl Fn(Particle) -> bool) -> Census {
        let is_declared = self.standard_model.is_some();
        let colour = self.colour_group();
        let mut left = STANDARD_MODEL.map(|sort| sort.states);
        let mut further_massless = 0.0;
        for particle in self.particles().filter(|&one| !self.field(one).feeble) {
            let field = self.field(particle);
            let spin = field.kind.spins()[0];
            let colours = colour
                .map_or(1, |group| self.groups[group].dimension(&field.representations[group]));
            let is_candidate = match is_declared {
                true => self.is_declared_standard(particle),
                // Without an SU(3), the bath is taken for a hidden sector.
                false => is_massless(particle) && colour.is_some(),
            };
            let is_its_sort = |sort: &StateClass| {
                is_candidate
                    && [spin, spin.conjugate()].contains(&sort.spin)
                    && sort.colours == colours
            };
            let mut states = self.states(particle);
            if let Some(sort) = STANDARD_MODEL.iter().position(is_its_sort) {
                let standard = states.min(left[sort]);
                left[sort] -= standard;
                states -= standard;
            }
            if self.in_bath(particle) && is_massless(particle) {
                further_massless += states * field.kind.statistics().energy_weight();
            }
        }
        Census { has_standard_model: left == [0.0; 5], further_massless, is_declared }
    }
}
