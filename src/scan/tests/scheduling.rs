//! The scheduler, with ranks that finish their tiles in any order and at any speed.

use std::collections::VecDeque;

use proptest::prelude::*;

use crate::scan::schedule::scheduler::{PassTiles, Scheduler};

fn tiles_of_pass(numbers: std::ops::Range<u64>, tile_bytes: u64) -> PassTiles {
    PassTiles { numbers, tile_bytes, threads_per_tile: 4, tile_seconds: 1e-3 }
}

fn tile_bytes() -> impl Strategy<Value = u64> {
    prop::sample::select(vec![8, 300_000, 2 << 20, 25 << 20])
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    /// No checkpoint helps out here, so the rounds alone must always make room.
    #[test]
    fn each_tile_is_written_once_by_its_rank_within_the_bound_on_memory(
        passes in prop::collection::vec((1..200u64, tile_bytes()), 1..4),
        threads in prop::collection::vec(1..10usize, 1..6),
        turns in prop::collection::vec(0..1000usize, 1..50),
        first in 0..5u64,
    ) {
        let mut pass_tiles = Vec::new();
        let mut end = 0;
        for (count, bytes) in passes {
            pass_tiles.push(tiles_of_pass(end..end + count, bytes));
            end += count;
        }
        let first = first.min(end);
        let pass_of = |tile: &u64| pass_tiles.iter().position(|one| one.numbers.contains(tile)).unwrap();
        let mut scheduler = Scheduler::new(pass_tiles.clone(), &threads, first);
        let mut open = vec![Vec::new(); threads.len()];
        let mut finished = open.clone();
        let mut written = Vec::new();
        for turn in turns.into_iter().cycle() {
            for (rank, &threads) in threads.iter().enumerate() {
                open[rank].extend(scheduler.assign(rank));
                let held = open[rank].iter().chain(&finished[rank]);
                let bytes: u64 = held.map(|tile| pass_tiles[pass_of(tile)].tile_bytes).sum();
                prop_assert!(pass_tiles.iter().any(|tiles_of_pass| bytes <= tiles_of_pass.most_bytes(threads)));
            }
            if scheduler.is_round_due() || scheduler.is_done() {
                let Some(round) = scheduler.take_round() else { break };
                for (rank, tiles) in round.tiles.iter().enumerate() {
                    prop_assert!(tiles.iter().all(|tile| pass_of(tile) == round.pass));
                    prop_assert!(tiles.iter().all(|tile| finished[rank].contains(tile)));
                    finished[rank].retain(|tile| !tiles.contains(tile));
                    written.extend(tiles.iter().copied());
                }
                continue;
            }
            let busy: Vec<usize> = (0..open.len()).filter(|&rank| !open[rank].is_empty()).collect();
            prop_assert!(!busy.is_empty(), "all ranks wait");
            let rank = busy[turn % busy.len()];
            let position = turn % open[rank].len();
            let tile = open[rank].remove(position);
            scheduler.finish(rank, tile, 1e-4 * turn as f64);
            finished[rank].push(tile);
        }
        written.sort_unstable();
        prop_assert_eq!(written, Vec::from_iter(first..end));
    }
}

/// The steps of time in which ranks do some tiles, if one tile takes each so many steps.
fn steps(tiles: u64, steps_per_tile: &[u64], seconds_per_step: f64) -> u64 {
    let ranks = steps_per_tile.len();
    let mut scheduler = Scheduler::new(vec![tiles_of_pass(0..tiles, 8)], &vec![1; ranks], 0);
    let mut queues = vec![VecDeque::new(); ranks];
    let mut spent = vec![0; ranks];
    let mut steps = 0;
    while !scheduler.is_done() {
        steps += 1;
        for rank in 0..ranks {
            queues[rank].extend(scheduler.assign(rank));
            spent[rank] += u64::from(!queues[rank].is_empty());
            if spent[rank] == steps_per_tile[rank] {
                let seconds = std::mem::take(&mut spent[rank]) as f64 * seconds_per_step;
                scheduler.finish(rank, queues[rank].pop_front().unwrap(), seconds);
            }
        }
    }
    steps
}

#[test]
fn a_slow_rank_delays_the_end_by_at_most_one_of_its_tiles() {
    for seconds_per_step in [1e-4, 1.0] {
        for tiles in [30, 31, 32, 100, 3000] {
            let taken = steps(tiles, &[1, 2], seconds_per_step);
            assert!(taken <= 2 * tiles / 3 + 2, "{tiles} tiles took {taken} steps");
        }
    }
}

#[test]
fn as_many_ranks_as_tiles_take_one_each() {
    assert_eq!(steps(7, &[1; 7], 1.0), 1);
}

#[test]
fn a_rank_with_more_threads_than_a_tile_can_use_gets_several() {
    let mut scheduler = Scheduler::new(vec![tiles_of_pass(0..20, 8)], &[32, 32], 0);
    assert_eq!([scheduler.assign(0), scheduler.assign(1)], [0..8, 8..16]);
}

/// A stop keeps only the tiles before the first unfinished one, so costly ones must stay close.
#[test]
fn cheap_tiles_do_not_lengthen_the_queues_of_a_costly_pass() {
    let costly = PassTiles { tile_seconds: 0.3, ..tiles_of_pass(0..10_000, 8) };
    let mut scheduler = Scheduler::new(vec![costly], &[1, 1], 0);
    for _ in 0..100 {
        let queue = scheduler.assign(0);
        assert_eq!(queue.clone().count(), 2);
        queue.for_each(|tile| scheduler.finish(0, tile, 1e-6));
    }
}
