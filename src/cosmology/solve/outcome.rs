//! Finds the value of one parameter or setting at which an observable of the relic meets a target.

use super::search::{from_freeze_in, over_range};
use crate::cosmology::{Abundance, Counts, Formula, Goal, Observable, Relic};
use crate::point::{Point, Setting};
use crate::rate::{Failure, Resummation};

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
