//! The |M|² of one annihilation, averaged over its angle and interpolated in s.
//!
//! Without its poles in the s channel, that mean is analytic within π of the real axis in ln s. So a
//! few Chebyshev nodes give it to about 1e-3.

use std::f64::consts::PI;
use std::sync::LazyLock;

use itertools::Itertools;

use crate::amplitude::Channel;
use crate::amplitude::numeric::{Amplitude, Diagrams, Momenta, Pole, RulePoint};
use crate::amplitude::parents::ParentProcesses;
use crate::error::Result;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::numerics::quadrature::{Node, gauss_legendre};

/// The nodes of a piece, with both its ends.
const NODES: usize = 7;
/// In ln s. The first piece is narrower, since a p wave is small at the threshold.
const FIRST_WIDTH: f64 = 1.5;
const WIDTH_OF_PIECE: f64 = 3.75;
/// So far in ln s above every mass, |M|² is taken to be a power of s.
const ASYMPTOTIC: f64 = 9.0;
/// The first node lies this far above the threshold, where a particle can have no momentum at all.
const OFFSET: f64 = 1e-8;
/// The width of a resonance is at least this share of its mass.
const LEAST_WIDTH: f64 = 1e-11;
/// Eight angles cover this range of ln t.
const RANGE_OF_BLOCK: f64 = 6.0;

/// Gauss rules with 8, 16, … nodes.
static ANGLES: LazyLock<Vec<Vec<Node>>> =
    LazyLock::new(|| (1..=8).map(|blocks| gauss_legendre(blocks * WIDTH)).collect());

/// A massive particle in the s channel. Both numbers are in GeV.
#[derive(Clone, Copy, PartialEq)]
pub struct Resonance {
    pub mass: f64,
    pub width: f64,
}

pub struct MeanAmplitude {
    amplitude: Amplitude,
    pub resonances: Vec<Resonance>,
    /// The least s.
    lowest: f64,
    pieces: Vec<Piece>,
}

/// A range of u = ln(s/s₀), with the values of |M|² e^{−power u} at its nodes.
struct Piece {
    nodes: [f64; NODES],
    values: [f64; NODES],
    power: f64,
}

impl MeanAmplitude {
    /// It has no table yet.
    pub fn new(
        point: &RulePoint<'_>,
        processes: &ParentProcesses,
        diagrams: &Diagrams,
    ) -> Result<Self> {
        let mut amplitude = Amplitude::new(point, diagrams)?;
        let masses = amplitude.masses;
        // A decay of the parent counts an exchanged particle that can be on its mass shell.
        amplitude.remove_poles(|pole| {
            let [_, near, _, far] = pole.channel.legs().map(|leg| masses[leg]);
            pole.channel != Channel::S
                && masses[0] > near.min(far) + pole.mass
                && near.max(far) > masses[0] + pole.mass
        });
        let resonance = |pole: Pole| {
            let decays = processes.resonances.iter();
            let own = decays.filter(|one| one.parent == point.rules.representative(pole.particle));
            let width: f64 = own.map(|one| one.width_into_two(point)).sum::<Result<_>>()?;
            Ok(Resonance { mass: pole.mass, width: width.max(LEAST_WIDTH * pole.mass) })
        };
        let poles = amplitude.poles().filter(|pole| pole.channel == Channel::S && pole.mass > 0.0);
        let resonances =
            poles.unique_by(|pole| pole.mass.to_bits()).map(resonance).collect::<Result<_>>()?;
        let [a, b, c, d] = masses;
        Ok(Self { amplitude, resonances, lowest: (a + b).max(c + d).powi(2), pieces: Vec::new() })
    }

    pub fn is_zero(&self) -> bool {
        self.amplitude.is_zero()
    }

    /// Prepares it for every s up to this one.
    pub fn tabulate(&mut self, highest: f64) {
        let heaviest =
            self.amplitude.poles().map(|pole| pole.mass.powi(2)).fold(self.lowest, f64::max);
        let top = (highest / self.lowest).ln().min((heaviest / self.lowest).ln() + ASYMPTOTIC);
        let (mut start, mut width) = (OFFSET, FIRST_WIDTH);
        let mut first = self.without_poles(start);
        while self.pieces.is_empty() || start < top {
            let angle = |node: usize| PI * node as f64 / (NODES - 1) as f64;
            let nodes: [f64; NODES] =
                std::array::from_fn(|node| start + width * (1.0 - angle(node).cos()) / 2.0);
            let plain = nodes.map(|u| if u == start { first } else { self.without_poles(u) });
            let [.., before, last] = plain;
            let slope = (last / before).ln() / (nodes[NODES - 1] - nodes[NODES - 2]);
            let power = if slope.is_finite() { slope.round() } else { 0.0 };
            let values = std::array::from_fn(|node| plain[node] * (-power * nodes[node]).exp());
            self.pieces.push(Piece { nodes, values, power });
            (start, width, first) = (nodes[NODES - 1], WIDTH_OF_PIECE, last);
        }
    }

