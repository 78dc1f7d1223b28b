//! Relics of UFO models against those of the same Lagrangians in TOML.

use serde_json::Value;

use super::models::{QED, Ufo, VECTOR, portal, scalar};
use crate::support::{Folder, assert_close, assert_contains, number, numbers};

fn total(relic: &Value, name: &str) -> f64 {
    number(&relic[name]["tuned"])
}

#[track_caller]
fn assert_twins(folder: &Folder, of_ufo: &str, options: &str) {
    let options = format!("{options} --g-star sm --scheme tuned");
    let ufo = folder.json(&format!("relic ufo --produced X {of_ufo} {options}"));
    let twin = folder.json(&format!("relic twin.toml {options}"));
    for name in ["yield", "lifetime"].into_iter().filter(|&name| !twin[name]["tuned"].is_null()) {
        assert_close(total(&ufo, name), total(&twin, name), 1e-4);
    }
}

/// A photon and an electron are exchanged, each with its screening.
#[test]
fn a_scalar_on_electrons_and_photons() {
    let folder = scalar().beside(&format!(
        "produced = 'X'\n{QED}fields.X = {{ type = 'real-scalar', mass = 'M' }}
parameters = {{ ee = 0.3028, Me = 0.000511, y = 1e-10, g = 1e-8, M = 0.0002 }}
lagrangian.portal = '-g/4 * X A[mu,nu] dual(A[mu,nu]) - I y X bar(F) gamma5 F'"
    ));
    assert_twins(&folder, "", "--t-max 0.001 --t-min 2e-5");
    let [ufo, twin] =
        ["ufo --produced X", "twin.toml"].map(|model| {
            numbers(
                &folder
                    .json(&format!("rate {model} --temperature 4e-4 --k 0.1,3,20 --scheme tuned"))
                    ["tuned"],
            )
        });
    ufo.into_iter().zip(twin).for_each(|(ufo, twin)| assert_close(ufo, twin, 1e-5));
}

#[test]
fn a_resonance_in_the_bath_and_outside_it() {
    let twin = format!(
        "produced = 'X'\n{QED}fields.X = {{ type = 'dirac', mass = 'MX' }}
fields.V = {{ type = 'vector', mass = 'MV' }}
parameters = {{ ee = 0.3028, Me = 0.000511, gV = 1e-3, gX = 1e-11, MV = 1, MX = 0.1 }}
lagrangian.portal = 'gV V[mu] bar(F) gamma[mu] F + gX V[mu] bar(X) gamma[mu] X'"
    );
    assert_twins(&portal().beside(&twin), "--exclude Y", "--t-max 5 --t-min 0.01");
    assert_twins(
        &portal().beside(&format!("exclude = ['V']\n{twin}")),
        "--exclude Y,V",
        "--t-max 5 --t-min 0.01",
    );
}

#[test]
fn a_millicharge_with_its_plasmons() {
    let folder = Ufo::qed()
        .external("q=1e-11 M=1e-5")
        .particle("X X~", 52, 2, 1, "M")
        .vertex("X~ X a", &[("1", VECTOR, "1j*q*ee")])
        .beside(&format!(
            "produced = 'X'\n{QED}fields.X = {{ type = 'dirac', mass = 'M', charge = 'q' }}
parameters = {{ ee = 0.3028, Me = 0.000511, q = 1e-11, M = 1e-5 }}"
        ));
    assert_twins(&folder, "", "--t-max 0.01 --t-min 2e-5");
    assert!(total(&folder.json("relic ufo --produced X --t-max 0.01"), "decay_fraction") > 0.1);
}

#[test]
fn the_abundances_of_several_particles_add() {
    let folder = portal().folder();
    let relic =
        |options: &str| folder.json(&format!("relic ufo --t-max 20 --scheme tuned {options}"));
    let [x, y, both] =
        ["--produced X --exclude Y", "--produced Y~ --exclude X", "--produced X,53"].map(relic);
    for name in ["yield", "relic_density"] {
        assert_close(total(&both, name), total(&x, name) + total(&y, name), 1e-12);
    }
    assert_close(both["channels"].as_object().unwrap().values().map(number).sum(), 1.0, 1e-9);

    let target = 4.0 * total(&x, "relic_density") + total(&y, "relic_density");
    let solved = relic(&format!(
        "--produced X --produced Y --solve gX --target relic_density={target} --bounds 1e-12,1e-10"
    ));
    assert_close(total(&solved, "solved"), 2e-11, 1e-4);

    folder.write("both.json", folder.ok("derive ufo --produced X,Y --format json").out);
    assert_eq!(folder.json("relic both.json --t-max 20 --scheme tuned")["yield"], both["yield"]);
    folder.refuses("rate ufo --produced X,Y --temperature 1 --k 1", &["several are produced"]);
    folder.refuses("relic ufo --produced X,Y --t-max 1 --k 1", &["several are produced"]);
    assert_contains(&folder.ok("derive ufo --produced X,Y").out, &["V -> X~ X", "e- e+ -> Y~ Y"]);
}
