//! The Lorentz part of one diagram, evaluated exactly on each combination of states.
//!
//! Legs 0 and 1 collide along z with unit energy, and legs 2 and 3 leave in the x–z plane at an
//! angle θ that stays a symbol. So s = 4 and t = −4 sin²(θ/2), and homogeneity restores s.
//! Polarisations are real and transverse in this frame, which leaves no need for ghosts.

use itertools::iproduct;

use super::angular::Angular;
use super::graph::{AttachedVertex, Graph, INTERNAL, InternalLine, States};
use crate::algebra::{Gaussian, METRIC, sigma};
use crate::amplitude::rules::vertex::LorentzTensor;
use crate::model::Spin;

/// The components t, x, y and z, with the index up.
type FourVector = [Angular; 4];

/// The components of a field in one state: 1, 2, 4 or 16 of them.
type Wavefunction = Vec<Angular>;

/// The most states that a leg has: the three pure gauges of a graviton.
const MAX_STATES: usize = 3;

/// A direction in the plane of the scattering.
struct Direction {
    x: Angular,
    z: Angular,
}

/// The direction in which a leg moves, times `sign`.
fn direction(leg: usize, sign: i64) -> Direction {
    let sign = if leg.is_multiple_of(2) { sign } else { -sign };
    match leg {
        0 | 1 => Direction { x: Angular::default(), z: Angular::constant(sign) },
        _ => Direction { x: Angular::sine(sign), z: Angular::cosine(sign) },
    }
}

/// The momentum that flows into the diagram through a leg.
fn momentum(leg: usize) -> FourVector {
    let sign = if leg < 2 { 1 } else { -1 };
    let Direction { x, z } = direction(leg, sign);
    [Angular::constant(sign), x, Angular::default(), z]
}

/// The external momenta, and the one that flows into the vertex of `pair` along the internal line.
fn momenta(pair: [usize; 2]) -> [FourVector; 5] {
    let mut internal = FourVector::default();
    for leg in pair {
        for (sum, component) in internal.iter_mut().zip(&momentum(leg)) {
            sum.add_scaled(-Gaussian::ONE, component);
        }
    }
    [momentum(0), momentum(1), momentum(2), momentum(3), internal]
}

/// The two transverse polarisations: in the plane of the scattering, and normal to it.
fn polarisations(leg: usize) -> [FourVector; 2] {
    let zero = Angular::default;
    let in_plane = [zero(), direction(leg, 1).z, zero(), direction(leg, -1).x];
    let normal = [zero(), zero(), Angular::constant(1), zero()];
    [in_plane, normal]
}

/// The spinor x with x x† = p·σ/2. It is real, so it serves for the conjugate field too.
fn spinor(leg: usize) -> Wavefunction {
    match leg {
        0 => vec![Angular::default(), Angular::constant(1)],
        1 => vec![Angular::constant(-1), Angular::default()],
        2 => vec![Angular::half_sine(-1), Angular::half_cosine(1)],
        _ => vec![Angular::half_cosine(-1), Angular::half_sine(-1)],
    }
}

/// a^μ b^ν + `sign` c^μ d^ν, as the component 4μ + ν.
fn tensor([a, b]: [&FourVector; 2], sign: i64, [c, d]: [&FourVector; 2]) -> Wavefunction {
    let component = |(mu, nu): (usize, usize)| {
        let mut sum = a[mu].times(&b[nu]);
        sum.add_scaled(sign.into(), &c[mu].times(&d[nu]));
        sum
    };
    iproduct!(0..4, 0..4).map(component).collect()
}

/// The wave function of each state of a leg.
///
/// A graviton has the + and × polarisations, times √2. A pure gauge is k^μ for a vector, and
/// k^μ ξ^ν + ξ^μ k^ν with k·ξ = 0 for a graviton.
fn wave_functions(leg: usize, spin: Spin, states: States) -> Vec<Wavefunction> {
    let pure_gauge = states == States::PureGauge(leg);
    let k = &momentum(leg);
    let [e1, e2] = &polarisations(leg);
    match spin {
        Spin::Scalar => vec![vec![Angular::constant(1)]],
        Spin::Undotted | Spin::Dotted => vec![spinor(leg)],
        Spin::Vector if pure_gauge => vec![k.to_vec()],
        Spin::Vector => vec![e1.to_vec(), e2.to_vec()],
        Spin::Tensor if pure_gauge => [e1, e2, k].map(|xi| tensor([k, xi], 1, [xi, k])).to_vec(),
        Spin::Tensor => vec![tensor([e1, e1], -1, [e2, e2]), tensor([e1, e2], 1, [e2, e1])],
    }
}

