//! The moments ∫ (p − k)ʲ [½ ± n(p)] dp of the distributions, from k to each node of a rule.

use crate::integrand::ByStatistics;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::Node;

/// A limit of the integral over p. The other limit is k.
#[derive(Clone, Copy)]
pub struct IntegrationEnd {
    pub p: f64,
    /// p − k, without the rounding of that difference.
    pub offset: f64,
}

/// The interval between a limit and the previous one.
struct MomentumInterval {
    end: IntegrationEnd,
    /// Negative below k.
    length: f64,
}

pub struct Moments {
    orders: usize,
    /// `[end * orders + j]`.
    values: Vec<ByStatistics<f64>>,
}

impl Moments {
    /// `ends` must be sorted by distance from k. Each interval between two takes the rule `gauss`.
    pub fn new(
        k: f64,
        ends: impl Iterator<Item = IntegrationEnd>,
        orders: usize,
        gauss: &[Node],
    ) -> Self {
        let mut previous = IntegrationEnd { p: k, offset: 0.0 };
        let interval_to = |end: IntegrationEnd| {
            // Of p and p − k, the smaller one holds the length to full precision.
            let length = if end.p < end.offset.abs() {
                end.p - previous.p
            } else {
                end.offset - previous.offset
            };
            previous = end;
            MomentumInterval { end, length }
        };
        let intervals: Vec<MomentumInterval> = ends.map(interval_to).collect();
        let parts = over_intervals(&intervals, orders, gauss);
        let mut values = vec![ByStatistics::both(0.0); intervals.len() * orders];
        for j in 0..orders {
            let mut sums = ByStatistics::both(0.0);
            for end in 0..intervals.len() {
                let parts = &parts[end / WIDTH * orders + j];
                sums.boson += parts.boson.0[end % WIDTH];
                sums.fermion += parts.fermion.0[end % WIDTH];
                values[end * orders + j] = sums;
            }
        }
        Self { orders, values }
    }

    /// For each j, the moments up to the end with this number.
    #[inline(always)]
    pub fn up_to(&self, end: usize) -> &[ByStatistics<f64>] {
        &self.values[end * self.orders..][..self.orders]
    }

    /// `[set * orders + j]`, with one end in each lane.
    pub fn in_lanes(&self) -> Vec<ByStatistics<Lanes>> {
        let ends = self.values.len() / self.orders;
        let mut all = vec![ByStatistics::both(Lanes::ZERO); ends.div_ceil(WIDTH) * self.orders];
        for end in 0..ends {
            for (lanes, value) in all[end / WIDTH * self.orders..].iter_mut().zip(self.up_to(end)) {
                lanes.boson.0[end % WIDTH] = value.boson;
                lanes.fermion.0[end % WIDTH] = value.fermion;
            }
        }
        all
    }
}

/// The moments over each interval separately: `[set * orders + j]`.
fn over_intervals(
    intervals: &[MomentumInterval],
    orders: usize,
    gauss: &[Node],
) -> Vec<ByStatistics<Lanes>> {
    let mut all = vec![ByStatistics::both(Lanes::ZERO); intervals.len().div_ceil(WIDTH) * orders];
    vectorized(
        #[inline(always)]
        || {
            for (intervals, sums) in intervals.chunks(WIDTH).zip(all.chunks_exact_mut(orders)) {
                let p = Lanes::pack(intervals, |interval| interval.end.p);
                let offset = Lanes::pack(intervals, |interval| interval.end.offset);
                let length = Lanes::pack(intervals, |interval| interval.length);
                let size = Lanes::pack(intervals, |interval| interval.length.abs());
                for node in gauss {
                    let back = length * (node.rest / 2.0);
                    // ½ + n_B = ½ coth(p/2), and ½ − n_F = ½ tanh(p/2).
                    let (factor, one_minus_exp) = (p - back).exp_of_negative();
                    let one_plus_exp = factor + 1.0;
                    let mut term = size * (node.weight / 4.0) / (one_minus_exp * one_plus_exp);
                    for sums in sums.iter_mut() {
                        sums.boson += term * (one_plus_exp * one_plus_exp);
                        sums.fermion += term * (one_minus_exp * one_minus_exp);
                        term = term * (offset - back);
                    }
                }
            }
        },
    );
    all
}
