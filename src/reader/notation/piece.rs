//! A term under construction: its open indices and its unfinished fermion lines.

use super::{Notation, contraction};
use crate::algebra::{Gaussian, Index, Poly, Tensor, dirac};
use crate::error::{Result, Span};
use crate::model::{FieldTheory, Representation, Spin, Term};

/// What an index runs over.
#[derive(Clone, Debug, PartialEq)]
pub enum Space {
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

impl Space {
    pub fn gauge(group: usize, representation: Representation) -> Self {
        Self::Gauge { group, representation, conjugated: false }
    }

    /// The group, if this is a gauge index.
    pub fn group(&self) -> Option<usize> {
        if let Self::Gauge { group, .. } = self { Some(*group) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    /// Not written: it contracts by itself.
    Automatic,
    Named(String),
    /// One component, counted from 0.
    Fixed(u16),
}

/// An index that is not contracted yet.
#[derive(Clone, Debug)]
pub struct Slot {
    pub index: Index,
    pub space: Space,
    pub binding: Binding,
    /// The parentheses around it, the innermost first.
    pub scopes: Vec<u32>,
    pub span: Span,
}

/// One link of a fermion line, in the order written.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Spinor { index: Index, spin: Spin, barred: bool },
    Matrix { row: Index, column: Index },
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub term: Term,
    pub slots: Vec<Slot>,
    pub links: Vec<Link>,
    /// The index names already summed within the present parentheses.
    summed: Vec<String>,
}

impl From<Term> for Piece {
    fn from(term: Term) -> Self {
        Self { term, slots: Vec::new(), links: Vec::new(), summed: Vec::new() }
    }
}

impl Piece {
    pub fn as_constant(&self) -> Option<&Poly> {
        let Term { coefficient, fields, internal, lorentz, .. } = &self.term;
        (fields.is_empty() && internal.is_empty() && lorentz.is_empty()).then_some(coefficient)
    }

    pub fn scaled(mut self, factor: &Poly) -> Self {
        self.term.coefficient = &self.term.coefficient * factor;
        self
    }

    pub fn enclose(&mut self, scope: u32) {
        self.slots.iter_mut().for_each(|slot| slot.scopes.push(scope));
        self.summed.clear();
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        let mut product = Self {
            term: self.term.times(&other.term),
            slots: self.slots.clone(),
            links: [&self.links[..], &other.links].concat(),
            summed: [&self.summed[..], &other.summed].concat(),
        };
        other.slots.iter().try_for_each(|slot| product.open(slot.clone()))?;
        Ok(product)
    }

    /// Adds an open index, or sums over it if its name is open already.
    pub fn open(&mut self, slot: Slot) -> Result<()> {
        let Binding::Named(name) = &slot.binding else {
            self.slots.push(slot);
            return Ok(());
        };
        if self.summed.contains(name) {
            return Err(slot
                .span
                .error(format!("unbalanced indices: `{name}` appears more than twice"))
                .help("give each pair of indices a name of its own"));
        }
        let Some(at) = self.slots.iter().position(|open| open.binding == slot.binding) else {
            self.slots.push(slot);
            return Ok(());
        };
        let first = self.slots.remove(at);
        let kind =
            |slot: &Slot| (slot.space == Space::Lorentz, slot.space.group(), slot.index.range);
        if kind(&first) != kind(&slot) {
            return Err(slot
                .span
                .error(format!("unbalanced indices: the two `{name}` run over different things"))
                .help("a field's indices are: Lorentz, then generation, then one for each group"));
        }
        self.term.rename(slot.index, first.index);
        if slot.space == Space::Lorentz {
            self.term.lorentz.push(dirac::lowering().at(&[first.index]));
        }
        self.summed.push(name.clone());
        Ok(())
    }

    pub fn conjugated(mut self, model: &FieldTheory) -> Self {
        self.term = self.term.conjugated(model);
        for slot in &mut self.slots {
            if let Space::Gauge { representation, conjugated, .. } = &mut slot.space {
                (*representation, *conjugated) = (representation.conjugate(), !*conjugated);
            }
        }
        self
    }

    /// Ψᶜ, or with `barred` Ψ̄, which holds the same Weyl spinors as a row.
    pub fn charge_conjugate(
        mut self,
        model: &FieldTheory,
        barred: bool,
        span: &Span,
    ) -> Result<Self> {
        let [Link::Spinor { index, spin, barred: false }] = self.links[..] else {
            return Err(span
                .error("this needs a single fermion, without a bar or a Dirac matrix")
                .help("conj(...) conjugates a scalar or a whole fermion line"));
        };
        self.links = vec![Link::Spinor { index, spin: spin.conjugate(), barred }];
        Ok(self.conjugated(model))
    }

