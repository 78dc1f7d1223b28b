//! The 2 ↔ 2 rate as a contribution. If ϑ has a mass, it is the massless rate at the energy of ϑ.

use std::sync::Arc;

use super::fallback::Cubature;
use super::row::ScatteringRow;
use super::table::Tables;
use crate::integrand::{Basis, CompiledModel, FeebleScale, Weights};
use crate::rate::contribution::{Contribution, ContributionRow, CubatureAtMomentum};
use crate::rate::ranges::HIGHEST_ENERGY;
use crate::rate::{
    Accuracy, Estimate, Failure, Part, PartRates, PlasmaState, ProductionChannel, Resummation,
    energy,
};

pub struct Scattering {
    model: Arc<CompiledModel>,
    tables: Tables,
}

impl Scattering {
    pub fn new(model: &Arc<CompiledModel>) -> Self {
        Self { model: Arc::clone(model), tables: Tables::new(model.basis.clone()) }
    }
}

/// The k/T at which the massless rate is taken.
fn massless_momentum(k: f64, produced_squared: f64) -> f64 {
    energy(k, produced_squared).min(HIGHEST_ENERGY)
}

impl Contribution for Scattering {
    fn parts(&self) -> Vec<Part> {
        vec![Part::Scattering]
    }

    fn row<'c>(&'c self, momenta: &[f64], _: Accuracy) -> Box<dyn ContributionRow + 'c> {
        Box::new(RowAtEnergies { scattering: self, momenta: momenta.to_vec(), massless: None })
    }

    fn cubature(&self, k: f64) -> Option<Box<dyn CubatureAtMomentum>> {
        let basis = self.model.basis.clone();
        let massless = Cubature::new(basis.clone(), massless_momentum(k, 0.0));
        Some(Box::new(CubatureAtEnergy { basis, k, massless }))
    }

    fn power_of_temperature(&self) -> i32 {
        2 * self.model.basis.degree - 1
    }

    /// It has none: κ suppresses it smoothly, and a relic follows that by itself.
    fn channels(&self, _: &PlasmaState) -> Vec<ProductionChannel> {
        Vec::new()
    }

    fn vacuum_width(&self, _: &PlasmaState) -> f64 {
        0.0
    }

    fn scales_with(&self, _: &FeebleScale) -> bool {
        true
    }
}

struct RowAtEnergies<'c> {
    scattering: &'c Scattering,
    momenta: Vec<f64>,
    /// An M², and the massless rate at the energies that the momenta have for it.
    massless: Option<(f64, ScatteringRow<'c>)>,
}

impl ContributionRow for RowAtEnergies<'_> {
    fn write(&mut self, state: &PlasmaState, weights: &Weights, rates: &mut PartRates) {
        let Scattering { model, tables } = self.scattering;
        let squared = state.coefficients.produced_squared;
        self.massless.take_if(|(known, _)| *known != squared);
        let (_, row) = self.massless.get_or_insert_with(|| {
            let momenta: Vec<f64> =
                self.momenta.iter().map(|&k| massless_momentum(k, squared)).collect();
            (squared, ScatteringRow::new(tables, &momenta))
        });
        let mut outputs = rates.outputs(Part::Scattering);
        if weights.processes.is_empty() {
            row.write(&state.coefficients, &mut outputs);
        } else {
            let weighted = model.weighted(
                &state.coefficients,
                state.inputs(),
                state.temperature,
                &weights.processes,
            );
            row.write(&weighted, &mut outputs);
        }
    }

    fn by_process(
        &mut self,
        state: &PlasmaState,
        weights: &Weights,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure> {
        let model = &self.scattering.model;
        let switches = &state.inputs()[model.parameters.len()..];
        let mut rates =
            PartRates::new(&[Part::Scattering], &[Resummation::Tuned], self.momenta.len());
        for process in model.tree.iter().flat_map(|tree| &tree.processes.processes) {
            let Some(switch) = process.switch.filter(|&switch| switches[switch] != 0.0) else {
                continue;
            };
            let mut alone =
                Weights { processes: vec![0.0; 1 + switches.len()], ..Weights::default() };
            alone.processes[1 + switch] = weights.processes.get(1 + switch).copied().unwrap_or(1.0);
            self.write(state, &alone, &mut rates);
            process.shares().for_each(|(name, share)| {
                take(name, share, rates.of(Part::Scattering, Resummation::Tuned))
            });
        }
        Ok(())
    }
}

struct CubatureAtEnergy {
    basis: Basis,
    k: f64,
    /// It keeps its sums, which serve only while ϑ has no mass.
    massless: Cubature,
}

impl CubatureAtMomentum for CubatureAtEnergy {
    fn estimate(&self, state: &PlasmaState, tolerance: f64, _: Estimate) -> Estimate {
        let coefficients = &state.coefficients;
        if coefficients.produced_squared == 0.0 {
            return self.massless.rate(coefficients, tolerance);
        }
        let momentum = massless_momentum(self.k, coefficients.produced_squared);
        Cubature::new(self.basis.clone(), momentum).rate(coefficients, tolerance)
    }
}
