//! Modified Bessel functions of orders 0 and 1, for |z| < 60 and |arg z| < 1.
//!
//! The formulas are those of the NIST Digital Library of Mathematical Functions (DLMF).

use std::f64::consts::{EULER_GAMMA, LN_2, PI};

use num_complex::Complex64;

/// Up to this |z|, the power series of K loses no more than two digits.
const LARGEST_FOR_SERIES: f64 = 2.0;
/// K₀ is below 1e-17 from this real part of z on.
const NEGLIGIBLE_EXPONENT: f64 = 38.0;
/// The trapezoid rule for K has an error of exp(−2π · 0.3/step) or less.
const STEP: f64 = 0.07;

/// The terms (z²/4)ⁿ/(n! (n + order)!) with their n, until they are negligible.
fn terms(order: u32, z: Complex64) -> impl Iterator<Item = (f64, Complex64)> {
    let quarter = z * z / 4.0;
    let next = move |&(n, term): &(f64, Complex64)| {
        let is_small = n >= 2.0 && term.l1_norm() < 1e-18;
        (!is_small).then(|| (n + 1.0, term * quarter / ((n + 1.0) * (n + 1.0 + f64::from(order)))))
    };
    std::iter::successors(Some((0.0, Complex64::ONE)), next)
}

/// I₀ or I₁ (DLMF 10.25.2).
pub fn bessel_i(order: u32, z: Complex64) -> Complex64 {
    terms(order, z).map(|(_, term)| term).sum::<Complex64>() * (z / 2.0).powu(order)
}

/// K₀ or K₁.
pub fn bessel_k(order: u32, z: Complex64) -> Complex64 {
    if z.norm() > LARGEST_FOR_SERIES {
        return bessel_k_by_integral(order, z);
    }
    let zeroth = regular_part(z, logarithm(z.ln())) - logarithm(z.ln());
    // The Wronskian is I₀ K₁ + I₁ K₀ = 1/z (DLMF 10.28.2), and I₀ has no zero here.
    if order == 0 { zeroth } else { (z.inv() - bessel_i(1, z) * zeroth) / bessel_i(0, z) }
}

/// ∫₀^∞ ds exp(−z cosh s) cosh(order · s) (DLMF 10.32.9).
fn bessel_k_by_integral(order: u32, z: Complex64) -> Complex64 {
    let mut sum = (-z).exp() / 2.0;
    for node in 1.. {
        let cosh = (f64::from(node) * STEP).cosh();
        if z.re * (cosh - 1.0) > NEGLIGIBLE_EXPONENT {
            break;
        }
        sum += (-z * cosh).exp() * if order == 0 { 1.0 } else { cosh };
    }
    sum * STEP
}

/// ln(z/2) + γ_E, from ln z.
fn logarithm(log_z: Complex64) -> Complex64 {
    log_z + (EULER_GAMMA - LN_2)
}

/// K₀(z) + ln(z/2) + γ_E by its power series (DLMF 10.31.2), which starts at z².
fn regular_part(z: Complex64, logarithm: Complex64) -> Complex64 {
    let mut harmonic = 0.0;
    let mut sum = Complex64::ZERO;
    for (n, term) in terms(0, z).skip(1) {
        harmonic += 1.0 / n;
        sum += term * (harmonic - logarithm);
    }
    sum
}

/// D(z) = [ln(z/2) + γ_E + K₀(z)]/(2π), for any |z|: the transform of the soft collision kernel
/// 1/q² − 1/(q² + m_D²) (Aurenche, Gelis and Zaraket, hep-ph/0204146) to the impact parameter z/m_D.
pub fn dipole(log_z: Complex64, z: Complex64) -> Complex64 {
    let logarithm = logarithm(log_z);
    let sum = if z.norm_sqr() <= LARGEST_FOR_SERIES * LARGEST_FOR_SERIES {
        regular_part(z, logarithm)
    } else if z.re < NEGLIGIBLE_EXPONENT {
        logarithm + bessel_k_by_integral(0, z)
    } else {
        logarithm
    };
    sum / (2.0 * PI)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_and_the_integral_agree_where_they_meet() {
        for angle in [0.0, 0.63, -0.95] {
            let z = Complex64::from_polar(LARGEST_FOR_SERIES * 0.999, angle);
            for order in [0, 1] {
                let ratio = bessel_k(order, z) / bessel_k_by_integral(order, z);
                assert!((ratio - 1.0).norm() < 1e-12, "K{order}({z})");
            }
        }
    }

    #[test]
    fn the_wronskian_holds_far_out() {
        for size in [2.5, 8.0, 25.0] {
            let z = Complex64::from_polar(size, -0.95);
            let wronskian = bessel_i(0, z) * bessel_k(1, z) + bessel_i(1, z) * bessel_k(0, z);
            assert!((wronskian * z - 1.0).norm() < 1e-9, "{z}");
        }
    }
}
