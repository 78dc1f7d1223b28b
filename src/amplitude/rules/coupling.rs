//! The coupling constants in a renormalisable vertex, without its Lorentz tensor.

use smallvec::SmallVec;

use super::vertex::{Leg, LegComponent, Vertices};
use crate::algebra::{Components, Poly, Tensor};
use crate::model::Spin;

impl Vertices {
    /// The constant y, for each gauge component of the legs in the given order, in
    ///
    /// y φ…φ,  y ψχ φ…,  y V_μ ψ†σ^μχ,  y V_μ (∂^μφ χ − φ ∂^μχ)  or  y V_μ W^μ φχ,
    ///
    /// up to a sign that depends on the spins alone. `order` is the power of the feeble coupling.
    pub fn coupling(&self, legs: &[Leg], order: u8) -> Tensor<Poly> {
        self.coupling_at(legs, order, &[])
    }

    /// The entries of [`Self::coupling`] that have the `given` components at some positions.
    pub fn coupling_at(&self, legs: &[Leg], order: u8, given: &[(usize, u16)]) -> Tensor<Poly> {
        let Some(placement) = self.find(legs) else { return Tensor::new::<Components>([]) };
        let mut entries = Vec::new();
        for structure in placement.structures.iter().filter(|one| one.order == order) {
            let mut number = Poly::ZERO;
            for (selections, value) in &self.lorentz[structure.lorentz].entries {
                let mut reordered = *selections;
                for (&leg, &selection) in placement.positions.iter().zip(selections) {
                    reordered[leg] = selection;
                }
                number.add_product(&weight(legs, &reordered), &(*value).into());
            }
            let number = if placement.odd { -number } else { number };
            if !number.is_zero() {
                entries.extend(placement.entries(structure, &number, given));
            }
        }
        Tensor::new(entries)
    }
}

/// The weight of one entry of a Lorentz tensor in y. Only one entry of each form counts: that with
/// component 0 of every leg, except component 1 of the second of two spinors of one chirality.
fn weight(legs: &[Leg], selections: &[LegComponent]) -> Poly {
    let mut derivatives: SmallVec<[usize; 4]> = SmallVec::new();
    for (position, (leg, selection)) in legs.iter().zip(selections).enumerate() {
        let is_second_spinor =
            leg.spin.is_fermion() && legs[..position].iter().any(|other| other.spin == leg.spin);
        if selection.component != u8::from(is_second_spinor) {
            return Poly::ZERO;
        }
        if selection.derivatives != [0; 4] {
            derivatives.push(position);
        }
    }
    let first_scalar = legs.iter().position(|leg| leg.spin == Spin::Scalar);
    match derivatives[..] {
        [] => Poly::one(),
        [position] if legs[position].spin == Spin::Scalar => {
            Poly::ratio(if Some(position) == first_scalar { 1 } else { -1 }, 2)
        }
        _ => Poly::ZERO,
    }
}
