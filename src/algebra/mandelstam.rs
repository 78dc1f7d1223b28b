//! Functions of the massless Mandelstam variables, s + t + u = 0.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::AddAssign;

use super::{Expression, Poly, Rational, Scope, Symbol, evaluate, invert};
use crate::error::{Result, Span};

/// The product s^s t^t u^u.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Powers {
    pub s: i32,
    pub t: i32,
    pub u: i32,
}

impl Powers {
    pub const fn new(s: i32, t: i32, u: i32) -> Self {
        Self { s, t, u }
    }

    pub fn degree(self) -> i32 {
        self.s + self.t + self.u
    }

    /// The partial fractions of this product: only sⁱ tʲ with any j, and sⁱ/uʲ with j > 0.
    fn reduced(self) -> BTreeMap<Self, Rational> {
        let mut done: BTreeMap<Self, Rational> = BTreeMap::new();
        let mut pending = BTreeMap::from([(self, Rational::one())]);
        while !pending.is_empty() {
            for (powers @ Self { s, t, u }, weight) in std::mem::take(&mut pending) {
                let pair = if u > 0 {
                    [Self::new(s + 1, t, u - 1), Self::new(s, t + 1, u - 1)] // u = −s − t
                } else if u < 0 && t > 0 {
                    [Self::new(s + 1, t - 1, u), Self::new(s, t - 1, u + 1)] // t = −s − u
                } else if u < 0 && t < 0 {
                    [Self::new(s - 1, t + 1, u), Self::new(s - 1, t, u + 1)] // 1 = −(t + u)/s
                } else {
                    *done.entry(powers).or_default() += weight;
                    continue;
                };
                for next in pair {
                    *pending.entry(next).or_default() -= &weight;
                }
            }
        }
        done
    }
}

/// A squared matrix element: partial fractions in t/s, with polynomial coefficients.
///
/// The form is canonical, so equal functions compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Squared(BTreeMap<Powers, Poly>);

impl Squared {
    /// Σ weight · powers.
    pub fn of(terms: &[(Rational, Powers)]) -> Self {
        let mut sum = Self::default();
        for (weight, powers) in terms {
            sum.add(*powers, &weight.clone().into());
        }
        sum
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The partial fractions.
    pub fn terms(&self) -> impl Iterator<Item = (Powers, &Poly)> + Clone {
        self.0.iter().map(|(powers, coefficient)| (*powers, coefficient))
    }

    /// The coefficient of one partial fraction.
    pub fn coefficient(&self, powers: Powers) -> Poly {
        self.0.get(&powers).cloned().unwrap_or_default()
    }

    /// The coefficient of sⁿ/t, for a function of one degree.
    pub fn t_residue(&self) -> Poly {
        let pole = self.terms().find(|(powers, _)| powers.t == -1);
        pole.map(|(_, residue)| residue.clone()).unwrap_or_default()
    }

    /// Adds `left * right` times a partial fraction.
    fn add_reduced(&mut self, powers: Powers, left: &Poly, right: &Poly) {
        let entry = self.0.entry(powers).or_default();
        entry.add_product(left, right);
        if entry.is_zero() {
            self.0.remove(&powers);
        }
    }

    /// Adds `coefficient` times any product of s, t and u.
    pub fn add(&mut self, powers: Powers, coefficient: &Poly) {
        for (reduced, weight) in powers.reduced() {
            self.add_reduced(reduced, coefficient, &weight.into());
        }
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, factor: &Poly, other: &Self) {
        for (powers, coefficient) in other.terms() {
            self.add_reduced(powers, factor, coefficient);
        }
    }

    /// The function with t and u exchanged, which is the exchange of the incoming particles.
    pub fn mirrored(&self) -> Self {
        let mut mirror = Self::default();
        for (Powers { s, t, u }, coefficient) in self.terms() {
            mirror.add(Powers::new(s, u, t), coefficient);
        }
        mirror
    }

    pub fn real_part(&self) -> Self {
        let parts = self.terms().map(|(powers, coefficient)| (powers, coefficient.real_part()));
        Self(parts.filter(|(_, real)| !real.is_zero()).collect())
    }

    /// The degrees in s, t and u that occur. An operator of dimension d gives d − 4.
    pub fn degrees(&self) -> BTreeSet<i32> {
        self.0.keys().map(|powers| powers.degree()).collect()
    }

    /// Reads a formula in s, t, u (or S, T, U) and the names of `scope`.
    pub fn read(expression: &Expression, scope: &impl Scope) -> Result<Self> {
        let invariants = ["s", "t", "u"].map(Symbol::parameter);
        let value = evaluate(expression, &WithInvariants(scope))?;
        let mut by_powers: BTreeMap<Powers, Vec<Poly>> = BTreeMap::new();
        for (monomial, coefficient) in value.terms() {
            let [s, t, u] = invariants.each_ref().map(|symbol| monomial.power(symbol));
            let mut rest = monomial.clone();
            rest.powers.retain(|(symbol, _)| !invariants.contains(symbol));
            let rest = Poly::term(rest, coefficient.clone());
            if ["s", "t", "u"].iter().any(|&name| rest.parameters().contains(name)) {
                return Err(expression
                    .span
                    .error("this is not a massless tree-level matrix element")
                    .help(
                        "s, t and u may appear in sums, products and whole powers, \
                           and a denominator must be a product of them",
                    ));
            }
            by_powers.entry(Powers::new(s, t, u)).or_default().push(rest);
        }
        let mut squared = Self::default();
        for (powers, terms) in by_powers {
            squared.add(powers, &terms.into_iter().sum());
        }
        if squared.terms().any(|(_, coefficient)| !coefficient.is_real()) {
            return Err(expression.span.error("a squared matrix element must be real"));
        }
        Ok(squared)
    }
}

impl AddAssign<&Squared> for Squared {
    fn add_assign(&mut self, other: &Squared) {
        self.add_scaled(&Poly::one(), other);
    }
}

/// A scope with s, t and u added.
struct WithInvariants<'a, S>(&'a S);

