//! The pole term (s − u)ⁿ⁺¹/(2t) in the t parametrisation (App. A.1 and A.2).
//!
//! With a = q₊ in (0, k) and b = −q₋ in (0, ∞), the transfer has q = a + b, q₀ = a − b and
//! t = −4ab. Exponentials and polylogarithms depend on a or on b alone, so a product rule needs
//! them only along its edges.

use std::f64::consts::PI;

use super::lanes::{Lanes, WIDTH, vectorized};
use super::polylogarithm::{dilogarithm_at_zero, polylogarithms};
use super::quadrature::{Node, half_line, interval};
use super::xi_squared;
use crate::integrand::{Basis, STATISTICS};
use crate::model::Statistics;

/// The integrand falls as b² exp(−b).
const TOP: f64 = 45.0;
/// The subtraction falls only as 1/b², so it is followed to this multiple of k.
const SUBTRACTION_TOP: f64 = 1e13;

/// The coefficient of a₁ ln(4k²/m²) in d_ϑ Γ/T (Sec. 4.3.1), for each statistics of c.
pub fn logarithm_weights(basis: &Basis, k: f64) -> [f64; 2] {
    if basis.degree > 0 {
        return [-1.0 / (96.0 * PI), -1.0 / (192.0 * PI)];
    }
    // ½ + n(k), for the statistics opposite to those of ϑ.
    let tanh = (k / 2.0).tanh();
    let occupation = if basis.produced == Statistics::Boson { tanh / 2.0 } else { 0.5 / tanh };
    [-occupation / (512.0 * PI * k); 2]
}

/// The naive integrand on the nodes of one product rule, weights included.
pub struct Samples {
    degree: i32,
    q_squared: Vec<Lanes>,
    /// For each statistics of c.
    values: Vec<[Lanes; 2]>,
}

/// d_ϑ Γ/T per unit a₁ with the soft limit subtracted and no logarithm added back.
pub fn subtracted(basis: &Basis, k: f64, step: f64) -> [f64; 2] {
    // What the subtraction leaves still grows as 1/q, so the rule resolves far below k and T.
    let knee = 1e-6 * k.min(1.0);
    let (a_nodes, b_nodes) = rules(basis, k, step, knee, SUBTRACTION_TOP * k.max(1e-10 * TOP));
    let (b_nodes, tail) = b_nodes.split_at(b_nodes.partition_point(|b| b.x < TOP));
    let mut naive = [Lanes::ZERO; 2];
    sample(
        basis,
        k,
        &a_nodes,
        b_nodes,
        #[inline(always)]
        |_, values| naive = [naive[0] + values[0], naive[1] + values[1]],
    );
    let (a, weights) =
        (Lanes::gather(&a_nodes, |a| a.x), Lanes::gather_weights(&a_nodes, |a| a.weight));
    // The divergent parts of Sec. 3.3, in units of the logarithm's weight.
    let soft = vectorized(
        #[inline(always)]
        || {
            let mut sum = Lanes::ZERO;
            for b in b_nodes {
                for (&a, &weight) in a.iter().zip(&weights) {
                    let inverse = Lanes::splat(1.0) / ((a + b.x) * (a + b.x));
                    let density = if basis.degree == 0 {
                        inverse * 2.0
                    } else {
                        a * inverse * inverse * (12.0 * b.x)
                    };
                    sum += density * weight * b.weight;
                }
            }
            sum.sum()
        },
    );
    // Where nothing is left to cancel against, the integral over a has a closed form.
    let over_a = |b: f64| {
        let z = k / (b + k);
        2.0 / b * if basis.degree == 0 { z } else { z * z * (3.0 - 2.0 * z) }
    };
    let soft = soft + tail.iter().map(|b| b.weight * over_a(b.x)).sum::<f64>();
    let weights = logarithm_weights(basis, k);
    [0, 1].map(|c| naive[c].sum() - weights[c] * soft)
}

fn rules(basis: &Basis, k: f64, step: f64, knee: f64, top: f64) -> (Vec<Node>, Vec<Node>) {
    // A bosonic b adds 1/(k − q₀) at the corner a = k, b = 0, which t softens at d = 5.
    let corner = if basis.degree == 0 { 1e-6 } else { 1e-3 } * k.min(1.0);
    (interval(step, k, [knee.min(corner), corner]), half_line(step, knee.min(corner), top))
}

