//! A theory as particles of definite mass, and vertices of the form colour × Lorentz × coupling.
//!
//! These rules know no gauge theory. The fields of a vertex annihilate their particles, so all are
//! incoming, and L = Σ V(φ₁…φₙ) φ₁…φₙ/n!. V is symmetric in bosons and antisymmetric in fermions.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::{once, repeat_n};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{HIGHEST_DIMENSION, Statistics};
use crate::algebra::{Poly, Tensor};
use crate::error::Error;

/// No tree diagram of a 2 → 2 process has a vertex with more legs.
pub const MAX_LEGS: usize = 4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FeynmanRules {
    /// Antiparticles have entries of their own.
    pub particles: Vec<Eigenstate>,
    /// The Lorentz part of each term of a vertex, with its couplings.
    pub lorentz: Vec<Vec<LorentzStructure>>,
    /// By their particles, which are sorted. They serve only to find diagrams, and are not stored.
    #[serde(skip)]
    pub vertices: BTreeMap<VertexParticles, Vec<ColourTerm>>,
    /// The vertices that could not be written in this form, each with the refusal of a diagram that has it.
    /// Their particles are among the keys of `vertices`.
    #[serde(skip)]
    pub unsupported: BTreeMap<VertexParticles, Error>,
    /// Whether a formula is computed again with more digits where its terms cancel.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_precise: bool,
}

/// Positions in [`FeynmanRules::particles`].
pub type VertexParticles = SmallVec<[usize; MAX_LEGS]>;

/// A multiplet of particles with one mass.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Eigenstate {
    pub name: String,
    pub antiparticle: usize,
    pub form: FieldForm,
    /// Its colours. They are one irreducible representation of a symmetry of all vertices.
    pub colours: u16,
    pub mass_squared: Poly,
}

/// The Lorentz components of the field that annihilates a particle.
#[derive(Clone, Debug, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Helicity {
    Left,
    Right,
}

/// All that a vertex has with one tensor in the colours of its legs.
#[derive(Clone, Debug)]
pub struct ColourTerm {
    pub colour: Tensor<Complex64>,
    /// A position in [`FeynmanRules::lorentz`].
    pub lorentz: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LorentzStructure {
    pub coupling: Poly,
    pub entries: Vec<LorentzEntry>,
}

/// One product of components of the fields and of their derivatives.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LorentzEntry {
    pub value: Complex64,
    /// Those past the last leg are the default.
    pub legs: [LegComponent; MAX_LEGS],
}

/// The Lorentz component of one leg, and the powers of ∂⁰…∂³ that act on it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(into = "String", try_from = "String")]
pub struct LegComponent {
    pub component: u8,
    pub derivatives: [u8; 4],
}

/// In a file it is the digit of the component, then that of each derivative: "201" is ∂⁰∂¹A².
impl From<LegComponent> for String {
    fn from(leg: LegComponent) -> Self {
        let derivatives =
            (0..).zip(leg.derivatives).flat_map(|(mu, power)| repeat_n(mu, power.into()));
        once(leg.component).chain(derivatives).map(|digit: u8| digit.to_string()).collect()
    }
}

impl TryFrom<String> for LegComponent {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digits: Option<Vec<u32>> = text.chars().map(|digit| digit.to_digit(4)).collect();
        match digits.as_deref() {
            Some([component, derivatives @ ..]) if derivatives.len() <= HIGHEST_DIMENSION => {
                let power = |mu| derivatives.iter().filter(|&&one| one == mu).count() as u8;
                Ok(Self { component: *component as u8, derivatives: [0, 1, 2, 3].map(power) })
            }
            _ => Err("expected the digits, from 0 to 3, of a component and its derivatives"),
        }
    }
}

impl LorentzStructure {
    /// All its entries have the same number.
    pub fn derivatives(&self) -> i32 {
        self.entries.first().map_or(0, LorentzEntry::derivatives)
    }
}

impl LorentzEntry {
    pub fn derivatives(&self) -> i32 {
        self.legs.iter().flat_map(|leg| leg.derivatives).map(i32::from).sum()
    }
}

impl Eigenstate {
    pub fn is_fermion(&self) -> bool {
        matches!(self.form, FieldForm::Fermion { .. })
    }

