//! How well two ranks share a scan of relics with masses, on equal cores and on unequal ones.

use std::process::{Child, Command};

use crate::program::{self, OUTPUT, PROGRAM, write_scan};
use crate::relics::MASSIVE;
use crate::report::{self, Report, Row};
use crate::timing::{Cost, side_by_side};

const MIN_GAIN_OF_SLOW_CORE: f64 = 1.35;
const MIN_SHARE_OF_UNRELATED: f64 = 0.95;
const REPEATS: usize = 5;

/// The rows of the mass plane, of which each of two unrelated processes takes every second one.
const ROWS: usize = 20;

fn plane(rows: impl Iterator<Item = usize>) -> String {
    let masses: Vec<f64> = rows.map(|row| 100.0 * 1.27f64.powi(row as i32)).collect();
    format!("{MASSIVE}axes.Mchi = {masses:?}\naxes.Meta = {{ log = [1.1e4, 1e6], points = 30 }}")
}

/// Runs `scan` under `mpirun`, with rank r on the core r alone. `$R` in the arguments is r.
fn pinned(ranks: &str, arguments: &str) -> Cost {
    let line =
        format!("R=$OMPI_COMM_WORLD_RANK; exec taskset -c $R \"$0\" scan --overwrite {arguments}");
    program::run(&["mpirun", "--bind-to", "none", "-n", ranks, "sh", "-c", &line, PROGRAM]).cost
}

/// A process that takes half of the core 1 for as long as it lives.
struct BusyLoop(Child);

impl BusyLoop {
    fn start() -> Self {
        let spin = ["-c", "1", "sh", "-c", "while :; do :; done"];
        Self(Command::new("taskset").args(spin).spawn().expect("taskset"))
    }
}

impl Drop for BusyLoop {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

pub fn measure(report: &mut Report) {
    if !cfg!(feature = "mpi") {
        report::note("The balance of two ranks", "needs --features mpi");
        return;
    }
    write_scan(&plane(0..ROWS));
    for half in 0..2 {
        let file = program::path(&format!("half{half}.toml"));
        std::fs::write(file, plane((half..ROWS).step_by(2))).unwrap();
    }
    let whole = |ranks| pinned(ranks, &format!("-o {OUTPUT}"));
    let halves = || pinned("2", "half$R.toml --single-process");
    let pair = side_by_side(REPEATS, halves, || whole("2"));
    report.add(Row {
        work: "Two ranks against two unrelated processes",
        measured: &format!(
            "{:.1} s against {:.1} s, {:.0}%",
            pair.second.seconds,
            pair.first.seconds,
            100.0 * pair.ratio()
        ),
        target: &format!("{}%", 100.0 * MIN_SHARE_OF_UNRELATED),
        met: pair.ratio() >= MIN_SHARE_OF_UNRELATED,
    });

    let _busy_loop = BusyLoop::start();
    let pair = side_by_side(REPEATS, || whole("1"), || whole("2"));
    report.add(Row {
        work: "A second rank on a core at half speed",
        measured: &format!(
            "{:.1} s to {:.1} s, {:.2} ×",
            pair.first.seconds,
            pair.second.seconds,
            pair.ratio()
        ),
        target: &format!("{MIN_GAIN_OF_SLOW_CORE} ×"),
        met: pair.ratio() >= MIN_GAIN_OF_SLOW_CORE,
    });
}
