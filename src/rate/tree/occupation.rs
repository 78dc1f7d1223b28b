//! The integral of the distributions over the energy of the third particle, for eight values of s at a time.
//!
//! The pair has the energy q₀ and the momentum q in the plasma. In its own frame, one of its particles moves at
//! the cosine x to the plasma, and has there the energy (q₀E* + q p* x)/√s.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::frame::PairFrame;
use super::grid::GridPanel;
use super::panel::{Legendre, MAX_DEGREE};
use crate::amplitude::tree::Crossing;
use crate::model::MAX_LEGS;
use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, vectorized};
use crate::rate::energy;

/// The most moments that an amplitude has.
const MAX_MOMENTS: usize = 32;
/// The rule in the energy is logarithmic from this distance to its start on, in units of T.
const THERMAL_SCALE: f64 = 2.0;
/// The rules in x aim so many e-folds below the tolerance, since their errors are only estimated.
const SPARE_DIGITS: f64 = 2.0;
/// Q_N/P_N is left out where P_N exceeds about the exponential of this, since it is then only rounding.
const LOG_LARGEST_POLYNOMIAL: f64 = 14.0;

/// The particles of a process in the plasma. Masses and momenta are in units of T.
#[derive(Clone, Copy)]
pub struct Legs {
    pub crossing: Crossing,
    /// In GeV.
    pub temperature: f64,
    pub masses: [f64; MAX_LEGS],
    /// σ of all but ϑ: 1 for a boson, −1 for a fermion, and 0 for a dilute particle.
    pub signs: [f64; 3],
    pub k: f64,
    pub energy: f64,
}

impl Legs {
    /// With this momentum of ϑ.
    pub fn at(self, k: f64) -> Self {
        let [.., produced] = self.masses;
        Self { k, energy: energy(k, produced.powi(2)), ..self }
    }
}

/// The energies that the third particle can have, in units of T.
pub struct EnergyRange {
    pub least: Lanes,
    pub length: Lanes,
    /// The least q₀.
    pub least_of_pair: Lanes,
    /// The least E_in − ω.
    pub exponent: Lanes,
}

impl EnergyRange {
    /// The ends are (ω δ ∓ k √(δ² − μ²M²))/M², for the product δ of the two four-momenta.
    #[inline(always)]
    pub fn new(frame: &PairFrame, legs: &Legs) -> Self {
        let Legs { k, energy, masses: [.., third, produced], .. } = *legs;
        let inverse = 1.0 / legs.temperature;
        let [root, momentum] = [frame.root * inverse, frame.momentum * inverse];
        let product = frame.product * (inverse * inverse);
        let spread = root * momentum * k;
        let least = (product * product + (k * third).powi(2)) / (product * energy + spread);
        let least_of_pair = match legs.crossing {
            Crossing::Scattering => least + energy,
            _ => {
                root * (momentum * momentum + energy * energy)
                    / (frame.produced_energy * (inverse * energy) + momentum * k)
            }
        };
        let exponent = match legs.crossing {
            Crossing::Scattering => least,
            Crossing::Decay => least_of_pair,
            Crossing::Fusion => Lanes::ZERO,
        };
        Self {
            least,
            length: spread * (2.0 / (produced * produced).max(1e-200)),
            least_of_pair,
            exponent,
        }
    }

    /// The integral of the Boltzmann factor, over its largest value.
    #[inline(always)]
    pub fn effective_length(&self, legs: &Legs) -> Lanes {
        if legs.crossing == Crossing::Fusion {
            self.length
        } else {
            self.length.exp_of_negative().1
        }
    }
}

/// A part of that range, from one of its ends.
struct Stretch {
    third: Lanes,
    pair: Lanes,
    /// The signs with which these two energies change.
    directions: [f64; 2],
    length: Lanes,
    /// How far the nearest singularity of a Bose factor is from its start.
    distance: Lanes,
}

