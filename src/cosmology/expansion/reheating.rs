//! Reheating by an inflaton φ with the equation of state w, which decays at a constant rate Γ_φ.
//!
//! It starts with no radiation. With u = ln a and 3 M_P² H² = ρ_φ + ρ_R,
//!
//! d ln ρ_φ/du = −3(1 + w) − Γ_φ/H,  T d(s a³)/du = Γ_φ ρ_φ a³/H.
//!
//! For w = 0 and a constant g_*, these are the equations of Giudice, Kolb and Riotto (hep-ph/0005123).
//! The second is written for the entropy, dS = δQ/T, so that it holds while g_* changes.
//!
//! T_max is the highest temperature, and T_rh the one at which ρ_φ = ρ_R. The two fix Γ_φ and the
//! first H.

use std::f64::consts::PI;

use super::history::{Degrees, DegreesOfFreedom};
use super::timeline::Epoch;
use crate::model::PLANCK_MASS;
use crate::numerics::root::{Trial, find_root};

/// The steps in u grow by a twentieth from the first, to one size near T_max and another after it.
const FIRST_STEP: f64 = 1e-5;
const STEP_NEAR_PEAK: f64 = 0.004;
const STEP: f64 = 0.02;
const END_OF_PEAK: f64 = 1.5;
/// Reheating is over at this ρ_φ/ρ_R.
const FINAL_DENSITY_RATIO: f64 = 1e-7;
/// Enough for T_max/T_rh = 1e30.
const MAX_STEPS: usize = 10_000;
/// The tolerance in ln T_max and ln T_rh.
const TOLERANCE: f64 = 1e-8;
/// The largest change of ln g_* between two rows of the interpolation table.
const MAX_STEP_IN_LOG_G_STAR: f64 = 0.002;
/// Γ_φ/H at the start is at most this: T_rh then comes before T_max.
const MAX_INITIAL_WIDTH_OVER_HUBBLE: f64 = 20.0;
/// Where g_* varies, T_rh² ∝ Γ_φ is only approximate. A correction of ln Γ_φ is shortened by this
/// factor, so that it is less likely to overshoot.
const WIDTH_DAMPING: f64 = 0.9;
const MAX_WIDTH_ITERATIONS: usize = 40;

pub struct Reheating {
    pub maximum_temperature: f64,
    pub temperature: f64,
    pub equation_of_state: f64,
}

/// s^{1/3}/T.
fn entropy_factor(counts: DegreesOfFreedom) -> f64 {
    (2.0 * PI * PI / 45.0 * counts.entropy).cbrt()
}

/// g_* and g_*s against s^{1/3} instead of T. Rows are added, so that interpolation in the one
/// variable agrees with that in the other.
fn by_entropy(degrees: &Degrees) -> Degrees {
    let Some(&highest) = degrees.rows().last() else { return degrees.clone() };
    let mut temperatures = Vec::new();
    for pair in degrees.rows().windows(2) {
        let [low, high] = [pair[0], pair[1]].map(|temperature| degrees.held_at(temperature));
        let change =
            (high.entropy / low.entropy).ln().abs().max((high.energy / low.energy).ln().abs());
        let parts = (change / MAX_STEP_IN_LOG_G_STAR).ceil().max(1.0);
        temperatures.extend(
            (0..parts as usize).map(|part| pair[0] * (pair[1] / pair[0]).powf(part as f64 / parts)),
        );
    }
    Degrees::from_rows(temperatures.into_iter().chain([highest]).map(|temperature| {
        let counts = degrees.held_at(temperature);
        (temperature * entropy_factor(counts), counts)
    }))
}

/// The variables of the equations: ln ρ_φ and s^{4/3}. Unlike T, s^{4/3} grows linearly at first.
#[derive(Clone, Copy)]
struct Densities {
    log_inflaton: f64,
    entropy_power: f64,
}

impl Densities {
    fn advanced(self, slopes: Self, step: f64) -> Self {
        Self {
            log_inflaton: self.log_inflaton + step * slopes.log_inflaton,
            entropy_power: self.entropy_power + step * slopes.entropy_power,
        }
    }
}

/// One step of a solution.
struct ReheatingStep {
    epoch: Epoch,
    /// ρ_φ/ρ_R.
    density_ratio: f64,
}

/// Two points of a solution, each with x = ln a and the value ln T.
struct PeakAndEquality {
    /// At T_max.
    peak: Trial,
    /// At T_rh, where ρ_φ = ρ_R.
    equality: Trial,
}

struct ReheatingEquations {
    /// The degrees of freedom against s^{1/3}.
    by_entropy: Degrees,
    equation_of_state: f64,
    /// Γ_φ in GeV.
    width: f64,
}

