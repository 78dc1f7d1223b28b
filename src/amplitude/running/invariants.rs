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

/// Σₐ tr TᵃTᵃ over a representation, which is d_G T(R) and also d_R C₂(R).
fn trace(group: &Group, representation: &Representation) -> Poly {
    let mut sum = Poly::ZERO;
    for (_, value) in group.generators(representation).entries() {
        sum.add_product(value, &value.conjugate());
    }
    sum
}

/// The quadratic Casimir C₂(R), in Σₐ TᵃTᵃ = C₂(R) · 1.
pub fn casimir(group: &Group, representation: &Representation) -> Poly {
    trace(group, representation).scaled(&Rational::new(1, group.dimension(representation).into()))
}

/// The Dynkin index T(R), in tr TᵃTᵇ = T(R) δᵃᵇ.
pub fn dynkin_index(group: &Group, representation: &Representation) -> Poly {
    let generators = group.dimension(&group.adjoint());
    trace(group, representation).scaled(&Rational::new(1, generators.into()))
}
