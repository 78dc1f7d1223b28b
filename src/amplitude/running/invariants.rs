//! The Casimir invariants and Dynkin indices that enter the β functions.

use crate::algebra::{Poly, Rational};
use crate::amplitude::rules::state::GaugeState;
use crate::model::{FieldTheory, Group, Representation};

/// Σ g² C₂ of a state, over the groups of the bath.
pub fn weighted_casimir(model: &FieldTheory, state: GaugeState) -> Poly {
    let representations = &model.field(state.leg.particle).representations;
    let mut sum = Poly::ZERO;
    for (group, representation) in model.groups.iter().zip(representations) {
        if !model.fields[group.boson].feeble {
            let coupling = Poly::parameter(&group.coupling);
            sum.add_product(&casimir(group, representation), &coupling.pow(2));
        }
    }
    sum
}

/// The quadratic Casimir C₂(R), in Σₐ TᵃTᵃ = C₂(R) · 1.
pub fn casimir(group: &Group, representation: &Representation) -> Poly {
    group.casimir(representation).into()
}

/// The Dynkin index T(R), in tr TᵃTᵇ = T(R) δᵃᵇ. The trace over a gives d_G T(R) = d_R C₂(R).
pub fn dynkin_index(group: &Group, representation: &Representation) -> Poly {
    let [own, generators] = [representation, &group.adjoint()].map(|one| group.dimension(one));
    casimir(group, representation).scaled(&Rational::new(own.into(), generators.into()))
}
