//! What the threads of a rank share, and keep from tile to tile.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::ThreadPool;

use super::parallel::watchdog::Watchdog;
use super::plan::Plan;
use super::schedule::passes::KEPT_CUBATURES;
use crate::error::{Error, ErrorKind, Result};
use crate::evaluate::Evaluator;

/// What a rank keeps from tile to tile. None of it grows with the grid.
pub struct Worker<'p> {
    pub plan: &'p Plan,
    pub evaluator: Evaluator<'p>,
    pub pool: &'p ThreadPool,
    pub watchdog: &'p Watchdog<'p>,
    is_abandoned: AtomicBool,
}

impl<'p> Worker<'p> {
    /// Once the watchdog's `stop` is raised, tiles are left unfinished.
    pub fn new(plan: &'p Plan, pool: &'p ThreadPool, watchdog: &'p Watchdog<'p>) -> Self {
        let mut evaluator = plan.evaluator();
        if let Some(momenta) = plan.momenta.as_ref().filter(|all| all.len() <= KEPT_CUBATURES) {
            evaluator.keep_fallbacks((0..momenta.len()).map(|index| momenta.get(index)));
        }
        Self { plan, evaluator, pool, watchdog, is_abandoned: AtomicBool::new(false) }
    }

    pub fn is_stopped(&self) -> bool {
        self.watchdog.stop.load(Ordering::Relaxed) || self.is_abandoned.load(Ordering::Relaxed)
    }

    /// Stops the work for good, as a signal does.
    pub fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    /// Called between the steps of the preparation: it fails after a signal, and tells the watchdog
    /// that nothing hangs.
    pub fn end_step(&self) -> Result<()> {
        self.watchdog.restart_clock();
        if self.is_stopped() {
            let message = "stopped by a signal before the work began; --resume continues";
            return Err(Error::new(ErrorKind::Stopped, message));
        }
        Ok(())
    }
}
