//! Γ/T in one scheme, over points and momenta.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::{PointColumn, Points, check_stop};
use crate::api::rates::check_estimate;
use crate::api::{Calculator, Purpose, Scheme};
use crate::error::Result;
use crate::point::{Choices, Knob, Misfit};
use crate::rate::{self, Accuracy, Fallback, Integrator, Plasma, PlasmaState, RateRow, Selection};
use crate::remark::{Doubt, Remark};

/// A thread takes no more at a time, so that all have work and a stop is seen soon.
const MOST_TABULATED: usize = 16_384;
const MOST_POINTS: usize = 64;
/// Up to so many momenta keep their cubature from point to point, at up to a megabyte each.
const MOST_KEPT: usize = 256;

pub struct RateRequest {
    pub points: Points,
    /// k/T: one row for all points, or one for each.
    pub momenta: Vec<f64>,
    pub row_length: usize,
    pub scheme: Scheme,
    /// That of the fallback.
    pub tolerance: f64,
}

impl RateRequest {
    /// Whether it is over too soon to be worth another thread.
    pub fn is_brief(&self) -> bool {
        self.points.count == 1 && self.row_length <= self.most_values()
    }

    fn most_values(&self) -> usize {
        match self.scheme.integrator() {
            Integrator::Tables => MOST_TABULATED,
            Integrator::Cubature => 1,
        }
    }

    fn row(&self, point: usize) -> &[f64] {
        let first = if self.momenta.len() == self.row_length { 0 } else { point * self.row_length };
        &self.momenta[first..first + self.row_length]
    }
}

/// Whole rows of some points, or a part of one row.
struct RateTask<'a> {
    first_point: usize,
    first_momentum: usize,
    rates: &'a mut [f64],
}

fn tasks<'a>(request: &RateRequest, rates: &'a mut [f64]) -> Vec<RateTask<'a>> {
    let most = request.most_values();
    let for_each_thread = request.points.count.div_ceil(4 * threads(request));
    let points = (most / request.row_length).min(for_each_thread).clamp(1, MOST_POINTS);
    let mut tasks = Vec::new();
    for (number, rows) in rates.chunks_mut(points * request.row_length).enumerate() {
        for (part, rates) in rows.chunks_mut(most).enumerate() {
            tasks.push(RateTask {
                first_point: number * points,
                first_momentum: part * most,
                rates,
            });
        }
    }
    tasks
}

/// A brief request runs outside any pool, and must not start the global one.
fn threads(request: &RateRequest) -> usize {
    if request.is_brief() { 1 } else { rayon::current_num_threads() }
}

struct RateBatch<'a> {
    calculator: &'a Calculator,
    request: &'a RateRequest,
    choices: Choices,
    varying: Vec<(Knob, &'a PointColumn)>,
    /// For the first momenta, if all points have the same ones.
    kept: Vec<Fallback>,
    stop: &'a AtomicBool,
}

impl Calculator {
    /// One row for each point, and remarks whose texts do not vary with the values.
    pub fn rates_at(
        &self,
        request: &RateRequest,
        stop: &AtomicBool,
    ) -> Result<(Vec<f64>, Vec<Remark>)> {
        request.momenta.iter().copied().try_for_each(rate::check_momentum)?;
        rate::check_tolerance(request.tolerance)?;
        let work = RateBatch::new(self, request, stop)?;
        let mut remarks = work.choices.remarks(&self.derivation);
        let mut rates = vec![0.0; request.points.count * request.row_length];
        if rates.is_empty() {
            return Ok((rates, remarks));
        }
        let tasks = tasks(request, &mut rates);
        let cautions: Result<Vec<Vec<Doubt>>> = match request.is_brief() {
            true => tasks.into_iter().map(|task| work.fill(task)).collect(),
            false => tasks.into_par_iter().with_max_len(1).map(|task| work.fill(task)).collect(),
        };
        remarks
            .extend(Remark::one_of_each_kind(cautions?.into_iter().flatten().map(Remark::Doubt)));
        let count = rates.iter().filter(|&&rate| rate < 0.0).count();
        remarks.extend((count > 0).then_some(Remark::NegativeRates { count }));
        Ok((rates, remarks))
    }
}

impl<'a> RateBatch<'a> {
    fn new(
        calculator: &'a Calculator,
        request: &'a RateRequest,
        stop: &'a AtomicBool,
    ) -> Result<Self> {
        let mut choices = Choices::new(Arc::clone(&calculator.model));
        let mut varying = Vec::new();
        for column in &request.points.columns {
            let knob = match column.setting() {
                Some(setting) => Knob::Setting(setting),
                None => choices.find(&column.name)?,
            };
            if let [value] = column.values[..] {
                choices.fix_knob(knob, value)?;
            } else {
                column.values.iter().try_for_each(|&value| choices.check_value(knob, value))?;
                varying.push((choices.scan_knob(knob)?, column));
            }
        }
        choices.check(Purpose::RATES).map_err(Misfit::error)?;
        let mut kept = Vec::new();
        let shares_momenta =
            request.points.count > 1 && request.momenta.len() == request.row_length;
        if shares_momenta && request.scheme.integrator() == Integrator::Cubature {
            let momenta = request.momenta.iter().take(MOST_KEPT);
            kept.extend(momenta.map(|&k| calculator.rates.fallback(k)));
        }
        Ok(Self { calculator, request, choices, varying, kept, stop })
    }

    fn fill(&self, task: RateTask<'_>) -> Result<Vec<Doubt>> {
        let request = self.request;
        let mut plasma = Plasma::new(&self.choices);
        let mut point = self.choices.point();
        let mut known: Option<(&[f64], RateRow<'_>)> = None;
        let mut cautions = Vec::new();
        for (number, rates) in (task.first_point..).zip(task.rates.chunks_mut(request.row_length)) {
            check_stop(self.stop)?;
            let locate = |error| request.points.locate(number, error);
            self.varying.iter().for_each(|&(knob, column)| point.set(knob, column.at(number)));
            let state =
                plasma.at(&point).map_err(|failure| locate(failure.error(&self.choices)))?;
            let momenta = &request.row(number)[task.first_momentum..][..rates.len()];
            if request.scheme.integrator() == Integrator::Cubature {
                rates[0] =
                    self.by_cubature(state, momenta[0], task.first_momentum).map_err(locate)?;
            } else {
                known.take_if(|(before, _)| *before != momenta);
                let (_, row) = known.get_or_insert_with(|| {
                    (
                        momenta,
                        self.calculator.rates.row(
                            momenta,
                            &[request.scheme.resummation()],
                            Accuracy::Full,
                        ),
                    )
                });
                row.evaluate(state).write_sum(
                    Selection::Whole,
                    request.scheme.resummation(),
                    rates,
                );
            }
            let softest = momenta.iter().copied().fold(f64::INFINITY, f64::min);
            cautions.extend(state.doubts(softest, self.choices.runs()));
        }
        Ok(cautions)
    }

    fn by_cubature(&self, state: &PlasmaState, k: f64, position: usize) -> Result<f64> {
        let own = self.calculator.rates.fallback(k);
        let fallback = self.kept.get(position).unwrap_or(&own);
        let estimate = fallback.estimate(state, self.request.tolerance);
        check_estimate(&estimate, k)?;
        Ok(estimate.accepted())
    }
}
