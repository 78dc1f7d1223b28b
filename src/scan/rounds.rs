//! The main loop: each rank computes one tile, then all write.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::compute::Worker;
use super::plan::{Pass, Plan};
use super::sink::{Io, Sink};
use super::tiles::Tile;
use super::{Reporter, World};
use crate::error::Result;
use crate::store::{Progress, Tally, Writeback};

/// The time between checkpoints, which is what a kill can lose besides the round it interrupts.
/// Within these bounds, checkpoints take a fortieth of the time.
const CHECKPOINT_INTERVALS: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(2)];

/// The share of the work that the first `tiles_done` tiles make up.
fn fraction(passes: &[Pass], mut tiles_done: usize) -> f64 {
    let done = passes.iter().map(|pass| {
        let own = tiles_done.min(pass.tiling.count());
        tiles_done -= own;
        pass.cost * (own as f64 / pass.tiling.count() as f64)
    });
    done.sum::<f64>() / passes.iter().map(|pass| pass.cost).sum::<f64>()
}

/// The pass that holds the next tile, and its next tiles: one for each rank, or as many as remain.
fn next_round(passes: &[Pass], mut tiles_done: usize, ranks: usize) -> Option<(&Pass, Vec<Tile>)> {
    for pass in passes {
        let count = pass.tiling.count();
        if tiles_done < count {
            return Some((
                pass,
                (tiles_done..count).take(ranks).map(|number| pass.tiling.tile(number)).collect(),
            ));
        }
        tiles_done -= count;
    }
    None
}

/// Works until the plan is done or a rank is told to stop, and returns what is safe.
pub fn run(
    plan: &Plan,
    world: &World,
    pool: &ThreadPool,
    io: Io,
    stop: &AtomicBool,
    reporter: &mut dyn Reporter,
) -> Result<Progress> {
    let (passes, worker, path) = (plan.passes(), Worker::new(plan, stop), plan.output.partial());
    let (mut sink, writeback) = (Sink::open(&path, world, io)?, Writeback::new(&path));
    let (mut progress, mut buffers, mut next_checkpoint) =
        (plan.progress, Vec::new(), Instant::now() + CHECKPOINT_INTERVALS[0]);
    let mut show = |progress: Progress| {
        world.is_root().then(|| reporter.progress(fraction(&passes, progress.tiles_done as usize)))
    };
    show(progress);
    while let Some((pass, tiles)) = next_round(&passes, progress.tiles_done as usize, world.size) {
        let own = tiles
            .get(world.rank)
            .map(|tile| pool.install(|| worker.compute(pass, tile, &mut buffers)));
        // The flag is read after the work: if it is down now, the tile is whole.
        let (stopping, due) = (stop.load(Ordering::Relaxed), Instant::now() > next_checkpoint);
        let [a, b, c, d, e] = own.unwrap_or_default().to_array();
        let [stopping, due, tally @ ..] = world.sum([stopping.into(), due.into(), a, b, c, d, e]);
        if stopping > 0 {
            break;
        }
        for (position, &quantity) in pass.quantities.iter().enumerate() {
            let values = if own.is_some() { &buffers[position][..] } else { &[] };
            sink.write(world, &plan.name(quantity), quantity.kind(), &tiles, values)?;
        }
        if tiles[0].rows.len() * tiles[0].columns.len() >= 1 << 16 {
            writeback.start();
        }
        progress.tiles_done += tiles.len() as u64;
        progress.tally = progress.tally.plus(Tally::from_array(tally));
        if due > 0 {
            let (start, [shortest, longest]) = (Instant::now(), CHECKPOINT_INTERVALS);
            sink.checkpoint(world, progress)?;
            next_checkpoint = Instant::now() + (40 * start.elapsed()).clamp(shortest, longest);
        }
        show(progress);
    }
    sink.checkpoint(world, progress)?;
    if let Some(transfers) = sink.close()? {
        match world.sum(transfers) {
            _ if !world.is_root() => {}
            [all, 0] => reporter.info(&format!(
                "HDF5 reports H5D_MPIO_CONTIGUOUS_COLLECTIVE for all {all} transfers"
            )),
            [_, other] => reporter
                .warning(&format!("HDF5 made {other} transfers independently, which is slower")),
        }
    }
    Ok(progress)
}
