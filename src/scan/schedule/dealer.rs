//! Decides which rank computes which tile, and when the ranks write.
//!
//! Tiles are dealt in their order, each to a rank that has room for it, so a fast rank gets more of
//! them. A rank holds some tiles in reserve, and computes these while it takes part in a write.
//!
//! This file uses nothing else of the crate: the benchmark includes it, to simulate a large job.

use std::ops::Range;

/// A collective write is worth its latency once each rank has so much to give.
const ROUND_BYTES: u64 = 2 << 20;
/// A rank holds so many rounds' worth: one to write, one to compute, and one in reserve.
const ROUNDS_HELD: u64 = 3;
/// The most tiles of one rank in reserve, and in one round. It keeps the messages short.
const MOST_TILES: usize = 128;
/// The reserve lasts at least this long, in seconds.
const LEAST_RESERVE: f64 = 0.1;

/// The tiles of one pass.
#[derive(Clone, Debug)]
pub struct PassTiles {
    /// Counted through the whole scan.
    pub numbers: Range<u64>,
    /// The memory that the values of one tile take.
    pub tile_bytes: u64,
    /// The most threads that one tile keeps busy.
    pub threads_per_tile: usize,
    /// The longest that a tile is known or expected to take, on one core.
    pub tile_seconds: f64,
}

impl PassTiles {
    /// The tiles that keep all threads of a rank busy.
    fn at_once(&self, threads: usize) -> usize {
        threads.div_ceil(self.threads_per_tile)
    }

    /// The most memory that a rank's tiles take.
    pub fn most_bytes(&self, threads: usize) -> u64 {
        ROUNDS_HELD * ROUND_BYTES.max(self.at_once(threads) as u64 * self.tile_bytes)
    }
}

/// One collective write of each variable of a pass.
pub struct Round {
    pub pass: usize,
    /// By rank.
    pub tiles: Vec<Vec<u64>>,
}

/// What one rank holds.
#[derive(Default)]
struct RankLoad {
    threads: usize,
    /// The tiles that it has not finished.
    open: usize,
    open_bytes: u64,
    /// Those that wait to be written.
    finished: Vec<u64>,
    finished_bytes: u64,
}

pub struct Scheduler {
    stacks: Vec<PassTiles>,
    holders: Vec<RankLoad>,
    all_threads: usize,
    /// The first tile that has not been dealt.
    next: u64,
    reserve_seconds: f64,
}

impl Scheduler {
    /// `threads` has the count of each rank. The tiles before `first` are done already.
    pub fn new(stacks: Vec<PassTiles>, threads: &[usize], first: u64) -> Self {
        Self {
            stacks,
            holders: threads
                .iter()
                .map(|&threads| RankLoad { threads, ..RankLoad::default() })
                .collect(),
            all_threads: threads.iter().sum(),
            next: first,
            reserve_seconds: LEAST_RESERVE,
        }
    }

    /// Nothing is dealt during a checkpoint, so the reserves must outlast the next one.
    pub fn expect_pause(&mut self, seconds: f64) {
        self.reserve_seconds = LEAST_RESERVE.max(2.0 * seconds);
    }

    /// `None` past the last tile.
    fn pass_of(&self, tile: u64) -> Option<usize> {
        self.stacks.iter().position(|stack| stack.numbers.contains(&tile))
    }

    /// The further tiles that a rank is to compute; mostly none.
    pub fn deal(&mut self, rank: usize) -> Range<u64> {
        let first = self.next;
        while let Some(pass) = self.pass_of(self.next) {
            let holder = &self.holders[rank];
            if holder.open >= self.wanted(holder, pass) || !self.has_room(holder, pass) {
                break;
            }
            self.holders[rank].open += 1;
            self.holders[rank].open_bytes += self.stacks[pass].tile_bytes;
            self.next += 1;
        }
        first..self.next
    }

    /// How many unfinished tiles a rank should have, while this pass is being dealt.
    fn wanted(&self, holder: &RankLoad, pass: usize) -> usize {
        let stack = &self.stacks[pass];
        let at_once = stack.at_once(holder.threads);
        // The mean time would give long hands after a cheap region, and a stop would lose them.
        let lasting = self.reserve_seconds * holder.threads as f64 / stack.tile_seconds;
        let with_reserve = at_once + (lasting.ceil() as usize).min(MOST_TILES).max(at_once);
        if self.holders.len() == 1 {
            return with_reserve;
        }
        // Near the end, a slow rank must not sit on tiles that a fast one could have finished.
        let left = (stack.numbers.end - self.next) as usize;
        let half_share = left.saturating_mul(holder.threads) / (2 * self.all_threads);
        half_share.clamp(at_once, with_reserve)
    }

    fn has_room(&self, holder: &RankLoad, pass: usize) -> bool {
        let stack = &self.stacks[pass];
        let held = holder.open_bytes + holder.finished_bytes;
        held + stack.tile_bytes <= stack.most_bytes(holder.threads)
    }

    /// Notes that a rank has computed a tile, in this time summed over its threads.
    pub fn finish(&mut self, rank: usize, tile: u64, core_seconds: f64) {
        let pass = self.pass_of(tile).expect("the tile has been dealt");
        let stack = &mut self.stacks[pass];
        stack.tile_seconds = stack.tile_seconds.max(core_seconds);
        let bytes = stack.tile_bytes;
        let holder = &mut self.holders[rank];
        holder.open -= 1;
        holder.open_bytes -= bytes;
        holder.finished.push(tile);
        holder.finished_bytes += bytes;
    }

    /// Whether every tile has been computed.
    pub fn is_done(&self) -> bool {
        self.pass_of(self.next).is_none() && self.holders.iter().all(|holder| holder.open == 0)
    }

    /// Whether all ranks have enough to write, or one would soon have no room to compute.
    pub fn is_round_due(&self) -> bool {
        let has_enough = |holder: &RankLoad| holder.finished_bytes >= ROUND_BYTES;
        let all_are_ready = self.holders.iter().any(has_enough)
            && self.holders.iter().all(|holder| has_enough(holder) || holder.open == 0);
        let one_is_full = self.pass_of(self.next).is_some_and(|pass| {
            self.holders.iter().any(|holder| {
                !holder.finished.is_empty()
                    && !self.has_room(holder, pass)
                    && holder.open <= self.stacks[pass].at_once(holder.threads)
            })
        });
        all_are_ready || one_is_full
    }

    /// Takes finished tiles of the earliest pass that has any.
    pub fn take_round(&mut self) -> Option<Round> {
        let earliest = self.holders.iter().flat_map(|holder| &holder.finished).min()?;
        let pass = self.pass_of(*earliest)?;
        let PassTiles { numbers, tile_bytes, .. } = &self.stacks[pass];
        let most = (ROUND_BYTES.div_ceil(*tile_bytes) as usize).min(MOST_TILES);
        let take = |holder: &mut RankLoad| {
            holder.finished.sort_unstable();
            let count = holder.finished.partition_point(|tile| numbers.contains(tile)).min(most);
            holder.finished_bytes -= count as u64 * tile_bytes;
            holder.finished.drain(..count).collect()
        };
        Some(Round { pass, tiles: self.holders.iter_mut().map(take).collect() })
    }
}
