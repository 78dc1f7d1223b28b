//! The finite terms sⁿ (t/s)ˡ of any dimension, in the s parametrisation (App. A).
//!
//! With cos θ = 1 + 2t/s, the average of Pₗ(cos θ) over φ is Pₗ(x_k) Pₗ(x_p), where
//! x_p = (2p₂ − q₀)/q and x_k = (2k − q₀)/q. Since q₋ < k < q₊, the integral over p₂ is a sum of
//! moments about k that depend on q₊ or on q₋ alone. Unlike the paper's polylogarithms, these do
//! not cancel as q → 0.

use itertools::Itertools;

use super::{STATISTICS, inverse_measure};
use crate::integrand::{Basis, ByStatistics, FiniteTerm};
use crate::model::{Partner, ProcessClass, Statistics};
use crate::rate::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::quadrature::{Knees, Node, gauss_legendre, half_line, interval};

/// The integrand falls as exp(−α), to 3e-17 here. Each power of s moves the end further out.
const TOP: f64 = 38.0;
const TOP_PER_DEGREE: f64 = 4.0;

/// d_ϑ Γ/T for each finite term of the basis.
pub fn finite(basis: &Basis, k: f64, step: f64) -> Vec<f64> {
    let Some(highest) = basis.finite.iter().map(|term| term.power).max() else { return Vec::new() };
    let classes: Vec<ProcessClass> = basis.finite.iter().map(|term| term.class).dedup().collect();
    let legendre = legendre_integrals(basis, &classes, highest + 1, k, step);
    let of_term = |term: &FiniteTerm| {
        let position = classes.iter().position(|class| *class == term.class).expect("it is listed");
        power_in_legendre(term.power).iter().zip(&legendre[position]).map(|(a, b)| a * b).sum()
    };
    basis.finite.iter().map(of_term).collect()
}

