//! Floating-point numbers whose exponent cannot overflow.
//!
//! T¹⁶/Λ¹⁶ is an ordinary number even where T¹⁶ and Λ¹⁶ overflow. Scaling by powers of two is
//! exact, so these numbers give the same bits as `f64` wherever that has the range.

use std::ops::{Add, Mul};

use super::Function;

/// mantissa × 2^exponent, with 1 ≤ |mantissa| < 2 unless it is zero or not finite.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    mantissa: f64,
    exponent: i64,
}

/// Two to this power, and to its negative, are far from the limits of `f64`.
const SAFE_SHIFT: i64 = 512;

/// The n of 2ⁿ ≤ |x| < 2ⁿ⁺¹, for a normal x; −1023 below those, and 1024 above.
pub(super) fn binary_exponent(value: f64) -> i64 {
    ((value.to_bits() >> 52) & 0x7FF).cast_signed() - 1023
}

/// value × 2^shift.
fn shifted(mut value: f64, shift: i64) -> f64 {
    // Beyond this, every number ends at zero or infinity.
    let mut left = shift.clamp(-5 * SAFE_SHIFT, 5 * SAFE_SHIFT);
    while left != 0 {
        let step = left.clamp(-SAFE_SHIFT, SAFE_SHIFT);
        value *= f64::from_bits((step + 1023).cast_unsigned() << 52);
        left -= step;
    }
    value
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Wide {
    fn new(value: f64, exponent: i64) -> Self {
        if value == 0.0 || !value.is_finite() {
            return Self { mantissa: value, exponent: 0 };
        }
        let own = if value.is_normal() { binary_exponent(value) } else { -SAFE_SHIFT };
        let mantissa = shifted(value, -own);
        if value.is_normal() {
            Self { mantissa, exponent: exponent + own }
        } else {
            Self::new(mantissa, exponent + own)
        }
    }

    pub fn to_f64(self) -> f64 {
        self.in_units_of(0)
    }

    /// This number divided by 2^exponent.
    fn in_units_of(self, exponent: i64) -> f64 {
        shifted(self.mantissa, self.exponent.saturating_sub(exponent))
    }

    pub fn powi(self, power: i32) -> Self {
        if i64::from(power).abs() > SAFE_SHIFT {
            return self.powi(power / 2) * self.powi(power - power / 2);
        }
        Self::new(self.mantissa.powi(power), self.exponent.saturating_mul(power.into()))
    }

    pub(super) fn apply(self, function: Function) -> Self {
        match function {
            Function::Group | Function::Whole => self,
            Function::Sqrt => {
                let odd = self.exponent.rem_euclid(2);
                Self::new(shifted(self.mantissa, odd).sqrt(), (self.exponent - odd) / 2)
            }
            Function::Log if !self.to_f64().is_normal() => {
                (self.mantissa.ln() + self.exponent as f64 * std::f64::consts::LN_2).into()
            }
            _ => function.at(self.to_f64()).into(),
        }
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let exponent = match (self.mantissa, other.mantissa) {
            (0.0, _) => other.exponent,
            (_, 0.0) => self.exponent,
            _ => self.exponent.max(other.exponent),
        };
        Self::new(self.in_units_of(exponent) + other.in_units_of(exponent), exponent)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn powers_that_overflow_alone_cancel() {
        let ratio = Wide::from(1e30).powi(16) * (Wide::from(2e30).powi(-16) + Wide::from(0.0));
        assert!((ratio.to_f64() * 65536.0 - 1.0).abs() < 1e-14);
        let root = Wide::from(1e-320).powi(4).apply(Function::Sqrt) * Wide::from(1e160).powi(4);
        assert!((root.to_f64() - 1.0).abs() < 1e-3, "a subnormal number has few digits");
        assert!(Wide::from(0.0).powi(-2).to_f64().is_infinite());
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn ordinary_numbers_keep_their_bits(a in -1e9..1e9f64, b in 1e-9..1e3f64, power in -9..9i32) {
            let wide = Wide::from(a).powi(power) * Wide::from(b).apply(Function::Sqrt) + Wide::from(b);
            prop_assert_eq!(wide.to_f64(), a.powi(power) * b.sqrt() + b);
        }
    }
}
