//! The amplitude of one process, which a row keeps from one temperature to the next.

use std::f64::consts::PI;
use std::sync::Arc;

use super::born;
use super::broken::{has_digits, is_gauge_invariant};
use super::grid::Grid;
use super::integral::rough_size;
use super::model::Tree;
use super::occupation::Legs;
use super::shape::ProcessShape;
use crate::amplitude::numeric::Momenta;
use crate::rate::{Accuracy, Failure, PlasmaState};

/// Few collisions have a larger √s/T.
const HIGHEST_ENERGY: f64 = 12.0;

/// The amplitude of a process, with the couplings that only scale it at 1.
pub enum KeptAmplitude {
    /// |M|² in GeV².
    ThreeLegs(f64),
    FourLegs(Box<Grid>),
}

pub struct Kept {
    pub amplitude: KeptAmplitude,
    /// What it was computed for.
    shapes: Arc<Vec<ProcessShape>>,
    inputs: Vec<f64>,
    /// The last s at which it was found to be sound.
    checked_at: Option<f64>,
}

/// The amplitude of a process at the parameters and the screening of a state.
pub fn prepared<'k>(
    tree: &Tree,
    kept: &'k mut Option<Kept>,
    state: &PlasmaState,
    number: usize,
    accuracy: Accuracy,
) -> Result<&'k mut Kept, Failure> {
    let compiled = tree.compiled();
    let process = &compiled.processes.processes[number];
    let inputs = compiled.inputs(process.diagrams, &state.parameters);
    let shape = &state.tree.shapes[number];
    let is_current = |known: &Kept| {
        let has_shape =
            Arc::ptr_eq(&known.shapes, &state.tree.shapes) || known.shapes[number] == *shape;
        has_shape && inputs.clone().eq(known.inputs.iter().copied())
    };
    if !kept.as_ref().is_some_and(is_current) {
        let point = compiled.unit_point(process.diagrams, &state.tree.values);
        let amplitude = match compiled.processes.has_three_legs(process) {
            true => tree.squared_of_three(&point, process).map(KeptAmplitude::ThreeLegs),
            false => tree.amplitude(&point, process, shape).map(|amplitude| {
                KeptAmplitude::FourLegs(Box::new(Grid::new(amplitude, shape, accuracy)))
            }),
        };
        let amplitude = amplitude.ok_or(Failure::Singular)?;
        *kept = Some(Kept {
            amplitude,
            shapes: Arc::default(),
            inputs: inputs.collect(),
            checked_at: None,
        });
    }
    let kept = kept.as_mut().expect("it has been made");
    if !Arc::ptr_eq(&kept.shapes, &state.tree.shapes) {
        kept.shapes = Arc::clone(&state.tree.shapes);
    }
    if let KeptAmplitude::FourLegs(grid) = &mut kept.amplitude {
        grid.set_factors(&tree.pole_factors(state, number).ok_or(Failure::NotConverged)?);
    }
    Ok(kept)
}

impl Kept {
    /// That of the integral that gives its rate.
    pub fn rough_size(&mut self, legs: &Legs, accuracy: Accuracy) -> f64 {
        match &mut self.amplitude {
            KeptAmplitude::ThreeLegs(squared) => *squared * born::integral_over_energy(legs),
            KeptAmplitude::FourLegs(grid) => rough_size(grid, legs, accuracy) / (2.0 * PI),
        }
    }

    /// Refuses a scattering that depends on the gauge, or has lost its digits at the energies of a state.
    pub fn check(&mut self, state: &PlasmaState, process: usize) -> Result<(), Failure> {
        let KeptAmplitude::FourLegs(grid) = &self.amplitude else { return Ok(()) };
        let Grid { amplitude, shape, .. } = &**grid;
        let [low, high] = shape.range();
        let lowest = if high.is_finite() { 0.55 * low + 0.45 * high } else { 1.7 * low };
        let thermal = (HIGHEST_ENERGY * state.temperature).powi(2);
        // In steps of ten, so that a check serves several temperatures.
        let s = if high.is_finite() || thermal < lowest {
            lowest
        } else {
            1.07 * 10f64.powf(thermal.log10().ceil())
        };
        if self.checked_at.replace(s) == Some(s) {
            return Ok(());
        }
        let momenta = Momenta::at_generic_angles(s, amplitude.masses);
        let near_masses = Momenta::at_generic_angles(
            s.min(lowest.max(1.7 * shape.heaviest.powi(2))),
            amplitude.masses,
        );
        let failure = match () {
            () if !has_digits(amplitude, &momenta) => {
                Failure::LostDigits { process, temperature: state.temperature }
            }
            () if !is_gauge_invariant(
                amplitude,
                if near_masses.s > 0.0 { &near_masses } else { &momenta },
            ) =>
            {
                Failure::GaugeDependent { process }
            }
            () => return Ok(()),
        };
        self.checked_at = None;
        Err(failure)
    }
}
