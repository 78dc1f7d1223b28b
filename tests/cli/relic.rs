//! `thermscan relic`

use std::f64::consts::PI;

use crate::support::{Folder, RESUMMED, assert_close, assert_contains, json, number, numbers};

const PLANCK_MASS: f64 = 2.435e18;
const STANDARD_MODEL_G_STAR: f64 = 106.75;
/// Where production ends in a model that extends `sm`, in GeV.
const T_MIN: f64 = 160.0;
/// Couplings that are set do not run.
const HELD: &str = "--set g1=0.4,g2=0.6,g3=0.8,ht=0.6";

/// s/T³ = 2π² g_*s/45.
fn entropy(g_star: f64) -> f64 {
    2.0 * PI * PI / 45.0 * g_star
}

/// H/T² = π √(g_*/90)/M_P.
fn hubble(g_star: f64) -> f64 {
    PI * (g_star / 90.0).sqrt() / PLANCK_MASS
}

/// ΔN_eff of a real scalar that leaves equilibrium at this g_*s.
fn thermal_delta_neff(g_star: f64) -> f64 {
    4.0 / 7.0 * (10.75 / g_star).powf(4.0 / 3.0)
}

/// With constant couplings, Y = ∫ dT/T · γ/(sH) is elementary.
#[test]
fn freeze_in_is_the_integral_of_the_number_rate() {
    let t_max = 1e6;
    let fa = 1e14;
    let rates = json(&format!("rate axion {HELD},fa=1 --integrated"));
    let relic = json(&format!("relic axion {HELD},fa={fa} --t-max {t_max} --mass 2"));
    let entropy_times_hubble = entropy(STANDARD_MODEL_G_STAR) * hubble(STANDARD_MODEL_G_STAR);
    for scheme in RESUMMED {
        let rate = number(&rates["number_rate"][scheme]) / (fa * fa);
        let expected = rate * (t_max - T_MIN) / entropy_times_hubble;
        assert_close(number(&relic["yield"][scheme]), expected, 1e-6);
        // Ωh² = m Y s₀ h²/ρ_c, with s₀ = 2891.2/cm³ and ρ_c = 1.05367e-5 h² GeV/cm³.
        let density = 2.0 * expected * 2891.2 / 1.05367e-5;
        assert_close(number(&relic["relic_density"][scheme]), density, 5e-4);
    }
    assert!(number(&relic["negative_fraction"]["strict"]) > 0.01);
    assert!(number(&relic["negative_fraction"]["tuned"]) < 1e-6);
    assert!((0.01..0.2).contains(&number(&relic["soft_fraction"]["tuned"])));
}

