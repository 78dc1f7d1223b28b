//! The amplitude of one process on panels in s, in GeV².
//!
//! The panels depend on the masses alone. So the amplitude is computed once for each, when an integral
//! first needs it, and then serves every momentum and temperature.

use std::f64::consts::PI;
use std::ops::Range;

use itertools::{Itertools, iproduct};
use smallvec::SmallVec;

use super::angles::{AngleResolution, AngularDistribution};
use super::factor::PoleFactor;
use super::frame::PairFrame;
use super::panel::{Breakpoint, BreakpointKind, Panel, PanelForm, UNIT_RULE, cover};
use super::shape::{PoleKind, ProcessShape};
use crate::amplitude::Channel;
use crate::amplitude::numeric::Amplitude;
use crate::numerics::lanes::Lanes;
use crate::rate::Accuracy;

/// The panel at an end of the range is this share of its s.
const SHARE_AT_END: f64 = 0.3;
/// Rounding spoils an amplitude this close to a threshold or a pole, relative to its s.
const CLOSEST: f64 = 1e-10;
/// The angles are chosen again once a thermal mass squared has changed by this factor.
const STEP_OF_SCREENING: f64 = 32.0;

pub struct Grid {
    pub amplitude: Amplitude,
    pub shape: ProcessShape,
    resolution: AngleResolution,
    /// What a panel spans of the distance, before it is split.
    e_folds: f64,
    pub panels: Vec<GridPanel>,
    /// The panels that cover the range. If that has no end, the last is the highest so far.
    pub base: Vec<usize>,
    /// For each pole, at the current temperature.
    factors: Vec<PoleFactor>,
    /// For each pole, the least |D| that the angles resolve.
    floors: Vec<f64>,
}

pub struct GridPanel {
    pub panel: Panel,
    pub frame: PairFrame,
    /// At each node, for the `floors` that follow. Both are empty until they are needed.
    angles: Vec<AngularDistribution>,
    floors: Vec<f64>,
    /// Those that `moments` and what follows them are for.
    factors: Option<SmallVec<[PoleFactor; 3]>>,
    /// M_l at each node.
    pub moments: Vec<Lanes>,
    /// The largest |M_l/M₀| from each l on.
    pub envelope: Vec<f64>,
    /// ∫ ds p/(4π√s) g = Σ `weights` × `density` × g, and `density` × g is smooth.
    pub density: Lanes,
    pub weights: Lanes,
    parts: Option<Range<usize>>,
}

impl Grid {
    pub fn new(amplitude: Amplitude, shape: &ProcessShape, accuracy: Accuracy) -> Self {
        let (e_folds, principal_share) =
            if accuracy == Accuracy::Full { (2.5, 1e-5) } else { (3.0, 1e-3) };
        let mut grid = Self {
            amplitude,
            shape: shape.clone(),
            resolution: AngleResolution::of(accuracy),
            e_folds,
            panels: Vec::new(),
            base: Vec::new(),
            factors: Vec::new(),
            floors: Vec::new(),
        };
        for panel in cover(&breakpoints(shape, principal_share), e_folds) {
            let position = grid.add(panel);
            grid.base.push(position);
        }
        grid
    }

    fn add(&mut self, panel: Panel) -> usize {
        let s = panel.distances().0 * panel.direction + panel.anchor;
        self.panels.push(GridPanel {
            panel,
            frame: PairFrame::new(s, self.amplitude.masses),
            angles: Vec::new(),
            floors: Vec::new(),
            factors: None,
            moments: Vec::new(),
            envelope: Vec::new(),
            density: Lanes::ZERO,
            weights: Lanes::ZERO,
            parts: None,
        });
        self.panels.len() - 1
    }

    /// Adds a panel to the base of a range that has no end.
    pub fn extend(&mut self) {
        let last = self.panels[*self.base.last().expect("a range has a panel")].panel;
        let near = match last.form {
            PanelForm::End { length } => length,
            PanelForm::Logarithmic { far, .. } => far,
            PanelForm::Centred { half_width, .. } => half_width,
        };
        let position = self.add(last.between(near, near * self.e_folds.exp()));
        self.base.push(position);
    }

    /// The panels into which one is split; `None` if it cannot be.
    pub fn parts_of(&mut self, position: usize) -> Option<Range<usize>> {
        let panel = self.panels[position].panel;
        let [first, last] = panel.edges();
        if (last - first).abs()
            < CLOSEST * panel.anchor.max(CLOSEST.powi(3) * self.shape.heaviest.powi(2))
        {
            return None;
        }
        if self.panels[position].parts.is_none() {
            let start = self.panels.len();
            panel.split().into_iter().for_each(|part| _ = self.add(part));
            self.panels[position].parts = Some(start..self.panels.len());
        }
        self.panels[position].parts.clone()
    }

    pub fn set_factors(&mut self, factors: &[PoleFactor]) {
        let floor = |factor: &PoleFactor| match factor {
            PoleFactor::Screened { thermal_squared, .. } => {
                let least = thermal_squared * self.resolution.share_of_screening;
                STEP_OF_SCREENING.powf(least.log(STEP_OF_SCREENING).floor())
            }
            _ => 0.0,
        };
        self.floors = factors.iter().map(floor).collect();
        self.factors = factors.to_vec();
    }

