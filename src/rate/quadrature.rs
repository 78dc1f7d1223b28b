//! Trapezoid rules in logarithmic variables, closed off double-exponentially.
//!
//! The integrands have structure at every scale between m, k and T, and logarithms or corners at
//! the ends. In ln x they are analytic within π/2 of the real axis, so a step h leaves an error
//! of about exp(−π²/h). Past a knee, below the smallest scale, the nodes thin out quickly.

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

/// A rule on (0, ∞), cut at `top`.
pub fn half_line(step: f64, knee: f64, top: f64) -> Vec<Node> {
    let node = |index: i32| {
        let v = f64::from(index) * step;
        let x = knee * (v - (-v).exp()).exp();
        Node { x, rest: f64::INFINITY, weight: step * x * (1.0 + (-v).exp()) }
    };
    (-(DEPTH / step).ceil() as i32..).map(node).take_while(|node| node.x < top).collect()
}

/// A rule on (0, length), with a knee at the given distance from each end.
pub fn interval(step: f64, length: f64, knees: [f64; 2]) -> Vec<Node> {
    let (low, high) = ((knees[0] / length).ln(), -(knees[1] / length).ln());
    let node = |index: i32| {
        let u = f64::from(index) * step;
        let (below, above) = ((low - u).exp(), (u - high).exp());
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
