//! Completes a scan: the ranks compute the tiles, verify the file against its checksums, and
//! compute damaged tiles again until all match.

use super::leader::Leader;
use super::rank_worker::{Order, Report};
use super::rounds::Rounds;
use crate::error::{Error, Result};
use crate::scan::schedule::task::Task;
use crate::scan::verification::BATCH_VALUES;

/// The job fails after this many repairs that did not reduce the number of damaged tiles.
const MAX_FAILED_REPAIRS: usize = 3;
/// The batches that are queued for a rank to verify, so that it keeps reading while rank 0 reads.
const BATCHES_AHEAD: usize = 2;
/// To verify a file of this size takes long enough to be announced.
const LARGE_FILE_BYTES: u64 = 1 << 30;

impl Leader<'_, '_, '_> {
    /// Returns whether the file has its final name. If not, a signal has stopped the scan.
    pub fn run(mut self) -> Result<bool> {
        Rounds::new(&mut self, Task::Rest).run()?;
        self.end_collective_writes()?;
        let is_verified = self.verify_and_repair()?;
        let (claim, progress) = (self.claim, self.recorded);
        if is_verified {
            self.this_rank
                .sink
                .on_file("rename the output", |file| claim.publish(file, progress))?;
            self.observer.remarks(progress.tally.remarks());
        } else {
            self.observer.note(&format!(
                "stopped by a signal, with {} of {} tiles safe in {}; --resume continues",
                progress.tiles_done,
                progress.tiles,
                claim.output.partial().display()
            ));
        }
        self.end_other_ranks(is_verified);
        Ok(is_verified)
    }

    /// Returns whether all tiles match their checksums, with nothing left to write.
    fn verify_and_repair(&mut self) -> Result<bool> {
        let claim = self.claim;
        let mut fewest_damaged = usize::MAX;
        let mut failed_repairs = 0;
        loop {
            let damaged = self.verify()?;
            if damaged.as_ref().is_some_and(Vec::is_empty) {
                return Ok(true);
            }
            self.record_unverified()?;
            self.this_rank.sink.on_file("synchronise the output", |file| claim.release(file))?;
            let Some(damaged) = damaged else { return Ok(false) };
            failed_repairs += usize::from(damaged.len() >= fewest_damaged);
            fewest_damaged = fewest_damaged.min(damaged.len());
            if failed_repairs == MAX_FAILED_REPAIRS {
                return Err(self.cannot_repair(damaged.len()));
            }
            self.warn_of(&damaged);
            self.this_rank.sink.on_file("synchronise the output", |file| claim.reacquire(file))?;
            Rounds::new(self, Task::Repeat(damaged)).run()?;
        }
    }

    /// Makes the last writes, and returns the tiles that then do not match their checksums. `None` if a
    /// signal has stopped the scan.
    fn verify(&mut self) -> Result<Option<Vec<u64>>> {
        if self.is_stopped() {
            return Ok(None);
        }
        let claim = self.claim;
        self.record(self.progress)?;
        self.this_rank.sink.on_file("synchronise the output", |file| claim.release(file))?;
        self.damaged_tiles()
    }

    /// Has the ranks that see the file read all of it.
    fn damaged_tiles(&mut self) -> Result<Option<Vec<u64>>> {
        if self.this_rank.schedule.bytes(self.progress.tiles) >= LARGE_FILE_BYTES {
            self.observer.note("reading the file back, to compare each tile with its checksum");
        }
        let (world, index) = (self.this_rank.world, self.this_rank.index);
        let mut batches = index.batches(self.progress.tiles, BATCH_VALUES).peekable();
        let mut pending = vec![0; self.this_rank.sink.ranks_with_file()];
        let mut damaged = Vec::new();
        while batches.peek().is_some() || pending.iter().any(|&count| count > 0) {
            let own = batches.next();
            for ahead in 1..=BATCHES_AHEAD {
                for rank in
                    (1..pending.len()).filter(|&rank| pending[rank] < ahead).collect::<Vec<_>>()
                {
                    let Some(batch) = batches.next() else { break };
                    world.send(rank, &Order::Prove(batch));
                    pending[rank] += 1;
                }
            }
            match own {
                Some(batch) => damaged.extend(self.this_rank.verify(batch)?),
                None => std::thread::sleep(self.this_rank.pause()),
            }
            while let Some((rank, report)) = self.poll() {
                let Report::Damaged(tiles) = report else { unreachable!("batches were assigned") };
                damaged.extend(tiles);
                pending[rank] -= 1;
            }
            if self.is_stopped() {
                return Ok(None);
            }
        }
        damaged.sort_unstable();
        tracing::debug!("{} of {} tiles are damaged", damaged.len(), self.progress.tiles);
        Ok(Some(damaged))
    }

    fn warn_of(&mut self, damaged: &[u64]) {
        let earlier = match damaged.partition_point(|&tile| tile < self.inherited) {
            0 => String::new(),
            count => format!(", {count} of them from an earlier job"),
        };
        self.observer.warning(&format!(
            "{} of {} tiles do not match their checksums in the storage{earlier}; they are computed \
             again, and mended through rank 0",
            damaged.len(),
            self.progress.tiles
        ));
    }

    fn cannot_repair(&self, damaged: usize) -> Error {
        Error::failure(format!(
            "cannot write {}: {damaged} tile(s) were reported as written, again and again, but are \
             not in the file",
            self.claim.output.partial().display()
        ))
        .help(
            "the file system loses data: move that file to another file system under the same name, \
             and use --resume there",
        )
    }

    /// Ends the loops of the other ranks. MPI must not end with a message under way.
    fn end_other_ranks(&self, is_complete: bool) {
        self.tell_others(|_| Order::End { is_complete });
        for rank in 1..self.this_rank.world.size {
            while !matches!(self.this_rank.world.receive(rank), Report::Left) {}
        }
    }
}
