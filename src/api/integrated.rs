//! The number rate over T⁴ and the energy rate over T⁵, at one point.

use super::entries::ResultEntries;
use super::{InScheme, Prepared, rate_context};
use crate::cosmology::NumberAndEnergy;
use crate::error::{Error, Result};
use crate::evaluate::{Evaluator, IntegralEvaluator};
use crate::point::{Choices, Point};
use crate::rate::{self, Failure, PartialRate, PlasmaState, Scheme};
use crate::remark::Remark;

pub struct IntegratedReport<'p> {
    pub rates: Vec<InScheme<NumberAndEnergy>>,
    /// Those that are shown beside the whole rate.
    pub partial_rates: Vec<(PartialRate, NumberAndEnergy)>,
    choices: &'p Choices,
    state: PlasmaState,
}

impl Prepared<'_> {
    /// At the first point. `tolerance` is that of the fallback.
    pub fn integrated(&self, schemes: &[Scheme], tolerance: f64) -> Result<IntegratedReport<'_>> {
        rate::check_tolerance(tolerance)?;
        let evaluator = self.evaluator(schemes, tolerance, None);
        self.integrated_at(&evaluator, &mut IntegralEvaluator::new(&evaluator), &self.point(0))
    }

    pub(super) fn integrated_at(
        &self,
        evaluator: &Evaluator<'_>,
        integrals: &mut IntegralEvaluator<'_>,
        point: &Point,
    ) -> Result<IntegratedReport<'_>> {
        let schemes = evaluator.computation.schemes;
        let mut integrals = integrals.at(point).map_err(|failure| failure.error(&self.choices))?;
        let rates = InScheme::each(schemes, |scheme| integrals.whole(scheme));
        if let Some(failed) =
            rates.iter().find(|one| one.value.number.is_nan() || one.value.energy.is_nan())
        {
            if failed.scheme != Scheme::Fallback {
                return Err(Failure::NotConverged.error(&self.choices));
            }
            return Err(Error::failure("the fallback missed its tolerance")
                .help("use a larger one, or the tuned scheme"));
        }
        let with_value =
            |one: PartialRate| (one, integrals.of_parts(one.selection, one.resummation()));
        let partial_rates =
            evaluator.rates.partial_rates(schemes).into_iter().map(with_value).collect();
        Ok(IntegratedReport {
            rates,
            partial_rates,
            choices: &self.choices,
            state: integrals.state.clone(),
        })
    }
}

impl IntegratedReport<'_> {
    pub fn remarks(&self) -> Vec<Remark> {
        let values = self.rates.iter().flat_map(|one| [one.value.number, one.value.energy]);
        let count = values.filter(|&rate| rate < 0.0).count();
        let negative = (count > 0).then_some(Remark::NegativeRates { count });
        let doubts = self.state.doubts(self.choices, f64::INFINITY);
        negative.into_iter().chain(doubts.into_iter().map(Remark::Doubt)).collect()
    }

    pub fn entries(&self) -> ResultEntries {
        let mut entries = ResultEntries::default();
        for InScheme { scheme, value } in &self.rates {
            entries.number(&["number_rate", scheme.name()], value.number);
            entries.number(&["energy_rate", scheme.name()], value.energy);
        }
        for (partial, value) in &self.partial_rates {
            entries.number(&[&partial.name(), "number_rate"], value.number);
            entries.number(&[&partial.name(), "energy_rate"], value.energy);
        }
        entries.0.extend(rate_context::entries(self.choices, &self.state).0);
        entries
    }
}