/// ∫ dE e^{ω − E_in} (1 ± f₃) Σ (2l + 1) M_l F_l P_l(y) at each node of a panel, to a relative tolerance.
pub fn integral_over_energy(panel: &GridPanel, legs: &Legs, tolerance: f64) -> Lanes {
    let digits = -tolerance.min(0.1).ln();
    vectorized(
        #[inline(always)]
        || {
            let range = EnergyRange::new(&panel.frame, legs);
            let EnergyRange { least, length, least_of_pair, .. } = range;
            let distance = least.min(least_of_pair);
            if legs.crossing != Crossing::Fusion {
                let length = length.min(Lanes::splat(digits + 2.0));
                let whole = Stretch {
                    third: least,
                    pair: least_of_pair,
                    directions: [1.0; 2],
                    length,
                    distance,
                };
                return whole.integral(panel, legs, digits);
            }
            let half = length * 0.5;
            let halves = [
                Stretch {
                    third: least,
                    pair: least_of_pair + length,
                    directions: [1.0, -1.0],
                    length: half,
                    distance: least,
                },
                Stretch {
                    third: least + length,
                    pair: least_of_pair,
                    directions: [-1.0, 1.0],
                    length: half,
                    distance: least_of_pair,
                },
            ];
            let mut sum = Lanes::ZERO;
            for half in &halves {
                sum += half.integral(panel, legs, digits);
            }
            sum
        },
    )
}

/// A Gauss rule gains twice this many e-folds with each node, for a singularity at this distance from an
/// end of (−1, 1).
#[inline(always)]
fn convergence(distance: f64) -> f64 {
    (1.0 + distance + (distance * (2.0 + distance)).sqrt()).ln()
}

impl Stretch {
    /// The rule is in u = ln(1 + distance/scale), where the integrand is analytic within π/2 of the real axis.
    /// `digits` is the logarithm of the inverse tolerance.
    #[inline(always)]
    fn integral(&self, panel: &GridPanel, legs: &Legs, digits: f64) -> Lanes {
        let scale = self
            .distance
            .max(Lanes::splat(1e-6))
            .min(Lanes::splat(THERMAL_SCALE))
            .min(self.length * 1e3 + 1e-200);
        let e_folds = (self.length / scale + 1.0).ln();
        let strip = PI / e_folds.largest().max(1e-3);
        let rule = GaussRule::of((digits / (2.0 * strip.asinh()) + 1.5) as usize);
        let is_fusion = legs.crossing == Crossing::Fusion;
        let mut sum = Lanes::ZERO;
        for (&node, &weight) in rule.nodes.iter().zip(&rule.weights) {
            let (growth, complement) = (e_folds * -node).exp_of_negative();
            let shift = scale * complement * -1.0;
            let third = self.third + shift * self.directions[0];
            let pair = self.pair + shift * self.directions[1];
            let (boltzmann, unoccupied) = third.exp_of_negative();
            let of_third = unoccupied + boltzmann * (1.0 - legs.signs[2]);
            let incoming = match legs.crossing {
                Crossing::Scattering => boltzmann,
                Crossing::Decay => pair.exp_of_negative().0,
                Crossing::Fusion => Lanes::splat(1.0),
            };
            let own_digits = if is_fusion {
                digits
            } else {
                digits - (shift.smallest() - SPARE_DIGITS).max(0.0)
            };
            let moments = sum_over_moments(panel, legs, third, pair, own_digits);
            sum += growth * incoming * moments / of_third * weight;
        }
        sum * scale * e_folds
    }
}

/// (1 ± f₁)(1 ± f₂) as a function of x, at one q₀.
struct PairOccupation {
    /// The least energy of each, and its derivative by x.
    least: [Lanes; 2],
    slope: Lanes,
    /// 1/(1 ± f) = constant + coefficient × (1 − e^{−(E − least)}), in which nothing cancels.
    constants: [Lanes; 2],
    coefficients: [Lanes; 2],
}

impl PairOccupation {
    /// Its values at x and at −x: their sum, and their difference.
    #[inline(always)]
    fn even_and_odd(&self, x: Lanes) -> [Lanes; 2] {
        let [c, d] = [self.constants, self.coefficients];
        let up = (self.slope * (x + 1.0)).exp_of_negative().1;
        let down = (self.slope * (Lanes::splat(1.0) - x)).exp_of_negative().1;
        let forward = (c[0] + d[0] * up) * (c[1] + d[1] * down);
        let backward = (c[0] + d[0] * down) * (c[1] + d[1] * up);
        let inverse = Lanes::splat(1.0) / (forward * backward);
        [(backward + forward) * inverse, (backward - forward) * inverse]
    }
}

