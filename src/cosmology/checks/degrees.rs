//! Whether g_* counts the whole plasma, and each of its particles once.

use super::relic::CheckedRelic;
use crate::cosmology::expansion::free_gases::{massless_count, standard_model_degrees};
use crate::cosmology::{DegreesChoice, DegreesOfFreedom};
use crate::point::Setting;
use crate::remark::{DegreesDoubt, NOTABLE_EFFECT};

/// In GeV. The Standard Model's g_* starts to fall here.
const ELECTROWEAK: f64 = 160.0;
/// In GeV. Neutrinos decouple just below it.
const LATEST_REHEATING: f64 = 0.004;
/// The table has masses and interactions, which move it by some per cent from a count of states.
const TOLERANCE: f64 = 0.03;
/// Up to this μ/T, a particle counts as much as a massless one, within that tolerance.
const LIGHT: f64 = 0.4;

impl CheckedRelic<'_> {
    pub fn degrees_doubt(&self) -> Option<DegreesDoubt> {
        let reheated = self.result.point.settings[Setting::ReheatingTemperature];
        match self.cosmology.degrees {
            DegreesChoice::StandardModel => self.unknown_fields(),
            _ => reheated
                .and_then(|at| self.wrong_count_at_reheating(at))
                .or_else(|| self.wrong_count()),
        }
    }

    pub fn late_reheating(&self) -> Option<DegreesDoubt> {
        let reheated = self.result.point.settings[Setting::ReheatingTemperature]?;
        (reheated < LATEST_REHEATING)
            .then_some(DegreesDoubt::LateReheating { limit: LATEST_REHEATING })
    }

    /// The yield with the expected counts, over that with those in use. In equilibrium it goes as
    /// 1/g_*s, and in freeze-in as 1/(g_*s √g_*).
    fn yield_ratio(&self, used: DegreesOfFreedom, expected: DegreesOfFreedom) -> f64 {
        let power = if self.result.abundance.depth > 1.0 { 0.0 } else { 0.5 };
        used.entropy / expected.entropy * (used.energy / expected.energy).powf(power)
    }

    /// Any of the bath's fields may be the Standard Model's, or none.
    fn unknown_fields(&self) -> Option<DegreesDoubt> {
        let bath = self.model.g_star.filter(|_| self.model.census.is_guess())?;
        let factor = self.mean(|stage| {
            let standard = standard_model_degrees(stage.conditions.temperature);
            self.yield_ratio(standard.plus(bath), standard)
        });
        (factor > 1.0 + NOTABLE_EFFECT).then_some(DegreesDoubt::UnknownFields { factor })
    }

    /// The Standard Model with the other fields of the bath that are light at this temperature. If it is
    /// unknown which these are, the bath's count stands for them where it is the larger.
    fn whole_plasma(&self, temperature: f64, masses_squared: &[f64]) -> DegreesOfFreedom {
        let model = self.model;
        let standard = standard_model_degrees(temperature);
        let species = model.vacuum.bath.iter().zip(masses_squared);
        let light = species
            .filter(|(one, squared)| !one.is_standard && squared.sqrt() < LIGHT * temperature);
        let light: f64 = light.map(|(one, _)| one.states * one.statistics.energy_weight()).sum();
        match model.census.is_guess() {
            true => standard.plus((massless_count(model) + light - standard.energy).max(0.0)),
            false => standard.plus(model.census.further_massless + light),
        }
    }

    fn masses_squared(&self) -> Vec<f64> {
        self.model.vacuum.evaluate(&self.result.point.parameters).bath
    }

    /// What the counts should be, if those in use are below the whole plasma's, or still hold
    /// particles of the Standard Model that are gone.
    fn expected(
        &self,
        temperature: f64,
        used: DegreesOfFreedom,
        masses_squared: &[f64],
    ) -> Option<DegreesOfFreedom> {
        let whole = self.whole_plasma(temperature, masses_squared);
        let keeps_particles = self.model.census.has_standard_model
            && self.cosmology.has_constant_degrees()
            && temperature < ELECTROWEAK;
        (is_below(used, whole) || (keeps_particles && is_below(whole, used))).then_some(whole)
    }

    fn wrong_count(&self) -> Option<DegreesDoubt> {
        let masses_squared = self.masses_squared();
        let mut factor = 1.0;
        let mut worst = None;
        let mut largest_change = 0.0;
        for (stage, share) in &self.stages {
            let (temperature, used) = (stage.conditions.temperature, stage.conditions.degrees);
            let Some(expected) = self.expected(temperature, used, &masses_squared) else {
                continue;
            };
            let change = share * (self.yield_ratio(used, expected) - 1.0);
            factor += change;
            if change.abs() > largest_change {
                largest_change = change.abs();
                worst = Some((temperature, used, expected));
            }
        }
        let (temperature, used, expected) =
            worst.filter(|_| (factor - 1.0).abs() > NOTABLE_EFFECT)?;
        Some(DegreesDoubt::WrongCount {
            temperature,
            used: used.entropy,
            expected: expected.entropy,
            has_further_fields: is_below(standard_model_degrees(temperature), expected),
            factor,
        })
    }

    /// The dilution rests on the counts where reheating ends, which may be after production has.
    fn wrong_count_at_reheating(&self, temperature: f64) -> Option<DegreesDoubt> {
        let used = match &self.cosmology.degrees {
            DegreesChoice::Given(degrees) => degrees.held_at(temperature),
            _ => self.result.degrees,
        };
        let expected = self.expected(temperature, used, &self.masses_squared())?;
        // Y ∝ H_rh²/(H³ s_rh) for w = 0, and at a given temperature H ∝ 1/H_rh.
        let factor = (expected.energy / used.energy).powf(1.5);
        ((factor - 1.0).abs() > NOTABLE_EFFECT).then_some(DegreesDoubt::WrongCountAtReheating {
            temperature,
            used: used.energy,
            expected: expected.energy,
            factor,
        })
    }
}

fn is_below(own: DegreesOfFreedom, other: DegreesOfFreedom) -> bool {
    own.energy < (1.0 - TOLERANCE) * other.energy || own.entropy < (1.0 - TOLERANCE) * other.entropy
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts are those of free particles: all of the Standard Model; photons, electrons and
    /// neutrinos; the same without neutrinos; and today's g_*s.
    #[test]
    fn a_count_of_all_light_states_is_not_too_low() {
        for (temperature, count, is_low) in [
            (160.0, 106.75, false),
            (1e12, 106.75, false),
            (0.005, 10.75, false),
            (0.005, 5.5, true),
            (160.0, 10.75, true),
            (1e-9, 43.0 / 11.0, false),
        ] {
            let own = DegreesOfFreedom { energy: count, entropy: count };
            assert_eq!(
                is_below(own, standard_model_degrees(temperature)),
                is_low,
                "{count} at {temperature}"
            );
        }
    }
}
