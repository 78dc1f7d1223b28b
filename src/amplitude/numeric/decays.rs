//! The widths of a particle's decays into two and three others, in the vacuum.
//!
//! The phase space is that of the Review of Particle Physics, "Kinematics".

use std::collections::BTreeSet;
use std::f64::consts::PI;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::amplitude::{Amplitude, Pole};
use super::diagrams::Diagrams;
use super::momenta::Momenta;
use super::point::RulePoint;
use crate::error::Result;
use crate::model::{FeynmanRules, VertexParticles};
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::numerics::quadrature::{Knees, gauss_legendre, interval};

/// The steps of the rule for three particles. Two in a row must agree within the tolerance.
const STEPS: [f64; 4] = [0.8, 0.4, 0.2, 0.1];
const TOLERANCE: f64 = 1e-5;
/// The rules resolve a pole at this distance from the edge of the phase space, relative to its size.
const NEAREST_POLE: f64 = 1e-7;
/// Nearer to being on shell than so many of its widths, a particle needs that width in its propagator.
const WIDTHS_FROM_SHELL: f64 = 3.0;

/// In a broken phase, a decay into three only corrects one into two if its products and a particle that
/// it exchanges are below this share of the parent's mass. Loops cancel its large logarithms (Kinoshita,
/// J. Math. Phys. 3 (1962) 650).
const LIGHT_SHARE: f64 = 0.25;

/// The momenta that stand for the spectrum of one of three products.
const NODES_OF_SPECTRUM: usize = 16;

/// A momentum that a product can have, and the share of the decays that give it.
#[derive(Clone, Copy, Debug)]
pub struct ProductMomentum {
    pub momentum: f64,
    pub share: f64,
}

pub struct DecayChannel {
    /// Sorted.
    pub products: Vec<usize>,
    /// It is an error if the channel has a vertex that is not supported, or depends on the gauge.
    pub width: Result<PartialWidth>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartialWidth {
    /// In the unit of the masses.
    Known(f64),
    /// This particle is exchanged almost on shell.
    NeedsWidthOf(usize),
    NotConverged,
}

/// The diagrams of a decay, whether or not the masses allow it.
#[derive(Debug, Serialize, Deserialize)]
pub struct DecayDiagrams {
    pub parent: usize,
    pub products: Vec<usize>,
    pub diagrams: Diagrams,
}

/// Every open channel of a particle, averaged over its states.
pub fn decay_channels(point: &RulePoint<'_>, parent: usize) -> Result<Vec<DecayChannel>> {
    let mut channels = Vec::new();
    for products in pairs(point.rules, parent).chain(triples(point.rules, parent)) {
        if is_open(point, parent, &products)? {
            let decay = DecayDiagrams::new(point.rules, parent, products.clone());
            if let Ok(decay) = &decay {
                // A coupling without a value is no fault of one channel.
                Amplitude::new(point, &decay.diagrams)?;
            }
            let width = decay
                .and_then(|decay| decay.width(point, |exchanged| width_into_two(point, exchanged)));
            channels.push(DecayChannel { products, width });
        }
    }
    channels.retain(|channel| !matches!(channel.width, Ok(PartialWidth::Known(0.0))));
    Ok(channels)
}

/// Of the channels that can be computed.
fn width_into_two(point: &RulePoint<'_>, parent: usize) -> f64 {
    let width = |products| DecayDiagrams::new(point.rules, parent, products)?.width_into_two(point);
    pairs(point.rules, parent).flat_map(width).sum()
}

/// What goes out of each vertex that a particle comes into.
fn products_of(rules: &FeynmanRules, parent: usize) -> impl Iterator<Item = Vec<usize>> {
    rules.vertices.keys().filter_map(move |particles| {
        let mut others: VertexParticles = particles.clone();
        others.remove(particles.iter().position(|&one| one == parent)?);
        Some(others.iter().map(|&one| rules.antiparticle(one)).sorted().collect())
    })
}

/// The products of each decay into two that has a vertex.
pub fn pairs(rules: &FeynmanRules, parent: usize) -> impl Iterator<Item = Vec<usize>> {
    products_of(rules, parent).filter(|products| products.len() == 2)
}

/// The same for three, with one vertex or two.
pub fn triples(rules: &FeynmanRules, parent: usize) -> BTreeSet<Vec<usize>> {
    let mut triples: BTreeSet<_> =
        products_of(rules, parent).filter(|all| all.len() == 3).collect();
    for order in pairs(rules, parent).flat_map(|pair| pair.into_iter().permutations(2)) {
        let with_first = |pair: Vec<usize>| pair.into_iter().chain([order[0]]).sorted().collect();
        triples.extend(pairs(rules, order[1]).map(with_first));
    }
    triples
}

fn is_open(point: &RulePoint<'_>, parent: usize, products: &[usize]) -> Result<bool> {
    let mass = |particle: usize| point.mass(particle).map(|mass| mass.value);
    Ok(products.iter().map(|&one| mass(one)).sum::<Result<f64>>()? < mass(parent)?)
}

/// The states of the parent, times n! for each n identical products.
fn overcounting(rules: &FeynmanRules, parent: usize, products: &[usize]) -> f64 {
    let parent = &rules.particles[parent];
    let orders: usize = products.iter().counts().values().flat_map(|&count| 1..=count).product();
    (parent.spin_states() * usize::from(parent.colours) * orders) as f64
}

fn names<'r>(rules: &'r FeynmanRules, particles: &[usize]) -> Vec<&'r str> {
    particles.iter().map(|&one| rules.particles[one].name.as_str()).collect()
}

