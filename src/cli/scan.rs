//! `thermscan scan`

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use super::console::{self, NEGATIVE_ADVICE, Outcome, SOFT_ADVICE, Stop, UNFINISHED_ADVICE};
use crate::error::{Error, ErrorKind};
use crate::scan::{self, Existing, Forecast, Io, Launcher, Options, Reporter};
use crate::store::Tally;

#[derive(clap::Args)]
pub struct Arguments {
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
    /// Check the input and print the size, memory and time, without writing anything
    #[arg(long)]
    dry_run: bool,
    /// How ranks write the file
    #[arg(long, value_enum, default_value = "collective", ignore_case = true)]
    io: Io,
    /// End the job if one call of MPI-IO takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u64).range(1..))]
    io_timeout: u64,
    /// Run as a single process, without MPI, whatever the environment says of a launcher
    #[arg(long)]
    single_process: bool,
}

pub fn run(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    let options = Options {
        existing: match (arguments.resume, arguments.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        },
        scan: arguments.scan,
        output: arguments.output,
        threads: arguments.threads.map(usize::from),
        dry_run: arguments.dry_run,
        io: arguments.io,
        io_timeout: arguments.io_timeout,
        single_process: arguments.single_process,
    };
    let mut log = Log::new();
    scan::run(&options, &mut log).map_err(Stop::Reported)?;
    log.forecast.map_or(Ok(()), |rows| Ok(console::table(out, "", &rows)?))
}

/// Reports arguments that cannot be read, once for all the ranks of a job.
pub fn refuse(error: &clap::Error) {
    let words: Vec<_> =
        std::env::args_os().skip(1).map(|word| word.display().to_string()).collect();
    let speak = || drop(error.print());
    if words.iter().any(|word| word == "--single-process") {
        speak();
    } else if error.use_stderr() && words.iter().any(|word| word == "scan") {
        scan::refuse_arguments(&words.join(" "), &mut Log::new(), speak);
    } else {
        Launcher::speak_once(Launcher::detect().as_ref(), speak);
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// A bar on a terminal, and plain lines in a log.
struct Meter {
    /// When this run began its work, and at what fraction.
    origin: (Instant, f64),
    /// The same for the last line.
    last_line: (Instant, f64),
    bar: Option<ProgressBar>,
}

impl Meter {
    fn new(fraction: f64) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
        let bar = std::io::stderr().is_terminal().then(|| ProgressBar::new(1000).with_style(style));
        Self { origin: (Instant::now(), fraction), last_line: (Instant::now(), fraction), bar }
    }

    fn show(&mut self, fraction: f64) {
        let remaining =
            self.origin.0.elapsed().as_secs_f64() * (1.0 - fraction) / (fraction - self.origin.1);
        let text =
            format!("{:3.0}% done, {} remaining", (100.0 * fraction).floor(), duration(remaining));
        let (quiet, advance) = (self.last_line.0.elapsed(), fraction - self.last_line.1);
        if let Some(bar) = &self.bar {
            bar.set_position((1000.0 * fraction) as u64);
            bar.set_message(text);
        } else if fraction >= 1.0
            || quiet > Duration::from_secs(60)
            || (advance >= 0.05 && quiet > Duration::from_secs(1))
        {
            console::info(&text);
            self.last_line = (Instant::now(), fraction);
        }
    }
}

struct Log {
    started: Instant,
    meter: Option<Meter>,
    forecast: Option<Vec<Vec<String>>>,
}

impl Log {
    fn new() -> Self {
        Self { started: Instant::now(), meter: None, forecast: None }
    }

    /// A message follows the bar, and does not cut into it.
    fn end_bar(&mut self) {
        self.meter.take().and_then(|meter| meter.bar).inspect(|bar| bar.finish_and_clear());
    }
}

impl Reporter for Log {
    fn info(&mut self, message: &str) {
        self.end_bar();
        console::info(message);
    }

    fn warning(&mut self, message: &str) {
        self.end_bar();
        console::warning(message);
    }

    fn error(&mut self, error: &Error) {
        self.end_bar();
        match error.kind() {
            ErrorKind::Stopped => console::info(&error.to_string()),
            _ => console::error(error),
        }
    }

    fn progress(&mut self, fraction: f64) {
        match &mut self.meter {
            Some(meter) => meter.show(fraction),
            None => self.meter = Some(Meter::new(fraction)),
        }
    }

    fn finished(&mut self, output: &Path, tally: Tally) {
        remarks(tally).iter().for_each(|remark| self.warning(remark));
        let size = output
            .metadata()
            .map(|file| format!(" ({})", HumanBytes(file.len())))
            .unwrap_or_default();
        self.info(&format!(
            "wrote {}{size} in {}",
            output.display(),
            duration(self.started.elapsed().as_secs_f64())
        ));
    }

    fn forecast(&mut self, forecast: &Forecast) {
        let rows = [
            ("output", forecast.output.display().to_string()),
            (
                "points",
                format!(
                    "{} of the axes, {} with k",
                    forecast.points,
                    forecast.points * forecast.momenta.max(1)
                ),
            ),
            ("tiles", forecast.tiles.to_string()),
            (
                "file size",
                format!("{} ({} bytes)", HumanBytes(forecast.file_bytes), forecast.file_bytes),
            ),
            ("memory", format!("{} per rank", HumanBytes(forecast.memory_bytes))),
            (
                "estimated time",
                format!(
                    "{} of computing on {} rank(s), and {} of writing at 300 MB/s",
                    duration(forecast.seconds),
                    forecast.ranks,
                    duration(forecast.file_bytes as f64 / 3e8)
                ),
            ),
        ];
        self.forecast = Some(rows.map(|(name, value)| vec![name.to_owned(), value]).to_vec());
    }
}

/// What a tally has to say.
pub fn remarks(tally: Tally) -> Vec<String> {
    let remarks = [
        (
            tally.failed_points,
            "points could not be computed; `status` gives the cause of each".to_owned(),
        ),
        (
            tally.failed_values,
            "values are NaN: at failed points, or where the fallback missed its tolerance"
                .to_owned(),
        ),
        (tally.negative_values, format!("values are negative; {NEGATIVE_ADVICE}")),
        (tally.soft_points, format!("points have some k below the thermal mass; {SOFT_ADVICE}")),
        (
            tally.unfinished_relics,
            format!("relics are still being produced at t_min; {UNFINISHED_ADVICE}"),
        ),
    ];
    remarks
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect()
}
