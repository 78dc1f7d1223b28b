//! From a scan file to an HDF5 file, over threads and ranks.
//!
//! Rank 0 reads the inputs, derives, and prepares the file. It broadcasts a [`Plan`]. The ranks
//! then take the plan's tiles in rounds, one tile each, and write each round together.

mod compute;
mod estimate;
mod file;
mod grid;
mod launcher;
mod layout;
mod observable;
mod placement;
mod plan;
mod prepare;
mod ranks;
mod rounds;
mod sink;
#[cfg(all(test, feature = "mpi"))]
mod tests;
mod tiles;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

pub use self::estimate::Forecast;
pub use self::grid::Values;
pub use self::launcher::Launcher;
use self::plan::Plan;
use self::prepare::Prepared;
use self::ranks::World;
pub use self::sink::Io;
pub use self::tiles::Tiling;
use crate::error::{Error, ErrorKind, Result};
use crate::store::Tally;

/// What to do about a file that is there already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

pub struct Options {
    pub scan: PathBuf,
    pub output: Option<PathBuf>,
    pub threads: Option<usize>,
    pub existing: Existing,
    pub dry_run: bool,
    pub io: Io,
}

/// Where a scan's messages go. Only rank 0 reports, except for the error of a rank that fails.
pub trait Reporter {
    fn info(&mut self, message: &str);
    fn warning(&mut self, message: &str);
    fn error(&mut self, error: &Error);
    /// The share of the work that is done, at the start and after each round.
    fn progress(&mut self, fraction: f64);
    fn finished(&mut self, output: &std::path::Path, tally: Tally);
    fn forecast(&mut self, forecast: &Forecast);
}

/// Runs a scan. An error has been reported by the time it is returned.
pub fn run(options: &Options, reporter: &mut dyn Reporter) -> std::result::Result<(), ErrorKind> {
    let launcher = Launcher::detect();
    let started = watch_signals().and_then(|stop| Ok((stop, World::start(launcher.as_ref())?)));
    let (stop, world) = started.map_err(|error| {
        Launcher::speak_once(launcher.as_ref(), || reporter.error(&error));
        error.kind()
    })?;
    // A rank that fails or panics alone would leave the others waiting for it.
    match catch_unwind(AssertUnwindSafe(|| run_rank(&world, options, &stop, reporter))) {
        Ok(Ok(shared)) => return shared,
        Ok(Err(error)) => reporter.error(&error),
        Err(_) => reporter.error(
            &Error::failure(format!("rank {} met a bug in thermscan", world.rank))
                .help("please report it with the message above; --resume continues the scan"),
        ),
    }
    world.abort(ErrorKind::Failure.exit_status());
    Err(ErrorKind::Failure)
}

/// The flag that SIGTERM, SIGINT and SIGUSR1 raise.
fn watch_signals() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    // With SIGXFSZ caught, a limit on file sizes gives an error with a message.
    let flags = [(SIGTERM, &stop), (SIGINT, &stop), (SIGUSR1, &stop), (SIGXFSZ, &Arc::default())];
    for (signal, flag) in flags {
        signal_hook::flag::register(signal, Arc::clone(flag))
            .map_err(|cause| Error::failure(format!("cannot watch for signals: {cause}")))?;
    }
    Ok(stop)
}

/// The outer error is this rank's alone; the inner one is known to all ranks, and reported.
fn run_rank(
    world: &World,
    options: &Options,
    stop: &AtomicBool,
    reporter: &mut dyn Reporter,
) -> Result<std::result::Result<(), ErrorKind>> {
    let placement = placement::Placement::gather(world, options.threads);
    let prepared = world.is_root().then(|| {
        prepare::prepare(options, reporter).map_err(|error| {
            reporter.error(&error);
            error.kind()
        })
    });
    // The lock stays with rank 0 until the file has its final name.
    let (work, _lock) = match prepared {
        Some(Ok(Prepared { work, lock })) => (Some(Ok(work)), lock),
        Some(Err(kind)) => (Some(Err(kind)), None),
        None => (None, None),
    };
    let plan: Plan = match world.broadcast(work) {
        Ok(Some(plan)) => plan,
        Ok(None) => return Ok(Ok(())),
        Err(kind) => return Ok(Err(kind)),
    };
    if world.is_root() {
        placement.report(reporter);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(placement.threads(world.rank)).build();
    let pool = pool.map_err(|cause| {
        Error::failure(format!("cannot start threads: {cause}")).help("lower --threads")
    })?;
    if options.dry_run {
        if world.is_root() {
            reporter.forecast(&estimate::forecast(&plan, &pool, world.size));
        }
        return Ok(Ok(()));
    }
    let progress = rounds::run(&plan, world, &pool, options.io, stop, reporter)?;
    let complete = progress.tiles_done == progress.tiles;
    if world.is_root() && complete {
        plan.output.finish(progress.overwrite)?;
        reporter.finished(&plan.output.path, progress.tally);
    } else if world.is_root() {
        let (done, all, partial) = (progress.tiles_done, progress.tiles, plan.output.partial());
        reporter.info(&format!(
            "stopped by a signal, with {done} of {all} tiles safe in {}; --resume continues",
            partial.display()
        ));
    }
    Ok(if complete { Ok(()) } else { Err(ErrorKind::Stopped) })
}
