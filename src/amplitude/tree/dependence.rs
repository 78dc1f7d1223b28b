//! How the amplitudes depend on the parameters and on the energy.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Crossing, Role, TreeProcesses};
use crate::algebra::Poly;
use crate::amplitude::numeric::{Diagram, Diagrams, PlacedVertex};
use crate::model::{FeynmanRules, LorentzStructure};

/// The order of magnitude of a diagram at an energy, from its couplings and its dimension.
///
/// `mass` is that of its internal line, and `coupling` gives the size of one structure of one term.
pub fn typical_amplitude(
    rules: &FeynmanRules,
    diagram: &Diagram,
    energy: f64,
    mass: f64,
    coupling: impl Fn(usize, usize) -> f64,
) -> f64 {
    let couplings =
        diagram.vertices().map(|vertex| dimensionless_coupling(rules, vertex, energy, &coupling));
    let legs: usize = diagram.vertices().map(|vertex| vertex.particles.len()).sum();
    let propagator = (energy.hypot(mass) / energy).powi(power_of_propagator(rules, diagram));
    couplings.product::<f64>() * propagator * if legs == 3 { energy } else { 1.0 }
}

/// The size of a vertex, in units of an energy.
pub fn dimensionless_coupling(
    rules: &FeynmanRules,
    vertex: &PlacedVertex,
    energy: f64,
    coupling: impl Fn(usize, usize) -> f64,
) -> f64 {
    let fermions =
        vertex.particles.iter().filter(|&&one| rules.particles[one].is_fermion()).count();
    let of_fields = (vertex.particles.len() + fermions / 2) as i32 - 4;
    let of_structure = |(number, structure): (usize, &LorentzStructure)| {
        let size = structure
            .entries
            .first()
            .map_or(0.0, |one| one.value.norm() * energy.powi(of_fields + one.derivatives()));
        coupling(vertex.lorentz, number) * size
    };
    rules.lorentz[vertex.lorentz].iter().enumerate().map(of_structure).sum()
}

/// The lowest power of the energy in a diagram, at energies above the masses of its legs. An internal
/// line that `is_heavy` is a constant.
pub fn lowest_power(rules: &FeynmanRules, diagram: &Diagram, is_heavy: bool) -> i32 {
    let fewest = |vertex: &PlacedVertex| derivatives(rules, vertex).min().unwrap_or(0);
    let propagator = if is_heavy { 0 } else { power_of_propagator(rules, diagram) };
    diagram.vertices().map(fewest).sum::<i32>() + propagator + spinor_pairs(rules, diagram)
}

/// The highest, far above all masses. It does not count the growth of longitudinal vectors.
pub fn highest_power(rules: &FeynmanRules, diagram: &Diagram) -> i32 {
    let most = |vertex: &PlacedVertex| derivatives(rules, vertex).max().unwrap_or(0);
    diagram.vertices().map(most).sum::<i32>()
        + power_of_propagator(rules, diagram)
        + spinor_pairs(rules, diagram)
}

fn derivatives(rules: &FeynmanRules, vertex: &PlacedVertex) -> impl Iterator<Item = i32> {
    let structures = rules.lorentz[vertex.lorentz].iter().filter(|one| !one.entries.is_empty());
    structures.map(LorentzStructure::derivatives)
}

/// That of the operators in a vertex.
pub fn highest_dimension(rules: &FeynmanRules, vertex: &PlacedVertex) -> i32 {
    let fermions =
        vertex.particles.iter().filter(|&&one| rules.particles[one].is_fermion()).count();
    (vertex.particles.len() + fermions / 2) as i32 + derivatives(rules, vertex).max().unwrap_or(0)
}

/// Whether a vertex has a coupling with the dimension of a mass.
pub fn has_dimension_three(rules: &FeynmanRules, vertex: &PlacedVertex) -> bool {
    let are_bosons = vertex.particles.iter().all(|&one| !rules.particles[one].is_fermion());
    vertex.particles.len() == 3 && are_bosons && derivatives(rules, vertex).any(|count| count == 0)
}

fn power_of_propagator(rules: &FeynmanRules, diagram: &Diagram) -> i32 {
    match &diagram.exchange {
        None => 0,
        Some(line) if rules.particles[line.particle].is_fermion() => -1,
        Some(_) => -2,
    }
}

