//! |M|² at one s and many angles, and its Legendre moments M_l = ½ ∫ dcos θ P_l |M|².
//!
//! The variable is x = sin²(θ/2), in which t and u are linear.

use std::f64::consts::PI;

use smallvec::SmallVec;

use super::factor::PoleFactor;
use super::panel::{Breakpoint, BreakpointKind, Legendre, Panel, PanelForm, UNIT_RULE, cover};
use super::shape::{PoleKind, PoleShape, ProcessShape};
use crate::amplitude::Channel;
use crate::amplitude::numeric::{Amplitude, Momenta};
use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::Accuracy;

/// With no pole nearer to the range of x than this, M_l falls as 2.8^(−l), and one Gauss rule will do.
const FAR_POLE: f64 = 0.3;
/// The panel at an end is so many times as long as the distance to the nearest pole.
const END_OVER_DISTANCE: f64 = 4.0;
/// Eight Gauss points integrate so many radians of the phase of P_l.
const PHASE_OF_PANEL: f64 = 14.0;
/// No pole counts as nearer than this to an end.
const NEAREST_POLE: f64 = 1e-30;
/// Rounding cannot tell a pole inside the range from an end that is nearer than this.
const NEAREST_INSIDE: f64 = 1e-13;
/// Beside a pole that can be inside the range, its width puts singularities near the real axis, and its
/// finite part is what remains of large terms.
const E_FOLDS_BESIDE_POLE: f64 = 1.5;

#[derive(Clone, Copy)]
pub struct AngleResolution {
    /// The number of moments.
    pub moments: usize,
    /// That of the nodes, and of the moments, if every pole is far.
    plain_nodes: usize,
    /// The most that a panel spans of the distance from an end.
    e_folds: f64,
    /// The panels resolve this share of a thermal mass squared.
    pub share_of_screening: f64,
}

impl AngleResolution {
    pub fn of(accuracy: Accuracy) -> Self {
        match accuracy {
            Accuracy::Full => {
                Self { moments: 32, plain_nodes: 16, e_folds: 4.5, share_of_screening: 0.1 }
            }
            Accuracy::Rough => {
                Self { moments: 8, plain_nodes: 8, e_folds: 7.0, share_of_screening: 1.0 }
            }
        }
    }
}

/// Eight angles.
struct AngleSamples {
    cosine: Lanes,
    squared: Lanes,
    /// In x.
    weights: Lanes,
    t: Lanes,
    u: Lanes,
    /// The pole that they surround, and their half width in its invariant.
    around: Option<(usize, f64)>,
}

/// |M|² at one s, without any factor.
pub struct AngularDistribution {
    samples: Vec<AngleSamples>,
    /// The number of moments that they give.
    moments: usize,
    /// The least |D| of each pole in t or u, in GeV².
    pub distances: SmallVec<[f64; 3]>,
}

impl AngularDistribution {
    /// `floors` has for each pole the |D| below which its factor leaves nothing to resolve.
    pub fn new(
        amplitude: &Amplitude,
        shape: &ProcessShape,
        s: f64,
        floors: &[f64],
        resolution: AngleResolution,
    ) -> Self {
        let forward = Momenta::of_four(s, amplitude.masses, [Lanes::ZERO, Lanes::splat(1.0)]);
        let range = forward.length_of_range();
        let mut distribution =
            Self { samples: Vec::new(), moments: resolution.moments, distances: SmallVec::new() };
        let mut from_ends = [f64::INFINITY; 2];
        let mut inside = Vec::new();
        for (number, (pole, floor)) in shape.poles.iter().zip(floors).enumerate() {
            if pole.channel == Channel::S || range == 0.0 {
                distribution.distances.push(f64::INFINITY);
                continue;
            }
            // Its position, from the end at which its invariant is largest.
            let position = (forward.largest(pole.channel) - pole.mass * pole.mass) / range;
            let is_in_t = pole.channel == Channel::T;
            let distance = position.abs().min((1.0 - position).abs());
            distribution.distances.push(distance * range);
            if pole.kind == PoleKind::Inside
                && position > 0.0
                && position < 1.0
                && distance > NEAREST_INSIDE
            {
                let position = if is_in_t { position } else { 1.0 - position };
                inside.push(Breakpoint { position, kind: BreakpointKind::Pole(number) });
            } else {
                let end = &mut from_ends[usize::from((position < 0.5) != is_in_t)];
                *end = end.min(distance.max(floor / range).max(NEAREST_POLE));
            }
        }
        let mut add = |x: Lanes, rest: Lanes, weights: Lanes, around| {
            let momenta = Momenta::of_four(s, amplitude.masses, [x, rest]);
            let [t, u] = [Channel::T, Channel::U].map(|channel| momenta.internal(channel).1);
            let squared = amplitude.squared(&momenta);
            distribution.samples.push(AngleSamples {
                cosine: rest - x,
                squared,
                weights,
                t,
                u,
                around,
            });
        };
        if inside.is_empty() && from_ends.iter().all(|&distance| distance > FAR_POLE) {
            let rule = GaussRule::of(resolution.plain_nodes);
            for (nodes, weights) in rule.nodes.chunks(WIDTH).zip(rule.weights.chunks(WIDTH)) {
                add(
                    Lanes::load(nodes),
                    Lanes::splat(1.0) - Lanes::load(nodes),
                    Lanes::load(weights),
                    None,
                );
            }
            distribution.moments = resolution.plain_nodes;
            return distribution;
        }
        let can_be_inside =
            |pole: &PoleShape| pole.kind == PoleKind::Inside && pole.channel != Channel::S;
        let (e_folds, end_length) = match shape.poles.iter().any(can_be_inside) {
            true => (E_FOLDS_BESIDE_POLE, 1.0),
            false => (resolution.e_folds, END_OVER_DISTANCE),
        };
        for panel in panels(
            from_ends.map(|distance| end_length * distance),
            inside,
            e_folds,
            resolution.moments,
        ) {
            let (distances, slopes) = panel.distances();
            let shifts = distances * panel.direction;
            let around = match panel.form {
                PanelForm::Centred { half_width, pole } => {
                    pole.map(|pole| (pole, half_width * range))
                }
                _ => None,
            };
            add(
                shifts + panel.anchor,
                Lanes::splat(1.0 - panel.anchor) - shifts,
                slopes * UNIT_RULE.weights,
                around,
            );
        }
        distribution
    }

