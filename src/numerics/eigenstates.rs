//! The eigenstates of a thermal mass matrix at one choice of the parameters.
//!
//! Jacobi's rotations find a small eigenvalue of a positive matrix to its own precision, not only
//! to that of the largest (Demmel and Veselić, "Jacobi's method is more accurate than QR"). Yukawa
//! couplings span many orders of magnitude, and the rate needs the logarithm of each mass.

use itertools::{Itertools, iproduct};
use ndarray::{Array1, Array2};
use num_complex::Complex64;

pub type Hermitian = Array2<Complex64>;

/// The rotations converge quadratically, so that ten sweeps are usually enough.
const MAX_SWEEPS: usize = 60;
/// The rounding error of a sum whose terms cancel, relative to their size.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub struct Eigenstate {
    /// Exactly zero if it is zero within rounding.
    pub value: f64,
    vector: Array1<Complex64>,
}

impl Eigenstate {
    /// v† A v.
    pub fn expectation(&self, matrix: &Hermitian) -> f64 {
        self.terms(matrix).map(|term| term.re).sum()
    }

    /// u† A u for u = v ⊗ w, where this is v. It is zero if its terms cancel within rounding.
    pub fn expectation_with(&self, other: &Self, matrix: &Hermitian) -> f64 {
        let vector = iproduct!(&self.vector, &other.vector).map(|(v, w)| v * w).collect();
        let pair = Self { value: self.value + other.value, vector };
        let magnitude: f64 = pair.terms(matrix).map(|term| term.l1_norm()).sum();
        let sum = pair.expectation(matrix);
        if sum.abs() < ROUNDING * magnitude { 0.0 } else { sum }
    }

    fn terms(&self, matrix: &Hermitian) -> impl Iterator<Item = Complex64> {
        let vector = &self.vector;
        matrix.indexed_iter().map(|((i, j), element)| vector[i].conj() * element * vector[j])
    }
}

/// The eigenstates, lightest first. Their eigenvalues are not finite if an element is not.
pub fn eigenstates(matrix: &Hermitian) -> Vec<Eigenstate> {
    let size = matrix.nrows();
    let mut rotated = matrix.clone();
    let mut vectors = Hermitian::eye(size);
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in iproduct!(0..size, 0..size).filter(|(p, q)| p < q) {
            let diagonal = (rotated[[p, p]].re * rotated[[q, q]].re).abs().sqrt();
            if rotated[[p, q]].norm() > f64::EPSILON * diagonal {
                rotate(&mut rotated, &mut vectors, p, q);
                is_diagonal = false;
            }
        }
        if is_diagonal {
            break;
        }
    }
    let states = (0..size).map(|n| {
        let mut state =
            Eigenstate { value: rotated[[n, n]].re, vector: vectors.column(n).to_owned() };
        let magnitude: f64 = state.terms(matrix).map(Complex64::norm).sum();
        if !magnitude.is_finite() {
            state.value = f64::NAN;
        } else if state.value.abs() <= ROUNDING * magnitude {
            state.value = 0.0;
        }
        state
    });
    states.sorted_by(|left, right| left.value.total_cmp(&right.value)).collect()
}

/// Replaces A by U† A U and V by V U, with the U in the plane (p, q) that makes A[p, q] zero
/// (Golub and Van Loan, "Matrix Computations", Sec. 8.5, after a phase has made the element real).
fn rotate(matrix: &mut Hermitian, vectors: &mut Hermitian, p: usize, q: usize) {
    let modulus = matrix[[p, q]].norm();
    let phase = matrix[[p, q]] / modulus;
    let first = matrix[[p, p]].re;
    let second = matrix[[q, q]].re;
    let cotangent = (second - first) / (2.0 * modulus); // of twice the angle
    let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
    let cosine = 1.0 / tangent.hypot(1.0);
    let sine = phase * tangent * cosine;
    for target in [&mut *matrix, vectors] {
        for mut row in target.rows_mut() {
            let [in_p, in_q] = [row[p], row[q]];
            row[p] = in_p * cosine - in_q * sine.conj();
            row[q] = in_p * sine + in_q * cosine;
        }
    }
    for other in 0..matrix.nrows() {
        matrix[[p, other]] = matrix[[other, p]].conj();
        matrix[[q, other]] = matrix[[other, q]].conj();
    }
    matrix[[p, p]] = (first - tangent * modulus).into();
    matrix[[q, q]] = (second + tangent * modulus).into();
    matrix[[p, q]] = Complex64::ZERO;
    matrix[[q, p]] = Complex64::ZERO;
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Y Y†, for a Y with three rows.
    fn square(numbers: &[f64], columns: usize) -> Hermitian {
        let at = |n: usize| Complex64::new(numbers[2 * n], numbers[2 * n + 1]);
        let y = Hermitian::from_shape_fn((3, columns), |(row, column)| at(3 * column + row));
        y.dot(&y.t().mapv(|element| element.conj()))
    }

    proptest! {
        #![proptest_config(crate::seeded(128))]
        #[test]
        fn eigenstates_solve_their_equation(numbers in prop::collection::vec(-1.0..1.0f64, 18), rank in 1..=3usize) {
            let matrix = square(&numbers, rank);
            let states = eigenstates(&matrix);
            prop_assert_eq!(states.iter().filter(|state| state.value > 0.0).count(), rank);
            for state in &states {
                let rest = matrix.dot(&state.vector) - &state.vector * Complex64::from(state.value);
                prop_assert!(rest.iter().all(|element| element.norm() < 1e-13));
                prop_assert!((state.expectation(&Hermitian::eye(3)) - 1.0).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn a_light_state_keeps_its_digits_beside_a_heavy_one() {
        let matrix = ndarray::array![[1.0, 1e-12], [1e-12, 2e-24]].mapv(Complex64::from);
        // The determinant is 1e-24, and the trace is 1.
        assert!((eigenstates(&matrix)[0].value / 1e-24 - 1.0).abs() < 1e-14);
    }
}