/// A vertex on plane waves, for each component of its internal leg. ∂ becomes −i p.
fn vertex(
    tensors: &[LorentzTensor],
    attached: &AttachedVertex,
    waves: [&Wavefunction; 4],
    momenta: &[FourVector; 5],
) -> FourVector {
    let tensor = &tensors[attached.lorentz];
    let phase = (-Gaussian::I).powi(tensor.derivatives);
    let mut result = FourVector::default();
    for (selections, value) in &tensor.entries {
        let legs = || selections.iter().zip(attached.positions.iter().copied());
        let vanishes = legs().any(|(selection, leg)| {
            leg != INTERNAL && waves[leg][usize::from(selection.component)].is_zero()
        });
        if vanishes {
            continue;
        }
        let mut product = Angular::constant(1);
        let mut internal_component = 0;
        for (selection, leg) in legs() {
            let component = usize::from(selection.component);
            match leg {
                INTERNAL => internal_component = component,
                _ => product = product.times(&waves[leg][component]),
            }
            for (factor, power) in momenta[leg].iter().zip(selection.derivatives) {
                for _ in 0..power {
                    product = product.times(factor);
                }
            }
        }
        result[internal_component].add_scaled(value * phase, &product);
    }
    result
}

/// A cubic vertex in which the internal leg is at rest, with the mass 2. For each combination of the
/// states of legs 0 and 1, this gives the amplitude of each component of that leg.
pub fn decay_amplitudes(
    tensors: &[LorentzTensor],
    attached: &AttachedVertex,
    spins: [Spin; 2],
) -> Vec<FourVector> {
    let [first, second] = [0, 1].map(|leg| wave_functions(leg, spins[leg], States::Physical));
    let momenta = momenta([0, 1]);
    iproduct!(&first, &second)
        .map(|(a, b)| vertex(tensors, attached, [a, b, a, b], &momenta))
        .collect()
}

/// Joins two vertices. With the textbook propagator i N/P², where N = 1, P·σ or −η (Feynman
/// gauge), i M = (i V)(i N/P²)(i V′). This returns P² M = −V N V′.
fn propagate(
    spin: Spin,
    momentum: &FourVector,
    first: &FourVector,
    second: &FourVector,
) -> Angular {
    let mut sum = Angular::default();
    match spin {
        Spin::Scalar => sum.add_scaled(-Gaussian::ONE, &first[0].times(&second[0])),
        Spin::Vector => {
            for mu in 0..4 {
                sum.add_scaled(METRIC[mu].into(), &first[mu].times(&second[mu]));
            }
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

/// One vertex of an exchange. It depends on the states of two legs only, so its values are cached.
struct ExchangeVertex<'g> {
    attached: &'g AttachedVertex,
    legs: [usize; 2],
    momenta: [FourVector; 5],
    values: [[Option<FourVector>; MAX_STATES]; MAX_STATES],
}

impl<'g> ExchangeVertex<'g> {
    fn new(attached: &'g AttachedVertex, legs: [usize; 2]) -> Self {
        Self { attached, legs, momenta: momenta(legs), values: Default::default() }
    }

    fn value(&mut self, tensors: &[LorentzTensor], choice: &HelicityChoice<'_>) -> &FourVector {
        let [i, j] = self.legs.map(|leg| choice.states[leg]);
        self.values[i][j]
            .get_or_insert_with(|| vertex(tensors, self.attached, choice.waves, &self.momenta))
    }
}

/// One state for each leg.
struct HelicityChoice<'w> {
    states: [usize; 4],
    waves: [&'w Wavefunction; 4],
}

/// The amplitude times its propagator's denominator, for each combination of states. The state
/// of leg 0 varies slowest.
pub fn numerators(tensors: &[LorentzTensor], graph: &Graph, states: States) -> Vec<Angular> {
    let waves = [0, 1, 2, 3].map(|leg| wave_functions(leg, graph.spins[leg], states));
    let [a, b, c, d] = waves.each_ref().map(Vec::len);
    let choices = iproduct!(0..a, 0..b, 0..c, 0..d).map(|states| {
        let states: [usize; 4] = states.into();
        HelicityChoice { states, waves: [0, 1, 2, 3].map(|leg| &waves[leg][states[leg]]) }
    });
    let Some(InternalLine { channel, spin, second }) = &graph.line else {
        let momenta = momenta([0, 1]);
        let contact = choices.map(|choice| vertex(tensors, &graph.first, choice.waves, &momenta));
        return contact.map(|value| value[0].reduced()).collect();
    };
    let [i, j, k, l] = channel.legs();
    let mut near = ExchangeVertex::new(&graph.first, [i, j]);
    let mut far = ExchangeVertex::new(second, [k, l]);
    let flow = near.momenta[INTERNAL].clone();
    let exchange = |choice: HelicityChoice<'_>| {
        propagate(*spin, &flow, near.value(tensors, &choice), far.value(tensors, &choice)).reduced()
    };
    choices.map(exchange).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dot(left: &FourVector, right: &FourVector) -> Angular {
        propagate(Spin::Vector, &FourVector::default(), left, right)
    }

    #[test]
    fn momenta_are_null_and_polarisations_transverse_and_normalised() {
        for leg in 0..4 {
            let k = momentum(leg);
            assert!(dot(&k, &k).reduced().is_zero());
            for polarisation in polarisations(leg) {
                assert!(dot(&k, &polarisation).reduced().is_zero());
                let mut norm = dot(&polarisation, &polarisation);
                norm.add_scaled(Gaussian::ONE, &Angular::constant(1));
                assert!(norm.reduced().is_zero());
            }
        }
    }
}
