//! Ends a rank that would otherwise wait for ever: for a silent host, for the storage, or after a signal.
//!
//! A call into MPI or a file system cannot be interrupted. So a separate thread counts the time,
//! reports what is wrong, frees the lock and ends the process. The file is safe at any moment.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use itertools::Itertools;

use super::ranks::on_rank;
use crate::error::{Error, ErrorKind};
use crate::store::TemporaryFiles;

/// Time is counted in ticks, so that the time for which a job is suspended does not count.
const TICK: Duration = Duration::from_millis(100);
/// The other ranks wait this much longer than rank 0, which must free the lock before a launcher
/// ends it.
const DELAY_AFTER_RANK_0: Duration = Duration::from_secs(3);
/// After a signal, how long a rank waits for a silent host, or goes on with its preparation.
const SHORT_GRACE: Duration = Duration::from_secs(3);
/// After a signal, how long an orderly stop may take. Slurm grants 30 s.
const LONG_GRACE: Duration = Duration::from_secs(20);
const MIN_TIME_TO_START: Duration = Duration::from_secs(30);
/// The lock may be on the very file system that hangs.
const TIME_TO_FREE_LOCK: Duration = Duration::from_secs(2);
/// The most hosts that a message names.
const NAMED_HOSTS: usize = 8;

pub struct Watchdog<'s> {
    pub stop: &'s AtomicBool,
    state: Mutex<WatchdogState>,
}

/// A rank whose heartbeat this one expects.
pub struct Peer {
    pub rank: usize,
    pub host: String,
    pub silent_for: Duration,
}

/// The timers that the watchdog checks at each tick, and what it needs to end the process.
#[derive(Default)]
pub struct WatchdogState {
    pub rank: usize,
    /// The time limit for a silent host and for one action. `None` while MPI is not running.
    pub timeout: Option<Duration>,
    pub peers: Vec<Peer>,
    /// Another rank's report to rank 0 of an action that has timed out.
    pub complaint: Option<String>,
    /// Rank 0 has this once it holds the lock.
    pub temporary_files: Option<TemporaryFiles>,
    /// Whether the rounds have begun. Until then a signal has nothing to save.
    pub is_working: bool,
    /// What the main thread is doing, if that could hang.
    action: Option<TimedAction>,
    stopped_for: Duration,
}

struct TimedAction {
    /// The words that follow "has tried to" in a message.
    description: &'static str,
    tried_for: Duration,
    /// A lower bound on the time limit of this action, however short the timeout is.
    least_limit: Duration,
}

impl<'s> Watchdog<'s> {
    pub fn new(stop: &'s AtomicBool) -> Self {
        Self { stop, state: Mutex::default() }
    }

    pub fn state(&self) -> MutexGuard<'_, WatchdogState> {
        self.state.lock().expect("no thread panics with the lock")
    }

    /// Times work that could hang. In a message, `description` follows "has tried to".
    pub fn guard<T>(&self, description: &'static str, work: impl FnOnce() -> T) -> T {
        self.time(
            TimedAction { description, tried_for: Duration::ZERO, least_limit: Duration::ZERO },
            work,
        )
    }

    /// Like [`Self::guard`], with a longer minimum limit, for a step at the start or the end of the
    /// job.
    pub fn guard_start<T>(&self, description: &'static str, work: impl FnOnce() -> T) -> T {
        self.time(
            TimedAction { description, tried_for: Duration::ZERO, least_limit: MIN_TIME_TO_START },
            work,
        )
    }

    /// Restarts the timer of the current guard, when one of its many steps is done.
    pub fn restart_clock(&self) {
        self.state().action.iter_mut().for_each(|action| action.tried_for = Duration::ZERO);
    }

    fn time<T>(&self, action: TimedAction, work: impl FnOnce() -> T) -> T {
        self.state().action = Some(action);
        let result = work();
        self.state().action = None;
        result
    }

    /// Runs `work` beside the watchdog's thread. Without this call, nothing is timed and the
    /// process is never ended.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            let (_is_running, ended) = channel();
            scope.spawn(move || self.count_time(&ended));
            work()
        })
    }

    fn count_time(&self, ended: &Receiver<()>) {
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let mut state = self.state();
            state.advance(TICK, self.stop.load(Ordering::Relaxed));
            if let Some(error) = state.reason_to_abort() {
                abort_process(&error, state.temporary_files.take());
            }
        }
    }
}

impl WatchdogState {
    fn advance(&mut self, time: Duration, is_stopped: bool) {
        self.peers.iter_mut().for_each(|peer| peer.silent_for += time);
        self.action.iter_mut().for_each(|action| action.tried_for += time);
        if is_stopped {
            self.stopped_for += time;
        }
    }

    /// The main thread's action in words, if it has taken `limit` or longer.
    pub fn slow_action(&self, limit: Duration) -> Option<String> {
        let TimedAction { description, tried_for, least_limit } = self.action.as_ref()?;
        (*tried_for >= limit.max(*least_limit))
            .then(|| format!("has tried for {} s to {description}", tried_for.as_secs()))
    }

    /// The hosts that have not been heard for `limit`, in words.
    fn silence(&self, limit: Duration) -> Option<String> {
        let silent = || self.peers.iter().filter(|peer| peer.silent_for >= limit);
        let longest = silent().map(|peer| peer.silent_for).max()?;
        let mut hosts = silent()
            .unique_by(|peer| &peer.host)
            .map(|peer| format!("host {} (rank {})", peer.host, peer.rank));
        let named = hosts.by_ref().take(NAMED_HOSTS).join(", ");
        let more = if hosts.next().is_some() { ", and more" } else { "" };
        Some(format!("has heard nothing for {} s from {named}{more}", longest.as_secs()))
    }

