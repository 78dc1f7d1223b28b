//! The terms that a vector superfield adds to those of its gauge boson.

use super::{Superfields, VectorSuperfield};
use crate::algebra::{Index, Poly};
use crate::model::terms::builder::Builder;
use crate::model::{FieldFactor, FieldTheory, Operator, Representation, Spin, Term};

impl Superfields {
    /// The gaugino couplings and the D terms.
    pub fn gauge_terms(&self, model: &FieldTheory) -> Vec<Operator> {
        let mut operators = Vec::new();
        for vector in self.vectors() {
            operators.push(self.gaugino_couplings(model, vector));
            operators.push(self.d_term_potential(model, vector));
        }
        operators
    }

    /// −√2 g λᵃ (φ†Tᵃψ) + h.c., summed over the chiral superfields.
    fn gaugino_couplings(&self, model: &FieldTheory, vector: VectorSuperfield) -> Operator {
        let coupling = Poly::parameter(&model.groups[vector.group].coupling);
        let factor = -(&Poly::root(2, 1) * &coupling);
        let mut builder = Builder::new(model);
        let lambda = builder.field(vector.gaugino, Spin::Undotted);
        let a = lambda.gauge[vector.group];
        let lambda_index = lambda.lorentz[0];
        let gaugino = builder.product(vec![lambda]).scaled(&factor);
        let mut terms = Vec::new();
        for chiral in &self.chirals {
            let psi = builder.field(chiral.fermion, Spin::Undotted);
            let psi_index = psi.lorentz[0];
            if let Some(current) = current(&mut builder, chiral.scalar, vector.group, a, psi) {
                let term = gaugino.times(&current).with_spinor_product(lambda_index, psi_index);
                terms.extend(term.plus_conjugate(model));
            }
        }
        Operator::implied(&model.fields[vector.gaugino].span, terms)
    }

    /// −½ DᵃDᵃ.
    fn d_term_potential(&self, model: &FieldTheory, vector: VectorSuperfield) -> Operator {
        let group = &model.groups[vector.group];
        let gaugino = &model.fields[vector.gaugino];
        let mut builder = Builder::new(model);
        let a = builder.index(group.dimension(&group.adjoint()));
        let first = self.auxiliary_d(&mut builder, vector.group, a);
        let second = self.auxiliary_d(&mut builder, vector.group, a);
        // Each Dᵃ brings one power of g, which is the feeble coupling if the gaugino is feeble.
        let order = if gaugino.feeble { 2 } else { 0 };
        let mut terms = Vec::new();
        for left in &first {
            for right in &second {
                terms.push(Term { order, ..left.times(right).scaled(&Poly::ratio(-1, 2)) });
            }
        }
        Operator::implied(&gaugino.span, terms)
    }

    /// Dᵃ = −g Σ φ†Tᵃφ, from its equation of motion.
    pub(super) fn auxiliary_d(
        &self,
        builder: &mut Builder<'_>,
        group: usize,
        a: Index,
    ) -> Vec<Term> {
        let factor = -Poly::parameter(&builder.model.groups[group].coupling);
        let mut terms = Vec::new();
        for chiral in &self.chirals {
            let phi = builder.field(chiral.scalar, Spin::Scalar);
            if let Some(current) = current(builder, chiral.scalar, group, a, phi) {
                terms.push(current.scaled(&factor));
            }
        }
        terms
    }
}

/// φ†Tᵃ X, where X is φ itself or its fermion. There is none for a singlet of the group.
fn current(
    builder: &mut Builder<'_>,
    scalar: usize,
    group: usize,
    a: Index,
    x: FieldFactor,
) -> Option<Term> {
    let model = builder.model;
    let representation = &model.fields[scalar].representations[group];
    if *representation == Representation::Singlet {
        return None;
    }
    let column = x.gauge[group];
    let row = builder.index(column.range);
    let mut phi = FieldFactor { field: scalar, spin: Spin::Scalar, ..x.clone() };
    phi.gauge[group] = row;
    let phi_dagger = builder.conjugate(&phi);
    let mut term = builder.product(vec![phi_dagger, x]);
    term.internal.push(model.groups[group].generators(representation).at(&[a, row, column]));
    Some(term)
}
