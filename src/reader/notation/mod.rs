//! The notation for Lagrangian terms: from a parsed expression to [`Term`]s.
//!
//! An expression is multiplied out into [`PartialTerm`]s, which are terms with open indices. A named
//! index is summed as soon as it appears for the second time, and those left unwritten are
//! contracted at the end.

mod atoms;
mod context;
mod contraction;
mod functions;
mod piece;
mod prefix;
mod slot;
mod subscripts;
mod sum;
mod symbols;
mod tensors;
#[cfg(test)]
mod tests;

use std::cell::Cell;

pub use self::context::Notation;
use self::piece::PartialTerm;
use self::sum::{TermSum, as_constant, constant, multiply};
pub use self::symbols::Symbols;
pub use self::tensors::is_lorentz_tensor;
use crate::algebra::{self, Expression, Form, Index, Operation, Poly, Sign};
use crate::error::{Result, Span};
use crate::input::{InputNode, Value};
use crate::model::terms::supersymmetry::Chiral;
use crate::model::{FieldTheory, Operator, Term};

/// One summand as it is written, multiplied out.
struct Summand {
    span: Span,
    pieces: TermSum,
}

impl<'a> Notation<'a> {
    pub fn new(model: &'a FieldTheory, symbols: &'a Symbols<'a>) -> Self {
        Self {
            model,
            symbols,
            superfields: &[],
            next_id: Cell::new(0),
            holding_fields: Default::default(),
            constants: Default::default(),
        }
    }

    /// The notation of a superpotential, where a superfield stands for its scalar.
    pub fn with_superfields(self, superfields: &'a [Chiral]) -> Self {
        Self { superfields, ..self }
    }

    /// One operator for each summand of `text`, with its Hermitian conjugate if that is asked for.
    pub fn operators(&self, text: &Span) -> Result<Vec<Operator>> {
        let expression = self.parse(text)?;
        let summands = match expression.form {
            Form::Sum(summands) => summands,
            _ => vec![(Sign::Plus, expression)],
        };
        let mut operators = Vec::new();
        for Summand { span, pieces } in self.summands(&summands)? {
            let terms = pieces.into_iter().map(|piece| piece.finish(self, &span));
            let terms: Vec<Term> = terms.collect::<Result<_>>()?;
            if !terms.is_empty() {
                operators.push(Operator { span, terms, written: true });
            }
        }
        Ok(operators)
    }

    /// The value of a formula without fields.
    pub fn number(&self, text: &Span) -> Result<Poly> {
        self.expand_constant(&self.parse(text)?)
    }

    fn parse(&self, text: &Span) -> Result<Expression> {
        algebra::parse_with_fields(text, &|name| self.stands_for_field(name))
    }

    /// Whether a name is a field, a derivative, or a definition that holds one.
    fn stands_for_field(&self, name: &Span) -> bool {
        let text = name.text();
        if let Some(definition) = self.symbols.definition(text) {
            let holds_field = |_: &Span, definition: &InputNode| {
                let expression = self.parse(definition.formula()?)?;
                Ok(expression.holds_field(&|inner| self.stands_for_field(inner)))
            };
            // A faulty definition is reported where it is expanded.
            let is_list = matches!(definition.value, Value::List(_));
            return !is_list
                && self.symbols.once(&self.holding_fields, name, holds_field).unwrap_or(true);
        }
        text == "D"
            || self.model.fields.iter().any(|field| field.name == text)
            || self.superfields.iter().any(|superfield| superfield.name == text)
    }

    /// A new number for an index or a pair of parentheses, larger than all earlier ones.
    fn fresh_id(&self) -> u32 {
        self.next_id.replace(self.next_id.get() + 1)
    }

    fn fresh_index(&self, range: u16) -> Index {
        Index { id: self.fresh_id(), range }
    }

    /// A new vector index or Dirac index. Both take four values.
    fn fresh_lorentz(&self) -> Index {
        self.fresh_index(4)
    }

