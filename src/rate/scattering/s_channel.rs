//! The finite terms sⁿ (t/s)ˡ of any dimension, in the s parametrisation (App. A).
//!
//! With cos θ = 1 + 2t/s, the average of Pₗ(cos θ) over φ is Pₗ(x_k) Pₗ(x_p), where
//! x_p = (2p₂ − q₀)/q and x_k = (2k − q₀)/q. Since q₋ < k < q₊, the integral over p₂ is a sum of
//! moments about k that depend on q₊ or on q₋ alone. Unlike the paper's polylogarithms, these do
//! not cancel as q → 0.

use itertools::{Itertools, izip};

use super::inverse_measure;
use super::legendre::{power_in_legendre, times_legendre, to_legendre};
use super::moments::{IntegrationEnd, Moments};
use super::rules::{THERMAL_POLE, Taper, between, step_factor, up_to};
use crate::integrand::{Basis, ByStatistics, FiniteTerm};
use crate::model::{Partner, ProcessClass, Statistics};
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::{Node, gauss_legendre};

/// The integrand falls as exp(−α), to 3e-17 here. Each power of s moves the end further out.
const MAX_ENERGY: f64 = 38.0;
const MAX_ENERGY_PER_DEGREE: f64 = 4.0;

/// The rules in α and in b, with lengths in units of the smaller of k and T.
struct SChannelResolution {
    step_in_alpha: f64,
    small_alpha: Taper,
    step_in_b: f64,
    small_b: Taper,
}

/// Bose factors diverge at α = b = 0, unless powers of s suppress that corner.
const SINGULAR_CORNER: SChannelResolution = SChannelResolution {
    step_in_alpha: 0.19,
    small_alpha: Taper { knee: 1.0, e_folds: 2.5, cutoff: 1e-14 },
    step_in_b: 0.2,
    small_b: Taper { knee: 2e-3, e_folds: 2.5, cutoff: 1e-15 },
};
const SUPPRESSED_CORNER: SChannelResolution = SChannelResolution {
    step_in_alpha: 0.235,
    small_alpha: Taper { knee: 0.8, e_folds: 1.5, cutoff: 1e-12 },
    step_in_b: 0.2,
    small_b: Taper { knee: 0.06, e_folds: 1.0, cutoff: 1e-8 },
};
/// The thinning of the nodes towards b = k.
const LARGE_B: Taper = Taper { knee: 0.17, e_folds: 1.0, cutoff: 1e-13 };

/// The finite terms of a basis, at one momentum after another.
pub struct FiniteTerms<'b> {
    basis: &'b Basis,
    /// The number of Legendre polynomials, and of moments.
    orders: usize,
    /// The Gauss rule for the moments, between two neighbouring nodes.
    gauss: Vec<Node>,
    /// The coefficients of each term in Legendre polynomials.
    in_legendre: Vec<Vec<f64>>,
    /// The distinct thermal factors that multiply the moments.
    weightings: Vec<Weighting>,
}

/// The statistics that determine the thermal factor n(q₀) (1 ± f_c).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Weighting {
    /// Of a and b together.
    pair: Statistics,
    /// Of c, if it is thermal.
    partner: Option<Statistics>,
}

impl Weighting {
    fn of(class: ProcessClass) -> Self {
        let partner = (class.partner == Partner::Thermal).then_some(class.c);
        Self { pair: class.a.with(class.b), partner }
    }

    /// The denominator of the thermal factor at the momentum k.
    fn denominator(self, one_minus_exp_k: f64) -> Denominator {
        let pair = self.pair.sign();
        let c = self.partner.map_or(0.0, Statistics::sign);
        Denominator {
            pair_slope: pair * (1.0 - one_minus_exp_k),
            pair_offset: pair * one_minus_exp_k + (1.0 - pair),
            c_slope: c,
            c_offset: 1.0 - c,
        }
    }
}

/// (1 − σ exp(−q₀)) (1 − σ_c exp(−E)), where c has the energy E = q₀ − k. Each factor is linear in
/// 1 − exp(−E), and in that form it keeps all digits.
struct Denominator {
    pair_slope: f64,
    pair_offset: f64,
    c_slope: f64,
    c_offset: f64,
}

impl Denominator {
    #[inline(always)]
    fn at(&self, one_minus_exp: Lanes) -> Lanes {
        (one_minus_exp * self.pair_slope + self.pair_offset)
            * (one_minus_exp * self.c_slope + self.c_offset)
    }
}

