//! The tree diagrams of three or four incoming particles.

use itertools::{Itertools, iproduct};
use num_complex::Complex64;
use smallvec::SmallVec;

use super::colour::{coordinates, overlap};
use crate::algebra::{Factor, Index, Tensor, contract, is_odd};
use crate::amplitude::exact::graph::{Channel, INTERNAL};
use crate::error::Result;
use crate::model::{ColourTerm, FeynmanRules, MAX_LEGS, VertexParticles};

/// The square of a colour tensor that vanishes is below this, after rounding.
const ZERO_COLOUR: f64 = 1e-20;

/// All diagrams of one process and of its crossings.
pub struct Diagrams<'r> {
    pub incoming: VertexParticles,
    pub all: Vec<Diagram<'r>>,
}

pub struct Diagram<'r> {
    /// The vertex of leg 0.
    pub first: PlacedVertex<'r>,
    /// `None` for a contact diagram.
    pub exchange: Option<Exchange<'r>>,
    /// Its colour tensor in the basis of the process, with the sign of the order of its fermions.
    pub colour: Vec<Complex64>,
}

pub struct Exchange<'r> {
    pub channel: Channel,
    /// It comes into the first vertex.
    pub particle: usize,
    pub second: PlacedVertex<'r>,
}

/// One term of a vertex, in a diagram.
#[derive(Clone)]
pub struct PlacedVertex<'r> {
    pub term: &'r ColourTerm,
    /// The particle of each of its legs, and the position of that leg in the diagram.
    pub particles: VertexParticles,
    pub positions: SmallVec<[usize; MAX_LEGS]>,
    /// Whether its fermions are in an odd permutation of the order that was asked for.
    is_odd: bool,
}

impl PlacedVertex<'_> {
    fn colour(&self, rules: &FeynmanRules) -> Factor<Complex64> {
        let legs = self.positions.iter().zip(&self.particles);
        self.term.colour.at(&legs.map(|(&at, &particle)| index(rules, at, particle)).collect_vec())
    }
}

fn index(rules: &FeynmanRules, position: usize, particle: usize) -> Index {
    Index { id: position as u32, range: rules.particles[particle].colours }
}

/// Whether putting some particles in the given order flips the sign.
fn flips(rules: &FeynmanRules, particles: &[usize], order: &[usize]) -> bool {
    is_odd(order.iter().copied().filter(|&at| rules.particles[particles[at]].is_fermion()))
}

/// Each term of the vertex of some particles, with these at the given positions.
fn placed<'r>(rules: &'r FeynmanRules, particles: &[usize], at: &[usize]) -> Vec<PlacedVertex<'r>> {
    let order = (0..particles.len()).sorted_by_key(|&leg| particles[leg]).collect_vec();
    let sorted: VertexParticles = order.iter().map(|&leg| particles[leg]).collect();
    let place = |term| PlacedVertex {
        term,
        particles: sorted.clone(),
        positions: order.iter().map(|&leg| at[leg]).collect(),
        is_odd: flips(rules, particles, &order),
    };
    rules.vertices.get(&sorted).into_iter().flatten().map(place).collect()
}

impl<'r> Diagrams<'r> {
    /// An outgoing particle is given as its incoming antiparticle.
    pub fn new(rules: &'r FeynmanRules, incoming: &[usize]) -> Result<Self> {
        let positions = (0..incoming.len()).collect_vec();
        let contacts = placed(rules, incoming, &positions).into_iter();
        let mut all = contacts
            .map(|first| Diagram { first, exchange: None, colour: Vec::new() })
            .collect_vec();
        let channels = if incoming.len() == MAX_LEGS { &Channel::ALL[..] } else { &[] };
        for (&channel, particle) in iproduct!(channels, 0..rules.particles.len()) {
            let [i, j, k, l] = channel.legs();
            let near = placed(rules, &[incoming[i], incoming[j], particle], &[i, j, INTERNAL]);
            let far = [rules.antiparticle(particle), incoming[k], incoming[l]];
            for (first, second) in iproduct!(near, placed(rules, &far, &[INTERNAL, k, l])) {
                let exchange = Some(Exchange { channel, particle, second });
                all.push(Diagram { first, exchange, colour: Vec::new() });
            }
        }
        let mut diagrams = Self { incoming: incoming.into(), all };
        diagrams.add_colours(rules)?;
        Ok(diagrams)
    }

    /// Drops the diagrams whose colour tensor vanishes.
    ///
    /// By Schur's lemma, each colour of one leg gives the same square. So only the first colour of the
    /// largest leg is taken, with the weight of all.
    fn add_colours(&mut self, rules: &FeynmanRules) -> Result<()> {
        let legs = self.incoming.iter().enumerate();
        let legs = legs.map(|(at, &particle)| index(rules, at, particle)).collect_vec();
        let largest = *legs.iter().max_by_key(|leg| leg.range).expect("there are legs");
        let mut kept = Vec::new();
        let mut tensors = Vec::new();
        for diagram in std::mem::take(&mut self.all) {
            let mut factors = vec![diagram.first.colour(rules)];
            let mut is_negative = diagram.first.is_odd;
            if let Some(Exchange { channel, second, .. }) = &diagram.exchange {
                factors.push(second.colour(rules));
                is_negative ^= second.is_odd ^ flips(rules, &self.incoming, &channel.legs());
            }
            let weight = f64::from(largest.range).sqrt() * if is_negative { -1.0 } else { 1.0 };
            factors.push(Tensor::new([([0], Complex64::from(weight))]).at(&[largest]));
            let tensor = contract(&factors, &legs)?;
            if overlap(&tensor, &tensor).re > ZERO_COLOUR {
                kept.push(diagram);
                tensors.push(tensor);
            }
        }
        let coloured = kept.into_iter().zip(coordinates(&tensors));
        self.all = coloured.map(|(diagram, colour)| Diagram { colour, ..diagram }).collect();
        Ok(())
    }
}
