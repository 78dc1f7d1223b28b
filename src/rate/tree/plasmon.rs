//! The decay of a transverse gauge boson of mass m_∞ into a charged ϑ and its antiparticle.
//!
//! With p⊥ the momentum of ϑ across that of the boson, |M|² = 4 (qe)² (m_∞² − 2p⊥²) for a Dirac fermion and
//! 4 (qe)² p⊥² for a scalar. Longitudinal plasmons are left out.

use super::born::{energy_range, inverse_occupation};
use crate::model::Statistics;
use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};

/// The integral ends where the energy exceeds its least by this much, in units of T.
const ENERGY_RANGE: f64 = 26.0;
/// The number of Gauss points is `MIN_POINTS` plus `POINTS_PER_E_FOLD` per e-fold of the range.
const MIN_POINTS: f64 = 9.0;
const POINTS_PER_E_FOLD: f64 = 2.6;

/// Masses are in units of T.
pub struct PlasmonDecay {
    pub boson_squared: f64,
    pub produced: f64,
    pub statistics: Statistics,
    /// σ of the antiparticle, or 0 if it is dilute.
    pub partner_sign: f64,
}

impl PlasmonDecay {
    pub fn is_open(&self) -> bool {
        self.boson_squared > 4.0 * self.produced * self.produced
    }

    /// ∫ dE e^{ω − E} (1 + f)(1 ± f̄) |M|²/(qe)², over the energy of the boson.
    pub fn integral_over_energy(&self, k: f64, energy: f64) -> f64 {
        let Self { boson_squared, produced, partner_sign, .. } = *self;
        let boson = boson_squared.sqrt();
        let (least, length) = energy_range(boson, produced, produced, k, energy);
        let (of_partner, _) = energy_range(produced, boson, produced, k, energy);
        let above_rest = (least - boson).max(0.0);
        let scale = above_rest.max(1e-4 * boson).min(of_partner).min(2.0).min(1e3 * length);
        let e_folds = (length.min(ENERGY_RANGE) / scale).ln_1p();
        let rule = GaussRule::of(
            ((MIN_POINTS + POINTS_PER_E_FOLD * e_folds) as usize).next_multiple_of(WIDTH),
        );
        let [constant, slope] = match self.statistics {
            Statistics::Fermion => [4.0 * boson_squared, -8.0],
            Statistics::Boson => [0.0, 4.0],
        };
        let [boson_start, partner_start] =
            [inverse_occupation(1.0, least), inverse_occupation(partner_sign, of_partner)];
        let sum = vectorized(
            #[inline(always)]
            || {
                let mut sum = Lanes::ZERO;
                for (nodes, weights) in rule.nodes.chunks(WIDTH).zip(rule.weights.chunks(WIDTH)) {
                    let (growth, complement) = (Lanes::load(nodes) * -e_folds).exp_of_negative();
                    let shift = complement * -scale;
                    let to_far_end =
                        (shift + 2.0 * least) * -(produced * produced) + energy * boson_squared;
                    let transverse =
                        shift * to_far_end / ((shift + above_rest) * (shift + (least + boson)));
                    let (boltzmann, unoccupied) = shift.exp_of_negative();
                    let of_boson = unoccupied * (1.0 - boson_start) + boson_start;
                    let of_partner = unoccupied * (1.0 - partner_start) + partner_start;
                    sum +=
                        Lanes::load(weights) * growth * boltzmann * (transverse * slope + constant)
                            / (of_boson * of_partner);
                }
                sum.sum()
            },
        );
        sum * scale * e_folds * (-of_partner).exp()
    }
}
