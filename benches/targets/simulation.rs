//! A simulation of 1,000 ranks: the program's own scheduler, on measured costs of relics with masses.
//!
//! The network and the file system are not measured. Their times are the assumptions below.

#[path = "../../src/scan/schedule/scheduler.rs"]
mod scheduler;

use std::collections::VecDeque;

use self::scheduler::{PassTiles, Scheduler};
use crate::program::{ONE_CORE, OUTPUT, thermscan, write_scan};
use crate::relics::MASSIVE;
use crate::report::{self, Report, Row};

const RANKS: usize = 1000;
/// Three nodes of 40 ranks run at half speed.
const SLOW_RANKS: usize = 120;
const SLOW_SPEED: f64 = 0.5;

/// The side of the simulated mass plane, and of the measured one, whose tiles have one point each.
const SIDE: usize = 1024;
const MEASURED_SIDE: usize = 15;
/// A tile of the large plane, with three schemes and the cautions.
const TILE_POINTS: usize = 16;
const TILE_BYTES: u64 = 16 * 4 * 8;
/// What the schedule expects of such a tile.
const EXPECTED_TILE_SECONDS: f64 = 0.32;

/// The time step, in seconds. Ranks look for messages once in a step.
const STEP: f64 = 2e-3;
const CHECKPOINT_INTERVAL: f64 = 2.0;
/// Assumed: a round of collective writes, and the syncing and recording of a checkpoint.
const ROUND_SECONDS: f64 = 0.05;
const SYNC_SECONDS: f64 = 0.2;
/// Meanwhile MPI spins on the core that computes.
const SPEED_IN_CHECKPOINT: f64 = 0.5;

const MAX_DEVIATION: f64 = 0.05;

pub fn measure(report: &mut Report) {
    let tiles = tile_costs(&point_costs());
    let speeds: Vec<f64> =
        (0..RANKS).map(|rank| if rank < RANKS - SLOW_RANKS { 1.0 } else { SLOW_SPEED }).collect();
    let cheapest = tiles.iter().copied().fold(f64::INFINITY, f64::min);
    let costliest = tiles.iter().copied().fold(0.0, f64::max);
    let ideal = tiles.iter().sum::<f64>() / speeds.iter().sum::<f64>();
    report::note(
        "Simulated: 1,000 ranks, a mass plane of 1e6 points",
        &format!("Tiles of {cheapest:.2} to {costliest:.2} s; {ideal:.1} s in perfect balance"),
    );
    // The model of the performance page, without its start.
    let pause = ROUND_SECONDS + SYNC_SECONDS;
    let lost_share = (1.0 - SPEED_IN_CHECKPOINT) * pause / (CHECKPOINT_INTERVAL + pause);
    let model = ideal / (1.0 - lost_share) + costliest / SLOW_SPEED + pause;
    let simulated = simulate(&tiles, &speeds);
    report.add(Row {
        work: "Simulated: that scan against the model",
        measured: &format!("{simulated:.1} s against {model:.1} s"),
        target: &format!("within {}%", 100.0 * MAX_DEVIATION),
        met: (simulated / model - 1.0).abs() <= MAX_DEVIATION,
    });
}

/// The seconds of each point of the measured plane, from the log of its scan.
fn point_costs() -> Vec<f64> {
    write_scan(&format!(
        "{MASSIVE}axes.Mchi = {{ log = [1e2, 1e6], points = {MEASURED_SIDE} }}\n\
         axes.Meta = {{ log = [1e3, 1e6], points = {MEASURED_SIDE} }}"
    ));
    let log = thermscan(&format!("scan -o {OUTPUT} --threads 1 -vv"), ONE_CORE).logged;
    let seconds = |line: &str| {
        let (_, rest) = line.split_once("has computed tile ")?;
        rest.split(' ').nth(2)?.parse::<f64>().ok()
    };
    // The tiles of the relics come last.
    let costs: Vec<f64> = log.lines().filter_map(seconds).collect();
    costs[costs.len() - MEASURED_SIDE * MEASURED_SIDE..].to_vec()
}

/// Each point of the large plane costs as much as the nearest measured one.
fn tile_costs(measured: &[f64]) -> Vec<f64> {
    let nearest = |index: usize| index * MEASURED_SIDE / SIDE;
    let of_point =
        |point: usize| measured[nearest(point / SIDE) * MEASURED_SIDE + nearest(point % SIDE)];
    let points: Vec<f64> = (0..SIDE * SIDE).map(of_point).collect();
    points.chunks(TILE_POINTS).map(|points| points.iter().sum()).collect()
}

#[derive(Clone, Default)]
struct Rank {
    queue: VecDeque<u64>,
    /// On its first tile: the work done, in seconds of a fast core, and the time that has taken.
    work: f64,
    elapsed: f64,
    /// Finished tiles with their times, not yet reported to rank 0.
    unreported: Vec<(u64, f64)>,
}

impl Rank {
    fn compute(&mut self, tiles: &[f64], speed: f64) {
        let Some(&tile) = self.queue.front() else { return };
        self.work += speed * STEP;
        self.elapsed += STEP;
        if self.work >= tiles[tile as usize] {
            self.unreported.push((tile, self.elapsed));
            self.queue.pop_front();
            self.work = 0.0;
            self.elapsed = 0.0;
        }
    }
}

/// The seconds until the last checkpoint has ended. It follows the loop in `src/scan/parallel/rounds.rs`.
fn simulate(tiles: &[f64], speeds: &[f64]) -> f64 {
    let tiles_of_pass = PassTiles {
        numbers: 0..tiles.len() as u64,
        tile_bytes: TILE_BYTES,
        threads_per_tile: TILE_POINTS,
        tile_seconds: EXPECTED_TILE_SECONDS,
    };
    let mut scheduler = Scheduler::new(vec![tiles_of_pass], &vec![1; speeds.len()], 0);
    let mut ranks = vec![Rank::default(); speeds.len()];
    let mut written = 0;
    let mut now = 0.0;
    let mut paused_until = 0.0;
    loop {
        let is_paused = now < paused_until;
        if !is_paused {
            for (number, rank) in ranks.iter_mut().enumerate() {
                // Assigning first makes a tile arrive a step after the report that asked for it.
                rank.queue.extend(scheduler.assign(number));
                for (tile, seconds) in rank.unreported.drain(..) {
                    scheduler.finish(number, tile, seconds);
                }
            }
            assert!(!scheduler.is_round_due(), "so few values are written at checkpoints alone");
            if now > paused_until + CHECKPOINT_INTERVAL || scheduler.is_done() {
                let mut pause = SYNC_SECONDS;
                while let Some(round) = scheduler.take_round() {
                    assert!(round.pass == 0 && round.tiles.len() == RANKS);
                    written += round.tiles.iter().map(Vec::len).sum::<usize>();
                    pause += ROUND_SECONDS;
                }
                scheduler.expect_pause(pause);
                paused_until = now + pause;
            }
            if scheduler.is_done() {
                assert_eq!(written, tiles.len());
                return paused_until;
            }
        }
        let share = if is_paused { SPEED_IN_CHECKPOINT } else { 1.0 };
        for (rank, speed) in ranks.iter_mut().zip(speeds) {
            rank.compute(tiles, share * speed);
        }
        now += STEP;
    }
}
