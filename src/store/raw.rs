//! Writes numbers at their offsets in a file, and reads them back from the storage.

use std::borrow::Cow;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::lock::is_same_file;
use super::uncached::{ReadBuffer, Uncached, drop_from_cache};
use super::{Extents, NumberKind, Patch, StoredBytes, write_error};
use crate::error::{Error, Result};

/// A byte range of at least this length is worth flushing to the disk at once.
const LONG_RUN: u64 = 1 << 19;

pub struct RawFile {
    file: File,
    pub path: PathBuf,
    pub extents: Extents,
    /// What this job has last written into `progress/job`.
    pub(super) own_job: i64,
}

/// The variables of a [`RawFile`], as the storage itself has them.
pub struct ReadBack<'f> {
    file: &'f RawFile,
    storage: Uncached<'f>,
}

impl StoredBytes for ReadBack<'_> {
    fn bytes(&mut self, variable: &str, numbers: Range<usize>) -> Result<&[u8]> {
        let bytes = self.file.extents[variable].bytes(numbers);
        self.storage.read(bytes).map_err(|cause| self.file.unreadable(cause))
    }
}

/// Values as the file stores them.
pub fn encode(kind: NumberKind, values: &[f64]) -> Cow<'_, [u8]> {
    match kind {
        // `rust-hdf5` builds on little-endian machines only.
        NumberKind::Float => Cow::Borrowed(bytemuck::cast_slice(values)),
        NumberKind::Count => {
            values.iter().flat_map(|&value| (value as i64).to_le_bytes()).collect()
        }
        NumberKind::Bits => values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect(),
        NumberKind::Flag => values.iter().map(|&value| value as u8).collect(),
    }
}

pub fn open_for_writing(path: &Path) -> std::io::Result<File> {
    File::options().read(true).write(true).open(path)
}

impl RawFile {
    pub fn new(file: File, path: &Path, extents: Extents) -> Self {
        Self { file, path: path.to_owned(), extents, own_job: 0 }
    }

    /// Whether `path` names this very file.
    pub fn is_at(&self, path: &Path) -> bool {
        super::lock::is_at(&self.file, path)
    }

    /// The number by which this host knows the mount that the file is on.
    #[cfg(feature = "mpi")]
    pub fn device(&self) -> Option<u64> {
        self.file.metadata().ok().as_ref().map(std::os::unix::fs::MetadataExt::dev)
    }

    /// Allocates the file's blocks, so that a full disk or quota shows before the work.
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
        Ok(())
    }

    /// Returns when all that this host has written is on the disk. The system reports a failure
    /// to every descriptor of the file, so this also sees those that MPI keeps to itself.
    pub fn sync(&self) -> Result<()> {
        self.file.sync_data().map_err(|cause| write_error(&self.path, cause))
    }

    /// Opens the file again, to read what the storage holds once every host has synchronised.
    pub fn read_back<'f>(&'f self, buffer: &'f mut ReadBuffer) -> Result<ReadBack<'f>> {
        let storage = Uncached::open(&self.path, buffer).map_err(|cause| self.unreadable(cause))?;
        if !is_same_file(&self.file, storage.file()) {
            return Err(self.unreadable("another file has taken its name"));
        }
        Ok(ReadBack { file: self, storage })
    }

    fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        write_error(&self.path, format!("it cannot be read back: {cause}"))
    }

    /// All of a short variable of counts.
    pub fn counts(&self, variable: &str) -> Result<Vec<i64>> {
        let extent = &self.extents[variable];
        let mut counts = vec![0i64; extent.shape.iter().product()];
        for run in extent.runs(&extent.whole()) {
            let bytes = bytemuck::cast_slice_mut(&mut counts);
            self.file.read_exact_at(bytes, run.start).map_err(|cause| self.unreadable(cause))?;
        }
        Ok(counts)
    }

    /// Writes counts into a list of them, from the position `first` on.
    pub fn write_counts(&mut self, variable: &str, first: usize, counts: &[i64]) -> Result<()> {
        let start = self.extents[variable].bytes(first..first + counts.len()).start;
        let written = self.file.write_all_at(bytemuck::cast_slice(counts), start);
        written.map_err(|cause| write_error(&self.path, cause))
    }

    /// Writes counts into a short variable, and reads them back at once as a check.
    pub fn set_counts(&mut self, variable: &str, first: usize, counts: &[i64]) -> Result<()> {
        self.write_counts(variable, first, counts)?;
        if self.counts(variable)?[first..].starts_with(counts) {
            return Ok(());
        }
        let cause = format!("`{variable}` was reported as written, but is not in the file");
        Err(write_error(&self.path, cause))
    }

    /// Starts to flush a written region to the disk, while the scan goes on computing.
    pub fn start_writeback(&self, variable: &str, region: &[Range<usize>]) {
        for run in self.extents[variable].runs(region) {
            if run.end - run.start >= LONG_RUN {
                drop_from_cache(&self.file, Some(run));
            }
        }
    }

    /// Drops this host's copy of the file from memory. A client of a network file system could
    /// otherwise write an old page back over what another host has written since.
    pub fn release_cache(&self) {
        drop_from_cache(&self.file, None);
    }
}
