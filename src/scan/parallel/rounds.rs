//! The loop of rank 0: it assigns tiles, starts each round of writes, and records the progress.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::leader::Leader;
use super::rank_worker::{Order, Report};
use super::tile_queue::Finished;
use crate::error::Result;
use crate::scan::schedule::scheduler::{Round, Scheduler};
use crate::scan::schedule::task::Task;
use crate::store::{RawFile, TILE_CHECKSUMS, Tally};

/// The time between checkpoints is what a kill can lose, besides the tiles that are under way.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(250);
const LONGEST_INTERVAL: Duration = Duration::from_secs(2);
/// Within those bounds, an interval is this many times as long as a checkpoint.
const INTERVAL_PER_CHECKPOINT: u32 = 40;

pub struct Rounds<'l, 'a, 's, 'w> {
    leader: &'l mut Leader<'a, 's, 'w>,
    task: Task,
    scheduler: Scheduler,
    /// The position of the first tile that is not finished. Only those before it count in the file.
    first_unfinished: u64,
    /// The finished tiles beyond it, by position.
    ahead: BTreeMap<u64, Tally>,
    /// The checksums of the tiles that have been finished since the last checkpoint, by number.
    checksums: BTreeMap<u64, Vec<i64>>,
}

impl<'l, 'a, 's, 'w> Rounds<'l, 'a, 's, 'w> {
    pub fn new(leader: &'l mut Leader<'a, 's, 'w>, task: Task) -> Self {
        let first_unfinished = match task {
            Task::Rest => leader.tiles_done(),
            Task::Repeat(_) => 0,
        };
        let scheduler = Scheduler::new(
            task.pass_tiles(leader.this_rank.schedule),
            &leader.threads,
            first_unfinished,
        );
        Self {
            leader,
            task,
            scheduler,
            first_unfinished,
            ahead: BTreeMap::new(),
            checksums: BTreeMap::new(),
        }
    }

    /// Works until the task is done or a rank is told to stop, and ends with a checkpoint.
    pub fn run(mut self) -> Result<()> {
        let mut next_checkpoint = Instant::now() + SHORTEST_INTERVAL;
        let mut unfinished_at_checkpoint = self.first_unfinished;
        let mut shown = None;
        let mut timeout = Duration::ZERO;
        loop {
            self.collect_finished(timeout);
            let finished = self.first_unfinished + self.ahead.len() as u64;
            if matches!(self.task, Task::Rest) && shown.replace(finished) != Some(finished) {
                self.leader.observer.progress(self.leader.this_rank.schedule.fraction(finished));
            }
            if self.leader.is_stopped() || self.scheduler.is_done() {
                return self.checkpoint();
            }
            self.assign();
            timeout = Duration::ZERO;
            let now = Instant::now();
            if now > next_checkpoint && self.first_unfinished > unfinished_at_checkpoint {
                self.checkpoint()?;
                self.leader.test_collective_writes()?;
                unfinished_at_checkpoint = self.first_unfinished;
                self.scheduler.expect_pause(now.elapsed().as_secs_f64());
                let interval = INTERVAL_PER_CHECKPOINT * now.elapsed();
                next_checkpoint =
                    Instant::now() + interval.clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
            } else if self.scheduler.is_round_due() {
                self.write_round()?;
            } else {
                timeout = self.leader.this_rank.pause();
            }
        }
    }

    fn collect_finished(&mut self, timeout: Duration) {
        for finished in self.leader.this_rank.queue.collect(timeout) {
            self.finish(0, finished);
        }
        while let Some((rank, report)) = self.leader.poll() {
            let Report::Finished(finished) = report else { unreachable!("tiles were assigned") };
            self.finish(rank, *finished);
        }
    }

    fn finish(&mut self, rank: usize, Finished { number, effort, checksums }: Finished) {
        tracing::trace!("rank {rank} has computed tile {number} in {:.6} s", effort.core_seconds);
        let position = self.task.position(number);
        self.scheduler.finish(rank, position, effort.core_seconds);
        self.checksums.insert(number, checksums);
        self.ahead.insert(position, effort.tally);
        while let Some(tally) = self.ahead.remove(&self.first_unfinished) {
            self.first_unfinished += 1;
            if matches!(self.task, Task::Rest) {
                self.leader.count_tile(tally);
            }
        }
    }

    fn numbers(&self, positions: impl IntoIterator<Item = u64>) -> Vec<u64> {
        positions.into_iter().map(|position| self.task.number(position)).collect()
    }

    fn assign(&mut self) {
        for rank in 0..self.leader.this_rank.world.size {
            let positions = self.scheduler.assign(rank);
            let numbers = self.numbers(positions);
            if rank == 0 {
                self.leader.this_rank.compute(&numbers);
            } else if !numbers.is_empty() {
                self.leader.this_rank.world.send(rank, &Order::Compute(numbers));
            }
        }
    }

    /// Returns whether there was anything to write.
    fn write_round(&mut self) -> Result<bool> {
        let Some(Round { pass, tiles }) = self.scheduler.take_round() else { return Ok(false) };
        let tiles: Vec<Vec<u64>> = tiles.into_iter().map(|own| self.numbers(own)).collect();
        // No rank writes without an order, so this guards the writes of all.
        self.leader.check_claim()?;
        self.leader.tell_others(|rank| Order::Write { pass, tiles: tiles[rank].clone() });
        self.leader.this_rank.write(pass, &tiles[0], &tiles[1..])?;
        Ok(true)
    }

    /// Records the checksums and the progress, once every finished tile has gone to the storage.
    fn checkpoint(&mut self) -> Result<()> {
        while self.write_round()? {}
        self.leader.tell_others(|_| Order::Synchronise);
        self.leader.this_rank.sink.synchronise()?;
        self.leader.check_claim()?;
        for (first, checksums) in self.take_checksums() {
            let write = |file: &mut RawFile| file.write_counts(TILE_CHECKSUMS, first, &checksums);
            self.leader.this_rank.sink.on_file("record the checksums", write)?;
        }
        self.leader.record_unverified()?;
        self.leader.this_rank.sink.on_file("synchronise the output", |file| file.sync())
    }

    /// The new checksums, each list with its position in the file. Neighbours are joined.
    fn take_checksums(&mut self) -> Vec<(usize, Vec<i64>)> {
        let mut lists: Vec<(usize, Vec<i64>)> = Vec::new();
        for (tile, checksums) in std::mem::take(&mut self.checksums) {
            let position = self.leader.this_rank.index.pass_of(tile).checksum_position(tile);
            match lists.last_mut() {
                Some((first, list)) if *first + list.len() == position => list.extend(checksums),
                _ => lists.push((position, checksums)),
            }
        }
        lists
    }
}
