//! A file for the broken phase gives the results of a TOML model of its symmetric phase.

use super::{inputs, inputs_with};
use crate::support::{Folder, assert_close, assert_contains, number};

#[test]
fn a_singlet_higgs_keeps_its_charge() {
    let masses = inputs().json("masses dark-higgs.fr --massless");
    assert_eq!([&masses["X"], &masses["Dk"]], ["gx^2/3", "(3*gx^2 + 4*lx)/12"]);
    assert_eq!(masses, inputs().json("masses dark-higgs-right.toml"));
}

#[test]
fn chiral_fermions_keep_their_charges() {
    let masses = inputs().json("masses chiral-charges.fr --massless");
    // A Weyl fermion of charge q has m² = q² g² T²/4, and gives the boson q² g² T²/6.
    let found = ["XL", "XR", "NR", "X"].map(|name| masses[name].clone());
    assert_eq!(found, ["gx^2/4", "gx^2", "9*gx^2/4", "7*gx^2/3"]);
}

/// Asks for the symmetric phase of `addon-masses.cfg`.
fn symmetric(folder: Folder) -> Folder {
    folder.write("m.cfg", folder.read("addon-masses.cfg") + "symmetricphase = yes\n");
    folder
}

fn relic_yield(folder: &Folder, model: &str) -> f64 {
    number(&folder.json(&format!("relic {model} --t-max 1e8"))["yield"]["tuned"])
}

#[test]
fn an_add_on_keeps_its_gauge_invariant_masses() {
    let folder = symmetric(inputs());
    folder.refuses("derive addon-masses.cfg", &["MH, vev", "--massless", "symmetricphase = yes"]);
    let expected = relic_yield(&folder, "addon-masses-right.toml");
    assert_close(relic_yield(&folder, "m.cfg"), expected, 1e-9);
    let log = folder.ok("masses m.cfg").log;
    assert_contains(&log, &["set to zero: MH, the mass term of Phi, vev\n"]);
    assert_contains(&folder.ok("masses m.cfg --massless").log, &["Mchi, Meta"]);
}

#[test]
fn a_mass_beside_a_vacuum_expectation_value_is_sorted_by_its_origin() {
    let log = |old, new| symmetric(inputs_with("addon-masses.fr", old, new)).ok("masses m.cfg").log;
    // The potential is written with its minimum, so that its mass term holds the value itself.
    let completed = log("muH^2 Phibar", "lam vev^2 Phibar");
    assert_contains(&completed, &["set to zero: MH, the mass term of Phi, vev\n"]);
    assert_contains(&log("muH^2 Phibar", "-muH^2 Phibar"), &["set to zero: MH, vev\n"]);
    assert_contains(&log("Meta^2 eta", "(Meta^2 - vev^2) eta"), &["kept, with vev at its value"]);
    let portal = log("Meta^2 etabar[i] eta[i]", "lam etabar[i] eta[i] Phibar[j] Phi[j]");
    assert_contains(&portal, &["set to zero: MH, Meta,"]);
    let vector =
        inputs_with("addon-masses.fr", "S[1] ==", "V[2] == {ClassName -> Zp, Mass -> 9}, S[1] ==");
    symmetric(vector).refuses("masses m.cfg", &["not supported: 9"]);
}
