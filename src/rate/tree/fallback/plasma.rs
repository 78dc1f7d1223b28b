//! The distributions of a process at fixed s and angle, integrated over the motion of the plasma.
//!
//! In the rest frame of the pair, the plasma has a four-velocity u. The product of u with the momentum of ϑ
//! is ω, which leaves two variables: the energy E of the third particle, and the azimuth φ of u around it.
//! Since f = e^{−E} (1 ± f), the distributions of every crossing are e^{−E_in} Π (1 ± f). All is in units of T.

use std::f64::consts::PI;

use smallvec::SmallVec;

use super::line::resolving;
use crate::amplitude::tree::Crossing;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::{Node, half_line};
use crate::rate::tree::occupation::Legs;
use crate::rate::tree::shape::PRODUCED;

/// A Boltzmann factor ends an integral where the energy exceeds its least by this much.
pub const ENERGY_RANGE: f64 = 32.0;
/// The scale of a Fermi distribution, whose poles are at ±iπ.
const FERMI_SCALE: f64 = 2.0;
/// From this least energy of a particle on, the peak of its 1 ± f needs no nodes of its own.
const FAINT_PEAK: f64 = 16.0;
/// No rule in the energy resolves less than this share of T, or of its range.
const FINEST_SHARE: f64 = 1e-5;
/// The sizes of the midpoint rules in φ.
const AZIMUTHS: [usize; 7] = [8, 16, 24, 32, 48, 64, 96];
/// Their error is exp(−this/step), somewhat below that of the other rules.
const AZIMUTH_ACCURACY: f64 = 12.0;
/// The angle that the rule for sharper peaks resolves.
const SHARP_AZIMUTH: f64 = 0.01;

/// 1 ± f, for the σ of a particle.
pub fn one_plus_f(sign: f64, energy: f64) -> f64 {
    1.0 / (1.0 - sign - sign * (-energy).exp_m1())
}

/// The change of energy over which 1 ± f changes.
pub fn scale_of_distribution(sign: f64, energy: f64) -> f64 {
    if sign > 0.0 { energy } else { energy.max(FERMI_SCALE) }
}

/// The energies that a particle of mass μ can have beside ϑ, if the product of their four-momenta is δ.
/// The ends are (ω δ ∓ k λ)/M², with λ² = δ² − μ²M².
#[derive(Clone, Copy)]
pub struct Energies {
    pub least: f64,
    /// It is infinite if ϑ has no mass.
    pub length: f64,
    product: f64,
    lambda: f64,
}

impl Energies {
    pub fn new(mass: f64, product: f64, legs: &Legs) -> Self {
        let Legs { k, energy, masses: [.., produced], .. } = *legs;
        let lambda = ((product - mass * produced).max(0.0) * (product + mass * produced)).sqrt();
        Self {
            least: (product * product + (k * mass).powi(2)) / (energy * product + k * lambda),
            length: 2.0 * k * lambda / (produced * produced),
            product,
            lambda,
        }
    }

    /// Those of the third particle at some s.
    pub fn of_third(s: f64, legs: &Legs) -> Self {
        let [.., third, produced] = legs.masses;
        let product = match legs.crossing {
            Crossing::Scattering => (s - (third + produced).powi(2)) / 2.0,
            Crossing::Decay | Crossing::Fusion => ((third - produced).powi(2) - s) / 2.0,
        };
        Self::new(third, product.max(0.0) + third * produced, legs)
    }

    /// |p⃗ × k⃗|², at an energy so far above the least.
    pub fn cross_product_squared(&self, shift: f64, legs: &Legs) -> f64 {
        shift * (2.0 * legs.k * self.lambda - legs.masses[PRODUCED].powi(2) * shift).max(0.0)
    }
}

/// E_in − ω, for an energy of the third particle.
pub fn exponent(legs: &Legs, third: f64) -> f64 {
    match legs.crossing {
        Crossing::Scattering => third,
        Crossing::Decay => third - legs.energy,
        Crossing::Fusion => 0.0,
    }
}

/// A rule for the mean over φ.
struct AzimuthRule {
    /// It serves an energy E₀ + B (1 − cos φ) if the scale of the distribution at E₀ is this share of B.
    least_ratio: f64,
    /// 1 − cos φ, 1 + cos φ and the weights.
    nodes: Vec<[Lanes; 3]>,
}

