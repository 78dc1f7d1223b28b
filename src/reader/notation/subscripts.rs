//! Reads what is written for an index: a name, a number, `_`, or a list of fundamental indices.

use super::Notation;
use super::piece::PartialTerm;
use super::slot::{IndexBinding, IndexSlot, IndexSpace, OpenIndex};
use crate::algebra::{Index, Subscript};
use crate::error::{Result, Span};
use crate::model::Representation;

impl Notation<'_> {
    /// Calls [`Self::bind`] for each index with its subscript. Trailing subscripts may be missing.
    pub(super) fn bind_all(
        &self,
        piece: &mut PartialTerm,
        indices: Vec<OpenIndex>,
        subscripts: &[Subscript],
        owner: &Span,
    ) -> Result<()> {
        for (position, open) in indices.into_iter().enumerate() {
            self.bind(piece, open, subscripts.get(position), owner)?;
        }
        Ok(())
    }

    /// Adds an open index to a term, with the name or the component that its subscript gives.
    pub(super) fn bind(
        &self,
        piece: &mut PartialTerm,
        open: OpenIndex,
        written: Option<&Subscript>,
        owner: &Span,
    ) -> Result<()> {
        let word = match written {
            Some(Subscript::Tuple(words, span)) => {
                return self.bind_fundamental_indices(piece, &open, words, span);
            }
            Some(Subscript::Single(word)) if word.text() != "_" => Some(word),
            _ => None,
        };
        let span = word.unwrap_or(owner).clone();
        let OpenIndex { index, space } = open;
        let binding = match word.map(Span::text) {
            Some(name) if !is_number(name) => IndexBinding::Named(name.to_owned()),
            _ if space == IndexSpace::Lorentz => {
                return Err(span.error("a Lorentz index needs a name, such as mu"));
            }
            Some(_) => IndexBinding::Fixed(component(&span, index.range)?),
            None => IndexBinding::Automatic,
        };
        piece.open(IndexSlot { index, space, binding, scopes: Vec::new(), span })
    }

    /// Replaces the index of a multiplet by its fundamental indices, as in `S[(i,j)]`.
    fn bind_fundamental_indices(
        &self,
        piece: &mut PartialTerm,
        open: &OpenIndex,
        words: &[Span],
        span: &Span,
    ) -> Result<()> {
        let mismatch = || {
            span.error("this multiplet does not have these fundamental indices").help(
                "a two-index tensor has 2, and an SU(2) multiplet of spin j > 1 has 2j; \
                 an adjoint has a single index, for use with T[group,a,i,j]",
            )
        };
        let IndexSpace::Gauge { group, representation, .. } = &open.space else {
            return Err(mismatch());
        };
        let declared = &self.model.groups[*group];
        let embedding = declared.embedding(representation).ok_or_else(mismatch)?;
        if representation.rank().map(usize::from) != Some(words.len()) {
            return Err(mismatch());
        }
        let fundamentals: Vec<Index> =
            words.iter().map(|_| self.fresh_index(declared.size)).collect();
        piece.term.internal.push(embedding.at(&[&[open.index], &fundamentals[..]].concat()));
        let conjugate = matches!(representation, Representation::Tensor { conjugate: true, .. });
        let space = IndexSpace::gauge(*group, Representation::FUNDAMENTAL.conjugate_if(conjugate));
        for (&index, word) in fundamentals.iter().zip(words) {
            let open = OpenIndex { index, space: space.clone() };
            self.bind(piece, open, Some(&Subscript::Single(word.clone())), span)?;
        }
        Ok(())
    }
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// The component, counted from 0, that a number from 1 to `range` picks.
fn component(word: &Span, range: u16) -> Result<u16> {
    match word.text().parse::<u16>() {
        Ok(number) if (1..=range).contains(&number) => Ok(number - 1),
        _ => Err(word.error(format!("this index runs from 1 to {range}"))),
    }
}
