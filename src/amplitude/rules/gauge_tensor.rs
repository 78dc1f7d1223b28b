//! The couplings of a vertex for each gauge component of its legs.
//!
//! Four gluons of SU(N) have some N⁴ couplings that are not zero, and no result needs them all. By
//! Schur's lemma, an invariant tensor is known from its entries at one component of one leg. So a
//! large tensor stays a product of generators, and only the entries that are asked for are computed.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::algebra::{Factor, Index, Monomial, Poly, Tensor, contract};
use crate::error::Result;

/// The indices of legs have their positions as ids, and those that are summed start here.
pub const FIRST_SUMMED_ID: u32 = 8;

/// A polynomial times a tensor, with one index for each leg that runs over all its gauge components.
#[derive(Clone)]
pub struct GaugeTensor {
    pub scale: Poly,
    /// The tensor is their product, summed over all indices but those of the legs.
    factors: Vec<Factor<Poly>>,
    legs: Vec<Index>,
    /// Enough entries to tell it from any other tensor. The first has the numerical factor 1.
    sample: Tensor<Poly>,
    /// If so, `sample` holds the entries at component 0 of the [`largest`] leg, and otherwise all.
    pub is_known_invariant: bool,
}

/// The indices of legs that have so many components.
pub fn leg_indices(sizes: impl IntoIterator<Item = u16>) -> Vec<Index> {
    (0..).zip(sizes).map(|(id, range)| Index { id, range }).collect()
}

/// The first of the legs with the most components.
pub fn largest(legs: &[Index]) -> usize {
    legs.iter().position_min_by_key(|leg| std::cmp::Reverse(leg.range)).expect("there are legs")
}

/// The factor that keeps only one component of a leg.
pub fn fixed(leg: Index, component: u16) -> Factor<Poly> {
    Tensor::unit_vector(component).at(&[leg])
}

/// The numerical factor of the first term of the first entry, and its reciprocal.
fn leading_number(tensor: &Tensor<Poly>) -> [Poly; 2] {
    let (_, value) = &tensor.entries()[0];
    let (monomial, coefficient) = &value.terms()[0];
    let number = Poly::term(Monomial { powers: Vec::new(), ..*monomial }, coefficient.clone());
    let reciprocal = number.reciprocal().expect("it is one term");
    [number, reciprocal]
}

impl GaugeTensor {
    /// `scale` times a tensor that is written out, and is not zero.
    pub fn explicit(scale: &Poly, tensor: &Tensor<Poly>, legs: Vec<Index>) -> Self {
        let [number, reciprocal] = leading_number(tensor);
        let sample = tensor.map(|value| value * &reciprocal);
        let factors = vec![sample.at(&legs)];
        Self { scale: scale * &number, factors, legs, sample, is_known_invariant: false }
    }

    /// `scale` times an invariant product of factors, whose entries at component 0 of the
    /// [`largest`] leg are `sample`.
    pub fn invariant(
        scale: &Poly,
        mut factors: Vec<Factor<Poly>>,
        sample: &Tensor<Poly>,
        legs: Vec<Index>,
    ) -> Self {
        let [_, reciprocal] = leading_number(sample);
        factors.insert(0, Tensor::new([([], reciprocal)]).at(&[]));
        Self { factors, is_known_invariant: true, ..Self::explicit(scale, sample, legs) }
    }

    /// Whether two tensors of the same legs differ in their scales at most.
    pub fn has_direction_of(&self, other: &Self) -> bool {
        self.is_known_invariant == other.is_known_invariant && self.sample == other.sample
    }

    pub fn collect_parameters(&self, names: &mut BTreeSet<String>) {
        self.scale.collect_parameters(names);
        self.sample.entries().iter().for_each(|(_, value)| value.collect_parameters(names));
    }

    /// The factors of the tensor, without the scale. Each leg gets the id of its new position, and
    /// the ids of the summed indices grow by `offset`.
    pub fn factors_at(&self, positions: &[usize], offset: u32) -> Vec<Factor<Poly>> {
        let mut factors = self.factors.clone();
        for Index { id, .. } in factors.iter_mut().flat_map(|factor| &mut factor.indices) {
            *id = if *id < FIRST_SUMMED_ID { positions[*id as usize] as u32 } else { *id + offset };
        }
        factors
    }

    /// The entries without the scale, with each leg moved to its new position, and with the
    /// components that are `given` at some of these positions.
    pub fn entries_at(&self, positions: &[usize], given: &[(usize, u16)]) -> Result<Tensor<Poly>> {
        let by_position = positions.iter().zip(&self.legs).sorted_by_key(|(at, _)| **at);
        let legs = leg_indices(by_position.map(|(_, leg)| leg.range));
        let mut factors = self.factors_at(positions, 0);
        factors.extend(given.iter().map(|&(at, component)| fixed(legs[at], component)));
        contract(&factors, &legs)
    }
}