    /// X̃ = ε X*, which is a doublet again.
    pub fn tilde(self, notation: &Notation<'_>, span: &Span) -> Result<Self> {
        let mut piece = match self.links.is_empty() {
            true => self.conjugated(notation.model),
            false => self.charge_conjugate(notation.model, false, span)?,
        };
        let tensors = piece.term.internal.len();
        for slot in &mut piece.slots {
            let Space::Gauge { group, representation, .. } = &slot.space else { continue };
            if let Some(pairing) = notation.model.groups[*group].pairing(representation) {
                let outer = notation.fresh(slot.index.range);
                piece.term.internal.push(pairing.at(&[outer, slot.index]));
                (slot.index, slot.space) =
                    (outer, Space::gauge(*group, representation.conjugate()));
            }
        }
        if piece.term.internal.len() == tensors {
            return Err(span
                .error("tilde(...) needs an SU(2) doublet, or another multiplet of even size")
                .help("dual(...) gives the dual of a field strength"));
        }
        Ok(piece)
    }

    /// X̃^{μν} = ½ ε^{μνρσ} X_{ρσ}.
    pub fn dual(mut self, notation: &Notation<'_>, span: &Span) -> Result<Self> {
        let mut open: Vec<&mut Slot> =
            self.slots.iter_mut().filter(|slot| slot.space == Space::Lorentz).collect();
        let [first, second] = &mut open[..] else {
            return Err(
                span.error("dual(...) needs two open Lorentz indices, as in dual(G[mu,nu])")
            );
        };
        let inner = [first.index, second.index];
        (first.index, second.index) = (notation.fresh(4), notation.fresh(4));
        let indices = [first.index, second.index, inner[0], inner[1]];
        self.term.lorentz.push(dirac::levi_civita().at(&indices));
        self.term.lorentz.extend(inner.map(|index| dirac::lowering().at(&[index])));
        Ok(self.scaled(&Poly::ratio(1, 2)))
    }

    /// Joins each barred spinor, the matrices after it and the next spinor.
    pub fn close_chains(&mut self, notation: &Notation<'_>, span: &Span) -> Result<()> {
        let broken = || {
            span.error("unbalanced indices: a fermion line is not complete").help(
                "write bar(psi), any Dirac matrices, then a fermion; bar(cc(psi)) chi joins two \
                 fermions of one chirality",
            )
        };
        let embedding = |spin: Spin, layout| -> Tensor<Gaussian> {
            let weyl =
                if spin == Spin::Dotted { dirac::Weyl::Dotted } else { dirac::Weyl::Undotted };
            dirac::embedding(weyl, layout)
        };
        let mut open: Option<Index> = None;
        for link in std::mem::take(&mut self.links) {
            open = match (open, link) {
                (None, Link::Spinor { index, spin, barred: true }) => {
                    let end = notation.fresh(4);
                    self.term.lorentz.push(embedding(spin, dirac::Layout::Row).at(&[index, end]));
                    Some(end)
                }
                (Some(end), Link::Matrix { row, column }) => {
                    self.term.rename(row, end);
                    Some(column)
                }
                (Some(end), Link::Spinor { index, spin, barred: false }) => {
                    self.term
                        .lorentz
                        .push(embedding(spin, dirac::Layout::Column).at(&[index, end]));
                    None
                }
                _ => return Err(broken()),
            };
        }
        if open.is_some() { Err(broken()) } else { Ok(()) }
    }

    /// Contracts all that is still open.
    pub fn finish(mut self, notation: &Notation<'_>, span: &Span) -> Result<Term> {
        self.close_chains(notation, span)?;
        let mut automatic = Vec::new();
        for slot in self.slots {
            match &slot.binding {
                Binding::Automatic => automatic.push(slot),
                Binding::Fixed(component) => {
                    let unit = Tensor::new([([*component], Poly::one())]);
                    self.term.internal.push(unit.at(&[slot.index]));
                }
                Binding::Named(name) => {
                    return Err(slot
                        .span
                        .error(format!("unbalanced indices: `{name}` appears only once"))
                        .help("every named index must appear twice in each term"));
                }
            }
        }
        self.term.internal.extend(contraction::contract_all(notation.model, automatic, span)?);
        Ok(self.term)
    }
}
