//! Interpolates the rate of one process in the energy of ϑ, for a relic that needs it at many momenta.
//!
//! The pieces are fixed, so no value depends on the other momenta of a row.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::numerics::interpolation::Pieces;
use crate::rate::energy;

const NODES: usize = 8;
/// The edges of the pieces, in the logarithm of a [`ShiftedEnergy`]. The first is below the softest momentum.
const EDGES: [f64; 6] = [-11.6, -6.5, -2.3, 0.8, 4.1, 7.0];
/// The edge at which the variable starts for a heavy ϑ.
const THERMAL_EDGE: usize = 3;
/// A piece is interpolated only if the last Chebyshev coefficients of ln Γ are below this.
const LARGEST_TAIL: f64 = 3e-3;

static UNIT_PIECE: LazyLock<Pieces<NODES>> = LazyLock::new(|| Pieces::new(0.0, 1.0, 1));

/// The variable of the interpolation, in which a rate is smooth down to k = 0.
struct ShiftedEnergy {
    mass: f64,
    /// Its value at k = 0: M, or that of an edge if M is larger.
    at_rest: f64,
}

impl ShiftedEnergy {
    fn logarithm_at(&self, k: f64) -> f64 {
        (k * k / (energy(k, self.mass * self.mass) + self.mass) + self.at_rest).ln()
    }

    fn momentum_at(&self, logarithm: f64) -> f64 {
        let kinetic = logarithm.exp() - self.at_rest;
        (kinetic * (kinetic + 2.0 * self.mass)).sqrt()
    }
}

/// ln |Γ| at the nodes of a piece, and the sign of Γ.
struct Samples {
    logarithms: [f64; NODES],
    sign: f64,
}

impl Samples {
    /// `None` if the rates change sign or are not smooth enough.
    fn of(rates: [f64; NODES], slack: f64) -> Option<Self> {
        let sign = rates[0].signum();
        let logarithms = rates.map(|rate| (rate * sign).ln());
        (Pieces::<NODES>::tail(&logarithms) < LARGEST_TAIL * slack)
            .then_some(Self { logarithms, sign })
    }
}

/// Appends the rate at each momentum to `rates`. `mass` is M/T, and `rate_at` computes one, or fails.
/// `slack` multiplies the tolerance.
pub fn interpolate(
    momenta: impl Iterator<Item = f64>,
    mass: f64,
    slack: f64,
    rates: &mut Vec<f64>,
    mut rate_at: impl FnMut(f64) -> Option<f64>,
) -> Option<()> {
    let variable = ShiftedEnergy { mass, at_rest: mass.min(EDGES[THERMAL_EDGE].exp()) };
    let lowest = if mass > variable.at_rest { EDGES[THERMAL_EDGE] } else { mass.ln() };
    let mut pieces: [Option<Option<Samples>>; EDGES.len()] = from_fn(|_| None);
    for k in momenta {
        let logarithm = variable.logarithm_at(k).max(lowest);
        let Some(upper) = EDGES.iter().position(|&edge| edge > logarithm) else {
            rates.push(rate_at(k)?);
            continue;
        };
        let start = EDGES[upper - 1].max(lowest);
        let width = EDGES[upper] - start;
        if pieces[upper].is_none() {
            let mut at_nodes = UNIT_PIECE.nodes(0);
            for node in &mut at_nodes {
                *node = rate_at(variable.momentum_at(start + width * *node))?;
            }
            pieces[upper] = Some(Samples::of(at_nodes, slack));
        }
        rates.push(match &pieces[upper] {
            Some(Some(Samples { logarithms, sign })) => {
                let weights = UNIT_PIECE.locate((logarithm - start) / width).weights;
                sign * weights
                    .iter()
                    .zip(logarithms)
                    .map(|(weight, value)| weight * value)
                    .sum::<f64>()
                    .exp()
            }
            _ => rate_at(k)?,
        });
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_rate_takes_few_values_and_one_that_changes_sign_is_computed_directly() {
        let momenta = (0..200).map(|step| 1e-4 * 1.068f64.powi(step));
        for mass in [0.0, 0.03, 2.0, 40.0] {
            let smooth = |k: f64| (1.0 + energy(k, mass * mass)).ln() / energy(k, mass * mass);
            // Like every rate of a massive particle, it is even in k.
            let changing = |k: f64| 3.0 + mass - energy(k, mass * mass);
            for (rate, most_calls) in [(&smooth as &dyn Fn(f64) -> f64, 32), (&changing, 232)] {
                let mut rates = Vec::new();
                let mut calls = 0;
                let counted = |k| {
                    calls += 1;
                    Some(rate(k))
                };
                interpolate(momenta.clone(), mass, 1.0, &mut rates, counted).unwrap();
                assert!(calls <= most_calls, "{mass}: {calls}");
                for (k, found) in momenta.clone().zip(rates) {
                    assert!((found / rate(k) - 1.0).abs() < 2e-3, "{mass}, {k}");
                }
            }
        }
    }
}
