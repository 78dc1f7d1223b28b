//! Widths and squared amplitudes with masses, at one point.

use pyo3::prelude::*;

use super::model::PythonSource;
use super::threads::in_pool;
use super::{Messages, messages};
use crate::api::vacuum::{self, Decays, Invariants};

/// The names of some parameters, with their values.
type Assignments = Vec<(String, f64)>;

/// It arrives as a dict.
#[derive(IntoPyObject)]
pub struct PythonDecays {
    particle: String,
    mass: f64,
    width: f64,
    lifetime: f64,
    channels: Vec<(String, f64)>,
    skipped: Vec<String>,
}

impl From<Decays> for PythonDecays {
    fn from(decays: Decays) -> Self {
        let (width, lifetime) = (decays.width(), decays.lifetime());
        let Decays { particle, mass, channels, skipped } = decays;
        Self { particle, mass, width, lifetime, channels, skipped }
    }
}

#[pyfunction]
pub fn widths(
    py: Python<'_>,
    source: PythonSource,
    particles: Vec<String>,
    set: Assignments,
    phase: Option<&str>,
) -> PyResult<(Vec<PythonDecays>, Messages)> {
    let all = in_pool(py, |_| vacuum::widths(&source.in_phase(phase)?, &particles, &set))?;
    Ok((all.value.into_iter().map(PythonDecays::from).collect(), messages(all.remarks)))
}

#[pyfunction]
pub fn process_at(
    py: Python<'_>,
    source: PythonSource,
    written: &str,
    at: [f64; 2],
    set: Assignments,
    phase: Option<&str>,
) -> PyResult<(f64, Messages)> {
    let [s, t] = at;
    let at = Invariants { s, t };
    let found = in_pool(py, |_| vacuum::process_at(&source.in_phase(phase)?, written, at, &set))?;
    Ok((found.value.squared, messages(found.remarks)))
}
