//! Exact fractions of any size. Only this file and `precise` know which crate computes them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};
use dashu_ratio::RBig;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational(Storage);

/// Nearly every coefficient is small, and machine integers are several times faster.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Storage {
    /// Whenever both parts fit in 32 bits. Then a d + b c cannot overflow 64 bits.
    Small {
        numerator: i64,
        denominator: i64,
    },
    Large(RBig),
}

/// The numerator or the denominator of a [`Rational`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Integer(IBig);

impl Rational {
    /// Panics if the denominator is zero.
    pub fn new(mut numerator: i64, mut denominator: i64) -> Self {
        assert!(denominator != 0, "a denominator is not zero");
        if denominator > 1 {
            let common = numerator.unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
            numerator /= common;
            denominator /= common;
        }
        if denominator > 0 && i32::try_from(numerator).is_ok() && i32::try_from(denominator).is_ok()
        {
            return Self(Storage::Small { numerator, denominator });
        }
        if denominator == 1 {
            return Self(Storage::Large(numerator.into()));
        }
        Self::from_big(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    /// The whole number with these decimal digits.
    pub(super) fn from_digits(digits: &str) -> Option<Self> {
        Some(Integer(digits.parse().ok()?).into())
    }

    fn from_big(value: RBig) -> Self {
        Self(match (i32::try_from(value.numerator()), i32::try_from(value.denominator())) {
            (Ok(numerator), Ok(denominator)) => {
                Storage::Small { numerator: numerator.into(), denominator: denominator.into() }
            }
            _ => Storage::Large(value),
        })
    }

    fn big(&self) -> Cow<'_, RBig> {
        match self.0 {
            Storage::Small { numerator, denominator: 1 } => Cow::Owned(numerator.into()),
            Storage::Small { numerator, denominator } => {
                Cow::Owned(RBig::from_parts_signed(numerator.into(), denominator.into()))
            }
            Storage::Large(ref value) => Cow::Borrowed(value),
        }
    }

    /// The numerator and the denominator, if both are small.
    fn small(&self) -> Option<(i64, i64)> {
        match self.0 {
            Storage::Small { numerator, denominator } => Some((numerator, denominator)),
            Storage::Large(_) => None,
        }
    }

    pub fn zero() -> Self {
        Self::new(0, 1)
    }

    pub fn one() -> Self {
        Self::new(1, 1)
    }

    /// The simplest fraction within a relative distance of 1e-12 of a finite number.
    pub fn near(value: f64) -> Self {
        let exact = |value: f64| RBig::try_from(value).expect("the number is finite");
        if value == 0.0 {
            return Self::zero();
        }
        Self::from_big(RBig::simplest_in(
            exact(value * (1.0 - 1e-12)),
            exact(value * (1.0 + 1e-12)),
        ))
    }

    pub fn is_zero(&self) -> bool {
        self.small() == Some((0, 1))
    }

    pub fn is_one(&self) -> bool {
        self.small() == Some((1, 1))
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::zero()
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Storage::Small { denominator, .. } => *denominator == 1,
            Storage::Large(value) => value.is_int(),
        }
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Integer {
        match &self.0 {
            Storage::Small { numerator, .. } => Integer((*numerator).into()),
            Storage::Large(value) => Integer(value.numerator().clone()),
        }
    }

    pub fn denominator(&self) -> Integer {
        match &self.0 {
            Storage::Small { denominator, .. } => Integer((*denominator).into()),
            Storage::Large(value) => Integer(value.denominator().clone().into()),
        }
    }

    /// The negative, from a reference.
    pub fn neg(&self) -> Self {
        &Self::zero() - self
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { self.neg() } else { self.clone() }
    }

    /// The reciprocal. Panics on zero.
    pub fn inv(&self) -> Self {
        &Self::one() / self
    }

    pub fn pow(&self, exponent: u64) -> Self {
        let exponent = isize::try_from(exponent).expect("exponents are bounded on input");
        Self::from_big(self.big().pow(exponent))
    }

    /// The largest fraction of which both are whole multiples: gcd(a, c)/lcm(b, d) for a/b and
    /// c/d. Panics if both are zero.
    pub fn gcd(&self, other: &Self) -> Self {
        let left = self.big();
        let right = other.big();
        let numerator = left.numerator().gcd(right.numerator());
        let shared = left.denominator().gcd(right.denominator());
        let denominator = left.denominator() / shared * right.denominator();
        Self::from_big(RBig::from_parts(numerator.into(), denominator))
    }

    /// The quotient of the two rounded parts, or the nearest float if one exceeds 128 bits.
    ///
    /// The last bit of every rate depends on this rounding.
    pub fn to_f64(&self) -> f64 {
        if let Some((numerator, denominator)) = self.small() {
            return numerator as f64 / denominator as f64;
        }
        let value = self.big();
        match (i128::try_from(value.numerator()), i128::try_from(value.denominator())) {
            (Ok(numerator), Ok(denominator)) => numerator as f64 / denominator as f64,
            _ => value.to_f64().value(),
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::zero()
    }
}

// Whole numbers need no search for a common factor, which is most of the cost of a large fraction.
impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Rational::new(a * d + c * b, b * d),
            _ if self.is_integer() && other.is_integer() => {
                Integer(self.numerator().0 + other.numerator().0).into()
            }
            _ => Rational::from_big(&*self.big() + &*other.big()),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Rational::new(a * d - c * b, b * d),
            _ if self.is_integer() && other.is_integer() => {
                Integer(self.numerator().0 - other.numerator().0).into()
            }
            _ => Rational::from_big(&*self.big() - &*other.big()),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Rational::new(a * c, b * d),
            _ if self.is_integer() && other.is_integer() => {
                Integer(self.numerator().0 * other.numerator().0).into()
            }
            _ => Rational::from_big(&*self.big() * &*other.big()),
        }
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Rational::new(a * d * c.signum(), b * c.abs()),
            _ => Rational::from_big(&*self.big() / &*other.big()),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The forms of an operator for owned values and for assignment, from the one for references.
macro_rules! other_forms {
    ($operator:ident, $method:ident, $assignment:ident, $assign:ident) => {
        impl $operator for Rational {
            type Output = Rational;

            fn $method(self, other: Rational) -> Rational {
                $operator::$method(&self, &other)
            }
        }

        impl $operator<&Rational> for Rational {
            type Output = Rational;

            fn $method(self, other: &Rational) -> Rational {
                $operator::$method(&self, other)
            }
        }

        impl $assignment for Rational {
            fn $assign(&mut self, other: Rational) {
                *self = $operator::$method(&*self, &other);
            }
        }

        impl $assignment<&Rational> for Rational {
            fn $assign(&mut self, other: &Rational) {
                *self = $operator::$method(&*self, other);
            }
        }
    };
}

other_forms!(Add, add, AddAssign, add_assign);
other_forms!(Sub, sub, SubAssign, sub_assign);
other_forms!(Mul, mul, MulAssign, mul_assign);
other_forms!(Div, div, DivAssign, div_assign);

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational::neg(&self)
    }
}

