//! The tree-level rates as a contribution.

use std::sync::Arc;

use super::fallback::Cubature;
use super::plasmon::PlasmonDecay;
use super::row::TreeRow;
use super::shape::{PoleKind, ProcessShape, Treatment};
use crate::amplitude::numeric::{DecayDiagrams, PartialWidth};
use crate::amplitude::tree::{
    Crossing, TreeProcess, TreeProcesses, highest_power, typical_amplitude,
};
use crate::integrand::{CompiledModel, CompiledTree, FeebleScale};
use crate::rate::contribution::{Contribution, ContributionRow, CubatureAtMomentum, PowerLaw};
use crate::rate::{Accuracy, Part, PlasmaState, ProductionChannel};

/// A third particle makes the yield of a process about this much smaller than that of a decay.
const PHASE_SPACE: f64 = 0.02;

pub struct Tree {
    pub(super) model: Arc<CompiledModel>,
}

impl Tree {
    /// The model must have exact kinematics.
    pub fn new(model: &Arc<CompiledModel>) -> Self {
        Self { model: Arc::clone(model) }
    }

    pub(super) fn compiled(&self) -> &CompiledTree {
        self.model.tree.as_ref().expect("the model has exact kinematics")
    }

    pub(super) fn processes(&self) -> &TreeProcesses {
        &self.compiled().processes
    }

    /// The sum over some of a particle's decays into two, in GeV.
    pub(super) fn width_into_two(
        &self,
        state: &PlasmaState,
        particle: usize,
        counts: impl Fn(&DecayDiagrams) -> bool,
    ) -> Option<f64> {
        self.compiled().width_into_two(&state.parameters, particle, counts)
    }

    pub(super) fn plasmon_decay(&self, state: &PlasmaState, number: usize) -> PlasmonDecay {
        let tree = self.processes();
        PlasmonDecay {
            boson_squared: state.tree.plasmons[number],
            produced: state.tree.spectrum.masses[tree.produced] / state.temperature,
            statistics: self.model.basis.produced,
            partner_sign: tree.sign_of(tree.produced),
        }
    }

    pub(super) fn plasmon_name(&self, number: usize) -> String {
        let tree = self.processes();
        let [boson, partner] =
            [tree.plasmons[number].boson, tree.rules.antiparticle(tree.produced)];
        format!("{} -> {} {}", tree.name(boson), tree.name(partner), tree.name(tree.produced))
    }

    /// Its squared coupling at an energy, in GeV, without a dimension.
    fn strength(
        &self,
        state: &PlasmaState,
        process: &TreeProcess,
        shape: &ProcessShape,
        energy: f64,
    ) -> f64 {
        let tree = self.processes();
        let of_diagram = |&position: &usize| {
            let diagram = &tree.diagrams[process.diagrams].all[position];
            let mass = diagram
                .exchange
                .as_ref()
                .map_or(0.0, |line| state.tree.spectrum.masses[line.particle]);
            typical_amplitude(&tree.rules, diagram, energy, mass, |term, structure| {
                state.tree.values.couplings[term][structure]
            })
        };
        let amplitude: f64 = shape.diagrams.iter().map(of_diagram).sum();
        let squared = if tree.has_three_legs(process) {
            (amplitude / energy).powi(2)
        } else {
            amplitude * amplitude * PHASE_SPACE
        };
        squared.clamp(f64::MIN_POSITIVE, f64::MAX)
    }
}

impl Contribution for Tree {
    fn parts(&self) -> Vec<Part> {
        let tree = self.processes();
        let has_decay = |process: &TreeProcess| {
            process.crossing != Crossing::Scattering && !process.is_collinear
        };
        let has_decay = tree.processes.iter().any(has_decay) || !tree.plasmons.is_empty();
        has_decay.then_some(Part::Decay).into_iter().chain([Part::Scattering]).collect()
    }

