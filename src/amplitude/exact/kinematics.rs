//! The overlaps of the Lorentz parts of diagrams, as functions of s, t and u.
//!
//! The amplitudes come from [`super::helicity`], in a frame with s = 4.

use std::collections::HashMap;
use std::rc::Rc;

use itertools::iproduct;

use super::angular::{Angular, WideGaussian};
use super::graph::{AttachedVertex, Channel, Graph, States};
use super::helicity;
use crate::algebra::{Gaussian, Poly, Powers, Rational, Squared};
use crate::amplitude::rules::vertex::LorentzTensor;
use crate::model::Spin;

/// s in the frame of the amplitudes, where every leg has unit energy.
const S_IN_FRAME: i64 = 4;

/// A cache of each graph's amplitudes, and of the overlap of each pair.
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
        let sum: WideGaussian =
            (0..pairs).map(|pair| numerators[pair * pairs + pair].forward()).sum();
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

/// Σ over all states of the amplitude of one cubic vertex times the conjugate of another's, for the
/// decay of a particle of mass 1 into massless ones. `spins` are those of the two and of that particle.
pub fn decay_overlap(
    tensors: &[LorentzTensor],
    vertices: [&AttachedVertex; 2],
    [first, second, decaying]: [Spin; 3],
) -> Poly {
    let [left, right] =
        vertices.map(|one| helicity::decay_amplitudes(tensors, one, [first, second]));
    // At rest, a vector has only its three spatial components.
    let components = if decaying == Spin::Vector { 1..4 } else { 0..4 };
    let mut sum = Angular::default();
    for ((left, right), component) in iproduct!(left.iter().zip(&right), components) {
        sum.add_scaled(Gaussian::ONE, &left[component].times(&right[component].conjugate()));
    }
    // The amplitudes are those of the mass 2, and leave out a factor √2 for each fermion, which is the
    // root of that mass. So only the derivatives remain to be scaled.
    let derivatives: i32 = vertices.iter().map(|one| tensors[one.lorentz].derivatives).sum();
    exact(sum.forward()).scaled(&Rational::new(1, 1 << derivatives))
}

fn exact(value: WideGaussian) -> Poly {
    &Poly::from(Rational::from(value.re)) + &Poly::i().scaled(&value.im.into())
}
