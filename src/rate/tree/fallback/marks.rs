//! The places in s that a rule must resolve: the ends, the thermal peak, and where poles are met.

use itertools::Itertools;

use super::invariants::{CLOSEST_TO_END, FourLegs, SHARE_AT_END, VANISHED_EXPONENT};
use super::line::{Feature, Mark, Place, width_of};
use crate::amplitude::Channel;
use crate::amplitude::tree::Crossing;
use crate::rate::tree::factor::PoleFactor;
use crate::rate::tree::shape::PoleKind;

/// The integral ends where the Boltzmann exponent has risen by this much. No power of s makes up for it.
const EXPONENT_RANGE: f64 = 55.0;
/// Where a pole passes an end of the range of t, the integral over s is a principal value. Its nodes come no
/// nearer than this, in units of √(s × scale): the rounding of s then costs as much as the part they miss.
const NEAREST_TO_ENTRY: f64 = 3e-8;
const ERROR_OF_ENTRY: f64 = 1e-7;
/// Where a pole in t meets one in u, their interference has a peak in s of width ε and a finite area. To
/// resolve it, ε is at least this share of s, which changes the integral by less than the error below.
const LEAST_WIDTH_AT_MEETING: f64 = 1e-8;
const ERROR_OF_WIDENING: f64 = 5e-7;
/// Closer to that s than this share of it, rounding would merge the two poles.
const NEAREST_TO_MEETING: f64 = 3e-11;

impl FourLegs<'_> {
    pub(super) fn place_marks(&mut self) {
        // The third particle can be at rest in the plasma at this s.
        let [.., third, produced] = self.shape.masses;
        let sign = if self.shape.crossing == Crossing::Scattering { 1.0 } else { -1.0 };
        let product = sign * third * self.legs.energy * self.legs.temperature;
        let peak = third * third + produced * produced + 2.0 * product;
        self.mark_ends(peak);
        self.mark_poles();
        self.mark_meetings();
        let is_sharp = third > self.legs.temperature || self.shape.crossing == Crossing::Decay;
        if is_sharp && self.is_in_range(peak) {
            let own = self.mark(peak, Feature::Plain);
            let is_apart = |mark: &Mark| (mark.place.x - peak).abs() > SHARE_AT_END * own.scale;
            if self.marks[2..].iter().all(is_apart) {
                self.marks.push(own);
            }
        }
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
        // The amplitude takes s itself, so a distance from the upper end would keep no digits.
        let place = Place { x: s, rest: f64::INFINITY };
        Mark { place, scale: self.reach(s, 1.0, &[-1.0, 1.0]), feature }
    }

    fn is_in_range(&self, s: f64) -> bool {
        self.marks[0].place.x < s && s < self.marks[1].place.x
    }

    /// They are the first two marks.
    fn mark_ends(&mut self, peak: f64) {
        let [low, high] = self.shape.range();
        self.marks.push(self.end(low));
        if high.is_finite() {
            self.marks.push(self.end(high));
            return;
        }
        // A narrow resonance can outweigh any Boltzmann factor.
        let last = self
            .poles()
            .filter(|&(number, _)| matches!(self.factors[number], PoleFactor::BreitWigner { .. }))
            .map(|(_, pole)| pole.mass * pole.mass)
            .filter(|&s| self.exponent(s) < VANISHED_EXPONENT)
            .fold(low.max(peak), f64::max);
        let cut = last + self.reach(last, EXPONENT_RANGE, &[1.0]);
        self.marks.push(Mark { scale: cut, ..self.mark(cut, Feature::Plain) });
    }

    /// It resolves s itself and the distance to each pole, and at s = 0 every mass and width.
    fn end(&self, s: f64) -> Mark {
        let mark = self.mark(s, Feature::Plain);
        let mut scales = vec![s];
        if self.exponent(s) < VANISHED_EXPONENT {
            scales.push(mark.scale);
        }
        for (number, pole) in self.poles() {
            let distance = (pole.mass * pole.mass - s).abs();
            scales.push(distance);
            if s == 0.0 || distance == 0.0 {
                scales.push(width_of(self.factors[number]));
            }
        }
        if s == 0.0 {
            scales.extend(self.shape.masses.map(|mass| mass * mass));
        }
        let [low, high] = self.shape.range();
        let least = scales.into_iter().filter(|&scale| scale > 0.0).fold(high - low, f64::min);
        Mark { scale: SHARE_AT_END * least, ..mark }
    }

    /// Marks each resonance, and each s at which a pole passes an end of the range of t or u.
    fn mark_poles(&mut self) {
        for (number, pole) in self.poles().filter(|(_, pole)| pole.kind == PoleKind::Inside) {
            let factor = self.factors[number];
            if pole.channel == Channel::S {
                self.add(
                    self.mark(pole.mass * pole.mass, Feature::Pole { number, factor, slope: 1.0 }),
                );
                continue;
            }
            self.least_error = ERROR_OF_ENTRY;
            for s in self.shape.entries_of(pole).unwrap_or_default() {
                let mark = self.mark(s, Feature::Plain);
                let scale = mark.scale.min(s);
                let nearest = NEAREST_TO_ENTRY * (s * scale).sqrt();
                let width = width_of(factor).max((nearest * scale).sqrt());
                self.add(Mark { feature: Feature::Mirrored { width, nearest }, ..mark });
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
            let least = LEAST_WIDTH_AT_MEETING * s;
            for number in [first, second] {
                if let PoleFactor::FinitePart { epsilon } = &mut self.factors[number]
                    && *epsilon < least
                {
                    *epsilon = least;
                    self.least_error = ERROR_OF_WIDENING;
                }
            }
            let width = width_of(self.factors[first]).min(width_of(self.factors[second]));
            self.add(self.mark(s, Feature::Mirrored { width, nearest: NEAREST_TO_MEETING * s }));
        }
    }

    /// Identical particles have the same places in t and in u, and one mark serves both.
    fn add(&mut self, mark: Mark) {
        let s = mark.place.x;
        let is_new = self.marks.iter().all(|old| (old.place.x - s).abs() > NEAREST_TO_MEETING * s);
        if self.is_in_range(s) && is_new {
            self.marks.push(mark);
        }
    }
}
