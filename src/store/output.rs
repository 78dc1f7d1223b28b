//! The paths of an output's files, and the checks that they can be written.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::Access;

use crate::error::{Error, Result};

/// The most symbolic links that Linux follows.
const MAX_LINKS: usize = 40;
/// The unit of the block count of `stat`, on any file system.
const STAT_BLOCK_BYTES: u64 = 512;

/// Follows symbolic links to the path that is really written, which need not exist yet.
pub fn follow_links(path: &Path) -> Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = target.read_link() else { return Ok(target) };
        target.set_file_name(next);
    }
    Err(Error::input(format!("{} is a link that leads in a circle", path.display()))
        .help("mend the link, or choose another output with -o"))
}

/// The disk space that a file takes; 0 if there is no such file.
pub fn allocated_bytes(path: &Path) -> u64 {
    path.symlink_metadata().map_or(0, |file| STAT_BLOCK_BYTES * file.blocks())
}

pub struct TrialFile {
    pub path: PathBuf,
}

impl Drop for TrialFile {
    fn drop(&mut self) {
        // An empty file that stays behind does no harm.
        let _ = std::fs::remove_file(&self.path);
    }
}

#[derive(Clone, Debug)]
pub struct Output {
    /// The name as the user gave it.
    given: PathBuf,
    /// The final file, behind any links. All other files of the scan are beside it.
    pub path: PathBuf,
}

impl Output {
    pub fn new(given: &Path) -> Result<Self> {
        Ok(Self { given: given.to_owned(), path: follow_links(given)? })
    }

    pub fn partial(&self) -> PathBuf {
        self.path.with_added_extension("partial")
    }

    /// The temporary name of a new partial file, until its metadata and inputs are written.
    pub fn draft(&self) -> PathBuf {
        self.path.with_added_extension("partial.new")
    }

    pub(super) fn lock(&self) -> PathBuf {
        self.path.with_added_extension("lock")
    }

    /// The file of a stopped scan, if there is one. The first release left it beside a link, and
    /// not beside its target.
    pub fn stopped(&self) -> Option<PathBuf> {
        let places = [self.partial(), self.given.with_added_extension("partial")];
        places.into_iter().find(|place| place.exists())
    }

    pub(super) fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// An empty file beside the output, which is removed when it is dropped.
    pub fn trial_file(&self) -> Result<TrialFile> {
        // A relative path must stay so, since other ranks take it from their own folder.
        let name = format!(".thermscan-{:x}", RandomState::new().hash_one(std::process::id()));
        let path = self.folder().join(name);
        File::create_new(&path).map_err(|cause| self.unusable_folder(cause))?;
        Ok(TrialFile { path })
    }

    fn unusable_folder(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("cannot use the folder {}: {cause}", self.folder().display()))
            .help("create it and make it writable, or choose another output with -o")
    }

    /// Fails if the path is not that of a regular file, or its folder cannot be written to.
    pub fn check_path(&self) -> Result<()> {
        let is_other_than_file = self.path.exists() && !self.path.is_file();
        let ends_in_slash = self.path.as_os_str().as_encoded_bytes().ends_with(b"/");
        if is_other_than_file || ends_in_slash || self.path.file_name().is_none() {
            let what = if is_other_than_file && !self.path.is_dir() { "device" } else { "folder" };
            return Err(Error::input(format!("{} is a {what}", self.path.display()))
                .help("name a file, as in -o rates.h5"));
        }
        rustix::fs::access(self.folder(), Access::WRITE_OK | Access::EXEC_OK)
            .map_err(|cause| self.unusable_folder(cause))?;
        match self.draft().symlink_metadata() {
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(Error::input(
                format!("cannot use {}: {cause}", self.draft().display()),
            )
            .help("choose another output with -o; its name must leave room for this ending")),
            _ => Ok(()),
        }
    }

    /// Fails unless the disk has this many bytes free.
    pub fn check_disk_space(&self, bytes: u64) -> Result<()> {
        let disk =
            rustix::fs::statvfs(self.folder()).map_err(|cause| self.unusable_folder(cause))?;
        let free = disk.f_bavail.saturating_mul(disk.f_frsize) + allocated_bytes(&self.draft());
        // Some network file systems report no blocks at all.
        if bytes <= free || disk.f_blocks == 0 {
            return Ok(());
        }
        let gigabytes = |bytes: u64| bytes as f64 / 1e9;
        let help = match self.path.exists() {
            true => "the old output stays until the new one is whole: remove it first, or use -o",
            false => {
                "free some space, use fewer points or schemes, or choose another place with -o"
            }
        };
        Err(Error::input(format!(
            "the output needs {:.3} GB, but the disk of {} has {:.3} GB free",
            gigabytes(bytes),
            self.folder().display(),
            gigabytes(free)
        ))
        .help(help))
    }
}
