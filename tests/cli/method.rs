//! One `METHOD_VERSION` means one set of bits, so that `--resume` never joins two methods unchecked.
//!
//! `methods/N.json` records what method N gives for the scans below. Bits also depend on the
//! system's mathematical library. Where that is not the one of the record, values are compared.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::{Folder, RESUMMED, repository};

/// Room for the roundings of another mathematical library, and none for another method.
const TOLERANCE_WITH_ANOTHER_LIBRARY: f64 = 1e-12;

struct Scan {
    name: &'static str,
    text: &'static str,
    /// Quantities that have a dataset for each resummed scheme.
    by_scheme: &'static [&'static str],
    other_datasets: &'static [&'static str],
}

/// Together they hold every kind of work. The last point of each is at k ≳ T, where no terms cancel.
const SCANS: [Scan; 11] = [
    Scan {
        name: "dimension_4",
        text: "model = 'rhn'\nk = [0.05, 1, 20]\nobservables = ['number_rate', 'energy_rate']\n\
               fixed.y = 1\naxes.T = [1e4, 1e12]",
        by_scheme: &["rate", "number_rate", "energy_rate"],
        other_datasets: &["g1", "g2", "g3", "ht", "mass_squared_lL_1"],
    },
    Scan {
        name: "dimension_5",
        text: "model = 'sm-graviton'\nk = [0.05, 1, 20]\nfixed.kappa = 1\n\
               schemes = ['strict', 'subtracted', 'tuned', 'fallback']\ntolerance = 1e-4",
        by_scheme: &["rate"],
        other_datasets: &["rate_fallback"],
    },
    Scan {
        name: "dimension_6",
        text: "model = 'dark-photon'\nk = [0.05, 1, 20]\nfixed.M = 1\n\
               schemes = ['strict', 'subtracted', 'tuned', 'fallback']\ntolerance = 1e-4",
        by_scheme: &["rate"],
        other_datasets: &["rate_fallback"],
    },
    Scan {
        name: "integrated_fallback",
        text: "model = 'rhn'\nk = [1]\nobservables = 'number_rate'\nfixed.y = 1\n\
               schemes = 'fallback'\ntolerance = 1e-2",
        by_scheme: &[],
        other_datasets: &["rate_fallback", "number_rate_fallback"],
    },
    Scan {
        name: "relic",
        text: "model = 'axion'\nk = [0.3, 3]\nfixed = { T_max = 1e6, mass = 1e-5 }\n\
               observables = ['yield', 'delta_neff', 'relic_density', 'soft_fraction', \
               'distribution', 'omega_h2']\naxes.fa = [1e8, 1e10]",
        by_scheme: &[
            "yield",
            "delta_neff",
            "relic_density",
            "soft_fraction",
            "distribution",
            "omega_h2",
        ],
        other_datasets: &["frequency_hz"],
    },
    Scan {
        name: "collinear",
        text: "model = 'rhn'\ncollinear = true\nk = [0.05, 1, 20]\n\
               observables = ['number_rate', 'yield']\nfixed = { y = 1e-7, T = 1e5, T_max = 1e4 }",
        by_scheme: &["rate", "number_rate", "yield"],
        other_datasets: &["rate_collinear"],
    },
    Scan {
        name: "massive",
        text: "model = 'chi-dm-massive'\nk = [0.3, 3]\nfixed = { T = 1e4, T_max = 1e7 }\n\
               observables = ['number_rate', 'relic_density', 'decay_fraction', \
               'interpolated_fraction', 'distribution']\naxes.y = [1e-6, 1e-11]",
        by_scheme: &[
            "rate",
            "number_rate",
            "relic_density",
            "decay_fraction",
            "interpolated_fraction",
            "distribution",
        ],
        other_datasets: &["rate_collinear"],
    },
    Scan {
        name: "exact_masses",
        text: "model = 'chi-dm-massive'\nk = [0.3, 3]\nfixed = { T = 1e4, T_max = 1e7, Meta = 1e4 }\n\
               observables = ['number_rate', 'relic_density']",
        by_scheme: &["rate", "number_rate", "relic_density"],
        other_datasets: &[],
    },
    Scan {
        name: "reheating",
        text: "model = 'axion'\nk = [0.3, 3]\nfixed = { T_max = 1e7, fa = 1e10 }\n\
               observables = ['yield', 'delta_neff', 'distribution']\naxes.T_rh = [1e4, 1e6]",
        by_scheme: &["yield", "delta_neff", "distribution"],
        other_datasets: &[],
    },
    Scan {
        name: "solved_coupling",
        text: "model = 'lepton-portal'\nobservables = 'yield'\nfixed = { T_max = 1e7, T_rh = 1e3 }\n\
               solve = { parameter = 'y', observable = 'relic_density', value = 0.12 }",
        by_scheme: &["solved", "yield"],
        other_datasets: &[],
    },
    Scan {
        name: "solved_temperature",
        text: "model = 'axion'\nobservables = 'yield'\nfixed.fa = 1e10\n\
               solve = { parameter = 'T_max', observable = 'delta_neff', value = 0.001 }",
        by_scheme: &["solved", "yield"],
        other_datasets: &[],
    },
];

