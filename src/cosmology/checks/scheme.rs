//! The doubts that follow from the diagnostics of a relic in one scheme.

use super::relic::NEGLIGIBLE_YIELD;
use crate::cosmology::RelicResult;
use crate::integrand::CompiledModel;
use crate::point::Setting;
use crate::rate::Part;
use crate::remark::{Doubt, NOTABLE_EFFECT};

/// Room for a rounded M_P, such as 2.4e18 GeV.
const MASS_TOLERANCE: f64 = 0.02;
/// Soft momenta make a tenth of many a relic, and the spread of the schemes then shows their effect.
/// Beyond this share it no longer does.
const LARGEST_SOFT_SHARE: f64 = 1.0 / 3.0;

pub fn doubts_in_scheme(model: &CompiledModel, relic: &RelicResult) -> impl Iterator<Item = Doubt> {
    let RelicResult { point, abundance, .. } = relic;
    let properties = abundance.properties;
    let given_mass = point.settings[Setting::Mass];
    let own_mass =
        || properties.own_mass.or_else(|| Some(model.gravitino.as_ref()?.mass(&point.parameters)));
    let mass_ratio = given_mass.and_then(|given| Some(given / own_mass()?));
    let shares = abundance.shares;
    let counts =
        |share: f64, limit: f64| share.abs() > limit && abundance.yield_.abs() > NEGLIGIBLE_YIELD;
    let has_no_decay = properties.has_decay == Some(false) && model.tree.is_none();
    // A decay changes there only by the masses that its products get, and the rest changes as a whole.
    let sensitivity = |lowest: f64| {
        let heaviest = relic.course.main_channel().map_or(0.0, |channel| channel.heaviest);
        ((1.0 - shares.parts[Part::Decay]).abs() + (2.0 * lowest / heaviest).powi(2)).min(1.0)
    };
    let lowest = model
        .flow
        .minimum_temperature
        .filter(|&lowest| counts(shares.frozen * sensitivity(lowest), NOTABLE_EFFECT));
    // E/m at the mean momentum today.
    let momentum = abundance.mean_momentum * relic.degrees.relic_temperature();
    let mass = given_mass.or(properties.own_mass).filter(|&mass| mass > 0.0);
    let factor = mass.map_or(1.0, |mass| (momentum / mass).hypot(1.0));
    let depth = abundance.depth;
    let soft_share = abundance.soft_fraction.number;
    [
        counts(soft_share, LARGEST_SOFT_SHARE)
            .then_some(Doubt::SoftMomenta { thermal_mass: None, share: Some(soft_share) }),
        unfinished(model, relic, mass),
        (!properties.loss_term && abundance.is_near_equilibrium())
            .then_some(Doubt::NearEquilibrium { factor: -(-depth).exp_m1() / depth }),
        (abundance.yield_ < 0.0).then_some(Doubt::NegativeYield),
        mass_ratio
            .filter(|ratio| (ratio - 1.0).abs() > MASS_TOLERANCE)
            .map(|ratio| Doubt::OtherMass { ratio }),
        has_no_decay.then_some(Doubt::NoDecay { share: shares.interpolated }),
        properties.is_unstable().then(|| Doubt::Unstable { lifetime: properties.lifetime() }),
        (counts(shares.far_below_masses, NOTABLE_EFFECT) && !has_no_decay)
            .then_some(Doubt::FarBelowMasses { share: shares.far_below_masses.abs() }),
        lowest.map(|lowest| Doubt::BelowValidRange { share: shares.frozen, lowest }),
        (factor > 1.0 + NOTABLE_EFFECT).then_some(Doubt::StillRadiation { factor }),
    ]
    .into_iter()
    .flatten()
}

/// `mass` is that of ϑ, if it has one.
fn unfinished(model: &CompiledModel, relic: &RelicResult, mass: Option<f64>) -> Option<Doubt> {
    let abundance = &relic.abundance;
    // A decay makes z⁴K₁(z) in an e-fold, so at large z the rest of it is 1/(z − 3.5) of that.
    let heaviest = relic.course.main_channel().map_or(0.0, |channel| channel.heaviest);
    if !abundance.is_unfinished(1.0 / (heaviest / relic.end - 3.5).max(1.0)) {
        return None;
    }
    // At dimension 4, what an e-fold adds goes as 1/T while the masses are negligible.
    let grows = model.basis.degree == 0 && !abundance.is_near_equilibrium();
    let mass = mass.map(|mass| mass.max(heaviest)).filter(|&mass| grows && mass < relic.end);
    let largest = 1.0 / abundance.depth.max(f64::MIN_POSITIVE);
    Some(Doubt::Unfinished {
        t_min: relic.end,
        growth: abundance.final_growth,
        factor_down_to_mass: mass
            .map(|mass| (1.0 + abundance.final_growth * (relic.end / mass - 1.0)).min(largest)),
    })
}
