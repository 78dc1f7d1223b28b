//! The Lorentz part of diagrams, evaluated exactly on helicity states.
//!
//! Legs 0 and 1 collide along z with unit energy, and legs 2 and 3 leave in the x–z plane at an
//! angle θ that stays a symbol. So s = 4 and t = −4 sin²(θ/2), and homogeneity restores s.
//! Polarisations are real and transverse in this frame, which leaves no need for ghosts.

use std::collections::HashMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::angular::{Angular, Wide};
use super::vertex::LorentzTensor;
use crate::algebra::{Gaussian, METRIC, Poly, Powers, Rational, Squared, sigma};
use crate::model::Spin;

/// The position that stands for the internal line.
pub const INTERNAL: usize = 4;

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
    /// The channel, the spin of the field at the first vertex, and the second vertex.
    pub exchange: Option<(Channel, Spin, Attached)>,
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
    overlaps: HashMap<(usize, usize, States), Squared>,
}

impl Kinematics {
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
        let evaluate = || numerators(tensors, &self.graphs[graph], states).into();
        self.numerators.entry((graph, states)).or_insert_with(evaluate).clone()
    }

    /// Σ over states of one graph's amplitude times the conjugate of another's.
    pub fn overlap(
        &mut self,
        tensors: &[LorentzTensor],
        graphs: [usize; 2],
        states: States,
    ) -> &Squared {
        let key = (graphs[0], graphs[1], states);
        if !self.overlaps.contains_key(&key) {
            let [left, right] = graphs.map(|graph| self.numerators(tensors, graph, states));
            let mut sum = Angular::default();
            left.iter()
                .zip(right.iter())
                .for_each(|(a, b)| sum.add_scaled(Gaussian::ONE, &a.times(&b.conjugate())));
            let graphs = graphs.map(|graph| &self.graphs[graph]);
            let degree =
                graphs.iter().map(|graph| graph.numerator_dimension(tensors)).sum::<i32>() / 2;
            let poles = |channel| {
                graphs.iter().filter(|graph| graph.channel() == Some(channel)).count() as i32
            };
            let [s, t, u] = Channel::ALL.map(poles);
            let scale =
                graphs[0].squared_norm() / Rational::from(4).pow(degree.unsigned_abs().into());
            let mut overlap = Squared::default();
            for (power, value) in sum.in_t_over_s() {
                overlap.add(
                    Powers::new(degree - power - s, power - t, -u),
                    &exact(value).scaled(&scale),
                );
            }
            self.overlaps.insert(key, overlap);
        }
        &self.overlaps[&key]
    }

    /// The amplitude at θ = 0 with no state changed: averaged over leg 0, summed over leg 1.
    pub fn forward(&mut self, tensors: &[LorentzTensor], graph: usize) -> Poly {
        let numerators = self.numerators(tensors, graph, States::Physical);
        let graph = &self.graphs[graph];
        let pairs = graph.spins[0].states() * graph.spins[1].states();
        let sum: Wide = (0..pairs).map(|pair| numerators[pair * pairs + pair].forward()).sum();
        let denominator = match graph.channel() {
            None => 1,
            Some(Channel::S) => 4,
            Some(Channel::U) => -4,
            Some(Channel::T) => unreachable!("a tadpole is left out of forward scattering"),
        };
        let norm = 1 << graph.spins[..2].iter().filter(|spin| spin.is_fermion()).count();
        exact(sum).scaled(&Rational::new(norm, denominator * graph.spins[0].states() as i64))
    }
}

fn exact(value: Wide) -> Poly {
    &Poly::from(Rational::from(value.re)) + &Poly::i().scaled(&value.im.into())
}

impl Graph {
    fn channel(&self) -> Option<Channel> {
        self.exchange.as_ref().map(|exchange| exchange.0)
    }

