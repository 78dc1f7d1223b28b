//! The checks of a relic against its assumptions, for a command and a scan alike.

use crate::cosmology::expansion::free_gases::standard_model_degrees;
use crate::cosmology::{Cosmology, DegreesChoice, DegreesOfFreedom, RelicResult};
use crate::integrand::CompiledModel;
use crate::point::Setting;
use crate::remark::{Doubt, Remark};

/// An assumption is warned of if it bears on this much of a result.
const NOTABLE_EFFECT: f64 = 0.03;
/// A relic that stays in equilibrium until it has vanished is left with less than this.
const NEGLIGIBLE_YIELD: f64 = 1e-30;
/// Room for a rounded M_P, such as 2.4e18 GeV.
const MASS_TOLERANCE: f64 = 0.02;
/// In GeV.
const ELECTROWEAK: f64 = 160.0;
/// The table has masses and interactions, which move it by some per cent from a count of states.
const DEGREES_TOLERANCE: f64 = 0.03;

impl Cosmology {
    /// What every relic of a model rests on. Without a `relic`, as before a scan, its end is known
    /// only if it is the same at every point.
    pub fn remarks(&self, model: &CompiledModel, relic: Option<&RelicResult>) -> Vec<Remark> {
        let common = self.common.as_ref().map(|one| (one.minimum_temperature, one.final_degrees()));
        let end = relic.map(|relic| (relic.end, relic.degrees)).or(common);
        let mut remarks = Vec::new();
        match (&self.degrees, end) {
            (DegreesChoice::StandardModel, _) => remarks.push(standard_model_note(model)),
            (_, Some((t_min, counts))) => remarks.extend(self.degrees_remarks(t_min, counts)),
            (DegreesChoice::Bath, None) => remarks.push(Remark::DegreesOfBathAlone),
            // Without an end, the count is judged where the Standard Model has all its states.
            (DegreesChoice::Given(degrees), None) => {
                let t_min = self.minimum_temperature.unwrap_or(ELECTROWEAK);
                let t_min = degrees.rows().first().map_or(t_min, |&lowest| lowest);
                remarks.extend(self.degrees_remarks(t_min, degrees.held_at(t_min)));
            }
        }
        remarks.extend(self.too_many_degrees(model));
        if let Some(lowest) = model.flow.minimum_temperature.filter(|_| model.method.has_masses())
            && end.is_none_or(|(t_min, _)| t_min < lowest)
        {
            remarks.push(Remark::FrozenCouplings { below: lowest });
        }
        if model.has_massive_mediator() {
            remarks.push(Remark::ParentsInEquilibrium);
        }
        remarks
    }

    /// Which g_* is in use. It is judged where production ends, since that sets the dilution.
    fn degrees_remarks(
        &self,
        t_min: f64,
        counts: DegreesOfFreedom,
    ) -> impl Iterator<Item = Remark> {
        let note = match self.has_constant_degrees() {
            true => Remark::ConstantDegrees { g_star: counts.energy },
            false => {
                Remark::DegreesAtEnd { t_min, g_star: counts.energy, g_star_s: counts.entropy }
            }
        };
        std::iter::once(note).chain(too_few_degrees(t_min, counts))
    }

    /// A warning if a bath with the Standard Model keeps a constant g_* down to where that has fallen.
    fn too_many_degrees(&self, model: &CompiledModel) -> Option<Remark> {
        let history = self.common.as_ref().filter(|_| self.has_constant_degrees())?;
        let t_min = history.minimum_temperature;
        let count = history.final_degrees().entropy;
        let expected = standard_model_degrees(t_min).entropy + model.census.further_massless;
        let is_too_high = t_min < ELECTROWEAK && count > (1.0 + DEGREES_TOLERANCE) * expected;
        (model.census.has_standard_model && is_too_high).then_some(Remark::TooManyDegrees {
            t_min,
            count,
            expected,
        })
    }

    /// The doubts about a reheating that ends at this temperature, which sets the dilution.
    pub fn reheating_remarks(&self, temperature: f64) -> Vec<Remark> {
        let mut remarks = Vec::new();
        let is_constant = match &self.degrees {
            DegreesChoice::StandardModel => false,
            DegreesChoice::Given(degrees) => degrees.rows().is_empty(),
            DegreesChoice::Bath => true,
        };
        if is_constant && temperature < ELECTROWEAK {
            remarks.push(Remark::ReheatingWithConstantDegrees { limit: ELECTROWEAK });
        }
        if temperature < LATEST_REHEATING {
            remarks.push(Remark::LateReheating { limit: LATEST_REHEATING });
        }
        remarks
    }
}

/// In GeV. Neutrinos decouple just below it.
const LATEST_REHEATING: f64 = 0.004;

