//! Rates and relics in a broken phase, and in both.

use std::f64::consts::PI;

use super::{extension, with_masses};
use crate::support::{Folder, assert_close, assert_contains, json, number};

fn relic(line: &str, key: &str) -> f64 {
    number(&json(&format!("relic {line} --scheme tuned --k 1"))[key]["tuned"])
}

/// The values are those of micrOMEGAs 6.0, from `darkOmegaFi` in `SingletDM` with the same g_*. Its top mass runs.
#[test]
fn the_higgs_portal_has_the_relics_of_micromegas() {
    let masses = with_masses(246.3, [79.95, 91.19, 125.0, 173.5]);
    for (point, expected, tolerance) in [
        ("--t-max 1e5 --set MS=10,lamS=4e-11", 13.654, 0.01),
        ("--t-max 1e5 --set MS=100,lamS=2e-11", 0.14547, 0.01),
        ("--t-max 30 --set MS=300,lamS=2e-7", 0.2633, 0.02),
    ] {
        let line = format!("higgs-portal --phase broken --no-loss {point}");
        assert_close(relic(&format!("{line} {masses}"), "relic_density"), expected, tolerance);
        assert_close(relic(&line, "relic_density"), expected, 0.03);
    }
}

#[test]
fn the_phases_agree_far_above_the_crossover() {
    let of = |phase: &str| {
        relic(
            &format!("higgs-portal --t-max 1e8 --g-star sm --set MS=1e4 --phase {phase}"),
            "yield",
        )
    };
    assert_close(of("broken"), of("symmetric"), 1e-3);
    assert_close(of("both"), of("symmetric"), 1e-3);
}

#[test]
fn a_rate_is_that_of_the_phase_at_its_temperature() {
    let rate = |options: &str| {
        json(&format!("rate chi-dm-massive --set Meta=300,Mchi=10,g3=1.1 --k 1,5 {options}"))
    };
    assert_eq!(rate("--complete --temperature 160"), rate("--temperature 160"));
    assert_eq!(
        rate("--complete --temperature 159")["tuned"],
        rate("--phase broken --temperature 159")["tuned"]
    );
    Folder::new().refuses(
        "rate chi-dm-massive --complete --phase symmetric --temperature 100",
        &["--phase both"],
    );
    assert_eq!(rate("--complete"), rate(""));
}

/// Without the loss term, the yields of two ranges of T add.
#[test]
fn each_phase_has_its_share() {
    let of =
        |options: &str, key| relic(&format!("higgs-portal --no-loss --g-star sm {options}"), key);
    let whole = of("--t-max 1e5", "yield");
    let above = of("--t-max 1e5 --phase symmetric --t-min 160", "yield");
    let below = of("--t-max 160 --phase broken", "yield");
    assert_close(whole, above + below, 1e-3);
    assert_close(of("--t-max 1e5", "broken_fraction"), below / whole, 1e-3);
    assert_close(of("--t-max 1e5", "symmetric_fraction"), above / whole, 1e-3);
    assert_close(of("--t-max 1e5 --t-min 160", "yield"), above, 1e-3);
}

#[test]
fn a_lifetime_is_that_of_the_broken_phase() {
    let options = "rhn-massive --set MN=150,y=1e-12";
    let expected = number(&json(&format!("widths {options} N --phase broken"))["N"]["lifetime"]);
    for end in ["", "--t-min 500"] {
        assert_close(
            relic(&format!("{options} --t-max 1e4 --complete {end}"), "lifetime"),
            expected,
            1e-6,
        );
    }
}

#[test]
fn a_kinetic_mixing_is_a_coupling_to_hypercharge_above_the_crossover() {
    let folder = extension(
        "produced = 'X'\nfields.X = { type = 'vector', mass = 1e4 }\nlagrangian.mixing = '-1e-12/2 * X[mu,nu] B[mu,nu]'",
    );
    let rate = |phase: &str| {
        let line = format!(
            "rate model.toml --k 3 --temperature 300 --set g1=0.35,g2=0.65,g3=1,ht=1 --phase {phase}"
        );
        number(&folder.json(&line)["collinear"][0])
    };
    // Far below its mass the 1 ↔ 2 rate is its width, which has Σ Y² = 10 for the fermions and ½ for the doublet.
    let width = (0.35e-12f64).powi(2) * 1e4 / (24.0 * PI) * 10.25;
    let expected = width / 1e4f64.hypot(900.0) * 1e4 / 300.0;
    assert_close(rate("broken"), expected, 5e-3);
    assert_close(rate("both"), expected, 5e-3);
}

