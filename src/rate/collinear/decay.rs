//! The rate at U = 0: the one decay, or inverse decay, that the three masses allow.
//!
//! There S = 1 and P = −W between the roots of W, and both vanish elsewhere.

use std::f64::consts::PI;

use super::PerCoupling;
use super::fractions::{Amplitude, MomentumFraction, Parent, occupation, occupation_of_produced};
use crate::integrand::{Vertex, VertexShape};
use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};

/// The integral over x ends where the energies exceed their minimum by this much, in units of T.
const ENERGY_RANGE: f64 = 26.0;
/// The number of Gauss points is `MIN_POINTS` plus `POINTS_PER_E_FOLD` per e-fold of the range.
const MIN_POINTS: f64 = 9.0;
const POINTS_PER_E_FOLD: f64 = 2.6;

/// The energies of a and b, which are linear in their fractions.
#[derive(Clone, Copy)]
pub struct Energies {
    /// ω.
    total: f64,
    per_fraction: f64,
    offset_a: f64,
    offset_b: f64,
}

impl Energies {
    /// ε_a = ωx and ε_b = ωy, as in the LPM equation.
    pub fn collinear(energy: f64) -> Self {
        Self { total: energy, per_fraction: energy, offset_a: 0.0, offset_b: 0.0 }
    }

    /// As in the Born rate: ε_a = kx + (M² + m_a² − m_b²)/(2(ω + k)), and ε_b = ω − ε_a.
    pub fn exact(shape: &VertexShape, k: f64, energy: f64) -> Self {
        let difference = shape.a.mass_squared() - shape.b.mass_squared();
        Self {
            total: energy,
            per_fraction: k,
            offset_a: (shape.produced_squared + difference) / (2.0 * (energy + k)),
            offset_b: (shape.produced_squared - difference) / (2.0 * (energy + k)),
        }
    }
}

/// The range of x in which a decay is open.
#[derive(Clone, Copy)]
pub struct Decay {
    pub parent: Parent,
    low: MomentumFraction,
    high: MomentumFraction,
}

impl Decay {
    /// `None` if no decay is open, or if it would need a particle that is not in the bath.
    pub fn of(shape: &VertexShape) -> Option<Self> {
        let [low, high] = MomentumFraction::roots(shape)?;
        let parent = if low.x < 0.0 { Parent::B } else { Parent::at(high) };
        let has_initial_state = (shape.a.partner.is_none() || parent == Parent::B)
            && (shape.b.partner.is_none() || parent == Parent::A);
        has_initial_state.then_some(Self { parent, low, high })
    }

    /// Γ/T = 1/(16π ω) ∫ dx sign(xy) [1 + σ_a n_a + σ_b n_b] (A − B W).
    pub fn rate(&self, shape: &VertexShape, energies: Energies) -> PerCoupling<f64> {
        let width = self.high.slope / shape.produced_squared;
        let x_range = width.min(ENERGY_RANGE / energies.per_fraction);
        let from = |root, length| self.integral(shape, energies, root, length);
        let sum = match self.parent {
            Parent::Produced => from(self.low, width / 2.0) + from(self.high, width / 2.0),
            Parent::A => from(self.low, x_range),
            Parent::B => from(self.high, x_range),
        };
        sum * (occupation_of_produced(shape, energies.total) / (16.0 * PI * energies.total))
    }

    /// The width of ϑ at rest, in units of T, for a vertex [in the vacuum](VertexShape::in_vacuum).
    pub fn width(&self, shape: &VertexShape) -> PerCoupling<f64> {
        // At this energy the distributions vanish, and the rate is the width times M/ω.
        const HIGH_ENERGY: f64 = 1e3;
        let energies = Energies {
            total: HIGH_ENERGY,
            per_fraction: 1.0,
            offset_a: HIGH_ENERGY,
            offset_b: HIGH_ENERGY,
        };
        self.rate(shape, energies) * (HIGH_ENERGY / shape.produced_squared.sqrt())
    }

    /// The integral over x from a root of W, over `length` into the open range. The Gauss rule is in
    /// the logarithm of the distance from the nearest pole: x = 0, y = 0 or that of a distribution.
    fn integral(
        &self,
        shape: &VertexShape,
        energies: Energies,
        root: MomentumFraction,
        length: f64,
    ) -> PerCoupling<f64> {
        let to_bose_poles = [
            root.x + energies.offset_a / energies.per_fraction,
            root.y + energies.offset_b / energies.per_fraction,
        ];
        // A massless fermion has its root at the pole, and no residue there.
        let distances =
            [root.x, root.y, 2.0 / energies.per_fraction, length].into_iter().chain(to_bose_poles);
        let scale = distances.map(f64::abs).filter(|&one| one > 0.0).fold(f64::INFINITY, f64::min);
        let e_folds = (length / scale).ln_1p();
        let points = (MIN_POINTS + POINTS_PER_E_FOLD * e_folds) as usize;
        let rule = GaussRule::of(points.next_multiple_of(WIDTH));
        let direction = -root.slope.signum();
        vectorized(
            #[inline(always)]
            || {
                let mut sums = PerCoupling { strength: Lanes::ZERO, cross: Lanes::ZERO };
                for (nodes, weights) in rule.nodes.chunks(WIDTH).zip(rule.weights.chunks(WIDTH)) {
                    let (exponential, one_minus_exp) =
                        (Lanes::load(nodes) * e_folds).exp_of_negative();
                    let jacobian = Lanes::splat(scale) / exponential;
                    let distance = jacobian * one_minus_exp;
                    let x = distance * direction + root.x;
                    let y = distance * -direction + root.y;
                    let transverse =
                        distance * (distance * -shape.produced_squared + root.slope.abs());
                    let energy_a = x * energies.per_fraction + energies.offset_a;
                    let energy_b = y * energies.per_fraction + energies.offset_b;
                    let weight = Lanes::load(weights)
                        * jacobian
                        * occupation(shape, self.parent, energy_a, energy_b);
                    let amplitude = Amplitude::at(shape, x, y);
                    sums.strength += weight * (amplitude.flip + amplitude.transverse * transverse);
                    sums.cross += weight;
                }
                PerCoupling { strength: sums.strength.sum(), cross: sums.cross.sum() } * e_folds
            },
        )
    }
}

/// Whether the masses of a vertex allow a decay.
pub fn has_decay(shape: &VertexShape) -> bool {
    Decay::of(shape).is_some()
}

/// The width that a vertex gives ϑ at T = 0, in the units of its masses.
pub fn vacuum_width(vertex: &Vertex) -> f64 {
    let mut shape = vertex.shape.in_vacuum();
    // ϑ also decays into a particle that is not in the bath.
    [shape.a.partner, shape.b.partner] = [None; 2];
    let decay = Decay::of(&shape).filter(|decay| decay.parent == Parent::Produced);
    decay.map_or(0.0, |decay| decay.width(&shape).at(vertex))
}
