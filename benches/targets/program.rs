//! Runs thermscan and other commands in the benchmark's folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::timing::Cost;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_thermscan");
pub const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/targets");
/// What a measured command writes. It is removed before the next one, outside the timing.
pub const OUTPUT: &str = "out";
/// GNU time appends the peak memory of each process to this file, in kB.
const PEAKS: &str = "peaks";

#[derive(Clone, Copy)]
pub enum Workers {
    /// One process, with no launcher.
    Threads(u32),
    /// Under `mpirun`, with one thread each.
    Ranks(u32),
}

pub const ONE_CORE: Workers = Workers::Threads(1);

impl Workers {
    fn launcher(self) -> String {
        match self {
            Self::Threads(_) => String::new(),
            Self::Ranks(count) => format!("mpirun --bind-to none -n {count}"),
        }
    }

    fn threads(self) -> u32 {
        match self {
            Self::Threads(count) => count,
            Self::Ranks(_) => 1,
        }
    }
}

pub struct Run {
    pub cost: Cost,
    pub printed: String,
    pub logged: String,
}

pub fn path(name: &str) -> PathBuf {
    Path::new(FOLDER).join(name)
}

/// The interpreter that has the baseline's packages, and the module.
pub fn python() -> String {
    std::env::var("PYTHON").unwrap_or_else(|_| "python3".into())
}

/// Runs a command, which must succeed.
pub fn run(words: &[&str]) -> Run {
    for name in [OUTPUT, PEAKS] {
        // Not every command leaves them.
        let _ = std::fs::remove_file(path(name));
    }
    let (name, arguments) = words.split_first().unwrap();
    let start = Instant::now();
    let output = Command::new(name).args(arguments).current_dir(FOLDER).output().expect(name);
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{words:?}\n{}", String::from_utf8_lossy(&output.stderr));

    let peaks = std::fs::read_to_string(path(PEAKS)).unwrap_or_default();
    let kilobytes = peaks.lines().map(|line| line.parse().unwrap()).fold(0.0, f64::max);
    Run {
        cost: Cost { seconds, megabytes: kilobytes / 1e3 },
        printed: String::from_utf8_lossy(&output.stdout).into_owned(),
        logged: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs thermscan under GNU time. Spaces separate the arguments.
pub fn thermscan(arguments: &str, workers: Workers) -> Run {
    let launcher = workers.launcher();
    let mut words: Vec<&str> = launcher.split_whitespace().collect();
    words.extend(["time", "-a", "-o", PEAKS, "-f", "%M", PROGRAM]);
    words.extend(arguments.split_whitespace());
    run(&words)
}

/// Leaves a text in `scan.toml`, which a scan reads by default.
pub fn write_scan(text: &str) {
    std::fs::write(path("scan.toml"), text).unwrap();
}

/// The cost of the scan that this text describes. The text stays in `scan.toml`.
pub fn scan(text: &str, workers: Workers) -> Cost {
    write_scan(text);
    thermscan(&format!("scan -o {OUTPUT} --threads {}", workers.threads()), workers).cost
}
