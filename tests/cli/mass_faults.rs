//! Relics that massless scattering gets wrong, and what the rates with exact masses warn of or refuse.
//!
//! The expected values are from direct integrals over the textbook cross sections, mostly with Boltzmann
//! statistics and without screening. Each tolerance is the size of what those leave out.

use crate::estimates::{assert_quiet, inputs, tuned_yield};
use crate::support::{Folder, assert_close, assert_contains, number, numbers};

fn tuned(folder: &Folder, line: &str, observable: &str) -> f64 {
    number(&folder.json(&format!("{line} --scheme tuned"))[observable]["tuned"])
}

#[test]
fn two_feeble_vertices_give_the_yield_of_their_contact_term() {
    let folder = inputs();
    folder.write("dilute.toml", "extends = 'heavy-mediator.toml'\npartner = 'dilute'");
    let line = "relic dilute.toml --t-max 200 --set m=1,M=8000";
    let contact = "relic contact.toml --t-max 200 --set y=1e-3 --g-star sm";
    let exchanged = tuned(&folder, &format!("{line},y=1e-3"), "yield");
    // The contact term has no running couplings, and no real mediator.
    assert_close(exchanged, tuned_yield(&folder, contact), 0.03);
    assert_close(exchanged, 3.1e-8, 0.02);

    // The default of y is 1e-9, and the yield grows as y⁴ here.
    let solve = format!("{line} --solve y --target yield={exchanged:e}");
    assert_close(tuned(&folder, &solve, "solved"), 1e-3, 1e-4);
}

#[test]
fn a_heavy_scalar_needs_one_higgs_portal_at_any_mass() {
    let line = "relic higgs-portal.toml --t-max 1e8 --solve lamS --target relic_density=0.12";
    let [light, heavy] =
        [1e3, 1e5].map(|mass| tuned(&inputs(), &format!("{line} --set mS={mass}"), "solved"));
    assert_close(light, heavy, 2e-3);
    // micrOMEGAs has Ωh² = 0.1455 for 2e-11 at 100 GeV, where the Higgs boson's mass still counts.
    assert_close(heavy, 2e-11 * (0.12f64 / 0.1455).sqrt(), 0.03);
}

#[test]
fn a_mediator_far_below_or_far_above_the_other_masses_has_its_abundance() {
    let density = |line: &str| tuned(&inputs(), line, "relic_density");
    // Such a current with the Higgs doublet in it gives 0.12, and the doublet is 2.4% of that.
    let light = density("relic light-mediator.toml --t-max 1e8 --set m=1e4,gD=1e-5,gf=4.785e-7");
    assert_close(light, 0.11, 0.1);
    assert_close(
        density("relic off-shell.toml --t-max 1e6 --set M=1e8,MF=0,m=1,y=1e-5"),
        0.013,
        0.02,
    );
}

#[test]
fn an_axion_is_made_by_leptons_below_their_mass_whatever_else_it_couples_to() {
    let folder = inputs();
    let yield_of = |model: &str, fields: &str, options: &str| {
        folder.write("m.toml", format!("extends = '{model}.toml'\nstandard_model = {fields}"));
        let run = folder.json(&format!("relic m.toml --g-star sm {options}"));
        // The three schemes differ only at T far above the mass.
        assert_close(number(&run["yield"]["strict"]), number(&run["yield"]["tuned"]), 0.01);
        number(&run["yield"]["tuned"])
    };
    let muon = yield_of("axion-muon", "['A', 'el', 'muon']", "--t-max 100 --set fa=3e7");
    assert_close(muon, 1.4e-3, 0.04);
    let [tau, idle, derivative] = ["tau", "idle-vertex", "tau-derivative"]
        .map(|model| yield_of(model, "['A', 'l', 'tau']", "--t-max 50 --no-loss"));
    assert_close(tau, 4.45e-4, 0.05);
    assert_close(idle, tau, 1e-4);
    assert_close(derivative, tau, 1e-4);
}

#[test]
fn a_vertex_near_its_threshold_is_warned_of() {
    let folder = Folder::with(
        "m.toml",
        "extends = 'qed'\nproduced = 'X'\nfields.X = { type = 'real-scalar', mass = 'M' }\n\
         parameters = { y = 1e-12, M = 1e-3 }\nlagrangian.portal = '-y X bar(el) el'",
    );
    let line = "rate m.toml --temperature 1e-3 --k 3";
    assert_contains(&folder.ok(line).log, &["near its threshold", "0.978"]);
    assert_quiet(&folder, &format!("{line} --set M=5e-4"));
}

#[test]
fn resonant_conversion_is_refused_where_it_makes_nearly_all_and_otherwise_warned_of() {
    let folder = Folder::new();
    let line = |mass: f64, temperature: f64| {
        format!("rate dark-photon-massive --k 3 --temperature {temperature} --set MAp={mass}")
    };
    folder.refuses(&line(1e-4, 0.01), &["resonant conversion", "no open decay"]);
    assert_contains(&folder.ok(&line(2e-3, 0.02)).log, &["resonant conversion", "14%"]);
    assert_quiet(&folder, &line(0.02, 0.005));
}

