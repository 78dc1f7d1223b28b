//! Mediators whose thermal masses are a matrix: each eigenstate screens its own part of the pole.

use serde::{Deserialize, Serialize};

use super::mediators::MixedScreeningMediators;
use super::{ByStatistics, Pole};
use crate::algebra::{Matrix, Poly, Program, Register};
use crate::numerics::eigenstates::{Hermitian, eigenstates};

/// The registers of a [`Program`] that hold the elements of a matrix, row by row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CompiledMatrix {
    size: usize,
    real: Vec<Register>,
    imaginary: Vec<Register>,
}

impl CompiledMatrix {
    pub fn new(matrix: &Matrix, program: &mut Program) -> Self {
        let entries = matrix.entries();
        Self {
            size: matrix.size(),
            real: entries.iter().map(|entry| program.compile(&entry.real_part())).collect(),
            imaginary: entries
                .iter()
                .map(|entry| program.compile(&entry.imaginary_part()))
                .collect(),
        }
    }

    pub fn evaluate(&self, value: impl Fn(Register) -> f64) -> Hermitian {
        Hermitian::from_shape_fn((self.size, self.size), |(row, column)| {
            let place = row * self.size + column;
            num_complex::Complex64::new(value(self.real[place]), value(self.imaginary[place]))
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CompiledMixing {
    /// The names of the eigenstates, lightest first.
    pub names: Vec<String>,
    mass_squared: CompiledMatrix,
    pub vacuum_squared: Register,
    a1: ByStatistics<CompiledMatrix>,
}

impl CompiledMixing {
    pub fn new(
        mixed: &MixedScreeningMediators,
        a1: ByStatistics<Matrix>,
        program: &mut Program,
    ) -> Self {
        let numbers = 1..=mixed.members.len();
        Self {
            names: numbers.map(|number| format!("{} eigenstate {number}", mixed.name)).collect(),
            mass_squared: CompiledMatrix::new(&mixed.mass_squared, program),
            vacuum_squared: program.compile(&mixed.vacuum_squared),
            a1: a1.map(|matrix| CompiledMatrix::new(&matrix, program)),
        }
    }

    /// One pole for each eigenstate, from the registers of the masses and those of a₁, and μ²/T².
    pub fn poles(
        &self,
        mass: impl Fn(Register) -> f64,
        coefficient: impl Fn(Register) -> f64,
        vacuum_squared: f64,
    ) -> impl Iterator<Item = Pole> {
        let a1 = ByStatistics::from_fn(|c| self.a1[c].evaluate(&coefficient));
        eigenstates(&self.mass_squared.evaluate(mass)).into_iter().map(move |state| {
            // A state without a mass has no coupling to the bath, so all its a₁ is rounding.
            let share = |c| if state.value == 0.0 { 0.0 } else { state.expectation(&a1[c]) };
            Pole::new(state.value, vacuum_squared, ByStatistics::from_fn(share))
        })
    }
}

/// The terms of det A, for a mass matrix A that was inverted to remove its mixing with ϑ.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CompiledDeterminant {
    terms: Vec<Register>,
}

impl CompiledDeterminant {
    /// The matrix elements are multiplied out, so their terms cancel to the square of this fraction
    /// of their size. That leaves eight digits.
    const MIN_FRACTION: f64 = 3e-4;

    pub fn new(determinant: &Poly, program: &mut Program) -> Self {
        let terms = determinant.terms().iter().cloned();
        let compile = |(monomial, number)| program.compile(&Poly::term(monomial, number));
        Self { terms: terms.map(compile).collect() }
    }

    /// Whether it is zero, or so near it that rounding would decide the rate.
    pub fn is_singular(&self, value: impl Fn(Register) -> f64) -> bool {
        let sum: f64 = self.terms.iter().map(|&term| value(term)).sum();
        let size: f64 = self.terms.iter().map(|&term| value(term).abs()).sum();
        sum <= Self::MIN_FRACTION * size
    }
}
