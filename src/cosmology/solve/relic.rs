//! Chooses the search for a goal, and gives it the relic at each value that it tries.

use super::outcome::SolveOutcome;
use super::search::{from_freeze_in, from_freeze_in_with_square, over_range};
use super::trials::Trials;
use crate::cosmology::{Goal, RelicSolver};
use crate::point::{Point, Setting};
use crate::rate::{Failure, Resummation};

impl RelicSolver<'_> {
    /// The relic of a point in each of the resummations: at the solution of a goal, if there is one.
    pub fn outcomes(
        &mut self,
        goal: Option<&Goal>,
        point: &Point,
        resummations: &[Resummation],
    ) -> Result<Vec<SolveOutcome>, Failure> {
        if let Some(goal) = goal {
            return self.solve(goal, point, resummations);
        }
        let scaled_history = self.rate_history(point, None)?;
        let relic = resummations.iter().map(|&one| scaled_history.relic(point.clone(), one, 1.0));
        relic.map(|relic| Ok(SolveOutcome::Solved(Box::new(relic?)))).collect()
    }

    /// It fails if no value of the variable has a rate.
    fn solve(
        &mut self,
        goal: &Goal,
        point: &Point,
        resummations: &[Resummation],
    ) -> Result<Vec<SolveOutcome>, Failure> {
        let choices = self.choices;
        let range = goal.range(choices, point);
        let with_value = |value: f64| {
            let mut point = point.clone();
            point.set(goal.variable, value);
            point
        };
        if let Some((degree, unit)) = goal.degree(choices).zip(goal.typical_value(choices)) {
            // The rates are computed once, and scaled.
            let scaled_history = self.rate_history(&with_value(unit), None)?;
            let search = |&resummation: &Resummation| {
                let mut trials = Trials::new(goal);
                let mut at = |value: f64| {
                    trials.note(scaled_history.relic(
                        with_value(value),
                        resummation,
                        (value / unit).powi(degree),
                    ))
                };
                let value_of = |log_factor: f64| unit * (log_factor / f64::from(degree)).exp();
                let outcome = match goal.starts_from_freeze_in(choices) {
                    true => from_freeze_in(goal, |log_factor| at(value_of(log_factor))),
                    false => over_range(goal, |fraction| at(range.at(fraction))),
                };
                trials.explain(outcome)
            };
            return resummations.iter().map(search).collect();
        }
        let cosmology = self.cosmology;
        let mut verdict = Err(Failure::NoHistory);
        let leading = goal.leading_degree(choices).zip(goal.typical_value(choices));
        let mut search = |&resummation: &Resummation| {
            let mut trials = Trials::new(goal);
            let mut at = |value: f64| {
                let point = with_value(value);
                choices.check_value(goal.variable, value).ok()?;
                cosmology.check(point.required(Setting::MaximumTemperature)).ok()?;
                let relic = self.rate_history(&point, None).and_then(|scaled_history| {
                    scaled_history.relic(point.clone(), resummation, 1.0)
                });
                verdict = verdict.or(relic.as_ref().map(|_| ()).map_err(|failure| *failure));
                trials.note(relic)
            };
            let outcome = match leading.filter(|_| goal.starts_from_freeze_in(choices)) {
                Some((degree, unit)) => from_freeze_in_with_square(goal, |log_factor| {
                    at(unit * (log_factor / f64::from(degree)).exp())
                }),
                None => over_range(goal, |fraction| at(range.at(fraction))),
            };
            trials.explain(outcome)
        };
        let outcomes = resummations.iter().map(&mut search).collect::<Result<_, _>>()?;
        verdict.map(|()| outcomes)
    }
}
