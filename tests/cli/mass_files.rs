//! Result files and scans of models with exact masses.

use serde_json::Value;

use crate::support::{Folder, number};

#[test]
fn a_result_file_has_the_rates_of_its_model_in_each_kinematics() {
    let folder = Folder::new();
    for (model, options) in [
        ("chi-dm-massive", "--temperature 1e4 --set Meta=1e4"),
        ("chi-dm-massive", "--temperature 1e4 --set Meta=1e4 --kinematics massless"),
        ("millicharge", "--temperature 0.01"),
        ("z-prime", "--temperature 3e3"),
        ("alp", "--temperature 0.01"),
    ] {
        folder.write("r.json", folder.json(&format!("derive {model}")).to_string());
        let [from_file, from_model] = ["r.json", model]
            .map(|name| folder.json(&format!("rate {name} --k 0.5,3 {options}"))["tuned"].clone());
        assert!(number(&from_model[0]) > 0.0, "{model}");
        assert_eq!(from_file, from_model, "{model} {options}");
    }
}

/// Every number in a part of a result file.
fn numbers_in(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Number(_) => vec![value],
        Value::Array(items) => items.iter_mut().flat_map(numbers_in).collect(),
        Value::Object(members) => members.values_mut().flat_map(numbers_in).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn a_damaged_number_among_the_diagrams_gives_a_result_or_a_refusal() {
    let folder = Folder::new();
    let mut original = folder.json("derive millicharge");
    let count = numbers_in(&mut original["tree"]).len();
    assert!(count > 100);
    let mut refusals = 0;
    for (trial, position) in (0..count).step_by(count / 150 + 1).enumerate() {
        let mut damaged = original.clone();
        *numbers_in(&mut damaged["tree"])[position] = [0, 1, 3, 99][trial % 4].into();
        folder.write("r.json", damaged.to_string());
        let status =
            folder.command("rate r.json --temperature 0.01 --k 3").output().unwrap().status;
        assert!(matches!(status.code(), Some(0 | 2)), "number {position}: {status}");
        refusals += usize::from(!status.success());
    }
    assert!(refusals > 10);
}

#[test]
fn a_scan_has_the_bits_of_single_points_and_repeats_from_its_file() {
    let folder = Folder::with(
        "scan.toml",
        "model = 'millicharge'\nobservables = 'relic_density'\nk = [3]\n\
         fixed = { T = 0.01, T_max = 0.02 }\naxes = { Mchi = [1e-4, 2e-3], q = [1e-11, 3e-11] }",
    );
    folder.ok("scan");
    let last = |name| folder.dataset::<f64>("scan.h5", name)[3];
    let point = "millicharge --set Mchi=2e-3,q=3e-11";
    let relic = folder.json(&format!("relic {point} --t-max 0.02"));
    assert_eq!(last("relic_density_tuned"), number(&relic["relic_density"]["tuned"]));
    let rate = folder.json(&format!("rate {point} --temperature 0.01 --k 3"));
    assert_eq!(last("rate_tuned"), number(&rate["tuned"][0]));

    folder.ok("inspect scan.h5 --extract again");
    folder.ok("scan again/scan.toml -o again.h5");
    assert_eq!(folder.bits("again.h5", "rate_tuned"), folder.bits("scan.h5", "rate_tuned"));
}
