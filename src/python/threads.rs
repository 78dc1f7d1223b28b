//! Runs work without the interpreter's lock, so that neither a panic, a fork nor Ctrl-C does harm.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::exception;
use crate::error::{Error, Result};

/// How often signals are looked for.
const PATIENCE: Duration = Duration::from_millis(50);
/// That of a main thread, for which the parsers' limits on depth are set.
const STACK_BYTES: usize = 8 << 20;

/// Threads do not survive a fork, so each process makes its own pool. The interpreter's lock keeps
/// a fork from falling within this function.
fn pool(_: Python<'_>) -> Result<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|cause| Error::failure(format!("cannot start threads: {cause}")))?;
    Ok(known.insert((process, Box::leak(Box::new(pool)))).1)
}

fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Error::failure("this is a bug in thermscan")
            .help("please report it with the message above"))
    })
}

/// For work that is over at once, and uses no other thread.
pub fn briefly<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| without_panic(work)).map_err(exception)
}

/// The work is given a flag that tells it to stop. A signal's exception is raised once it has.
pub fn in_pool<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&AtomicBool) -> Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(py).map_err(exception)?;
    let stop = &AtomicBool::new(false);
    py.detach(|| {
        let (sender, receiver) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(without_panic(|| work(stop)))));
            loop {
                if let Ok(result) = receiver.recv_timeout(PATIENCE) {
                    return result.map_err(exception);
                }
                if let Err(interruption) = Python::attach(|py| py.check_signals()) {
                    stop.store(true, Ordering::Relaxed);
                    return Err(interruption);
                }
            }
        })
    })
}
