//! Laurent polynomials in real symbols, with exact complex coefficients.

use std::collections::BTreeSet;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::{Gaussian, Monomial, Rational, Symbol};

/// A sum of monomials with rational coefficients, in a canonical order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly(Vec<(Monomial, Rational)>);

impl Poly {
    pub const ZERO: Self = Self(Vec::new());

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
        let (mut radicand, mut outside) = (numerator * denominator, 1);
        let mut factor = 2;
        while factor * factor <= radicand {
            while radicand % (factor * factor) == 0 {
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
        if coefficient.is_zero() { Self::ZERO } else { Self(vec![(monomial, coefficient)]) }
    }

    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_real(&self) -> bool {
        self.0.iter().all(|(monomial, _)| !monomial.imaginary)
    }

    /// The value, if it is a plain rational number.
    pub fn as_rational(&self) -> Option<Rational> {
        match &self.0[..] {
            [] => Some(Rational::zero()),
            [(monomial, coefficient)] if *monomial == Monomial::ONE => Some(coefficient.clone()),
            _ => None,
        }
    }

    pub fn conjugate(&self) -> Self {
        let flip = |(m, c): &(Monomial, Rational)| {
            (m.clone(), if m.imaginary { -c.clone() } else { c.clone() })
        };
        Self(self.0.iter().map(flip).collect())
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> (Self, Self) {
        let (imaginary, real) = self.0.iter().cloned().partition(|(m, _)| m.imaginary);
        (Self(real), -(&Self(imaginary) * &Self::i()))
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::ZERO;
        }
        Self(self.0.iter().map(|(m, c)| (m.clone(), c * factor)).collect())
    }

    pub fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::one(), |product, _| &product * self)
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        match self.0.binary_search_by(|(own, _)| own.cmp(&monomial)) {
            Ok(at) => {
                self.0[at].1 += coefficient;
                if self.0[at].1.is_zero() {
                    self.0.remove(at);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(at) => self.0.insert(at, (monomial, coefficient)),
        }
    }

    /// Adds `left * right`.
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        for (left_monomial, left_coefficient) in &left.0 {
            for (right_monomial, right_coefficient) in &right.0 {
                let (factor, monomial) = left_monomial.times(right_monomial);
                let mut coefficient = match (left_coefficient.is_one(), right_coefficient.is_one())
                {
                    (true, _) => right_coefficient.clone(),
                    (_, true) => left_coefficient.clone(),
                    _ => left_coefficient * right_coefficient,
                };
                if factor != 1 {
                    coefficient *= Rational::from(factor);
                }
                self.add_term(monomial, coefficient);
            }
        }
    }

    /// The reciprocal of a single term; `None` for zero or a sum.
    pub fn reciprocal(&self) -> Option<Self> {
        let [(monomial, coefficient)] = &self.0[..] else { return None };
        let (factor, inverse) = monomial.inverse();
        Some(Self::term(inverse, &factor / coefficient))
    }

    /// The single term that all terms share, signed like the first. One for zero.
    pub fn content(&self) -> Self {
        Self::content_of(self.0.iter())
    }

    /// The single term that all of `terms` share, signed like the first. One if there are none.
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

    /// The quotient, if `divisor` divides this polynomial without a remainder.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let symbols: BTreeSet<&Symbol> =
            self.0.iter().chain(&divisor.0).flat_map(|(m, _)| &m.powers).map(|p| &p.0).collect();
        let leading = |poly: &Self| {
            let order = |m: &Monomial| symbols.iter().map(|s| m.power(s)).collect::<Vec<_>>();
            let top = poly.0.iter().map(|(m, _)| order(m)).max()?;
            Some(Self(poly.0.iter().filter(|(m, _)| order(m) == top).cloned().collect()))
        };
        let (mut rest, primitive) = (self.primitive(), divisor.primitive());
        let inverse = leading(&primitive)?.reciprocal()?;
        let mut quotient = Self::ZERO;
        while let Some(top) = leading(&rest) {
            let step = &top * &inverse;
            if step.0[0].0.powers.iter().any(|(_, power)| *power < 0) {
                return None;
            }
            rest = &rest - &(&step * &primitive);
            quotient += &step;
        }
        Some(&(&quotient * &self.content()) * &divisor.content().reciprocal()?)
    }

    /// Adds the names of the parameters that occur, inside functions too.
    pub fn collect_parameters(&self, names: &mut BTreeSet<String>) {
        for (symbol, _) in self.0.iter().flat_map(|(monomial, _)| &monomial.powers) {
            match symbol {
                Symbol::Pi => {}
                Symbol::Parameter(name) => drop(names.insert(name.to_string())),
                Symbol::Call(_, argument) => argument.collect_parameters(names),
            }
        }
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

impl AddAssign<&Poly> for Poly {
    fn add_assign(&mut self, other: &Poly) {
        for (monomial, coefficient) in &other.0 {
            self.add_term(monomial.clone(), coefficient.clone());
        }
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
        Poly(self.0.into_iter().map(|(monomial, c)| (monomial, -c)).collect())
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
    fn division_is_exact_or_refused() {
        let mass = poly("g^2*(1 + Nf/6)");
        assert_eq!(poly("g^6*(6 + Nf)*(a - b)/f^2").divide(&mass), Some(poly("6*g^4*(a - b)/f^2")));
        assert_eq!(poly("g^6*(5 + Nf)").divide(&mass), None);
    }
}