/// The factors of the integrand that depend on b = q₋ alone, with one node in each lane.
struct FactorsOfQMinus<'m> {
    /// k − b.
    rest: Lanes,
    /// The quadrature weight times bⁿ exp(−b).
    weight: Lanes,
    /// 1 − exp(−b).
    one_minus_exp: Lanes,
    moments: &'m [ByStatistics<Lanes>],
}

/// The factors of the integrand that depend on α = q₊ − k alone, at one node.
struct FactorsOfQPlus<'m> {
    alpha: f64,
    /// The quadrature weight times (4q₊)ⁿ exp(−α).
    weight: f64,
    /// exp(−α), and 1 − exp(−α).
    factor: f64,
    one_minus_exp: f64,
    moments: &'m [ByStatistics<f64>],
}

impl<'b> FiniteTerms<'b> {
    pub fn new(basis: &'b Basis) -> Self {
        let terms = basis.finite.iter();
        let orders = terms.clone().map(|term| term.power + 1).max().unwrap_or(0);
        Self {
            basis,
            orders,
            gauss: gauss_legendre(6 + orders.div_ceil(2).max(2)),
            in_legendre: terms.clone().map(|term| power_in_legendre(term.power)).collect(),
            weightings: terms.map(|term| Weighting::of(term.class)).unique().collect(),
        }
    }

    /// d_ϑ Γ/T for each term.
    ///
    /// It uses n_a(p₁) n_b(p₂) = n(q₀) [1 ± n_a(p₁) ± n_b(p₂)], and s = 4 q₊ q₋.
    pub fn at(&self, k: f64) -> Vec<f64> {
        // Lists of a fixed length stay in registers, which is twice as fast.
        let integrals = match self.orders {
            0 => return Vec::new(),
            1 => self.integrals(k, [Lanes::ZERO; 1]),
            2 => self.integrals(k, [Lanes::ZERO; 2]),
            3 => self.integrals(k, [Lanes::ZERO; 3]),
            orders => self.integrals(k, vec![Lanes::ZERO; orders]),
        };
        let sign = self.basis.produced.sign();
        let norm = 2.0 * (-(-k).exp_m1() * sign + (1.0 - sign)) / inverse_measure(k);
        let of_term = |(term, in_legendre): (&FiniteTerm, &Vec<f64>)| {
            let class = term.class;
            let position = self.weightings.iter().position(|&one| one == Weighting::of(class));
            let integrals = &integrals[position.expect("it is listed")];
            let mut sum = 0.0;
            for (l, coefficient) in in_legendre.iter().enumerate() {
                // The integral for a is the mirror image of that for b.
                let mirror = if l % 2 == 0 { 1.0 } else { -1.0 };
                sum += coefficient * (integrals[class.b][l] + mirror * integrals[class.a][l]);
            }
            norm * sum
        };
        self.basis.finite.iter().zip(&self.in_legendre).map(of_term).collect()
    }

    /// The rules in α = q₊ − k and in b = q₋, so that c has the energy α + b.
    fn rules(&self, k: f64) -> (Vec<Node>, Vec<Node>) {
        let degree = self.basis.degree;
        // Higher powers of s and of cos θ peak more sharply and reach further out.
        let sharpness = degree.max(self.orders as i32 - 2);
        let finer = 1.0 + f64::from(sharpness - 1).max(0.0) / 6.0;
        let scale = k.min(1.0);
        let SChannelResolution { step_in_alpha, small_alpha, step_in_b, small_b } =
            if self.basis.vanishes_at_corners() { SUPPRESSED_CORNER } else { SINGULAR_CORNER };
        let max_energy = MAX_ENERGY + MAX_ENERGY_PER_DEGREE * f64::from(degree);
        let step_in_b = step_in_b * step_factor(k, THERMAL_POLE);
        (
            up_to(step_in_alpha / finer, small_alpha.times(scale), max_energy),
            between(step_in_b / finer, k, small_b.times(scale), LARGE_B.times(scale)),
        )
    }

