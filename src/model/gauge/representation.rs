//! The representations that a field can have under one factor of the gauge group.

use crate::algebra::Rational;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Representation {
    Singlet,
    /// A nonzero U(1) charge.
    Charge(Rational),
    Adjoint,
    /// An SU(2) multiplet of integer spin 2 or more, in a real basis; `rank` is twice the spin.
    Real {
        rank: u8,
    },
    /// The antisymmetric tensor of SU(4), which is the vector of SO(6), in a real basis.
    RealSix,
    /// A tensor with `rank` fundamental indices, or with as many conjugate ones.
    Tensor {
        rank: u8,
        antisymmetric: bool,
        conjugate: bool,
    },
}

impl Representation {
    pub const FUNDAMENTAL: Self = Self::symmetric(1);
    pub const ANTISYMMETRIC: Self = Self::Tensor { rank: 2, antisymmetric: true, conjugate: false };

    pub const fn symmetric(rank: u8) -> Self {
        Self::Tensor { rank, antisymmetric: false, conjugate: false }
    }

    pub fn conjugate(&self) -> Self {
        match self {
            Self::Charge(charge) => Self::Charge(charge.neg()),
            &Self::Tensor { rank, antisymmetric, conjugate } => {
                Self::Tensor { rank, antisymmetric, conjugate: !conjugate }
            }
            real => real.clone(),
        }
    }

    pub fn conjugate_if(&self, conjugate: bool) -> Self {
        if conjugate { self.conjugate() } else { self.clone() }
    }

    /// How many fundamental indices it has, if it is made of those alone.
    pub fn rank(&self) -> Option<u8> {
        match *self {
            Self::Real { rank } | Self::Tensor { rank, .. } => Some(rank),
            Self::RealSix => Some(2),
            _ => None,
        }
    }

    pub fn is_real(&self) -> bool {
        *self == self.conjugate()
    }
}
