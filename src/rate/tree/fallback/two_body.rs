//! Decays and inverse decays, by quadrature over the energy E of one particle, in units of T:
//!
//! d_ϑ f_eq Γ = 1/(16π k ω) ∫ dE |M|² e^{−E_in} (1 ± f₁)(1 ± f₂).

use super::line::resolving;
use super::plasma::{ENERGY_RANGE, Energies, exponent, one_plus_f, scale_of_distribution};
use crate::amplitude::tree::Crossing;
use crate::model::Statistics;
use crate::rate::tree::occupation::Legs;
use crate::rate::tree::plasmon::PlasmonDecay;

/// One variable can afford a finer step than four.
const SHARE_OF_STEP: f64 = 0.5;
/// The rule resolves this share of each scale, since a plasmon's |M|² changes quickly where it is slow.
const SHARE_OF_SCALE: f64 = 1e-4;

/// The integral without |M|², times e^ω. The two particles of the bath are in places 0 and 2 of the legs.
pub fn born(legs: &Legs, step: f64) -> f64 {
    integral(legs, step, |_, _| 1.0)
}

/// The integral with |M|²/(qe)², times e^ω. It is 4 (m_∞² − 2p⊥²) for a fermion and 4p⊥² for a scalar.
pub fn plasmon(decay: &PlasmonDecay, k: f64, step: f64) -> f64 {
    let PlasmonDecay { boson_squared, produced, statistics, partner_sign } = *decay;
    let boson = boson_squared.sqrt();
    let legs = Legs {
        crossing: Crossing::Decay,
        temperature: 1.0,
        masses: [produced, 0.0, boson, produced],
        signs: [partner_sign, 0.0, 1.0],
        k,
        energy: k.hypot(produced),
    };
    integral(&legs, step, |energies, shift| {
        let momentum_squared =
            ((energies.least - boson).max(0.0) + shift) * (energies.least + boson + shift);
        let transverse = energies.cross_product_squared(shift, &legs) / momentum_squared;
        match statistics {
            Statistics::Fermion => 4.0 * (boson_squared - 2.0 * transverse),
            Statistics::Boson => 4.0 * transverse,
        }
    })
}

/// `squared` takes the range of the particle in place 2, and its distance from the least energy.
fn integral(legs: &Legs, step: f64, squared: impl Fn(&Energies, f64) -> f64) -> f64 {
    let Legs { masses: [light, _, heavy, produced], signs: [of_light, _, of_heavy], .. } = *legs;
    let [first, second] = [(light, heavy), (heavy, light)].map(|(own, other)| {
        Energies::new(own, ((own - other) * (own + other) + produced * produced).abs() / 2.0, legs)
    });
    let is_decay = legs.crossing == Crossing::Decay;
    let length = if is_decay { second.length.min(ENERGY_RANGE) } else { second.length };
    if length == 0.0 {
        return 0.0;
    }
    let scale = scale_of_distribution(of_light, first.least)
        .min(scale_of_distribution(of_heavy, second.least))
        .min(1.0);
    let nodes = resolving(SHARE_OF_STEP * step, length, [SHARE_OF_SCALE * scale; 2]);
    let terms = nodes.into_iter().map(|node| {
        let energy = second.least + node.x;
        let other = first.least + if is_decay { node.x } else { node.rest };
        let distributions = one_plus_f(of_heavy, energy) * one_plus_f(of_light, other);
        node.weight * squared(&second, node.x) * (-exponent(legs, energy)).exp() * distributions
    });
    terms.sum()
}
