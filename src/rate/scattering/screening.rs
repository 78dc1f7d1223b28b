//! The tuned scheme for many masses, from one evaluation of the unscreened ("naive") integrand.

use super::xi_squared;
use crate::integrand::{ByStatistics, Exchange};
use crate::numerics::lanes::{Lanes, vectorized};

/// The number of masses that share one floating-point division.
pub const MASSES_AT_ONCE: usize = 4;

/// The naive integrand at some nodes, weights included.
#[derive(Clone, Copy, Default)]
pub struct IntegrandLanes {
    pub q_squared: Lanes,
    pub values: ByStatistics<Lanes>,
}

/// The naive integrand on all nodes of a rule.
pub struct SampledIntegrand {
    pub exchange: Exchange,
    pub samples: Vec<IntegrandLanes>,
}

impl SampledIntegrand {
    /// The tuned scheme, which multiplies the integrand by [q²/(q² + ξ²m²)]ⁿ⁺¹ (Sec. 4.3.3).
    pub fn screened(
        &self,
        masses_squared: [f64; MASSES_AT_ONCE],
    ) -> [ByStatistics<f64>; MASSES_AT_ONCE] {
        let screenings = masses_squared.map(|squared| xi_squared(self.exchange) * squared);
        let sums = vectorized(
            #[inline(always)]
            || match self.exchange {
                Exchange::Fermion => self.sums(screenings, |fraction| fraction),
                Exchange::GaugeBoson => self.sums(screenings, |fraction| fraction * fraction),
            },
        );
        sums.map(|sums| sums.map(Lanes::sum))
    }

    #[inline(always)]
    fn sums(
        &self,
        screenings: [f64; MASSES_AT_ONCE],
        power: impl Fn(Lanes) -> Lanes,
    ) -> [ByStatistics<Lanes>; MASSES_AT_ONCE] {
        let mut sums = [ByStatistics::both(Lanes::ZERO); MASSES_AT_ONCE];
        for sample in &self.samples {
            for (sums, fraction) in sums.iter_mut().zip(fractions(sample.q_squared, screenings)) {
                sums.boson += sample.values.boson * power(fraction);
                sums.fermion += sample.values.fermion * power(fraction);
            }
        }
        sums
    }
}

/// q²/dᵢ, with dᵢ = q² + screeningᵢ, from one division by the product of all four.
#[inline(always)]
fn fractions(q_squared: Lanes, screenings: [f64; MASSES_AT_ONCE]) -> [Lanes; MASSES_AT_ONCE] {
    let d0 = q_squared + screenings[0];
    let d1 = q_squared + screenings[1];
    let d2 = q_squared + screenings[2];
    let d3 = q_squared + screenings[3];
    let first_two = d0 * d1;
    let last_two = d2 * d3;
    let quotient = q_squared / (first_two * last_two);
    let over_first_two = quotient * last_two;
    let over_last_two = quotient * first_two;
    [over_first_two * d1, over_first_two * d0, over_last_two * d3, over_last_two * d2]
}
