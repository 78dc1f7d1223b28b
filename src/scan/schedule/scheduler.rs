//! Decides which rank computes which tile, and when the ranks write.
//!
//! Tiles are assigned in their order, each to a rank that has memory for it, so a fast rank gets
//! more of them. A rank holds some tiles in reserve, and computes these while it takes part in a
//! write.
//!
//! This file uses nothing else of the crate: the benchmark includes it, to simulate a large job.

use std::ops::Range;

/// A collective write is worth its latency once each rank has this many bytes to write.
const ROUND_BYTES: u64 = 2 << 20;
/// A rank holds the data of this many rounds: one to write, one to compute, and one in reserve.
const ROUNDS_HELD: u64 = 3;
/// The most tiles of one rank in reserve, and in one round. It keeps the messages short.
const MAX_TILES: usize = 128;
/// The reserve lasts at least this long, in seconds.
const MIN_RESERVE: f64 = 0.1;

/// The tiles of one pass.
#[derive(Clone, Debug)]
pub struct PassTiles {
    /// The numbers of its tiles, counted through the whole scan.
    pub numbers: Range<u64>,
    /// The memory that the values of one tile take.
    pub tile_bytes: u64,
    /// The most threads that one tile keeps busy.
    pub threads_per_tile: usize,
    /// The longest that a tile is known or expected to take, on one core.
    pub tile_seconds: f64,
}

impl PassTiles {
    /// The number of tiles that keeps all threads of a rank busy.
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

/// The tiles that one rank holds.
#[derive(Default)]
struct RankLoad {
    threads: usize,
    /// The number of tiles that it has not finished.
    pending: usize,
    pending_bytes: u64,
    /// The tiles that wait to be written.
    finished: Vec<u64>,
    finished_bytes: u64,
}

pub struct Scheduler {
    pass_tiles: Vec<PassTiles>,
    loads: Vec<RankLoad>,
    all_threads: usize,
    /// The first tile that has not been assigned.
    next: u64,
    reserve_seconds: f64,
}

impl Scheduler {
    /// `threads` has the thread count of each rank. The tiles before `first` are done already.
    pub fn new(pass_tiles: Vec<PassTiles>, threads: &[usize], first: u64) -> Self {
        Self {
            pass_tiles,
            loads: threads
                .iter()
                .map(|&threads| RankLoad { threads, ..RankLoad::default() })
                .collect(),
            all_threads: threads.iter().sum(),
            next: first,
            reserve_seconds: MIN_RESERVE,
        }
    }

    /// Nothing is assigned during a checkpoint, so the reserves must outlast the next one.
    pub fn expect_pause(&mut self, seconds: f64) {
        self.reserve_seconds = MIN_RESERVE.max(2.0 * seconds);
    }

    /// `None` past the last tile.
    fn pass_of(&self, tile: u64) -> Option<usize> {
        self.pass_tiles.iter().position(|tiles_of_pass| tiles_of_pass.numbers.contains(&tile))
    }

    /// The further tiles that a rank is to compute; usually none.
    pub fn assign(&mut self, rank: usize) -> Range<u64> {
        let first = self.next;
        while let Some(pass) = self.pass_of(self.next) {
            let load = &self.loads[rank];
            if load.pending >= self.wanted(load, pass) || !self.has_memory(load, pass) {
                break;
            }
            self.loads[rank].pending += 1;
            self.loads[rank].pending_bytes += self.pass_tiles[pass].tile_bytes;
            self.next += 1;
        }
        first..self.next
    }

    /// How many unfinished tiles a rank should have, while this pass is being assigned.
    fn wanted(&self, load: &RankLoad, pass: usize) -> usize {
        let tiles_of_pass = &self.pass_tiles[pass];
        let at_once = tiles_of_pass.at_once(load.threads);
        // The mean time would give long queues after a cheap region, and a stop would lose them.
        let lasting = self.reserve_seconds * load.threads as f64 / tiles_of_pass.tile_seconds;
        let with_reserve = at_once + (lasting.ceil() as usize).min(MAX_TILES).max(at_once);
        if self.loads.len() == 1 {
            return with_reserve;
        }
        // Near the end, a slow rank must not hold tiles that a fast one could have finished.
        let left = (tiles_of_pass.numbers.end - self.next) as usize;
        let half_share = left.saturating_mul(load.threads) / (2 * self.all_threads);
        half_share.clamp(at_once, with_reserve)
    }

    fn has_memory(&self, load: &RankLoad, pass: usize) -> bool {
        let tiles_of_pass = &self.pass_tiles[pass];
        let held = load.pending_bytes + load.finished_bytes;
        held + tiles_of_pass.tile_bytes <= tiles_of_pass.most_bytes(load.threads)
    }

    /// Notes that a rank has computed a tile, in this time summed over its threads.
    pub fn finish(&mut self, rank: usize, tile: u64, core_seconds: f64) {
        let pass = self.pass_of(tile).expect("the tile has been assigned");
        let tiles_of_pass = &mut self.pass_tiles[pass];
        tiles_of_pass.tile_seconds = tiles_of_pass.tile_seconds.max(core_seconds);
        let bytes = tiles_of_pass.tile_bytes;
        let load = &mut self.loads[rank];
        load.pending -= 1;
        load.pending_bytes -= bytes;
        load.finished.push(tile);
        load.finished_bytes += bytes;
    }

    /// Whether every tile has been computed.
    pub fn is_done(&self) -> bool {
        self.pass_of(self.next).is_none() && self.loads.iter().all(|load| load.pending == 0)
    }

    /// Whether all ranks have enough to write, or one would soon have no memory to compute.
    pub fn is_round_due(&self) -> bool {
        let has_enough = |load: &RankLoad| load.finished_bytes >= ROUND_BYTES;
        let all_are_ready = self.loads.iter().any(has_enough)
            && self.loads.iter().all(|load| has_enough(load) || load.pending == 0);
        let one_is_full = self.pass_of(self.next).is_some_and(|pass| {
            self.loads.iter().any(|load| {
                !load.finished.is_empty()
                    && !self.has_memory(load, pass)
                    && load.pending <= self.pass_tiles[pass].at_once(load.threads)
            })
        });
        all_are_ready || one_is_full
    }

    /// Takes finished tiles of the earliest pass that has any.
    pub fn take_round(&mut self) -> Option<Round> {
        let earliest = self.loads.iter().flat_map(|load| &load.finished).min()?;
        let pass = self.pass_of(*earliest)?;
        let PassTiles { numbers, tile_bytes, .. } = &self.pass_tiles[pass];
        let most = (ROUND_BYTES.div_ceil(*tile_bytes) as usize).min(MAX_TILES);
        let take = |load: &mut RankLoad| {
            load.finished.sort_unstable();
            let count = load.finished.partition_point(|tile| numbers.contains(tile)).min(most);
            load.finished_bytes -= count as u64 * tile_bytes;
            load.finished.drain(..count).collect()
        };
        Some(Round { pass, tiles: self.loads.iter_mut().map(take).collect() })
    }
}
