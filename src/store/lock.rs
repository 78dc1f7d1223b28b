//! Keeps a second job off an output. MPI-IO takes no lock, and would mix the two silently.
//!
//! The lock is `flock` on a file beside the output, which the system frees when its holder dies.
//! Some cluster file systems have no `flock`, or one that holds on one host only. So the holder
//! also writes a pulse into the file, and a job that finds another host's pulse watches it.

use std::fs::{File, TryLockError};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::error::{Error, Result};

const PULSE: Duration = Duration::from_secs(1);
/// A holder that misses this many pulses is dead.
const MISSED_PULSES: u32 = 8;

pub fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

pub struct Lock {
    path: PathBuf,
    /// Dropping the sender ends the thread, which holds the locked file.
    pulse: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Lock {
    pub fn acquire(path: &Path) -> Result<Self> {
        let cannot = |cause: std::io::Error| {
            Error::input(format!("cannot create {}: {cause}", path.display()))
                .help("check that the output's folder exists and can be written to")
        };
        let holder = || std::fs::read_to_string(path).unwrap_or_default();
        let refuse = || {
            let holder = holder();
            Error::input(format!(
                "another job holds the lock {}: {}",
                path.display(),
                holder.lines().next().unwrap_or("it is starting")
            ))
            .help("wait for that job or stop it, or choose another output with -o")
        };
        let (file, has_flock) = loop {
            let file = File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .open(path)
                .map_err(cannot)?;
            let has_flock = match file.try_lock() {
                Err(TryLockError::WouldBlock) => return Err(refuse()),
                other => other.is_ok(),
            };
            // The last holder may have removed the file between the opening and the locking.
            let own = file.metadata().map_err(cannot)?.ino();
            if path.metadata().is_ok_and(|named| named.ino() == own) {
                break (file, has_flock);
            }
        };
        let (seen, host) = (holder(), format!("host {},", host_name()));
        if !(seen.is_empty() || (has_flock && seen.starts_with(&host))) {
            for _ in 0..MISSED_PULSES {
                thread::sleep(PULSE);
                if holder() != seen {
                    return Err(refuse());
                }
            }
        }
        file.set_len(0).map_err(cannot)?;
        let beat = move |count: u64| {
            file.write_all_at(
                format!("{host} process {}\npulse {count}\n", std::process::id()).as_bytes(),
                0,
            )?;
            // Without this, a network file system may keep the pulse on this host.
            if count > 0 { file.sync_data() } else { Ok(()) }
        };
        beat(0).map_err(cannot)?;
        let (sender, receiver) = mpsc::channel();
        let thread = thread::spawn(move || {
            for count in
                (1..).take_while(|_| receiver.recv_timeout(PULSE) == Err(RecvTimeoutError::Timeout))
            {
                // A disk that fails here fails the scan's own writes too, which report it.
                let _ = beat(count);
            }
        });
        Ok(Self { path: path.to_owned(), pulse: Some((sender, thread)) })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A file that stays behind blocks nobody.
        let _ = std::fs::remove_file(&self.path);
        if let Some((sender, thread)) = self.pulse.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
