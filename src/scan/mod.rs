//! From a scan file to an HDF5 file, over threads and ranks.
//!
//! Rank 0 reads the inputs, derives, and prepares the file. It broadcasts the plan and its
//! schedule. The ranks then take the tiles in rounds, one tile each, and write each round together.

mod agreement;
mod checks;
mod compute;
mod definition;
mod estimate;
mod file;
mod grid;
mod job;
mod launcher;
mod layout;
mod observable;
mod placement;
mod plan;
mod prepare;
mod provenance;
mod quantity;
mod ranks;
mod resume;
mod rounds;
mod schedule;
mod sink;
#[cfg(all(test, feature = "mpi"))]
mod tests;
mod tile_sizes;
mod tiles;
#[cfg(feature = "mpi")]
mod watchdog;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};

pub use self::estimate::Forecast;
pub use self::grid::Values;
use self::job::{Halt, Job};
pub use self::launcher::Launcher;
pub use self::provenance::LongTable;
use self::ranks::World;
pub use self::resume::programs;
pub use self::sink::Io;
pub use self::tiles::Tiling;
use crate::error::{Error, ErrorKind, Result};
use crate::store::{Tally, host_name};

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
    /// The seconds after which a call of MPI-IO is taken to hang.
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    pub io_timeout: u64,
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
pub fn run(options: &Options, reporter: &mut dyn Reporter) -> Result<(), ErrorKind> {
    let launcher = Launcher::detect().filter(|_| !options.single_process);
    // A dry run has nothing to save, so a signal ends it as it ends any program.
    let stop = if options.dry_run { Ok(Arc::default()) } else { watch_signals() };
    let started = stop.and_then(|stop| Ok((stop, World::start(launcher.as_ref())?)));
    let (stop, world) = started.map_err(|error| {
        Launcher::speak_once(launcher.as_ref(), || reporter.error(&error));
        error.kind()
    })?;
    let job = Job { world: &world, options, stop: &stop, is_launched: launcher.is_some() };
    let error = match catch_unwind(AssertUnwindSafe(|| job.run(reporter))) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(Halt::Together(kind))) => return Err(kind),
        Ok(Err(Halt::Alone(error))) if world.size == 1 => error,
        Ok(Err(Halt::Alone(error))) => {
            error.within(&format!("rank {} on host {}", world.rank, host_name()))
        }
        Err(_) => Error::failure(format!("rank {} met a bug in thermscan", world.rank))
            .help("please report it with the message above; --resume continues the scan"),
    };
    reporter.error(&error);
    // A rank that fails or panics alone would leave the others waiting for it.
    world.abort(ErrorKind::Failure.exit_status());
    Err(ErrorKind::Failure)
}

/// For a rank whose arguments to `scan` cannot be read. The other ranks may have good ones, and
/// would wait for it. `speak` gives the fault, and is called on rank 0 alone.
pub fn refuse_arguments(arguments: &str, reporter: &mut dyn Reporter, speak: impl FnOnce()) {
    let launcher = Launcher::detect().filter(Launcher::has_several_ranks);
    match World::start(launcher.as_ref()) {
        Ok(world) if world.is_root() => {
            let agreed = agreement::same_command(&world, arguments);
            speak();
            agreed.unwrap_or_else(|error| reporter.error(&error));
        }
        // Rank 0 reports what this one was given.
        Ok(world) => drop(agreement::same_command(&world, arguments)),
        Err(_) => Launcher::speak_once(launcher.as_ref(), speak),
    }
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
