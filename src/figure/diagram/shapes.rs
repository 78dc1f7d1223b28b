//! The waves, curls, arrows and dots that diagrams are made of.

use std::f64::consts::TAU;

use crate::figure::render::geometry::{Position, point};

/// The number of corners of a vertex dot, and of points in one period of a wave.
const POINTS_PER_TURN: i32 = 12;
const DOT_RADIUS: f64 = 2.6;
const WAVELENGTH: f64 = 13.0;
const WAVE_AMPLITUDE: f64 = 3.2;
const CURL_LENGTH: f64 = 9.5;
/// The radius of a gluon curl, along its line (x) and across it (y).
const CURL_RADIUS: Position = point(4.2, 4.8);
const ARROW_HALF_LENGTH: f64 = 5.0;
const ARROW_HALF_WIDTH: f64 = 4.0;
/// Only the legs that cross in a u-channel diagram are longer than this.
const CROSSING_LENGTH: f64 = 100.0;
/// The position of the arrow on such a leg, as a fraction of its length: past the crossing.
const CROSSING_ARROW_POSITION: f64 = 0.7;

#[derive(Clone, Copy)]
pub enum ArrowDirection {
    Forwards,
    Backwards,
}

fn angle(step: i32) -> f64 {
    f64::from(step) * TAU / f64::from(POINTS_PER_TURN)
}

pub fn dot(centre: Position) -> Vec<Position> {
    let corner = |step| {
        let (sine, cosine) = angle(step).sin_cos();
        centre + point(DOT_RADIUS * cosine, DOT_RADIUS * sine)
    };
    (0..POINTS_PER_TURN).map(corner).collect()
}

/// A straight line between two points.
pub struct Segment {
    start: Position,
    /// A unit vector.
    direction: Position,
    length: f64,
}

impl Segment {
    pub fn new(start: Position, end: Position) -> Self {
        let displacement = end - start;
        let length = displacement.length();
        Self { start, direction: point(displacement.x / length, displacement.y / length), length }
    }

    fn at(&self, along: f64, across: f64) -> Position {
        let Self { start, direction, .. } = self;
        point(
            start.x + along * direction.x - across * direction.y,
            start.y + along * direction.y + across * direction.x,
        )
    }

    /// A wavy line with a whole number of periods, displaced sideways by `shift`.
    pub fn wave(&self, shift: f64) -> Vec<Position> {
        let steps = POINTS_PER_TURN * (self.length / WAVELENGTH).round() as i32;
        let mut points = Vec::new();
        for step in 0..=steps {
            let along = self.length * f64::from(step) / f64::from(steps);
            points.push(self.at(along, shift + WAVE_AMPLITUDE * angle(step).sin()));
        }
        points
    }

    /// A gluon line. It makes a whole number of turns and a half, so that it runs forwards at both
    /// ends.
    pub fn curls(&self) -> Vec<Position> {
        let advance = self.length - 2.0 * CURL_RADIUS.x;
        // Its tight loops need twice the points of a wave.
        let steps = POINTS_PER_TURN * (2 * (advance / CURL_LENGTH) as i32 + 1);
        let mut points = Vec::new();
        for step in 0..=steps {
            let (sine, cosine) = (angle(step) / 2.0).sin_cos();
            let centre = CURL_RADIUS.x + advance * f64::from(step) / f64::from(steps);
            points.push(self.at(centre - CURL_RADIUS.x * cosine, -CURL_RADIUS.y * sine));
        }
        points
    }

    /// A triangle, with its tip first.
    pub fn arrow(&self, flow: ArrowDirection) -> Vec<Position> {
        let share = if self.length > CROSSING_LENGTH { CROSSING_ARROW_POSITION } else { 0.5 };
        let middle = self.length * share;
        let to_tip = match flow {
            ArrowDirection::Forwards => ARROW_HALF_LENGTH,
            ArrowDirection::Backwards => -ARROW_HALF_LENGTH,
        };
        vec![
            self.at(middle + to_tip, 0.0),
            self.at(middle - to_tip, ARROW_HALF_WIDTH),
            self.at(middle - to_tip, -ARROW_HALF_WIDTH),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_ends_on_its_vertices() {
        let start = point(3.0, -7.0);
        let end = point(-40.0, 52.0);
        let wave = Segment::new(start, end).wave(0.0);
        assert!((wave[0] - start).length() < 1e-12);
        assert!((wave[wave.len() - 1] - end).length() < 1e-12);
    }

    #[test]
    fn curls_loop_back_and_end_on_their_vertices() {
        let end = point(68.0, 0.0);
        let curls = Segment::new(point(0.0, 0.0), end).curls();
        assert!(curls[0].length() < 1e-12 && (curls[curls.len() - 1] - end).length() < 1e-12);
        assert!(curls.windows(2).any(|step| step[1].x < step[0].x));
    }

    #[test]
    fn an_arrow_points_along_the_flow() {
        let segment = Segment::new(point(0.0, 0.0), point(60.0, 0.0));
        assert_eq!(segment.arrow(ArrowDirection::Forwards)[0], point(35.0, 0.0));
        assert_eq!(segment.arrow(ArrowDirection::Backwards)[0], point(25.0, 0.0));
    }
}
