//! Replaces the kinks of a timeline within one step by a polynomial.
//!
//! A table of g_* has a kink at each row, and a Gauss rule is accurate only for a smooth function.
//! So ln T, ln H and the stretch are each replaced by their projection onto the Legendre polynomials
//! that the rule resolves. What is left out is orthogonal to all that varies smoothly in the step,
//! and changes an integral only at second order. The steps thus need not end at the rows.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::cosmology::expansion::timeline::{Timeline, TimelinePoint};
use crate::numerics::quadrature::{Node, gauss_legendre};

/// P₀ to P₅.
const POLYNOMIALS: usize = 6;

/// Exact for a straight line times P₅.
static SEGMENT_RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(4));

/// ln T, ln(H/T) and the logarithm of the stretch.
type Logarithms = [f64; 3];

fn logarithms(point: TimelinePoint) -> Logarithms {
    [point.log_temperature, point.log_hubble, point.log_stretch]
}

/// Pₙ(x), from (n + 1) Pₙ₊₁ = (2n + 1) x Pₙ − n Pₙ₋₁.
fn legendre(x: f64) -> [f64; POLYNOMIALS] {
    let mut values = [1.0, x, 0.0, 0.0, 0.0, 0.0];
    for n in 1..POLYNOMIALS - 1 {
        let ratio = n as f64 / (n + 1) as f64;
        values[n + 1] = (1.0 + ratio) * x * values[n] - ratio * values[n - 1];
    }
    values
}

/// A timeline between two times, as the straight line between its ends plus a polynomial.
pub struct SmoothInterval {
    ends: [TimelinePoint; 2],
    /// Of each Pₙ(x), where x runs from −1 to 1.
    coefficients: [Logarithms; POLYNOMIALS],
    /// The mean square of the deviation from the straight line.
    mean_squares: Logarithms,
}

impl SmoothInterval {
    /// `None` if no row lies between the two times, so that the timeline is straight.
    pub fn new(timeline: &Timeline, start: f64, end: f64) -> Option<Self> {
        let rows = Some(timeline.rows_between(start, end)).filter(|rows| !rows.is_empty())?;
        let ends = [start, end].map(|time| timeline.at(time));
        let mut smooth = Self { ends, coefficients: Default::default(), mean_squares: [0.0; 3] };
        let mut before = (0.0, [0.0; 3]);
        for &row in rows.iter().chain(&ends[1..]) {
            let fraction = (row.time - start) / (end - start);
            let [own, straight] = [row, ends[0].towards(ends[1], fraction)].map(logarithms);
            let after = (fraction, from_fn(|i| own[i] - straight[i]));
            smooth.add_segment(before, after);
            before = after;
        }
        Some(smooth)
    }

    /// Adds the integrals between two rows. Each has its fraction of the interval and its deviation.
    fn add_segment(&mut self, (start, first): (f64, Logarithms), (end, last): (f64, Logarithms)) {
        for node in SEGMENT_RULE.iter() {
            let s = (1.0 + node.x) / 2.0;
            let weight = node.weight / 2.0 * (end - start);
            let polynomials = legendre(2.0 * (start + s * (end - start)) - 1.0);
            for i in 0..first.len() {
                let deviation = first[i] + s * (last[i] - first[i]);
                self.mean_squares[i] += weight * deviation * deviation;
                for (n, polynomial) in polynomials.iter().enumerate() {
                    self.coefficients[n][i] += (2 * n + 1) as f64 * polynomial * weight * deviation;
                }
            }
        }
    }

    /// The root mean squares of what is left out of ln(H/T) and of the logarithm of the stretch, by
    /// Parseval's theorem. ln T has the same as the second, since a ∝ 1/(T × stretch).
    pub fn residuals(&self) -> [f64; 2] {
        [1, 2].map(|i| {
            let kept = |n: usize| self.coefficients[n][i].powi(2) / (2 * n + 1) as f64;
            (self.mean_squares[i] - (0..POLYNOMIALS).map(kept).sum::<f64>()).max(0.0).sqrt()
        })
    }

    pub fn at(&self, time: f64) -> TimelinePoint {
        let [first, last] = self.ends;
        let fraction = (time - first.time) / (last.time - first.time);
        let mut values = logarithms(first.towards(last, fraction));
        for (polynomial, coefficients) in
            legendre(2.0 * fraction - 1.0).iter().zip(&self.coefficients)
        {
            values = from_fn(|i| values[i] + polynomial * coefficients[i]);
        }
        let [log_temperature, log_hubble, log_stretch] = values;
        // There may be no rate beyond the ends.
        let log_temperature = log_temperature.max(last.log_temperature).min(first.log_temperature);
        TimelinePoint { time, log_temperature, log_hubble, log_stretch }
    }
}
