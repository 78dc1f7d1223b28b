//! Fills one tile, on all threads of a rank.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use ndarray::{ArrayViewMut2, Axis};
use rayon::ThreadPool;
use rayon::prelude::*;

use super::observable::{Family, Observable};
use super::plan::Plan;
use super::quantity::{Quantity, Work};
use super::schedule::Pass;
use super::tiles::Tile;
use crate::cosmology::{Couplings, Failure, History, Integrated, Moments, Relic, Setting};
use crate::error::{Error, ErrorKind};
use crate::rate::{Block, Cubature, Scheme, Table};
use crate::store::Tally;

/// The momenta that one [`Block`] takes: its tables should stay in the cache.
const BLOCK_WIDTH: usize = 256;
/// Up to this many momenta, a rank keeps the fallback's sums for each, and its threads share them.
pub const KEPT_CUBATURES: usize = 16;

/// The part of a tile that one thread fills.
struct Part<'a> {
    rows: Range<usize>,
    momenta: Vec<f64>,
    /// One matrix for each quantity.
    outputs: Vec<ArrayViewMut2<'a, f64>>,
}

/// One point's row of each quantity.
type Rows<'a> = [&'a mut [f64]];

/// What a rank keeps from tile to tile. None of it grows with the grid.
pub struct Worker<'p> {
    pub plan: &'p Plan,
    pool: &'p ThreadPool,
    table: Table,
    /// For the integrals over k.
    cubatures: OnceLock<Vec<Cubature<'p>>>,
    /// For the scan's own momenta, if they are few.
    kept: Vec<(f64, Cubature<'p>)>,
    stop: &'p AtomicBool,
}

