//! Solves (∂_t − Hk∂_k) f = Γ (f_eq − f) momentum by momentum, from f = 0 at T_max.
//!
//! A mode keeps k/(T g_*s^{1/3}). With the depth τ = ∫ Γ dt the equation is df/dτ = f_eq − f,
//! which a step solves exactly for f_eq linear in τ: for any τ if g_*s is constant, however stiff.

use std::f64::consts::PI;

use gauss_quad::GaussLegendre;

use super::history::{CRITICAL_DENSITY, ENTROPY_TODAY, Interval, TEMPERATURE_TODAY};
use super::{Couplings, Failure, History, Moments, Setting, Setup};
use crate::rate::{Block, MOMENTA, SOFTEST_MOMENTUM, Table};

/// A negative rate would make f run away. It can lower f only to this multiple of f_eq, which
/// leaves freeze-in linear in the rate for every mode that stays above it.
const LOWEST_OCCUPATION: f64 = -0.01;

/// One comoving momentum in one scheme.
#[derive(Clone, Copy, Default)]
struct Mode {
    occupation: f64,
    /// ∫ |Γ| dt: in all, where Γ < 0, and where k is below the largest thermal mass.
    depth: f64,
    negative_depth: f64,
    soft_depth: f64,
    /// Γ/H at the last temperature.
    final_rate: f64,
}

/// The modes of one scheme when production ends.
pub struct Solution<'r> {
    relic: &'r Relic<'r>,
    modes: &'r [Mode],
}

/// What a relic comes to today. Antiparticles are included.
#[derive(Clone, Copy, Debug)]
pub struct Abundance {
    /// n/s.
    pub yield_: f64,
    pub delta_neff: f64,
    /// The shares of the yield and of ΔN_eff that come from negative rates.
    pub negative_fractions: [f64; 2],
    /// The same for momenta below the thermal mass.
    pub soft_fractions: [f64; 2],
    /// The mean Γ/H when production ends.
    pub final_rate: f64,
    /// The mean of ∫ |Γ| dt.
    depth: f64,
}

impl Abundance {
    /// Whether the result depends on where the evolution ends: the last e-fold of T still changes
    /// it by a per cent, or would restore equilibrium.
    pub fn is_unfinished(&self) -> bool {
        self.final_rate.abs() > 0.01 * self.depth.min(1.0)
    }

    /// Whether the loss term changes the result by more than a few per cent.
    pub fn needs_loss_term(&self) -> bool {
        self.depth > 0.1
    }

    /// Ωh² of a relic of this mass in GeV that is non-relativistic today.
    pub fn density(&self, mass: f64) -> f64 {
        mass * self.yield_ * 2.0 * PI * PI / 45.0 * ENTROPY_TODAY * TEMPERATURE_TODAY.powi(3)
            / CRITICAL_DENSITY
    }
}

pub struct Relic<'a> {
    history: &'a History,
    table: &'a Table,
    couplings: Couplings<'a>,
    rule: GaussLegendre,
    /// k/T when production ends.
    momenta: Vec<f64>,
    /// The block for the last value of (g_*s(T)/g_*s(T_min))^{1/3}, which stretches the momenta.
    block: (f64, Block<'a>),
    rates: [Vec<f64>; 3],
    modes: [Vec<Mode>; 3],
}

impl<'a> Relic<'a> {
    pub fn new(setup: &'a Setup, history: &'a History, table: &'a Table, momenta: &[f64]) -> Self {
        Self {
            history,
            table,
            couplings: Couplings::new(setup),
            rule: GaussLegendre::new(4.try_into().expect("it is positive")),
            momenta: momenta.to_vec(),
            block: (1.0, Block::new(table, momenta, true)),
            rates: [(); 3].map(|()| vec![0.0; momenta.len()]),
            modes: [(); 3].map(|()| vec![Mode::default(); momenta.len()]),
        }
    }

    fn stretch(&self, temperature: f64) -> f64 {
        (self.history.degrees_at(temperature)[1] / self.history.final_entropy()).cbrt()
    }

    fn equilibrium(&self, stretch: f64) -> Vec<f64> {
        let statistics = self.couplings.setup.integrand.basis.produced;
        self.momenta.iter().map(|k| statistics.equilibrium(k * stretch)).collect()
    }

    /// The solution in each resummed scheme.
    pub fn solve(&mut self, point: &[f64]) -> Result<[Solution<'_>; 3], Failure> {
        let setup = self.couplings.setup;
        let start = point[setup.slot(Setting::MaximumTemperature)];
        self.modes.iter_mut().for_each(|modes| modes.fill(Mode::default()));
        // Γ/H goes as T^(2n − 1), and four Gauss points take a factor e² to 2e-7.
        let width = 2.0 / f64::from((2 * setup.integrand.basis.degree - 1).abs());
        let (mut stretch, mut depths) = (self.stretch(start), self.rates.clone());
        let mut before = self.equilibrium(stretch);
        for interval in self.history.intervals(start, width) {
            self.accumulate(point, &interval, &mut depths)?;
            let end = self.stretch(interval.log_temperatures.start.exp());
            let after = if end == stretch { before.clone() } else { self.equilibrium(end) };
            for (modes, depths) in self.modes.iter_mut().zip(&depths) {
                for (i, (mode, &depth)) in modes.iter_mut().zip(depths).enumerate() {
                    mode.occupation = advance(
                        mode.occupation,
                        [before[i], after[i]],
                        depth,
                        self.history.loss_term,
                    );
                }
            }
            (stretch, before) = (end, after);
        }
        Ok(self.modes.each_ref().map(|modes| Solution { relic: self, modes }))
    }

