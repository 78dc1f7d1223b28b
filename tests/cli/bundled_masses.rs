//! The bundled models that need exact masses, against formulas and other programs' numbers.

use std::f64::consts::PI;

use crate::support::{Folder, assert_close, assert_contains, json, number};

/// In GeV, and in GeV s.
const PLANCK_MASS: f64 = 2.435e18;
const HBAR: f64 = 6.582_119_569e-25;
const CHARGE: f64 = 0.30282;
const ELECTRON_MASS: f64 = 0.000_510_999;

/// A bath of photons and electrons alone, as FreezeIn has it at these masses.
const MILLICHARGE: &str = "produced = 'X'
partner = 'dilute'
standard_model = ['A', 'F']
groups.charge = { type = 'U(1)', coupling = 'e', boson = 'A' }
fields.F = { type = 'dirac', mass = 0.000511, charge = -1 }
fields.X = { type = 'dirac', mass = 'Mchi', charge = 'q' }
parameters = { e = 0.3028, q = 1e-11, Mchi = 1e-4 }";

fn tuned(folder: &Folder, line: &str, observable: &str) -> f64 {
    number(&folder.json(&format!("relic {line} --scheme tuned"))[observable]["tuned"])
}

/// FreezeIn 2.0 (Bhattiprolu, McGehee, Petrosky and Pierce) has Ωh² = 0.12 at these charges, with
/// Boltzmann statistics for the electrons. The expected values are an independent integration of the
/// same processes with Fermi statistics.
#[test]
fn a_millicharge_has_the_abundance_of_annihilation_and_plasmon_decay() {
    let folder = Folder::with("electrons.toml", MILLICHARGE);
    for (point, expected) in [("Mchi=1e-4,q=2.935e-11", 0.1107), ("Mchi=1e-3,q=1.794e-11", 0.0967)]
    {
        let line = format!("electrons.toml --t-max 1 --g-star sm --no-loss --set {point}");
        assert_close(tuned(&folder, &line, "relic_density"), expected, 0.01);
    }
}

#[test]
fn the_defaults_of_dark_matter_give_the_observed_abundance_without_a_warning() {
    for line in ["millicharge --t-max 1 --g-star sm", "z-prime --t-max 1e6"] {
        let run = Folder::new().ok(&format!("relic {line} --scheme tuned --format json"));
        assert!(!run.log.contains("warning"), "{}", run.log);
        let relic: serde_json::Value = serde_json::from_str(&run.out).unwrap();
        assert_close(number(&relic["relic_density"]["tuned"]), 0.12, 0.05);
    }
}

#[test]
fn the_standard_models_degrees_of_freedom_hold_all_of_qed() {
    let run = Folder::new().ok("relic alp --t-max 5e-3 --t-min 1e-3 --g-star sm --scheme tuned");
    assert_contains(&run.log, &["g_* and g_*s are the Standard Model's"]);
    assert!(!run.log.contains("free gas"), "{}", run.log);
}

/// The width of a vector of this mass into a Dirac pair, for a vector coupling.
fn vector_width(coupling: f64, mass: f64, fermion_mass: f64) -> f64 {
    let ratio = (fermion_mass / mass).powi(2);
    coupling.powi(2) * mass / (12.0 * PI) * (1.0 + 2.0 * ratio) * (1.0 - 4.0 * ratio).sqrt()
}

#[test]
fn the_widths_are_those_of_the_textbook() {
    let alp = json("widths alp a --set gagg=1e-10,Ma=1e-4");
    assert_close(number(&alp["a"]["lifetime"]), HBAR * 64.0 * PI / (1e-20 * 1e-12), 1e-6);
    let dark_photon = json("widths dark-photon-massive Ap");
    let expected = vector_width(1e-12 * CHARGE, 0.01, ELECTRON_MASS);
    assert_close(number(&dark_photon["Ap"]["width"]), expected, 1e-9);
    // In Dirac fermions of unit charge: 3 charged leptons, 3/2 for the neutrinos and 18/9 for the quarks.
    let expected = 6.5 * vector_width(0.01, 1e4, 0.0);
    assert_close(number(&json("widths z-prime Zp")["Zp"]["width"]), expected, 1e-9);
}

/// The yield of a vector's decays or inverse decays, at a constant g_*. The vector has its equilibrium
/// distribution, and `blocking(ω/T, k/T)` is its rate over that in the vacuum.
fn yield_of_decays(mass: f64, width: f64, g_star: f64, blocking: impl Fn(f64, f64) -> f64) -> f64 {
    // The trapezoidal rule in ln(M/T) and ln(k/T), where the integrand vanishes at both ends.
    const STEP: f64 = 0.1;
    let nodes = || (-70..45).map(|n| (STEP * f64::from(n)).exp());
    let mut integral = 0.0;
    for z in nodes() {
        for k in nodes() {
            let energy = k.hypot(z);
            integral += (z * k).powi(3) / energy * blocking(energy, k) / energy.exp_m1();
        }
    }
    let hubble = PI * (g_star / 90.0).sqrt() * mass * mass / PLANCK_MASS;
    let entropy = 2.0 * PI * PI / 45.0 * g_star;
    3.0 / (2.0 * PI * PI) * integral * STEP * STEP * width / (hubble * entropy)
}

#[test]
fn a_z_prime_in_equilibrium_decays_into_two_dark_particles() {
    let expected = 2.0 * yield_of_decays(1e4, vector_width(2.7e-12, 1e4, 1e3), 100.0, |_, _| 1.0);
    assert_close(
        tuned(&Folder::new(), "z-prime --t-max 1e7 --g-star 100", "yield"),
        expected,
        1e-3,
    );
}

#[test]
fn a_dark_photon_is_made_by_the_fusion_of_electrons() {
    let blocking = |energy: f64, k: f64| {
        2.0 / k * (((energy + k) / 4.0).cosh() / ((energy - k) / 4.0).cosh()).ln()
    };
    let expected = yield_of_decays(0.01, vector_width(1e-12 * CHARGE, 0.01, 0.0), 10.75, blocking);
    // So weak a gauge coupling leaves no scattering and no thermal mass.
    let weak = format!("e={},eps=1e-10", CHARGE / 100.0);
    let line = format!("dark-photon-massive --t-max 1 --g-star 10.75 --no-loss --set {weak}");
    assert_close(tuned(&Folder::new(), &line, "yield"), expected, 2e-3);
}
