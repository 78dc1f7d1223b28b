//! The tree-level processes at one temperature: their thermal masses, and their join to the massless rate.
//!
//! Γ = h Γ_massless + (1 − h) Γ_exact for each process. If a thermal mass m screens one of its poles,
//! h = exp(−z²/m²) for its largest vacuum mass z.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::broken::{CONFINEMENT, check_oscillations};
use super::shape::{PoleKind, ProcessShape, Spectrum, Treatment};
use crate::amplitude::Channel;
use crate::amplitude::tree::{Crossing, SpeciesKind, ThermalMassTerm, TreeProcess, TreeProcesses};
use crate::integrand::{CompiledTree, TreeValues, VertexShape};
use crate::model::{FieldForm, Statistics};
use crate::rate::gas::{self, switch};
use crate::rate::{Failure, MASSES};

/// A mass changes a rate by about z², or by z for a boson of the bath. Below the first of these values
/// a process without a screened pole is massless, and from the second on it is exact.
const NEGLIGIBLE_MASS: [f64; 2] = [1e-6, 1e-5];
/// h is 1 below the first of these z²/m², and 0 above the second.
const RANGE_OF_JOIN: [f64; 2] = [1e-5, 36.0];
/// Mixing with a gauge boson matters once its m_∞ is above this share of M.
const MIXING_MASS_RATIO: f64 = 1.0 / 3.0;
/// Rounding changes a sum, or a mass over T, by less than this share.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct TreeState {
    pub(super) values: TreeValues,
    pub(super) spectrum: Spectrum,
    /// For each process. They are replaced when the spectrum changes.
    pub(super) shapes: Arc<Vec<ProcessShape>>,
    pub(super) processes: Vec<ProcessState>,
    /// m_∞²/T² of each plasmon.
    pub(super) plasmons: Vec<f64>,
    /// A gauge boson whose mixing with ϑ matters here.
    pub(super) mixing: Option<usize>,
    /// Whether every mass is negligible, so that the rate is the massless one.
    pub is_massless: bool,
    /// The integrals over the bath that this temperature has needed: what, of which z, and its value.
    known: Vec<(Screening, f64, f64)>,
    /// For each particle, the m²/T² that screens its exchange, once that has been needed.
    screenings: Vec<Option<f64>>,
}

#[derive(Clone, Debug, Default)]
pub struct ProcessState {
    /// 1 − h, or 0 if the process has no exact rate.
    pub exact_weight: f64,
    /// The factor on its massless form.
    pub massless_weight: f64,
    /// m²/T² of each pole that has a factor.
    pub thermal_squared: SmallVec<[f64; 3]>,
}

/// How the mass of a scatterer lessens its part in a thermal mass.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Screening {
    /// By κ.
    Switch,
    Debye(Statistics),
    Asymptotic(Statistics),
}

/// What the functions below need of one point.
#[derive(Clone, Copy)]
struct Conditions<'c> {
    tree: &'c CompiledTree,
    temperature: f64,
    switch_factor: f64,
}

impl TreeState {
    /// The vacuum masses must have been checked. See [`Spectrum::out_of_reach`].
    pub fn update(
        &mut self,
        tree: &CompiledTree,
        parameters: &[f64],
        temperature: f64,
        switch_factor: f64,
        out_of_reach: Option<f64>,
    ) -> Result<(), Failure> {
        let conditions = Conditions { tree, temperature, switch_factor };
        tree.evaluate(parameters, &mut self.values);
        self.known.clear();
        self.screenings.clear();
        self.screenings.resize(tree.processes.species.len(), None);
        let is_broken = tree.processes.broken.is_some();
        self.update_shapes(tree, is_broken && temperature < CONFINEMENT, out_of_reach)?;
        let shapes = Arc::clone(&self.shapes);
        if is_broken {
            check_oscillations(&tree.processes, &shapes, &self.values.couplings, temperature)?;
        }
        self.processes.clear();
        for (process, shape) in tree.processes.processes.iter().zip(&*shapes) {
            let state = self.process_state(conditions, process, shape)?;
            self.processes.push(state);
        }
        self.plasmons.clear();
        for plasmon in &tree.processes.plasmons {
            let squared = self.thermal_mass(conditions, plasmon.boson, Screening::Asymptotic);
            self.plasmons.push(squared);
        }
        self.mixing = self.mixing_boson(conditions);
        if self.mixing.is_some() && !self.has_open_vertex(tree) {
            return Err(Failure::ResonantConversion);
        }
        let produced = self.spectrum.masses[tree.processes.produced] / temperature;
        let is_massless = |(shape, state): (&ProcessShape, &ProcessState)| {
            shape.crossing != Crossing::Scattering || state.exact_weight == 0.0
        };
        self.is_massless = tree.is_massless_but_for_produced
            && produced * produced < NEGLIGIBLE_MASS[0]
            && shapes.iter().zip(&self.processes).all(is_massless);
        if !self.is_massless {
            self.switch_off_the_others(conditions, &shapes);
        }
        Ok(())
    }

