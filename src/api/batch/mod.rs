//! Many points in one call, on the threads of the current pool. Any point that fails ends the call.

mod rates;
mod reports;

use std::sync::atomic::{AtomicBool, Ordering};

pub use self::rates::RateRequest;
pub use self::reports::{RelicRequest, RelicSeries, Series};
use crate::error::{Error, ErrorKind, Result};

/// A thread takes no more points at a time, so that all have work.
const MAX_POINTS_PER_TASK: usize = 64;

/// Each task has its own start-up, so points are split only as far as the threads need.
fn points_per_task(points: usize, threads: usize) -> usize {
    points.div_ceil(4 * threads).clamp(1, MAX_POINTS_PER_TASK)
}

fn check_stop(stop: &AtomicBool) -> Result<()> {
    match stop.load(Ordering::Relaxed) {
        true => Err(Error::new(ErrorKind::Stopped, "stopped")),
        false => Ok(()),
    }
}
