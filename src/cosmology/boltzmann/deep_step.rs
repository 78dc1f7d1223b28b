//! Solves df/dτ = f_eq − f for one mode, over a step in which f_eq varies and τ is not small.

use std::sync::LazyLock;

use super::steps::{NODES, STEP_RULE};

/// A negative rate would make f run away. It can lower f only to this multiple of f_eq, which
/// leaves freeze-in linear in the rate for every mode that stays above it.
const LOWEST_OCCUPATION: f64 = -0.01;
/// A more negative depth would only overflow on its way to that floor.
pub const LOWEST_DEPTH: f64 = -100.0;
/// The step is cut into so many substeps, with Γ and f_eq interpolated between its Gauss points.
const SUBSTEPS: usize = 32;

/// Lagrange's weights of the Gauss points, for values at the ends and at the middles of the substeps.
struct Interpolation {
    ends: Vec<[f64; NODES]>,
    middles: Vec<[f64; NODES]>,
    /// Those of the Gauss rule.
    weights: [f64; NODES],
}

static INTERPOLATION: LazyLock<Interpolation> = LazyLock::new(|| {
    let rule = &*STEP_RULE;
    let at = |substep: f64| {
        let s = substep / SUBSTEPS as f64;
        let others = |own: usize| rule.iter().enumerate().filter(move |(other, _)| *other != own);
        std::array::from_fn(|own| {
            others(own).map(|(_, other)| (s - other.x) / (rule[own].x - other.x)).product()
        })
    };
    Interpolation {
        ends: (0..=SUBSTEPS).map(|substep| at(substep as f64)).collect(),
        middles: (0..SUBSTEPS).map(|substep| at(substep as f64 + 0.5)).collect(),
        weights: std::array::from_fn(|node| rule[node].weight),
    }
});

fn dot(weights: &[f64; NODES], values: &[f64; NODES]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// f after a deep step. Boltzmann factors vary steeply, so logarithms are interpolated.
pub fn relax_in_substeps(
    mut occupation: f64,
    depths: &[f64; NODES],
    equilibria: &[f64; NODES],
) -> f64 {
    let Interpolation { ends, middles, weights } = &*INTERPOLATION;
    let densities: [f64; NODES] = std::array::from_fn(|node| depths[node] / weights[node]);
    let is_positive = densities.iter().all(|&density| density > 0.0);
    let logarithms = densities.map(f64::ln);
    let density = |at: &[f64; NODES]| {
        if is_positive { dot(at, &logarithms).exp() } else { dot(at, &densities) }
    };
    let mut substeps: [f64; SUBSTEPS] =
        std::array::from_fn(|substep| density(&middles[substep]) / SUBSTEPS as f64);
    if is_positive {
        let correction = depths.iter().sum::<f64>() / substeps.iter().sum::<f64>();
        substeps.iter_mut().for_each(|depth| *depth *= correction);
    }
    let log_equilibria = equilibria.map(|equilibrium| equilibrium.max(f64::MIN_POSITIVE).ln());
    let mut log_before = dot(&ends[0], &log_equilibria);
    for (depth, end) in substeps.into_iter().zip(&ends[1..]) {
        let log_after = dot(end, &log_equilibria);
        let [before, after] = [log_before, log_after].map(f64::exp);
        occupation = if depth > 0.0 {
            // For an f_eq that is exponential in τ, the gain is τ f_after (1 − e^{−x})/x.
            let x = depth + log_after - log_before;
            let mean = if x.abs() < 1e-9 { 1.0 } else { -(-x).exp_m1() / x };
            occupation * (-depth).exp()
                + if after > f64::MIN_POSITIVE { depth * after * mean } else { 0.0 }
        } else {
            relax_linearly(occupation, Equilibrium { before, after }, depth)
        };
        log_before = log_after;
    }
    occupation
}

/// f_eq at the start and at the end of a substep.
#[derive(Clone, Copy)]
struct Equilibrium {
    before: f64,
    after: f64,
}

/// f after a substep whose depth is not positive, for an f_eq that is linear in τ:
///
/// f + (f_eq − f) (1 − e^{−τ}) + Δf_eq [1 − (1 − e^{−τ})/τ].
fn relax_linearly(occupation: f64, Equilibrium { before, after }: Equilibrium, depth: f64) -> f64 {
    let depth = depth.max(LOWEST_DEPTH);
    let filled = -(-depth).exp_m1();
    let lag = if depth.abs() < 1e-4 { depth * (0.5 - depth / 6.0) } else { 1.0 - filled / depth };
    let next = occupation + (before - occupation) * filled + (after - before) * lag;
    within_limits(next, occupation, after)
}

/// What a negative rate makes of f, if it would take it from `before` to `next`. It drives f neither
/// below the floor nor further above f_eq.
#[inline(always)]
pub fn within_limits(next: f64, before: f64, equilibrium: f64) -> f64 {
    // Plain comparisons keep a NaN, and make the fastest vector code.
    let floor = LOWEST_OCCUPATION * equilibrium;
    let highest = if before > equilibrium { before } else { equilibrium };
    let raised = if next < floor { floor } else { next };
    if raised > highest { highest } else { raised }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With f_eq = e^{−aτ} and f = 0 at first, f = (e^{−aτ} − e^{−τ})/(1 − a).
    #[test]
    fn a_falling_equilibrium_is_followed_exactly_at_any_depth() {
        for depth in [0.03, 1.0, 40.0, 1e6f64] {
            let a = 4.0 / depth;
            let depths = std::array::from_fn(|node| depth * STEP_RULE[node].weight);
            let equilibria = std::array::from_fn(|node| (-a * depth * STEP_RULE[node].x).exp());
            let exact = ((-a * depth).exp() - (-depth).exp()) / (1.0 - a);
            let error = relax_in_substeps(0.0, &depths, &equilibria) / exact - 1.0;
            assert!(error.abs() < 1e-10, "{depth}: {error}");
        }
    }

    #[test]
    fn one_substep_equals_two_halves() {
        for depth in [-1e-6, -0.03] {
            let whole = relax_linearly(0.1, Equilibrium { before: 0.4, after: 0.8 }, depth);
            let half = relax_linearly(0.1, Equilibrium { before: 0.4, after: 0.6 }, depth / 2.0);
            let halves = relax_linearly(half, Equilibrium { before: 0.6, after: 0.8 }, depth / 2.0);
            assert!((halves / whole - 1.0).abs() < 1e-14, "{depth}");
        }
    }

    #[test]
    fn a_negative_rate_stops_at_the_floor() {
        let constant = Equilibrium { before: 2.0, after: 2.0 };
        assert_eq!(relax_linearly(0.0, constant, -1e9), 2.0 * LOWEST_OCCUPATION);
    }
}
