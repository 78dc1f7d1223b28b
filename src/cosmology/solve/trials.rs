//! What the trials of a search tell of why it has found no solution.

use crate::cosmology::{Goal, RelicResult, SolveOutcome};
use crate::rate::Failure;

/// The trials whose observable is within this factor of the least one are on its floor.
const FLOOR: f64 = 1.001;

/// The observable of one trial, and what late decays give of it.
struct TrackedTrial {
    whole: f64,
    late: f64,
}

pub struct Trials<'g> {
    goal: &'g Goal,
    /// Those with parents that all decay.
    tracked: Vec<TrackedTrial>,
    /// Why the parents of some trial could not be tracked.
    refusal: Option<Failure>,
}

impl<'g> Trials<'g> {
    pub fn new(goal: &'g Goal) -> Self {
        Self { goal, tracked: Vec::new(), refusal: None }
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
                let whole = relic.value(observable);
                let late = whole - relic.without_late_decays().value(observable);
                self.tracked.push(TrackedTrial { whole, late });
            }
            Err(failure) if failure.is_of_parents() => self.refusal = Some(*failure),
            _ => {}
        }
        relic.ok()
    }

    /// What late decays give where the observable is least. A weak parent gives the same whenever it decays, so
    /// the latest of such trials counts.
    fn late_floor(&self) -> Option<f64> {
        let least = self.tracked.iter().map(|trial| trial.whole).reduce(f64::min)?;
        let on_floor = self.tracked.iter().filter(|trial| trial.whole <= FLOOR * least);
        on_floor.map(|trial| trial.late).reduce(f64::max)
    }

    /// A search that has met a refusal may have missed its solution there.
    pub fn explain(self, outcome: SolveOutcome) -> Result<SolveOutcome, Failure> {
        match (outcome, self.late_floor(), self.refusal) {
            (SolveOutcome::NoSolution, Some(late), _) if late > self.goal.target => {
                Ok(SolveOutcome::Overfilled(late))
            }
            (SolveOutcome::NoSolution, _, Some(refusal)) => Err(refusal),
            (outcome, ..) => Ok(outcome),
        }
    }
}
