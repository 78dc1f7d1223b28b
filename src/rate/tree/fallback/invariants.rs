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
use crate::amplitude::tree::Crossing;
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::tree::factor::PoleFactor;
use crate::rate::tree::occupation::Legs;
use crate::rate::tree::shape::{PoleKind, PoleShape, ProcessShape};

/// The integral over s ends where the Boltzmann exponent has risen by this much. No power of s makes up for it.
const EXPONENT_RANGE: f64 = 55.0;
/// Beyond this exponent nothing is left in floating point.
const VANISHED_EXPONENT: f64 = 740.0;
/// Rounding spoils an amplitude this close to an end of the range, relative to its s.
const CLOSEST_TO_END: f64 = 1e-14;
/// The share of its natural scale that is resolved at an end, where Bose factors leave logarithms.
const SHARE_AT_END: f64 = 0.1;
/// The share of a screening mass squared that is resolved.
const SHARE_OF_SCREENING: f64 = 1e-3;
/// The relative error that rounding leaves in a principal value.
const ERROR_OF_PRINCIPAL_VALUE: f64 = 1e-7;
/// Where a pole in t meets one in u, their interference has a peak in s of width ε and a finite area. To
/// resolve it, ε is at least this share of s. That changes the integral by less than the second share.
const LEAST_WIDTH_AT_MEETING: f64 = 1e-8;
const ERROR_OF_WIDENING: f64 = 5e-7;

