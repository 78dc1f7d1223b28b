//! The tree-level processes with exact masses, with their masses and couplings compiled.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use bytemuck::cast_slice;
use itertools::{Itertools, izip};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::algebra::{Evaluation, Poly, Program, Register};
use crate::amplitude::numeric::{
    DecayDiagrams, Diagram, Diagrams, RulePoint, RuleRegisters, RuleValues,
};
use crate::amplitude::tree::{ThermalMassTerm, TreeProcesses};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledTree {
    pub processes: Arc<TreeProcesses>,
    /// See [`TreeProcesses::is_massless_but_for_produced`].
    pub is_massless_but_for_produced: bool,
    /// For each particle, whether a rate or a width depends on its mass.
    pub is_needed: Vec<bool>,
    /// For each of the diagrams of the processes.
    dependences: Vec<Dependence>,
    program: Program,
    masses_squared: Vec<Register>,
    rules: RuleRegisters,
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
    rules: RuleValues,
    /// For each particle, the sum over its decays into two, once that is asked for.
    widths: Vec<OnceLock<Option<f64>>>,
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
        let rules = RuleRegisters::new(&processes.rules, &mut program);
        let mut compile = |formula: &Poly| program.compile(formula);
        let particles = processes.rules.particles.iter().zip(&is_needed);
        let zero = Poly::ZERO;
        let masses_squared = particles
            .map(|(one, &is_needed)| compile(if is_needed { &one.mass_squared } else { &zero }))
            .collect();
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
            is_needed,
            program,
            masses_squared,
            rules,
            charges_squared,
        }
    }

    pub fn evaluate(&self, parameters: &[f64], values: &mut TreeValues) {
        if !values.masses.is_empty()
            && cast_slice::<_, u64>(parameters) == cast_slice::<_, u64>(&values.rules.parameters)
        {
            return;
        }
        let TreeProcesses { rules, species, plasmons, mixings, .. } = &*self.processes;
        let mut evaluation =
            Evaluation::new(&self.program, parameters, &mut values.registers, rules.is_precise);
        self.rules.fill(rules, parameters, &mut evaluation, &mut values.rules);
        let mut value =
            |&register: &Register, formula: &Poly| evaluation.value(register, || formula.clone());
        let masses = self.masses_squared.iter().zip(&rules.particles);
        refill(
            &mut values.masses,
            masses.map(|(register, one)| value(register, &one.mass_squared).sqrt()),
        );
        let charges = self.charges_squared.iter().zip(plasmons);
        refill(
            &mut values.charges_squared,
            charges.map(|(register, one)| value(register, &one.charge_squared)),
        );
        values.thermal_masses.resize_with(species.len(), Vec::new);
        values.mixings.resize_with(mixings.len(), Vec::new);
        let of_species = izip!(
            &mut values.thermal_masses,
            &self.thermal_masses,
            species.iter().map(|one| &one.thermal_mass)
        );
        let of_mixings =
            izip!(&mut values.mixings, &self.mixings, mixings.iter().map(|one| &one.element));
        for (values, registers, terms) in of_species.chain(of_mixings) {
            refill(
                values,
                registers
                    .iter()
                    .zip(terms)
                    .map(|(register, term)| value(register, &term.coefficient)),
            );
        }
        values.couplings.resize_with(rules.lorentz.len(), Vec::new);
        for (sizes, couplings) in values.couplings.iter_mut().zip(&values.rules.couplings) {
            refill(sizes, couplings.iter().map(Complex64::l1_norm));
        }
        refill(&mut values.widths, species.iter().map(|_| OnceLock::new()));
    }

    pub fn point<'p>(&'p self, values: &'p TreeValues) -> RulePoint<'p> {
        RulePoint {
            rules: &self.processes.rules,
            names: self.program.inputs().into(),
            values: Cow::Borrowed(&values.rules),
        }
    }

    /// The same with those parameters at 1 that only scale the |M|² of the diagrams with this position.
    pub fn unit_point<'p>(&'p self, diagrams: usize, values: &'p TreeValues) -> RulePoint<'p> {
        let mut point = self.point(values);
        let powers = &self.dependences[diagrams].powers;
        if !powers.is_empty() {
            let mut parameters = values.rules.parameters.clone();
            powers.iter().for_each(|&(parameter, _)| parameters[parameter] = 1.0);
            let mut room = Vec::new();
            let mut evaluation =
                Evaluation::new(&self.program, &parameters, &mut room, point.rules.is_precise);
            self.rules.fill(point.rules, &parameters, &mut evaluation, point.values.to_mut());
        }
        point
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

    /// The sum over the decays of a particle into two, in GeV; `None` if a coupling has no value.
    pub fn width_into_two(&self, values: &TreeValues, particle: usize) -> Option<f64> {
        *values.widths[particle].get_or_init(|| self.partial_width(values, particle, |_| true))
    }

    /// The same for some of them.
    pub fn partial_width(
        &self,
        values: &TreeValues,
        particle: usize,
        counts: impl Fn(&DecayDiagrams) -> bool,
    ) -> Option<f64> {
        let point = self.point(values);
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
            diagrams.masses(&processes.rules).flat_map(Poly::parameters).collect();
        let of_couplings: BTreeSet<String> =
            diagrams.couplings(&processes.rules).flat_map(Poly::parameters).collect();
        let used = names
            .iter()
            .enumerate()
            .filter(|(_, name)| of_masses.contains(*name) || of_couplings.contains(*name));
        let (powers, inputs) = used.partition_map(|(position, name)| {
            // Nothing runs in a broken phase.
            let may_scale = processes.broken.is_none() && !of_masses.contains(name);
            match may_scale.then(|| diagrams.degree(&processes.rules, &[name])).flatten() {
                Some(power) => itertools::Either::Left((position, power)),
                None => itertools::Either::Right(position),
            }
        });
        Self { powers, inputs }
    }
}

fn refill<T>(list: &mut Vec<T>, values: impl Iterator<Item = T>) {
    list.clear();
    list.extend(values);
}