    /// From the table. Each resonance has its width through a factor on the whole |M|², which keeps it
    /// gauge invariant (Baur, Vermaseren and Zeppenfeld, Nucl. Phys. B375 (1992) 3).
    pub fn at(&self, s: f64) -> f64 {
        let u = (s / self.lowest).ln();
        let last = self.pieces.last().expect("it has been tabulated");
        let piece = self.pieces.iter().find(|piece| u <= piece.nodes[NODES - 1]).unwrap_or(last);
        piece.at(u).max(0.0) * self.breit_wigner(s)
    }

    /// It needs no table.
    pub fn at_threshold(&self) -> f64 {
        self.without_poles(OFFSET) * self.breit_wigner(self.lowest)
    }

    fn breit_wigner(&self, s: f64) -> f64 {
        let factor = |&Resonance { mass, width }: &Resonance| {
            ((s + mass * mass) / (s - mass * mass).hypot(mass * width)).powi(2)
        };
        self.resonances.iter().map(factor).product()
    }

    /// The mean over the angle at u = ln(s/s₀), times ((s − m²)/(s + m²))² for each resonance.
    fn without_poles(&self, u: f64) -> f64 {
        let s = self.lowest * u.exp();
        let factor =
            |one: &Resonance| ((s - one.mass * one.mass) / (s + one.mass * one.mass)).powi(2);
        self.mean_over_angle(s) * self.resonances.iter().map(factor).product::<f64>()
    }

    /// With x = sin²(θ/2), the nodes are even in ln((x + δ)/(1 − x + δ)) if a pole lies δ beyond an end.
    fn mean_over_angle(&self, s: f64) -> f64 {
        let masses = self.amplitude.masses;
        let momenta = Momenta::at_generic_angles(s, masses);
        let distance = |pole: Pole| {
            (pole.mass * pole.mass - momenta.largest(pole.channel)) / momenta.length_of_range()
        };
        let poles = self.amplitude.poles().filter(|pole| pole.channel != Channel::S);
        let distance = poles.map(distance).fold(10.0, f64::min).max(1e-20);
        let half_range = distance.recip().ln_1p();
        let blocks = ((2.0 * half_range / RANGE_OF_BLOCK).ceil() as usize).clamp(1, ANGLES.len());
        let share = |node: &Node, sign: f64| {
            (1.0 + 2.0 * distance) / (1.0 + (-sign * half_range * node.x).exp())
        };
        let mut mean = 0.0;
        for nodes in ANGLES[blocks - 1].chunks(WIDTH) {
            let [sine, cosine] =
                [1.0, -1.0].map(|sign| Lanes::pack(nodes, |node| share(node, sign)));
            let squared = self.amplitude.squared(&Momenta::of_four(
                s,
                masses,
                [sine - distance, cosine - distance],
            ));
            mean += (squared * sine * cosine * Lanes::pack(nodes, |node| node.weight)).sum();
        }
        mean * half_range / (1.0 + 2.0 * distance)
    }
}

impl Piece {
    /// By the barycentric formula (Berrut and Trefethen, SIAM Review 46 (2004) 501). Beyond the ends the
    /// power goes on alone.
    fn at(&self, u: f64) -> f64 {
        let within = u.clamp(self.nodes[0], self.nodes[NODES - 1]);
        let [mut sum, mut weights] = [0.0; 2];
        for node in 0..NODES {
            let sign = if node.is_multiple_of(2) { 1.0 } else { -1.0 };
            let size = if node == 0 || node == NODES - 1 { 0.5 } else { 1.0 };
            // The offset is lost to rounding unless u is a node, where it avoids 1/0.
            let weight = sign * size / (within - self.nodes[node] + 1e-100);
            sum += weight * self.values[node];
            weights += weight;
        }
        sum / weights * (self.power * u).exp()
    }
}