impl From<i32> for Rational {
    fn from(value: i32) -> Self {
        Self::new(value.into(), 1)
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::new(value, 1)
    }
}

impl From<i128> for Rational {
    fn from(value: i128) -> Self {
        Self::from_big(value.into())
    }
}

impl From<Integer> for Rational {
    fn from(value: Integer) -> Self {
        Self::from_big(value.0.into())
    }
}

impl PartialEq<i64> for Rational {
    fn eq(&self, other: &i64) -> bool {
        self.cmp(&Self::from(*other)).is_eq()
    }
}

impl PartialOrd<i64> for Rational {
    fn partial_cmp(&self, other: &i64) -> Option<Ordering> {
        Some(self.cmp(&Self::from(*other)))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(formatter)
    }
}

impl Integer {
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub(super) fn into_big(self) -> IBig {
        self.0
    }

    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }
}

impl Mul for Integer {
    type Output = Integer;

    fn mul(self, other: Integer) -> Integer {
        Integer(self.0 * other.0)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// A Gaussian integer: every entry of a Lorentz tensor is one.
pub type Gaussian = num_complex::Complex<i64>;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_in_lowest_terms() {
        assert_eq!(Rational::new(4, -6).to_string(), "-2/3");
        assert_eq!((Rational::new(1, 6) + Rational::new(5, 6)).to_string(), "1");
        assert_eq!(Rational::new(-4, 9).gcd(&Rational::new(10, 21)), Rational::new(2, 63));
        assert!(!(-Rational::zero()).is_negative());
        assert!(Rational::new(-1, 2) < Rational::new(-1, 3));
    }

    #[test]
    fn small_and_large_arithmetic_agree_at_their_border() {
        let edge = i64::from(i32::MAX);
        let parts = [-edge - 2, -edge - 1, -edge, -6, 1, 4, edge, edge + 1];
        let values: Vec<Rational> =
            itertools::iproduct!(parts, parts).map(|(a, b)| Rational::new(a, b)).collect();
        for (x, y) in itertools::iproduct!(&values, &values) {
            assert_eq!(x + y, Rational::from_big(&*x.big() + &*y.big()));
            assert_eq!(x - y, Rational::from_big(&*x.big() - &*y.big()));
            assert_eq!(x * y, Rational::from_big(&*x.big() * &*y.big()));
            assert_eq!(x / y, Rational::from_big(&*x.big() / &*y.big()));
            assert_eq!(x.cmp(y), x.big().cmp(&y.big()));
        }
    }

    #[test]
    fn arithmetic_stays_exact_past_128_bits() {
        let huge = Rational::from(10).pow(60);
        assert_eq!(&(&huge + &Rational::one()) - &huge, Rational::one());
        assert_eq!(huge.numerator().to_i64(), None);
        assert_eq!(huge.to_f64(), 1e60);
        assert_eq!((huge.inv() * Rational::from(-3)).to_f64(), -3e-60);
        assert_eq!(huge.pow(6).to_f64(), f64::INFINITY);
    }
}
