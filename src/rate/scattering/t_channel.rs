//! The pole term (s − u)ⁿ⁺¹/(2t) in the t parametrisation (App. A.1 and A.2).
//!
//! With a = q₊ in (0, k) and b = −q₋ in (0, ∞), the transfer has q = a + b, q₀ = a − b and
//! t = −4ab. Exponentials and polylogarithms depend on a or on b alone, so a product rule needs
//! them only once per a and b. All results are d_ϑ Γ/T per unit a₁, by the statistics of c.

use std::f64::consts::PI;
use std::hint::black_box;

use super::polylogarithm::{Polylogarithms, dilogarithm_at_zero, polylogarithms};
use super::rules::{THERMAL_POLE, Taper, between, step_factor, unbounded, up_to};
use super::screening::{IntegrandLanes, SampledIntegrand};
use super::{STATISTICS, inverse_measure};
use crate::integrand::{Basis, ByStatistics, Exchange};
use crate::model::Statistics;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::Node;

/// The integrand falls as b² exp(−b), which is 1e-16 of its peak here.
const MAX_ENERGY: f64 = 45.0;
/// The quadrature rules in a and b, with lengths in units of the smallest scale.
struct TChannelResolution {
    step_in_a: f64,
    small_a: Taper,
    step_in_b: f64,
    small_b: Taper,
}

/// The thinning of the nodes towards a = k, where at b = 0 an incoming boson adds 1/(k − q₀).
const LARGE_A: Taper = Taper { knee: 0.18, e_folds: 1.0, cutoff: 1e-13 };

impl TChannelResolution {
    /// The subtracted integrand still grows as 1/q, so b is resolved far below k and T. For a gauge
    /// boson, powers of t suppress both corners, so fewer nodes do, here and in `screened`.
    fn subtracted(exchange: Exchange) -> Self {
        let (step, cutoff) =
            if exchange == Exchange::Fermion { (0.18, 1e-13) } else { (0.19, 1e-11) };
        Self {
            step_in_a: step,
            small_a: Taper { cutoff, ..LARGE_A },
            step_in_b: step,
            small_b: Taper { knee: 0.8, e_folds: 3.0, cutoff },
        }
    }

    fn screened(exchange: Exchange) -> Self {
        match exchange {
            Exchange::Fermion => Self {
                step_in_a: 0.21,
                small_a: LARGE_A,
                step_in_b: 0.22,
                small_b: Taper { knee: 0.4, e_folds: 2.2, cutoff: 1e-12 },
            },
            Exchange::GaugeBoson => Self {
                step_in_a: 0.22,
                small_a: Taper { cutoff: 1e-7, ..LARGE_A },
                step_in_b: 0.255,
                small_b: Taper { knee: 0.27, e_folds: 1.22, cutoff: 3e-7 },
            },
        }
    }
}

/// The pole term at one momentum.
#[derive(Clone, Copy)]
pub struct PoleTerm {
    exchange: Exchange,
    produced: Statistics,
    k: f64,
}

/// A product rule in a and b.
struct ProductRule {
    a: Vec<Node>,
    b: Vec<Node>,
}

/// The factors of the integrand that depend on a alone, with one node in each lane.
struct FactorsOfA {
    a: Lanes,
    /// k − a.
    rest: Lanes,
    weight: Lanes,
    /// exp(a) − 1 and exp(k − a) − 1.
    expm1: Lanes,
    rest_expm1: Lanes,
    /// Of the incoming particle that goes with each statistics of c.
    polylogarithms: ByStatistics<Polylogarithms<Lanes>>,
}

/// The factors of the integrand that depend on b alone, at one node.
struct FactorsOfB {
    b: f64,
    weight: f64,
    /// The quadrature weight times exp(b) and the factors in front of the integral.
    full_weight: f64,
    exponential: f64,
    /// 1 − σ exp(b) for the exchanged particle. Adding exp(a) − 1 gives exp(a) − σ exp(b).
    transfer: f64,
    /// exp(b) − σ, for the second incoming particle.
    recoil: f64,
    /// Of c, with Li₂ measured from that of the incoming particle at zero.
    polylogarithms: ByStatistics<Polylogarithms<f64>>,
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

