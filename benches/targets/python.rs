//! The installed Python module, against the library and against a scan.

use std::hint::black_box;
use std::time::Instant;

use thermscan::{Model, Scheme};

use crate::program::{self, Workers, scan};
use crate::report::{Report, Row};
use crate::timing::{Cost, median, side_by_side};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/python_module.py");
const MAX_MICROSECONDS: f64 = 20.0;
const MAX_OF_SCAN: f64 = 1.5;
const MIN_GAIN_OF_COUPLING: f64 = 100.0;
const CALLS: u32 = 2000;
const MILLION: &str = "model = 'rhn'
schemes = 'tuned'
k = { log = [0.1, 10], points = 200 }
axes.g2 = { linear = [0.4, 0.7], points = 5000 }";

fn in_python(work: &str) -> Cost {
    let printed = program::run(&[&program::python(), SCRIPT, work]).printed;
    Cost { seconds: printed.trim().parse().expect("a time"), megabytes: 0.0 }
}

fn call_in_rust() -> Cost {
    let integrand = Model::load("rhn").unwrap().integrand(None).unwrap();
    let momenta: Vec<f64> = (10..110).map(|tenths| f64::from(tenths) / 10.0).collect();
    median(11, || {
        let start = Instant::now();
        for _ in 0..CALLS {
            black_box(
                integrand.rates(&[("y", 1.0), ("g2", 0.6)], &momenta, &[Scheme::Tuned]).unwrap(),
            );
        }
        Cost { seconds: start.elapsed().as_secs_f64() / f64::from(CALLS), megabytes: 0.0 }
    })
}

pub fn measure(report: &mut Report) {
    let call = side_by_side(5, || in_python("call"), call_in_rust);
    let [python, rust] = [call.first, call.second].map(|cost| 1e6 * cost.seconds);
    report.add(Row {
        work: "A warm call from Python, 100 momenta",
        measured: &format!("{python:.1} µs, {:.1} µs more than in Rust", python - rust),
        target: &format!("{MAX_MICROSECONDS} µs more"),
        met: python - rust <= MAX_MICROSECONDS,
    });
    let relics = side_by_side(5, || in_python("relic"), || in_python("coupling"));
    report.add(Row {
        work: "Each further feeble coupling in an array of relics",
        measured: &format!(
            "{:.2} ms, 1/{:.0} of one relic",
            1e3 * relics.second.seconds,
            relics.ratio()
        ),
        target: &format!("1/{MIN_GAIN_OF_COUPLING}"),
        met: relics.ratio() >= MIN_GAIN_OF_COUPLING,
    });
    let cores = std::thread::available_parallelism().unwrap().get() as u32;
    let million =
        side_by_side(11, || in_python("broadcast"), || scan(MILLION, Workers::Threads(cores)));
    report.add(Row {
        work: "A million broadcast rates from Python",
        measured: &format!(
            "{:.0} ms, {:.2} × a scan",
            1e3 * million.first.seconds,
            million.ratio()
        ),
        target: &format!("{MAX_OF_SCAN} ×"),
        met: million.ratio() <= MAX_OF_SCAN,
    });
}
