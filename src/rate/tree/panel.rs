//! Panels of eight Gauss points, which shrink towards the ends of a range and towards its poles.

use std::array::from_fn;
use std::sync::LazyLock;

use smallvec::{SmallVec, smallvec};

use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, WIDTH};

/// A panel at an end, or around a pole, is split off so many times shorter than it was.
const END_RATIO: f64 = 12.0;
const CENTRE_RATIO: f64 = 4.0;

/// The Gauss rule on (0, 1), in ascending order.
pub struct UnitRule {
    pub nodes: Lanes,
    pub weights: Lanes,
    /// The sum of a function's values times each of these is its Legendre coefficient of degree 6 or 7.
    pub last_coefficients: [Lanes; 2],
}

pub static UNIT_RULE: LazyLock<UnitRule> = LazyLock::new(|| {
    let rule = GaussRule::of(WIDTH);
    let mut order: [usize; WIDTH] = from_fn(|node| node);
    order.sort_by(|&a, &b| rule.nodes[a].total_cmp(&rule.nodes[b]));
    let [nodes, weights] =
        [&rule.nodes, &rule.weights].map(|all| Lanes(order.map(|node| all[node])));
    let mut polynomials = Legendre::at(nodes * 2.0 - 1.0);
    let all: [Lanes; WIDTH] = from_fn(|l| polynomials.next_value() * weights * (2 * l + 1) as f64);
    UnitRule { nodes, weights, last_coefficients: [all[WIDTH - 2], all[WIDTH - 1]] }
});

/// P₀(x), P₁(x) and so on, from (l + 1) P_{l+1} = (2l + 1) x P_l − l P_{l−1}.
pub struct Legendre {
    x: Lanes,
    before: Lanes,
    value: Lanes,
    degree: usize,
}

/// The highest degree of a [`Legendre`].
pub const MAX_DEGREE: usize = 64;

/// l/(l + 1).
const RATIOS: [f64; MAX_DEGREE + 1] = {
    let mut ratios = [0.0; MAX_DEGREE + 1];
    let mut l = 0;
    while l <= MAX_DEGREE {
        ratios[l] = l as f64 / (l + 1) as f64;
        l += 1;
    }
    ratios
};

impl Legendre {
    #[inline(always)]
    pub fn at(x: Lanes) -> Self {
        Self { x, before: Lanes::ZERO, value: Lanes::splat(1.0), degree: 0 }
    }

    /// Q₁(x), Q₂(x) and so on, given Q₀. They obey the same recurrence.
    #[inline(always)]
    pub fn of_second_kind(x: Lanes, first: Lanes) -> Self {
        Self { x, before: first, value: x * first - 1.0, degree: 1 }
    }

    #[inline(always)]
    pub fn next_value(&mut self) -> Lanes {
        let value = self.value;
        let product = self.x * value;
        self.value = product + (product - self.before) * RATIOS[self.degree];
        self.before = value;
        self.degree += 1;
        value
    }
}

/// Its nodes are at `anchor + direction × distance`.
#[derive(Clone, Copy, Debug)]
pub struct Panel {
    pub anchor: f64,
    pub direction: f64,
    pub form: PanelForm,
}

#[derive(Clone, Copy, Debug)]
pub enum PanelForm {
    /// From the end of a range, with the rule in the square root of the distance.
    End { length: f64 },
    /// With the rule in the logarithm of the distance.
    Logarithmic { near: f64, far: f64 },
    /// On both sides of a singular point. That is the pole with this position, or else a principal value.
    Centred { half_width: f64, pole: Option<usize> },
}

impl Panel {
    /// The distance of each node, and its derivative by the variable of [`UNIT_RULE`].
    pub fn distances(&self) -> (Lanes, Lanes) {
        let nodes = UNIT_RULE.nodes;
        match self.form {
            PanelForm::End { length } => (nodes * nodes * length, nodes * (2.0 * length)),
            PanelForm::Logarithmic { near, far } => {
                let e_folds = (far / near).ln();
                let distances = (nodes * -e_folds).exp_of_negative().0 * near;
                (distances, distances * e_folds)
            }
            PanelForm::Centred { half_width, .. } => {
                ((nodes * 2.0 - 1.0) * half_width, Lanes::splat(2.0 * half_width))
            }
        }
    }

    pub fn edges(&self) -> [f64; 2] {
        let distances = match self.form {
            PanelForm::End { length } => [0.0, length],
            PanelForm::Logarithmic { near, far } => [near, far],
            PanelForm::Centred { half_width, .. } => [-half_width, half_width],
        };
        distances.map(|distance| self.anchor + self.direction * distance)
    }

