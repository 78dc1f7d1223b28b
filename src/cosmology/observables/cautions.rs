//! The checks of a relic against its assumptions, for a command and a scan alike.

use crate::cosmology::expansion::free_gases::standard_model_degrees;
use crate::cosmology::{Cosmology, Degrees, DegreesChoice, History, RelicResult};
use crate::integrand::CompiledModel;
use crate::model::PLANCK_MASS;
use crate::point::Setting;
use crate::remark::{Doubt, Remark};

/// Room for a rounded M_P, such as 2.4e18 GeV.
const MASS_TOLERANCE: f64 = 0.02;
/// In GeV.
const ELECTROWEAK: f64 = 160.0;
/// The table has masses and interactions, which move it by some per cent from a count of states.
const DEGREES_TOLERANCE: f64 = 0.03;

impl Cosmology {
    /// What every relic of a model rests on. `history` is that of a point, or the common one.
    pub fn remarks(&self, model: &CompiledModel, history: Option<&History>) -> Vec<Remark> {
        let mut remarks = Vec::new();
        match (&self.degrees, history) {
            (DegreesChoice::StandardModel, _) => remarks.push(standard_model_note(model)),
            (_, Some(history)) => remarks.extend(history.remarks()),
            (DegreesChoice::Bath, None) => remarks.push(Remark::DegreesOfBathAlone),
            // Without an end, the count is judged where the Standard Model has all its states.
            (DegreesChoice::Given(degrees), None) => {
                let minimum_temperature = self.minimum_temperature.unwrap_or(ELECTROWEAK);
                let minimum_temperature =
                    degrees.rows().first().map_or(minimum_temperature, |&lowest| lowest);
                remarks.extend(History { minimum_temperature, degrees: degrees.clone() }.remarks());
            }
        }
        if let Some(lowest) = model.flow.minimum_temperature.filter(|_| model.method.has_masses())
            && history.is_none_or(|history| history.minimum_temperature < lowest)
        {
            remarks.push(Remark::FrozenCouplings { below: lowest });
        }
        if model.has_massive_mediator() {
            remarks.push(Remark::ParentsInEquilibrium);
        }
        remarks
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
    if !model.vacuum.bath.is_empty() {
        let names: Vec<&str> =
            model.vacuum.bath.iter().map(|species| species.name.as_str()).collect();
        text += &format!(", plus a free gas of {}", names.join(", "));
    }
    Remark::note(text)
}

impl History {
    /// Which g_* is in use. It is judged where production ends, since that sets the dilution.
    fn remarks(&self) -> Vec<Remark> {
        let end = self.minimum_temperature;
        let own = self.degrees_at(end);
        let mut remarks = vec![match self.degrees {
            Degrees::Constant(g_star) => Remark::ConstantDegrees { g_star },
            Degrees::Table { .. } => {
                Remark::DegreesAtEnd { t_min: end, g_star: own.energy, g_star_s: own.entropy }
            }
        }];
        let standard = standard_model_degrees(end);
        let pairs = [("g_*", own.energy, standard.energy), ("g_*s", own.entropy, standard.entropy)];
        let too_low = pairs
            .into_iter()
            .find(|(_, own, standard)| *own < (1.0 - DEGREES_TOLERANCE) * standard);
        if let Some((name, count, standard_model)) = too_low {
            remarks.push(Remark::TooFewDegrees { t_min: end, name, count, standard_model });
        }
        remarks
    }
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
    let fate = abundance.fate;
    let given_mass = point.settings[Setting::Mass];
    // A rate with masses has taken the model's own into account.
    let is_in_rate = model.method.has_masses() && fate.own_mass.is_some();
    let is_neglected = !is_in_rate && given_mass.or(fate.own_mass).is_some_and(|mass| mass > *end);
    let is_contradicted = given_mass.is_some_and(|given| {
        // Supergravity with no vacuum energy has |F| = √3 m M_P, for a gravitino of mass m.
        let of_scale =
            || Some(model.goldstino_scale(&point.parameters)? / (3f64.sqrt() * PLANCK_MASS));
        let expected = fate.own_mass.or_else(of_scale);
        expected.is_some_and(|expected| (expected / given - 1.0).abs() > MASS_TOLERANCE)
    });
    [
        abundance.is_unfinished().then_some(Doubt::Unfinished { t_min: *end }),
        (!fate.loss_term && abundance.is_near_equilibrium()).then_some(Doubt::NearEquilibrium),
        (abundance.yield_ < 0.0).then_some(Doubt::NegativeYield),
        is_neglected.then_some(Doubt::NeglectedMass { t_min: Some(*end) }),
        is_contradicted.then_some(Doubt::OtherMass),
        (fate.has_decay == Some(false)).then_some(Doubt::NoDecay),
        fate.is_unstable().then(|| Doubt::Unstable { lifetime: fate.lifetime() }),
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
            let degrees = Degrees::Constant(count);
            let history = History { minimum_temperature: end, degrees };
            assert_eq!(history.remarks().len(), 1 + usize::from(is_low), "{count} at {end}");
        }
    }
}