impl DecayDiagrams {
    pub fn new(rules: &FeynmanRules, parent: usize, products: Vec<usize>) -> Result<Self> {
        let mut incoming = products.iter().map(|&one| rules.antiparticle(one)).collect_vec();
        incoming.insert(if products.len() == 2 { 2 } else { 0 }, parent);
        Ok(Self { parent, products, diagrams: Diagrams::new(rules, &incoming)? })
    }

    /// It is zero if the decay is closed. `width_of` gives the width of an exchanged particle.
    ///
    /// A diagram of three products is left out if its internal line can be on shell, since a decay into two
    /// then counts it. If a gauge boson is among the products, the whole channel only corrects that decay.
    pub fn width(
        &self,
        point: &RulePoint<'_>,
        width_of: impl Fn(usize) -> f64,
    ) -> Result<PartialWidth> {
        match self.products.len() {
            2 => self.width_into_two(point).map(PartialWidth::Known),
            _ => self.width_into_three(point, width_of),
        }
    }

    /// Γ = |M|² p/(8π M²).
    pub fn width_into_two(&self, point: &RulePoint<'_>) -> Result<f64> {
        let Self { parent, products, diagrams } = self;
        if !is_open(point, *parent, products)? {
            return Ok(0.0);
        }
        let amplitude = Amplitude::new(point, diagrams)?;
        let [a, b, mass, _] = amplitude.masses;
        let momenta = Momenta::of_decay([a, b, mass]);
        amplitude.check_ward_identities(&momenta, &names(point.rules, &diagrams.incoming))?;
        let sum =
            amplitude.squared(&momenta).0[0] * momenta.legs[0].momentum / (8.0 * PI * momenta.s);
        Ok(sum / overcounting(point.rules, *parent, products))
    }

    /// That of the diagrams with three products which count; `None` if the width is zero.
    fn amplitude_of_three(&self, point: &RulePoint<'_>) -> Result<Option<Amplitude>> {
        let Self { parent, products, diagrams } = self;
        let rules = point.rules;
        if !is_open(point, *parent, products)? {
            return Ok(None);
        }
        let mut amplitude = Amplitude::new(point, diagrams)?;
        let masses = amplitude.masses;
        let [mass, b, c, d] = masses;
        let inside = Momenta::of_four(
            ((mass - b + c + d) / 2.0).powi(2),
            masses,
            [0.3, 0.7].map(Lanes::splat),
        );
        amplitude.check_ward_identities(&inside, &names(rules, &diagrams.incoming))?;

        let is_correction = amplitude.remove_poles(|pole| distance_from_shell(pole, masses) <= 0.0)
            && products.iter().any(|&one| rules.particles[one].is_gauge_boson());
        let has_massive_vector = products.iter().any(|&one| rules.particles[one].is_proca());
        // With massless lines alone, the decay into two may vanish, as it does for an anapole.
        let is_light = |pole: Pole| {
            (pole.mass > 0.0 || has_massive_vector) && pole.mass.max(b + c + d) < LIGHT_SHARE * mass
        };
        let is_splitting = rules.is_precise && amplitude.poles().any(is_light);
        Ok((!(is_correction || is_splitting || amplitude.is_zero())).then_some(amplitude))
    }

