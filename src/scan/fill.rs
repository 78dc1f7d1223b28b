//! Computes the values of a part of a tile, point by point, for each kind of work.

use std::ops::Range;

use enum_map::EnumMap;
use ndarray::ArrayViewMut2;

use super::plan::Plan;
use super::quantity::{Quantity, Work};
use super::schedule::passes::Pass;
use super::worker::Worker;
use crate::cosmology::{Formula, IntegratedRates, RelicSolver, SolveOutcome, relic_doubts};
use crate::numerics::lanes::vectorized;
use crate::point::Point;
use crate::rate::{
    Accuracy, Failure, PerResummation, Plasma, PlasmaState, Rates, Resummation, Scheme, Selection,
};
use crate::remark::{Caution, Doubt};
use crate::store::{NumberKind, Tally};

/// The part of a tile that one thread fills.
pub struct TilePart<'b> {
    /// The numbers of its points, and of its momenta.
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// One matrix for each quantity of the pass.
    pub outputs: Vec<ArrayViewMut2<'b, f64>>,
}

/// One point's values of each quantity of the pass.
type Rows<'a> = [&'a mut [f64]];

/// An observable of a pass, ready to be evaluated.
struct WantedObservable {
    formula: Formula,
    resummation: Resummation,
}

/// Those of a pass, in order.
fn observables(pass: &Pass) -> Vec<WantedObservable> {
    let wanted = |quantity: &Quantity| match *quantity {
        Quantity::Observable(observable, scheme) => WantedObservable {
            formula: observable.definition().formula,
            resummation: scheme.resummation(),
        },
        other => unreachable!("{other:?} belongs to another pass"),
    };
    pass.quantities.iter().map(wanted).collect()
}

