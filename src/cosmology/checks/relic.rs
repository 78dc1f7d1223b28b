//! One relic, with all that its checks need.

use std::f64::consts::PI;

use crate::cosmology::boltzmann::course::Stage;
use crate::cosmology::observables::abundance::density_today;
use crate::cosmology::{Cosmology, RelicResult};
use crate::integrand::CompiledModel;
use crate::point::Setting;
use crate::remark::AddedYield;

/// A relic that stays in equilibrium until it has vanished is left with less than this.
pub const NEGLIGIBLE_YIELD: f64 = 1e-30;
/// ζ(3).
const APERY: f64 = 1.202_056_903;

pub struct CheckedRelic<'r> {
    pub model: &'r CompiledModel,
    pub cosmology: &'r Cosmology,
    pub result: &'r RelicResult,
    /// Each stage of its production, with its share of the relic.
    pub stages: Vec<(&'r Stage, f64)>,
}

impl<'r> CheckedRelic<'r> {
    pub fn new(
        model: &'r CompiledModel,
        cosmology: &'r Cosmology,
        result: &'r RelicResult,
    ) -> Self {
        Self {
            model,
            cosmology,
            result,
            stages: result.course.shares(
                result.factor,
                result.group_weights(),
                cosmology.loss_term,
            ),
        }
    }

    /// The mean of a value over the times at which the relic was made; NaN if none is left.
    pub fn mean(&self, value: impl Fn(&Stage) -> f64) -> f64 {
        let terms = self.stages.iter().map(|(stage, share)| share * value(stage));
        terms.reduce(|sum, term| sum + term).unwrap_or(f64::NAN)
    }

    /// The geometric mean of the temperatures at which it was made, in GeV; `None` if none is left.
    pub fn typical_temperature(&self) -> Option<f64> {
        Some(self.mean(|stage| stage.conditions.temperature.ln()).exp())
            .filter(|mean| mean.is_finite())
    }

    /// That of ϑ in Ωh², in GeV, if it has one.
    pub fn mass(&self) -> Option<f64> {
        let given = self.result.point.settings[Setting::Mass];
        given.or(self.result.abundance.properties.own_mass).filter(|&mass| mass > 0.0)
    }

    /// Whether the rate has taken the mass of ϑ into account.
    pub fn has_mass_in_rate(&self) -> bool {
        self.model.method.has_masses() && self.result.abundance.properties.own_mass.is_some()
    }

    /// The yield of a number density over T³, at a time when k/T is the label of a mode.
    pub fn yield_of(&self, density: f64) -> f64 {
        density / (2.0 * PI * PI / 45.0 * self.result.degrees.entropy)
    }

    /// That of a massless ϑ in equilibrium.
    pub fn equilibrium_yield(&self) -> f64 {
        let per_state = if self.model.basis.produced.sign() > 0.0 { 1.0 } else { 0.75 };
        self.yield_of(self.model.states() * per_state * APERY / (PI * PI))
    }

    pub fn added(&self, yield_: f64) -> AddedYield {
        AddedYield { yield_, relic_density: self.mass().map(|mass| density_today(mass, yield_)) }
    }
}
