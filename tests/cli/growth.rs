//! Large inputs give the results of the small ones that they are equal to.

use std::f64::consts::PI;

use crate::large_inputs::{
    axion_with, crossover, many_couplings, nested_definitions, table_of_degrees,
};
use crate::support::Folder;

/// The model, and the result file that it derives to, have the rate of one coupling of this value.
fn assert_has_coupling(model: &str, coupling: f64) {
    let folder = Folder::with("large.toml", model);
    folder.write("large.json", folder.ok("derive large.toml --format json").out);
    folder.write("small.toml", axion_with("c0"));
    let rate = |model: &str| {
        let table = folder.ok(&format!("rate {model} --k 3 --scheme strict --format csv")).out;
        table.trim_end().rsplit(',').next().unwrap().parse::<f64>().unwrap()
    };
    let expected = rate(&format!("small.toml --set c0={coupling:e}"));
    for file in ["large.toml", "large.json"] {
        let ratio = rate(file) / expected;
        assert!((ratio - 1.0).abs() < 1e-11, "{file}: {ratio}");
    }
}

#[test]
fn sixty_couplings_act_as_their_sum() {
    assert_has_coupling(&many_couplings(60), 60.0 * 61.0 / 2.0 * 1e-9);
}

#[test]
fn a_high_power_of_a_sum_acts_as_its_value() {
    assert_has_coupling(&axion_with("c0 (c0 + g + 1)^20"), 1e-9 * (1.3f64 + 1e-9).powi(20));
}

#[test]
fn a_hundred_levels_of_definitions_act_as_their_value() {
    let value = (0..100).fold(0.3, |d: f64, _| d.sin() + d.cos() + (-d).exp());
    assert_has_coupling(&nested_definitions(100), 1e-9 * value);
}

#[test]
fn definitions_that_nest_too_deeply_or_in_a_long_circle_are_refused() {
    let folder = Folder::with("deep.toml", &nested_definitions(600));
    folder.refuses("derive deep.toml", &["nest more than 500 deep"]);
    folder.write("circle.toml", nested_definitions(100).replace("d0 = 'g'", "d0 = 'd100'"));
    folder.refuses("derive circle.toml", &["does not end"]);
    folder.write("typo.toml", nested_definitions(100).replace("d0 = 'g'", "d0 = 'gg'"));
    folder.refuses("derive typo.toml", &["`gg`"]);
}

#[test]
fn a_formula_of_any_length_is_printed() {
    let model = many_couplings(20).replace("c1", &"c".repeat(400));
    let printed = Folder::with("long.toml", &model).ok("derive long.toml").out;
    assert!(printed.lines().any(|line| line.len() > 65_535));
}

/// A scalar that is in equilibrium until the end has Y = 45 ζ(3)/(2π⁴ g_*s) there.
#[test]
fn equilibrium_follows_a_long_table_to_its_last_row() {
    let folder = Folder::with("degrees.csv", &table_of_degrees(10_000));
    let relic =
        folder.json("relic axion --t-max 1e4 --set fa=1e5 --g-star degrees.csv --scheme tuned");
    let expected = 45.0 * 1.202_056_903_159_594 / (2.0 * PI.powi(4) * crossover(160.0));
    let ratio = relic["yield"]["tuned"].as_f64().unwrap() / expected;
    assert!((ratio - 1.0).abs() < 3e-5, "{ratio}");
}
