//! The integral of a process of four legs over s, in GeV², and x = sin²(θ/2):
//!
//! d_ϑ f_eq Γ = 1/(16π k ω) ∫ ds p/(8π²√s) ∫ dx |M|² ∫ dE ∫ dφ/2π e^{−E_in} Π (1 ± f),
//!
//! where p is the momentum of the pair in its rest frame, and |M|² has the factors of its poles.

use std::f64::consts::PI;

use itertools::Itertools;

use super::line::{Feature, Mark, Place, Sample, rule, width_of};
use super::plasma::{Collision, Energies, PlasmaRules, exponent};
use crate::amplitude::Channel;
use crate::amplitude::numeric::{Amplitude, Momenta};

use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::tree::factor::PoleFactor;
use crate::rate::tree::occupation::Legs;
use crate::rate::tree::shape::{PoleKind, PoleShape, ProcessShape};

/// Beyond this exponent nothing is left in floating point.
pub(super) const VANISHED_EXPONENT: f64 = 740.0;
/// Rounding spoils an amplitude this close to an end of the range, relative to its s.
pub(super) const CLOSEST_TO_END: f64 = 1e-14;
/// The share of its natural scale that is resolved at an end, where Bose factors leave logarithms.
pub(super) const SHARE_AT_END: f64 = 0.1;
/// The share of a screening mass squared that is resolved.
const SHARE_OF_SCREENING: f64 = 1e-3;

pub struct FourLegs<'s> {
    amplitude: Amplitude,
    pub(super) shape: &'s ProcessShape,
    pub(super) factors: Vec<PoleFactor>,
    pub(super) legs: Legs,
    /// The ends of the integral over s, and what lies between them.
    pub(super) marks: Vec<Mark>,
    /// The relative error that no step removes.
    pub least_error: f64,
}

impl<'s> FourLegs<'s> {
    pub fn new(
        amplitude: Amplitude,
        shape: &'s ProcessShape,
        factors: Vec<PoleFactor>,
        legs: Legs,
    ) -> Self {
        let mut process =
            Self { amplitude, shape, factors, legs, marks: Vec::new(), least_error: 0.0 };
        process.place_marks();
        process
    }

    /// The integral over s and all that follows it, times e^ω.
    pub fn at_step(&self, step: f64) -> f64 {
        let rules = PlasmaRules::new(step);
        let [low, high] = self.shape.range();
        let mut sum = 0.0;
        for sample in rule(self.marks.clone(), step) {
            let s = sample.place.x;
            let collision = Collision::new(s / self.legs.temperature.powi(2), &self.legs);
            let is_inside = (s - low).min(high - s) > CLOSEST_TO_END * s;
            if is_inside && collision.has_phase_space() && self.exponent(s) < VANISHED_EXPONENT {
                let momentum = collision.pair_momentum * self.legs.temperature;
                let factors = self.factors_in(Channel::S, Lanes::splat(s), &[sample]).0[0];
                sum += sample.weight * factors * momentum / s.sqrt()
                    * self.over_angle(s, &collision, step, &rules);
            }
        }
        sum / (8.0 * PI * PI)
    }

    fn over_angle(&self, s: f64, collision: &Collision<'_>, step: f64, rules: &PlasmaRules) -> f64 {
        let mut sum = 0.0;
        for samples in rule(self.marks_in_angle(s), step).chunks(WIDTH) {
            let angles = [
                Lanes::pack(samples, |one| one.place.x),
                Lanes::pack(samples, |one| one.place.rest),
            ];
            let momenta = Momenta::of_four(s, self.shape.masses, angles);
            let mut squared = self.amplitude.squared(&momenta);
            for channel in [Channel::T, Channel::U] {
                squared = squared * self.factors_in(channel, momenta.internal(channel).1, samples);
            }
            for (sample, squared) in samples.iter().zip(squared.0) {
                let Place { x, rest } = sample.place;
                sum += sample.weight * squared * collision.integral([x, rest], rules);
            }
        }
        sum
    }

    /// The product of the factors of one channel, at the invariant of each sample.
    fn factors_in(&self, channel: Channel, invariant: Lanes, samples: &[Sample]) -> Lanes {
        let mut product = Lanes::splat(1.0);
        for (number, pole) in self.poles().filter(|(_, pole)| pole.channel == channel) {
            let distance = invariant - pole.mass * pole.mass;
            let mut factor = self.factors[number].at(distance);
            for lane in samples.iter().positions(|sample| sample.core_of == Some(number)) {
                factor.0[lane] = distance.0[lane].powi(2);
            }
            product = product * factor;
        }
        product
    }

    pub(super) fn poles(&self) -> impl Iterator<Item = (usize, &'s PoleShape)> + Clone + use<'s> {
        self.shape.poles.iter().enumerate()
    }

    /// The place of a pole in t or u, which may be outside (0, 1), and the length of the range of t.
    pub(super) fn place_in_angle(&self, pole: &PoleShape, s: f64) -> (Place, f64) {
        let momenta = Momenta::of_four(s, self.shape.masses, [Lanes::ZERO, Lanes::splat(1.0)]);
        let length = momenta.length_of_range();
        let near = (momenta.largest(pole.channel) - pole.mass * pole.mass) / length;
        let [x, rest] =
            if pole.channel == Channel::T { [near, 1.0 - near] } else { [1.0 - near, near] };
        (Place { x, rest }, length)
    }

    fn marks_in_angle(&self, s: f64) -> Vec<Mark> {
        // A distribution changes once t has changed by about ωT.
        let length = Momenta::of_four(s, self.shape.masses, [Lanes::ZERO; 2]).length_of_range();
        let thermal = (self.legs.energy * self.legs.temperature.powi(2) / length).clamp(0.01, 1.0);
        let end = |x: f64| Mark {
            place: Place { x, rest: 1.0 - x },
            scale: SHARE_AT_END * thermal,
            feature: Feature::Plain,
        };
        let mut marks = vec![end(0.0), end(1.0)];
        for (number, pole) in self.poles().filter(|(_, pole)| pole.channel != Channel::S) {
            let (place, slope) = self.place_in_angle(pole, s);
            let factor = self.factors[number];
            let distance = place.x.min(place.rest);
            if pole.kind == PoleKind::Inside && distance > 0.0 {
                marks.push(Mark {
                    place,
                    scale: thermal,
                    feature: Feature::Pole { number, factor, slope },
                });
            } else {
                let end = &mut marks[usize::from(place.rest < place.x)].scale;
                let scale = distance.abs().max(SHARE_OF_SCREENING * width_of(factor) / slope);
                *end = end.min(scale.max(f64::EPSILON.powi(2)));
            }
        }
        marks
    }

    /// The least E_in − ω at some s.
    pub(super) fn exponent(&self, s: f64) -> f64 {
        let least = Energies::of_third(s / self.legs.temperature.powi(2), &self.legs).least;
        // At the threshold of two massless particles it is 0/0.
        exponent(&self.legs, least.max(0.0))
    }
}
