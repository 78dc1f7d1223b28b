//! Piecewise polynomial interpolation in a logarithm, on Chebyshev nodes.
//!
//! The universal functions are analytic within π/2 of the real axis in both ln k and ln m, so on
//! a piece of width 2 each further node gains a factor 3.4.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::{Lanes, WIDTH, vectorized};

pub const NODES: usize = 20;
const PIECE_WIDTH: f64 = 2.0;

/// A row of equal pieces.
#[derive(Clone, Copy)]
pub struct Pieces {
    pub start: f64,
    pub count: usize,
}

fn angle(node: usize) -> f64 {
    PI * (node as f64 + 0.5) / NODES as f64
}

/// The nodes on (−1, 1), and their barycentric weights.
struct Rule {
    nodes: Vec<Lanes>,
    weights: Vec<Lanes>,
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let numbers: Vec<usize> = (0..NODES).collect();
    let weight = |&node: &usize| if node % 2 == 0 { angle(node).sin() } else { -angle(node).sin() };
    Rule {
        nodes: Lanes::gather(&numbers, |&node| angle(node).cos()),
        weights: Lanes::gather_weights(&numbers, weight),
    }
});

/// Where a value lies: f(x) = Σ weights[j] f(node j of the piece).
pub struct Location {
    pub piece: usize,
    pub weights: [f64; NODES],
}

impl Pieces {
    pub fn lower_edge(self, piece: usize) -> f64 {
        self.start + PIECE_WIDTH * piece as f64
    }

    pub fn nodes(self, piece: usize) -> [f64; NODES] {
        std::array::from_fn(|node| {
            self.lower_edge(piece) + PIECE_WIDTH / 2.0 * (1.0 + angle(node).cos())
        })
    }

    /// By the barycentric formula, node j has a weight in proportion to wⱼ/(xⱼ − x).
    pub fn locate(self, x: f64) -> Location {
        let piece = (((x - self.start) / PIECE_WIDTH) as usize).min(self.count - 1);
        let local = (x - self.lower_edge(piece)) / (PIECE_WIDTH / 2.0) - 1.0;
        let Rule { nodes, weights } = &*RULE;
        let terms = vectorized(
            #[inline(always)]
            || {
                let mut terms = [Lanes::ZERO; NODES.div_ceil(WIDTH)];
                let mut total = Lanes::ZERO;
                for (i, term) in terms.iter_mut().enumerate() {
                    // The offset is lost to rounding unless x is a node, where it avoids 1/0.
                    *term = weights[i] / (nodes[i] - local + 1e-100);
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
        let pieces = Pieces { start: -3.0, count: 3 };
        for x in [-3.0, -1.0, 0.123, pieces.nodes(1)[7], 3.0] {
            let Location { piece, weights } = pieces.locate(x);
            let terms = pieces.nodes(piece).into_iter().zip(weights);
            let value: f64 = terms.map(|(node, weight)| weight * node.exp()).sum();
            assert!((value / x.exp() - 1.0).abs() < 1e-14, "{x}");
        }
    }
}