impl<S: Scope> Scope for WithInvariants<'_, S> {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        match name.text() {
            "s" | "t" | "u" | "S" | "T" | "U" => Ok(Poly::parameter(&name.text().to_lowercase())),
            _ => self.0.lookup(name),
        }
    }

    /// Finds the factors of u in a denominator such as s + t or t² + s t.
    fn invert(&self, value: &Poly) -> Option<Poly> {
        let u = Symbol::parameter("u");
        let minus_u = &Poly::parameter("s") + &Poly::parameter("t");
        // Eliminate u, then divide by s + t as often as possible.
        let mut rest = Poly::ZERO;
        for (monomial, coefficient) in value.primitive().terms() {
            let mut others = monomial.clone();
            others.powers.retain(|(symbol, _)| *symbol != u);
            let expanded = (-minus_u.clone()).pow(monomial.power(&u).unsigned_abs());
            rest.add_product(&Poly::term(others, coefficient.clone()), &expanded);
        }
        let mut outside = value.content();
        while let Some(quotient) = rest.divide(&minus_u).filter(|_| !rest.is_zero()) {
            rest = -quotient;
            outside = &outside * &u.clone().into();
        }
        Some(&invert(&rest)? * &outside.reciprocal()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::squared;

    #[test]
    fn equal_functions_have_one_form() {
        assert_eq!(squared("(s^4 + t^4 + u^4)/(s*t*u)"), squared("2*(s*u/t + s*t/u + t*u/s)"));
        assert_eq!(squared("S**2/(T*U)"), squared("u/t + t/u + 2"));
        assert_eq!(squared("s^2/(g*t^2 + g*s*t)"), squared("-s^2/(g*t*u)"));
        assert_eq!(squared("1/(1/t + 1/u)"), squared("-t*u/s"));
    }

    #[test]
    fn the_mirror_exchanges_t_and_u() {
        assert_eq!(squared("(s^2 + u^2)/t + t").mirrored(), squared("(s^2 + t^2)/u + u"));
        assert_eq!(squared("g*(s^2 + u^2)/t").t_residue(), &Poly::from(2) * &Poly::parameter("g"));
    }
}