/// Gives `take` q² and the weighted naive integrand, for each statistics of c, node by node.
fn sample(
    basis: &Basis,
    k: f64,
    a_nodes: &[Node],
    b_nodes: &[Node],
    mut take: impl FnMut(Lanes, [Lanes; 2]),
) {
    let (degree, classes) = (basis.degree, STATISTICS.map(|c| basis.pole_class(c)));
    let (exchanged, second) = (classes[0].exchanged().sign(), classes[0].b.sign());
    let (a, weights) =
        (Lanes::gather(a_nodes, |a| a.x), Lanes::gather_weights(a_nodes, |a| a.weight));
    let (rest, a_growth) =
        (Lanes::gather(a_nodes, |a| a.rest), Lanes::gather(a_nodes, |a| a.x.exp_m1()));
    let rest_growth = Lanes::gather(a_nodes, |a| a.rest.exp_m1());
    let a_logs: Vec<_> = a_nodes.iter().map(|a| polylogarithms(a.x)).collect();
    let a_logs = classes
        .map(|class| [0, 1, 2].map(|n| Lanes::gather(&a_logs, |logs| logs[class.a as usize][n])));
    let offsets = classes.map(|class| dilogarithm_at_zero(class.c) - dilogarithm_at_zero(class.a));
    let norm =
        2.0 * (k.exp_m1() + (1.0 - basis.produced.sign())) / (4.0 * k * k * (4.0 * PI).powi(3));
    vectorized(
        #[inline(always)]
        || {
            for b in b_nodes {
                let (b_growth, b_logs) = (b.x.exp_m1(), polylogarithms(b.x));
                for i in 0..a.len() {
                    // 1 + n(q₀) + n(k − q₀) = n(q₀) n(k − q₀)/n(k), which has no cancellation.
                    let transfer = a_growth[i] - exchanged * b_growth + (1.0 - exchanged);
                    let recoil = rest_growth[i] * (1.0 + b_growth) + (b_growth + (1.0 - second));
                    let (q, x) = (a[i] + b.x, rest[i] + (k + b.x));
                    let shared = Lanes::splat(1.0) / (transfer * recoil * (q * q));
                    let inverse = shared * (transfer * recoil);
                    let weight = weights[i] * (norm * b.weight * (1.0 + b_growth)) * shared;
                    let mut values = [Lanes::ZERO; 2];
                    for (c, value) in values.iter_mut().enumerate() {
                        let l1 = Lanes::splat(b_logs[c][0]) - a_logs[c][0][i];
                        let l2 = Lanes::splat(b_logs[c][1] + offsets[c]) - a_logs[c][1][i];
                        let l3 = Lanes::splat(b_logs[c][2]) - a_logs[c][2][i];
                        // The integral over p₁ and φ, with x = 2k − q₀.
                        let moments = if degree == 0 {
                            x * (l2 + q * l1 * 0.5)
                        } else {
                            let spread = (x * x * 3.0 - q * q) * (l3 * 2.0 + q * l2);
                            (spread * inverse * 2.0 + x * x * l1) * a[i] * (2.0 * b.x)
                        };
                        *value = weight * moments * -STATISTICS[c].sign();
                    }

                    take(q * q, values);
                }
            }
        },
    );
}

impl Samples {
    /// Samples that resolve screening masses down to `lightest`.
    pub fn new(basis: &Basis, k: f64, step: f64, lightest: f64) -> Self {
        let (a_nodes, b_nodes) = rules(basis, k, step, 0.02 * lightest, TOP);
        let size = a_nodes.len().div_ceil(WIDTH) * b_nodes.len();
        let mut samples = Self {
            degree: basis.degree,
            q_squared: Vec::with_capacity(size),
            values: Vec::with_capacity(size),
        };
        sample(
            basis,
            k,
            &a_nodes,
            &b_nodes,
            #[inline(always)]
            |q_squared, values| {
                samples.q_squared.push(q_squared);
                samples.values.push(values);
            },
        );
        samples
    }

    /// d_ϑ Γ/T per unit a₁ in the tuned scheme (Sec. 4.3.3), for four masses, which share one division.
    pub fn screened(&self, masses_squared: [f64; 4]) -> [[f64; 2]; 4] {
        let screenings = masses_squared.map(|mass_squared| xi_squared(self.degree) * mass_squared);
        vectorized(
            #[inline(always)]
            || {
                let mut sums = [[Lanes::ZERO; 2]; 4];
                for (&q_squared, values) in self.q_squared.iter().zip(&self.values) {
                    let (d0, d1) = (q_squared + screenings[0], q_squared + screenings[1]);
                    let (d2, d3) = (q_squared + screenings[2], q_squared + screenings[3]);
                    let (low, high) = (d0 * d1, d2 * d3);
                    let quotient = q_squared / (low * high);
                    let (over_low, over_high) = (quotient * high, quotient * low);
                    let fractions = [over_low * d1, over_low * d0, over_high * d3, over_high * d2];
                    for (sums, f) in sums.iter_mut().zip(fractions) {
                        let factor = if self.degree == 0 { f } else { f * f };
                        sums[0] += values[0] * factor;
                        sums[1] += values[1] * factor;
                    }
                }
                sums.map(|sums| sums.map(Lanes::sum))
            },
        )
    }
}
