//! Computes some values of a file again, to see whether another method gave the same ones.

use super::{EarlierFile, accuracy, remedy};
use crate::cosmology::RelicResult;
use crate::error::{Error, Result};
use crate::evaluate::RelicEvaluator;
use crate::point::Point;
use crate::rate::Scheme;
use crate::scan::quantity::{Quantity, Work};
use crate::scan::schedule::passes::Pass;
use crate::scan::schedule::tiles::Tile;
use crate::scan::worker::Worker;

/// The places that are checked in each pass.
const PROBES: usize = 32;
/// Multiples of the golden ratio spread evenly, and fall in step with no axis.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// One place of the grid, in the file and in this program.
struct Probe<'a> {
    earlier: &'a EarlierFile,
    worker: &'a Worker<'a>,
    pass: &'a Pass,
    place: Tile,
}

/// A number of the file, beside what this program gives for it.
struct Comparison {
    name: String,
    old: f64,
    new: f64,
    /// The stated bound on the absolute error of each.
    accuracy: f64,
}

/// Refuses a file with a value that differs from this program's by more than the stated accuracy.
pub fn compare(earlier: &EarlierFile, worker: &Worker<'_>) -> Result<()> {
    let mut first_tile = 0;
    for (pass, done) in earlier.schedule.done(earlier.file.progress.tiles_done) {
        for probe in (0..PROBES).filter(|_| done > 0) {
            let number = probe * done / PROBES;
            let tile = pass.tiling.tile(number);
            let size = tile.values();
            let position = (probe as f64 * GOLDEN_RATIO).fract() * size as f64;
            let place = pass.tiling.single_value(&tile, position as usize);
            let compared = Probe { earlier, worker, pass, place }.check();
            // A damaged tile says nothing of the method, and will be computed again.
            if compared.is_err() && !earlier.is_damaged((first_tile + number) as u64)? {
                return compared;
            }
        }
        first_tile += pass.tiling.count();
    }
    Ok(())
}

impl Probe<'_> {
    fn check(&self) -> Result<()> {
        let comparisons = match self.pass.work {
            Work::Relic => self.compare_relics()?,
            _ => self.compare_values()?,
        };
        for Comparison { name, old, new, accuracy } in comparisons {
            // A NaN claims nothing, and zeros without a checksum are tested as they are copied.
            let claims_nothing = old.is_nan() || (old == 0.0 && self.earlier.checksums.is_none());
            let missed_tolerance =
                new.is_nan() && matches!(self.pass.work, Work::Fallback | Work::IntegratedFallback);
            // Each of the two can be off by the accuracy.
            let agrees = (old - new).abs() <= 2.0 * accuracy;
            if !(agrees || claims_nothing || missed_tolerance) {
                let index: Vec<usize> = self.place.region.iter().map(|range| range.start).collect();
                return Err(Error::input(format!(
                    "cannot resume {}: the numerical method has changed beyond the stated accuracy\n  \
                     {name}{index:?}: was {old:e}, is {new:e}",
                    self.earlier.file.path.display()
                ))
                .help_with(remedy("finish it with the release that began it")));
            }
        }
        Ok(())
    }

    fn stored(&self, quantity: Quantity) -> Result<f64> {
        Ok(self.earlier.file.read(&self.worker.plan.name(quantity), &self.place.region)?[0])
    }

    fn comparison(&self, quantity: Quantity, new: f64, accuracy: f64) -> Result<Comparison> {
        let name = self.worker.plan.name(quantity);
        Ok(Comparison { name, old: self.stored(quantity)?, new, accuracy })
    }

    fn point(&self) -> Point {
        let mut point = self.worker.plan.choices.point();
        self.worker.plan.grid.fill(self.place.rows[0].start, &mut point);
        point
    }

    /// `None` if the point has no relic.
    fn relic_at(&self, point: &Point, scheme: Scheme) -> Result<Option<RelicResult>> {
        let is_stopped = || self.worker.is_stopped();
        let mut evaluator = RelicEvaluator::new(&self.worker.evaluator, &is_stopped);
        let relic = evaluator.without_goal(point, scheme).ok();
        self.worker.end_step()?;
        Ok(relic)
    }

    /// For any work but relics.
    fn compare_values(&self) -> Result<Vec<Comparison>> {
        let plan = self.worker.plan;
        let mut quantities = self.pass.quantities.clone();
        let is_resummed = self.pass.work == Work::Resummed;
        if is_resummed {
            // The accuracy of a rate is stated against the largest scheme, which the scan may lack.
            quantities.retain(|quantity| !matches!(quantity, Quantity::Rate(_)));
            quantities.extend(Scheme::TABULATED.map(Quantity::Rate));
        }
        let pass = Pass::new(plan, self.pass.work, quantities);
        let values: Vec<f64> = self.worker.compute_whole(&pass, &self.place)?.concat();
        let sizes = values.iter().filter(|_| is_resummed).map(|value| value.abs());
        let largest_rate = sizes.fold(0.0, f64::max);
        let mut comparisons = Vec::new();
        for (&quantity, new) in pass.quantities.iter().zip(values) {
            let accuracy = match quantity {
                _ if !self.pass.quantities.contains(&quantity) => None,
                Quantity::Observable(observable, scheme) if pass.work == Work::Spectrum => {
                    let relic = self.relic_at(&self.point(), scheme)?;
                    accuracy::of_relic(plan, relic.as_ref(), observable, new)
                }
                _ => accuracy::of_rate(plan, quantity, new, largest_rate),
            };
            if let Some(accuracy) = accuracy {
                comparisons.push(self.comparison(quantity, new, accuracy)?);
            }
        }
        Ok(comparisons)
    }

    /// A solution is not searched for again. Its error can be any multiple of that of the relic, so
    /// the relic is taken at the stored solution, where it must meet the goal.
    fn compare_relics(&self) -> Result<Vec<Comparison>> {
        let plan = self.worker.plan;
        let mut comparisons = Vec::new();
        for scheme in plan.relic_schemes() {
            let mut point = self.point();
            if let Some(goal) = &plan.goal {
                let solution = self.stored(Quantity::Solved(scheme))?;
                if solution.is_nan() || (solution == 0.0 && self.earlier.checksums.is_none()) {
                    continue;
                }
                point.set(goal.variable, solution);
            }
            let relic = self.relic_at(&point, scheme)?;
            let value_and_accuracy = |observable| {
                let value = relic.as_ref().map_or(f64::NAN, |relic| relic.value(observable));
                Some((value, accuracy::of_relic(plan, relic.as_ref(), observable, value)?))
            };
            if let Some(goal) = &plan.goal
                && let Some((new, accuracy)) = value_and_accuracy(goal.observable)
            {
                let solved = plan.name(Quantity::Solved(scheme));
                let name = format!("{} at {solved}", goal.observable.name());
                comparisons.push(Comparison { name, old: goal.target, new, accuracy });
            }
            for &quantity in &self.pass.quantities {
                if let Quantity::Observable(observable, own_scheme) = quantity
                    && own_scheme == scheme
                    && let Some((new, accuracy)) = value_and_accuracy(observable)
                {
                    comparisons.push(self.comparison(quantity, new, accuracy)?);
                }
            }
        }
        Ok(comparisons)
    }
}
