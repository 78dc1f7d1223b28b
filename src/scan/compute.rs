//! Shares one tile out among the threads of a rank.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use ndarray::{ArrayViewMut2, Axis};
use rayon::ThreadPool;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::fill::Part;
use super::parallel::watchdog::Watchdog;
use super::plan::Plan;
use super::quantity::Work;
use super::schedule::passes::Pass;
use super::schedule::tiles::Tile;
use crate::cosmology::Passages;
use crate::error::{Error, ErrorKind, Result};
use crate::rate::{Fallback, Integrator, Rates};
use crate::store::Tally;

/// The momenta that one row of rates takes: its tables should stay in the cache.
const ROW_WIDTH: usize = 256;
/// Up to this many momenta, a rank keeps the fallback's sums for each, and its threads share them.
pub const KEPT_CUBATURES: usize = 16;

/// What a rank keeps from tile to tile. None of it grows with the grid.
pub struct Worker<'p> {
    pub plan: &'p Plan,
    pub rates: Rates,
    /// The fallback at each of the scan's own momenta, if they are few.
    pub kept: Vec<Fallback>,
    /// The fallback at each momentum of the integrals over k.
    pub for_integrals: OnceLock<Vec<Fallback>>,
    pub passages: Passages,
    pub pool: &'p ThreadPool,
    pub watchdog: &'p Watchdog<'p>,
    is_abandoned: AtomicBool,
}

/// What computing a tile has found, and what it took.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Effort {
    pub tally: Tally,
    /// Summed over the threads.
    pub core_seconds: f64,
}

impl Effort {
    fn plus(self, other: Self) -> Self {
        Self {
            tally: self.tally.plus(other.tally),
            core_seconds: self.core_seconds + other.core_seconds,
        }
    }
}

/// The most rows and columns of a tile that one thread takes at a time.
#[derive(Clone, Copy)]
struct PartSize {
    height: usize,
    width: usize,
}

impl<'p> Worker<'p> {
    /// Once the watchdog's `stop` is raised, tiles are left unfinished.
    pub fn new(plan: &'p Plan, pool: &'p ThreadPool, watchdog: &'p Watchdog<'p>) -> Self {
        let rates = Rates::new(&plan.choices.model);
        let kept = match &plan.momenta {
            Some(momenta) if plan.uses(Integrator::Cubature) && momenta.len() <= KEPT_CUBATURES => {
                (0..momenta.len()).map(|index| rates.fallback(momenta.get(index))).collect()
            }
            _ => Vec::new(),
        };
        Self {
            plan,
            rates,
            kept,
            for_integrals: OnceLock::new(),
            passages: Passages::default(),
            pool,
            watchdog,
            is_abandoned: AtomicBool::new(false),
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.watchdog.stop.load(Ordering::Relaxed) || self.is_abandoned.load(Ordering::Relaxed)
    }

    /// Stops the work for good, as a signal does.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    /// Called between the steps of the preparation: it fails after a signal, and tells the watchdog
    /// that nothing hangs.
    pub fn end_step(&self) -> Result<()> {
        self.watchdog.restart_clock();
        if self.is_stopped() {
            let message = "stopped by a signal before the work began; --resume continues";
            return Err(Error::new(ErrorKind::Stopped, message));
        }
        Ok(())
    }

    /// The values of each quantity in a tile, or an error if a signal has cut them short.
    pub fn compute_whole(&self, pass: &Pass, tile: &Tile) -> Result<Vec<Vec<f64>>> {
        let mut buffers = Vec::new();
        self.compute(pass, tile, &mut buffers);
        self.end_step()?;
        Ok(buffers)
    }

    /// Fills one buffer for each quantity of the pass.
    pub fn compute(&self, pass: &Pass, tile: &Tile, buffers: &mut Vec<Vec<f64>>) -> Effort {
        buffers.resize(pass.quantities.len(), Vec::new());
        let parts = split(tile, self.part_size(pass, tile), buffers);
        let fill = |part: Part<'_>| {
            let start = Instant::now();
            let tally = part.fill(self, pass);
            Effort { tally, core_seconds: start.elapsed().as_secs_f64() }
        };
        self.pool.install(|| {
            parts.into_par_iter().with_max_len(1).map(fill).reduce(Effort::default, Effort::plus)
        })
    }

    /// Each part has its own start-up, so rows are split only as far as the threads need.
    fn part_size(&self, pass: &Pass, tile: &Tile) -> PartSize {
        let width = part_width(pass);
        let threads = self.pool.current_num_threads();
        let parts = match pass.work {
            _ if threads == 1 => 1,
            Work::Fallback if self.kept.is_empty() => threads,
            Work::Fallback => 32 * threads,
            _ => 4 * threads,
        };
        let bands = parts.div_ceil(tile.columns.len().div_ceil(width));
        let height = tile.rows.len().div_ceil(bands).next_multiple_of(pass.least_rows);
        PartSize { height, width }
    }
}

fn part_width(pass: &Pass) -> usize {
    if pass.work == Work::Fallback { 1 } else { ROW_WIDTH }
}

/// The most threads that one tile keeps busy.
pub fn most_parts(pass: &Pass, tile: &Tile) -> usize {
    tile.rows.len().div_ceil(pass.least_rows) * tile.columns.len().div_ceil(part_width(pass))
}

/// Cuts every buffer, as a matrix of points by momenta, into the same rectangles.
fn split<'b>(tile: &Tile, size: PartSize, buffers: &'b mut [Vec<f64>]) -> Vec<Part<'b>> {
    let mut parts = Vec::new();
    for row in tile.rows.clone().step_by(size.height) {
        for column in tile.columns.clone().step_by(size.width) {
            parts.push(Part {
                rows: row..tile.rows.end.min(row + size.height),
                columns: column..tile.columns.end.min(column + size.width),
                outputs: Vec::new(),
            });
        }
    }
    for buffer in buffers {
        buffer.resize(tile.rows.len() * tile.columns.len(), 0.0);
        let matrix = ArrayViewMut2::from_shape((tile.rows.len(), tile.columns.len()), buffer)
            .expect("the buffer has this size");
        let bands = matrix.into_axis_chunks_iter_mut(Axis(0), size.height);
        let views = bands.flat_map(|band| band.into_axis_chunks_iter_mut(Axis(1), size.width));
        for (part, view) in parts.iter_mut().zip(views) {
            part.outputs.push(view);
        }
    }
    parts
}