pub struct FourLegs<'s> {
    amplitude: Amplitude,
    shape: &'s ProcessShape,
    factors: Vec<PoleFactor>,
    legs: Legs,
    /// The ends of the integral over s, and what lies between them.
    marks: Vec<Mark>,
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
        process.mark_range();
        process.mark_poles();
        process.mark_meetings();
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

    fn poles(&self) -> impl Iterator<Item = (usize, &'s PoleShape)> + Clone + use<'s> {
        self.shape.poles.iter().enumerate()
    }

    /// The place of a pole in t or u, which may be outside (0, 1), and the length of the range of t.
    fn place_in_angle(&self, pole: &PoleShape, s: f64) -> (Place, f64) {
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
    fn exponent(&self, s: f64) -> f64 {
        let least = Energies::of_third(s / self.legs.temperature.powi(2), &self.legs).least;
        // At the threshold of two massless particles it is 0/0.
        exponent(&self.legs, least.max(0.0))
    }

    /// To within a factor 2, how far s can move before the exponent has changed by so much.
    fn reach(&self, s: f64, change: f64, sides: &[f64]) -> f64 {
        let [low, high] = self.shape.range();
        let at_start = self.exponent(s);
        let mut distance = CLOSEST_TO_END * s.max(self.legs.k * self.legs.temperature.powi(2));
        let is_near =
            |moved: f64| (self.exponent(moved.clamp(low, high)) - at_start).abs() < change;
        while distance < high - low && sides.iter().all(|side| is_near(s + side * distance)) {
            distance *= 2.0;
        }
        distance
    }

    fn mark(&self, s: f64, feature: Feature) -> Mark {
        // Only differences of s matter, so the distance from the upper end is not used.
        let place = Place { x: s, rest: f64::INFINITY };
        Mark { place, scale: self.reach(s, 1.0, &[-1.0, 1.0]), feature }
    }

    fn is_in_range(&self, s: f64) -> bool {
        self.marks[0].place.x < s && s < self.marks[1].place.x
    }

    /// Marks the two ends, and the peak at which the third particle can be at rest in the plasma.
    fn mark_range(&mut self) {
        let [low, mut high] = self.shape.range();
        let [.., third, produced] = self.shape.masses;
        let is_scattering = self.shape.crossing == Crossing::Scattering;
        let product = third * self.legs.energy * self.legs.temperature;
        let peak =
            third * third + produced * produced + if is_scattering { 2.0 } else { -2.0 } * product;
        if is_scattering {
            // A narrow resonance can outweigh any Boltzmann factor.
            let is_resonance = |&(number, _): &(usize, &PoleShape)| {
                matches!(self.factors[number], PoleFactor::BreitWigner { .. })
            };
            let resonances =
                self.poles().filter(is_resonance).map(|(_, pole)| pole.mass * pole.mass);
            let last = resonances
                .filter(|&s| self.exponent(s) < VANISHED_EXPONENT)
                .fold(low.max(peak), f64::max);
            high = last + self.reach(last, EXPONENT_RANGE, &[1.0]);
        }
        for s in [low, high] {
            let mut end = self.mark(s, Feature::Plain);
            let masses = self.shape.masses.into_iter().map(|mass| mass * mass);
            let widths = self.factors.iter().map(|&factor| width_of(factor)).filter(|_| s == 0.0);
            let poles = self.poles().map(|(_, pole)| (pole.mass * pole.mass - s).abs());
            let scales =
                masses.filter(|_| s == 0.0).chain(widths).chain(poles).chain([s, high - low]);
            let thermal =
                if self.exponent(s) < VANISHED_EXPONENT { end.scale } else { f64::INFINITY };
            end.scale = SHARE_AT_END * scales.filter(|&scale| scale > 0.0).fold(thermal, f64::min);
            self.marks.push(end);
        }
        if is_scattering {
            self.marks[1].scale = high;
        }
        let is_sharp = third > self.legs.temperature || self.shape.crossing == Crossing::Decay;
        if is_sharp && self.is_in_range(peak) {
            self.marks.push(self.mark(peak, Feature::Plain));
        }
    }

    /// Marks each resonance, and each s at which a pole passes an end of the range of t or u.
    fn mark_poles(&mut self) {
        for (number, pole) in self.poles().filter(|(_, pole)| pole.kind == PoleKind::Inside) {
            let factor = self.factors[number];
            let (places, feature) = match pole.channel {
                Channel::S => {
                    (vec![pole.mass * pole.mass], Feature::Pole { number, factor, slope: 1.0 })
                }
                _ => {
                    self.least_error = ERROR_OF_PRINCIPAL_VALUE;
                    let entries = self.shape.entries_of(pole).unwrap_or_default();
                    (entries.to_vec(), Feature::PrincipalValue { width: width_of(factor) })
                }
            };
            for s in places {
                // Identical particles have the same places in t and in u.
                let is_new = self.marks.iter().all(|mark| {
                    matches!(mark.feature, Feature::Plain)
                        || (mark.place.x - s).abs() > 100.0 * CLOSEST_TO_END * s
                });
                if self.is_in_range(s) && is_new {
                    self.marks.push(self.mark(s, feature));
                }
            }
        }
    }

    /// Marks each s at which a pole in t meets one in u. The sum of s, t and u is that of the squared masses.
    fn mark_meetings(&mut self) {
        let inside = self.poles().filter(|(_, pole)| pole.kind == PoleKind::Inside);
        let sum: f64 = self.shape.masses.iter().map(|mass| mass * mass).sum();
        for ((first, in_t), (second, in_u)) in inside.tuple_combinations() {
            let s = sum - in_t.mass * in_t.mass - in_u.mass * in_u.mass;
            if (in_t.channel, in_u.channel) != (Channel::T, Channel::U) || !self.is_in_range(s) {
                continue;
            }
            let (place, _) = self.place_in_angle(in_t, s);
            if place.x.min(place.rest) <= 0.0 {
                continue;
            }
            let mut mark = self.mark(s, Feature::Plain);
            for number in [first, second] {
                if let PoleFactor::FinitePart { epsilon } = &mut self.factors[number]
                    && *epsilon < LEAST_WIDTH_AT_MEETING * s
                {
                    *epsilon = LEAST_WIDTH_AT_MEETING * s;
                    self.least_error = ERROR_OF_WIDENING;
                }
                mark.scale = mark.scale.min(width_of(self.factors[number]));
            }
            self.marks.push(mark);
        }
    }
}
