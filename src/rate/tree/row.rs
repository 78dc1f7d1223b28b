//! The tree-level rates along a row of momenta, for one state after another.

use std::f64::consts::PI;

use strum::IntoEnumIterator;

use super::born;
use super::integral::integral_over_s;
use super::kept::{Kept, KeptAmplitude, prepared};
use super::model::Tree;
use super::momenta::interpolate;
use super::selection::{Selected, select};
use super::shape::PRODUCED;
use crate::amplitude::tree::Crossing;
use crate::integrand::Weights;
use crate::rate::contribution::ContributionRow;
use crate::rate::ranges::MOMENTA;
use crate::rate::{Accuracy, DoubtfulLegs, Failure, Part, PartRates, PlasmaState, energy};

pub struct TreeRow<'t> {
    tree: &'t Tree,
    momenta: Vec<f64>,
    accuracy: Accuracy,
    /// For each process.
    amplitudes: Vec<Option<Kept>>,
    /// Γ/T of one process at each momentum. It is kept to save an allocation.
    rates: Vec<f64>,
}

impl<'t> TreeRow<'t> {
    pub fn new(tree: &'t Tree, momenta: &[f64], accuracy: Accuracy) -> Self {
        let amplitudes = tree.processes().processes.iter().map(|_| None).collect();
        Self { tree, momenta: momenta.to_vec(), accuracy, amplitudes, rates: Vec::new() }
    }

    /// Writes the rate of one process into `rates`.
    fn compute(&mut self, state: &PlasmaState, selected: &Selected) -> Result<(), Failure> {
        let number = selected.process;
        let Self { tree, accuracy, .. } = *self;
        let process = &tree.processes().processes[number];
        let kept = prepared(tree, &mut self.amplitudes[number], state, number, accuracy)?;
        if tree.processes().broken.is_some() {
            kept.check(state, number)?;
        }
        let legs = tree.legs(state, number);
        let (temperature, factor) = (state.temperature, tree.weight(state, number));
        let mut at = |k: f64, slack: f64| {
            let legs = legs.at(k);
            let integral = match &mut kept.amplitude {
                KeptAmplitude::ThreeLegs(squared) => *squared * born::integral_over_energy(&legs),
                KeptAmplitude::FourLegs(grid) => {
                    integral_over_s(grid, &legs, accuracy, slack)? / (2.0 * PI)
                }
            };
            Some(integral / temperature / temperature * factor * tree.measure(k, legs.energy))
        };
        self.rates.clear();
        let momenta = self.momenta.iter().map(|k| k.max(*MOMENTA.start()));
        if let [Some(slack)] = selected.slack[..]
            && accuracy == Accuracy::Rough
            && !tree.processes().has_three_legs(process)
        {
            let mass = legs.masses[PRODUCED];
            return interpolate(momenta, mass, slack, &mut self.rates, |k| at(k, slack))
                .ok_or(Failure::NotConverged);
        }
        for (k, slack) in momenta.zip(selected.slack.iter().cycle()) {
            self.rates
                .push(slack.map_or(Some(0.0), |slack| at(k, slack)).ok_or(Failure::NotConverged)?);
        }
        Ok(())
    }

    /// Gives `take` each process and plasmon that has a rate, by its number, with its part and its Γ/T.
    fn for_each_rate(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        mut take: impl FnMut(usize, Part, &[f64]),
    ) -> Result<(), Failure> {
        if state.tree.is_massless {
            return Ok(());
        }
        let tree = self.tree;
        for selected in
            select(tree, &mut self.amplitudes, state, weights, &self.momenta, self.accuracy)?
        {
            self.compute(state, &selected)?;
            let number = selected.process;
            self.rates.iter_mut().for_each(|rate| *rate *= weights.in_tree(number));
            let is_scattering = state.tree.shapes[number].crossing == Crossing::Scattering;
            take(number, if is_scattering { Part::Scattering } else { Part::Decay }, &self.rates);
        }
        for (number, &charge_squared) in state.tree.values.charges_squared.iter().enumerate() {
            let decay = tree.plasmon_decay(state, number);
            let charge_squared =
                charge_squared * weights.in_tree(state.tree.processes.len() + number);
            if decay.is_open() {
                let at = |&k: &f64| {
                    let k = k.max(*MOMENTA.start());
                    let energy = energy(k, decay.produced.powi(2));
                    charge_squared * decay.integral_over_energy(k, energy) * tree.measure(k, energy)
                };
                self.rates.clear();
                self.rates.extend(self.momenta.iter().map(at));
                take(state.tree.processes.len() + number, Part::Decay, &self.rates);
            }
        }
        Ok(())
    }
}

impl ContributionRow for TreeRow<'_> {
    fn write(&mut self, state: &PlasmaState, weights: &Weights, rates: &mut PartRates) {
        rates.start_exact_rates(!self.tree.model.has_collinear_part());
        let tree = self.tree.processes();
        let outcome = self.for_each_rate(state, weights, |number, part, values| {
            rates.add_exact(part, values);
            for legs in DoubtfulLegs::iter().filter(|_| tree.broken.is_some()) {
                if legs.are_in(tree, tree.processes.get(number), state.temperature) {
                    rates.add_doubtful(legs, values);
                }
            }
        });
        if let Err(failure) = outcome {
            rates.fail(failure);
        }
    }

    fn move_to(&mut self, momenta: &[f64]) -> bool {
        self.momenta.clear();
        self.momenta.extend(momenta);
        true
    }

    fn by_process(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure> {
        let tree = self.tree;
        self.for_each_rate(state, weights, |number, _, values| {
            match tree.processes().processes.get(number) {
                Some(process) => {
                    process.shares().for_each(|(name, share)| take(name, share, values))
                }
                None => take(&tree.plasmon_name(number - state.tree.processes.len()), 1.0, values),
            }
        })
    }
}
