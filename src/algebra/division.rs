//! Exact division of polynomials.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::{EitherOrBoth, Itertools};

use super::{Poly, Symbol};

/// The powers of a monomial, ordered by that of the first symbol in which two differ.
#[derive(PartialEq, Eq)]
struct Lexicographic(Vec<(Symbol, i32)>);

impl Ord for Lexicographic {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_symbol = self.0.iter().merge_join_by(&other.0, |(a, _), (b, _)| a.cmp(b));
        let mut orders = by_symbol.map(|powers: EitherOrBoth<_>| {
            let (own, others) = powers.map_any(|(_, own)| *own, |(_, other)| *other).or(0, 0);
            own.cmp(&others)
        });
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Lexicographic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A polynomial, with the terms together that differ only in a number.
#[derive(Default)]
struct ByPowers(BTreeMap<Lexicographic, Poly>);

impl ByPowers {
    fn add(&mut self, poly: Poly) {
        for (monomial, coefficient) in poly.terms {
            let powers = Lexicographic(monomial.powers.clone());
            self.0.entry(powers).or_default().add_term(monomial, coefficient);
        }
    }

    /// Removes the terms whose powers come last; `None` for zero.
    fn take_leading(&mut self) -> Option<Poly> {
        std::iter::from_fn(|| self.0.pop_last()).map(|(_, terms)| terms).find(|one| !one.is_zero())
    }
}

impl Poly {
    /// The quotient, if `divisor` divides this polynomial without a remainder.
    ///
    /// It is long division of the primitive parts, with the terms in lexicographic order.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let mut lower = ByPowers::default();
        lower.add(divisor.primitive());
        let inverse = lower.take_leading()?.reciprocal()?;
        let minus_lower = -lower.0.into_values().sum::<Self>();
        let mut rest = ByPowers::default();
        rest.add(self.primitive());
        let mut steps = Vec::new();
        while let Some(top) = rest.take_leading() {
            let step = &top * &inverse;
            let (monomial, _) = &step.terms[0];
            if monomial.powers.iter().any(|(_, power)| *power < 0) {
                return None;
            }
            rest.add(&step * &minus_lower);
            steps.push(step);
        }
        let quotient: Self = steps.into_iter().sum();
        Some(&quotient * &(&self.content() * &divisor.content().reciprocal()?))
    }
}

#[cfg(test)]
mod tests {
    use crate::algebra::testing::poly;

    #[test]
    fn division_is_exact_or_refused() {
        let mass = poly("g^2*(1 + Nf/6)");
        assert_eq!(poly("g^6*(6 + Nf)*(a - b)/f^2").divide(&mass), Some(poly("6*g^4*(a - b)/f^2")));
        assert_eq!(poly("g^6*(5 + Nf)").divide(&mass), None);
        assert_eq!(poly("a^3 - b^3").divide(&poly("a - b")), Some(poly("a^2 + a*b + b^2")));
    }
}
