//! The 2 ↔ 2 rate (Sec. 3.2):
//!
//! Γ(k) = 1/(4k d_ϑ f_eq(k)) Σ ∫ dΩ |M|² f_a f_b (1 ± f_c).
//!
//! No coupling enters an integral. `Tables` holds the universal functions of k/T and m/T, and a
//! `ScatteringRow` combines them along some momenta. `Cubature` is the fallback: it shares ξ with the
//! tables, but none of their closed forms or rules.

mod contribution;
mod fallback;
mod legendre;
mod moments;
mod polylogarithm;
mod row;
mod rules;
mod s_channel;
mod screening;
mod t_channel;
mod table;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

pub use self::contribution::Scattering;
use crate::integrand::Exchange;
use crate::model::Statistics;

const STATISTICS: [Statistics; 2] = [Statistics::Boson, Statistics::Fermion];

/// ξ², the square of the factor that tunes the screening mass: ξ = e/2 for a fermion and
/// e^(1/3)/2 for a gauge boson (Sec. 4.3.3).
fn xi_squared(exchange: Exchange) -> f64 {
    match exchange {
        Exchange::Fermion => 2f64.exp() / 4.0,
        Exchange::GaugeBoson => (2f64 / 3.0).exp() / 4.0,
    }
}

/// The factor 1/(4k) of the rate and the measure 1/((4π)³ k) of App. A, inverted.
fn inverse_measure(k: f64) -> f64 {
    4.0 * k * k * (4.0 * PI).powi(3)
}
