//! Published numbers, from the Lagrangians. `docs/validation.md` lists them with their sources; run
//! with `--nocapture` to see the computed values.
//!
//! A published number is tested as it was printed, and may be met more closely than the page states. A
//! regression value is what thermscan itself gave: it shows a change, and proves nothing about the physics.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::support::{RESUMMED, assert_close, json, number, numbers};

const ZETA_3: f64 = 1.202_056_903_159_594_2;

/// The strict number rate at T = 1.
fn number_rate(model_and_point: &str) -> f64 {
    number(&json(&format!("rate {model_and_point} --integrated"))["number_rate"]["strict"])
}

#[track_caller]
fn assert_within(what: &str, value: f64, allowed: RangeInclusive<f64>) {
    println!("{what}: {value:.5e}");
    assert!(allowed.contains(&value), "{what} is {value}, outside {allowed:?}");
}

/// The value rounds to the published text, in every printed decimal.
#[track_caller]
fn assert_published(what: &str, value: f64, published: &str) {
    println!("{what}: {value:.5e}");
    let (_, decimals) = published.split_once('.').unwrap();
    assert_eq!(format!("{value:.*}", decimals.len()), published, "{what} is {value}");
}

/// The value is still the one that thermscan gave, which is recorded to seven digits.
#[track_caller]
fn assert_regression_value(value: f64, recorded: f64) {
    assert_close(value, recorded, 1e-6);
}

/// γ = y²/(1536π) [c_Q h_t² + G (ln(1/G) + c_V)], with G = g₁² + 3g₂².
#[test]
fn right_handed_neutrinos_of_besak_and_boedeker() {
    let bracket = |point: &str| 1536.0 * PI * number_rate(&format!("rhn --set y=1,{point}"));
    let top_constant = bracket("g1=0,g2=0,ht=1");
    let gauge_constant = bracket("g1=1,g2=0,ht=0");
    assert_published("c_Q", top_constant, "2.52");
    assert_published("c_V", gauge_constant, "3.17");
    assert_regression_value(top_constant, 2.521358);
    assert_regression_value(gauge_constant, 3.166933);
}

/// γ = 3c h_t² c_t²/(2π⁵f_a²).
#[test]
fn the_top_term_of_the_axion_in_the_paper() {
    let factor = number_rate("axion --set fa=1,c3=0,ct=1,ht=1") * 2.0 * PI.powi(5) / 3.0;
    assert_published("top factor", factor, "0.96");
    assert_regression_value(factor, 0.9596218);
}

/// γ = ζ(3) g₃⁶/(64π⁷f_a²) [ln(3/(2g₃²)) + c], for six flavours.
#[test]
fn the_gluon_term_of_the_axion_keeps_its_regression_value() {
    let bracket = number_rate("axion --set fa=1,g3=1") * 64.0 * PI.powi(7) / ZETA_3;
    assert_regression_value(bracket - 1.5f64.ln(), 0.4061968);
}

/// The number rate from one soft term alone, with that term, F and every coupling at 1.
fn gravitino_rate(soft_term: &str) -> f64 {
    let mut line = "mssm-gravitino --set F=1,g1=1,g2=1,g3=1,ht=1".to_owned();
    for name in ["M1", "M2", "M3", "At"] {
        line += &format!(",{name}={}", u8::from(name == soft_term));
    }
    number_rate(&line)
}

/// γ = 3ζ(3)/(16π³F²) Σ Mᵢ² cᵢ gᵢ² ln(kᵢ/gᵢ).
#[test]
fn gravitinos_of_pradler_and_steffen() {
    for (gaugino_mass, c, published, recorded) in [
        ("M1", 11.0, "1.266", 1.265725),
        ("M2", 27.0, "1.312", 1.312253),
        ("M3", 72.0, "1.271", 1.270777),
    ] {
        let k = (gravitino_rate(gaugino_mass) * 16.0 * PI.powi(3) / (3.0 * ZETA_3 * c)).exp();
        assert_published(&format!("k of {gaugino_mass}"), k, published);
        assert_regression_value(k, recorded);
    }
}

