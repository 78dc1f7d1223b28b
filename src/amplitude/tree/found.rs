//! What the search for the tree-level processes has found.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::TreeProcesses;
use crate::amplitude::numeric::{Diagram, Diagrams, take_terms};
use crate::amplitude::rules::eigenstates::Eigenstates;
use crate::amplitude::rules::vertex::Leg;
use crate::model::{FeynmanRules, FieldTheory, Particle};

/// The processes, with what joins them to the massless rate and to the 1 ↔ 2 rate.
pub struct FoundProcesses {
    pub tree: TreeProcesses,
    pub(super) warnings: Vec<String>,
    /// The process of each a b → c ϑ that can have a massless form, by its incoming a ≤ b and c̄.
    pub(super) twins: BTreeMap<[usize; 3], usize>,
    /// The two other particles, sorted, of each vertex that the 1 ↔ 2 rate counts.
    pub(super) collinear: BTreeSet<[usize; 2]>,
    /// The vertices that the processes have, by the sorted representatives of their particles.
    pub(super) vertices: BTreeSet<Vec<usize>>,
}

/// The same, with the legs of the Lagrangian that each particle has.
pub struct TreeSearch {
    pub found: FoundProcesses,
    pub(super) states: Eigenstates,
}

impl FoundProcesses {
    pub(super) fn new(tree: TreeProcesses) -> Self {
        Self {
            tree,
            warnings: Vec::new(),
            twins: BTreeMap::new(),
            collinear: BTreeSet::new(),
            vertices: BTreeSet::new(),
        }
    }

    pub(super) fn note_vertices(&mut self, diagrams: &Diagrams) {
        for vertex in diagrams.all.iter().flat_map(Diagram::vertices) {
            self.vertices.insert(
                vertex
                    .particles
                    .iter()
                    .map(|&one| self.tree.representative(one))
                    .sorted()
                    .collect(),
            );
        }
    }

    /// Takes from the rules the vertices that some diagram has.
    pub(super) fn keep_vertices_of(&mut self, rules: FeynmanRules) {
        let TreeProcesses { rules: own, diagrams, decays, .. } = &mut self.tree;
        let all = diagrams.iter_mut().chain(decays.iter_mut().map(|decay| &mut decay.diagrams));
        own.lorentz = take_terms(rules.lorentz, all);
    }
}

impl TreeSearch {
    /// The process of a b → c ϑ, if that can have a massless form.
    pub(in crate::amplitude) fn twin(
        &self,
        model: &FieldTheory,
        [a, b, c]: [Particle; 3],
    ) -> Option<usize> {
        let [a, b, c] =
            [a, b, model.antiparticle(c)].map(|one| self.states.of(model, one).first().copied());
        let [a, b, c] = [a?, b?, c?];
        self.found.twins.get(&[a.min(b), a.max(b), c]).copied()
    }

    /// Whether the 1 ↔ 2 rate counts the vertex of ϑ with these legs.
    pub(in crate::amplitude) fn is_collinear(&self, legs: [Leg; 2]) -> bool {
        let [a, b] = legs.map(|leg| self.states.of_leg[&leg]);
        self.found.collinear.contains(&[a.min(b), a.max(b)])
    }

    /// Whether some process has the vertex of these legs, or its conjugate.
    pub(in crate::amplitude) fn has_vertex(&self, legs: &[Leg]) -> bool {
        self.found.vertices.contains(
            &legs
                .iter()
                .map(|leg| self.found.tree.representative(self.states.of_leg[leg]))
                .sorted()
                .collect_vec(),
        )
    }
}
