//! The sum over colours, as a sum of squares.
//!
//! The colour tensor of each diagram is written in an orthonormal basis. Diagrams then cancel in the
//! amplitude, where they lose half as many digits as in its square.

use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::Tensor;

/// A tensor adds nothing to the basis if less than this share of its square is left over.
const DEPENDENT: f64 = 1e-12;

/// The coordinates of each tensor, by the Cholesky decomposition of their overlaps. A list is shorter
/// than the basis if it ends in zeros.
pub fn coordinates(tensors: &[Tensor<Complex64>]) -> Vec<Vec<Complex64>> {
    let mut all: Vec<Vec<Complex64>> = Vec::new();
    // The tensors that brought each new direction.
    let mut pivots: Vec<usize> = Vec::new();
    for (number, tensor) in tensors.iter().enumerate() {
        let mut own: Vec<Complex64> = Vec::new();
        for &pivot in &pivots {
            let earlier: Complex64 = own.iter().zip(&all[pivot]).map(|(a, b)| a * b.conj()).sum();
            own.push((overlap(tensor, &tensors[pivot]) - earlier) / all[pivot][own.len()]);
        }
        let square = overlap(tensor, tensor).re;
        let left = square - own.iter().map(Complex64::norm_sqr).sum::<f64>();
        if left > DEPENDENT * square {
            own.push(left.sqrt().into());
            pivots.push(number);
        }
        all.push(own);
    }
    all
}

/// The sum over all colours of the first times the conjugate of the second.
pub fn overlap(first: &Tensor<Complex64>, second: &Tensor<Complex64>) -> Complex64 {
    let pairs = first.entries().iter().merge_join_by(second.entries(), |(a, _), (b, _)| a.cmp(b));
    pairs.filter_map(|pair| pair.both()).map(|((_, a), (_, b))| a * b.conj()).sum()
}
