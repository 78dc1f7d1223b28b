//! Estimates of the processes that a rate leaves out, with Boltzmann statistics. They are good to a
//! factor of two or so, and serve only for warnings.

use std::f64::consts::PI;

use crate::model::{Estimates, HeavyExchange, Reaction};

/// A heavy particle is no contact term at a smaller μ/T.
const LEAST_HEAVY: f64 = 0.5;

/// z K₁(z) e^z, to 6% (Buchmüller, Di Bari and Plümacher, hep-ph/0401240).
pub fn rough_k1(z: f64) -> f64 {
    (1.0 + PI * z / 2.0).sqrt()
}

/// K₁(z)/K₂(z), the mean of M/E in a gas. It is from the same source.
pub fn time_dilation(z: f64) -> f64 {
    z / (15.0 / 8.0 + z)
}

/// The share of the collisions that have √s above x T, for |M|² ∝ sⁿ.
///
/// Their rate is ∫ d√s s^(n+1) K₁(√s/T), which is close to an incomplete gamma function.
pub fn share_above(power: i32, x: f64) -> f64 {
    let mut term = (-x).exp();
    let mut sum = term;
    for order in 1..2 * power.max(0) + 3 {
        term *= x / f64::from(order);
        sum += term;
    }
    sum
}

/// What is left of such a rate, at most, if its products have the total mass x T.
///
/// An |M|² that grows with s also loses a factor β² or so, which is taken at √s = (x + 2n + 1) T.
pub fn share_with_mass(power: i32, x: f64) -> f64 {
    let typical = x + f64::from(2 * power + 1);
    share_above(power, x) * if power > 0 { 1.0 - (x / typical).powi(2) } else { 1.0 }
}

/// The width of a particle of this mass in one channel, in the same unit; 0 if the channel is closed.
pub fn width(decay: &Reaction<f64>, mass: f64) -> f64 {
    let products = total_mass(&decay.products_squared) / mass;
    if products.is_nan() || products >= 1.0 {
        return 0.0;
    }
    let phase_space = match decay.products_squared[..] {
        // One power of the momentum is from the phase space, and one from the amplitude.
        [a, b] => {
            (1.0 - products.powi(2)) * (1.0 - ((a.sqrt() - b.sqrt()) / mass).powi(2)) / (16.0 * PI)
        }
        _ => (1.0 - products).powi(3) / (512.0 * PI.powi(3)),
    };
    decay.coefficient.abs() * mass.powi(decay.power.into()) * phase_space
}

pub fn total_mass(masses_squared: &[f64]) -> f64 {
    masses_squared.iter().map(|squared| squared.sqrt()).sum()
}

/// The least √s of an exchange that makes a ϑ of this mass.
pub fn threshold(exchange: &HeavyExchange<f64>, produced_mass: f64) -> f64 {
    total_mass(&exchange.initial_squared).max(exchange.partner_squared.sqrt() + produced_mass)
}

/// The number of ϑ and its antiparticle that an exchange makes per volume and time, over T⁴.
///
/// That is T/(512π⁵) ∫ ds |M|² √s K₁(√s/T), here from the threshold up to μ². Over all s, the integral of
/// s^(n+1/2) K₁ is 4^(n+1) n! (n + 1)! T^(2n+3).
pub fn exchange_rate(exchange: &HeavyExchange<f64>, produced_mass: f64, temperature: f64) -> f64 {
    let heavy = exchange.mass_squared.sqrt() / temperature;
    let lowest = threshold(exchange, produced_mass) / temperature;
    if heavy < LEAST_HEAVY || heavy <= lowest {
        return 0.0;
    }
    let power = i32::from(exchange.power);
    let whole: f64 = 4.0 * (1..=power).map(|n| f64::from(4 * n * (n + 1))).product::<f64>();
    let share = share_above(power, lowest) - share_above(power, heavy);
    let strength = exchange.coefficient * temperature.powi(2 * power - 4) / heavy.powi(4);
    strength * whole * share / (512.0 * PI.powi(5))
}

/// The width of ϑ in the channels that a rate has not counted. `states` are those of ϑ and its
/// antiparticle. A rate with the mass of ϑ counts the decays into two particles.
pub fn uncounted_width(
    estimates: &Estimates<f64>,
    mass: f64,
    states: f64,
    is_in_rate: bool,
) -> f64 {
    let uncounted =
        estimates.decays.iter().filter(|one| !is_in_rate || one.products_squared.len() > 2);
    let mut sum: f64 = uncounted.map(|decay| width(decay, mass)).sum();
    for exchange in
        estimates.exchanges.iter().filter(|one| one.is_decay && one.mass_squared > mass * mass)
    {
        let [a, b] = exchange.initial_squared;
        // Each invariant is about M²/2, and each of the three crossings of the decay is in the list.
        let decay = Reaction {
            coefficient: exchange.coefficient
                / exchange.mass_squared.powi(2)
                / (3.0 * states)
                / 2f64.powi(exchange.power.into()),
            power: (exchange.power as i8).saturating_mul(2).saturating_add(1),
            products_squared: vec![a, b, exchange.partner_squared],
            produced: 0,
        };
        sum += width(&decay, mass);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    /// K₁ and K₂ at 0.1, 1 and 10, from Abramowitz and Stegun, Table 9.8.
    #[test]
    fn the_bessel_functions_are_good_to_some_per_cent() {
        for (z, k1, k2) in
            [(0.1f64, 9.8538, 199.50), (1.0, 0.60191, 1.6248), (10.0, 1.8649e-5, 2.1510e-5)]
        {
            assert!((rough_k1(z) / (z * k1 * z.exp()) - 1.0).abs() < 0.06, "{z}");
            assert!((time_dilation(z) * k2 / k1 - 1.0).abs() < 0.09, "{z}");
        }
    }

    /// A constant |M|² = λ² gives γ = λ² T⁴/(128π⁵).
    #[test]
    fn an_exchange_far_below_its_mass_is_a_contact_term() {
        let exchange = HeavyExchange {
            name: String::new(),
            mass_squared: 1e8,
            coefficient: 9e16,
            power: 0,
            initial_squared: [0.0; 2],
            partner_squared: 0.0,
            is_decay: false,
        };
        assert!(
            (exchange_rate(&exchange, 0.0, 2.0) * 128.0 * PI.powi(5) / 9.0 - 1.0).abs() < 1e-12
        );
        assert_eq!(exchange_rate(&exchange, 2e4, 2.0), 0.0);
    }
}
