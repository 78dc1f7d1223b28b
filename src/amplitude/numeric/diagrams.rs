//! The tree diagrams of three or four incoming particles.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::colour::{coordinates, overlap};
use crate::algebra::{Factor, Index, Tensor, contract, is_odd};
use crate::amplitude::exact::graph::{Channel, INTERNAL};
use crate::error::Result;
use crate::model::{ColourTerm, FeynmanRules, LorentzStructure, MAX_LEGS, VertexParticles};

/// The square of a colour tensor that vanishes is below this, after rounding.
const ZERO_COLOUR: f64 = 1e-20;

/// All diagrams of one process and of its crossings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Diagrams {
    pub incoming: VertexParticles,
    pub all: Vec<Diagram>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Diagram {
    /// The vertex of leg 0.
    pub first: PlacedVertex,
    /// `None` for a contact diagram.
    pub exchange: Option<Exchange>,
    /// Its colour tensor in the basis of the process, with the sign of the order of its fermions.
    pub colour: Vec<Complex64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exchange {
    pub channel: Channel,
    /// It comes into the first vertex.
    pub particle: usize,
    pub second: PlacedVertex,
}

/// One term of a vertex, in a diagram.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlacedVertex {
    /// A position in [`FeynmanRules::lorentz`].
    pub lorentz: usize,
    /// The particle of each of its legs, and the position of that leg in the diagram.
    pub particles: VertexParticles,
    pub positions: SmallVec<[usize; MAX_LEGS]>,
}

/// A vertex while the colours of its diagram are not yet summed.
#[derive(Clone)]
struct ColouredVertex {
    vertex: PlacedVertex,
    colour: Factor<Complex64>,
    /// Whether its fermions are in an odd permutation of the order that was asked for.
    is_odd: bool,
}

/// The same for a diagram.
struct DiagramDraft {
    diagram: Diagram,
    colours: Vec<Factor<Complex64>>,
    is_negative: bool,
}

impl Diagram {
    pub fn vertices(&self) -> impl Iterator<Item = &PlacedVertex> {
        std::iter::once(&self.first).chain(self.exchange.as_ref().map(|line| &line.second))
    }

    pub fn vertices_mut(&mut self) -> impl Iterator<Item = &mut PlacedVertex> {
        std::iter::once(&mut self.first).chain(self.exchange.as_mut().map(|line| &mut line.second))
    }
}

/// Takes those of some Lorentz terms that the diagrams have, and gives the diagrams their new positions.
pub fn take_terms<'d>(
    mut terms: Vec<Vec<LorentzStructure>>,
    all: impl Iterator<Item = &'d mut Diagrams>,
) -> Vec<Vec<LorentzStructure>> {
    let mut taken = Vec::new();
    let mut positions = BTreeMap::new();
    for vertex in all.flat_map(|diagrams| &mut diagrams.all).flat_map(Diagram::vertices_mut) {
        vertex.lorentz = *positions.entry(vertex.lorentz).or_insert_with_key(|&old| {
            taken.push(std::mem::take(&mut terms[old]));
            taken.len() - 1
        });
    }
    taken
}

fn index(rules: &FeynmanRules, position: usize, particle: usize) -> Index {
    Index { id: position as u32, range: rules.particles[particle].colours }
}

/// Whether putting some particles in the given order flips the sign.
fn flips(rules: &FeynmanRules, particles: &[usize], order: &[usize]) -> bool {
    is_odd(order.iter().copied().filter(|&at| rules.particles[particles[at]].is_fermion()))
}

/// Each term of the vertex of some particles, with these at the given positions.
fn placed(rules: &FeynmanRules, particles: &[usize], at: &[usize]) -> Vec<ColouredVertex> {
    let order = (0..particles.len()).sorted_by_key(|&leg| particles[leg]).collect_vec();
    let sorted: VertexParticles = order.iter().map(|&leg| particles[leg]).collect();
    let Some(terms) = rules.vertices.get(&sorted) else { return Vec::new() };
    let indices = order.iter().map(|&leg| index(rules, at[leg], particles[leg])).collect_vec();
    let place = |term: &ColourTerm| ColouredVertex {
        vertex: PlacedVertex {
            lorentz: term.lorentz,
            particles: sorted.clone(),
            positions: order.iter().map(|&leg| at[leg]).collect(),
        },
        colour: term.colour.at(&indices),
        is_odd: flips(rules, particles, &order),
    };
    terms.iter().map(place).collect()
}

impl Diagrams {
    /// An outgoing particle is given as its incoming antiparticle.
    pub fn new(rules: &FeynmanRules, incoming: &[usize]) -> Result<Self> {
        Self::find(rules, incoming, None)
    }

