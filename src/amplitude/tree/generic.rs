//! Amplitudes at arbitrary values of the parameters, where they vanish or agree only if they always do.

use itertools::Itertools;

use super::dependence::typical_amplitude;
use crate::amplitude::numeric::{Amplitude, Diagrams, Momenta, RulePoint};
use crate::error::Result;
use crate::model::{FeynmanRules, Parameter};

/// The fractional parts of its multiples are spread evenly, and have no simple ratios.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
/// Rounding leaves less than this share of the typical |M|² of diagrams that cancel.
const VANISHING: f64 = 1e-26;
/// Two values of |M|² that are equal agree this closely.
const AGREEMENT: f64 = 1e-10;

pub struct GenericPoints<'r> {
    points: [RulePoint<'r>; 2],
}

/// |M|² at several choices of the parameters and the momenta.
pub struct Samples(Vec<f64>);

impl Samples {
    /// This |M|² over the other, if that is the same everywhere.
    pub fn ratio_to(&self, other: &Self) -> Option<f64> {
        let ratios = self.0.iter().zip(&other.0).map(|(own, other)| own / other).collect_vec();
        ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() < AGREEMENT).then_some(ratios[0])
    }
}

/// A value near the parameter's default, or near ½. No two positions give values with a simple ratio.
pub fn generic_value(parameter: &Parameter, position: usize, is_near_default: bool) -> f64 {
    let spread = (((position + 1).pow(2) as f64) * GOLDEN_RATIO).fract();
    let near_default = parameter.default.filter(|&default| is_near_default && default != 0.0);
    near_default.map_or(0.35 + 0.3 * spread, |one| one * (1.0 - 0.01 * spread))
}

impl<'r> GenericPoints<'r> {
    /// Every parameter is near ½. If some formula has no value there, each is near its default.
    pub fn new(rules: &'r FeynmanRules, parameters: &[Parameter]) -> Self {
        let point = |choice: usize, is_near_default: bool| {
            let value = |(number, one): (usize, &Parameter)| {
                (one.name.clone(), generic_value(one, 2 * number + choice, is_near_default))
            };
            RulePoint::new(rules, parameters.iter().enumerate().map(value).collect())
        };
        let has_values = |point: &RulePoint<'_>| {
            (0..rules.particles.len()).all(|particle| point.mass(particle).is_ok())
                && point.values.couplings.iter().flatten().all(|coupling| coupling.is_finite())
        };
        let points = [0, 1].map(|choice| {
            Some(point(choice, false)).filter(has_values).unwrap_or_else(|| point(choice, true))
        });
        Self { points }
    }

    /// Of a process with four legs; `None` if it vanishes. It must be gauge invariant.
    pub fn samples(&self, diagrams: &Diagrams) -> Result<Option<Samples>> {
        let mut samples = Vec::new();
        let mut vanishes = true;
        for point in &self.points {
            let amplitude = Amplitude::new(point, diagrams)?;
            let momenta = momenta(&amplitude);
            let squares = amplitude.squared(&momenta);
            if squares.sum() > VANISHING * typical_square(point, diagrams, momenta.s.sqrt())? {
                let names = diagrams.incoming.iter().map(|&one| &*point.rules.particles[one].name);
                amplitude.check_ward_identities(&momenta, &names.collect_vec())?;
                vanishes = false;
            }
            samples.extend(squares.0);
        }
        Ok((!vanishes).then_some(Samples(samples)))
    }

    /// Whether each massive vector in a process with four legs couples to a conserved current.
    pub fn has_conserved_currents(&self, diagrams: &Diagrams) -> Result<bool> {
        let rules = self.points[0].rules;
        let mut is_conserved = true;
        for leg in
            diagrams.incoming.iter().positions(|&particle| rules.particles[particle].is_proca())
        {
            is_conserved &= self.is_conserved(diagrams, leg)?;
        }
        for line in diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref()) {
            if rules.particles[line.particle].is_proca() {
                let [i, j, k, l] = line.channel.legs().map(|leg| diagrams.incoming[leg]);
                is_conserved &= self.is_conserved_at([i, j], line.particle)?
                    || self.is_conserved_at([k, l], rules.antiparticle(line.particle))?;
            }
        }
        Ok(is_conserved)
    }

    /// The same for the vector at one leg.
    fn is_conserved(&self, diagrams: &Diagrams, leg: usize) -> Result<bool> {
        let amplitude = Amplitude::new(&self.points[0], diagrams)?;
        Ok(amplitude.is_conserved(leg, &momenta(&amplitude)))
    }

    /// The same for a vector at a vertex with two other particles. Its own mass plays no part in that.
    pub fn is_conserved_at(&self, [a, b]: [usize; 2], vector: usize) -> Result<bool> {
        let point = &self.points[0];
        let amplitude = Amplitude::new(point, &Diagrams::new(point.rules, &[a, b, vector])?)?;
        let [a, b, own, _] = amplitude.masses;
        Ok(amplitude.is_conserved(2, &Momenta::of_decay([a, b, 2.0 * (a + b) + own])))
    }
}

/// A scattering somewhat above the masses, at eight angles.
fn momenta(amplitude: &Amplitude) -> Momenta {
    let total: f64 =
        amplitude.masses.iter().copied().chain(amplitude.poles().map(|one| one.mass)).sum();
    let s = if total > 0.0 { 1.7 * total * total } else { 1.7 };
    Momenta::at_generic_angles(s, amplitude.masses)
}

fn typical_square(point: &RulePoint<'_>, diagrams: &Diagrams, energy: f64) -> Result<f64> {
    let rules = point.rules;
    let coupling = |term: usize, structure: usize| {
        point.coupling(term, structure).map_or(0.0, |value| value.norm())
    };
    let mut sum = 0.0;
    for diagram in &diagrams.all {
        let exchanged =
            diagram.exchange.as_ref().map(|line| point.mass(line.particle)).transpose()?;
        let mass = exchanged.map_or(0.0, |mass| mass.value);
        sum += typical_amplitude(rules, diagram, energy, mass, coupling).powi(2);
    }
    Ok(sum)
}
