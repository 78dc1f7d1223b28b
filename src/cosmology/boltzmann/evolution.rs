//! Solves df/dτ = f_eq − f along the samples of a rate history, for eight modes at a time.
//!
//! A Gauss point stands for an interval of constant f_eq, over which f gains (f_eq − f)(1 − e^{−τ}).
//! If f_eq is constant in a step, that is exact at any optical depth τ, however stiff the equation. If it
//! varies, it is right to first order in τ, and a deeper step is left to `deep_step`.

use std::array::from_fn;

use super::deep_step::{LOWEST_DEPTH, relax_in_substeps, within_limits};
use super::samples::{GroupWeights, RateSamples};
use super::steps::NODES;
use crate::cosmology::observables::abundance::{Mode, Sources};
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::{Accuracy, Resummation};

/// A step in which f_eq varies is shallow up to the first depth, and deep from the second. In between,
/// the two results are blended, so that a relic is continuous in its couplings and can be solved for them.
const SHALLOW: f64 = 0.018;
const DEEP: f64 = 0.02;
/// A negative rate multiplies f − f_eq by e^|τ|. From this |τ| on, that magnifies the errors of f.
const UNSTABLE_DEPTH: f64 = 1.0;

/// The equation of one scheme, with every rate multiplied by `factor`.
pub struct BoltzmannEquation<'h> {
    pub samples: &'h RateSamples,
    pub weights: &'h GroupWeights,
    /// See [`RateSamples::interpolated_shares`].
    pub interpolated: Vec<f64>,
    pub resummation: Resummation,
    pub factor: f64,
    /// Without it, df/dτ = f_eq.
    pub loss_term: bool,
    /// A rough relic applies the floor on f only in its deep steps.
    pub accuracy: Accuracy,
}

/// Eight modes at the end of a step.
#[derive(Default)]
struct BlockState {
    occupation: Lanes,
    sources: Sources<Lanes>,
    /// ∫ |Γ| f_eq dt, whether or not those particles have survived.
    produced: Lanes,
    /// The mean over them of ∫ |Γ| dt since they were made.
    depth_since: Lanes,
    /// ∫ |Γ| dt and ∫ |Γ| f_eq dt over the times at which Γ < 0.
    negative_depth: Lanes,
    negative_source: Lanes,
}

/// What eight modes meet in one step.
#[derive(Default)]
struct BlockStep {
    /// Γ dt and f_eq at each Gauss point.
    depths: [Lanes; NODES],
    equilibria: [Lanes; NODES],
    /// ∫ |Γ| dt.
    depth: Lanes,
    sources: Sources<Lanes>,
}

impl BoltzmannEquation<'_> {
    /// The first `count` modes when production ends. They start from f = 0.
    pub fn solve(&self, count: usize) -> Vec<Mode> {
        let mut modes = Vec::with_capacity(self.samples.blocks * WIDTH);
        vectorized(
            #[inline(always)]
            || {
                for block in 0..self.samples.blocks {
                    let mut state = BlockState::default();
                    for step in 0..self.samples.steps() {
                        self.advance(&mut state, step, block);
                    }
                    self.add_modes(&state, block, &mut modes);
                }
            },
        );
        modes.truncate(count);
        modes
    }

    #[inline(always)]
    fn advance(&self, state: &mut BlockState, number: usize, block: usize) {
        let step = self.step(number, block);
        // What is left of the particles from before the step, and of those made in it.
        let [mut old, mut new] = [Lanes::splat(1.0); 2];
        if self.loss_term {
            state.occupation = match self.samples.has_constant_equilibrium(number) {
                true if self.accuracy == Accuracy::Full => relax_exactly(state.occupation, &step),
                _ => relax_in_turn(state.occupation, &step, self.accuracy),
            };
            let depth = step.depth.max(Lanes::splat(f64::MIN_POSITIVE));
            let (surviving, lost) = depth.exp_of_negative();
            [old, new] = [surviving, lost / depth];
        } else {
            for node in 0..NODES {
                state.occupation += step.depths[node] * step.equilibria[node];
            }
        }
        state.sources = state.sources.zip_with(
            &step.sources,
            #[inline(always)]
            |before, made| old * before + new * made,
        );

        let produced = state.produced + step.sources.magnitude;
        let earlier = state.produced / produced.max(Lanes::splat(f64::MIN_POSITIVE));
        state.depth_since = earlier * (state.depth_since + step.depth * 0.5) + step.depth * 0.5;
        state.produced = produced;
        state.negative_source += step.sources.negative;
        for depth in step.depths {
            state.negative_depth += (Lanes::ZERO - depth).max(Lanes::ZERO);
        }
    }

    #[inline(always)]
    fn step(&self, number: usize, block: usize) -> BlockStep {
        let samples = self.samples;
        let mut step = BlockStep::default();
        for node in 0..NODES {
            let position = number * NODES + node;
            let time = &samples.times[position];
            let modes = samples.energies(position, block);
            let interpolated = self.interpolated[position];
            let mut depth = Lanes::ZERO;
            for (part_position, &part) in samples.parts.iter().enumerate() {
                let rate =
                    samples.rate(self.weights, position, self.resummation, part_position, block);
                let of_part = rate * self.factor * time.duration;
                let made = of_part * modes.equilibrium;
                depth += of_part;
                step.sources.parts[part] += made;
                if part.definition().is_interpolated {
                    step.sources.interpolated += made * (time.interpolation * interpolated);
                    if time.is_far_below_masses {
                        step.sources.far_below_masses += made * interpolated;
                    }
                }
            }
            let made = depth * modes.equilibrium;
            if time.is_frozen {
                step.sources.frozen += made;
            }
            step.sources.magnitude += made.abs();
            step.sources.negative += (Lanes::ZERO - made).max(Lanes::ZERO);
            step.sources.soft += modes.energy.if_below(time.thermal_mass, made.abs(), Lanes::ZERO);
            step.depth += depth.abs();
            step.depths[node] = depth;
            step.equilibria[node] = modes.equilibrium;
        }
        step
    }

    #[inline(always)]
    fn add_modes(&self, state: &BlockState, block: usize, modes: &mut Vec<Mode>) {
        let samples = self.samples;
        let end = samples.times.len() - 1;
        let mut final_rate = Lanes::ZERO;
        for part in 0..samples.parts.len() {
            final_rate += samples.rate(self.weights, end, self.resummation, part, block);
        }
        final_rate = final_rate * self.factor * samples.times[end].per_hubble;
        let final_source = final_rate * samples.energies(end, block).equilibrium;
        let mean_equilibrium = state.negative_source / state.negative_depth;
        let unstable = state.negative_depth.if_below(UNSTABLE_DEPTH, Lanes::ZERO, mean_equilibrium);
        modes.extend((0..WIDTH).map(|lane| Mode {
            occupation: state.occupation.0[lane],
            depth: 2.0 * state.depth_since.0[lane],
            unstable: if self.loss_term { unstable.0[lane] } else { 0.0 },
            final_rate: final_rate.0[lane],
            final_source: final_source.0[lane],
            sources: state.sources.zip_with(&state.sources, |all, _| all.0[lane]),
        }));
    }
}

