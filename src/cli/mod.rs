//! The command line: one file for each command, and all printing.

mod class;
mod completions;
mod console;
mod derive;
mod export;
mod files;
mod formulas;
mod inspect;
mod logging;
mod masses;
mod models;
mod new;
mod options;
mod plot;
mod process;
mod progress;
mod rate;
mod relic;
mod rows;
mod scan;
mod widths;

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::console::{CommandResult, Stop};
use self::logging::Verbosity;
use crate::error::{Error, ErrorKind};

/// Thermal production rates of feebly coupled particles, from a Lagrangian to an HDF5 scan
#[derive(Parser)]
#[command(name = "thermscan", version = VERSION, after_help = "Exit status: 0 done, 2 bad input, 75 stopped and resumable, 1 otherwise.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    verbosity: Verbosity,
}

#[cfg(feature = "mpi")]
const VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (", env!("THERMSCAN_COMMIT"), ", with MPI)");
#[cfg(not(feature = "mpi"))]
const VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (", env!("THERMSCAN_COMMIT"), ", without MPI)");

#[derive(Subcommand)]
enum Command {
    /// Compute a grid of rates or observables into an HDF5 file
    Scan(scan::ScanArguments),
    /// Print the rate at one choice of the couplings
    Rate(rate::RateArguments),
    /// Print the matrix elements, thermal masses and basis coefficients of a model
    Derive(derive::DeriveArguments),
    /// Print the thermal masses of bath particles
    Masses(masses::MassesArguments),
    /// Print the squared matrix element of any tree-level 2 -> 2 process
    Process(process::ProcessArguments),
    /// Print the widths and lifetimes of massive particles, and each of their decays
    Widths(widths::WidthsArguments),
    /// Follow the produced particle through the expansion, and print what is left today
    Relic(relic::RelicArguments),
    /// List the bundled models, or print one
    Models(models::ModelsArguments),
    /// Write a commented model or scan file to start from
    New(new::NewArguments),
    /// Describe the file of a scan, or print its inputs back
    Inspect(inspect::InspectArguments),
    /// Write a slice of a scan as a text table
    Export(export::ExportArguments),
    /// Draw a slice of a scan as SVG, PNG or PDF
    Plot(plot::PlotArguments),
    /// Print shell completions, or write man pages
    Completions(completions::CompletionsArguments),
}

fn dispatch(command: Command, out: &mut dyn Write) -> CommandResult {
    match command {
        Command::Scan(arguments) => scan::run(arguments, out),
        Command::Rate(arguments) => rate::run(&arguments, out),
        Command::Derive(arguments) => derive::run(&arguments, out),
        Command::Masses(arguments) => masses::run(&arguments, out),
        Command::Process(arguments) => process::run(&arguments, out),
        Command::Widths(arguments) => widths::run(&arguments, out),
        Command::Relic(arguments) => relic::run(&arguments, out),
        Command::Models(arguments) => models::run(&arguments, out),
        Command::New(arguments) => new::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments, out),
        Command::Export(arguments) => export::run(&arguments, out),
        Command::Plot(arguments) => plot::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments, out),
    }
}

/// Runs the command line of this process.
#[must_use]
pub fn run() -> ExitCode {
    ExitCode::from(run_words(&std::env::args_os().collect::<Vec<_>>()))
}

/// Runs a command line, whose first word is the program, and gives its exit status.
pub fn run_words(words: &[OsString]) -> u8 {
    let command = match Arguments::try_parse_from(words) {
        Ok(arguments) => {
            arguments.verbosity.install();
            arguments.command
        }
        Err(error) => {
            Verbosity::default().install();
            scan::refuse(&error, words);
            return error.exit_code() as u8;
        }
    };
    let mut out = BufWriter::new(std::io::stdout());
    // A panic has printed its message by now; the exit status is the documented one.
    let work = std::panic::AssertUnwindSafe(|| dispatch(command, &mut out));
    let Ok(outcome) = std::panic::catch_unwind(work) else {
        return ErrorKind::Failure.exit_status();
    };
    let flushed = out.flush();
    let error = match outcome.and_then(|()| Ok(flushed?)) {
        Ok(()) => return 0,
        // A reader such as `head` has seen all that it wants.
        Err(Stop::Io(cause)) if cause.kind() == std::io::ErrorKind::BrokenPipe => {
            return 0;
        }
        Err(Stop::Reported(kind)) => return kind.exit_status(),
        Err(Stop::Io(cause)) => Error::failure(format!("cannot write the output: {cause}")),
        Err(Stop::Error(error)) => error,
    };
    console::error(&error);
    error.kind().exit_status()
}
