//! Piecewise polynomial interpolation in a logarithm, on Chebyshev nodes.
//!
//! Rates are analytic within π/2 of the real axis in both ln k and ln m. So each further node gains
//! a factor 3.4 on a piece of width 2, and a factor 2.5 on one of width 3.

use std::f64::consts::PI;

use super::lanes::{Lanes, WIDTH, vectorized};

/// A piece has at most `MAX_SETS * WIDTH` nodes.
const MAX_SETS: usize = 3;

/// Adjacent intervals ("pieces") of equal width, with N Chebyshev nodes in each.
pub struct Pieces<const N: usize> {
    start: f64,
    width: f64,
    pub count: usize,
    /// The nodes on (−1, 1), and their barycentric weights.
    nodes: Vec<Lanes>,
    weights: Vec<Lanes>,
}

/// The piece that contains x, and the weights in f(x) = Σ weights[j] f(node j of the piece).
pub struct Location<const N: usize> {
    pub piece: usize,
    pub weights: [f64; N],
}

impl<const N: usize> Pieces<N> {
    pub fn new(start: f64, width: f64, count: usize) -> Self {
        const { assert!(N <= MAX_SETS * WIDTH) };
        let numbers: Vec<usize> = (0..N).collect();
        let sign = |node: usize| if node.is_multiple_of(2) { 1.0 } else { -1.0 };
        Self {
            start,
            width,
            count,
            nodes: Lanes::gather(&numbers, |&node| Self::angle(node).cos()),
            weights: Lanes::gather_weights(&numbers, |&node| sign(node) * Self::angle(node).sin()),
        }
    }

    fn angle(node: usize) -> f64 {
        PI * (node as f64 + 0.5) / N as f64
    }

    pub fn lower_edge(&self, piece: usize) -> f64 {
        self.start + self.width * piece as f64
    }

    pub fn nodes(&self, piece: usize) -> [f64; N] {
        std::array::from_fn(|node| {
            let local = self.nodes[node / WIDTH].0[node % WIDTH];
            self.lower_edge(piece) + self.width / 2.0 * (1.0 + local)
        })
    }

    /// The size of the last two Chebyshev coefficients, which is a few times the error.
    pub fn tail(values: &[f64; N]) -> f64 {
        let coefficient = |degree: usize| -> f64 {
            (0..N).map(|node| values[node] * (degree as f64 * Self::angle(node)).cos()).sum()
        };
        (coefficient(N - 1).abs() + coefficient(N - 2).abs()) * 2.0 / N as f64
    }

    /// By the barycentric formula, node j has a weight in proportion to wⱼ/(xⱼ − x).
    pub fn locate(&self, x: f64) -> Location<N> {
        let piece = (((x - self.start) / self.width) as usize).min(self.count - 1);
        let local = (x - self.lower_edge(piece)) / (self.width / 2.0) - 1.0;
        let terms = vectorized(
            #[inline(always)]
            || {
                let mut terms = [Lanes::ZERO; MAX_SETS];
                let mut total = Lanes::ZERO;
                for (i, term) in terms.iter_mut().enumerate().take(N.div_ceil(WIDTH)) {
                    // The offset is lost to rounding unless x is a node, where it avoids 1/0.
                    *term = self.weights[i] / (self.nodes[i] - local + 1e-100);
                    total += *term;
                }
                let scale = 1.0 / total.sum();
                terms.iter_mut().for_each(|term| *term = *term * scale);
                terms
            },
        );
        Location { piece, weights: std::array::from_fn(|node| terms[node / WIDTH].0[node % WIDTH]) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_function_is_reproduced_between_and_at_the_nodes() {
        let pieces = Pieces::<20>::new(-3.0, 2.0, 3);
        for x in [-3.0, -1.0, 0.123, pieces.nodes(1)[7], 3.0] {
            let Location { piece, weights } = pieces.locate(x);
            let terms = pieces.nodes(piece).into_iter().zip(weights);
            let value: f64 = terms.map(|(node, weight)| weight * node.exp()).sum();
            assert!((value / x.exp() - 1.0).abs() < 1e-14, "{x}");
        }
    }
}
