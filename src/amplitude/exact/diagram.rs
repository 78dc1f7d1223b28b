//! The tree diagrams of four legs, and their square.
//!
//! A diagram is a tensor C in gauge components times a Lorentz part L, so
//! Σ |M|² = Σᵢⱼ (Σ_components Cᵢ Cⱼ*) (Σ_states Lᵢ Lⱼ*).

use itertools::iproduct;
use smallvec::SmallVec;

use super::graph::{AttachedVertex, Channel, Graph, INTERNAL, InternalLine, States};
use crate::algebra::{Factor, Index, Poly, Squared, Tensor, contract};
use crate::amplitude::Rules;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg, ReorderedVertex, Structure, flips};
use crate::error::Result;
use crate::model::Spin;

/// The internal line of an exchange diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Propagator {
    pub channel: Channel,
    /// Its field at the vertex of leg 0.
    pub mediator: Leg,
}

/// An internal line that starts as one component of its mediator, and ends as another state.
#[derive(Clone, Copy)]
struct Transition {
    near_component: u16,
    far: GaugeState,
}

/// A diagram with one structure chosen at each vertex.
pub struct Diagram {
    /// `None` for a contact diagram.
    pub propagator: Option<Propagator>,
    /// The Lorentz part, by its number in the kinematics.
    pub graph: usize,
    /// The couplings, for each gauge component of the four legs.
    pub internal: Tensor<Poly>,
}

/// A diagram whose Lorentz part has no number yet, and whose couplings may still vanish.
struct DiagramDraft {
    propagator: Option<Propagator>,
    graph: Graph,
    internal: Tensor<Poly>,
}

/// The gauge component of the leg at a position. Every leg is bound, so no range is needed.
fn component(position: usize) -> Index {
    Index { id: position as u32, range: 1 }
}

/// Attaches a structure to the positions `at` of a diagram.
fn attach(
    placement: &ReorderedVertex<'_>,
    structure: &Structure,
    at: &[usize],
) -> (AttachedVertex, Factor<Poly>) {
    let positions: SmallVec<_> = placement.positions.iter().map(|&i| at[i]).collect();
    let indices: Vec<Index> = positions.iter().copied().map(component).collect();
    (AttachedVertex { lorentz: structure.lorentz, positions }, structure.internal.at(&indices))
}

/// The product of the vertices' couplings, summed over the internal line.
fn couplings(factors: &[Factor<Poly>]) -> Result<Tensor<Poly>> {
    contract(factors, &[0, 1, 2, 3].map(component))
}

/// A vertex's couplings at one component of the internal line.
fn sliced(factor: &Factor<Poly>, value: u16) -> Result<Factor<Poly>> {
    let line = component(INTERNAL);
    let selection = Tensor::new([([value], Poly::one())]).at(&[line]);
    let others: Vec<Index> =
        factor.indices.iter().copied().filter(|&index| index != line).collect();
    Ok(contract(&[factor.clone(), selection], &others)?.at(&others))
}

fn negated(tensor: &Tensor<Poly>) -> Tensor<Poly> {
    tensor.map(|value| -value.clone())
}