/// f after a step in which f_eq is constant.
#[inline(always)]
fn relax_exactly(before: Lanes, step: &BlockStep) -> Lanes {
    let equilibrium = step.equilibria[0];
    let mut depth = Lanes::ZERO;
    for node in 0..NODES {
        depth += step.depths[node];
    }
    let at_once = relax(before, equilibrium, depth, filled_share(depth));
    // Where the rate changes its sign, f may meet the floor on the way.
    let cancelled = depth.abs() - step.depth;
    if cancelled.0.iter().all(|&part| part >= 0.0) {
        return at_once;
    }
    let mut in_turn = before;
    for depth in step.depths {
        in_turn = relax(in_turn, equilibrium, depth, filled_share(depth));
    }
    cancelled.if_below(0.0, in_turn, at_once)
}

/// f after a step in which f_eq can vary.
#[inline(always)]
fn relax_in_turn(before: Lanes, step: &BlockStep, accuracy: Accuracy) -> Lanes {
    let mut occupation = before;
    for node in 0..NODES {
        let depth = step.depths[node];
        // 1 − e^{−τ}, to third order.
        let one = Lanes::splat(1.0);
        let filled = depth * (one - depth * 0.5 * (one - depth * (1.0 / 3.0)));
        occupation = match accuracy {
            Accuracy::Full => relax(occupation, step.equilibria[node], depth, filled),
            Accuracy::Rough => occupation + (step.equilibria[node] - occupation) * filled,
        };
    }
    for lane in (0..WIDTH).filter(|&lane| step.depth.0[lane] >= SHALLOW) {
        let depths = from_fn(|node| step.depths[node].0[lane]);
        let equilibria = from_fn(|node| step.equilibria[node].0[lane]);
        let deep = relax_in_substeps(before.0[lane], &depths, &equilibria);
        let shallow_share = (DEEP - step.depth.0[lane]) / (DEEP - SHALLOW);
        occupation.0[lane] = match shallow_share > 0.0 {
            true => deep + shallow_share * (occupation.0[lane] - deep),
            false => deep,
        };
    }
    occupation
}

/// 1 − e^{−τ}.
#[inline(always)]
fn filled_share(depth: Lanes) -> Lanes {
    depth.max(Lanes::splat(LOWEST_DEPTH)).exp_of_negative().1
}

/// f after an interval of constant f_eq, over which it gains the share `filled` of f_eq − f.
#[inline(always)]
fn relax(before: Lanes, equilibrium: Lanes, depth: Lanes, filled: Lanes) -> Lanes {
    let next = before + (equilibrium - before) * filled;
    let mut limited = next;
    for lane in 0..WIDTH {
        limited.0[lane] = within_limits(next.0[lane], before.0[lane], equilibrium.0[lane]);
    }
    depth.if_below(0.0, limited, next)
}