#[test]
fn a_symmetric_run_says_what_the_broken_phase_would_change() {
    let line = "relic higgs-portal --t-max 1e5 --scheme tuned --set MS=10 --solve lamS --target relic_density=0.12";
    let log = Folder::new().ok(&format!("{line} --phase symmetric")).log;
    assert_contains(&log, &["with --phase both, lamS is 15 times lower"]);
    assert!(!Folder::new().ok(line).log.contains("warning"));
    Folder::new().refuses("rate axion --temperature 100", &["--phase both"]);
}

#[test]
fn complete_takes_only_what_applies() {
    let run = Folder::new().ok("rate rhn --complete --k 3 --format json");
    assert_contains(&run.log, &["only the symmetric phase is computed", "one Dirac fermion"]);
    assert_eq!(json("rate rhn --complete --k 3"), json("rate rhn --collinear --k 3"));
    for model in ["sm-graviton", "alp"] {
        let line = format!("relic {model} --t-max 1e3 --k 1");
        assert_eq!(json(&format!("{line} --complete")), json(&line));
    }
}

/// A neutrino that decouples far above the top quark's mass has ΔN_eff = (10.75/g_*s)^(4/3), with g_*s near 104.
#[test]
fn a_dirac_neutrino_has_its_thermal_and_its_freeze_in_limit() {
    let of = |options: &str| relic(&format!("dirac-neutrino {options}"), "delta_neff");
    assert_close(of("--t-max 1e6 --set Lambda=1e7"), (10.75f64 / 104.0).powf(4.0 / 3.0), 0.015);
    // In freeze-in it goes as T_max³/Λ⁴, and does not notice the crossover.
    let [symmetric, both] = ["symmetric", "both"]
        .map(|phase| of(&format!("--t-max 3e3 --set Lambda=1e10 --g-star sm --phase {phase}")));
    assert_close(both, symmetric, 2e-3);
}

#[test]
fn a_result_file_and_a_scan_have_both_phases() {
    let folder = Folder::with("model.toml", "extends = '2hdm'\nfields.Phi2.mass = 300\nparameters.lam6 = { re = 0.1, im = 0.1 }
produced = 'X'\npartner = 'dilute'\nfields.X = { type = 'real-scalar', mass = 10 }\nparameters.c = 1e-11
lagrangian.portal = '-c X^2 conj(Phi) Phi'");
    folder.write("result.json", folder.ok("derive model.toml --complete --format json").out);
    for options in ["--temperature 50", "--temperature 500", "--temperature 500 --phase broken"] {
        let [own, stored] = ["model.toml --complete", "result.json"].map(|model| {
            number(&folder.json(&format!("rate {model} --k 3 {options}"))["tuned"][0])
        });
        assert_close(stored, own, 1e-10);
    }
    let scan = "model = 'higgs-portal'\nobservables = ['yield', 'broken_fraction']\nk = [3]
fixed.T_max = 1e5\naxes.T = [50, 500]\naxes.lamS = [1e-11, 2e-11]";
    folder.write("scan.toml", scan);
    folder.ok("scan scan.toml");
    assert_contains(&folder.attribute("scan.h5", "method"), &["both"]);
    let yields: Vec<f64> = folder.dataset("scan.h5", "yield_tuned");
    assert_close(yields[1], relic("higgs-portal --t-max 1e5", "yield"), 1e-12);
    assert_close(yields[1], 4.0 * yields[0], 1e-6);
    let rates: Vec<f64> = folder.dataset("scan.h5", "rate_tuned");
    for (place, temperature) in [(1, 50), (3, 500)] {
        let rate = json(&format!("rate higgs-portal --k 3 --temperature {temperature}"));
        assert_close(rates[place], number(&rate["tuned"][0]), 1e-12);
    }
    folder.ok("scan scan.toml --resume");
    folder.write(
        "scan.toml",
        format!("phase = 'broken'\n{}", scan.replace(", 'broken_fraction'", "")),
    );
    folder.refuses("scan scan.toml --resume", &["phase"]);
}