    fn row<'c>(&'c self, momenta: &[f64], accuracy: Accuracy) -> Box<dyn ContributionRow + 'c> {
        Box::new(TreeRow::new(self, momenta, accuracy))
    }

    fn cubature(&self, k: f64) -> Option<Box<dyn CubatureAtMomentum>> {
        Some(Box::new(Cubature::new(self, k)))
    }

    fn power_of_temperature(&self) -> i32 {
        let tree = self.processes();
        let power = |process: &TreeProcess| {
            let diagrams = &tree.diagrams[process.diagrams];
            let of_couplings = diagrams
                .all
                .iter()
                .map(|diagram| highest_power(&tree.rules, diagram))
                .max()
                .unwrap_or(0);
            let vectors = diagrams.all.iter().map(|diagram| {
                diagram
                    .vertices()
                    .flat_map(|vertex| &vertex.particles)
                    .filter(|&&one| tree.rules.particles[one].is_proca())
                    .count()
            });
            let longitudinal =
                if process.switch.is_some() { 0 } else { vectors.max().unwrap_or(0) as i32 };
            2 * (of_couplings + longitudinal) - 1
        };
        tree.processes
            .iter()
            .filter(|one| one.crossing == Crossing::Scattering)
            .map(power)
            .fold(-1, i32::max)
    }

    /// Each process that has an exact rate, each resonance outside the bath, and each plasmon.
    fn channels(&self, state: &PlasmaState) -> Vec<ProductionChannel> {
        let tree = self.processes();
        let mut channels = Vec::new();
        let exact = tree
            .processes
            .iter()
            .zip(&*state.tree.shapes)
            .filter(|(_, shape)| shape.treatment == Treatment::Exact);
        for (process, shape) in exact {
            let at = |threshold: f64, energy: f64| ProductionChannel {
                strength: self.strength(state, process, shape, energy),
                heaviest: threshold / state.temperature,
                is_open: true,
                is_open_in_vacuum: true,
                power_law: None,
            };
            let threshold = shape.threshold();
            let energy =
                [threshold, shape.heaviest, state.temperature].into_iter().find(|&one| one > 0.0);
            let falls = threshold == 0.0 && shape.heaviest > 0.0 && shape.lowest_power > 0;
            let power_law =
                falls.then(|| PowerLaw { mass: shape.heaviest, power: 2 * shape.lowest_power - 1 });
            channels.push(ProductionChannel {
                power_law,
                ..at(threshold, energy.expect("T is positive"))
            });
            let resonances = shape
                .poles
                .iter()
                .filter(|pole| pole.kind == PoleKind::Inside && !tree.is_in_bath(pole.particle));
            channels.extend(
                resonances.map(|pole| at(pole.mass.max(threshold), pole.mass.max(threshold))),
            );
        }
        for (number, &strength) in state.tree.values.charges_squared.iter().enumerate() {
            let decay = self.plasmon_decay(state, number);
            // It closes before any mass suppresses it, unless ϑ has none.
            let scatterers = tree.species[tree.plasmons[number].boson].thermal_mass.iter();
            let lightest =
                scatterers.map(|term| state.tree.spectrum.masses[term.scatterer]).reduce(f64::min);
            let heaviest = (2.0 * decay.produced).max(lightest.unwrap_or(0.0) / state.temperature);
            let strength = if lightest.is_some() { strength } else { 0.0 };
            channels.push(ProductionChannel {
                strength,
                heaviest,
                is_open: decay.is_open(),
                is_open_in_vacuum: true,
                power_law: None,
            });
        }
        channels
    }

    /// All of it, also at the vertices of the 1 ↔ 2 rate. A channel that `widths` skips is left out.
    fn vacuum_width(&self, state: &PlasmaState) -> f64 {
        let tree = self.processes();
        let point = self.compiled().point(&state.parameters);
        let of_exchanged = |particle| {
            Ok(self.width_into_two(state, tree.representative(particle), |_| true).unwrap_or(0.0))
        };
        let width = |decay: &DecayDiagrams| match decay.width(&point, of_exchanged) {
            Ok(PartialWidth::Known(width)) => width,
            Ok(PartialWidth::NeedsWidthOf(_) | PartialWidth::NotConverged) => 0.0,
            Err(_) => f64::NAN,
        };
        tree.decays.iter().filter(|decay| decay.parent == tree.produced).map(width).sum::<f64>()
            / state.temperature
    }

    /// The model has only such couplings as scale these rates too.
    fn scales_with(&self, _: &FeebleScale) -> bool {
        true
    }
}
