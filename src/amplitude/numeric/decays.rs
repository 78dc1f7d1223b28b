//! The widths of a particle's decays into two and three others, in the vacuum.
//!
//! The phase space is that of the Review of Particle Physics, "Kinematics".

use std::collections::BTreeSet;
use std::f64::consts::PI;

use itertools::Itertools;

use super::amplitude::{Amplitude, Pole};
use super::diagrams::Diagrams;
use super::momenta::Momenta;
use super::point::RulePoint;
use crate::error::Result;
use crate::model::{FeynmanRules, VertexParticles};
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::numerics::quadrature::{Knees, interval};

/// The steps of the rule for three particles. Two in a row must agree within the tolerance.
const STEPS: [f64; 4] = [0.8, 0.4, 0.2, 0.1];
const TOLERANCE: f64 = 1e-5;
/// The rules resolve a pole at this distance from the edge of the phase space, relative to its size.
const NEAREST_POLE: f64 = 1e-7;
/// Nearer to being on shell than so many of its widths, a particle needs that width in its propagator.
const WIDTHS_FROM_SHELL: f64 = 3.0;

pub struct DecayChannel {
    /// Sorted.
    pub products: Vec<usize>,
    pub width: PartialWidth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartialWidth {
    /// In the unit of the masses.
    Known(f64),
    /// This particle is exchanged almost on shell.
    NeedsWidthOf(usize),
    NotConverged,
}

/// Every open channel of a particle, averaged over its states.
///
/// A diagram of three products is left out if its internal line can be on shell, since a decay into two
/// then counts it. If a gauge boson is among the products, the whole channel only corrects that decay.
pub fn decay_channels(point: &RulePoint<'_>, parent: usize) -> Result<Vec<DecayChannel>> {
    let mut channels = into_two(point, parent)?;
    for products in open(point, parent, triples(point.rules, parent))? {
        let Some(width) = into_three(point, parent, &products)? else { continue };
        channels.push(DecayChannel { products, width });
    }
    channels.retain(|channel| channel.width != PartialWidth::Known(0.0));
    Ok(channels)
}

/// What goes out of each vertex that a particle comes into.
fn products_of(rules: &FeynmanRules, parent: usize) -> impl Iterator<Item = Vec<usize>> {
    rules.vertices.keys().filter_map(move |particles| {
        let mut others: VertexParticles = particles.clone();
        others.remove(particles.iter().position(|&one| one == parent)?);
        Some(others.iter().map(|&one| rules.antiparticle(one)).sorted().collect())
    })
}

fn pairs(rules: &FeynmanRules, parent: usize) -> impl Iterator<Item = Vec<usize>> {
    products_of(rules, parent).filter(|products| products.len() == 2)
}

fn triples(rules: &FeynmanRules, parent: usize) -> BTreeSet<Vec<usize>> {
    let mut triples: BTreeSet<_> =
        products_of(rules, parent).filter(|all| all.len() == 3).collect();
    for order in pairs(rules, parent).flat_map(|pair| pair.into_iter().permutations(2)) {
        let with_first = |pair: Vec<usize>| pair.into_iter().chain([order[0]]).sorted().collect();
        triples.extend(pairs(rules, order[1]).map(with_first));
    }
    triples
}

/// The lists of products that are lighter than the parent.
fn open(
    point: &RulePoint<'_>,
    parent: usize,
    all: impl IntoIterator<Item = Vec<usize>>,
) -> Result<Vec<Vec<usize>>> {
    let mass = |particle: usize| point.mass(particle).map(|mass| mass.value);
    let mut open = Vec::new();
    for products in all {
        if products.iter().map(|&one| mass(one)).sum::<Result<f64>>()? < mass(parent)? {
            open.push(products);
        }
    }
    Ok(open)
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

/// Γ = |M|² p/(8π M²).
fn into_two(point: &RulePoint<'_>, parent: usize) -> Result<Vec<DecayChannel>> {
    let rules = point.rules;
    let mut channels = Vec::new();
    for products in open(point, parent, pairs(rules, parent))? {
        let incoming = [rules.antiparticle(products[0]), rules.antiparticle(products[1]), parent];
        let amplitude = Amplitude::new(point, &Diagrams::new(rules, &incoming)?)?;
        let [a, b, mass, _] = amplitude.masses;
        let momenta = Momenta::of_decay([a, b, mass]);
        amplitude.check_ward_identities(&momenta, &names(rules, &incoming))?;
        let sum =
            amplitude.squared(&momenta).0[0] * momenta.legs[0].momentum / (8.0 * PI * momenta.s);
        let width = PartialWidth::Known(sum / overcounting(rules, parent, &products));
        channels.push(DecayChannel { products, width });
    }
    Ok(channels)
}

/// `None` if the channel has no diagram that counts.
fn into_three(
    point: &RulePoint<'_>,
    parent: usize,
    products: &[usize],
) -> Result<Option<PartialWidth>> {
    let rules = point.rules;
    let incoming = [parent].into_iter().chain(products.iter().map(|&one| rules.antiparticle(one)));
    let incoming = incoming.collect_vec();
    let mut amplitude = Amplitude::new(point, &Diagrams::new(rules, &incoming)?)?;
    let masses = amplitude.masses;
    let [mass, b, c, d] = masses;
    let inside =
        Momenta::of_four(((mass - b + c + d) / 2.0).powi(2), masses, [0.3, 0.7].map(Lanes::splat));
    amplitude.check_ward_identities(&inside, &names(rules, &incoming))?;

    // How far a mass lies outside the range of its channel's √s.
    let distance = |pole: &Pole| {
        let [_, beside, x, y] = pole.channel.legs().map(|leg| masses[leg]);
        (pole.mass + beside - mass).max(x + y - pole.mass)
    };
    let is_correction = amplitude.remove_poles(|pole| distance(pole) <= 0.0)
        && products.iter().any(|&one| rules.particles[one].is_gauge_boson());
    if is_correction || amplitude.is_zero() {
        return Ok(None);
    }
    for pole in amplitude.poles() {
        let known = into_two(point, pole.particle)?.into_iter().map(|one| match one.width {
            PartialWidth::Known(width) => width,
            _ => 0.0,
        });
        if distance(&pole) < WIDTHS_FROM_SHELL * known.sum::<f64>() {
            return Ok(Some(PartialWidth::NeedsWidthOf(pole.particle)));
        }
    }
    let mut sums = STEPS.into_iter().map(|step| three_body_sum(&amplitude, step)).tuple_windows();
    Ok(Some(match sums.find(|(coarse, fine)| (coarse - fine).abs() <= TOLERANCE * fine) {
        Some((_, sum)) => PartialWidth::Known(sum / overcounting(rules, parent, products)),
        None => PartialWidth::NotConverged,
    }))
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
