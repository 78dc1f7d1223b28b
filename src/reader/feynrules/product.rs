//! One product of a FeynRules Lagrangian, with its indices still named.

use std::rc::Rc;

use super::declarations::InternalSpace;
use crate::algebra::{Gaussian, Poly, Tensor};
use crate::error::{Result, Span};

/// A sum of products; zero if it is empty.
pub type Sum = Vec<Product>;

/// What is written for an index.
#[derive(Clone, Debug, PartialEq)]
pub enum IndexLabel {
    Name(Rc<str>),
    /// A component, counted from 0.
    Fixed(u16),
}

impl IndexLabel {
    pub fn component(&self) -> Option<u16> {
        match self {
            Self::Name(_) => None,
            Self::Fixed(component) => Some(*component),
        }
    }
}

/// Where a Dirac index stands in a fermion line. A row is summed with a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spinor {
    /// The index of a barred spinor, or the second of a matrix.
    Row,
    /// The index of a spinor without a bar, or the first of a matrix.
    Column,
    /// The index of a Weyl fermion, until its place in a product decides.
    Undecided,
}

/// What an index runs over.
#[derive(Clone, Debug, PartialEq)]
pub enum IndexSort {
    Lorentz,
    Spinor(Spinor),
    Internal(InternalSpace),
    /// An index of `Eps` or `IndexDelta`, which takes its sort from its partner.
    Unknown,
}

/// One index of an [`Atom`].
#[derive(Clone, Debug)]
pub struct Slot {
    pub label: IndexLabel,
    pub sort: IndexSort,
}

/// What a factor of a product is: a field or a tensor.
#[derive(Clone, Debug)]
pub enum Object {
    /// A field. Its slots are its spinor or Lorentz indices, the class's indices, then its
    /// derivatives. `conjugate` marks a bar or a charge conjugation.
    Field {
        class: usize,
        conjugate: bool,
    },
    Internal(Tensor<Poly>),
    Lorentz(Tensor<Gaussian>),
    Epsilon,
    Delta,
    /// The kinetic terms of the superfield of this class.
    Superkinetic(usize),
}

/// One factor of a product.
#[derive(Clone, Debug)]
pub struct Atom {
    pub object: Object,
    pub slots: Vec<Slot>,
    /// Whether it is conjugated component by component.
    pub dagger: bool,
}

impl Atom {
    /// The class, if it is a field.
    pub fn class(&self) -> Option<usize> {
        match self.object {
            Object::Field { class, .. } => Some(class),
            _ => None,
        }
    }

    /// Its place in the fermion line, if it is a fermion.
    pub fn spinor(&self) -> Option<Spinor> {
        match (&self.object, &self.slots.first()?.sort) {
            (Object::Field { .. }, IndexSort::Spinor(spinor)) => Some(*spinor),
            _ => None,
        }
    }

    /// Gives a fermion its place in the fermion line.
    pub fn set_spinor(&mut self, spinor: Spinor) {
        self.slots[0].sort = IndexSort::Spinor(spinor);
    }

    /// Whether a field has the opposite charges of its class. A bar and a dagger cancel.
    pub fn is_antifield(&self) -> bool {
        self.dagger != matches!(self.object, Object::Field { conjugate: true, .. })
    }

    fn conjugate_representations(&mut self) {
        for slot in &mut self.slots {
            if let IndexSort::Internal(space) = &mut slot.sort {
                *space = space.conjugate();
            }
        }
    }
}

/// On which side an implicit index is contracted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImplicitContraction {
    /// To either side.
    Field,
    /// To the left.
    MatrixRow,
    /// To the right.
    MatrixColumn,
}

/// An index that the file does not write, such as the spinor indices of `psibar.Ga[mu].psi`.
#[derive(Clone, Debug)]
pub struct ImplicitIndex {
    /// The type of the index; `Spin` for a spinor's.
    pub type_name: String,
    pub label: IndexLabel,
    pub contraction: ImplicitContraction,
}

