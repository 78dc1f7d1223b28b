//! Parents whose number is tracked: late decays, weak parents, and the limits of their equation.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{
    Folder, Mismatches, assert_close, assert_contains, json, number, numbers, repository,
};

const TRACKED: &str = "--parents tracked --scheme tuned";
const CHI: &str = "relic chi-dm-massive --t-max 1e8";
const LONELY: &str = "relic lonely-parent.toml --t-max 1e6 --g-star 106.75";

fn input(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/cli/relic_inputs/{name}"))).unwrap()
}

fn with_lonely_parent() -> Folder {
    Folder::with("lonely-parent.toml", &input("lonely-parent.toml"))
}

fn tuned(result: &Value, name: &str) -> f64 {
    number(&result[name]["tuned"])
}

fn late_yield(result: &Value) -> f64 {
    tuned(result, "yield") * tuned(result, "late_fraction")
}

#[test]
fn late_yields_are_those_of_the_reference() {
    let text = std::fs::read_to_string(repository("tests/reference/late.json")).unwrap();
    let mut mismatches = Mismatches::default();
    for row in serde_json::from_str::<Vec<Value>>(&text).unwrap() {
        let values = row["parameters"].as_object().unwrap().iter();
        let set: Vec<String> = values.map(|(name, value)| format!("{name}={value}")).collect();
        let (model, g_star) = (row["model"].as_str().unwrap(), &row["g_star"]);
        for (key, flag) in
            [("late_yield", ""), ("late_yield_without_sommerfeld", "--no-sommerfeld")]
        {
            let line = format!(
                "relic {model} --t-max 1e9 --g-star {g_star} --set {} {flag}",
                set.join(",")
            );
            mismatches.compare(
                &line,
                late_yield(&json(&format!("{line} {TRACKED}"))),
                number(&row[key]),
                0.01,
            );
        }
    }
    mismatches.assert_none();
}

#[test]
fn tracking_adds_the_late_part_and_leaves_the_rest_as_it_was() {
    let [plain, tracked] = ["--scheme tuned", TRACKED].map(|flags| json(&format!("{CHI} {flags}")));
    assert_close(tuned(&tracked, "yield") - late_yield(&tracked), tuned(&plain, "yield"), 1e-4);
    let parts = ["decay", "induced", "scattering", "late"]
        .map(|part| tuned(&tracked, &format!("{part}_fraction")));
    assert_close(parts.iter().sum(), 1.0, 1e-12);
    let channels = tracked["channels"].as_object().unwrap();
    assert_close(channels.values().map(number).sum(), 1.0, 1e-9);
    assert_close(number(&channels["late decays of eta"]), parts[3], 1e-12);
}

/// Every Sg gives two N, whenever it decays. The same Sg, as the produced particle, has a rate of its own.
#[test]
fn a_weak_parent_gives_twice_its_own_yield_by_freeze_in() {
    let folder = with_lonely_parent();
    folder.write("direct.toml", input("higgs-portal.toml"));
    let cases = [
        ("", &[1e-13, 1e-9, 1e-8, 3e-8, 1e-7, 1e-6, 1e-4][..]),
        ("--t-rh 30", &[1e-12, 1e-7, 1e-5]),
    ];
    for (history, couplings) in cases {
        let direct =
            format!("relic direct.toml --t-max 1e6 --g-star 106.75 --set lamS=1e-12 {history}");
        let expected = 2.0 * tuned(&folder.json(&direct), "yield");
        for y in couplings {
            let result =
                folder.json(&format!("{LONELY} {TRACKED} {history} --set lHS=1e-12,y={y}"));
            assert_close(tuned(&result, "yield"), expected, 5e-3);
        }
    }
    assert_eq!(tuned(&folder.json(&format!("{LONELY} {TRACKED} --set lHS=0")), "yield"), 0.0);
}

