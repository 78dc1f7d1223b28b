//! Solves df/dτ = f_eq − f along a [`RateHistory`], with the depth τ = ∫ Γ dt, for an f_eq that varies.

use std::sync::LazyLock;

use super::massless::{Equilibrium, relax};
use super::rate_history::{RateHistory, RateSample, step_rule};
use super::steps::NODES;
use crate::cosmology::observables::abundance::{Mode, Sources};
use crate::rate::Resummation;

/// Up to this depth, the Gauss points of a step can each be taken as a stretch of constant rate.
const SHALLOW: f64 = 0.02;
/// A deeper step is cut into so many parts, with Γ and f_eq interpolated between its Gauss points.
const PARTS: usize = 32;

/// Lagrange's weights of the Gauss points, for values at the ends and at the middles of the parts.
struct Interpolation {
    ends: Vec<[f64; NODES]>,
    middles: Vec<[f64; NODES]>,
    /// Those of the Gauss rule.
    weights: [f64; NODES],
}

static INTERPOLATION: LazyLock<Interpolation> = LazyLock::new(|| {
    let rule = step_rule();
    let at = |part: f64| {
        let s = part / PARTS as f64;
        let others = |own: usize| rule.iter().enumerate().filter(move |(other, _)| *other != own);
        std::array::from_fn(|own| {
            others(own).map(|(_, other)| (s - other.x) / (rule[own].x - other.x)).product()
        })
    };
    Interpolation {
        ends: (0..=PARTS).map(|part| at(part as f64)).collect(),
        middles: (0..PARTS).map(|part| at(part as f64 + 0.5)).collect(),
        weights: std::array::from_fn(|node| rule[node].weight),
    }
});

fn dot(weights: &[f64; NODES], values: &[f64; NODES]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// Each mode in one scheme, with every rate multiplied by `factor`.
pub fn evolve(
    rate_history: &RateHistory,
    resummation: Resummation,
    factor: f64,
    loss_term: bool,
) -> Vec<Mode> {
    let of_mode = |number: usize| {
        let mut mode = Mode::default();
        for samples in rate_history.samples.as_chunks::<NODES>().0 {
            advance(&mut mode, number, samples, resummation, factor, loss_term);
        }
        let magnitude = mode.sources.magnitude.max(f64::MIN_POSITIVE);
        mode.negative_depth = mode.depth * (mode.sources.negative / magnitude);
        mode.soft_depth = mode.depth * (mode.sources.soft / magnitude);
        mode
    };
    (0..rate_history.rule.momenta.len()).map(of_mode).collect()
}

/// Takes the mode of this number through one step.
fn advance(
    mode: &mut Mode,
    number: usize,
    samples: &[RateSample; NODES],
    resummation: Resummation,
    factor: f64,
    loss_term: bool,
) {
    let mut depths = [0.0; NODES];
    let mut equilibria = [0.0; NODES];
    let mut made = Sources::default();
    for (node, sample) in samples.iter().enumerate() {
        let rates = &sample.modes[number];
        let scattering = rates.scattering[resummation];
        let rate = factor * (rates.decay + rates.induced + scattering);
        depths[node] = rate * sample.duration;
        equilibria[node] = rates.equilibrium;
        mode.final_rate = rate * sample.per_hubble;

        let per_rate = factor * sample.duration * rates.equilibrium;
        let source = depths[node] * rates.equilibrium;
        made.decay += per_rate * rates.decay;
        made.induced += per_rate * rates.induced;
        made.scattering += per_rate * scattering;
        made.interpolated += per_rate * (rates.induced + scattering) * sample.interpolation;
        made.frozen += if sample.is_frozen { source } else { 0.0 };
        made.magnitude += source.abs();
        made.negative += (-source).max(0.0);
        made.soft += if rates.is_soft { source.abs() } else { 0.0 };
    }
    mode.final_source = mode.final_rate * equilibria[NODES - 1];
    let magnitude: f64 = depths.iter().map(|depth| depth.abs()).sum();
    // The depth before a particle was made does not count for it.
    let earlier =
        mode.sources.magnitude / (mode.sources.magnitude + made.magnitude).max(f64::MIN_POSITIVE);
    mode.depth = mode.depth * earlier + magnitude;

    // What is left of the particles from before the step, and of those made in it.
    let [mut old, mut new] = [1.0; 2];
    if !loss_term {
        mode.occupation += dot(&depths, &equilibria);
    } else if magnitude < SHALLOW {
        for (depth, equilibrium) in depths.into_iter().zip(equilibria) {
            let filled = depth * (1.0 - depth / 2.0 * (1.0 - depth / 3.0));
            mode.occupation += (equilibrium - mode.occupation) * filled;
        }
        [old, new] = [1.0 - magnitude, 1.0 - magnitude / 2.0];
    } else {
        mode.occupation = relax_in_parts(mode.occupation, &depths, &equilibria);
        [old, new] = [(-magnitude).exp(), -(-magnitude).exp_m1() / magnitude];
    }
    mode.sources = mode.sources.zip_with(made, |before, made| old * before + new * made);
}

/// f after a deep step. Boltzmann factors vary steeply, so logarithms are interpolated.
fn relax_in_parts(mut occupation: f64, depths: &[f64; NODES], equilibria: &[f64; NODES]) -> f64 {
    let Interpolation { ends, middles, weights } = &*INTERPOLATION;
    let densities: [f64; NODES] = std::array::from_fn(|node| depths[node] / weights[node]);
    let is_positive = densities.iter().all(|&density| density > 0.0);
    let logarithms = densities.map(f64::ln);
    let density = |at: &[f64; NODES]| {
        if is_positive { dot(at, &logarithms).exp() } else { dot(at, &densities) }
    };
    let mut parts: [f64; PARTS] =
        std::array::from_fn(|part| density(&middles[part]) / PARTS as f64);
    if is_positive {
        let correction = depths.iter().sum::<f64>() / parts.iter().sum::<f64>();
        parts.iter_mut().for_each(|depth| *depth *= correction);
    }
    let log_equilibria = equilibria.map(|equilibrium| equilibrium.max(f64::MIN_POSITIVE).ln());
    let mut log_before = dot(&ends[0], &log_equilibria);
    for (depth, end) in parts.into_iter().zip(&ends[1..]) {
        let log_after = dot(end, &log_equilibria);
        let [before, after] = [log_before, log_after].map(f64::exp);
        occupation = if depth > 0.0 {
            // For an f_eq that is exponential in τ, the gain is τ f_after (1 − e^{−x})/x.
            let x = depth + log_after - log_before;
            let mean = if x.abs() < 1e-9 { 1.0 } else { -(-x).exp_m1() / x };
            occupation * (-depth).exp()
                + if after > f64::MIN_POSITIVE { depth * after * mean } else { 0.0 }
        } else {
            relax(occupation, Equilibrium { before, after }, depth)
        };
        log_before = log_after;
    }
    occupation
}