/// The positive nodes of a Gauss rule on (−1, 1), each with its factors in (2l + 1) F_l.
fn moment_rule(nodes: usize) -> &'static [(f64, [f64; MAX_MOMENTS])] {
    type Rule = Vec<(f64, [f64; MAX_MOMENTS])>;
    static RULES: [OnceLock<Rule>; MAX_DEGREE + 1] = [const { OnceLock::new() }; MAX_DEGREE + 1];
    RULES[nodes].get_or_init(|| {
        let rule = GaussRule::of(nodes);
        let positive = rule.nodes.iter().zip(&rule.weights).filter(|&(&node, _)| node > 0.5);
        let with_factors = |(&node, &weight): (&f64, &f64)| {
            let mut polynomials = Legendre::at(Lanes::splat(2.0 * node - 1.0));
            (
                2.0 * node - 1.0,
                std::array::from_fn(|l| {
                    (2 * l + 1) as f64 * weight * polynomials.next_value().0[0]
                }),
            )
        };
        positive.map(with_factors).collect()
    })
}

/// Σ (2l + 1) M_l F_l P_l(y), at one energy of the third particle and of the pair.
#[inline(always)]
fn sum_over_moments(
    panel: &GridPanel,
    legs: &Legs,
    third: Lanes,
    pair: Lanes,
    digits: f64,
) -> Lanes {
    let GridPanel { frame, moments, envelope, .. } = panel;
    let inverse = 1.0 / legs.temperature;
    let root = frame.root * inverse;
    let boost = pair / root;
    let velocity = ((boost - 1.0) * (boost + 1.0)).max(Lanes::splat(1e-30)).sqrt();
    let momentum = frame.pair_momentum * inverse;
    let slope = velocity * momentum;
    let mut occupation = PairOccupation {
        least: [Lanes::ZERO; 2],
        slope,
        constants: [Lanes::ZERO; 2],
        coefficients: [Lanes::ZERO; 2],
    };
    let mut softest = f64::INFINITY;
    for leg in 0..2 {
        let mass = boost * legs.masses[leg];
        occupation.least[leg] = (mass * mass + momentum * momentum)
            / (boost * frame.pair_energies[leg] * inverse + slope);
        if legs.signs[leg] != 0.0 {
            softest = softest.min(occupation.least[leg].smallest());
        }
    }
    if softest > digits {
        return moments[0];
    }
    for leg in 0..2 {
        let (boltzmann, unoccupied) = occupation.least[leg].exp_of_negative();
        occupation.constants[leg] = unoccupied + boltzmann * (1.0 - legs.signs[leg]);
        occupation.coefficients[leg] = boltzmann * legs.signs[leg];
    }

    let digits = digits - softest;
    let tolerance = (-digits).exp();
    let needed = envelope.iter().position(|&largest| largest < tolerance);
    let nodes = number_of_nodes(&occupation, legs, needed, digits);
    let count = needed.unwrap_or(moments.len()).clamp(1, nodes);
    let mut of_pair = [Lanes::ZERO; MAX_MOMENTS];
    for (x, factors) in moment_rule(nodes) {
        let parts = occupation.even_and_odd(Lanes::splat(*x));
        for (sums, factors) in of_pair[..count.next_multiple_of(2)]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(factors.as_chunks().0)
        {
            let [even, odd] = sums;
            let [of_even, of_odd] = *factors;
            *even += parts[0] * of_even;
            *odd += parts[1] * of_odd;
        }
    }
    for leg in (0..2).filter(|&leg| legs.signs[leg] > 0.0) {
        add_bose_pole(&occupation, legs, leg, pair, nodes, tolerance, &mut of_pair[..count]);
    }

    // The third particle comes in in a fusion, so its four-momentum changes sign.
    let sign = if legs.crossing == Crossing::Fusion { -1.0 } else { 1.0 };
    let cosine = (third - boost * frame.third_energy * inverse) * sign
        / (velocity * frame.momentum * inverse);
    let cosine = cosine.max(Lanes::splat(-1.0)).min(Lanes::splat(1.0));
    // A pole near the ends keeps M_l from falling. The even and the odd moments that are left out are taken to
    // equal the last, and Σ (2l + 1) F_l P_l(y) over all l is the occupation at x = y.
    let mut tails = [Lanes::ZERO; 2];
    let mut sum = Lanes::ZERO;
    if needed.is_none_or(|needed| needed > count) {
        tails = [moments[count - 2], moments[count - 1]];
        let parts = occupation.even_and_odd(cosine);
        sum = (parts[0] * tails[0] + parts[1] * tails[1]) * 0.5;
    }
    let mut polynomials = Legendre::at(cosine);
    for (degree, (&own, &moment)) in of_pair[..count].iter().zip(moments).enumerate() {
        sum += (moment - tails[degree % 2]) * own * polynomials.next_value();
    }
    sum
}

