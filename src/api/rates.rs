//! Γ/T along k/T, at one point.

use rayon::prelude::*;

use super::entries::ResultEntries;
use super::{InScheme, Prepared, rate_context};
use crate::error::{Error, Result};
use crate::evaluate::{FallbackEvaluator, RateEvaluator};
use crate::point::Choices;
use crate::rate::{
    self, Estimate, Failure, Integrator, PartRates, PartialRate, PlasmaState, Resummation, Scheme,
    Selection,
};
use crate::remark::Remark;
use crate::text::digits::short;

pub struct RateReport<'p> {
    pub momenta: Vec<f64>,
    /// The fallback is NaN where it missed its tolerance: see [`Self::check_converged`].
    pub rates: Vec<InScheme<Vec<f64>>>,
    /// In the resummed schemes; `None` if there is no momentum.
    parts: Option<PartRates>,
    /// Those that are shown beside the whole rate.
    partial_rates: Vec<PartialRate>,
    /// At each momentum, if the fallback was asked for.
    estimates: Vec<Estimate>,
    choices: &'p Choices,
    state: PlasmaState,
}

impl Prepared<'_> {
    /// At the first point. `tolerance` is that of the fallback.
    pub fn rates(
        &self,
        momenta: &[f64],
        schemes: &[Scheme],
        tolerance: f64,
    ) -> Result<RateReport<'_>> {
        momenta.iter().copied().try_for_each(rate::check_momentum)?;
        rate::check_tolerance(tolerance)?;
        let evaluator = self.evaluator(schemes, tolerance, None);
        let point = self.point(0);
        let error = |failure: Failure| failure.error(&self.choices);
        let resummations: Vec<_> =
            Scheme::tabulated_among(schemes).map(Scheme::resummation).collect();
        let mut report = RateReport {
            momenta: momenta.to_vec(),
            rates: Vec::new(),
            parts: None,
            partial_rates: evaluator.rates.partial_rates(schemes),
            estimates: Vec::new(),
            choices: &self.choices,
            state: PlasmaState::default(),
        };
        if momenta.is_empty() || (resummations.is_empty() && report.partial_rates.is_empty()) {
            report.state = evaluator.plasma().at(&point).map_err(error)?.clone();
        } else {
            let mut rates = RateEvaluator::new(&evaluator, &resummations);
            let found = rates.at(&point, momenta).map_err(error)?;
            report.state = found.state.clone();
            report.parts = Some(found.parts.clone());
        }
        if Scheme::any_uses(schemes, Integrator::Cubature) {
            let estimate = |&k: &f64| {
                Ok(FallbackEvaluator::new(&evaluator).at(&point, k).map_err(error)?.estimate)
            };
            report.estimates = momenta.par_iter().map(estimate).collect::<Result<_>>()?;
        }
        report.rates = InScheme::each(schemes, |scheme| match scheme.integrator() {
            Integrator::Tables => report.sum(Selection::Whole, scheme.resummation()),
            Integrator::Cubature => report.estimates.iter().map(|one| one.accepted()).collect(),
        });
        Ok(report)
    }
}

/// Fails if the fallback has missed its tolerance at this momentum.
pub(super) fn check_estimate(estimate: &Estimate, k: f64) -> Result<()> {
    if estimate.converged {
        return Ok(());
    }
    Err(Error::failure(format!(
        "the fallback missed its tolerance at k/T = {}, where its absolute error is {:.1e}",
        short(k),
        estimate.error
    ))
    .help("the rate is near a zero there; use a larger tolerance, or the tuned scheme"))
}

impl RateReport<'_> {
    /// Of some parts. If they vary with the scheme, that must be one of the report's.
    pub(super) fn sum(&self, selection: Selection, resummation: Resummation) -> Vec<f64> {
        self.parts.as_ref().map_or_else(Vec::new, |parts| parts.sum(selection, resummation))
    }

    pub fn check_converged(&self) -> Result<()> {
        self.estimates
            .iter()
            .zip(&self.momenta)
            .try_for_each(|(estimate, &k)| check_estimate(estimate, k))
    }

    pub fn remarks(&self) -> Vec<Remark> {
        let count =
            self.rates.iter().flat_map(|one| &one.value).filter(|rate| **rate < 0.0).count();
        let negative = (count > 0).then_some(Remark::NegativeRates { count });
        let softest = self.momenta.iter().copied().fold(f64::INFINITY, f64::min);
        let doubts = self.state.doubts(self.choices, softest);
        negative.into_iter().chain(doubts.into_iter().map(Remark::Doubt)).collect()
    }

    /// Each list along k, with its name: k itself, the schemes, a bound on the absolute error of the
    /// fallback, and the partial rates.
    pub fn columns(&self) -> Vec<(String, Vec<f64>)> {
        let mut columns = vec![("k".to_owned(), self.momenta.clone())];
        columns
            .extend(self.rates.iter().map(|one| (one.scheme.name().to_owned(), one.value.clone())));
        if !self.estimates.is_empty() {
            let errors = self.estimates.iter().map(|estimate| estimate.error);
            columns.push(("fallback_error".to_owned(), errors.collect()));
        }
        for partial in &self.partial_rates {
            columns.push((partial.name(), self.sum(partial.selection, partial.resummation())));
        }
        columns
    }

    /// The columns, each part if there are several, and what went into them.
    pub fn entries(&self) -> ResultEntries {
        let mut entries = ResultEntries::default();
        self.columns().iter().for_each(|(name, values)| entries.list(&[name], values));
        let schemes: Vec<Scheme> = self.rates.iter().map(|one| one.scheme).collect();
        if let Some(parts) = self.parts.as_ref().filter(|parts| parts.parts().len() > 1) {
            for &part in parts.parts() {
                for scheme in Scheme::tabulated_among(&schemes) {
                    let keys = ["parts", part.definition().name, scheme.name()];
                    entries.list(&keys, parts.of(part, scheme.resummation()));
                }
            }
        }
        entries.0.extend(rate_context::entries(self.choices, &self.state).0);
        entries
    }
}
