//! Γ/T at one point after another, from the tables and by the fallback.

use bytemuck::cast_slice;

use super::Evaluator;
use crate::point::Point;
use crate::rate::{
    Accuracy, Estimate, Failure, Fallback, PartRates, Plasma, PlasmaState, RateRow, Resummation,
};

/// The resummed rates along momenta, which are cheapest while the momenta stay the same.
pub struct RateEvaluator<'e> {
    evaluator: &'e Evaluator<'e>,
    plasma: Plasma<'e>,
    resummations: Vec<Resummation>,
    /// The last momenta, and the rates along them.
    row: Option<(Vec<f64>, RateRow<'e>)>,
}

pub struct RatesAtPoint<'r> {
    pub state: &'r PlasmaState,
    pub parts: &'r PartRates,
}

impl<'e> RateEvaluator<'e> {
    pub fn new(evaluator: &'e Evaluator<'e>, resummations: &[Resummation]) -> Self {
        Self {
            evaluator,
            plasma: evaluator.plasma(),
            resummations: resummations.to_vec(),
            row: None,
        }
    }

    /// The momenta must be supported, and at least one.
    pub fn at(&mut self, point: &Point, momenta: &[f64]) -> Result<RatesAtPoint<'_>, Failure> {
        let state = self.plasma.at(point)?;
        // As bytes they are compared several times faster.
        if let Some((known, row)) = &mut self.row
            && cast_slice::<_, u8>(known) != cast_slice::<_, u8>(momenta)
        {
            row.move_to(momenta);
            *known = momenta.to_vec();
        }
        let (_, row) = self.row.get_or_insert_with(|| {
            (
                momenta.to_vec(),
                self.evaluator.rates.row(momenta, &self.resummations, Accuracy::Full),
            )
        });
        let parts = row.evaluate(state);
        parts.failure.map_or(Ok(RatesAtPoint { state, parts }), Err)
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
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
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
