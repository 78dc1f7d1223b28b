//! Polylogarithms of ±exp(−x), measured from x = 0 so that their differences keep all digits.

use std::f64::consts::{LN_2, PI};

use polylog::{Li2, Li3};

use crate::integrand::ByStatistics;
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

/// Li₁(z), Li₂(z) − Li₂(σ) and Li₃(z) − Li₃(σ), at z = σ exp(−x).
#[derive(Clone, Copy, Debug)]
pub struct Polylogarithms<T> {
    pub li1: T,
    pub li2: T,
    pub li3: T,
}

/// Below this x the differences would cancel, and the series takes over.
const SERIES_LIMIT: f64 = 0.25;

/// For x > 0, each to 1e-14.
pub fn polylogarithms(x: f64) -> ByStatistics<Polylogarithms<f64>> {
    if x > SERIES_LIMIT {
        let z = (-x).exp();
        return ByStatistics {
            boson: Polylogarithms {
                li1: -(-z).ln_1p(),
                li2: z.li2() - ZETA_2,
                li3: z.li3() - ZETA_3,
            },
            fermion: Polylogarithms {
                li1: -z.ln_1p(),
                li2: (-z).li2() + ZETA_2 / 2.0,
                li3: (-z).li3() + 0.75 * ZETA_3,
            },
        };
    }
    let log = x.ln();
    let boson = bose_series(x, log);
    let squared = bose_series(2.0 * x, log + LN_2);
    // Liₙ(−z) = 2¹⁻ⁿ Liₙ(z²) − Liₙ(z)
    let fermion = Polylogarithms {
        li1: squared.li1 - boson.li1,
        li2: squared.li2 / 2.0 - boson.li2,
        li3: squared.li3 / 4.0 - boson.li3,
    };
    ByStatistics { boson, fermion }
}

/// Liₙ(e⁻ˣ) = Σⱼ ζ(n − j) (−x)ʲ/j!, with a logarithm in place of the term j = n − 1.
fn bose_series(x: f64, log: f64) -> Polylogarithms<f64> {
    let mut sums = Polylogarithms {
        li1: x / 2.0 - log,
        li2: x * (log - 1.0 - x / 4.0),
        li3: x * (x * (0.75 - log / 2.0 + x / 12.0) - ZETA_2),
    };
    // xʲ/j! for an even j, and then for the next two.
    let mut j = 2.0;
    let mut term = x * x / 2.0;
    for zeta in ZETA_NEGATIVE {
        let next = term * (x * (1.0 / (j + 1.0)));
        let after = next * (x * (1.0 / (j + 2.0)));
        sums.li1 += zeta * term;
        sums.li2 -= zeta * next;
        sums.li3 += zeta * after;
        term = after;
        j += 2.0;
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_joins_the_library_functions() {
        for statistics in [Statistics::Boson, Statistics::Fermion] {
            let below = polylogarithms(SERIES_LIMIT)[statistics];
            let above = polylogarithms(SERIES_LIMIT.next_up())[statistics];
            for ratio in [below.li1 / above.li1, below.li2 / above.li2, below.li3 / above.li3] {
                assert!((ratio - 1.0).abs() < 1e-14, "{below:?} {above:?}");
            }
        }
    }
}
