//! The tables against the fallback, which shares no closed form with them, and against limits.

use proptest::prelude::*;

use super::fallback::Cubature;
use super::row::ScatteringRow;
use super::table::Tables;
use super::*;
use crate::integrand::{Basis, ByStatistics, Coefficients, FiniteTerm, Pole};
use crate::model::{Partner, ProcessClass};
use crate::rate::part::Outputs;
use crate::rate::ranges::{MASSES, MOMENTA};

fn basis(degree: i32, produced: Statistics, finite: Vec<FiniteTerm>) -> Basis {
    Basis {
        degree,
        produced,
        exchange: Exchange::at_degree(degree).filter(|_| finite.is_empty()),
        finite,
    }
}

fn pole(mass: f64, [boson, fermion]: [f64; 2]) -> Coefficients {
    let mut coefficients = Coefficients::default();
    coefficients.poles.push(Pole::new(mass * mass, 0.0, ByStatistics { boson, fermion }));
    coefficients
}

fn unit() -> Coefficients {
    let mut coefficients = Coefficients::default();
    coefficients.finite.push(1.0);
    coefficients
}

fn outputs<const N: usize>(rows: &mut [[f64; N]; 3]) -> Outputs<'_> {
    Outputs::from_array(rows.each_mut().map(|row| Some(&mut row[..])))
}

/// The strict, subtracted and tuned rate.
fn resummed(basis: &Basis, coefficients: &Coefficients, k: f64) -> [f64; 3] {
    let mut rates = [[f64::NAN]; 3];
    ScatteringRow::new(&Tables::new(basis.clone()), &[k])
        .write(coefficients, &mut outputs(&mut rates));
    rates.map(|[rate]| rate)
}

/// The table is within `accuracy` of the cubature, whose error estimate holds at any tolerance.
fn compare(
    basis: &Basis,
    coefficients: &Coefficients,
    k: f64,
    accuracy: f64,
) -> std::result::Result<(), TestCaseError> {
    let cubature = Cubature::new(basis.clone(), k);
    let best = cubature.rate(coefficients, 1e-10);
    prop_assert!(best.converged, "{best:?}");
    let tuned = resummed(basis, coefficients, k)[2];
    prop_assert!((tuned / best.value - 1.0).abs() < accuracy, "{tuned} against {best:?}");
    for tolerance in [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8] {
        let estimate = cubature.rate(coefficients, tolerance);
        prop_assert!(estimate.converged && estimate.error <= tolerance * estimate.value.abs());
        prop_assert!(
            (estimate.value - best.value).abs() <= estimate.error,
            "{estimate:?} against {best:?}"
        );
    }
    Ok(())
}

fn logarithmic(range: std::ops::RangeInclusive<f64>) -> impl Strategy<Value = f64> {
    (range.start().ln()..range.end().ln()).prop_map(f64::exp)
}

proptest! {
    #![proptest_config(crate::seeded(32))]

    #[test]
    fn finite_terms_agree_with_the_cubature(
        k in logarithmic(MOMENTA),
        degree in prop::sample::select(vec![0, 0, 0, 1, 1, 2, 3, 6, 12]),
        class in prop::sample::select(ProcessClass::all().collect::<Vec<_>>()),
        dilute in any::<bool>(),
        power in 0..15usize,
    ) {
        let class = ProcessClass { partner: if dilute { Partner::Dilute } else { Partner::Thermal }, ..class };
        let term = FiniteTerm { class, power: power % (degree as usize + 3) };
        compare(&basis(degree, class.produced(), vec![term]), &unit(), k, 3e-10)?;
    }

    #[test]
    fn screened_poles_agree_with_the_cubature(
        k in logarithmic(MOMENTA),
        mass in prop_oneof![logarithmic(MASSES), logarithmic(1e-4..=10.0)],
        degree in 0..2,
        produced in 0..2usize,
        a1 in prop::sample::select(vec![[1.0, 0.0], [0.0, 1.0]]),
    ) {
        compare(&basis(degree, STATISTICS[produced], Vec::new()), &pole(mass, a1), k, 1e-8)?;
    }
}

/// ξ₄ and ξ₅ are defined by this limit, so it ties the subtraction to the screened integral.
#[test]
fn all_schemes_meet_as_the_mass_vanishes() {
    for (degree, produced) in [0, 1].into_iter().flat_map(|n| STATISTICS.map(|tau| (n, tau))) {
        for k in [0.03, 0.7, 4.0, 150.0] {
            let basis = basis(degree, produced, Vec::new());
            let [strict, subtracted, tuned] = resummed(&basis, &pole(1e-12, [1.0, 1.0]), k);
            assert!((subtracted / strict - 1.0).abs() < 1e-14, "{degree} {produced} {k}");
            assert!((tuned / strict - 1.0).abs() < 1e-10, "{degree} {produced} {k}");
        }
    }
}

/// For k ≫ T the incoming particles are classical. With a dilute partner, |M|² = s² then gives
/// Γ = (1/4k) (1/8π) ∫ d³p e^{−p} s²/((2π)³ 2p) = k/(4π³), up to terms in T/k.
#[test]
fn a_contact_term_has_its_classical_limit() {
    let a = Statistics::Boson;
    let b = Statistics::Fermion;
    let class = ProcessClass { a, b, c: a, partner: Partner::Dilute };
    let basis = basis(2, class.produced(), vec![FiniteTerm { class, power: 0 }]);
    let [near, far] = [100.0, 200.0]
        .map(|k| resummed(&basis, &unit(), k)[0] * 4.0 * std::f64::consts::PI.powi(3) / k);
    assert!((2.0 * far - near - 1.0).abs() < 1e-4, "{near} {far}");
}

#[test]
fn a_value_does_not_depend_on_its_neighbours() {
    let table = Tables::new(basis(1, Statistics::Boson, Vec::new()));
    let momenta: Vec<f64> = (1..=21).map(|i| 0.37 * f64::from(i)).collect();
    let mut row = ScatteringRow::new(&table, &momenta);
    let mut rows = [[0.0; 21]; 3];
    for mass in [0.01, 3.0, 0.8] {
        row.write(&pole(mass, [1.0, 2.0]), &mut outputs(&mut rows));
    }
    for i in [0, 7, 8, 20] {
        assert_eq!(
            rows.map(|row| row[i]),
            resummed(&table.basis, &pole(0.8, [1.0, 2.0]), momenta[i])
        );
    }
}
