//! From a scan file to an HDF5 file, over threads and ranks.
//!
//! Rank 0 reads the inputs, derives, and prepares the file. It broadcasts the plan and its
//! schedule. It then assigns tiles to the ranks as they need them, and calls all ranks to write the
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
mod observer;
mod options;
mod parallel;
mod plan;
mod prepare;
mod provenance;
mod quantity;
mod resume;
mod schedule;
#[cfg(test)]
mod tests;
mod verification;
mod worker;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;

pub use self::definition::ScanDefinition;
pub use self::estimate::Forecast;
pub use self::file::LongTable;
pub use self::grid::{SpacedRange, Spacing};
pub use self::observer::Observer;
pub use self::options::{Existing, Io, Options};
pub use self::parallel::job::ScanOutcome;
use self::parallel::job::{Halt, Job};
pub use self::parallel::launcher::Launcher;
use self::parallel::ranks::{World, on_rank};
use self::parallel::watchdog::Watchdog;
use self::parallel::{agreement, heartbeat};
pub use self::provenance::Release;
pub use self::resume::programs;
pub use self::schedule::tiles::Tiling;
pub use self::verification::verify;
use crate::error::{Error, ErrorKind, Result};

/// Runs a scan until it is done, or until `stop` is set on any rank. An error is reported to the
/// observer, and only its kind is returned.
pub fn run(
    options: &Options,
    stop: &AtomicBool,
    observer: &mut dyn Observer,
) -> Result<ScanOutcome, ErrorKind> {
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

/// Starts MPI, runs this rank's part of the scan, and ends MPI.
fn run_as_rank(
    launcher: Option<&Launcher>,
    options: &Options,
    watchdog: &Watchdog<'_>,
    observer: &mut dyn Observer,
) -> Result<ScanOutcome, ErrorKind> {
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
        Ok(hosts) => heartbeat::with_heartbeat(&world, watchdog, hosts, || {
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
fn run_or_abort(job: &Job<'_>, observer: &mut dyn Observer) -> Result<ScanOutcome, ErrorKind> {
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

/// For a rank whose arguments to `scan` cannot be read. The other ranks may have good ones, and
/// would wait for it. `print_error` is called on rank 0 alone.
pub fn refuse_arguments(arguments: &str, observer: &mut dyn Observer, print_error: impl FnOnce()) {
    let launcher =
        Launcher::detect().filter(|one| one.has_several_ranks() && one.parent_rank().is_none());
    match World::start(launcher.as_ref()) {
        Ok(world) if world.is_root() => {
            let agreed = agreement::same_command(&world, arguments);
            print_error();
            agreed.err().inspect(|error| observer.error(error));
        }
        // Rank 0 reports what this one was given.
        Ok(world) => drop(agreement::same_command(&world, arguments)),
        Err(_) => Launcher::report_once(launcher.as_ref(), &AtomicBool::new(false), print_error),
    }
}
