//! The state of a Lagrangian below its crossover: the expectation values, and the names of its particles.

use super::{FieldTheory, Particle};
use crate::algebra::Poly;
use crate::error::Span;

#[derive(Clone, Debug)]
pub struct VacuumState {
    /// With the couplings that hold below the crossover.
    pub theory: FieldTheory,
    /// That of the crossover, in GeV.
    pub temperature: f64,
    pub values: Vec<ExpectationValue>,
    pub names: Vec<EigenstateName>,
}

/// That of one generation of a scalar field.
#[derive(Clone, Debug)]
pub struct ExpectationValue {
    pub particle: Particle,
    /// One for each gauge component.
    pub components: Vec<Poly>,
    pub span: Span,
}

/// The name of the mass eigenstate that is nearest to one component of a field.
#[derive(Clone, Debug)]
pub struct EigenstateName {
    pub name: Span,
    pub particle: Particle,
    /// Among its components under the broken groups, counted from 0.
    pub component: u16,
    pub part: FieldPart,
    /// Its PDG code.
    pub code: Option<i64>,
}

/// A neutral component of a complex scalar can be two real particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldPart {
    Whole,
    Real,
    Imaginary,
}

impl FieldPart {
    pub const NAMED: [(&str, Self); 2] = [("real", Self::Real), ("imaginary", Self::Imaginary)];
}
