//! Solves (∂_t − Hk∂_k) f = Γ (f_eq − f) for a massless rate in the radiation era (Sec. 2).
//!
//! A mode keeps k/(T g_*s^{1/3}). With the depth τ = ∫ Γ dt the equation is df/dτ = f_eq − f,
//! which a step solves exactly for f_eq linear in τ: for any τ if g_*s is constant, however stiff.

use crate::cosmology::expansion::history::{History, Interval};
use crate::cosmology::observables::abundance::Mode;
use crate::cosmology::observables::integrated::MomentumRule;
use crate::integrand::CompiledModel;
use crate::numerics::quadrature::{Node, gauss_legendre};
use crate::point::{Choices, Point, Setting};
use crate::rate::{
    Failure, MOMENTA, PerResummation, Plasma, RateRow, Rates, Resummation, SOFTEST_MOMENTUM,
};

/// A negative rate would make f run away. It can lower f only to this multiple of f_eq, which
/// leaves freeze-in linear in the rate for every mode that stays above it.
const LOWEST_OCCUPATION: f64 = -0.01;
/// A step of a more negative depth would only overflow on its way to that floor.
const LOWEST_DEPTH: f64 = -100.0;
/// Four Gauss points integrate over a factor e² of Γ/H to 2e-7.
const GAUSS_POINTS: usize = 4;
const E_FOLDS_PER_STEP: f64 = 2.0;

/// Follows one point after another, on fixed momenta.
pub struct MasslessRateHistory<'a> {
    model: &'a CompiledModel,
    pub history: &'a History,
    rates: &'a Rates,
    plasma: Plasma<'a>,
    /// For a step in ln T, the hottest node first.
    nodes: Vec<Node>,
    /// Its momenta are k/T when production ends.
    pub rule: MomentumRule,
    /// The rates at these momenta times `row_stretch`.
    row: RateRow<'a>,
    row_stretch: f64,
    /// Γ/T at one temperature.
    values: PerResummation<Vec<f64>>,
    /// ∫ Γ dt of each mode, step after step.
    depths: PerResummation<Vec<f64>>,
    /// f_eq of each mode at the start, and after each step.
    equilibria: Vec<f64>,
    /// The modes, with all but their occupations.
    modes: PerResummation<Vec<Mode>>,
}

/// f_eq of one mode at the start and at the end of a step.
#[derive(Clone, Copy)]
pub struct Equilibrium {
    pub before: f64,
    pub after: f64,
}

impl<'a> MasslessRateHistory<'a> {
    pub fn new(
        choices: &'a Choices,
        history: &'a History,
        rates: &'a Rates,
        rule: MomentumRule,
    ) -> Self {
        let mut nodes = gauss_legendre(GAUSS_POINTS);
        nodes.sort_by(|a, b| b.x.total_cmp(&a.x));
        let count = rule.momenta.len();
        Self {
            model: &choices.model,
            history,
            rates,
            plasma: Plasma::new(choices),
            nodes,
            row: rates.row(&rule.momenta),
            rule,
            row_stretch: 1.0,
            values: PerResummation::from_fn(|_| vec![0.0; count]),
            depths: PerResummation::default(),
            equilibria: Vec::new(),
            modes: PerResummation::from_fn(|_| vec![Mode::default(); count]),
        }
    }

    fn add_equilibria(&mut self, stretch: f64) {
        let produced = self.model.basis.produced;
        self.equilibria.extend(self.rule.momenta.iter().map(|k| produced.equilibrium(k * stretch)));
    }

    /// Integrates the rates of a point over each step.
    pub fn integrate_rates(&mut self, point: &Point) -> Result<(), Failure> {
        let start = point.required(Setting::MaximumTemperature);
        if !self.model.vacuum.is_empty() {
            // No node lies at the end, where a mass of the bath is first in the way.
            self.plasma.at_temperature(point, self.history.minimum_temperature)?;
        }
        self.modes.values_mut().for_each(|modes| modes.fill(Mode::default()));
        self.depths.values_mut().for_each(Vec::clear);
        self.equilibria.clear();
        // Γ/H goes as T^(2n − 1).
        let width = E_FOLDS_PER_STEP / f64::from((2 * self.model.basis.degree - 1).abs());
        let mut stretch = self.history.stretch(start);
        self.add_equilibria(stretch);
        for interval in self.history.intervals(start, width) {
            self.accumulate(point, &interval)?;
            let end = self.history.stretch(interval.low.exp());
            if end == stretch {
                self.equilibria
                    .extend_from_within(self.equilibria.len() - self.rule.momenta.len()..);
            } else {
                self.add_equilibria(end);
            }
            stretch = end;
        }
        Ok(())
    }