    /// The integral of the pole minus its limit q → 0, without the logarithm that is added back.
    pub fn subtracted(self) -> ByStatistics<f64> {
        let scale = self.k.min(1.0);
        let TChannelResolution { step_in_a, small_a, step_in_b, small_b } =
            TChannelResolution::subtracted(self.exchange);
        // The subtraction falls only as k/b².
        let far =
            Taper { knee: 0.02 / self.k.max(MAX_ENERGY), e_folds: 1.0, cutoff: 1e-13 / self.k };
        let step_in_a = step_in_a * step_factor(self.k, THERMAL_POLE);
        let mut rule = ProductRule {
            a: between(step_in_a, self.k, small_a.times(scale), LARGE_A.times(scale)),
            b: unbounded(step_in_b, small_b.times(scale), far),
        };
        let tail = rule.b.split_off(rule.b.partition_point(|b| b.x < MAX_ENERGY));
        let (naive, soft) = self.fold(
            &rule,
            (ByStatistics::both(Lanes::ZERO), Lanes::ZERO),
            #[inline(always)]
            |(naive, soft), sample, soft_limit| {
                naive.boson += sample.values.boson;
                naive.fermion += sample.values.fermion;
                *soft += soft_limit;
            },
        );
        let soft = soft.sum() + self.soft_tail(&tail);
        let weights = self.logarithm_weights();
        ByStatistics::from_fn(|c| naive[c].sum() - weights[c] * soft)
    }

    /// The soft limit at large b, where the naive integrand is negligible. The integral over a is
    /// in closed form.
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

    /// The naive integrand on a rule that resolves screening masses down to `lightest`.
    pub fn samples(self, lightest: f64) -> SampledIntegrand {
        let corner = self.k.min(1.0);
        let softest = corner.min(lightest);
        let TChannelResolution { step_in_a, small_a, step_in_b, small_b } =
            TChannelResolution::screened(self.exchange);
        let step_in_a = step_in_a * step_factor(self.k, lightest.min(THERMAL_POLE));
        let rule = ProductRule {
            a: between(step_in_a, self.k, small_a.times(softest), LARGE_A.times(corner)),
            b: up_to(step_in_b, small_b.times(softest), MAX_ENERGY),
        };
        // A list that may grow would cost the loop its registers. Without `black_box`, the compiler
        // vectorises it across the nodes in b instead of the lanes, at half the speed.
        let mut samples =
            vec![IntegrandLanes::default(); rule.a.len().div_ceil(WIDTH) * rule.b.len()];
        let _ = self.fold(
            &rule,
            samples.iter_mut(),
            #[inline(always)]
            |places, sample, _| *black_box(places.next()).expect("each node has a place") = sample,
        );
        SampledIntegrand { exchange: self.exchange, samples }
    }

    #[inline(always)]
    fn factors_of_a(self, nodes: &[Node]) -> Vec<FactorsOfA> {
        let incoming = ByStatistics::from_fn(|c| self.exchange.class(self.produced, c).a);
        let weights = Lanes::gather_weights(nodes, |a| a.weight);
        let mut factors_of_a = Vec::with_capacity(weights.len());
        for (nodes, weight) in nodes.chunks(WIDTH).zip(weights) {
            let a = Lanes::pack(nodes, |a| a.x);
            let rest = Lanes::pack(nodes, |a| a.rest);
            let (factor, one_minus_exp) = a.exp_of_negative();
            let logs = polylogarithms(a, factor);
            factors_of_a.push(FactorsOfA {
                a,
                rest,
                weight,
                expm1: one_minus_exp / factor,
                rest_expm1: rest.exp_m1(),
                polylogarithms: ByStatistics::from_fn(|c| logs[incoming[c]]),
            });
        }
        factors_of_a
    }

    #[inline(always)]
    fn factors_of_b(self, nodes: &[Node]) -> Vec<FactorsOfB> {
        let classes = ByStatistics::from_fn(|c| self.exchange.class(self.produced, c));
        let exchanged = self.exchange.statistics().sign();
        let second = classes.boson.b.sign();
        let offsets =
            classes.map(|class| dilogarithm_at_zero(class.c) - dilogarithm_at_zero(class.a));
        let norm = 2.0 * (self.k.exp_m1() + (1.0 - self.produced.sign())) / inverse_measure(self.k);
        let mut factors_of_b = Vec::with_capacity(nodes.len());
        for nodes in nodes.chunks(WIDTH) {
            let b = Lanes::pack(nodes, |b| b.x);
            let (factor, one_minus_exp) = b.exp_of_negative();
            let all_expm1 = one_minus_exp / factor;
            let mut logs = polylogarithms(b, factor);
            for c in STATISTICS {
                logs[c].li2 = logs[c].li2 + offsets[c];
            }
            for (lane, (node, expm1)) in nodes.iter().zip(all_expm1.0).enumerate() {
                factors_of_b.push(FactorsOfB {
                    b: node.x,
                    weight: node.weight,
                    full_weight: norm * node.weight * (1.0 + expm1),
                    exponential: 1.0 + expm1,
                    transfer: (1.0 - exchanged) - exchanged * expm1,
                    recoil: expm1 + (1.0 - second),
                    polylogarithms: ByStatistics::from_fn(|c| logs[c].lane(lane)),
                });
            }
        }
        factors_of_b
    }

