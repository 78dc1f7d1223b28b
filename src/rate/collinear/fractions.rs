//! The energy fraction x, and the factors of the LPM integrand other than S and P.
//!
//! A negative x or y is a particle that comes out of a decay beside ϑ. The relative transverse
//! momentum of a decay is p² = −W, with W = y m_a² + x m_b² − xy M².

use crate::integrand::{Daughter, VertexShape};
use crate::model::{Partner, Statistics, VertexKind};
use crate::numerics::lanes::Lanes;

/// One value of x, with y = 1 − x and W. x and y are stored separately, since either can be tiny.
#[derive(Clone, Copy, Debug)]
pub struct MomentumFraction {
    pub x: f64,
    pub y: f64,
    pub w: f64,
    /// dW/dx.
    pub slope: f64,
}

impl MomentumFraction {
    /// At x = 0 and at x = 1.
    pub fn ends(shape: &VertexShape) -> [Self; 2] {
        let a = shape.a.mass_squared();
        let b = shape.b.mass_squared();
        [
            Self { x: 0.0, y: 1.0, w: a, slope: b - a - shape.produced_squared },
            Self { x: 1.0, y: 0.0, w: b, slope: b - a + shape.produced_squared },
        ]
    }

    /// The lower and the upper root of W, if it has two. For M = 0 one of them is infinite.
    pub fn roots(shape: &VertexShape) -> Option<[Self; 2]> {
        let produced = shape.produced_squared;
        let a = shape.a.mass_squared();
        let b = shape.b.mass_squared();
        // Källén's function of the three squared masses.
        let discriminant = (b - a).powi(2) - produced * (2.0 * (a + b) - produced);
        if discriminant <= 0.0 {
            return None;
        }
        let root = discriminant.sqrt();
        // The solutions of constant + linear · v + M² v² = 0, in order and without cancellation.
        let solve = |constant: f64, linear: f64| {
            let half_sum = (linear.abs() + root) / 2.0;
            let near = constant / half_sum;
            let far = half_sum / produced;
            if linear > 0.0 { [-far, -near] } else { [near, far] }
        };
        let [low_x, high_x] = solve(a, b - a - produced);
        let [low_y, high_y] = solve(b, a - b - produced);
        Some([
            Self { x: low_x, y: high_y, w: 0.0, slope: -root },
            Self { x: high_x, y: low_y, w: 0.0, slope: root },
        ])
    }

    /// The point at x + `shift`.
    pub fn shifted(self, shift: f64, shape: &VertexShape) -> Self {
        let half_slope_change = shape.produced_squared * shift;
        Self {
            x: self.x + shift,
            y: self.y - shift,
            w: self.w + shift * (self.slope + half_slope_change),
            slope: self.slope + 2.0 * half_slope_change,
        }
    }
}

/// The decaying particle, whose energy is the sum of the other two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parent {
    Produced,
    /// Where y < 0.
    A,
    /// Where x < 0.
    B,
}

impl Parent {
    pub fn at(point: MomentumFraction) -> Self {
        match point {
            MomentumFraction { x, .. } if x < 0.0 => Self::B,
            MomentumFraction { y, .. } if y < 0.0 => Self::A,
            _ => Self::Produced,
        }
    }
}

/// |M|² = A + B p², per unit of G.
pub struct Amplitude {
    /// A, which multiplies S.
    pub flip: Lanes,
    /// B, which multiplies P.
    pub transverse: Lanes,
}

impl Amplitude {
    /// A and B for each kind of vertex, as tabulated in docs/collinear.md and docs/masses.md. Only
    /// vacuum masses enter A, since a thermal mass flips no chirality.
    #[inline(always)]
    pub fn at(shape: &VertexShape, x: Lanes, y: Lanes) -> Self {
        let a = shape.a.vacuum_squared;
        let b = shape.b.vacuum_squared;
        let one = Lanes::splat(1.0);
        match shape.kind {
            VertexKind::FermionFermionScalar => {
                let inverse = one / x;
                Self { flip: x * shape.produced_squared + inverse * a, transverse: inverse }
            }
            VertexKind::ScalarFermionFermion => {
                let inverse = one / (x * y);
                Self { flip: (y * y * a + x * x * b) * inverse, transverse: inverse }
            }
            VertexKind::VectorFermionFermion => {
                let inverse = one / (x * y) * 2.0;
                let longitudinal = x * y * (4.0 * shape.produced_squared);
                Self {
                    flip: inverse * (a * b).sqrt() + longitudinal,
                    transverse: (x * x + y * y) * inverse,
                }
            }
            VertexKind::VectorScalarScalar => {
                Self { flip: (x - y) * (x - y) * shape.produced_squared, transverse: one * 4.0 }
            }
            VertexKind::ScalarScalarScalar => Self { flip: one, transverse: Lanes::ZERO },
        }
    }
}

/// 1 − σ e^{−ε}, and e^{−ε}, for a positive energy.
#[inline(always)]
fn boltzmann(statistics: Statistics, energy: Lanes) -> (Lanes, Lanes) {
    let (factor, complement) = energy.exp_of_negative();
    (if statistics == Statistics::Boson { complement } else { factor + 1.0 }, factor)
}

/// The factor of [`occupation`] that depends on ω alone: 1 − σ_a σ_b e^{−ω}.
pub fn occupation_of_produced(shape: &VertexShape, energy: f64) -> f64 {
    let [a, b] = shape.kind.statistics();
    if a == b { -(-energy).exp_m1() } else { 1.0 + (-energy).exp() }
}

/// sign(xy) [1 + σ_a n_a(ε_a) + σ_b n_b(ε_b)], over [`occupation_of_produced`]. It is written as a
/// product, in which nothing cancels.
#[inline(always)]
pub fn occupation(shape: &VertexShape, parent: Parent, energy_a: Lanes, energy_b: Lanes) -> Lanes {
    let [a, b] = shape.kind.statistics();
    let of_a = occupation_of_one(shape.a, a, parent == Parent::B, energy_a);
    of_a * occupation_of_one(shape.b, b, parent == Parent::A, energy_b)
}

/// 1 + σ n(ε) for a positive energy, and its negative for a negative one, which is σ n(|ε|).
#[inline(always)]
fn occupation_of_one(
    one: Daughter,
    statistics: Statistics,
    is_outgoing: bool,
    energy: Lanes,
) -> Lanes {
    if !is_outgoing {
        return Lanes::splat(1.0) / boltzmann(statistics, energy).0;
    }
    let (denominator, factor) = boltzmann(statistics, energy * -1.0);
    let dilute = factor * statistics.sign();
    if one.partner == Some(Partner::Dilute) { dilute } else { dilute / denominator }
}