impl ReheatingEquations {
    /// T and H at u = `time`, and the derivatives d/du of the variables. The second equation reads
    /// d s^{4/3}/du = (4/3) (s^{1/3}/T) ρ_φ Γ_φ/H − 4 s^{4/3}.
    fn row(&self, time: f64, state: Densities) -> (ReheatingStep, Densities) {
        let root = state.entropy_power.sqrt().sqrt();
        let counts = self.by_entropy.held_at(root);
        let temperature = root / entropy_factor(counts);
        let radiation = PI * PI / 30.0 * counts.energy * temperature.powi(4);
        let inflaton = state.log_inflaton.exp();
        let hubble = ((inflaton + radiation) / 3.0).sqrt() / PLANCK_MASS;
        let decay = self.width / hubble;
        let slopes = Densities {
            log_inflaton: -3.0 * (1.0 + self.equation_of_state) - decay,
            entropy_power: 4.0 / 3.0 * entropy_factor(counts) * decay * inflaton
                - 4.0 * state.entropy_power,
        };
        (
            ReheatingStep {
                epoch: Epoch { time, temperature, hubble },
                density_ratio: inflaton / radiation,
            },
            slopes,
        )
    }

    /// Integrates by classical Runge–Kutta steps, from `log_decay` = ln(Γ_φ/H) at the start until
    /// `is_over` holds for the last two rows. The start itself, with T = 0, is left out.
    fn solve(
        &self,
        log_decay: f64,
        is_over: impl Fn(&ReheatingStep, &ReheatingStep) -> bool,
    ) -> Option<Vec<ReheatingStep>> {
        let hubble = self.width / log_decay.exp();
        let mut state = Densities {
            log_inflaton: 3f64.ln() + 2.0 * (hubble * PLANCK_MASS).ln(),
            entropy_power: 0.0,
        };
        let mut time = 0.0f64;
        let mut first = self.row(time, state).1;
        let mut rows: Vec<ReheatingStep> = Vec::new();
        while rows.len() < MAX_STEPS {
            let step = if time < END_OF_PEAK {
                (time / 20.0).clamp(FIRST_STEP, STEP_NEAR_PEAK)
            } else {
                STEP
            };
            let slopes = |by: Densities, fraction: f64| {
                self.row(time, state.advanced(by, fraction * step)).1
            };
            let second = slopes(first, 0.5);
            let third = slopes(second, 0.5);
            let fourth = slopes(third, 1.0);
            for (slopes, weight) in [(first, 1.0), (second, 2.0), (third, 2.0), (fourth, 1.0)] {
                state = state.advanced(slopes, weight / 6.0 * step);
            }
            time += step;
            let (row, slopes) = self.row(time, state);
            first = slopes;
            let is_last = rows.last().is_some_and(|before| is_over(before, &row));
            rows.push(row);
            if is_last {
                return Some(rows);
            }
        }
        None
    }

    /// Finds T_max and T_rh for `log_decay` = ln(Γ_φ/H) at the start.
    fn peak_and_equality(&self, log_decay: f64) -> Option<PeakAndEquality> {
        let is_past_both = |before: &ReheatingStep, row: &ReheatingStep| {
            row.density_ratio < 1.0 && row.epoch.temperature < before.epoch.temperature
        };
        let rows = self.solve(log_decay, is_past_both)?;
        let point = |number: usize| Trial {
            x: rows[number].epoch.time,
            value: rows[number].epoch.temperature.ln(),
        };
        let hottest = (1..rows.len() - 1)
            .max_by(|&a, &b| rows[a].epoch.temperature.total_cmp(&rows[b].epoch.temperature))?;
        let after =
            rows.iter().position(|row| row.density_ratio < 1.0).filter(|&after| after > 0)?;
        let [log_before, log_after] =
            [after - 1, after].map(|number| rows[number].density_ratio.ln());
        let fraction = log_before / (log_before - log_after);
        let [before, after] = [after - 1, after].map(point);
        let equality = Trial {
            x: before.x + fraction * (after.x - before.x),
            value: before.value + fraction * (after.value - before.value),
        };
        let peak = parabola_maximum([hottest - 1, hottest, hottest + 1].map(point));
        Some(PeakAndEquality { peak, equality })
    }
}

/// The top of the parabola through three points.
fn parabola_maximum([first, second, third]: [Trial; 3]) -> Trial {
    let slope = (second.value - first.value) / (second.x - first.x);
    let curvature =
        ((third.value - second.value) / (third.x - second.x) - slope) / (third.x - first.x);
    let x = (first.x + second.x - slope / curvature) / 2.0;
    Trial { x, value: first.value + (x - first.x) * (slope + curvature * (x - second.x)) }
}