/// The part of superspace that a product is integrated over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// d²θ
    Chiral,
    /// d²θ̄
    Antichiral,
    /// d²θ d²θ̄
    Full,
}

/// A coefficient times fields and tensors, in the order written.
#[derive(Clone, Debug, Default)]
pub struct Product {
    pub coefficient: Poly,
    pub atoms: Vec<Atom>,
    pub implicit: Vec<ImplicitIndex>,
    /// The position of the product in the file that multiplies its fields together, for messages.
    pub origin: Option<Span>,
    /// How many factors of the produced vector come from covariant derivatives.
    pub feeble_charges: u8,
    pub measure: Option<Measure>,
}

impl Product {
    pub fn constant(coefficient: Poly) -> Self {
        Self { coefficient, ..Self::default() }
    }

    /// One object, with the coefficient 1.
    pub fn of(object: Object, slots: Vec<Slot>) -> Self {
        Self::of_atom(Atom { object, slots, dagger: false })
    }

    pub fn of_atom(atom: Atom) -> Self {
        Self { atoms: vec![atom], ..Self::constant(Poly::one()) }
    }

    /// The class of each field.
    pub fn classes(&self) -> impl Iterator<Item = usize> {
        self.atoms.iter().filter_map(Atom::class)
    }

    pub fn has_fields(&self) -> bool {
        self.classes().next().is_some()
    }

    /// The positions of the fermions among the atoms.
    pub fn fermions(&self) -> Vec<usize> {
        (0..self.atoms.len()).filter(|&position| self.atoms[position].spinor().is_some()).collect()
    }

