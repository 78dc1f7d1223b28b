//! `thermscan scan`, when all goes well or the input is bad.

use itertools::Itertools;

use crate::support::{Folder, assert_contains, json, number, numbers, repository};

const SCAN: &str = r#"model = "sm-graviton"
schemes = ["strict", "subtracted", "tuned", "fallback"]
k = { log = [0.1, 10], points = 5 }
observables = ["number_rate"]
[fixed]
kappa = 1
[axes]
g3 = { linear = [0.5, 1.5], points = 101 }
pair = { g1 = [0.3, 0.4], g2 = { log = [0.5, 0.7], points = 2 } }
sample = { file = "points.csv" }
"#;

#[test]
fn every_point_has_its_place_and_the_bits_of_a_single_rate() {
    let folder = Folder::with("scan.toml", SCAN);
    folder.write("points.csv", "ht\n0\n0.5\n0.9\n");
    let log = folder.ok("scan scan.toml").log;
    assert_contains(&log, &["100% done", "remaining", "1 rank on 1 host"]);
    assert_eq!(folder.names(), ["points.csv", "scan.h5", "scan.toml"]);

    // Index 75 of `g3`, 1 of the two of `pair`, and 1 of the three of `sample`.
    let point = "sm-graviton --set kappa=1,g3=1.25,g1=0.4,g2=0.7,ht=0.5";
    let at = (75 * 2 + 1) * 3 + 1;
    let momenta = folder.dataset::<f64>("scan.h5", "k").iter().join(",");
    let single = json(&format!("rate {point} --k {momenta} --scheme strict,tuned,fallback"));
    for name in ["strict", "tuned", "fallback", "fallback_error"] {
        let rates = folder.dataset::<f64>("scan.h5", &format!("rate_{name}"));
        assert_eq!(rates[5 * at..5 * (at + 1)], numbers(&single[name]));
    }
    let integrated = json(&format!("rate {point} --integrated"));
    assert_eq!(
        folder.dataset::<f64>("scan.h5", "number_rate_tuned")[at],
        number(&integrated["number_rate"]["tuned"])
    );
    assert_eq!(folder.dataset::<f64>("scan.h5", "mass_squared_G")[at], 2.0 * 1.25 * 1.25);
}

#[test]
fn threads_change_no_bit() {
    let folder = Folder::with(
        "scan.toml",
        &SCAN.replace("observables", "# ").replace("points = 5", "points = 9"),
    );
    folder.write("points.csv", "ht\n0.5\n");
    for threads in [1, 2, 5] {
        folder.ok(&format!("scan -o {threads}.h5 --threads {threads}"));
        assert_eq!(
            std::fs::read(folder.path("1.h5")).unwrap(),
            std::fs::read(folder.path(&format!("{threads}.h5"))).unwrap()
        );
    }
}

#[test]
fn a_temperature_axis_stores_the_couplings_and_relics_match_the_command() {
    let scan = "model = 'axion'\nk = [1, 3]\n\
                observables = ['delta_neff', 'relic_density', 'omega_h2']\n\
                fixed.mass = 1e-9\n[axes]\nT = [1e3, 1e9]\nT_max = [1e7, 1e8]";
    let folder = Folder::with("scan.toml", scan);
    assert!(folder.ok("scan").log.contains("running by their β functions"));
    let rate = json("rate axion --k 1,3 --temperature 1e9");
    let relic = json("relic axion --k 1,3 --t-max 1e8 --mass 1e-9");
    let last = |name: &str| *folder.dataset::<f64>("scan.h5", name).last().unwrap();
    assert_eq!(last("g3"), number(&rate["parameters"]["g3"]));
    assert_eq!(last("rate_tuned"), number(&rate["tuned"][1]));
    assert_eq!(last("delta_neff_strict"), number(&relic["delta_neff"]["strict"]));
    assert_eq!(last("relic_density_tuned"), number(&relic["relic_density"]["tuned"]));
    assert_eq!(last("omega_h2_subtracted"), number(&relic["omega_h2"]["subtracted"][1]));
    assert_eq!(last("frequency_hz"), number(&relic["frequency_hz"][1]));
}

