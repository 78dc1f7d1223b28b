//! Each kind of input at its usual size and at ten times that. The time may grow as the result does.

#[path = "../../tests/cli/large_inputs.rs"]
mod large_inputs;

use std::cell::Cell;

use large_inputs::{axion_with, many_couplings, nested_definitions, table_of_degrees};

use crate::program::{ONE_CORE, path, scan, thermscan};
use crate::report::{Report, Row};
use crate::timing::{Pair, side_by_side};

const REPEATS: usize = 5;
/// For a result that keeps its size, the time may grow by this factor.
const MAX_GROWTH: f64 = 3.0;
const RELICS: &str = "model = 'axion'
observables = ['delta_neff']
fixed.fa = 1e10
axes.T_max = { log = [1e4, 1e8], points = 200 }";

pub fn measure(report: &mut Report) {
    derivation(report, "200 couplings against 20", [200, 20].map(many_couplings));
    let powers = [40, 4].map(|power| axion_with(&format!("c0 (c0 + g + 1)^{power}")));
    derivation(report, "The 40th power of a sum against the 4th", powers);
    derivation(report, "100 levels of definitions against 10", [100, 10].map(nested_definitions));
    derivation(report, "SU(30) against SU(3), with adjoint matter", [30, 3].map(adjoint_portal));
    let relics = |rows: u32| {
        std::fs::write(path("degrees.csv"), table_of_degrees(rows)).unwrap();
        scan(&format!("{RELICS}\nrelic.g_star = 'degrees.csv'"), ONE_CORE)
    };
    let pair = side_by_side(REPEATS, || relics(10_000), || relics(1000));
    add(report, "200 relics with 10,000 rows of g_* against 1,000", pair, 1.0);
}

fn adjoint_portal(size: u16) -> String {
    format!(
        "produced = 'X'
        groups.h = {{ type = 'SU({size})', coupling = 'g', boson = 'V' }}
        fields.q = {{ type = 'dirac', h = 'adjoint' }}
        fields.eta = {{ type = 'complex-scalar', h = 'adjoint' }}
        fields.X = {{ type = 'majorana' }}
        parameters = {{ g = 0.1, y = 1e-6 }}
        lagrangian.portal = 'y bar(q) eta PR X + h.c.'
        running.scale = 1e3"
    )
}

/// Compares `derive` of a large model and a usual one.
fn derivation(report: &mut Report, work: &str, models: [String; 2]) {
    let lengths = [Cell::new(0.0), Cell::new(0.0)];
    let derive = |which: usize| {
        std::fs::write(path("model.toml"), &models[which]).unwrap();
        let run = thermscan("derive model.toml", ONE_CORE);
        lengths[which].set(run.printed.len() as f64);
        run.cost
    };
    let pair = side_by_side(REPEATS, || derive(0), || derive(1));
    add(report, work, pair, lengths[0].get() / lengths[1].get());
}

/// `result` is the factor by which the result has grown.
fn add(report: &mut Report, work: &str, pair: Pair, result: f64) {
    let limit = result.max(MAX_GROWTH);
    report.add(Row {
        work,
        measured: &format!(
            "{:.2} s, {:.1} × the time, {result:.1} × the result, {:.0} MB",
            pair.first.seconds,
            pair.ratio(),
            pair.first.megabytes
        ),
        target: &format!("{limit:.0} ×"),
        met: pair.ratio() <= limit,
    });
}