    /// The same with a projector on the colours of legs 0 and 1, which acts through its last two indices.
    pub fn projected(
        rules: &FeynmanRules,
        incoming: &[usize],
        projector: &Tensor<Complex64>,
    ) -> Result<Self> {
        Self::find(rules, incoming, Some(projector))
    }

    fn find(
        rules: &FeynmanRules,
        incoming: &[usize],
        projector: Option<&Tensor<Complex64>>,
    ) -> Result<Self> {
        check_supported(rules, incoming)?;
        let positions = (0..incoming.len()).collect_vec();
        let contact = |only: ColouredVertex| DiagramDraft {
            diagram: Diagram { first: only.vertex, exchange: None, colour: Vec::new() },
            colours: vec![only.colour],
            is_negative: only.is_odd,
        };
        let mut drafts = placed(rules, incoming, &positions).into_iter().map(contact).collect_vec();
        let channels = if incoming.len() == MAX_LEGS { &Channel::ALL[..] } else { &[] };
        for (&channel, particle) in iproduct!(channels, 0..rules.particles.len()) {
            let [i, j, k, l] = channel.legs();
            let near = placed(rules, &[incoming[i], incoming[j], particle], &[i, j, INTERNAL]);
            if near.is_empty() {
                continue;
            }
            let far = [rules.antiparticle(particle), incoming[k], incoming[l]];
            for (first, second) in iproduct!(near, placed(rules, &far, &[INTERNAL, k, l])) {
                let exchange = Some(Exchange { channel, particle, second: second.vertex });
                drafts.push(DiagramDraft {
                    diagram: Diagram { first: first.vertex, exchange, colour: Vec::new() },
                    colours: vec![first.colour, second.colour],
                    is_negative: first.is_odd
                        ^ second.is_odd
                        ^ flips(rules, incoming, &channel.legs()),
                });
            }
        }
        Ok(Self {
            incoming: incoming.into(),
            all: with_colours(rules, incoming, drafts, projector)?,
        })
    }
}

/// Refuses particles whose diagrams would have a vertex that the rules lack.
fn check_supported(rules: &FeynmanRules, incoming: &[usize]) -> Result<()> {
    if rules.unsupported.is_empty() {
        return Ok(());
    }
    let sorted = |legs: &[usize]| legs.iter().copied().sorted().collect::<VertexParticles>();
    let channels = if incoming.len() == MAX_LEGS { &Channel::ALL[..] } else { &[] };
    let exchanges = iproduct!(channels, 0..rules.particles.len()).map(|(channel, particle)| {
        let [i, j, k, l] = channel.legs().map(|leg| incoming[leg]);
        [sorted(&[i, j, particle]), sorted(&[rules.antiparticle(particle), k, l])]
    });
    let exchanges =
        exchanges.filter(|both| both.iter().all(|legs| rules.vertices.contains_key(legs)));
    let mut vertices = exchanges.flatten().chain([sorted(incoming)]);
    match vertices.find_map(|legs| Some((rules.unsupported.get(&legs)?, legs))) {
        Some((error, legs)) => {
            let names =
                legs.iter().map(|&one| &rules.particles[rules.antiparticle(one)].name).join(", ");
            Err(error.clone().within(&format!("the vertex of {names} is needed")))
        }
        None => Ok(()),
    }
}

/// Drops the diagrams whose colour tensor vanishes.
///
/// By Schur's lemma, each colour of one leg gives the same square. So only the first colour of the
/// largest leg is taken, with the weight of all.
fn with_colours(
    rules: &FeynmanRules,
    incoming: &[usize],
    drafts: Vec<DiagramDraft>,
    projector: Option<&Tensor<Complex64>>,
) -> Result<Vec<Diagram>> {
    let legs = incoming.iter().enumerate();
    let mut legs = legs.map(|(at, &particle)| index(rules, at, particle)).collect_vec();
    let projector = projector.map(|tensor| {
        let inner = [legs[0], legs[1]];
        for leg in &mut legs[..2] {
            leg.id += INTERNAL as u32 + 1;
        }
        tensor.at(&[legs[0], legs[1], inner[0], inner[1]])
    });
    let largest = *legs.iter().max_by_key(|leg| leg.range).expect("there are legs");
    let mut kept = Vec::new();
    let mut tensors = Vec::new();
    for DiagramDraft { diagram, mut colours, is_negative } in drafts {
        let weight = f64::from(largest.range).sqrt() * if is_negative { -1.0 } else { 1.0 };
        colours.push(Tensor::new([([0], Complex64::from(weight))]).at(&[largest]));
        colours.extend(projector.clone());
        let tensor = contract(&colours, &legs)?;
        if overlap(&tensor, &tensor).re > ZERO_COLOUR {
            kept.push(diagram);
            tensors.push(tensor);
        }
    }
    let coloured = kept.into_iter().zip(coordinates(&tensors));
    Ok(coloured.map(|(diagram, colour)| Diagram { colour, ..diagram }).collect())
}