#[derive(Serialize, Deserialize)]
struct Record {
    library_checksum: u32,
    /// Of all values of each dataset.
    checksums: BTreeMap<String, u32>,
    /// The last value of each dataset.
    regression_values: BTreeMap<String, f64>,
}

fn checksum(values: &[f64]) -> u32 {
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    crc32fast::hash(&bytes)
}

/// Tells mathematical libraries apart. Two good ones round differently only once in a thousand
/// calls or so, hence the many arguments.
fn library_checksum() -> u32 {
    let mut values = Vec::new();
    for step in 1..=20_000 {
        let x = black_box(f64::from(step) / 997.0);
        values.extend([x.exp(), (-x).exp(), x.exp_m1(), x.ln(), x.ln_1p(), x.log10()]);
        values.extend([x.powf(1.7), x.cbrt(), x.sin(), x.cos(), x.tanh()]);
        // Rust has its own formula for the first up to version 1.95, and then takes the system's.
        values.extend([x.asinh(), x.hypot(1.3), x.sinh(), x.cosh(), x.atan()]);
    }
    checksum(&values)
}

/// Runs the scans, and gives the method that the program claims with what it computed.
fn compute() -> (u64, Record) {
    let folder = Folder::new();
    let mut checksums = BTreeMap::new();
    let mut regression_values = BTreeMap::new();
    for scan in &SCANS {
        folder.write("scan.toml", scan.text);
        folder.ok("scan --overwrite");
        let mut datasets: Vec<String> = scan.other_datasets.iter().map(|&s| s.into()).collect();
        for quantity in scan.by_scheme {
            datasets.extend(RESUMMED.map(|scheme| format!("{quantity}_{scheme}")));
        }
        for dataset in datasets {
            let values = folder.dataset::<f64>("scan.h5", &dataset);
            let name = format!("{}/{dataset}", scan.name);
            assert!(values.iter().all(|value| value.is_finite()), "{name}: {values:?}");
            checksums.insert(name.clone(), checksum(&values));
            regression_values.insert(name, *values.last().unwrap());
        }
    }
    let programs: Value = serde_json::from_str(&folder.attribute("scan.h5", "programs")).unwrap();
    let method = programs[0]["method"].as_u64().unwrap();
    (method, Record { library_checksum: library_checksum(), checksums, regression_values })
}

/// The datasets that are not as recorded.
fn changed<'a>(computed: &'a Record, recorded: &Record) -> Vec<&'a String> {
    assert!(computed.checksums.keys().eq(recorded.checksums.keys()), "other datasets are recorded");
    let same_library = computed.library_checksum == recorded.library_checksum;
    if !same_library {
        println!("the record is from another mathematical library: comparing values, not bits");
    }
    let is_unchanged = |name: &String| {
        if same_library {
            return computed.checksums[name] == recorded.checksums[name];
        }
        let ratio = computed.regression_values[name] / recorded.regression_values[name];
        (ratio - 1.0).abs() <= TOLERANCE_WITH_ANOTHER_LIBRARY
    };
    computed.checksums.keys().filter(|name| !is_unchanged(name)).collect()
}

#[test]
fn the_bits_are_those_recorded_for_the_method_version() {
    let (method, computed) = compute();
    let new_record = Path::new(env!("CARGO_TARGET_TMPDIR")).join("method.json");
    std::fs::write(&new_record, serde_json::to_string_pretty(&computed).unwrap() + "\n").unwrap();
    let new_record = new_record.display();

    let file = format!("tests/cli/methods/{method}.json");
    let Ok(text) = std::fs::read_to_string(repository(&file)) else {
        panic!("method {method} has no record: copy {new_record} to {file}");
    };
    let changed = changed(&computed, &serde_json::from_str(&text).unwrap());
    assert!(
        changed.is_empty(),
        "method {method} no longer gives the recorded {changed:?}.\n\
         If that is meant, raise METHOD_VERSION and record anew: \
         copy {new_record} to tests/cli/methods/{}.json",
        method + 1
    );
}

fn record(method: u32) -> Record {
    let text = std::fs::read_to_string(repository(&format!("tests/cli/methods/{method}.json")));
    serde_json::from_str(&text.unwrap()).unwrap()
}

/// The smallest error that the manual allows a relic.
const ACCURACY_OF_RELICS: f64 = 3e-4;

/// Otherwise a scan that the earlier method began could not be resumed.
#[test]
fn the_one_solver_agrees_with_the_two_before_it() {
    let [earlier, later] = [2, 3].map(record);
    for (name, value) in &earlier.regression_values {
        let is_rate = name.contains("rate") || name.starts_with("dimension");
        assert!(!is_rate || earlier.checksums[name] == later.checksums[name], "{name}");
        let change = later.regression_values[name] / value - 1.0;
        assert!(change.abs() < ACCURACY_OF_RELICS, "{name}: {change}");
    }
}

#[test]
fn exact_masses_change_no_bit_of_a_massless_model() {
    let [earlier, later] = [3, 4].map(record);
    for (name, checksum) in &earlier.checksums {
        if name.starts_with("massive/") {
            // A vertex is open in this model, so it keeps its rate but for rounding.
            let change = later.regression_values[name] / earlier.regression_values[name] - 1.0;
            assert!(change.abs() < 1e-12, "{name}: {change}");
        } else {
            assert_eq!(later.checksums[name], *checksum, "{name}");
        }
    }
}
