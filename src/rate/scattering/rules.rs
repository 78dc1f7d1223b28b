//! The quadrature rules of the tables: trapezoid rules in a logarithm, which thin out gradually.
//!
//! In ln x, a singularity at a distance d from the real axis leaves an error of exp(−2πd/h) at a
//! step h. The distributions have d = π/2, but only near x = T. Far below, the integrands have
//! terms such as 1/(x + y), with d = π and with ever less weight. So the step can grow in
//! proportion to |ln x|. That halves the nodes, compared with [`crate::numerics::quadrature`].
//!
//! The steps and tapers that the integrals choose come from a search for the fewest nodes. They hold
//! each integral to 3e-10 of a rule with many more, over all supported momenta and masses.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::numerics::quadrature::Node;

/// How the nodes of a rule thin out towards one end. All lengths are distances from that end.
#[derive(Clone, Copy)]
pub struct Taper {
    /// The distance at which the step has about doubled.
    pub knee: f64,
    /// Nearer to the end, the step grows by its original size over this many e-folds.
    pub e_folds: f64,
    /// The integral is cut off at this distance.
    pub cutoff: f64,
}

impl Taper {
    /// This taper with its lengths multiplied by `unit`.
    pub fn times(self, unit: f64) -> Self {
        Self { knee: self.knee * unit, cutoff: self.cutoff * unit, ..self }
    }
}

/// One end of a rule in the variable y = u − γ exp((u₀ − u)/γ), for equal steps in u.
#[derive(Clone, Copy)]
struct EndMapping {
    /// u₀, which is γ above the knee's y.
    centre: f64,
    /// γ.
    e_folds: f64,
    /// The lowest y.
    last: f64,
}

impl EndMapping {
    /// For y = ln(x/unit).
    fn new(taper: Taper, unit: f64) -> Self {
        Self {
            centre: (taper.knee / unit).ln() + taper.e_folds,
            e_folds: taper.e_folds,
            last: (taper.cutoff / unit).ln(),
        }
    }

    /// An end that is cut off at y, where the integrand is negligible.
    fn cut(last: f64) -> Self {
        Self { centre: f64::NEG_INFINITY, e_folds: 1.0, last }
    }

    /// A value of u whose y is below the last.
    fn first_step(self) -> f64 {
        let mapped = self.centre - self.e_folds * ((self.centre - self.last) / self.e_folds).ln();
        mapped.max(self.last)
    }
}

/// The nodes exp(y), in order, with their weights in y. `high` describes the upper end in −y.
fn exponentials(step: f64, low: EndMapping, high: EndMapping) -> impl Iterator<Item = (f64, f64)> {
    let mut u = low.first_step();
    // The exponentials of both ends are geometric series in the step number.
    let mut below = ((low.centre - u) / low.e_folds).exp();
    let mut above = ((high.centre + u) / high.e_folds).exp();
    let falling = (-step / low.e_folds).exp();
    let rising = (step / high.e_folds).exp();
    let steps = std::iter::repeat_with(move || {
        let y = u - low.e_folds * below + high.e_folds * above;
        let weight = step * (1.0 + below + above);
        u += step;
        below *= falling;
        above *= rising;
        (y, weight)
    });
    steps
        .skip_while(move |&(y, _)| y < low.last)
        .take_while(move |&(y, _)| -y > high.last)
        .map(|(y, weight)| (y.exp(), weight))
}

fn on_half_line(step: f64, low: EndMapping, high: EndMapping) -> Vec<Node> {
    let node = |(x, weight): (f64, f64)| Node { x, rest: f64::INFINITY, weight: weight * x };
    collect_nodes(exponentials(step, low, high).map(node))
}

/// Collects with a preallocated capacity: reallocation would take a tenth of a table's time.
fn collect_nodes(nodes: impl Iterator<Item = Node>) -> Vec<Node> {
    const USUAL_NODES: usize = 96;
    let mut list = Vec::with_capacity(USUAL_NODES);
    list.extend(nodes);
    list
}

/// A rule on (0, ∞) for an integrand that is negligible above `upper_limit`.
pub fn up_to(step: f64, low: Taper, upper_limit: f64) -> Vec<Node> {
    on_half_line(step, EndMapping::new(low, 1.0), EndMapping::cut(-upper_limit.ln()))
}

/// A rule on (0, ∞) for an integrand that falls as a power. `high` tapers in 1/x.
pub fn unbounded(step: f64, low: Taper, high: Taper) -> Vec<Node> {
    on_half_line(step, EndMapping::new(low, 1.0), EndMapping::new(high, 1.0))
}

/// A rule on (0, length), in the variable ln(x/(length − x)).
pub fn between(step: f64, length: f64, low: Taper, high: Taper) -> Vec<Node> {
    let node = |(ratio, weight): (f64, f64)| {
        let share = 1.0 / (1.0 + ratio);
        let rest = length * share;
        Node { x: rest * ratio, rest, weight: weight * rest * ratio * share }
    };
    collect_nodes(
        exponentials(step, EndMapping::new(low, length), EndMapping::new(high, length)).map(node),
    )
}

/// The factor by which the step on (0, length) can grow, for a singularity at x = i `distance`.
/// In the variable of [`between`] it lies from π/2 to π off the real axis.
pub fn step_factor(length: f64, distance: f64) -> f64 {
    1.0 + (distance / length).atan() / FRAC_PI_2
}

/// |Im x| of the nearest pole of a Fermi distribution, which is the first Matsubara frequency.
pub const THERMAL_POLE: f64 = PI;

#[cfg(test)]
mod tests {
    use super::*;

    const TAPER: Taper = Taper { knee: 0.01, e_folds: 3.0, cutoff: 1e-15 };

    fn integral(rule: &[Node], integrand: impl Fn(&Node) -> f64) -> f64 {
        rule.iter().map(|node| node.weight * integrand(node)).sum()
    }

    #[test]
    fn known_integrals_with_logarithms_and_slow_tails() {
        let zeta_2 = PI * PI / 6.0;
        let planck = integral(&up_to(0.15, TAPER, 45.0), |node| node.x / node.x.exp_m1());
        let logs = integral(&between(0.15, 1.0, TAPER, TAPER), |node| node.x.ln() * node.rest.ln());
        let lorentz = integral(&unbounded(0.1, TAPER, TAPER), |node| 1.0 / (1.0 + node.x * node.x));
        for ratio in [planck / zeta_2, logs / (2.0 - zeta_2), lorentz / FRAC_PI_2] {
            assert!((ratio - 1.0).abs() < 1e-12, "{ratio}");
        }
    }
}
