//! The fast solver against a plain one, and against closed forms.

mod plain;

use std::f64::consts::PI;

use proptest::prelude::*;

use super::decay::{Decay, Energies};
use super::pieces::InducedRateCache;
use super::pieces::{EnergyLocation, InducedRateCurve};
use super::potential::Potential;
use super::row::CollinearRow;
use super::wave::{LpmEquation, PartialWave};
use crate::integrand::Weights;
use crate::integrand::{Daughter, ScreeningGroup, Vertex, VertexShape};
use crate::model::VertexKind;
use crate::numerics::lanes::Lanes;
use crate::rate::contribution::ContributionRow;
use crate::rate::{Accuracy, Part, PartRates, PlasmaState, Resummation, Selection};

/// From the thermal masses squared of a and b, and g²C and m_D² of each group.
fn massless(kind: VertexKind, thermal: [f64; 2], groups: &[[f64; 2]]) -> VertexShape {
    let [a, b] = thermal.map(|thermal_squared| Daughter {
        thermal_squared,
        vacuum_squared: 0.0,
        partner: None,
    });
    let group = |&[charge_squared, debye_squared]: &[f64; 2]| ScreeningGroup {
        charge_squared,
        debye_squared,
    };
    VertexShape { kind, produced_squared: 0.0, a, b, groups: groups.iter().map(group).collect() }
}

fn rate(shape: &VertexShape, k: f64) -> f64 {
    let cache = InducedRateCache::default();
    let mut row = CollinearRow::new(&cache, None, &[k], Accuracy::Full);
    let [rate] = rates_of_row(&mut row, shape, 1.0);
    rate
}

fn rates_of_row<const N: usize>(
    row: &mut CollinearRow<'_>,
    shape: &VertexShape,
    strength: f64,
) -> [f64; N] {
    let mut state = PlasmaState { switch_factor: 1.0, ..PlasmaState::default() };
    state.coefficients.vertices.push(Vertex {
        splitting: 0,
        strength,
        cross: 0.0,
        shape: shape.clone(),
    });
    let mut parts = PartRates::new(&[Part::Decay, Part::Induced], &[], N);
    row.write(&state, &Weights::default(), &mut parts);
    let mut rates = [0.0; N];
    parts.write_sum(Selection::Whole, Resummation::Tuned, &mut rates);
    rates
}

/// Evenly in the logarithm.
fn between(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low.ln()..high.ln()).prop_map(f64::exp)
}

/// Two gauge groups and two other couplings, each from 1e-3 to 3. Half of them have vacuum masses.
fn shapes() -> impl Strategy<Value = VertexShape> {
    let couplings = prop::array::uniform4(between(1e-3, 3.0));
    let masses = prop::option::of(prop::array::uniform3(between(0.01, 20.0)));
    (0..VertexKind::NAMED.len(), couplings, masses).prop_map(|(kind, couplings, masses)| {
        let [weak, strong, of_a, of_b] = couplings.map(|coupling| coupling * coupling);
        let groups = [[weak / 4.0, 11.0 / 6.0 * weak], [4.0 / 3.0 * strong, 2.0 * strong]];
        let from_gauge = (groups[0][0] + groups[1][0]) / 4.0;
        let thermal = [from_gauge + of_a / 8.0, from_gauge + of_b / 4.0];
        let mut shape = massless(VertexKind::NAMED[kind].1, thermal, &groups);
        if let Some(masses) = masses {
            [shape.produced_squared, shape.a.vacuum_squared, shape.b.vacuum_squared] =
                masses.map(|mass| mass * mass);
        }
        shape
    })
}

