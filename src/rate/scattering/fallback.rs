//! The fallback of App. A.3: numerical cubature over q₊, q₋, p and φ.
//!
//! It evaluates distribution functions and Mandelstam variables at every node, and uses no closed
//! form and no table. Poles are integrated in the t parametrisation and screened as in the tuned
//! scheme; everything else in the s parametrisation. The rule is refined until two levels agree.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::quadrature::{half_line, interval};
use super::xi_squared;
use crate::integrand::{Basis, Coefficients, STATISTICS};
use crate::model::{Partner, Statistics};

pub const DEFAULT_TOLERANCE: f64 = 1e-6;
pub const TOLERANCES: RangeInclusive<f64> = 1e-10..=0.1;

const LEVELS: usize = 9;
/// No level is trusted to gain more than this, in case two of them agree by chance.
const GAIN: f64 = 100.0;
/// The rounding and truncation of a sum, relative to its terms.
const FLOOR: f64 = 5e-12;
/// Masses are grouped by factors of 100, each with a rule that resolves its lightest.
const MASS_GROUPS: usize = 7;

fn step(level: usize) -> f64 {
    1.0 / (1.0 + 0.7 * level as f64)
}

/// A rate and a bound on its error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    /// Whether the error is within the tolerance.
    pub converged: bool,
}

impl Estimate {
    /// The value, or NaN if it missed the tolerance.
    pub fn accepted(self) -> f64 {
        if self.converged { self.value } else { f64::NAN }
    }
}

/// q², and the sum over p and φ for each statistics of c, at each node in q₊ and q₋.
type PoleNodes = Vec<(f64, [f64; 2])>;

/// The cubature at one momentum. Its sums hold no coupling, so they serve a whole scan.
pub struct Cubature<'b> {
    basis: &'b Basis,
    k: f64,
    finite: [OnceLock<Vec<f64>>; LEVELS],
    poles: [[OnceLock<PoleNodes>; MASS_GROUPS]; LEVELS],
}

/// The distribution of a particle whose energy has `growth` = exp(E) − 1.
fn distribution(statistics: Statistics, growth: f64) -> f64 {
    1.0 / (growth + (1.0 - statistics.sign()))
}

/// cos φ at the midpoints of (0, π), enough of them to average any power up to `degree`.
fn azimuths(degree: usize) -> Vec<f64> {
    let count = degree / 2 + 1;
    (0..count).map(|i| (PI * (i as f64 + 0.5) / count as f64).cos()).collect()
}

impl<'b> Cubature<'b> {
    pub fn new(basis: &'b Basis, k: f64) -> Self {
        Self { basis, k, finite: Default::default(), poles: Default::default() }
    }

    /// Γ/T to the relative `tolerance`. The coefficients must be free of any [`super::Defect`].
    pub fn rate(&self, coefficients: &Coefficients, tolerance: f64) -> Estimate {
        let (mut parts, mut last_change) = (self.parts(coefficients, 0), f64::INFINITY);
        let mut estimate = Estimate { value: f64::NAN, error: f64::INFINITY, converged: false };
        for level in 1..LEVELS {
            let finer = self.parts(coefficients, level);
            let change: f64 = finer.iter().zip(&parts).map(|(new, old)| (new - old).abs()).sum();
            let floor = FLOOR * finer.iter().map(|part| part.abs()).sum::<f64>();
            let (value, error) =
                (finer.iter().sum::<f64>(), change.max(last_change / GAIN) + floor);
            estimate = Estimate { value, error, converged: error <= tolerance * value.abs() };
            if estimate.converged || error <= 1.1 * floor {
                break;
            }
            (parts, last_change) = (finer, change);
        }
        estimate
    }

    /// The rate of each term by itself, so that their errors cannot cancel.
    fn parts(&self, coefficients: &Coefficients, level: usize) -> Vec<f64> {
        let finite = self.finite[level].get_or_init(|| self.finite_terms(level));
        let mut parts: Vec<f64> =
            finite.iter().zip(&coefficients.finite).map(|(a, b)| a * b).collect();
        for pole in coefficients.poles.iter().filter(|pole| pole.is_active()) {
            let group = ((-pole.mass_squared.log10() + 2.0) / 4.0)
                .clamp(0.0, (MASS_GROUPS - 1) as f64) as usize;
            let lightest = 0.1 * 0.01f64.powi(group as i32);
            let nodes = self.poles[level][group].get_or_init(|| self.pole_nodes(level, lightest));
            let (screening, mut sums) =
                (xi_squared(self.basis.degree) * pole.mass_squared, [0.0; 2]);
            for (q_squared, values) in nodes {
                let f = q_squared / (q_squared + screening);
                let factor = if self.basis.degree == 0 { f } else { f * f };
                sums = [sums[0] + factor * values[0], sums[1] + factor * values[1]];
            }
            parts.extend([sums[0] * pole.a1[0], sums[1] * pole.a1[1]]);
        }
        parts
    }

    /// 1/(4k) of Sec. 3.2, the measure of App. A, the Jacobian to q±, and 1/f_eq(k).
    fn norm(&self) -> f64 {
        let k = self.k;
        2.0 / (4.0 * k * k * (4.0 * PI).powi(3) * distribution(self.basis.produced, k.exp_m1()))
    }

    fn top(&self) -> f64 {
        46.0 + 4.0 * f64::from(self.basis.degree)
    }

    /// The knee of the rules. Bose factors make corners whose error goes with it, so it falls from
    /// level to level, and more slowly where powers of s or t soften them.
    fn knee(&self, level: usize) -> f64 {
        let fall: f64 = if self.basis.degree == 0 { 0.1 } else { 0.3 };
        0.1 * self.k.min(1.0) * fall.powi(level as i32)
    }