impl Rules<'_> {
    /// The contact diagrams, and the exchanges in `channels`. Every leg is taken as incoming, so
    /// legs 2 and 3 are the conjugates of the outgoing particles.
    pub fn diagrams(
        &mut self,
        legs: [Leg; 4],
        order: FeebleOrder,
        channels: &[Channel],
    ) -> Result<Vec<Diagram>> {
        let mut drafts = Vec::new();
        self.add_contacts(&mut drafts, legs, order)?;
        for &channel in channels {
            let [i, j, ..] = channel.legs();
            let thirds = self.third_legs.get(&[legs[i].min(legs[j]), legs[i].max(legs[j])]);
            for &mediator in thirds.into_iter().flatten().filter(|leg| leg.spin != Spin::Tensor) {
                self.add_exchanges(
                    &mut drafts,
                    legs,
                    order,
                    Propagator { channel, mediator },
                    None,
                )?;
            }
        }
        Ok(self.finish(drafts))
    }

    /// The exchanges of first order in one channel, with the first state at the vertex of leg 0
    /// and the conjugate of the second at the other.
    pub fn transition_diagrams(
        &mut self,
        legs: [Leg; 4],
        channel: Channel,
        [near, far]: [GaugeState; 2],
    ) -> Result<Vec<Diagram>> {
        let mut drafts = Vec::new();
        let propagator = Propagator { channel, mediator: near.leg };
        let transition = Transition { near_component: near.component, far };
        self.add_exchanges(&mut drafts, legs, FeebleOrder::First, propagator, Some(transition))?;
        Ok(self.finish(drafts))
    }

    fn finish(&mut self, drafts: Vec<DiagramDraft>) -> Vec<Diagram> {
        let mut diagrams = Vec::new();
        for DiagramDraft { propagator, graph, internal } in drafts {
            if !internal.entries().is_empty() {
                diagrams.push(Diagram {
                    propagator,
                    graph: self.kinematics.number(graph),
                    internal,
                });
            }
        }
        diagrams
    }

    fn add_contacts(
        &self,
        drafts: &mut Vec<DiagramDraft>,
        legs: [Leg; 4],
        order: FeebleOrder,
    ) -> Result<()> {
        let Some(contact) = self.vertices.find(&legs) else { return Ok(()) };
        for structure in contact.structures.iter().filter(|structure| order.admits(structure.order))
        {
            let (first, factor) = attach(&contact, structure, &[0, 1, 2, 3]);
            let internal = couplings(&[factor])?;
            drafts.push(DiagramDraft {
                propagator: None,
                graph: Graph { spins: legs.map(|leg| leg.spin), first, line: None },
                internal: if contact.odd { negated(&internal) } else { internal },
            });
        }
        Ok(())
    }

    fn add_exchanges(
        &self,
        drafts: &mut Vec<DiagramDraft>,
        legs: [Leg; 4],
        order: FeebleOrder,
        propagator: Propagator,
        transition: Option<Transition>,
    ) -> Result<()> {
        let Propagator { channel, mediator } = propagator;
        let [i, j, k, l] = channel.legs();
        let arriving = transition.map_or(mediator, |transition| transition.far.leg);
        let far_legs = [arriving.conjugate(self.model), legs[k], legs[l]];
        let Some(far) = self.vertices.find(&far_legs) else { return Ok(()) };
        let Some(near) = self.vertices.find(&[legs[i], legs[j], mediator]) else { return Ok(()) };
        // Fermions are reordered within each vertex, and to bring the legs to their vertices.
        let odd = near.odd ^ far.odd ^ flips(&legs, &channel.legs());
        for (near_structure, far_structure) in iproduct!(near.structures, far.structures) {
            if !order.admits(near_structure.order + far_structure.order) {
                continue;
            }
            let (first, first_factor) = attach(&near, near_structure, &[i, j, INTERNAL]);
            let (second, second_factor) = attach(&far, far_structure, &[INTERNAL, k, l]);
            let line = Some(InternalLine { channel, spin: mediator.spin, second });
            let internal = match transition {
                None => couplings(&[first_factor, second_factor])?,
                Some(Transition { near_component, far }) => couplings(&[
                    sliced(&first_factor, near_component)?,
                    sliced(&second_factor, far.component)?,
                ])?,
            };
            drafts.push(DiagramDraft {
                propagator: Some(propagator),
                graph: Graph { spins: legs.map(|leg| leg.spin), first, line },
                internal: if odd { negated(&internal) } else { internal },
            });
        }
        Ok(())
    }

    /// (Σ `left`) (Σ `right`)*, summed over gauge components and physical states.
    pub fn interference(&mut self, left: &[Diagram], right: &[Diagram]) -> Squared {
        let mut sum = Squared::default();
        for second in right.iter().filter(|_| !left.is_empty()) {
            let conjugate = second.internal.map(Poly::conjugate);
            for first in left {
                let weight = dot(&first.internal, &conjugate);
                if !weight.is_zero() {
                    let graphs = [first.graph, second.graph];
                    let overlap =
                        self.kinematics.overlap(&self.vertices.lorentz, graphs, States::Physical);
                    sum.add_scaled(&weight, overlap);
                }
            }
        }
        sum
    }

    /// |Σ diagrams|² summed over gauge components and over the given states, where
    /// `pairs` comes from [`DiagramPair::all`].
    pub fn square<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = &'p DiagramPair<'p>>,
        states: States,
    ) -> Squared {
        let mut sum = Squared::default();
        for DiagramPair { diagrams, weight } in pairs {
            let graphs = diagrams.map(|diagram| diagram.graph);
            sum.add_scaled(weight, self.kinematics.overlap(&self.vertices.lorentz, graphs, states));
        }
        sum.real_part()
    }
}

/// Two diagrams and the overlap of their couplings. One pair stands for both orders, which are
/// complex conjugates, so only the real part of a sum over pairs counts.
pub struct DiagramPair<'d> {
    pub diagrams: [&'d Diagram; 2],
    weight: Poly,
}

impl<'d> DiagramPair<'d> {
    pub fn all(diagrams: &'d [Diagram]) -> Vec<Self> {
        let mut pairs = Vec::new();
        for (j, second) in diagrams.iter().enumerate() {
            let conjugate = second.internal.map(Poly::conjugate);
            for (i, first) in diagrams[..=j].iter().enumerate() {
                let weight = dot(&first.internal, &conjugate);
                if !weight.is_zero() {
                    let weight = if i == j { weight } else { weight.scaled(&2.into()) };
                    pairs.push(Self { diagrams: [first, second], weight });
                }
            }
        }
        pairs
    }
}

/// The sum over all components of `left` times `right`.
pub fn dot(left: &Tensor<Poly>, right: &Tensor<Poly>) -> Poly {
    let mut sum = Poly::ZERO;
    for (place, value) in left.entries() {
        if let Ok(at) = right.entries().binary_search_by(|(other, _)| other.cmp(place)) {
            let (_, partner) = &right.entries()[at];
            sum.add_product(value, partner);
        }
    }
    sum
}