    fn width_into_three(
        &self,
        point: &RulePoint<'_>,
        width_of: impl Fn(usize) -> f64,
    ) -> Result<PartialWidth> {
        let Some(amplitude) = self.amplitude_of_three(point)? else {
            return Ok(PartialWidth::Known(0.0));
        };
        let states = overcounting(point.rules, self.parent, &self.products);
        for pole in amplitude.poles() {
            if distance_from_shell(&pole, amplitude.masses)
                < WIDTHS_FROM_SHELL * width_of(pole.particle)
            {
                return Ok(PartialWidth::NeedsWidthOf(pole.particle));
            }
        }
        let mut sums =
            STEPS.into_iter().map(|step| three_body_sum(&amplitude, step)).tuple_windows();
        Ok(match sums.find(|(coarse, fine)| (coarse - fine).abs() <= TOLERANCE * fine) {
            Some((_, sum)) => PartialWidth::Known(sum / states),
            None => PartialWidth::NotConverged,
        })
    }

    /// The momenta of the first product in an open decay at rest. With three products, the nodes of a
    /// Gauss rule stand for its spectrum.
    pub fn momenta_of_first(&self, point: &RulePoint<'_>) -> Result<Vec<ProductMomentum>> {
        if self.products.len() == 2 {
            let [a, b, mass, _] = Amplitude::new(point, &self.diagrams)?.masses;
            let momentum = Momenta::of_decay([a, b, mass]).legs[0].momentum;
            return Ok(vec![ProductMomentum { momentum, share: 1.0 }]);
        }
        let Some(amplitude) = self.amplitude_of_three(point)? else { return Ok(Vec::new()) };
        let [mass, b, c, d] = amplitude.masses;
        let largest = Momenta::of_decay([b, c + d, mass]).legs[0].momentum;
        let angles = gauss_legendre(WIDTH);
        let squares =
            [1.0, -1.0].map(|sign| Lanes::pack(&angles, |one| (1.0 + sign * one.x) / 2.0));
        let weights = Lanes::pack(&angles, |one| one.weight);
        let mut all = Vec::new();
        for node in gauss_legendre(NODES_OF_SPECTRUM) {
            let momentum = largest * (1.0 + node.x) / 2.0;
            let energy = momentum.hypot(b);
            let s = (mass - energy - momentum) * (mass - energy + momentum);
            let momenta = Momenta::of_four(s, amplitude.masses, squares);
            let over_t = momenta.length_of_range() * (amplitude.squared(&momenta) * weights).sum();
            // ds = 2M (p/E) dp.
            all.push(ProductMomentum { momentum, share: node.weight * over_t * momentum / energy });
        }
        let whole: f64 = all.iter().map(|one| one.share).sum();
        all.iter_mut().for_each(|one| one.share /= whole);
        Ok(all)
    }
}

/// How far the mass of a pole lies outside the range of its channel's √s, in a decay of the first leg.
fn distance_from_shell(pole: &Pole, masses: [f64; 4]) -> f64 {
    let [decaying, beside, x, y] = pole.channel.legs().map(|leg| masses[leg]);
    (pole.mass + beside - decaying).max(x + y - pole.mass)
}

/// Γ = ∫ ds dt |M|²/(256π³M³), where t has the range 4pp′.
fn three_body_sum(amplitude: &Amplitude, step: f64) -> f64 {
    let [mass, b, c, d] = amplitude.masses;
    let rule = interval(step, 1.0, Knees { low: NEAREST_POLE, high: NEAREST_POLE });
    let lowest = (c + d).powi(2);
    let range = (mass - b).powi(2) - lowest;
    let mut sum = 0.0;
    for node in &rule {
        for angles in rule.chunks(WIDTH) {
            let squares = [Lanes::pack(angles, |one| one.x), Lanes::pack(angles, |one| one.rest)];
            let momenta = Momenta::of_four(lowest + range * node.x, amplitude.masses, squares);
            let [low, high] = momenta.range_of_t();
            // Rounding puts the last nodes on the edge, where a soft particle has no wave function.
            if high > low {
                let values = amplitude.squared(&momenta).0.into_iter().zip(angles);
                sum += node.weight
                    * (high - low)
                    * values.map(|(value, one)| value * one.weight).sum::<f64>();
            }
        }
    }
    sum * range / (256.0 * PI.powi(3) * mass.powi(3))
}
