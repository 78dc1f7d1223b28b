//! A rule in one variable, s or the angle, for an integrand with poles and other marked places.
//!
//! Between two marks it is a trapezoid rule of `numerics::quadrature`. At the distance D from a pole the
//! integrand is g(D) K(D), with a smooth g and K = F/D² for the pole's factor F. There g(0) K is subtracted
//! and integrated exactly. In a narrow core, where that difference would be rounding, the even part of g is
//! a parabola in D².

use itertools::Itertools;

use crate::numerics::lanes::Lanes;
use crate::numerics::quadrature::{Knees, Node, interval};
use crate::rate::tree::factor::PoleFactor;

/// The knee of a rule is at this share of the scale that it must resolve.
const KNEE_OVER_SCALE: f64 = 0.3;
/// What surrounds a mark reaches at most this share of the way to the next.
const MAX_REACH: f64 = 0.4;
/// The half width of a core, over the scale of g and the square of the step.
const CORE_WIDTH: f64 = 0.15;
/// Where the parabola meets g, in units of that half width.
const CORE_NODES: [f64; 3] = [0.35, 0.7, 0.95];
/// The step for the moments of F over a core, and the least width that it resolves there.
const CORE_STEP: f64 = 0.3;
const NARROWEST_IN_CORE: f64 = 1e-9;

/// A point, by its distances from both ends, so that it keeps its digits near either.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub x: f64,
    pub rest: f64,
}

impl Place {
    fn shifted(self, by: f64) -> Self {
        Self { x: self.x + by, rest: self.rest - by }
    }

