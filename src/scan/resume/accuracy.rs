//! The bound on the absolute error of each kind of value, as the manual states it under "Resuming
//! after an upgrade". It is `None` for what is not a result.

use crate::cosmology::{Family, Observable, RelicResult};
use crate::rate::Integrator;
use crate::scan::plan::Plan;
use crate::scan::quantity::Quantity;

const RATE: f64 = 1e-7;
const OF_LARGEST_SCHEME: f64 = 1e-9;
/// With a 1 ↔ 2 part, or with exact masses.
const RATE_WITH_FURTHER_PARTS: f64 = 1e-5;

const RELIC_WITHOUT_MASSES: f64 = 3e-4;
const FREEZE_IN_WITH_MASSES: f64 = 1e-3;
const LOSS_TERM_WITH_MASSES: f64 = 5e-3;

/// For a rate, an integrated rate, a coupling or a mass. `largest_rate` is the largest magnitude
/// among the resummed schemes and their 1 ↔ 2 part, or 0 for any other value.
pub fn of_rate(plan: &Plan, quantity: Quantity, value: f64, largest_rate: f64) -> Option<f64> {
    let relative = match quantity {
        Quantity::Coupling(_) | Quantity::MassSquared(_) => return Some(RATE * value.abs()),
        Quantity::Rate(scheme) | Quantity::Observable(_, scheme) => match scheme.integrator() {
            Integrator::Tables => RATE,
            Integrator::Cubature => plan.tolerance,
        },
        Quantity::PartialRate(_) => RATE,
        _ => return None,
    };
    let model = &plan.choices.model;
    let of_further_parts = match !model.splittings.is_empty() || model.tree.is_some() {
        true => RATE_WITH_FURTHER_PARTS * value.abs().max(largest_rate),
        false => 0.0,
    };
    Some(relative * value.abs() + OF_LARGEST_SCHEME * largest_rate + of_further_parts)
}

/// For an observable of a relic, or one value of its spectrum.
pub fn of_relic(
    plan: &Plan,
    relic: Option<&RelicResult>,
    observable: Observable,
    value: f64,
) -> Option<f64> {
    let relative = match relic {
        _ if !plan.choices.model.method.has_masses() => RELIC_WITHOUT_MASSES,
        Some(RelicResult { abundance, .. })
            if abundance.properties.loss_term && abundance.is_near_equilibrium() =>
        {
            LOSS_TERM_WITH_MASSES
        }
        _ => FREEZE_IN_WITH_MASSES,
    };
    let unstable = relic.map_or(0.0, |relic| relic.abundance.unstable_fraction);
    if observable.family() == Family::Spectrum && unstable > relative {
        return None;
    }
    let relative = relative + unstable;
    match observable {
        // These change in steps, as a node of the integrals crosses a threshold.
        Observable::NegativeFraction | Observable::SoftFraction => None,
        // A share has the error of the whole yield, however small it is.
        _ if observable.is_share() => Some(relative * value.abs().max(1.0)),
        _ => Some(relative * value.abs()),
    }
}
