//! Published numbers, from the Lagrangians. `docs/validation.md` lists them; run with
//! `--nocapture` to see the computed values.

use std::f64::consts::PI;

use crate::support::{json, number, numbers};

const ZETA_3: f64 = 1.202_056_903_159_594_2;

fn number_rate(model_and_point: &str) -> f64 {
    number(&json(&format!("rate {model_and_point} --integrated"))["number_rate"]["strict"])
}

#[track_caller]
fn check(what: &str, value: f64, expected: f64, absolute: f64) {
    println!("{what}: {value:.5e}");
    assert!((value - expected).abs() <= absolute, "{what} is {value}, not {expected}");
}

#[test]
fn right_handed_neutrinos_of_besak_and_boedeker() {
    let scaled = |point: &str| 1536.0 * PI * number_rate(&format!("rhn --set y=1,{point}"));
    check("c_Q", scaled("g1=0,g2=0,ht=1"), 2.521, 5e-4);
    check("c_V", scaled("g1=1,g2=0,ht=0"), 3.167, 5e-4);
}

#[test]
fn axions_of_graf_and_steffen_and_of_the_paper() {
    let gluon = number_rate("axion --set fa=1,g3=1") * 64.0 * PI.powi(7) / ZETA_3 - 1.5f64.ln();
    check("gluon constant", gluon, 0.4062, 5e-5);
    check(
        "top factor",
        number_rate("axion --set fa=1,c3=0,ct=1,ht=1") * 2.0 * PI.powi(5) / 3.0,
        0.960,
        5e-4,
    );
}

#[test]
fn gravitinos_of_pradler_and_steffen_and_of_rychkov_and_strumia() {
    let point = |on: &str| {
        ["M1", "M2", "M3", "At"].map(|name| format!("{name}={}", u8::from(name == on))).join(",")
    };
    let rate = |on: &str| {
        number_rate(&format!("mssm-gravitino --set F=1,g1=1,g2=1,g3=1,ht=1,{}", point(on)))
    };
    for (mass, c, k) in [("M1", 11.0, 1.2657), ("M2", 27.0, 1.3123), ("M3", 72.0, 1.2708)] {
        check(
            &format!("k of {mass}"),
            (rate(mass) * 16.0 * PI.powi(3) / (3.0 * ZETA_3 * c)).exp(),
            k,
            5e-5,
        );
    }
    check("top factor", rate("At") * 2.0 * PI.powi(5) / 9.0, 1.286, 5e-4);
}

/// 2 f_B Γ = 2α (3 Σq²) m² f_F/k · [ln(1/m) + ½ ln 2k + C], with Σq² = 2/3 and m² = g²/3.
#[test]
fn photons_of_arnold_moore_and_yaffe() {
    let result = json("rate qgp-photon --k 0.5,1,3,10 --set e=1,g3=1");
    for (k, rate) in numbers(&result["k"]).into_iter().zip(numbers(&result["strict"])) {
        let prefactor = 2.0 / (4.0 * PI) * 2.0 / 3.0 / (k * (k.exp() + 1.0));
        let constant = 2.0 * rate / k.exp_m1() / prefactor - 0.5 * (6.0 * k).ln();
        check(
            &format!("C at k = {k}"),
            constant,
            0.041 / k - 0.3615 + 1.01 * (-1.35 * k).exp(),
            0.01,
        );
    }
}

#[test]
fn the_graviton_background_of_the_standard_model() {
    let planck = json("relic sm-graviton --t-max 2.435e18 --no-loss");
    let (spectrum, frequencies) =
        (numbers(&planck["omega_h2"]["subtracted"]), numbers(&planck["frequency_hz"]));
    let peak = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap();
    check("peak", spectrum[peak], 0.97 * 4.6e-8, 0.005 * 4.6e-8);
    check("its frequency", frequencies[peak], 80e9, 2e9);
    let delta_neff =
        number(&json("relic sm-graviton --t-max 2e17 --no-loss")["delta_neff"]["subtracted"]);
    check("Delta N_eff", delta_neff, 8.5e-4, 0.1e-4);
}

#[test]
fn a_scalar_that_was_in_equilibrium_above_the_standard_model() {
    let relic = json("relic axion --t-max 1e14 --set fa=1e9");
    for scheme in ["strict", "subtracted", "tuned"] {
        check(scheme, number(&relic["delta_neff"][scheme]), 0.027, 5e-4);
    }
    check(
        "against the exact limit",
        number(&relic["delta_neff"]["tuned"]),
        4.0 / 7.0 * (10.75f64 / 106.75).powf(4.0 / 3.0),
        1e-8,
    );
}
