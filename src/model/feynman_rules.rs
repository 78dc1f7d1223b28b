//! A theory as particles of definite mass, and vertices of the form colour × Lorentz × coupling.
//!
//! These rules know no gauge theory. The fields of a vertex annihilate their particles, so all are
//! incoming, and L = Σ V(φ₁…φₙ) φ₁…φₙ/n!. V is symmetric in bosons and antisymmetric in fermions.

use std::collections::BTreeMap;

use num_complex::Complex64;
use smallvec::SmallVec;

use crate::algebra::{Poly, Tensor};

/// No tree diagram of a 2 → 2 process has a vertex with more legs.
pub const MAX_LEGS: usize = 4;

#[derive(Debug, Default)]
pub struct FeynmanRules {
    /// Antiparticles have entries of their own.
    pub particles: Vec<Eigenstate>,
    /// By their particles, which are sorted.
    pub vertices: BTreeMap<VertexParticles, Vec<ColourTerm>>,
}

/// Positions in [`FeynmanRules::particles`].
pub type VertexParticles = SmallVec<[usize; MAX_LEGS]>;

/// A multiplet of particles with one mass.
#[derive(Clone, Debug)]
pub struct Eigenstate {
    pub name: String,
    pub antiparticle: usize,
    pub form: FieldForm,
    /// Its colours. They are one irreducible representation of a symmetry of all vertices.
    pub colours: u16,
    pub mass_squared: Poly,
}

/// The Lorentz components of the field that annihilates a particle.
#[derive(Clone, Debug)]
pub enum FieldForm {
    Scalar,
    /// (ψ₁, ψ₂, χ†₁, χ†₂) with lower indices, where the antiparticle has (χ, ψ†).
    Fermion {
        /// The m of L = −m ψ^α χ_α + h.c. It can be negative or complex.
        mass: Poly,
        /// The one that a Weyl fermion has; `None` for both.
        helicity: Option<Helicity>,
    },
    /// A^μ. With a mass it is a Proca field.
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helicity {
    Left,
    Right,
}

/// All that a vertex has with one tensor in the colours of its legs.
#[derive(Debug)]
pub struct ColourTerm {
    /// Its first entry is 1.
    pub colour: Tensor<Complex64>,
    pub structures: Vec<LorentzStructure>,
}

#[derive(Debug)]
pub struct LorentzStructure {
    pub coupling: Poly,
    pub entries: Vec<LorentzEntry>,
}

/// One product of components of the fields and of their derivatives.
#[derive(Clone, Copy, Debug)]
pub struct LorentzEntry {
    pub value: Complex64,
    /// Those past the last leg are the default.
    pub legs: [LegComponent; MAX_LEGS],
}

/// The Lorentz component of one leg, and the powers of ∂⁰…∂³ that act on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LegComponent {
    pub component: u8,
    pub derivatives: [u8; 4],
}

impl Eigenstate {
    pub fn is_fermion(&self) -> bool {
        matches!(self.form, FieldForm::Fermion { .. })
    }

    /// Whether it is a vector that has no mass at any value of the parameters.
    pub fn is_gauge_boson(&self) -> bool {
        matches!(self.form, FieldForm::Vector) && self.mass_squared.is_zero()
    }

    pub fn spin_states(&self) -> usize {
        match self.form {
            FieldForm::Scalar | FieldForm::Fermion { helicity: Some(_), .. } => 1,
            FieldForm::Vector if !self.is_gauge_boson() => 3,
            FieldForm::Vector | FieldForm::Fermion { helicity: None, .. } => 2,
        }
    }
}

impl FeynmanRules {
    pub fn antiparticle(&self, particle: usize) -> usize {
        self.particles[particle].antiparticle
    }
}
