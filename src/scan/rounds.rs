//! The loop of rank 0: it deals tiles, calls the rounds of writing, and records the progress.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::Observer;
use super::dealer::{Dealer, Round};
use super::hand::Finished;
use super::member::{Member, Order, Report};
use crate::error::Result;
use crate::store::{Claim, Progress, Tally};

/// The time between checkpoints is what a kill can lose, besides the tiles that are under way.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(250);
const LONGEST_INTERVAL: Duration = Duration::from_secs(2);
/// Within those bounds, an interval is this many times as long as a checkpoint.
const INTERVAL_PER_CHECKPOINT: u32 = 40;
/// A checkpoint also comes once the ranks have written this much each, on average. What they read
/// back is then still in the system's cache, which a job's limit on memory includes.
const MOST_UNPROVEN_BYTES: u64 = 192 << 20;

pub struct Rounds<'a, 's, 'w> {
    /// Rank 0 computes and writes like any other.
    member: Member<'a, 's, 'w>,
    claim: &'a Claim,
    dealer: Dealer,
    /// The finished tiles up to the first that is not. Only these count in the file.
    progress: Progress,
    /// The finished tiles beyond it.
    ahead: BTreeMap<u64, Tally>,
    /// Written since the last checkpoint.
    unproven_bytes: u64,
    /// Whether any rank has had a signal.
    is_stopped: bool,
}

impl<'a, 's, 'w> Rounds<'a, 's, 'w> {
    /// `threads` has the count of each rank.
    pub fn new(
        member: Member<'a, 's, 'w>,
        claim: &'a Claim,
        threads: &[usize],
        progress: Progress,
    ) -> Self {
        let dealer = Dealer::new(member.schedule.stacks(), threads, progress.tiles_done);
        Self {
            member,
            claim,
            dealer,
            progress,
            ahead: BTreeMap::new(),
            unproven_bytes: 0,
            is_stopped: false,
        }
    }

    /// Works until the schedule is done or a rank is told to stop, and returns what is safe.
    pub fn run(mut self, observer: &mut dyn Observer) -> Result<Progress> {
        let mut next_checkpoint = Instant::now() + SHORTEST_INTERVAL;
        let mut recorded = self.progress.tiles_done;
        let mut shown = None;
        let mut patience = Duration::ZERO;
        loop {
            self.listen(patience);
            let finished = self.progress.tiles_done + self.ahead.len() as u64;
            if shown.replace(finished) != Some(finished) {
                observer.progress(self.member.schedule.fraction(finished));
            }
            if self.is_stopped || self.dealer.is_done() {
                break;
            }
            self.deal();
            patience = Duration::ZERO;
            let now = Instant::now();
            let is_due = now > next_checkpoint
                || self.unproven_bytes > MOST_UNPROVEN_BYTES * self.member.world.size as u64;
            if is_due && self.progress.tiles_done > recorded {
                self.checkpoint()?;
                recorded = self.progress.tiles_done;
                self.dealer.expect_pause(now.elapsed().as_secs_f64());
                let interval = INTERVAL_PER_CHECKPOINT * now.elapsed();
                next_checkpoint =
                    Instant::now() + interval.clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
            } else if self.dealer.is_round_due() {
                self.write_round()?;
            } else {
                patience = self.member.pause();
            }
        }
        self.checkpoint()?;
        self.dismiss();
        Ok(self.progress)
    }

    fn listen(&mut self, patience: Duration) {
        for finished in self.member.hand.collect(patience) {
            self.finish(0, finished);
        }
        self.is_stopped |= self.member.worker.is_stopped();
        while let Some((rank, report)) = self.member.world.poll() {
            match report {
                Report::Finished(finished) => self.finish(rank, finished),
                Report::Stopped => self.is_stopped = true,
                Report::Left => unreachable!("no rank has been dismissed"),
            }
        }
    }

    fn finish(&mut self, rank: usize, Finished { number, effort }: Finished) {
        tracing::trace!("rank {rank} has computed tile {number} in {:.6} s", effort.core_seconds);
        self.dealer.finish(rank, number, effort.core_seconds);
        self.ahead.insert(number, effort.tally);
        while let Some(tally) = self.ahead.remove(&self.progress.tiles_done) {
            self.progress.tiles_done += 1;
            self.progress.tally = self.progress.tally.plus(tally);
        }
    }

    fn deal(&mut self) {
        self.member.compute(self.dealer.deal(0));
        for rank in 1..self.member.world.size {
            let numbers = self.dealer.deal(rank);
            if !numbers.is_empty() {
                self.member.world.send(rank, &Order::Compute(numbers));
            }
        }
    }

    fn tell_others(&self, order: impl Fn(usize) -> Order) {
        let world = self.member.world;
        (1..world.size).for_each(|rank| world.send(rank, &order(rank)));
    }

    /// Returns whether there was anything to write.
    fn write_round(&mut self) -> Result<bool> {
        let Some(Round { pass, tiles, bytes }) = self.dealer.take_round() else { return Ok(false) };
        // No rank writes without an order, so this guards the writes of all.
        self.claim.check(self.member.sink.file_of_root())?;
        self.tell_others(|rank| Order::Write { pass, tiles: tiles[rank].clone() });
        self.member.write(pass, &tiles[0], &tiles[1..])?;
        self.unproven_bytes += bytes;
        Ok(true)
    }

    /// Records the progress, once every finished tile is known to be in the file.
    fn checkpoint(&mut self) -> Result<()> {
        while self.write_round()? {}
        self.tell_others(|_| Order::Prove);
        self.member.sink.prove()?;
        self.unproven_bytes = 0;
        let progress = self.progress;
        tracing::debug!("{} of {} tiles are proven", progress.tiles_done, progress.tiles);
        let file = self.member.sink.file_of_root();
        self.claim.check(file)?;
        file.record(progress)?;
        file.sync()
    }

    /// Ends the loops of the other ranks. MPI must not end with a message under way.
    fn dismiss(&self) {
        let is_complete = self.progress.is_complete();
        self.tell_others(|_| Order::End { is_complete });
        for rank in 1..self.member.world.size {
            while !matches!(self.member.world.receive(rank), Report::Left) {}
        }
    }
}
