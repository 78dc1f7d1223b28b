//! What the trials of a search tell of why it has found no solution.

use crate::cosmology::{Goal, RelicResult, SolveOutcome};
use crate::rate::Failure;

pub struct Trials<'g> {
    goal: &'g Goal,
    /// The least value of the observable that late decays have given alone.
    least_late: Option<f64>,
    /// Why the parents of some trial could not be tracked.
    refusal: Option<Failure>,
}

impl<'g> Trials<'g> {
    pub fn new(goal: &'g Goal) -> Self {
        Self { goal, least_late: None, refusal: None }
    }

    /// Returns the relic, if there is one.
    pub fn note(&mut self, relic: Result<RelicResult, Failure>) -> Option<RelicResult> {
        let observable = self.goal.observable;
        match &relic {
            Ok(relic)
                if observable.is_abundance()
                    && relic.has_parents()
                    && !relic.has_undecayed_parents() =>
            {
                let late = relic.value(observable) - relic.without_late_decays().value(observable);
                self.least_late = Some(late.min(self.least_late.unwrap_or(late)));
            }
            Err(failure) if failure.is_of_parents() => self.refusal = Some(*failure),
            _ => {}
        }
        relic.ok()
    }

    /// A search that has met a refusal may have missed its solution there.
    pub fn explain(self, outcome: SolveOutcome) -> Result<SolveOutcome, Failure> {
        match (outcome, self.least_late, self.refusal) {
            (SolveOutcome::NoSolution, Some(late), _) if late > self.goal.target => {
                Ok(SolveOutcome::Overfilled(late))
            }
            (SolveOutcome::NoSolution, _, Some(refusal)) => Err(refusal),
            (outcome, ..) => Ok(outcome),
        }
    }
}
