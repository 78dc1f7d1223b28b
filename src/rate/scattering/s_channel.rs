//! The finite terms sⁿ (t/s)ˡ of any dimension, in the s parametrisation (App. A).
//!
//! With cos θ = 1 + 2t/s, the average of Pₗ(cos θ) over φ is Pₗ(x_k) Pₗ(x_p), where
//! x_p = (2p₂ − q₀)/q and x_k = (2k − q₀)/q. Since q₋ < k < q₊, the integral over p₂ is a sum of
//! moments about k that depend on q₊ or on q₋ alone. Unlike the paper's polylogarithms, these do
//! not cancel as q → 0.

use std::f64::consts::PI;

use gauss_quad::GaussLegendre;

use super::lanes::{Lanes, vectorized};
use super::quadrature::{Node, half_line, interval};
use crate::integrand::Basis;
use crate::model::{Partner, ProcessClass};

/// ∫ (p − k)ʲ [½ + n(p)] dp between k and each node: `[node][statistics * orders + j]`.
fn moments(
    k: f64,
    ends: impl Iterator<Item = (f64, f64)>,
    orders: usize,
    rule: &GaussLegendre,
) -> Vec<Vec<f64>> {
    let (mut sums, mut previous) = (vec![0.0; 2 * orders], (k, 0.0));
    let extend = |(p, offset): (f64, f64)| {
        // Of p and p − k, the smaller one holds the length of the step to full precision.
        let length = if p < offset.abs() { p - previous.0 } else { offset - previous.1 };
        for &(x, weight) in rule.as_node_weight_pairs() {
            let back = length * (1.0 - x) / 2.0;
            let growth = (p - back).exp_m1();
            let (coth, mut term) = (1.0 + 2.0 / growth, length.abs() * weight / 4.0);
            let tanh = 1.0 / coth;
            for j in 0..orders {
                sums[j] += term * coth;
                sums[orders + j] += term * tanh;
                term *= offset - back;
            }
        }
        previous = (p, offset);
        sums.clone()
    };
    ends.map(extend).collect()
}

/// Turns `values[j]` = ∫ (x − x_k)ʲ into ∫ Pⱼ(x), by the recurrence of the Legendre polynomials.
#[inline(always)]
fn to_legendre(values: &mut [Lanes], previous: &mut [Lanes], x_k: Lanes, ratios: &[f64]) {
    // At step l, values[l + j] is ∫ Pₗ (x − x_k)ʲ, and previous[l + j] the same for Pₗ₋₁.
    previous.fill(Lanes::ZERO);
    for (l, &ratio) in ratios.iter().enumerate() {
        for j in (l + 1..values.len()).rev() {
            let next = (values[j - 1] * x_k + values[j]) * (1.0 + ratio) - previous[j - 1] * ratio;
            (previous[j], values[j]) = (values[j - 1], next);
        }
    }
}

/// d_ϑ Γ/T for each finite term of the basis.
pub fn finite(basis: &Basis, k: f64, step: f64) -> Vec<f64> {
    let Some(highest) = basis.finite.iter().map(|term| term.power).max() else { return Vec::new() };
    let mut classes: Vec<ProcessClass> = basis.finite.iter().map(|term| term.class).collect();
    classes.dedup();
    let legendre = legendre_integrals(basis, &classes, highest + 1, k, step);
    let of_term = |term: &crate::integrand::FiniteTerm| {
        let position = classes.iter().position(|class| *class == term.class).expect("it is listed");
        power_in_legendre(term.power).iter().zip(&legendre[position]).map(|(a, b)| a * b).sum()
    };
    basis.finite.iter().map(of_term).collect()
}

/// The coefficients of (t/s)^power = ((x − 1)/2)^power in Legendre polynomials.
fn power_in_legendre(power: usize) -> Vec<f64> {
    (0..power).fold(vec![1.0], |current, _| {
        let mut next = vec![0.0; current.len() + 1];
        for (l, coefficient) in current.iter().enumerate() {
            let share = coefficient / (2.0 * (2 * l + 1) as f64);
            next[l + 1] += share * (l + 1) as f64;
            next[l.saturating_sub(1)] += share * l as f64;
            next[l] -= coefficient / 2.0;
        }
        next
    })
}

