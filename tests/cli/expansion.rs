//! Reheating, and histories of the user's own.

use std::f64::consts::PI;

use crate::support::{Folder, assert_close, assert_contains, json, number, numbers};

const FROZEN: &str = "--set g1=0.4,g2=0.6,g3=0.8,ht=0.6 --no-loss";
const DIMENSION_8: &str = r#"
extends = "sm"
produced = "a"
parameters = { L = 1e13 }
fields = { a = { type = "real-scalar" }, S = { type = "real-scalar" } }
lagrangian.contact = "D[mu] a D[mu] S D[nu] conj(Phi) D[nu] Phi/L^4"
"#;

fn tuned(folder: &Folder, command: &str, name: &str) -> f64 {
    number(&folder.json(command)[name]["tuned"])
}

/// The factors were computed apart from this program, for a number rate ∝ T^(2d − 4).
#[test]
fn reheating_raises_the_yield_by_the_reference_factors() {
    let folder = Folder::with("contact.toml", DIMENSION_8);
    for (model, w, factor) in [
        ("axion", 0, 1.1651),
        ("dark-photon-pair", 0, 2.0207),
        ("contact.toml", 0, 108.13),
        ("axion", 1, 1.4039),
    ] {
        let yield_with =
            |start: &str| tuned(&folder, &format!("relic {model} {FROZEN} {start}"), "yield");
        let reheated = yield_with(&format!("--t-max 1e10 --t-rh 1e8 --w {w}"));
        assert_close(reheated / yield_with("--t-max 1e8"), factor, 1e-4);
    }
}

#[test]
fn a_relic_that_is_in_equilibrium_after_reheating_forgets_it() {
    let relic = |start: &str| json(&format!("relic axion --set fa=1e9 --k 1,5 {start}"));
    let [sudden, reheated] = ["--t-max 1e11", "--t-max 1e13 --t-rh 1e11 --w 0.5"].map(relic);
    assert_close(
        number(&reheated["delta_neff"]["tuned"]),
        number(&sudden["delta_neff"]["tuned"]),
        1e-3,
    );
    for (found, k) in numbers(&reheated["distribution"]["tuned"]).into_iter().zip([1f64, 5.0]) {
        assert_close(found, 1.0 / k.exp_m1(), 1e-3);
    }
}

/// While an inflaton with w = 0 dominates, H ∝ T⁴/T_rh² and the dilution is (T/T_rh)⁵.
#[test]
fn what_is_made_before_reheating_ends_is_diluted_as_its_seventh_power() {
    let folder = Folder::new();
    for (model, maximum) in [("chi-dm-massive", "1e7"), ("axion", "1e7 --t-min 1e3")] {
        let yield_at = |reheated: f64| {
            let command = format!("relic {model} --t-max {maximum} --t-rh {reheated} --g-star 100");
            tuned(&folder, &command, "yield")
        };
        assert_close(yield_at(10.0) / yield_at(5.0), 128.0, 3e-3);
    }
}

#[test]
fn a_late_reheating_asks_for_the_degrees_of_freedom_that_dilute() {
    let log = |options: &str| Folder::new().ok(&format!("relic axion --t-max 1e8 {options}")).log;
    assert_contains(&log("--t-rh 1e-3"), &["--g-star sm", "neutrinos"]);
    assert!(!log("--t-rh 1 --g-star sm").contains("the dilution takes"));
    let scan = "model = 'axion'\nobservables = 'yield'\nfixed.T_max = 1e8\naxes.T_rh = [1e3, 1]";
    assert_contains(
        &Folder::with("scan.toml", scan).ok("scan").log,
        &["1 relics have a g_* that may not be"],
    );
}

#[test]
fn the_default_momenta_follow_a_spectrum_that_is_diluted() {
    let relic = json("relic axion --t-max 1e10 --t-rh 1");
    let spectrum = numbers(&relic["omega_h2"]["tuned"]);
    let step = (numbers(&relic["k"])[1] / numbers(&relic["k"])[0]).ln();
    // One neutrino species has Ωh² = 5.62e-6.
    let expected = 5.62e-6 * number(&relic["delta_neff"]["tuned"]);
    assert_close(spectrum.iter().sum::<f64>() * step, expected, 0.02);
}

