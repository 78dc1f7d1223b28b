//! Rates and yields with exact masses, against `tests/reference/massive.json`.

use std::collections::BTreeMap;

use itertools::{Itertools, izip};
use serde_json::Value;

use crate::support::{Folder, Mismatches, RESUMMED, number, numbers, repository};

/// The reference holds no digits of a rate below this share of the largest at its temperature.
const FLOOR: f64 = 1e-6;
/// No yield of the reference is more accurate.
const LEAST_TOLERANCE_OF_YIELD: f64 = 1e-3;
/// This row has the 2 ↔ 2 rate alone.
const WITHOUT_COLLINEAR: &str = "compton-screened";

/// One model of the reference, in a folder that holds it as `model.toml`.
pub struct Reference {
    pub folder: Folder,
    pub name: String,
    tolerance: f64,
    row: Value,
}

pub fn references() -> Vec<Reference> {
    let text = std::fs::read_to_string(repository("tests/reference/massive.json")).unwrap();
    let file: Value = serde_json::from_str(&text).unwrap();
    let reference = |row: &Value| Reference {
        folder: Folder::with("model.toml", row["toml"].as_str().unwrap()),
        name: row["name"].as_str().unwrap().to_owned(),
        tolerance: number(&row["tolerance"]),
        row: row.clone(),
    };
    let all = file["rows"].as_array().unwrap().iter().map(reference).collect_vec();
    assert_eq!(all.len(), 17);
    all
}

/// Runs `rate` for each model and temperature, and gives `check` the expected values and the output.
fn for_each_rate(
    options: impl Fn(&Value) -> String,
    check: impl Fn(&mut Mismatches, &Reference, &Value, &Value),
) {
    let mut mismatches = Mismatches::default();
    for reference in references() {
        for expected in reference.row["rates"].as_array().unwrap() {
            let command =
                format!("rate model.toml --temperature {} {}", expected["T"], options(expected));
            check(&mut mismatches, &reference, expected, &reference.folder.json(&command));
        }
    }
    mismatches.assert_none();
}

fn compare_rates(schemes: &[&str]) {
    let options = |expected: &Value| {
        format!(
            "--k {} --scheme {}",
            numbers(&expected["k_over_T"]).iter().join(","),
            schemes.join(",")
        )
    };
    for_each_rate(options, |mismatches, Reference { name, tolerance, .. }, expected, found| {
        let rates = numbers(&expected["rate_over_T"]);
        let floor = FLOOR * rates.iter().copied().fold(0.0, f64::max);
        let left_out = if name == WITHOUT_COLLINEAR {
            numbers(&found["collinear"])
        } else {
            vec![0.0; rates.len()]
        };
        for scheme in schemes {
            let values = numbers(&found[scheme]).into_iter().zip_eq(&rates);
            for ((value, &rate), left_out, k) in izip!(values, &left_out, numbers(&found["k"])) {
                if rate >= floor {
                    let label = format!("{name}, {scheme}, T = {}, k/T = {k}", expected["T"]);
                    mismatches.compare(&label, value - left_out, rate, *tolerance);
                }
            }
        }
    });
}

#[test]
fn rates_match_the_reference() {
    compare_rates(&RESUMMED);
}

#[test]
fn the_fallback_matches_the_reference() {
    compare_rates(&["fallback"]);
}

#[test]
fn number_rates_match_the_reference() {
    for_each_rate(
        |_| "--integrated".to_owned(),
        |mismatches, Reference { name, tolerance, .. }, expected, found| {
            let left_out = if name == WITHOUT_COLLINEAR {
                number(&found["collinear"]["number_rate"])
            } else {
                0.0
            };
            for scheme in RESUMMED {
                let label = format!("{name}, {scheme}, T = {}", expected["T"]);
                let value = number(&found["number_rate"][scheme]) - left_out;
                mismatches.compare(
                    &label,
                    value,
                    number(&expected["number_rate_over_T4"]),
                    *tolerance,
                );
            }
        },
    );
}

/// The name of a process without bars and without the order of its particles, in the names of the model file.
/// The reference counts the decay of a resonance P with the scattering through it.
fn plain_name(name: &str, fermion: &str) -> String {
    let particle = |word: &str| match word.trim_end_matches("bar").trim_end_matches('*') {
        "f" => fermion.to_owned(),
        "photon" => "A".to_owned(),
        "P" => format!("{fermion} {fermion}"),
        other => other.to_owned(),
    };
    name.split(" -> ").map(|side| side.split(' ').map(particle).sorted().join(" ")).join(" -> ")
}

fn shares(by_process: &Value, fermion: &str) -> BTreeMap<String, f64> {
    let mut shares = BTreeMap::new();
    for (name, share) in by_process.as_object().unwrap() {
        *shares.entry(plain_name(name, fermion)).or_default() += number(share);
    }
    shares
}

#[test]
fn yields_and_their_channels_match_the_reference() {
    let degrees = repository("src/cosmology/expansion/standard_model_degrees.csv");
    let mut mismatches = Mismatches::default();
    for Reference { folder, name, tolerance, row } in references() {
        let expected = &row["relic"];
        let tolerance = tolerance.max(LEAST_TOLERANCE_OF_YIELD);
        let found = folder.json(&format!(
            "relic model.toml --t-max {} --t-min {} --no-loss --g-star '{}' --k 1",
            expected["T_max"],
            expected["t_min"],
            degrees.display()
        ));
        let counted = |scheme: &str| match name.as_str() {
            WITHOUT_COLLINEAR => number(&found["scattering_fraction"][scheme]),
            _ => 1.0,
        };
        for (scheme, quantity) in RESUMMED.into_iter().cartesian_product(["yield", "relic_density"])
        {
            let value = number(&found[quantity][scheme]) * counted(scheme);
            mismatches.compare(
                &format!("{name}, {scheme}, {quantity}"),
                value,
                number(&expected[quantity]),
                tolerance,
            );
        }
        let fermion = if folder.read("model.toml").contains("f1") { "f1" } else { "F" };
        let own = shares(&found["channels"], fermion);
        for (process, share) in shares(&expected["shares"], fermion) {
            let value = own.get(&process).map_or(f64::NAN, |own| own / counted("tuned"));
            // The tolerance is relative to the whole yield.
            mismatches.compare(&format!("{name}, {process}"), value, share, tolerance / share);
        }
    }
    mismatches.assert_none();
}
