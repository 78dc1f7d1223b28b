//! When a relic is made. Each check of an assumption weights its effect with this.

use std::sync::OnceLock;

use enum_map::EnumMap;

use super::samples::{GroupWeights, RateSamples};
use crate::cosmology::expansion::history::DegreesOfFreedom;
use crate::cosmology::expansion::timeline::Timeline;
use crate::model::Statistics;
use crate::numerics::lanes::Lanes;
use crate::rate::{DoubtfulLegs, Resummation};

/// The plasma at one Gauss point of a history.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// In GeV.
    pub temperature: f64,
    pub degrees: DegreesOfFreedom,
    /// H/T.
    pub hubble: f64,
    /// The largest g²/(4π) among the gauge groups of the bath; 0 if it has none.
    pub gauge_coupling: f64,
    /// The share of what is made there that processes with such legs make.
    pub doubtful_legs: EnumMap<DoubtfulLegs, f64>,
}

/// What the tuned rate makes in the time that one Gauss point stands for.
#[derive(Clone, Debug)]
pub struct Stage {
    pub conditions: Conditions,
    /// Its position among the samples.
    time: usize,
    /// The share of each group of processes, if there are several.
    of_groups: Vec<f64>,
    /// The comoving integrals over k of f_eq, and of Γ f_eq dt.
    equilibrium: f64,
    made: f64,
    /// What is left of a rate of pairs without the factor 1 ± f_eq of the second particle. That is
    /// 1/⟨1 ± f⟩ if their momenta are independent, and ⟨1/(1 ± f)⟩ if they are equal. This is
    /// 1/⟨√(1 ± f)⟩², which lies between.
    pub without_statistics: f64,
}

#[derive(Debug)]
#[cfg_attr(test, derive(Default))]
pub struct Course {
    pub timeline: Timeline,
    /// In the order of time; none if the momenta make no integral.
    stages: Vec<Stage>,
    /// Those that make the yield.
    pub channels: Vec<ChannelShare>,
    /// It is computed when a report first asks for it.
    pub(super) processes: OnceLock<Vec<ProcessShares>>,
}

/// The share of one process in what each stage makes.
#[derive(Debug)]
pub struct ProcessShares {
    pub name: String,
    pub group: usize,
    pub of_stages: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct ChannelShare {
    /// The largest vacuum mass in the channel, in GeV.
    pub heaviest: f64,
    pub share: f64,
}

impl Stage {
    /// The mean over its groups.
    fn weight(&self, weights: &GroupWeights) -> f64 {
        let terms = self
            .of_groups
            .iter()
            .enumerate()
            .map(|(group, share)| share * weights.of(self.time, group));
        terms.reduce(|sum, term| sum + term).unwrap_or(1.0)
    }
}

impl Course {
    /// `conditions` are those of the samples, and `weights` those of the modes in an integral over k.
    pub fn new(
        timeline: Timeline,
        channels: Vec<ChannelShare>,
        samples: &RateSamples,
        conditions: &[Conditions],
        weights: &[f64],
        statistics: Statistics,
    ) -> Self {
        let weights = Lanes::gather_weights(weights, |&weight| weight);
        let stage = |(time, &conditions): (usize, &Conditions)| {
            let [mut equilibrium, mut made, mut with_statistics] = [Lanes::ZERO; 3];
            for (block, &weight) in weights.iter().enumerate() {
                let occupation = samples.energies(time, block).equilibrium;
                let mut rate = Lanes::ZERO;
                for part in 0..samples.parts.len() {
                    rate += samples.rate(GroupWeights::ONES, time, Resummation::Tuned, part, block);
                }
                let source = weight * occupation * rate.abs();
                equilibrium += weight * occupation;
                made += source;
                with_statistics += source * (occupation * statistics.sign() + 1.0).sqrt();
            }
            let mut of_groups = if samples.groups > 1 {
                samples.made_by_groups(time, &weights)
            } else {
                Vec::new()
            };
            let whole: f64 = of_groups.iter().map(|one| one.abs()).sum();
            of_groups.iter_mut().for_each(|one| *one = one.abs() / whole);
            Stage {
                conditions,
                time,
                of_groups,
                equilibrium: equilibrium.sum(),
                made: made.sum() * samples.times[time].duration,
                without_statistics: (made.sum() / with_statistics.sum()).powi(2),
            }
        };
        let stages = conditions.iter().enumerate().map(stage).filter(|stage| stage.made > 0.0);
        Self { timeline, stages: stages.collect(), channels, processes: OnceLock::new() }
    }

    /// Those of the stages, in GeV.
    pub(super) fn temperatures(&self) -> impl ExactSizeIterator<Item = f64> {
        self.stages.iter().map(|stage| stage.conditions.temperature)
    }

    /// The share of each process in the relic, from the largest down. See [`Self::shares`].
    pub(super) fn shares_of(
        &self,
        processes: &[ProcessShares],
        factor: f64,
        weights: &GroupWeights,
        loss_term: bool,
    ) -> Vec<(String, f64)> {
        let stages = self.shares(factor, weights, loss_term);
        let position =
            |stage: &Stage| self.stages.element_offset(stage).expect("it is one of the stages");
        let share = |process: &ProcessShares| {
            let of_stage = |(stage, share): &(&Stage, f64)| {
                let weight = weights.of(stage.time, process.group) / stage.weight(weights);
                share * process.of_stages[position(stage)] * weight
            };
            stages.iter().map(of_stage).sum()
        };
        let mut all: Vec<(String, f64)> = Vec::new();
        for process in processes {
            let share: f64 = share(process);
            match all.iter_mut().find(|(name, _)| *name == process.name) {
                Some((_, sum)) => *sum += share,
                None => all.push((process.name.clone(), share)),
            }
        }
        all.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        all
    }

    pub fn main_channel(&self) -> Option<&ChannelShare> {
        self.channels.iter().max_by(|a, b| a.share.total_cmp(&b.share))
    }

    /// Each stage with its share of the particles that are left at the end, if every rate is
    /// multiplied by `factor` and by its weight. The list is empty if none are left.
    pub fn shares(
        &self,
        factor: f64,
        weights: &GroupWeights,
        loss_term: bool,
    ) -> Vec<(&Stage, f64)> {
        let mut shares = Vec::with_capacity(self.stages.len());
        let mut surviving = 1.0;
        for stage in self.stages.iter().rev() {
            let depth = factor * stage.weight(weights) * stage.made / stage.equilibrium;
            let filled = if loss_term { -(-depth).exp_m1() } else { depth };
            shares.push((stage, surviving * filled * stage.equilibrium));
            surviving *= if loss_term { 1.0 - filled } else { 1.0 };
        }
        let whole: f64 = shares.iter().map(|(_, share)| share).sum();
        shares.iter_mut().for_each(|(_, share)| *share /= whole);
        shares.retain(|(_, share)| *share > 0.0);
        shares
    }
}
