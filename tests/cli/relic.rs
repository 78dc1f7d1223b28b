//! `thermscan relic`

use std::f64::consts::PI;

use crate::support::{Folder, assert_close, json, number, numbers};

const PLANCK_MASS: f64 = 2.435e18;
const HELD: &str = "--set g1=0.4,g2=0.6,g3=0.8,ht=0.6";

/// With constant couplings, Y = ∫ dT/T · γ/(sH) is elementary.
#[test]
fn freeze_in_is_the_integral_of_the_number_rate() {
    let (t_max, fa) = (1e6, 1e14);
    let rates = json(&format!("rate axion {HELD},fa=1 --integrated"));
    let relic = json(&format!("relic axion {HELD},fa={fa} --t-max {t_max} --mass 2"));
    let entropy_times_hubble =
        2.0 * PI * PI / 45.0 * 106.75 * PI * (106.75f64 / 90.0).sqrt() / PLANCK_MASS;
    for scheme in ["strict", "subtracted", "tuned"] {
        let expected = number(&rates["number_rate"][scheme]) / (fa * fa) * (t_max - 160.0)
            / entropy_times_hubble;
        assert_close(number(&relic["yield"][scheme]), expected, 1e-6);
        // Ωh² = m Y s₀ h²/ρ_c, with s₀ = 2891.2/cm³ and ρ_c = 1.05367e-5 h² GeV/cm³.
        assert_close(
            number(&relic["relic_density"][scheme]),
            2.0 * expected * 2891.2 / 1.05367e-5,
            5e-4,
        );
    }
    assert!(
        number(&relic["negative_fraction"]["strict"]) > 0.01
            && number(&relic["negative_fraction"]["tuned"]) < 1e-6
    );
    assert!((0.01..0.2).contains(&number(&relic["soft_fraction"]["tuned"])));
}

#[test]
fn between_freeze_in_and_equilibrium_each_mode_fills_exponentially() {
    let rate = number(&json(&format!("rate axion {HELD},fa=1e10 --k 2"))["tuned"][0]);
    let depth = rate * (3e6 - 160.0) * PLANCK_MASS / (PI * (106.75f64 / 90.0).sqrt());
    let relic = json(&format!("relic axion {HELD},fa=1e10 --t-max 3e6 --k 2"));
    assert!((0.2..5.0).contains(&depth));
    assert_close(
        number(&relic["distribution"]["tuned"][0]),
        -(-depth).exp_m1() / 2f64.exp_m1(),
        1e-6,
    );
}

#[test]
fn a_large_negative_rate_does_not_blow_up() {
    let relic = json("relic axion --t-max 1e16 --set fa=1e7 --k 0.01,0.1,0.3,1");
    for (k, f) in numbers(&relic["k"]).into_iter().zip(numbers(&relic["distribution"]["strict"])) {
        assert!((-0.0101..=1.0).contains(&(f * k.exp_m1())), "{k}: {f}");
    }
}

/// A scalar that leaves equilibrium while g_*s is 200 stays colder than one that leaves at 106.75.
#[test]
fn a_table_of_degrees_of_freedom_dilutes_the_relic() {
    let folder = Folder::with("g.csv", "T,g_star\n100,106.75\n1e3,106.75\n1e4,200\n1e20,200\n");
    let relic = folder.json("relic axion --t-max 1e17 --set fa=1e13 --g-star g.csv --scheme tuned");
    assert_close(
        number(&relic["delta_neff"]["tuned"]),
        4.0 / 7.0 * (10.75f64 / 200.0).powf(4.0 / 3.0),
        1e-6,
    );
    // One that is still in equilibrium follows the plasma through the change.
    let coupled = folder
        .ok("relic axion --t-max 1e6 --set fa=1e3 --g-star g.csv --scheme tuned --format json");
    let relic: serde_json::Value = serde_json::from_str(&coupled.out).unwrap();
    assert_close(
        number(&relic["delta_neff"]["tuned"]),
        4.0 / 7.0 * (10.75f64 / 106.75).powf(4.0 / 3.0),
        1e-6,
    );
    assert!(coupled.log.contains("production has not ended"));
    folder.refuses("relic axion --t-max 1e21 --g-star g.csv", &["does not cover"]);
}

