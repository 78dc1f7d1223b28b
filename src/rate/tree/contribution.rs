//! The tree-level rates as a contribution.

use super::fallback::Cubature;
use super::model::Tree;
use super::row::TreeRow;
use super::shape::ProcessShape;
use crate::amplitude::numeric::{DecayDiagrams, PartialWidth};
use crate::amplitude::tree::{Crossing, TreeProcess, highest_power, typical_amplitude};
use crate::integrand::FeebleScale;
use crate::rate::contribution::{Contribution, ContributionRow, CubatureAtMomentum, PowerLaw};
use crate::rate::{Accuracy, Part, PlasmaState, ProductionChannel};

/// A third particle makes the yield of a process about this much smaller than that of a decay.
const PHASE_SPACE: f64 = 0.02;

impl Tree {
    /// The width of ϑ in GeV, also at the vertices of the 1 ↔ 2 rate. A channel that `widths` skips is left out.
    /// Above dimension 4 the rate need not follow ϑ to its decay, which is closed below the masses of hadrons and W.
    fn whole_width(&self, state: &PlasmaState) -> f64 {
        let tree = self.processes();
        let point = self.compiled().point(&state.tree.values);
        let mass = |particle: usize| {
            state.tree.spectrum.masses[particle].hypot(tree.species[particle].hidden_mass)
        };
        let is_open_today = |decay: &DecayDiagrams| {
            decay.products.iter().map(|&one| mass(one)).sum::<f64>() < mass(decay.parent)
        };
        let of_exchanged =
            |particle| self.width_into_two(state, tree.representative(particle)).unwrap_or(0.0);
        let width = |decay: &DecayDiagrams| match decay.width(&point, of_exchanged) {
            Ok(PartialWidth::Known(width)) => width,
            Ok(PartialWidth::NeedsWidthOf(_) | PartialWidth::NotConverged) => 0.0,
            Err(_) => f64::NAN,
        };
        tree.decays
            .iter()
            .filter(|decay| {
                decay.parent == tree.produced && (tree.is_renormalisable || is_open_today(decay))
            })
            .map(width)
            .sum::<f64>()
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
            let longitudinal = if process.switch.is_some() || tree.broken.is_some() {
                0
            } else {
                vectors.max().unwrap_or(0) as i32
            };
            2 * (of_couplings + longitudinal) - 1
        };
        // In a broken phase longitudinal vectors mostly cancel, but nothing assures that Γ/H falls.
        let least = if tree.broken.is_some() { 1 } else { -1 };
        tree.processes
            .iter()
            .filter(|one| one.crossing == Crossing::Scattering)
            .map(power)
            .fold(least, i32::max)
    }

    /// Each process that has an exact rate, each resonance outside the bath, and each plasmon.
    fn channels(&self, state: &PlasmaState) -> Vec<ProductionChannel> {
        let tree = self.processes();
        let mut channels = Vec::new();
        let exact = tree
            .processes
            .iter()
            .zip(&*state.tree.shapes)
            .filter(|(_, shape)| shape.treatment.has_exact_rate());
        for (process, shape) in exact {
            let at = |threshold: f64| ProductionChannel {
                strength: self.strength(state, process, shape, threshold.max(state.temperature)),
                heaviest: threshold / state.temperature,
                is_open: true,
                is_open_in_vacuum: true,
                power_law: None,
            };
            let threshold = shape.threshold();
            let heaviest_leg = shape.masses.into_iter().fold(0.0, f64::max);
            let mass = if shape.heaviest > heaviest_leg { shape.heaviest } else { f64::INFINITY };
            let power_law = (shape.lowest_power > 0)
                .then_some(PowerLaw { mass, power: 2 * shape.lowest_power - 1 });
            channels.push(ProductionChannel { power_law, ..at(threshold) });
            let resonances =
                shape.poles.iter().filter(|pole| shape.is_outside_resonance(tree, pole));
            channels.extend(resonances.map(|pole| at(pole.mass.max(threshold))));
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

    fn vacuum_width(&self, state: &PlasmaState) -> f64 {
        let last = || self.last_width.lock().expect("nothing panics while it is held");
        let known =
            last().as_ref().filter(|(at, _)| *at == state.parameters).map(|&(_, width)| width);
        let width = known.unwrap_or_else(|| {
            let width = self.whole_width(state);
            *last() = Some((state.parameters.clone(), width));
            width
        });
        width / state.temperature
    }

    /// The model has only such couplings as scale these rates too.
    fn scales_with(&self, _: &FeebleScale) -> bool {
        true
    }
}
