//! The steps of a parent's equation, from T_max to today.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use itertools::Itertools;

use crate::cosmology::constants::late_hubble;
use crate::cosmology::expansion::history::History;
use crate::cosmology::expansion::timeline::Timeline;

/// Where the two nodes lie in a step (Alexander, SIAM J. Numer. Anal. 14 (1977) 1006).
pub const NODES: [f64; 2] = [1.0 - FRAC_1_SQRT_2, 1.0];

/// The widest step in ln a, and the widest while μ/T is in the range where a parent freezes out.
const WIDEST: f64 = 0.1;
const WIDEST_IN_FREEZE_OUT: f64 = 0.04;
const FREEZE_OUT: [f64; 2] = [5.0, 90.0];
/// If the plasma is never hotter than a parent's mass, μ/T changes by this much in a step, until it has
/// grown by the second number.
const STEP_OF_RATIO: f64 = 0.15;
const SUPPRESSED_RANGE: f64 = 8.0;
/// Beyond this μ/T_max no parent is made.
const VANISHING_RATIO: f64 = 400.0;

/// The plasma at one node. All has its unit in GeV.
#[derive(Clone, Copy)]
pub struct Moment {
    /// ln a.
    pub time: f64,
    pub temperature: f64,
    pub hubble: f64,
    /// The momentum of the mode that has the label 1. It falls as 1/a.
    pub momentum_unit: f64,
    /// The number density of the yield 1.
    pub entropy: f64,
    /// That of the bath.
    pub energy_density: f64,
}

pub struct ParentStep {
    /// In ln a.
    pub width: f64,
    pub nodes: [Moment; 2],
    /// That in its middle, which decides its phase.
    pub temperature: f64,
    /// The step of the samples of ϑ that it lies in, if any.
    pub sampled: Option<usize>,
}

/// What decides the steps.
pub struct Clock<'c> {
    /// It reaches past today.
    pub timeline: &'c Timeline,
    pub history: &'c History,
    /// The times that bound the steps of the samples of ϑ.
    pub sampled_edges: &'c [f64],
    /// The temperature at which the model changes its phase, or leaves its range.
    pub crossover: Option<f64>,
}

impl Clock<'_> {
    pub fn at(&self, time: f64) -> Moment {
        let at = self.timeline.at(time);
        let temperature = at.temperature();
        let momentum_unit = temperature * at.log_stretch.exp();
        let final_degrees = self.history.final_degrees();
        let redshift = momentum_unit / final_degrees.relic_temperature();
        let degrees = self.history.degrees.held_at(temperature);
        Moment {
            time,
            temperature,
            hubble: (at.log_hubble.exp() * temperature).hypot(late_hubble(redshift)),
            momentum_unit,
            entropy: 2.0 * PI * PI / 45.0 * final_degrees.entropy * momentum_unit.powi(3),
            energy_density: PI * PI / 30.0 * degrees.energy * temperature.powi(4),
        }
    }

    /// For parents of these masses.
    pub fn steps(&self, masses: &[f64]) -> Vec<ParentStep> {
        let Self { timeline, sampled_edges, .. } = *self;
        let first = self.at(timeline.first().time);
        let relic_temperature = self.history.final_degrees().relic_temperature();
        let today = first.time + (first.momentum_unit / relic_temperature).ln();
        let peak = timeline.peak().temperature();
        let of_masses = masses.iter().flat_map(|&mass| {
            let last_suppressed = mass / peak + SUPPRESSED_RANGE;
            [FREEZE_OUT[0], FREEZE_OUT[1], last_suppressed].map(|ratio| mass / ratio)
        });
        let landmarks =
            of_masses.chain(self.crossover).filter_map(|one| timeline.cooling_through(one));
        let edges = landmarks
            .map(|at| at.time)
            .chain(sampled_edges.iter().copied())
            .chain([first.time, today]);
        let edges =
            edges.filter(|time| (first.time..=today).contains(time)).sorted_by(f64::total_cmp);

        let mut steps = Vec::new();
        for (start, end) in edges.dedup_by(|a, b| b - a < 1e-9).tuple_windows() {
            let middle = (start + end) / 2.0;
            let temperature = timeline.at(middle).temperature();
            let widest = masses.iter().map(|mass| widest_step(mass / temperature, mass / peak));
            let count = ((end - start) / widest.fold(WIDEST, f64::min)).ceil();
            let width = (end - start) / count;
            let sampled =
                sampled_edges.windows(2).position(|edges| (edges[0]..edges[1]).contains(&middle));
            steps.extend((0..count as u32).map(|number| {
                let nodes = NODES.map(|node| self.at(start + width * (f64::from(number) + node)));
                ParentStep { width, nodes, temperature: nodes[0].temperature, sampled }
            }));
        }
        steps
    }
}

/// At some μ/T, for the least μ/T of the whole history.
fn widest_step(ratio: f64, least: f64) -> f64 {
    let usual =
        if (FREEZE_OUT[0]..FREEZE_OUT[1]).contains(&ratio) { WIDEST_IN_FREEZE_OUT } else { WIDEST };
    match ratio < least + SUPPRESSED_RANGE && least < VANISHING_RATIO {
        true => usual.min(STEP_OF_RATIO / least),
        false => usual,
    }
}
