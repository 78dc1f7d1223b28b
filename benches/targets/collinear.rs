//! The 1 ↔ 2 rate. The fastest other code (the "peer"), a solver for photons alone, takes 0.30 of
//! the baseline for 400 momenta.

use crate::baseline::BASELINE;
use crate::program::{ONE_CORE, path, scan, thermscan};
use crate::report::{Report, Row};
use crate::timing::{Cost, median};

const PEER_IN_BASELINES: f64 = 0.30;
const PEER_MOMENTA: usize = 400;
const MIN_PHOTON_SPEEDUP: f64 = 330.0;

const POINTS: usize = 1000;
const MOMENTA: usize = 200;
const MAX_BASELINES: f64 = 0.15;
const MAX_MEGABYTES: f64 = 256.0;

pub fn measure(report: &mut Report) {
    photon(report);
    neutrino(report);
}

/// How many times faster than the peer this many rates were computed.
fn against_peer(rates: usize, seconds: f64) -> f64 {
    PEER_IN_BASELINES * BASELINE.seconds / PEER_MOMENTA as f64 / (seconds / rates as f64)
}

fn photon(report: &mut Report) {
    let momentum = |number: usize| 0.01 * 1e4f64.powf(number as f64 / (PEER_MOMENTA - 1) as f64);
    let momenta: Vec<String> =
        (0..PEER_MOMENTA).map(|number| momentum(number).to_string()).collect();
    let command = format!("rate qgp-photon --collinear --k {}", momenta.join(","));
    let baseline = BASELINE.seconds;
    let seconds = median(201, || thermscan(&command, ONE_CORE).cost).seconds;
    report.add(Row {
        work: "`rate qgp-photon --collinear`, 400 momenta",
        measured: &format!(
            "{:.1} ms, 1/{:.0} of the baseline, {:.0} × the peer",
            1e3 * seconds,
            baseline / seconds,
            against_peer(PEER_MOMENTA, seconds)
        ),
        target: &format!("1/{MIN_PHOTON_SPEEDUP}"),
        met: baseline / seconds >= MIN_PHOTON_SPEEDUP,
    });
}

fn neutrino(report: &mut Report) {
    let mut table = String::from("g1,g2,ht,lam\n");
    for point in 0..POINTS {
        let step = point as f64 / POINTS as f64;
        let row = [0.36 + 0.1 * step, 0.65 - 0.15 * step, 0.9 - 0.5 * step, 0.12 - 0.13 * step];
        table += &(row.map(|value| value.to_string()).join(",") + "\n");
    }
    std::fs::write(path("couplings.csv"), table).unwrap();
    let text = format!(
        "model = 'rhn'\ncollinear = true\nk = {{ log = [0.01, 100], points = {MOMENTA} }}\n\
         axes.couplings.file = 'couplings.csv'"
    );
    let Cost { seconds, megabytes } = median(7, || scan(&text, ONE_CORE));
    let baselines = seconds / BASELINE.seconds;
    report.add(Row {
        work: "`rhn` with its 1 ↔ 2 part, 1,000 points × 200 momenta",
        measured: &format!(
            "{seconds:.2} s, {baselines:.3} of the baseline, {:.0} × the peer, {megabytes:.0} MB",
            against_peer(POINTS * MOMENTA, seconds)
        ),
        target: &format!("{MAX_BASELINES}, {MAX_MEGABYTES} MB"),
        met: baselines <= MAX_BASELINES && megabytes < MAX_MEGABYTES,
    });
}
