//! Polylogarithms of ±exp(−x), measured from x = 0 so that their differences keep all digits.

use std::f64::consts::{LN_2, PI};

use super::STATISTICS;
use crate::integrand::ByStatistics;
use crate::model::Statistics;
use crate::numerics::lanes::{Lanes, WIDTH};

const ZETA_2: f64 = PI * PI / 6.0;
const ZETA_3: f64 = 1.202_056_903_159_594_2;

/// Below this x the series in x is summed, and above it that in exp(−x). With `TERMS` terms, each
/// is good to 1e-15 there.
const SERIES_LIMIT: f64 = 1.125;
const TERMS: usize = 16;
/// Below this x, `FEW_TERMS` terms are as accurate. Half the nodes of a rule lie there.
const FEW_TERMS_LIMIT: f64 = 0.05;
const FEW_TERMS: usize = 4;

/// Li₂(σ), which [`polylogarithms`] leaves out.
pub fn dilogarithm_at_zero(statistics: Statistics) -> f64 {
    if statistics == Statistics::Boson { ZETA_2 } else { -ZETA_2 / 2.0 }
}

fn trilogarithm_at_zero(statistics: Statistics) -> f64 {
    if statistics == Statistics::Boson { ZETA_3 } else { -0.75 * ZETA_3 }
}

/// Li₁(z), Li₂(z) − Li₂(σ) and Li₃(z) − Li₃(σ), at z = σ exp(−x).
#[derive(Clone, Copy, Debug, Default)]
pub struct Polylogarithms<T> {
    pub li1: T,
    pub li2: T,
    pub li3: T,
}

impl Polylogarithms<Lanes> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Polylogarithms<f64> {
        Polylogarithms { li1: self.li1.0[lane], li2: self.li2.0[lane], li3: self.li3.0[lane] }
    }
}

/// The coefficients of three power series, from the lowest power on.
type PowerSeries = Polylogarithms<[f64; TERMS]>;
const NO_TERMS: PowerSeries =
    Polylogarithms { li1: [0.0; TERMS], li2: [0.0; TERMS], li3: [0.0; TERMS] };

/// Li₁(σe⁻ˣ) has the terms cₙ x²ⁿ for n ≥ 1, and Li₂ and Li₃ their integrals. For a boson
/// cₙ = (−1)ⁿ ζ(2n)/(n (2π)²ⁿ) (DLMF 4.19.7). For a fermion that is multiplied by 4ⁿ − 1, since
/// Li₁(−z) = Li₁(z²) − Li₁(z).
const fn series_in_x(is_fermion: bool) -> PowerSeries {
    let mut series = NO_TERMS;
    // (−1)ⁿ ζ(2n)/(2π)²ⁿ, from Euler's (n + ½) ζ(2n) = Σ ζ(2j) ζ(2n − 2j).
    let mut zetas = [-1.0 / 24.0; TERMS + 1];
    let mut n = 1;
    while n <= TERMS {
        let mut sum = 0.0;
        let mut j = 1;
        while j < n {
            sum += zetas[j] * zetas[n - j];
            j += 1;
        }
        if n > 1 {
            zetas[n] = sum / (n as f64 + 0.5);
        }
        let factor = if is_fermion { (1u64 << (2 * n)) as f64 - 1.0 } else { 1.0 };
        series.li1[n - 1] = factor * zetas[n] / n as f64;
        series.li2[n - 1] = series.li1[n - 1] / (2 * n + 1) as f64;
        series.li3[n - 1] = series.li2[n - 1] / (2 * n + 2) as f64;
        n += 1;
    }
    series
}

/// Liₙ(z) = Σ zʲ/jⁿ, with every second j from `first` on.
const fn series_in_z(first: usize) -> PowerSeries {
    let mut series = NO_TERMS;
    let mut term = 0;
    while term < TERMS {
        let j = (first + 2 * term) as f64;
        series.li1[term] = 1.0 / j;
        series.li2[term] = 1.0 / (j * j);
        series.li3[term] = 1.0 / (j * j * j);
        term += 1;
    }
    series
}

const IN_X: ByStatistics<PowerSeries> =
    ByStatistics { boson: series_in_x(false), fermion: series_in_x(true) };
const ODD_IN_Z: PowerSeries = series_in_z(1);
const EVEN_IN_Z: PowerSeries = series_in_z(2);

#[inline(always)]
fn sum(series: &PowerSeries, terms: usize, variable: Lanes) -> Polylogarithms<Lanes> {
    Polylogarithms {
        li1: polynomial(&series.li1[..terms], variable),
        li2: polynomial(&series.li2[..terms], variable),
        li3: polynomial(&series.li3[..terms], variable),
    }
}

