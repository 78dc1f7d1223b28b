//! The limits of a broken phase: the temperatures at which it holds, and the equilibrium of its bath.

use std::f64::consts::PI;

use itertools::Itertools;

use super::relic::{CheckedRelic, NEGLIGIBLE_YIELD};
use crate::cosmology::expansion::free_gases::standard_model_degrees;
use crate::model::{BathLink, BathLinks, PLANCK_MASS};
use crate::rate::DoubtfulLegs;
use crate::remark::{Doubt, LowTemperatureDoubt, NOTABLE_EFFECT};

/// A larger share of the yield from above the crossover is warned of.
const SHARE_ABOVE_CROSSOVER: f64 = 0.05;
/// A renormalisable coupling makes less of the yield above T_max/3, if that is far above every mass.
const SHARE_AT_START: f64 = 0.2;
/// A vertex with the coupling g changes the number of a particle at about this many g²T, if it has three
/// legs. A fourth leg costs a further 1/(16π²).
const RATE_OF_VERTEX: f64 = 1.0 / (16.0 * PI);

impl CheckedRelic<'_> {
    pub fn broken_phase_doubts(&self) -> Vec<Doubt> {
        let broken = self.model.broken();
        let Some(broken) = broken.filter(|_| self.result.abundance.yield_.abs() > NEGLIGIBLE_YIELD)
        else {
            return Vec::new();
        };
        let crossover = broken.crossover;
        let above = self.mean(|stage| f64::from(stage.conditions.temperature > crossover));
        let course = &self.result.course;
        let highest = course.timeline.peak().temperature();
        let grows = course.channels.iter().all(|channel| 10.0 * channel.heaviest < highest)
            && self.mean(|stage| f64::from(stage.conditions.temperature > highest / 3.0))
                > SHARE_AT_START;
        let share_of = |legs| {
            Some(self.mean(|stage| stage.conditions.doubtful_legs[legs]))
                .filter(|&share| share > NOTABLE_EFFECT)
        };
        [
            (above > SHARE_ABOVE_CROSSOVER && self.model.symmetric.is_none())
                .then_some(Doubt::AboveCrossover { crossover, share: Some(above), grows }),
            share_of(DoubtfulLegs::Coloured)
                .map(|share| Doubt::LowTemperature(LowTemperatureDoubt::Hadrons { share })),
            share_of(DoubtfulLegs::Neutrinos)
                .map(|share| Doubt::LowTemperature(LowTemperatureDoubt::Neutrinos { share })),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// Names the members of the bath that no chain of fast vertices joins to the Standard Model, unless
    /// they are tracked.
    pub fn weak_members(&self, BathLinks { members, links }: &BathLinks<f64>) -> Option<Doubt> {
        let highest = self.result.course.timeline.peak().temperature();
        let typical = self.typical_temperature().unwrap_or(highest);
        let fast = links.iter().filter(|link| is_fast(link, typical, highest)).collect_vec();
        let mut is_joined = vec![false; members.len()];
        while let Some(link) = fast.iter().find(|link| {
            let mut joined = link.members.iter().map(|&member| is_joined[member]);
            !joined.clone().all(|is| is) && (link.is_anchored || joined.any(|is| is))
        }) {
            link.members.iter().for_each(|&member| is_joined[member] = true);
        }
        let weak = members.iter().zip(is_joined).filter(|(_, is_joined)| !is_joined);
        let tracked =
            self.model.parents.as_ref().map_or_else(Vec::new, |one| one.processes.names());
        let particles =
            weak.map(|(name, _)| name).filter(|name| !tracked.contains(&name.as_str())).join(", ");
        (!particles.is_empty()).then_some(Doubt::WeakBathMember { particles })
    }
}

/// Whether it is faster than the expansion where the relic is made, or near its own masses if these are above that.
fn is_fast(link: &BathLink<f64>, typical: f64, highest: f64) -> bool {
    let masses = &link.vertex.products_squared;
    let heaviest = masses.iter().copied().fold(0.0, f64::max).sqrt();
    let temperature = typical.max(heaviest).min(highest);
    let energy = temperature.max(heaviest);
    let phase_space = if masses.len() > 3 { RATE_OF_VERTEX / PI } else { 1.0 };
    // Far below its masses, it acts through an exchange.
    let exchange = (temperature / energy).powi(5);
    let rate = RATE_OF_VERTEX
        * phase_space
        * link.vertex.coefficient
        * energy.powi(link.vertex.power.into())
        * exchange;
    rate > PI
        * (standard_model_degrees(temperature).energy / 90.0).sqrt()
        * temperature
        * temperature
        / PLANCK_MASS
}