    /// Writes M_l into one lane of each of `moments`. `factors` has one for each pole; those in s are left out.
    pub fn write_moments(
        &self,
        shape: &ProcessShape,
        factors: &[PoleFactor],
        lane: usize,
        moments: &mut [Lanes],
    ) {
        let mut sums: SmallVec<[Lanes; 8]> = SmallVec::from_elem(Lanes::ZERO, self.moments);
        vectorized(
            #[inline(always)]
            || {
                for samples in &self.samples {
                    let mut values = samples.squared * samples.weights;
                    for (number, (pole, factor)) in shape.poles.iter().zip(factors).enumerate() {
                        let invariant = match pole.channel {
                            Channel::S => continue,
                            Channel::T => samples.t,
                            Channel::U => samples.u,
                        };
                        let distance = invariant - pole.mass * pole.mass;
                        values = values
                            * match samples.around {
                                Some((own, half_width)) if own == number => {
                                    let x = distance / half_width;
                                    x * x * factor.weights_around_pole(half_width)
                                        / (UNIT_RULE.weights * 2.0)
                                }
                                _ => factor.at(distance),
                            };
                    }
                    let mut polynomials = Legendre::at(samples.cosine);
                    for sum in &mut sums {
                        *sum += values * polynomials.next_value();
                    }
                }
            },
        );
        for (degree, moment) in moments.iter_mut().enumerate() {
            moment.0[lane] = sums.get(degree).map_or(0.0, |sum| sum.sum());
        }
    }
}

/// `at_ends` are the most that the panels at x = 0 and x = 1 may span.
fn panels(
    at_ends: [f64; 2],
    mut inside: Vec<Breakpoint>,
    e_folds: f64,
    moments: usize,
) -> Vec<Panel> {
    inside.sort_by(|a, b| a.position.total_cmp(&b.position));
    inside.dedup_by(|a, b| (a.position - b.position).abs() < NEAREST_INSIDE);
    let end = |position, length| Breakpoint { position, kind: BreakpointKind::End { length } };
    let breakpoints = [&[end(0.0, at_ends[0])], &inside[..], &[end(1.0, at_ends[1])]].concat();
    let mut pending = cover(&breakpoints, e_folds);
    let mut panels = Vec::new();
    while let Some(panel) = pending.pop() {
        let [first, last] = panel.edges().map(|x| 2.0 * x.clamp(0.0, 1.0).sqrt().asin());
        // A logarithmic rule has fewer nodes at its far edge.
        let unevenness = match panel.form {
            PanelForm::Logarithmic { near, far } => ((far / near).ln() / 2.0).max(1.0),
            _ => 1.0,
        };
        let angle = ((last - first).abs() * unevenness).min(PI);
        if angle * moments as f64 > PHASE_OF_PANEL {
            pending.extend(panel.split());
        } else {
            panels.push(panel);
        }
    }
    panels
}
