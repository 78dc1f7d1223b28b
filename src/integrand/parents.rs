//! The processes of the parents, compiled, and which processes of ϑ need a parent.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Projection, Weights};
use crate::algebra::{Evaluation, Poly, Program, Register};
use crate::amplitude::numeric::{RulePoint, RuleRegisters, RuleValues};
use crate::amplitude::parents::ParentProcesses;
use crate::amplitude::tree::{Crossing, TreeProcess, TreeProcesses};
use crate::model::Splitting;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledParents {
    pub processes: Arc<ParentProcesses>,
    /// For each parent, the first one with its mass. The 1 ↔ 2 rate does not tell such parents apart.
    pub first_of_mass: Vec<usize>,
    /// Together they are the whole rate of ϑ. The first has no parent.
    pub groups: Vec<ProcessGroup>,
    program: Program,
    rules: RuleRegisters,
    /// It is run at many scales, and so has nothing but the attractions of each parent.
    of_attractions: Program,
    attractions: Vec<Vec<Register>>,
}

/// The processes that make ϑ with the same parents as their legs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProcessGroup {
    pub legs: ParentLegs,
    /// 1 for these processes, and 0 for all others.
    pub weights: Weights,
}

/// Each list is sorted, and has the first parent of each mass.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ParentLegs {
    pub incoming: Vec<usize>,
    pub outgoing: Vec<usize>,
}

impl CompiledParents {
    /// `None` if the projection has no parent that is tracked. `names` are those of all parameters, in order.
    pub(super) fn new(projection: &Projection, names: &[String]) -> Option<Self> {
        let processes = projection.parents.as_ref()?;
        let particles = &processes.rules.particles;
        let mut program = Program::new(names.to_vec());
        let mut of_attractions = Program::new(names.to_vec());
        let parents = processes.parents.iter();
        Some(Self {
            first_of_mass: parents
                .clone()
                .filter_map(|one| processes.with_mass(&particles[one.particle].mass_squared))
                .collect(),
            groups: groups(projection, processes),
            rules: RuleRegisters::new(&processes.rules, &mut program),
            attractions: parents
                .map(|one| one.attractions.iter().map(|one| of_attractions.compile(one)).collect())
                .collect(),
            processes: Arc::clone(processes),
            program,
            of_attractions,
        })
    }

    pub fn point(&self, parameters: &[f64]) -> RulePoint<'_> {
        let rules = &self.processes.rules;
        let mut values = RuleValues::default();
        let mut room = Vec::new();
        let mut evaluation =
            Evaluation::new(&self.program, parameters, &mut room, rules.is_precise);
        self.rules.fill(rules, parameters, &mut evaluation, &mut values);
        RulePoint { rules, names: self.program.inputs().into(), values: Cow::Owned(values) }
    }

    /// 4π α_Q of each representation of a pair of one parent.
    pub fn attractions(&self, parent: usize, parameters: &[f64]) -> Vec<f64> {
        let mut room = Vec::new();
        let mut evaluation = Evaluation::new(&self.of_attractions, parameters, &mut room, false);
        let registers = self.attractions[parent].iter();
        registers.map(|&register| evaluation.value(register, Poly::default)).collect()
    }
}

fn groups(projection: &Projection, parents: &ParentProcesses) -> Vec<ProcessGroup> {
    let tree = projection.tree.as_deref().expect("parents are found from the exact processes");
    let elements = &projection.elements;
    let of_processes = tree.processes.iter().map(|one| legs_of_process(tree, parents, one));
    let of_plasmons = tree.plasmons.iter().map(|_| ParentLegs::default());
    let of_tree = of_processes.chain(of_plasmons).collect_vec();
    let splittings = elements.splittings.known().iter();
    let of_vertices = splittings.map(|one| legs_of_vertex(parents, one)).collect_vec();
    let none = ParentLegs::default();
    let group = |legs: &ParentLegs| {
        let weight = |own: &ParentLegs| f64::from(own == legs);
        // A switch that belongs to no process is the κ in a thermal mass.
        let mut processes = vec![1.0; 1 + elements.vacuum.switches.len()];
        processes[0] = weight(&none);
        for (process, own) in tree.processes.iter().zip(&of_tree) {
            process.switch.inspect(|switch| processes[1 + switch] = weight(own));
        }
        let [vertices, tree] = [&of_vertices, &of_tree].map(|all| all.iter().map(weight).collect());
        ProcessGroup { legs: legs.clone(), weights: Weights { processes, vertices, tree } }
    };
    [&none].into_iter().chain(&of_vertices).chain(&of_tree).unique().map(group).collect()
}

fn legs_of_process(
    tree: &TreeProcesses,
    parents: &ParentProcesses,
    process: &TreeProcess,
) -> ParentLegs {
    let (_, others) = tree.diagrams[process.diagrams].incoming.split_last().expect("it has ϑ");
    let (first, last) = others.split_at(others.len() - 1);
    let (incoming, outgoing) = match process.crossing {
        Crossing::Scattering => (first, last),
        Crossing::Decay => (last, first),
        Crossing::Fusion => (others, &[][..]),
    };
    let is_parent =
        |&&leg: &&usize| parents.parents.iter().any(|one| one.particle == tree.representative(leg));
    let among = |legs: &[usize]| {
        let masses =
            legs.iter().filter(is_parent).map(|&leg| &tree.rules.particles[leg].mass_squared);
        masses.filter_map(|mass| parents.with_mass(mass)).sorted().collect()
    };
    ParentLegs { incoming: among(incoming), outgoing: among(outgoing) }
}

/// A parent at a vertex of the 1 ↔ 2 rate comes in: it decays, or makes ϑ in an inverse decay.
fn legs_of_vertex(parents: &ParentProcesses, vertex: &Splitting) -> ParentLegs {
    let of_bath = [&vertex.a, &vertex.b].into_iter().filter(|one| one.partner.is_none());
    let incoming = of_bath.filter_map(|one| parents.with_mass(&one.vacuum_squared));
    ParentLegs { incoming: incoming.sorted().collect(), outgoing: Vec::new() }
}