/// Half the number of its external fermions.
fn spinor_pairs(rules: &FeynmanRules, diagram: &Diagram) -> i32 {
    let is_fermion = |particle: usize| rules.particles[particle].is_fermion();
    let ends =
        diagram.vertices().flat_map(|vertex| &vertex.particles).filter(|&&one| is_fermion(one));
    ends.count() as i32 / 2
        - i32::from(diagram.exchange.as_ref().is_some_and(|line| is_fermion(line.particle)))
}

impl Diagrams {
    /// The formulas of the masses of its legs and its internal lines.
    pub fn masses<'r>(&'r self, rules: &'r FeynmanRules) -> impl Iterator<Item = &'r Poly> {
        let particles = self.all.iter().flat_map(Diagram::vertices).flat_map(|one| &one.particles);
        particles.unique().map(|&particle| rules.particles[particle].mass_formula())
    }

    pub fn couplings<'r>(&'r self, rules: &'r FeynmanRules) -> impl Iterator<Item = &'r Poly> {
        let terms = self.all.iter().flat_map(Diagram::vertices).map(|vertex| vertex.lorentz);
        terms.unique().flat_map(|term| &rules.lorentz[term]).map(|one| &one.coupling)
    }

    /// The degree of the square of each diagram in some parameters, if its couplings give it one.
    pub fn degrees(&self, rules: &FeynmanRules, names: &[&str]) -> Vec<Option<i32>> {
        let of_vertex = |vertex: &PlacedVertex| {
            let structures = rules.lorentz[vertex.lorentz].iter();
            structures.map(|one| one.coupling.degree_in(names)).all_equal_value().ok()?
        };
        let of_diagram = |diagram: &Diagram| diagram.vertices().map(of_vertex).sum::<Option<i32>>();
        self.all.iter().map(|diagram| Some(2 * of_diagram(diagram)?)).collect()
    }

    /// The same for |M|².
    pub fn degree(&self, rules: &FeynmanRules, names: &[&str]) -> Option<i32> {
        self.degrees(rules, names).into_iter().all_equal_value().ok()?
    }
}

impl TreeProcesses {
    /// Those of the processes, and of the width of ϑ.
    pub fn feeble_diagrams(&self) -> impl Iterator<Item = &Diagrams> {
        let decays = self.decays.iter().filter(|decay| decay.parent == self.produced);
        self.diagrams.iter().chain(decays.map(|decay| &decay.diagrams))
    }

    /// The parameters of the vacuum masses and the thermal masses.
    pub fn parameters_of_masses(&self) -> BTreeSet<String> {
        let masses = self.feeble_diagrams().flat_map(|diagrams| diagrams.masses(&self.rules));
        let terms = self.species.iter().flat_map(|species| &species.thermal_mass);
        let thermal = terms.flat_map(|term| {
            [&term.coefficient, &self.rules.particles[term.scatterer].mass_squared]
        });
        masses.chain(thermal).flat_map(Poly::parameters).collect()
    }

    /// Those of the widths of exchanged particles.
    pub fn parameters_of_widths(&self) -> BTreeSet<String> {
        let decays = self.decays.iter().filter(|decay| decay.parent != self.produced);
        let widths = decays.flat_map(|one| {
            one.diagrams.masses(&self.rules).chain(one.diagrams.couplings(&self.rules))
        });
        widths.flat_map(Poly::parameters).collect()
    }

    /// All that a rate or the width of ϑ depends on.
    pub fn parameters(&self) -> BTreeSet<String> {
        let couplings = self.feeble_diagrams().flat_map(|diagrams| diagrams.couplings(&self.rules));
        let charges = self.plasmons.iter().map(|plasmon| &plasmon.charge_squared);
        couplings
            .chain(charges)
            .flat_map(Poly::parameters)
            .chain(self.parameters_of_masses())
            .chain(self.parameters_of_widths())
            .collect()
    }

    /// Whether the rate is that of massless scattering at T far above the masses, with no mass in the bath.
    pub fn is_massless_but_for_produced(&self) -> bool {
        let mut scatterings =
            self.processes.iter().filter(|one| one.crossing == Crossing::Scattering);
        let mut particles = self.rules.particles.iter().zip(&self.species);
        scatterings.clone().next().is_some()
            && scatterings.all(|process| process.has_massless_limit)
            && self.plasmons.is_empty()
            && self.processes.iter().all(|process| !process.is_collinear)
            && particles.all(|(particle, species)| {
                species.role == Role::Feeble || particle.mass_squared.is_zero()
            })
    }
}
