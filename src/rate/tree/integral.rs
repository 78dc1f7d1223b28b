//! The integral over s at one momentum, on panels that are split until each is accurate.
//!
//! An estimate with Boltzmann statistics and l = 0 first finds the panels that count, and how much.

use super::grid::{Grid, GridPanel};
use super::occupation::{EnergyRange, Legs, integral_over_energy};
use super::panel::{PanelForm, UNIT_RULE};
use crate::numerics::lanes::{Lanes, vectorized};
use crate::rate::Accuracy;

/// An integral fails if it has so many panels, and an error this far above its tolerance.
const MAX_PANELS: usize = 300;
const MAX_EXCESS: f64 = 30.0;
/// A panel is left out if its estimate is below this share of the tolerance.
const NEGLIGIBLE: f64 = 0.03;
/// A resonance can outweigh any Boltzmann factor that is not zero in floating point.
const VANISHED_EXPONENT: f64 = 700.0;
/// A smaller sum has lost its digits, and counts as zero.
const SMALLEST_SUM: f64 = 1e-280;

#[derive(Clone, Copy)]
struct Limits {
    /// The error of each panel, relative to the whole.
    tolerance: f64,
    /// A panel is left out if its Boltzmann exponent exceeds the least by this much.
    exponent_range: f64,
}

impl Limits {
    fn of(accuracy: Accuracy) -> Self {
        match accuracy {
            Accuracy::Full => Self { tolerance: 3e-7, exponent_range: 45.0 },
            Accuracy::Rough => Self { tolerance: 3e-4, exponent_range: 28.0 },
        }
    }

    fn loosened(self, slack: f64) -> Self {
        Self { tolerance: self.tolerance * slack, exponent_range: self.exponent_range - slack.ln() }
    }
}

/// The integral over one panel.
#[derive(Clone, Copy)]
struct PanelSum {
    panel: usize,
    value: f64,
    /// The sum of the absolute values of its terms.
    size: f64,
    error: f64,
}

/// ∫ ds p/(4π√s) ∫ dE e^{ω − E_in} (1 ± f₃) Σ (2l + 1) M_l F_l P_l, with s in GeV² and E in units of T.
/// It is `None` if it does not converge. `slack` multiplies its tolerance.
pub fn integral_over_s(
    grid: &mut Grid,
    legs: &Legs,
    accuracy: Accuracy,
    slack: f64,
) -> Option<f64> {
    let limits = Limits::of(accuracy).loosened(slack);
    let counting = panels_that_count(grid, legs, limits);
    let mut sums: Vec<PanelSum> =
        counting.into_iter().map(|panel| estimate(grid, panel, legs)).collect();
    let size =
        refine(grid, &mut sums, limits.tolerance, |grid, panel| estimate(grid, panel, legs))?;
    if size < SMALLEST_SUM {
        return Some(0.0);
    }
    let allowed = limits.tolerance * size;
    let exact = |grid: &mut Grid, estimate: PanelSum| {
        if estimate.size < NEGLIGIBLE * allowed {
            return PanelSum { error: 0.0, ..estimate };
        }
        let panel = grid.prepared(estimate.panel);
        let values = integral_over_energy(panel, legs, allowed / estimate.size);
        sum_of(estimate.panel, panel, values)
    };
    sums.iter_mut().for_each(|sum| *sum = exact(grid, *sum));
    refine(grid, &mut sums, limits.tolerance, |grid, panel| {
        let estimate = estimate(grid, panel, legs);
        exact(grid, estimate)
    })?;
    Some(sums.iter().map(|sum| sum.value).sum())
}

/// The order of magnitude of that integral, from Boltzmann statistics and panels that are not split.
pub fn rough_size(grid: &mut Grid, legs: &Legs, accuracy: Accuracy) -> f64 {
    let counting = panels_that_count(grid, legs, Limits::of(accuracy));
    counting
        .into_iter()
        .map(|panel| estimate(grid, panel, legs))
        .map(|sum| sum.size + sum.error)
        .sum()
}

