//! A term under construction: its open indices and its unfinished fermion lines.

use super::slot::{IndexBinding, IndexSlot, IndexSpace};
use super::{Notation, contraction};
use crate::algebra::dirac::{self, SpinorEnd};
use crate::algebra::{Index, Poly, Tensor};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Spin, Term};

/// One spinor or Dirac matrix of a fermion line.
#[derive(Clone, Copy, Debug)]
pub enum FermionLineLink {
    /// A Weyl spinor, as part of the row Ψ̄ or the column Ψ.
    Spinor {
        index: Index,
        spin: Spin,
        layout: SpinorEnd,
    },
    Matrix {
        row: Index,
        column: Index,
    },
}

#[derive(Clone, Debug)]
pub struct PartialTerm {
    pub term: Term,
    pub slots: Vec<IndexSlot>,
    pub links: Vec<FermionLineLink>,
    /// The index names already summed within the present parentheses.
    summed: Vec<String>,
}

impl From<Term> for PartialTerm {
    fn from(term: Term) -> Self {
        Self { term, slots: Vec::new(), links: Vec::new(), summed: Vec::new() }
    }
}

impl PartialTerm {
    pub fn as_constant(&self) -> Option<&Poly> {
        let Term { coefficient, fields, internal, lorentz, .. } = &self.term;
        (fields.is_empty() && internal.is_empty() && lorentz.is_empty()).then_some(coefficient)
    }

    pub fn scaled(self, factor: &Poly) -> Self {
        Self { term: self.term.scaled(factor), ..self }
    }

    /// Puts parentheses around it, outside which its summed index names can be used again.
    pub fn enclose(&mut self, scope: u32) {
        for slot in &mut self.slots {
            slot.scopes.push(scope);
        }
        self.summed.clear();
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        let mut product = Self {
            term: self.term.times(&other.term),
            slots: self.slots.clone(),
            links: [&self.links[..], &other.links].concat(),
            summed: [&self.summed[..], &other.summed].concat(),
        };
        for slot in &other.slots {
            product.open(slot.clone())?;
        }
        Ok(product)
    }

    /// Adds an open index, or sums over it if its name is open already.
    pub fn open(&mut self, slot: IndexSlot) -> Result<()> {
        let IndexBinding::Named(name) = &slot.binding else {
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
        if !first.can_contract_with(&slot) {
            return Err(slot
                .span
                .error(format!("unbalanced indices: the two `{name}` run over different things"))
                .help("a field's indices are: Lorentz, then generation, then one for each group"));
        }
        self.term.rename(slot.index, first.index);
        if slot.is_lorentz() {
            self.term.lorentz.push(dirac::lowering().at(&[first.index]));
        }
        self.summed.push(name.clone());
        Ok(())
    }

    pub fn conjugated(mut self, model: &FieldTheory) -> Self {
        self.term = self.term.conjugated(model);
        for slot in &mut self.slots {
            if let IndexSpace::Gauge { representation, conjugated, .. } = &mut slot.space {
                *representation = representation.conjugate();
                *conjugated = !*conjugated;
            }
        }
        self
    }

    /// Contracts the Dirac indices along each fermion line, Ψ̄ Γ₁ … Γₙ Ψ.
    pub fn close_fermion_lines(&mut self, notation: &Notation<'_>, span: &Span) -> Result<()> {
        // The Dirac index at the right end of a line that has begun.
        let mut open: Option<Index> = None;
        for link in std::mem::take(&mut self.links) {
            open = match (open, link) {
                (None, FermionLineLink::Spinor { index, spin, layout: SpinorEnd::Row }) => {
                    let end = notation.fresh_lorentz();
                    self.term.lorentz.push(spin.embedding(SpinorEnd::Row).at(&[index, end]));
                    Some(end)
                }
                (Some(end), FermionLineLink::Matrix { row, column }) => {
                    self.term.rename(row, end);
                    Some(column)
                }
                (Some(end), FermionLineLink::Spinor { index, spin, layout: SpinorEnd::Column }) => {
                    self.term.lorentz.push(spin.embedding(SpinorEnd::Column).at(&[index, end]));
                    None
                }
                _ => return Err(incomplete_line(span)),
            };
        }
        if open.is_some() { Err(incomplete_line(span)) } else { Ok(()) }
    }

    /// Contracts the fermion lines and all remaining indices, which completes the term.
    pub fn finish(mut self, notation: &Notation<'_>, span: &Span) -> Result<Term> {
        self.close_fermion_lines(notation, span)?;
        let mut automatic = Vec::new();
        for slot in self.slots {
            match &slot.binding {
                IndexBinding::Automatic => automatic.push(slot),
                IndexBinding::Fixed(component) => {
                    let unit = Tensor::new([([*component], Poly::one())]);
                    self.term.internal.push(unit.at(&[slot.index]));
                }
                IndexBinding::Named(name) => {
                    return Err(slot
                        .span
                        .error(format!("unbalanced indices: `{name}` appears only once"))
                        .help("every named index must appear twice in each term"));
                }
            }
        }
        self.term.internal.extend(contraction::contract_all(notation.model, &automatic, span)?);
        Ok(self.term)
    }
}

fn incomplete_line(span: &Span) -> Error {
    span.error("unbalanced indices: a fermion line is not complete").help(
        "write bar(psi), any Dirac matrices, then a fermion; bar(cc(psi)) chi joins two \
         fermions of one chirality",
    )
}
