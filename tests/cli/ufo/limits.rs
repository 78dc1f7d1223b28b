//! The rules of a broken phase, and what it warns of or refuses.

use super::models::{DUAL, LEFT, THREE_VECTORS, Ufo, VECTOR, portal};
use crate::support::{Folder, assert_close, assert_contains, number};

/// Γ/T at k = 3T.
fn rate(folder: &Folder, options: &str) -> f64 {
    number(
        &folder.json(&format!("rate ufo --produced X --k 3 --scheme tuned {options}"))["tuned"][0],
    )
}

#[test]
fn the_bath_is_listed_and_a_weak_member_is_named() {
    let folder = portal().folder();
    let log =
        |options: &str| folder.ok(&format!("relic ufo --produced X --t-max 20 {options}")).log;
    assert_contains(
        &log(""),
        &["the bath is a, e-, V, Y,", "plus a free gas of V, Y", "the bath holds Y, whose"],
    );
    assert_contains(&log("--set gV=1e-12,gY=1"), &["the bath holds V, Y, whose"]);
    assert!(!log("--set gY=1e-3").contains("warning") && !log("--exclude Y").contains("warning"));
}

#[test]
fn production_above_the_crossover_is_warned_of() {
    let folder = portal().folder();
    let log = |mass: u32| {
        folder.ok(&format!("relic ufo --produced X --exclude Y --t-max 1e5 --set MV={mass}")).log
    };
    assert_contains(&log(1000), &["of the yield is made above 160 GeV"]);
    assert!(!log(100).contains("above 160"));
}

#[test]
fn a_relic_that_freezes_out_is_warned_of() {
    let run =
        portal().folder().ok("relic ufo --produced X --exclude Y --t-max 1 --set gX=1,gV=1e-2");
    assert_contains(&run.log, &["the relic freezes out", "times lower"]);
}

#[test]
fn a_charged_parent_decays_late() {
    let folder = Ufo::qed()
        .external("y=1e-13 M=10 MS=100")
        .particle("X", 1000022, 2, 1, "M")
        .particle("S- S+", 1000011, 1, 1, "MS")
        .vertex("a S- S+", &[("1", "P(1,3) - P(1,2)", "1j*ee")])
        .vertex("a a S- S+", &[("1", "Metric(1,2)", "2j*ee**2")])
        .vertex("e+ X S-", &[("1", "ProjM(2,1)", "-1j*y")])
        .vertex("X e- S+", &[("1", "ProjP(2,1)", "-1j*y")])
        .folder();
    let run = folder.ok("relic ufo --produced X --t-max 1e4 --format json");
    assert_contains(&run.log, &["S- freezes out, and its late decays add"]);
    assert_close(number(&run_json(&run.out)["decay_fraction"]["tuned"]), 1.0, 1e-9);
    assert_contains(
        &folder.ok("relic ufo --produced X --t-max 1e4 --set y=0.1,M=95").log,
        &["freezes out together"],
    );
}

fn run_json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn quarks_count_only_above_2_gev_once_they_are_confined() {
    let folder = Ufo::qed()
        .with_qcd()
        .external("c=1e-12 M=0.01")
        .particle("X X~", 52, 2, 1, "M")
        .vertex("q~ q X~ X", &[("Identity(1,2)", "Gamma(-1,2,1)*Gamma(-1,4,3)", "1j*c")])
        .folder();
    let number_rate = |temperature: f64| {
        let line = format!(
            "rate ufo --produced X --integrated --scheme tuned --temperature {temperature}"
        );
        number(&folder.json(&line)["number_rate"]["tuned"])
    };
    // Collisions make ∫ dx x⁶ K₁(x) for x = √s/T, of which 1.739% lie above 2/0.155. Fermi statistics
    // lowers only the whole, by about 10%.
    let ratio = number_rate(0.15499) / number_rate(0.155);
    assert!(ratio > 0.01739 && ratio < 0.01739 * 1.15, "{ratio}");
    assert_contains(
        &folder.ok("relic ufo --produced X --t-max 0.9").log,
        &["quarks and gluons make 100%"],
    );
    assert!(!folder.ok("relic ufo --produced X --t-max 50").log.contains("warning"));
}

/// Far above its mass, an axion has the rate of the massless theory, in which gluons make a third of it.
#[test]
fn scattering_beside_a_screened_vertex_is_included() {
    let folder = Ufo::new()
        .with_qcd()
        .external("c=1e-10 M=1e-6")
        .particle("X", 9000005, 1, 1, "M")
        .vertex("g g X", &[("Identity(1,2)", DUAL, "1j*c")])
        .vertex(
            "g g g X",
            &[("f(1,2,3)", "Epsilon(1,2,3,-1)*(P(-1,1) + P(-1,2) + P(-1,3))", "-c*G")],
        )
        .beside(
            "produced = 'X'
groups.colour = { type = 'SU(3)', coupling = 'G', boson = 'B' }
fields.F = { type = 'dirac', colour = 3 }
fields.X = { type = 'real-scalar' }
parameters = { G = 3.544907701811032e-4, c = 1e-10 }
lagrangian.portal = '-c/4 * X B[mu,nu] dual(B[mu,nu])'",
        );
    let massless = folder.json("rate twin.toml --k 3 --temperature 100 --scheme strict");
    assert_close(
        rate(&folder, "--temperature 100 --set aS=1e-8"),
        number(&massless["strict"][0]),
        1e-3,
    );
}