/// The rules of one step.
pub struct PlasmaRules {
    step: f64,
    /// From the smallest on. The last serves any peak.
    azimuths: Vec<AzimuthRule>,
}

impl PlasmaRules {
    pub fn new(step: f64) -> Self {
        let rule = |least_ratio: f64, nodes: Vec<Node>| {
            let versine = |angle: f64| 2.0 * (angle / 2.0).sin().powi(2);
            let pack = |nodes: &[Node]| {
                let weights = Lanes::gather_weights(nodes, |node| node.weight / PI)[0];
                [
                    Lanes::pack(nodes, |node| versine(node.x)),
                    Lanes::pack(nodes, |node| versine(node.rest)),
                    weights,
                ]
            };
            AzimuthRule { least_ratio, nodes: nodes.chunks(WIDTH).map(pack).collect() }
        };
        // With N midpoints, a pole at the imaginary angle χ leaves an error of exp(−2Nχ).
        let midpoints = |points: usize| {
            let weight = PI / points as f64;
            let angles = (0..points).map(|point| (point as f64 + 0.5) * weight);
            let ratio = (AZIMUTH_ACCURACY / (2.0 * step * points as f64)).cosh() - 1.0;
            rule(ratio, angles.map(|x| Node { x, rest: PI - x, weight }).collect())
        };
        let sharp = rule(0.0, resolving(step / 2.0, PI, [SHARP_AZIMUTH; 2]));
        Self { step, azimuths: AZIMUTHS.into_iter().map(midpoints).chain([sharp]).collect() }
    }
}

/// A process at one s, in the rest frame of its pair.
pub struct Collision<'l> {
    legs: &'l Legs,
    third: Energies,
    /// The momentum of each particle of the pair.
    pub pair_momentum: f64,
    /// Of the four legs.
    energies: [f64; 4],
    /// The momenta of the third particle and of ϑ, along the axis from which `Momenta` counts the angle.
    along_axis: [f64; 2],
}

impl<'l> Collision<'l> {
    pub fn new(s: f64, legs: &'l Legs) -> Self {
        let [a, b, c, produced] = legs.masses;
        let third = Energies::of_third(s, legs);
        let kallen = (s - (a + b).powi(2)).max(0.0) * (s - (a - b).powi(2));
        let [p, q] = [kallen.sqrt() / 2.0, third.lambda].map(|lambda| lambda / s.sqrt());
        let along_axis = match legs.crossing {
            Crossing::Scattering => [q, -q],
            Crossing::Decay => [q, q],
            Crossing::Fusion => [-q, -q],
        };
        let energies = [p.hypot(a), p.hypot(b), q.hypot(c), q.hypot(produced)];
        Self { legs, third, pair_momentum: p, energies, along_axis }
    }

    pub fn has_phase_space(&self) -> bool {
        self.pair_momentum > 0.0 && self.third.lambda > 0.0
    }

    /// ∫ dE ∫ dφ/2π e^{ω − E_in} Π (1 ± f), at the scattering angle with this sin²(θ/2) and cos²(θ/2).
    pub fn integral(&self, [x, rest]: [f64; 2], rules: &PlasmaRules) -> f64 {
        let [sine, cosine] = [2.0 * (x * rest).sqrt(), rest - x];
        let nodes = self.energy_rule(cosine, rules.step);
        vectorized(
            #[inline(always)]
            || {
                let mut sum = 0.0;
                for &(shift, weight) in &nodes {
                    let energy = self.third.least + shift;
                    sum += weight
                        * (-exponent(self.legs, energy)).exp()
                        * one_plus_f(self.legs.signs[2], energy)
                        * self.mean_of_pair(shift, [sine, cosine], rules);
                }
                sum
            },
        )
    }

