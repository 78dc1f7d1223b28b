//! Eight complex numbers at a time.

use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::lanes::Lanes;

#[derive(Clone, Copy, Default)]
pub struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

impl ComplexLanes {
    #[inline(always)]
    pub fn splat(value: Complex64) -> Self {
        Self { re: Lanes::splat(value.re), im: Lanes::splat(value.im) }
    }

    #[inline(always)]
    pub fn lane(&self, index: usize) -> Complex64 {
        Complex64::new(self.re.0[index], self.im.0[index])
    }
}

impl Add for ComplexLanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Mul for ComplexLanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl Mul<Lanes> for ComplexLanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Lanes) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}
