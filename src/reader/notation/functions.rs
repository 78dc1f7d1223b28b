//! The functions of fields: `conj`, `dag`, `cc`, `bar`, `tilde` and `dual`.

use super::Notation;
use super::piece::{FermionLineLink, PartialTerm};
use super::slot::{IndexSlot, IndexSpace};
use super::sum::{TermSum, as_constant, constant};
use crate::algebra::dirac::{self, SpinorEnd};
use crate::algebra::{self, Poly};
use crate::error::{Error, Result, Span};

const NAMES: [&str; 6] = ["bar", "cc", "conj", "dag", "dual", "tilde"];

impl Notation<'_> {
    pub(super) fn call(&self, name: &Span, argument: TermSum, span: &Span) -> Result<TermSum> {
        let pieces = argument.into_iter();
        match name.text() {
            "conj" | "dag" => self.hermitian_conjugate(pieces.collect(), span),
            "cc" => {
                pieces.map(|piece| self.conjugate_spinor(piece, SpinorEnd::Column, span)).collect()
            }
            "bar" => {
                pieces.map(|piece| self.conjugate_spinor(piece, SpinorEnd::Row, span)).collect()
            }
            "tilde" => pieces.map(|piece| self.tilde(piece, span)).collect(),
            "dual" => pieces.map(|piece| self.dual(piece, span)).collect(),
            _ => self.function_of_number(name, &pieces.collect()),
        }
    }

    /// `sqrt`, `exp` and the other functions of a formula.
    fn function_of_number(&self, name: &Span, argument: &TermSum) -> Result<TermSum> {
        let text = name.text();
        match as_constant(argument) {
            Some(value) => Ok(constant(algebra::apply(name, &value)?)),
            None if self.is_declared(text) => Err(name
                .error(format!("`{text}` is not a function"))
                .help("to multiply, put a space or `*` before the parenthesis")),
            None => Err(Error::unknown("function of fields", text, NAMES).at(name)),
        }
    }

    /// Turns a fermion Ψ into the column Ψᶜ or the row Ψ̄. Both consist of the conjugates of the
    /// Weyl spinors of Ψ.
    fn conjugate_spinor(
        &self,
        mut piece: PartialTerm,
        layout: SpinorEnd,
        span: &Span,
    ) -> Result<PartialTerm> {
        let [FermionLineLink::Spinor { index, spin, layout: SpinorEnd::Column }] = piece.links[..]
        else {
            return Err(span
                .error("this needs a single fermion, without a bar or a Dirac matrix")
                .help("conj(...) conjugates a scalar or a whole fermion line"));
        };
        piece.links = vec![FermionLineLink::Spinor { index, spin: spin.conjugate(), layout }];
        Ok(piece.conjugated(self.model))
    }

    /// X̃ = ε X*, which is a doublet again.
    fn tilde(&self, piece: PartialTerm, span: &Span) -> Result<PartialTerm> {
        let mut piece = if piece.links.is_empty() {
            piece.conjugated(self.model)
        } else {
            self.conjugate_spinor(piece, SpinorEnd::Column, span)?
        };
        let mut paired = false;
        for slot in &mut piece.slots {
            let IndexSpace::Gauge { group, representation, .. } = &slot.space else { continue };
            let Some(pairing) = self.model.groups[*group].pairing(representation) else { continue };
            let outer = self.fresh_index(slot.index.range);
            piece.term.internal.push(pairing.at(&[outer, slot.index]));
            slot.index = outer;
            slot.space = IndexSpace::gauge(*group, representation.conjugate());
            paired = true;
        }
        if !paired {
            return Err(span
                .error("tilde(...) needs an SU(2) doublet, or another multiplet of even size")
                .help("dual(...) gives the dual of a field strength"));
        }
        Ok(piece)
    }

    /// X̃^{μν} = ½ ε^{μνρσ} X_{ρσ}.
    fn dual(&self, mut piece: PartialTerm, span: &Span) -> Result<PartialTerm> {
        let mut open: Vec<&mut IndexSlot> =
            piece.slots.iter_mut().filter(|slot| slot.is_lorentz()).collect();
        let [first, second] = &mut open[..] else {
            return Err(
                span.error("dual(...) needs two open Lorentz indices, as in dual(G[mu,nu])")
            );
        };
        let mu = self.fresh_lorentz();
        let nu = self.fresh_lorentz();
        let rho = std::mem::replace(&mut first.index, mu);
        let sigma = std::mem::replace(&mut second.index, nu);
        piece.term.lorentz.push(dirac::levi_civita().at(&[mu, nu, rho, sigma]));
        piece.term = piece.term.lowering(&[rho, sigma]);
        Ok(piece.scaled(&Poly::ratio(1, 2)))
    }
}
