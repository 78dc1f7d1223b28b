//! The universal functions of k/T and m/T, computed on first use, piece by piece.
//!
//! The pieces are fixed, so a value never depends on what else has been asked for.

use std::sync::{LazyLock, OnceLock};

use super::s_channel::FiniteTerms;
use super::screening::MASSES_AT_ONCE;
use super::t_channel::PoleTerm;
use crate::integrand::Basis;
use crate::rate::interpolation::Pieces;

pub const NODES: usize = 20;
const PIECE_WIDTH: f64 = 2.0;

/// In ln(k/T). Four pieces cover the usual range, 0.01 to 27; the lowest serve integrals over k.
pub static MOMENTUM_PIECES: LazyLock<Pieces<NODES>> =
    LazyLock::new(|| Pieces::new(-22.7, PIECE_WIDTH, 14));
/// In ln(m/T). One piece covers the usual range, 0.3 to 2.2.
pub static MASS_PIECES: LazyLock<Pieces<NODES>> =
    LazyLock::new(|| Pieces::new(-29.2, PIECE_WIDTH, 17));

/// The values of several functions at each node of a momentum piece: `[node][function]`.
pub type Values = Vec<Vec<f64>>;

pub struct Tables {
    pub basis: Basis,
    massless: Vec<OnceLock<Values>>,
    screened: Vec<OnceLock<Values>>,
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
    pub(super) fn massless(&self, piece: usize) -> &Values {
        self.massless[piece].get_or_init(|| {
            let finite = FiniteTerms::new(&self.basis);
            at_nodes(piece, |k| {
                let mut values = finite.at(k);
                values.iter_mut().for_each(|value| *value /= k.powi(self.basis.degree));
                if let Some(pole) = PoleTerm::of(&self.basis, k) {
                    let subtracted = pole.subtracted();
                    values.extend([subtracted.boson, subtracted.fermion]);
                }
                values
            })
        })
    }

    /// The tuned pole at each node of a mass piece, for a bosonic and then a fermionic c.
    pub(super) fn screened(&self, piece: usize, mass_piece: usize) -> &Values {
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

fn at_nodes(piece: usize, functions: impl Fn(f64) -> Vec<f64>) -> Values {
    MOMENTUM_PIECES.nodes(piece).iter().map(|log| functions(log.exp())).collect()
}