#[test]
fn a_mediator_outside_the_bath_is_warned_of_unless_it_decays_into_the_relic() {
    let folder = Folder::with("m.toml", "extends = 'z-prime'\nexclude = ['Zp']");
    let line = "rate m.toml --temperature 3e3 --k 3 --set gBL=1e-12,gchi=";
    assert_contains(&folder.ok(&format!("{line}1e-12")).log, &["Zp is outside the bath"]);
    assert_quiet(&folder, &format!("{line}1e-3"));
}

/// Both a → X P and G → F P are open, so P can be on its mass shell in the t channel.
#[test]
fn a_decay_into_a_mediator_outside_the_bath_counts_and_its_absorption_is_refused() {
    let model = "produced = 'X'\nparameters = { g = 1e-8, h = 1e-3, M = 1, ma = 30 }\n\
        lagrangian = { bath = '-h P bar(F) G + h.c.', portal = 'g a D[mu](X) D[mu](P)' }\n\
        [fields]\nX = { type = 'real-scalar', mass = 'M' }\na = { type = 'real-scalar', mass = 'ma' }\n\
        P = { type = 'real-scalar', mass = 15 }\nF = { type = 'dirac', mass = 1 }\nG = { type = 'dirac', mass = 20 }";
    let folder = Folder::with("inside.toml", model);
    folder.write("outside.toml", "extends = 'inside.toml'\nexclude = ['P']");
    let line = |name: &str| format!("rate {name}.toml --temperature 1 --k 10");
    let [inside, outside] =
        ["inside", "outside"].map(|name| number(&folder.json(&line(name))["tuned"][0]));
    // In the bath, P is too heavy for its Bose factor to count.
    assert_close(outside, inside, 1e-5);
    folder
        .refuses(&format!("{} --set M=50", line("outside")), &["P is outside the bath", "absorbs"]);
}

#[test]
fn a_cubic_coupling_goes_over_into_its_massless_rate() {
    let folder = Folder::with(
        "m.toml",
        "extends = 'sm'\nproduced = 'S'\nparameters = { A = 1e-9, M = 1 }\nlagrangian.a = '-A S conj(Phi) Phi'\n\
         fields = { S = { type = 'real-scalar', mass = 'M' }, Phi.mass = 'M' }",
    );
    let rate = |mass: f64| {
        number(
            &folder.json(&format!("rate m.toml --temperature 1e4 --k 3 --set M={mass:e}"))["tuned"]
                [0],
        )
    };
    for mass in [1e-8, 1e-4, 1.0] {
        assert_close(rate(mass), rate(0.0), 1e-4);
    }
    // Neutral scalars have no LPM rate, so that their screened scattering is all that there is.
    folder.write(
        "m.toml",
        "produced = 'S'\nparameters = { A = 1e-9, M = 1 }\n\
         lagrangian = { portal = '-A/2 * S P^2', bath = '0.3 P bar(F) F' }\n\
         fields = { S = { type = 'real-scalar', mass = 'M' }, P = { type = 'real-scalar', mass = 'M' }, F.type = 'dirac' }",
    );
    assert!(rate(0.0) > 0.0);
    for mass in [1e-8, 1e-4] {
        assert_close(rate(mass), rate(0.0), 1e-4);
    }
}

#[test]
fn a_partner_that_decays_into_the_relic_is_warned_of() {
    let folder = Folder::with(
        "m.toml",
        "extends = 'qed'\nproduced = 'X1'\npartner = 'dilute'\nexclude = ['X2']\nparameters = { d = 1e-12, M2 = 0.02 }\n\
         fields = { X1 = { type = 'majorana', mass = 0.01 }, X2 = { type = 'majorana', mass = 'M2' } }\n\
         lagrangian.dipole = 'I d/2 * bar(X1) sigma[mu,nu] X2 A[mu,nu]'",
    );
    let line = "relic m.toml --t-max 1 --g-star sm --scheme tuned";
    assert_contains(&folder.ok(line).log, &["X2 is made together", "double"]);
    assert_quiet(&folder, &format!("{line} --set M2=0.01"));
}

#[test]
fn a_charge_must_be_abelian_and_needs_exact_kinematics() {
    Folder::new().refuses("rate millicharge --kinematics massless", &["plasmons", "exact"]);
    Folder::with(
        "m.toml",
        "extends = 'sm'\nproduced = 'X'\nfields.X = { type = 'dirac', color = 3, mass = 1 }",
    )
    .refuses("rate m.toml", &["m.toml:", "color"]);
}

/// The mass of ϑ then enters only the 1 ↔ 2 rate, and a factor κ.
#[test]
fn massless_kinematics_keeps_its_regression_values() {
    let line = "rate chi-dm-massive --temperature 1e4 --k 1,3 --set Meta=1e4 --kinematics massless";
    let rates = numbers(&Folder::new().json(line)["tuned"]);
    for (rate, released) in rates.into_iter().zip([1.7568595319352786e-25, 7.068044880844334e-26]) {
        assert_close(rate, released, 1e-12);
    }
}
