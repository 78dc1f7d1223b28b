//! The rates of one choice of the couplings, in any schemes.

use rayon::prelude::*;

use super::{Block, Cubature, Scheme, Table};
use crate::error::{Error, Result};
use crate::integrand::Coefficients;

pub struct Row {
    /// For each scheme; NaN where it was not asked for, or the fallback missed its tolerance.
    rates: [Vec<f64>; 4],
    pub fallback_errors: Vec<f64>,
}

impl Row {
    pub fn compute(
        table: &Table,
        coefficients: &Coefficients,
        momenta: &[f64],
        schemes: &[Scheme],
        tolerance: f64,
    ) -> Self {
        let mut row = Self {
            rates: [(); 4].map(|()| vec![f64::NAN; momenta.len()]),
            fallback_errors: Vec::new(),
        };
        let [strict, subtracted, tuned, fallback] = &mut row.rates;
        if !momenta.is_empty() && schemes.iter().any(|&scheme| scheme != Scheme::Fallback) {
            let mut block = Block::new(table, momenta, schemes.contains(&Scheme::Tuned));
            block.evaluate(coefficients, [Some(strict), Some(subtracted), Some(tuned)]);
        }
        if schemes.contains(&Scheme::Fallback) {
            let estimates = momenta
                .par_iter()
                .map(|&k| Cubature::new(&table.basis, k).rate(coefficients, tolerance));
            (*fallback, row.fallback_errors) =
                estimates.map(|estimate| (estimate.accepted(), estimate.error)).unzip();
        }
        row
    }

    pub fn rates(&self, scheme: Scheme) -> &[f64] {
        &self.rates[scheme as usize]
    }

    pub fn check_converged(&self, momenta: &[f64]) -> Result<()> {
        let missed = |&i: &usize| self.rates(Scheme::Fallback)[i].is_nan();
        match (0..self.fallback_errors.len()).find(missed) {
            None => Ok(()),
            Some(i) => Err(Error::failure(format!(
                "the fallback missed its tolerance at k/T = {}, where its absolute error is {:.1e}",
                momenta[i], self.fallback_errors[i]
            ))
            .help("the rate is near a zero there; use a larger tolerance, or the tuned scheme")),
        }
    }
}
