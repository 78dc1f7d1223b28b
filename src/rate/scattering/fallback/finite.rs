//! The terms without a pole, in the s parametrisation: q₋ = `low` and q₊ = k + `excess`.

use super::nodes::{Nodes, RefinementLevel, azimuths, distributions, enhancement, in_lanes};
use crate::integrand::ByStatistics;
use crate::model::Partner;
use crate::numerics::lanes::{Lanes, vectorized};
use crate::numerics::quadrature::{Knees, half_line, interval};

/// d_ϑ Γ/T for each term sⁿ (t/s)ˡ of the basis, with s = 4 q₊ q₋ (App. A.3).
pub fn terms(level: &RefinementLevel<'_>) -> Vec<f64> {
    let RefinementLevel { basis, k, step, knee, .. } = *level;
    let Some(highest) = basis.finite.iter().map(|term| term.power).max() else { return Vec::new() };
    let mut incoming = IncomingPair::new(highest, step, knee / k.max(1.0));
    let mut sums = vec![Lanes::ZERO; basis.finite.len()];
    let excesses = half_line(step, knee, level.max_energy);
    for low in in_lanes(&interval(step, k, Knees { low: knee, high: 0.03 * k.min(1.0) })) {
        for excess in &excesses {
            incoming.integrate(&low, excess.x);
            vectorized(
                #[inline(always)]
                || {
                    let q = low.rest + excess.x;
                    let s = low.x * (4.0 * (k + excess.x));
                    let mut weight = low.weight * excess.weight * q;
                    for _ in 0..basis.degree {
                        weight = weight * s;
                    }
                    let of_c = distributions(low.x + excess.x);
                    for (sum, term) in sums.iter_mut().zip(&basis.finite) {
                        let class = term.class;
                        let partner = match class.partner {
                            Partner::Thermal => enhancement(&of_c, class.c),
                            Partner::Dilute => Lanes::splat(1.0),
                        };
                        *sum += weight * partner * incoming.sums[term.power][class.a][class.b];
                    }
                },
            );
        }
    }
    sums.iter().map(|sum| sum.sum() * level.norm / incoming.cosines.len() as f64).collect()
}

/// A node p₂ = q₋ + zq, where the incoming particle has the cosine x_p to q.
struct AngularNode {
    z: f64,
    weight: f64,
    x_p: f64,
    sine_p: f64,
}

/// The integral over p₂ and φ, at one q₊ and with one q₋ in each lane.
struct IncomingPair {
    /// The rule is symmetric, so p₁ = q₀ − p₂ is the mirrored node.
    directions: Vec<AngularNode>,
    cosines: Vec<f64>,
    /// The distributions at each node in p₂.
    occupations: Vec<ByStatistics<Lanes>>,
    /// (t/s)ˡ times the weight, as `[direction * azimuths + azimuth]`, and t/s itself.
    powers: Vec<Lanes>,
    ratios: Vec<Lanes>,
    /// Σ f_a f_b (t/s)ˡ, as `[l][statistics of a][statistics of b]`.
    sums: Vec<ByStatistics<ByStatistics<Lanes>>>,
}

impl IncomingPair {
    fn new(highest_power: usize, step: f64, knee: f64) -> Self {
        let rule = interval(step, 1.0, Knees { low: knee, high: knee });
        let directions = rule.iter().map(|z| AngularNode {
            z: z.x,
            weight: z.weight,
            x_p: z.x - z.rest,
            sine_p: 2.0 * (z.x * z.rest).sqrt(),
        });
        let cosines = azimuths(highest_power);
        Self {
            directions: directions.collect(),
            occupations: vec![ByStatistics::default(); rule.len()],
            powers: vec![Lanes::ZERO; rule.len() * cosines.len()],
            ratios: vec![Lanes::ZERO; rule.len() * cosines.len()],
            sums: vec![ByStatistics::default(); highest_power + 1],
            cosines,
        }
    }

    fn integrate(&mut self, low: &Nodes, excess: f64) {
        self.evaluate_nodes(low, excess);
        vectorized(
            #[inline(always)]
            || {
                for power in 0..self.sums.len() {
                    self.sums[power] = self.sum_and_raise();
                }
            },
        );
    }

    /// t/s = (cos θ − 1)/2, where θ is the angle between two directions whose cosines to q are
    /// x_k and x_p, and whose azimuths differ by φ.
    fn evaluate_nodes(&mut self, low: &Nodes, excess: f64) {
        vectorized(
            #[inline(always)]
            || {
                let q = low.rest + excess;
                for (occupation, p) in self.occupations.iter_mut().zip(&self.directions) {
                    *occupation = distributions(low.x + q * p.z);
                }
                let half_x_k = (low.rest - excess) / q * 0.5;
                let half_sine_k = (low.rest * excess).sqrt() / q;
                let mut node = 0;
                for p in &self.directions {
                    let mean = half_x_k * p.x_p - 0.5;
                    for cosine in &self.cosines {
                        self.ratios[node] = mean + half_sine_k * (cosine * p.sine_p);
                        self.powers[node] = Lanes::splat(p.weight);
                        node += 1;
                    }
                }
            },
        );
    }

    /// The sums with the present power of t/s, which it then raises by one.
    #[inline(always)]
    fn sum_and_raise(&mut self) -> ByStatistics<ByStatistics<Lanes>> {
        let mut sums = ByStatistics::both(ByStatistics::both(Lanes::ZERO));
        let azimuths = self.cosines.len();
        let angles = self.powers.chunks_exact_mut(azimuths).zip(self.ratios.chunks_exact(azimuths));
        let pairs = self.occupations.iter().rev().zip(&self.occupations);
        for ((powers, ratios), (first, second)) in angles.zip(pairs) {
            let mut over_azimuths = Lanes::ZERO;
            for (power, &ratio) in powers.iter_mut().zip(ratios) {
                over_azimuths += *power;
                *power = *power * ratio;
            }
            let boson = over_azimuths * first.boson;
            let fermion = over_azimuths * first.fermion;
            sums.boson.boson += boson * second.boson;
            sums.boson.fermion += boson * second.fermion;
            sums.fermion.boson += fermion * second.boson;
            sums.fermion.fermion += fermion * second.fermion;
        }
        sums
    }
}
