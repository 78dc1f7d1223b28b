//! Summed matrix elements and thermal masses: the input of a rate.

use std::collections::BTreeMap;

use super::{
    Census, Estimates, Gravitino, Method, Parameter, ProcessClass, Running, Splittings, Statistics,
    VacuumMasses,
};
use crate::algebra::{Matrix, Poly, Squared};
use crate::error::Span;

/// A particle whose exchange gives a 1/t pole.
#[derive(Clone, Debug)]
pub struct Mediator {
    /// Its key in the `masses` of a result file.
    pub key: String,
    /// The particles that it stands for, which have one mass.
    pub names: Vec<String>,
    /// m_D²/T² of a gauge boson, m_∞²/T² of a fermion.
    pub mass_squared: Poly,
    /// μ², if the rate takes vacuum masses into account.
    pub vacuum_squared: Poly,
    pub share: PoleShare,
    pub span: Span,
}

impl Mediator {
    /// What messages call it.
    pub fn name(&self) -> String {
        self.names.join(", ")
    }
}

/// A mediator's part of the pole in each class.
#[derive(Clone, Debug)]
pub enum PoleShare<T = Poly> {
    /// The input leaves it to be found from the gauge couplings.
    Unknown,
    /// The coefficient of sⁿ⁺¹/t that its exchange gives, as diagrams give it.
    Residues(BTreeMap<ProcessClass, T>),
    /// Its part of a₁, as files give it: with the u poles already turned into t poles.
    A1(BTreeMap<ProcessClass, T>),
}

/// Particles whose thermal masses are a matrix, so that its eigenstates are what is exchanged.
#[derive(Clone, Debug)]
pub struct MixedMediators {
    /// What messages call them together.
    pub name: String,
    /// The particle of each row and column.
    pub members: Vec<String>,
    /// m²/T², with the Debye mass for gauge bosons.
    pub mass_squared: Matrix,
    /// The μ² that they share, if the rate takes vacuum masses into account.
    pub vacuum_squared: Poly,
    /// Hermitian too. The eigenstate v has the share v† A v of a matrix A.
    pub share: PoleShare<Matrix>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct MatrixElements {
    /// |M(τ₁; σ₁, σ₂)|², summed over ordered pairs (a, b) and all states.
    pub classes: BTreeMap<ProcessClass, Squared>,
    /// Where each class is written, or the place that stands for all of them.
    pub places: BTreeMap<ProcessClass, Span>,
    /// The mediators that do not mix.
    pub mediators: Vec<Mediator>,
    pub mixed_mediators: Vec<MixedMediators>,
    /// det A of each mass matrix that ϑ mixes with. The classes are valid where none is zero.
    pub mixing_determinants: Vec<Poly>,
    /// The statistics of ϑ, if its couplings of dimension 4 leave no class.
    pub decoupled: Option<Statistics>,
    pub splittings: Splittings,
    /// The method that applies unless the user chooses another.
    pub method: Method,
    pub vacuum: VacuumMasses,
    pub census: Census,
    /// `None` if the input does not give them.
    pub estimates: Option<Estimates>,
    /// d_ϑ, if the input gives it.
    pub degeneracy: Option<u32>,
    pub parameters: Vec<Parameter>,
    /// The names of the gauge couplings.
    pub gauge: Vec<String>,
    /// The bath–ϑ coupling, if one parameter stands out as such.
    pub noneq: Option<String>,
    pub running: Running,
    /// If ϑ is a goldstino.
    pub gravitino: Option<Gravitino>,
    /// g_* of the bath, if it is known.
    pub g_star: Option<f64>,
    /// Whether ϑ has an antiparticle that d_ϑ does not count.
    pub antiparticle: bool,
}
