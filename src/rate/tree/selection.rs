//! Which processes count at one temperature, and how closely each is needed.
//!
//! A broken phase has hundreds of them. Each is first estimated from its own amplitude, with Boltzmann statistics.

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::kept::{Kept, prepared};
use super::model::Tree;
use super::occupation::Legs;
use crate::amplitude::tree::Crossing;
use crate::integrand::Weights;
use crate::rate::ranges::MOMENTA;
use crate::rate::{Accuracy, Failure, PlasmaState};

/// Below this threshold over T, a Boltzmann factor can leave something of a rate.
const VANISHED_THRESHOLD: f64 = 1500.0;
/// No ratio of couplings makes up for a Boltzmann exponent that exceeds the least by this much.
const NEGLIGIBLE_EXPONENT: f64 = 150.0;
/// The share that the skipped processes make together: of a rate at each momentum, and of the number of
/// particles in a relic.
const SKIPPED_IN_RATE: f64 = 1e-7;
const SKIPPED_IN_RELIC: f64 = 3e-5;
/// A process below this share may have a relative error that is larger in proportion, up to the factor that follows.
const FULL_SHARE: f64 = 0.05;
const MAX_SLACK: f64 = 300.0;

pub struct Selected {
    pub process: usize,
    /// The factor on its tolerance at each momentum of the row, or one for all; `None` where it is skipped.
    pub slack: SmallVec<[Option<f64>; 1]>,
}

/// `amplitudes` has an entry for each process.
pub fn select(
    tree: &Tree,
    amplitudes: &mut [Option<Kept>],
    state: &PlasmaState,
    weights: &Weights,
    momenta: &[f64],
    accuracy: Accuracy,
) -> Result<Vec<Selected>, Failure> {
    let threshold = |process: usize| state.tree.shapes[process].threshold() / state.temperature;
    let produced = state.tree.spectrum.masses[tree.processes().produced] / state.temperature;
    let mut exact =
        state.tree.processes.iter().positions(|own| own.exact_weight > 0.0).collect_vec();
    exact.retain(|&process| {
        weights.in_tree(process) != 0.0 && threshold(process) - produced <= VANISHED_THRESHOLD
    });
    if tree.processes().broken.is_none() {
        return Ok(exact
            .into_iter()
            .map(|process| Selected { process, slack: smallvec![Some(1.0)] })
            .collect());
    }
    let least = exact.iter().map(|&process| threshold(process)).fold(f64::INFINITY, f64::min);
    exact.retain(|&process| {
        accuracy == Accuracy::Full || threshold(process) < least + NEGLIGIBLE_EXPONENT
    });

    // The size of each process, at each momentum or for all.
    let mut sizes = vec![Vec::new(); if accuracy == Accuracy::Full { momenta.len() } else { 1 }];
    for &process in &exact {
        let kept = prepared(tree, &mut amplitudes[process], state, process, accuracy)?;
        let legs = tree.legs(state, process);
        let mut size =
            |k: f64| tree.weight(state, process) * kept.rough_size(&legs.at(k), accuracy);
        if accuracy == Accuracy::Full {
            sizes
                .iter_mut()
                .zip(momenta)
                .for_each(|(sizes, k)| sizes.push(size(k.max(*MOMENTA.start()))));
        } else {
            let k = typical_momentum(&legs, threshold(process));
            let energy = legs.at(k).energy;
            sizes[0].push(size(k) * k / energy * (produced - energy).exp());
        }
    }
    if !sizes.iter().flatten().all(|size| size.is_finite()) {
        return Err(Failure::NotConverged);
    }
    let skipped = if accuracy == Accuracy::Full { SKIPPED_IN_RATE } else { SKIPPED_IN_RELIC };
    let slacks = sizes.iter().map(|sizes| slacks(sizes, skipped)).collect_vec();
    let selected = exact.into_iter().enumerate().map(|(place, process)| Selected {
        process,
        slack: slacks.iter().map(|slacks| slacks[place]).collect(),
    });
    Ok(selected.filter(|one| one.slack.iter().any(Option::is_some)).collect())
}

/// That of each size. The smallest get none, up to the share that is `skipped`.
fn slacks(sizes: &[f64], skipped: f64) -> Vec<Option<f64>> {
    let whole: f64 = sizes.iter().sum();
    let mut slacks = vec![None; sizes.len()];
    let mut sum = 0.0;
    for place in (0..sizes.len()).sorted_by(|&a, &b| sizes[a].total_cmp(&sizes[b])) {
        sum += sizes[place];
        slacks[place] = (sum > skipped * whole)
            .then(|| (FULL_SHARE * whole / sizes[place]).clamp(1.0, MAX_SLACK));
    }
    slacks
}

/// About the k/T at which a process makes most, given the least energy over T that comes in.
fn typical_momentum(legs: &Legs, threshold: f64) -> f64 {
    let [a, b, third, produced] = legs.masses;
    let recoil = match legs.crossing {
        Crossing::Scattering => third,
        Crossing::Decay => a + b,
        Crossing::Fusion => threshold,
    };
    let squared = (threshold.powi(2) - (recoil + produced).powi(2)).max(0.0)
        * (threshold.powi(2) - (recoil - produced).powi(2));
    let at_threshold = if squared > 0.0 { squared.sqrt() / (2.0 * threshold) } else { 0.0 };
    at_threshold + (2.0 + 2.0 * produced).sqrt()
}
