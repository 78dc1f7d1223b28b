//! The tiles that one rank holds. Its threads compute them, while its main thread communicates and
//! writes.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use rayon::ScopeFifo;
use serde::{Deserialize, Serialize};

use crate::scan::compute::TileCost;
use crate::scan::schedule::passes::Schedule;
use crate::scan::worker::Worker;

/// The values of a tile: one list for each quantity of its pass.
pub type Buffers = Vec<Vec<f64>>;

/// The report to rank 0 on a tile that has been computed.
#[derive(Serialize, Deserialize)]
pub struct Finished {
    pub number: u64,
    pub effort: TileCost,
    /// One for each quantity of its pass.
    pub checksums: Vec<i64>,
}

/// The result of a thread for one tile; `None` if a signal has interrupted it.
type TileResult = std::thread::Result<Option<(Finished, Buffers)>>;

pub struct TileQueue<'a, 's> {
    scope: &'a ScopeFifo<'s>,
    worker: &'s Worker<'s>,
    schedule: &'s Schedule,
    sender: Sender<TileResult>,
    results: Receiver<TileResult>,
    /// The number of tiles that are queued or being computed.
    pending: usize,
    finished: BTreeMap<u64, Buffers>,
    /// The buffers of written tiles, for reuse. Fresh pages take as long as resummed rates do.
    spare: Vec<Buffers>,
}

impl<'a, 's> TileQueue<'a, 's> {
    pub fn new(scope: &'a ScopeFifo<'s>, worker: &'s Worker<'s>, schedule: &'s Schedule) -> Self {
        let (sender, results) = mpsc::channel();
        Self {
            scope,
            worker,
            schedule,
            sender,
            results,
            pending: 0,
            finished: BTreeMap::new(),
            spare: Vec::new(),
        }
    }

    /// Queues a tile for the threads, after the earlier ones.
    pub fn start(&mut self, number: u64) {
        let worker = self.worker;
        let (pass, tile) = self.schedule.tile(number);
        let sender = self.sender.clone();
        let mut buffers = self.spare.pop().unwrap_or_default();
        self.pending += 1;
        self.scope.spawn_fifo(move |_| {
            let result = catch_unwind(AssertUnwindSafe(move || {
                if worker.is_stopped() {
                    return None;
                }
                let effort = worker.compute(pass, &tile, &mut buffers);
                let checksums = pass.checksums(&buffers);
                // The stop flag is read after the work: if it is not set now, the tile is complete.
                (!worker.is_stopped()).then_some((Finished { number, effort, checksums }, buffers))
            }));
            // The receiver is gone once the scan has ended.
            let _ = sender.send(result);
        });
    }

    pub fn is_unused(&self) -> bool {
        self.pending == 0
    }

    /// The tiles that have been finished since the last call. Waits up to `timeout` for the first.
    pub fn collect(&mut self, timeout: Duration) -> Vec<Finished> {
        let first = self.results.recv_timeout(timeout);
        let mut newly_finished = Vec::new();
        for result in first.into_iter().chain(self.results.try_iter()) {
            self.pending -= 1;
            if let Some((tile, buffers)) = result.unwrap_or_else(|panic| resume_unwind(panic)) {
                self.finished.insert(tile.number, buffers);
                newly_finished.push(tile);
            }
        }
        newly_finished
    }

    /// The values of a finished tile.
    pub fn values(&self, number: u64) -> &Buffers {
        &self.finished[&number]
    }

    /// Frees the buffers of a tile that has been written.
    pub fn release(&mut self, number: u64) {
        self.spare.extend(self.finished.remove(&number));
    }
}

/// Cancels the pending tiles. However the scan ends, its thread scope would otherwise wait for
/// them.
impl Drop for TileQueue<'_, '_> {
    fn drop(&mut self) {
        self.worker.abandon();
    }
}
