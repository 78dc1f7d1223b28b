//! The gain from a second core, as a thread and as a rank.

use crate::program::{Workers, scan};
use crate::report::{Report, Row};
use crate::timing::side_by_side;

const MIN_GAIN: f64 = 1.8;
const ALL_SCHEMES: &str =
    "model = 'sm-graviton'\nschemes = ['strict', 'subtracted', 'tuned', 'fallback']\n";
const MANY_MOMENTA: &str = "k = { log = [0.01, 15], points = 6144 }\naxes.g3 = [0.6, 1.0]";
const MANY_COUPLINGS: &str = "k = [1, 3]\naxes.g3 = { linear = [0.5, 1.2], points = 800000 }";

pub fn measure(report: &mut Report) {
    for (name, grid) in
        [("Many k, few couplings", MANY_MOMENTA), ("Few k, many couplings", MANY_COUPLINGS)]
    {
        let text = format!("{ALL_SCHEMES}{grid}");
        one_against_two(report, &format!("{name}, two threads"), &text, Workers::Threads);
        if cfg!(feature = "mpi") {
            one_against_two(report, &format!("{name}, two ranks"), &text, Workers::Ranks);
        }
    }
}

fn one_against_two(report: &mut Report, work: &str, text: &str, workers: fn(u32) -> Workers) {
    let pair = side_by_side(3, || scan(text, workers(1)), || scan(text, workers(2)));
    let gain = pair.ratio();
    report.add(Row {
        work,
        measured: &format!(
            "{:.1} s to {:.1} s, {gain:.2} ×",
            pair.first.seconds, pair.second.seconds
        ),
        target: &format!("{MIN_GAIN} ×"),
        met: gain >= MIN_GAIN,
    });
}
