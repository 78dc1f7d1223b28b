//! Builds terms from fields, with every index written out.
//!
//! An index is summed by using it twice. Vector indices are all up, so a contracted pair also
//! needs [`Term::lowering`].

use crate::algebra::dirac::{self, SpinorEnd};
use crate::algebra::{Gaussian, Index, Poly, Tensor};
use crate::model::{FieldFactor, FieldTheory, Spin, Term};

/// Allocates distinct indices, so that the terms it builds can multiply one another.
pub struct Builder<'m> {
    pub model: &'m FieldTheory,
    next_id: u32,
}

impl<'m> Builder<'m> {
    pub fn new(model: &'m FieldTheory) -> Self {
        Self { model, next_id: 0 }
    }

    /// A builder whose terms can multiply `term`.
    pub fn beside(model: &'m FieldTheory, term: &Term) -> Self {
        Self { model, next_id: term.clone().unused_id() }
    }

    pub fn index(&mut self, range: u16) -> Index {
        let id = self.next_id;
        self.next_id += 1;
        Index { id, range }
    }

    pub fn vector_index(&mut self) -> Index {
        self.index(4)
    }

    /// The Weyl index of a fermion, and nothing for a boson.
    pub fn spinor_indices(&mut self, spin: Spin) -> Vec<Index> {
        if spin.is_fermion() { vec![self.index(2)] } else { Vec::new() }
    }

    /// One irreducible part of a field, with indices of its own but no vector indices yet.
    pub fn field(&mut self, field: usize, spin: Spin) -> FieldFactor {
        let model = self.model;
        model.factor(field, spin, |range| self.index(range))
    }

    /// X†, with the generation and gauge indices of X: the two together are a singlet.
    pub fn conjugate(&mut self, factor: &FieldFactor) -> FieldFactor {
        FieldFactor { lorentz: self.spinor_indices(factor.spin), ..factor.conjugated(self.model) }
    }

    /// A product of fields. It is of first order in the feeble coupling if one of them is feeble.
    pub fn product(&self, fields: Vec<FieldFactor>) -> Term {
        let feeble = fields.iter().any(|factor| self.model.fields[factor.field].feeble);
        Term { fields, order: u8::from(feeble), ..Term::constant(Poly::one()) }
    }

    /// Ψ̄ Γ Χ, where the row Ψ̄ holds the Weyl spinor `left` and the column Χ holds `right`.
    ///
    /// The indices of `matrix` are `vector_indices`, then its row and its column.
    pub fn bilinear(
        &mut self,
        left: FieldFactor,
        matrix: &Tensor<Gaussian>,
        vector_indices: &[Index],
        right: FieldFactor,
    ) -> Term {
        let row = self.index(4);
        let column = self.index(4);
        let lorentz = vec![
            left.spin.embedding(SpinorEnd::Row).at(&[left.lorentz[0], row]),
            matrix.at(&[vector_indices, &[row, column]].concat()),
            right.spin.embedding(SpinorEnd::Column).at(&[right.lorentz[0], column]),
        ];
        Term { lorentz, ..self.product(vec![left, right]) }
    }
}

impl FieldTheory {
    /// One irreducible part of a field, without vector indices. `fresh` gives an unused index of
    /// the range that it is asked for.
    pub fn factor(
        &self,
        field: usize,
        spin: Spin,
        mut fresh: impl FnMut(u16) -> Index,
    ) -> FieldFactor {
        let declared = &self.fields[field];
        let mut gauge = Vec::new();
        for (group, representation) in self.groups.iter().zip(&declared.representations) {
            gauge.push(fresh(group.dimension(representation)));
        }
        FieldFactor {
            field,
            conjugate: false,
            spin,
            generation: fresh(declared.generations()),
            gauge,
            lorentz: if spin.is_fermion() { vec![fresh(2)] } else { Vec::new() },
            derivatives: Vec::new(),
        }
    }
}

impl FieldFactor {
    /// D^μ X.
    pub fn derivative(mut self, mu: Index) -> Self {
        self.derivatives.push(mu);
        self
    }

    /// X^{μν}: the graviton, or the field strength of a vector.
    pub fn with_indices(self, mu: Index, nu: Index) -> Self {
        Self { lorentz: vec![mu, nu], ..self }
    }
}

impl Term {
    /// Lowers one of each of these pairs of vector indices.
    pub fn lowering(mut self, indices: &[Index]) -> Self {
        for &index in indices {
            self.lorentz.push(dirac::lowering().at(&[index]));
        }
        self
    }

    /// Contracts two undotted spinors as ψχ = ψ^α χ_α = ψ₂χ₁ − ψ₁χ₂, given their indices.
    pub fn with_spinor_product(mut self, psi: Index, chi: Index) -> Self {
        let epsilon = Tensor::new([([1, 0], Gaussian::ONE), ([0, 1], -Gaussian::ONE)]);
        self.lorentz.push(epsilon.at(&[psi, chi]));
        self
    }
}
