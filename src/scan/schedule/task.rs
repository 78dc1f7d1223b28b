//! The tiles that the ranks are to compute: the rest of a scan, or some that were found damaged.
//!
//! The scheduler counts tiles by their position in a task, so that it need not know of any gaps.

use super::passes::Schedule;
use super::scheduler::PassTiles;

pub enum Task {
    /// All tiles that the progress record does not count. A tile's position is its number.
    Rest,
    /// These tiles, in increasing order. The record counts them already.
    Repeat(Vec<u64>),
}

impl Task {
    pub fn number(&self, position: u64) -> u64 {
        match self {
            Self::Rest => position,
            Self::Repeat(numbers) => numbers[position as usize],
        }
    }

    /// How many tiles of the task come before the one with this number.
    pub fn position(&self, number: u64) -> u64 {
        match self {
            Self::Rest => number,
            Self::Repeat(numbers) => numbers.partition_point(|&one| one < number) as u64,
        }
    }

    /// The positions that belong to each pass.
    pub fn pass_tiles(&self, schedule: &Schedule) -> Vec<PassTiles> {
        let mut pass_tiles = schedule.pass_tiles();
        for PassTiles { numbers, .. } in &mut pass_tiles {
            *numbers = self.position(numbers.start)..self.position(numbers.end);
        }
        pass_tiles
    }
}