#[test]
fn a_scan_may_have_no_axes_and_no_momenta() {
    let folder = Folder::with("scan.toml", "model = 'rhn'\nobservables = 'energy_rate'");
    folder.ok("scan");
    assert_eq!(
        folder.dataset::<f64>("scan.h5", "energy_rate_tuned"),
        [number(&json("rate rhn --integrated")["energy_rate"]["tuned"])]
    );
    assert_eq!(folder.ok("export scan.h5").out.lines().count(), 2);
}

#[test]
fn a_point_that_cannot_be_computed_is_marked_and_counted() {
    let folder = Folder::with(
        "scan.toml",
        "model = 'axion'\nk = [1, 2]\n[axes]\nfa = [0, 1]\ng3 = [1, 1e3]",
    );
    let log = folder.ok("scan").log;
    assert_contains(&log, &["3 points could not be computed", "18 values are NaN"]);
    assert_eq!(folder.dataset::<u8>("scan.h5", "status"), [1, 1, 0, 2]);
    let failed: Vec<bool> =
        folder.dataset::<f64>("scan.h5", "rate_strict").iter().map(|rate| rate.is_nan()).collect();
    assert_eq!(failed, [true, true, true, true, false, false, true, true]);
}

/// The tuned rate changes sign at small k, where no relative tolerance can be met.
#[test]
fn a_fallback_that_does_not_converge_is_marked() {
    let folder = Folder::new();
    let mut negative_at = 1e-3;
    let mut positive_at = 1e-2;
    for _ in 0..12 {
        let k = (negative_at + positive_at) / 2.0;
        let rates = folder.json(&format!("rate axion --set fa=1,g3=1.2 --k {k} --scheme tuned"));
        if number(&rates["tuned"][0]) < 0.0 {
            negative_at = k;
        } else {
            positive_at = k;
        }
    }
    let scan = format!(
        "model = 'axion'\nschemes = 'fallback'\ntolerance = 1e-10\n\
         k = [{negative_at}, 1]\nfixed = {{ fa = 1, g3 = 1.2 }}"
    );
    folder.write("scan.toml", scan);
    assert!(folder.ok("scan").log.contains("1 values are NaN"));
    let rates = folder.dataset::<f64>("scan.h5", "rate_fallback");
    assert!(rates[0].is_nan());
    assert!(rates[1] > 0.0);
    assert!(folder.dataset::<f64>("scan.h5", "rate_fallback_error")[0] > 0.0);
}

#[test]
fn a_dry_run_writes_nothing_and_knows_the_size() {
    let scan = "model = 'dark-photon'\nk = { log = [1, 2], points = 1000 }\n\
                axes.M = { log = [1, 2], points = 1000 }";
    let folder = Folder::with("scan.toml", scan);
    let out = folder.ok("scan --dry-run").out;
    // Three schemes, a status for each point, two axes, and some 20 kB of metadata.
    assert_contains(&out, &["1000000 with k", "file size       22.9", "memory", "estimated time"]);
    assert_contains(&out, &["usable ranks", "with one thread each"]);
    assert_eq!(folder.names(), ["scan.toml"]);
}

#[test]
fn bad_scans_are_refused_before_anything_is_written() {
    for (text, phrase) in [
        ("", "`k` is missing"),
        ("k = [1e-9]", "outside the supported range"),
        ("k = []", "empty"),
        ("k = { log = [0, 1], points = 3 }", "cannot reach or cross zero"),
        ("k = { log = [1, 2], points = 0 }", "whole number"),
        ("k = { log = [1, 2] }", "`points` is missing"),
        ("k = 1\nsceme = 'tuned'", "did you mean `schemes`?"),
        ("k = 1\nschemes = ['strikt']", "did you mean `strict`?"),
        ("k = 1\ntolerance = 0", "outside the supported range"),
        ("k = 1\nfixed.g4 = 1", "unknown parameter `g4`"),
        ("k = 1\nfixed.g1 = nan", "not finite"),
        ("k = 1\nfixed.g1 = 1\naxes.g1 = [1]", "given twice"),
        ("k = 1\naxes.both = { g1 = [1, 2], g2 = [1] }", "as many values"),
        ("k = 1\naxes.p.file = 'none.csv'", "cannot read"),
        ("k = 1\naxes.T = [10, 1e3]", "below 160 GeV"),
        ("k = 1\nfixed.T_max = 1e3", "nothing in this scan uses T_max"),
        ("observables = 'yield'", "need `T_max`"),
        (
            "k = { log = [1, 2], points = 1e7 }\naxes.y = { log = [1, 2], points = 1e7 }",
            "the limit is 1e12",
        ),
    ] {
        let folder = Folder::with("scan.toml", &format!("model = 'rhn'\n{text}"));
        folder.refuses("scan", &[phrase, "scan.toml:"]);
        assert_eq!(folder.names(), ["scan.toml"]);
    }
}

