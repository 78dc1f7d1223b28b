//! What becomes of one parent, at one value of the feeble coupling.

use super::clock::ParentStep;
use super::history::{ParentHistory, ParentTable};
use super::late::MomentumSums;
use super::step::{SolvedNode, advance};
use crate::cosmology::boltzmann::steps::NODES;

/// The temperature of the QCD crossover, in GeV (Bazavov et al., arXiv:1812.08235).
const HADRONISATION: f64 = 0.155;
/// The equation is left once this share of a parent's excess remains.
const DECAYED: f64 = 1e-10;

/// Every number of particles is a yield.
#[derive(Default)]
pub struct Fate {
    /// The ϑ from the decays of its excess over equilibrium, and the sums of their momenta.
    pub late: f64,
    pub momenta: MomentumSums,
    /// Those of them whose parent was made below the model's range, or below its crossover.
    pub frozen: f64,
    /// d(late)/d ln a at the nodes of each step, until the parent has decayed.
    pub late_rates: Vec<[f64; 2]>,
    /// Its largest excess, and the excess at the QCD crossover and today.
    largest_excess: f64,
    pub at_hadronisation: f64,
    pub left_today: f64,
    /// The largest energy density of that excess, over the bath's.
    pub energy_share: f64,
    /// All that are made, and those of them from inverse decays. They matter for a weak parent alone.
    pub made: f64,
    pub from_inverse_decays: f64,
    /// Its width today, in GeV.
    pub width: f64,
    /// n/n_eq up to 1, at the nodes of each step that lies within the samples of ϑ, with their times.
    fillings: Vec<(f64, f64)>,
    /// What the rates of ϑ take from it in each step of their samples.
    lost: Vec<f64>,
    /// The ϑ from it and from the processes without a parent, with a loss term that is averaged over momenta.
    pub produced: f64,
    /// The ϑ that turn back into it, and that it gives again.
    pub(super) returned: f64,
}

/// What a parent leaves of the rates of ϑ that need it.
pub struct SampledFillings {
    /// n/n_eq up to 1, at each time of their samples.
    pub fillings: Vec<f64>,
    /// The yield of parents that these rates would take beyond that, if it were in equilibrium.
    pub lacking: f64,
}

impl Fate {
    /// With every rate of ϑ multiplied by `factor`.
    pub(super) fn new(history: &ParentHistory, table: &ParentTable, factor: f64) -> Self {
        let today = &table.phases.today().rates.widths;
        let mut fate = Self {
            width: factor * today.out_of_bath + today.to_bath(),
            late_rates: Vec::with_capacity(history.steps.len()),
            lost: vec![0.0; history.times.len() / NODES],
            ..Self::default()
        };
        let mut number = 0.0;
        // The share of the parents that were made below the model's range.
        let mut frozen_share = 0.0;
        for (step, at) in history.steps.iter().zip(&table.coefficients) {
            let parent = table.phases.at(step.temperature);
            let nodes = advance(number, step.width, at, &parent.rates.widths, factor);
            let new = step.width * nodes[0].feeble.source(&at[0]);
            fate.made += new;
            fate.from_inverse_decays += step.width * at[0].exchange * at[0].equilibrium;
            if new > 0.0 {
                let is_frozen = step.temperature < history.frozen_below;
                frozen_share += (f64::from(is_frozen) - frozen_share) * new / (number + new);
            }
            fate.add_late_decays(&nodes, parent.multiplicity, frozen_share);
            for (node, moment) in nodes.iter().zip(&step.nodes) {
                if let Some(sampled) = step.sampled {
                    let lost = node.duration * node.feeble.loss * node.state.filled;
                    fate.lost[sampled] += lost;
                    fate.produced +=
                        parent.multiplicity * lost + node.duration * factor * node.at.from_others;
                    fate.fillings.push((moment.time, node.state.filling(node.at)));
                }
                fate.add_returns(node, parent.multiplicity, factor);
            }
            number = nodes[1].state.whole();
            fate.note_excess(step, parent.rates.mass, nodes[1].state.excess);
            let is_past_samples = step.sampled.is_none() && !fate.fillings.is_empty();
            if is_past_samples
                && (at[1].equilibrium..=DECAYED * fate.largest_excess).contains(&number)
            {
                fate.left_today = 0.0;
                break;
            }
        }
        fate
    }