proptest! {
    #![proptest_config(crate::seeded(64))]
    #[test]
    fn each_wave_is_that_of_the_plain_solver(
        shape in shapes(),
        size in between(1e-8, 1e3),
        is_negative: bool,
        strength in between(1e-4, 1e4),
    ) {
        let w = if is_negative { -size } else { size };
        let equation = LpmEquation {
            potential: &Potential::new(&shape.groups, Accuracy::Full),
            w,
            strengths: [Lanes::splat(strength)],
            weakest: strength,
            strongest: strength,
            depth: 4.2,
        };
        let plain = plain::Waves::new(&shape);
        for wave in [PartialWave::S, PartialWave::P] {
            let fast = equation.induced(wave)[0].0[0];
            // The imaginary part can pass through zero, so the whole number sets the scale.
            let expected = plain.induced(wave, w, strength);
            prop_assert!((fast - expected.im).abs() < 1e-5 * expected.norm(), "{fast} {expected}");
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(64))]
    /// A relic takes it only under such an integral over k.
    #[test]
    fn the_rough_rate_is_near_the_full_one_on_thermal_average(shape in shapes()) {
        let cache = InducedRateCache::default();
        let [mut error, mut size] = [0.0; 2];
        for k in (0..40).map(|step| 0.01 * 1.23f64.powi(step)) {
            let energy = (k * k + shape.produced_squared).sqrt();
            let [rough, full] = [Accuracy::Rough, Accuracy::Full].map(|accuracy| {
                let place = EnergyLocation::new(accuracy, &shape, energy);
                InducedRateCurve::new(&cache, &shape, accuracy).at(&place).strength
            });
            let decay = Decay::of(&shape)
                .map_or(0.0, |decay| decay.rate(&shape, Energies::collinear(energy)).strength);
            let weight = k.powi(3) * (shape.produced_squared.sqrt() - energy).exp();
            error += weight * (rough - full).abs();
            size += weight * ((decay + full).abs() + full.abs());
        }
        prop_assert!(error < 1e-3 * size, "{error} of {size}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(10))]
    #[test]
    fn the_rate_is_that_of_the_plain_solver(shape in shapes(), k in between(0.01, 100.0)) {
        let energy = (k * k + shape.produced_squared).sqrt();
        let place = EnergyLocation::new(Accuracy::Full, &shape, energy);
        let induced = InducedRateCurve::new(&InducedRateCache::default(), &shape, Accuracy::Full).at(&place).strength;
        let decay = Decay::of(&shape)
            .map_or(0.0, |decay| decay.rate(&shape, Energies::collinear(energy)).strength);
        let expected = plain::rate(&shape, energy);
        let allowed = 2e-6 * ((expected.decay + expected.induced).abs() + expected.induced.abs());
        prop_assert!((induced - expected.induced).abs() < allowed, "{induced} {expected:?}");
        prop_assert!((decay - expected.decay).abs() < allowed, "{decay} {expected:?}");
    }
}

/// For a massless fermion a, the integrand is m_b² [n_F(ε) + n_B(ε + k)]/k in its energy ε.
#[test]
fn without_scattering_the_rate_is_the_decay_in_closed_form() {
    let scalar = 0.2;
    for k in [1e-5, 0.1, 3.0, 200.0f64] {
        let integral = 2f64.ln() - (-(-k).exp_m1()).ln();
        let expected = scalar * integral / (16.0 * PI * k * k);
        let kind = VertexKind::FermionFermionScalar;
        assert!((rate(&massless(kind, [0.0, scalar], &[]), k) / expected - 1.0).abs() < 1e-8);
    }
}

#[test]
fn the_rate_tends_to_the_decay_as_the_potential_vanishes() {
    let with = |groups: &[[f64; 2]]| {
        rate(&massless(VertexKind::FermionFermionScalar, [0.05, 0.3], groups), 2.0)
    };
    for charge_squared in [1e-3, 1e-6, 1e-9] {
        let change = with(&[[charge_squared, 0.5]]) / with(&[]) - 1.0;
        assert!(change.abs() > 0.01 * charge_squared && change.abs() < 100.0 * charge_squared);
    }
}

#[test]
fn a_value_does_not_depend_on_the_rest_of_its_row() {
    let shape = massless(VertexKind::ScalarFermionFermion, [0.1, 0.3], &[[0.3, 0.7]]);
    let cache = InducedRateCache::default();
    let mut row = CollinearRow::new(&cache, None, &[1e-4, 2.5, 150.0], Accuracy::Full);
    rates_of_row::<3>(&mut row, &shape, 0.3);
    assert_eq!(rates_of_row::<3>(&mut row, &shape, 1.0)[1], rate(&shape, 2.5));
}