/// Below 62.6 GeV, it comes from the Higgs boson as a resonance of its annihilation. As the produced particle
/// it comes from the decay of a Higgs boson with Bose statistics.
#[test]
fn so_it_does_through_the_crossover() {
    let folder = with_lonely_parent();
    for mass in [30, 70, 300] {
        let common = "--t-max 1e5 --g-star 100 --complete --scheme tuned";
        let direct = json(&format!("relic higgs-portal {common} --set MS={mass},lamS=1e-11"));
        let run = folder.ok(&format!(
            "relic lonely-parent.toml {common} --set mS={mass},lHS=1e-11 --format json"
        ));
        assert_close(
            tuned(&serde_json::from_str(&run.out).unwrap(), "yield"),
            2.0 * tuned(&direct, "yield"),
            5e-3,
        );
        assert!(!run.log.contains("too weak"), "{}", run.log);
    }
}

/// A plasma that is never hot enough for pairs makes single parents beside ϑ, and each decays into another.
#[test]
fn a_parent_that_is_made_beside_the_relic_doubles_it() {
    let result = json(&format!("relic lepton-portal --t-max 200 --set MF=1e4,y=1e-7 {TRACKED}"));
    let channels = result["channels"].as_object().unwrap();
    let with_parent = channels
        .iter()
        .filter(|(name, _)| name.split_once(" -> ").is_some_and(|(_, out)| out.contains('F')));
    assert_close(with_parent.map(|(_, share)| number(share)).sum(), 0.5, 0.02);
    // Far below its mass, the interpolation by κ would give that process a negative rate.
    assert!(tuned(&result, "yield") > 0.0 && tuned(&result, "interpolated_fraction").abs() < 1e-3);
}

#[test]
fn a_table_of_the_radiation_era_changes_nothing_and_reheating_dilutes_the_late_part() {
    let row = |step: i32| {
        let temperature = 1e8 * 0.1f64.powi(step);
        format!(
            "{},{temperature},{}\n",
            1.0 / temperature,
            PI * (100.0f64 / 90.0).sqrt() * temperature * temperature / 2.435_323e18
        )
    };
    let folder =
        Folder::with("era.csv", &format!("a,T,H\n{}", (0..8).map(row).collect::<String>()));
    let run = |history: &str| folder.json(&format!("{CHI} --g-star 100 {TRACKED} {history}"));
    let [plain, tabulated] = ["", "--history era.csv"].map(run);
    for name in ["yield", "late_fraction", "mean_momentum", "rms_velocity"] {
        assert_close(tuned(&tabulated, name), tuned(&plain, name), 2e-3);
    }
    // Far above T_rh a yield by freeze-out goes as T_rh³ (μ/T)⁴. Here μ/T is near 14, and grows by 1.7.
    let [cooler, warmer] = ["--t-rh 1", "--t-rh 2"].map(|history| late_yield(&run(history)));
    assert!(
        (12.0..14.0).contains(&(warmer / cooler)) && warmer < 1e-4 * late_yield(&plain),
        "{cooler}, {warmer}"
    );
}

#[test]
fn complete_tracks_where_there_is_a_parent_and_a_given_choice_wins() {
    let both = json(&format!("{CHI} --complete --scheme tuned"));
    // A heavy parent hardly feels the crossover.
    assert_close(late_yield(&both), late_yield(&json(&format!("{CHI} {TRACKED}"))), 0.02);
    assert!(
        json(&format!("{CHI} --complete --parents equilibrium --scheme tuned"))["late_fraction"]
            .is_null()
    );
    assert!(
        json("relic axion --t-max 1e6 --complete --phase symmetric")["late_fraction"].is_null()
    );

    let folder = Folder::with(
        "own.toml",
        "extends = 'chi-dm-massive'\nparents = 'tracked'\nsommerfeld = false",
    );
    let chosen = json(&format!("{CHI} {TRACKED} --no-sommerfeld"));
    assert_eq!(folder.json("relic own.toml --t-max 1e8 --scheme tuned")["yield"], chosen["yield"]);
    let without = folder.ok("relic axion --t-max 1e6 --parents tracked");
    assert_contains(&without.log, &["no parent to track"]);
    assert_contains(&folder.ok(&format!("{CHI} --no-sommerfeld")).log, &["changes nothing"]);
}

