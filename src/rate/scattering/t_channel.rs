//! The pole term (s − u)ⁿ⁺¹/(2t) in the t parametrisation (App. A.1 and A.2).
//!
//! With a = q₊ in (0, k) and b = −q₋ in (0, ∞), the transfer has q = a + b, q₀ = a − b and
//! t = −4ab. Exponentials and polylogarithms depend on a or on b alone, so a product rule needs
//! them only along its edges. All results are d_ϑ Γ/T per unit a₁, by the statistics of c.

use std::f64::consts::PI;

use super::polylogarithm::{Polylogarithms, dilogarithm_at_zero, polylogarithms};
use super::{STATISTICS, inverse_measure, xi_squared};
use crate::integrand::{Basis, ByStatistics, Exchange};
use crate::model::Statistics;
use crate::rate::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::quadrature::{Knees, Node, half_line, interval};

/// The integrand falls as b² exp(−b), which is 1e-16 of its peak here.
const TOP: f64 = 45.0;
/// The subtraction falls only as 1/b², so it is followed to this multiple of k.
const SUBTRACTION_TOP: f64 = 1e13;
/// So many masses share one division.
pub const MASSES_AT_ONCE: usize = 4;

/// The pole term at one momentum.
#[derive(Clone, Copy)]
pub struct PoleTerm {
    exchange: Exchange,
    produced: Statistics,
    k: f64,
}

/// A product rule in a and b.
struct Rule {
    a: Vec<Node>,
    b: Vec<Node>,
}

/// What depends on a alone, for one set of lanes.
struct Edge {
    a: Lanes,
    /// k − a.
    rest: Lanes,
    weight: Lanes,
    /// exp(a) − 1 and exp(k − a) − 1.
    growth: Lanes,
    rest_growth: Lanes,
    /// Of the incoming particle that goes with each statistics of c.
    polylogarithms: ByStatistics<Polylogarithms<Lanes>>,
}

/// The naive integrand at some nodes, weights included.
#[derive(Clone, Copy)]
struct Sample {
    q_squared: Lanes,
    values: ByStatistics<Lanes>,
}

impl PoleTerm {
    /// `None` if the basis has no pole.
    pub fn of(basis: &Basis, k: f64) -> Option<Self> {
        Some(Self { exchange: basis.exchange?, produced: basis.produced, k })
    }

    /// The coefficient of ln(4k²/m²) (Sec. 4.3.1).
    pub fn logarithm_weights(self) -> ByStatistics<f64> {
        match self.exchange {
            Exchange::GaugeBoson => {
                ByStatistics { boson: -1.0 / (96.0 * PI), fermion: -1.0 / (192.0 * PI) }
            }
            Exchange::Fermion => {
                // ½ ± n(k), for the statistics opposite to those of ϑ.
                let tanh = (self.k / 2.0).tanh();
                let occupation = match self.produced {
                    Statistics::Boson => tanh / 2.0,
                    Statistics::Fermion => 0.5 / tanh,
                };
                ByStatistics::both(-occupation / (512.0 * PI * self.k))
            }
        }
    }

    /// With the soft limit subtracted, and no logarithm added back.
    pub fn subtracted(self, step: f64) -> ByStatistics<f64> {
        // What the subtraction leaves still grows as 1/q, so the rule resolves far below k and T.
        let knee = 1e-6 * self.k.min(1.0);
        let mut rule = self.rule(step, knee, SUBTRACTION_TOP * self.k.max(1e-10 * TOP));
        let tail = rule.b.split_off(rule.b.partition_point(|b| b.x < TOP));
        let mut naive = ByStatistics::both(Lanes::ZERO);
        self.sample(
            &rule,
            #[inline(always)]
            |sample| {
                naive.boson += sample.values.boson;
                naive.fermion += sample.values.fermion;
            },
        );
        let soft = self.soft_limit(&rule) + self.soft_tail(&tail);
        let weights = self.logarithm_weights();
        ByStatistics::from_fn(|c| naive[c].sum() - weights[c] * soft)
    }

