//! The LPM rate by textbook methods, with no code of the fast solver: Runge–Kutta steps for both
//! the free and the full wave, and a tanh-sinh rule between the breaks in x.

use std::f64::consts::{EULER_GAMMA, PI};

use num_complex::Complex64;

use super::PartialWave;
use crate::integrand::VertexShape;
use crate::model::{Statistics, VertexKind};

/// The grid in ln |b|, on a ray that is not that of the fast solver.
const ANGLE: f64 = 0.7;
const STEP: f64 = 1.0 / 256.0;
const MAX_LOG_RADIUS: f64 = 24.0;
const POINTS: usize = 2 * 48 * 256;

/// [ln(z/2) + γ_E + K₀(z)]/(2π), by the power series of K₀ unless K₀ is negligible.
fn dipole(z: Complex64) -> Complex64 {
    let logarithm = (z / 2.0).ln() + EULER_GAMMA;
    if z.norm() > 22.0 {
        return logarithm / (2.0 * PI);
    }
    let mut term = Complex64::ONE;
    let mut harmonic = 0.0;
    let mut sum = Complex64::ZERO;
    for n in (1..60).map(f64::from) {
        term *= z * z / (4.0 * n * n);
        harmonic += 1.0 / n;
        sum += term * (harmonic - logarithm);
    }
    sum / (2.0 * PI)
}

/// b², and b² u(b), at every half step inwards.
pub struct Waves {
    squares: Vec<Complex64>,
    potential: Vec<Complex64>,
}

impl Waves {
    pub fn new(shape: &VertexShape) -> Self {
        let radius = |point: usize| (MAX_LOG_RADIUS - STEP / 2.0 * point as f64).exp();
        let points = (0..=POINTS).map(|point| Complex64::from_polar(radius(point), ANGLE));
        let u = |b: Complex64| -> Complex64 {
            let groups = shape.groups.iter();
            groups.map(|one| one.charge_squared * dipole(one.debye_squared.sqrt() * b)).sum()
        };
        Self {
            squares: points.clone().map(|b| b * b).collect(),
            potential: points.map(|b| b * b * u(b)).collect(),
        }
    }

