//! Γ/T in each scheme, from the state of the plasma and k/T.
//!
//! [`Rates`] is the one way to a rate: scans, integrals and relics all go through it. It sums the
//! contributions, each of which has a folder here. [`scattering`] is the 2 ↔ 2 rate, and
//! [`collinear`] the 1 ↔ 2 rate, which is the same in every scheme.

mod collinear;
pub mod gas;
mod ranges;
mod scattering;
mod scheme;
mod state;

use std::sync::Arc;

pub use self::collinear::{Accuracy, Parts as CollinearParts, has_decay, vacuum_width};
use self::ranges::HIGHEST_ENERGY;
pub use self::ranges::{
    DEFAULT_TOLERANCE, MASSES, MOMENTA, SOFTEST_MOMENTUM, check_momentum, check_tolerance, energy,
};
pub use self::scattering::Estimate;
pub use self::scheme::{Integrator, PerResummation, Resummation, Scheme};
pub use self::state::{Failure, Plasma, PlasmaState};
use crate::integrand::{Basis, CompiledModel};

/// The rates of one model. It keeps the integrals that it has computed, and threads can share it.
pub struct Rates {
    scattering: scattering::Tables,
    /// If the model includes that part.
    collinear: Option<Arc<collinear::Solved>>,
}

/// Where to write Γ/T in each resummation that is wanted: one value for each momentum.
pub type Outputs<'a> = PerResummation<Option<&'a mut [f64]>>;

impl Rates {
    pub fn new(model: &CompiledModel) -> Self {
        Self {
            scattering: scattering::Tables::new(model.basis.clone()),
            collinear: model.method.collinear.then(Arc::default),
        }
    }

    /// Prepares the rates at some momenta, which must be supported and at least one.
    pub fn row(&self, momenta: &[f64]) -> RateRow<'_> {
        self.row_with(momenta, Accuracy::Full)
    }

    pub fn row_with(&self, momenta: &[f64], accuracy: Accuracy) -> RateRow<'_> {
        let collinear = self.collinear.as_ref();
        RateRow {
            tables: &self.scattering,
            momenta: momenta.to_vec(),
            scattering: None,
            collinear: collinear
                .map(|solved| collinear::CollinearRow::new(solved, momenta, accuracy)),
        }
    }

    /// Prepares the fallback at one momentum.
    pub fn fallback(&self, k: f64) -> Fallback {
        let basis = self.scattering.basis.clone();
        Fallback {
            massless: scattering::Cubature::new(basis.clone(), k.min(HIGHEST_ENERGY)),
            basis,
            collinear: self.collinear.clone(),
            k,
        }
    }
}

/// The rates along fixed momenta, for one state after another. It keeps what they have in common.
pub struct RateRow<'r> {
    tables: &'r scattering::Tables,
    momenta: Vec<f64>,
    /// The massless 2 ↔ 2 rate at the energies that the momenta have for this M².
    scattering: Option<(f64, scattering::ScatteringRow<'r>)>,
    collinear: Option<collinear::CollinearRow<'r>>,
}

impl RateRow<'_> {
    /// The first contribution writes the outputs, and any other adds to them.
    pub fn evaluate(&mut self, state: &PlasmaState, mut outputs: Outputs<'_>) {
        let coefficients = &state.coefficients;
        let squared = coefficients.produced_squared;
        if self.scattering.as_ref().is_some_and(|(known, _)| *known != squared) {
            self.scattering = None;
        }
        let (_, scattering) = self.scattering.get_or_insert_with(|| {
            let energies = self.momenta.iter().map(|&k| energy(k, squared).min(HIGHEST_ENERGY));
            (squared, scattering::ScatteringRow::new(self.tables, &energies.collect::<Vec<_>>()))
        });
        scattering.write(coefficients, &mut outputs);
        if let Some(row) = &mut self.collinear {
            row.evaluate(&coefficients.vertices, state.switch_factor);
            for output in outputs.values_mut().flatten() {
                output.iter_mut().zip(row.parts.totals()).for_each(|(rate, part)| *rate += part);
            }
        }
    }

    /// The 1 ↔ 2 part of the last evaluation, if the model includes it.
    pub fn collinear(&self) -> Option<&CollinearParts> {
        self.collinear.as_ref().map(|row| &row.parts)
    }

    /// The same in every resummation, into lists that have the row's length.
    pub fn evaluate_all(&mut self, state: &PlasmaState, lists: &mut PerResummation<Vec<f64>>) {
        let mut outputs = Outputs::default();
        for (resummation, list) in lists {
            outputs[resummation] = Some(list);
        }
        self.evaluate(state, outputs);
    }
}

/// The tuned rate at one momentum by cubature, for one state after another. Threads can share it.
pub struct Fallback {
    /// It keeps its sums, which serve only while ϑ has no mass.
    massless: scattering::Cubature,
    basis: Basis,
    collinear: Option<Arc<collinear::Solved>>,
    k: f64,
}

impl Fallback {
    /// Γ/T. The relative `tolerance` and the error are those of its 2 ↔ 2 part.
    pub fn estimate(&self, state: &PlasmaState, tolerance: f64) -> Estimate {
        let coefficients = &state.coefficients;
        let mut estimate = if coefficients.produced_squared == 0.0 {
            self.massless.rate(coefficients, tolerance)
        } else {
            let energy = energy(self.k, coefficients.produced_squared).min(HIGHEST_ENERGY);
            scattering::Cubature::new(self.basis.clone(), energy).rate(coefficients, tolerance)
        };
        if let Some(solved) = &self.collinear {
            let mut row = collinear::CollinearRow::new(solved, &[self.k], Accuracy::Full);
            row.evaluate(&coefficients.vertices, state.switch_factor);
            estimate.value += row.parts.totals().sum::<f64>();
        }
        estimate
    }
}
