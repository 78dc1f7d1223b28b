//! The indices of a term that are not contracted yet.

use crate::algebra::Index;
use crate::error::Span;
use crate::model::Representation;

/// What an index runs over.
#[derive(Clone, Debug, PartialEq)]
pub enum IndexSpace {
    Lorentz,
    Generation,
    /// `conjugated` tells a conjugated field from one that is declared in the conjugate
    /// representation.
    Gauge {
        group: usize,
        representation: Representation,
        conjugated: bool,
    },
}

impl IndexSpace {
    pub fn gauge(group: usize, representation: Representation) -> Self {
        Self::Gauge { group, representation, conjugated: false }
    }

    /// The group, if this is a gauge index.
    pub fn group(&self) -> Option<usize> {
        if let Self::Gauge { group, .. } = self { Some(*group) } else { None }
    }
}

/// What is written for an index.
#[derive(Clone, Debug, PartialEq)]
pub enum IndexBinding {
    /// Not written: it is contracted automatically when the term is complete.
    Automatic,
    Named(String),
    /// One component, counted from 0.
    Fixed(u16),
}

/// An index of a field or a tensor, before its subscript is read.
pub struct OpenIndex {
    pub index: Index,
    pub space: IndexSpace,
}

/// An index that is not contracted yet.
#[derive(Clone, Debug)]
pub struct IndexSlot {
    pub index: Index,
    pub space: IndexSpace,
    pub binding: IndexBinding,
    /// The parentheses around it, the innermost first.
    pub scopes: Vec<u32>,
    pub span: Span,
}

impl IndexSlot {
    /// An index that is not a gauge index counts as a singlet.
    pub fn representation(&self) -> &Representation {
        match &self.space {
            IndexSpace::Gauge { representation, .. } => representation,
            _ => &Representation::Singlet,
        }
    }

    /// Whether this is a gauge index of a conjugated field.
    pub fn is_conjugated(&self) -> bool {
        matches!(self.space, IndexSpace::Gauge { conjugated: true, .. })
    }

    pub fn is_lorentz(&self) -> bool {
        self.space == IndexSpace::Lorentz
    }

    /// Whether both indices have the same kind, group and range.
    pub fn can_contract_with(&self, other: &Self) -> bool {
        self.is_lorentz() == other.is_lorentz()
            && self.space.group() == other.space.group()
            && self.index.range == other.index.range
    }
}
