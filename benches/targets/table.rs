//! The memory for a long table of points, and its forecast.

use std::fs::File;
use std::io::{BufWriter, Write};

use crate::program::{self, ONE_CORE, OUTPUT, Workers, scan, thermscan};
use crate::report::{Report, Row};

const ROWS: usize = 10_000_000;
const COLUMNS: usize = 3;
const MAX_TIMES_ITS_NUMBERS: f64 = 3.0;
const FORECAST_TOLERANCE: f64 = 0.25;
const MEGABYTES_PER_MEBIBYTE: f64 = 1.048_576;
const SCAN: &str = "model = 'rhn'\nk = 3\nschemes = 'tuned'\naxes.sample.file = 'points.csv'";

pub fn measure(report: &mut Report) {
    write_points();
    let workers = if cfg!(feature = "mpi") { Workers::Ranks(2) } else { ONE_CORE };
    let used = scan(SCAN, workers).megabytes;
    let numbers = (ROWS * COLUMNS * size_of::<f64>()) as f64 / 1e6;
    report.add(Row {
        work: "A table of 1e7 rows",
        measured: &format!("{used:.0} MB a rank, {:.2} × its numbers", used / numbers),
        target: &format!("{MAX_TIMES_ITS_NUMBERS} ×"),
        met: used <= MAX_TIMES_ITS_NUMBERS * numbers,
    });
    let ratio = forecast_megabytes(workers) / used;
    report.add(Row {
        work: "Its `--dry-run`",
        measured: &format!("{ratio:.2} × the memory used"),
        target: &format!("{} to {}", 1.0 - FORECAST_TOLERANCE, 1.0 + FORECAST_TOLERANCE),
        met: (ratio - 1.0).abs() <= FORECAST_TOLERANCE,
    });
}

/// Couplings scattered between 0.4 and 0.8, with all their digits.
fn write_points() {
    let mut file = BufWriter::new(File::create(program::path("points.csv")).unwrap());
    writeln!(file, "g1,g2,ht").unwrap();
    for row in 0..ROWS {
        let coupling = |frequency: f64| 0.6 + 0.2 * (frequency * row as f64).sin();
        writeln!(file, "{},{},{}", coupling(1.1), coupling(1.3), coupling(1.7)).unwrap();
    }
    file.flush().unwrap();
}

/// What `--dry-run` says of the memory of the last scan.
fn forecast_megabytes(workers: Workers) -> f64 {
    let printed = thermscan(&format!("scan -o {OUTPUT} --dry-run"), workers).printed;
    let memory = printed.lines().find_map(|line| line.strip_prefix("memory")).unwrap();
    let (mebibytes, _) = memory.split_once("MiB").unwrap();
    mebibytes.trim().parse::<f64>().unwrap() * MEGABYTES_PER_MEBIBYTE
}
