//! What a scan would take, from timing a few of its tiles.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use rayon::ThreadPool;

use super::compute::Worker;
use super::grid::Values;
use super::layout;
use super::plan::Plan;

pub struct Forecast {
    pub output: PathBuf,
    /// The points of the axes, and the momenta at each.
    pub points: usize,
    pub momenta: usize,
    pub tiles: u64,
    pub file_bytes: u64,
    /// For each rank.
    pub memory_bytes: u64,
    pub ranks: usize,
    /// Without the time that the disk takes.
    pub seconds: f64,
}

/// The program, its tables and the MPI library's buffers.
const BASE_MEMORY: u64 = 60 << 20;

pub fn forecast(plan: &Plan, pool: &ThreadPool, ranks: usize) -> Forecast {
    let (stop, mut buffers) = (AtomicBool::new(false), Vec::new());
    let (worker, passes) = (Worker::new(plan, &stop), plan.passes());
    let (mut seconds, mut largest) = (0.0, 0);
    for pass in &passes {
        let tile = pass.tiling.tile((pass.tiling.count() - 1) / 2);
        // The first time also fills the tables, which happens once in a scan.
        let [cold, warm] = [(); 2].map(|()| {
            let start = Instant::now();
            pool.install(|| worker.compute(pass, &tile, &mut buffers));
            start.elapsed().as_secs_f64()
        });
        seconds += cold + warm * (pass.tiling.count().div_ceil(ranks) - 1) as f64;
        largest = largest.max(buffers.iter().map(Vec::len).sum::<usize>());
    }
    Forecast {
        output: plan.output.path.clone(),
        points: plan.grid.points(),
        momenta: plan.momenta.as_ref().map_or(0, Values::len),
        tiles: plan.progress.tiles,
        file_bytes: layout::variables(plan).bytes(),
        memory_bytes: BASE_MEMORY + 8 * largest as u64,
        ranks,
        seconds,
    }
}