impl Reheating {
    /// The history from the first radiation until the inflaton has decayed. T_rh must be below
    /// T_max. `None` if their ratio is beyond the numerical range.
    pub fn epochs(&self, degrees: &Degrees) -> Option<Vec<Epoch>> {
        let log_ratio = (self.maximum_temperature / self.temperature).ln();
        let by_entropy = by_entropy(degrees);
        let width = degrees.held_at(self.temperature).hubble(self.temperature) * self.temperature;
        let mut equations =
            ReheatingEquations { by_entropy, equation_of_state: self.equation_of_state, width };
        // While the inflaton dominates, T⁴ ∝ Γ_φ H.
        let mut log_decay = (-4.0 * log_ratio - 1.0).min(0.0);
        // Γ_φ sets the scale, T_rh² ∝ Γ_φ, and changes the ratio only through g_*(T).
        for _ in 0..MAX_WIDTH_ITERATIONS {
            log_decay = initial_log_decay(&equations, log_ratio, log_decay)?;
            let equality = equations.peak_and_equality(log_decay)?.equality;
            let mismatch = self.temperature.ln() - equality.value;
            // With a constant g_*, one rescaling of Γ_φ is exact.
            let is_exact = degrees.rows().is_empty();
            let damping = if is_exact { 1.0 } else { WIDTH_DAMPING };
            equations.width *= (2.0 * damping * mismatch).exp();
            if is_exact || mismatch.abs() < 100.0 * TOLERANCE {
                let rows =
                    equations.solve(log_decay, |_, row| row.density_ratio < FINAL_DENSITY_RATIO)?;
                return Some(rows.into_iter().map(|row| row.epoch).collect());
            }
        }
        None
    }
}

/// The ln(Γ_φ/H) at the start for which ln(T_max/T_rh) is as given, with T_rh after T_max.
fn initial_log_decay(equations: &ReheatingEquations, log_ratio: f64, guess: f64) -> Option<f64> {
    // The ratio is 1 where the two coincide, and quadratic there. Its signed root keeps falling.
    let mismatch = |log_decay: f64| {
        let PeakAndEquality { peak, equality } = equations.peak_and_equality(log_decay)?;
        let root = (peak.value - equality.value).max(0.0).sqrt().copysign(equality.x - peak.x);
        Some(root - log_ratio.sqrt()).filter(|value| value.is_finite())
    };
    let mut known = Trial { x: guess, value: mismatch(guess)? };
    // The slope is about −1/(8 √ln r).
    let mut step = 12.0 * known.value * log_ratio.max(0.1).sqrt();
    while known.value.abs() > TOLERANCE {
        let x = (known.x + step).min(MAX_INITIAL_WIDTH_OVER_HUBBLE.ln());
        let next = Trial { x, value: mismatch(x).filter(|_| x != known.x)? };
        if next.brackets_with(known) {
            return find_root(mismatch, [known, next], TOLERANCE).map(|root| root.x);
        }
        known = next;
        step *= 2.0;
    }
    Some(known.x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Span;

    #[test]
    fn the_history_has_the_two_temperatures_that_were_asked_for() {
        let table = Degrees::read(&Span::whole("test", "T,g_star\n0.1,20\n1,70\n1e3,100")).unwrap();
        for degrees in [Degrees::Constant(100.0), table] {
            for (ratio, equation_of_state) in
                [(1.001, 0.0), (100.0, 1.0 / 3.0), (1e12, 1.0), (1e20, 0.0)]
            {
                let reheating = Reheating {
                    maximum_temperature: 0.3 * ratio,
                    temperature: 0.3,
                    equation_of_state,
                };
                let epochs = reheating.epochs(&degrees).unwrap();
                let peak = epochs.iter().map(|epoch| epoch.temperature).fold(0.0, f64::max);
                assert!((peak / (0.3 * ratio) - 1.0).abs() < 1e-4, "{ratio}: {peak}");
                // Where radiation is half of all, H is √2 times its own.
                let excess = |epoch: &Epoch| {
                    let temperature = epoch.temperature;
                    epoch.hubble / (degrees.held_at(temperature).hubble(temperature) * temperature)
                };
                let equality = epochs.iter().find(|epoch| excess(epoch) < 2f64.sqrt()).unwrap();
                assert!((equality.temperature / 0.3 - 1.0).abs() < 0.02, "{ratio}: {equality:?}");
                assert!((excess(epochs.last().unwrap()) - 1.0).abs() < 1e-6);
            }
        }
    }
}
