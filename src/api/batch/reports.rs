//! Integrated rates and relics over points, under the keys of the commands' JSON.

use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::{check_stop, points_per_task};
use crate::api::entries::{EntryValue, ResultEntries, ResultEntry};
use crate::api::relic::Unsolved;
use crate::api::{
    Calculator, ClassInput, DEFAULT_TOLERANCE, Points, Prepared, RelicInputs, RelicOptions, Scheme,
    SolveRequest,
};
use crate::error::{Error, Result};
use crate::evaluate::{IntegralEvaluator, RelicEvaluator};
use crate::front_end::FrontEnd;
use crate::point::Point;
use crate::rate;
use crate::remark::Remark;

pub struct RelicRequest {
    pub options: RelicOptions,
    pub solve: Option<SolveRequest>,
    /// Whether it is an error if the goal has no single solution.
    pub must_solve: bool,
}

/// One number or list of the JSON, at every point. It is NaN where a point lacks it.
pub struct Series {
    pub keys: Vec<String>,
    /// That of a list.
    pub length: Option<usize>,
    pub values: Vec<f64>,
}

pub struct RelicSeries {
    pub series: Vec<Series>,
    pub remarks: Vec<Remark>,
    /// That of the first point, if it was asked for.
    pub class: Option<ClassInput>,
}

#[derive(Default)]
struct PointReport {
    entries: ResultEntries,
    remarks: Vec<Remark>,
    class: Option<ClassInput>,
    /// Why a goal has no single solution in some scheme.
    unsolved: Option<Error>,
}

impl Prepared<'_> {
    /// The report of each point, which are taken in the given order. Each task makes a thread's own
    /// evaluator with `start`.
    fn each_point<E>(
        &self,
        order: &[usize],
        stop: &AtomicBool,
        start: impl Fn() -> E + Sync,
        report: impl Fn(&mut E, &Point) -> Result<PointReport> + Sync,
    ) -> Result<Vec<PointReport>> {
        let task = |numbers: &[usize]| {
            let mut evaluator = start();
            let at = |&number: &usize| {
                check_stop(stop)?;
                let locate = |error| self.points.locate(number, error);
                let mut report = report(&mut evaluator, &self.point(number)).map_err(locate)?;
                report.unsolved = report.unsolved.map(locate);
                Ok((number, report))
            };
            numbers.iter().map(at).collect::<Result<Vec<_>>>()
        };
        let size = points_per_task(order.len(), rayon::current_num_threads());
        let reports: Vec<_> =
            order.par_chunks(size).with_max_len(1).map(task).collect::<Result<_>>()?;
        let in_order = reports.into_iter().flatten().sorted_by_key(|(number, _)| *number);
        Ok(in_order.map(|(_, report)| report).collect())
    }

    /// Joins the entries of all points, and keeps one remark of each kind.
    fn stack(&self, reports: Vec<PointReport>) -> (Vec<Series>, Vec<Remark>) {
        let count = reports.len();
        let mut all: Vec<Series> = Vec::new();
        let mut remarks = self.remarks();
        for (point, report) in reports.into_iter().enumerate() {
            for ResultEntry { keys, value } in report.entries.0 {
                let missing = if matches!(value, EntryValue::Share(_)) { 0.0 } else { f64::NAN };
                let (length, values) = match value {
                    EntryValue::Number(number) | EntryValue::Share(number) => (None, vec![number]),
                    EntryValue::Bits(bits) => (None, vec![bits.into()]),
                    EntryValue::List(list) => (Some(list.len()), list),
                    EntryValue::Json(_) => continue,
                };
                let position =
                    all.iter().position(|known| known.keys == keys).unwrap_or_else(|| {
                        all.push(Series {
                            keys,
                            length,
                            values: vec![missing; count * values.len()],
                        });
                        all.len() - 1
                    });
                all[position].values[point * values.len()..][..values.len()]
                    .copy_from_slice(&values);
            }
            remarks.extend(report.remarks);
        }
        (all, Remark::one_of_each_kind(remarks))
    }
}

impl Calculator {
    pub fn integrated_at(
        &self,
        points: &Points,
        schemes: &[Scheme],
        tolerance: f64,
        stop: &AtomicBool,
    ) -> Result<(Vec<Series>, Vec<Remark>)> {
        rate::check_tolerance(tolerance)?;
        let prepared = self.prepare_rates(points)?;
        let evaluator = prepared.evaluator(schemes, tolerance, None);
        let report = |integrals: &mut IntegralEvaluator<'_>, point: &Point| {
            let report = prepared.integrated_at(&evaluator, integrals, point)?;
            Ok(PointReport {
                entries: report.entries(),
                remarks: report.remarks(),
                ..PointReport::default()
            })
        };
        let order = (0..points.count).collect_vec();
        let reports =
            prepared.each_point(&order, stop, || IntegralEvaluator::new(&evaluator), report)?;
        Ok(prepared.stack(reports))
    }

    /// Where a goal has no single solution, the results are NaN or missing, with a warning.
    pub fn relics_at(
        &self,
        points: &Points,
        request: &RelicRequest,
        stop: &AtomicBool,
    ) -> Result<RelicSeries> {
        let RelicRequest { options, solve, must_solve } = request;
        let inputs =
            RelicInputs { solve: solve.as_ref(), expansion: options.cosmology.expansion.as_ref() };
        let prepared = self.prepare_relics(points, inputs)?;
        let options = prepared.check_relic_options(options.clone())?;
        let evaluator =
            prepared.evaluator(&options.schemes, DEFAULT_TOLERANCE, Some(&options.cosmology));
        let report = |relics: &mut RelicEvaluator<'_>, point: &Point| {
            Ok(match prepared.relic_at(&options, relics, point)? {
                Ok(mut report) => PointReport {
                    entries: report.entries(),
                    remarks: std::mem::take(&mut report.remarks),
                    class: report.class.take(),
                    unsolved: report.check_solved().err(),
                },
                Err(Unsolved { error, cautions }) => {
                    let mut report =
                        PointReport { unsolved: Some(error), ..PointReport::default() };
                    report.entries.add(&["cautions"], EntryValue::Bits(cautions));
                    report
                }
            })
        };
        let order =
            evaluator.order_of_relics(points.count, |number, point| prepared.fill(number, point));
        let is_stopped = || stop.load(Ordering::Relaxed);
        let start = || RelicEvaluator::new(&evaluator, &is_stopped);
        let mut reports = prepared.each_point(&order, stop, start, report)?;
        // A search that was stopped has no true result.
        check_stop(stop)?;

        let unsolved = reports.iter_mut().filter_map(|report| report.unsolved.take()).collect_vec();
        let class = reports.first_mut().and_then(|report| report.class.take());
        let (series, mut remarks) = prepared.stack(reports);
        match unsolved.first().cloned() {
            Some(first) if *must_solve => return Err(first),
            Some(first) => {
                let first = first.worded_for(FrontEnd::Python).to_string();
                remarks.push(Remark::Unsolved { points: unsolved.len(), first });
            }
            None => {}
        }
        Ok(RelicSeries { series, remarks, class })
    }
}