    /// Each mode of the last point in one scheme, with every rate multiplied by `factor`.
    pub fn evolve(&self, resummation: Resummation, factor: f64, loss_term: bool) -> Vec<Mode> {
        let mut modes: Vec<Mode> =
            self.modes[resummation].iter().map(|mode| mode.scaled(factor)).collect();
        let count = modes.len();
        for (step, depths) in self.depths[resummation].chunks(count).enumerate() {
            let (before, after) = self.equilibria[step * count..].split_at(count);
            for (i, (mode, &depth)) in modes.iter_mut().zip(depths).enumerate() {
                let equilibrium = Equilibrium { before: before[i], after: after[i] };
                mode.occupation = match loss_term {
                    true => relax(mode.occupation, equilibrium, factor * depth),
                    false => produce(mode.occupation, equilibrium, factor * depth),
                };
            }
        }
        modes
    }

    /// Moves the row to the k/T that the modes have at a temperature.
    fn stretch_row(&mut self, stretch: f64) {
        if stretch != self.row_stretch {
            // Only modes too soft or too hard to count are moved by the clamp.
            let supported = |k: &f64| (k * stretch).clamp(SOFTEST_MOMENTUM, *MOMENTA.end());
            self.row = self.rates.row(&self.rule.momenta.iter().map(supported).collect::<Vec<_>>());
            self.row_stretch = stretch;
        }
    }

    /// ∫ Γ dt over one step. Since entropy is conserved, dt = −(1 + ⅓ d ln g_*s/d ln T) d ln T/H.
    fn accumulate(&mut self, point: &Point, interval: &Interval) -> Result<(), Failure> {
        let first = self.depths[Resummation::Strict].len();
        let count = self.rule.momenta.len();
        self.depths.values_mut().for_each(|depths| depths.resize(first + count, 0.0));
        let Interval { high, low, entropy_slope } = *interval;
        for number in 0..self.nodes.len() {
            let node = self.nodes[number];
            let temperature = (low + (high - low) * (1.0 + node.x) / 2.0).exp();
            let stretch = self.history.stretch(temperature);
            self.stretch_row(stretch);
            let state = self.plasma.at_temperature(point, temperature)?;
            self.row.evaluate_all(state, &mut self.values);

            let soft_below = state.coefficients.largest_mass() / stretch;
            let degrees = self.history.degrees_at(temperature);
            let per_hubble = 1.0 / degrees.hubble(temperature);
            let duration =
                node.weight * (high - low) / 2.0 * (1.0 + entropy_slope / (3.0 * degrees.entropy));
            for (resummation, modes) in &mut self.modes {
                let rates = self.values[resummation].iter().zip(&self.rule.momenta);
                let modes = modes.iter_mut().zip(&mut self.depths[resummation][first..]);
                for ((mode, depth), (rate, &k)) in modes.zip(rates) {
                    mode.final_rate = rate * per_hubble;
                    let step = mode.final_rate * duration;
                    *depth += step;
                    mode.depth += step.abs();
                    mode.negative_depth += (-step).max(0.0);
                    mode.soft_depth += if k < soft_below { step.abs() } else { 0.0 };
                }
            }
        }
        Ok(())
    }
}

/// f after a step of df/dτ = f_eq.
fn produce(occupation: f64, equilibrium: Equilibrium, depth: f64) -> f64 {
    occupation + depth * (equilibrium.before + equilibrium.after) / 2.0
}

/// f after a step of df/dτ = f_eq − f, with f_eq linear in τ:
///
/// f + (f_eq − f) (1 − e^{−τ}) + Δf_eq [1 − (1 − e^{−τ})/τ].
pub fn relax(occupation: f64, Equilibrium { before, after }: Equilibrium, depth: f64) -> f64 {
    let depth = depth.max(LOWEST_DEPTH);
    let filled = -(-depth).exp_m1();
    let lag = if depth.abs() < 1e-4 { depth * (0.5 - depth / 6.0) } else { 1.0 - filled / depth };
    let next = occupation + (before - occupation) * filled + (after - before) * lag;
    if depth < 0.0 { next.clamp(LOWEST_OCCUPATION * after, occupation.max(after)) } else { next }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_step_equals_two_half_steps() {
        for depth in [1e-6, 0.3, 50.0] {
            let whole = relax(0.1, Equilibrium { before: 0.4, after: 0.8 }, depth);
            let half = relax(0.1, Equilibrium { before: 0.4, after: 0.6 }, depth / 2.0);
            let halves = relax(half, Equilibrium { before: 0.6, after: 0.8 }, depth / 2.0);
            assert!((halves / whole - 1.0).abs() < 1e-14, "{depth}");
        }
    }

    #[test]
    fn a_negative_rate_stops_at_the_floor() {
        let constant = Equilibrium { before: 2.0, after: 2.0 };
        assert_eq!(relax(0.0, constant, -1e9), 2.0 * LOWEST_OCCUPATION);
    }
}
