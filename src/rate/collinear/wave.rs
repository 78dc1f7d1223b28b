//! Solves [−∇² + W − i λ u(b)] ψ = 0 in the s- or the p-wave, for one W and many λ at once. This is
//! the LPM equation of Arnold, Moore and Yaffe (hep-ph/0111107) in the impact parameter b.
//!
//! With z = √W b and t = ln |b|, it reads ψ″ = (Q + V) ψ, where Q = l² + z² and V = −i λ b² u.
//! The free solutions are K = K_l(z) and I = I_l(z). For ψ = K w and ρ = I/K,
//!
//! C′ = −V K² w,  w′ = −C ρ′,
//!
//! with C = 0 and w = 1 far out. At the origin ψ ∝ K − (C/w) I, so that soft scattering adds
//! −(2/π) Im(C/w) to S, and W times that to P. The free parts never appear, so nothing cancels.
//!
//! Like a leapfrog integrator, the solver alternates a "kick", which changes C at fixed w, with an
//! exact "drift" of w at fixed C. That is the trapezoid rule for the integral equation. By the
//! Euler–Maclaurin formula, the error is of sixth order in the step h if a kick uses the potential
//!
//! V + h² V²/12 + h⁴ (V³/360 − Q V²/180 + V′²/240).
//!
//! The grid is fixed in z, so that K and ρ are tabulated once.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};
use std::sync::OnceLock;

use num_complex::Complex64;

use super::bessel::{bessel_i, bessel_k};
use super::potential::Potential;
use super::ray::{ANGLE, ComplexSamples, step};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::Accuracy;

/// The range of ln |z| in the tables.
const MAX_LOG_Z: f64 = 3.0;
const MIN_LOG_Z: f64 = -64.0;
/// A smaller |W| would take the grid out of the tables. Only nodes at a root of W come near it.
const SMALLEST_W: f64 = 1e-34;

/// The solver starts where ψ² is negligible: at this Re z, or at this |V| if that comes first.
const OUTER_EXPONENT: f64 = 11.0;
const OUTER_POTENTIAL: f64 = 400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartialWave {
    S,
    P,
}

/// The tables built from the free solutions K and I, for one wave and one sign of W.
struct FreeSolution {
    /// With s = λ/W, the kick at each step is
    /// s `linear` u + s² [`quadratic` u² + `gradient` (2u + u′)²] + s³ `cubic` u³.
    linear: ComplexSamples,
    quadratic: ComplexSamples,
    gradient: ComplexSamples,
    cubic: ComplexSamples,
    /// ρ at each step.
    ratios: Vec<Complex64>,
    /// The decrease of ρ from each step to the next.
    drifts: Vec<Complex64>,
    /// The step at which Re z is [`OUTER_EXPONENT`].
    first_step: usize,
}

impl FreeSolution {
    fn of(wave: PartialWave, w: f64, accuracy: Accuracy) -> &'static Self {
        static TABLES: [OnceLock<FreeSolution>; 8] = [const { OnceLock::new() }; 8];
        // W has a small negative imaginary part, so the root of a negative one is −i √|W|.
        let angle = if w < 0.0 { ANGLE - FRAC_PI_2 } else { ANGLE };
        let number = 4 * accuracy as usize + 2 * wave as usize + usize::from(w < 0.0);
        TABLES[number].get_or_init(|| Self::new(wave as u32, angle, step(accuracy)))
    }

    fn new(order: u32, angle: f64, h: f64) -> Self {
        let log_size = |step: usize| MAX_LOG_Z - h * step as f64;
        let points: Vec<Complex64> = (0..=((MAX_LOG_Z - MIN_LOG_Z) / h) as usize)
            .map(|step| Complex64::from_polar(log_size(step).exp(), angle))
            .collect();
        let free: Vec<Complex64> = points.iter().map(|&z| bessel_k(order, z)).collect();
        let ratios: Vec<_> =
            points.iter().zip(&free).map(|(&z, k)| bessel_i(order, z) / k).collect();
        // V = s v u with v = −i z².
        let kick = |power: u32, factor: &dyn Fn(Complex64) -> Complex64| {
            ComplexSamples::new(points.iter().zip(&free).map(|(&z, k)| {
                h * k * k * (-Complex64::I * z * z).powu(power) * factor(z * z + f64::from(order))
            }))
        };
        let h2 = h * h;
        Self {
            linear: kick(1, &|_| Complex64::ONE),
            quadratic: kick(2, &|q| h2 / 12.0 - h2 * h2 * q / 180.0),
            gradient: kick(2, &|_| (h2 * h2 / 240.0).into()),
            cubic: kick(3, &|_| (h2 * h2 / 360.0).into()),
            drifts: ratios.windows(2).map(|pair| pair[0] - pair[1]).collect(),
            ratios,
            first_step: points.iter().filter(|z| z.re > OUTER_EXPONENT).count().saturating_sub(1),
        }
    }
}

