//! The annihilation of a parent into each pair of masses, on nodes in √s that serve every temperature.

use std::f64::consts::PI;

use itertools::Itertools;

use super::amplitude::{MeanAmplitude, Resonance};
use super::statistics::{BathPair, BathStatistics};
use crate::amplitude::numeric::RulePoint;
use crate::amplitude::parents::{Annihilation, ParentProcesses};
use crate::error::Result;
use crate::integrand::CompiledParents;
use crate::numerics::bessel::scaled_k1;
use crate::numerics::quadrature::{Knees, half_line, interval};
use crate::rate::Failure;

/// In the logarithm of the distance from the threshold, or from a resonance.
const STEP: f64 = 0.6;
/// In units of T. Nodes up to the first distance from the threshold are summed as one, and those beyond the
/// second are left out.
const AT_THRESHOLD: f64 = 0.01;
const FURTHEST: f64 = 35.0;
/// From this μ/T on, ⟨σv⟩ is held pub constant.
pub const COLDEST: f64 = 1e7;

/// Which parent is asked for, and how.
#[derive(Clone, Copy)]
pub struct ParentRequest<'r> {
    pub parents: &'r CompiledParents,
    pub parent: usize,
    pub has_sommerfeld: bool,
    /// The highest temperature that will be asked for, in GeV.
    pub hottest: f64,
}

/// The channels whose products have the same masses and statistics.
pub struct PairTable {
    products: BathPair,
    pub is_conversion: bool,
    /// The least √s, in GeV.
    threshold: f64,
    /// In increasing order.
    nodes: Vec<EnergyNode>,
}

struct EnergyNode {
    /// √s above the threshold, in GeV.
    excess: f64,
    /// ds β β′ Σ|M|², and the sum of that over this node and all before it.
    weight: f64,
    cumulated: f64,
    /// 1 on a resonance, and 0 far from any.
    resonant: f64,
}

/// The same channels while their table is made.
struct Channels {
    products: BathPair,
    is_conversion: bool,
    /// Each with its weight.
    amplitudes: Vec<(f64, MeanAmplitude)>,
    /// β′ Σ|M|² at the threshold of the parents, for each representation of their pair.
    by_representation: Vec<f64>,
}

/// `parameters_at` gives those of the model at a scale in GeV.
pub fn tables(
    request: ParentRequest<'_>,
    point: &RulePoint<'_>,
    mass: f64,
    mut parameters_at: impl FnMut(f64) -> Result<Vec<f64>, Failure>,
) -> Result<Vec<PairTable>, Failure> {
    let ParentRequest { parents, parent, .. } = request;
    let mut all = Vec::new();
    for annihilation in &parents.processes.parents[parent].annihilations {
        add_channel(&mut all, request, point, mass, annihilation)
            .map_err(|_| Failure::ParentUndefined { parent })?;
    }
    // The potential is that at the distance 1/p. Channels that are open at rest share their nodes.
    let mut known: Vec<(f64, Vec<f64>)> = Vec::new();
    let mut attractions = |momentum: f64| {
        if let Some((_, values)) = known.iter().find(|(own, _)| *own == momentum) {
            return Ok(values.clone());
        }
        let values = parents.attractions(parent, &parameters_at(momentum)?);
        known.push((momentum, values.clone()));
        Ok(values)
    };
    all.into_iter()
        .map(|channels| channels.table(mass, request.hottest, &mut attractions))
        .collect()
}

fn add_channel(
    all: &mut Vec<Channels>,
    request: ParentRequest<'_>,
    point: &RulePoint<'_>,
    mass: f64,
    annihilation: &Annihilation,
) -> Result<()> {
    let Annihilation { diagrams, weight, is_conversion, by_representation } = annihilation;
    let processes: &ParentProcesses = &request.parents.processes;
    let particles = [diagrams.incoming[2], diagrams.incoming[3]];
    let products = BathPair::new(point, particles)?;
    let is_open_at_rest = products.threshold() < 2.0 * mass;
    // With a soft gauge boson, it only corrects the fusion into the other particle, which a resonance counts.
    let has_gauge_boson = particles.iter().any(|&one| point.rules.particles[one].is_gauge_boson());
    let mut amplitude = MeanAmplitude::new(point, processes, diagrams)?;
    if amplitude.is_zero() || (has_gauge_boson && !is_open_at_rest) {
        return Ok(());
    }
    amplitude.tabulate((products.threshold().max(2.0 * mass) + FURTHEST * request.hottest).powi(2));

    let is_own = |one: &Channels| one.products == products && one.is_conversion == *is_conversion;
    let position = all.iter().position(is_own).unwrap_or_else(|| {
        all.push(Channels {
            products,
            is_conversion: *is_conversion,
            amplitudes: Vec::new(),
            by_representation: vec![0.0; processes.parents[request.parent].attractions.len()],
        });
        all.len() - 1
    });
    all[position].amplitudes.push((*weight, amplitude));
    for part in by_representation.iter().filter(|_| request.has_sommerfeld && is_open_at_rest) {
        let squared = MeanAmplitude::new(point, processes, &part.diagrams)?.at_threshold();
        all[position].by_representation[part.attraction] +=
            weight * squared * products.momentum(2.0 * mass) / mass;
    }
    Ok(())
}

