//! The Yukawa couplings and the F terms of a superpotential W, written in the scalars φᵢ.

use itertools::Itertools;

use super::Superfields;
use crate::algebra::{Index, Poly, Tensor};
use crate::error::Result;
use crate::model::terms::builder::Builder;
use crate::model::{FieldFactor, FieldTheory, Operator, Spin, Term};

impl Superfields {
    /// Refuses what is not a polynomial in chiral superfields.
    pub fn check_holomorphic(&self, operator: &Operator) -> Result<()> {
        let is_superfield = |factor: &FieldFactor| {
            self.chiral_with_scalar(factor.field).is_some()
                && !factor.conjugate
                && factor.derivatives.is_empty()
        };
        if operator.terms.iter().flat_map(|term| &term.fields).all(is_superfield) {
            return Ok(());
        }
        Err(operator
            .span
            .error("a superpotential is a polynomial in chiral superfields")
            .help("leave out conjugates, derivatives and h.c.; other terms go under [lagrangian]"))
    }

    /// For each operator of W, its Yukawa couplings and its part of −|Wᵢ|².
    pub fn superpotential_terms(
        &self,
        model: &FieldTheory,
        superpotential: &[Operator],
    ) -> Vec<Operator> {
        // A mass is not a feeble coupling, even if it is that of ϑ.
        let mut superpotential = superpotential.to_vec();
        for term in superpotential.iter_mut().flat_map(|operator| &mut operator.terms) {
            term.order = if term.fields.len() == 2 { 0 } else { term.order };
        }
        let all_terms = superpotential.iter().flat_map(|operator| &operator.terms);
        let conjugates: Vec<Term> = all_terms.map(|term| term.conjugated(model)).collect();
        let mut operators = Vec::new();
        for operator in &superpotential {
            let mut yukawas = Vec::new();
            let mut potential = Vec::new();
            for term in &operator.terms {
                yukawas.extend(self.yukawa_couplings(model, term));
                for conjugate in &conjugates {
                    potential.extend(f_terms(term, conjugate));
                }
            }
            operators.push(Operator { terms: yukawas, ..operator.clone() });
            operators.push(Operator::implied(&operator.span, potential));
        }
        operators
    }

    /// −½ Wᵢⱼ ψᵢψⱼ + h.c. for one term of W. Taking each pair of its fields once cancels the ½.
    fn yukawa_couplings(&self, model: &FieldTheory, term: &Term) -> Vec<Term> {
        let mut builder = Builder::beside(model, term);
        let mut couplings = Vec::new();
        for second in 0..term.fields.len() {
            for first in 0..second {
                let mut yukawa = term.clone().scaled(&Poly::from(-1));
                let psi = self.to_fermion(&mut builder, &mut yukawa.fields[first]);
                let chi = self.to_fermion(&mut builder, &mut yukawa.fields[second]);
                couplings.extend(yukawa.with_spinor_product(psi, chi).plus_conjugate(model));
            }
        }
        couplings
    }

    /// Replaces a scalar by its fermion, and returns the Weyl index of that.
    pub(super) fn to_fermion(&self, builder: &mut Builder<'_>, factor: &mut FieldFactor) -> Index {
        let chiral = self.chiral_with_scalar(factor.field).expect("the term is holomorphic");
        factor.field = chiral.fermion;
        factor.spin = Spin::Undotted;
        factor.lorentz = builder.spinor_indices(factor.spin);
        factor.lorentz[0]
    }
}

/// −Σᵢ (∂ left/∂φᵢ) (∂ right/∂φᵢ†), for a term of W and one of W†.
fn f_terms(left: &Term, right: &Term) -> Vec<Term> {
    let mut right = right.clone();
    right.shift(left.clone().unused_id());
    let mut terms = Vec::new();
    for (i, phi) in left.fields.iter().enumerate() {
        for j in right.fields.iter().positions(|factor| factor.field == phi.field) {
            let phi_dagger = &right.fields[j];
            let mut term = left.times(&right).scaled(&Poly::from(-1));
            term.fields.remove(left.fields.len() + j);
            term.fields.remove(i);
            // The sum over i runs over gauge components and generations too.
            for (a, b) in phi.internal_indices().zip(phi_dagger.internal_indices()) {
                term.internal.push(Tensor::identity(a.range).at(&[a, b]));
            }
            term.order = left.order + right.order;
            terms.push(term);
        }
    }
    terms
}
