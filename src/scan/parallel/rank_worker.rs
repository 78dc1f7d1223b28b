//! What every rank does during the work: it computes and writes as rank 0 tells it.

use std::ops::Range;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::sink::Sink;
use super::tile_queue::{Finished, TileQueue};
use crate::error::Result;
use crate::scan::World;
use crate::scan::schedule::passes::Schedule;
use crate::scan::schedule::tiles::Tile;
use crate::scan::verification::{TileIndex, damaged_tiles};
use crate::scan::worker::Worker;
use crate::store::Patch;

/// MPI waits by spinning, which would take a core from the threads. So a rank sleeps, and looks for
/// messages this often: while it computes, while it does not, and if there are no other ranks.
const BUSY_PAUSE: Duration = Duration::from_millis(2);
const IDLE_PAUSE: Duration = Duration::from_micros(200);
const SINGLE_RANK_PAUSE: Duration = Duration::from_millis(50);

/// From rank 0 to another rank. All ranks get the collective ones in the same order.
#[derive(Serialize, Deserialize)]
pub enum Order {
    Compute(Vec<u64>),
    /// A collective write, to which this rank gives these tiles.
    Write {
        pass: usize,
        tiles: Vec<u64>,
    },
    /// All ranks flush their writes to the storage.
    Synchronise,
    /// All ranks close the file for MPI-IO, and write through rank 0 from then on.
    EndCollectiveWrites,
    /// Compare this batch of tiles with its checksums.
    Prove(Range<u64>),
    End {
        is_complete: bool,
    },
}

/// From another rank to rank 0.
#[derive(Serialize, Deserialize)]
pub enum Report {
    Finished(Box<Finished>),
    /// The tiles of a batch that do not match their checksums; usually none.
    Damaged(Vec<u64>),
    /// The rank has had a signal.
    Stopped,
    /// The rank has left its loop. This is its last message.
    Left,
}

pub struct RankWorker<'a, 's, 'w> {
    pub world: &'a World,
    pub schedule: &'s Schedule,
    pub index: &'s TileIndex,
    pub worker: &'s Worker<'s>,
    pub queue: TileQueue<'a, 's>,
    pub sink: &'a mut Sink<'w>,
}

impl RankWorker<'_, '_, '_> {
    /// The loop of every rank but 0. Returns whether the scan is complete.
    pub fn follow(&mut self) -> Result<bool> {
        let mut has_reported_stop = false;
        loop {
            for finished in self.queue.collect(self.pause()) {
                self.world.send(0, &Report::Finished(Box::new(finished)));
            }
            if self.worker.is_stopped() && !has_reported_stop {
                self.world.send(0, &Report::Stopped);
                has_reported_stop = true;
            }
            while let Some((_, order)) = self.world.poll() {
                match order {
                    Order::Compute(numbers) => self.compute(&numbers),
                    Order::Write { pass, tiles } => self.write(pass, &tiles, &[])?,
                    Order::Synchronise => self.sink.synchronise()?,
                    Order::EndCollectiveWrites => drop(self.sink.end_collective_writes()?),
                    Order::Prove(batch) => {
                        self.world.send(0, &Report::Damaged(self.verify(batch)?))
                    }
                    Order::End { is_complete } => {
                        self.world.send(0, &Report::Left);
                        return Ok(is_complete);
                    }
                }
            }
        }
    }

    /// How long to wait for this rank's threads before it looks for messages.
    pub fn pause(&self) -> Duration {
        match self.world.size {
            1 => SINGLE_RANK_PAUSE,
            _ if self.queue.is_unused() => IDLE_PAUSE,
            _ => BUSY_PAUSE,
        }
    }

    pub fn compute(&mut self, numbers: &[u64]) {
        numbers.iter().for_each(|&number| self.queue.start(number));
    }

    /// The tiles of a batch that do not match their checksums in the storage.
    pub fn verify(&mut self, batch: Range<u64>) -> Result<Vec<u64>> {
        self.sink.read_back(|stored| damaged_tiles(self.index, batch, stored))
    }

    /// This rank's part in a round. Rank 0 also knows the tiles of the `others`, from rank 1 on.
    pub fn write(&mut self, pass: usize, own: &[u64], others: &[Vec<u64>]) -> Result<()> {
        let tiles_of = |numbers: &[u64]| -> Vec<Tile> {
            numbers.iter().map(|&number| self.schedule.tile(number).1).collect()
        };
        let tiles = tiles_of(own);
        let others: Vec<Vec<Tile>> = others.iter().map(|numbers| tiles_of(numbers)).collect();
        for (position, &quantity) in self.schedule.passes[pass].quantities.iter().enumerate() {
            let mut patches = Vec::new();
            for (tile, &number) in tiles.iter().zip(own) {
                let values = &self.queue.values(number)[position];
                patches.push(Patch { region: &tile.region, values });
            }
            self.sink.write(&self.worker.plan.name(quantity), &patches, &others)?;
        }
        own.iter().for_each(|&number| self.queue.release(number));
        Ok(())
    }
}
