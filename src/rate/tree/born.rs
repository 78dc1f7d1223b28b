//! The Born rate of a decay or an inverse decay, at the vacuum masses:
//!
//! d_ϑ f_eq Γ = |M|²/(16π k ω) ∫ dE e^{−E_in} (1 ± f₁)(1 ± f₂).

use super::occupation::Legs;
use crate::amplitude::tree::Crossing;

/// From this range of energies on, the exponential of it stands alone in a logarithm.
const LONG_RANGE: f64 = 600.0;

/// The least energy of one particle of the vertex, and the length of its range, in units of T.
///
/// The ends are (ω δ ∓ k √(δ² − μ²M²))/M², where δ is the product of its four-momentum and that of ϑ.
pub fn energy_range(own: f64, other: f64, produced: f64, k: f64, energy: f64) -> (f64, f64) {
    let product = ((own - other) * (own + other) + produced * produced).abs() / 2.0;
    let spread = k * ((product - own * produced).max(0.0) * (product + own * produced)).sqrt();
    (
        (product * product + (k * own).powi(2)) / (energy * product + spread),
        2.0 * spread / (produced * produced),
    )
}

/// 1/(1 ± f), for the σ of a particle.
pub fn inverse_occupation(sign: f64, energy: f64) -> f64 {
    (1.0 - sign) - sign * (-energy).exp_m1()
}

/// ∫ dE e^{ω − E_in} (1 ± f₁)(1 ± f₂). The two particles of the bath are in places 0 and 2 of the legs.
pub fn integral_over_energy(legs: &Legs) -> f64 {
    let Legs {
        masses: [light, _, third, produced], signs: [of_light, _, of_third], k, energy, ..
    } = *legs;
    let (least, length) = energy_range(light, third, produced, k, energy);
    let logarithm = |factor: f64, argument: f64| {
        if factor == 0.0 { argument } else { (factor * argument).ln_1p() / factor }
    };
    if legs.crossing == Crossing::Decay {
        // In v = e^{−E}, the integrand is 1/((1 − σ₁v)(1 − σ₂ e^{−ω} v)).
        let ends = inverse_occupation(of_light, least)
            * inverse_occupation(of_third, least + length + energy);
        return logarithm(
            of_light - of_third * (-energy).exp(),
            (-least).exp() * -(-length).exp_m1() / ends,
        );
    }
    let (least_of_third, _) = energy_range(third, light, produced, k, energy);
    let ends = inverse_occupation(of_light, least) * inverse_occupation(of_third, least_of_third);
    let of_produced = inverse_occupation(of_light * of_third, energy);
    match length < LONG_RANGE {
        true => logarithm(of_produced, length.exp_m1() / ends),
        false => (length + (of_produced / ends).ln()) / of_produced,
    }
}
