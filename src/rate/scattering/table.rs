//! The universal functions of k/T and m/T, computed on first use, piece by piece.
//!
//! The pieces are fixed, so a value never depends on what else has been asked for.

use std::sync::{LazyLock, OnceLock};

use super::s_channel::FiniteTerms;
use super::screening::MASSES_AT_ONCE;
use super::t_channel::PoleTerm;
use crate::integrand::Basis;
use crate::numerics::interpolation::Pieces;

pub const NODES: usize = 20;
const PIECE_WIDTH: f64 = 2.0;

/// In ln(k/T). Four pieces cover the usual range, 0.01 to 27; the lowest serve integrals over k.
pub static MOMENTUM_PIECES: LazyLock<Pieces<NODES>> =
    LazyLock::new(|| Pieces::new(-22.7, PIECE_WIDTH, 14));
/// In ln(m/T). One piece covers the usual range, 0.3 to 2.2.
pub static MASS_PIECES: LazyLock<Pieces<NODES>> =
    LazyLock::new(|| Pieces::new(-29.2, PIECE_WIDTH, 17));

/// Without a mass, the nearest singularities are at k = iπT. On pieces below this ln(k/T), they are
/// far enough for fewer nodes.
const SMOOTH_BELOW: f64 = -0.5;
const FEWER_NODES: usize = 14;

/// The values of several functions at each node of a momentum piece: `[node][function]`.
pub type TableValues = Vec<Vec<f64>>;

pub struct Tables {
    pub basis: Basis,
    massless: Vec<OnceLock<TableValues>>,
    screened: Vec<OnceLock<TableValues>>,
}

impl Tables {
    pub fn new(basis: Basis) -> Self {
        let cells = |count: usize| (0..count).map(|_| OnceLock::new()).collect();
        Self {
            basis,
            massless: cells(MOMENTUM_PIECES.count),
            screened: cells(MOMENTUM_PIECES.count * MASS_PIECES.count),
        }
    }

    /// The finite terms of the basis, then the subtracted pole for a bosonic and a fermionic c.
    /// The finite terms are divided by kⁿ, which would otherwise dominate their variation.
    pub(super) fn massless(&self, piece: usize) -> &TableValues {
        self.massless[piece].get_or_init(|| {
            let finite = FiniteTerms::new(&self.basis);
            let functions = |k: f64| {
                let mut values = finite.at(k);
                values.iter_mut().for_each(|value| *value /= k.powi(self.basis.degree));
                if let Some(pole) = PoleTerm::of(&self.basis, k) {
                    let subtracted = pole.subtracted();
                    values.extend([subtracted.boson, subtracted.fermion]);
                }
                values
            };
            if MOMENTUM_PIECES.lower_edge(piece + 1) < SMOOTH_BELOW {
                from_fewer_nodes(piece, functions)
            } else {
                at_nodes(piece, functions)
            }
        })
    }

    /// The tuned pole at each node of a mass piece, for a bosonic and then a fermionic c.
    pub(super) fn screened(&self, piece: usize, mass_piece: usize) -> &TableValues {
        self.screened[piece * MASS_PIECES.count + mass_piece].get_or_init(|| {
            let masses_squared = MASS_PIECES.nodes(mass_piece).map(|log| (2.0 * log).exp());
            let (groups, []) = masses_squared.as_chunks::<MASSES_AT_ONCE>() else {
                unreachable!("the nodes fill whole groups")
            };
            let lightest = MASS_PIECES.lower_edge(mass_piece).exp();
            at_nodes(piece, |k| {
                let pole = PoleTerm::of(&self.basis, k).expect("only a pole is screened");
                let samples = pole.samples(lightest);
                let rates = groups.iter().flat_map(|&group| samples.screened(group));
                rates.flat_map(|rate| [rate.boson, rate.fermion]).collect()
            })
        })
    }
}

fn at_nodes(piece: usize, functions: impl Fn(f64) -> Vec<f64>) -> TableValues {
    MOMENTUM_PIECES.nodes(piece).iter().map(|log| functions(log.exp())).collect()
}

/// The values of [`at_nodes`], interpolated from only [`FEWER_NODES`] evaluations.
fn from_fewer_nodes(piece: usize, functions: impl Fn(f64) -> Vec<f64>) -> TableValues {
    let fewer = Pieces::<FEWER_NODES>::new(MOMENTUM_PIECES.lower_edge(piece), PIECE_WIDTH, 1);
    let known = fewer.nodes(0).map(|log| functions(log.exp()));
    let at = |log: f64| {
        let weights = fewer.locate(log).weights;
        let of_function = |function: usize| {
            known.iter().zip(weights).map(|(values, weight)| weight * values[function]).sum()
        };
        (0..known[0].len()).map(of_function).collect()
    };
    MOMENTUM_PIECES.nodes(piece).map(at).into()
}