    /// Gives κ to each massless process that has no exact rate.
    fn switch_off_the_others(&mut self, conditions: Conditions<'_>, shapes: &[ProcessShape]) {
        for (number, (process, shape)) in
            conditions.tree.processes.processes.iter().zip(shapes).enumerate()
        {
            if shape.treatment != Treatment::Exact && process.switch.is_some() {
                let heaviest = shape.heaviest / conditions.temperature;
                self.processes[number].massless_weight =
                    self.suppression(conditions, Screening::Switch, heaviest);
            }
        }
    }

    fn update_shapes(
        &mut self,
        tree: &CompiledTree,
        is_confined: bool,
        out_of_reach: Option<f64>,
    ) -> Result<(), Failure> {
        let processes = &*tree.processes;
        let TreeValues { masses, couplings, .. } = &self.values;
        if !couplings.iter().flatten().all(|size| size.is_finite()) {
            return Err(Failure::Singular);
        }
        let has_coupling = couplings.iter().map(|term| term.iter().any(|&size| size != 0.0));
        if self.spectrum.masses == *masses
            && self.spectrum.is_confined == is_confined
            && self.spectrum.out_of_reach == out_of_reach
            && has_coupling.clone().eq(self.spectrum.has_coupling.iter().copied())
        {
            return Ok(());
        }
        for (particle, &mass) in masses.iter().enumerate() {
            if mass.is_nan() {
                return Err(Failure::NegativeMass { particle });
            }
            if mass == 0.0
                && tree.is_needed[particle]
                && processes.rules.particles[particle].is_proca()
            {
                return Err(Failure::MasslessProca { particle });
            }
        }
        self.spectrum = Spectrum {
            masses: masses.clone(),
            has_coupling: has_coupling.collect(),
            is_confined,
            out_of_reach,
        };
        let shape = |process| ProcessShape::new(processes, process, &self.spectrum);
        self.shapes = Arc::new(processes.processes.iter().map(shape).collect());
        Ok(())
    }

    fn process_state(
        &mut self,
        conditions: Conditions<'_>,
        process: &TreeProcess,
        shape: &ProcessShape,
    ) -> Result<ProcessState, Failure> {
        let Conditions { tree, temperature, .. } = conditions;
        let heaviest = shape.heaviest / temperature;
        let mut state = ProcessState::default();
        if !shape.treatment.has_exact_rate() {
            return Ok(state);
        }
        let mut largest_screening: Option<f64> = None;
        let mut has_resonance_outside_bath = false;
        for pole in &shape.poles {
            let squared = if pole.kind == PoleKind::Plain {
                0.0
            } else {
                self.screening(conditions, pole.particle)
            };
            // The thermal mass of a heavy scalar may be negative, and then screens nothing.
            if squared.is_nan() || squared < -(pole.mass / temperature).powi(2) {
                return Err(Failure::ExchangedMass { particle: pole.particle, squared });
            }
            if (pole.kind == PoleKind::Screened || shape.has_cubic_portal) && squared > 0.0 {
                largest_screening = Some(squared.max(largest_screening.unwrap_or(0.0)));
            }
            if shape.is_outside_resonance(&tree.processes, pole) {
                if shape.crossing == Crossing::Scattering && pole.channel != Channel::S {
                    return Err(Failure::AbsorbedMediator { particle: pole.particle });
                }
                has_resonance_outside_bath = true;
            }
            state.thermal_squared.push(squared.max(MASSES.start().powi(2)));
        }
        let mut massless = 0.0;
        if process.has_massless_limit && !has_resonance_outside_bath {
            massless = match largest_screening {
                Some(screening) => join(heaviest * heaviest / screening),
                None => lightness((heaviest * heaviest).max(shape.heaviest_boson / temperature)),
            };
        }
        // The massless rate of a cubic coupling is its 1 ↔ 2 rate alone.
        if let Some(screening) = largest_screening
            && shape.has_cubic_portal
            && shape.crossing == Crossing::Scattering
            && tree.processes.is_renormalisable
            && !has_resonance_outside_bath
        {
            massless = join(heaviest * heaviest / screening);
        }
        state.exact_weight = 1.0 - massless;
        state.massless_weight = massless;
        if let Treatment::ScreenedVertex(pole) = shape.treatment {
            let parent = shape.parent_at(pole) / temperature;
            state.exact_weight =
                largest_screening.map_or(0.0, |screening| join(parent * parent / screening));
        }
        if massless > 0.0
            && largest_screening.is_some()
            && tree.processes.is_renormalisable
            && !tree.is_massless_but_for_produced
        {
            state.massless_weight *= self.suppression(conditions, Screening::Switch, heaviest);
        }
        Ok(state)
    }

    /// m_D²/T² of a vector, and m_∞²/T² of any other particle.
    fn screening(&mut self, conditions: Conditions<'_>, particle: usize) -> f64 {
        let squared = self.screenings[particle].unwrap_or_else(|| {
            match conditions.tree.processes.rules.particles[particle].form {
                FieldForm::Vector => {
                    2.0 * self.thermal_mass(conditions, particle, Screening::Debye)
                }
                _ => self.thermal_mass(conditions, particle, |_| Screening::Switch),
            }
        });
        *self.screenings[particle].insert(squared)
    }

