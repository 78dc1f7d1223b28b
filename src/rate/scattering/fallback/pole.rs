//! The pole (s − u)ⁿ⁺¹/(2t), in the t parametrisation: q₊ = `plus` and q₋ = −`minus`.

use itertools::izip;

use super::nodes::{Nodes, RefinementLevel, azimuths, distributions, enhancement, in_lanes};
use crate::integrand::{ByStatistics, Exchange};
use crate::model::ProcessClass;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::numerics::quadrature::{Knees, Node, half_line, interval};

/// Some nodes in q₊ and q₋, with their weighted sums over p and φ for each statistics of c.
pub struct PoleNodes {
    pub q_squared: Lanes,
    pub sums: ByStatistics<Lanes>,
}

/// The nodes of a rule that resolves masses down to `lightest`. The incoming particle has the
/// energy p₁ = q₊ + y, and c the energy y − q₋.
pub fn nodes(level: &RefinementLevel<'_>, exchange: Exchange, lightest: f64) -> Vec<PoleNodes> {
    let RefinementLevel { k, step, knee: corner, max_energy, .. } = *level;
    let classes = ByStatistics::from_fn(|c| exchange.class(level.basis.produced, c));
    let knee = corner * lightest;
    let cosines = azimuths(exchange.degree() as usize + 1);
    let norm = level.norm / cosines.len() as f64;
    let ys = half_line(step, corner, max_energy);
    let pluses = in_lanes(&interval(step, k, Knees { low: knee, high: corner }));
    let incoming: Vec<_> = pluses.iter().map(|plus| incoming(classes, plus.x, &ys)).collect();
    let mut nodes = Vec::new();
    for minus in half_line(step, knee, max_energy) {
        let outgoing = outgoing(minus.x, &ys);
        for (plus, incoming) in pluses.iter().zip(&incoming) {
            nodes.push(vectorized(
                #[inline(always)]
                || {
                    let transfer = Transfer::new(k, plus, minus.x);
                    let mut sums = ByStatistics::both(Lanes::ZERO);
                    for (y, incoming, outgoing) in izip!(&ys, incoming, &outgoing) {
                        let numerator = transfer.numerator(exchange, y.x, &cosines);
                        sums.boson += numerator * incoming.boson * outgoing.boson;
                        sums.fermion += numerator * incoming.fermion * outgoing.fermion;
                    }
                    let second = distributions(plus.rest + minus.x)[classes.boson.b];
                    let weight = plus.weight * (norm * minus.weight / 2.0) * second / transfer.t;
                    let sums =
                        ByStatistics { boson: sums.boson * weight, fermion: sums.fermion * weight };
                    PoleNodes { q_squared: transfer.q * transfer.q, sums }
                },
            ));
        }
    }
    nodes
}

/// f_a at each y with the weight of that node, by the statistics of c.
fn incoming(
    classes: ByStatistics<ProcessClass>,
    plus: Lanes,
    ys: &[Node],
) -> Vec<ByStatistics<Lanes>> {
    let at = |y: &Node| {
        let both = vectorized(
            #[inline(always)]
            || distributions(plus + y.x),
        );
        classes.map(|class| both[class.a] * y.weight)
    };
    ys.iter().map(at).collect()
}

/// 1 ± f_c at each y.
fn outgoing(minus: f64, ys: &[Node]) -> Vec<ByStatistics<f64>> {
    let mut factors = Vec::with_capacity(ys.len());
    for ys in ys.chunks(WIDTH) {
        let both = vectorized(
            #[inline(always)]
            || distributions(Lanes::pack(ys, |y| y.x) + minus),
        );
        let both = ByStatistics::from_fn(|c| enhancement(&both, c));
        factors.extend((0..ys.len()).map(|lane| ByStatistics::from_fn(|c| both[c].0[lane])));
    }
    factors
}

/// The momentum transfer, with t = 4 q₊ q₋.
struct Transfer {
    q: Lanes,
    t: Lanes,
    /// 2k − q₀, and √((2k − q₀)² − q²), both times −t/q².
    x_k: Lanes,
    root_k: Lanes,
}

impl Transfer {
    #[inline(always)]
    fn new(k: f64, plus: &Nodes, minus: f64) -> Self {
        let q = plus.x + minus;
        let t = plus.x * (-4.0 * minus);
        let scale = plus.x * (4.0 * minus) / (q * q);
        Self {
            q,
            t,
            x_k: (plus.rest + k + minus) * scale,
            root_k: (plus.rest * (k + minus)).sqrt() * 2.0 * scale,
        }
    }

    /// The sum of (s − u)ⁿ⁺¹ over the azimuths, at p₁ = q₊ + y.
    #[inline(always)]
    fn numerator(&self, exchange: Exchange, y: f64, cosines: &[f64]) -> Lanes {
        let x_p = self.q + 2.0 * y;
        let root_p = ((self.q + y) * (4.0 * y)).sqrt();
        let mut sum = Lanes::ZERO;
        for &cosine in cosines {
            // s − u = 2s + t, with s of App. A and its t cancelled by hand.
            let s_minus_u = self.x_k * x_p - self.root_k * root_p * cosine;
            sum += match exchange {
                Exchange::Fermion => s_minus_u,
                Exchange::GaugeBoson => s_minus_u * s_minus_u,
            };
        }
        sum
    }
}