#[test]
fn scans_that_cannot_be_carried_out_are_refused() {
    for (text, phrase) in [
        ("k = 1\nfixed.g2 = 1e4", "outside the supported range"),
        ("k = 1\naxes.T = [1e3, 1e60]", "Landau pole"),
        ("k = 1\noutput = 'none/out.h5'", "cannot use the folder"),
        ("k = { log = [1, 2], points = 1e6 }\naxes.y = { log = [1, 2], points = 1e6 }", "GB free"),
    ] {
        Folder::with("scan.toml", &format!("model = 'rhn'\n{text}")).refuses("scan", &[phrase]);
    }
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let folder = Folder::with(
        "clean.toml",
        "model = 'rhn'\nk = [1.0, 0.001]\nschemes = ['tuned']\nfixed.y = -2.0",
    );
    let windows = "\u{feff}# Bödeker\r\nModel = 'RHN'\r\nk = [1, '1d-3']\r\nSchemes = 'Tuned'\r\n\
                   [Fixed]\r\ny = '−2'\r\n";
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("windows.toml", utf16);
    folder.write(
        "bare.toml",
        "model = 'rhn'\nk = [1., 1d-3]\nschemes = ['tuned']\nfixed.y = −2 # −2",
    );
    for name in ["clean", "windows", "bare"] {
        folder.ok(&format!("scan {name}.toml"));
        assert_eq!(
            folder.bits(&format!("{name}.h5"), "rate_tuned"),
            folder.bits("clean.h5", "rate_tuned")
        );
    }
}

/// An example that warns says so in a comment, and warns only of what that comment explains.
#[test]
fn every_example_scan_runs_without_a_warning_that_it_does_not_explain() {
    for entry in std::fs::read_dir(repository("scans")).unwrap() {
        let file = entry.unwrap().path();
        let is_large = file.ends_with("cluster.toml");
        let option = if is_large { "--dry-run" } else { "" };
        let folder = Folder::new();
        let log = folder.ok(&format!("scan '{}' {option}", file.display())).log;
        let text = std::fs::read_to_string(&file).unwrap();
        let is_overfilled = text.contains("late decays alone exceed");
        assert_eq!(log.contains("NaN"), is_overfilled, "{log}");
        if is_overfilled {
            let name = file.with_extension("h5");
            let codes =
                folder.dataset::<u8>(name.file_name().unwrap().to_str().unwrap(), "solve_status");
            assert!(codes.iter().all(|code| [0, 4].contains(code)), "{codes:?}");
        }
        let has_soft_momenta = text.contains("warns of k below");
        let explains_decay = |warning: &str| {
            let causes =
                ["relics decay before today", "late decays alone exceed", "outlives T = 0.155 GeV"];
            causes.iter().any(|cause| warning.contains(cause) && text.contains(cause))
                || (is_overfilled && warning.contains("values are NaN"))
        };
        for warning in log.lines().filter(|line| line.starts_with("warning")) {
            let is_of_soft_momenta =
                warning.contains("thermal mass") || warning.contains("negative");
            let is_explained = (has_soft_momenta && is_of_soft_momenta) || explains_decay(warning);
            assert!(is_explained, "{}: {warning}", file.display());
        }
        assert_eq!(folder.names().len(), if is_large { 0 } else { 1 }, "{log}");
    }
}
