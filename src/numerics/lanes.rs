//! Eight numbers at a time, in the widest vector instructions that the CPU has.
//!
//! The width is fixed and no operation is fused, so the choice of instructions changes no bit.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

/// Runs `work` compiled for this CPU. Only code inlined into it is, so mark it `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    /// One value of each of up to [`WIDTH`] items. The last item fills the spare lanes.
    #[inline(always)]
    pub fn pack<T>(items: &[T], value: impl Fn(&T) -> f64) -> Self {
        Self(from_fn(|i| value(&items[i.min(items.len() - 1)])))
    }

    /// The same for any number of items.
    pub fn gather<T>(items: &[T], value: impl Fn(&T) -> f64) -> Vec<Self> {
        items.chunks(WIDTH).map(|chunk| Self::pack(chunk, &value)).collect()
    }

    /// The first [`WIDTH`] numbers of a list.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        Self(*values.first_chunk().expect("the list fills the lanes"))
    }

    /// Writes as many lanes as there is room for.
    #[inline(always)]
    pub fn store(&self, target: &mut [f64]) {
        match target.first_chunk_mut() {
            Some(whole) => *whole = self.0,
            None => target.copy_from_slice(&self.0[..target.len()]),
        }
    }

    /// As [`Self::gather`], with zero in the spare lanes.
    pub fn gather_weights<T>(items: &[T], value: impl Fn(&T) -> f64) -> Vec<Self> {
        items
            .chunks(WIDTH)
            .map(|chunk| Self(from_fn(|i| chunk.get(i).map_or(0.0, &value))))
            .collect()
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    #[inline(always)]
    pub fn abs(mut self) -> Self {
        for i in 0..WIDTH {
            self.0[i] = self.0[i].abs();
        }
        self
    }

    /// It keeps a NaN of `self`.
    #[inline(always)]
    pub fn max(mut self, other: Self) -> Self {
        for i in 0..WIDTH {
            self.0[i] = if self.0[i] < other.0[i] { other.0[i] } else { self.0[i] };
        }
        self
    }

    /// It keeps a NaN of `self`.
    #[inline(always)]
    pub fn min(mut self, other: Self) -> Self {
        for i in 0..WIDTH {
            self.0[i] = if self.0[i] > other.0[i] { other.0[i] } else { self.0[i] };
        }
        self
    }

    /// The least of the eight.
    #[inline(always)]
    pub fn smallest(self) -> f64 {
        let less = |a: f64, b: f64| if a < b { a } else { b };
        let half: [f64; WIDTH / 2] = from_fn(|i| less(self.0[i], self.0[i + WIDTH / 2]));
        less(less(half[0], half[2]), less(half[1], half[3]))
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        -(self * -1.0).smallest()
    }

    /// `then` in the lanes that are below the limit, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(mut self, limit: f64, then: Self, otherwise: Self) -> Self {
        for i in 0..WIDTH {
            self.0[i] = if self.0[i] < limit { then.0[i] } else { otherwise.0[i] };
        }
        self
    }

    /// The logarithm of normal positive numbers, to within 4e-16 (1 + |ln x|).
    #[inline(always)]
    pub fn ln(self) -> Self {
        const ROOT_HALF: u64 = 0x3FE6_A09E_667F_3BCD;
        const ONE: u64 = 0x3FF0_0000_0000_0000;
        const TWO_TO_52: u64 = 0x4330_0000_0000_0000;
        // x = 2ᵉ m with m within a factor √2 of 1, and ln m = 2 artanh((m − 1)/(m + 1)).
        let mut mantissa = Self::ZERO;
        let mut exponent = Self::ZERO;
        for i in 0..WIDTH {
            let shifted = self.0[i].to_bits().wrapping_add(ONE - ROOT_HALF);
            mantissa.0[i] = f64::from_bits((shifted & ((1 << 52) - 1)).wrapping_add(ROOT_HALF));
            exponent.0[i] =
                f64::from_bits(shifted >> 52 | TWO_TO_52) - (f64::from_bits(TWO_TO_52) + 1023.0);
        }
        let z = (mantissa - 1.0) / (mantissa + 1.0);
        let mut series = Self::ZERO;
        for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
            series = series * (z * z) + 2.0 / odd;
        }
        z * series + exponent * std::f64::consts::LN_2
    }

    /// e^{−x} and 1 − e^{−x} for x ≥ −700, each to 1e-15 of itself. Beyond x = 700 the first is zero.
    #[inline(always)]
    pub fn exp_of_negative(self) -> (Self, Self) {
        const MAX_ARGUMENT: f64 = 700.0;
        /// Adding it rounds to a whole number, which is left in the lowest bits.
        const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
        /// ln 2 in two parts, of which the first has exact multiples.
        const LN_2_HIGH: f64 = 0.693_145_751_953_125;
        const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
        // −x = n ln 2 + r with |r| < 0.35, and e^{−x} = 2ⁿ e^r.
        let mut rest = Self::ZERO;
        let mut power = Self::ZERO;
        for i in 0..WIDTH {
            let x = if self.0[i] > MAX_ARGUMENT { MAX_ARGUMENT } else { self.0[i] };
            let shifted = ROUNDER - x * std::f64::consts::LOG2_E;
            let n = shifted - ROUNDER;
            rest.0[i] = -x - n * LN_2_HIGH - n * LN_2_LOW;
            let two_to_n = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
            power.0[i] = if self.0[i] > MAX_ARGUMENT { 0.0 } else { two_to_n };
        }
        // The Taylor series of e^r − 1, with its odd and even terms apart for a shorter chain.
        let square = rest * rest;
        let mut odd = Self::splat(1.0 / 6_227_020_800.0);
        for factorial in [39_916_800.0, 362_880.0, 5040.0, 120.0, 6.0, 1.0] {
            odd = odd * square + 1.0 / factorial;
        }
        let mut even = Self::splat(1.0 / 479_001_600.0);
        for factorial in [3_628_800.0, 40_320.0, 720.0, 24.0, 2.0] {
            even = even * square + 1.0 / factorial;
        }
        let change = power * (odd * rest + even * square);
        (power + change, Self::splat(1.0) - power - change)
    }

    /// eˣ − 1 for x from 0 to 700.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let (factor, deficit) = self.exp_of_negative();
        deficit / factor
    }

    #[inline(always)]
    pub fn sqrt(mut self) -> Self {
        for i in 0..WIDTH {
            self.0[i] = self.0[i].sqrt();
        }
        self
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..WIDTH {
                    self.0[i] = self.0[i].$method(other.0[i]);
                }
                self
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[cfg(test)]
mod tests {
    use super::Lanes;

    #[test]
    fn the_exponential_matches_the_library() {
        for step in -3000..650 {
            let x = (f64::from(step) * 0.01).exp();
            let (factor, complement) = Lanes::splat(x).exp_of_negative();
            assert!((factor.0[3] / (-x).exp() - 1.0).abs() <= 1e-15, "{x}");
            assert!((complement.0[3] / (-x).exp_m1() + 1.0).abs() <= 1e-15, "{x}");
        }
        for x in [-1e-12, -0.3, -0.4, -7.0, -100.0f64] {
            let (_, complement) = Lanes::splat(x).exp_of_negative();
            assert!((complement.0[3] / (-x).exp_m1() + 1.0).abs() <= 1e-15, "{x}");
        }
        assert_eq!(Lanes::splat(1e9).exp_of_negative().0.0[0], 0.0);
    }

    #[test]
    fn the_logarithm_matches_the_library() {
        for step in -3000..3000 {
            let x = (f64::from(step) * 0.0317).exp();
            assert!(
                (Lanes::splat(x).ln().0[3] - x.ln()).abs() <= 4e-16 * (1.0 + x.ln().abs()),
                "{x}"
            );
        }
    }
}