/// γ = 9c h_t² A_t²/(2π⁵F²).
#[test]
fn the_top_term_of_the_gravitino_keeps_its_regression_value() {
    assert_regression_value(gravitino_rate("At") * 2.0 * PI.powi(5) / 9.0, 1.285984);
}

/// 2 f_B Γ = 2α (3 Σq²) m² f_F/k · [ln(1/m) + ½ ln 2k + C], with Σq² = 2/3 and m² = g²/3.
#[test]
fn photons_follow_the_fit_of_arnold_moore_and_yaffe() {
    // The stated gap is 0.008, to that digit.
    const GAP: f64 = 0.0085;
    let result = json("rate qgp-photon --k 0.5,1,3,10 --set e=1,g3=1");
    for (k, rate) in numbers(&result["k"]).into_iter().zip(numbers(&result["strict"])) {
        let prefactor = 2.0 / (4.0 * PI) * 2.0 / 3.0 / (k * (k.exp() + 1.0));
        let constant = 2.0 * rate / k.exp_m1() / prefactor - 0.5 * (6.0 * k).ln();
        let fit = 0.041 / k - 0.3615 + 1.01 * (-1.35 * k).exp();
        assert_within(&format!("C at k = {k}"), constant, fit - GAP..=fit + GAP);
    }
}

#[test]
fn the_graviton_peak_is_within_four_per_cent_of_that_of_ringwald_schuette_engel_and_tamarit() {
    const PUBLISHED_PEAK: f64 = 4.6e-8;
    const PUBLISHED_HERTZ: f64 = 80e9;
    let relic = json("relic sm-graviton --t-max 2.435e18 --no-loss");
    let spectrum = numbers(&relic["omega_h2"]["subtracted"]);
    let peak = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).unwrap();
    assert_within("gap of the peak", spectrum[peak] / PUBLISHED_PEAK - 1.0, -0.035..=0.035);
    assert_regression_value(spectrum[peak], 4.457875e-8);
    // The frequencies of the spectrum are 4% apart.
    let hertz = number(&relic["frequency_hz"][peak]);
    assert_within("gap of its frequency", hertz / PUBLISHED_HERTZ - 1.0, -0.025..=0.025);
}

/// They find ΔN_eff = 1e-3 at T_max ≈ 2e17 GeV, which they give to one digit.
#[test]
fn gravitons_reach_the_delta_neff_of_ghiglieri_jackson_laine_and_zhu_at_their_temperature() {
    const PUBLISHED: f64 = 1e-3;
    let delta_neff = |t_max: f64| {
        let relic = json(&format!("relic sm-graviton --t-max {t_max:e} --no-loss"));
        number(&relic["delta_neff"]["subtracted"])
    };
    assert_within("the published value", PUBLISHED, delta_neff(1.5e17)..=delta_neff(2.5e17));
    let ours = delta_neff(2e17);
    assert_within("gap at 2e17 GeV", ours / PUBLISHED - 1.0, -0.16..=0.16);
    assert_regression_value(ours, 8.445721e-4);
}

/// The textbook ΔN_eff = (4/7) (10.75/g_*s)^(4/3) = 0.027 of a scalar that decouples at 106.75.
#[test]
fn a_scalar_that_was_in_equilibrium_above_the_standard_model() {
    let relic = json("relic axion --t-max 1e14 --set fa=1e9");
    for scheme in RESUMMED {
        assert_published(scheme, number(&relic["delta_neff"][scheme]), "0.027");
    }
    let exact = 4.0 / 7.0 * (10.75f64 / 106.75).powf(4.0 / 3.0);
    let tuned = number(&relic["delta_neff"]["tuned"]);
    assert_within("tuned against the exact limit", tuned, exact - 1e-8..=exact + 1e-8);
}
