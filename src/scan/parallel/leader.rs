//! The state of rank 0 as it directs the ranks: its claim on the file, and the count of finished
//! tiles.

use std::time::{Duration, Instant};

use super::rank_worker::{Order, RankWorker, Report};
use crate::error::Result;
use crate::scan::Observer;
use crate::store::{Claim, Progress, Tally};

/// Collective writes are tested on this many of the latest values. The next test comes after the
/// interval, or after a multiple of the time that this one took.
const TESTED_VALUES: usize = 1 << 20;
const TEST_INTERVAL: Duration = Duration::from_secs(2);
const INTERVAL_PER_TEST: u32 = 40;

pub struct Leader<'a, 's, 'w> {
    /// Rank 0 computes, writes and reads like any other.
    pub this_rank: RankWorker<'a, 's, 'w>,
    pub observer: &'a mut dyn Observer,
    /// The threads of each rank.
    pub threads: Vec<usize>,
    /// The tiles that are finished without a gap, from the first on. `previous` is one tile behind.
    pub progress: Progress,
    previous: Progress,
    /// What the file's record shows.
    pub recorded: Progress,
    pub claim: &'a Claim,
    /// The number of tiles that earlier jobs have written.
    pub inherited: u64,
    next_test: Instant,
    /// Whether another rank has had a signal.
    other_rank_is_stopped: bool,
}

impl<'a, 's, 'w> Leader<'a, 's, 'w> {
    pub fn new(
        this_rank: RankWorker<'a, 's, 'w>,
        observer: &'a mut dyn Observer,
        claim: &'a Claim,
        threads: Vec<usize>,
        progress: Progress,
    ) -> Self {
        Self {
            this_rank,
            observer,
            threads,
            progress,
            previous: progress,
            recorded: progress,
            claim,
            inherited: progress.tiles_done,
            next_test: Instant::now(),
            other_rank_is_stopped: false,
        }
    }

    pub fn tiles_done(&self) -> u64 {
        self.progress.tiles_done
    }

    /// Counts the next tile as finished.
    pub fn count_tile(&mut self, tally: Tally) {
        self.previous = self.progress;
        self.progress.tiles_done += 1;
        self.progress.tally = self.progress.tally.plus(tally);
    }

    /// Records the progress, except for the last tile of the scan. A reader takes a full count to
    /// mean a complete file, so that is recorded only during the verification and after it has
    /// passed.
    pub fn record_unverified(&mut self) -> Result<()> {
        self.record(if self.progress.is_complete() { self.previous } else { self.progress })
    }

    pub fn record(&mut self, progress: Progress) -> Result<()> {
        tracing::debug!("{} of {} tiles are recorded", progress.tiles_done, progress.tiles);
        self.check_claim()?;
        let before = std::mem::replace(&mut self.recorded, progress);
        self.this_rank.sink.on_file("record the progress", |file| file.record(before, progress))
    }

    pub fn is_stopped(&self) -> bool {
        self.other_rank_is_stopped || self.this_rank.worker.is_stopped()
    }

    /// The next report of another rank on its work, if one has arrived.
    pub fn poll(&mut self) -> Option<(usize, Report)> {
        loop {
            match self.this_rank.world.poll()? {
                (_, Report::Stopped) => self.other_rank_is_stopped = true,
                other => return Some(other),
            }
        }
    }

    pub fn tell_others(&self, order: impl Fn(usize) -> Order) {
        let world = self.this_rank.world;
        (1..world.size).for_each(|rank| world.send(rank, &order(rank)));
    }

    /// Fails unless the lock and the file are still this job's.
    pub fn check_claim(&mut self) -> Result<()> {
        self.this_rank.sink.on_file("read the lock", |file| self.claim.check(file))
    }

    /// From now on rank 0 writes for all.
    pub fn end_collective_writes(&mut self) -> Result<()> {
        if self.this_rank.sink.is_collective() {
            self.tell_others(|_| Order::EndCollectiveWrites);
            let remark = self.this_rank.sink.end_collective_writes()?;
            self.observer.remarks(Vec::from_iter(remark));
        }
        Ok(())
    }

    /// Verifies the latest tiles after a checkpoint. MPI-IO can lose every write and report none,
    /// as on a full disk, and the job should not learn of that only at its end.
    pub fn test_collective_writes(&mut self) -> Result<()> {
        let start = Instant::now();
        if !self.this_rank.sink.is_collective() || start < self.next_test {
            return Ok(());
        }
        let batch = self.this_rank.index.batch_before(self.progress.tiles_done, TESTED_VALUES);
        let damaged = self.this_rank.verify(batch.start.max(self.inherited)..batch.end)?;
        self.next_test = start + TEST_INTERVAL.max(INTERVAL_PER_TEST * start.elapsed());
        if !damaged.is_empty() {
            self.end_collective_writes()?;
            self.observer.warning(
                "collective writes do not hold on this file system, so rank 0 writes for all from \
                 here on",
            );
        }
        Ok(())
    }
}
