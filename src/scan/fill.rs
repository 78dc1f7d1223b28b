//! Computes the values of a part of a tile, point by point, for each kind of work.

use std::ops::Range;

use enum_map::EnumMap;
use itertools::Itertools;
use ndarray::ArrayViewMut2;

use super::plan::Plan;
use super::quantity::{Quantity, Work};
use super::schedule::passes::Pass;
use super::worker::Worker;
use crate::cosmology::{Formula, Observable, SolveOutcome};
use crate::evaluate::{
    Evaluator, FallbackEvaluator, IntegralEvaluator, RateEvaluator, RelicEvaluator,
};
use crate::numerics::lanes::vectorized;
use crate::point::Point;
use crate::rate::{Failure, Plasma, PlasmaState, Resummation, Scheme, Selection};
use crate::remark::{Caution, Doubt};
use crate::store::{NumberKind, Tally};

/// The part of a tile that one thread fills.
pub struct TilePart<'b> {
    /// The positions of its points among those of the tile.
    pub rows: Range<usize>,
    /// The number in the grid of the point at a position.
    pub point_at: &'b (dyn Fn(usize) -> usize + Sync),
    /// The numbers of its momenta.
    pub columns: Range<usize>,
    /// One matrix for each quantity of the pass.
    pub outputs: Vec<ArrayViewMut2<'b, f64>>,
}

/// One point's values of each quantity of the pass.
type Rows<'a> = [&'a mut [f64]];

/// The observable and the scheme of each quantity of a pass that has no other quantities.
fn observables(pass: &Pass) -> Vec<(Observable, Scheme)> {
    let parts = |quantity: &Quantity| match *quantity {
        Quantity::Observable(observable, scheme) => (observable, scheme),
        other => unreachable!("{other:?} belongs to another pass"),
    };
    pass.quantities.iter().map(parts).collect()
}

