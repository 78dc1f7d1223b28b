//! The main loop: each rank computes one tile, then all write.

use std::time::{Duration, Instant};

use super::compute::Worker;
use super::schedule::Schedule;
use super::sink::Sink;
use super::{Observer, World};
use crate::error::Result;
use crate::store::{Claim, Progress, Tally};

/// The time between checkpoints is what a kill can lose, besides the round that it interrupts.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(250);
const LONGEST_INTERVAL: Duration = Duration::from_secs(2);
/// Within those bounds, an interval is this many times as long as a checkpoint.
const INTERVAL_PER_CHECKPOINT: u32 = 40;

pub struct Rounds<'a, 'w> {
    pub world: &'a World,
    pub schedule: &'a Schedule,
    pub worker: &'a Worker<'w>,
    pub sink: &'a mut Sink<'w>,
    /// On rank 0.
    pub claim: Option<&'a Claim>,
}

/// What the ranks tell each other between computing and writing.
struct Vote {
    stop: bool,
    checkpoint: bool,
    tally: Tally,
}

impl Vote {
    fn of_all(self, world: &World) -> Self {
        let mut counts = [0; 2 + Tally::COUNTS];
        counts[..2].copy_from_slice(&[self.stop.into(), self.checkpoint.into()]);
        counts[2..].copy_from_slice(&self.tally.to_array());
        let [stop, checkpoint, tally @ ..] = world.sum(counts);
        Self { stop: stop > 0, checkpoint: checkpoint > 0, tally: Tally::from_array(tally) }
    }
}

impl Rounds<'_, '_> {
    /// Works until the schedule is done or a rank is told to stop, and returns what is safe.
    pub fn run(&mut self, mut progress: Progress, observer: &mut dyn Observer) -> Result<Progress> {
        let world = self.world;
        let mut buffers = Vec::new();
        let mut next_checkpoint = Instant::now() + SHORTEST_INTERVAL;
        self.show(progress, observer);
        while let Some((pass, tiles)) = self.schedule.next_round(progress.tiles_done, world.size) {
            let own = tiles.get(world.rank);
            let tally = own.map(|tile| self.worker.compute(pass, tile, &mut buffers));
            tracing::trace!("{:?}: computed {:?}", pass.work, own.map(|tile| &tile.region));
            self.check_claim()?;
            // The flag is read after the work: if it is down now, the tile is whole.
            let vote = Vote {
                stop: self.worker.is_stopped(),
                checkpoint: Instant::now() > next_checkpoint,
                tally: tally.unwrap_or_default(),
            };
            let vote = vote.of_all(world);
            if vote.stop {
                break;
            }
            for (position, &quantity) in pass.quantities.iter().enumerate() {
                let values = if own.is_some() { &buffers[position][..] } else { &[] };
                self.sink.write(&self.worker.plan.name(quantity), &tiles, values)?;
            }
            progress.tiles_done += tiles.len() as u64;
            progress.tally = progress.tally.plus(vote.tally);
            if vote.checkpoint && !progress.is_complete() {
                let start = Instant::now();
                self.checkpoint(progress)?;
                let interval = INTERVAL_PER_CHECKPOINT * start.elapsed();
                next_checkpoint =
                    Instant::now() + interval.clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
            }
            self.show(progress, observer);
        }
        self.checkpoint(progress)?;
        Ok(progress)
    }

    fn show(&self, progress: Progress, observer: &mut dyn Observer) {
        if self.world.is_root() {
            observer.progress(self.schedule.fraction(progress.tiles_done));
        }
    }

    /// No rank writes before rank 0 has voted, so this guards the writes of all.
    fn check_claim(&self) -> Result<()> {
        self.claim.zip(self.sink.file.as_ref()).map_or(Ok(()), |(claim, file)| claim.check(file))
    }

    /// Records the progress, once every rank's tiles are known to be in the file.
    fn checkpoint(&mut self, progress: Progress) -> Result<()> {
        self.sink.prove()?;
        tracing::debug!("{} of {} tiles are proven", progress.tiles_done, progress.tiles);
        if let Some((claim, file)) = self.claim.zip(self.sink.file.as_mut()) {
            claim.check(file)?;
            file.record(progress)?;
            file.sync()?;
        }
        Ok(())
    }
}
