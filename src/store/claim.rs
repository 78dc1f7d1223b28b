//! A job's exclusive ownership of an output. Every file of a scan is made, renamed and removed
//! here, and only while the job still owns it. A file under its final name is complete.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Weak;

use super::lock::{Lock, LockFile};
use super::skeleton::Skeleton;
use super::{
    FileLayout, Output, Progress, RawFile, Reader, extents, open_for_writing, write_error,
};
use crate::error::{Error, Result};

pub struct Claim {
    pub output: Output,
    lock: Lock,
}

/// The lock and the draft file, for the watchdog's thread to remove if the job hangs.
pub struct TemporaryFiles {
    lock: Weak<LockFile>,
    draft: PathBuf,
}

impl TemporaryFiles {
    pub fn remove(self) {
        if let Some(lock) = self.lock.upgrade().filter(|lock| lock.is_held()) {
            // Usually there is no draft.
            let _ = std::fs::remove_file(&self.draft);
            lock.remove();
        }
    }
}

impl Claim {
    pub fn acquire(output: &Output) -> Result<Self> {
        Ok(Self { output: output.clone(), lock: Lock::acquire(&output.lock())? })
    }

    /// The number that this job has written into its file.
    pub fn job(&self) -> i64 {
        self.lock.job
    }

    pub fn temporary_files(&self) -> TemporaryFiles {
        TemporaryFiles { lock: self.lock.file(), draft: self.output.draft() }
    }

    fn check_lock(&self) -> Result<()> {
        if self.lock.is_held() {
            return Ok(());
        }
        let lock = self.output.lock();
        Err(ownership_lost(&format!("its lock {} was removed or taken over", lock.display())))
    }

    /// Fails unless the lock and the file are still this job's.
    pub fn check(&self, file: &RawFile) -> Result<()> {
        self.check_lock()?;
        if file.is_at(&file.path) && file.job().is_ok_and(|job| job == file.own_job) {
            return Ok(());
        }
        Err(ownership_lost(&format!("{} was removed, moved or replaced", file.path.display())))
    }

    /// Removes a file of an earlier job on this output, if it is there.
    pub fn remove_earlier(&self, path: &Path) -> Result<()> {
        self.check_lock()?;
        match std::fs::remove_file(path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(write_error(path, cause)),
            _ => Ok(()),
        }
    }

    /// Gives a file of an earlier job a second name, under which it stays when it is replaced.
    pub fn keep_copy(&self, path: &Path, second_name: &Path) -> Result<()> {
        self.check_lock()?;
        let copy = |_| std::io::copy(&mut File::open(path)?, &mut File::create_new(second_name)?);
        let kept = std::fs::hard_link(path, second_name).or_else(|cause| copy(cause).map(drop));
        kept.map_err(|cause| write_error(second_name, cause).help("move that file away"))
    }

    /// Makes the partial file, in place of any earlier one. `fill` writes what must be there
    /// from the start.
    pub fn create(
        &self,
        layout: &FileLayout,
        fill: impl FnOnce(&mut RawFile) -> Result<()>,
    ) -> Result<RawFile> {
        let draft = self.output.draft();
        self.remove_earlier(&draft)?;
        let made = self.make_draft(&draft, layout, fill).and_then(|mut file| {
            self.check(&file)?;
            file.path = self.output.partial();
            std::fs::rename(&draft, &file.path).map_err(|cause| write_error(&file.path, cause))?;
            self.sync_folder();
            Ok(file)
        });
        if made.is_err() {
            // The error to report is the first one.
            let _ = self.remove_earlier(&draft);
        }
        made
    }

    fn make_draft(
        &self,
        draft: &Path,
        layout: &FileLayout,
        fill: impl FnOnce(&mut RawFile) -> Result<()>,
    ) -> Result<RawFile> {
        let failed = |cause: std::io::Error| write_error(draft, cause);
        let skeleton = Skeleton::new(layout, self.output.folder()).map_err(failed)?;
        let file = File::create_new(draft).map_err(failed)?;
        skeleton.copy_to(&file).map_err(failed)?;
        let mut file = RawFile::new(file, draft, skeleton.extents.clone());
        fill(&mut file)?;
        // This also synchronises the file.
        file.set_job(self.job())?;
        skeleton.check_copy(draft).map_err(failed)?;
        let written = Reader::open(draft).and_then(|reader| reader.check_inputs());
        written.map_err(|_| write_error(draft, "its coordinates do not read back as written"))?;
        Ok(file)
    }

    /// Opens the partial file of a stopped scan. `None` if its numbers are not where tiles can be
    /// written, as after compression.
    pub fn reopen(&self, layout: &FileLayout) -> Result<Option<RawFile>> {
        let path = self.output.partial();
        let file = open_for_writing(&path).map_err(|cause| write_error(&path, cause))?;
        let Some(extents) = extents::locate(&file, layout) else { return Ok(None) };
        let mut file = RawFile::new(file, &path, extents);
        self.check_lock()?;
        file.set_job(self.job())?;
        Ok(Some(file))
    }

    /// Clears this job's number in the file, which marks it as no longer in use.
    pub fn release(&self, file: &mut RawFile) -> Result<()> {
        self.check(file)?;
        file.set_job(0)
    }

    /// Undoes [`Self::release`], to write to the file again.
    pub fn reacquire(&self, file: &mut RawFile) -> Result<()> {
        self.check(file)?;
        file.set_job(self.job())
    }

    /// Removes the partial file that this job has made.
    pub fn discard(&self, file: &RawFile) -> Result<()> {
        self.check(file)?;
        self.remove_earlier(&file.path)
    }

    /// Gives the partial file its final name. It has been released, and its tiles have been
    /// verified.
    pub fn publish(&self, file: &RawFile, progress: Progress) -> Result<()> {
        let partial = &file.path;
        let path = &self.output.path;
        self.check(file)?;
        let reader = Reader::open_uncached(partial).map_err(Error::into_failure)?;
        reader.check_inputs().map_err(Error::into_failure)?;
        self.check(file)?;
        if reader.progress != progress {
            return Err(write_error(partial, "its progress record does not read back as written"));
        }
        drop(reader);
        let renamed = match progress.overwrite {
            true => std::fs::rename(partial, path),
            false => rename_to_free_name(partial, path),
        };
        renamed.map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => {
                Error::failure(format!("{} appeared while the scan ran", path.display()))
                    .help("move it away, then run again with --resume: the finished result is kept")
            }
            _ => write_error(path, cause),
        })?;
        // The job may have been suspended between the last check and the renaming.
        if !file.is_at(path) {
            let _ = rename_to_free_name(path, partial);
            return Err(ownership_lost(&format!("{} was replaced", partial.display())));
        }
        self.sync_folder();
        Ok(())
    }

    fn sync_folder(&self) {
        // Not every file system can synchronise a folder, and a rename succeeds without it.
        let _ = File::open(self.output.folder()).and_then(|folder| folder.sync_all());
    }
}

fn ownership_lost(how: &str) -> Error {
    Error::failure(format!("this job no longer owns its output: {how}"))
        .help("it has stopped and left the files as they are; if no other job runs, use --resume")
}

/// Fails with `AlreadyExists` if the new name is taken.
fn rename_to_free_name(from: &Path, to: &Path) -> std::io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        Ok(()) => Ok(()),
        Err(_) if to.symlink_metadata().is_ok() => Err(ErrorKind::AlreadyExists.into()),
        // NFS and Lustre do not know the flag.
        Err(_) => std::fs::rename(from, to),
    }
}
