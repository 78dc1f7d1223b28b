//! Sums and products of polynomials, in a time that grows as the number of their terms.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use itertools::{EitherOrBoth, Itertools};

use super::{Monomial, Poly, Rational};

/// Up to so many terms are inserted into a sum one by one.
const FEW_TERMS: usize = 16;

impl Poly {
    pub fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        match self.terms.binary_search_by(|(own, _)| own.cmp(&monomial)) {
            Ok(at) => {
                let (_, sum) = &mut self.terms[at];
                *sum += coefficient;
                if sum.is_zero() {
                    self.terms.remove(at);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(at) => self.terms.insert(at, (monomial, coefficient)),
        }
    }

    /// Adds terms in any order. Each insertion would move all later terms, so many new ones are
    /// gathered first.
    pub(super) fn add_terms(&mut self, terms: impl IntoIterator<Item = (Monomial, Rational)>) {
        let mut terms = terms.into_iter().peekable();
        for (monomial, coefficient) in terms.by_ref().take(FEW_TERMS) {
            self.add_term(monomial, coefficient);
        }
        if terms.peek().is_none() {
            return;
        }
        let mut new: BTreeMap<Monomial, Rational> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            match self.terms.binary_search_by(|(own, _)| own.cmp(&monomial)) {
                Ok(at) => self.terms[at].1 += coefficient,
                Err(_) => *new.entry(monomial).or_default() += coefficient,
            }
        }
        self.terms.extend(new);
        self.terms.sort_by(|(left, _), (right, _)| left.cmp(right));
        self.terms.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    /// Adds `left * right`.
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        if let ([first], [second]) = (left.terms(), right.terms()) {
            let (monomial, coefficient) = product_of_terms(first, second);
            return self.add_term(monomial, coefficient);
        }
        if let ([only], many) | (many, [only]) = (left.terms(), right.terms())
            && many.len() > FEW_TERMS
        {
            return self.add_multiple(only, many);
        }
        let row = |first| right.terms.iter().map(move |second| product_of_terms(first, second));
        self.add_terms(left.terms.iter().flat_map(row));
    }

    /// Adds one term times a long sum, in one pass through both sums.
    fn add_multiple(&mut self, factor: &(Monomial, Rational), terms: &[(Monomial, Rational)]) {
        let (monomial, number) = factor;
        if *monomial == Monomial::ONE {
            return self
                .merge(terms.iter().map(|(own, value)| (Cow::Borrowed(own), value * number)));
        }
        let mut products: Vec<_> =
            terms.iter().map(|term| product_of_terms(factor, term)).collect();
        products.sort_by(|(left, _), (right, _)| left.cmp(right));
        self.merge(products.into_iter().map(|(monomial, value)| (Cow::Owned(monomial), value)));
    }

    /// Adds terms that are sorted and distinct.
    fn merge<'a>(&mut self, added: impl Iterator<Item = (Cow<'a, Monomial>, Rational)>) {
        let own = std::mem::take(&mut self.terms).into_iter();
        self.terms.reserve(own.len().max(added.size_hint().0));
        for pair in own.merge_join_by(added, |(own, _), (added, _)| own.cmp(added)) {
            let (monomial, coefficient) = match pair {
                EitherOrBoth::Left(term) => term,
                EitherOrBoth::Right((monomial, added)) => (monomial.into_owned(), added),
                EitherOrBoth::Both((monomial, own), (_, added)) => (monomial, own + added),
            };
            if !coefficient.is_zero() {
                self.terms.push((monomial, coefficient));
            }
        }
    }
}

fn product_of_terms(
    (left_monomial, left_coefficient): &(Monomial, Rational),
    (right_monomial, right_coefficient): &(Monomial, Rational),
) -> (Monomial, Rational) {
    let (factor, monomial) = left_monomial.times(right_monomial);
    let mut coefficient = left_coefficient * right_coefficient;
    if factor != 1 {
        coefficient *= Rational::from(factor);
    }
    (monomial, coefficient)
}

impl AddAssign<&Poly> for Poly {
    fn add_assign(&mut self, other: &Poly) {
        if other.terms.len() > FEW_TERMS {
            self.add_multiple(&(Monomial::ONE, Rational::one()), &other.terms);
        } else {
            self.add_terms(other.terms.iter().cloned());
        }
    }
}

impl Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(summands: I) -> Poly {
        let mut sum = Poly::ZERO;
        sum.add_terms(summands.flat_map(|summand| summand.terms));
        sum
    }
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        let mut sum = self.clone();
        sum += other;
        sum
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        self + &-other.clone()
    }
}

impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        let mut product = Poly::ZERO;
        product.add_product(self, other);
        product
    }
}

impl Neg for Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        let terms = self.terms.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient));
        Poly { terms: terms.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::poly;

    /// (Σ aᵢ)(Σ aᵢ) − 2 Σ_{i<j} aᵢaⱼ = Σ aᵢ².
    #[test]
    fn long_sums_stay_in_order_and_cancel() {
        let sum = poly(&(0..40).map(|i| format!("a{i}")).join(" + "));
        let mut mixed = (0..40).tuple_combinations().map(|(i, j)| format!("2*a{j}*a{i}"));
        let rest = &(&sum * &sum) - &poly(&mixed.join(" + "));
        assert_eq!(rest, poly(&(0..40).rev().map(|i| format!("a{i}^2")).join(" + ")));
        assert!(rest.terms().is_sorted() && rest.terms().len() == 40);
    }
}
