//! The tree diagrams of four legs. Each is a tensor in gauge components times a Lorentz part.

use itertools::iproduct;
use smallvec::SmallVec;

use super::graph::{AttachedVertex, Channel, Graph, INTERNAL, InternalLine};
use super::scale::Scale;
use super::selection::Selection;
use crate::algebra::{Factor, Index, Poly, Tensor};
use crate::amplitude::Rules;
use crate::amplitude::rules::gauge_tensor::fixed;
use crate::amplitude::rules::leg::component_indices;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg, ReorderedVertex, Structure, flips};
use crate::error::Result;
use crate::model::Spin;

/// Added to the ids of the summed indices of a second vertex, which sets them apart from the first's.
const SECOND_VERTEX: u32 = 1 << 30;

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
    pub scale: Scale,
    /// The couplings without the scale, for each selected gauge component of the four legs.
    pub internal: Tensor<Poly>,
}

/// A diagram whose Lorentz part has no number yet, and whose couplings may still vanish.
struct DiagramDraft {
    propagator: Option<Propagator>,
    graph: Graph,
    scale: Poly,
    internal: Tensor<Poly>,
}

/// Attaches a structure to the positions `at` of a diagram.
fn attach(
    placement: &ReorderedVertex<'_>,
    structure: &Structure,
    at: &[usize],
    offset: u32,
) -> (AttachedVertex, Vec<Factor<Poly>>) {
    let positions: SmallVec<_> = placement.positions.iter().map(|&i| at[i]).collect();
    let factors = structure.internal.factors_at(&positions, offset);
    (AttachedVertex { lorentz: structure.lorentz, positions }, factors)
}

/// Fixes the component of the internal line at one vertex, and gives that end an index of its own.
fn cut(factors: &mut Vec<Factor<Poly>>, line: Index, end: u32, component: u16) {
    let own = Index { id: line.id + end, ..line };
    for index in factors.iter_mut().flat_map(|factor| &mut factor.indices) {
        if index.id == line.id {
            *index = own;
        }
    }
    factors.push(fixed(own, component));
}

fn signed(value: Poly, is_negative: bool) -> Poly {
    if is_negative { -value } else { value }
}

impl Rules<'_> {
    /// The contact diagrams, and the exchanges in `channels`. Every leg is taken as incoming, so
    /// legs 2 and 3 are the conjugates of the outgoing particles.
    pub fn diagrams(
        &mut self,
        selection: &Selection,
        order: FeebleOrder,
        channels: &[Channel],
    ) -> Result<Vec<Diagram>> {
        let legs = selection.legs;
        let mut drafts = Vec::new();
        self.add_contacts(&mut drafts, selection, order)?;
        for &channel in channels {
            let [i, j, ..] = channel.legs();
            let thirds = self.third_legs.get(&[legs[i].min(legs[j]), legs[i].max(legs[j])]);
            for &mediator in thirds.into_iter().flatten().filter(|leg| leg.spin != Spin::Tensor) {
                self.add_exchanges(
                    &mut drafts,
                    selection,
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
        selection: &Selection,
        channel: Channel,
        [near, far]: [GaugeState; 2],
    ) -> Result<Vec<Diagram>> {
        let mut drafts = Vec::new();
        let propagator = Propagator { channel, mediator: near.leg };
        let transition = Transition { near_component: near.component, far };
        self.add_exchanges(
            &mut drafts,
            selection,
            FeebleOrder::First,
            propagator,
            Some(transition),
        )?;
        Ok(self.finish(drafts))
    }

    fn finish(&mut self, drafts: Vec<DiagramDraft>) -> Vec<Diagram> {
        let mut diagrams = Vec::new();
        for DiagramDraft { propagator, graph, scale, internal } in drafts {
            if !internal.entries().is_empty() {
                diagrams.push(Diagram {
                    propagator,
                    graph: self.kinematics.number(graph),
                    scale: Scale::new(scale),
                    internal,
                });
            }
        }
        diagrams
    }

    fn add_contacts(
        &self,
        drafts: &mut Vec<DiagramDraft>,
        selection: &Selection,
        order: FeebleOrder,
    ) -> Result<()> {
        let legs = selection.legs;
        let Some(contact) = self.vertices.find(&legs) else { return Ok(()) };
        for structure in contact.structures.iter().filter(|structure| order.admits(structure.order))
        {
            let (first, factors) = attach(&contact, structure, &[0, 1, 2, 3], 0);
            drafts.push(DiagramDraft {
                propagator: None,
                graph: Graph { spins: legs.map(|leg| leg.spin), first, line: None },
                scale: signed(structure.internal.scale.clone(), contact.odd),
                internal: selection.evaluate(factors)?,
            });
        }
        Ok(())
    }

    fn add_exchanges(
        &self,
        drafts: &mut Vec<DiagramDraft>,
        selection: &Selection,
        order: FeebleOrder,
        propagator: Propagator,
        transition: Option<Transition>,
    ) -> Result<()> {
        let legs = selection.legs;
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
            let (first, mut near_factors) = attach(&near, near_structure, &[i, j, INTERNAL], 0);
            let (second, mut far_factors) =
                attach(&far, far_structure, &[INTERNAL, k, l], SECOND_VERTEX);
            let line = Some(InternalLine { channel, spin: mediator.spin, second });
            if let Some(Transition { near_component, far }) = transition {
                let index =
                    Index { id: INTERNAL as u32, ..component_indices(self.model, &[mediator])[0] };
                cut(&mut near_factors, index, 1, near_component);
                cut(&mut far_factors, index, 2, far.component);
            }
            drafts.push(DiagramDraft {
                propagator: Some(propagator),
                graph: Graph { spins: legs.map(|leg| leg.spin), first, line },
                scale: signed(&near_structure.internal.scale * &far_structure.internal.scale, odd),
                internal: selection.evaluate(near_factors.into_iter().chain(far_factors))?,
            });
        }
        Ok(())
    }
}
