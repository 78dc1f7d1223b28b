//! The broken phase of a Lagrangian, and runs that go through its crossover.

mod both_phases;
mod feeble_mixing;
mod refusals;
mod spectrum;

use serde_json::Value;

use crate::support::{Folder, number};

/// The defaults of `sm` below its crossover, in GeV.
const V: f64 = 246.22;
const MW: f64 = 80.369;
const MZ: f64 = 91.188;
const MH: f64 = 125.20;
const ME: f64 = 0.51099895e-3;

/// A folder with `model.toml`, which extends `sm`.
fn extension(text: &str) -> Folder {
    Folder::with("model.toml", &format!("extends = 'sm'\n{text}"))
}

fn decays(folder: &Folder, particle: &str, options: &str) -> Value {
    folder.json(&format!("widths model.toml {particle} --phase broken {options}"))[particle].clone()
}

fn mass(folder: &Folder, particle: &str, options: &str) -> f64 {
    number(&decays(folder, particle, options)["mass"])
}

/// The parameters of `sm` that give these masses.
fn with_masses(v: f64, [w, z, h, t]: [f64; 4]) -> String {
    let g1 = 2.0 * (z * z - w * w).sqrt() / v;
    let [g2, lam, ht] = [2.0 * w / v, h * h / (2.0 * v * v), 2f64.sqrt() * t / v];
    format!("--set sm_v={v},g1={g1},g2={g2},lam={lam},ht={ht}")
}