/// Electroweak bosons without a Higgs boson, and a neutrino X of the mass M.
fn sterile() -> Ufo {
    let charged = [("1", LEFT, "1j*U")];
    Ufo::qed()
        .external("U=1e-12 M=1 MW=80")
        .particle("W+ W-", 24, 3, 1, "MW")
        .particle("X", 9900012, 2, 1, "M")
        .vertex("e+ X W-", &charged)
        .vertex("X e- W+", &charged)
}

#[test]
fn a_dipole_is_no_mixing_and_its_yield_grows_with_the_highest_temperature() {
    let dipole =
        [("1", "P(-1,3)*(Gamma(-1,2,-2)*Gamma(3,-2,1) - Gamma(3,2,-2)*Gamma(-1,-2,1))", "D5")];
    let folder = Ufo::qed()
        .external("D5=1e-14 M=8 MZ=91")
        .particle("Z", 23, 3, 1, "MZ")
        .particle("ve ve~", 12, 2, 1, "ZERO")
        .particle("X X~", 9900012, 2, 1, "M")
        .vertex("e+ e- Z", &[("1", VECTOR, "0.3j")])
        .vertex("ve~ X Z", &dipole)
        .vertex("X~ ve Z", &dipole)
        .folder();
    let log = |highest: f64| folder.ok(&format!("relic ufo --produced X --t-max {highest}")).log;
    assert!(!log(100.0).contains("T_max"));
    assert_contains(&log(1e6), &["the yield also grows with T_max"]);
    assert_contains(
        &folder.ok("relic ufo --produced X --t-max 100 --t-min 1 --set D5=0").log,
        &["nothing is made"],
    );
}

/// The second coupling is zero, and yet it keeps the first from being a factor of every amplitude.
#[test]
fn a_coupling_of_collider_size_is_sought_down_to_freeze_in() {
    let folder = Ufo::qed()
        .external("a=0.1 b=0 M=1")
        .particle("X", 9000005, 1, 1, "M")
        .vertex("e+ e- X", &[("1", "Identity(2,1)", "1j*(a + b)")])
        .folder();
    let line =
        "relic ufo --produced X --t-max 10 --scheme tuned --no-loss --solve a --target yield=1e-9";
    assert!(number(&folder.json(line)["solved"]["tuned"]) < 1e-9);
}

#[test]
fn a_neutrino_that_oscillates_is_refused() {
    let folder = sterile().vertex("a W- W+", &[("1", THREE_VECTORS, "ee*1j")]).folder();
    folder.refuses(
        "relic ufo --produced X --t-max 100 --set M=8",
        &["above T = 14 GeV oscillations"],
    );
    folder.ok("relic ufo --produced X --t-max 13 --set M=8");
    folder.ok("relic ufo --produced X --t-max 100 --set M=90");
}

#[test]
fn an_amplitude_that_depends_on_the_gauge_is_refused() {
    let folder = Ufo::qed()
        .external("y=1e-12 M=1 MS=1.0001")
        .particle("X", 1000022, 2, 1, "M")
        .particle("S- S+", 1000011, 1, 1, "MS")
        .vertex("e+ X S-", &[("1", "ProjM(2,1)", "-1j*y")])
        .vertex("X e- S+", &[("1", "ProjP(2,1)", "-1j*y")])
        .folder();
    folder.refuses(
        "relic ufo --produced X --t-max 10",
        &["is not gauge invariant", "missing vertex"],
    );
}

#[test]
fn a_light_vector_is_refused_where_it_converts_or_rounding_takes_over() {
    let dark_photon = Ufo::qed().external("g=1e-12 M=1e-5").particle("X", 55, 3, 1, "M");
    let folder = dark_photon.vertex("e+ e- X", &[("1", VECTOR, "1j*g")]).folder();
    folder.refuses("relic ufo --produced X --t-max 1", &["resonant conversion"]);
    assert!(rate(&folder, "--temperature 1e-4 --set M=1e-4") > 0.0);
    folder.refuses(
        "rate ufo --produced X --k 3 --temperature 1e-5 --set M=1e-18,ee=1e-9",
        &["cancel beyond the digits"],
    );
}

#[test]
fn choices_of_the_symmetric_phase_are_refused() {
    let folder = portal().folder();
    folder.refuses("relic ufo --produced X --t-max 1 --collinear", &["no LPM rate"]);
    folder.refuses("relic ufo --produced X --t-max 1 --kinematics massless", &["no massless rate"]);
    folder.refuses("process ufo 'e- e+ -> X X~'", &["--at"]);
    folder.refuses("relic ufo --t-max 1", &["--produced", "V, X, Y"]);
    folder.refuses("relic ufo --t-max 1 --produced X,X~", &["named twice"]);
    folder.refuses("relic rhn --t-max 1e3 --produced N", &["options for UFO models"]);
    Ufo::new()
        .with_qcd()
        .folder()
        .refuses("relic ufo --t-max 1 --produced q", &["not feebly coupled"]);
}
