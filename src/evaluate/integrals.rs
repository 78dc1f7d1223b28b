//! The number and energy rates at one point after another.

use super::Evaluator;
use crate::cosmology::{IntegratedRates, NumberAndEnergy};
use crate::point::Point;
use crate::rate::{
    Failure, Integrator, PerResummation, Plasma, PlasmaState, Resummation, Scheme, Selection,
};

pub struct IntegralEvaluator<'e> {
    evaluator: &'e Evaluator<'e>,
    plasma: Plasma<'e>,
    integrated: IntegratedRates<'e>,
}

/// Each integral is computed when it is first asked for.
pub struct IntegralsAtPoint<'r, 'e> {
    pub state: &'r PlasmaState,
    evaluator: &'e Evaluator<'e>,
    integrated: &'r mut IntegratedRates<'e>,
    has_tabulated_rates: bool,
    by_tables: PerResummation<Option<NumberAndEnergy>>,
    by_cubature: Option<NumberAndEnergy>,
}

impl<'e> IntegralEvaluator<'e> {
    pub fn new(evaluator: &'e Evaluator<'e>) -> Self {
        let integrated =
            IntegratedRates::new(&evaluator.computation.choices.model, &evaluator.rates);
        Self { evaluator, plasma: evaluator.plasma(), integrated }
    }

    pub fn at(&mut self, point: &Point) -> Result<IntegralsAtPoint<'_, 'e>, Failure> {
        Ok(IntegralsAtPoint {
            state: self.plasma.at(point)?,
            evaluator: self.evaluator,
            integrated: &mut self.integrated,
            has_tabulated_rates: false,
            by_tables: PerResummation::default(),
            by_cubature: None,
        })
    }
}

impl IntegralsAtPoint<'_, '_> {
    /// NaN where the fallback misses its tolerance.
    pub fn whole(&mut self, scheme: Scheme) -> NumberAndEnergy {
        let Evaluator { computation, integral_fallbacks, .. } = self.evaluator;
        match scheme.integrator() {
            Integrator::Tables => {
                let resummation = scheme.resummation();
                let known = self.by_tables[resummation];
                let rates = known.unwrap_or_else(|| self.of_parts(Selection::Whole, resummation));
                *self.by_tables[resummation].insert(rates)
            }
            Integrator::Cubature => *self.by_cubature.get_or_insert_with(|| {
                self.integrated.by_cubature(integral_fallbacks, self.state, computation.tolerance)
            }),
        }
    }

    pub fn of_parts(&mut self, selection: Selection, resummation: Resummation) -> NumberAndEnergy {
        if !self.has_tabulated_rates {
            self.integrated.evaluate(self.state);
            self.has_tabulated_rates = true;
        }
        self.integrated.by_tables(selection, resummation)
    }
}
