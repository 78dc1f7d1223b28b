//! |M|² of one process, summed over all spins and colours.

use itertools::iproduct;
use num_complex::Complex64;

use super::contraction::{NumericVertex, VertexLeg, propagated};
use super::diagrams::Diagrams;
use super::momenta::{FourVector, Momenta};
use super::point::RulePoint;
use super::waves::{LegStates, Waves};
use crate::amplitude::exact::graph::{Channel, INTERNAL};
use crate::error::{Error, Result};
use crate::model::MAX_LEGS;
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::lanes::{Lanes, vectorized};

/// Two vectors with three states each, and the four components of an internal line.
const MAX_CURRENTS: usize = 36;
/// Rounding leaves less than this share of the squares of diagrams that cancel.
const ROUNDING: f64 = 1e-18;

/// The diagrams of a process at one choice of the parameters. No propagator has a width.
pub struct Amplitude {
    /// Of each incoming particle. A process of three has a massless scalar in the last place.
    pub masses: [f64; MAX_LEGS],
    states: [LegStates; MAX_LEGS],
    diagrams: Vec<NumericDiagram>,
}

struct NumericDiagram {
    first: NumericVertex,
    exchange: Option<(Pole, NumericVertex)>,
    colour: Vec<Complex64>,
}

/// The internal line of a diagram.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    pub channel: Channel,
    pub particle: usize,
    pub mass: f64,
    states: LegStates,
}

/// The external legs at some momenta.
struct ExternalLegs<'m> {
    momenta: &'m Momenta,
    vectors: [FourVector; MAX_LEGS],
    waves: [Waves; MAX_LEGS],
    /// An amplitude is stored at Σ state × stride, and there are `count` of them.
    strides: [usize; MAX_LEGS],
    count: usize,
    open: Waves,
    absent: Waves,
}

impl Amplitude {
    pub fn new(point: &RulePoint<'_>, diagrams: &Diagrams) -> Result<Self> {
        let states_of = |particle: usize| LegStates::of(&point.rules.particles[particle]);
        let mut amplitude = Self {
            masses: [0.0; MAX_LEGS],
            states: [LegStates::Scalar; MAX_LEGS],
            diagrams: Vec::new(),
        };
        for (leg, &particle) in diagrams.incoming.iter().enumerate() {
            amplitude.masses[leg] = point.mass(particle)?.value;
            amplitude.states[leg] = states_of(particle);
        }
        for diagram in &diagrams.all {
            let first = NumericVertex::new(point, &diagram.first)?;
            let mut exchange = None;
            if let Some(line) = &diagram.exchange {
                let particle = line.particle;
                let mass = point.mass(particle)?.value;
                let pole =
                    Pole { channel: line.channel, particle, mass, states: states_of(particle) };
                exchange = Some((pole, NumericVertex::new(point, &line.second)?));
            }
            if !first.is_zero() && exchange.as_ref().is_none_or(|(_, second)| !second.is_zero()) {
                amplitude.diagrams.push(NumericDiagram {
                    first,
                    exchange,
                    colour: diagram.colour.clone(),
                });
            }
        }
        Ok(amplitude)
    }

    pub fn is_zero(&self) -> bool {
        self.diagrams.is_empty()
    }

    pub fn poles(&self) -> impl Iterator<Item = Pole> {
        self.diagrams.iter().filter_map(|diagram| Some(diagram.exchange.as_ref()?.0))
    }

    /// Drops the diagrams with some poles, and tells whether there were any.
    pub fn remove_poles(&mut self, is_removed: impl Fn(&Pole) -> bool) -> bool {
        let count = self.diagrams.len();
        self.diagrams.retain(|one| one.exchange.as_ref().is_none_or(|(pole, _)| !is_removed(pole)));
        self.diagrams.len() < count
    }

    pub fn squared(&self, momenta: &Momenta) -> Lanes {
        square(&self.diagrams, &ExternalLegs::new(momenta, self.states))
    }

    /// The sum of |M|² of each diagram alone, over the eight angles.
    pub fn squares_of_diagrams(&self, momenta: &Momenta) -> f64 {
        self.squares_alone(&ExternalLegs::new(momenta, self.states))
    }

    fn squares_alone(&self, legs: &ExternalLegs<'_>) -> f64 {
        self.diagrams.chunks(1).map(|diagram| square(diagram, legs).sum()).sum()
    }

    fn pure_gauge<'m>(&self, leg: usize, momenta: &'m Momenta) -> ExternalLegs<'m> {
        let mut states = self.states;
        states[leg] = LegStates::PureGauge;
        ExternalLegs::new(momenta, states)
    }

    /// |M|², summed over the eight angles, if the polarisation of a vector is replaced by k^μ/E.
    pub fn with_momentum_for(&self, leg: usize, momenta: &Momenta) -> f64 {
        square(&self.diagrams, &self.pure_gauge(leg, momenta)).sum()
    }

    /// Whether that vanishes.
    pub fn is_conserved(&self, leg: usize, momenta: &Momenta) -> bool {
        let size =
            self.squares_alone(&self.pure_gauge(leg, momenta)) + self.squares_of_diagrams(momenta);
        self.with_momentum_for(leg, momenta) <= ROUNDING * size
    }

    /// The legs that are massless vectors.
    pub fn gauge_bosons(&self) -> impl Iterator<Item = usize> {
        (0..MAX_LEGS).filter(|&leg| self.states[leg] == LegStates::Transverse)
    }

    /// Refuses an amplitude that changes with the gauge of a massless vector. `names` are those of the legs.
    pub fn check_ward_identities(&self, momenta: &Momenta, names: &[&str]) -> Result<()> {
        for leg in self.gauge_bosons() {
            if !self.is_conserved(leg, momenta) {
                return Err(Error::input(format!(
                    "the amplitude of {} is not gauge invariant: it depends on the gauge of {}",
                    names.join(", "),
                    names[leg]
                ))
                .help("a massless vector couples through its field strength, or to a current that the masses conserve"));
            }
        }
        Ok(())
    }
}

