//! What a scan would take, from timing a few of its tiles.

use std::path::PathBuf;

use super::compute::Worker;
use super::file::Scan;
use super::grid::Values;
use super::hand::Buffers;
use super::schedule::{Pass, Schedule};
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
    /// Beyond this many ranks, each with the threads of rank 0, the longest tile sets the time.
    pub useful_ranks: u64,
    pub threads: usize,
    /// Without the time that the disk takes.
    pub seconds: f64,
}

/// What making and reading back the file adds to the memory of a dry run.
const WRITING_MEMORY: u64 = 2 << 20;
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

/// What the tiles of a pass take, with the time summed over the threads.
struct Timing {
    /// Filling the tables, which each rank does once.
    start_up: f64,
    tile: f64,
}

fn time(worker: &Worker<'_>, pass: &Pass, buffers: &mut Buffers) -> Timing {
    let count = pass.tiling.count();
    let mut seconds =
        |number: usize| worker.compute(pass, &pass.tiling.tile(number), buffers).core_seconds;
    let mut samples = vec![0, (count - 1) / 2, count - 1];
    samples.dedup();
    let cold: f64 = samples.iter().map(|&number| seconds(number)).sum();
    // A tile that has been computed would find its 1 ↔ 2 rates kept, so this is the next one.
    let tile = seconds((count - 1) / 2 + usize::from(count > 3));
    Timing { start_up: (cold - tile * samples.len() as f64).max(0.0), tile }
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
    let mut start_up = 0.0;
    let mut core_seconds = 0.0;
    let mut longest_tile = 0.0f64;
    let mut further_tiles_bytes = 0;
    let mut largest_patch = 0;
    for (pass, stack) in schedule.passes.iter().zip(schedule.stacks()) {
        let count = pass.tiling.count();
        let timing = time(worker, pass, &mut buffers);
        let sharing = threads[0].min(stack.threads_per_tile) as f64;
        start_up += timing.start_up / sharing;
        core_seconds += timing.tile * count as f64;
        longest_tile = longest_tile.max(timing.tile / sharing);
        let own_bytes = count.div_ceil(ranks) as u64 * stack.tile_bytes;
        let held_bytes = own_bytes.min(stack.most_bytes(threads[0]));
        further_tiles_bytes = further_tiles_bytes.max(held_bytes - stack.tile_bytes);
        largest_patch = largest_patch.max(stack.tile_bytes / pass.quantities.len() as u64);
    }
    let exchange = match io {
        _ if ranks == 1 => 0,
        Io::Collective if ranks == 2 => COLLECTIVE_MEMORY,
        Io::Collective => {
            COLLECTIVE_MEMORY + (largest_patch * ranks as u64).min(LARGEST_ROUND_BUFFER)
        }
        Io::Rank0 => largest_patch,
    };
    let shared_out = core_seconds / threads.iter().sum::<usize>() as f64;
    let useful_ranks = (core_seconds / (longest_tile * threads[0] as f64)).round() as u64;
    let measured_bytes = peak_memory().unwrap_or(TYPICAL_MEMORY);
    Forecast {
        output: scan.output.clone(),
        points: scan.plan.grid.points(),
        momenta: scan.plan.momenta.as_ref().map_or(0, Values::len),
        tiles: schedule.tiles(),
        file_bytes: provenance::layout(scan, schedule, &[]).bytes(),
        memory_bytes: measured_bytes + further_tiles_bytes + WRITING_MEMORY + exchange,
        ranks,
        useful_ranks: useful_ranks.clamp(1, schedule.tiles()),
        threads: threads[0],
        seconds: start_up + shared_out.max(longest_tile),
    }
}