/// The even number of nodes in x. `needed` is the number of moments of the amplitude, if they end.
#[inline(always)]
fn number_of_nodes(
    occupation: &PairOccupation,
    legs: &Legs,
    needed: Option<usize>,
    digits: f64,
) -> usize {
    let [mut of_fermi_poles, mut of_bose_pole] = [f64::INFINITY; 2];
    let inverse = Lanes::splat(1.0) / occupation.slope;
    for leg in (0..2).filter(|&leg| legs.signs[leg] != 0.0) {
        let is_boson = legs.signs[leg] > 0.0;
        // The nearest poles off the real axis are at E = ±iπ for a fermion, and ±2πi for a boson.
        let offset = if is_boson { PI } else { PI / 2.0 };
        of_fermi_poles =
            of_fermi_poles.min(((occupation.least[leg] * 0.5 + offset) * inverse).smallest());
        if is_boson {
            of_bose_pole = of_bose_pole.min((occupation.least[leg] * inverse).smallest());
        }
    }
    let digits = digits + SPARE_DIGITS;
    let smooth = digits / convergence(of_fermi_poles);
    let nodes = match needed {
        Some(needed) => ((smooth + needed as f64) / 2.0)
            .max((needed as f64).min(0.5 * digits / convergence(of_bose_pole.min(of_fermi_poles)))),
        None => {
            (0.7 * smooth).max((0.6 * digits / convergence(of_bose_pole)).min(MAX_MOMENTS as f64))
        }
    };
    (nodes.min(MAX_DEGREE as f64 - 2.0) as usize + 1).next_multiple_of(2)
}

/// Adds to each (2l + 1) F_l what the Gauss rule misses of the pole 1/E of one boson.
///
/// For 1/(z − x), a rule of N nodes misses P_l(z) Q_N(z)/P_N(z) of ½ ∫ P_l, with the Legendre function Q_N.
#[inline(always)]
fn add_bose_pole(
    occupation: &PairOccupation,
    legs: &Legs,
    leg: usize,
    pair: Lanes,
    nodes: usize,
    tolerance: f64,
    of_pair: &mut [Lanes],
) {
    let distance = occupation.least[leg] / occupation.slope;
    if (-convergence(distance.smallest()) * (2 * nodes + 1 - of_pair.len()) as f64).exp()
        < 0.1 * tolerance
    {
        return;
    }
    let farthest = (LOG_LARGEST_POLYNOMIAL / nodes as f64).cosh() - 1.0;
    let near = distance.min(Lanes::splat(farthest));
    let z = near + 1.0;
    let mut first_kind = Legendre::at(z);
    let mut second_kind = Legendre::of_second_kind(z, ((near + 2.0) / near).ln() * 0.5);
    let mut last = Lanes::ZERO;
    for _ in 0..nodes {
        first_kind.next_value();
        last = second_kind.next_value();
    }
    let (boltzmann, unoccupied) = pair.exp_of_negative();
    let residue = (unoccupied + boltzmann * (1.0 - legs.signs[1 - leg])) * occupation.slope;
    let missed =
        distance.if_below(farthest, last / (first_kind.next_value() * residue), Lanes::ZERO);
    let mut polynomials = Legendre::at(z);
    for (degree, sum) in of_pair.iter_mut().enumerate() {
        // The first particle is softest at x = −1.
        let sign = if leg == 0 && degree % 2 == 1 { -1.0 } else { 1.0 };
        *sum += missed * polynomials.next_value() * (sign * (2 * degree + 1) as f64);
    }
}