    /// The m_∞²/T² of a particle, with each scatterer suppressed in the given way.
    fn thermal_mass(
        &mut self,
        conditions: Conditions<'_>,
        particle: usize,
        how: fn(Statistics) -> Screening,
    ) -> f64 {
        let terms = &conditions.tree.processes.species[particle].thermal_mass;
        let term = |(number, term)| {
            self.values.thermal_masses[particle][number]
                * self.of_scatterer(conditions, particle, term, how)
        };
        terms.iter().enumerate().map(term).sum()
    }

    /// Confinement hides a coloured scatterer from a `particle` without colour.
    fn of_scatterer(
        &mut self,
        conditions: Conditions<'_>,
        particle: usize,
        term: &ThermalMassTerm,
        how: fn(Statistics) -> Screening,
    ) -> f64 {
        let is_coloured =
            |one: usize| conditions.tree.processes.species[one].kind == SpeciesKind::Coloured;
        if self.spectrum.is_confined && is_coloured(term.scatterer) && !is_coloured(particle) {
            return 0.0;
        }
        let statistics = conditions.tree.processes.rules.particles[term.scatterer].statistics();
        self.suppression(
            conditions,
            how(statistics),
            self.spectrum.masses[term.scatterer] / conditions.temperature,
        )
    }

    fn suppression(&mut self, conditions: Conditions<'_>, how: Screening, z: f64) -> f64 {
        if let Some(&(.., value)) =
            self.known.iter().find(|&&(own, own_z, _)| (own, own_z) == (how, z))
        {
            return value;
        }
        let value = match how {
            Screening::Switch => switch(z, conditions.switch_factor),
            Screening::Debye(statistics) => gas::susceptibility(statistics, z),
            Screening::Asymptotic(statistics) => gas::mean_inverse_energy(statistics, z),
        };
        self.known.push((how, z, value));
        value
    }

    fn mixing_boson(&mut self, conditions: Conditions<'_>) -> Option<usize> {
        let processes = &conditions.tree.processes;
        let least =
            MIXING_MASS_RATIO * self.spectrum.masses[processes.produced] / conditions.temperature;
        for (number, mixing) in processes.mixings.iter().enumerate() {
            let [mut sum, mut size] = [0.0; 2];
            for (place, term) in mixing.element.iter().enumerate() {
                let value = self.values.mixings[number][place]
                    * self.of_scatterer(conditions, mixing.boson, term, Screening::Asymptotic);
                sum += value;
                size += value.abs();
            }
            if sum.abs() > ROUNDING * size
                && self.thermal_mass(conditions, mixing.boson, Screening::Asymptotic)
                    > least * least
            {
                return Some(mixing.boson);
            }
        }
        None
    }

    fn has_open_vertex(&self, tree: &CompiledTree) -> bool {
        let mut all = tree.processes.processes.iter().zip(&*self.shapes);
        all.any(|(process, shape)| tree.processes.has_three_legs(process) && shape.is_allowed())
    }

    /// Sets the values of the switches that are weights of processes.
    pub fn write_weights(&self, tree: &CompiledTree, switches: &mut [f64]) {
        for (process, state) in tree.processes.processes.iter().zip(&self.processes) {
            if let Some(switch) = process.switch {
                switches[switch] = if self.is_massless { 1.0 } else { state.massless_weight };
            }
        }
    }

    /// The decays that the vacuum masses allow at a vertex of the 1 ↔ 2 rate, and at others with its masses.
    pub fn name_of_vertex(
        &self,
        tree: &TreeProcesses,
        vertex: &VertexShape,
        temperature: f64,
    ) -> String {
        let in_order = |a: f64, b: f64| [a.min(b), a.max(b)];
        let own = in_order(vertex.a.vacuum_squared.sqrt(), vertex.b.vacuum_squared.sqrt());
        let has_these_masses = |shape: &ProcessShape| {
            let masses = in_order(shape.masses[0], shape.masses[2]).map(|mass| mass / temperature);
            masses.into_iter().zip(own).all(|(mass, own)| (mass - own).abs() <= ROUNDING * own)
        };
        let all = tree.processes.iter().zip(&*self.shapes);
        let open = all.filter(|(process, shape)| {
            process.is_collinear && shape.is_allowed() && has_these_masses(shape)
        });
        let names =
            open.flat_map(|(process, _)| &process.members).map(|member| &member.name).join(", ");
        if names.is_empty() { "1 <-> 2 in the plasma".to_owned() } else { names }
    }
}

/// h, for z²/m².
fn join(ratio: f64) -> f64 {
    match ratio {
        _ if ratio < RANGE_OF_JOIN[0] => 1.0,
        _ if ratio > RANGE_OF_JOIN[1] => 0.0,
        _ => (-ratio).exp(),
    }
}

/// The weight of the massless form, for the relative change that the masses make.
fn lightness(change: f64) -> f64 {
    let [low, high] = NEGLIGIBLE_MASS;
    ((high - change) / (high - low)).clamp(0.0, 1.0)
}
