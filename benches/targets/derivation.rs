//! From a Lagrangian to matrix elements.

use crate::baseline::BASELINE;
use crate::program::{ONE_CORE, thermscan};
use crate::report::{Report, Row};
use crate::timing::{Cost, median};

const MAX_MEGABYTES: f64 = 500.0;

pub fn measure(report: &mut Report) {
    let baseline = BASELINE.seconds;
    for (model, least_speedup) in [("rhn", 70.0), ("axion", 70.0), ("mssm-graviton", 3.0)] {
        let command = format!("derive {model}");
        let Cost { seconds, megabytes } = median(21, || thermscan(&command, ONE_CORE).cost);
        let speedup = baseline / seconds;
        report.add(Row {
            work: &format!("`{command}`"),
            measured: &format!(
                "{:.0} ms, 1/{speedup:.0} of the baseline, {megabytes:.0} MB",
                1e3 * seconds
            ),
            target: &format!("1/{least_speedup}, {MAX_MEGABYTES} MB"),
            met: speedup >= least_speedup && megabytes < MAX_MEGABYTES,
        });
    }
}
