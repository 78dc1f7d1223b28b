//! A feeble field that mixes with the bath, at first order.

use std::f64::consts::PI;

use super::{ME, MH, MW, MZ, V, decays, extension};
use crate::support::{assert_close, number};

/// The width of X into these products, once as the produced particle, and once as a field of the bath,
/// whose mixing is exact.
fn widths(text: &str, into: &str, options: &str) -> [f64; 2] {
    [format!("produced = 'X'\n{text}"), text.to_owned()]
        .map(|text| number(&decays(&extension(&text), "X", options)["channels"][into]))
}

/// The velocity of an electron from a decay at 10 MeV.
fn velocity() -> f64 {
    (1.0 - (2.0 * ME / 0.01).powi(2)).sqrt()
}

#[test]
fn a_scalar_has_the_higgs_boson_s_decays_times_its_angle() {
    let text = "fields.X = { type = 'real-scalar', mass = 0.01 }\nlagrangian.portal = '-1e-12 X conj(Phi) Phi'";
    let angle = 1e-12 * V / (MH * MH - 1e-4);
    for width in widths(text, "e ebar", "") {
        assert_close(
            width,
            (angle * ME / V).powi(2) * 0.01 / (8.0 * PI) * velocity().powi(3),
            1e-12,
        );
    }
}

#[test]
fn a_kinetic_mixing_keeps_its_digits() {
    let text = "groups.dark = { type = 'U(1)', coupling = 'gD', boson = 'X' }
fields.X.mass = 'M'
parameters = { gD = 1, M = 0.01 }
lagrangian.mixing = '-1e-12/2 * X[mu,nu] B[mu,nu]'";
    let cosine = MW / MZ;
    let charge = 1e-12 * cosine * 2.0 * MW / V * (1.0 - cosine * cosine).sqrt();
    let expected = charge * charge * 0.01 / (24.0 * PI) * velocity() * (3.0 - velocity().powi(2));
    widths(text, "e ebar", "").into_iter().for_each(|width| assert_close(width, expected, 1e-7));
    // Neutrinos couple only through Z, by a further M²/m_Z².
    for (into, mass) in [("ve vebar", 0.01), ("e ebar", 80.0), ("Z h", 300.0), ("W Wbar", 300.0)] {
        let [first_order, exact] = widths(text, into, &format!("--set M={mass}"));
        assert_close(first_order, exact, 1e-9);
    }
}

#[test]
fn a_fermion_mixes_with_a_massless_and_with_a_massive_one() {
    let neutrino = "fields.X = { type = 'majorana', mass = 150 }
lagrangian.yukawa = '-(3e-12 + 4e-12 I) bar(lL[1]) tilde(Phi) X + h.c.'";
    let r = (MW / 150.0f64).powi(2);
    for width in widths(neutrino, "W e", "") {
        assert_close(
            width,
            25e-24 * 150.0 / (32.0 * PI) * (1.0 - r).powi(2) * (1.0 + 2.0 * r),
            1e-9,
        );
    }
    let doublet = "fields.X = { type = 'majorana', mass = 'M' }
fields.F = { type = 'dirac', hypercharge = '1/2', weak = 2, mass = 200 }
parameters.M = 500
lagrangian.yukawa = '-1e-9 bar(F) tilde(Phi) (1 + 0.6 I gamma5 + 0.3 gamma5) X + h.c.'";
    for mass in [500, -500] {
        let [first_order, exact] = widths(doublet, "W F_2", &format!("--set M={mass}"));
        assert_close(first_order, exact, 1e-8);
    }
}

/// A rotation of Φ by c X turns the derivative coupling into c X m ē iγ₅ e.
#[test]
fn an_axion_mixes_with_the_longitudinal_z() {
    let folder = extension(
        "produced = 'X'
fields.X = { type = 'real-scalar', mass = 0.01 }
lagrangian.portal = '1e-10 I D[mu] X conj(Phi) D[mu] Phi + h.c.'",
    );
    let width = number(&decays(&folder, "X", "")["channels"]["e ebar"]);
    assert_close(width, (1e-10 * ME).powi(2) * 0.01 / (8.0 * PI) * velocity(), 1e-12);
}
