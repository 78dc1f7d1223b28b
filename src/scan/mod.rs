//! From a scan file to an HDF5 file, over threads and ranks.
//!
//! Rank 0 reads the inputs, derives, and prepares the file. It broadcasts the plan and its
//! schedule. It then deals tiles to the ranks as they need them, and calls all ranks to write the
//! finished ones together, while their threads compute on. At the end they read the file back, and
//! rank 0 gives it its final name if every tile matches its checksum.

mod checks;
mod compute;
mod definition;
mod estimate;
mod file;
mod fill;
mod grid;
mod layout;
mod parallel;
mod plan;
mod prepare;
mod proof;
mod provenance;
mod quantity;
mod resume;
mod schedule;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use self::estimate::Forecast;
pub use self::grid::{Range, Spacing};
use self::parallel::job::{Halt, Job};
pub use self::parallel::launcher::Launcher;
use self::parallel::ranks::World;
pub use self::parallel::sink::Io;
use self::parallel::watchdog::Watchdog;
use self::parallel::{agreement, heartbeat};
pub use self::proof::verify;
pub use self::provenance::{LongTable, Program};
pub use self::resume::programs;
pub use self::schedule::tiles::Tiling;
use crate::error::{Error, ErrorKind, Result};
use crate::remark::Remark;
use crate::store::host_name;

/// What to do about a file that is there already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

impl Existing {
    pub fn chosen(resume: bool, overwrite: bool) -> Self {
        match (resume, overwrite) {
            (true, _) => Self::Resume,
            (_, true) => Self::Overwrite,
            _ => Self::Refuse,
        }
    }
}

pub struct Options {
    pub scan: PathBuf,
    /// What to take for that file, which then need not exist.
    pub text: Option<String>,
    pub output: Option<PathBuf>,
    pub threads: Option<usize>,
    pub existing: Existing,
    pub dry_run: bool,
    pub io: Io,
    /// The time after which a silent host, or an action on the file under MPI, ends the process. With
    /// `None` nothing ends it, not even a signal that the scan is slow to follow.
    pub timeout: Option<Duration>,
    /// Whether to run alone, whatever launcher the environment shows.
    pub single_process: bool,
}

impl Options {
    /// The arguments that must be the same on every rank.
    fn shared(&self) -> String {
        let mut words = vec!["scan".to_owned(), self.scan.display().to_string()];
        words.extend(self.output.iter().map(|output| format!("-o {}", output.display())));
        let flags = [
            (self.existing == Existing::Resume, "--resume"),
            (self.existing == Existing::Overwrite, "--overwrite"),
            (self.dry_run, "--dry-run"),
            (self.io == Io::Rank0, "--io rank0"),
        ];
        words
            .extend(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| (*flag).to_owned()));
        words.join(" ")
    }
}

/// Hears of a scan while it runs. Only rank 0 speaks, except for the error of a rank that fails.
pub trait Observer {
    fn remark(&mut self, remark: Remark);
    /// The share of the work that is done, at the start and whenever it grows.
    fn progress(&mut self, fraction: f64);
    /// An error cannot wait to be returned: MPI may end the process first.
    fn error(&mut self, error: &Error);
}

impl dyn Observer + '_ {
    fn remarks(&mut self, remarks: Vec<Remark>) {
        remarks.into_iter().for_each(|remark| self.remark(remark));
    }

    fn note(&mut self, text: &str) {
        self.remark(Remark::note(text));
    }

    fn warning(&mut self, text: &str) {
        self.remark(Remark::warning(text));
    }
}

/// How a scan has ended well.
pub enum Outcome {
    Written(PathBuf),
    /// `--resume` has found this file whole.
    FinishedBefore(PathBuf),
    Forecast(Forecast),
    /// This is not rank 0, which has the result.
    Elsewhere,
}

