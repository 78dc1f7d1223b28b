//! Finds the value of one parameter or setting at which an observable of the relic meets a target.

use serde::{Deserialize, Serialize};

use super::root::{Trial, refine};
use super::{Abundance, Counts, Family, Formula, Observable, Relic};
use crate::error::{Error, Result};
use crate::model::PLANCK_MASS;
use crate::point::{Choices, Knob, Point, Setting};
use crate::rate::{Failure, Resummation};
use crate::remark::Remark;

/// Of the logarithm of the observable over its target: what is aimed at, and what counts as met.
const TOLERANCE: f64 = 1e-8;
const ACCEPTED: f64 = 1e-6;
/// The mismatch of an observable that is not positive.
const FAR_BELOW: f64 = -700.0;
/// Without bounds, a parameter is sought within this factor of its default.
const REACH: f64 = 1e6;
/// A range is tried at so many steps, and then so many times more at each doubtful place.
const STEPS: usize = 24;
const CLOSER_LOOKS: usize = 10;
/// A rate that is scaled by this factor is in pure freeze-in.
const FEEBLE: f64 = 1e-100;
/// From freeze-in, ln Γ rises by at most this at a time, and in at most so many steps.
const LONGEST_STRIDE: f64 = 1.0;
const MOST_STRIDES: usize = 60;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Goal {
    pub knob: Knob,
    pub observable: Observable,
    pub target: f64,
    /// The lower and the upper one.
    pub bounds: Option<[f64; 2]>,
}

/// The relic of one scheme at one point.
#[derive(Clone, Debug)]
pub struct Reached {
    pub point: Point,
    pub abundance: Abundance,
    /// Where production ends, in GeV, and the degrees of freedom there.
    pub end: f64,
    pub degrees: Counts,
}

impl Reached {
    /// That of an observable of [`Family::Relic`].
    pub fn value(&self, observable: Observable) -> f64 {
        let Formula::Relic(formula) = observable.entry().formula else {
            unreachable!("{observable:?} is not one number of a relic")
        };
        formula(&self.abundance, &self.point)
    }
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Solved(Box<Reached>),
    NoSolution,
    /// With each of the values.
    Several(Vec<f64>),
}

impl Outcome {
    /// What each value of a file's `solve_status` means, starting from 0.
    pub const MEANINGS: [&str; 4] = ["solved", "no_solution", "several_solutions", "not_computed"];

    /// The code of a point at which no value has a rate.
    pub const NOT_COMPUTED: u8 = 3;

    pub fn code(&self) -> u8 {
        match self {
            Self::Solved(_) => 0,
            Self::NoSolution => 1,
            Self::Several(_) => 2,
        }
    }

    pub fn reached(&self) -> Option<&Reached> {
        match self {
            Self::Solved(reached) => Some(reached),
            Self::NoSolution | Self::Several(_) => None,
        }
    }
}

/// A range of values, as a function of a number from 0 to 1.
#[derive(Clone, Copy)]
struct Range {
    low: f64,
    high: f64,
}

impl Range {
    /// Even in the logarithm if both ends have one sign.
    fn at(self, fraction: f64) -> f64 {
        let Self { low, high } = self;
        let value = match low.signum() == high.signum() && low != 0.0 && high != 0.0 {
            true => low * (high / low).powf(fraction),
            false => low + fraction * (high - low),
        };
        value.clamp(low, high)
    }
}

impl Goal {
    /// Refuses a goal that cannot be met under these choices, which must leave the knob to it.
    pub fn check(&self, choices: &Choices) -> Result<()> {
        let name = choices.name(self.knob);
        if self.observable.family() != Family::Relic {
            return Err(Error::input(format!(
                "`{}` is not one number of a relic",
                self.observable.name()
            ))
            .help("solve for a target such as relic_density, yield or delta_neff"));
        }
        self.observable.obstacle(choices).map_or(Ok(()), Err)?;
        if !(self.target > 0.0 && self.target.is_finite()) {
            return Err(Error::input(format!("the target {} must be positive", self.target)));
        }
        if !choices.matters(self.knob) {
            return Err(Error::input(format!("the rate does not depend on {name}"))
                .help("solve for another parameter"));
        }
        match self.bounds {
            Some([low, high]) if low >= high => {
                Err(Error::input(format!("the bounds {low:e} and {high:e} are not in order"))
                    .help("give the lower one first"))
            }
            Some(bounds) => {
                bounds.into_iter().try_for_each(|bound| choices.check_value(self.knob, bound))
            }
            None if self.default(choices).is_none()
                && matches!(self.knob, Knob::Parameter(_))
                && self.degree(choices).is_none() =>
            {
                Err(Error::input(format!("{name} has no default, other than zero, to start from"))
                    .help("give bounds"))
            }
            None => Ok(()),
        }
    }

