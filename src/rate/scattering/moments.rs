//! The moments ∫ (p − k)ʲ [½ ± n(p)] dp of the distributions, from k to each node of a rule.

use crate::integrand::ByStatistics;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::Node;

/// An end of the integral over p.
#[derive(Clone, Copy)]
pub struct IntegrationEnd {
    pub p: f64,
    /// p − k, without the rounding of that difference.
    pub offset: f64,
}

/// The stretch that leads to an end from the one before.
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
    /// The ends must move away from k. Each stretch between two of them takes the rule `gauss`.
    pub fn new(
        k: f64,
        ends: impl Iterator<Item = IntegrationEnd>,
        orders: usize,
        gauss: &[Node],
    ) -> Self {
        let mut previous = IntegrationEnd { p: k, offset: 0.0 };
        let stretch_to = |end: IntegrationEnd| {
            // Of p and p − k, the smaller one holds the length to full precision.
            let length = if end.p < end.offset.abs() {
                end.p - previous.p
            } else {
                end.offset - previous.offset
            };
            previous = end;
            MomentumInterval { end, length }
        };
        let stretches: Vec<MomentumInterval> = ends.map(stretch_to).collect();
        let parts = over_stretches(&stretches, orders, gauss);
        let mut values = vec![ByStatistics::both(0.0); stretches.len() * orders];
        for j in 0..orders {
            let mut sums = ByStatistics::both(0.0);
            for end in 0..stretches.len() {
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

/// The moments over each stretch by itself: `[set * orders + j]`.
fn over_stretches(
    stretches: &[MomentumInterval],
    orders: usize,
    gauss: &[Node],
) -> Vec<ByStatistics<Lanes>> {
    let mut all = vec![ByStatistics::both(Lanes::ZERO); stretches.len().div_ceil(WIDTH) * orders];
    vectorized(
        #[inline(always)]
        || {
            for (stretches, sums) in stretches.chunks(WIDTH).zip(all.chunks_exact_mut(orders)) {
                let p = Lanes::pack(stretches, |stretch| stretch.end.p);
                let offset = Lanes::pack(stretches, |stretch| stretch.end.offset);
                let length = Lanes::pack(stretches, |stretch| stretch.length);
                let size = Lanes::pack(stretches, |stretch| stretch.length.abs());
                for node in gauss {
                    let back = length * (node.rest / 2.0);
                    // ½ + n_B = ½ coth(p/2), and ½ − n_F = ½ tanh(p/2).
                    let (factor, deficit) = (p - back).exp_of_negative();
                    let surplus = factor + 1.0;
                    let mut term = size * (node.weight / 4.0) / (deficit * surplus);
                    for sums in sums.iter_mut() {
                        sums.boson += term * (surplus * surplus);
                        sums.fermion += term * (deficit * deficit);
                        term = term * (offset - back);
                    }
                }
            }
        },
    );
    all
}
