//! The fallback of App. A.3: numerical cubature over q₊, q₋, p and φ.
//!
//! It evaluates distribution functions and Mandelstam variables at every node, and uses no closed
//! form and no table. Poles are integrated in the t parametrisation and screened as in the tuned
//! scheme; everything else in the s parametrisation. The rule is refined until two levels agree.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::{STATISTICS, xi_squared};
use crate::integrand::{Basis, ByStatistics, Coefficients, Exchange, Pole};
use crate::model::{Partner, Statistics};
use crate::rate::quadrature::{Knees, Node, half_line, interval};

const LEVELS: usize = 9;
/// No level is trusted to gain more than this, in case two of them agree by chance.
const GAIN: f64 = 100.0;
/// The rounding and truncation of a sum, relative to its terms.
const FLOOR: f64 = 5e-12;
/// Masses are grouped by factors of 100, each with a rule that resolves its lightest.
const MASS_GROUPS: usize = 7;
/// Energies are followed until exp(−E) is 1e-20, far below the floor, and further for each power
/// of s.
const TOP: f64 = 46.0;
const TOP_PER_DEGREE: f64 = 4.0;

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

/// A node in q₊ and q₋, with its weighted sum over p and φ for each statistics of c.
struct PoleNode {
    q_squared: f64,
    sums: ByStatistics<f64>,
}

/// The cubature at one momentum. Its sums hold no coupling, so they serve a whole scan.
pub struct Cubature {
    basis: Basis,
    k: f64,
    finite: [OnceLock<Vec<f64>>; LEVELS],
    poles: [[OnceLock<Vec<PoleNode>>; MASS_GROUPS]; LEVELS],
}

/// The distribution of a particle whose energy has `growth` = exp(E) − 1.
fn distribution(statistics: Statistics, growth: f64) -> f64 {
    1.0 / (growth + (1.0 - statistics.sign()))
}

/// 1 ± f of an outgoing particle.
fn enhancement(statistics: Statistics, growth: f64) -> f64 {
    1.0 + statistics.sign() * distribution(statistics, growth)
}

/// cos φ at the midpoints of (0, π), enough of them to average any power up to `degree`.
fn azimuths(degree: usize) -> Vec<f64> {
    let count = degree / 2 + 1;
    (0..count).map(|i| (PI * (i as f64 + 0.5) / count as f64).cos()).collect()
}

impl Cubature {
    pub fn new(basis: Basis, k: f64) -> Self {
        Self { basis, k, finite: Default::default(), poles: Default::default() }
    }

    /// Γ/T to the relative `tolerance`.
    pub fn rate(&self, coefficients: &Coefficients, tolerance: f64) -> Estimate {
        let mut parts = self.parts(coefficients, 0);
        let mut last_change = f64::INFINITY;
        let mut estimate = Estimate { value: f64::NAN, error: f64::INFINITY, converged: false };
        for level in 1..LEVELS {
            let finer = self.parts(coefficients, level);
            let value: f64 = finer.iter().sum();
            let change: f64 = finer.iter().zip(&parts).map(|(new, old)| (new - old).abs()).sum();
            let floor = FLOOR * finer.iter().map(|part| part.abs()).sum::<f64>();
            let error = change.max(last_change / GAIN) + floor;
            estimate = Estimate { value, error, converged: error <= tolerance * value.abs() };
            if estimate.converged || error <= 1.1 * floor {
                break;
            }
            parts = finer;
            last_change = change;
        }
        estimate
    }

    /// The rate of each term by itself, so that their errors cannot cancel.
    fn parts(&self, coefficients: &Coefficients, level: usize) -> Vec<f64> {
        let finite = self.finite[level].get_or_init(|| self.finite_terms(level));
        let mut parts: Vec<f64> =
            finite.iter().zip(&coefficients.finite).map(|(a, b)| a * b).collect();
        for pole in coefficients.poles.iter().filter(|pole| pole.is_active()) {
            let sums = self.screened(pole, level);
            parts.extend(STATISTICS.map(|c| sums[c] * pole.a1[c]));
        }
        parts
    }

