//! The legs of a vertex.

use smallvec::SmallVec;

use super::covariant::MAX_LEGS;
use super::gauge_tensor::leg_indices;
use crate::algebra::{Index, is_odd};
use crate::model::{FieldTheory, Particle, Spin};

/// The field that annihilates `particle` in the states of one irreducible spin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg {
    pub particle: Particle,
    pub spin: Spin,
}

impl Leg {
    /// The field that creates the same states.
    pub fn conjugate(self, model: &FieldTheory) -> Self {
        Self { particle: model.antiparticle(self.particle), spin: self.spin.conjugate() }
    }

    /// The legs that together annihilate every state of a particle.
    pub fn all(
        model: &FieldTheory,
        particle: Particle,
    ) -> impl Iterator<Item = Self> + Clone + use<> {
        let spins = model.field(particle).kind.spins().iter();
        spins.map(move |&spin| Self {
            particle,
            spin: if particle.anti { spin.conjugate() } else { spin },
        })
    }
}

pub type Legs = SmallVec<[Leg; MAX_LEGS]>;

/// Whether putting `legs` in the given order flips the sign.
pub fn flips(legs: &[Leg], order: &[usize]) -> bool {
    is_odd(order.iter().copied().filter(|&i| legs[i].spin.is_fermion()))
}

/// For each leg, the index that runs over all its gauge components.
pub fn component_indices(model: &FieldTheory, legs: &[Leg]) -> Vec<Index> {
    leg_indices(legs.iter().map(|leg| model.components(model.field(leg.particle)) as u16))
}