    fn numerator_dimension(&self, tensors: &[LorentzTensor]) -> i32 {
        let spinors = self.spins.iter().filter(|spin| spin.is_fermion()).count() as i32 / 2;
        let rest = self.exchange.as_ref().map_or(0, |(_, spin, second)| {
            tensors[second.lorentz].derivatives + i32::from(spin.is_fermion())
        });
        spinors + tensors[self.first.lorentz].derivatives + rest
    }

    /// The wave functions below leave out √2 for a spinor and 1/√2 for a graviton.
    fn squared_norm(&self) -> Rational {
        let count = |test: fn(&&Spin) -> bool| 1i64 << self.spins.iter().filter(test).count();
        Rational::new(count(|spin| spin.is_fermion()), count(|spin| **spin == Spin::Tensor))
    }
}

type Vector = [Angular; 4];

/// The x and z components of a leg's direction, each times `sign`.
fn direction(leg: usize, sign: i64) -> [Angular; 2] {
    let sign = if leg.is_multiple_of(2) { sign } else { -sign };
    match leg {
        0 | 1 => [Angular::default(), Angular::constant(sign)],
        _ => [Angular::monomial(2 * sign, [1, 1, 0]), Angular::monomial(sign, [0, 0, 1])],
    }
}

/// The momentum that flows into the diagram through a leg.
fn momentum(leg: usize) -> Vector {
    let sign = if leg < 2 { 1 } else { -1 };
    let [x, z] = direction(leg, sign);
    [Angular::constant(sign), x, Angular::default(), z]
}

/// The wave function of each state of a leg, component by component.
fn wave_functions(leg: usize, spin: Spin, pure_gauge: bool) -> Vec<Vec<Angular>> {
    let zero = Angular::default;
    let ([_, z], [minus_x, _]) = (direction(leg, 1), direction(leg, -1));
    let (in_plane, normal) =
        ([zero(), z, zero(), minus_x], [zero(), zero(), Angular::constant(1), zero()]);
    let tensor = |terms: [(i64, &Vector, &Vector); 2]| {
        let component = |i: usize| {
            let mut sum = zero();
            terms
                .iter()
                .for_each(|&(sign, a, b)| sum.add_scaled(sign.into(), &a[i / 4].times(&b[i % 4])));
            sum
        };
        (0..16).map(component).collect()
    };
    let (k, [e1, e2]) = (&momentum(leg), [&in_plane, &normal]);
    match spin {
        Spin::Scalar => vec![vec![Angular::constant(1)]],
        // x x† = p·σ/2. The spinors are real, so they serve for the conjugate field too.
        Spin::Undotted | Spin::Dotted => {
            let (cosine, sine) = (
                |sign| Angular::monomial(sign, [1, 0, 0]),
                |sign| Angular::monomial(sign, [0, 1, 0]),
            );
            vec![match leg {
                0 => vec![zero(), Angular::constant(1)],
                1 => vec![Angular::constant(-1), zero()],
                2 => vec![sine(-1), cosine(1)],
                _ => vec![cosine(-1), sine(-1)],
            }]
        }
        Spin::Vector if pure_gauge => vec![k.to_vec()],
        Spin::Vector => vec![e1.to_vec(), e2.to_vec()],
        Spin::Tensor if pure_gauge => [e1, e2, k].map(|e| tensor([(1, k, e), (1, e, k)])).to_vec(),
        Spin::Tensor => {
            vec![tensor([(1, e1, e1), (-1, e2, e2)]), tensor([(1, e1, e2), (1, e2, e1)])]
        }
    }
}

