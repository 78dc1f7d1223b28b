//! `thermscan scan`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::HumanBytes;

use super::console::{self, CommandResult, Stop};
use super::progress::{ProgressDisplay, duration};
use crate::api::scan::{self, Existing, Forecast, Io, Launcher, Observer, Options};
use crate::error::{Error, ErrorKind};
use crate::front_end::FrontEnd;
use crate::remark::Remark;

/// What a forecast assumes of the disk, in bytes per second.
const DISK_SPEED: f64 = 3e8;

#[derive(clap::Args)]
pub struct ScanArguments {
    /// The scan file
    #[arg(default_value = "scan.toml")]
    scan: PathBuf,
    /// The HDF5 file to write, in place of the scan file's `output`
    #[arg(short, long, value_name = "OUT.h5")]
    output: Option<PathBuf>,
    /// Threads for each rank [default: its cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Continue an unfinished scan, start a new one, or accept a finished one
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Start again, and replace the output once the new one is whole
    #[arg(long)]
    overwrite: bool,
    /// Check the input and print the size, memory, time and usable ranks, without writing anything
    #[arg(long)]
    dry_run: bool,
    /// How ranks write the file
    #[arg(long, value_enum, default_value = "collective", ignore_case = true)]
    io: Io,
    /// Under MPI, end the job if a host is silent for this long, or one read or write takes longer
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u64).range(1..))]
    io_timeout: u64,
    /// Run as a single process, without MPI, whatever the environment says of a launcher
    #[arg(long)]
    single_process: bool,
}

pub fn run(arguments: ScanArguments, out: &mut dyn Write) -> CommandResult {
    let options = Options {
        existing: Existing::chosen(arguments.resume, arguments.overwrite),
        scan: arguments.scan,
        text: None,
        output: arguments.output,
        threads: arguments.threads.map(usize::from),
        dry_run: arguments.dry_run,
        io: arguments.io,
        timeout: Some(Duration::from_secs(arguments.io_timeout)),
        single_process: arguments.single_process,
    };
    let started = Instant::now();
    // A dry run has nothing to save, so a signal ends it as it ends any program.
    let stop = if options.dry_run { Default::default() } else { scan::watch_signals()? };
    let outcome = scan::run(&options, &stop, &mut Log::default());
    match outcome.map_err(Stop::Reported)? {
        scan::ScanOutcome::Written(path) => {
            let size = path.metadata().map(|file| format!(" ({})", HumanBytes(file.len())));
            let time = duration(started.elapsed().as_secs_f64());
            console::info(&format!(
                "wrote {}{} in {time}",
                path.display(),
                size.unwrap_or_default()
            ));
        }
        scan::ScanOutcome::FinishedBefore(path) => {
            console::info(&format!("{} is finished already", path.display()))
        }
        scan::ScanOutcome::Forecast(forecast) => print_forecast(out, &forecast)?,
        scan::ScanOutcome::Elsewhere => {}
    }
    Ok(())
}

/// Reports arguments that cannot be read, once for all the ranks of a job.
pub fn refuse(error: &clap::Error, words: &[OsString]) {
    let words: Vec<_> = words.iter().skip(1).map(|word| word.display().to_string()).collect();
    let print = || drop(error.print());
    if words.iter().any(|word| word == "--single-process") {
        print();
    } else if error.use_stderr() && words.iter().any(|word| word == "scan") {
        scan::refuse_arguments(&words.join(" "), &mut Log::default(), print);
    } else {
        let launcher = Launcher::detect().filter(|launcher| launcher.parent_rank().is_none());
        if error.use_stderr() {
            Launcher::report_once(launcher.as_ref(), &Default::default(), print);
        } else if launcher.is_none_or(|launcher| launcher.rank == 0) {
            // The help or the version, which all ranks would print alike.
            print();
        }
    }
}

#[derive(Default)]
struct Log {
    /// Dropped before each message, which would otherwise cut into its bar.
    display: Option<ProgressDisplay>,
}

impl Observer for Log {
    fn remark(&mut self, remark: Remark) {
        self.display = None;
        console::remark(&remark, FrontEnd::ScanCommand);
    }

    fn error(&mut self, error: &Error) {
        self.display = None;
        let error = &error.clone().worded_for(FrontEnd::ScanCommand);
        match error.kind() {
            ErrorKind::Stopped => console::info(&error.to_string()),
            ErrorKind::Input | ErrorKind::Failure => console::error(error),
        }
    }

    fn progress(&mut self, fraction: f64) {
        match &mut self.display {
            Some(display) => display.show(fraction),
            None => self.display = Some(ProgressDisplay::new(fraction)),
        }
    }
}

fn print_forecast(out: &mut dyn Write, forecast: &Forecast) -> io::Result<()> {
    let Forecast { points, momenta, file_bytes, ranks, threads, .. } = *forecast;
    let mut usable = format!("{} with one thread each", forecast.usable_plain_ranks);
    if threads > 1 {
        usable += &format!(", or {} with {threads} threads each", forecast.usable_ranks);
    }
    let computing = duration(forecast.seconds);
    let writing = duration(file_bytes as f64 / DISK_SPEED);
    let speed = DISK_SPEED / 1e6;
    let rows = [
        ("output", forecast.output.display().to_string()),
        ("points", format!("{points} of the axes, {} with k", points * momenta.max(1))),
        ("tiles", forecast.tiles.to_string()),
        ("usable ranks", usable),
        ("file size", format!("{} ({file_bytes} bytes)", HumanBytes(file_bytes))),
        ("memory", format!("{} per rank", HumanBytes(forecast.memory_bytes))),
        (
            "estimated time",
            format!(
                "{computing} of computing on {ranks} rank(s), and {writing} of writing at {speed} MB/s"
            ),
        ),
    ];
    console::table(out, "", &rows.map(|(name, value)| vec![name.to_owned(), value]))
}
