//! The gauge components of four legs at which diagrams are evaluated.

use itertools::Itertools;

use crate::algebra::{Components, Factor, Index, Poly, Tensor, contract};
use crate::amplitude::rules::gauge_tensor::{fixed, largest};
use crate::amplitude::rules::leg::{Leg, component_indices};
use crate::error::Result;
use crate::model::FieldTheory;

/// Four incoming legs, with some of their gauge components.
pub struct Selection {
    pub legs: [Leg; 4],
    /// How many times a sum over the selected components goes into the sum over all.
    pub copies: i64,
    indices: Vec<Index>,
    /// Their product is 1 at the selected components, and 0 elsewhere.
    factors: Vec<Factor<Poly>>,
}

impl Selection {
    pub fn all(model: &FieldTheory, legs: [Leg; 4]) -> Self {
        Self { legs, copies: 1, indices: component_indices(model, &legs), factors: Vec::new() }
    }

    /// One component of the largest leg. The square of an invariant amplitude, summed over the other
    /// legs, is the same for each of them by Schur's lemma.
    pub fn representative(self) -> Self {
        let leg = self.indices[largest(&self.indices)];
        Self { copies: leg.range.into(), factors: vec![fixed(leg, 0)], ..self }
    }

    /// One component of leg 0, which scatters on leg 1 and leaves its component as it is.
    pub fn forward(self, component: u16) -> Self {
        let [first, absorbed, _, emitted] = self.indices[..] else {
            unreachable!("there are four")
        };
        let unchanged = Tensor::identity(absorbed.range).at(&[absorbed, emitted]);
        Self { factors: vec![fixed(first, component), unchanged], ..self }
    }

    /// The listed components of all four legs.
    pub fn only<'c>(self, places: impl Iterator<Item = &'c Components>) -> Self {
        let listed = Tensor::new(places.sorted().dedup().map(|place| (place, Poly::one())));
        Self { factors: vec![listed.at(&self.indices)], ..self }
    }

    /// The product of the factors of a diagram, whose legs have their positions as ids.
    pub fn evaluate(
        &self,
        factors: impl IntoIterator<Item = Factor<Poly>>,
    ) -> Result<Tensor<Poly>> {
        contract(&self.factors.iter().cloned().chain(factors).collect_vec(), &self.indices)
    }
}
