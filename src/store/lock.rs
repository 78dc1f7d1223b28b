//! The lock that stops two jobs from writing one output. MPI-IO takes no lock, and would mix the
//! two silently.
//!
//! The lock is `flock` on a file beside the output, which the system frees when its holder dies.
//! Some cluster file systems have no `flock`, or one that holds on one host only. So the holder
//! also writes a heartbeat into the file, a rising count after the word `pulse`. A job that finds
//! another host's lock waits to see whether that count changes.
//!
//! A lock can be lost: a user removes it, or its holder is suspended and taken for dead. Each
//! holder therefore makes a new file with a number of its own, and asks [`Lock::is_held`] before
//! it changes anything.

use std::fs::{File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::error::{Error, Result};

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
/// A holder that misses this many heartbeats is taken to have died.
const MAX_MISSED_HEARTBEATS: u32 = 8;
/// More bytes than the text of a lock has.
const LONGEST_TEXT: usize = 512;

pub fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

pub struct Lock {
    file: Arc<LockFile>,
    /// A random number that identifies this job.
    pub job: i64,
    /// Dropping the sender ends the thread.
    heartbeat: Option<(Sender<()>, JoinHandle<()>)>,
}

/// The file of a lock, as its holder has it open.
pub struct LockFile {
    file: File,
    path: PathBuf,
    /// The start of the file's text.
    signature: String,
}

impl LockFile {
    fn write_heartbeat(&self, count: u64) -> std::io::Result<()> {
        self.file.write_all_at(format!("{}pulse {count}\n", self.signature).as_bytes(), 0)?;
        // Without this, a network file system may keep the heartbeat on this host.
        if count > 0 { self.file.sync_data() } else { Ok(()) }
    }

    pub fn is_held(&self) -> bool {
        text_of(&self.file, &self.path).starts_with(&self.signature)
    }

    /// Frees the lock, unless another job has taken it over.
    pub fn remove(&self) {
        if self.is_held() {
            // A file that stays behind blocks nobody.
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

impl Lock {
    pub fn acquire(path: &Path) -> Result<Self> {
        let file = loop {
            match File::create_new(path) {
                Ok(file) => {
                    try_flock(&file, path)?;
                    // Another job may have taken the empty file for a dead one, and removed it.
                    if is_at(&file, path) {
                        break file;
                    }
                }
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => remove_if_dead(path)?,
                Err(cause) => return Err(cannot_create(path, &cause)),
            }
        };
        // The number must be exact as float64, which holds 53 bits.
        let job = (RandomState::new().hash_one(std::process::id()) >> 12).cast_signed() + 1;
        let signature =
            format!("host {}, process {}\njob {job}\n", host_name(), std::process::id());
        let file = Arc::new(LockFile { file, path: path.to_owned(), signature });
        if let Err(cause) = file.write_heartbeat(0) {
            // The error to report is the first one.
            let _ = std::fs::remove_file(path);
            return Err(cannot_create(path, &cause));
        }
        let (sender, receiver) = mpsc::channel();
        let lock_file = Arc::clone(&file);
        let thread = thread::spawn(move || {
            let mut count = 0;
            while receiver.recv_timeout(HEARTBEAT_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                count += 1;
                // A disk that fails here fails the scan's own writes too, which report it.
                let _ = lock_file.write_heartbeat(count);
            }
        });
        Ok(Self { file, job, heartbeat: Some((sender, thread)) })
    }

    pub fn is_held(&self) -> bool {
        self.file.is_held()
    }

    pub fn file(&self) -> Weak<LockFile> {
        Arc::downgrade(&self.file)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.file.remove();
        if let Some((sender, thread)) = self.heartbeat.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// Removes the lock of a job that has died. Fails if that job is still running.
fn remove_if_dead(path: &Path) -> Result<()> {
    let file = match super::open_for_writing(path) {
        Ok(file) => file,
        // Its holder has just ended, unless it is a link that leads nowhere.
        Err(cause) if cause.kind() == ErrorKind::NotFound && !path.is_symlink() => return Ok(()),
        Err(cause) => return Err(cannot_create(path, &cause)),
    };
    let has_flock = try_flock(&file, path)?;
    let seen = text_of(&file, path);
    let is_from_here = seen.is_empty() || seen.starts_with(&format!("host {},", host_name()));
    if !(has_flock && is_from_here) {
        for _ in 0..MAX_MISSED_HEARTBEATS {
            thread::sleep(HEARTBEAT_INTERVAL);
            if !path.exists() {
                return Ok(());
            }
            if text_of(&file, path) != seen {
                return Err(held_by_another(&file, path));
            }
        }
    }
    if is_at(&file, path) {
        std::fs::remove_file(path).map_err(|cause| cannot_create(path, &cause))?;
    }
    Ok(())
}

/// Returns whether the file system has `flock`.
fn try_flock(file: &File, path: &Path) -> Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Err(held_by_another(file, path)),
        Err(TryLockError::Error(_)) => Ok(false),
    }
}

/// Whether `path` names this very file.
pub(super) fn is_at(file: &File, path: &Path) -> bool {
    // Opening a file makes NFS ask its server, which a plain `stat` does not.
    File::open(path).is_ok_and(|named| is_same_file(file, &named))
}

pub(super) fn is_same_file(first: &File, second: &File) -> bool {
    let identity = |file: &File| file.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(first).is_some_and(|own| identity(second) == Some(own))
}

/// The text that is now at `path`, which was opened as `file`; empty if it cannot be read.
fn text_of(file: &File, path: &Path) -> String {
    match std::fs::read_to_string(path) {
        Ok(text) => text,
        // On SMB, a locked file can be read only through the descriptor that has the lock.
        Err(_) if is_at(file, path) => {
            let mut bytes = [0; LONGEST_TEXT];
            let length = file.read_at(&mut bytes, 0).unwrap_or(0);
            String::from_utf8_lossy(&bytes[..length]).into_owned()
        }
        Err(_) => String::new(),
    }
}

fn held_by_another(file: &File, path: &Path) -> Error {
    let text = text_of(file, path);
    let holder = text.lines().next().unwrap_or("its host is not known");
    Error::input(format!("another job holds the lock {}: {holder}", path.display()))
        .help("wait for that job or stop it, or choose another output with -o")
}

fn cannot_create(path: &Path, cause: &std::io::Error) -> Error {
    Error::input(format!("cannot create {}: {cause}", path.display()))
        .help("check that the output's folder exists and can be written to")
}
