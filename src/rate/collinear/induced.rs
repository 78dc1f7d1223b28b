//! The rate that soft scattering induces: Γ_induced = Γ_LPM − Γ_LPM(U = 0).
//!
//! The integrand changes quickly at x = 0, at x = 1 and at the roots of W, where it jumps. Each of
//! these breakpoints has a scale s within which it is smooth. From a breakpoint to half way to the
//! next, the rule is a Gauss rule in arsinh(distance/s). All energies of a piece share the nodes.

use std::f64::consts::PI;

use super::PerCoupling;
use super::fractions::{Amplitude, MomentumFraction, Parent, occupation, occupation_of_produced};
use super::potential::Potential;
use super::wave::{LpmEquation, PartialWave};
use crate::integrand::VertexShape;
use crate::model::VertexKind;
use crate::numerics::gauss_rule::GaussRule;
use crate::numerics::lanes::{Lanes, WIDTH, vectorized};
use crate::rate::Accuracy;

/// How many energies are solved for at once.
pub const ENERGIES: usize = SETS * WIDTH;
const SETS: usize = 2;

/// The smallest scale of a breakpoint, relative to the thermal one. Narrower ranges are negligible.
const FINEST_SCALE: f64 = 1e-11;

/// The numerical settings of each [`Accuracy`]. They were tuned on thousands of random vertices.
#[derive(Clone, Copy)]
struct InducedResolution {
    /// For x < 0 and x > 1, the integral ends where the outgoing a or b has this energy.
    highest_energy: f64,
    /// Each Gauss rule has `fewest_points` plus `points_per_e_fold` per e-fold of its range.
    fewest_points: f64,
    points_per_e_fold: f64,
    /// See [`LpmEquation::depth`].
    depth: f64,
}

impl InducedResolution {
    fn of(accuracy: Accuracy) -> Self {
        match accuracy {
            Accuracy::Full => Self {
                highest_energy: 24.0,
                fewest_points: 5.0,
                points_per_e_fold: 3.0,
                depth: 4.2,
            },
            Accuracy::Rough => Self {
                highest_energy: 14.0,
                fewest_points: 2.8,
                points_per_e_fold: 1.6,
                depth: 2.3,
            },
        }
    }
}

#[derive(Clone, Copy)]
struct Breakpoint {
    point: MomentumFraction,
    scale: f64,
}

/// x₂ − x₁, computed from x or from y, whichever is the more precise.
fn separation(first: MomentumFraction, second: MomentumFraction) -> f64 {
    if first.x < 0.5 { second.x - first.x } else { first.y - second.y }
}

struct FractionNode {
    point: MomentumFraction,
    weight: f64,
}

/// One vertex at the energies of one piece.
pub struct Induced<'v> {
    shape: &'v VertexShape,
    potential: &'v Potential,
    energies: [f64; ENERGIES],
    lowest: f64,
    highest: f64,
    resolution: InducedResolution,
}

impl<'v> Induced<'v> {
    pub fn new(
        shape: &'v VertexShape,
        potential: &'v Potential,
        energies: [f64; ENERGIES],
    ) -> Self {
        let lowest = energies.into_iter().fold(f64::INFINITY, f64::min);
        let highest = energies.into_iter().fold(0.0, f64::max);
        Self {
            shape,
            potential,
            energies,
            lowest,
            highest,
            resolution: InducedResolution::of(potential.accuracy),
        }
    }

    /// Γ/T = 1/(16π ω) ∫ dx sign(xy) [1 + σ_a n_a + σ_b n_b] (A S + B P), at each energy.
    pub fn rates(&self) -> [PerCoupling<f64>; ENERGIES] {
        let nodes = self.nodes();
        let sums = vectorized(
            #[inline(always)]
            || self.integrals(&nodes),
        );
        std::array::from_fn(|number| {
            let PerCoupling { strength, cross } = sums[number / WIDTH];
            let energy = self.energies[number];
            PerCoupling { strength: strength.0[number % WIDTH], cross: cross.0[number % WIDTH] }
                * (occupation_of_produced(self.shape, energy) / (16.0 * PI * energy))
        })
    }

    #[inline(always)]
    fn integrals(&self, nodes: &[FractionNode]) -> [PerCoupling<Lanes>; SETS] {
        let shape = self.shape;
        let has_p_wave = shape.kind != VertexKind::ScalarScalarScalar;
        let has_s_wave =
            !has_p_wave || (shape.heaviest() > 0.0 && shape.kind != VertexKind::VectorScalarScalar);
        let energies: [Lanes; SETS] =
            std::array::from_fn(|set| Lanes::load(&self.energies[set * WIDTH..]));
        let mut sums = [PerCoupling { strength: Lanes::ZERO, cross: Lanes::ZERO }; SETS];
        for &FractionNode { point, weight } in nodes {
            let per_energy = 2.0 * (point.x * point.y).abs();
            let mut strengths = energies;
            strengths.iter_mut().for_each(|energy| *energy = *energy * per_energy);
            let equation = LpmEquation {
                potential: self.potential,
                w: point.w,
                strengths,
                weakest: per_energy * self.lowest,
                strongest: per_energy * self.highest,
                depth: self.resolution.depth,
            };
            let s = if has_s_wave { equation.induced(PartialWave::S) } else { [Lanes::ZERO; SETS] };
            let p = if has_p_wave { equation.induced(PartialWave::P) } else { [Lanes::ZERO; SETS] };
            let amplitude = Amplitude::at(shape, Lanes::splat(point.x), Lanes::splat(point.y));
            for set in 0..SETS {
                let [energy_a, energy_b] = [energies[set] * point.x, energies[set] * point.y];
                let weight = occupation(shape, Parent::at(point), energy_a, energy_b) * weight;
                sums[set].strength +=
                    weight * (amplitude.flip * s[set] + amplitude.transverse * p[set]);
                sums[set].cross += weight * s[set];
            }
        }
        sums
    }