    /// The integral of sⁿ Pₗ(x_k) Pₗ(x_p) (½ ± n(p₂)), as `[weighting][statistics of n][l]`.
    /// `zeros` has one entry for each l.
    fn integrals<List>(&self, k: f64, zeros: List) -> Vec<ByStatistics<Vec<f64>>>
    where
        List: AsMut<[Lanes]> + Clone,
    {
        let (alphas, mut lows) = self.rules(k);
        lows.reverse();
        let upwards = alphas.iter().map(|alpha| IntegrationEnd { p: k + alpha.x, offset: alpha.x });
        let above = Moments::new(k, upwards, self.orders, &self.gauss);
        let downwards = lows.iter().map(|b| IntegrationEnd { p: b.x, offset: -b.rest });
        let below = Moments::new(k, downwards, self.orders, &self.gauss).in_lanes();
        let degree = self.basis.degree;
        let (lows, highs) = vectorized(
            #[inline(always)]
            || {
                (
                    factors_of_q_minus(&lows, &below, degree),
                    factors_of_q_plus(&alphas, &above, k, degree),
                )
            },
        );
        let one_minus_exp_k = -(-k).exp_m1();
        let denominators: Vec<Denominator> = self
            .weightings
            .iter()
            .map(|weighting| weighting.denominator(one_minus_exp_k))
            .collect();
        let mut sums = vec![ByStatistics::both(zeros.clone()); denominators.len()];
        vectorized(
            #[inline(always)]
            || {
                let mut bosons = zeros.clone();
                let mut fermions = zeros.clone();
                let mut scratch = zeros.clone();
                let (bosons, fermions) = (bosons.as_mut(), fermions.as_mut());
                for low in &lows {
                    for high in &highs {
                        let two_over_q = Lanes::splat(2.0) / (low.rest + high.alpha);
                        let x_k = (low.rest - high.alpha) * two_over_q * 0.5;
                        let mut power = low.weight * high.weight;
                        let below = &low.moments[..bosons.len()];
                        let above = &high.moments[..bosons.len()];
                        for j in 0..bosons.len() {
                            bosons[j] = (below[j].boson + above[j].boson) * power;
                            fermions[j] = (below[j].fermion + above[j].fermion) * power;
                            power = power * two_over_q;
                        }
                        to_legendre(bosons, scratch.as_mut(), x_k);
                        to_legendre(fermions, scratch.as_mut(), x_k);
                        times_legendre(bosons, x_k);
                        times_legendre(fermions, x_k);
                        // 1 − exp(−E), for the energy of c.
                        let one_minus_exp = low.one_minus_exp * high.factor + high.one_minus_exp;
                        for (denominator, sums) in denominators.iter().zip(&mut sums) {
                            let weight = Lanes::splat(1.0) / denominator.at(one_minus_exp);
                            add_multiple(sums.boson.as_mut(), bosons, weight);
                            add_multiple(sums.fermion.as_mut(), fermions, weight);
                        }
                    }
                }
            },
        );
        let totals = |mut sums: List| sums.as_mut().iter().map(|sum| sum.sum()).collect();
        sums.into_iter().map(|sums| sums.map(totals)).collect()
    }
}

#[inline(always)]
fn factors_of_q_minus<'m>(
    nodes: &[Node],
    moments: &'m [ByStatistics<Lanes>],
    degree: i32,
) -> Vec<FactorsOfQMinus<'m>> {
    let weights = Lanes::gather_weights(nodes, |b| b.weight * b.x.powi(degree));
    let moments = moments.chunks(moments.len() / weights.len());
    let mut lows = Vec::with_capacity(weights.len());
    for (nodes, weight, moments) in izip!(nodes.chunks(WIDTH), weights, moments) {
        let (factor, one_minus_exp) = Lanes::pack(nodes, |b| b.x).exp_of_negative();
        let rest = Lanes::pack(nodes, |b| b.rest);
        lows.push(FactorsOfQMinus { rest, weight: weight * factor, one_minus_exp, moments });
    }
    lows
}

#[inline(always)]
fn factors_of_q_plus<'m>(
    nodes: &[Node],
    moments: &'m Moments,
    k: f64,
    degree: i32,
) -> Vec<FactorsOfQPlus<'m>> {
    let mut highs = Vec::with_capacity(nodes.len());
    for nodes in nodes.chunks(WIDTH) {
        let (factors, complements) = Lanes::pack(nodes, |alpha| alpha.x).exp_of_negative();
        for (node, factor, one_minus_exp) in izip!(nodes, factors.0, complements.0) {
            let weight = node.weight * (4.0 * (k + node.x)).powi(degree) * factor;
            let moments = moments.up_to(highs.len());
            highs.push(FactorsOfQPlus { alpha: node.x, weight, factor, one_minus_exp, moments });
        }
    }
    highs
}

#[inline(always)]
fn add_multiple(sums: &mut [Lanes], values: &[Lanes], factor: Lanes) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum += value * factor;
    }
}
