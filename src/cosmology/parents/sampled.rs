//! What the equation of a parent takes from the samples of ϑ.

use std::f64::consts::PI;

use crate::cosmology::boltzmann::samples::{RateSamples, SampleTime};
use crate::cosmology::expansion::history::History;
use crate::cosmology::expansion::timeline::Timeline;
use crate::integrand::CompiledModel;
use crate::numerics::lanes::Lanes;

/// The samples of ϑ, and the expansion that they are a part of.
pub struct SampledCourse<'s> {
    /// It reaches past today.
    pub timeline: Timeline,
    pub history: &'s History,
    /// The times that bound the steps of the samples.
    pub edges: Vec<f64>,
    /// The time and the temperature of each sample.
    pub times: Vec<(f64, f64)>,
    pub samples: &'s RateSamples,
    /// Those of the modes in an integral over k.
    pub weights: &'s [f64],
}

/// What the tuned rate of ϑ makes at one time of its samples.
pub struct SampledTime {
    /// ln a, and its weight in an integral over that.
    pub time: f64,
    pub weight: f64,
    pub temperature: f64,
    /// dY/d ln a of each group of processes, for parents in equilibrium.
    pub made: Vec<f64>,
}

impl SampledCourse<'_> {
    pub fn sampled_times(&self, model: &CompiledModel) -> Vec<SampledTime> {
        let entropy = 2.0 * PI * PI / 45.0 * self.history.final_degrees().entropy;
        let species = model.states() / f64::from(model.degeneracy);
        let weights = Lanes::gather_weights(self.weights, |&weight| weight * species / entropy);
        let sampled = |(number, &(time, temperature)): (usize, &(f64, f64))| {
            let SampleTime { per_hubble, duration, .. } = self.samples.times[number];
            let made = self.samples.made_by_groups(number, &weights).into_iter();
            SampledTime {
                time,
                weight: duration / per_hubble,
                temperature,
                made: made.map(|one| one * per_hubble).collect(),
            }
        };
        self.times.iter().enumerate().map(sampled).collect()
    }
}
