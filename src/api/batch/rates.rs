//! Γ/T in one scheme, over points and momenta.

use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::{check_stop, points_per_task};
use crate::api::rates::check_estimate;
use crate::api::{Calculator, Points, Prepared, Scheme};
use crate::error::{Error, Result};
use crate::evaluate::{Evaluator, FallbackEvaluator, RateEvaluator};
use crate::rate::{self, Failure, Integrator, Rates, Selection};
use crate::remark::Remark;

/// A thread takes no more values at a time, so that a stop is seen soon.
const MAX_TABULATED: usize = 16_384;
/// Up to so many momenta keep their cubature from point to point.
const MAX_KEPT: usize = 256;

pub struct RateRequest {
    pub points: Points,
    /// k/T: one row for all points, or one for each.
    pub momenta: Vec<f64>,
    pub row_length: usize,
    pub scheme: Scheme,
    /// The name of a part of the rate, if only that is wanted.
    pub part: Option<String>,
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
            Integrator::Tables => MAX_TABULATED,
            Integrator::Cubature => 1,
        }
    }

    fn selection(&self, rates: &Rates) -> Result<Selection> {
        let Some(name) = &self.part else { return Ok(Selection::Whole) };
        if self.scheme.integrator() == Integrator::Cubature {
            return Err(Error::input("the fallback gives only the whole rate")
                .help("use the tuned scheme: it is the same rate"));
        }
        rates.selection_named(name)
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
    let points = (most / request.row_length)
        .clamp(1, points_per_task(request.points.count, threads(request)));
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
    request: &'a RateRequest,
    prepared: &'a Prepared<'a>,
    evaluator: Evaluator<'a>,
    selection: Selection,
    stop: &'a AtomicBool,
}

impl Calculator {
    /// One row for each point, and one remark of each kind.
    pub fn rates_at(
        &self,
        request: &RateRequest,
        stop: &AtomicBool,
    ) -> Result<(Vec<f64>, Vec<Remark>)> {
        request.momenta.iter().copied().try_for_each(rate::check_momentum)?;
        rate::check_tolerance(request.tolerance)?;
        let prepared = &self.prepare_rates(&request.points)?;
        let schemes = [request.scheme];
        let mut evaluator = prepared.evaluator(&schemes, request.tolerance, None);
        if request.points.count > 1 && request.momenta.len() == request.row_length {
            evaluator.keep_fallbacks(request.momenta.iter().copied().take(MAX_KEPT));
        }
        let selection = request.selection(&evaluator.rates)?;
        let batch = RateBatch { request, prepared, evaluator, selection, stop };

        let mut remarks = prepared.remarks();
        let mut rates = vec![0.0; request.points.count * request.row_length];
        if rates.is_empty() {
            return Ok((rates, remarks));
        }
        let tasks = tasks(request, &mut rates);
        let doubts: Result<Vec<Vec<Remark>>> = match request.is_brief() {
            true => tasks.into_iter().map(|task| batch.fill(task)).collect(),
            false => tasks.into_par_iter().with_max_len(1).map(|task| batch.fill(task)).collect(),
        };
        remarks.extend(Remark::one_of_each_kind(doubts?.into_iter().flatten()));
        // A part can be negative in its own right.
        let count =
            rates.iter().filter(|&&rate| rate < 0.0 && selection == Selection::Whole).count();
        remarks.extend((count > 0).then_some(Remark::NegativeRates { count }));
        Ok((rates, remarks))
    }
}

impl RateBatch<'_> {
    /// Returns the doubts about the task's rates.
    fn fill(&self, task: RateTask<'_>) -> Result<Vec<Remark>> {
        let Self { request, prepared, ref evaluator, .. } = *self;
        let resummation = request.scheme.resummation();
        let mut point = prepared.choices.point();
        let mut fallback = FallbackEvaluator::new(evaluator);
        let mut tabulated = RateEvaluator::new(evaluator, &[resummation]);
        let mut remarks = Vec::new();
        for (number, rates) in (task.first_point..).zip(task.rates.chunks_mut(request.row_length)) {
            check_stop(self.stop)?;
            let locate = |error| request.points.locate(number, error);
            let failed = |failure: Failure| locate(failure.error(&prepared.choices));
            prepared.fill(number, &mut point);
            let momenta = &request.row(number)[task.first_momentum..][..rates.len()];
            let state = if request.scheme.integrator() == Integrator::Cubature {
                let found = fallback.at(&point, momenta[0]).map_err(failed)?;
                check_estimate(&found.estimate, momenta[0]).map_err(locate)?;
                rates[0] = found.estimate.accepted();
                found.state
            } else {
                let found = tabulated.at(&point, momenta).map_err(failed)?;
                found.parts.write_sum(self.selection, resummation, rates);
                found.state
            };
            let softest = momenta.iter().copied().fold(f64::INFINITY, f64::min);
            remarks.extend(state.doubts(&prepared.choices, softest).into_iter().map(Remark::Doubt));
        }
        Ok(Remark::one_of_each_kind(remarks))
    }
}
