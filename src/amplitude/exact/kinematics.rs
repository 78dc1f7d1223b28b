//! The overlaps of the Lorentz parts of diagrams, as functions of s, t and u.
//!
//! The amplitudes come from [`super::helicity`], in a frame with s = 4.

use std::collections::HashMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::angular::{Angular, Wide};
use super::helicity;
use crate::algebra::{Gaussian, Poly, Powers, Rational, Squared};
use crate::amplitude::rules::vertex::LorentzTensor;
use crate::model::Spin;

/// The position that stands for the internal line.
pub const INTERNAL: usize = 4;

/// s in the frame of the amplitudes, where every leg has unit energy.
const S_IN_FRAME: i64 = 4;

/// The invariant that the momentum of an internal line squares to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Channel {
    S,
    T,
    U,
}

impl Channel {
    pub const ALL: [Self; 3] = [Self::S, Self::T, Self::U];

    /// The legs that meet at the first vertex, then those at the second.
    pub fn legs(self) -> [usize; 4] {
        match self {
            Self::S => [0, 1, 2, 3],
            Self::T => [0, 2, 1, 3],
            Self::U => [0, 3, 1, 2],
        }
    }
}

/// A Lorentz tensor, with the position in the diagram of each of its legs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attached {
    pub lorentz: usize,
    pub positions: SmallVec<[usize; 4]>,
}

/// All that the Lorentz part of a diagram depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    pub spins: [Spin; 4],
    pub first: Attached,
    /// `None` for a contact diagram.
    pub line: Option<InternalLine>,
}

/// A propagator, and the vertex at its far end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InternalLine {
    pub channel: Channel,
    /// The spin of the field at the first vertex.
    pub spin: Spin,
    pub second: Attached,
}

/// The states to evaluate on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum States {
    Physical,
    /// With one leg's polarisation a pure gauge, for the Ward identity.
    PureGauge(usize),
}

/// Remembers each graph's amplitudes, and the overlap of each pair.
#[derive(Default)]
pub struct Kinematics {
    graphs: Vec<Graph>,
    numbers: HashMap<Graph, usize>,
    numerators: HashMap<(usize, States), Rc<[Angular]>>,
    overlaps: HashMap<([usize; 2], States), Squared>,
}

impl Kinematics {
    /// The number of a graph, which equal graphs share.
    pub fn number(&mut self, graph: Graph) -> usize {
        *self.numbers.entry(graph).or_insert_with_key(|graph| {
            self.graphs.push(graph.clone());
            self.graphs.len() - 1
        })
    }

    /// The amplitude times its propagator's denominator, for each combination of states.
    fn numerators(
        &mut self,
        tensors: &[LorentzTensor],
        graph: usize,
        states: States,
    ) -> Rc<[Angular]> {
        let evaluate = || helicity::numerators(tensors, &self.graphs[graph], states).into();
        self.numerators.entry((graph, states)).or_insert_with(evaluate).clone()
    }

    /// Σ over states of one graph's amplitude times the conjugate of another's.
    pub fn overlap(
        &mut self,
        tensors: &[LorentzTensor],
        graphs: [usize; 2],
        states: States,
    ) -> &Squared {
        let key = (graphs, states);
        if !self.overlaps.contains_key(&key) {
            let overlap = self.compute_overlap(tensors, graphs, states);
            self.overlaps.insert(key, overlap);
        }
        &self.overlaps[&key]
    }

    /// Σ N N′* = Σₙ cₙ (t/s)ⁿ at s = 4, for the numerators N and N′. The product has a degree D in
    /// the invariants, so at any s it is (s/4)ᴰ times that. The propagators then divide it.
    fn compute_overlap(
        &mut self,
        tensors: &[LorentzTensor],
        graphs: [usize; 2],
        states: States,
    ) -> Squared {
        let [left, right] = graphs.map(|graph| self.numerators(tensors, graph, states));
        let mut sum = Angular::default();
        for (left, right) in left.iter().zip(right.iter()) {
            sum.add_scaled(Gaussian::ONE, &left.times(&right.conjugate()));
        }
        let graphs = graphs.map(|graph| &self.graphs[graph]);
        let degree = graphs.iter().map(|graph| graph.numerator_dimension(tensors)).sum::<i32>() / 2;
        let poles =
            |channel| graphs.iter().filter(|graph| graph.channel() == Some(channel)).count() as i32;
        let in_frame = Rational::from(S_IN_FRAME).pow(degree.unsigned_abs().into());
        let scale = graphs[0].squared_norm() / in_frame;
        let mut overlap = Squared::default();
        for (power, value) in sum.in_t_over_s() {
            let powers = Powers {
                s: degree - power - poles(Channel::S),
                t: power - poles(Channel::T),
                u: -poles(Channel::U),
            };
            overlap.add(powers, &exact(value).scaled(&scale));
        }
        overlap
    }

    /// The amplitude at θ = 0 with no state changed: averaged over leg 0, summed over leg 1.
    pub fn forward(&mut self, tensors: &[LorentzTensor], graph: usize) -> Poly {
        let numerators = self.numerators(tensors, graph, States::Physical);
        let graph = &self.graphs[graph];
        let pairs = graph.spins[0].states() * graph.spins[1].states();
        let sum: Wide = (0..pairs).map(|pair| numerators[pair * pairs + pair].forward()).sum();
        let denominator = match graph.channel() {
            None => 1,
            Some(Channel::S) => S_IN_FRAME,
            Some(Channel::U) => -S_IN_FRAME,
            Some(Channel::T) => unreachable!("a tadpole is left out of forward scattering"),
        };
        // A fermion comes in and goes out, and each of its spinors leaves out √2.
        let norm = 1 << graph.spins[..2].iter().filter(|spin| spin.is_fermion()).count();
        exact(sum).scaled(&Rational::new(norm, denominator * graph.spins[0].states() as i64))
    }
}

fn exact(value: Wide) -> Poly {
    &Poly::from(Rational::from(value.re)) + &Poly::i().scaled(&value.im.into())
}

impl Graph {
    fn channel(&self) -> Option<Channel> {
        self.line.as_ref().map(|line| line.channel)
    }

    /// The power of energy: ½ for a spinor, and 1 for a derivative or an internal fermion's P·σ.
    fn numerator_dimension(&self, tensors: &[LorentzTensor]) -> i32 {
        let mut dimension = self.fermions() / 2 + tensors[self.first.lorentz].derivatives;
        if let Some(line) = &self.line {
            dimension +=
                tensors[line.second.lorentz].derivatives + i32::from(line.spin.is_fermion());
        }
        dimension
    }

    fn fermions(&self) -> i32 {
        self.spins.iter().filter(|spin| spin.is_fermion()).count() as i32
    }

    /// The wave functions leave out √2 for a spinor and 1/√2 for a graviton.
    fn squared_norm(&self) -> Rational {
        let gravitons = self.spins.iter().filter(|spin| **spin == Spin::Tensor).count();
        Rational::new(1 << self.fermions(), 1 << gravitons)
    }
}
