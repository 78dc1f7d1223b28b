//! Trapezoid rules in logarithmic variables, closed off double-exponentially.
//!
//! The integrands have structure at every scale between m, k and T, and logarithms or corners at
//! the ends. In ln x they are analytic within π/2 of the real axis, so a step h leaves an error
//! of about exp(−π²/h). Below the smallest scale, from a point called the "knee", the step grows
//! exponentially, so that few nodes cover the rest.

use gauss_quad::GaussLegendre;

/// A node of a rule on (0, length) or (0, ∞).
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub x: f64,
    /// length − x, without the rounding of that difference.
    pub rest: f64,
    pub weight: f64,
}

/// How far past a knee the nodes go: to exp(−3.2 − e^3.2) = 1e-12 of it.
const DEPTH: f64 = 3.2;

/// A rule on (0, ∞), cut at `upper_limit`.
pub fn half_line(step: f64, knee: f64, upper_limit: f64) -> Vec<Node> {
    let node = |index: i32| {
        let v = f64::from(index) * step;
        let x = knee * (v - (-v).exp()).exp();
        Node { x, rest: f64::INFINITY, weight: step * x * (1.0 + (-v).exp()) }
    };
    (-(DEPTH / step).ceil() as i32..).map(node).take_while(|node| node.x < upper_limit).collect()
}

/// The distance of a rule's knee from each end of its interval.
#[derive(Clone, Copy)]
pub struct Knees {
    pub low: f64,
    pub high: f64,
}

/// A rule on (0, length), in the variable ln(x/(length − x)).
pub fn interval(step: f64, length: f64, knees: Knees) -> Vec<Node> {
    let low = (knees.low / length).ln();
    let high = -(knees.high / length).ln();
    let node = |index: i32| {
        let u = f64::from(index) * step;
        let below = (low - u).exp();
        let above = (u - high).exp();
        let ratio = (u - below + above).exp();
        let rest = length / (1.0 + ratio);
        Node {
            x: rest * ratio,
            rest,
            weight: step * (1.0 + below + above) * rest * rest * ratio / length,
        }
    };
    (((low - DEPTH) / step).floor() as i32..=((high + DEPTH) / step).ceil() as i32)
        .map(node)
        .collect()
}

/// The Gauss–Legendre rule on (−1, 1), for smooth integrands.
pub fn gauss_legendre(points: usize) -> Vec<Node> {
    let rule = GaussLegendre::new(points.try_into().expect("a rule has a point"));
    rule.as_node_weight_pairs()
        .iter()
        .map(|&(x, weight)| Node { x, rest: 1.0 - x, weight })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integral(rule: &[Node], integrand: impl Fn(&Node) -> f64) -> f64 {
        rule.iter().map(|node| node.weight * integrand(node)).sum()
    }

    #[test]
    fn logarithms_at_the_ends_are_integrated() {
        let zeta_2 = std::f64::consts::PI.powi(2) / 6.0;
        let planck = integral(&half_line(0.3, 0.01, 45.0), |node| node.x / node.x.exp_m1());
        assert!((planck / zeta_2 - 1.0).abs() < 1e-11, "{planck}");
        let rule = interval(0.3, 1.0, Knees { low: 0.01, high: 0.01 });
        let logarithms = integral(&rule, |node| node.x.ln() * node.rest.ln());
        assert!((logarithms / (2.0 - zeta_2) - 1.0).abs() < 1e-11, "{logarithms}");
    }
}
