//! The checks of a relic against its assumptions, for a command and a scan alike.

use std::sync::LazyLock;

use super::history::Counts;
use super::{Abundance, Degrees, History};
use crate::error::Span;
use crate::integrand::CompiledModel;
use crate::model::PLANCK_MASS;
use crate::point::{Point, Setting};
use crate::remark::{Caution, Remark};

/// From this depth on, the loss term changes a result by more than a few per cent.
const DEPTH_OF_LOSS: f64 = 0.1;
/// Room for a rounded M_P, such as 2.4e18 GeV.
const GRAVITINO_MASS_TOLERANCE: f64 = 0.02;
/// The table has masses and interactions, which move it by some per cent from a count of states.
const DEGREES_TOLERANCE: f64 = 0.03;

/// g_* and g_*s of the Standard Model, from Saikawa and Shirai, arXiv:2005.03544.
static STANDARD_MODEL: LazyLock<Degrees> = LazyLock::new(|| {
    let text = Span::whole("g_* of the Standard Model", include_str!("standard_model_degrees.csv"));
    Degrees::read(&text).expect("the bundled table is valid")
});

/// Beyond its ends the table is held constant.
fn standard_model_degrees(temperature: f64) -> Counts {
    let rows = STANDARD_MODEL.rows();
    let within = temperature.clamp(rows[0], rows[rows.len() - 1]);
    STANDARD_MODEL.at(within).expect("the temperature is within the table")
}

impl History {
    /// Which g_* is in use. It is judged where production ends, since that sets the dilution.
    pub fn remarks(&self) -> Vec<Remark> {
        let end = self.minimum_temperature;
        let own = self.degrees_at(end);
        let mut remarks = vec![Remark::note(match self.degrees {
            Degrees::Constant(count) => format!("g_* = g_*s = {count} at every temperature"),
            Degrees::Table { .. } => format!(
                "g_* = {:.2} and g_*s = {:.2} at t_min = {end} GeV, from the table",
                own.energy, own.entropy
            ),
        })];
        let standard = standard_model_degrees(end);
        let pairs = [("g_*", own.energy, standard.energy), ("g_*s", own.entropy, standard.entropy)];
        let too_low = pairs
            .into_iter()
            .find(|(_, own, standard)| *own < (1.0 - DEGREES_TOLERANCE) * standard);
        if let Some((name, own, standard)) = too_low {
            remarks.push(Remark::warning(format!(
                "{name} = {own:.2} is below the Standard Model's {standard:.2} at t_min = {end} \
                 GeV, where production ends and the dilution is set: count the whole plasma with \
                 --g-star, or g_star under [relic] in a scan file"
            )));
        }
        remarks
    }
}

/// The doubts about one relic, from its abundance in each scheme that is wanted.
pub fn relic_cautions(
    model: &CompiledModel,
    history: &History,
    point: &Point,
    abundances: &[Abundance],
) -> Vec<Caution> {
    let mass = point.settings[Setting::Mass];
    let is_filled = abundances.iter().all(|abundance| abundance.depth > DEPTH_OF_LOSS);
    let checks = [
        (Caution::Unfinished, abundances.iter().any(Abundance::is_unfinished)),
        (Caution::NearEquilibrium, !history.loss_term && is_filled),
        (Caution::NegativeYield, abundances.iter().any(|abundance| abundance.yield_ < 0.0)),
        (Caution::NeglectedMass, mass.is_some_and(|mass| mass > history.minimum_temperature)),
        (Caution::GravitinoMass, mass.is_some_and(|mass| contradicts_scale(model, point, mass))),
    ];
    checks.into_iter().filter_map(|(caution, applies)| applies.then_some(caution)).collect()
}

/// Supergravity with no vacuum energy has |F| = √3 m M_P, for a gravitino of mass m.
fn contradicts_scale(model: &CompiledModel, point: &Point, mass: f64) -> bool {
    model.goldstino_scale(&point.parameters).is_some_and(|scale| {
        (scale / (3f64.sqrt() * mass * PLANCK_MASS) - 1.0).abs() > GRAVITINO_MASS_TOLERANCE
    })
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
            let history = History { minimum_temperature: end, degrees, loss_term: true };
            assert_eq!(history.remarks().len(), 1 + usize::from(is_low), "{count} at {end}");
        }
    }
}
