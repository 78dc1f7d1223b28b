//! One product of a FeynRules Lagrangian, with its indices still named.

use std::rc::Rc;

use super::declarations::Space;
use crate::algebra::{Gaussian, Poly, Tensor};
use crate::error::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    Name(Rc<str>),
    /// A component, counted from 0.
    Fixed(u16),
}

/// What an index runs over.
#[derive(Clone, Debug, PartialEq)]
pub enum Sort {
    Lorentz,
    /// A Dirac index. `row` if it is that of a barred spinor, or the second of a matrix;
    /// `None` for a Weyl fermion until its place in a product decides.
    Spinor {
        row: Option<bool>,
    },
    Internal(Space),
    /// An index of `Eps` or `IndexDelta`, which takes its sort from its partner.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Slot {
    pub label: Label,
    pub sort: Sort,
}

#[derive(Clone, Debug)]
pub enum Object {
    /// Its slots are its spinor or Lorentz indices, the class's indices, then its derivatives.
    /// `conjugate` marks a bar or a charge conjugation.
    Field {
        class: usize,
        conjugate: bool,
    },
    Internal(Tensor<Poly>),
    Lorentz(Tensor<Gaussian>),
    Epsilon,
    Delta,
    /// The kinetic terms of this superfield.
    Superkinetic(usize),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub object: Object,
    pub slots: Vec<Slot>,
    /// Whether it is conjugated component by component.
    pub dagger: bool,
}

/// How an index that is not written joins its neighbours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Field,
    MatrixRow,
    MatrixColumn,
}

/// An index that is not written.
#[derive(Clone, Debug)]
pub struct Loose {
    /// The type of the index; `Spin` for a spinor's.
    pub kind: String,
    pub label: Label,
    pub link: Link,
}

/// The part of superspace that a product is integrated over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Chiral,
    Antichiral,
    Full,
}

#[derive(Clone, Debug, Default)]
pub struct Product {
    pub coefficient: Poly,
    pub atoms: Vec<Atom>,
    pub loose: Vec<Loose>,
    /// The product in the file that brings its fields together.
    pub origin: Option<Span>,
    /// How many times a covariant derivative has brought in the produced particle.
    pub feeble_charges: u8,
    pub measure: Option<Measure>,
}

impl Product {
    pub fn constant(coefficient: Poly) -> Self {
        Self { coefficient, ..Self::default() }
    }

    pub fn of(object: Object, slots: Vec<Slot>) -> Self {
        Self { atoms: vec![Atom { object, slots, dagger: false }], ..Self::constant(Poly::one()) }
    }

    /// The position and the class of each field.
    pub fn fields(&self) -> impl Iterator<Item = (usize, usize)> {
        let class = |atom: &Atom| {
            if let Object::Field { class, .. } = atom.object { Some(class) } else { None }
        };
        self.atoms
            .iter()
            .enumerate()
            .filter_map(move |(position, atom)| Some((position, class(atom)?)))
    }

    /// The positions of the fermions.
    pub fn fermions(&self) -> Vec<usize> {
        let is_fermion = |&position: &usize| {
            matches!(
                self.atoms[position].slots.first(),
                Some(Slot { sort: Sort::Spinor { .. }, .. })
            )
        };
        self.fields().map(|field| field.0).filter(is_fermion).collect()
    }

    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.atoms.iter().flat_map(|atom| &atom.slots)
    }

    pub fn uses(&self, label: &Label) -> usize {
        self.slots().filter(|slot| slot.label == *label).count()
    }

    pub fn rename(&mut self, from: &Label, to: &Label) {
        let labels =
            self.atoms.iter_mut().flat_map(|atom| &mut atom.slots).map(|slot| &mut slot.label);
        labels
            .chain(self.loose.iter_mut().map(|loose| &mut loose.label))
            .filter(|label| *label == from)
            .for_each(|label| *label = to.clone());
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            coefficient: &self.coefficient * &other.coefficient,
            atoms: [&self.atoms[..], &other.atoms].concat(),
            loose: [&self.loose[..], &other.loose].concat(),
            origin: self.origin.clone().or_else(|| other.origin.clone()),
            feeble_charges: self.feeble_charges + other.feeble_charges,
            measure: self.measure.or(other.measure),
        }
    }

    pub fn conjugated(mut self) -> Self {
        self.coefficient = self.coefficient.conjugate();
        self.atoms.reverse();
        for atom in &mut self.atoms {
            atom.dagger = !atom.dagger;
            for slot in &mut atom.slots {
                if let Sort::Internal(Space { gauge: Some((_, representation)), .. }) =
                    &mut slot.sort
                {
                    *representation = representation.conjugate();
                }
            }
        }
        self.measure = self.measure.map(|measure| match measure {
            Measure::Chiral => Measure::Antichiral,
            Measure::Antichiral => Measure::Chiral,
            Measure::Full => Measure::Full,
        });
        self
    }

    /// The derivative, by the product rule.
    pub fn derivative(&self, index: &Slot) -> Vec<Self> {
        let derived = |(position, _): (usize, usize)| {
            let mut product = self.clone();
            product.atoms[position].slots.push(index.clone());
            product
        };
        self.fields().map(derived).collect()
    }

    /// Joins each unwritten index to the next one of its type, as a matrix product does.
    pub fn join_loose(&mut self) {
        let (mut remaining, mut open): (Vec<Loose>, Vec<usize>) = (Vec::new(), Vec::new());
        for loose in std::mem::take(&mut self.loose) {
            let partner = open
                .iter()
                .position(|&at| remaining[at].kind == loose.kind)
                .filter(|_| loose.link != Link::MatrixColumn);
            if let Some(partner) = partner {
                let earlier = &mut remaining[open.remove(partner)];
                self.rename(&loose.label, &earlier.label);
                earlier.kind.clear();
                continue;
            }
            if loose.link != Link::MatrixRow {
                open.push(remaining.len());
            }
            remaining.push(loose);
        }
        remaining.retain(|loose| !loose.kind.is_empty());
        self.loose = remaining;
    }
}
