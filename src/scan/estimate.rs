//! What a scan would take, from timing a few of its tiles.

use std::path::PathBuf;
use std::time::Instant;

use super::compute::Worker;
use super::file::Scan;
use super::grid::Values;
use super::schedule::Schedule;
use super::tiles::Tile;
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

/// The memory is measured: this process has read the same input, and computed the same tiles.
pub fn forecast(
    scan: &Scan,
    schedule: &Schedule,
    worker: &Worker<'_>,
    ranks: usize,
    io: Io,
) -> Forecast {
    let mut buffers = Vec::new();
    let mut seconds = 0.0;
    let mut largest_round = 0;
    for pass in &schedule.passes {
        let count = pass.tiling.count();
        let mut time = |tile: &Tile| {
            let start = Instant::now();
            worker.compute(pass, tile, &mut buffers);
            start.elapsed().as_secs_f64()
        };
        // These fill the tables, which happens once in a scan and takes memory of its own.
        let mut samples = vec![0, (count - 1) / 2, count - 1];
        samples.dedup();
        let samples: Vec<Tile> = samples.into_iter().map(|n| pass.tiling.tile(n)).collect();
        let cold: f64 = samples.iter().map(&mut time).sum();
        // A tile that has been computed would find its 1 ↔ 2 rates kept, so this is the next one.
        let tile = &pass.tiling.tile((count - 1) / 2 + usize::from(count > 3));
        let warm = time(tile);
        let start_up = (cold - warm * samples.len() as f64).max(0.0);
        seconds += start_up + warm * count.div_ceil(ranks) as f64;
        let round = size_of::<f64>() * tile.rows.len() * tile.columns.len() * ranks.min(count);
        largest_round = largest_round.max(round as u64);
    }
    let exchange = match io {
        _ if ranks == 1 => 0,
        Io::Collective if ranks == 2 => COLLECTIVE_MEMORY,
        Io::Collective => COLLECTIVE_MEMORY + largest_round.min(LARGEST_ROUND_BUFFER),
        Io::Rank0 => largest_round / ranks as u64,
    };
    Forecast {
        output: scan.output.clone(),
        points: scan.plan.grid.points(),
        momenta: scan.plan.momenta.as_ref().map_or(0, Values::len),
        tiles: schedule.tiles(),
        file_bytes: provenance::layout(scan, schedule, &[]).bytes(),
        memory_bytes: peak_memory().unwrap_or(TYPICAL_MEMORY) + WRITING_MEMORY + exchange,
        ranks,
        seconds,
    }
}
