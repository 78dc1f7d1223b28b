//! The relic of one point after another, in each resummed scheme.

use super::{Computation, Evaluator};
use crate::cosmology::{
    ClassRelic, Formula, Observable, RelicResult, RelicSolver, SolveOutcome, class_momenta,
};
use crate::point::{Point, Setting};
use crate::rate::{Failure, Scheme};
use crate::remark::Doubt;

pub struct RelicEvaluator<'e> {
    computation: Computation<'e>,
    /// Each solver keeps the rates at its own momenta.
    for_integrals: RelicSolver<'e>,
    for_spectra: RelicSolver<'e>,
}

pub struct RelicsAtPoint {
    /// For each scheme. With a goal, each is at its own solution.
    pub outcomes: Vec<(Scheme, SolveOutcome)>,
    pub doubts: Vec<Doubt>,
}

impl RelicsAtPoint {
    /// `None` where a goal has no single solution.
    pub fn in_scheme(&self, scheme: Scheme) -> Option<&RelicResult> {
        self.outcomes.iter().find(|(own, _)| *own == scheme)?.1.relic()
    }
}

impl<'e> RelicEvaluator<'e> {
    /// Once `is_stopped` holds, every relic fails at once, and a search gives no true result.
    pub fn new(evaluator: &'e Evaluator<'e>, is_stopped: &'e (dyn Fn() -> bool + Sync)) -> Self {
        let Evaluator { computation, rates, further_choices, rate_histories, .. } = evaluator;
        let cosmology = computation.cosmology.expect("a relic has a cosmology");
        let of_one = |choices, rates| {
            RelicSolver::new(choices, cosmology, rates, rate_histories, is_stopped)
        };
        let solver = || {
            let mut solver = of_one(computation.choices, rates);
            for (choices, rates) in further_choices.iter().zip(&rates.further) {
                solver.add_produced(of_one(choices, rates));
            }
            solver
        };
        Self { computation: *computation, for_integrals: solver(), for_spectra: solver() }
    }

    pub fn at(&mut self, point: &Point) -> Result<RelicsAtPoint, Failure> {
        let Computation { schemes, goal, .. } = self.computation;
        let schemes = Scheme::tabulated_among(schemes);
        let resummations: Vec<_> = schemes.clone().map(Scheme::resummation).collect();
        let outcomes = self.for_integrals.outcomes(goal.as_ref(), point, &resummations)?;
        let relics: Vec<&RelicResult> = outcomes.iter().filter_map(SolveOutcome::relic).collect();
        let mut doubts = self.for_integrals.doubts(&relics);
        if outcomes.iter().any(|outcome| matches!(outcome, SolveOutcome::Overfilled(_))) {
            doubts.push(Doubt::Overfilled);
        }
        Ok(RelicsAtPoint { outcomes: schemes.zip(outcomes).collect(), doubts })
    }

    /// The share of each process in a relic, from the largest down.
    pub fn processes(&mut self, relic: &RelicResult) -> Result<Vec<(String, f64)>, Failure> {
        self.for_integrals.processes(relic)
    }

    /// The relic at the point as it is, whatever the goal.
    pub fn without_goal(&mut self, point: &Point, scheme: Scheme) -> Result<RelicResult, Failure> {
        let history = self.for_integrals.rate_history(point, None)?;
        history.relic(point.clone(), scheme.resummation(), 1.0)
    }

    /// A relic as the species of CLASS.
    pub fn for_class(
        &mut self,
        relic: &RelicResult,
        scheme: Scheme,
    ) -> Result<ClassRelic, Failure> {
        let momenta = class_momenta(relic.of_each().map(|one| &one.abundance));
        let history = self.for_spectra.rate_history(&relic.point, Some(&momenta))?;
        let mut all = ClassRelic::default();
        for (history, own) in
            history.of_each().zip(relic.of_each()).filter(|(_, own)| own.abundance.yield_ > 0.0)
        {
            let distribution = history.distribution(scheme.resummation())?;
            let one = distribution.for_class(&own.abundance, relic.point.settings[Setting::Mass]);
            all.species.extend(one.species);
            all.mismatch += one.mismatch;
        }
        Ok(all)
    }

    /// Each of some observables that have a value at each momentum, which is k/T when production
    /// ends. The point is taken as it is, whatever the goal.
    pub fn spectra(
        &mut self,
        point: &Point,
        momenta: &[f64],
        scheme: Scheme,
        observables: &[Observable],
    ) -> Result<Vec<Vec<f64>>, Failure> {
        let history = self.for_spectra.rate_history(point, Some(momenta))?;
        let distribution = history.distribution(scheme.resummation())?;
        let spectrum = |observable: &Observable| match observable.definition().formula {
            Formula::Spectrum(formula) => formula(&distribution),
            _ => unreachable!("{observable:?} is no spectrum"),
        };
        Ok(observables.iter().map(spectrum).collect())
    }
}