    fn nodes(&self) -> Vec<FractionNode> {
        let x_range = self.resolution.highest_energy / self.lowest;
        let breakpoints = self.breakpoints(x_range);
        let mut nodes = Vec::new();
        let first = breakpoints[0];
        self.add_side(&mut nodes, first, -x_range - first.point.x);
        for pair in breakpoints.windows(2) {
            let half = separation(pair[0].point, pair[1].point) / 2.0;
            self.add_side(&mut nodes, pair[0], half);
            self.add_side(&mut nodes, pair[1], -half);
        }
        let last = breakpoints[breakpoints.len() - 1];
        self.add_side(&mut nodes, last, x_range + last.point.y);
        nodes
    }

    /// Adds the nodes between a breakpoint and x + `shift`, which can have either sign.
    fn add_side(&self, nodes: &mut Vec<FractionNode>, breakpoint: Breakpoint, shift: f64) {
        if shift == 0.0 {
            return;
        }
        let e_folds = (shift.abs() / breakpoint.scale).asinh();
        let rule = GaussRule::of(
            (self.resolution.fewest_points + self.resolution.points_per_e_fold * e_folds) as usize,
        );
        for (node, weight) in rule.nodes.iter().zip(&rule.weights) {
            let sinh = (node * e_folds).sinh();
            nodes.push(FractionNode {
                point: breakpoint
                    .point
                    .shifted((breakpoint.scale * sinh).copysign(shift), self.shape),
                weight: weight * e_folds * breakpoint.scale * (1.0 + sinh * sinh).sqrt(),
            });
        }
    }

    /// The breakpoints with −`x_range` < x < 1 + `x_range`, sorted by x.
    fn breakpoints(&self, x_range: f64) -> Vec<Breakpoint> {
        let shape = self.shape;
        let ends = MomentumFraction::ends(shape);
        let mut breakpoints = Vec::from(ends.map(|point| self.at_end(point)));
        match MomentumFraction::roots(shape) {
            Some(roots) => breakpoints.extend(roots.map(|point| self.at_least_w(point))),
            // Just below a threshold, W has a narrow minimum.
            None if shape.produced_squared > 0.0 => {
                let shift = -ends[0].slope / (2.0 * shape.produced_squared);
                breakpoints.push(self.at_least_w(ends[0].shifted(shift, shape)));
            }
            None => {}
        }
        breakpoints.retain(|one| one.point.x > -x_range && one.point.y > -x_range);
        breakpoints.sort_by(|first, second| {
            first.point.x.total_cmp(&second.point.x).then(second.point.y.total_cmp(&first.point.y))
        });
        let finest = FINEST_SCALE / self.highest.max(1.0);
        let limited_by_neighbours = |own: &Breakpoint| {
            let scales =
                breakpoints.iter().map(|one| one.scale + separation(own.point, one.point).abs());
            Breakpoint { scale: scales.fold(own.scale, f64::min).max(finest), ..*own }
        };
        breakpoints.iter().map(limited_by_neighbours).collect()
    }

    /// The distance over which W changes by `change`.
    fn distance_of(&self, point: MomentumFraction, change: f64) -> f64 {
        (change / point.slope.abs()).min((change / self.shape.produced_squared).sqrt())
    }

    /// The breakpoint at x = 0 or 1. Its scale is the shortest distance over which the distributions
    /// vary, W varies, or U grows from zero to the size of W.
    fn at_end(&self, point: MomentumFraction) -> Breakpoint {
        let w = point.w.max(f64::MIN_POSITIVE);
        let strength_of_w = w / self.potential.size_at(1.0 / w.sqrt());
        let scale = (strength_of_w / 2.0).min(2.0) / self.highest;
        Breakpoint { point, scale: scale.min(self.distance_of(point, w)).min(1.0) }
    }

    /// The breakpoint at a root or the minimum of W. Scattering smooths the range with |W| ≲ U.
    fn at_least_w(&self, point: MomentumFraction) -> Breakpoint {
        let strength = 2.0 * self.lowest * (point.x * point.y).abs();
        let smoothing = (-2.0 * self.potential.log_radius_of(1.0 / strength)).exp();
        Breakpoint { point, scale: self.distance_of(point, point.w.abs() + smoothing) }
    }
}
