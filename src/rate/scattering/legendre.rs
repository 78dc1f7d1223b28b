//! The Legendre polynomials, by their recurrence.

use crate::numerics::lanes::Lanes;

/// The coefficients of (t/s)^power = ((x − 1)/2)^power in Legendre polynomials, from
/// (2l + 1) x Pₗ = (l + 1) Pₗ₊₁ + l Pₗ₋₁.
pub fn power_in_legendre(power: usize) -> Vec<f64> {
    let mut current = vec![1.0];
    for _ in 0..power {
        let mut next = vec![0.0; current.len() + 1];
        for (l, coefficient) in current.iter().enumerate() {
            let share = coefficient / (2.0 * (2 * l + 1) as f64);
            next[l + 1] += share * (l + 1) as f64;
            next[l.saturating_sub(1)] += share * l as f64;
            next[l] -= coefficient / 2.0;
        }
        current = next;
    }
    current
}

/// l/(l + 1), for Pₗ₊₁ = (1 + ratio) x Pₗ − ratio Pₗ₋₁.
#[inline(always)]
fn ratio(l: usize) -> f64 {
    l as f64 / (l as f64 + 1.0)
}

/// Turns `values[j]` = ∫ (x − x_k)ʲ into ∫ Pⱼ(x), by the recurrence of the Legendre polynomials.
#[inline(always)]
pub fn to_legendre(values: &mut [Lanes], previous: &mut [Lanes], x_k: Lanes) {
    // At step l, values[l + j] is ∫ Pₗ (x − x_k)ʲ, and previous[l + j] the same for Pₗ₋₁.
    for l in 0..values.len() {
        for j in (l + 1..values.len()).rev() {
            let mut next = values[j - 1] * x_k + values[j];
            if l > 0 {
                next = next * (1.0 + ratio(l)) - previous[j - 1] * ratio(l);
            }
            previous[j] = values[j - 1];
            values[j] = next;
        }
    }
}

/// Multiplies each `values[l]` by Pₗ(x).
#[inline(always)]
pub fn times_legendre(values: &mut [Lanes], x: Lanes) {
    let mut lower = Lanes::splat(1.0);
    let mut legendre = x;
    for (l, value) in values.iter_mut().enumerate().skip(1) {
        *value = *value * legendre;
        let higher = legendre * x * (1.0 + ratio(l)) - lower * ratio(l);
        lower = legendre;
        legendre = higher;
    }
}