    fn finite_terms(&self, level: usize) -> Vec<f64> {
        let (k, terms, step, knee) = (self.k, &self.basis.finite, step(level), self.knee(level));
        let highest = terms.iter().map(|term| term.power).max().unwrap_or(0);
        let cosines = azimuths(highest);
        // p₂ = q₋ + zq. The rule is symmetric, so p₁ = q₀ − p₂ is the mirrored node.
        let fractions = interval(step, 1.0, [knee / k.max(1.0); 2]);
        let (mut sums, mut powers) = (vec![0.0; terms.len()], vec![0.0; highest + 1]);
        // For each statistics of a and of b, the sum over p₂ and φ of each power of t/s.
        let (mut inner, mut occupations) = (vec![[[0.0; 2]; 2]; highest + 1], Vec::new());
        for low in interval(step, k, [knee, 0.03 * k.min(1.0)]) {
            for excess in half_line(step, knee, self.top()) {
                let q = excess.x + low.rest;
                let (x_k, sine_k) =
                    ((low.rest - excess.x) / q, 2.0 * (low.rest * excess.x).sqrt() / q);
                occupations.clear();
                occupations.extend(fractions.iter().map(|z| {
                    let growth = (low.x + q * z.x).exp_m1();
                    STATISTICS.map(|statistics| distribution(statistics, growth))
                }));
                inner.fill([[0.0; 2]; 2]);
                for ((z, second), first) in
                    fractions.iter().zip(&occupations).zip(occupations.iter().rev())
                {
                    let (x_p, sine_p) = (z.x - z.rest, 2.0 * (z.x * z.rest).sqrt());
                    powers.fill(0.0);
                    for cosine in &cosines {
                        let t_over_s = (x_k * x_p - 1.0 + cosine * sine_k * sine_p) / 2.0;
                        powers.iter_mut().fold(z.weight, |power, sum| {
                            *sum += power;
                            power * t_over_s
                        });
                    }
                    for (inner, power) in inner.iter_mut().zip(&powers) {
                        *inner = [0, 1]
                            .map(|a| [0, 1].map(|b| inner[a][b] + power * first[a] * second[b]));
                    }
                }
                let s = 4.0 * low.x * (k + excess.x);
                let weight = low.weight * excess.weight * q * s.powi(self.basis.degree)
                    / cosines.len() as f64;
                let c_growth = (excess.x + low.x).exp_m1();
                for (sum, term) in sums.iter_mut().zip(terms) {
                    let class = term.class;
                    let partner = match class.partner {
                        Partner::Thermal => 1.0 + class.c.sign() * distribution(class.c, c_growth),
                        Partner::Dilute => 1.0,
                    };
                    *sum +=
                        weight * partner * inner[term.power][class.a as usize][class.b as usize];
                }
            }
        }
        sums.iter().map(|sum| sum * self.norm()).collect()
    }

    fn pole_nodes(&self, level: usize, lightest: f64) -> PoleNodes {
        let (k, degree, step, corner) = (self.k, self.basis.degree, step(level), self.knee(level));
        let classes = STATISTICS.map(|c| self.basis.pole_class(c));
        let (knee, cosines) = (corner * lightest, azimuths(degree as usize + 1));
        let norm = self.norm() / cosines.len() as f64;
        // p₁ = q₊ + y, and c has the energy y − q₋.
        let ys = half_line(step, corner, self.top());
        let along = |offset: f64, value: &dyn Fn(usize, f64) -> f64| -> Vec<[f64; 2]> {
            ys.iter()
                .map(|y| (offset + y.x).exp_m1())
                .map(|growth| [value(0, growth), value(1, growth)])
                .collect()
        };
        let pluses = interval(step, k, [knee, corner]);
        let incoming: Vec<_> = pluses
            .iter()
            .map(|plus| along(plus.x, &|c, g| distribution(classes[c].a, g)))
            .collect();
        let mut nodes = Vec::new();
        for minus in half_line(step, knee, self.top()) {
            let outgoing =
                along(minus.x, &|c, g| 1.0 + classes[c].c.sign() * distribution(classes[c].c, g));
            for (plus, incoming) in pluses.iter().zip(&incoming) {
                let (q, t) = (plus.x + minus.x, -4.0 * plus.x * minus.x);
                let (x_k, root_k) =
                    (k + plus.rest + minus.x, 2.0 * (plus.rest * (k + minus.x)).sqrt());
                let (scale, mut sums) = (-t / (2.0 * q * q), [0.0; 2]);
                for ((y, incoming), outgoing) in ys.iter().zip(incoming).zip(&outgoing) {
                    let (x_p, root_p) = (2.0 * y.x + q, 2.0 * (y.x * (y.x + q)).sqrt());
                    let difference = |cosine: &f64| {
                        // s − u = 2s + t, with s of App. A and its t cancelled by hand.
                        let s_minus_u = 2.0 * scale * (x_k * x_p - cosine * root_k * root_p);
                        if degree == 0 { s_minus_u } else { s_minus_u * s_minus_u }
                    };
                    let weight = y.weight * cosines.iter().map(difference).sum::<f64>();
                    sums = [0, 1].map(|c| sums[c] + weight * incoming[c] * outgoing[c]);
                }
                let second = distribution(classes[0].b, (plus.rest + minus.x).exp_m1());
                let weight = norm * plus.weight * minus.weight * second / (2.0 * t);
                nodes.push((q * q, sums.map(|sum| sum * weight)));
            }
        }
        nodes
    }
}