    /// The place of its fermion in the fermion line, if it has exactly one.
    pub fn only_spinor(&self) -> Option<Spinor> {
        match self.fermions()[..] {
            [only] => self.atoms[only].spinor(),
            _ => None,
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.atoms.iter().flat_map(|atom| &atom.slots)
    }

    /// How many slots have this label.
    pub fn uses(&self, label: &IndexLabel) -> usize {
        self.slots().filter(|slot| slot.label == *label).count()
    }

    pub fn rename(&mut self, from: &IndexLabel, to: &IndexLabel) {
        let slots = self.atoms.iter_mut().flat_map(|atom| &mut atom.slots);
        let implicit = self.implicit.iter_mut().map(|implicit| &mut implicit.label);
        for label in slots.map(|slot| &mut slot.label).chain(implicit) {
            if label == from {
                *label = to.clone();
            }
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            coefficient: &self.coefficient * &other.coefficient,
            atoms: [&self.atoms[..], &other.atoms].concat(),
            implicit: [&self.implicit[..], &other.implicit].concat(),
            origin: self.origin.clone().or_else(|| other.origin.clone()),
            feeble_charges: self.feeble_charges + other.feeble_charges,
            measure: self.measure.or(other.measure),
        }
    }

    /// The conjugate, component by component: (c A B)† = c* B† A†.
    pub fn conjugated(mut self) -> Self {
        self.coefficient = self.coefficient.conjugate();
        self.atoms.reverse();
        for atom in &mut self.atoms {
            atom.dagger = !atom.dagger;
            atom.conjugate_representations();
        }
        self.measure = self.measure.map(|measure| match measure {
            Measure::Chiral => Measure::Antichiral,
            Measure::Antichiral => Measure::Chiral,
            Measure::Full => Measure::Full,
        });
        self
    }

    /// `Conjugate[...]` of bosons and whole fermion lines, or of one Weyl fermion.
    pub fn complex_conjugate(self, span: &Span) -> Result<Self> {
        if self.only_spinor() == Some(Spinor::Undecided) {
            return self.with_conjugate_field(span);
        }
        if self.fermions().len() % 2 == 1 {
            return Err(span
                .error("HC applies to whole fermion lines")
                .help("write psibar for a single fermion"));
        }
        Ok(self.conjugated())
    }

    /// `HC[...]` also transposes the indices that are not written: (A.B)† = B†.A†.
    pub fn hermitian_conjugate(self, span: &Span) -> Result<Self> {
        let mut product = self.complex_conjugate(span)?;
        product.implicit.reverse();
        for implicit in &mut product.implicit {
            let (contraction, spinor) = match implicit.contraction {
                ImplicitContraction::Field => continue,
                ImplicitContraction::MatrixRow => (ImplicitContraction::MatrixColumn, Spinor::Row),
                ImplicitContraction::MatrixColumn => {
                    (ImplicitContraction::MatrixRow, Spinor::Column)
                }
            };
            implicit.contraction = contraction;
            for slot in product.atoms.iter_mut().flat_map(|atom| &mut atom.slots) {
                if slot.label == implicit.label && matches!(slot.sort, IndexSort::Spinor(_)) {
                    slot.sort = IndexSort::Spinor(spinor);
                }
            }
        }
        Ok(product)
    }

    /// `CC[psi]` and `CC[psibar]`. FeynRules' `CC` leaves a boson as it is, even a complex one.
    pub fn charge_conjugate(mut self, span: &Span) -> Result<Self> {
        if self.atoms.len() == 1 && self.has_fields() && self.fermions().is_empty() {
            self.coefficient = self.coefficient.conjugate();
            return Ok(self);
        }
        self.with_conjugate_field(span)
    }

    /// The conjugate of a single field, in the same place of the fermion line.
    fn with_conjugate_field(mut self, span: &Span) -> Result<Self> {
        let [atom] = &mut self.atoms[..] else {
            return Err(span
                .error("this needs a single field")
                .help("write CC[psi], and apply matrices and derivatives outside it"));
        };
        let Object::Field { conjugate, .. } = &mut atom.object else {
            return Err(span.error("this needs a field"));
        };
        *conjugate = !*conjugate;
        atom.conjugate_representations();
        self.coefficient = self.coefficient.conjugate();
        Ok(self)
    }

    /// `anti[psi]` is `psibar`: the conjugate field, at the other end of the fermion line.
    pub fn antiparticle(self, span: &Span) -> Result<Self> {
        let mut product = self.with_conjugate_field(span)?;
        let field = &mut product.atoms[0];
        match field.spinor() {
            Some(Spinor::Row) => field.set_spinor(Spinor::Column),
            Some(Spinor::Column) => field.set_spinor(Spinor::Row),
            Some(Spinor::Undecided) | None => {}
        }
        Ok(product)
    }

    /// Joins each unwritten index to the next one of its type, as a matrix product does.
    pub fn contract_implicit_indices(&mut self) {
        let mut remaining: Vec<ImplicitIndex> = Vec::new();
        for implicit in std::mem::take(&mut self.implicit) {
            let partner = remaining.iter().position(|earlier| {
                earlier.type_name == implicit.type_name
                    && earlier.contraction != ImplicitContraction::MatrixRow
                    && implicit.contraction != ImplicitContraction::MatrixColumn
            });
            match partner {
                Some(partner) => self.rename(&implicit.label, &remaining.remove(partner).label),
                None => remaining.push(implicit),
            }
        }
        self.implicit = remaining;
    }
}

/// The derivative, by the product rule: ∂(A B) = (∂A) B + A (∂B).
pub fn derivative(sum: &[Product], index: &Slot) -> Sum {
    let mut derived = Sum::new();
    for product in sum {
        for (position, atom) in product.atoms.iter().enumerate() {
            if atom.class().is_some() {
                let mut term = product.clone();
                term.atoms[position].slots.push(index.clone());
                derived.push(term);
            }
        }
    }
    derived
}

/// A sum without fields or indices.
pub fn constant(value: Poly) -> Sum {
    if value.is_zero() { Sum::new() } else { vec![Product::constant(value)] }
}

/// The value of a sum, if it has no fields or indices.
pub fn as_constant(sum: &[Product]) -> Option<Poly> {
    let mut total = Poly::ZERO;
    for product in sum {
        if !product.atoms.is_empty() {
            return None;
        }
        total = &total + &product.coefficient;
    }
    Some(total)
}
