//! Writes numbers to their places in a file, and proves that they arrived.
//!
//! No report of success is trusted: Open MPI can drop a collective write and return none of its
//! errors. Each write leaves a checksum, and counts only once it has been read back.

use std::borrow::Cow;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::io::Errno;

use super::{Extents, Kind, Patch, Region, write_error};
use crate::error::Result;

/// The bytes that are read back at a time, few enough to stay in the processor's cache.
const READ_SIZE: usize = 1 << 18;
/// From this many bytes on, a stretch of the file is worth sending to the disk at once.
const LONG_RUN: u64 = 1 << 19;
/// The waits before a patch is read again: a network file system may show old data for a moment.
const REREAD_DELAYS: [Duration; 2] = [Duration::ZERO, Duration::from_millis(300)];

/// A patch that should be in the file.
struct Expected {
    variable: String,
    region: Region,
    checksum: u32,
}

pub struct RawFile {
    file: File,
    pub path: PathBuf,
    pub extents: Extents,
    unproven: Vec<Expected>,
}

/// Values as the file stores them.
pub fn encode(kind: Kind, values: &[f64]) -> Cow<'_, [u8]> {
    match kind {
        // `rust-hdf5` builds on little-endian machines only.
        Kind::Float => Cow::Borrowed(bytemuck::cast_slice(values)),
        Kind::Count => values.iter().flat_map(|&value| (value as i64).to_le_bytes()).collect(),
        Kind::Flag => values.iter().map(|&value| value as u8).collect(),
    }
}

pub fn open_for_writing(path: &Path) -> std::io::Result<File> {
    File::options().read(true).write(true).open(path)
}

impl RawFile {
    pub fn new(file: File, path: &Path, extents: Extents) -> Self {
        Self { file, path: path.to_owned(), extents, unproven: Vec::new() }
    }

    /// Whether `path` names this very file.
    pub fn is_at(&self, path: &Path) -> bool {
        super::lock::is_at(&self.file, path)
    }

    /// Claims the file's blocks, so that a full disk or quota shows before the work.
    pub fn reserve(&self) -> Result<()> {
        let length = self.file.metadata().map_err(|cause| write_error(&self.path, cause))?.len();
        match rustix::fs::fallocate(&self.file, rustix::fs::FallocateFlags::empty(), 0, length) {
            Err(cause @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => {
                Err(write_error(&self.path, cause))
            }
            // Not every file system can do this.
            _ => Ok(()),
        }
    }

    pub fn write(&mut self, variable: &str, patch: Patch<'_>) -> Result<()> {
        let extent = &self.extents[variable];
        let bytes = encode(extent.kind, patch.values);
        let mut rest = &bytes[..];
        for run in extent.runs(patch.region) {
            let (piece, later) = rest.split_at((run.end - run.start) as usize);
            self.file
                .write_all_at(piece, run.start)
                .map_err(|cause| write_error(&self.path, cause))?;
            rest = later;
        }
        self.expect(variable, patch);
        Ok(())
    }

    /// Notes a patch that has been written in some other way, for [`Self::verify`].
    pub fn expect(&mut self, variable: &str, patch: Patch<'_>) {
        let checksum = crc32fast::hash(&encode(self.extents[variable].kind, patch.values));
        let region = patch.region.to_vec();
        self.unproven.push(Expected { variable: variable.to_owned(), region, checksum });
    }

    /// Returns when all that this host has written is on the disk. The system reports a failure
    /// to every descriptor of the file, so this also sees those that MPI keeps to itself.
    pub fn sync(&self) -> Result<()> {
        self.file.sync_data().map_err(|cause| write_error(&self.path, cause))
    }

    /// Reads back every patch since the last call, and compares it.
    pub fn verify(&mut self) -> Result<()> {
        let mut buffer = vec![0; READ_SIZE];
        let unproven = std::mem::take(&mut self.unproven);
        unproven.iter().try_for_each(|expected| self.compare(expected, &mut buffer))
    }

    fn compare(&self, expected: &Expected, buffer: &mut [u8]) -> Result<()> {
        let mut delays = REREAD_DELAYS.into_iter();
        while self.checksum(expected, buffer)? != expected.checksum {
            let Some(delay) = delays.next() else {
                let cause = format!(
                    "values of `{}` were reported as written, but are not in the file",
                    expected.variable
                );
                return Err(write_error(&self.path, cause));
            };
            std::thread::sleep(delay);
            self.release_cache();
        }
        Ok(())
    }

    fn checksum(&self, expected: &Expected, buffer: &mut [u8]) -> Result<u32> {
        let mut hasher = crc32fast::Hasher::new();
        for run in self.extents[&expected.variable].runs(&expected.region) {
            for start in run.clone().step_by(buffer.len()) {
                let length = buffer.len().min((run.end - start) as usize);
                let piece = &mut buffer[..length];
                self.read_at(piece, start)?;
                hasher.update(piece);
            }
        }
        Ok(hasher.finalize())
    }

    fn read_at(&self, bytes: &mut [u8], offset: u64) -> Result<()> {
        self.file
            .read_exact_at(bytes, offset)
            .map_err(|cause| write_error(&self.path, format!("it cannot be read back: {cause}")))
    }

    /// All of a short variable of counts.
    pub fn counts(&self, variable: &str) -> Result<Vec<i64>> {
        let extent = &self.extents[variable];
        let mut counts = vec![0i64; extent.shape.iter().product()];
        for run in extent.runs(&extent.whole()) {
            self.read_at(bytemuck::cast_slice_mut(&mut counts), run.start)?;
        }
        Ok(counts)
    }

    /// Writes some counts of a short variable, and reads them back at once.
    pub fn set_counts(&mut self, variable: &str, first: usize, counts: &[i64]) -> Result<()> {
        let values: Vec<f64> = counts.iter().map(|&count| count as f64).collect();
        let range = first..first + counts.len();
        self.write(variable, Patch { region: std::slice::from_ref(&range), values: &values })?;
        // Other patches are proven only after the next synchronisation.
        let expected = self.unproven.pop().expect("the write has left its checksum");
        self.compare(&expected, &mut vec![0; size_of_val(counts)])
    }

    /// Starts the disk on a region that has been written, while the scan computes on.
    pub fn start_writeback(&self, variable: &str, region: &[Range<usize>]) {
        for run in self.extents[variable].runs(region) {
            if run.end - run.start >= LONG_RUN {
                self.advise_not_needed(run.start, Some(run.end - run.start));
            }
        }
    }

    /// Drops this host's copy of the file from memory. A client of a network file system could
    /// otherwise write an old page back over what another host has written since.
    pub fn release_cache(&self) {
        self.advise_not_needed(0, None);
    }

    /// Linux starts to write the changed pages of the range, and drops the others. This is only
    /// advice, so it has no errors to report.
    fn advise_not_needed(&self, start: u64, length: Option<u64>) {
        #[cfg(target_os = "linux")]
        {
            let length = length.and_then(std::num::NonZeroU64::new);
            let _ = rustix::fs::fadvise(&self.file, start, length, rustix::fs::Advice::DontNeed);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = (start, length);
    }
}
