//! The tree diagrams of four legs, and their square.

use super::Rules;
use super::kinematics::{Attached, Channel, Graph, INTERNAL, States};
use super::vertex::{Leg, Placement, Structure, flips};
use crate::algebra::{Factor, Index, Poly, Squared, Tensor, contract};
use crate::error::Result;
use crate::model::Spin;

/// A diagram with one structure chosen at each vertex.
pub struct Diagram {
    /// The channel, and the field of the internal line at the vertex of leg 0.
    pub exchange: Option<(Channel, Leg)>,
    /// The Lorentz part, by its number in the kinematics.
    pub graph: usize,
    /// The couplings, for each gauge component of the four legs.
    pub internal: Tensor<Poly>,
}

/// The gauge component of the leg at a position. Every leg is bound, so no range is needed.
fn component(position: usize) -> Index {
    Index { id: position as u32, range: 1 }
}

/// Attaches a structure to the positions `at` of a diagram.
fn attach(
    placement: &Placement<'_>,
    structure: &Structure,
    at: &[usize],
) -> (Attached, Factor<Poly>) {
    let positions: smallvec::SmallVec<_> = placement.positions.iter().map(|&i| at[i]).collect();
    let factor =
        structure.internal.at(&positions.iter().copied().map(component).collect::<Vec<_>>());
    (Attached { lorentz: structure.lorentz, positions }, factor)
}

impl Rules<'_> {
    /// The diagrams whose power of the feeble coupling is `order`, or all of them. Every leg is
    /// taken as incoming, so legs 2 and 3 are the conjugates of the outgoing particles.
    pub(super) fn diagrams(
        &mut self,
        legs: [Leg; 4],
        order: Option<u8>,
        channels: &[Channel],
    ) -> Result<Vec<Diagram>> {
        let spins = legs.map(|leg| leg.spin);
        let wanted = |total: u8| order.is_none_or(|order| order == total);
        let mut diagrams = Vec::new();
        let mut add = |graph: Graph, factors: &[Factor<Poly>], odd: bool, exchange| {
            let mut internal = contract(factors, &[0, 1, 2, 3].map(component))?;
            if odd {
                internal = internal.map(|value| -value.clone());
            }
            if !internal.entries().is_empty() {
                diagrams.push(Diagram { exchange, graph: self.kinematics.number(graph), internal });
            }
            Result::Ok(())
        };
        if let Some(contact) = self.vertices.find(&legs) {
            for structure in contact.structures.iter().filter(|structure| wanted(structure.order)) {
                let (first, factor) = attach(&contact, structure, &[0, 1, 2, 3]);
                add(Graph { spins, first, exchange: None }, &[factor], contact.odd, None)?;
            }
        }
        for &channel in channels {
            let [i, j, k, l] = channel.legs();
            let thirds = self.third_legs.get(&[legs[i].min(legs[j]), legs[i].max(legs[j])]);
            for &mediator in thirds.into_iter().flatten().filter(|leg| leg.spin != Spin::Tensor) {
                let Some(right) =
                    self.vertices.find(&[mediator.conjugate(self.model), legs[k], legs[l]])
                else {
                    continue;
                };
                let left = self
                    .vertices
                    .find(&[legs[i], legs[j], mediator])
                    .expect("the third leg came from it");
                let odd = left.odd ^ right.odd ^ flips(&legs, &channel.legs());
                let pairs = left
                    .structures
                    .iter()
                    .flat_map(|a| right.structures.iter().map(move |b| (a, b)));
                for (a, b) in pairs.filter(|(a, b)| wanted(a.order + b.order)) {
                    let (first, first_factor) = attach(&left, a, &[i, j, INTERNAL]);
                    let (second, second_factor) = attach(&right, b, &[INTERNAL, k, l]);
                    let graph =
                        Graph { spins, first, exchange: Some((channel, mediator.spin, second)) };
                    add(graph, &[first_factor, second_factor], odd, Some((channel, mediator)))?;
                }
            }
        }
        Ok(diagrams)
    }

    /// |Σ diagrams|² summed over gauge components and over the given states, where
    /// `pairs` comes from [`Pair::all`].
    pub(super) fn square<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = &'p Pair<'p>>,
        states: States,
    ) -> Squared {
        let mut sum = Squared::default();
        for Pair { diagrams, weight } in pairs {
            let graphs = diagrams.map(|diagram| diagram.graph);
            sum.add_scaled(weight, self.kinematics.overlap(&self.vertices.lorentz, graphs, states));
        }
        sum.real_part()
    }
}

/// Two diagrams and the overlap of their couplings. One pair stands for both orders, which are
/// complex conjugates, so only the real part of a sum over pairs counts.
pub struct Pair<'d> {
    pub diagrams: [&'d Diagram; 2],
    weight: Poly,
}

impl<'d> Pair<'d> {
    pub fn all(diagrams: &'d [Diagram]) -> Vec<Self> {
        let mut pairs = Vec::new();
        for (j, second) in diagrams.iter().enumerate() {
            let conjugate = second.internal.map(Poly::conjugate);
            for (i, first) in diagrams[..=j].iter().enumerate() {
                let mut weight = Poly::ZERO;
                for (place, value) in first.internal.entries() {
                    if let Ok(at) = conjugate.entries().binary_search_by(|entry| entry.0.cmp(place))
                    {
                        weight.add_product(value, &conjugate.entries()[at].1);
                    }
                }
                if !weight.is_zero() {
                    let weight = if i == j { weight } else { weight.scaled(&2.into()) };
                    pairs.push(Self { diagrams: [first, second], weight });
                }
            }
        }
        pairs
    }
}
