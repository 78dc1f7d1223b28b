//! The tree-level processes with exact masses, with their masses and couplings compiled.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::algebra::{Poly, Program, Register};
use crate::amplitude::numeric::{DecayDiagrams, Diagram, Diagrams, RulePoint};
use crate::amplitude::tree::{ThermalMassTerm, TreeProcesses};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledTree {
    pub processes: Arc<TreeProcesses>,
    /// See [`TreeProcesses::is_massless_but_for_produced`].
    pub is_massless_but_for_produced: bool,
    /// For each particle, whether a rate or a width depends on its mass.
    pub is_needed: Vec<bool>,
    /// Those of all parameters, in order.
    names: Vec<String>,
    /// For each of the diagrams of the processes.
    dependences: Vec<Dependence>,
    program: Program,
    masses_squared: Vec<Register>,
    /// The real and the imaginary part of the coupling of each structure of each term.
    couplings: Vec<Vec<[Register; 2]>>,
    thermal_masses: Vec<Vec<Register>>,
    mixings: Vec<Vec<Register>>,
    charges_squared: Vec<Register>,
}

/// How an |M|² depends on the parameters.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Dependence {
    /// The positions of those of which it is a power, with that power. It is computed with these at 1, so
    /// that one calculation serves while they run.
    powers: Vec<(usize, i32)>,
    /// The positions of the others.
    inputs: Vec<usize>,
}

/// The numbers of the processes at one choice of the parameters.
#[derive(Clone, Debug, Default)]
pub struct TreeValues {
    /// Of each particle, in GeV. It is NaN if its square is negative, and 0 if it is not needed.
    pub masses: Vec<f64>,
    /// The size of the coupling of each structure of each term.
    pub couplings: Vec<Vec<f64>>,
    /// The coefficient of each term of each particle's thermal mass, and of each mixing.
    pub thermal_masses: Vec<Vec<f64>>,
    pub mixings: Vec<Vec<f64>>,
    /// Of each plasmon.
    pub charges_squared: Vec<f64>,
    /// Kept from point to point, to save an allocation.
    registers: Vec<f64>,
}

impl CompiledTree {
    /// `names` are those of all parameters, in order.
    pub(super) fn new(processes: &Arc<TreeProcesses>, names: &[String]) -> Self {
        let mut is_needed = vec![false; processes.rules.particles.len()];
        let diagrams =
            processes.diagrams.iter().chain(processes.decays.iter().map(|decay| &decay.diagrams));
        let at_vertices = diagrams
            .flat_map(|one| &one.all)
            .flat_map(Diagram::vertices)
            .flat_map(|one| one.particles.clone());
        let terms = processes.species.iter().flat_map(|species| &species.thermal_mass);
        let terms = terms.chain(processes.mixings.iter().flat_map(|mixing| &mixing.element));
        for particle in
            at_vertices.chain(terms.map(|term| term.scatterer)).chain([processes.produced])
        {
            is_needed[particle] = true;
            is_needed[processes.rules.antiparticle(particle)] = true;
        }
        let mut program = Program::new(names.to_vec());
        let mut compile = |formula: &Poly| program.compile(formula);
        let particles = processes.rules.particles.iter().zip(&is_needed);
        let zero = Poly::ZERO;
        let masses_squared = particles
            .map(|(one, &is_needed)| compile(if is_needed { &one.mass_squared } else { &zero }))
            .collect();
        let mut couplings = Vec::new();
        for term in &processes.rules.lorentz {
            couplings.push(
                term.iter()
                    .map(|one| <[Poly; 2]>::from(one.coupling.parts()).map(|part| compile(&part)))
                    .collect(),
            );
        }
        let charges_squared =
            processes.plasmons.iter().map(|one| compile(&one.charge_squared)).collect();
        let mut of_terms = |terms: &[ThermalMassTerm]| {
            terms.iter().map(|term| compile(&term.coefficient)).collect()
        };
        Self {
            thermal_masses: processes
                .species
                .iter()
                .map(|species| of_terms(&species.thermal_mass))
                .collect(),
            mixings: processes.mixings.iter().map(|mixing| of_terms(&mixing.element)).collect(),
            dependences: processes
                .diagrams
                .iter()
                .map(|diagrams| Dependence::new(processes, diagrams, names))
                .collect(),
            is_massless_but_for_produced: processes.is_massless_but_for_produced(),
            processes: Arc::clone(processes),
            names: names.to_vec(),
            is_needed,
            program,
            masses_squared,
            couplings,
            charges_squared,
        }
    }