/// The rate of sⁿ Pₗ(cos θ), for each class and each l below `orders`.
fn legendre_integrals(
    basis: &Basis,
    classes: &[ProcessClass],
    orders: usize,
    k: f64,
    step: f64,
) -> Vec<Vec<f64>> {
    // Higher powers of s and of cos θ peak more sharply and reach further out.
    let degree = basis.degree;
    let step = step / (1.0 + f64::from(degree.max(orders as i32 - 2) - 1).max(0.0) / 6.0);
    let knee = if degree == 0 { 1e-6 } else { 1e-2 } * k.min(1.0);
    // q₊ = k + α and q₋ = b, so c has the energy α + b.
    let alphas = half_line(step, knee, 38.0 + 4.0 * f64::from(degree));
    let lows: Vec<Node> = interval(step, k, [knee, 1e-2 * k.min(1.0)]);
    let rule =
        GaussLegendre::new((4 + orders.div_ceil(2).max(2)).try_into().expect("it is positive"));
    let above = moments(k, alphas.iter().map(|alpha| (k + alpha.x, alpha.x)), orders, &rule);
    let mut below = moments(k, lows.iter().rev().map(|b| (b.x, -b.rest)), orders, &rule);
    below.reverse();
    let below: Vec<Vec<Lanes>> =
        (0..2 * orders).map(|j| Lanes::gather(&below, |sums| sums[j])).collect();
    let (b, rest) = (Lanes::gather(&lows, |b| b.x), Lanes::gather(&lows, |b| b.rest));
    let weights = Lanes::gather_weights(&lows, |b| b.weight * b.x.powi(degree) * (-b.x).exp());
    let (b_deficit, k_deficit) = (Lanes::gather(&lows, |b| -(-b.x).exp_m1()), -(-k).exp_m1());
    let ratios: Vec<f64> = (0..orders - 1).map(|l| l as f64 / (l + 1) as f64).collect();

    let mut sums = vec![Lanes::ZERO; classes.len() * orders];
    let (mut integrals, mut scratch) = (vec![Lanes::ZERO; 2 * orders], vec![Lanes::ZERO; orders]);
    vectorized(
        #[inline(always)]
        || {
            for (alpha, above) in alphas.iter().zip(&above) {
                let alpha_weight =
                    alpha.weight * (4.0 * (k + alpha.x)).powi(degree) * (-alpha.x).exp();
                let alpha_deficit = -(-alpha.x).exp_m1();
                for i in 0..b.len() {
                    let scale = Lanes::splat(2.0) / (rest[i] + alpha.x);
                    let x_k = (rest[i] - alpha.x) * scale * 0.5;
                    let mut power = weights[i] * alpha_weight;
                    for j in 0..orders {
                        integrals[j] = (below[j][i] + above[j]) * power;
                        integrals[orders + j] = (below[orders + j][i] + above[orders + j]) * power;
                        power = power * scale;
                    }
                    to_legendre(&mut integrals[..orders], &mut scratch, x_k, &ratios);
                    to_legendre(&mut integrals[orders..], &mut scratch, x_k, &ratios);
                    // 1 − exp(−E), for the energy of c and for q₀.
                    let c_deficit = b_deficit[i] * (1.0 - alpha_deficit) + alpha_deficit;
                    let total_deficit = c_deficit * (1.0 - k_deficit) + k_deficit;
                    for (class, sums) in classes.iter().zip(sums.chunks_exact_mut(orders)) {
                        let inverse = |deficit: Lanes, sign: f64| deficit * sign + (1.0 - sign);
                        let mut denominator = inverse(total_deficit, class.a.with(class.b).sign());
                        if class.partner == Partner::Thermal {
                            denominator = denominator * inverse(c_deficit, class.c.sign());
                        }
                        let (mut legendre, mut lower) =
                            (Lanes::splat(1.0) / denominator, Lanes::ZERO);
                        for (l, sum) in sums.iter_mut().enumerate() {
                            let first = integrals[class.a as usize * orders + l];
                            let second = integrals[class.b as usize * orders + l];
                            *sum +=
                                legendre * if l % 2 == 0 { second + first } else { second - first };
                            let ratio = ratios.get(l).copied().unwrap_or(0.0);
                            (legendre, lower) =
                                (legendre * x_k * (1.0 + ratio) - lower * ratio, legendre);
                        }
                    }
                }
            }
        },
    );
    let sign = basis.produced.sign();
    let norm = 2.0 * (k_deficit * sign + (1.0 - sign)) / (4.0 * k * k * (4.0 * PI).powi(3));
    sums.chunks(orders).map(|sums| sums.iter().map(|sum| norm * sum.sum()).collect()).collect()
}