pub fn relic<'w>(
    worker: &'w Worker<'_>,
    is_stopped: &'w (dyn Fn() -> bool + Sync),
) -> RelicSolver<'w> {
    let cosmology = worker.plan.cosmology.as_ref().expect("a plan with relics has a cosmology");
    RelicSolver::new(
        &worker.plan.choices,
        cosmology,
        &worker.rates,
        &worker.rate_histories,
        is_stopped,
    )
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
        for number in self.rows.take_while(|_| !worker.is_stopped()) {
            worker.plan.grid.fill(number, &mut point);
            rows.clear();
            for output in &mut outputs {
                rows.push(
                    output.next().and_then(|row| row.into_slice()).expect("rows are contiguous"),
                );
            }
            let failure = evaluate(&point, &mut rows).err();
            for (quantity, row) in pass.quantities.iter().zip(&mut rows) {
                if *quantity == Quantity::Status {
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
        let mut plasma = Plasma::new(&plan.choices);
        let softest = plan.momenta.as_ref().filter(|_| plan.has_rates()).map(|k| k.smallest());
        let mut cautions = EnumMap::default();
        let tally = self.each_point(worker, pass, |point, rows| {
            let Some(state) = check_point(plan, &worker.rates, &mut plasma, point)? else {
                return Ok(());
            };
            let found = softest.map(|k| state.doubts(k, plan.choices.runs()));
            let marks = mark(found.unwrap_or_default(), &mut cautions);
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
        let mut plasma = Plasma::new(&worker.plan.choices);
        let wanted: Vec<_> = pass
            .quantities
            .iter()
            .map(|quantity| match *quantity {
                Quantity::Rate(scheme) => (Selection::Whole, scheme.resummation()),
                Quantity::PartialRate(partial) => (partial.selection, partial.resummation()),
                other => unreachable!("{other:?} belongs to another pass"),
            })
            .collect();
        let resummations: Vec<_> = wanted.iter().map(|(_, resummation)| *resummation).collect();
        let mut row = worker.rates.row(&self.momenta(worker.plan), &resummations, Accuracy::Full);
        self.each_point(worker, pass, |point, rows| {
            let rates = row.evaluate(plasma.at(point)?);
            for (&(selection, resummation), row) in wanted.iter().zip(rows) {
                rates.write_sum(selection, resummation, row);
            }
            Ok(())
        })
    }

    /// This part has one momentum.
    fn fallback(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let mut plasma = Plasma::new(&worker.plan.choices);
        let own = worker.rates.fallback(self.momenta(worker.plan)[0]);
        let fallback = worker.kept.get(self.columns.start).unwrap_or(&own);
        self.each_point(worker, pass, |point, rows| {
            let estimate = fallback.estimate(plasma.at(point)?, worker.plan.tolerance);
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
        let plan = worker.plan;
        let wanted = observables(pass);
        let mut plasma = Plasma::new(&plan.choices);
        let mut integrated = IntegratedRates::new(&plan.choices.model, &worker.rates);
        self.each_point(worker, pass, |point, rows| {
            let state = plasma.at(point)?;
            let mut rates = PerResummation::default();
            if pass.work == Work::Integrated {
                integrated.evaluate(state);
                rates = PerResummation::from_fn(|one| integrated.by_tables(Selection::Whole, one));
            } else {
                rates[Resummation::Tuned] =
                    integrated.by_cubature(&worker.for_integrals, state, plan.tolerance);
            }
            for (wanted, row) in wanted.iter().zip(rows) {
                if let Formula::Integrated(formula) = wanted.formula {
                    row[0] = formula(rates[wanted.resummation]);
                }
            }
            Ok(())
        })
    }

    fn relics(self, worker: &Worker<'_>, pass: &Pass) -> Tally {
        let plan = worker.plan;
        let resummations: Vec<_> = plan.relic_schemes().map(Scheme::resummation).collect();
        let is_stopped = || worker.is_stopped();
        let mut relic = relic(worker, &is_stopped);
        let mut cautions = EnumMap::default();
        let tally = self.each_point(worker, pass, |point, rows| {
            let outcomes = relic.outcomes(plan.goal.as_ref(), point, &resummations)?;
            let reached: Vec<_> = outcomes.iter().filter_map(SolveOutcome::relic).collect();
            let marks = mark(relic_doubts(&plan.choices.model, &reached), &mut cautions);
            let in_scheme = |scheme: Scheme| {
                outcomes[resummations.iter().position(|&one| one == scheme.resummation())?].relic()
            };
            for (quantity, row) in pass.quantities.iter().zip(rows) {
                let value = match *quantity {
                    Quantity::RelicCautions => Some(marks),
                    Quantity::SolveStatus => {
                        outcomes.iter().map(SolveOutcome::code).max().map(f64::from)
                    }
                    Quantity::Solved(scheme) => {
                        in_scheme(scheme).zip(plan.goal).map(|(one, goal)| one.point.get(goal.knob))
                    }
                    Quantity::Observable(observable, scheme) => {
                        in_scheme(scheme).map(|one| one.value(observable))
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
        let is_stopped = || worker.is_stopped();
        let mut relic = relic(worker, &is_stopped);
        let momenta = self.momenta(worker.plan);
        self.each_point(worker, pass, |point, rows| {
            let scaled_history = relic.rate_history(point, Some(&momenta))?;
            for (wanted, row) in wanted.iter().zip(rows) {
                if let Formula::Spectrum(formula) = wanted.formula {
                    row.copy_from_slice(&formula(&scaled_history.distribution(wanted.resummation)));
                }
            }
            Ok(())
        })
    }
}

/// Counts the cautions of one point, and returns them as bits.
fn mark(found: Vec<Doubt>, counts: &mut EnumMap<Caution, u64>) -> f64 {
    let mut bits = 0;
    for caution in found.into_iter().map(Doubt::caution) {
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
    rates: &Rates,
    plasma: &'s mut Plasma<'_>,
    point: &Point,
) -> Result<Option<&'s PlasmaState>, Failure> {
    if let Some(cosmology) = &plan.cosmology {
        let mut point = point.clone();
        if let Some(goal) = &plan.goal {
            // Whether any other knob has a value with a rate is for the solver to find.
            let Some(value) = goal.typical_value(&plan.choices) else { return Ok(None) };
            point.set(goal.knob, value);
        }
        cosmology.end_at(rates, plasma, &point)?;
    }
    plan.purpose().rates.then(|| plasma.at(point)).transpose()
}
