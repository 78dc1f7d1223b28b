//! Functions of the impact parameter b along the ray b = r e^{iπ/5}, in equal steps of t = ln r.
//!
//! On the real axis a solution oscillates for W < 0. On this ray it decays for every W.
//! Every list runs inwards, as the solver does.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::Accuracy;

pub const ANGLE: f64 = PI / 5.0;

/// The step in t. The error of a wave falls as its sixth power.
pub fn step(accuracy: Accuracy) -> f64 {
    match accuracy {
        Accuracy::Full => 0.125,
        Accuracy::Rough => 0.25,
    }
}

/// Complex numbers, with real and imaginary parts in separate arrays so that they load into lanes.
pub struct ComplexSamples {
    real: Vec<f64>,
    imaginary: Vec<f64>,
}

impl ComplexSamples {
    /// The last set of lanes may reach past the end, so zeros follow it.
    pub fn new(values: impl Iterator<Item = Complex64>) -> Self {
        let padded = values.chain([Complex64::ZERO; WIDTH]);
        let (real, imaginary) = padded.map(|value| (value.re, value.im)).unzip();
        Self { real, imaginary }
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> Complex64 {
        Complex64::new(self.real[index], self.imaginary[index])
    }

    /// The samples from `start` on, one in each lane.
    #[inline(always)]
    pub fn lanes(&self, start: usize) -> ComplexLanes {
        ComplexLanes {
            re: Lanes::load(&self.real[start..]),
            im: Lanes::load(&self.imaginary[start..]),
        }
    }
}
