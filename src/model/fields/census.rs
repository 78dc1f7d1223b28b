//! Which states of a bath are those of the Standard Model, whose g_*(T) is known from a table.
//!
//! Fields are told apart by spin and colour, never by name. A massless field counts as one of the
//! Standard Model's until its states of that spin and colour are used up.

use serde::{Deserialize, Serialize};

use crate::model::{FieldTheory, Particle, Spin, Statistics};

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
        Self { has_standard_model: surplus >= 0.0, further_massless: surplus.max(0.0) }
    }
}

impl FieldTheory {
    pub fn census(&self, is_massless: impl Fn(Particle) -> bool) -> Census {
        // Without an SU(3), the bath is a hidden sector.
        let colour = self.groups.iter().position(|group| group.size == 3);
        let mut left = STANDARD_MODEL.map(|sort| sort.states);
        let mut further_massless = 0.0;
        for particle in self.particles().filter(|&one| is_massless(one) && !self.field(one).feeble)
        {
            let field = self.field(particle);
            let spin = field.kind.spins()[0];
            let colours =
                colour.map(|group| self.groups[group].dimension(&field.representations[group]));
            let is_its_sort = |sort: &StateClass| {
                [spin, spin.conjugate()].contains(&sort.spin) && Some(sort.colours) == colours
            };
            let mut states = self.states(particle);
            if let Some(sort) = STANDARD_MODEL.iter().position(is_its_sort) {
                let standard = states.min(left[sort]);
                left[sort] -= standard;
                states -= standard;
            }
            if self.in_bath(particle) {
                further_massless += states * field.kind.statistics().energy_weight();
            }
        }
        Census { has_standard_model: left == [0.0; 5], further_massless }
    }
}