/// A vertex on plane waves, for each component of its internal leg. ∂ becomes −i p.
fn vertex(
    tensors: &[LorentzTensor],
    attached: &Attached,
    waves: [&[Angular]; 4],
    momenta: &[Vector; 5],
) -> Vector {
    let tensor = &tensors[attached.lorentz];
    let phase = (-Gaussian::I).powi(tensor.derivatives);
    let mut result = Vector::default();
    for (selections, value) in &tensor.entries {
        let legs = || selections.iter().zip(attached.positions.iter().copied());
        if legs().any(|(s, leg)| leg != INTERNAL && waves[leg][usize::from(s.component)].is_zero())
        {
            continue;
        }
        let (mut product, mut component) = (Angular::constant(1), 0);
        for (selection, leg) in legs() {
            match leg {
                INTERNAL => component = usize::from(selection.component),
                _ => product = product.times(&waves[leg][usize::from(selection.component)]),
            }
            for (factor, power) in momenta[leg].iter().zip(selection.derivatives) {
                (0..power).for_each(|_| product = product.times(factor));
            }
        }
        result[component].add_scaled(value * phase, &product);
    }
    result
}

/// The external momenta, and the one that flows into the vertex of `pair` along the internal line.
fn momenta(pair: &[usize]) -> [Vector; 5] {
    let mut momenta: [Vector; 5] =
        std::array::from_fn(|leg| if leg < INTERNAL { momentum(leg) } else { Vector::default() });
    for &leg in pair {
        momenta[INTERNAL]
            .iter_mut()
            .zip(&momentum(leg))
            .for_each(|(sum, p)| sum.add_scaled(-Gaussian::ONE, p));
    }
    momenta
}

/// Joins two vertices: M = −V N V′/P² for the propagator i N/P², with N = 1, P·σ or −η.
fn propagate(spin: Spin, momentum: &Vector, first: &Vector, second: &Vector) -> Angular {
    let mut sum = Angular::default();
    match spin {
        Spin::Scalar => sum.add_scaled(-Gaussian::ONE, &first[0].times(&second[0])),
        Spin::Vector => {
            (0..4).for_each(|mu| sum.add_scaled(METRIC[mu].into(), &first[mu].times(&second[mu])))
        }
        Spin::Undotted | Spin::Dotted => {
            let (undotted, dotted) =
                if spin == Spin::Undotted { (first, second) } else { (second, first) };
            for (mu, component) in momentum.iter().enumerate() {
                for (row, column, value) in sigma(mu) {
                    let ends = undotted[usize::from(row)].times(&dotted[usize::from(column)]);
                    sum.add_scaled(-value * METRIC[mu], &ends.times(component));
                }
            }
        }
        Spin::Tensor => unreachable!("a graviton is never an internal line"),
    }
    sum
}

/// The state of leg 0 varies slowest.
fn numerators(tensors: &[LorentzTensor], graph: &Graph, states: States) -> Vec<Angular> {
    let waves = [0, 1, 2, 3]
        .map(|leg| wave_functions(leg, graph.spins[leg], states == States::PureGauge(leg)));
    let legs = graph.channel().unwrap_or(Channel::S).legs();
    let into = [momenta(&legs[..2]), momenta(&legs[2..])];
    // Each vertex of an exchange sees the states of two legs only.
    let mut ends: [[[Option<Vector>; 3]; 3]; 2] = Default::default();
    let mut amplitude = |chosen: [usize; 4]| {
        let waves = [0, 1, 2, 3].map(|leg| &waves[leg][chosen[leg]][..]);
        let Some((_, spin, second)) = &graph.exchange else {
            return vertex(tensors, &graph.first, waves, &into[0])[0].reduced();
        };
        let [i, j, k, l] = legs.map(|leg| chosen[leg]);
        let [near, far] = &mut ends;
        let first =
            near[i][j].get_or_insert_with(|| vertex(tensors, &graph.first, waves, &into[0]));
        let second = far[k][l].get_or_insert_with(|| vertex(tensors, second, waves, &into[1]));
        propagate(*spin, &into[0][INTERNAL], first, second).reduced()
    };
    let [a, b, c, d] = waves.each_ref().map(Vec::len);
    (0..a * b * c * d)
        .map(|n| amplitude([n / (b * c * d), n / (c * d) % b, n / d % c, n % d]))
        .collect()
}