    /// The pole per unit a₁, with the integrand multiplied by [q²/(q² + ξ²m²)]ⁿ⁺¹ (Sec. 4.3.3).
    fn screened(&self, pole: &Pole, level: usize) -> ByStatistics<f64> {
        let exchange = self.basis.exchange.expect("a basis with a mediator has a pole");
        let group = (-pole.mass_squared.log10() + 2.0) / 4.0;
        let group = group.clamp(0.0, (MASS_GROUPS - 1) as f64) as usize;
        let lightest = 0.1 * 0.01f64.powi(group as i32);
        let nodes =
            self.poles[level][group].get_or_init(|| self.pole_nodes(exchange, level, lightest));
        let screening = xi_squared(exchange) * pole.mass_squared;
        let mut sums = ByStatistics::both(0.0);
        for node in nodes {
            let fraction = node.q_squared / (node.q_squared + screening);
            let factor = match exchange {
                Exchange::Fermion => fraction,
                Exchange::GaugeBoson => fraction * fraction,
            };
            sums.boson += factor * node.sums.boson;
            sums.fermion += factor * node.sums.fermion;
        }
        sums
    }

    /// The measure, the Jacobian 2 to q±, and 1/f_eq(k).
    fn norm(&self) -> f64 {
        2.0 / (super::inverse_measure(self.k) * distribution(self.basis.produced, self.k.exp_m1()))
    }

    fn top(&self) -> f64 {
        TOP + TOP_PER_DEGREE * f64::from(self.basis.degree)
    }

    /// The knee of the rules. Bose factors make corners whose error goes with it, so it falls from
    /// level to level, and more slowly where powers of s or t soften them.
    fn knee(&self, level: usize) -> f64 {
        let fall: f64 = if self.basis.has_soft_corners() { 0.3 } else { 0.1 };
        0.1 * self.k.min(1.0) * fall.powi(level as i32)
    }

    /// Each sⁿ (t/s)ˡ of the basis, with q₋ = `low` and q₊ = k + `excess`, so that s = 4 q₊ q₋.
    fn finite_terms(&self, level: usize) -> Vec<f64> {
        let k = self.k;
        let terms = &self.basis.finite;
        let knee = self.knee(level);
        let highest = terms.iter().map(|term| term.power).max().unwrap_or(0);
        let mut incoming = IncomingPair::new(highest, step(level), knee / k.max(1.0));
        let mut sums = vec![0.0; terms.len()];
        let excesses = half_line(step(level), knee, self.top());
        for low in interval(step(level), k, Knees { low: knee, high: 0.03 * k.min(1.0) }) {
            for excess in &excesses {
                incoming.integrate(low, excess.x);
                let q = excess.x + low.rest;
                let s = 4.0 * low.x * (k + excess.x);
                let weight = low.weight * excess.weight * q * s.powi(self.basis.degree)
                    / incoming.cosines.len() as f64;
                let c_growth = (excess.x + low.x).exp_m1();
                for (sum, term) in sums.iter_mut().zip(terms) {
                    let class = term.class;
                    let partner = match class.partner {
                        Partner::Thermal => enhancement(class.c, c_growth),
                        Partner::Dilute => 1.0,
                    };
                    *sum += weight * partner * incoming.sums[term.power][class.a][class.b];
                }
            }
        }
        sums.iter().map(|sum| sum * self.norm()).collect()
    }

    /// The pole (s − u)ⁿ⁺¹/(2t), with q₊ = `plus` and q₋ = −`minus`, so that t = 4 q₊ q₋. The
    /// incoming particle has p₁ = q₊ + y, and c the energy y − q₋.
    fn pole_nodes(&self, exchange: Exchange, level: usize, lightest: f64) -> Vec<PoleNode> {
        let k = self.k;
        let classes = ByStatistics::from_fn(|c| exchange.class(self.basis.produced, c));
        let corner = self.knee(level);
        let knee = corner * lightest;
        let cosines = azimuths(exchange.degree() as usize + 1);
        let norm = self.norm() / cosines.len() as f64;
        let ys = half_line(step(level), corner, self.top());
        let growths = |offset: f64| ys.iter().map(move |y| (offset + y.x).exp_m1());
        let pluses = interval(step(level), k, Knees { low: knee, high: corner });
        let incoming = |plus: &Node| -> Vec<ByStatistics<f64>> {
            growths(plus.x)
                .map(|growth| classes.map(|class| distribution(class.a, growth)))
                .collect()
        };
        let incoming: Vec<_> = pluses.iter().map(incoming).collect();
        let mut nodes = Vec::new();
        for minus in half_line(step(level), knee, self.top()) {
            let outgoing: Vec<_> = growths(minus.x)
                .map(|growth| ByStatistics::from_fn(|c| enhancement(c, growth)))
                .collect();
            for (plus, incoming) in pluses.iter().zip(&incoming) {
                let transfer = Transfer::new(k, *plus, minus.x);
                let mut sums = ByStatistics::both(0.0);
                for ((y, incoming), outgoing) in ys.iter().zip(incoming).zip(&outgoing) {
                    let weight = y.weight * transfer.numerator(exchange, y.x, &cosines);
                    sums.boson += weight * incoming.boson * outgoing.boson;
                    sums.fermion += weight * incoming.fermion * outgoing.fermion;
                }
                let second = distribution(classes.boson.b, (plus.rest + minus.x).exp_m1());
                let weight = norm * plus.weight * minus.weight * second / (2.0 * transfer.t);
                let q_squared = transfer.q * transfer.q;
                nodes.push(PoleNode { q_squared, sums: sums.map(|sum| sum * weight) });
            }
        }
        nodes
    }
}

