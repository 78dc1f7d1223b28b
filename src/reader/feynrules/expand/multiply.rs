//! Products and powers of sums.

use super::Expander;
use crate::algebra::{self, Poly};
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::ClassKind;
use crate::reader::feynrules::product::{IndexLabel, Product, Spinor, Sum, as_constant, constant};
use crate::reader::wolfram::Expr;

/// With [`MAX_ATOMS`], this bounds the memory that one multiplication takes.
const MAX_PRODUCTS: usize = 100_000;
const MAX_ATOMS: usize = 64;
/// Searching this many subexpressions for ghosts counts as one step of the evaluator.
const PARTS_PER_STEP: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Multiplication {
    /// The factors commute, and a barred fermion is meant to come first.
    Times,
    /// The factors keep their order.
    Dot,
}

impl Expander<'_> {
    pub(super) fn multiply(
        &mut self,
        left: &[Product],
        right: &[Product],
        multiplication: Multiplication,
        span: &Span,
    ) -> Result<Sum> {
        let terms = count_terms(left) * count_terms(right);
        if terms > MAX_PRODUCTS || most_atoms(left) + most_atoms(right) > MAX_ATOMS {
            return Err(span.error("this product is too large when multiplied out").help(format!(
                "the limits are {MAX_PRODUCTS} terms, of {MAX_ATOMS} factors each"
            )));
        }
        self.evaluator.count_steps(terms, span)?;
        let mut sum = Sum::with_capacity(left.len() * right.len());
        for left in left {
            for right in right {
                sum.push(multiply_pair(left, right, multiplication, span)?);
            }
        }
        Ok(sum)
    }

    pub(super) fn product(
        &mut self,
        factors: &[Expr],
        multiplication: Multiplication,
        span: &Span,
    ) -> Result<Sum> {
        if self.has_ghost_factor(factors, span)? {
            return Ok(Sum::new());
        }
        let mut sum = constant(Poly::one());
        for factor in factors {
            let next = self.expand(factor)?;
            sum = self.multiply(&sum, &next, multiplication, span)?;
        }
        Ok(sum)
    }

    /// Whether a factor vanishes because ghosts are set to zero. The whole product is then dropped,
    /// even if its other factors are unsupported.
    fn has_ghost_factor(&mut self, factors: &[Expr], span: &Span) -> Result<bool> {
        let declarations = self.declarations;
        let is_ghost = |class: usize| declarations.classes[class].kind == ClassKind::Ghost;
        for factor in factors {
            self.evaluator.count_steps(factor.size() / PARTS_PER_STEP, span)?;
            let has_ghost = declarations.classes_in(factor).into_iter().any(is_ghost);
            if has_ghost && self.expand(factor)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `a.b.c` joins unwritten indices, and makes the first of two Weyl fermions the row.
    pub(super) fn dot_product(&mut self, factors: &[Expr], span: &Span) -> Result<Sum> {
        let mut sum = self.product(factors, Multiplication::Dot, span)?;
        if !sum.is_empty() {
            factors.iter().try_for_each(|factor| self.require_declared(factor))?;
        }
        for product in &mut sum {
            if let [first, second] = product.fermions()[..] {
                for (position, spinor) in [(first, Spinor::Row), (second, Spinor::Column)] {
                    let fermion = &mut product.atoms[position];
                    if fermion.spinor() == Some(Spinor::Undecided) {
                        fermion.set_spinor(spinor);
                    }
                }
            }
            product.contract_implicit_indices();
        }
        Ok(sum)
    }

    pub(super) fn power(&mut self, base: &Expr, power: &Expr, span: &Span) -> Result<Sum> {
        let exponent = self.formula(power)?;
        if base.name() == Some("E") && self.parameters.declaration("E").is_none() {
            return Ok(constant(exponent.apply_function("Exp", span)?));
        }
        let base = self.expand(base)?;
        let is_half_whole = exponent.as_rational().is_some_and(|n| (&n + &n).is_integer());
        if !is_half_whole && let Some(value) = as_constant(&base) {
            return general_power(&value, &exponent, span).map(constant);
        }
        let exponent = algebra::usable_exponent(&exponent, power.span())?;
        if let Some(value) = as_constant(&base) {
            return Ok(constant(algebra::raise(&value, &exponent, span)?));
        }
        if !exponent.is_integer() || exponent < 1 {
            return Err(span
                .error("a power of fields or indexed objects must be a whole number, 1 or more"));
        }
        let mut sum = base.clone();
        for _ in 1..exponent.to_f64() as usize {
            let copy: Sum = base
                .iter()
                .map(|product| self.rename_dummy_indices(product.clone(), &[]))
                .collect();
            sum = self.multiply(&sum, &copy, Multiplication::Times, span)?;
        }
        Ok(sum)
    }

    /// Gives new names to the indices that are summed within a product, and to the unwritten ones.
    pub(super) fn rename_dummy_indices(
        &mut self,
        mut product: Product,
        keep: &[IndexLabel],
    ) -> Product {
        let is_summed =
            |label: &IndexLabel| matches!(label, IndexLabel::Name(_)) && product.uses(label) > 1;
        let mut labels: Vec<IndexLabel> =
            product.slots().map(|slot| slot.label.clone()).filter(is_summed).collect();
        labels.extend(product.implicit.iter().map(|implicit| implicit.label.clone()));
        for label in labels.iter().filter(|label| !keep.contains(label)) {
            product.rename(label, &self.fresh_label());
        }
        product
    }
}

/// x^y = exp(y log x), for a positive x.
fn general_power(base: &Poly, exponent: &Poly, span: &Span) -> Result<Poly> {
    if base.as_rational().is_some_and(|number| number.is_negative() || number.is_zero()) {
        return Err(span.error("this power needs a positive base"));
    }
    let logarithm = base.apply_function("Log", span)?;
    algebra::multiply(exponent, &logarithm, span)?.apply_function("Exp", span)
}

/// How many terms a sum has when its coefficients are multiplied out too.
fn count_terms(sum: &[Product]) -> usize {
    sum.iter().map(|product| product.coefficient.terms().len()).sum()
}

fn most_atoms(sum: &[Product]) -> usize {
    sum.iter().map(|product| product.atoms.len()).max().unwrap_or(0)
}

fn multiply_pair(
    left: &Product,
    right: &Product,
    multiplication: Multiplication,
    span: &Span,
) -> Result<Product> {
    // This refuses a coefficient that would be too large.
    algebra::multiply(&left.coefficient, &right.coefficient, span)?;
    let is_operator = |product: &Product| product.has_fields() || product.measure.is_some();
    let joins_fields = is_operator(left) && is_operator(right);
    if joins_fields && (left.measure.is_some() || right.measure.is_some()) {
        return Err(span.error("a component of a superfield can be multiplied only by parameters"));
    }
    let is_row = |product: &Product| product.only_spinor() == Some(Spinor::Row);
    let row_comes_second = multiplication == Multiplication::Times
        && left.fermions().len() % 2 == 1
        && is_row(right)
        && !is_row(left);
    let mut product = if row_comes_second { right.times(left) } else { left.times(right) };
    // The built-in definitions have no position that a user would recognise.
    let is_in_a_file = !span.source.name.is_empty();
    if is_in_a_file && is_operator(&product) && (joins_fields || product.origin.is_none()) {
        product.origin = Some(span.clone());
    }
    Ok(product)
}
