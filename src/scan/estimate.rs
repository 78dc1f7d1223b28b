//! What a scan would take, from timing a few of its tiles.

use std::path::PathBuf;

use super::file::Scan;
use super::grid::AxisValues;
use super::parallel::tile_queue::Buffers;
use super::schedule::passes::{Pass, Schedule};
use super::schedule::scheduler::PassTiles;
use super::worker::Worker;
use super::{Io, provenance};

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
    /// Those of rank 0.
    pub threads: usize,
    /// Beyond so many ranks the longest tile sets the time: with one thread each, and with `threads`.
    pub usable_plain_ranks: u64,
    pub usable_ranks: u64,
    /// Without the time that the disk takes.
    pub seconds: f64,
}

/// What making and reading back the file adds to the memory of a dry run.
const WRITING_MEMORY: u64 = 2 << 20;
/// What a thread touches of its stack and its heap, which the few timed tiles do not show.
const THREAD_MEMORY: u64 = 150 << 10;
/// What opening it with parallel HDF5 adds.
const COLLECTIVE_MEMORY: u64 = 3 << 20;
/// Open MPI gathers a round of more than two ranks in buffers of up to this size.
const LARGEST_ROUND_BUFFER: u64 = 32 << 20;
/// For a system that does not tell a process its memory.
const TYPICAL_MEMORY: u64 = 60 << 20;

/// The most memory that this process has held so far.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix("kB")?.trim().parse::<u64>().ok()? << 10)
}

/// What the tiles of a pass take, in seconds of one core.
struct Timing {
    /// Filling the tables, which each rank does once.
    start_up: f64,
    tile: f64,
    tiles: usize,
    threads_per_tile: usize,
}

impl Timing {
    fn measure(
        worker: &Worker<'_>,
        pass: &Pass,
        tiles_of_pass: &PassTiles,
        buffers: &mut Buffers,
    ) -> Self {
        let tiles = pass.tiling.count();
        let mut seconds =
            |number: usize| worker.compute(pass, &pass.tiling.tile(number), buffers).core_seconds;
        let mut samples = vec![0, (tiles - 1) / 2, tiles - 1];
        samples.dedup();
        let cold: f64 = samples.iter().map(|&number| seconds(number)).sum();
        // A tile that has been computed would find its 1 ↔ 2 rates kept, so this is the next one.
        let tile = seconds((tiles - 1) / 2 + usize::from(tiles > 3));
        let start_up = (cold - tile * samples.len() as f64).max(0.0);
        Self { start_up, tile, tiles, threads_per_tile: tiles_of_pass.threads_per_tile }
    }

    /// Of the threads of a rank, those that share one tile.
    fn sharing(&self, threads: usize) -> f64 {
        threads.min(self.threads_per_tile) as f64
    }
}

fn core_seconds(timings: &[Timing]) -> f64 {
    timings.iter().map(|timing| timing.tile * timing.tiles as f64).sum()
}

/// The time of the longest tile on a rank with so many threads.
fn longest_tile(timings: &[Timing], threads: usize) -> f64 {
    timings.iter().map(|timing| timing.tile / timing.sharing(threads)).fold(0.0, f64::max)
}

fn usable_ranks(timings: &[Timing], threads: usize) -> u64 {
    let cores = core_seconds(timings) / longest_tile(timings, threads);
    ((cores / threads as f64).round() as u64).max(1)
}

/// The memory is measured: this process has read the same input, and computed the same tiles.
/// `threads` has the count of each rank.
pub fn forecast(
    scan: &Scan,
    schedule: &Schedule,
    worker: &Worker<'_>,
    threads: &[usize],
    io: Io,
) -> Forecast {
    let ranks = threads.len();
    let mut buffers = Vec::new();
    let mut timings = Vec::new();
    let mut further_tiles_bytes = 0;
    let mut largest_patch = 0;
    for (pass, tiles_of_pass) in schedule.passes.iter().zip(schedule.pass_tiles()) {
        timings.push(Timing::measure(worker, pass, &tiles_of_pass, &mut buffers));
        let own_bytes = pass.tiling.count().div_ceil(ranks) as u64 * tiles_of_pass.tile_bytes;
        let held_bytes = own_bytes.min(tiles_of_pass.most_bytes(threads[0]));
        further_tiles_bytes = further_tiles_bytes.max(held_bytes - tiles_of_pass.tile_bytes);
        largest_patch = largest_patch.max(tiles_of_pass.tile_bytes / pass.quantities.len() as u64);
    }
    let exchange = match io {
        _ if ranks == 1 => 0,
        Io::Collective if ranks == 2 => COLLECTIVE_MEMORY,
        Io::Collective => {
            COLLECTIVE_MEMORY + (largest_patch * ranks as u64).min(LARGEST_ROUND_BUFFER)
        }
        Io::Rank0 => largest_patch,
    };
    let start_up: f64 = timings.iter().map(|one| one.start_up / one.sharing(threads[0])).sum();
    let shared_out = core_seconds(&timings) / threads.iter().sum::<usize>() as f64;
    let measured_bytes = peak_memory().unwrap_or(TYPICAL_MEMORY);
    Forecast {
        output: scan.output.clone(),
        points: scan.plan.grid.points(),
        momenta: scan.plan.momenta.as_ref().map_or(0, AxisValues::len),
        tiles: schedule.tiles(),
        file_bytes: provenance::layout(scan, schedule, &[]).bytes(),
        memory_bytes: measured_bytes
            + further_tiles_bytes
            + WRITING_MEMORY
            + THREAD_MEMORY * threads[0] as u64
            + exchange,
        ranks,
        threads: threads[0],
        usable_plain_ranks: usable_ranks(&timings, 1),
        usable_ranks: usable_ranks(&timings, threads[0]),
        seconds: start_up + shared_out.max(longest_tile(&timings, threads[0])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cheap_tiles_add_no_usable_ranks_and_idle_threads_take_further_tiles() {
        let timings = [
            Timing { start_up: 0.0, tile: 1e-4, tiles: 500, threads_per_tile: 256 },
            Timing { start_up: 0.0, tile: 0.5, tiles: 64, threads_per_tile: 16 },
        ];
        assert_eq!(
            [1, 16, 64, 4096].map(|threads| usable_ranks(&timings, threads)),
            [64, 64, 16, 1]
        );
    }
}