    pub fn evaluate(&self, parameters: &[f64], values: &mut TreeValues) {
        let registers = &mut values.registers;
        if !self.program.run(parameters, registers) {
            *registers =
                self.program.run_wide(parameters).iter().map(|wide| wide.to_f64()).collect();
        }
        let value = |&Register(place): &Register| registers[place];
        refill(&mut values.masses, &self.masses_squared, |squared| value(squared).sqrt());
        refill(&mut values.charges_squared, &self.charges_squared, value);
        refill_all(&mut values.couplings, &self.couplings, |[real, imaginary]| {
            value(real).abs() + value(imaginary).abs()
        });
        refill_all(&mut values.thermal_masses, &self.thermal_masses, value);
        refill_all(&mut values.mixings, &self.mixings, value);
    }

    pub fn point(&self, parameters: &[f64]) -> RulePoint<'_> {
        RulePoint::new(
            &self.processes.rules,
            self.names.iter().cloned().zip(parameters.iter().copied()).collect(),
        )
    }

    /// The same with those parameters at 1 that only scale the |M|² of the diagrams with this position.
    pub fn unit_point(&self, diagrams: usize, parameters: &[f64]) -> RulePoint<'_> {
        let mut parameters = parameters.to_vec();
        self.dependences[diagrams]
            .powers
            .iter()
            .for_each(|&(parameter, _)| parameters[parameter] = 1.0);
        self.point(&parameters)
    }

    /// That |M|² over its value at the unit point.
    pub fn scaling(&self, diagrams: usize, parameters: &[f64]) -> f64 {
        self.dependences[diagrams]
            .powers
            .iter()
            .map(|&(parameter, power)| parameters[parameter].powi(power))
            .product()
    }

    /// The values on which it depends at the unit point.
    pub fn inputs(&self, diagrams: usize, parameters: &[f64]) -> impl Iterator<Item = f64> + Clone {
        self.dependences[diagrams].inputs.iter().map(|&parameter| parameters[parameter])
    }

    /// The sum over some of the decays of a particle into two, in GeV; `None` if a coupling has no value.
    pub fn width_into_two(
        &self,
        parameters: &[f64],
        particle: usize,
        counts: impl Fn(&DecayDiagrams) -> bool,
    ) -> Option<f64> {
        let point = self.point(parameters);
        let own = self
            .processes
            .decays
            .iter()
            .filter(|decay| decay.parent == particle && decay.products.len() == 2);
        own.filter(|decay| counts(decay)).map(|decay| decay.width_into_two(&point).ok()).sum()
    }
}

impl Dependence {
    fn new(processes: &TreeProcesses, diagrams: &Diagrams, names: &[String]) -> Self {
        let of_masses: BTreeSet<String> =
            processes.masses_in(diagrams).flat_map(Poly::parameters).collect();
        let of_couplings: BTreeSet<String> =
            processes.couplings_in(diagrams).flat_map(Poly::parameters).collect();
        let used = names
            .iter()
            .enumerate()
            .filter(|(_, name)| of_masses.contains(*name) || of_couplings.contains(*name));
        let (powers, inputs) = used.partition_map(|(position, name)| {
            match processes.degree_in(diagrams, &[name]).filter(|_| !of_masses.contains(name)) {
                Some(power) => itertools::Either::Left((position, power)),
                None => itertools::Either::Right(position),
            }
        });
        Self { powers, inputs }
    }
}

fn refill<T>(values: &mut Vec<f64>, registers: &[T], value: impl Fn(&T) -> f64) {
    values.clear();
    values.extend(registers.iter().map(value));
}

fn refill_all<T>(lists: &mut Vec<Vec<f64>>, registers: &[Vec<T>], value: impl Fn(&T) -> f64) {
    lists.resize_with(registers.len(), Vec::new);
    lists
        .iter_mut()
        .zip(registers)
        .for_each(|(values, registers)| refill(values, registers, &value));
}