impl TilePart<'_> {
    pub fn fill(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        match pass.work {
            Work::Points => self.points(worker, pass),
            Work::Resummed => self.resummed(worker, pass),
            Work::Fallback => self.fallback(worker, pass),
            Work::Integrated | Work::IntegratedFallback => self.integrated(worker, pass),
            Work::Relic => self.relics(worker, pass),
            Work::Spectrum => self.spectra(worker, pass),
        }
    }

    fn momenta(&self, plan: &Plan) -> Vec<f64> {
        let momenta = plan.momenta.as_ref().expect("this work has momenta");
        self.columns.clone().map(|index| momenta.get(index)).collect()
    }

    /// Calls `evaluate` for each point. Where it fails, the point's values are NaN.
    fn each_point(
        self,
        worker: &Worker<'_>,
        pass: &Pass,
        mut evaluate: impl FnMut(&Point, &mut Rows<'_>) -> Result<(), Failure>,
    ) -> Tally {
        let mut point = worker.plan.choices.point();
        let mut tally = Tally::default();
        let mut outputs: Vec<_> =
            self.outputs.into_iter().map(ArrayViewMut2::into_outer_iter_mut).collect();
        let mut rows = Vec::new();
        for number in self.rows.map(self.point_at).take_while(|_| !worker.is_stopped()) {
            worker.plan.grid.fill(number, &mut point);
            rows.clear();
            for output in &mut outputs {
                rows.push(
                    output.next().and_then(|row| row.into_slice()).expect("rows are contiguous"),
                );
            }
            let failure = evaluate(&point, &mut rows).err();
            for (quantity, row) in pass.quantities.iter().zip(&mut rows) {
                if quantity.is_status() {
                    row[0] = failure.map_or(0, Failure::code).into();
                    tally.failed_points += u64::from(failure.is_some());
                } else if failure.is_some() && *quantity == Quantity::SolveStatus {
                    row[0] = SolveOutcome::NOT_COMPUTED.into();
                } else if failure.is_some() {
                    row.fill(if quantity.kind() == NumberKind::Float { f64::NAN } else { 0.0 });
                }
                if matches!(
                    quantity,
                    Quantity::Rate(_) | Quantity::Observable(..) | Quantity::Solved(_)
                ) {
                    count_doubtful(row, &mut tally);
                }
            }
        }
        tally
    }

    fn points(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let plan = worker.plan;
        let mut plasma = worker.evaluator.plasma();
        let softest = plan.momenta.as_ref().filter(|_| plan.has_rates()).map(|k| k.smallest());
        let mut cautions = EnumMap::default();
        let tally = self.each_point(worker, pass, |point, rows| {
            let Some(state) = check_point(plan, &worker.evaluator, &mut plasma, point)? else {
                return Ok(());
            };
            let found = softest.map(|k| state.doubts(&plan.choices, k));
            let marks = mark(&found.unwrap_or_default(), &mut cautions);
            for (quantity, row) in pass.quantities.iter().zip(rows) {
                match *quantity {
                    Quantity::RateCautions => row[0] = marks,
                    Quantity::Coupling(parameter) => row[0] = state.parameters[parameter],
                    Quantity::MassSquared(pole) => {
                        row[0] = state.coefficients.poles[pole].mass_squared
                    }
                    _ => {}
                }
            }
            Ok(())
        });
        Tally { cautions, ..tally }
    }

    fn resummed(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let sum_of = |quantity: &Quantity| match *quantity {
            Quantity::Rate(scheme) => (Selection::Whole, scheme.resummation()),
            Quantity::PartialRate(partial) => (partial.selection, partial.resummation()),
            other => unreachable!("{other:?} belongs to another pass"),
        };
        let sums: Vec<(Selection, Resummation)> = pass.quantities.iter().map(sum_of).collect();
        let by_scheme = sums.iter().filter(|(selection, _)| selection.varies_with_scheme());
        let resummations: Vec<_> = by_scheme.map(|(_, resummation)| *resummation).collect();
        let momenta = self.momenta(worker.plan);
        let mut rates = RateEvaluator::new(&worker.evaluator, &resummations);
        self.each_point(worker, pass, |point, rows| {
            let parts = rates.at(point, &momenta)?.parts;
            for (&(selection, resummation), row) in sums.iter().zip(rows) {
                parts.write_sum(selection, resummation, row);
            }
            Ok(())
        })
    }

    /// This part has one momentum.
    fn fallback(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let k = self.momenta(worker.plan)[0];
        let mut fallback = FallbackEvaluator::new(&worker.evaluator);
        self.each_point(worker, pass, |point, rows| {
            let estimate = fallback.at(point, k)?.estimate;
            for (quantity, row) in pass.quantities.iter().zip(rows) {
                row[0] = match quantity {
                    Quantity::FallbackError => estimate.error,
                    _ => estimate.accepted(),
                };
            }
            Ok(())
        })
    }

    fn integrated(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let wanted = observables(pass);
        let mut evaluator = IntegralEvaluator::new(&worker.evaluator);
        self.each_point(worker, pass, |point, rows| {
            let mut integrals = evaluator.at(point)?;
            for (&(observable, scheme), row) in wanted.iter().zip(rows) {
                if let Formula::Integrated(formula) = observable.definition().formula {
                    row[0] = formula(integrals.whole(scheme));
                }
            }
            Ok(())
        })
    }

    fn relics(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let goal = worker.plan.goal;
        let mut plasma = worker.evaluator.plasma();
        // The one status of a point also covers its rates.
        let checks_rates =
            worker.plan.purpose().rates && pass.quantities.contains(&Quantity::RelicStatus);
        let is_stopped = || worker.is_stopped();
        let mut evaluator = RelicEvaluator::new(&worker.evaluator, &is_stopped);
        let mut cautions = EnumMap::default();
        let tally = self.each_point(worker, pass, |point, rows| {
            if checks_rates {
                plasma.at(point)?;
            }
            let relics = evaluator.at(point)?;
            let last = relics.outcomes.iter().rev().find_map(|(_, outcome)| outcome.relic());
            let marks = mark(&relics.doubts, &mut cautions);
            for (quantity, row) in pass.quantities.iter().zip(rows) {
                let value = match *quantity {
                    Quantity::RelicStatus => continue,
                    Quantity::EndTemperature => last.map(|relic| relic.end),
                    Quantity::FinalEntropyDegrees => last.map(|relic| relic.degrees.entropy),
                    Quantity::RelicCautions => Some(marks),
                    Quantity::SolveStatus => relics
                        .outcomes
                        .iter()
                        .map(|(_, outcome)| outcome.code())
                        .max()
                        .map(f64::from),
                    Quantity::Solved(scheme) => relics
                        .in_scheme(scheme)
                        .zip(goal)
                        .map(|(one, goal)| one.point.get(goal.variable)),
                    Quantity::Observable(observable, scheme) => {
                        relics.in_scheme(scheme).map(|one| one.value(observable))
                    }
                    other => unreachable!("{other:?} belongs to another pass"),
                };
                row[0] = value.unwrap_or(f64::NAN);
            }
            Ok(())
        });
        Tally { cautions, ..tally }
    }

    fn spectra(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let wanted = observables(pass);
        let momenta = self.momenta(worker.plan);
        let is_stopped = || worker.is_stopped();
        let mut evaluator = RelicEvaluator::new(&worker.evaluator, &is_stopped);
        self.each_point(worker, pass, |point, rows| {
            for scheme in worker.plan.relic_schemes() {
                let positions = wanted.iter().positions(|(_, own)| *own == scheme);
                let observables: Vec<_> = positions.clone().map(|one| wanted[one].0).collect();
                let spectra = evaluator.spectra(point, &momenta, scheme, &observables)?;
                positions
                    .zip(spectra)
                    .for_each(|(one, spectrum)| rows[one].copy_from_slice(&spectrum));
            }
            Ok(())
        })
    }
}

/// Counts the cautions of one point, and returns them as bits.
fn mark(found: &[Doubt], counts: &mut EnumMap<Caution, u64>) -> f64 {
    let mut bits = 0;
    for caution in found.iter().map(|doubt| doubt.caution()).dedup() {
        counts[caution] += 1;
        bits |= caution.mask();
    }
    bits.into()
}

/// Counts the values that are NaN, and those that are negative.
fn count_doubtful(values: &[f64], tally: &mut Tally) {
    // Without a check for overflow, which cannot happen, this loop is vectorised.
    let (failed, negative) = vectorized(
        #[inline(always)]
        || {
            let mut failed = 0u64;
            let mut negative = 0u64;
            for &value in values {
                failed = failed.wrapping_add(value.is_nan().into());
                negative = negative.wrapping_add((value < 0.0).into());
            }
            (failed, negative)
        },
    );
    tally.failed_values += failed;
    tally.negative_values += negative;
}

/// Evaluates a point at the ends of its relic's history, and at its own temperature. Returns the
/// state there, if the scan has rates.
pub fn check_point<'s>(
    plan: &Plan,
    evaluator: &Evaluator<'_>,
    plasma: &'s mut Plasma<'_>,
    point: &Point,
) -> Result<Option<&'s PlasmaState>, Failure> {
    let is_known = evaluator.check_history(plasma, point)?;
    (is_known && plan.purpose().rates).then(|| plasma.at(point)).transpose()
}