    /// ∫ Γ dt over one step, with dt = −(1 + ⅓ d ln g_*s/d ln T) d ln T/H.
    fn accumulate(
        &mut self,
        point: &[f64],
        interval: &Interval,
        depths: &mut [Vec<f64>; 3],
    ) -> Result<(), Failure> {
        depths.iter_mut().for_each(|depths| depths.fill(0.0));
        let (low, high) = (interval.log_temperatures.start, interval.log_temperatures.end);
        let mut nodes = self.rule.as_node_weight_pairs().to_vec();
        nodes.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (x, weight) in nodes {
            let temperature = (low + (high - low) * (1.0 + x) / 2.0).exp();
            let stretch = self.stretch(temperature);
            if stretch != self.block.0 {
                // Only modes too soft or too hard to count are moved by the clamp.
                let momenta: Vec<f64> = self
                    .momenta
                    .iter()
                    .map(|k| (k * stretch).clamp(SOFTEST_MOMENTUM, *MOMENTA.end()))
                    .collect();
                self.block = (stretch, Block::new(self.table, &momenta, true));
            }
            let coefficients = self.couplings.at_temperature(point, Some(temperature))?;
            self.block
                .1
                .evaluate(coefficients, self.rates.each_mut().map(|row| Some(&mut row[..])));
            let soft_below = coefficients.largest_mass() / stretch;
            let per_hubble = 1.0 / self.history.hubble(temperature);
            let duration = weight * (high - low) / 2.0
                * (1.0 + interval.entropy_slope / (3.0 * self.history.degrees_at(temperature)[1]));
            for ((modes, rates), depths) in
                self.modes.iter_mut().zip(&self.rates).zip(depths.iter_mut())
            {
                for (((mode, rate), depth), &k) in
                    modes.iter_mut().zip(rates).zip(depths).zip(&self.momenta)
                {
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

/// f after a step of the given depth, during which f_eq goes from `before` to `after`.
fn advance(occupation: f64, [before, after]: [f64; 2], depth: f64, loss_term: bool) -> f64 {
    if !loss_term {
        return occupation + depth * (before + after) / 2.0;
    }
    let depth = depth.max(-100.0);
    let filled = -(-depth).exp_m1();
    // 1 − (1 − e^{−τ})/τ, the weight of the change in f_eq.
    let lag = if depth.abs() < 1e-4 { depth * (0.5 - depth / 6.0) } else { 1.0 - filled / depth };
    let next = occupation + (before - occupation) * filled + (after - before) * lag;
    if depth < 0.0 { next.clamp(LOWEST_OCCUPATION * after, occupation.max(after)) } else { next }
}

impl Solution<'_> {
    /// Particles and antiparticles are made alike.
    fn species(&self) -> f64 {
        1.0 + f64::from(self.relic.couplings.setup.integrand.antiparticle)
    }

    /// f of each state, at each momentum.
    pub fn distribution(&self) -> impl Iterator<Item = f64> {
        self.modes.iter().map(|mode| mode.occupation)
    }

    /// h²Ω(f) = h² (dρ/d ln f)/ρ_c of a massless relic today, at each momentum.
    pub fn spectrum(&self) -> impl Iterator<Item = f64> {
        let states = self.species() * f64::from(self.relic.couplings.setup.integrand.degeneracy);
        let unit = states / (2.0 * PI * PI) * self.relic.history.relic_temperature().powi(4)
            / CRITICAL_DENSITY;
        self.distribution().zip(&self.relic.momenta).map(move |(f, k)| unit * k.powi(4) * f)
    }

    /// The integrals, for a relic that was solved on the momenta of `moments`.
    pub fn abundance(&self, moments: &Moments) -> Abundance {
        let [number, energy] =
            moments.of(self.distribution()).map(|moment| moment * self.species());
        let entropy = self.relic.history.final_entropy();
        let mean = |value: fn(&Mode) -> f64| {
            let weighted = |value: fn(&Mode) -> f64| {
                moments.of(self.modes.iter().map(|mode| mode.occupation.abs() * value(mode)))
            };
            let (part, whole) = (weighted(value), weighted(|_| 1.0));
            [0, 1].map(|i| if whole[i] > 0.0 { part[i] / whole[i] } else { 0.0 })
        };
        // One species of neutrino has ρ = (7/4) (π²/30) T_ν⁴, and g_*s = 43/4 at its decoupling.
        let neutrino = 7.0 / 4.0 * PI * PI / 30.0 * (entropy / (43.0 / 4.0)).powf(4.0 / 3.0);
        Abundance {
            yield_: number / (2.0 * PI * PI / 45.0 * entropy),
            delta_neff: energy / neutrino,
            negative_fractions: mean(|mode| {
                mode.negative_depth / mode.depth.max(f64::MIN_POSITIVE)
            }),
            soft_fractions: mean(|mode| mode.soft_depth / mode.depth.max(f64::MIN_POSITIVE)),
            final_rate: mean(|mode| mode.final_rate)[1],
            depth: mean(|mode| mode.depth)[1],
        }
    }
}
