//! Laurent polynomials in real symbols, with exact complex coefficients.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::monomial::Poly;
use super::{Gaussian, Monomial, Rational, Symbol};

impl Poly {
    pub const ZERO: Self = Self { terms: Vec::new() };

    pub fn one() -> Self {
        Self::from(1)
    }

    pub fn i() -> Self {
        Self::term(Monomial { imaginary: true, ..Monomial::ONE }, Rational::one())
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self::from(Rational::new(numerator, denominator))
    }

    /// √(numerator/denominator), of small positive integers.
    pub fn root(numerator: u64, denominator: u64) -> Self {
        // √(n/d) = √(n d)/d, and each square in n d moves outside.
        let mut radicand = numerator * denominator;
        let mut outside = 1;
        let mut factor = 2;
        while factor * factor <= radicand {
            while radicand.is_multiple_of(factor * factor) {
                radicand /= factor * factor;
                outside *= factor;
            }
            factor += 1;
        }
        let coefficient = Rational::new(outside as i64, denominator as i64);
        Self::term(Monomial { radicand, ..Monomial::ONE }, coefficient)
    }

    pub fn parameter(name: &str) -> Self {
        Self::from(Symbol::parameter(name))
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Self {
        if coefficient.is_zero() {
            Self::ZERO
        } else {
            Self { terms: vec![(monomial, coefficient)] }
        }
    }

    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.terms
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_real(&self) -> bool {
        self.terms.iter().all(|(monomial, _)| !monomial.imaginary)
    }

    /// The value, if it is a plain rational number.
    pub fn as_rational(&self) -> Option<Rational> {
        match &self.terms[..] {
            [] => Some(Rational::zero()),
            [(monomial, coefficient)] if *monomial == Monomial::ONE => Some(coefficient.clone()),
            _ => None,
        }
    }

    pub fn conjugate(&self) -> Self {
        let mut conjugate = self.clone();
        for (monomial, coefficient) in &mut conjugate.terms {
            if monomial.imaginary {
                *coefficient = -std::mem::take(coefficient);
            }
        }
        conjugate
    }

    pub fn real_part(&self) -> Self {
        let real = self.terms.iter().filter(|(monomial, _)| !monomial.imaginary);
        Self { terms: real.cloned().collect() }
    }

    pub fn imaginary_part(&self) -> Self {
        let imaginary = self.terms.iter().filter(|(monomial, _)| monomial.imaginary);
        let without_i = imaginary.cloned().map(|(monomial, coefficient)| {
            (Monomial { imaginary: false, ..monomial }, coefficient)
        });
        Self { terms: without_i.collect() }
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> (Self, Self) {
        (self.real_part(), self.imaginary_part())
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::ZERO;
        }
        let terms = self.terms.iter().map(|(monomial, own)| (monomial.clone(), own * factor));
        Self { terms: terms.collect() }
    }

    pub fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::one(), |product, _| &product * self)
    }

    /// The reciprocal of a single term; `None` for zero or a sum.
    pub fn reciprocal(&self) -> Option<Self> {
        let [(monomial, coefficient)] = &self.terms[..] else { return None };
        let (factor, inverse) = monomial.inverse();
        Some(Self::term(inverse, &factor / coefficient))
    }

    /// The common factor of all terms, with the sign of the first. It is 1 for the zero polynomial.
    pub fn content(&self) -> Self {
        Self::content_of(self.terms.iter())
    }

    /// The common factor of `terms`, with the sign of the first. It is 1 if there are none.
    pub(super) fn content_of<'a>(
        terms: impl Iterator<Item = &'a (Monomial, Rational)> + Clone,
    ) -> Self {
        let Some((first, leading)) = terms.clone().next() else { return Self::one() };
        let mut monomials = terms.clone().map(|(monomial, _)| monomial);
        let mut common = Monomial::common(monomials.clone());
        if monomials.all(|other| other.radicand == first.radicand) {
            common.radicand = first.radicand;
        }
        let size = terms.fold(leading.abs(), |size, (_, coefficient)| size.gcd(coefficient));
        Self::term(common, if leading.is_negative() { -size } else { size })
    }

    /// The polynomial over its content.
    pub fn primitive(&self) -> Self {
        self * &self.content().reciprocal().expect("a content is one nonzero term")
    }

    /// Adds the names of the parameters that occur, inside functions too.
    pub fn collect_parameters(&self, names: &mut BTreeSet<String>) {
        let mut add = |name: &str| {
            if !names.contains(name) {
                names.insert(name.to_owned());
            }
        };
        for symbol in self.symbols() {
            match symbol {
                Symbol::Pi => {}
                Symbol::Parameter(name) => add(name),
                Symbol::Call(_, argument) => argument.parameters.iter().for_each(|name| add(name)),
            }
        }
    }

    /// The derivative by a parameter; `None` if that stands inside a function.
    pub fn derivative(&self, name: &str) -> Option<Self> {
        let symbol = Symbol::parameter(name);
        if self.arguments().any(|argument| argument.parameters.contains(name)) {
            return None;
        }
        let mut sum = Self::ZERO;
        for (monomial, coefficient) in self.terms() {
            let power = i64::from(monomial.power(&symbol));
            if power != 0 {
                sum.terms.push((monomial.clone(), coefficient * &power.into()));
            }
        }
        Some(&sum * &Self::from(symbol).reciprocal()?)
    }

    /// The degree that every term has in some parameters, if they have one. Zero has none.
    pub fn degree_in(&self, names: &[&str]) -> Option<i32> {
        if self
            .arguments()
            .any(|argument| names.iter().any(|&name| argument.parameters.contains(name)))
        {
            return None;
        }
        let symbols: Vec<Symbol> = names.iter().map(|name| Symbol::parameter(name)).collect();
        let degree =
            |monomial: &Monomial| symbols.iter().map(|symbol| monomial.power(symbol)).sum();
        self.terms().iter().map(|(monomial, _)| degree(monomial)).all_equal_value().ok()
    }

    pub fn parameters(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        self.collect_parameters(&mut names);
        names
    }
}

impl From<Rational> for Poly {
    fn from(value: Rational) -> Self {
        Self::term(Monomial::ONE, value)
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Self {
        Self::from(Rational::from(value))
    }
}

impl From<Gaussian> for Poly {
    fn from(value: Gaussian) -> Self {
        let mut poly = Self::from(value.re);
        poly.add_term(Monomial { imaginary: true, ..Monomial::ONE }, value.im.into());
        poly
    }
}

impl From<Symbol> for Poly {
    fn from(symbol: Symbol) -> Self {
        Self::term(Monomial { powers: vec![(symbol, 1)], ..Monomial::ONE }, Rational::one())
    }
}

#[cfg(test)]
mod tests {
    use crate::algebra::testing::poly;

    #[test]
    fn roots_and_i_multiply_exactly() {
        assert_eq!(poly("sqrt(6)*sqrt(2/3)*I*I"), poly("-2"));
        assert_eq!(poly("1/(I*sqrt(8))"), poly("-I*sqrt(2)/4"));
    }

    #[test]
    fn a_polynomial_splits_into_its_parts() {
        let value = poly("-4*a^2*b/3 + 2*I*a*c + I*sqrt(2)*a");
        assert_eq!(value.parts(), (poly("-4*a^2*b/3"), poly("2*a*c + sqrt(2)*a")));
        assert_eq!(poly("4*a^2*b/3 + 2*a^3/b").content(), poly("2*a^2/(3*b)"));
    }
}