fn square(diagrams: &[NumericDiagram], legs: &ExternalLegs<'_>) -> Lanes {
    let colours = diagrams.iter().map(|diagram| diagram.colour.len()).max().unwrap_or(0);
    let mut totals = vec![ComplexLanes::default(); colours * legs.count];
    let mut own = vec![ComplexLanes::default(); legs.count];
    vectorized(
        #[inline(always)]
        || {
            for diagram in diagrams {
                own.fill(ComplexLanes::default());
                match &diagram.exchange {
                    None => legs.contact(&diagram.first, &mut own),
                    Some((pole, second)) => legs.exchange(pole, [&diagram.first, second], &mut own),
                }
                for (totals, &colour) in totals.chunks_mut(legs.count).zip(&diagram.colour) {
                    for (total, &value) in totals.iter_mut().zip(&own) {
                        *total = *total + value * ComplexLanes::splat(colour);
                    }
                }
            }
            totals
                .iter()
                .fold(Lanes::ZERO, |sum, total| sum + total.re * total.re + total.im * total.im)
        },
    )
}

impl<'m> ExternalLegs<'m> {
    fn new(momenta: &'m Momenta, states: [LegStates; MAX_LEGS]) -> Self {
        let waves: [Waves; MAX_LEGS] =
            std::array::from_fn(|leg| Waves::new(states[leg], &momenta.legs[leg]));
        let before = |leg: usize| waves[..leg].iter().map(|one| one.states).product();
        Self {
            momenta,
            vectors: momenta.legs.map(|leg| leg.vector()),
            strides: std::array::from_fn(before),
            count: before(MAX_LEGS),
            waves,
            open: Waves::open(),
            absent: Waves::scalar(),
        }
    }

    /// The legs of a vertex. `internal` flows in along its internal line, whose components are stored
    /// side by side.
    #[inline(always)]
    fn of<'l>(
        &'l self,
        vertex: &NumericVertex,
        strides: [usize; MAX_LEGS],
        internal: &'l FourVector,
    ) -> [VertexLeg<'l>; MAX_LEGS] {
        std::array::from_fn(|leg| match vertex.positions.get(leg) {
            None => VertexLeg { waves: &self.absent, momentum: internal, stride: 0 },
            Some(&INTERNAL) => VertexLeg { waves: &self.open, momentum: internal, stride: 1 },
            Some(&at) => VertexLeg {
                waves: &self.waves[at],
                momentum: &self.vectors[at],
                stride: strides[at],
            },
        })
    }

    #[inline(always)]
    fn contact(&self, vertex: &NumericVertex, amplitudes: &mut [ComplexLanes]) {
        vertex.contract(self.of(vertex, self.strides, &self.vectors[0]), amplitudes);
    }

    /// i M = (i V) i N/(q² − m²) (i V′).
    #[inline(always)]
    fn exchange(
        &self,
        pole: &Pole,
        [first, second]: [&NumericVertex; 2],
        amplitudes: &mut [ComplexLanes],
    ) {
        let [i, j, k, l] = pole.channel.legs();
        let (flow, squared) = self.momenta.internal(pole.channel);
        let near = self.currents(first, [i, j], &flow);
        let far = self.currents(second, [k, l], &flow.map(|component| component * -1.0));
        let factor = Lanes::splat(-1.0) / (squared - pole.mass * pole.mass);
        let places = |x: usize, y: usize| {
            let states = iproduct!(0..self.waves[x].states, 0..self.waves[y].states);
            states.map(move |(a, b)| a * self.strides[x] + b * self.strides[y])
        };
        for (far_place, &far) in places(k, l).zip(far.as_chunks().0) {
            let far = propagated(pole.states, pole.mass, &flow, far);
            for (near_place, near) in places(i, j).zip(near.as_chunks::<4>().0) {
                let product =
                    near[0] * far[0] + near[1] * far[1] + near[2] * far[2] + near[3] * far[3];
                amplitudes[near_place + far_place] = product * factor;
            }
        }
    }

    /// A cubic vertex for each state of two legs, and each component of the internal line.
    #[inline(always)]
    fn currents(
        &self,
        vertex: &NumericVertex,
        [x, y]: [usize; 2],
        internal: &FourVector,
    ) -> [ComplexLanes; MAX_CURRENTS] {
        let mut strides = [0; MAX_LEGS];
        strides[x] = 4 * self.waves[y].states;
        strides[y] = 4;
        let mut currents = [ComplexLanes::default(); MAX_CURRENTS];
        vertex.contract(self.of(vertex, strides, internal), &mut currents);
        currents
    }
}
