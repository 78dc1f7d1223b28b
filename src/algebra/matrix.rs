//! Small square matrices of polynomials.

use std::ops::{Index, IndexMut};

use itertools::iproduct;

use super::{Poly, invert};

/// Indexed by `[row, column]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    size: usize,
    entries: Vec<Poly>,
}

/// The solution of a system of linear equations.
pub struct LinearSolution {
    pub values: Vec<Poly>,
    /// The determinant of the independent rows. The values hold only where it is not zero.
    pub determinant: Poly,
}

impl Index<[usize; 2]> for Matrix {
    type Output = Poly;

    fn index(&self, [row, column]: [usize; 2]) -> &Poly {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<[usize; 2]> for Matrix {
    fn index_mut(&mut self, [row, column]: [usize; 2]) -> &mut Poly {
        &mut self.entries[row * self.size + column]
    }
}

impl Matrix {
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> Poly) -> Self {
        let entries = iproduct!(0..size, 0..size).map(|(row, column)| entry(row, column));
        Self { size, entries: entries.collect() }
    }

    pub fn zero(size: usize) -> Self {
        Self::from_fn(size, |_, _| Poly::ZERO)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Row by row.
    pub fn entries(&self) -> &[Poly] {
        &self.entries
    }

    pub fn map(&self, change: impl FnMut(&Poly) -> Poly) -> Self {
        Self { size: self.size, entries: self.entries.iter().map(change).collect() }
    }

    /// The matrix of |Σ aᵢ vᵢ|² = v† A v.
    pub fn of_squared_sum(amplitudes: &[Poly]) -> Self {
        Self::from_fn(amplitudes.len(), |row, column| {
            &amplitudes[row].conjugate() * &amplitudes[column]
        })
    }

    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(Poly::is_zero)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_fn(self.size, |row, column| &self[[row, column]] + &other[[row, column]])
    }

    pub fn trace(&self) -> Poly {
        (0..self.size).fold(Poly::ZERO, |sum, row| &sum + &self[[row, row]])
    }

    /// (A + A†)/2.
    pub fn hermitian_part(&self) -> Self {
        Self::from_fn(self.size, |row, column| {
            &(&self[[row, column]] + &self[[column, row]].conjugate()) * &Poly::ratio(1, 2)
        })
    }

    /// The rows and columns that are listed.
    fn part(&self, kept: &[usize]) -> Self {
        Self::from_fn(kept.len(), |row, column| self[[kept[row], kept[column]]].clone())
    }

    /// By Laplace's expansion along the first row, which needs no division.
    fn determinant(&self) -> Poly {
        let mut sum = if self.size == 0 { Poly::one() } else { Poly::ZERO };
        for left_out in (0..self.size).filter(|&column| !self[[0, column]].is_zero()) {
            let minor = Self::from_fn(self.size - 1, |row, column| {
                self[[row + 1, if column < left_out { column } else { column + 1 }]].clone()
            });
            let sign = Poly::from(if left_out % 2 == 0 { 1 } else { -1 });
            sum.add_product(&(&sign * &self[[0, left_out]]), &minor.determinant());
        }
        sum
    }

    /// A solution x of A x = b by Cramer's rule, for a positive semi-definite A and a b in its
    /// range. The rows that depend on earlier ones get x = 0.
    pub fn solve(&self, right_side: &[Poly]) -> LinearSolution {
        let mut independent = Vec::new();
        for row in 0..self.size {
            independent.push(row);
            if self.part(&independent).determinant().is_zero() {
                independent.pop();
            }
        }
        let regular = self.part(&independent);
        let determinant = regular.determinant();
        let inverse = invert(&determinant).expect("these rows are independent");
        let mut solution = vec![Poly::ZERO; self.size];
        for (column, &unknown) in independent.iter().enumerate() {
            let mut replaced = regular.clone();
            for (row, &equation) in independent.iter().enumerate() {
                replaced[[row, column]] = right_side[equation].clone();
            }
            let numerator = replaced.determinant();
            solution[unknown] =
                numerator.divide(&determinant).unwrap_or_else(|| &numerator * &inverse);
        }
        LinearSolution { values: solution, determinant }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::poly;

    #[test]
    fn a_singular_system_is_solved_in_its_independent_rows() {
        let rows = [["a^2", "a*b", "I*a"], ["a*b", "b^2", "I*b"], ["-I*a", "-I*b", "2"]];
        let matrix = Matrix::from_fn(3, |row, column| poly(rows[row][column]));
        assert_eq!(matrix.hermitian_part(), matrix);
        let right_side = ["3*a + I*a*c", "3*b + I*b*c", "2*c - 3*I"].map(poly);
        assert_eq!(matrix.solve(&right_side).values, ["3/a", "0", "c"].map(poly));
    }
}
