//! The fields of a model.

use crate::algebra::dirac::{self, SpinorEnd, Weyl};
use crate::algebra::{Gaussian, Tensor};
use crate::error::Span;
use crate::model::{Representation, Statistics};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    RealScalar,
    ComplexScalar,
    /// A left-handed Weyl fermion.
    Left,
    Right,
    Dirac,
    Majorana,
    Vector,
    Graviton,
}

/// How a field transforms under the Lorentz group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Spin {
    Scalar,
    /// ψ_α
    Undotted,
    /// ψ†_α̇
    Dotted,
    Vector,
    Tensor,
}

impl Spin {
    pub fn conjugate(self) -> Self {
        match self {
            Self::Undotted => Self::Dotted,
            Self::Dotted => Self::Undotted,
            boson => boson,
        }
    }

    pub fn is_fermion(self) -> bool {
        matches!(self, Self::Undotted | Self::Dotted)
    }

    /// Places a fermion of this spin in Ψ or in Ψ̄, with indices (Weyl, Dirac).
    pub fn embedding(self, layout: SpinorEnd) -> Tensor<Gaussian> {
        let weyl = if self == Self::Dotted { Weyl::Dotted } else { Weyl::Undotted };
        dirac::embedding(weyl, layout)
    }

    /// How many physical states a massless field of this spin annihilates.
    pub fn states(self) -> usize {
        if matches!(self, Self::Vector | Self::Tensor) { 2 } else { 1 }
    }
}

impl FieldKind {
    /// The irreducible parts of the field: a four-component fermion has two.
    pub fn spins(self) -> &'static [Spin] {
        match self {
            Self::RealScalar | Self::ComplexScalar => &[Spin::Scalar],
            Self::Left => &[Spin::Undotted],
            Self::Right => &[Spin::Dotted],
            Self::Dirac | Self::Majorana => &[Spin::Undotted, Spin::Dotted],
            Self::Vector => &[Spin::Vector],
            Self::Graviton => &[Spin::Tensor],
        }
    }

    pub fn is_self_conjugate(self) -> bool {
        matches!(self, Self::RealScalar | Self::Majorana | Self::Vector | Self::Graviton)
    }

    pub fn statistics(self) -> Statistics {
        if self.spins()[0].is_fermion() { Statistics::Fermion } else { Statistics::Boson }
    }

    /// The letter of FeynRules' class names, as in `F[4]`.
    pub fn letter(self) -> char {
        match self.spins()[0] {
            Spin::Scalar => 'S',
            Spin::Undotted | Spin::Dotted => 'F',
            Spin::Vector => 'V',
            Spin::Tensor => 'T',
        }
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// The class name, such as `F[4]`, which counts the fields of one letter.
    pub class: String,
    /// Where the field is declared.
    pub span: Span,
    pub kind: FieldKind,
    /// One for each of the model's groups.
    pub representations: Vec<Representation>,
    /// For each generation, whether it is in thermal equilibrium.
    pub in_bath: Vec<bool>,
    /// Whether this is the field of ϑ or of its superpartner, whose couplings count as small.
    pub feeble: bool,
}

impl Field {
    pub fn generations(&self) -> u16 {
        self.in_bath.len() as u16
    }

    pub fn is_singlet(&self) -> bool {
        self.representations.iter().all(|representation| *representation == Representation::Singlet)
    }
}