impl<'p> Worker<'p> {
    /// Once `stop` is raised, tiles are left unfinished.
    pub fn new(plan: &'p Plan, pool: &'p ThreadPool, stop: &'p AtomicBool) -> Self {
        let few = plan.momenta.iter().filter(|momenta| momenta.len() <= KEPT_CUBATURES);
        let momenta = few.flat_map(|momenta| (0..momenta.len()).map(|i| momenta.get(i)));
        Self {
            plan,
            pool,
            kept: momenta.map(|k| (k, Cubature::new(&plan.setup.integrand.basis, k))).collect(),
            table: Table::new(plan.setup.integrand.basis.clone()),
            cubatures: OnceLock::new(),
            stop,
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// For the work that comes before the rounds.
    pub fn check_not_stopped(&self) -> Result<(), Error> {
        if self.is_stopped() {
            let message = "stopped by a signal before the work began; --resume continues";
            return Err(Error::new(ErrorKind::Stopped, message));
        }
        Ok(())
    }

    /// The values of each quantity in a tile, or an error if a signal has cut them short.
    pub fn compute_whole(&self, pass: &Pass, tile: &Tile) -> Result<Vec<Vec<f64>>, Error> {
        let mut buffers = Vec::new();
        self.compute(pass, tile, &mut buffers);
        self.check_not_stopped()?;
        Ok(buffers)
    }

    /// Fills one buffer for each quantity of the pass.
    pub fn compute(&self, pass: &Pass, tile: &Tile, buffers: &mut Vec<Vec<f64>>) -> Tally {
        self.pool.install(|| self.share_out(pass, tile, buffers))
    }

    fn share_out(&self, pass: &Pass, tile: &Tile, buffers: &mut Vec<Vec<f64>>) -> Tally {
        let shape = (tile.rows.len(), tile.columns.len());
        buffers.resize(pass.quantities.len(), Vec::new());
        let width = if pass.work == Work::Fallback { 1 } else { BLOCK_WIDTH };
        // Each part has its own start-up, so rows are split only as far as the threads need.
        let threads = rayon::current_num_threads();
        let wanted = match pass.work {
            _ if threads == 1 => 1,
            Work::Fallback if self.kept.is_empty() => threads,
            Work::Fallback => 32 * threads,
            _ => 4 * threads,
        };
        let height = shape.0.div_ceil(wanted.div_ceil(shape.1.div_ceil(width)));
        let mut parts: Vec<(Range<usize>, Range<usize>, Vec<_>)> = Vec::new();
        for buffer in buffers.iter_mut() {
            buffer.resize(shape.0 * shape.1, 0.0);
            let matrix =
                ArrayViewMut2::from_shape(shape, buffer).expect("the buffer has this size");
            let views = matrix.into_axis_chunks_iter_mut(Axis(0), height).enumerate().flat_map(
                |(i, band)| {
                    band.into_axis_chunks_iter_mut(Axis(1), width)
                        .enumerate()
                        .map(move |(j, view)| (i, j, view))
                },
            );
            for (position, (i, j, view)) in views.enumerate() {
                if position == parts.len() {
                    let (row, column) =
                        (tile.rows.start + i * height, tile.columns.start + j * width);
                    parts.push((
                        row..row + view.nrows(),
                        column..column + view.ncols(),
                        Vec::new(),
                    ));
                }
                parts[position].2.push(view);
            }
        }
        let filled = parts.into_par_iter().with_max_len(1).map(|(rows, columns, outputs)| {
            let momenta = self.plan.momenta.as_ref().filter(|_| pass.work.has_momenta());
            let momenta =
                momenta.map_or_else(Vec::new, |momenta| columns.map(|i| momenta.get(i)).collect());
            self.fill(pass, Part { rows, momenta, outputs })
        });
        filled.reduce(Tally::default, Tally::plus)
    }

    fn fill(&self, pass: &Pass, mut part: Part<'_>) -> Tally {
        let (quantities, momenta) = (&pass.quantities[..], std::mem::take(&mut part.momenta));
        match pass.work {
            Work::Points => self.points(quantities, part),
            Work::Resummed => self.resummed(quantities, &momenta, part),
            Work::Fallback => self.fallback(quantities, momenta[0], part),
            Work::Integrated | Work::IntegratedFallback => self.integrated(pass, part),
            Work::Relic => self.relics(quantities, part),
            Work::Spectrum => self.spectra(quantities, &momenta, part),
        }
    }

    /// Calls `evaluate` for each point. Where it fails, the point's values are NaN.
    fn each_point(
        &self,
        quantities: &[Quantity],
        part: Part<'_>,
        mut evaluate: impl FnMut(&[f64], &mut Rows<'_>) -> Result<(), Failure>,
    ) -> Tally {
        let (mut point, mut tally, mut rows) =
            (self.plan.setup.point.clone(), Tally::default(), Vec::new());
        let mut outputs: Vec<_> =
            part.outputs.into_iter().map(ArrayViewMut2::into_outer_iter_mut).collect();
        for number in part.rows.take_while(|_| !self.is_stopped()) {
            self.plan.grid.fill(number, &mut point);
            rows.clear();
            rows.extend(outputs.iter_mut().map(|rows| {
                rows.next().and_then(|row| row.into_slice()).expect("rows are contiguous")
            }));
            let failure = evaluate(&point, &mut rows).err();
            for (quantity, row) in quantities.iter().zip(&mut rows) {
                match (quantity, failure) {
                    (Quantity::Status, _) => {
                        row[0] = failure.map_or(0, Failure::code).into();
                        tally.failed_points += u64::from(failure.is_some());
                    }
                    (_, Some(_)) => row.fill(f64::NAN),
                    (_, None) => {}
                }
                if matches!(quantity, Quantity::Rate(_) | Quantity::Observable(..)) {
                    tally.failed_values += count(row, f64::is_nan);
                    tally.negative_values += count(row, |value| value < 0.0);
                }
            }
        }
        tally
    }

    fn points(&self, quantities: &[Quantity], part: Part<'_>) -> Tally {
        let (plan, mut couplings, mut soft_points) =
            (self.plan, Couplings::new(&self.plan.setup), 0);
        let softest = plan
            .momenta
            .as_ref()
            .filter(|_| plan.has_rates())
            .map_or(f64::INFINITY, |k| k.extremes()[0]);
        let tally = self.each_point(quantities, part, |point, rows| {
            check_point(plan, &mut couplings, point)?;
            soft_points += u64::from(softest < couplings.coefficients.largest_mass());
            for (quantity, row) in quantities.iter().zip(rows) {
                match *quantity {
                    Quantity::Coupling(slot) => row[0] = couplings.parameters[slot],
                    Quantity::MassSquared(pole) => {
                        row[0] = couplings.coefficients.poles[pole].mass_squared
                    }
                    _ => {}
                }
            }
            Ok(())
        });
        Tally { soft_points, ..tally }
    }

    fn resummed(&self, quantities: &[Quantity], momenta: &[f64], part: Part<'_>) -> Tally {
        let wanted = Scheme::RESUMMED.map(|scheme| quantities.contains(&Quantity::Rate(scheme)));
        let (mut couplings, mut block) =
            (Couplings::new(&self.plan.setup), Block::new(&self.table, momenta, wanted[2]));
        self.each_point(quantities, part, |point, rows| {
            let mut rows = rows.iter_mut().map(|row| &mut **row);
            block.evaluate(
                couplings.at(point)?,
                wanted.map(|wanted| if wanted { rows.next() } else { None }),
            );
            Ok(())
        })
    }

    fn fallback(&self, quantities: &[Quantity], k: f64, part: Part<'_>) -> Tally {
        let (mut couplings, own) =
            (Couplings::new(&self.plan.setup), Cubature::new(&self.plan.setup.integrand.basis, k));
        let cubature = self.kept.iter().find(|kept| kept.0 == k).map_or(&own, |kept| &kept.1);
        self.each_point(quantities, part, |point, rows| {
            let estimate = cubature.rate(couplings.at(point)?, self.plan.tolerance);
            (rows[0][0], rows[1][0]) = (estimate.accepted(), estimate.error);
            Ok(())
        })
    }

    fn integrated(&self, pass: &Pass, part: Part<'_>) -> Tally {
        let integrand = &self.plan.setup.integrand;
        let (mut couplings, mut integrated) =
            (Couplings::new(&self.plan.setup), Integrated::new(integrand, &self.table));
        self.each_point(&pass.quantities, part, |point, rows| {
            let (coefficients, mut rates) = (couplings.at(point)?, [[f64::NAN; 2]; 4]);
            if pass.work == Work::Integrated {
                rates[..3].copy_from_slice(&integrated.resummed(coefficients));
            } else {
                let cubatures = self.cubatures.get_or_init(|| Integrated::cubatures(integrand));
                rates[3] = integrated.fallback(cubatures, coefficients, self.plan.tolerance);
            }
            for ((observable, scheme), row) in observables(&pass.quantities).zip(rows) {
                row[0] = rates[scheme as usize][usize::from(observable == Observable::EnergyRate)];
            }
            Ok(())
        })
    }

    fn history(&self) -> &History {
        self.plan.history.as_ref().expect("a plan with relics has a history")
    }

    fn relics(&self, quantities: &[Quantity], part: Part<'_>) -> Tally {
        let (setup, mut unfinished_relics) = (&self.plan.setup, 0);
        let moments = Moments::new(&setup.integrand);
        let mut relic = Relic::new(setup, self.history(), &self.table, &moments.momenta);
        let tally = self.each_point(quantities, part, |point, rows| {
            let abundances = relic.solve(point)?.map(|solution| solution.abundance(&moments));
            unfinished_relics +=
                u64::from(abundances.iter().any(|abundance| abundance.is_unfinished()));
            for ((observable, scheme), row) in observables(quantities).zip(rows) {
                let abundance = abundances[scheme as usize];
                row[0] = match observable {
                    Observable::Yield => abundance.yield_,
                    Observable::DeltaNeff => abundance.delta_neff,
                    Observable::RelicDensity => abundance.density(point[setup.slot(Setting::Mass)]),
                    Observable::NegativeFraction => abundance.negative_fractions[0],
                    Observable::SoftFraction => abundance.soft_fractions[0],
                    other => unreachable!("{other:?} belongs to another pass"),
                };
            }
            Ok(())
        });
        Tally { unfinished_relics, ..tally }
    }

    fn spectra(&self, quantities: &[Quantity], momenta: &[f64], part: Part<'_>) -> Tally {
        let mut relic = Relic::new(&self.plan.setup, self.history(), &self.table, momenta);
        self.each_point(quantities, part, |point, rows| {
            let solutions = relic.solve(point)?;
            for ((observable, scheme), row) in observables(quantities).zip(rows) {
                let solution = &solutions[scheme as usize];
                for (value, (f, omega)) in
                    row.iter_mut().zip(solution.distribution().zip(solution.spectrum()))
                {
                    *value = if observable == Observable::Distribution { f } else { omega };
                }
            }
            Ok(())
        })
    }
}

/// Without a check for overflow, which cannot happen, this loop is vectorised.
fn count(values: &[f64], test: impl Fn(f64) -> bool) -> u64 {
    values.iter().fold(0u64, |count, &value| count.wrapping_add(test(value).into()))
}

fn observables(quantities: &[Quantity]) -> impl Iterator<Item = (Observable, Scheme)> {
    quantities.iter().filter_map(|quantity| match *quantity {
        Quantity::Observable(observable, scheme) => Some((observable, scheme)),
        _ => None,
    })
}

/// Evaluates a point at the ends of its relic's history, and last at its own temperature.
pub fn check_point(
    plan: &Plan,
    couplings: &mut Couplings<'_>,
    point: &[f64],
) -> Result<(), Failure> {
    if let Some(history) = &plan.history {
        for temperature in
            [history.minimum_temperature, point[plan.setup.slot(Setting::MaximumTemperature)]]
        {
            couplings.at_temperature(point, Some(temperature))?;
        }
    }
    if plan.has_rates() || plan.wants(Family::Integrated) {
        couplings.at(point)?;
    }
    Ok(())
}