#[test]
fn a_result_file_keeps_its_parents() {
    let folder = Folder::new();
    for (file, flags) in [("plain.json", ""), ("tracked.json", "--parents tracked --no-sommerfeld")]
    {
        folder.write(file, folder.ok(&format!("derive chi-dm-massive --format json {flags}")).out);
    }
    let relic = |model: &str| {
        tuned(&folder.json(&format!("relic {model} --t-max 1e8 --scheme tuned")), "yield")
    };
    assert_close(
        relic("tracked.json"),
        relic("chi-dm-massive --parents tracked --no-sommerfeld"),
        1e-9,
    );
    assert_close(relic("tracked.json --parents equilibrium"), relic("plain.json"), 1e-12);
    folder.refuses("relic plain.json --t-max 1e8 --parents tracked", &["derive --parents tracked"]);
    folder.write(
        "damaged.json",
        folder.read("tracked.json").replace("\"attraction\": 0", "\"attraction\": 70"),
    );
    folder.refuses("relic damaged.json --t-max 1e8", &["damaged"]);
}

#[test]
fn each_limit_of_the_equation_is_warned_of_where_it_matters() {
    let log = |line: &str| Folder::new().ok(&format!("{line} {TRACKED}")).log;
    let default = log(CHI);
    assert_contains(&default, &["bound states are left out", "upper estimate", "eta is coloured"]);
    assert!(
        !default.contains("lives for")
            && !default.contains("energy density")
            && !default.contains("are left out: add")
    );
    assert_contains(&log("relic lepton-portal --t-max 1e8 --set y=1e-14"), &["F lives for 66 s"]);
    assert_contains(
        &log("relic lepton-portal --t-max 1e10 --set y=1e-13,MF=1e7"),
        &["energy density of F reaches"],
    );
    assert_contains(&log(&format!("{CHI} --set Mchi=2e4")), &["eta has no open decay"]);
    assert!(!log(&format!("{CHI} --set Mchi=0.01,y=6e-10")).contains("warning"));
    assert_contains(&Folder::new().ok(CHI).log, &["late decays add about", "--parents tracked"]);
}

#[test]
fn parents_that_convert_and_a_relic_that_returns_are_refused() {
    let second = "extends = 'lepton-portal'\n[fields]\nE = { type = 'dirac', hypercharge = '1/2', weak = 2, mass = 'ME' }\n\
                  [parameters]\nME = 1.1e4\nyE = 0.3\n[lagrangian]\nmixing = 'yE bar(E) Phi F + h.c.'";
    let folder = Folder::with("two.toml", second);
    folder.refuses(
        "relic two.toml --t-max 1e8 --parents tracked",
        &["F and E turn into each other", "--parents equilibrium"],
    );
    let log = folder.ok("relic two.toml --t-max 1e8 --complete --phase symmetric").log;
    assert_contains(&log, &["taken to stay in equilibrium"]);

    let twins = "extends = 'lonely-parent.toml'\n[fields]\nSh = { type = 'real-scalar', mass = '2 mS' }\n\
                 [lagrangian]\nown = '-y/2 Sh bar(N) N'\nboth = '-0.1 Sg^2 Sh^2'";
    folder.write("lonely-parent.toml", input("lonely-parent.toml"));
    folder.write("twins.toml", twins);
    folder.refuses(
        "relic twins.toml --t-max 1e6 --parents tracked",
        &["cannot be tracked", "coannihilates"],
    );

    folder.refuses(&format!("{CHI} {TRACKED} --set y=1e-6"), &["turns back into eta"]);
    folder.refuses(&format!("{CHI} {TRACKED} --kinematics massless"), &["exact masses"]);
}