    /// The mean over φ of (1 ± f₁)(1 ± f₂).
    #[inline(always)]
    fn mean_of_pair(&self, shift: f64, [sine, cosine]: [f64; 2], rules: &PlasmaRules) -> f64 {
        let Self { legs, third, pair_momentum: p, energies, .. } = *self;
        // E and ω are the products of u with the two momenta along the axis.
        let determinant =
            if legs.crossing == Crossing::Scattering { third.lambda } else { -third.lambda };
        let along = (legs.energy * energies[2] - (third.least + shift) * energies[3]) / determinant;
        let across = third.cross_product_squared(shift, legs).sqrt() / third.lambda;
        let speed = (along * along + across * across).sqrt();
        let gamma = (1.0 + speed * speed).sqrt();
        let swing = p * across * sine;
        // Each energy is least at one end of the range of φ. The first term is γE − |u⃗|p.
        let mut least = [0.0; 2];
        let mut scale = f64::INFINITY;
        for (leg, side) in [1.0, -1.0].into_iter().enumerate() {
            let (energy, mass) = (energies[leg], legs.masses[leg]);
            least[leg] = (energy * energy + (speed * mass).powi(2)) / (gamma * energy + speed * p)
                + (p * (speed - side * along * cosine) - swing).max(0.0);
            scale = scale.min(scale_of_distribution(legs.signs[leg], least[leg]));
        }
        let mut rule = &rules.azimuths[0];
        for finer in &rules.azimuths[1..] {
            if scale >= rule.least_ratio * swing {
                break;
            }
            rule = finer;
        }
        let [first, second, _] = legs.signs;
        let mut sum = Lanes::ZERO;
        for &[rising, falling, weights] in &rule.nodes {
            let of_first = (rising * swing + least[0]).exp_of_negative().1 * first + (1.0 - first);
            let of_second =
                (falling * swing + least[1]).exp_of_negative().1 * second + (1.0 - second);
            sum += weights / (of_first * of_second);
        }
        sum.sum()
    }

    /// Where one particle of the pair has its least energy, as a distance from the least E, and the
    /// distance over which its distribution changes there. `None` if that distribution is negligible.
    ///
    /// There u is a sum of the momenta of this particle and of ϑ.
    fn peak(&self, leg: usize, cosine: f64) -> Option<(f64, f64)> {
        let Self { legs, third, energies, along_axis, .. } = *self;
        let mass = legs.masses[leg];
        let along = self.pair_momentum * if leg == 0 { cosine } else { -cosine };
        let product =
            |other: usize| energies[leg] * energies[2 + other] - along * along_axis[other];
        let own = Energies::new(mass, product(1), legs);
        if own.least >= FAINT_PEAK || own.lambda.is_nan() || own.lambda == 0.0 {
            return None;
        }
        let of_own = legs.k / own.lambda;
        let of_produced = (own.least - of_own * mass * mass) / own.product;
        let shift = (of_own * product(0) + of_produced * third.product - third.least).max(0.0);
        let width = scale_of_distribution(legs.signs[leg], own.least) * third.lambda / own.lambda;
        Some((shift.min(third.length), width))
    }

    /// The distances from the least E and their weights. The rule is split at each sharp peak.
    fn energy_rule(&self, cosine: f64, step: f64) -> Vec<(f64, f64)> {
        let Self { legs, third, .. } = *self;
        let is_cut = legs.crossing != Crossing::Fusion && third.length > ENERGY_RANGE;
        let length = if is_cut { ENERGY_RANGE } else { third.length };
        let first = scale_of_distribution(legs.signs[2], third.least).min(FERMI_SCALE);
        let mut ends = [first, FERMI_SCALE];
        let mut marks: SmallVec<[(f64, f64); 4]> = SmallVec::new();
        for (shift, width) in (0..2).filter_map(|leg| self.peak(leg, cosine)) {
            // In the square root of the distance from an end, a peak is √width wide.
            let distances = [shift, third.length - shift];
            let end = usize::from(distances[1] < distances[0]);
            if distances[end] <= width {
                ends[end] = ends[end].min(width);
            } else if shift < length.min(FAINT_PEAK) || !is_cut {
                marks.push((shift, 2.0 * (distances[end] * width).sqrt()));
            }
        }
        marks.extend([(0.0, ends[0]), (length, ends[1])]);
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let finest = FINEST_SHARE * length.min(1.0);
        let mut rule = Vec::new();
        for pair in marks.windows(2).filter(|pair| pair[1].0 > pair[0].0) {
            let [(start, _), (end, _)] = [pair[0], pair[1]];
            let scales = [pair[0].1, pair[1].1].map(|scale| scale.clamp(finest, FERMI_SCALE));
            let nodes = match is_cut && end == length {
                true => half_line(step, scales[0] / 4.0, ENERGY_RANGE),
                false => resolving(step, end - start, scales),
            };
            let possible = nodes.iter().filter(|node| start + node.x <= third.length);
            rule.extend(possible.map(|node| (start + node.x, node.weight)));
        }
        rule
    }
}