/// The integral over p₂ and φ in the s parametrisation, at one q₊ and q₋ after another.
struct IncomingPair {
    /// p₂ = q₋ + zq. The rule is symmetric, so p₁ = q₀ − p₂ is the mirrored node.
    fractions: Vec<Node>,
    cosines: Vec<f64>,
    /// At each fraction.
    occupations: Vec<ByStatistics<f64>>,
    /// The sum over φ of each power of t/s, at one fraction.
    powers: Vec<f64>,
    /// Σ f_a f_b (t/s)ˡ, as `[l][statistics of a][statistics of b]`.
    sums: Vec<ByStatistics<ByStatistics<f64>>>,
}

impl IncomingPair {
    fn new(highest_power: usize, step: f64, knee: f64) -> Self {
        Self {
            fractions: interval(step, 1.0, Knees { low: knee, high: knee }),
            cosines: azimuths(highest_power),
            occupations: Vec::new(),
            powers: vec![0.0; highest_power + 1],
            sums: vec![ByStatistics::default(); highest_power + 1],
        }
    }

    /// t/s = (cos θ − 1)/2, where θ is the angle between two directions whose cosines to q are
    /// x_k and x_p, and whose azimuths differ by φ.
    fn integrate(&mut self, low: Node, excess: f64) {
        let q = excess + low.rest;
        let x_k = (low.rest - excess) / q;
        let sine_k = 2.0 * (low.rest * excess).sqrt() / q;
        self.occupations.clear();
        self.occupations.extend(self.fractions.iter().map(|z| {
            let growth = (low.x + q * z.x).exp_m1();
            ByStatistics::from_fn(|statistics| distribution(statistics, growth))
        }));
        self.sums.fill(ByStatistics::default());
        let pairs = self.occupations.iter().rev().zip(&self.occupations);
        for (z, (first, second)) in self.fractions.iter().zip(pairs) {
            let x_p = z.x - z.rest;
            let sine_p = 2.0 * (z.x * z.rest).sqrt();
            self.powers.fill(0.0);
            for cosine in &self.cosines {
                let t_over_s = (x_k * x_p - 1.0 + cosine * sine_k * sine_p) / 2.0;
                let mut power = z.weight;
                for sum in &mut self.powers {
                    *sum += power;
                    power *= t_over_s;
                }
            }
            for (sums, power) in self.sums.iter_mut().zip(&self.powers) {
                for a in STATISTICS {
                    for b in STATISTICS {
                        sums[a][b] += power * first[a] * second[b];
                    }
                }
            }
        }
    }
}

/// The momentum transfer of the t parametrisation.
struct Transfer {
    q: f64,
    t: f64,
    /// 2k − q₀, and √((2k − q₀)² − q²).
    x_k: f64,
    root_k: f64,
    /// −t/(2q²).
    scale: f64,
}

impl Transfer {
    fn new(k: f64, plus: Node, minus: f64) -> Self {
        let q = plus.x + minus;
        let t = -4.0 * plus.x * minus;
        let x_k = k + plus.rest + minus;
        Self {
            q,
            t,
            x_k,
            root_k: 2.0 * (plus.rest * (k + minus)).sqrt(),
            scale: -t / (2.0 * q * q),
        }
    }

    /// The sum of (s − u)ⁿ⁺¹ over the azimuths, at p₁ = q₊ + y.
    fn numerator(&self, exchange: Exchange, y: f64, cosines: &[f64]) -> f64 {
        let x_p = 2.0 * y + self.q;
        let root_p = 2.0 * (y * (y + self.q)).sqrt();
        let power = |cosine: &f64| {
            // s − u = 2s + t, with s of App. A and its t cancelled by hand.
            let s_minus_u = 2.0 * self.scale * (self.x_k * x_p - cosine * self.root_k * root_p);
            match exchange {
                Exchange::Fermion => s_minus_u,
                Exchange::GaugeBoson => s_minus_u * s_minus_u,
            }
        };
        cosines.iter().map(power).sum()
    }
}
