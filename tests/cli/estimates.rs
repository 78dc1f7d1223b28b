//! The size that a warning gives, against an independent value of what is left out.

use crate::support::{Folder, assert_close, assert_contains, number, repository};

pub fn inputs() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(repository("tests/cli/relic_inputs")).unwrap() {
        let path = entry.unwrap().path();
        folder.write(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    folder
}

/// The number that follows the last of some phrases, each of which is sought after the one before.
#[track_caller]
pub fn figure(log: &str, phrases: &[&str]) -> f64 {
    let after = |rest, phrase: &&str| str::split_once(rest, phrase).map(|(_, after)| after);
    let rest = phrases.iter().try_fold(log, after).unwrap_or_else(|| panic!("{phrases:?}:\n{log}"));
    rest.split([' ', '%', ',', ';', '\n']).next().unwrap().parse().unwrap()
}

#[track_caller]
fn assert_within_factor(value: f64, expected: f64, factor: f64) {
    assert!((value / expected).ln().abs() < factor.ln(), "{value:e} is not near {expected:e}");
}

#[track_caller]
pub fn assert_quiet(folder: &Folder, line: &str) {
    let log = folder.ok(line).log;
    assert!(!log.contains("warning"), "{line}\n{log}");
}

pub fn tuned_yield(folder: &Folder, line: &str) -> f64 {
    number(&folder.json(line)["yield"]["tuned"])
}

/// The references solve the parent's Boltzmann equation with textbook cross sections and the
/// Sommerfeld factor.
#[test]
fn late_decays_have_the_size_of_a_full_calculation() {
    let folder = Folder::new();
    for (model, set, expected) in [
        ("lepton-portal", "g1=0.36,y=1e-12,Ms=1000,MF=1e4", 5.722e-12),
        ("chi-dm-massive", "g1=0,g3=0.95", 1.1967e-12),
    ] {
        let log = folder.ok(&format!("relic {model} --t-max 1e8 --g-star 106.75 --set {set}")).log;
        assert_within_factor(figure(&log, &["late decays", "Y = "]), expected, 1.25);
    }
    let log = folder.ok("relic chi-dm-massive --t-max 1e8").log;
    assert_within_factor(figure(&log, &["eta freezes out", "Ωh² = "]), 3.0, 1.25);
    assert_quiet(&folder, "relic lepton-portal --t-max 1e8");
    assert_quiet(&folder, "relic chi-dm-massive --t-max 1e8 --set Mchi=1e-3,y=1e-9");
}

/// What freezes out does not depend on how it decays, as long as it does so before today.
#[test]
fn late_decays_count_at_any_dimension_and_only_until_today() {
    let model = "extends = 'sm'\nproduced = 'a'\nfields.a.type = 'real-scalar'
fields.F = { type = 'dirac', hypercharge = 1, mass = 1e3 }
lagrangian.portal = '1e-16 a bar(lL[1]) Phi F + h.c.'";
    let folder = Folder::with("m.toml", model);
    let late = |line: &str| {
        figure(&folder.ok(&format!("{line} --g-star 110")).log, &["late decays", "Y = "])
    };
    let portal = "relic lepton-portal --t-max 1e8 --set MF=1e3,Ms=1e-3,y=";
    let expected = late(&format!("{portal}1e-14"));
    assert_within_factor(late("relic m.toml --t-max 1e5 --t-min 1e3"), expected, 1.1);
    assert_close(late(&format!("{portal}1e-24")) / late(&format!("{portal}1e-25")), 100.0, 0.1);
    let thermal = folder.ok("relic lepton-portal --t-max 1e8 --set y=1e-2,Ms=5e3").log;
    assert_contains(&thermal, &["freeze out together"]);
}

#[test]
fn an_early_end_is_warned_of_only_while_the_parent_is_there() {
    let folder = Folder::new();
    let line = "relic lepton-portal --t-max 1e8";
    let whole = tuned_yield(&folder, line);
    assert_close(tuned_yield(&folder, &format!("{line} --t-min 1e3")), whole, 0.01);
    assert_quiet(&folder, &format!("{line} --t-min 1e3"));
    let log = folder.ok(&format!("{line} --t-min 5e3")).log;
    assert_contains(&log, &["has not ended", "leave that out"]);
    assert!(!log.contains("would be about"), "{log}");
}

#[test]
fn a_parent_that_decays_into_the_bath_leaves_nothing_to_decay_late() {
    let model = "extends = 'lepton-portal'\nparameters = { y = 1e-12, Ms = 1000, yH = 1e-3 }
lagrangian.mixing = '-yH bar(lL[1]) Phi PR F + h.c.'";
    let folder = Folder::with("m.toml", model);
    assert!(!folder.ok("relic m.toml --t-max 1e8").log.contains("late decays"));
    assert_contains(&folder.ok("relic m.toml --t-max 1e8 --set yH=1e-16").log, &["late decays"]);
}

/// A parent that only freezes in has a density that goes as its coupling squared.
#[test]
fn a_parent_needs_a_coupling_that_keeps_it_in_equilibrium() {
    let folder = inputs();
    let command = "relic lonely-parent.toml --t-max 1e6 --set lHS=";
    let filling = |coupling| {
        figure(
            &folder.ok(&format!("{command}{coupling}")).log,
            &["Sg is not in equilibrium", "n/n_eq is about "],
        )
    };
    assert_eq!(filling("0"), 0.0);
    assert_close(filling("1e-10") / filling("1e-12"), 1e4, 0.1);
    assert!(filling("1e-12") < 1e-9);
    assert!(!folder.ok(&format!("{command}0.01")).log.contains("not in equilibrium"));
}

#[test]
fn two_feeble_vertices_make_what_their_contact_term_does() {
    let folder = inputs();
    let log = folder.ok("relic heavy-mediator.toml --t-max 200 --set y=1e-3,m=1,M=8000").log;
    let contact = tuned_yield(&folder, "relic contact.toml --t-max 200 --set y=1e-3 --g-star sm");
    assert_within_factor(figure(&log, &["exchange of eta", "Y = "]), contact, 1.3);
    let solved =
        "relic chi-dm-massive --t-max 250 --set Mchi=1e-3 --solve y --target relic_density=0.12";
    assert_contains(&folder.ok(solved).log, &["exchange of eta"]);
    assert!(!folder.ok("relic heavy-mediator.toml --t-max 1e6").log.contains("exchange"));
}

/// The reference is a direct integral, with Boltzmann statistics.
#[test]
fn a_mediator_far_above_the_temperature_is_warned_of_in_relics_rates_and_scans() {
    let folder = inputs();
    let set = "--set M=1e8,MF=0,m=1,y=1e-5 --kinematics massless";
    let log = folder.ok(&format!("relic off-shell.toml --t-max 1e6 {set}")).log;
    assert_within_factor(figure(&log, &["exchange of phi", "Ωh² = "]), 0.013, 1.2);
    let rate = |temperature| {
        folder.ok(&format!("rate off-shell.toml --k 3 --temperature {temperature} {set}")).log
    };
    assert_contains(&rate("1e6"), &["exchange of phi"]);
    assert!(!rate("1e8").contains("exchange"));

    folder.write(
        "scan.toml",
        "model = 'off-shell.toml'\nobservables = 'yield'\naxes.T_max = [1e6, 1e10]
kinematics = 'massless'
fixed = { M = 1e8, MF = 0, m = 1, y = 1e-5 }",
    );
    folder.ok("scan");
    let marks = folder.dataset::<u32>("scan.h5", "relic_cautions");
    assert_eq!([marks[0] & 8192, marks[1] & 8192], [8192, 0]);
}

/// Γ = α_s² m³/(32π³ f_a²) for a → g g, and G² M⁵/(192π³) for a decay like the muon's.
#[test]
fn a_decay_above_dimension_four_has_its_textbook_lifetime() {
    use std::f64::consts::PI;
    const HBAR: f64 = 6.582e-25;
    let folder = inputs();
    let lifetime = |line: &str| figure(&folder.ok(line).log, &["opens a decay", "about "]);
    let alpha = 1.0 / (4.0 * PI);
    let width = alpha * alpha * 1e3 / (32.0 * PI.powi(3) * 1e20);
    let heavy = "relic heavy-axion.toml --t-max 1e6 --set g3=1";
    assert_close(lifetime(&format!("{heavy} --kinematics massless")), HBAR / width, 0.05);
    assert_close(number(&folder.json(heavy)["lifetime"]["tuned"]), HBAR / width, 1e-4);
    assert_close(lifetime("relic axion --t-max 1e6 --set g3=1 --mass 10"), HBAR / width, 0.05);
    // Below three pions there are no gluons to decay into.
    assert_quiet(&folder, "relic axion --t-max 1e6 --mass 1e-5");
    folder.write("light-axion.toml", "extends = 'axion'\nfields.a.mass = 1e-4");
    assert_quiet(&folder, "relic light-axion.toml --t-max 1e6");

    folder.write(
        "fermi.toml",
        "extends = 'sm'\nproduced = 'N'\nfields.N = { type = 'dirac', mass = 10 }\nparameters.GF = 1e-18
fields.n.type = 'right'
lagrangian.c = '2 sqrt(2) GF (bar(n) gamma[mu] PR N) (bar(eR[1]) gamma[mu] eR[2]) + h.c.'",
    );
    let width = 1e-36 * 1e5 / (192.0 * PI.powi(3));
    assert_within_factor(
        lifetime("relic fermi.toml --t-max 1e6 --kinematics massless"),
        HBAR / width,
        3.0,
    );
    assert_close(
        number(&folder.json("relic fermi.toml --t-max 1e6")["lifetime"]["tuned"]),
        HBAR / width,
        1e-4,
    );
}

#[test]
fn a_thermal_partner_is_warned_of_by_what_it_changes() {
    let folder = inputs();
    folder.write("dilute.toml", "extends = 'pair-decay.toml'\npartner = 'dilute'");
    let [thermal, dilute] = ["pair-decay", "dilute"]
        .map(|model| tuned_yield(&folder, &format!("relic {model}.toml --t-max 1e6")));
    // A direct integral gives this.
    assert_close(dilute, 7.80e-12, 0.01);
    let log = folder.ok("relic pair-decay.toml --t-max 1e6").log;
    assert_close(
        figure(&log, &["second particle", "yield is about "]),
        100.0 * (1.0 - dilute / thermal),
        0.2,
    );
    folder.write("thermal.toml", "extends = 'higgs-portal.toml'\npartner = 'thermal'");
    let lines = ["thermal", "higgs-portal"]
        .map(|model| format!("relic {model}.toml --t-max 1e8 --kinematics massless"));
    assert_within_factor(
        figure(&folder.ok(&lines[0]).log, &["warning: the second particle", "yield is about "]),
        tuned_yield(&folder, &lines[0]) / tuned_yield(&folder, &lines[1]),
        1.5,
    );
    assert!(!folder.ok("relic dilute.toml --t-max 1e6").log.contains("second particle"));
    assert_contains(&folder.ok("relic dilute.toml --t-max 1e6 --set A=3e-4").log, &["goes as f²"]);
}

/// The references are the yields with exact masses, over those without.
#[test]
fn a_neglected_mass_is_warned_of_with_its_size() {
    let folder = inputs();
    let log =
        folder.ok("relic light-mediator.toml --t-max 1e8 --set m=1e4,gD=1e-5,gf=4.785e-7 --kinematics massless").log;
    assert_within_factor(figure(&log, &["mass is above", "at least "]), 5.5 / 0.12, 1.5);
    let solve = "relic higgs-portal.toml --t-max 1e8 --solve lamS --target relic_density=0.12 --kinematics massless";
    // The estimate is a lower bound: it knows neither the phase space nor the Bose factors.
    let least = figure(&folder.ok(solve).log, &["mass is above", "at least "]);
    assert!((3.0..(2.3e-11f64 / 5.8e-12).powi(2)).contains(&least), "{least}");
    let light = folder.ok(&format!("{solve} --set mS=1")).log;
    assert_within_factor(
        figure(&light, &["has not ended", "would be about "]),
        (1.8e-10f64 / 1.3e-11).powi(2),
        2.0,
    );
    // A p-wave, for which a Boltzmann integral with β³ leaves 0.65 of the yield.
    folder.write(
        "p-wave.toml",
        "extends = 'sm'\nproduced = 'X'\npartner = 'dilute'
fields.X = { type = 'majorana', mass = 3e3 }\nlagrangian.portal = '1e-12 bar(X) X conj(Phi) Phi'",
    );
    let log = folder.ok("relic p-wave.toml --t-max 1e4 --kinematics massless").log;
    let least = figure(&log, &["mass is above", "at least "]);
    assert!((35.0 / 2.0..35.0).contains(&least), "{least}");
    // A mass far below the temperature of production changes nothing, wherever t_min is.
    assert!(
        !folder
            .ok("relic axion --t-max 1e7 --set fa=1e12 --mass 1e3")
            .log
            .contains("mass is above")
    );
}

#[test]
fn the_fields_of_the_standard_model_are_those_that_a_model_lists() {
    let folder = inputs();
    let table = repository("src/cosmology/expansion/standard_model_degrees.csv");
    folder.write("sm.csv", std::fs::read(table).unwrap());
    for model in ["qed-bath", "hidden-colour"] {
        let log = folder.ok(&format!("relic {model}.toml --t-max 1e3 --g-star sm")).log;
        assert_contains(&log, &["does not say which of its fields", "standard_model = "]);
    }
    folder
        .write("qed.toml", "extends = 'qed-bath.toml'\nstandard_model = ['A', 'tau', 'mu', 'el']");
    folder.write("qed.json", folder.ok("derive qed.toml --format json").out);
    let expected = tuned_yield(&folder, "relic qed-bath.toml --t-max 1e3 --g-star sm.csv");
    for model in ["qed.toml", "qed.json"] {
        let line = format!("relic {model} --t-max 1e3 --g-star sm");
        assert_close(tuned_yield(&folder, &line), expected, 1e-3);
        assert!(!folder.ok(&line).log.contains("does not say"));
    }

    // Its gluons and quarks add 16 + (7/8) 12 to g_*.
    folder.write("hidden.toml", "extends = 'hidden-colour.toml'\nstandard_model = []");
    let [guessed, listed] = ["hidden-colour", "hidden"].map(|model| {
        number(&folder.json(&format!("relic {model}.toml --t-max 1e7 --g-star sm"))["g_star"])
    });
    assert_close(listed - guessed, 26.5, 1e-9);
    folder.write("wrong.toml", "extends = 'qed-bath.toml'\nstandard_model = ['photon']");
    folder.refuses("derive wrong.toml", &["wrong.toml:2:", "photon"]);
}

#[test]
fn a_wrong_count_of_states_is_warned_of_with_its_size() {
    let folder = inputs();
    let line = "relic cold-end.toml --t-max 1e3 --set L=1e4";
    let ratio = tuned_yield(&folder, &format!("{line} --g-star sm")) / tuned_yield(&folder, line);
    let log = folder.ok(line).log;
    assert_within_factor(figure(&log, &["particles that are gone", "yield is about "]), ratio, 1.3);
    assert_quiet(&folder, &format!("{line} --g-star sm"));

    // The Standard Model's count is too low for a larger bath.
    let line = "relic mssm-gravitino --t-max 1e9";
    let given = format!("{line} --g-star 106.75");
    let ratio = tuned_yield(&folder, &given) / tuned_yield(&folder, line);
    let size = figure(&folder.ok(&given).log, &["the bath's other fields", "yield is about "]);
    assert_within_factor(size, ratio, 1.1);
}

#[test]
fn a_heavy_gravitino_has_its_states_of_helicity_three_halves() {
    let folder = inputs();
    // With numbers as its gaugino masses, this model has the goldstino alone.
    folder.write(
        "fixed.toml",
        "extends = 'gravitino-heavy.toml'
goldstino = { field = 'goldstino', scale = 'F', gaugino_masses = { hypercharge = 500, weak = 500, color = 500 } }",
    );
    let line = "relic fixed.toml --t-max 1e8 --set ht=0";
    let factor = 1.0 + 3.0 * (900.0f64 / 500.0).powi(2);
    let whole = tuned_yield(&folder, "relic gravitino-heavy.toml --t-max 1e8 --set ht=0");
    assert_close(whole / tuned_yield(&folder, line), factor, 1e-3);
    let log = folder.ok(line).log;
    assert_close(figure(&log, &["helicity 3/2", "about "]), factor, 0.05);
    assert_contains(&log, &["opens a decay"]);
    assert_quiet(&folder, "relic mssm-gravitino --t-max 1e8");
}

#[test]
fn massless_kinematics_refuses_a_term_that_acts_through_a_mass() {
    let folder = inputs();
    folder.refuses(
        "relic tau-derivative.toml --t-max 50 --kinematics massless",
        &["only through the mass of tau (`mtau`)"],
    );
    folder.refuses(
        "relic axion-lfv.toml --t-max 100 --t-min 1.8 --kinematics massless",
        &["mass of muon and tau"],
    );
}

#[test]
fn a_bath_is_in_equilibrium_only_while_it_is_faster_than_the_expansion() {
    let folder = Folder::new();
    assert_contains(
        &folder.ok("relic sm-graviton --t-max 1e18").log,
        &["slower than the expansion"],
    );
    assert_quiet(&folder, "relic sm-graviton --t-max 1e15");
    // This axion is in equilibrium long after that.
    assert_quiet(&folder, "relic axion --t-max 1e18 --set fa=1e11");
}

#[test]
fn a_result_file_gives_the_warnings_of_its_model() {
    let folder = Folder::new();
    let mut result = folder.json("derive chi-dm-massive");
    folder.write("new.json", result.to_string());
    let warnings = |model: &str| -> Vec<String> {
        let log = folder.ok(&format!("relic {model} --t-max 1e8")).log;
        log.lines().filter(|line| line.starts_with("warning")).map(str::to_owned).collect()
    };
    assert_eq!(warnings("new.json"), warnings("chi-dm-massive"));

    result["estimates"]["parents"][0]["casimir"] = "I".into();
    folder.write("damaged.json", result.to_string());
    folder.refuses("derive damaged.json", &["damaged.json:1:", "`I` is no real formula"]);
    for key in ["estimates", "exact"] {
        result.as_object_mut().unwrap().remove(key);
    }
    folder.write("old.json", result.to_string());
    assert_contains(&warnings("old.json").concat(), &["taken to stay in equilibrium", "derive"]);
}