/// The coefficients of s, s² and s³ in the kicks of consecutive steps.
struct Kicks {
    linear: ComplexLanes,
    quadratic: ComplexLanes,
    cubic: ComplexLanes,
}

impl Kicks {
    #[inline(always)]
    fn at(&self, lane: usize, s: Lanes) -> ComplexLanes {
        let coefficient = |all: &ComplexLanes| ComplexLanes::splat(all.lane(lane));
        ((coefficient(&self.cubic) * s + coefficient(&self.quadratic)) * s
            + coefficient(&self.linear))
            * s
    }
}

/// The equation for one W, and for strengths λ that lie within a factor of some tens.
pub struct LpmEquation<'p, const N: usize> {
    pub potential: &'p Potential,
    pub w: f64,
    pub strengths: [Lanes; N],
    /// The smallest and the largest λ.
    pub weakest: f64,
    pub strongest: f64,
    /// How many e-folds of b below the smallest scale the solver stops. The remainder goes as b⁴.
    pub depth: f64,
}

impl<const N: usize> LpmEquation<'_, N> {
    /// The part of S or P that soft scattering induces: its value minus that at U = 0.
    #[inline(always)]
    pub fn induced(&self, wave: PartialWave) -> [Lanes; N] {
        let w = self.w.abs().max(SMALLEST_W).copysign(self.w);
        let free = FreeSolution::of(wave, w, self.potential.accuracy);
        let h = step(self.potential.accuracy);
        // Step n is at ln r = origin − n h.
        let origin = MAX_LOG_Z - w.abs().ln() / 2.0;
        let outer = self.potential.log_radius_of(OUTER_POTENTIAL / self.weakest);
        let smallest_scale = (origin - MAX_LOG_Z)
            .min(self.potential.log_screening_length())
            .min(self.potential.log_radius_of(1.0 / self.strongest));
        let end =
            (((origin - smallest_scale + self.depth) / h) as usize).min(free.drifts.len() - WIDTH);
        let first = (((origin - outer) / h) as usize).max(free.first_step).min(end - WIDTH);
        let profile = self.potential.along(origin - h * first as f64);

        let mut s = self.strengths;
        s.iter_mut().for_each(|strength| *strength = *strength * (1.0 / w));
        let mut sums = [ComplexLanes::default(); N];
        let mut values = [ComplexLanes::splat(Complex64::ONE); N];
        let mut last_linear = ComplexLanes::default();
        let mut step = first;
        while step < end {
            let u = profile.lanes(step - first);
            let squared = u.value * u.value;
            let gradient = u.value + u.value + u.slope;
            let kicks = Kicks {
                linear: free.linear.lanes(step) * u.value,
                quadratic: free.quadratic.lanes(step) * squared
                    + free.gradient.lanes(step) * gradient * gradient,
                cubic: free.cubic.lanes(step) * squared * u.value,
            };
            for (lane, &drift) in free.drifts[step..step + WIDTH].iter().enumerate() {
                for set in 0..N {
                    sums[set] = sums[set] + kicks.at(lane, s[set]) * values[set];
                    values[set] = values[set] + sums[set] * ComplexLanes::splat(drift);
                }
            }
            last_linear = kicks.linear;
            step += WIDTH;
        }

        let (tail, factor) = match wave {
            PartialWave::S => (Complex64::ZERO, -FRAC_2_PI),
            PartialWave::P => (remaining_kicks(&last_linear, h), -FRAC_2_PI * w),
        };
        let mut results = [Lanes::ZERO; N];
        for set in 0..N {
            let value = values[set] + sums[set] * ComplexLanes::splat(free.ratios[step]);
            let sum = sums[set] + ComplexLanes::splat(tail) * s[set] * value;
            results[set] = (sum.im * value.re - sum.re * value.im) * factor
                / (value.re * value.re + value.im * value.im);
        }
        results
    }
}

/// The sum of the p-wave's kicks past the last ones. They go as b² ln b, that is as (A + B n) qⁿ.
#[inline(always)]
fn remaining_kicks(last: &ComplexLanes, h: f64) -> Complex64 {
    let q = (-2.0 * h).exp();
    let constant = last.lane(WIDTH - 1);
    let slope = constant - q * last.lane(WIDTH - 2);
    (constant + slope / (1.0 - q)) * (q / (1.0 - q))
}
