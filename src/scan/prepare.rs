//! What rank 0 does before any work: lock the output, and create or reopen its file.

use std::path::Path;

use super::file::Scan;
use super::provenance::{self, Release};
use super::resume::{EarlierFile, carry_over};
use super::schedule::passes::Schedule;
use super::verification::verify;
use super::worker::Worker;
use super::{Existing, Observer, layout};
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::store::{Claim, Output, Progress, RawFile, allocated_bytes};

/// What an earlier job has left at the output's path.
pub enum OutputState {
    Fresh,
    Stopped(Box<EarlierFile>),
    Finished(Box<EarlierFile>),
}

/// An open file, ready for the next tile.
pub struct PreparedOutput {
    pub claim: Claim,
    pub file: RawFile,
    pub schedule: Schedule,
    pub progress: Progress,
}

pub struct Preparation<'a> {
    pub scan: &'a Scan,
    pub output: &'a Output,
    pub existing: Existing,
    pub worker: &'a Worker<'a>,
}

fn exists(path: &Path) -> Error {
    Error::input(format!("{} exists already", path.display())).help_with(|front_end| {
        format!(
            "replace it with {}, or choose another output with {}",
            front_end.spell(Control::Overwrite),
            front_end.spell(Control::Output)
        )
    })
}

impl Preparation<'_> {
    /// Whether only a finished file can be there. To accept one needs no lock, and no writing.
    pub fn may_be_finished(&self) -> bool {
        self.existing == Existing::Resume
            && self.output.stopped().is_none()
            && self.output.path.is_file()
    }

    /// Refuses files that are in the way, or that hold another scan.
    pub fn inspect_output(&self) -> Result<OutputState> {
        let path = &self.output.path;
        match (self.existing, self.output.stopped()) {
            (Existing::Overwrite, _) => Ok(OutputState::Fresh),
            (_, None) if !path.exists() => Ok(OutputState::Fresh),
            (Existing::Refuse, None) => Err(exists(path)),
            (Existing::Refuse, Some(stopped)) => {
                Err(Error::input(format!("{} holds an unfinished scan", stopped.display()))
                    .help_with(|front_end| {
                        format!(
                            "continue it with {}, or start again with {}",
                            front_end.spell(Control::Resume),
                            front_end.spell(Control::Overwrite)
                        )
                    }))
            }
            (Existing::Resume, Some(stopped)) => {
                let earlier = EarlierFile::open(&stopped, self.scan, self.worker)?;
                if path.exists() && !earlier.file.progress.overwrite {
                    return Err(exists(path).help_with(|front_end| {
                        format!(
                            "move it away to resume, or start again with {}",
                            front_end.spell(Control::Overwrite)
                        )
                    }));
                }
                Ok(OutputState::Stopped(Box::new(earlier)))
            }
            (Existing::Resume, None) => {
                let earlier = EarlierFile::open(path, self.scan, self.worker)?;
                if earlier.file.progress.is_complete() {
                    return Ok(OutputState::Finished(Box::new(earlier)));
                }
                Err(Error::input(format!(
                    "{} is unfinished, though it has its final name",
                    path.display()
                ))
                .help(format!("rename it to {} to resume it", self.output.partial().display())))
            }
        }
    }

    /// Fails unless the disk has space for what is still to be written.
    pub fn check_disk_space(&self, state: &OutputState, schedule: &Schedule) -> Result<()> {
        let size = provenance::layout(self.scan, schedule, &[]).bytes();
        // An earlier partial file is either continued or removed.
        let missing = size.saturating_sub(allocated_bytes(&self.output.partial()));
        self.output.check_disk_space(match state {
            OutputState::Fresh => missing,
            OutputState::Finished(_) => 0,
            OutputState::Stopped(earlier) => {
                let written = earlier.schedule.bytes(earlier.file.progress.tiles_done);
                // A file system that compresses allocates less than has been written.
                let to_come = missing.min(size.saturating_sub(written));
                if earlier.can_be_written_on() { to_come } else { to_come.max(written) }
            }
        })
    }

    /// `None` if the scan is finished already.
    pub fn run(
        &self,
        schedule: Schedule,
        observer: &mut dyn Observer,
    ) -> Result<Option<PreparedOutput>> {
        let accept =
            |earlier: &EarlierFile| verify(&earlier.file, || self.worker.end_step()).map(|_| None);
        if self.may_be_finished()
            && let OutputState::Finished(earlier) = self.inspect_output()?
        {
            return accept(&earlier);
        }
        self.output.check_path()?;
        let claim = Claim::acquire(self.output)?;
        self.worker.watchdog.state().temporary_files = Some(claim.temporary_files());
        let state = self.inspect_output()?;
        self.check_disk_space(&state, &schedule)?;
        self.worker.end_step()?;
        match state {
            OutputState::Finished(earlier) => accept(&earlier),
            OutputState::Fresh => self.start(claim, schedule).map(Some),
            OutputState::Stopped(earlier) => self.resume(claim, *earlier, observer).map(Some),
        }
    }

    fn start(&self, claim: Claim, schedule: Schedule) -> Result<PreparedOutput> {
        let progress = Progress {
            tiles: schedule.tiles(),
            overwrite: self.existing == Existing::Overwrite,
            ..Progress::default()
        };
        // Only --overwrite gets here with a stopped scan, whose disk space the new one may need.
        if let Some(stopped) = self.output.stopped() {
            claim.remove_earlier(&stopped)?;
        }
        let layout = provenance::layout(self.scan, &schedule, &[Release::this(0)]);
        let file = claim.create(&layout, |file| {
            file.reserve()?;
            layout::write_inputs(&self.scan.plan, &layout, file)?;
            file.record(progress, progress)
        })?;
        Ok(PreparedOutput { claim, file, schedule, progress })
    }

    fn resume(
        &self,
        claim: Claim,
        earlier: EarlierFile,
        observer: &mut dyn Observer,
    ) -> Result<PreparedOutput> {
        let progress = earlier.file.progress;
        observer
            .note(&format!("resuming after {} of {} tiles", progress.tiles_done, progress.tiles));
        let reopened =
            match earlier.file.path == self.output.partial() && earlier.can_be_written_on() {
                true => claim.reopen(&provenance::layout(self.scan, &earlier.schedule, &[]))?,
                false => None,
            };
        let file = match reopened {
            Some(file) => file,
            None => self.renew(&claim, &earlier, observer)?,
        };
        // Until the old file is closed, its disk space is not free.
        drop(earlier.file);
        file.reserve()?;
        Ok(PreparedOutput { claim, file, schedule: earlier.schedule, progress })
    }

    /// Makes a new partial file that has the finished values of the earlier one.
    fn renew(
        &self,
        claim: &Claim,
        earlier: &EarlierFile,
        observer: &mut dyn Observer,
    ) -> Result<RawFile> {
        let old_path = &earlier.file.path;
        let progress = earlier.file.progress;
        let mut programs = earlier.programs.clone();
        if let Some(last) = programs.last().filter(|_| !earlier.is_of_this_program()) {
            observer.note(&format!(
                "thermscan {}, commit {}, wrote these tiles; copying them into a file that names \
                 both releases",
                last.version, last.commit
            ));
            programs.push(Release::this(progress.tiles_done));
        }
        let mut unproven = earlier.file.unproven_tiles();
        if earlier.checksums.is_none() && progress.tiles_done > 0 {
            unproven = progress.tiles_done;
            observer.warning(&format!(
                "the {unproven} finished tiles have no checksums, so only their zeros can be tested \
                 for lost writes; if several hosts wrote them, it is safer to use --overwrite"
            ));
        }
        let layout = provenance::layout(self.scan, &earlier.schedule, &programs)
            .with_unproven_tiles(unproven);
        let file = claim.create(&layout, |file| {
            layout::write_inputs(&self.scan.plan, &layout, file)?;
            let damaged = carry_over(earlier, self.worker, file)?;
            if damaged > 0 {
                observer.warning(&format!(
                    "{damaged} finished tile(s) are damaged, as by a lost write, and will be \
                     computed again"
                ));
            }
            file.record(progress, progress)?;
            if !earlier.file.additions().is_empty() {
                let kept = old_path.with_added_extension("old");
                claim.keep_copy(old_path, &kept)?;
                observer
                    .warning(&format!("the datasets that were added stay in {}", kept.display()));
            }
            Ok(())
        })?;
        if !file.is_at(old_path) {
            claim.remove_earlier(old_path)?;
        }
        Ok(file)
    }
}
