//! Γ/T at one point after another, from the tables and by the fallback.

use super::Evaluator;
use crate::point::Point;
use crate::rate::{
    Accuracy, Estimate, Failure, Fallback, PartRates, Plasma, PlasmaState, RateRow, Resummation,
};

/// The resummed rates along some momenta.
pub struct RateEvaluator<'e> {
    evaluator: &'e Evaluator<'e>,
    plasma: Plasma<'e>,
    resummations: Vec<Resummation>,
    row: RateRow<'e>,
}

pub struct RatesAtPoint<'r> {
    pub state: &'r PlasmaState,
    pub parts: &'r PartRates,
}

impl<'e> RateEvaluator<'e> {
    /// The momenta must be supported, and at least one.
    pub fn new(
        evaluator: &'e Evaluator<'e>,
        momenta: &[f64],
        resummations: &[Resummation],
    ) -> Self {
        Self {
            evaluator,
            plasma: evaluator.plasma(),
            resummations: resummations.to_vec(),
            row: evaluator.rates.row(momenta, resummations, Accuracy::Full),
        }
    }

    pub fn set_momenta(&mut self, momenta: &[f64]) {
        self.row = self.evaluator.rates.row(momenta, &self.resummations, Accuracy::Full);
    }

    pub fn at(&mut self, point: &Point) -> Result<RatesAtPoint<'_>, Failure> {
        let state = self.plasma.at(point)?;
        Ok(RatesAtPoint { state, parts: self.row.evaluate(state) })
    }
}

/// The scheme `fallback`, at one momentum after another.
pub struct FallbackEvaluator<'e> {
    evaluator: &'e Evaluator<'e>,
    plasma: Plasma<'e>,
    /// The last k/T that the evaluator does not keep, with its fallback.
    own: Option<(f64, Fallback)>,
}

pub struct FallbackAtPoint<'r> {
    pub state: &'r PlasmaState,
    pub estimate: Estimate,
}

impl<'e> FallbackEvaluator<'e> {
    pub fn new(evaluator: &'e Evaluator<'e>) -> Self {
        Self { evaluator, plasma: evaluator.plasma(), own: None }
    }

    pub fn at(&mut self, point: &Point, k: f64) -> Result<FallbackAtPoint<'_>, Failure> {
        let Evaluator { computation, rates, kept_fallbacks, .. } = self.evaluator;
        let state = self.plasma.at(point)?;
        self.own.take_if(|(known, _)| *known != k);
        let (_, fallback) = match kept_fallbacks.iter().find(|(known, _)| *known == k) {
            Some(kept) => kept,
            None => self.own.get_or_insert_with(|| (k, rates.fallback(k))),
        };
        Ok(FallbackAtPoint { state, estimate: fallback.estimate(state, computation.tolerance) })
    }
}