/// Those of the base that no Boltzmann factor has removed.
fn panels_that_count(grid: &mut Grid, legs: &Legs, limits: Limits) -> Vec<usize> {
    let has_no_end = grid.shape.range()[1].is_infinite();
    let structural = grid
        .base
        .iter()
        .rposition(|&one| !matches!(grid.panels[one].panel.form, PanelForm::Logarithmic { .. }));
    let mut exponents: Vec<f64> = Vec::with_capacity(grid.base.len() + 1);
    let mut least = f64::INFINITY;
    loop {
        let number = exponents.len();
        if number == grid.base.len() {
            if !has_no_end {
                break;
            }
            grid.extend();
        }
        let panel = &grid.panels[grid.base[number]];
        let at_nodes = vectorized(
            #[inline(always)]
            || EnergyRange::new(&panel.frame, legs).exponent,
        );
        exponents.push(least_exponent(panel, at_nodes));
        least = least.min(at_nodes.smallest());
        let [.., before_last, last] = at_nodes.0;
        let is_past_peak = last > before_last && last > least + limits.exponent_range;
        if has_no_end && Some(number) >= structural && (is_past_peak || !last.is_finite()) {
            break;
        }
    }
    let counts = |&(&panel, &exponent): &(&usize, &f64)| match grid.panels[panel].panel.form {
        PanelForm::Centred { pole: Some(_), .. } => exponent < VANISHED_EXPONENT,
        _ => exponent < (least + limits.exponent_range).min(VANISHED_EXPONENT),
    };
    grid.base.iter().zip(&exponents).filter(counts).map(|(&panel, _)| panel).collect()
}

/// At an end, the integrand can have fallen steeply before the first node.
fn least_exponent(panel: &GridPanel, at_nodes: Lanes) -> f64 {
    let [first, second, ..] = at_nodes.0;
    let [near, next, ..] = UNIT_RULE.nodes.0;
    match panel.panel.form {
        PanelForm::End { .. } => {
            at_nodes.smallest().min(first - (second - first) * near / (next - near)).max(0.0)
        }
        _ => at_nodes.smallest(),
    }
}

fn estimate(grid: &mut Grid, position: usize, legs: &Legs) -> PanelSum {
    let panel = grid.prepared(position);
    let (exponents, unsuppressed, values) = vectorized(
        #[inline(always)]
        || {
            let range = EnergyRange::new(&panel.frame, legs);
            let unsuppressed = range.effective_length(legs) * panel.moments[0];
            (range.exponent, unsuppressed, unsuppressed * range.exponent.exp_of_negative().0)
        },
    );
    let mut sum = sum_of(position, panel, values);
    let least = least_exponent(panel, exponents);
    if least < exponents.smallest() - 1.0 {
        sum.error += (unsuppressed * panel.density * panel.weights).0[0].abs() * (-least).exp();
    }
    sum
}

/// The error follows from the last Legendre coefficients that the nodes give. A Gauss rule fails only at
/// twice their degree, or somewhat before at an end, where the integrand can have a logarithm.
fn sum_of(position: usize, panel: &GridPanel, values: Lanes) -> PanelSum {
    let smooth = values * panel.density;
    let terms = smooth * panel.weights;
    let size = terms.abs().sum();
    let last: f64 =
        UNIT_RULE.last_coefficients.iter().map(|&weights| (weights * smooth).sum().abs()).sum();
    let share = (last / size.max(f64::MIN_POSITIVE)).min(1.0);
    let error = match panel.panel.form {
        PanelForm::End { .. } => 0.1 * size * share * share.sqrt(),
        PanelForm::Logarithmic { .. } => size * share * share * share.sqrt().max(0.1),
        PanelForm::Centred { pole: Some(_), .. } => 0.1 * last * panel.weights.abs().sum(),
        PanelForm::Centred { pole: None, .. } => 0.0,
    };
    PanelSum { panel: position, value: terms.sum(), size, error }
}

/// Splits the panel with the largest error until that is small, and returns the size of all together.
fn refine(
    grid: &mut Grid,
    sums: &mut Vec<PanelSum>,
    tolerance: f64,
    sum_over: impl Fn(&mut Grid, usize) -> PanelSum,
) -> Option<f64> {
    loop {
        let size: f64 = sums.iter().map(|sum| sum.size).sum();
        let Some(worst) = (0..sums.len()).max_by(|&a, &b| sums[a].error.total_cmp(&sums[b].error))
        else {
            return Some(0.0);
        };
        let allowed = (tolerance * size).max(SMALLEST_SUM);
        if !size.is_finite() || sums[worst].error <= allowed {
            return size.is_finite().then_some(size);
        }
        match grid.parts_of(sums[worst].panel).filter(|_| sums.len() < MAX_PANELS) {
            Some(parts) => {
                sums.swap_remove(worst);
                sums.extend(parts.map(|part| sum_over(grid, part)));
            }
            None if sums[worst].error <= MAX_EXCESS * allowed => sums[worst].error = 0.0,
            None => return None,
        }
    }
}
