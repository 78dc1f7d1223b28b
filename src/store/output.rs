//! The names of an output, and the steps between them. A file under its final name is whole.

use std::fs::File;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::{Layout, Serial, skeleton, write_error};
use crate::error::{Error, Result};

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Output {
    pub path: PathBuf,
}

impl Output {
    fn beside(&self, suffix: &str) -> PathBuf {
        self.path.with_added_extension(suffix)
    }

    pub fn partial(&self) -> PathBuf {
        self.beside("partial")
    }

    pub fn lock(&self) -> PathBuf {
        self.beside("lock")
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Refuses a place that cannot take a new file of this size.
    pub fn check_room(&self, bytes: u64) -> Result<()> {
        if self.path.is_dir() || self.path.file_name().is_none() {
            return Err(Error::input(format!("{} is a folder", self.path.display()))
                .help("name a file, as in -o rates.h5"));
        }
        let disk = rustix::fs::statvfs(self.folder()).map_err(|cause| {
            Error::input(format!("cannot use the folder {}: {cause}", self.folder().display()))
                .help("create it, or choose another output with -o")
        })?;
        let free = disk.f_bavail.saturating_mul(disk.f_frsize);
        // Some network file systems report no blocks at all.
        if bytes > free && disk.f_blocks > 0 {
            let gigabytes = |bytes: u64| bytes as f64 / 1e9;
            return Err(Error::input(format!(
                "the output needs {:.3} GB, but the disk of {} has {:.3} GB free",
                gigabytes(bytes),
                self.folder().display(),
                gigabytes(free)
            ))
            .help("use fewer points or schemes, or choose another place with -o"));
        }
        Ok(())
    }

    /// Makes the partial file, in place of any earlier one. `fill` writes what must be there
    /// from the start.
    pub fn start(
        &self,
        layout: &Layout,
        fill: impl FnOnce(&mut Serial) -> Result<()>,
    ) -> Result<()> {
        let draft = self.beside("partial.new");
        let made = skeleton::create(&draft, layout)
            .map_err(|cause| write_error(&draft, cause))
            .and_then(|()| {
                reserve(&draft).map_err(|cause| write_error(&draft, cause))?;
                let mut writer = Serial::open(&draft)?;
                fill(&mut writer)?;
                writer.sync()?;
                self.rename(&draft, &self.partial())
            });
        if made.is_err() {
            // The error to report is the first one.
            let _ = std::fs::remove_file(&draft);
        }
        made
    }

    /// Gives the partial file its final name.
    pub fn finish(&self, overwrite: bool) -> Result<()> {
        if !overwrite && self.path.exists() {
            return Err(Error::failure(format!(
                "{} appeared while the scan ran",
                self.path.display()
            ))
            .help("move it away, then run again with --resume: the finished result is kept"));
        }
        self.rename(&self.partial(), &self.path)
    }

    fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        std::fs::rename(from, to).map_err(|cause| write_error(to, cause))?;
        // Not every file system can synchronise a folder, and the rename stands without it.
        let _ = File::open(self.folder()).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Claims the file's blocks now, so that a full disk or quota shows before the work.
fn reserve(path: &Path) -> std::io::Result<()> {
    let file = File::options().write(true).open(path)?;
    match rustix::fs::fallocate(
        &file,
        rustix::fs::FallocateFlags::empty(),
        0,
        file.metadata()?.len(),
    ) {
        Err(cause @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => Err(cause.into()),
        _ => Ok(()),
    }
}

/// Starts the disk on what has been written, while the scan computes on.
pub struct Writeback(Option<File>);

impl Writeback {
    pub fn new(path: &Path) -> Self {
        Self(File::open(path).ok())
    }

    /// This is only advice to the system, so it has no errors to report.
    pub fn start(&self) {
        #[cfg(target_os = "linux")]
        if let Some(file) = &self.0 {
            let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
        }
    }
}
