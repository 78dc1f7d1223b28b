//! Checks that diagrams which were read from a file refer only to what their rules have.

use itertools::Itertools;

use super::{DecayDiagrams, Diagram, Diagrams, PlacedVertex};
use crate::amplitude::exact::graph::INTERNAL;
use crate::model::{FeynmanRules, MAX_LEGS};

impl Diagrams {
    pub fn fit(&self, rules: &FeynmanRules) -> bool {
        let Self { incoming, all } = self;
        let count = rules.particles.len();
        let has_legs = |vertex: &PlacedVertex, legs: &[usize]| {
            vertex.lorentz < rules.lorentz.len()
                && vertex.particles.len() == legs.len()
                && vertex.particles.iter().all(|&particle| particle < count)
                && vertex.positions.iter().sorted().eq(legs.iter().sorted())
        };
        let is_diagram = |diagram: &Diagram| match &diagram.exchange {
            None => has_legs(&diagram.first, &(0..incoming.len()).collect_vec()),
            Some(line) => {
                let [i, j, k, l] = line.channel.legs();
                incoming.len() == MAX_LEGS
                    && line.particle < count
                    && has_legs(&diagram.first, &[i, j, INTERNAL])
                    && has_legs(&line.second, &[INTERNAL, k, l])
            }
        };
        (3..=MAX_LEGS).contains(&incoming.len())
            && incoming.iter().all(|&particle| particle < count)
            && all.iter().all(is_diagram)
    }
}

impl DecayDiagrams {
    pub fn fit(&self, rules: &FeynmanRules) -> bool {
        self.products.iter().chain([&self.parent]).all(|&one| one < rules.particles.len())
            && self.products.len() + 1 == self.diagrams.incoming.len()
            && self.diagrams.fit(rules)
    }
}