#[test]
fn a_weak_parent_that_is_made_singly_is_refused_or_marked() {
    let folder = with_lonely_parent();
    let with_term = |term: &str| {
        let fields = "[fields]\nphi = { type = 'complex-scalar' }\n[parameters]\nkap = 1e-11";
        let terms = format!("bath = '-0.1 conj(phi) phi conj(Phi) Phi'\nsingle = '{term}'");
        let model = format!("extends = 'lonely-parent.toml'\n{fields}\n[lagrangian]\n{terms}");
        folder.write("single.toml", model);
    };
    let relic = format!("relic single.toml --t-max 1e6 {TRACKED} --set");
    with_term("-kap/6 Sg phi^3 + h.c.");
    folder.refuses(&format!("{relic} lHS=0"), &["makes it singly by scattering"]);
    folder.ok(&format!("{relic} lHS=0.01"));
    with_term("-kap mS Sg conj(phi) phi");
    let warning = "made by inverse decays out of equilibrium";
    assert_contains(&folder.ok(&format!("{relic} lHS=0")).log, &[warning]);
    assert!(!folder.ok(&format!("{relic} lHS=0.01")).log.contains(warning));
}

#[test]
fn a_weak_parent_that_gives_too_much_at_any_coupling_overfills() {
    let solve = "--solve y --target relic_density=0.12 --set lHS=1e-10,mN=100";
    let run = with_lonely_parent().run(&format!("{LONELY} {TRACKED} {solve}"));
    assert_eq!(run.status, Some(1), "{}", run.out);
    assert_contains(&run.log, &["late decays alone give 0.7"]);
}

#[test]
fn solving_counts_the_late_part_and_says_where_it_alone_is_too_much() {
    let solve = "--solve y --target relic_density=0.12";
    let result = json(&format!("{CHI} {TRACKED} {solve} --set Mchi=200"));
    assert!((0.3..0.7).contains(&tuned(&result, "late_fraction")));
    let again = json(&format!("{CHI} {TRACKED} --set Mchi=200,y={}", tuned(&result, "solved")));
    assert_close(tuned(&again, "relic_density"), 0.12, 1e-6);
    // The second search also tries couplings at which 3% of the parents are left today.
    for (search, floor) in [("", "give 2.86"), ("--bounds 1e-25:1e-13", "give 2.78")] {
        let run = Folder::new().run(&format!("{CHI} {TRACKED} {solve} {search}"));
        assert_eq!(run.status, Some(1), "{}", run.out);
        assert_contains(&run.log, &["late decays alone", floor, "lighter relic"]);
    }
}

#[test]
fn a_scan_has_the_numbers_of_the_command_and_marks_what_is_overfilled() {
    let head =
        "model = 'chi-dm-massive'\nparents = 'tracked'\nschemes = 'tuned'\nfixed.T_max = 1e8\n";
    let spectra = "observables = ['yield', 'late_fraction', 'distribution']\nk = [3, 2e5]\naxes.y = [1e-13, 1.5e-12, 1e-6]";
    let folder = Folder::with("spectra.toml", &format!("{head}{spectra}"));
    folder.ok("scan spectra.toml");
    let single = json(&format!("{CHI} {TRACKED} --k 3,2e5"));
    assert_eq!(folder.dataset::<f64>("spectra.h5", "yield_tuned")[1], tuned(&single, "yield"));
    assert_eq!(
        folder.dataset::<f64>("spectra.h5", "distribution_tuned")[2..4],
        numbers(&single["distribution"]["tuned"])
    );
    assert_eq!(folder.dataset::<u8>("spectra.h5", "status"), [0, 0, 5]);
    assert_contains(&folder.attribute("spectra.h5", "method"), &["\"parents\":\"tracked\""]);

    let solved = "axes.Mchi = [1, 1e4]\nsolve = { parameter = 'y', observable = 'relic_density', value = 0.12 }";
    folder.write("solved.toml", format!("{head}{solved}"));
    assert_contains(&folder.ok("scan solved.toml").log, &["late decays alone exceed the target"]);
    assert_eq!(folder.dataset::<u8>("solved.h5", "solve_status"), [0, 4]);

    folder.write(
        "plain.toml",
        "model = 'chi-dm-massive'\nobservables = 'late_fraction'\nfixed.T_max = 1e8",
    );
    folder.refuses("scan plain.toml", &["parents = \"tracked\""]);
}
