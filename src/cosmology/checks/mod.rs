//! The checks of a relic against its assumptions, for a command and a scan alike.
//!
//! Each estimates its effect at the point in hand, and gives a [`Doubt`] only if that is notable.

mod broken;
mod degrees;
mod notes;
mod omitted;
mod parents;
mod relic;
mod scheme;
mod tracked;

use std::f64::consts::PI;

use self::relic::CheckedRelic;
use self::scheme::doubts_in_scheme;
use crate::cosmology::{Cosmology, RelicResult};
use crate::integrand::CompiledModel;
use crate::model::Estimates;
use crate::rate::{Plasma, missing_helicity};
use crate::remark::{Caution, Doubt, NOTABLE_EFFECT, PairDoubt};

/// A gauge coupling α keeps a bath in equilibrium at about this many α²T.
const THERMALISATION: f64 = 30.0;

/// The doubts about one relic, from each scheme that is wanted. Figures are those of the last scheme
/// that has the doubt, and what is the same in all schemes is estimated in the last alone.
/// They are in the order of their cautions.
pub fn relic_doubts(
    model: &CompiledModel,
    cosmology: &Cosmology,
    plasma: &mut Plasma<'_>,
    schemes: &[&RelicResult],
) -> Vec<Doubt> {
    let Some(last) = schemes.last() else { return Vec::new() };
    let mut doubts: Vec<Doubt> =
        schemes.iter().rev().flat_map(|relic| doubts_in_scheme(model, relic)).collect();
    // A scheme can reach a large depth through its negative rates alone.
    let is_deep = |doubt: &Doubt| doubt.caution() == Caution::NearEquilibrium;
    if doubts.iter().filter(|doubt| is_deep(doubt)).count() < schemes.len() {
        doubts.retain(|doubt| !is_deep(doubt));
    }
    doubts.sort_by_key(|doubt| doubt.caution().mask());
    doubts.dedup_by_key(|doubt| doubt.caution());

    let relic = CheckedRelic::new(model, cosmology, last);
    doubts.extend(relic.neglected_mass());
    let has_parents = model.estimates.as_ref().is_some_and(|all| all.has_heavy_particles());
    let pairs = match relic.pair_doubt() {
        alone @ Some(PairDoubt::FreezeOut { .. }) => alone,
        _ if model.broken().is_some() && has_parents && relic.freeze_out().is_some() => {
            Some(PairDoubt::JointFreezeOut)
        }
        other => other,
    };
    doubts.extend(pairs.map(Doubt::Pairs));
    doubts.extend(
        relic.degrees_doubt().into_iter().chain(relic.late_reheating()).map(Doubt::DoubtfulDegrees),
    );
    doubts.extend(bath_out_of_equilibrium(&relic));
    doubts.extend(missing_helicity(model, &last.point.parameters));
    if let Some(estimates) = estimates(&relic, plasma) {
        if model.parents.is_none() {
            doubts.extend(relic.parent_doubts(&estimates.parents));
        }
        doubts.extend(relic.heavy_exchange(&estimates.exchanges));
        doubts.extend(relic.uncounted_decay(&estimates));
        doubts.extend(relic.weak_members(&estimates.links));
    }
    let is_freeze_out = |doubt: &Doubt| {
        matches!(doubt, Doubt::Pairs(PairDoubt::FreezeOut { .. } | PairDoubt::JointFreezeOut))
    };
    if doubts.iter().any(is_freeze_out) {
        // That estimate lacks the annihilation of ϑ.
        doubts.retain(|doubt| doubt.caution() != Caution::LateDecays);
    }
    doubts.extend(relic.tracked_parent_doubts());
    doubts.extend(relic.broken_phase_doubts());
    doubts.extend(tree_doubts(&relic, plasma));
    doubts.sort_by_key(|doubt| doubt.caution().mask());
    doubts
}

/// Those of the rate where most of the relic is made, and its mixing at the highest temperature.
fn tree_doubts(relic: &CheckedRelic<'_>, plasma: &mut Plasma<'_>) -> Vec<Doubt> {
    let Some(tree) = &relic.model.tree else { return Vec::new() };
    // Every one of them needs a second mass, or a mixing.
    if tree.is_massless_but_for_produced && tree.processes.mixings.is_empty() {
        return Vec::new();
    }
    let RelicResult { point, course, end, .. } = relic.result;
    let highest = course.timeline.peak().temperature().max(*end);
    // A decay makes most at a third of the mass of its parent.
    let typical = course.main_channel().map_or(highest, |channel| channel.heaviest / 3.0);
    let typical = relic
        .typical_temperature()
        .filter(|_| tree.processes.broken.is_some())
        .unwrap_or(typical)
        .clamp(*end, highest);
    let mut doubts: Vec<Doubt> = plasma
        .at_temperature(point, typical)
        .ok()
        .and_then(|state| {
            let tree = state.model_of(relic.model).tree.as_ref()?;
            Some(state.tree_doubts(tree).into_iter().chain(state.partner_doubt(tree)).collect())
        })
        .unwrap_or_default();
    if !tree.processes.mixings.is_empty()
        && doubts.iter().all(|doubt| doubt.caution() != Caution::MediumMixing)
    {
        doubts.extend(
            plasma
                .at_most_crossover(point, highest)
                .ok()
                .and_then(|state| state.mixing_doubt(tree)),
        );
    }
    doubts
}

/// The formulas of the model, with the couplings near the mass that makes most of the yield, or else
/// near the heaviest of the bath, or that of ϑ. `None` if there is no mass.
fn estimates(relic: &CheckedRelic<'_>, plasma: &mut Plasma<'_>) -> Option<Estimates<f64>> {
    let formulas = relic.model.estimates.as_ref()?;
    let RelicResult { point, course, end, .. } = relic.result;
    if formulas.has_links() {
        // Nothing runs in a broken phase.
        return Some(formulas.evaluate(&point.parameters));
    }
    let mass =
        course.main_channel().map(|one| one.heaviest).filter(|_| formulas.has_heavy_particles());
    let of_bath = || {
        let squares = relic.model.vacuum.evaluate(&point.parameters).bath;
        squares.into_iter().reduce(f64::max).map(f64::sqrt)
    };
    let mass = mass.or_else(|| formulas.has_heavy_particles().then(of_bath).flatten());
    // The scale 2πT is then twice the mass. The couplings are known throughout the history.
    let temperature =
        (mass.or(relic.mass())? / PI).min(course.timeline.peak().temperature()).max(*end);
    let parameters =
        plasma.parameters_at(point, temperature).or_else(|_| plasma.parameters_at(point, *end));
    Some(formulas.evaluate(&parameters.ok()?))
}

fn bath_out_of_equilibrium(relic: &CheckedRelic<'_>) -> Option<Doubt> {
    let share = relic.mean(|stage| {
        let rate = THERMALISATION * stage.conditions.gauge_coupling.powi(2);
        f64::from(rate > 0.0 && rate < stage.conditions.hubble)
    });
    (share > NOTABLE_EFFECT).then_some(Doubt::BathOutOfEquilibrium { share })
}
