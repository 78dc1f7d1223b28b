//! The Boltzmann equation, over a plane of parameters.

use crate::program::{ONE_CORE, scan};
use crate::report::{Report, Row};
use crate::timing::median;

const MOST_MILLISECONDS: f64 = 1.0;
const PLANE: &str = "model = 'axion'
observables = ['delta_neff']
axes.fa = { log = [1e8, 1e14], points = 100 }
axes.T_max = { log = [1e4, 1e16], points = 100 }";
const POINTS: f64 = 100.0 * 100.0;

pub fn measure(report: &mut Report) {
    let milliseconds = 1e3 * median(3, || scan(PLANE, ONE_CORE)).seconds / POINTS;
    report.add(Row {
        work: "A relic point in three schemes, one core",
        measured: &format!("{milliseconds:.2} ms"),
        target: &format!("{MOST_MILLISECONDS} ms"),
        met: milliseconds <= MOST_MILLISECONDS,
    });
}