/// From 1e8 GeV to 100 GeV with g_* = 100 and conserved entropy. H is that of radiation times `excess`.
fn history(excess: impl Fn(f64) -> f64) -> String {
    let row = |number: i32| {
        let temperature = 1e8 * 10f64.powf(-f64::from(number) / 50.0);
        let hubble = PI * (100.0f64 / 90.0).sqrt() * temperature.powi(2) / 2.435e18;
        format!("{:e},{temperature:e},{:e}\n", 1.0 / temperature, hubble * excess(temperature))
    };
    "a,T,H\n".to_string() + &(0..=300).map(row).collect::<String>()
}

#[test]
fn a_table_of_radiation_changes_nothing_and_kination_lowers_the_yield() {
    let folder = Folder::with("radiation.csv", &history(|_| 1.0));
    folder.write("kination.csv", history(|temperature| (temperature / 1e5).hypot(1.0)));
    for model in ["axion", "chi-dm-massive"] {
        let yield_with =
            |start: &str| tuned(&folder, &format!("relic {model} --g-star 100 {start}"), "yield");
        assert_close(yield_with("--history radiation.csv"), yield_with("--t-max 1e8"), 1e-3);
    }
    // At dimension 5, dY/dT is constant over the excess of H.
    let yield_with = |file: &str| {
        tuned(&folder, &format!("relic axion {FROZEN} --g-star 100 --history {file}"), "yield")
    };
    let expected = 1e5 * (1e3f64.asinh() - 160e-5f64.asinh()) / (1e8 - 160.0);
    assert_close(yield_with("kination.csv") / yield_with("radiation.csv"), expected, 3e-4);
}

#[test]
fn scans_give_the_relics_of_the_command() {
    let head = "model = 'axion'\nobservables = ['yield']\nschemes = 'tuned'\n";
    let axes = "fixed.T_max = 1e8\n[axes]\nT_rh = [1e6, 1e9]\nw = [0, 1]";
    let folder = Folder::with("reheated.toml", &format!("{head}{axes}"));
    folder.ok("scan reheated.toml");
    assert_eq!(folder.dataset::<u8>("reheated.h5", "status"), [0, 0, 4, 4]);
    let yields = folder.dataset::<f64>("reheated.h5", "yield_tuned");
    assert_eq!(yields[1], tuned(&folder, "relic axion --t-max 1e8 --t-rh 1e6 --w 1", "yield"));
    assert!(yields[2].is_nan());

    folder.write("h.csv", history(|temperature| (temperature / 1e5).hypot(1.0)));
    folder.write("own.toml", format!("{head}relic = {{ history = 'h.csv', g_star = 100 }}"));
    folder.ok("scan own.toml");
    let expected = tuned(&folder, "relic axion --history h.csv --g-star 100", "yield");
    assert_eq!(folder.dataset::<f64>("own.h5", "yield_tuned"), [expected]);
    folder.write("h.csv", history(|temperature| (temperature / 2e5).hypot(1.0)));
    folder.refuses("scan own.toml --resume", &["[relic]"]);
}

#[test]
fn an_impossible_expansion_is_refused() {
    let folder = Folder::with("early.csv", &history(|temperature| temperature));
    folder.refuses("relic axion --history early.csv", &["does not end in radiation"]);
    folder.write("back.csv", "a,T,H\n1,1e4,1e-10\n10,1e3,1e-12\n5,2e2,1e-13\n");
    folder.refuses("relic axion --history back.csv", &["back.csv"]);
    folder.write("short.csv", "a,T\n1,1e4\n10,1e3\n");
    folder.refuses("relic axion --history short.csv", &["the columns a, T and H"]);
    folder.refuses("relic axion --t-max 1e8 --t-rh 1e9", &["T_rh must be below T_max"]);
    folder.refuses("relic axion --t-max 1e8 --w 1", &["w needs T_rh"]);
    folder.refuses("relic axion --t-max 1e8 --t-rh 1e6 --w 1.5", &["w"]);
}