    /// Whether it is a vector that has no mass at any value of the parameters.
    pub fn is_gauge_boson(&self) -> bool {
        matches!(self.form, FieldForm::Vector) && self.mass_squared.is_zero()
    }

    pub fn is_proca(&self) -> bool {
        matches!(self.form, FieldForm::Vector) && !self.is_gauge_boson()
    }

    /// The mass of a fermion, and the mass squared of a boson.
    pub fn mass_formula(&self) -> &Poly {
        match &self.form {
            FieldForm::Fermion { mass, .. } => mass,
            FieldForm::Scalar | FieldForm::Vector => &self.mass_squared,
        }
    }

    pub fn statistics(&self) -> Statistics {
        if self.is_fermion() { Statistics::Fermion } else { Statistics::Boson }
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

    /// The one of a particle and its antiparticle that comes first.
    pub fn representative(&self, particle: usize) -> usize {
        particle.min(self.antiparticle(particle))
    }

    /// Whether the particles, as a file gives them, can be used.
    pub fn is_consistent(&self) -> bool {
        self.particles.iter().all(|one| {
            one.antiparticle < self.particles.len() && one.colours > 0 && one.mass_squared.is_real()
        })
    }

    /// Those of the masses and the couplings.
    pub fn formulas(&self) -> impl Iterator<Item = &Poly> {
        let masses = self.particles.iter().flat_map(|one| [one.mass_formula(), &one.mass_squared]);
        masses.chain(self.lorentz.iter().flatten().map(|structure| &structure.coupling))
    }

    /// Makes a massless Dirac fermion a Weyl fermion if only one of its chiralities has vertices.
    pub fn drop_idle_helicities(&mut self) {
        // For each particle, whether its undotted and its dotted components are used.
        let mut is_used = vec![[false; 2]; self.particles.len()];
        for (particles, terms) in &self.vertices {
            let structures = terms.iter().flat_map(|term| &self.lorentz[term.lorentz]);
            for entry in structures.flat_map(|structure| &structure.entries) {
                for (&particle, leg) in particles.iter().zip(&entry.legs) {
                    let is_dotted = leg.component >= 2;
                    is_used[particle][usize::from(is_dotted)] = true;
                    is_used[self.antiparticle(particle)][usize::from(!is_dotted)] = true;
                }
            }
        }
        for (particle, is_used) in self.particles.iter_mut().zip(is_used) {
            if let FieldForm::Fermion { mass, helicity } = &mut particle.form
                && mass.is_zero()
            {
                *helicity = match is_used {
                    [true, false] => Some(Helicity::Left),
                    [false, true] => Some(Helicity::Right),
                    _ => None,
                };
            }
        }
    }

    /// Those that have a mass, without their antiparticles.
    pub fn massive_particles(&self) -> Vec<usize> {
        let has_mass = |&one: &usize| !self.particles[one].mass_squared.is_zero();
        (0..self.particles.len())
            .filter(|&one| one == self.representative(one))
            .filter(has_mass)
            .collect()
    }

    /// The same rules with only the vertices that a tree diagram can have if one of these particles comes in.
    pub fn for_processes_of(&self, incoming: &[usize]) -> Self {
        let is_own = |particles: &[usize]| particles.iter().any(|one| incoming.contains(one));
        let cubic = self.vertices.keys().filter(|legs| legs.len() == 3 && is_own(legs));
        let exchanged: BTreeSet<usize> =
            cubic.flatten().map(|&one| self.representative(one)).collect();
        let is_wanted = |legs: &[usize]| {
            is_own(legs)
                || (legs.len() == 3
                    && legs.iter().any(|&one| exchanged.contains(&self.representative(one))))
        };
        let mut rules = Self {
            particles: self.particles.clone(),
            unsupported: self.unsupported.clone(),
            is_precise: self.is_precise,
            ..Self::default()
        };
        let mut positions = BTreeMap::new();
        for (legs, terms) in self.vertices.iter().filter(|(legs, _)| is_wanted(legs)) {
            let mut terms = terms.clone();
            for term in &mut terms {
                term.lorentz = *positions.entry(term.lorentz).or_insert_with_key(|&old| {
                    rules.lorentz.push(self.lorentz[old].clone());
                    rules.lorentz.len() - 1
                });
            }
            rules.vertices.insert(legs.clone(), terms);
        }
        rules
    }
}