/// S = 2πζ/(1 − e^{−2πζ}), with ζ = α/v.
fn sommerfeld(two_pi_zeta: f64) -> f64 {
    if two_pi_zeta == 0.0 { 1.0 } else { two_pi_zeta / -(-two_pi_zeta).exp_m1() }
}

impl Channels {
    fn table(
        self,
        mass: f64,
        hottest: f64,
        mut attractions: impl FnMut(f64) -> Result<Vec<f64>, Failure>,
    ) -> Result<PairTable, Failure> {
        let Self { products, is_conversion, .. } = self;
        let threshold = products.threshold().max(2.0 * mass);
        let has_sommerfeld = self.by_representation.iter().any(|&part| part != 0.0);
        let mut nodes = Vec::new();
        let mut cumulated = 0.0;
        for (excess, length) in self.rule(threshold, 0.1 * mass / COLDEST, FURTHEST * hottest) {
            let root = threshold + excess;
            let above_pair = threshold - 2.0 * mass + excess;
            let velocity = (above_pair * (root + 2.0 * mass)).sqrt() / root;
            let squared: f64 =
                self.amplitudes.iter().map(|(weight, one)| weight * one.at(root * root)).sum();
            let mut value = squared * 2.0 * products.momentum(root) / root;
            if has_sommerfeld {
                // σ gains (S − 1) (σv)_Q/v, with v = 2β. The factor 1 − β⁴ leaves that as it is while the pair is
                // slow. Without it, the gain would not fall with s, and would make any rate grow as T³.
                let gain = |(attraction, part): (f64, &f64)| {
                    (sommerfeld(2.0 * PI * attraction / (4.0 * PI) / (2.0 * velocity)) - 1.0) * part
                };
                let gains = attractions(mass * velocity)?.into_iter().zip(&self.by_representation);
                value += gains.map(gain).sum::<f64>() * (1.0 + velocity * velocity);
            }
            if !value.is_finite() {
                return Err(Failure::Singular);
            }
            let weight = 2.0 * root * length * velocity * value.max(0.0);
            cumulated += weight;
            nodes.push(EnergyNode { excess, weight, cumulated, resonant: self.resonant(root) });
        }
        Ok(PairTable { products, is_conversion, threshold, nodes })
    }

    /// It falls over the geometric mean of the width and the mass of a resonance.
    fn resonant(&self, root: f64) -> f64 {
        let all = self.amplitudes.iter().flat_map(|(_, one)| &one.resonances);
        all.map(|one| 1.0 / (1.0 + (root - one.mass).powi(2) / (one.mass * one.width)))
            .fold(0.0, f64::max)
    }

    /// The distance of each node from the threshold, and its weight in √s. The nodes are dense near the
    /// threshold, down to `finest`, and on both sides of each resonance.
    fn rule(&self, threshold: f64, finest: f64, furthest: f64) -> Vec<(f64, f64)> {
        let all = self.amplitudes.iter().flat_map(|(_, one)| &one.resonances);
        let within = all.filter(|one| (finest..furthest).contains(&(one.mass - threshold)));
        let mut rule = Vec::new();
        let (mut start, mut knee) = (0.0, finest);
        for Resonance { mass, width } in
            within.sorted_by(|a, b| a.mass.total_cmp(&b.mass)).dedup_by(|a, b| a.mass == b.mass)
        {
            let length = mass - threshold - start;
            let knees = Knees { low: knee.min(0.1 * length), high: 0.1 * width.min(length) };
            rule.extend(
                interval(STEP, length, knees).iter().map(|node| (start + node.x, node.weight)),
            );
            (start, knee) = (mass - threshold, knees.high);
        }
        rule.extend(
            half_line(STEP, knee, furthest).iter().map(|node| (start + node.x, node.weight)),
        );
        rule
    }
}

impl PairTable {
    /// ∫ ds √s K₁(√s/T) β β′ Σ|M|², times e^{2μ/T}.
    pub fn integral(&self, mass: f64, temperature: f64, bath: BathStatistics) -> f64 {
        let suppression = (-(self.threshold - 2.0 * mass) / temperature).exp();
        if suppression == 0.0 {
            return 0.0;
        }
        let kernel = |node: &EnergyNode| {
            let root = self.threshold + node.excess;
            let of_statistics = match bath {
                BathStatistics::Boltzmann => 1.0,
                BathStatistics::Quantum => {
                    self.products.quantum_factor(root, temperature, node.resonant)
                }
            };
            root * scaled_k1(root / temperature)
                * (-node.excess / temperature).exp()
                * of_statistics
        };
        let (near, others) = self
            .nodes
            .split_at(self.nodes.partition_point(|node| node.excess < AT_THRESHOLD * temperature));
        let others = others.iter().take_while(|node| node.excess < FURTHEST * temperature);
        let near = near.last().map_or(0.0, |node| node.cumulated * kernel(node));
        suppression * (near + others.map(|node| node.weight * kernel(node)).sum::<f64>())
    }
}
