//! The two searches for a goal: upwards from freeze-in, and over a whole range.

use crate::cosmology::{Goal, RelicResult, SolveOutcome};
use crate::numerics::root::{Trial, find_root};

/// Of the logarithm of the observable over its target: what is aimed at, and what counts as met. A relic
/// can jump by as much as its error where its steps change, and the target may lie in such a jump.
const TOLERANCE: f64 = 1e-8;
const ACCEPTED: f64 = 5e-4;
/// Smaller changes of that logarithm may be rounding errors.
const NOISE: f64 = 1e-6;
/// The mismatch of an observable that is not positive.
const LOG_OF_ZERO: f64 = -700.0;
/// A range is tried at so many steps, and then so many times more at each doubtful place.
const STEPS: usize = 24;
const REFINEMENTS: usize = 10;
/// A rate that is scaled by this factor is in pure freeze-in.
const FEEBLE: f64 = 1e-100;
const FEEBLE_WITH_SQUARE: f64 = 1e-20;
/// Long steps end once they leave more than this share of the mismatch.
const LEAST_PROGRESS: f64 = 0.8;
/// From freeze-in, ln Γ rises by at most this at a time, and in at most so many steps.
const MAX_LOG_STEP: f64 = 1.0;
const MAX_STEPS_FROM_FREEZE_IN: usize = 60;
/// With late decays, a step down goes this much further than it needs to. It is the longer one here once the rest
/// of the observable is below this share of the late part.
const OVERSHOOT: f64 = 1.01;
const LOG_STEP_OF_PLATEAU: f64 = 4.0;
const NEGLIGIBLE_PROMPT: f64 = 0.1;

impl Goal {
    /// ln(observable/target).
    fn mismatch(&self, relic: &RelicResult) -> Option<f64> {
        let value = relic.value(self.observable);
        (!value.is_nan()).then(|| (value.max(0.0) / self.target).ln().max(LOG_OF_ZERO))
    }

    /// The same without late decays, which do not grow with the rate.
    fn prompt_mismatch(&self, relic: &RelicResult) -> Option<f64> {
        self.mismatch(&relic.without_late_decays())
    }
}

/// The first solution as the logarithm of the rate's factor rises. In freeze-in the observable is
/// proportional to that factor, so the first guess is the solution.
pub fn from_freeze_in(goal: &Goal, mut at: impl FnMut(f64) -> Option<RelicResult>) -> SolveOutcome {
    let feeble = at(FEEBLE.ln()).and_then(|relic| goal.prompt_mismatch(&relic));
    let guess = feeble.filter(|&value| value > LOG_OF_ZERO).map(|value| FEEBLE.ln() - value);
    from_guess(goal, guess, at)
}

/// The same for a rate that can also grow as the square of that factor. No step passes the solution.
pub fn from_freeze_in_with_square(
    goal: &Goal,
    mut at: impl FnMut(f64) -> Option<RelicResult>,
) -> SolveOutcome {
    let mut approach = || {
        let mut x = FEEBLE_WITH_SQUARE.ln();
        let mut before = f64::INFINITY;
        loop {
            let value = goal.prompt_mismatch(&at(x)?)?;
            x -= value / 2.0;
            if value.abs() < MAX_LOG_STEP || value.abs() > LEAST_PROGRESS * before {
                return Some(x);
            }
            before = value.abs();
        }
    };
    let guess = approach();
    from_guess(goal, guess, at)
}

fn from_guess(
    goal: &Goal,
    guess: Option<f64>,
    mut at: impl FnMut(f64) -> Option<RelicResult>,
) -> SolveOutcome {
    let mut search = || {
        let mut x = guess?;
        let mut before: Option<Trial> = None;
        for _ in 0..MAX_STEPS_FROM_FREEZE_IN {
            let relic = at(x)?;
            let trial = Trial { x, value: goal.mismatch(&relic)? };
            if trial.value.abs() <= TOLERANCE {
                return Some(relic);
            }
            if let Some(before) = before.filter(|before| before.brackets_with(trial)) {
                let root = find_root(|x| goal.mismatch(&at(x)?), [before, trial], TOLERANCE)?;
                return at(root.x).filter(|_| root.value.abs() <= ACCEPTED);
            }
            if before.is_none() && trial.value > 0.0 && relic.has_parents() {
                return below_late_decays(goal, (trial, relic), &mut at);
            }
            let slope = before.map_or(1.0, |before| (trial.value - before.value) / (x - before.x));
            if slope.is_nan() || slope <= 0.0 {
                return None;
            }
            x += (-trial.value / slope).clamp(-MAX_LOG_STEP, MAX_LOG_STEP);
            before = Some(trial);
        }
        None
    };
    let is_within = |relic: &RelicResult| {
        goal.bounds.is_none_or(|[low, high]| (low..=high).contains(&relic.point.get(goal.variable)))
    };
    search()
        .filter(is_within)
        .map_or(SolveOutcome::NoSolution, |relic| SolveOutcome::Solved(Box::new(relic)))
}

