//! The SciPy baseline: its time is the unit of the speed targets, and its rates check ours.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::{program, report};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scipy_baseline.py");

/// Measured once, when a group first needs it.
pub static BASELINE: LazyLock<Baseline> = LazyLock::new(measure);

#[derive(Deserialize)]
pub struct Baseline {
    pub seconds: f64,
    pub momenta: Vec<f64>,
    pub points: Vec<Point>,
}

/// Γ/T of the Standard Model's graviton at each momentum, for κ = 1.
#[derive(Deserialize)]
pub struct Point {
    pub couplings: BTreeMap<String, f64>,
    pub strict: Vec<f64>,
    pub subtracted: Vec<f64>,
    pub tuned: Vec<f64>,
}

fn measure() -> Baseline {
    let printed = program::run(&[&program::python(), SCRIPT]).printed;
    let baseline: Baseline = serde_json::from_str(&printed).expect("finite rates, as JSON");
    report::note("SciPy baseline, 1,800 rates", &format!("{:.1} s", baseline.seconds));
    baseline
}