/// The coefficients of (t/s)^power = ((x − 1)/2)^power in Legendre polynomials, from
/// (2l + 1) x Pₗ = (l + 1) Pₗ₊₁ + l Pₗ₋₁.
fn power_in_legendre(power: usize) -> Vec<f64> {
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

/// An end of the integral over p₂.
#[derive(Clone, Copy)]
struct End {
    p: f64,
    /// p − k, without the rounding of that difference.
    offset: f64,
}

/// ∫ (p − k)ʲ [½ ± n(p)] dp for each j, between k and one end.
type Moments<T> = ByStatistics<Vec<T>>;

/// The moments up to each end in turn, which must move away from k.
fn moments(
    k: f64,
    ends: impl Iterator<Item = End>,
    orders: usize,
    rule: &[Node],
) -> Vec<Moments<f64>> {
    let mut all = Vec::new();
    let mut sums = ByStatistics::both(vec![0.0; orders]);
    let mut previous = End { p: k, offset: 0.0 };
    for end in ends {
        // Of p and p − k, the smaller one holds the length of the step to full precision.
        let length = if end.p < end.offset.abs() {
            end.p - previous.p
        } else {
            end.offset - previous.offset
        };
        for node in rule {
            let back = length * node.rest / 2.0;
            // ½ + n_B = ½ coth(p/2), and ½ − n_F = ½ tanh(p/2).
            let coth = 1.0 + 2.0 / (end.p - back).exp_m1();
            let tanh = 1.0 / coth;
            let mut term = length.abs() * node.weight / 4.0;
            for (boson, fermion) in sums.boson.iter_mut().zip(&mut sums.fermion) {
                *boson += term * coth;
                *fermion += term * tanh;
                term *= end.offset - back;
            }
        }
        previous = end;
        all.push(sums.clone());
    }
    all
}

/// What depends on q₋ = b alone, for one set of lanes.
struct LowEdge {
    /// k − b.
    rest: Lanes,
    /// With bⁿ exp(−b).
    weight: Lanes,
    /// 1 − exp(−b).
    deficit: Lanes,
    moments: Moments<Lanes>,
}

impl LowEdge {
    fn new(nodes: &[Node], moments: &[Moments<f64>], degree: i32) -> Self {
        let orders = moments[0].boson.len();
        Self {
            rest: Lanes::pack(nodes, |b| b.rest),
            weight: Lanes::gather_weights(nodes, |b| b.weight * b.x.powi(degree) * (-b.x).exp())[0],
            deficit: Lanes::pack(nodes, |b| -(-b.x).exp_m1()),
            moments: ByStatistics::from_fn(|statistics| {
                (0..orders).map(|j| Lanes::pack(moments, |sums| sums[statistics][j])).collect()
            }),
        }
    }
}

/// The product rule in q₊ = k + α and q₋ = b, so that c has the energy α + b.
struct Rule {
    alphas: Vec<Node>,
    /// From k to each q₊.
    above: Vec<Moments<f64>>,
    lows: Vec<LowEdge>,
}

impl Rule {
    fn new(basis: &Basis, orders: usize, k: f64, step: f64) -> Self {
        // Higher powers of s and of cos θ peak more sharply and reach further out.
        let sharpness = basis.degree.max(orders as i32 - 2);
        let step = step / (1.0 + f64::from(sharpness - 1).max(0.0) / 6.0);
        let knee = if basis.has_soft_corners() { 1e-2 } else { 1e-6 } * k.min(1.0);
        let alphas = half_line(step, knee, TOP + TOP_PER_DEGREE * f64::from(basis.degree));
        let lows = interval(step, k, Knees { low: knee, high: 1e-2 * k.min(1.0) });

        let between_nodes = gauss_legendre(4 + orders.div_ceil(2).max(2));
        let upwards = alphas.iter().map(|alpha| End { p: k + alpha.x, offset: alpha.x });
        let above = moments(k, upwards, orders, &between_nodes);
        let downwards = lows.iter().rev().map(|b| End { p: b.x, offset: -b.rest });
        let mut below = moments(k, downwards, orders, &between_nodes);
        below.reverse();

        let edges = lows.chunks(WIDTH).zip(below.chunks(WIDTH));
        let lows = edges.map(|(nodes, moments)| LowEdge::new(nodes, moments, basis.degree));
        Self { alphas, above, lows: lows.collect() }
    }
}

/// Turns `values[j]` = ∫ (x − x_k)ʲ into ∫ Pⱼ(x), by the recurrence of the Legendre polynomials.
#[inline(always)]
fn to_legendre(values: &mut [Lanes], previous: &mut [Lanes], x_k: Lanes, ratios: &[f64]) {
    // At step l, values[l + j] is ∫ Pₗ (x − x_k)ʲ, and previous[l + j] the same for Pₗ₋₁.
    previous.fill(Lanes::ZERO);
    for (l, &ratio) in ratios.iter().enumerate() {
        for j in (l + 1..values.len()).rev() {
            let next = (values[j - 1] * x_k + values[j]) * (1.0 + ratio) - previous[j - 1] * ratio;
            previous[j] = values[j - 1];
            values[j] = next;
        }
    }
}

/// 1 − σ exp(−E), from the deficit 1 − exp(−E).
#[inline(always)]
fn depletion(deficit: Lanes, statistics: Statistics) -> Lanes {
    deficit * statistics.sign() + (1.0 - statistics.sign())
}

/// Adds `weight` Pₗ(x_k) [∫ Pₗ(x_p) (½ ± n) for b, and its mirror image for a] to each `sums[l]`.
#[inline(always)]
fn add_node(
    sums: &mut [Lanes],
    class: ProcessClass,
    weight: Lanes,
    integrals: &Moments<Lanes>,
    x_k: Lanes,
    ratios: &[f64],
) {
    let mut legendre = weight;
    let mut lower = Lanes::ZERO;
    for (l, sum) in sums.iter_mut().enumerate() {
        let first = integrals[class.a][l];
        let second = integrals[class.b][l];
        *sum += legendre * if l % 2 == 0 { second + first } else { second - first };
        let ratio = ratios.get(l).copied().unwrap_or(0.0);
        let higher = legendre * x_k * (1.0 + ratio) - lower * ratio;
        lower = legendre;
        legendre = higher;
    }
}

/// The rate of sⁿ Pₗ(cos θ), for each class and each l below `orders`.
///
/// It uses n_a(p₁) n_b(p₂) = n(q₀) [1 ± n_a(p₁) ± n_b(p₂)], and s = 4 q₊ q₋.
fn legendre_integrals(
    basis: &Basis,
    classes: &[ProcessClass],
    orders: usize,
    k: f64,
    step: f64,
) -> Vec<Vec<f64>> {
    let rule = Rule::new(basis, orders, k, step);
    let k_deficit = -(-k).exp_m1();
    // l/(l + 1), for Pₗ₊₁ = (1 + ratio) x Pₗ − ratio Pₗ₋₁.
    let ratios: Vec<f64> = (0..orders - 1).map(|l| l as f64 / (l + 1) as f64).collect();
    let mut sums = vec![Lanes::ZERO; classes.len() * orders];
    let mut integrals = ByStatistics::both(vec![Lanes::ZERO; orders]);
    let mut scratch = vec![Lanes::ZERO; orders];
    vectorized(
        #[inline(always)]
        || {
            for (alpha, above) in rule.alphas.iter().zip(&rule.above) {
                let alpha_weight =
                    alpha.weight * (4.0 * (k + alpha.x)).powi(basis.degree) * (-alpha.x).exp();
                let alpha_deficit = -(-alpha.x).exp_m1();
                for low in &rule.lows {
                    let two_over_q = Lanes::splat(2.0) / (low.rest + alpha.x);
                    let x_k = (low.rest - alpha.x) * two_over_q * 0.5;
                    let mut power = low.weight * alpha_weight;
                    for j in 0..orders {
                        integrals.boson[j] = (low.moments.boson[j] + above.boson[j]) * power;
                        integrals.fermion[j] = (low.moments.fermion[j] + above.fermion[j]) * power;
                        power = power * two_over_q;
                    }
                    for statistics in STATISTICS {
                        to_legendre(&mut integrals[statistics], &mut scratch, x_k, &ratios);
                    }
                    // 1 − exp(−E), for the energy of c and for q₀.
                    let c_deficit = low.deficit * (1.0 - alpha_deficit) + alpha_deficit;
                    let total_deficit = c_deficit * (1.0 - k_deficit) + k_deficit;
                    for (&class, sums) in classes.iter().zip(sums.chunks_exact_mut(orders)) {
                        let mut denominator = depletion(total_deficit, class.a.with(class.b));
                        if class.partner == Partner::Thermal {
                            denominator = denominator * depletion(c_deficit, class.c);
                        }
                        let weight = Lanes::splat(1.0) / denominator;
                        add_node(sums, class, weight, &integrals, x_k, &ratios);
                    }
                }
            }
        },
    );
    let sign = basis.produced.sign();
    let norm = 2.0 * (k_deficit * sign + (1.0 - sign)) / inverse_measure(k);
    sums.chunks(orders).map(|sums| sums.iter().map(|sum| norm * sum.sum()).collect()).collect()
}