/// Freeze-in through a change of g_*s: dY/d ln T = −(1 + ⅓ d ln g/d ln T) γ/(sH).
#[test]
fn freeze_in_follows_a_changing_entropy() {
    let folder = Folder::with("g.csv", "T g_star\n100 50\n1e6 150\n");
    let relic = folder.json(&format!("relic axion {HELD},fa=1e15 --t-max 1e6 --g-star g.csv"));
    let rate =
        number(&json(&format!("rate axion {HELD},fa=1e15 --integrated"))["number_rate"]["tuned"]);
    let (slope, step) = (100.0 / 1e4f64.ln(), (1e6f64 / 160.0).ln() / 20000.0);
    let terms = (0..20000).map(|i| 160.0 * (step * (f64::from(i) + 0.5)).exp()).map(|t: f64| {
        let g = 50.0 + slope * (t / 100.0).ln();
        step * (1.0 + slope / (3.0 * g)) * rate * t * PLANCK_MASS
            / (2.0 * PI * PI / 45.0 * g * PI * (g / 90.0).sqrt())
    });
    assert_close(number(&relic["yield"]["tuned"]), terms.sum(), 3e-4);
}

#[test]
fn antiparticles_count_in_a_relic_and_dimension_four_is_flagged() {
    let model = "extends = 'sm'\nproduced = 'N'\nfields.N.type = 'right'\nlagrangian.y = '1e-10 bar(lL[1]) tilde(Phi) N + h.c.'";
    let folder = Folder::with("weyl.toml", model);
    let majorana = folder.ok("relic rhn --set y=1e-10 --t-max 1e6");
    assert_eq!(folder.ok("relic weyl.toml --t-max 1e6").out, majorana.out);
    assert!(
        majorana.log.contains("2 <-> 2 part only")
            && majorana.log.contains("production has not ended")
    );
    assert_eq!(folder.json("derive weyl.toml")["degeneracy"], 1);
    folder.refuses("relic rhn --t-max 100", &["below 160 GeV"]);
    folder.refuses("relic rhn --t-max 1e3 --t-min 1e4", &["not above"]);
}

#[test]
fn results_outside_the_assumptions_come_with_a_warning() {
    let neutrino = "extends = 'sm'\nproduced = 'N'\nparameters = { y = 1e-9, z = 0.5 }\n\
        lagrangian.portal = 'y bar(lL[1]) tilde(Phi) N + h.c.'\n";
    let singlet = "fields.N.type = 'majorana'\nfields.M.type = 'majorana'\n\
        lagrangian.strong = 'z bar(lL[1]) tilde(Phi) M + h.c.'";
    let folder = Folder::with("dirac.toml", &format!("{neutrino}fields.N.type = 'dirac'"));
    folder.write("mixed.toml", format!("{neutrino}{singlet}"));
    folder.write("apart.toml", format!("{neutrino}{}", singlet.replace("[1]", "[2]")));
    for (model, phrase) in [
        ("dirac.toml", "chiralities of N have different rates"),
        ("mixed.toml", "N mixes with M"),
        ("dark-photon-pair", "partner = \"dilute\""),
        ("axion --set fa=1e6 --no-loss", "leave out --no-loss"),
    ] {
        let log = folder.ok(&format!("relic {model} --t-max 1e5")).log;
        assert!(log.contains(phrase), "{model}: {log}");
    }
    assert_eq!(folder.ok("derive apart.toml").log, "");
    folder.write(
        "scan.toml",
        "model = 'axion'\nobservables = ['number_rate', 'yield']\nfixed.T_max = 1e6",
    );
    folder.refuses("scan scan.toml", &["no temperature", "scan.toml:3"]);
}
