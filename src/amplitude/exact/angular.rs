//! Exact functions of the scattering angle θ: polynomials in cos(θ/2), sin(θ/2) and cos θ.

use num_complex::Complex;
use smallvec::{SmallVec, smallvec};

use crate::algebra::Gaussian;

/// A Gaussian integer with room for the square of an amplitude.
pub type WideGaussian = Complex<i128>;

/// The powers of cos(θ/2), sin(θ/2) and cos θ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Exponents {
    half_cosine: u8,
    half_sine: u8,
    cosine: u8,
}

impl Exponents {
    const ZERO: Self = Self { half_cosine: 0, half_sine: 0, cosine: 0 };

    fn plus(self, other: Self) -> Self {
        Self {
            half_cosine: self.half_cosine + other.half_cosine,
            half_sine: self.half_sine + other.half_sine,
            cosine: self.cosine + other.cosine,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct AngularTerm {
    exponents: Exponents,
    value: WideGaussian,
}

/// A function of θ. The default is zero.
#[derive(Clone, Debug, Default)]
pub struct Angular {
    /// In no order, with different exponents and nonzero values.
    terms: SmallVec<[AngularTerm; 2]>,
}

fn widen(value: Gaussian) -> WideGaussian {
    WideGaussian::new(value.re.into(), value.im.into())
}

/// Most values are small, and a checked product of 128 bits is slow.
fn multiply(x: WideGaussian, y: WideGaussian) -> WideGaussian {
    let narrow = |value: WideGaussian| Gaussian::new(value.re as i64, value.im as i64);
    let is_small = [x.re, x.im, y.re, y.im].iter().all(|part| part.unsigned_abs() < 1 << 31);
    if is_small { widen(narrow(x) * narrow(y)) } else { x * y }
}

impl Angular {
    fn monomial(factor: i64, exponents: Exponents) -> Self {
        if factor == 0 {
            return Self::default();
        }
        Self { terms: smallvec![AngularTerm { exponents, value: i128::from(factor).into() }] }
    }

    pub fn constant(value: i64) -> Self {
        Self::monomial(value, Exponents::ZERO)
    }

    /// `factor` cos(θ/2).
    pub fn half_cosine(factor: i64) -> Self {
        Self::monomial(factor, Exponents { half_cosine: 1, ..Exponents::ZERO })
    }

    /// `factor` sin(θ/2).
    pub fn half_sine(factor: i64) -> Self {
        Self::monomial(factor, Exponents { half_sine: 1, ..Exponents::ZERO })
    }

    /// `factor` cos θ.
    pub fn cosine(factor: i64) -> Self {
        Self::monomial(factor, Exponents { cosine: 1, ..Exponents::ZERO })
    }

    /// `factor` sin θ = 2 `factor` sin(θ/2) cos(θ/2).
    pub fn sine(factor: i64) -> Self {
        Self::monomial(2 * factor, Exponents { half_cosine: 1, half_sine: 1, cosine: 0 })
    }

    /// 1 − `factor` sin²(θ/2).
    fn one_minus_half_sine_squared(factor: i128) -> Self {
        let mut sum = Self::constant(1);
        sum.add_term(Exponents { half_sine: 2, ..Exponents::ZERO }, (-factor).into());
        sum
    }

    /// Whether there is no term. Only after [`Self::reduced`] is that the same as being zero.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    fn add_term(&mut self, exponents: Exponents, value: WideGaussian) {
        match self.terms.iter().position(|term| term.exponents == exponents) {
            Some(at) if self.terms[at].value == -value => {
                self.terms.swap_remove(at);
            }
            Some(at) => self.terms[at].value += value,
            None => self.terms.push(AngularTerm { exponents, value }),
        }
    }

    /// Adds `factor * other`, for a nonzero factor.
    pub fn add_scaled(&mut self, factor: Gaussian, other: &Self) {
        for term in &other.terms {
            self.add_term(term.exponents, multiply(term.value, widen(factor)));
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for left in &self.terms {
            for right in &other.terms {
                let value = multiply(left.value, right.value);
                product.add_term(left.exponents.plus(right.exponents), value);
            }
        }
        product
    }

    pub fn conjugate(&self) -> Self {
        let terms = self.terms.iter().map(|term| AngularTerm { value: term.value.conj(), ..*term });
        Self { terms: terms.collect() }
    }

    /// The canonical form: a polynomial in sin(θ/2), times at most one cos(θ/2).
    ///
    /// It uses cos²(θ/2) = 1 − sin²(θ/2) and cos θ = 1 − 2 sin²(θ/2).
    pub fn reduced(&self) -> Self {
        let half_cosine_squared = Self::one_minus_half_sine_squared(1);
        let cosine = Self::one_minus_half_sine_squared(2);
        let mut sum = Self::default();
        for &AngularTerm { exponents, value } in &self.terms {
            let kept = Exponents { half_cosine: exponents.half_cosine % 2, cosine: 0, ..exponents };
            let mut product = Self { terms: smallvec![AngularTerm { exponents: kept, value }] };
            for _ in 0..exponents.half_cosine / 2 {
                product = product.times(&half_cosine_squared);
            }
            for _ in 0..exponents.cosine {
                product = product.times(&cosine);
            }
            sum.add_scaled(Gaussian::ONE, &product);
        }
        sum
    }

    /// The powers of t/s = −sin²(θ/2) and their coefficients, for a squared amplitude.
    pub fn in_t_over_s(&self) -> impl Iterator<Item = (i32, WideGaussian)> + use<> {
        self.reduced().terms.into_iter().map(|AngularTerm { exponents, value }| {
            let is_even = exponents.half_cosine == 0 && exponents.half_sine % 2 == 0;
            assert!(is_even, "a sum over states is even in θ");
            let power = i32::from(exponents.half_sine / 2);
            (power, if power % 2 == 0 { value } else { -value })
        })
    }

    /// The value at θ = 0.
    pub fn forward(&self) -> WideGaussian {
        self.terms.iter().filter(|term| term.exponents.half_sine == 0).map(|term| term.value).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_and_cosine_lie_on_a_circle() {
        let mut sum = Angular::sine(1).times(&Angular::sine(1));
        sum.add_scaled(Gaussian::ONE, &Angular::cosine(1).times(&Angular::cosine(1)));
        assert_eq!(Vec::from_iter(sum.in_t_over_s()), [(0, WideGaussian::ONE)]);
    }

    /// cos θ = 1 + 2t/s.
    #[test]
    fn the_angle_is_written_in_invariants() {
        let terms = Vec::from_iter(Angular::cosine(1).in_t_over_s());
        assert_eq!(terms, [(0, WideGaussian::ONE), (1, WideGaussian::from(2))]);
        assert_eq!(Angular::sine(1).forward(), WideGaussian::ZERO);
    }
}