    /// A panel with its moments and weights at the current factors.
    pub fn prepared(&mut self, position: usize) -> &GridPanel {
        let Self { amplitude, shape, resolution, factors, floors, panels, .. } = self;
        let own = &mut panels[position];
        if own.factors.as_deref() == Some(factors) {
            return own;
        }
        let has_new_angles = own.sample(amplitude, shape, floors, *resolution);
        let has_angular_factor = shape.poles.iter().any(|pole| pole.channel != Channel::S);
        if has_new_angles || has_angular_factor {
            own.moments.resize(resolution.moments, Lanes::ZERO);
            for (lane, angles) in own.angles.iter().enumerate() {
                angles.write_moments(shape, factors, lane, &mut own.moments);
            }
            own.update_envelope();
        }
        own.update_weights(shape, factors);
        own.factors = Some(factors[..].into());
        own
    }
}

impl GridPanel {
    /// Computes the amplitude wherever these floors ask for other angles. Returns whether they did.
    fn sample(
        &mut self,
        amplitude: &Amplitude,
        shape: &ProcessShape,
        floors: &[f64],
        resolution: AngleResolution,
    ) -> bool {
        let mut has_changed = false;
        for (lane, &s) in self.frame.s.0.iter().enumerate() {
            let is_valid = self.angles.get(lane).is_some_and(|known| {
                let mut poles = known.distances.iter().zip(self.floors.iter().zip(floors));
                poles.all(|(distance, (old, new))| distance.max(*old) == distance.max(*new))
            });
            if !is_valid {
                let angles = AngularDistribution::new(amplitude, shape, s, floors, resolution);
                match self.angles.get_mut(lane) {
                    Some(known) => *known = angles,
                    None => self.angles.push(angles),
                }
                has_changed = true;
            }
        }
        self.floors.clear();
        self.floors.extend(floors);
        has_changed
    }

    fn update_envelope(&mut self) {
        let inverse =
            Lanes::splat(1.0) / self.moments[0].abs().max(Lanes::splat(f64::MIN_POSITIVE));
        self.envelope.resize(self.moments.len(), 0.0);
        let mut largest = 0.0f64;
        for (envelope, moment) in self.envelope.iter_mut().zip(&self.moments).rev() {
            largest = largest.max((moment.abs() * inverse).largest());
            *envelope = largest;
        }
    }

    fn update_weights(&mut self, shape: &ProcessShape, factors: &[PoleFactor]) {
        self.weights = UNIT_RULE.weights;
        self.density =
            self.panel.distances().1 * self.frame.pair_momentum / (self.frame.root * (4.0 * PI));
        for (number, (pole, factor)) in shape.poles.iter().zip(factors).enumerate() {
            let distance = self.frame.s - pole.mass * pole.mass;
            match self.panel.form {
                _ if pole.channel != Channel::S => {}
                PanelForm::Centred { half_width, pole: Some(own) } if own == number => {
                    self.weights = factor.weights_around_pole(half_width) * 0.5;
                    self.density = self.density * (distance / half_width) * (distance / half_width);
                }
                _ => self.density = self.density * factor.at(distance),
            }
        }
    }
}

/// The ends of the range of s, each resonance, and where a pole enters the range of t or u or meets another.
fn breakpoints(shape: &ProcessShape, principal_share: f64) -> Vec<Breakpoint> {
    let [low, high] = shape.range();
    let masses = shape.masses.into_iter().chain(shape.poles.iter().map(|pole| pole.mass));
    let lightest = masses.filter(|&mass| mass > 0.0).reduce(f64::min).unwrap_or(1.0);
    let end = |position: f64| {
        let length = SHARE_AT_END * if position > 0.0 { position } else { lightest * lightest };
        Breakpoint { position, kind: BreakpointKind::End { length } }
    };
    let mut inner = Vec::new();
    for (number, pole) in
        shape.poles.iter().enumerate().filter(|(_, pole)| pole.kind == PoleKind::Inside)
    {
        if pole.channel == Channel::S {
            inner.push(Breakpoint {
                position: pole.mass * pole.mass,
                kind: BreakpointKind::Pole(number),
            });
        } else {
            let kind = BreakpointKind::PrincipalValue { share: principal_share };
            inner.extend(
                shape
                    .entries_of(pole)
                    .into_iter()
                    .flatten()
                    .map(|position| Breakpoint { position, kind }),
            );
        }
    }
    // A pole in t meets one in u where s + t + u = Σ m².
    let in_channel = |channel: Channel| {
        let poles = shape
            .poles
            .iter()
            .filter(move |pole| pole.kind == PoleKind::Inside && pole.channel == channel);
        poles.map(|pole| pole.mass * pole.mass)
    };
    let sum: f64 = shape.masses.iter().map(|mass| mass * mass).sum();
    let meetings =
        iproduct!(in_channel(Channel::T), in_channel(Channel::U)).map(|(t, u)| sum - t - u);
    inner.extend(meetings.filter(|&s| s > low && s < high).map(|position| Breakpoint {
        position,
        kind: BreakpointKind::PrincipalValue { share: principal_share },
    }));
    let is_apart = |a: f64, b: f64| (a - b).abs() > 1e3 * CLOSEST * a.min(b);
    inner.retain(|point| is_apart(point.position, low) && is_apart(point.position, high));
    let inner = inner.into_iter().sorted_by(|a, b| a.position.total_cmp(&b.position));
    let inner = inner.dedup_by(|a, b| !is_apart(a.position, b.position));
    [end(low)].into_iter().chain(inner).chain([end(high)]).collect()
}
