//! The 1 ↔ 2 rate, with any number of soft scatterings resummed (Landau–Pomeranchuk–Migdal).
//!
//! ϑ has the energy ω, and splits into a and b with the fractions x and y = 1 − x. For each vertex,
//! with |M|² = A + B p² in the relative transverse momentum p,
//!
//! Γ_LPM = 1/(16π ω) ∫ dx sign(xy) [1 + σ_a n_a(ωx) + σ_b n_b(ωy)] (A S + B P),
//!
//! over the whole real line. S and P come from the s- and the p-wave of an equation in the impact
//! parameter (Arnold, Moore and Yaffe, hep-ph/0111107; Anisimov, Besak and Bödeker,
//! arXiv:1012.3784). [`decay`] is the rate without scattering, and [`induced`] is the rest.
//!
//! With vacuum masses, of which z is the largest, the rate interpolates to the Born rate:
//!
//! Γ = h Γ_collinear + (1 − h) Γ_Born + κ(z) Γ_induced,
//!
//! after Ghisoiu and Laine (arXiv:1411.1765) and Biondini and Ghiglieri (arXiv:2012.09083). The
//! first two are the decay with collinear and with exact energies.

mod bessel;
mod contribution;
mod decay;
mod fractions;
mod induced;
mod pieces;
mod potential;
mod ray;
mod row;
#[cfg(test)]
mod tests;
mod wave;

use std::ops::{Add, Mul};

pub use self::contribution::Collinear;
pub use self::decay::has_decay;
use crate::integrand::Vertex;

/// The factors of a vertex's `strength` and of its `cross` in a rate.
#[derive(Clone, Copy, Debug, Default)]
pub struct PerCoupling<T> {
    strength: T,
    cross: T,
}

impl PerCoupling<f64> {
    /// The rate at the couplings of a vertex.
    fn at(self, vertex: &Vertex) -> f64 {
        vertex.strength * self.strength + vertex.cross * self.cross
    }
}

impl Add for PerCoupling<f64> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { strength: self.strength + other.strength, cross: self.cross + other.cross }
    }
}

impl Mul<f64> for PerCoupling<f64> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { strength: self.strength * factor, cross: self.cross * factor }
    }
}
