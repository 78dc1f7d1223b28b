//! Ends a rank that is stuck inside MPI-IO.
//!
//! When a collective call fails on one rank, the others can wait in it for ever, and nothing can
//! call them back. The job would then idle until its time limit.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::error::{Error, ErrorKind};
use crate::store::host_name;

pub struct Watchdog {
    /// What the rank is doing, or `None` once it has done it. Dropping it ends the thread.
    activity: Sender<Option<&'static str>>,
}

impl Watchdog {
    pub fn start(rank: usize, limit_seconds: u64) -> Self {
        let (activity, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            let mut current = None;
            // Counted in ticks, so that the time for which a job is suspended does not count.
            let mut seconds = 0;
            loop {
                match receiver.recv_timeout(Duration::from_secs(1)) {
                    Ok(next) => {
                        current = next;
                        seconds = 0;
                    }
                    Err(RecvTimeoutError::Timeout) => seconds += 1,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                if let Some(activity) = current.filter(|_| seconds >= limit_seconds) {
                    give_up(rank, activity, seconds);
                }
            }
        });
        Self { activity }
    }

    pub fn guard<T>(&self, activity: &'static str, work: impl FnOnce() -> T) -> T {
        // The thread lives as long as the sender.
        let _ = self.activity.send(Some(activity));
        let result = work();
        let _ = self.activity.send(None);
        result
    }
}

fn give_up(rank: usize, activity: &str, seconds: u64) -> ! {
    let error = Error::failure(format!(
        "rank {rank} on host {} has waited {seconds} s for MPI-IO to {activity} the output",
        host_name()
    ))
    .help("add --resume, with --io rank0 if MPI-IO fails here, or a longer --io-timeout if it is slow");
    tracing::error!("{error}");
    // An orderly exit would close the file, which is collective too.
    signal_hook::low_level::exit(ErrorKind::Failure.exit_status().into())
}