fn standard_model_note(model: &CompiledModel) -> Remark {
    let mut text =
        "g_* and g_*s are the Standard Model's, from Saikawa and Shirai (arXiv:2005.03544)"
            .to_owned();
    if model.census.further_massless > 0.0 {
        text += &format!(", plus {} for further massless fields", model.census.further_massless);
    }
    let further = model.vacuum.bath.iter().filter(|species| !species.is_standard);
    let names: Vec<&str> = further.map(|species| species.name.as_str()).collect();
    if !names.is_empty() {
        text += &format!(", plus a free gas of {}", names.join(", "));
    }
    Remark::note(text)
}

/// A warning if g_* or g_*s is below the Standard Model's where production ends.
fn too_few_degrees(t_min: f64, own: DegreesOfFreedom) -> Option<Remark> {
    let standard = standard_model_degrees(t_min);
    let pairs = [("g_*", own.energy, standard.energy), ("g_*s", own.entropy, standard.entropy)];
    let is_too_low =
        |&(_, own, standard): &(&str, f64, f64)| own < (1.0 - DEGREES_TOLERANCE) * standard;
    let (name, count, standard_model) = pairs.into_iter().find(is_too_low)?;
    Some(Remark::TooFewDegrees { t_min, name, count, standard_model })
}

/// The doubts about one relic, from each scheme that is wanted. The figures are those of the first
/// scheme that has the doubt.
pub fn relic_doubts(model: &CompiledModel, schemes: &[&RelicResult]) -> Vec<Doubt> {
    let mut doubts: Vec<Doubt> =
        schemes.iter().flat_map(|relic| doubts_in_scheme(model, relic)).collect();
    // A scheme can reach a large depth through its negative rates alone.
    if doubts.iter().filter(|&&doubt| doubt == Doubt::NearEquilibrium).count() < schemes.len() {
        doubts.retain(|&doubt| doubt != Doubt::NearEquilibrium);
    }
    doubts.sort_by_key(|doubt| doubt.caution().mask());
    doubts.dedup_by_key(|doubt| doubt.caution());
    doubts
}

fn doubts_in_scheme(model: &CompiledModel, relic: &RelicResult) -> impl Iterator<Item = Doubt> {
    let RelicResult { point, abundance, end, .. } = relic;
    let properties = abundance.properties;
    let given_mass = point.settings[Setting::Mass];
    // A rate with masses has taken the model's own into account.
    let is_in_rate = model.method.has_masses() && properties.own_mass.is_some();
    let is_neglected =
        !is_in_rate && given_mass.or(properties.own_mass).is_some_and(|mass| mass > *end);
    let is_contradicted = given_mass.is_some_and(|given| {
        let of_scale = || Some(model.gravitino.as_ref()?.mass(&point.parameters));
        let expected = properties.own_mass.or_else(of_scale);
        expected.is_some_and(|expected| (expected / given - 1.0).abs() > MASS_TOLERANCE)
    });
    let shares = abundance.shares;
    let counts =
        |share: f64| share.abs() > NOTABLE_EFFECT && abundance.yield_.abs() > NEGLIGIBLE_YIELD;
    let has_no_decay = properties.has_decay == Some(false);
    let lowest = model.flow.minimum_temperature.filter(|_| counts(shares.frozen));
    // E/m at the mean momentum today.
    let momentum = abundance.mean_momentum * relic.degrees.relic_temperature();
    let mass = given_mass.or(properties.own_mass).filter(|&mass| mass > 0.0);
    let factor = mass.map_or(1.0, |mass| (momentum / mass).hypot(1.0));
    [
        abundance.is_unfinished().then_some(Doubt::Unfinished { t_min: *end }),
        (!properties.loss_term && abundance.is_near_equilibrium())
            .then_some(Doubt::NearEquilibrium),
        (abundance.yield_ < 0.0).then_some(Doubt::NegativeYield),
        is_neglected.then_some(Doubt::NeglectedMass { t_min: Some(*end) }),
        is_contradicted.then_some(Doubt::OtherMass),
        has_no_decay.then_some(Doubt::NoDecay { share: shares.interpolated }),
        properties.is_unstable().then(|| Doubt::Unstable { lifetime: properties.lifetime() }),
        (counts(shares.far_below_masses) && !has_no_decay)
            .then_some(Doubt::FarBelowMasses { share: shares.far_below_masses }),
        lowest.map(|lowest| Doubt::BelowValidRange { share: shares.frozen, lowest }),
        (factor > 1.0 + NOTABLE_EFFECT).then_some(Doubt::StillRadiation { factor }),
    ]
    .into_iter()
    .flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts are those of free particles: all of the Standard Model; photons, electrons and
    /// neutrinos; the same without neutrinos; and today's g_*s.
    #[test]
    fn a_count_of_all_light_states_is_not_too_low() {
        for (end, count, is_low) in [
            (160.0, 106.75, false),
            (1e12, 106.75, false),
            (0.005, 10.75, false),
            (0.005, 5.5, true),
            (160.0, 10.75, true),
            (1e-9, 43.0 / 11.0, false),
        ] {
            let warning = too_few_degrees(end, DegreesOfFreedom { energy: count, entropy: count });
            assert_eq!(warning.is_some(), is_low, "{count} at {end}");
        }
    }
}
