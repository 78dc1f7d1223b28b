//! The fallback of App. A.3: numerical cubature over q₊, q₋, p and φ.
//!
//! It evaluates distribution functions and Mandelstam variables at every node, and uses no closed
//! form and no table. Poles are integrated in the t parametrisation and screened as in the tuned
//! scheme; everything else in the s parametrisation. The rule is refined until two levels agree.

mod finite;
mod nodes;
mod pole;

use std::sync::OnceLock;

use self::nodes::RefinementLevel;
use self::pole::PoleNodes;
use super::{STATISTICS, xi_squared};
use crate::integrand::{Basis, ByStatistics, Coefficients, Exchange, Pole};
use crate::numerics::lanes::{Lanes, vectorized};
use crate::rate::Estimate;

const LEVELS: usize = 9;
/// The error is assumed to fall by at most this factor per level, in case two agree by chance.
const MAX_ERROR_REDUCTION: f64 = 100.0;
/// The rounding and truncation error of a sum, relative to the sum of its terms' magnitudes.
const ROUNDING_ERROR: f64 = 5e-12;
/// Masses are grouped by factors of 100, each with a rule that resolves its lightest.
const MASS_GROUPS: usize = 7;

/// The cubature at one momentum. Its sums depend on no coupling, so a whole scan reuses them.
pub struct Cubature {
    basis: Basis,
    k: f64,
    finite: [OnceLock<Vec<f64>>; LEVELS],
    poles: [[OnceLock<Vec<PoleNodes>>; MASS_GROUPS]; LEVELS],
}

impl Cubature {
    pub fn new(basis: Basis, k: f64) -> Self {
        Self { basis, k, finite: Default::default(), poles: Default::default() }
    }

    /// Γ/T to the relative `tolerance`.
    pub fn rate(&self, coefficients: &Coefficients, tolerance: f64) -> Estimate {
        let mut parts = self.parts(coefficients, 0);
        let mut last_change = f64::INFINITY;
        let mut estimate = Estimate { value: f64::NAN, error: f64::INFINITY, converged: false };
        for level in 1..LEVELS {
            let finer = self.parts(coefficients, level);
            let value: f64 = finer.iter().sum();
            let change: f64 = finer.iter().zip(&parts).map(|(new, old)| (new - old).abs()).sum();
            let floor = ROUNDING_ERROR * finer.iter().map(|part| part.abs()).sum::<f64>();
            let error = change.max(last_change / MAX_ERROR_REDUCTION) + floor;
            estimate = Estimate { value, error, converged: error <= tolerance * value.abs() };
            if estimate.converged || error <= 1.1 * floor {
                break;
            }
            parts = finer;
            last_change = change;
        }
        estimate
    }

    /// The rate of each term by itself, so that their errors cannot cancel.
    fn parts(&self, coefficients: &Coefficients, level: usize) -> Vec<f64> {
        let finite = self.finite[level].get_or_init(|| finite::terms(&self.level(level)));
        let mut parts: Vec<f64> =
            finite.iter().zip(&coefficients.finite).map(|(a, b)| a * b).collect();
        for pole in coefficients.poles.iter().filter(|pole| pole.is_active()) {
            let sums = self.screened(pole, level);
            parts.extend(STATISTICS.map(|c| sums[c] * pole.a1[c]));
        }
        parts
    }

    /// The pole per unit a₁, with the integrand multiplied by [q²/(q² + ξ²m²)]ⁿ⁺¹ (Sec. 4.3.3).
    fn screened(&self, pole: &Pole, level: usize) -> ByStatistics<f64> {
        let exchange = self.basis.exchange.expect("a basis with a mediator has a pole");
        let group = (-pole.mass_squared.log10() + 2.0) / 4.0;
        let group = group.clamp(0.0, (MASS_GROUPS - 1) as f64) as usize;
        let lightest = 0.1 * 0.01f64.powi(group as i32);
        let nodes = self.poles[level][group]
            .get_or_init(|| pole::nodes(&self.level(level), exchange, lightest));
        let screening = xi_squared(exchange) * pole.mass_squared;
        let sums = vectorized(
            #[inline(always)]
            || {
                let mut sums = ByStatistics::both(Lanes::ZERO);
                for nodes in nodes {
                    let fraction = nodes.q_squared / (nodes.q_squared + screening);
                    let factor = match exchange {
                        Exchange::Fermion => fraction,
                        Exchange::GaugeBoson => fraction * fraction,
                    };
                    sums.boson += factor * nodes.sums.boson;
                    sums.fermion += factor * nodes.sums.fermion;
                }
                sums
            },
        );
        sums.map(Lanes::sum)
    }

    fn level(&self, level: usize) -> RefinementLevel<'_> {
        RefinementLevel::new(&self.basis, self.k, level)
    }
}
