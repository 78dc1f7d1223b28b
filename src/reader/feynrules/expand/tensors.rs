//! The constant tensors of a Lagrangian: Dirac matrices, the metric, ε, δ and those of the groups.

use super::Expander;
use super::atoms::ObjectIndex;
use crate::algebra::{Gaussian, Poly, Tensor, dirac};
use crate::error::Result;
use crate::model::{Group, Representation};
use crate::reader::feynrules::declarations::{
    GaugeAction, GaugeGroup, GaugeIndexType, InternalSpace,
};
use crate::reader::feynrules::product::{IndexSort, Object, Product, Spinor};
use crate::reader::wolfram::Expr;

/// An ε tensor with n indices has n! entries, so n is limited.
const MAX_EPSILON_INDICES: usize = 7;

/// P_L = (1 − γ⁵)/2, which FeynRules calls `ProjM`, or P_R = (1 + γ⁵)/2, its `ProjP`.
#[derive(Clone, Copy)]
pub enum Projector {
    Left,
    Right,
}

impl Projector {
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    pub fn matrix(self) -> Tensor<Gaussian> {
        match self {
            Self::Left => dirac::chiral(1, 0),
            Self::Right => dirac::chiral(0, 1),
        }
    }
}

/// A Dirac matrix, with the indices that are written on it.
struct DiracMatrix<'e> {
    tensor: Tensor<Gaussian>,
    lorentz: &'e [Expr],
    /// The row and column indices; either both are written or neither.
    spinors: &'e [Expr],
}

impl<'e> DiracMatrix<'e> {
    fn named(name: &str, indices: &'e [Expr]) -> Option<Self> {
        match (name, indices) {
            // γ⁵ = P_R − P_L
            ("Ga", [five, spinors @ ..]) if five.integer() == Some(5) => {
                Self::new(dirac::chiral(-1, 1), 0, spinors)
            }
            // Between Weyl fermions, γ^μ is σ^μ or σ̄^μ as their chiralities ask.
            ("Ga" | "si" | "sibar", _) => Self::new(dirac::gamma(), 1, indices),
            ("Sig", _) => Self::new(dirac::commutator(), 2, indices),
            ("ProjM", _) => Self::new(Projector::Left.matrix(), 0, indices),
            ("ProjP", _) => Self::new(Projector::Right.matrix(), 0, indices),
            _ => None,
        }
    }

    fn new(tensor: Tensor<Gaussian>, lorentz_indices: usize, indices: &'e [Expr]) -> Option<Self> {
        let (lorentz, spinors) = indices.split_at_checked(lorentz_indices)?;
        matches!(spinors.len(), 0 | 2).then_some(Self { tensor, lorentz, spinors })
    }
}

/// A tensor with an adjoint index, then a row and a column of one type: (T^a)_ij, f^abc or d^abc.
struct AdjointTensor<'g> {
    tensor: Tensor<Poly>,
    index_type: &'g GaugeIndexType,
}

impl<'g> AdjointTensor<'g> {
    /// The tensor of this name in the non-abelian group `declared`, which is at `position`.
    fn named(name: &str, declared: &'g GaugeGroup, position: usize) -> Option<Self> {
        let group = &declared.group;
        let mut index_types = declared.index_types.iter();
        if let Some(index_type) = index_types.find(|known| known.generator.as_deref() == Some(name))
        {
            return Some(Self { tensor: group.generators(&index_type.representation), index_type });
        }
        if name == "PauliSigma"
            && group.size == 2
            && let Some(doublet) = declared.index_type_of(&Representation::FUNDAMENTAL)
        {
            // σ^a = 2 T^a
            let generators = group.generators(&doublet.representation);
            let tensor = generators.map(|value| value.scaled(&2.into()));
            return Some(Self { tensor, index_type: doublet });
        }
        let is_option = |option: &str| declared.declaration.name(option) == Some(name);
        let tensor = if is_option("StructureConstant") || name == format!("Thermscan$f{position}") {
            group.structure_constants()
        } else if is_option("SymmetricTensor") || is_option("DTerm") {
            group.symmetric_constants()
        } else if name.strip_prefix('F') == Some(group.name.as_str()) {
            // FeynRules calls the adjoint generators of a group G `FG`: (F^a)_bc = −i f^abc.
            group.structure_constants().map(|value| -(&Poly::i() * value))
        } else {
            return None;
        };
        Some(Self { tensor, index_type: declared.index_type_of(&Representation::Adjoint)? })
    }
}

/// The sort of an index in a representation of the declared group at `position`.
pub fn gauge_sort(group: &Group, position: usize, representation: Representation) -> IndexSort {
    let range = group.dimension(&representation);
    IndexSort::Internal(InternalSpace {
        range,
        gauge: Some(GaugeAction { group: position, representation }),
    })
}

impl Expander<'_> {
    /// The constant tensor with this name and this number of indices, if there is one.
    pub(super) fn tensor(&mut self, name: &str, indices: &[Expr]) -> Result<Option<Product>> {
        if let Some(matrix) = DiracMatrix::named(name, indices) {
            return self.dirac_matrix(matrix).map(Some);
        }
        let (object, sort) = match (name, indices.len()) {
            ("ME", 2) => (Object::Lorentz(dirac::metric()), IndexSort::Lorentz),
            ("Eps", 2..=MAX_EPSILON_INDICES) => (Object::Epsilon, IndexSort::Unknown),
            ("IndexDelta" | "KroneckerDelta", 2) => (Object::Delta, IndexSort::Unknown),
            (_, 1 | 3) => return self.group_tensor(name, indices),
            _ => return Ok(None),
        };
        let slots = indices.iter().map(|index| super::atoms::slot(index, sort.clone()));
        Ok(Some(Product::of(object, slots.collect::<Result<_>>()?)))
    }

    fn dirac_matrix(&mut self, matrix: DiracMatrix<'_>) -> Result<Product> {
        let mut places: Vec<ObjectIndex<'_>> =
            matrix.lorentz.iter().map(|mu| ObjectIndex::lorentz(Some(mu))).collect();
        places.push(ObjectIndex::spinor(Spinor::Column, matrix.spinors.first()));
        places.push(ObjectIndex::spinor(Spinor::Row, matrix.spinors.get(1)));
        self.object(Object::Lorentz(matrix.tensor), places)
    }

    fn group_tensor(&mut self, name: &str, indices: &[Expr]) -> Result<Option<Product>> {
        for (position, declared) in self.declarations.groups.iter().enumerate() {
            if declared.group.is_abelian() {
                continue;
            }
            let Some(found) = AdjointTensor::named(name, declared, position) else { continue };
            self.written_tensors.insert(name.to_owned());
            let place = |representation, written| ObjectIndex {
                type_name: &found.index_type.name,
                sort: gauge_sort(&declared.group, position, representation),
                written,
            };
            let representation = &found.index_type.representation;
            let places = vec![
                place(Representation::Adjoint, indices.first()),
                place(representation.clone(), indices.get(1)),
                place(representation.conjugate(), indices.get(2)),
            ];
            return self.object(Object::Internal(found.tensor), places).map(Some);
        }
        Ok(None)
    }
}