/// The solution with the largest rate below that of a trial which exceeds the target. Late decays can keep the
/// observable above it. They then fall only once the parents outlive the universe, which is no solution.
fn below_late_decays(
    goal: &Goal,
    (mut before, mut relic): (Trial, RelicResult),
    at: &mut impl FnMut(f64) -> Option<RelicResult>,
) -> Option<RelicResult> {
    let mut least_step = 0.0;
    while before.x > FEEBLE.ln() {
        let prompt = relic.without_late_decays().value(goal.observable);
        let late = relic.value(goal.observable) - prompt;
        // This step would reach the solution, if the late part stayed as it is. It is made a little longer.
        let step = match late < goal.target {
            true => (prompt / (goal.target - late)).ln() * OVERSHOOT + NOISE,
            false if prompt > NEGLIGIBLE_PROMPT * late => MAX_LOG_STEP,
            false => LOG_STEP_OF_PLATEAU,
        };
        // A weak parent gives the same prompt part at any rate that is large enough, so the steps must grow.
        let step = step.max(least_step).min(LOG_STEP_OF_PLATEAU);
        least_step = 2.0 * step;
        let x = before.x - step;
        relic = at(x).filter(|relic| !relic.has_undecayed_parents())?;
        let trial = Trial { x, value: goal.mismatch(&relic)? };
        if before.brackets_with(trial) {
            let root = find_root(|x| goal.mismatch(&at(x)?), [before, trial], TOLERANCE)?;
            return at(root.x).filter(|_| root.value.abs() <= ACCEPTED);
        }
        before = trial;
    }
    None
}

/// Every solution from 0 to 1. `at` is `None` where there is no relic. A relic whose parents outlive the
/// universe is none either.
pub fn over_range(goal: &Goal, mut at: impl FnMut(f64) -> Option<RelicResult>) -> SolveOutcome {
    let mut at = |x: f64| at(x).filter(|relic| !relic.has_undecayed_parents());
    let mut mismatch = |x: f64| goal.mismatch(&at(x)?);
    let samples: Vec<(f64, Option<f64>)> =
        (0..=STEPS).map(|step| step as f64 / STEPS as f64).map(|x| (x, mismatch(x))).collect();
    let trial = |&(x, value): &(f64, Option<f64>)| value.map(|value| Trial { x, value });
    let mut trials: Vec<Trial> = samples.iter().filter_map(trial).collect();
    for pair in samples.windows(2) {
        if let [(inside, Some(_)), (outside, None)] | [(outside, None), (inside, Some(_))] = *pair {
            trials.extend(towards_edge(&mut mismatch, inside, outside));
        }
    }
    trials.sort_by(|a, b| a.x.total_cmp(&b.x));
    for three in trials.clone().windows(3) {
        trials.extend(towards_extremum(&mut mismatch, [three[0], three[1], three[2]]));
    }
    trials.sort_by(|a, b| a.x.total_cmp(&b.x));

    let brackets = trials.windows(2).filter(|pair| pair[0].brackets_with(pair[1]));
    let roots = brackets.filter_map(|pair| find_root(&mut mismatch, [pair[0], pair[1]], TOLERANCE));
    // A change of sign that leaves a mismatch is a jump.
    let roots: Vec<Trial> = roots.filter(|root| root.value.abs() <= ACCEPTED).collect();
    let mut found: Vec<RelicResult> = roots.iter().filter_map(|root| at(root.x)).collect();
    match found.len() {
        0 => SolveOutcome::NoSolution,
        1 => SolveOutcome::Solved(Box::new(found.remove(0))),
        _ => SolveOutcome::Several(
            found.iter().map(|relic| relic.point.get(goal.variable)).collect(),
        ),
    }
}

/// Points ever closer to where the relic stops being defined, since a root can lie before that.
fn towards_edge(
    mismatch: &mut impl FnMut(f64) -> Option<f64>,
    mut inside: f64,
    mut outside: f64,
) -> Vec<Trial> {
    let mut trials = Vec::new();
    for _ in 0..REFINEMENTS {
        let x = (inside + outside) / 2.0;
        match mismatch(x) {
            Some(value) => {
                trials.push(Trial { x, value });
                inside = x;
            }
            None => outside = x,
        }
    }
    trials
}

