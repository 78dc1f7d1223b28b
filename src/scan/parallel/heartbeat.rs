//! Tells the watchdog which ranks are alive, whatever their other threads are doing.
//!
//! A thread of rank 0 sends a beat to each other rank, whose thread answers. The next beat goes out only
//! after the answer, so no messages pile up for a rank that is lost.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::watchdog::{Peer, Watchdog};
use crate::scan::World;
use crate::store::host_name;

/// How often a thread looks for beats: during the job, and once it has ended.
const PAUSE: Duration = Duration::from_millis(50);
const PAUSE_AT_END: Duration = Duration::from_micros(200);
/// Rank 0 sends this many beats within the timeout, and at least one per `LONGEST_INTERVAL`.
const BEATS_PER_TIMEOUT: u32 = 10;
const LONGEST_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
struct Beat {
    /// A signal to one rank stops all, even those that wait for it in a call of MPI.
    is_stopped: bool,
    /// From another rank to rank 0: an action that has run out of time, in words.
    complaint: Option<String>,
    /// From rank 0: this beat needs no answer, and none follows.
    is_last: bool,
}

struct Heartbeat<'a> {
    world: &'a World,
    watchdog: &'a Watchdog<'a>,
    timeout: Duration,
    /// Its sender is dropped when the work of this rank has ended.
    ended: Receiver<()>,
}

/// Runs `work` while the ranks exchange heartbeats. All ranks call it, and all must return from
/// their work, or else end the job. `hosts` has the host of each rank.
pub fn with_heartbeat<T>(
    world: &World,
    watchdog: &Watchdog<'_>,
    hosts: Vec<String>,
    work: impl FnOnce() -> T,
) -> T {
    let timeout = watchdog.state().timeout;
    let Some(timeout) = timeout.filter(|_| world.size > 1 && world.allows_threads) else {
        return work();
    };
    let peers = hosts.into_iter().enumerate().filter(|&(rank, _)| (rank == 0) != world.is_root());
    watchdog.state().peers =
        peers.map(|(rank, host)| Peer { rank, host, silent_for: Duration::ZERO }).collect();
    let result = std::thread::scope(|scope| {
        let (_is_working, ended) = channel();
        let heartbeat = Heartbeat { world, watchdog, timeout, ended };
        scope.spawn(move || if world.is_root() { heartbeat.ask() } else { heartbeat.answer() });
        work()
    });
    watchdog.state().peers.clear();
    result
}

impl Heartbeat<'_> {
    /// Sleeps between two looks for beats. Returns whether the work has ended.
    fn pause(&self) -> bool {
        let has_ended = self.ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Disconnected);
        if has_ended {
            std::thread::sleep(PAUSE_AT_END);
        }
        has_ended
    }

    fn send(&self, rank: usize, complaint: Option<String>, is_last: bool) {
        let is_stopped = self.watchdog.stop.load(Ordering::Relaxed);
        self.world.send_beat(rank, &Beat { is_stopped, complaint, is_last });
    }

    /// Passes a beat that has arrived on to the watchdog, and returns it with its sender.
    fn receive(&self) -> Option<(usize, Beat)> {
        let (rank, mut beat): (usize, Beat) = self.world.poll_beat()?;
        self.watchdog.stop.fetch_or(beat.is_stopped, Ordering::Relaxed);
        let mut state = self.watchdog.state();
        // Rank 0 listens for the ranks from 1 on, and they for rank 0.
        state.peers[rank.saturating_sub(1)].silent_for = Duration::ZERO;
        state.complaint = state.complaint.take().or(beat.complaint.take());
        Some((rank, beat))
    }

    /// The thread of rank 0.
    fn ask(&self) {
        let interval = (self.timeout / BEATS_PER_TIMEOUT).min(LONGEST_INTERVAL);
        let mut answered: Vec<usize> = (1..self.world.size).collect();
        let mut next_beat = Instant::now();
        let mut listening = answered.len();
        while listening > 0 {
            let has_ended = self.pause();
            answered.extend(std::iter::from_fn(|| self.receive()).map(|(rank, _)| rank));
            if has_ended || Instant::now() >= next_beat {
                if has_ended {
                    listening -= answered.len();
                }
                answered.drain(..).for_each(|rank| self.send(rank, None, has_ended));
                next_beat = Instant::now() + interval;
            }
        }
    }

    /// The thread of any other rank.
    fn answer(&self) {
        loop {
            self.pause();
            match self.receive() {
                Some((_, Beat { is_last: true, .. })) => break,
                Some(_) => {
                    let action = self.watchdog.state().slow_action(self.timeout);
                    let rank = self.world.rank;
                    let complaint = action
                        .map(|action| format!("rank {rank} on host {}: {action}", host_name()));
                    self.send(0, complaint, false);
                }
                None => {}
            }
        }
    }
}
