//! Sums of partial terms, and their products.

use super::piece::PartialTerm;
use crate::algebra::{Poly, Sign};
use crate::error::{Result, Span};
use crate::model::Term;

/// An expression that is multiplied out; zero if it is empty.
pub type TermSum = Vec<PartialTerm>;

/// The most terms in a product. With [`MAX_FIELDS`] per term, it keeps a short text such as a high
/// power of a sum from filling the memory.
const MAX_PIECES: usize = 20_000;
const MAX_FIELDS: usize = 12;

pub fn constant(value: Poly) -> TermSum {
    if value.is_zero() { Vec::new() } else { vec![Term::constant(value).into()] }
}

/// The value of a sum that has neither fields nor indices.
pub fn as_constant(pieces: &TermSum) -> Option<Poly> {
    let mut sum = Poly::ZERO;
    for piece in pieces {
        sum += piece.as_constant()?;
    }
    Some(sum)
}

pub fn signed(pieces: TermSum, sign: Sign) -> TermSum {
    match sign {
        Sign::Plus => pieces,
        Sign::Minus => pieces.into_iter().map(|piece| piece.scaled(&Poly::from(-1))).collect(),
    }
}

pub fn multiply(left: &TermSum, right: &TermSum, span: &Span) -> Result<TermSum> {
    if term_count_bound(left) * term_count_bound(right) > MAX_PIECES
        || most_fields(left) + most_fields(right) > MAX_FIELDS
    {
        return Err(span
            .error("this product is too large when multiplied out")
            .help(format!("the limits are {MAX_PIECES} terms, of {MAX_FIELDS} fields each")));
    }
    let mut product = Vec::new();
    for first in left {
        for second in right {
            product.push(first.times(second)?);
        }
    }
    Ok(product)
}

/// A bound on the number of terms, with the coefficients multiplied out too.
fn term_count_bound(pieces: &TermSum) -> usize {
    let longest = pieces.iter().map(|piece| piece.term.coefficient.terms().len()).max();
    pieces.len() * longest.unwrap_or(0)
}

fn most_fields(pieces: &TermSum) -> usize {
    pieces.iter().map(|piece| piece.term.fields.len()).max().unwrap_or(0)
}