/// A point of the other sign near the middle one of three, if the function turns back there after
/// passing through zero unseen.
fn towards_extremum(
    mismatch: &mut impl FnMut(f64) -> Option<f64>,
    [mut left, mut best, mut right]: [Trial; 3],
) -> Option<Trial> {
    let is_further =
        |side: Trial| !side.brackets_with(best) && side.value.abs() > best.value.abs() + NOISE;
    if !(is_further(left) && is_further(right)) {
        return None;
    }
    for _ in 0..REFINEMENTS {
        // A golden section of the wider side.
        let side = if right.x - best.x > best.x - left.x { right } else { left };
        let x = best.x + 0.382 * (side.x - best.x);
        let next = Trial { x, value: mismatch(x)? };
        if next.brackets_with(best) {
            return Some(next);
        }
        let worse = if next.value.abs() < best.value.abs() {
            std::mem::replace(&mut best, next)
        } else {
            next
        };
        if worse.x < best.x { left = worse } else { right = worse }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cosmology::{Abundance, DegreesOfFreedom, Observable};
    use crate::point::{InputVariable, Point};

    const GOAL: Goal = Goal {
        variable: InputVariable::Parameter(0),
        observable: Observable::Yield,
        target: 1.0,
        bounds: None,
    };

    fn relic(x: f64, yield_: f64) -> RelicResult {
        let abundance = Abundance { yield_, ..Abundance::default() };
        let point = Point { parameters: vec![x], settings: Default::default() };
        RelicResult {
            course: Default::default(),
            factor: 1.0,
            point,
            abundance,
            parents: None,
            further: Vec::new(),
            end: 1.0,
            degrees: DegreesOfFreedom { energy: 1.0, entropy: 1.0 },
        }
    }

    fn solutions(outcome: SolveOutcome) -> Vec<f64> {
        match outcome {
            SolveOutcome::Solved(relic) => relic.point.parameters,
            SolveOutcome::NoSolution | SolveOutcome::Overfilled(_) => Vec::new(),
            SolveOutcome::Several(values) => values,
        }
    }

    /// Where a yield of x from 0 to 1 is 1. A NaN stands for a point without a relic.
    #[track_caller]
    fn assert_found_in_range(yield_at: fn(f64) -> f64, expected: &[f64]) {
        let at = |x| Some(relic(x, yield_at(x))).filter(|_| !yield_at(x).is_nan());
        let found = solutions(over_range(&GOAL, at));
        assert_eq!(found.len(), expected.len(), "{found:?}");
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
    }

    #[test]
    fn every_crossing_is_found_and_a_jump_is_none() {
        assert_found_in_range(|x| (30.0 * (x - 0.3)).exp(), &[0.3]);
        assert_found_in_range(|x| 1.0 + 9.0 * (x - 0.1) * (x - 0.6) * (x - 0.9), &[0.1, 0.6, 0.9]);
        assert_found_in_range(|x| 2.0 + x, &[]);
        assert_found_in_range(|x| if x < 0.43 { 0.5 } else { 2.0 }, &[]);
        // This one is within the error of a relic.
        assert_found_in_range(|x| x + if x < 0.43 { 0.5699 } else { 0.5701 }, &[0.43]);
    }

    #[test]
    fn two_crossings_between_neighbouring_trials_are_found() {
        assert_found_in_range(|x| (50.0 * (x - 0.51) * (x - 0.53)).exp(), &[0.51, 0.53]);
    }

    #[test]
    fn a_crossing_just_before_the_relic_ends_is_found() {
        assert_found_in_range(|x| if x < 0.521 { (x - 0.52).exp() } else { f64::NAN }, &[0.52]);
    }

    /// Y = Y_eq (1 − e^{−τ}), with the depth τ proportional to the rate.
    #[test]
    fn freeze_in_finds_a_yield_up_to_equilibrium_and_none_beyond() {
        let solve = |goal: &Goal, equilibrium: f64| {
            let at = |log: f64| Some(relic(log.exp(), -equilibrium * (-log.exp()).exp_m1()));
            solutions(from_freeze_in(goal, at))
        };
        for equilibrium in [1e12, 2.0, 1.01] {
            let depth = -(-1.0f64 / equilibrium).ln_1p();
            assert!((solve(&GOAL, equilibrium)[0] / depth - 1.0).abs() < 1e-6, "{equilibrium}");
        }
        assert!(solve(&GOAL, 0.9).is_empty());
        assert!(solve(&Goal { bounds: Some([1.0, 2.0]), ..GOAL }, 2.0).is_empty());
    }

    #[test]
    fn a_square_of_the_factor_does_not_hide_the_first_solution() {
        for linear in [0.0, 1e-9, 1.0, 1e30] {
            // The yield falls again far beyond its solution.
            let yield_at = |f: f64| (linear * f + 1e-6 * f * f) * (-f / 1e6).exp();
            let at = |log: f64| Some(relic(log.exp(), yield_at(log.exp())));
            let [found] = solutions(from_freeze_in_with_square(&GOAL, at))[..] else {
                panic!("{linear}")
            };
            assert!(found < 1e4 && (yield_at(found) - 1.0).abs() < 1e-6, "{linear}: {found}");
        }
    }
}
