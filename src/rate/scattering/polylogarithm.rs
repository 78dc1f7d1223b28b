//! Polylogarithms of ±exp(−x), measured from x = 0 so that their differences keep all digits.

use std::f64::consts::{LN_2, PI};

use polylog::{Li2, Li3};

use crate::model::Statistics;

const ZETA_2: f64 = PI * PI / 6.0;
const ZETA_3: f64 = 1.202_056_903_159_594_2;
/// ζ(−1), ζ(−3), …, ζ(−11).
const ZETA_NEGATIVE: [f64; 6] =
    [-1.0 / 12.0, 1.0 / 120.0, -1.0 / 252.0, 1.0 / 240.0, -1.0 / 132.0, 691.0 / 32760.0];

/// Li₂(σ), which [`polylogarithms`] leaves out.
pub fn dilogarithm_at_zero(statistics: Statistics) -> f64 {
    if statistics == Statistics::Boson { ZETA_2 } else { -ZETA_2 / 2.0 }
}

/// Li₁(z), Li₂(z) − Li₂(σ) and Li₃(z) − Li₃(σ) at z = σ exp(−x), for x > 0, each to 1e-14.
/// The boson, σ = 1, comes first.
pub fn polylogarithms(x: f64) -> [[f64; 3]; 2] {
    if x > 0.25 {
        let z = (-x).exp();
        return [
            [-(-z).ln_1p(), z.li2() - ZETA_2, z.li3() - ZETA_3],
            [-z.ln_1p(), (-z).li2() + ZETA_2 / 2.0, (-z).li3() + 0.75 * ZETA_3],
        ];
    }
    // Liₙ(−z) = 2¹⁻ⁿ Liₙ(z²) − Liₙ(z)
    let log = x.ln();
    let (single, double) = (bose_series(x, log), bose_series(2.0 * x, log + LN_2));
    [single, [double[0] - single[0], double[1] / 2.0 - single[1], double[2] / 4.0 - single[2]]]
}

/// Liₙ(e⁻ˣ) = Σⱼ ζ(n − j) (−x)ʲ/j!, with a logarithm in place of the term j = n − 1.
fn bose_series(x: f64, log: f64) -> [f64; 3] {
    let mut sums = [
        x / 2.0 - log,
        x * (log - 1.0 - x / 4.0),
        x * (x * (0.75 - log / 2.0 + x / 12.0) - ZETA_2),
    ];
    let (mut term, mut power) = (x * x / 2.0, 2.0);
    for zeta in ZETA_NEGATIVE {
        let next = term * (x * (1.0 / (power + 1.0)));
        let after = next * (x * (1.0 / (power + 2.0)));
        sums = [sums[0] + zeta * term, sums[1] - zeta * next, sums[2] + zeta * after];
        (term, power) = (after, power + 2.0);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_joins_the_library_functions() {
        let [below, above] = [0.25, 0.25f64.next_up()].map(|x| polylogarithms(x).concat());
        assert!(
            below.iter().zip(&above).all(|(b, a)| (b / a - 1.0).abs() < 1e-14),
            "{below:?} {above:?}"
        );
    }
}