    /// (2/π) ∫ b db iU ψ₀ ψ, for waves that go as −ln b or 1/b. Its imaginary part is S or P, less
    /// the value at U = 0.
    pub fn induced(&self, wave: PartialWave, w: f64, strength: f64) -> Complex64 {
        let order = if wave == PartialWave::P { 1.0 } else { 0.0 };
        // The state is ψ₀, its slope in ln b, ψ, its slope, and the integral.
        let slopes = |point: usize, state: [Complex64; 5]| {
            let free = order + w * self.squares[point];
            let mut added = Complex64::I * strength * self.potential[point];
            // Further out the potential would make the steps unstable, and ψ is negligible.
            added *= (3000.0 / added.norm()).min(1.0);
            let [free_wave, free_slope, wave, slope, _] = state;
            [free_slope, free * free_wave, slope, (free - added) * wave, -added * free_wave * wave]
        };
        let moved = |state: [Complex64; 5], slopes: [Complex64; 5], step: f64| {
            std::array::from_fn(|i| state[i] - slopes[i] * step)
        };
        let mut point = 2 * (self.squares.partition_point(|one| one.norm() * w.abs() > 900.0) / 2);
        let mut state = [1.0, -30.0, 1.0, -30.0, 0.0].map(Complex64::from);
        let is_at_origin = |point: usize| self.squares[point].norm() * w.abs().max(1e4) < 1e-9;
        while point < POINTS && !is_at_origin(point) {
            let first = slopes(point, state);
            let second = slopes(point + 1, moved(state, first, STEP / 2.0));
            let third = slopes(point + 1, moved(state, second, STEP / 2.0));
            let fourth = slopes(point + 2, moved(state, third, STEP));
            let mean = std::array::from_fn(|i| {
                (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0
            });
            state = moved(state, mean, STEP);
            let rescaled = 1.0 / state[2].l1_norm();
            state[2..].iter_mut().for_each(|value| *value *= rescaled);
            point += 2;
        }
        let [_, free_slope, _, slope, integral] = state;
        let square = if wave == PartialWave::P { self.squares[point] } else { Complex64::ONE };
        2.0 / PI * integral / (free_slope * slope * square)
    }
}

#[derive(Debug, Default)]
pub struct Rate {
    pub decay: f64,
    pub induced: f64,
}

/// A and B in |M|² = A + B p².
fn amplitude(shape: &VertexShape, x: f64) -> [f64; 2] {
    let y = 1.0 - x;
    let [a, b] = [shape.a.vacuum_squared, shape.b.vacuum_squared];
    match shape.kind {
        VertexKind::FermionFermionScalar => [(x * x * shape.produced_squared + a) / x, 1.0 / x],
        VertexKind::ScalarFermionFermion => [(y * y * a + x * x * b) / (x * y), 1.0 / (x * y)],
        VertexKind::VectorFermionFermion => [
            2.0 * (a * b).sqrt() / (x * y) + 4.0 * x * y * shape.produced_squared,
            2.0 * (x * x + y * y) / (x * y),
        ],
        VertexKind::VectorScalarScalar => [(x - y).powi(2) * shape.produced_squared, 4.0],
        VertexKind::ScalarScalarScalar => [1.0, 0.0],
    }
}

/// The ends of the range of x, then 0, 1, and the roots or the minimum of W, in order.
fn breaks(shape: &VertexShape, energy: f64) -> Vec<f64> {
    let quadratic = shape.produced_squared;
    let constant = shape.a.mass_squared();
    let linear = shape.b.mass_squared() - constant - quadratic;
    let root = (linear * linear - 4.0 * quadratic * constant).max(0.0).sqrt();
    let x_range = 32.0 / energy;
    let mut breaks = vec![-x_range, 0.0, 1.0, 1.0 + x_range];
    if quadratic == 0.0 {
        breaks.push(-constant / linear);
    } else {
        breaks.extend([-root, root].map(|root| (root - linear) / (2.0 * quadratic)));
    }
    breaks.retain(|x| (-x_range..=1.0 + x_range).contains(x));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}

pub fn rate(shape: &VertexShape, energy: f64) -> Rate {
    const STEP_IN_X: f64 = 1.0 / 24.0;
    let waves = Waves::new(shape);
    let [of_a, of_b] = shape.kind.statistics();
    let signed =
        |statistics: Statistics, energy: f64| statistics.sign() * statistics.equilibrium(energy);
    let mut rate = Rate::default();
    for ends in breaks(shape, energy).windows(2) {
        for node in -70..=70 {
            let v = f64::from(node) * STEP_IN_X;
            let share = 1.0 / (1.0 + (-PI * v.sinh()).exp());
            let x = ends[0] + (ends[1] - ends[0]) * share;
            let y = 1.0 - x;
            let w = y * shape.a.mass_squared() + x * shape.b.mass_squared()
                - x * y * shape.produced_squared;
            if x * y * w == 0.0 {
                continue;
            }
            let measure = STEP_IN_X * (ends[1] - ends[0]) * PI * v.cosh() * share * (1.0 - share);
            let thermal = 1.0 + signed(of_a, energy * x) + signed(of_b, energy * y);
            let weight = measure * (x * y).signum() * thermal / (16.0 * PI * energy);
            let [flip, transverse] = amplitude(shape, x);
            if w < 0.0 {
                rate.decay += weight * (flip - transverse * w);
            }
            for (wave, factor) in [(PartialWave::S, flip), (PartialWave::P, transverse)] {
                if factor != 0.0 {
                    let strength = 2.0 * energy * (x * y).abs();
                    rate.induced += weight * factor * waves.induced(wave, w, strength).im;
                }
            }
        }
    }
    rate
}