/// f = f_eq (1 − e^(−depth)), with depth = ∫ Γ dt.
#[test]
fn between_freeze_in_and_equilibrium_each_mode_fills_exponentially() {
    let rate = number(&json(&format!("rate axion {HELD},fa=1e10 --k 2"))["tuned"][0]);
    let depth = rate * (3e6 - T_MIN) / hubble(STANDARD_MODEL_G_STAR);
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
    assert_close(number(&relic["delta_neff"]["tuned"]), thermal_delta_neff(200.0), 1e-6);
    // One that is still in equilibrium follows the plasma through the change.
    let coupled = folder
        .ok("relic axion --t-max 1e6 --set fa=1e3 --g-star g.csv --scheme tuned --format json");
    let relic: serde_json::Value = serde_json::from_str(&coupled.out).unwrap();
    assert_close(
        number(&relic["delta_neff"]["tuned"]),
        thermal_delta_neff(STANDARD_MODEL_G_STAR),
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
    // The midpoint rule in ln T, with the table's slope dg/d ln T.
    const STEPS: u32 = 20_000;
    let slope = 100.0 / 1e4f64.ln();
    let step = (1e6 / T_MIN).ln() / f64::from(STEPS);
    let mut expected = 0.0;
    for index in 0..STEPS {
        let temperature = T_MIN * (step * (f64::from(index) + 0.5)).exp();
        let g_star = 50.0 + slope * (temperature / 100.0).ln();
        let slower_cooling = 1.0 + slope / (3.0 * g_star);
        expected += step * slower_cooling * rate * temperature / (entropy(g_star) * hubble(g_star));
    }
    assert_close(number(&relic["yield"]["tuned"]), expected, 3e-4);
}

#[test]
fn antiparticles_count_in_a_relic_and_dimension_four_is_flagged() {
    let model = "extends = 'sm'\nproduced = 'N'\nfields.N.type = 'right'\n\
                 lagrangian.y = '1e-10 bar(lL[1]) tilde(Phi) N + h.c.'";
    let folder = Folder::with("weyl.toml", model);
    let majorana = folder.ok("relic rhn --set y=1e-10 --t-max 1e6");
    assert_eq!(folder.ok("relic weyl.toml --t-max 1e6").out, majorana.out);
    assert_contains(&majorana.log, &["2 <-> 2 part only", "production has not ended"]);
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

/// Rows that lie on the table's own lines change nothing but the steps of the solver.
#[test]
fn a_relic_does_not_depend_on_how_finely_the_degrees_of_freedom_are_tabulated() {
    let rows = [(100.0f64, 102.0), (500.0, 104.0), (520.0, 150.0), (2e6, 153.0)];
    let [coarse, fine] = [1, 30].map(|parts| {
        let mut table = String::from("T,g_star\n100,102\n");
        for pair in rows.windows(2) {
            let [(low, below), (high, above)] = [pair[0], pair[1]];
            for fraction in (1..=parts).map(|part| f64::from(part) / f64::from(parts)) {
                let count = below + fraction * (above - below);
                table += &format!("{},{count}\n", low * (high / low).powf(fraction));
            }
        }
        let folder = Folder::with("g.csv", &table);
        ["1e7", "1e8", "1e10"].map(|fa| {
            folder.json(&format!("relic axion --t-max 1e6 --g-star g.csv --set fa={fa} --k 3"))
        })
    });
    for (coarse, fine) in coarse.iter().zip(&fine) {
        for scheme in RESUMMED {
            assert_close(number(&coarse["yield"][scheme]), number(&fine["yield"][scheme]), 3e-4);
        }
    }
}

/// With constant couplings at dimension 5, Γ/H ∝ T. So at t_min it is ∫ Γ dt times t_min/(T_max − t_min),
/// and in freeze-in ∫ Γ dt = f/f_eq. The energy weights it by k³ f.
#[test]
fn the_final_rate_is_taken_where_production_ends() {
    let step = 0.25;
    let momenta: Vec<f64> = (-36..=15).map(|index| (step * f64::from(index)).exp()).collect();
    let list: Vec<String> = momenta.iter().map(f64::to_string).collect();
    let relic = json(&format!("relic axion {HELD},fa=1e14 --t-max 1e6 --k {}", list.join(",")));
    let mut weighted = 0.0;
    let mut whole = 0.0;
    for (k, f) in momenta.iter().zip(numbers(&relic["distribution"]["tuned"])) {
        weighted += k.powi(4) * f.abs() * f * k.exp_m1();
        whole += k.powi(4) * f.abs();
    }
    let expected = weighted / whole * T_MIN / (1e6 - T_MIN);
    assert_close(number(&relic["final_rate_over_hubble"]["tuned"]), expected, 1e-4);
}

/// In freeze-in, each part adds to the yield what it adds to the rate.
#[test]
fn a_massless_relic_has_the_share_of_each_part() {
    let held = "rhn --collinear --set g1=0.4,g2=0.6,ht=0.6,lam=0.1,y=1e-12 --scheme tuned";
    let rates = json(&format!("rate {held} --integrated"));
    let relic = json(&format!("relic {held} --t-max 1e4 --no-loss"));
    let share = |part: &str| number(&relic[format!("{part}_fraction")]["tuned"]);
    let expected =
        number(&rates["collinear"]["number_rate"]) / number(&rates["number_rate"]["tuned"]);
    assert_close(share("decay") + share("induced"), expected, 1e-6);
    assert_close(share("scattering"), 1.0 - expected, 1e-6);
}

#[test]
fn the_table_has_the_rows_of_radiation_only_while_the_relic_is_radiation() {
    let folder = Folder::new();
    // The mean momentum is 2e-4 eV today, 0.2 eV at recombination and 80 keV at nucleosynthesis.
    for (mass, expected) in [
        ("1e-14", [true, true, false]),
        ("1e-11", [false, true, false]),
        ("7e-6", [false, false, true]),
        ("1e-2", [false, false, false]),
    ] {
        let command = format!("relic axion --t-max 1e6 --mass {mass}");
        let run = folder.ok(&command);
        let [peak, row] = ["peak_omega_h2", "delta_neff"].map(|name| run.out.contains(name));
        assert_eq!([peak, row, run.log.contains("during nucleosynthesis")], expected, "{mass}");
        assert!(folder.json(&command)["delta_neff"]["tuned"].is_number());
    }
}
