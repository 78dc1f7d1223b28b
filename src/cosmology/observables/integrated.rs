//! Integrals over momentum: n = d_ϑ ∫ d³k f/(2π)³, and ρ with one more power of k.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::integrand::CompiledModel;
use crate::numerics::quadrature::{Node, half_line};
use crate::rate::{
    Accuracy, Fallback, PlasmaState, RateRow, Rates, Resummation, SOFTEST_MOMENTUM, Selection,
    energy,
};

/// The rule goes on until k³ exp(−k) is 1e-17, and further for each power of s in the rate.
const TOP: f64 = 50.0;
const TOP_PER_DEGREE: f64 = 4.0;
/// At d = 4 a fermion's rate goes as 1/k², so the rule reaches far into the infrared.
const KNEE: f64 = 1e-4;
/// In ln k. From the z = μ/T below on, a distribution is more Gaussian and needs the second step.
const STEP: f64 = 0.36;
const STEP_WITH_MASS: f64 = 0.25;
const LIGHT: f64 = 1.0;
/// Beyond this z, a Boltzmann factor is zero in floating point.
pub const VANISHING_MASS: f64 = 750.0;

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
        Self::for_mass(model, 0.0)
    }

    /// For production that a mass of z T suppresses. A decay at rest puts k near z/2, within √z.
    pub fn for_mass(model: &CompiledModel, z: f64) -> Self {
        Self::stretched(model, z, 1.0)
    }

    /// The same for a relic of which a part has been redshifted by up to a factor against T.
    pub fn stretched(model: &CompiledModel, z: f64, stretch: f64) -> Self {
        let degree = f64::from(model.basis.degree);
        let z = z.min(VANISHING_MASS);
        let (step, top) = match z < LIGHT {
            true => (STEP / (1.0 + degree / 8.0), TOP + TOP_PER_DEGREE * degree),
            false => (STEP_WITH_MASS.min(0.9 / z.sqrt()), TOP + z + 10.0 * z.sqrt()),
        };
        let mut nodes = half_line(step, KNEE / stretch, top);
        nodes.retain(|node| node.x >= SOFTEST_MOMENTUM / stretch);
        Self::from_nodes(model, &nodes)
    }

    fn from_nodes(model: &CompiledModel, nodes: &[Node]) -> Self {
        let norm = f64::from(model.degeneracy) / (2.0 * PI * PI);
        Self {
            momenta: nodes.iter().map(|node| node.x).collect(),
            weights: nodes.iter().map(|node| norm * node.weight * node.x * node.x).collect(),
        }
    }

    /// Momenta that are not integrated over.
    pub fn without_weights(momenta: &[f64]) -> Self {
        Self { momenta: momenta.to_vec(), weights: Vec::new() }
    }

    pub fn weights(&self) -> &[f64] {
        assert_eq!(self.weights.len(), self.momenta.len(), "these momenta make no integral");
        &self.weights
    }

    /// The integrals of `values` and of k times `values`.
    pub fn integrate(&self, values: impl Iterator<Item = f64>) -> NumberAndEnergy {
        self.integrate_with(values, &self.momenta)
    }

    /// The same with these energies in place of k.
    fn integrate_with(
        &self,
        values: impl Iterator<Item = f64>,
        energies: &[f64],
    ) -> NumberAndEnergy {
        let mut sums = NumberAndEnergy::default();
        for ((value, weight), energy) in values.zip(self.weights()).zip(energies) {
            sums.number += value * weight;
            sums.energy += value * weight * energy;
        }
        sums
    }
}

/// The number rate over T⁴ and the energy rate over T⁵: d_ϑ/(2π²) ∫ dk k² f_eq Γ, and the same with ω.
pub struct IntegratedRates<'r> {
    model: &'r CompiledModel,
    rates: &'r Rates,
    /// The M² and the largest μ, over T, that the rest is for.
    masses: [f64; 2],
    rule: MomentumRule,
    energies: Vec<f64>,
    equilibrium: Vec<f64>,
    row: RateRow<'r>,
    /// Γ/T at each momentum. It is kept to save an allocation.
    sums: Vec<f64>,
}

impl<'r> IntegratedRates<'r> {
    pub fn new(model: &'r CompiledModel, rates: &'r Rates) -> Self {
        Self::for_masses(model, rates, [0.0; 2])
    }

    fn for_masses(model: &'r CompiledModel, rates: &'r Rates, masses: [f64; 2]) -> Self {
        let [produced_squared, heaviest] = masses;
        // A plasmon's decay is nearly at rest, and needs the finer step too.
        let has_plasmon =
            model.tree.as_ref().is_some_and(|tree| !tree.processes.plasmons.is_empty());
        let rule =
            MomentumRule::for_mass(model, if has_plasmon { heaviest.max(LIGHT) } else { heaviest });
        let energies: Vec<f64> =
            rule.momenta.iter().map(|&k| energy(k, produced_squared)).collect();
        Self {
            model,
            rates,
            masses,
            equilibrium: energies
                .iter()
                .map(|&energy| model.basis.produced.equilibrium(energy))
                .collect(),
            energies,
            row: rates.row(&rule.momenta, &Resummation::ALL, Accuracy::Full),
            sums: vec![0.0; rule.momenta.len()],
            rule,
        }
    }

    /// Takes the rule that the masses of a state need.
    fn adapt_rule(&mut self, state: &PlasmaState) {
        let heaviest = if state.has_negligible_masses() {
            0.0
        } else {
            self.rates.active_channels(state).iter().map(|one| one.heaviest).fold(0.0, f64::max)
        };
        let masses = [state.coefficients.produced_squared, heaviest];
        if masses != self.masses {
            *self = Self::for_masses(self.model, self.rates, masses);
        }
    }

    fn integrate(&self, rates: impl Iterator<Item = f64>) -> NumberAndEnergy {
        self.rule
            .integrate_with(rates.zip(&self.equilibrium).map(|(rate, f)| rate * f), &self.energies)
    }

    /// Computes the rates of a state from the tables, for [`Self::by_tables`] to integrate.
    pub fn evaluate(&mut self, state: &PlasmaState) {
        self.adapt_rule(state);
        self.row.evaluate(state);
    }

    /// Some parts of the rates that have been evaluated last.
    pub fn by_tables(&mut self, selection: Selection, resummation: Resummation) -> NumberAndEnergy {
        self.row.rates().write_sum(selection, resummation, &mut self.sums);
        self.integrate(self.sums.iter().copied())
    }

    /// The tuned rates; NaN if they miss the tolerance. `kept` holds the fallback at each momentum,
    /// which serves every state without masses.
    pub fn by_cubature(
        &mut self,
        kept: &OnceLock<Vec<Fallback>>,
        state: &PlasmaState,
        tolerance: f64,
    ) -> NumberAndEnergy {
        self.adapt_rule(state);
        let own = OnceLock::new();
        let fallbacks = if self.masses == [0.0; 2] { kept } else { &own }
            .get_or_init(|| self.rule.momenta.iter().map(|&k| self.rates.fallback(k)).collect());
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
