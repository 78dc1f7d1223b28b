//! What a relic's distribution comes to today.

use std::f64::consts::PI;

use super::constants::{
    CRITICAL_DENSITY, ENTROPY_AT_NEUTRINO_DECOUPLING, ENTROPY_TODAY, TEMPERATURE_TODAY,
};
use super::{History, MomentumRule, NumberAndEnergy};
use crate::integrand::CompiledModel;

/// A relic is unfinished if the last e-fold of T changes it by this fraction.
const UNFINISHED_CHANGE: f64 = 0.01;

/// One comoving momentum in one scheme.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub occupation: f64,
    /// ∫ |Γ| dt.
    pub depth: f64,
    /// The part of it where Γ < 0.
    pub negative_depth: f64,
    /// The part of it where k is below the largest thermal mass.
    pub soft_depth: f64,
    /// Γ/H at the last temperature.
    pub final_rate: f64,
}

/// The modes of one scheme when production ends.
pub struct Solution<'r> {
    pub(super) model: &'r CompiledModel,
    pub(super) history: &'r History,
    pub(super) momenta: &'r [f64],
    pub(super) modes: &'r [Mode],
}

/// The integrals over a relic's momenta. Antiparticles are included.
#[derive(Clone, Copy, Debug)]
pub struct Abundance {
    /// Y = n/s.
    pub yield_: f64,
    pub delta_neff: f64,
    /// The shares of the yield and of ΔN_eff that come from negative rates.
    pub negative_fraction: NumberAndEnergy,
    /// The same for momenta below the thermal mass.
    pub soft_fraction: NumberAndEnergy,
    /// The mean Γ/H when production ends.
    pub final_rate: f64,
    /// The mean of ∫ |Γ| dt.
    pub(super) depth: f64,
}

impl Solution<'_> {
    /// Particles and antiparticles are made alike.
    fn species(&self) -> f64 {
        if self.model.antiparticle { 2.0 } else { 1.0 }
    }

    /// f of each state, at each momentum.
    pub fn distribution(&self) -> impl Iterator<Item = f64> {
        self.modes.iter().map(|mode| mode.occupation)
    }

    /// h²Ω of a massless relic today, per ln k, at each momentum: dρ/d ln k = d k⁴ f/(2π²).
    pub fn spectrum(&self) -> impl Iterator<Item = f64> {
        let states = self.species() * f64::from(self.model.degeneracy);
        let unit =
            states / (2.0 * PI * PI) * self.history.relic_temperature().powi(4) / CRITICAL_DENSITY;
        self.distribution().zip(self.momenta).map(move |(f, k)| unit * k.powi(4) * f)
    }

    /// The mean of a value over the particles, and over their energy.
    fn mean(&self, rule: &MomentumRule, value: fn(&Mode) -> f64) -> NumberAndEnergy {
        let weighted = |value: fn(&Mode) -> f64| {
            rule.integrate(self.modes.iter().map(|mode| mode.occupation.abs() * value(mode)))
        };
        weighted(value)
            .zip_with(weighted(|_| 1.0), |part, all| if all > 0.0 { part / all } else { 0.0 })
    }

    /// For a relic that was solved on the momenta of `rule`.
    ///
    /// Y = n/s, and ΔN_eff = ρ/ρ_ν. One species of neutrino has ρ_ν = (7/4) (π²/30) T_ν⁴, and since
    /// production ended the relic has cooled against it by (10.75/g_*s)^{1/3}.
    pub fn abundance(&self, rule: &MomentumRule) -> Abundance {
        let densities = rule.integrate(self.distribution());
        let entropy = self.history.final_entropy();
        let neutrino =
            7.0 / 4.0 * PI * PI / 30.0 * (entropy / ENTROPY_AT_NEUTRINO_DECOUPLING).powf(4.0 / 3.0);
        Abundance {
            yield_: densities.number * self.species() / (2.0 * PI * PI / 45.0 * entropy),
            delta_neff: densities.energy * self.species() / neutrino,
            negative_fraction: self
                .mean(rule, |mode| mode.negative_depth / mode.depth.max(f64::MIN_POSITIVE)),
            soft_fraction: self
                .mean(rule, |mode| mode.soft_depth / mode.depth.max(f64::MIN_POSITIVE)),
            final_rate: self.mean(rule, |mode| mode.final_rate).energy,
            depth: self.mean(rule, |mode| mode.depth).energy,
        }
    }
}

impl Abundance {
    /// Whether the result depends on where the evolution ends: the last e-fold of T still changes
    /// it by a per cent, or would restore equilibrium.
    pub fn is_unfinished(&self) -> bool {
        self.final_rate.abs() > UNFINISHED_CHANGE * self.depth.min(1.0)
    }

    /// Ωh² = m Y s₀/(ρ_c/h²), for a relic of this mass in GeV that is non-relativistic today.
    pub fn density(&self, mass: f64) -> f64 {
        mass * self.yield_ * 2.0 * PI * PI / 45.0 * ENTROPY_TODAY * TEMPERATURE_TODAY.powi(3)
            / CRITICAL_DENSITY
    }
}
