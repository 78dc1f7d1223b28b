//! Integrals over momentum: n = d_ϑ ∫ d³k f/(2π)³, and ρ with one more power of k.

use std::f64::consts::PI;

use crate::integrand::CompiledModel;
use crate::rate::{Fallback, PerResummation, Rates, Row, SOFTEST_MOMENTUM, State, half_line};

/// The rule goes on until k³ exp(−k) is 1e-17, and further for each power of s in the rate.
const TOP: f64 = 50.0;
const TOP_PER_DEGREE: f64 = 4.0;
/// At d = 4 a fermion's rate goes as 1/k², so the rule reaches far into the infrared.
const KNEE: f64 = 1e-4;

/// A quantity that counts particles, and its twin that weights them by their energy.
#[derive(Clone, Copy, Debug, Default)]
pub struct NumberAndEnergy {
    pub number: f64,
    pub energy: f64,
}

impl NumberAndEnergy {
    /// Combines the two numbers, and the two energies.
    pub fn zip_with(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            number: combine(self.number, other.number),
            energy: combine(self.energy, other.energy),
        }
    }
}

/// A rule for d_ϑ/(2π²) ∫ dk k² g(k), where g falls like the equilibrium distribution.
pub struct MomentumRule {
    pub momenta: Vec<f64>,
    weights: Vec<f64>,
}

impl MomentumRule {
    pub fn new(model: &CompiledModel) -> Self {
        let degree = f64::from(model.basis.degree);
        let mut nodes = half_line(0.36 / (1.0 + degree / 8.0), KNEE, TOP + TOP_PER_DEGREE * degree);
        nodes.retain(|node| node.x >= SOFTEST_MOMENTUM);
        let norm = f64::from(model.degeneracy) / (2.0 * PI * PI);
        Self {
            momenta: nodes.iter().map(|node| node.x).collect(),
            weights: nodes.iter().map(|node| norm * node.weight * node.x * node.x).collect(),
        }
    }

    /// The integrals of `values` and of k times `values`.
    pub fn integrate(&self, values: impl Iterator<Item = f64>) -> NumberAndEnergy {
        let mut sums = NumberAndEnergy::default();
        for ((value, weight), k) in values.zip(&self.weights).zip(&self.momenta) {
            sums.number += value * weight;
            sums.energy += value * weight * k;
        }
        sums
    }
}

/// The number rate over T⁴ and the energy rate over T⁵: d_ϑ/(2π²) ∫ dk kⁿ f_eq Γ, n = 2 and 3.
pub struct IntegratedRates<'r> {
    rule: MomentumRule,
    equilibrium: Vec<f64>,
    row: Row<'r>,
    values: PerResummation<Vec<f64>>,
}

impl<'r> IntegratedRates<'r> {
    pub fn new(model: &CompiledModel, rates: &'r Rates) -> Self {
        let rule = MomentumRule::new(model);
        Self {
            equilibrium: rule
                .momenta
                .iter()
                .map(|&k| model.basis.produced.equilibrium(k))
                .collect(),
            row: rates.row(&rule.momenta),
            values: PerResummation::from_fn(|_| vec![0.0; rule.momenta.len()]),
            rule,
        }
    }

    fn integrate(&self, rates: impl Iterator<Item = f64>) -> NumberAndEnergy {
        self.rule.integrate(rates.zip(&self.equilibrium).map(|(rate, f)| rate * f))
    }

    pub fn by_tables(&mut self, state: &State) -> PerResummation<NumberAndEnergy> {
        self.row.evaluate_all(state, &mut self.values);
        PerResummation::from_fn(|resummation| {
            self.integrate(self.values[resummation].iter().copied())
        })
    }

    /// The 1 ↔ 2 part of the last rates from the tables, if they include it.
    pub fn collinear(&self) -> Option<NumberAndEnergy> {
        self.row.collinear().map(|parts| self.integrate(parts.totals()))
    }

    /// The fallback at each momentum of the rule, for [`Self::by_cubature`].
    pub fn fallbacks(&self, rates: &Rates) -> Vec<Fallback> {
        self.rule.momenta.iter().map(|&k| rates.fallback(k)).collect()
    }

    /// The tuned rates; NaN if they miss the tolerance.
    pub fn by_cubature(
        &self,
        fallbacks: &[Fallback],
        state: &State,
        tolerance: f64,
    ) -> NumberAndEnergy {
        let estimates: Vec<_> =
            fallbacks.iter().map(|fallback| fallback.estimate(state, tolerance / 2.0)).collect();
        let values = self.integrate(estimates.iter().map(|estimate| estimate.value));
        let errors = self.integrate(estimates.iter().map(|estimate| estimate.error));
        values.zip_with(
            errors,
            |value, error| {
                if error <= tolerance * value.abs() { value } else { f64::NAN }
            },
        )
    }
}