    fn expand(&self, expression: &Expression) -> Result<TermSum> {
        let span = &expression.span;
        match &expression.form {
            Form::Number(value) => Ok(constant(value.clone().into())),
            Form::Name(name, subscripts) => self.atom(name, subscripts, span),
            Form::Call(name, argument) => self.call(name, self.expand(argument)?, span),
            Form::Parentheses(inner) => self.expand_enclosed(inner),
            Form::Sum(summands) => {
                let summands = self.summands(summands)?;
                let pieces: TermSum =
                    summands.into_iter().flat_map(|summand| summand.pieces).collect();
                Ok(as_constant(&pieces).map_or(pieces, constant))
            }
            Form::Product(factors) => self.product(factors, span),
            Form::Power(base, power) => self.power(base, power, span),
            Form::Conjugate => Err(span.error("`h.c.` must be a term of its own, after a `+`")),
        }
    }

    /// Expands what stands in parentheses.
    fn expand_enclosed(&self, expression: &Expression) -> Result<TermSum> {
        let mut pieces = self.expand(expression)?;
        let scope = self.fresh_id();
        for piece in &mut pieces {
            piece.enclose(scope);
        }
        Ok(pieces)
    }

    fn expand_constant(&self, expression: &Expression) -> Result<Poly> {
        as_constant(&self.expand(expression)?).ok_or_else(|| {
            expression.span.error("only numbers and parameters can stand here, without indices")
        })
    }

    /// `h.c.` conjugates the summands before it, back to the previous `h.c.`.
    fn summands(&self, written: &[(Sign, Expression)]) -> Result<Vec<Summand>> {
        let mut summands: Vec<Summand> = Vec::new();
        let mut first_unconjugated = 0;
        for (sign, expression) in written {
            let unconjugated = &mut summands[first_unconjugated..];
            if matches!(expression.form, Form::Conjugate) && !unconjugated.is_empty() {
                for Summand { span, pieces } in unconjugated {
                    let conjugates = self.hermitian_conjugate(pieces.clone(), span)?;
                    pieces.extend(sum::signed(conjugates, *sign));
                }
                first_unconjugated = summands.len();
            } else {
                let pieces = sum::signed(self.expand(expression)?, *sign);
                summands.push(Summand { span: expression.span.clone(), pieces });
            }
        }
        Ok(summands)
    }

    fn hermitian_conjugate(&self, pieces: TermSum, span: &Span) -> Result<TermSum> {
        let conjugate = |mut piece: PartialTerm| {
            piece.close_fermion_lines(self, span)?;
            Ok(piece.conjugated(self.model))
        };
        pieces.into_iter().map(conjugate).collect()
    }

    /// Multiplies factors out, from the right, since a derivative or a generator acts on the factor
    /// after it.
    fn product(&self, factors: &[(Operation, Expression)], span: &Span) -> Result<TermSum> {
        let mut operands: Vec<TermSum> = Vec::new();
        for (operation, factor) in factors.iter().rev() {
            let operand = if *operation == Operation::Divide {
                let inverse = algebra::invert(&self.expand_constant(factor)?);
                constant(inverse.ok_or_else(|| factor.span.error("division by zero"))?)
            } else if let Some(prefix) = self.prefix(factor) {
                let next = operands.pop().ok_or_else(|| prefix::nothing_to_act_on(&factor.span))?;
                self.apply_prefix(&prefix, next, &factor.span)?
            } else {
                self.expand(factor)?
            };
            operands.push(operand);
        }
        let mut product = constant(Poly::one());
        for operand in operands.iter().rev() {
            product = multiply(&product, operand, span)?;
        }
        Ok(product)
    }

    fn power(&self, base: &Expression, power: &Expression, span: &Span) -> Result<TermSum> {
        let mut product = self.expand(base)?;
        let exponent = algebra::exponent(power)?;
        if let Some(value) = as_constant(&product) {
            return Ok(constant(algebra::raise(&value, &exponent, span)?));
        }
        if !exponent.is_integer() || exponent < 1 {
            return Err(power.span.error("a power of fields must be a whole number, 1 or more"));
        }
        // Each copy is expanded anew, so that it has summation indices of its own.
        for _ in 1..exponent.to_f64() as usize {
            product = multiply(&product, &self.expand(base)?, span)?;
        }
        Ok(product)
    }
}