    /// The divergent parts of Sec. 3.3, in units of the logarithm's weight: the integral of 2/q²
    /// for a fermion, and of 12ab/q⁴ for a gauge boson.
    fn soft_limit(self, rule: &Rule) -> f64 {
        let a = Lanes::gather(&rule.a, |a| a.x);
        let weights = Lanes::gather_weights(&rule.a, |a| a.weight);
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Lanes::ZERO;
                for b in &rule.b {
                    for (&a, &weight) in a.iter().zip(&weights) {
                        let inverse = Lanes::splat(1.0) / ((a + b.x) * (a + b.x));
                        let density = match self.exchange {
                            Exchange::Fermion => inverse * 2.0,
                            Exchange::GaugeBoson => a * inverse * inverse * (12.0 * b.x),
                        };
                        sum += density * weight * b.weight;
                    }
                }
                sum.sum()
            },
        )
    }

    /// The same where nothing is left to cancel against, with the integral over a in closed form.
    fn soft_tail(self, tail: &[Node]) -> f64 {
        let over_a = |b: f64| {
            let z = self.k / (b + self.k);
            match self.exchange {
                Exchange::Fermion => 2.0 / b * z,
                Exchange::GaugeBoson => 2.0 / b * (z * z * (3.0 - 2.0 * z)),
            }
        };
        tail.iter().map(|b| b.weight * over_a(b.x)).sum()
    }

    /// Samples that resolve screening masses down to `lightest`.
    pub fn samples(self, step: f64, lightest: f64) -> Samples {
        let rule = self.rule(step, 0.02 * lightest, TOP);
        let mut samples = Vec::with_capacity(rule.a.len().div_ceil(WIDTH) * rule.b.len());
        self.sample(
            &rule,
            #[inline(always)]
            |sample| samples.push(sample),
        );
        Samples { exchange: self.exchange, samples }
    }

    fn rule(self, step: f64, knee: f64, top: f64) -> Rule {
        // A bosonic b adds 1/(k − q₀) at the corner a = k, b = 0, which t softens at d = 5.
        let corner = match self.exchange {
            Exchange::Fermion => 1e-6 * self.k.min(1.0),
            Exchange::GaugeBoson => 1e-3 * self.k.min(1.0),
        };
        let knee = knee.min(corner);
        Rule {
            a: interval(step, self.k, Knees { low: knee, high: corner }),
            b: half_line(step, knee, top),
        }
    }

    fn edge(self, nodes: &[Node]) -> Edge {
        let logs: Vec<_> = nodes.iter().map(|a| polylogarithms(a.x)).collect();
        Edge {
            a: Lanes::pack(nodes, |a| a.x),
            rest: Lanes::pack(nodes, |a| a.rest),
            weight: Lanes::gather_weights(nodes, |a| a.weight)[0],
            growth: Lanes::pack(nodes, |a| a.x.exp_m1()),
            rest_growth: Lanes::pack(nodes, |a| a.rest.exp_m1()),
            polylogarithms: ByStatistics::from_fn(|c| {
                let incoming = self.exchange.class(self.produced, c).a;
                Polylogarithms {
                    li1: Lanes::pack(&logs, |logs| logs[incoming].li1),
                    li2: Lanes::pack(&logs, |logs| logs[incoming].li2),
                    li3: Lanes::pack(&logs, |logs| logs[incoming].li3),
                }
            }),
        }
    }

    /// Gives `take` the naive integrand, node by node.
    ///
    /// With x = 2k − q₀, and lₙ the difference of Liₙ between c at b and the incoming particle at
    /// a, the integral over p₁ and φ is in proportion to
    ///
    /// - x (l₂ + q l₁/2) for a fermion (App. A.1),
    /// - 2ab [x² l₁ + 2 (3x² − q²) (2l₃ + q l₂)/q²] for a gauge boson (App. A.2).
    fn sample(self, rule: &Rule, mut take: impl FnMut(Sample)) {
        let k = self.k;
        let classes = ByStatistics::from_fn(|c| self.exchange.class(self.produced, c));
        let exchanged = self.exchange.statistics().sign();
        let second = classes.boson.b.sign();
        let edges: Vec<Edge> = rule.a.chunks(WIDTH).map(|nodes| self.edge(nodes)).collect();
        let offsets =
            classes.map(|class| dilogarithm_at_zero(class.c) - dilogarithm_at_zero(class.a));
        let norm = 2.0 * (k.exp_m1() + (1.0 - self.produced.sign())) / inverse_measure(k);
        vectorized(
            #[inline(always)]
            || {
                for b in &rule.b {
                    let b_growth = b.x.exp_m1();
                    let b_logs = polylogarithms(b.x);
                    for edge in &edges {
                        // 1 + n(q₀) + n(k − q₀) = n(q₀) n(k − q₀)/n(k), which has no cancellation.
                        let transfer = edge.growth - exchanged * b_growth + (1.0 - exchanged);
                        let recoil =
                            edge.rest_growth * (1.0 + b_growth) + (b_growth + (1.0 - second));
                        let q = edge.a + b.x;
                        let x = edge.rest + (k + b.x);
                        // One division serves the distributions and 1/q².
                        let shared = Lanes::splat(1.0) / (transfer * recoil * (q * q));
                        let over_q_squared = shared * (transfer * recoil);
                        let weight = edge.weight * (norm * b.weight * (1.0 + b_growth)) * shared;
                        let mut values = ByStatistics::both(Lanes::ZERO);
                        for c in STATISTICS {
                            let at_a = &edge.polylogarithms[c];
                            let l1 = Lanes::splat(b_logs[c].li1) - at_a.li1;
                            let l2 = Lanes::splat(b_logs[c].li2 + offsets[c]) - at_a.li2;
                            let l3 = Lanes::splat(b_logs[c].li3) - at_a.li3;
                            let moments = match self.exchange {
                                Exchange::Fermion => x * (l2 + q * l1 * 0.5),
                                Exchange::GaugeBoson => {
                                    let spread = (x * x * 3.0 - q * q) * (l3 * 2.0 + q * l2);
                                    (spread * over_q_squared * 2.0 + x * x * l1)
                                        * edge.a
                                        * (2.0 * b.x)
                                }
                            };
                            values[c] = weight * moments * -c.sign();
                        }
                        take(Sample { q_squared: q * q, values });
                    }
                }
            },
        );
    }
}