    fn default(&self, choices: &Choices) -> Option<f64> {
        let Knob::Parameter(parameter) = self.knob else { return None };
        choices.model.parameters[parameter].default.filter(|&default| default != 0.0)
    }

    /// n, if the knob only scales the rate, as its n-th power.
    fn degree(&self, choices: &Choices) -> Option<i32> {
        let Knob::Parameter(parameter) = self.knob else { return None };
        choices
            .model
            .scales
            .iter()
            .find(|scale| scale.parts == [parameter])
            .map(|scale| scale.degree)
    }

    /// A value of the knob at which a point has a rate if it has one at any. It is known only for a
    /// coupling that scales the rate.
    pub fn typical_value(&self, choices: &Choices) -> Option<f64> {
        self.degree(choices).map(|_| self.default(choices).map_or(1.0, f64::abs))
    }

    fn range(&self, choices: &Choices, point: &Point) -> Range {
        let [low, high] = self.bounds.unwrap_or_else(|| match self.knob {
            Knob::Parameter(_) => {
                let default = self.default(choices).unwrap_or(1.0);
                [default / REACH, default * REACH]
            }
            Knob::Setting(Setting::EquationOfState) => [0.0, 1.0],
            Knob::Setting(Setting::ScaleFactor | Setting::SwitchFactor) => [0.2, 5.0],
            Knob::Setting(Setting::ReheatingTemperature) => {
                [1e-3, point.settings[Setting::MaximumTemperature].unwrap_or(PLANCK_MASS)]
            }
            Knob::Setting(Setting::Mass) => [1e-15, PLANCK_MASS],
            Knob::Setting(Setting::MaximumTemperature | Setting::Temperature) => {
                [1e-3, PLANCK_MASS]
            }
        });
        Range { low: low.min(high), high: low.max(high) }
    }

    /// The lowest value that is tried.
    pub fn lowest(&self, choices: &Choices) -> f64 {
        self.range(choices, &choices.point()).low
    }

    /// Whether the search starts in freeze-in, and stops at the first maximum of the observable. With
    /// masses, a stronger coupling can lower it again, so bounds are searched as a whole.
    pub fn starts_from_freeze_in(&self, choices: &Choices) -> bool {
        let grows_with_rate = matches!(
            self.observable,
            Observable::Yield | Observable::DeltaNeff | Observable::RelicDensity
        );
        let suits_bounds =
            self.bounds.is_none_or(|[low, _]| low >= 0.0 && !choices.model.vacuum.in_rate);
        grows_with_rate && suits_bounds && self.degree(choices).is_some()
    }

    /// Where the solution is sought, in words.
    pub fn describe(&self, choices: &Choices, point: &Point) -> String {
        if self.bounds.is_none() && self.starts_from_freeze_in(choices) {
            return "from freeze-in up to the observable's first maximum".into();
        }
        let Range { low, high } = self.range(choices, point);
        format!("between {low:e} and {high:e}")
    }

    pub fn note(&self, choices: &Choices, point: &Point) -> Remark {
        let name = choices.name(self.knob);
        Remark::note(format!(
            "{name} is sought {}, for {} = {}",
            self.describe(choices, point),
            self.observable.name(),
            self.target
        ))
    }

    /// ln(observable/target).
    fn mismatch(&self, reached: &Reached) -> Option<f64> {
        let value = reached.value(self.observable);
        (!value.is_nan()).then(|| (value.max(0.0) / self.target).ln().max(FAR_BELOW))
    }
}