/// By Horner's rule, with the odd and even terms summed separately so that they run in parallel.
#[inline(always)]
fn polynomial(coefficients: &[f64], variable: Lanes) -> Lanes {
    let mut sums = Lanes::ZERO;
    for (sum, x) in sums.0.iter_mut().zip(variable.0) {
        let (mut even, mut odd) = (0.0, 0.0);
        for pair in coefficients.chunks_exact(2).rev() {
            even = even * (x * x) + pair[0];
            odd = odd * (x * x) + pair[1];
        }
        *sum = even + odd * x;
    }
    sums
}

type PolylogarithmsByStatistics = ByStatistics<Polylogarithms<Lanes>>;

/// For x > 0 and z = exp(−x), each to 1e-14.
#[inline(always)]
pub fn polylogarithms(x: Lanes, z: Lanes) -> PolylogarithmsByStatistics {
    if x.0.iter().all(|&x| x > SERIES_LIMIT) {
        return at_large_x(z);
    }
    if x.0.iter().all(|&x| x < FEW_TERMS_LIMIT) {
        return at_small_x(x, FEW_TERMS);
    }
    let mut values = at_small_x(x, TERMS);
    if x.0.iter().any(|&x| x > SERIES_LIMIT) {
        let large = at_large_x(z);
        for lane in (0..WIDTH).filter(|&lane| x.0[lane] > SERIES_LIMIT) {
            for statistics in STATISTICS {
                values[statistics].li1.0[lane] = large[statistics].li1.0[lane];
                values[statistics].li2.0[lane] = large[statistics].li2.0[lane];
                values[statistics].li3.0[lane] = large[statistics].li3.0[lane];
            }
        }
    }
    values
}

#[inline(always)]
fn at_large_x(z: Lanes) -> PolylogarithmsByStatistics {
    let square = z * z;
    let odd = sum(&ODD_IN_Z, TERMS, square);
    let even = sum(&EVEN_IN_Z, TERMS, square);
    let mut values = PolylogarithmsByStatistics::default();
    for statistics in STATISTICS {
        let z = z * statistics.sign();
        values[statistics] = Polylogarithms {
            li1: odd.li1 * z + even.li1 * square,
            li2: odd.li2 * z + even.li2 * square - dilogarithm_at_zero(statistics),
            li3: odd.li3 * z + even.li3 * square - trilogarithm_at_zero(statistics),
        };
    }
    values
}

/// Li₁ = −L + x/2 + Σ cₙ x²ⁿ, with L = ln x or ln 2. Each next one follows from Liₙ₊₁′ = −Liₙ.
#[inline(always)]
fn at_small_x(x: Lanes, terms: usize) -> PolylogarithmsByStatistics {
    let square = x * x;
    let mut values = PolylogarithmsByStatistics::default();
    for statistics in STATISTICS {
        // ∫ ln x dx = x (ln x − 1) has a constant beside the logarithm, and ∫ ln 2 dx has none.
        let (log, constant) = match statistics {
            Statistics::Boson => (x.ln(), 1.0),
            Statistics::Fermion => (Lanes::splat(LN_2), 0.0),
        };
        let series = sum(&IN_X[statistics], terms, square);
        let quadratic = x * (1.0 / 12.0) + series.li3 * square - (log - 1.5 * constant) * 0.5;
        values[statistics] = Polylogarithms {
            li1: x * 0.5 + series.li1 * square - log,
            li2: x * (log - constant - x * 0.25 - series.li2 * square),
            li3: x * (x * quadratic - dilogarithm_at_zero(statistics)),
        };
    }
    values
}

#[cfg(test)]
mod tests {
    use polylog::{Li2, Li3};

    use super::*;

    #[test]
    fn few_terms_do_for_a_tiny_x() {
        let [few, all] =
            [FEW_TERMS, TERMS].map(|terms| at_small_x(Lanes::splat(FEW_TERMS_LIMIT), terms));
        for statistics in STATISTICS {
            let [few, all] = [few[statistics].lane(0), all[statistics].lane(0)];
            for ratio in [few.li1 / all.li1, few.li2 / all.li2, few.li3 / all.li3] {
                assert!((ratio - 1.0).abs() < 1e-15, "{ratio}");
            }
        }
    }

    #[test]
    fn both_series_agree_with_the_library() {
        let x = Lanes([0.25, 0.6, 1.0, SERIES_LIMIT, SERIES_LIMIT.next_up(), 1.5, 4.0, 40.0]);
        let all = polylogarithms(x, x.exp_of_negative().0);
        for statistics in STATISTICS {
            for lane in 0..WIDTH {
                let ours = all[statistics].lane(lane);
                let sign = statistics.sign();
                let z = sign * (-x.0[lane]).exp();
                let ratios = [
                    ours.li1 / -(-z).ln_1p(),
                    ours.li2 / (z.li2() - sign.li2()),
                    ours.li3 / (z.li3() - sign.li3()),
                ];
                assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-14), "{z}: {ratios:?}");
            }
        }
    }
}
