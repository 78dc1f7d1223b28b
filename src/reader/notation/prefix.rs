//! The operators that act on the factor after them: covariant derivatives and generators.

use super::Notation;
use super::piece::PartialTerm;
use super::slot::{IndexBinding, IndexSpace, OpenIndex};
use super::sum::TermSum;
use crate::algebra::{Expression, Form, Subscript};
use crate::error::{Error, Result, Span};
use crate::model::Representation;

/// The most derivatives on one factor. Each multiplies the components of a vertex by four.
const MAX_DERIVATIVES: usize = 6;

pub enum Prefix<'e> {
    /// `D[mu]`
    Derivative { mu: &'e Subscript },
    /// `T[group,a]`
    Generator { group: usize, a: &'e Subscript },
}

pub fn nothing_to_act_on(span: &Span) -> Error {
    span.error(format!("`{}` has no field to act on", span.text()))
        .help("it acts on the next factor, as in D[mu] Phi or D[mu](conj(Phi) Phi)")
}

impl Notation<'_> {
    pub(super) fn prefix<'e>(&self, factor: &'e Expression) -> Option<Prefix<'e>> {
        let Form::Name(name, subscripts) = &factor.form else { return None };
        match (name.text(), &subscripts[..]) {
            ("D", [mu]) => Some(Prefix::Derivative { mu }),
            ("T", [_, a]) => Some(Prefix::Generator { group: self.group_named(subscripts)?, a }),
            _ => None,
        }
    }

    pub(super) fn apply_prefix(
        &self,
        prefix: &Prefix<'_>,
        operand: TermSum,
        span: &Span,
    ) -> Result<TermSum> {
        let mut result = Vec::new();
        for piece in operand {
            match *prefix {
                Prefix::Derivative { mu } => result.extend(self.differentiate(&piece, mu, span)?),
                Prefix::Generator { group, a } => {
                    result.push(self.apply_generator(piece, group, a, span)?)
                }
            }
        }
        Ok(result)
    }

    /// The Leibniz rule, D^μ(A B) = (D^μ A) B + A (D^μ B): one term for each field.
    fn differentiate(&self, piece: &PartialTerm, mu: &Subscript, span: &Span) -> Result<TermSum> {
        let fields = &piece.term.fields;
        if fields.is_empty() {
            return Err(nothing_to_act_on(span));
        }
        let derivatives: usize = fields.iter().map(|field| field.derivatives.len()).sum();
        if derivatives >= MAX_DERIVATIVES {
            return Err(span.error(format!("more than {MAX_DERIVATIVES} derivatives act here")));
        }
        let mut result = Vec::new();
        for position in 0..fields.len() {
            let index = self.fresh_lorentz();
            let mut derived = piece.clone();
            derived.term.fields[position].derivatives.push(index);
            self.bind(
                &mut derived,
                OpenIndex { index, space: IndexSpace::Lorentz },
                Some(mu),
                span,
            )?;
            result.push(derived);
        }
        Ok(result)
    }

    /// Multiplies the one unwritten index of a group by the generator: (TᵃX)ᵢ = Tᵃᵢⱼ Xⱼ.
    fn apply_generator(
        &self,
        mut piece: PartialTerm,
        group: usize,
        a: &Subscript,
        span: &Span,
    ) -> Result<PartialTerm> {
        let mut unwritten: Vec<_> = piece.slots.iter_mut().collect();
        unwritten.retain(|slot| {
            slot.binding == IndexBinding::Automatic && slot.space.group() == Some(group)
        });
        let [slot] = &mut unwritten[..] else {
            return Err(span
                .error("a generator must stand before one multiplet of its group")
                .help("put it right before the field, or write its indices: T[group,a,i,j]"));
        };
        let declared = &self.model.groups[group];
        let adjoint = self.fresh_index(declared.dimension(&Representation::Adjoint));
        let column = slot.index;
        let row = self.fresh_index(column.range);
        slot.index = row;
        let generators = declared.generators(slot.representation());
        piece.term.internal.push(generators.at(&[adjoint, row, column]));
        let open =
            OpenIndex { index: adjoint, space: IndexSpace::gauge(group, Representation::Adjoint) };
        self.bind(&mut piece, open, Some(a), span)?;
        Ok(piece)
    }
}
