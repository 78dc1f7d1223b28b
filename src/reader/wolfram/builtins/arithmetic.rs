//! Exact arithmetic on numbers, sums, products and matrices.

use itertools::Itertools;

use super::flatten;
use crate::algebra::Rational;
use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// A symbolic zero that `Expand` appends, so that its result is always a sum and `List @@
/// Expand[x]` lists the terms even if there is only one.
pub const EMPTY_TERM: &str = "Thermscan$Zero";
/// Bounds numerator × denominator, whose digits could otherwise fill the memory.
const MAX_NUMERATOR_TIMES_DENOMINATOR: f64 = 1e300;
/// Higher powers of numbers stay unevaluated, since the size of a result is checked only after it
/// has been computed.
const LARGEST_EXPONENT: i64 = 400;
/// 21! does not fit into 64 bits.
const LARGEST_FACTORIAL: i64 = 20;

#[derive(Clone, Copy, PartialEq)]
enum ArithmeticOperation {
    Plus,
    Times,
}

impl ArithmeticOperation {
    fn head(self) -> &'static str {
        match self {
            Self::Plus => "Plus",
            Self::Times => "Times",
        }
    }

    fn neutral(self) -> Rational {
        match self {
            Self::Plus => Rational::zero(),
            Self::Times => Rational::one(),
        }
    }

    /// The sum or the product, flattened and with its numbers gathered in front.
    fn combine(self, values: &[Expr], span: &Span) -> Result<Expr> {
        let mut number = self.neutral();
        let mut operands = Vec::new();
        let mut is_decimal = false;
        for item in flatten(self.head(), values) {
            is_decimal |= item.is_decimal();
            match (item.rational(), self) {
                (Some(next), Self::Plus) => number = bounded(number + next, span)?,
                (Some(next), Self::Times) => number = bounded(number * next, span)?,
                (None, _) => operands.push(item),
            }
        }
        if self == Self::Times && number.is_zero() {
            operands.clear();
        }
        if number != self.neutral() || operands.is_empty() {
            operands.insert(0, Expr::number(number, span).decimal_if(is_decimal));
        }
        if operands.len() == 1 {
            Ok(operands.remove(0))
        } else {
            Expr::call(self.head(), operands, span)
        }
    }
}

impl WolframEvaluator {
    /// Evaluates an arithmetic function. `None` if the call stays unevaluated.
    pub(super) fn arithmetic(
        &mut self,
        head: &str,
        values: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        let result = match (head, values) {
            ("Plus", _) => self.operate(ArithmeticOperation::Plus, values, span),
            ("Times", _) => self.operate(ArithmeticOperation::Times, values, span),
            ("Subtract", [left, right]) => {
                let summands = vec![left.clone(), right.clone().negated(span, span)?];
                self.evaluate_call("Plus", summands, span)
            }
            ("Divide", [left, right]) => {
                let inverse =
                    Expr::call("Power", vec![right.clone(), Expr::number(-1, span)], span)?;
                self.evaluate_call("Times", vec![left.clone(), inverse], span)
            }
            ("Power", [base, exponent]) => return power(base, exponent, span),
            ("Sqrt", [square]) => return Ok(rational_root(square, span)),
            ("Total", [list]) if let Some(items) = list.arguments_of("List") => {
                self.evaluate_call("Plus", items.to_vec(), span)
            }
            ("Dot", [left, right, rest @ ..]) if left.is_list() && right.is_list() => {
                self.dot(left, right, rest, span)
            }
            ("Expand", [sum]) if !sum.is_list() => {
                let mut terms = self.terms(sum)?;
                terms.push(Expr::symbol(EMPTY_TERM, span));
                Expr::call("Plus", terms, span)
            }
            ("Expand" | "Simplify" | "FullSimplify" | "Evaluate" | "Identity", [value]) => {
                Ok(value.clone())
            }
            _ => return Ok(integer_function(head, values).map(|value| Expr::number(value, span))),
        };
        result.map(Some)
    }

    /// A sum or a product, taken element by element if some operands are lists.
    fn operate(
        &mut self,
        operation: ArithmeticOperation,
        values: &[Expr],
        span: &Span,
    ) -> Result<Expr> {
        let mut lengths = values.iter().filter_map(|value| Some(value.arguments_of("List")?.len()));
        let Some(length) = lengths.next() else { return operation.combine(values, span) };
        if lengths.any(|other| other != length) {
            return Err(span.error("these lists differ in length"));
        }
        self.count_steps(length * values.len(), span)?;
        let mut results = Vec::with_capacity(length);
        for position in 0..length {
            let operands = values.iter().map(|value| match value.arguments_of("List") {
                Some(items) => items[position].clone(),
                None => value.clone(),
            });
            results.push(self.evaluate_call(operation.head(), operands.collect(), span)?);
        }
        Expr::list(results, span)
    }

    /// `left.right.rest`, where the first two are vectors or matrices.
    fn dot(&mut self, left: &Expr, right: &Expr, rest: &[Expr], span: &Span) -> Result<Expr> {
        let product = matrix_product(left, right, span)?;
        if rest.is_empty() {
            return self.evaluate(&product);
        }
        self.evaluate_call("Dot", [&[product], rest].concat(), span)
    }

