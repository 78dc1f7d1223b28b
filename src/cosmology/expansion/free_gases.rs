//! g_*(T) of a bath of free gases, alone or beside the Standard Model.

use std::sync::LazyLock;

use super::history::{Degrees, DegreesOfFreedom};
use crate::error::Span;
use crate::integrand::{ByStatistics, CompiledModel, CompiledSpecies};
use crate::rate::gas;

/// g_* and g_*s from Saikawa and Shirai, arXiv:2005.03544.
static STANDARD_MODEL: LazyLock<Degrees> = LazyLock::new(|| {
    let text = Span::whole("g_* of the Standard Model", include_str!("standard_model_degrees.csv"));
    Degrees::read(&text).expect("the bundled table is valid")
});

/// Rows at these temperatures in GeV make a table hold everywhere.
const EXTREME_TEMPERATURES: [f64; 2] = [1e-100, 1e100];

/// g_* and g_*s of one state of a free gas against T/m, from Boltzmann-suppressed to massless
/// within 2e-4. Interpolation between the rows is good to 3e-3 of a state.
static GAS: LazyLock<ByStatistics<Degrees>> = LazyLock::new(|| {
    let ratios: Vec<f64> = (-16..=18).map(|step| (0.2 * f64::from(step)).exp()).collect();
    ByStatistics::from_fn(|statistics| {
        Degrees::from_rows(ratios.iter().map(|&ratio| {
            let [energy, entropy] = gas::degrees(statistics, 1.0 / ratio);
            (ratio, DegreesOfFreedom { energy, entropy })
        }))
    })
});

/// g_* and g_*s of the Standard Model, held constant beyond the ends of its table.
pub fn standard_model_degrees(temperature: f64) -> DegreesOfFreedom {
    STANDARD_MODEL.held_at(temperature)
}

/// The Standard Model plus the other fields of a model's bath, as free gases. `masses` are those of
/// its massive species, in GeV.
pub fn with_standard_model(model: &CompiledModel, masses: &[f64]) -> Degrees {
    let further = model.vacuum.bath.iter().zip(masses).filter(|(species, _)| !species.is_standard);
    with_gases(&STANDARD_MODEL, model.census.further_massless, further)
}

/// g_*(T) of the model's bath alone, as free gases. The bath must have massless states.
pub fn bath_alone(model: &CompiledModel, masses: &[f64]) -> Degrees {
    with_gases(&Degrees::Constant(0.0), massless_count(model), model.vacuum.bath.iter().zip(masses))
}

pub fn has_massless_states(model: &CompiledModel) -> bool {
    massless_count(model) > 0.0
}

/// The g_* of the massless fields of a bath.
pub fn massless_count(model: &CompiledModel) -> f64 {
    let massive = model.vacuum.bath.iter().map(|one| one.states * one.statistics.energy_weight());
    model.g_star.unwrap_or(0.0) - massive.sum::<f64>()
}

/// `massive` gives each species with its mass.
fn with_gases<'m>(
    base: &Degrees,
    massless: f64,
    massive: impl Iterator<Item = (&'m CompiledSpecies, &'m f64)> + Clone,
) -> Degrees {
    let gases = || massive.clone();
    let mut rows = [base.rows(), &EXTREME_TEMPERATURES].concat();
    for (species, &mass) in gases().filter(|(_, mass)| mass.is_normal()) {
        rows.extend(GAS[species.statistics].rows().iter().map(|ratio| ratio * mass));
    }
    rows.sort_by(f64::total_cmp);
    rows.dedup_by(|high, low| *high / *low < 1.0 + 1e-9);
    Degrees::from_rows(rows.into_iter().map(|temperature| {
        let mut counts = base.held_at(temperature).plus(massless);
        for (species, mass) in gases() {
            let state = GAS[species.statistics].held_at(temperature / mass);
            counts.energy += species.states * state.energy;
            counts.entropy += species.states * state.entropy;
        }
        (temperature, counts)
    }))
}
