//! The notation for Lagrangian terms: from a parsed expression to [`Term`]s.

mod atoms;
mod contraction;
mod piece;

use std::cell::Cell;

pub use self::atoms::lorentz_tensor;
use self::piece::Piece;
use super::toml::symbols::Symbols;
use crate::algebra::{self, Expression, Form, Index, Operation, Poly, Sign, parse};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Operator, Term};

/// An expression multiplied out.
type Sum = Vec<Piece>;

const MOST_PIECES: usize = 20_000;
const MOST_FIELDS: usize = 12;

/// Reads terms in the fields of one model.
pub struct Notation<'a> {
    model: &'a FieldTheory,
    symbols: &'a Symbols<'a>,
    /// Superfield names, each with the field of its scalar.
    superfields: &'a [(String, usize)],
    next_id: Cell<u32>,
}

impl<'a> Notation<'a> {
    pub fn new(model: &'a FieldTheory, symbols: &'a Symbols<'a>) -> Self {
        Self { model, symbols, superfields: &[], next_id: Cell::new(0) }
    }

    /// The notation of a superpotential, where a superfield stands for its scalar.
    pub fn with_superfields(self, superfields: &'a [(String, usize)]) -> Self {
        Self { superfields, ..self }
    }

    /// One operator for each summand of `text`, with its Hermitian conjugate if that is asked for.
    pub fn operators(&self, text: &Span) -> Result<Vec<Operator>> {
        let expression = parse(text)?;
        let summands = match expression.form {
            Form::Sum(summands) => summands,
            _ => vec![(Sign::Plus, expression)],
        };
        let mut operators = Vec::new();
        for (span, pieces) in self.summands(&summands)? {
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
        self.constant(&self.expand(&parse(text)?)?, text)
    }

    fn fresh(&self, range: u16) -> Index {
        Index { id: self.next_id.replace(self.next_id.get() + 1), range }
    }

    fn expand(&self, expression: &Expression) -> Result<Sum> {
        let span = &expression.span;
        match &expression.form {
            Form::Number(value) => Ok(constant(value.clone().into())),
            Form::Name(name, subscripts) => self.atom(name, subscripts, span),
            Form::Call(name, argument) => self.call(name, self.expand(argument)?, span),
            Form::Parentheses(inner) => Ok(self.enclose(self.expand(inner)?)),
            Form::Sum(summands) => {
                let pieces: Sum = self.summands(summands)?.into_iter().flat_map(|s| s.1).collect();
                Ok(as_constant(&pieces).map_or(pieces, constant))
            }
            Form::Product(factors) => self.product(factors, span),
            Form::Power(base, power) => self.power(base, power, span),
            Form::Conjugate => Err(span.error("`h.c.` must be a term of its own, after a `+`")),
        }
    }

    /// `h.c.` conjugates the summands before it, back to the previous `h.c.`.
    fn summands(&self, summands: &[(Sign, Expression)]) -> Result<Vec<(Span, Sum)>> {
        let (mut done, mut unconjugated) = (Vec::<(Span, Sum)>::new(), 0);
        for (sign, summand) in summands {
            let signed =
                |piece: Piece| piece.scaled(&if *sign == Sign::Minus { -1 } else { 1 }.into());
            if !matches!(summand.form, Form::Conjugate) || unconjugated == done.len() {
                done.push((
                    summand.span.clone(),
                    self.expand(summand)?.into_iter().map(signed).collect(),
                ));
                continue;
            }
            for (span, pieces) in &mut done[unconjugated..] {
                let conjugates = self.hermitian_conjugate(pieces.clone(), span)?;
                pieces.extend(conjugates.into_iter().map(signed));
            }
            unconjugated = done.len();
        }
        Ok(done)
    }

    fn hermitian_conjugate(&self, pieces: Sum, span: &Span) -> Result<Sum> {
        let conjugate = |mut piece: Piece| {
            piece.close_chains(self, span)?;
            Ok(piece.conjugated(self.model))
        };
        pieces.into_iter().map(conjugate).collect()
    }

    fn enclose(&self, mut pieces: Sum) -> Sum {
        let scope = self.fresh(1).id;
        pieces.iter_mut().for_each(|piece| piece.enclose(scope));
        pieces
    }

    /// Works from the right, since a derivative or a generator acts on the factor after it.
    fn product(&self, factors: &[(Operation, Expression)], span: &Span) -> Result<Sum> {
        let mut operands: Vec<Sum> = Vec::new();
        for (operation, factor) in factors.iter().rev() {
            if *operation == Operation::Divide {
                let value = self.constant(&self.expand(factor)?, &factor.span)?;
                let inverse = algebra::invert(&value);
                operands
                    .push(constant(inverse.ok_or_else(|| factor.span.error("division by zero"))?));
            } else if let Some(prefix) = self.prefix(factor) {
                let operand =
                    operands.pop().ok_or_else(|| atoms::nothing_to_act_on(&factor.span))?;
                operands.push(self.act(&prefix, operand, &factor.span)?);
            } else {
                operands.push(self.expand(factor)?);
            }
        }
        operands
            .iter()
            .rev()
            .try_fold(constant(Poly::one()), |left, right| multiply(&left, right, span))
    }

    fn power(&self, base: &Expression, power: &Expression, span: &Span) -> Result<Sum> {
        let (first, exponent) = (self.expand(base)?, algebra::exponent(power)?);
        if let Some(value) = as_constant(&first) {
            return Ok(constant(algebra::raise(&value, &exponent, span)?));
        }
        if !exponent.is_integer() || exponent < 1 {
            return Err(power.span.error("a power of fields must be a whole number, 1 or more"));
        }
        // Each copy is expanded anew, so that it has summation indices of its own.
        (1..exponent.to_f64() as usize)
            .try_fold(first, |left, _| multiply(&left, &self.expand(base)?, span))
    }

    fn constant(&self, pieces: &Sum, span: &Span) -> Result<Poly> {
        as_constant(pieces).ok_or_else(|| {
            span.error("only numbers and parameters can stand here, without indices")
        })
    }

    fn call(&self, name: &Span, argument: Sum, span: &Span) -> Result<Sum> {
        let each = |argument: Sum, change: &dyn Fn(Piece) -> Result<Piece>| {
            argument.into_iter().map(change).collect::<Result<Sum>>()
        };
        match name.text() {
            "conj" | "dag" => self.hermitian_conjugate(argument, span),
            "cc" => each(argument, &|piece| piece.charge_conjugate(self.model, false, span)),
            "bar" => each(argument, &|piece| piece.charge_conjugate(self.model, true, span)),
            "tilde" => each(argument, &|piece| piece.tilde(self, span)),
            "dual" => each(argument, &|piece| piece.dual(self, span)),
            other => match as_constant(&argument) {
                Some(value) => Ok(constant(algebra::apply(name, &value)?)),
                None if self.is_declared(other) => Err(name
                    .error(format!("`{other}` is not a function"))
                    .help("to multiply, put a space or `*` before the parenthesis")),
                None => {
                    let known = ["bar", "cc", "conj", "dag", "dual", "tilde"];
                    Err(Error::unknown("function of fields", other, known).at(name))
                }
            },
        }
    }
}

fn constant(value: Poly) -> Sum {
    if value.is_zero() { Vec::new() } else { vec![Term::constant(value).into()] }
}

fn as_constant(pieces: &Sum) -> Option<Poly> {
    pieces.iter().try_fold(Poly::ZERO, |sum, piece| Some(&sum + piece.as_constant()?))
}

fn multiply(left: &Sum, right: &Sum, span: &Span) -> Result<Sum> {
    let most =
        |sum: &Sum, size: fn(&Term) -> usize| sum.iter().map(|p| size(&p.term)).max().unwrap_or(0);
    let terms = |sum: &Sum| sum.len() * most(sum, |term| term.coefficient.terms().len());
    let fields = |sum: &Sum| most(sum, |term| term.fields.len());
    if terms(left) * terms(right) > MOST_PIECES || fields(left) + fields(right) > MOST_FIELDS {
        return Err(span
            .error("this product is too large when multiplied out")
            .help(format!("the limits are {MOST_PIECES} terms, of {MOST_FIELDS} fields each")));
    }
    left.iter().flat_map(|left| right.iter().map(|right| left.times(right))).collect()
}
