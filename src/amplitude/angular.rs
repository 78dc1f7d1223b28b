//! Exact functions of the scattering angle θ: polynomials in cos(θ/2), sin(θ/2) and cos θ.

use num_complex::Complex;
use smallvec::{SmallVec, smallvec};

use crate::algebra::Gaussian;

pub type Wide = Complex<i128>;

/// The powers of cos(θ/2), sin(θ/2) and cos θ.
type Exponents = [u8; 3];

#[derive(Clone, Debug, Default)]
pub struct Angular(SmallVec<[(Exponents, Wide); 2]>);

/// Most values are small, and a checked product of 128 bits is slow.
fn multiply(x: Wide, y: Wide) -> Wide {
    if [x.re, x.im, y.re, y.im].iter().all(|part| part.unsigned_abs() < 1 << 31) {
        let [x, y] = [x, y].map(|z| Gaussian::new(z.re as i64, z.im as i64));
        let product = x * y;
        Wide::new(product.re.into(), product.im.into())
    } else {
        x * y
    }
}

impl Angular {
    pub fn monomial(factor: i64, exponents: Exponents) -> Self {
        if factor == 0 {
            Self::default()
        } else {
            Self(smallvec![(exponents, i128::from(factor).into())])
        }
    }

    pub fn constant(value: i64) -> Self {
        Self::monomial(value, [0; 3])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn add_term(&mut self, exponents: Exponents, value: Wide) {
        match self.0.iter().position(|term| term.0 == exponents) {
            Some(at) if self.0[at].1 == -value => drop(self.0.swap_remove(at)),
            Some(at) => self.0[at].1 += value,
            None => self.0.push((exponents, value)),
        }
    }

    /// Adds `factor * other`, for a nonzero factor.
    pub fn add_scaled(&mut self, factor: Gaussian, other: &Self) {
        let factor = Wide::new(factor.re.into(), factor.im.into());
        other
            .0
            .iter()
            .for_each(|&(exponents, value)| self.add_term(exponents, multiply(value, factor)));
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, x) in &self.0 {
            for (right, y) in &other.0 {
                product.add_term(std::array::from_fn(|i| left[i] + right[i]), multiply(*x, *y));
            }
        }
        product
    }

    pub fn conjugate(&self) -> Self {
        Self(self.0.iter().map(|(exponents, value)| (*exponents, value.conj())).collect())
    }

    /// The canonical form: a polynomial in sin(θ/2), times at most one cos(θ/2).
    pub fn reduced(&self) -> Self {
        let mut sum = Self::default();
        for &([half_cosine, sine, cosine], value) in &self.0 {
            let one_minus =
                |factor: i128| Self(smallvec![([0; 3], 1.into()), ([0, 2, 0], (-factor).into())]);
            let mut term = Self(smallvec![([half_cosine % 2, sine, 0], value)]);
            (0..half_cosine / 2).for_each(|_| term = term.times(&one_minus(1)));
            (0..cosine).for_each(|_| term = term.times(&one_minus(2)));
            sum.add_scaled(Gaussian::ONE, &term);
        }
        sum
    }

    /// The powers of t/s = −sin²(θ/2) and their coefficients, for a squared amplitude.
    pub fn in_t_over_s(&self) -> impl Iterator<Item = (i32, Wide)> + use<> {
        self.reduced().0.into_iter().map(|([half_cosine, sine, _], value)| {
            assert!(half_cosine == 0 && sine % 2 == 0, "a sum over states is even in θ");
            (i32::from(sine / 2), if sine % 4 == 0 { value } else { -value })
        })
    }

    /// The value at θ = 0.
    pub fn forward(&self) -> Wide {
        self.0.iter().filter(|(exponents, _)| exponents[1] == 0).map(|term| term.1).sum()
    }
}
