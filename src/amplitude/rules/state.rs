//! The gauge components of a leg, and the blocks of them that a mass mixes.

use itertools::Itertools;

use super::vertex::Leg;
use crate::algebra::{Matrix, Poly};
use crate::model::{FieldKind, FieldTheory, Spin};

/// One gauge component of a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GaugeState {
    pub leg: Leg,
    pub component: u16,
}

impl GaugeState {
    pub fn conjugate(self, model: &FieldTheory) -> Self {
        Self { leg: self.leg.conjugate(model), ..self }
    }
}

/// States that turn into each other in the plasma, and into no others. By gauge invariance, the
/// other components of their legs have the same matrix.
pub struct MassBlock {
    /// Sorted.
    pub states: Vec<GaugeState>,
    /// m_∞²/T² as the matrix M of L = −φᵢ† Mᵢⱼ φⱼ, so that Mᵢⱼ leads from state j to state i.
    pub asymptotic: Matrix,
}

impl MassBlock {
    /// The Debye mass m_D² = 2 m_∞² for vectors, and m_∞² for anything else.
    pub fn mass_squared(&self) -> Matrix {
        let factor = if self.states[0].leg.spin == Spin::Vector { 2 } else { 1 };
        self.asymptotic.map(|entry| entry.scaled(&factor.into()))
    }

    /// How many sets of gauge components repeat the block.
    pub fn copies(&self, model: &FieldTheory) -> Poly {
        let legs = self.states.iter().map(|state| state.leg).dedup();
        let components: i64 = legs.map(|leg| model.components(model.field(leg.particle))).sum();
        Poly::ratio(components, self.states.len() as i64)
    }

    /// The name of a field if the block is all its generations, and otherwise a list.
    pub fn name(&self, model: &FieldTheory) -> String {
        let legs: Vec<Leg> = self.states.iter().map(|state| state.leg).collect();
        let field = model.field(legs[0].particle);
        let is_one_field =
            legs.iter().map(|leg| (leg.particle.field, leg.particle.anti)).all_equal();
        if is_one_field && legs.len() == usize::from(field.generations()) {
            return field.name.clone() + chirality(model, legs[0]);
        }
        legs.iter().map(|&leg| leg_name(model, leg)).join(", ")
    }
}

/// `_L` or `_R` for a leg of a Dirac fermion.
pub fn chirality(model: &FieldTheory, leg: Leg) -> &'static str {
    if model.field(leg.particle).kind != FieldKind::Dirac {
        return "";
    }
    let is_left = (leg.spin == Spin::Undotted) != leg.particle.anti;
    if is_left { "_L" } else { "_R" }
}

pub fn leg_name(model: &FieldTheory, leg: Leg) -> String {
    model.particle_name(leg.particle) + chirality(model, leg)
}
