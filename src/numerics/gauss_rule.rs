//! Gauss–Legendre rules on (0, 1), cached by their number of points.

use std::sync::OnceLock;

use super::quadrature::gauss_legendre;

/// Enough for the 50 e-folds that the supported masses and momenta can span.
pub const MAX_POINTS: usize = 256;

pub struct GaussRule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl GaussRule {
    pub fn of(points: usize) -> &'static Self {
        static RULES: [OnceLock<GaussRule>; MAX_POINTS + 1] =
            [const { OnceLock::new() }; MAX_POINTS + 1];
        let points = points.min(MAX_POINTS);
        RULES[points].get_or_init(|| {
            let rule = gauss_legendre(points).into_iter();
            let (nodes, weights) =
                rule.map(|node| ((1.0 + node.x) / 2.0, node.weight / 2.0)).unzip();
            Self { nodes, weights }
        })
    }
}