    pub fn between(self, near: f64, far: f64) -> Self {
        Self { form: PanelForm::Logarithmic { near, far }, ..self }
    }

    pub fn split(self) -> SmallVec<[Self; 3]> {
        match self.form {
            PanelForm::End { length } => {
                let inner = length / END_RATIO;
                smallvec![
                    Self { form: PanelForm::End { length: inner }, ..self },
                    self.between(inner, length)
                ]
            }
            PanelForm::Logarithmic { near, far } => {
                let middle = near * (far / near).sqrt();
                smallvec![self.between(near, middle), self.between(middle, far)]
            }
            PanelForm::Centred { half_width, pole } => {
                let inner = half_width / CENTRE_RATIO;
                let side = |direction| Self { direction, ..self.between(inner, half_width) };
                smallvec![
                    Self { form: PanelForm::Centred { half_width: inner, pole }, ..self },
                    side(-1.0),
                    side(1.0)
                ]
            }
        }
    }
}

/// A point towards which panels shrink.
#[derive(Clone, Copy, Debug)]
pub struct Breakpoint {
    pub position: f64,
    pub kind: BreakpointKind,
}

#[derive(Clone, Copy, Debug)]
pub enum BreakpointKind {
    /// An end of the range, whose own panel is at most this long.
    End { length: f64 },
    /// The pole with this position among those of the process.
    Pole(usize),
    /// A logarithm and a simple pole. Its panel covers this share of the room that there is.
    PrincipalValue { share: f64 },
}

/// Covers the range between sorted breakpoints, each up to the middle towards the next. No panel spans
/// more than `e_folds` of the distance. The last breakpoint may be at infinity, and the panels then stop
/// after that of the one before it.
pub fn cover(breakpoints: &[Breakpoint], e_folds: f64) -> Vec<Panel> {
    let mut panels = Vec::new();
    for (number, point) in
        breakpoints.iter().enumerate().filter(|(_, one)| one.position.is_finite())
    {
        let neighbours =
            [number.checked_sub(1), Some(number + 1)].map(|other| breakpoints.get(other?));
        let reaches = neighbours
            .map(|other| other.map(|other| (other.position - point.position).abs() / 2.0));
        let room = reaches.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let direction = if reaches[1].is_some() { 1.0 } else { -1.0 };
        let (form, inner) = match point.kind {
            BreakpointKind::End { length } => {
                (PanelForm::End { length: length.min(room) }, length.min(room))
            }
            BreakpointKind::Pole(pole) => {
                (PanelForm::Centred { half_width: room / 2.0, pole: Some(pole) }, room / 2.0)
            }
            BreakpointKind::PrincipalValue { share } => {
                (PanelForm::Centred { half_width: share * room, pole: None }, share * room)
            }
        };
        let own = Panel { anchor: point.position, direction, form };
        for (reach, direction) in reaches.into_iter().zip([-1.0, 1.0]) {
            if direction > 0.0 {
                panels.push(own);
            }
            let Some(reach) = reach.filter(|reach| reach.is_finite()) else { continue };
            let count = ((reach / inner).ln() / e_folds).ceil();
            let edge = |step: usize| inner * (reach / inner).powf(step as f64 / count);
            panels.extend(
                (0..count as usize)
                    .map(|step| Panel { direction, ..own.between(edge(step), edge(step + 1)) }),
            );
        }
    }
    panels
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ∫₀² dx [1/√x + 1/(x − 0.3)] = 2√2 + ln(1.7/0.3), as a principal value.
    #[test]
    fn the_panels_cover_a_range_with_a_root_and_a_principal_value() {
        let end = BreakpointKind::End { length: 0.01 };
        let points =
            [(0.0, end), (0.3, BreakpointKind::PrincipalValue { share: 1e-4 }), (2.0, end)];
        let panels = cover(&points.map(|(position, kind)| Breakpoint { position, kind }), 1.0);
        let integral = |panel: Panel| {
            let (distances, slopes) = panel.distances();
            let x = distances * panel.direction + panel.anchor;
            (UNIT_RULE.weights
                * slopes
                * (Lanes::splat(1.0) / x.sqrt() + Lanes::splat(1.0) / (x - 0.3)))
                .sum()
        };
        let whole: f64 = panels.iter().copied().map(integral).sum();
        let split: f64 = panels.into_iter().flat_map(Panel::split).map(integral).sum();
        for sum in [whole, split] {
            assert!((sum - 8f64.sqrt() - (1.7f64 / 0.3).ln()).abs() < 1e-8, "{sum}");
        }
    }
}
