//! Integrated rates and relics over points, under the keys of the commands' JSON.

use std::sync::atomic::AtomicBool;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::Value;

use super::{Points, check_stop};
use crate::api::{
    Calculator, CosmologyOptions, Inputs, Prepared, Purpose, RelicOptions, Scheme, SolveRequest,
};
use crate::error::{Error, ErrorKind, Result};
use crate::remark::Remark;

pub struct RelicRequest {
    pub schemes: Vec<Scheme>,
    pub momenta: Option<Vec<f64>>,
    pub cosmology: CosmologyOptions,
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

#[derive(Default)]
struct PointReport {
    series: Vec<Series>,
    remarks: Vec<Remark>,
    /// Why a goal has no single solution in some scheme.
    unsolved: Option<Error>,
}

/// The numbers and the lists of numbers within `value`.
fn flatten(value: &Value, keys: &[String]) -> Vec<Series> {
    let number = |value: &Value| value.as_f64().or(value.is_null().then_some(f64::NAN));
    let series = |length, values| Series { keys: keys.to_vec(), length, values };
    match value {
        Value::Object(members) => members
            .iter()
            .flat_map(|(key, member)| flatten(member, &[keys, std::slice::from_ref(key)].concat()))
            .collect(),
        Value::Array(items) => {
            let numbers: Option<Vec<f64>> = items.iter().map(number).collect();
            Vec::from_iter(
                numbers
                    .filter(|_| !items.is_empty())
                    .map(|values| series(Some(items.len()), values)),
            )
        }
        other => Vec::from_iter(number(other).map(|value| series(None, vec![value]))),
    }
}

fn stack(reports: Vec<PointReport>) -> (Vec<Series>, Vec<Remark>) {
    let count = reports.len();
    let mut all: Vec<Series> = Vec::new();
    let mut remarks: Vec<Remark> = Vec::new();
    for (point, report) in reports.into_iter().enumerate() {
        for Series { keys, length, values } in report.series {
            let position = all.iter().position(|known| known.keys == keys).unwrap_or_else(|| {
                all.push(Series { keys, length, values: vec![f64::NAN; count * values.len()] });
                all.len() - 1
            });
            all[position].values[point * values.len()..][..values.len()].copy_from_slice(&values);
        }
        remarks.extend(report.remarks);
    }
    (all, Remark::one_of_each_kind(remarks))
}

impl Calculator {
    fn each_point(
        &self,
        points: &Points,
        purpose: Purpose,
        inputs: Inputs<'_>,
        stop: &AtomicBool,
        compute: impl Fn(&Prepared<'_>) -> Result<PointReport> + Sync,
    ) -> Result<Vec<PointReport>> {
        let at = |point: usize| {
            let mut values = Vec::new();
            let mut settings = Vec::new();
            for column in &points.columns {
                match column.setting() {
                    Some(setting) => settings.push((setting, Some(column.at(point)))),
                    None => values.push((column.name.as_str(), column.at(point))),
                }
            }
            let inputs = Inputs { values: &values, settings: &settings, ..inputs };
            self.prepare_all(&inputs, purpose).map_err(|error| points.locate(point, error))
        };
        // Bad input is refused before any work starts.
        (0..points.count).try_for_each(|point| check_stop(stop).and(at(point)).map(drop))?;
        let report = |point: usize| {
            check_stop(stop)?;
            let prepared = at(point)?;
            let mut report = compute(&prepared).map_err(|error| points.locate(point, error))?;
            report.remarks.splice(0..0, prepared.remarks());
            report.unsolved = report.unsolved.map(|error| points.locate(point, error));
            Ok(report)
        };
        (0..points.count).into_par_iter().with_max_len(1).map(report).collect()
    }

    pub fn integrated_at(
        &self,
        points: &Points,
        schemes: &[Scheme],
        tolerance: f64,
        stop: &AtomicBool,
    ) -> Result<(Vec<Series>, Vec<Remark>)> {
        let compute = |prepared: &Prepared<'_>| {
            let report = prepared.integrated(schemes, tolerance)?;
            Ok(PointReport {
                series: flatten(&report.to_json(), &[]),
                remarks: report.remarks(),
                unsolved: None,
            })
        };
        self.each_point(points, Purpose::RATES, Inputs::default(), stop, compute).map(stack)
    }

    /// Where a goal has no single solution, the results are NaN or missing, with a warning.
    pub fn relics_at(
        &self,
        points: &Points,
        request: &RelicRequest,
        stop: &AtomicBool,
    ) -> Result<(Vec<Series>, Vec<Remark>)> {
        let RelicRequest { schemes, momenta, cosmology, solve, must_solve } = request;
        let compute = |prepared: &Prepared<'_>| {
            let options = RelicOptions {
                schemes: schemes.clone(),
                momenta: momenta.clone(),
                cosmology: cosmology.clone(),
            };
            match prepared.relic(options) {
                Ok(mut report) => Ok(PointReport {
                    series: flatten(&report.to_json(), &[]),
                    remarks: std::mem::take(&mut report.remarks),
                    unsolved: report.check_solved().err(),
                }),
                Err(error) if solve.is_some() && error.kind() == ErrorKind::Failure => {
                    Ok(PointReport { unsolved: Some(error), ..PointReport::default() })
                }
                Err(error) => Err(error),
            }
        };
        let inputs = Inputs {
            solve: solve.as_ref(),
            expansion: cosmology.expansion.as_ref(),
            ..Inputs::default()
        };
        let mut reports = self.each_point(points, Purpose::RELIC, inputs, stop, compute)?;
        let unsolved = reports.iter_mut().filter_map(|report| report.unsolved.take()).collect_vec();
        let (series, mut remarks) = stack(reports);
        if let Some(first) = unsolved.first() {
            if *must_solve {
                return Err(first.clone());
            }
            remarks.push(Remark::Unsolved { points: unsolved.len(), first: first.to_string() });
        }
        Ok((series, remarks))
    }
}