impl Relic<'_> {
    /// The relic of a point in each of the resummations: at the solution of a goal, if there is one.
    pub fn outcomes(
        &mut self,
        goal: Option<&Goal>,
        point: &Point,
        resummations: &[Resummation],
    ) -> Result<Vec<Outcome>, Failure> {
        if let Some(goal) = goal {
            return self.solve(goal, point, resummations);
        }
        let followed = self.follow(point)?;
        let reached = resummations.iter().map(|&one| followed.reached(point.clone(), one, 1.0));
        Ok(reached.map(|reached| Outcome::Solved(Box::new(reached))).collect())
    }

    /// It fails if no value of the knob has a rate.
    fn solve(
        &mut self,
        goal: &Goal,
        point: &Point,
        resummations: &[Resummation],
    ) -> Result<Vec<Outcome>, Failure> {
        let choices = self.choices;
        let range = goal.range(choices, point);
        let with_value = |value: f64| {
            let mut point = point.clone();
            point.set(goal.knob, value);
            point
        };
        if let Some((degree, unit)) = goal.degree(choices).zip(goal.typical_value(choices)) {
            // The rates are computed once, and scaled.
            let followed = self.follow(&with_value(unit))?;
            let search = |&resummation: &Resummation| {
                let at = |value: f64| {
                    Some(followed.reached(
                        with_value(value),
                        resummation,
                        (value / unit).powi(degree),
                    ))
                };
                let value_of = |log_factor: f64| unit * (log_factor / f64::from(degree)).exp();
                match goal.starts_from_freeze_in(choices) {
                    true => from_freeze_in(goal, |log_factor| at(value_of(log_factor))),
                    false => over_range(goal, |fraction| at(range.at(fraction))),
                }
            };
            return Ok(resummations.iter().map(search).collect());
        }
        let cosmology = self.cosmology;
        let mut verdict = Err(Failure::NoHistory);
        let mut search = |&resummation: &Resummation| {
            over_range(goal, |fraction| {
                let value = range.at(fraction);
                let point = with_value(value);
                choices.check_value(goal.knob, value).ok()?;
                cosmology.check(point.required(Setting::MaximumTemperature)).ok()?;
                let reached = self
                    .follow(&point)
                    .map(|followed| followed.reached(point.clone(), resummation, 1.0));
                verdict = verdict.or(reached.as_ref().map(|_| ()).map_err(|failure| *failure));
                reached.ok()
            })
        };
        let outcomes = resummations.iter().map(&mut search).collect();
        verdict.map(|()| outcomes)
    }
}

/// The first solution as the logarithm of the rate's factor rises. In freeze-in the observable is
/// proportional to that factor, so the first guess is the solution.
fn from_freeze_in(goal: &Goal, at: impl Fn(f64) -> Option<Reached>) -> Outcome {
    let mismatch = |x: f64| goal.mismatch(&at(x)?);
    let search = || {
        let feeble = mismatch(FEEBLE.ln()).filter(|&value| value > FAR_BELOW)?;
        let mut x = FEEBLE.ln() - feeble;
        let mut before: Option<Trial> = None;
        for _ in 0..MOST_STRIDES {
            let reached = at(x)?;
            let trial = Trial { x, value: goal.mismatch(&reached)? };
            if trial.value.abs() <= TOLERANCE {
                return Some(reached);
            }
            if let Some(before) = before.filter(|before| before.brackets_with(trial)) {
                let root = refine(mismatch, [before, trial], TOLERANCE)?;
                return at(root.x).filter(|_| root.value.abs() <= ACCEPTED);
            }
            let slope = before.map_or(1.0, |before| (trial.value - before.value) / (x - before.x));
            if slope.is_nan() || slope <= 0.0 {
                return None;
            }
            x += (-trial.value / slope).clamp(-LONGEST_STRIDE, LONGEST_STRIDE);
            before = Some(trial);
        }
        None
    };
    let is_within = |reached: &Reached| {
        goal.bounds.is_none_or(|[low, high]| (low..=high).contains(&reached.point.get(goal.knob)))
    };
    search()
        .filter(is_within)
        .map_or(Outcome::NoSolution, |reached| Outcome::Solved(Box::new(reached)))
}

/// Every solution from 0 to 1. `at` is `None` where there is no relic.
fn over_range(goal: &Goal, mut at: impl FnMut(f64) -> Option<Reached>) -> Outcome {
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
    let roots = brackets.filter_map(|pair| refine(&mut mismatch, [pair[0], pair[1]], TOLERANCE));
    // A change of sign that leaves a mismatch is a jump.
    let roots: Vec<Trial> = roots.filter(|root| root.value.abs() <= ACCEPTED).collect();
    let mut found: Vec<Reached> = roots.iter().filter_map(|root| at(root.x)).collect();
    match found.len() {
        0 => Outcome::NoSolution,
        1 => Outcome::Solved(Box::new(found.remove(0))),
        _ => Outcome::Several(found.iter().map(|reached| reached.point.get(goal.knob)).collect()),
    }
}

/// Points ever closer to where the relic stops being defined, since a root can lie before that.
fn towards_edge(
    mismatch: &mut impl FnMut(f64) -> Option<f64>,
    mut inside: f64,
    mut outside: f64,
) -> Vec<Trial> {
    let mut trials = Vec::new();
    for _ in 0..CLOSER_LOOKS {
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
        |side: Trial| !side.brackets_with(best) && side.value.abs() > best.value.abs() + ACCEPTED;
    if !(is_further(left) && is_further(right)) {
        return None;
    }
    for _ in 0..CLOSER_LOOKS {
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
