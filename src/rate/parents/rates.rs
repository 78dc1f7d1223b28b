//! One parent: its mass, its widths, and its thermally averaged cross section.

use std::f64::consts::PI;

use super::annihilation::{COLDEST, PairTable, ParentRequest, tables};
use super::decays::ParentWidths;
use super::statistics::BathStatistics;
use crate::model::Statistics;
use crate::numerics::bessel::scaled_k2;
use crate::rate::Failure;

pub struct ParentRates {
    /// In GeV.
    pub mass: f64,
    /// Its spins and colours, with those of its antiparticle.
    pub states: f64,
    pub statistics: Statistics,
    pub widths: ParentWidths,
    annihilations: Vec<PairTable>,
}

impl ParentRates {
    /// `None` if it has no mass at this point. `parameters_at` gives those of the model at a scale in GeV.
    pub fn new(
        request: ParentRequest<'_>,
        mut parameters_at: impl FnMut(f64) -> Result<Vec<f64>, Failure>,
    ) -> Result<Option<Self>, Failure> {
        let ParentRequest { parents, parent, .. } = request;
        let reactions = &parents.processes.parents[parent];
        let mass_at = |parameters: &[f64]| {
            let mass = parents.point(parameters).mass(reactions.particle);
            mass.map(|mass| mass.value).map_err(|_| Failure::Singular)
        };
        let first_guess = mass_at(&parameters_at(request.hottest)?)?;
        if first_guess == 0.0 {
            return Ok(None);
        }
        let point = parents.point(&parameters_at(2.0 * first_guess)?);
        let mass = point.mass(reactions.particle).map_err(|_| Failure::Singular)?.value;
        let own = &point.rules.particles[reactions.particle];
        let species = if own.antiparticle == reactions.particle { 1 } else { 2 };
        Ok(Some(Self {
            mass,
            states: (own.spin_states() * usize::from(own.colours) * species) as f64,
            statistics: own.statistics(),
            widths: ParentWidths::new(&point, parent, reactions)?,
            annihilations: tables(request, &point, mass, parameters_at)?,
        }))
    }

    /// The σ in dn/dt = −σ (n² − n_eq²), in 1/GeV², for the n_eq of Boltzmann statistics. That is ⟨σv⟩ for a
    /// particle that is its own antiparticle, and half of it otherwise.
    pub fn annihilation(&self, temperature: f64, bath: BathStatistics) -> f64 {
        self.thermal_average(temperature, bath, |table| !table.is_conversion)
    }

    /// The share of its annihilations that give other parents. `annihilation` leaves these out.
    pub fn share_of_conversions(&self, temperature: f64) -> f64 {
        match self
            .thermal_average(temperature, BathStatistics::Boltzmann, |table| table.is_conversion)
        {
            0.0 => 0.0,
            part => part / (part + self.annihilation(temperature, BathStatistics::Boltzmann)),
        }
    }

    /// Gondolo and Gelmini's (Nucl. Phys. B360 (1991) 145), written with |M|² for g states in all:
    ///
    /// σ = ∫ ds √s K₁(√s/T) β β′ Σ|M|²/(64π g² μ⁴ T K₂²(μ/T)).
    fn thermal_average(
        &self,
        temperature: f64,
        bath: BathStatistics,
        counts: impl Fn(&PairTable) -> bool,
    ) -> f64 {
        let temperature = temperature.max(self.mass / COLDEST);
        let tables = self.annihilations.iter().filter(|table| counts(table));
        let integral: f64 = tables.map(|table| table.integral(self.mass, temperature, bath)).sum();
        let density = self.states * self.mass.powi(2) * scaled_k2(self.mass / temperature);
        integral / (64.0 * PI * temperature * density * density)
    }
}