/// Runs a scan until it is done, or until `stop` is raised on any rank. The observer has heard of
/// an error by the time its kind is returned.
pub fn run(
    options: &Options,
    stop: &AtomicBool,
    observer: &mut dyn Observer,
) -> Result<Outcome, ErrorKind> {
    let mut launcher = Launcher::detect().filter(|_| !options.single_process);
    if let Some(parent) = launcher.as_ref().and_then(Launcher::parent_rank) {
        observer.note(&format!(
            "started by the MPI program `{parent}`, so this scan runs alone, as with --single-process"
        ));
        launcher = None;
    }
    #[cfg(feature = "mpi")]
    if launcher.is_some() {
        crate::store::configure_open_mpi();
    }
    let watchdog = Watchdog::new(stop);
    let mut run = || run_as_rank(launcher.as_ref(), options, &watchdog, observer);
    if options.timeout.is_some() { watchdog.watch(run) } else { run() }
}

/// From the start of MPI to its end.
fn run_as_rank(
    launcher: Option<&Launcher>,
    options: &Options,
    watchdog: &Watchdog<'_>,
    observer: &mut dyn Observer,
) -> Result<Outcome, ErrorKind> {
    watchdog.state().rank = launcher.map_or(0, |launcher| launcher.rank);
    watchdog.state().timeout = options.timeout;
    let world = watchdog.guard_start("start MPI", || World::start(launcher)).map_err(|error| {
        let error = match launcher {
            Some(launcher) if launcher.rank > 0 => on_rank(error, launcher.rank),
            _ => error,
        };
        Launcher::report_once(launcher, watchdog.stop, || observer.error(&error));
        error.kind()
    })?;
    watchdog.state().timeout = options.timeout.filter(|_| world.has_mpi());
    let _span = tracing::error_span!("scan", rank = world.rank).entered();
    let agree = || agreement::same_command(&world, &options.shared());
    let result = match watchdog.guard_start("reach the other ranks", agree) {
        Ok(hosts) => heartbeat::while_listening(&world, watchdog, hosts, || {
            run_or_abort(
                &Job { world: &world, options, watchdog, is_launched: launcher.is_some() },
                observer,
            )
        }),
        Err(error) => {
            if world.is_root() {
                observer.error(&error);
            }
            Err(error.kind())
        }
    };
    watchdog.guard_start("end MPI", || world.end());
    result
}

/// A rank that fails or panics alone ends the whole job, which would otherwise wait for it.
fn run_or_abort(job: &Job<'_>, observer: &mut dyn Observer) -> Result<Outcome, ErrorKind> {
    let world = job.world;
    let error = match catch_unwind(AssertUnwindSafe(|| job.run(observer))) {
        Ok(Ok(outcome)) => return Ok(outcome),
        Ok(Err(Halt::Together(kind))) => return Err(kind),
        Ok(Err(Halt::Alone(error))) if world.size == 1 => error,
        Ok(Err(Halt::Alone(error))) => on_rank(error, world.rank),
        Err(_) => Error::failure(format!("rank {} met a bug in thermscan", world.rank))
            .help("please report it with the message above; --resume continues the scan"),
    };
    observer.error(&error);
    world.abort(ErrorKind::Failure.exit_status());
    Err(ErrorKind::Failure)
}

fn on_rank(error: Error, rank: usize) -> Error {
    error.within(&format!("rank {rank} on host {}", host_name()))
}

/// For a rank whose arguments to `scan` cannot be read. The other ranks may have good ones, and
/// would wait for it. `speak` gives the fault, and is called on rank 0 alone.
pub fn refuse_arguments(arguments: &str, observer: &mut dyn Observer, speak: impl FnOnce()) {
    let launcher =
        Launcher::detect().filter(|one| one.has_several_ranks() && one.parent_rank().is_none());
    match World::start(launcher.as_ref()) {
        Ok(world) if world.is_root() => {
            let agreed = agreement::same_command(&world, arguments);
            speak();
            agreed.err().inspect(|error| observer.error(error));
        }
        // Rank 0 reports what this one was given.
        Ok(world) => drop(agreement::same_command(&world, arguments)),
        Err(_) => Launcher::report_once(launcher.as_ref(), &AtomicBool::new(false), speak),
    }
}