    /// Each parent that decays into ϑ gives `multiplicity` of them.
    fn add_late_decays(
        &mut self,
        nodes: &[SolvedNode<'_>; 2],
        multiplicity: f64,
        frozen_share: f64,
    ) {
        let rates =
            nodes.each_ref().map(|node| multiplicity * node.feeble.decay * node.state.excess);
        for (node, rate) in nodes.iter().zip(rates) {
            let late = node.duration * rate;
            self.late += late;
            self.frozen += late * frozen_share;
            self.produced += late;
            self.momenta = self.momenta.plus(node.at.momenta, late);
        }
        self.late_rates.push(rates);
    }

    /// Takes from `produced` what the loss term does, and counts the ϑ that it should have left.
    fn add_returns(&mut self, node: &SolvedNode<'_>, multiplicity: f64, factor: f64) {
        let SolvedNode { at, feeble, state, duration } = node;
        if !at.produced_equilibrium.is_normal() {
            return;
        }
        // By detailed balance, each ϑ turns into a parent at the first rate, and into the bath at the second.
        let into_parent = multiplicity * feeble.loss * (at.equilibrium / at.produced_equilibrium);
        let into_bath = factor * at.from_others / at.produced_equilibrium;
        self.produced /= 1.0 + duration * (into_parent * state.filling(at) + into_bath);
        // While ϑ is far from full, the scaled rates already have the net effect of these returns.
        let fullness = (self.produced / at.produced_equilibrium).min(1.0);
        self.returned +=
            duration * into_parent.min(1.0) * node.chance_of_produced() * self.produced * fullness;
    }

    /// That at the end of a step, of a parent with this mass.
    fn note_excess(&mut self, step: &ParentStep, mass: f64, excess: f64) {
        let at = &step.nodes[1];
        self.largest_excess = self.largest_excess.max(excess);
        self.energy_share = self.energy_share.max(mass * excess * at.entropy / at.energy_density);
        if at.temperature <= HADRONISATION {
            self.at_hadronisation = self.at_hadronisation.max(excess);
        }
        self.left_today = excess;
    }

    /// n/n_eq up to 1, at a time within the samples of ϑ.
    fn filling_at(&self, time: f64) -> f64 {
        let next =
            self.fillings.partition_point(|&(own, _)| own < time).min(self.fillings.len() - 1);
        let ((start, first), (end, second)) =
            (self.fillings[next.saturating_sub(1)], self.fillings[next]);
        if next == 0 || first == second {
            second
        } else {
            first + ((time - start) / (end - start)).min(1.0) * (second - first)
        }
    }

    /// A Gauss rule does not resolve the moment at which n passes n_eq. So as far as the parent is out of
    /// equilibrium, each step is scaled to make as many ϑ as the parent has lost in it.
    pub(super) fn sampled_fillings(
        &self,
        history: &ParentHistory,
        table: &ParentTable,
        factor: f64,
    ) -> SampledFillings {
        let mut fillings: Vec<f64> =
            history.times.iter().map(|one| self.filling_at(one.time)).collect();
        let in_equilibrium = |time: usize| history.times[time].weight * table.lost[time];
        let whole: f64 = (0..fillings.len()).map(in_equilibrium).sum();
        let lacking: f64 =
            (0..fillings.len()).map(|time| in_equilibrium(time) * (1.0 - fillings[time])).sum();
        for (number, (fillings, lost)) in fillings.chunks_mut(NODES).zip(&self.lost).enumerate() {
            let terms = fillings
                .iter()
                .enumerate()
                .map(|(node, filling)| filling * in_equilibrium(number * NODES + node));
            let ratio = lost / (factor * terms.sum::<f64>());
            if ratio.is_finite() {
                fillings
                    .iter_mut()
                    .for_each(|filling| *filling *= 1.0 + (ratio - 1.0) * lacking / whole);
            }
        }
        SampledFillings { fillings, lacking: factor * lacking }
    }
}