    /// Calls `step` at each node, with an accumulator, the naive integrand and its soft limit.
    fn fold<S>(
        self,
        rule: &ProductRule,
        start: S,
        step: impl Fn(&mut S, IntegrandLanes, Lanes),
    ) -> S {
        let (factors_of_a, factors_of_b) = vectorized(
            #[inline(always)]
            || (self.factors_of_a(&rule.a), self.factors_of_b(&rule.b)),
        );
        vectorized(
            #[inline(always)]
            || {
                let mut state = start;
                for at_a in &factors_of_a {
                    // A branch inside the innermost loop would keep it from being vectorised well.
                    if self.exchange == Exchange::Fermion {
                        for at_b in &factors_of_b {
                            let (sample, soft) = integrand(Exchange::Fermion, self.k, at_a, at_b);
                            step(&mut state, sample, soft);
                        }
                    } else {
                        for at_b in &factors_of_b {
                            let (sample, soft) =
                                integrand(Exchange::GaugeBoson, self.k, at_a, at_b);
                            step(&mut state, sample, soft);
                        }
                    }
                }
                state
            },
        )
    }
}

/// The naive integrand and its soft limit, both with their weights.
///
/// With x = 2k − q₀, and lₙ the difference of Liₙ between c at b and the incoming particle at a,
/// the integral over p₁ and φ is in proportion to
///
/// - x (l₂ + q l₁/2) for a fermion (App. A.1),
/// - 2ab [x² l₁ + 2 (3x² − q²) (2l₃ + q l₂)/q²] for a gauge boson (App. A.2).
///
/// The soft limit is the divergent part of Sec. 3.3, in units of the logarithm's weight: 2/q² for
/// a fermion, and 12ab/q⁴ for a gauge boson.
#[inline(always)]
fn integrand(
    exchange: Exchange,
    k: f64,
    at_a: &FactorsOfA,
    at_b: &FactorsOfB,
) -> (IntegrandLanes, Lanes) {
    // 1 + n(q₀) + n(k − q₀) = n(q₀) n(k − q₀)/n(k), which has no cancellation.
    let transfer = at_a.expm1 + at_b.transfer;
    let recoil = at_a.rest_expm1 * at_b.exponential + at_b.recoil;
    let q = at_a.a + at_b.b;
    let q_squared = q * q;
    let x = at_a.rest + k + at_b.b;
    // One division serves the distributions and 1/q².
    let shared = Lanes::splat(1.0) / (transfer * recoil * q_squared);
    let over_q_squared = shared * (transfer * recoil);
    // The factors of l₁, l₂ and l₃.
    let (factors, soft) = match exchange {
        Exchange::Fermion => {
            let weight = at_a.weight * at_b.full_weight * shared * x;
            let factors = Polylogarithms { li1: weight * q * 0.5, li2: weight, li3: Lanes::ZERO };
            (factors, at_a.weight * 2.0 * at_b.weight * over_q_squared)
        }
        Exchange::GaugeBoson => {
            let measure = at_a.weight * at_a.a * 2.0 * at_b.b;
            let weight = measure * at_b.full_weight * shared;
            let l2_l3_factor = weight * (x * x * 6.0 * over_q_squared - 2.0);
            let factors = Polylogarithms {
                li1: weight * (x * x),
                li2: l2_l3_factor * q,
                li3: l2_l3_factor + l2_l3_factor,
            };
            (factors, measure * 6.0 * at_b.weight * over_q_squared * over_q_squared)
        }
    };
    let boson = differences(&at_b.polylogarithms.boson, &at_a.polylogarithms.boson, &factors);
    let fermion = differences(&at_b.polylogarithms.fermion, &at_a.polylogarithms.fermion, &factors);
    (
        IntegrandLanes { q_squared, values: ByStatistics { boson: Lanes::ZERO - boson, fermion } },
        soft,
    )
}

/// Σ factorₙ lₙ.
#[inline(always)]
fn differences(
    at_b: &Polylogarithms<f64>,
    at_a: &Polylogarithms<Lanes>,
    factors: &Polylogarithms<Lanes>,
) -> Lanes {
    factors.li1 * (Lanes::splat(at_b.li1) - at_a.li1)
        + factors.li2 * (Lanes::splat(at_b.li2) - at_a.li2)
        + factors.li3 * (Lanes::splat(at_b.li3) - at_a.li3)
}