    /// The error with which the rank should end now, if a limit has been exceeded.
    fn reason_to_abort(&self) -> Option<Error> {
        let delay = if self.rank == 0 { Duration::ZERO } else { DELAY_AFTER_RANK_0 };
        let grace = delay + if self.is_working { LONG_GRACE } else { SHORT_GRACE };
        let is_silent_for =
            |limit: Duration| self.peers.iter().any(|peer| peer.silent_for >= limit);
        if self.stopped_for >= grace
            || (!self.stopped_for.is_zero() && is_silent_for(SHORT_GRACE + delay))
        {
            let obstacle = self.silence(SHORT_GRACE).or_else(|| self.slow_action(SHORT_GRACE));
            let obstacle = obstacle.map_or_else(String::new, |text| format!(", while it {text}"));
            let message = format!("stopped by a signal{obstacle}; --resume continues");
            return Some(on_rank(Error::new(ErrorKind::Stopped, message), self.rank));
        }
        let limit = self.timeout?.saturating_add(delay);
        let own_action = self.slow_action(limit);
        if !is_silent_for(limit) && own_action.is_none() && self.complaint.is_none() {
            return None;
        }
        // An action can have begun a moment before the host that it waits for fell silent.
        Some(match (self.silence(limit / 2), own_action) {
            (Some(silence), _) => on_rank(Error::failure(silence), self.rank)
                .help("check that host and its network; --resume continues, on any hosts"),
            (None, Some(action)) => on_rank(Error::failure(action), self.rank).help(SLOW_STORAGE),
            (None, None) => Error::failure(self.complaint.clone()?).help(SLOW_STORAGE),
        })
    }
}

const SLOW_STORAGE: &str =
    "add --resume, with --io rank0 if MPI-IO fails here, or a longer --io-timeout if it is slow";

fn abort_process(error: &Error, temporary_files: Option<TemporaryFiles>) -> ! {
    let (is_freeing, freed) = channel::<()>();
    std::thread::spawn(move || {
        temporary_files.into_iter().for_each(TemporaryFiles::remove);
        drop(is_freeing);
    });
    match error.kind() {
        ErrorKind::Stopped => tracing::warn!("{error}"),
        ErrorKind::Input | ErrorKind::Failure => tracing::error!("{error}"),
    }
    // The thread ends the wait by dropping its sender.
    let _ = freed.recv_timeout(TIME_TO_FREE_LOCK);
    // An orderly exit would close the file and end MPI, for which all ranks must take part.
    signal_hook::low_level::exit(error.kind().exit_status().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(60);

    fn at_work(rank: usize, hosts: &[&str]) -> WatchdogState {
        let peer =
            |(rank, host): (usize, &&str)| Peer { rank, host: (*host).into(), silent_for: TICK };
        let peers = (1..).zip(hosts).map(peer).collect();
        WatchdogState {
            rank,
            timeout: Some(TIMEOUT),
            peers,
            is_working: true,
            ..WatchdogState::default()
        }
    }

    /// Lets time pass, in which only the first peer is heard.
    fn reason_to_abort_after(
        state: &mut WatchdogState,
        seconds: u64,
        is_stopped: bool,
    ) -> Option<Error> {
        state.advance(Duration::from_secs(seconds), is_stopped);
        state.peers[0].silent_for = Duration::ZERO;
        state.reason_to_abort()
    }

    #[test]
    fn a_long_tile_is_no_silence() {
        assert!(reason_to_abort_after(&mut at_work(0, &["n1"]), 3600, false).is_none());
    }

    #[test]
    fn a_silent_host_is_named_even_if_an_action_runs_out_of_time_first() {
        let mut state = at_work(0, &["n1", "n2", "n2"]);
        state.action = Some(TimedAction {
            description: "write",
            tried_for: Duration::from_secs(2),
            least_limit: TICK,
        });
        assert!(reason_to_abort_after(&mut state, 57, false).is_none());
        let error = reason_to_abort_after(&mut state, 1, false).unwrap();
        assert!(error.to_string().contains("nothing for 58 s from host n2 (rank 2)\n"), "{error}");
        assert_eq!(error.kind(), ErrorKind::Failure);
    }

    #[test]
    fn rank_0_gives_up_before_the_others() {
        assert!(reason_to_abort_after(&mut at_work(0, &["n1", "n2"]), 60, false).is_some());
        assert!(reason_to_abort_after(&mut at_work(1, &["n1", "n2"]), 60, false).is_none());
        assert!(reason_to_abort_after(&mut at_work(1, &["n1", "n2"]), 63, false).is_some());
    }

    #[test]
    fn a_signal_waits_for_an_orderly_stop_but_not_for_a_silent_host() {
        let mut state = at_work(0, &["n1"]);
        assert!(reason_to_abort_after(&mut state, 19, true).is_none());
        assert_eq!(reason_to_abort_after(&mut state, 1, true).unwrap().kind(), ErrorKind::Stopped);
        let error = reason_to_abort_after(&mut at_work(0, &["n1", "n2"]), 3, true).unwrap();
        assert!(error.kind() == ErrorKind::Stopped && error.to_string().contains("host n2"));
    }
}
