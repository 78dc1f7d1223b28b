//! Whether two processes are the same, as far as their diagrams show without any number.

use std::collections::HashMap;

use itertools::Itertools;
use smallvec::SmallVec;

use super::TreeProcesses;
use crate::amplitude::Channel;
use crate::amplitude::numeric::{Diagram, Diagrams};
use crate::model::{FeynmanRules, LorentzEntry, LorentzStructure, MAX_LEGS};

/// All that decides the value of a diagram, apart from its masses.
#[derive(PartialEq, Eq, Hash)]
struct DiagramKey {
    channel: Option<Channel>,
    /// The particle that it exchanges, if that has a mass.
    massive: Option<usize>,
    /// The class of each vertex, and the positions of its legs.
    vertices: SmallVec<[(usize, SmallVec<[usize; MAX_LEGS]>); 2]>,
    colour: Vec<[u64; 2]>,
}

pub struct Structures {
    /// For each term of the rules, the position of the first that has the same couplings and entries.
    classes: Vec<usize>,
    /// The positions of the diagrams so far.
    known: HashMap<Vec<DiagramKey>, Vec<usize>>,
    /// For each particle, itself or its antiparticle if it has a mass.
    massive: Vec<Option<usize>>,
}

impl Structures {
    pub fn new(rules: &FeynmanRules) -> Self {
        let entry = |one: &LorentzEntry| (one.legs, [one.value.re, one.value.im].map(f64::to_bits));
        let structure = |one: &LorentzStructure| {
            (one.coupling.clone(), one.entries.iter().map(entry).collect_vec())
        };
        let mut first = HashMap::new();
        let terms = rules.lorentz.iter().enumerate();
        let classes = terms.map(|(position, term)| {
            *first.entry(term.iter().map(structure).collect_vec()).or_insert(position)
        });
        let massive = rules.particles.iter().enumerate().map(|(particle, own)| {
            (!own.mass_squared.is_zero()).then(|| rules.representative(particle))
        });
        Self { classes: classes.collect(), known: HashMap::new(), massive: massive.collect() }
    }

    /// The position of known diagrams with the same vertices for which `is_alike` holds, or else `next`.
    pub fn position(
        &mut self,
        diagrams: &Diagrams,
        next: usize,
        is_alike: impl Fn(usize) -> bool,
    ) -> usize {
        let key = |diagram: &Diagram| DiagramKey {
            channel: diagram.exchange.as_ref().map(|line| line.channel),
            massive: diagram.exchange.as_ref().and_then(|line| self.massive[line.particle]),
            vertices: diagram
                .vertices()
                .map(|one| (self.classes[one.lorentz], one.positions.clone()))
                .collect(),
            colour: diagram.colour.iter().map(|one| [one.re, one.im].map(f64::to_bits)).collect(),
        };
        let known = self.known.entry(diagrams.all.iter().map(key).collect()).or_default();
        known.iter().copied().find(|&position| is_alike(position)).unwrap_or_else(|| {
            known.push(next);
            next
        })
    }
}

/// Whether two processes have the same masses, statistics, poles and open vertices at every point.
pub fn have_same_kinematics(tree: &TreeProcesses, first: &Diagrams, second: &Diagrams) -> bool {
    let are_alike = |a: usize, b: usize| {
        let [x, y] = [a, b].map(|particle| &tree.rules.particles[particle]);
        let has_own_width =
            !x.mass_squared.is_zero() && tree.representative(a) != tree.representative(b);
        !has_own_width
            && x.mass_squared == y.mass_squared
            && std::mem::discriminant(&x.form) == std::mem::discriminant(&y.form)
            && tree.species[a].role == tree.species[b].role
            && tree.species[a].kind == tree.species[b].kind
    };
    let poles = |diagrams: &Diagrams| {
        let lines = diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref());
        lines.map(|line| (line.channel, tree.representative(line.particle))).collect_vec()
    };
    let has_poles_of = |own: &Diagrams, other: &Diagrams| {
        poles(other).into_iter().all(|(channel, b)| {
            let is_screened_alike =
                |a: usize| tree.species[a].thermal_mass == tree.species[b].thermal_mass;
            poles(own)
                .into_iter()
                .any(|(known, a)| known == channel && are_alike(a, b) && is_screened_alike(a))
        })
    };
    first.incoming.iter().zip(&second.incoming).all(|(&a, &b)| are_alike(a, b))
        && has_poles_of(first, second)
        && has_poles_of(second, first)
}