/// The naive integrand on all nodes of a rule.
pub struct Samples {
    exchange: Exchange,
    samples: Vec<Sample>,
}

impl Samples {
    /// The tuned scheme, which multiplies the integrand by [q²/(q² + ξ²m²)]ⁿ⁺¹ (Sec. 4.3.3).
    pub fn screened(
        &self,
        masses_squared: [f64; MASSES_AT_ONCE],
    ) -> [ByStatistics<f64>; MASSES_AT_ONCE] {
        let screenings = masses_squared.map(|squared| xi_squared(self.exchange) * squared);
        vectorized(
            #[inline(always)]
            || {
                let mut sums = [ByStatistics::both(Lanes::ZERO); MASSES_AT_ONCE];
                for sample in &self.samples {
                    for (sums, fraction) in
                        sums.iter_mut().zip(fractions(sample.q_squared, screenings))
                    {
                        let factor = match self.exchange {
                            Exchange::Fermion => fraction,
                            Exchange::GaugeBoson => fraction * fraction,
                        };
                        sums.boson += sample.values.boson * factor;
                        sums.fermion += sample.values.fermion * factor;
                    }
                }
                sums.map(|sums| sums.map(Lanes::sum))
            },
        )
    }
}

/// q²/dᵢ, with dᵢ = q² + screeningᵢ, from one division by the product of all four.
#[inline(always)]
fn fractions(q_squared: Lanes, screenings: [f64; MASSES_AT_ONCE]) -> [Lanes; MASSES_AT_ONCE] {
    let d0 = q_squared + screenings[0];
    let d1 = q_squared + screenings[1];
    let d2 = q_squared + screenings[2];
    let d3 = q_squared + screenings[3];
    let first_two = d0 * d1;
    let last_two = d2 * d3;
    let quotient = q_squared / (first_two * last_two);
    let over_first_two = quotient * last_two;
    let over_last_two = quotient * first_two;
    [over_first_two * d1, over_first_two * d0, over_last_two * d3, over_last_two * d2]
}