    /// Positive if the other is above.
    fn distance_to(self, other: Self) -> f64 {
        if self.x + other.x < self.rest + other.rest {
            other.x - self.x
        } else {
            self.rest - other.rest
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Feature {
    /// An end or a peak.
    Plain,
    /// The nodes are the same on both sides, so that a term in 1/D cancels. They resolve a width, and
    /// those that would be nearer than `nearest` stay at that distance.
    Mirrored { width: f64, nearest: f64 },
    /// The pole with this number. Its D is `slope` times the distance.
    Pole { number: usize, factor: PoleFactor, slope: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub place: Place,
    /// The distance over which the integrand changes there, apart from its singular factor.
    pub scale: f64,
    pub feature: Feature,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub place: Place,
    pub weight: f64,
    /// The pole whose K is in the weight. The integrand must then have D² in the place of its F.
    pub core_of: Option<usize>,
}

/// A rule on (0, length) that resolves a scale at each end.
pub fn resolving(step: f64, length: f64, scales: [f64; 2]) -> Vec<Node> {
    let [low, high] = scales.map(|scale| KNEE_OVER_SCALE * scale.min(length));
    interval(step, length, Knees { low, high })
}

/// The rule from the lowest mark to the highest, which must both be plain.
pub fn rule(mut marks: Vec<Mark>, step: f64) -> Vec<Sample> {
    marks.sort_by(|a, b| 0f64.total_cmp(&(a.place.distance_to(b.place) + 0.0)));
    let gaps = marks.iter().tuple_windows().map(|(a, b)| a.place.distance_to(b.place));
    let gaps = [f64::INFINITY].into_iter().chain(gaps).chain([f64::INFINITY]).collect_vec();
    // How far from each mark the plain rules begin, and the scale that they resolve there.
    let margin = |(number, mark): (usize, &Mark)| {
        let room = mark.scale.min(gaps[number]).min(gaps[number + 1]);
        match mark.feature {
            Feature::Plain => (0.0, room),
            Feature::Mirrored { .. } => (MAX_REACH * room, MAX_REACH * room),
            Feature::Pole { .. } => [CORE_WIDTH * step * step * room; 2].into(),
        }
    };
    let margins = marks.iter().enumerate().map(margin).collect_vec();
    let mut samples = Vec::new();
    let mut below: Vec<Node> = Vec::new();
    for (number, mark) in marks.iter().enumerate() {
        let (margin, scale) = margins[number];
        let mut above = Vec::new();
        if let Some(next) = marks.get(number + 1).filter(|_| gaps[number + 1] > 0.0) {
            let (next_margin, next_scale) = margins[number + 1];
            let length = gaps[number + 1] - margin - next_margin;
            let scales = [scale, next_scale].map(|one| if one > 0.0 { one } else { length });
            above = resolving(step, length, scales);
            samples.extend(above.iter().map(|node| {
                let place = match node.x < node.rest {
                    true => mark.place.shifted(margin + node.x),
                    false => next.place.shifted(-next_margin - node.rest),
                };
                Sample { place, weight: node.weight, core_of: None }
            }));
        }
        match mark.feature {
            Feature::Mirrored { width, nearest } if margin > 0.0 => {
                for node in resolving(step, margin, [width, margin]) {
                    samples.extend([-1.0, 1.0].map(|side| Sample {
                        place: mark.place.shifted(side * node.x.max(nearest.min(margin))),
                        weight: node.weight,
                        core_of: None,
                    }));
                }
            }
            Feature::Pole { number, factor, slope } if margin > 0.0 => {
                let core = Core { factor, slope, half_width: margin };
                let missed = core.missed_by(&below, |node| node.rest)
                    + core.missed_by(&above, |node| node.x);
                samples.extend(core.nodes(missed).map(|(shift, weight)| Sample {
                    place: mark.place.shifted(shift),
                    weight,
                    core_of: Some(number),
                }));
            }
            _ => {}
        }
        below = above;
    }
    samples
}

/// The surroundings of a pole. Distances are in the variable of the rule.
struct Core {
    factor: PoleFactor,
    slope: f64,
    half_width: f64,
}

impl Core {
    fn kernel(&self, distance: f64) -> f64 {
        let d = distance * self.slope;
        self.factor.at(Lanes::splat(d)).0[0] / (d * d)
    }

    /// ∫ K from a distance to infinity. The finite part's K is the derivative of −D/(D² + ε²).
    fn beyond(&self, distance: f64) -> f64 {
        let d = distance * self.slope;
        match self.factor {
            PoleFactor::BreitWigner { epsilon } => (epsilon / d).atan() / epsilon / self.slope,
            _ => d / (d * d + width_of(self.factor).powi(2)) / self.slope,
        }
    }

    /// What the rule on one side of the core misses of ∫ K.
    fn missed_by(&self, nodes: &[Node], from_core: impl Fn(&Node) -> f64) -> f64 {
        let length = nodes.first().map_or(0.0, |node| node.x + node.rest);
        let term = |node: &Node| node.weight * self.kernel(self.half_width + from_core(node));
        self.beyond(self.half_width)
            - self.beyond(self.half_width + length)
            - nodes.iter().map(term).sum::<f64>()
    }

    /// The distance and the weight of each node. They give ∫ g K over the core, plus `missed` times g(0).
    fn nodes(&self, missed: f64) -> impl Iterator<Item = (f64, f64)> {
        let Self { factor, slope, half_width } = *self;
        let edge = half_width * slope;
        let of_one = match factor {
            PoleFactor::BreitWigner { epsilon } => (edge / epsilon).atan() / epsilon / slope,
            _ => -self.beyond(half_width),
        };
        // The integrals of K times 1, z and z² over half the core, with z = (distance/half width)².
        let mut moments = [of_one + missed / 2.0, 0.0, 0.0];
        for node in
            resolving(CORE_STEP, 1.0, [(width_of(factor) / edge).max(NARROWEST_IN_CORE), 1.0])
        {
            let z = node.x * node.x;
            let term = node.weight * half_width * self.kernel(node.x * half_width) * z;
            moments[1] += term;
            moments[2] += term * z;
        }
        (0..CORE_NODES.len()).flat_map(move |own| {
            let [z, a, b] = [0, 1, 2].map(|next| CORE_NODES[(own + next) % 3].powi(2));
            let weight =
                (moments[2] - (a + b) * moments[1] + a * b * moments[0]) / ((z - a) * (z - b));
            [-1.0, 1.0].map(|side| (side * CORE_NODES[own] * half_width, weight))
        })
    }
}

/// The |D| below which a factor differs from 1.
pub fn width_of(factor: PoleFactor) -> f64 {
    match factor {
        PoleFactor::One => 0.0,
        PoleFactor::Screened { thermal_squared, .. } => thermal_squared,
        PoleFactor::FinitePart { epsilon } | PoleFactor::BreitWigner { epsilon } => epsilon,
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// ∫ e^D K dD from −1 to 1.
    fn across_pole(factor: PoleFactor) -> f64 {
        let mark =
            |x: f64, feature| Mark { place: Place { x, rest: 2.0 - x }, scale: 1.0, feature };
        let pole = mark(1.0, Feature::Pole { number: 0, factor, slope: 1.0 });
        let marks = vec![mark(0.0, Feature::Plain), mark(2.0, Feature::Plain), pole];
        let term = |sample: Sample| {
            let d = sample.place.x - 1.0;
            let kernel = factor.at(Lanes::splat(d)).0[0] / (d * d);
            sample.weight * d.exp() * if sample.core_of.is_some() { 1.0 } else { kernel }
        };
        rule(marks, 0.3).into_iter().map(term).sum()
    }

    #[test]
    fn a_pole_of_any_width_is_integrated() {
        // Hadamard's finite part is 2 Shi(1) − 2 cosh(1).
        let hadamard = 2.0 * (1.057_250_875_375_728_5 - 1f64.cosh());
        let epsilon = 1e-20;
        assert!((across_pole(PoleFactor::FinitePart { epsilon }) / hadamard - 1.0).abs() < 1e-9);
        assert!(
            (across_pole(PoleFactor::BreitWigner { epsilon }) * epsilon / PI - 1.0).abs() < 1e-9
        );
        for epsilon in [0.003, 0.1, 5.0] {
            for factor in [PoleFactor::FinitePart { epsilon }, PoleFactor::BreitWigner { epsilon }]
            {
                let points = (0..200_000).map(|step| (f64::from(step) + 0.5) * 1e-5 - 1.0);
                let term = |d: f64| 1e-5 * d.exp() * factor.at(Lanes::splat(d)).0[0] / (d * d);
                let fine: f64 = points.map(term).sum();
                assert!((across_pole(factor) / fine - 1.0).abs() < 1e-8, "{factor:?}");
            }
        }
    }
}
