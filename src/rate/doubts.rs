//! The checks of a rate at one temperature against its assumptions.

use std::f64::consts::PI;

use super::omitted::{exchange_rate, rough_k1};
use super::{PlasmaState, energy};
use crate::integrand::CompiledModel;
use crate::point::Choices;
use crate::remark::{Doubt, NOTABLE_EFFECT};

/// At z ≪ 1, scattering makes about as many particles as this term in z³K₁(z) would.
const SCATTERING: f64 = 0.5;

impl PlasmaState {
    /// The doubts about its rates at momenta from `softest` up. M counts only against a temperature.
    pub fn doubts(&self, choices: &Choices, softest: f64) -> Vec<Doubt> {
        let choices = self.phase_of(choices);
        let coefficients = &self.coefficients;
        let thermal_mass = coefficients.largest_mass();
        let mut doubts = Vec::new();
        if energy(softest, coefficients.produced_squared) < thermal_mass {
            doubts.push(Doubt::SoftMomenta { thermal_mass: Some(thermal_mass), share: None });
        }
        if choices.runs() && self.vacuum.produced > 1.0 && coefficients.produced_squared == 0.0 {
            doubts.push(Doubt::NeglectedMass { particle: None, factor: None });
        }
        if choices.runs() {
            doubts.extend(missing_helicity(&choices.model, &self.parameters));
        }
        doubts.extend(self.heavy_exchange(&choices.model));
        if let Some(crossover) = choices.model.broken().map(|broken| broken.crossover)
            && self.temperature > crossover
        {
            doubts.push(Doubt::AboveCrossover { crossover, share: None, grows: false });
        }
        doubts.extend(choices.model.tree.iter().flat_map(|tree| self.tree_doubts(tree)));
        doubts
    }

    /// Compares the exchange of heavy particles with the rate's own channels. A decay of strength G makes
    /// G z³K₁(z) T⁴/(32π³) particles of each state per volume and time.
    fn heavy_exchange(&self, model: &CompiledModel) -> Option<Doubt> {
        let estimates = model.estimates.as_ref().filter(|all| all.has_heavy_particles())?;
        let exchanges = estimates.evaluate(&self.parameters).exchanges;
        let mass = self.vacuum.produced.sqrt() * self.temperature;
        let rates = exchanges.iter().map(|one| (one, exchange_rate(one, mass, self.temperature)));
        let left_out: f64 = rates.clone().map(|(_, rate)| rate).sum();
        let (largest, _) = rates.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let mut own = 0.0;
        for vertex in &self.coefficients.vertices {
            let z = vertex.shape.heaviest();
            own +=
                vertex.dimensionless_strength() * (SCATTERING + z * z) * rough_k1(z) * (-z).exp();
        }
        let ratio = left_out / (own * model.states() / (32.0 * PI.powi(3)));
        (ratio > NOTABLE_EFFECT).then(|| Doubt::HeavyExchange {
            particle: largest.name.clone(),
            ratio,
            added_yield: None,
        })
    }
}

/// A gravitino has its states of helicity ±3/2 only if its soft terms are parameters. They would raise
/// the rate by 1 + 3m²/M², where M is about the largest gaugino mass.
pub fn missing_helicity(model: &CompiledModel, parameters: &[f64]) -> Option<Doubt> {
    let gravitino = model.gravitino.as_ref().filter(|one| one.soft_terms.is_empty())?;
    let decays = model.estimates.as_ref()?.evaluate(parameters).decays;
    let gaugino_squared =
        decays.iter().flat_map(|one| &one.products_squared).copied().reduce(f64::max)?;
    let factor = 1.0 + 3.0 * gravitino.mass(parameters).powi(2) / gaugino_squared;
    (factor > 1.0 + NOTABLE_EFFECT).then_some(Doubt::MissingHelicity { factor })
}
