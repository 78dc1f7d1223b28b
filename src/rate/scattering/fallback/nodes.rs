//! The quadrature settings and the distributions that the s and t parametrisations share.

use std::f64::consts::PI;

use crate::integrand::{Basis, ByStatistics};
use crate::model::Statistics;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::numerics::quadrature::Node;
use crate::rate::scattering::inverse_measure;

/// Energy integrals end where exp(−E) is 1e-20, far below the rounding error. Each power of s moves
/// that limit up by `MAX_ENERGY_PER_DEGREE`.
const MAX_ENERGY: f64 = 46.0;
const MAX_ENERGY_PER_DEGREE: f64 = 4.0;
/// Each level adds this many nodes per e-fold. The error falls exponentially with their density.
const DENSITY_PER_LEVEL: f64 = 0.7;

pub struct RefinementLevel<'b> {
    pub basis: &'b Basis,
    pub k: f64,
    /// The step, the knee and the upper limit of the rules of [`crate::numerics::quadrature`].
    pub step: f64,
    pub knee: f64,
    pub max_energy: f64,
    /// The measure, the Jacobian 2 to q±, and 1/f_eq(k).
    pub norm: f64,
}

impl<'b> RefinementLevel<'b> {
    pub fn new(basis: &'b Basis, k: f64, level: usize) -> Self {
        // Bose factors diverge in corners of the phase space, where the error grows with the knee.
        // So the knee shrinks at each level, more slowly if powers of s or t suppress the corners.
        let knee_ratio: f64 = if basis.vanishes_at_corners() { 0.3 } else { 0.1 };
        Self {
            basis,
            k,
            step: 1.0 / (1.0 + DENSITY_PER_LEVEL * level as f64),
            knee: 0.1 * k.min(1.0) * knee_ratio.powi(level as i32),
            max_energy: MAX_ENERGY + MAX_ENERGY_PER_DEGREE * f64::from(basis.degree),
            norm: 2.0 / (inverse_measure(k) * basis.produced.equilibrium(k)),
        }
    }
}

/// Some nodes of a rule, one in each lane.
#[derive(Clone, Copy)]
pub struct Nodes {
    pub x: Lanes,
    pub rest: Lanes,
    pub weight: Lanes,
}

pub fn in_lanes(rule: &[Node]) -> Vec<Nodes> {
    let weights = Lanes::gather_weights(rule, |node| node.weight);
    let pack = |(nodes, weight): (&[Node], Lanes)| Nodes {
        x: Lanes::pack(nodes, |node| node.x),
        rest: Lanes::pack(nodes, |node| node.rest),
        weight,
    };
    rule.chunks(WIDTH).zip(weights).map(pack).collect()
}

/// f = e⁻ᴱ/(1 − σ e⁻ᴱ) for both statistics, with one division.
#[inline(always)]
pub fn distributions(energy: Lanes) -> ByStatistics<Lanes> {
    let (factor, one_minus_exp) = energy.exp_of_negative();
    let one_plus_exp = factor + 1.0;
    let shared = factor / (one_minus_exp * one_plus_exp);
    ByStatistics { boson: shared * one_plus_exp, fermion: shared * one_minus_exp }
}

/// 1 ± f of an outgoing particle.
#[inline(always)]
pub fn enhancement(distributions: &ByStatistics<Lanes>, statistics: Statistics) -> Lanes {
    distributions[statistics] * statistics.sign() + 1.0
}

/// cos φ at the midpoints of (0, π), enough of them to average any power up to `degree`.
pub fn azimuths(degree: usize) -> Vec<f64> {
    let count = degree / 2 + 1;
    (0..count).map(|i| (PI * (i as f64 + 0.5) / count as f64).cos()).collect()
}