    /// The terms of a sum, with products of sums multiplied out.
    fn terms(&mut self, expression: &Expr) -> Result<Vec<Expr>> {
        match expression.parts() {
            Some(("Plus", summands)) => {
                summands.iter().map(|summand| self.terms(summand)).flatten_ok().collect()
            }
            Some(("Times", factors)) => self.terms_of_product(factors, expression.span()),
            _ if expression.name() == Some(EMPTY_TERM) => Ok(Vec::new()),
            _ => Ok(vec![expression.clone()]),
        }
    }

    fn terms_of_product(&mut self, factors: &[Expr], span: &Span) -> Result<Vec<Expr>> {
        let mut products: Vec<Vec<Expr>> = vec![Vec::new()];
        for factor in factors {
            let terms = self.terms(factor)?;
            self.count_steps(products.len() * terms.len() * factors.len(), span)?;
            let mut longer = Vec::new();
            for (product, term) in products.iter().cartesian_product(&terms) {
                longer.push([product, std::slice::from_ref(term)].concat());
            }
            products = longer;
        }
        products.iter().map(|factors| ArithmeticOperation::Times.combine(factors, span)).collect()
    }
}

fn bounded(value: Rational, span: &Span) -> Result<Rational> {
    let digits = Rational::from(value.numerator().abs() * value.denominator()).to_f64();
    if digits < MAX_NUMERATOR_TIMES_DENOMINATOR {
        Ok(value)
    } else {
        Err(span.error("this number has too many digits"))
    }
}

/// The square root of a number, if that is rational.
fn rational_root(square: &Expr, span: &Span) -> Option<Expr> {
    let root = |whole: i64| whole.checked_isqrt().filter(|root| root * root == whole);
    let square = square.rational()?;
    let numerator = root(square.numerator().to_i64()?)?;
    let denominator = root(square.denominator().to_i64()?)?;
    Some(Expr::number(Rational::new(numerator, denominator), span))
}

/// Only whole powers of numbers are worked out, and x¹.
fn power(base: &Expr, exponent: &Expr, span: &Span) -> Result<Option<Expr>> {
    let Some(exponent) = exponent.integer() else { return Ok(None) };
    let Some(number) = base.rational() else { return Ok((exponent == 1).then(|| base.clone())) };
    if exponent < 0 && number.is_zero() {
        return Err(span.error("division by zero"));
    }
    if exponent.abs() > LARGEST_EXPONENT {
        return Ok(None);
    }
    let factor = if exponent < 0 { number.inv() } else { number.clone() };
    Ok(Some(Expr::number(bounded(factor.pow(exponent.unsigned_abs()), span)?, span)))
}

fn integer_function(head: &str, values: &[Expr]) -> Option<i64> {
    match (head, values) {
        ("Factorial", [n]) if let Some(n @ 0..=LARGEST_FACTORIAL) = n.integer() => {
            Some((1..=n).product())
        }
        ("Factorial2", [n]) if let Some(n @ -1..=LARGEST_FACTORIAL) = n.integer() => {
            Some((1..=n).rev().step_by(2).product())
        }
        ("Mod", [n, modulus]) if let Some(modulus @ 1..) = modulus.integer() => {
            Some(n.integer()?.rem_euclid(modulus))
        }
        ("KroneckerDelta" | "IndexDelta", [i, j]) => {
            Some(i64::from(i.rational()? == j.rational()?))
        }
        _ => None,
    }
}

/// The product of two vectors or matrices, not yet evaluated.
fn matrix_product(left: &Expr, right: &Expr, span: &Span) -> Result<Expr> {
    let left_items = left.items();
    if left_items.first().is_some_and(Expr::is_list) {
        let times_right = |row| Expr::call("Dot", vec![row, right.clone()], span);
        return Expr::list(left_items.into_iter().map(times_right).try_collect()?, span);
    }
    let right_items = right.items();
    if left_items.len() != right_items.len() {
        return Err(span.error("these lists differ in length"));
    }
    let pairs = left_items.into_iter().zip(right_items);
    let products = pairs.map(|(left, right)| Expr::call("Times", vec![left, right], span));
    Expr::call("Plus", products.try_collect()?, span)
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn arithmetic_is_exact() {
        assert_values(&[
            ("{0.1 + 0.2, (2/3)^-2, 5!, Mod[-1, 3], IndexDelta[1, 2]}", "{3/10, 9/4, 120, 2, 0}"),
            ("{2 a 3 b, 0 a, a^1, Total[{1, a, 2}]}", "{6 a b, 0, a, 3 + a}"),
            ("2 {1, 2} + {a, b}", "{2 + a, 4 + b}"),
            ("{{0, 1}, {1, 0}}.{{1, 2}, {3, 4}}.{1, 1}", "{7, 3}"),
            ("List @@ Expand[(a + b) (c + d)]", "{a c, a d, b c, b d, Thermscan$Zero}"),
        ]);
    }
}
