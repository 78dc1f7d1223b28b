//! Each construct of a FeynRules model means what FeynRules' own source defines it to mean.
//!
//! A Yukawa term y φ ψ̄ χ + h.c. with a real scalar gives each fermion m² = y² T²/8, and gives the
//! scalar y² T²/6 for each chirality. The term −λ φ⁴ gives λ T².

#[path = "feynrules_phases.rs"]
mod phases;
#[path = "feynrules_unseen.rs"]
mod unseen;

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_contains, number, repository};

/// A folder with all files of `feynrules_inputs`.
fn inputs() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(repository("tests/cli/feynrules_inputs")).unwrap() {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

/// The same folder, with one text of one file replaced.
fn inputs_with(file: &str, old: &str, new: &str) -> Folder {
    let folder = inputs();
    let text = folder.read(file);
    assert!(text.contains(old), "no `{old}` in {file}");
    folder.write(file, text.replace(old, new));
    folder
}

fn masses(file: &str, lagrangian: &str) -> Value {
    inputs().json(&format!("masses {file} --lagrangian '{lagrangian}'"))
}

#[test]
fn left_of_a_barred_fermion_is_the_bar_of_its_left_part() {
    assert_eq!(masses("left-bar.fr", "L")["phi"], "y^2/6");
    assert_eq!(masses("left-bar.fr", "LZero")["phi"], "0");
    let indexed = "y phi right[psibar[r]].left[chi[r]]";
    assert_eq!(masses("left-bar.fr", &format!("Free + {indexed} + HC[{indexed}]"))["phi"], "y^2/6");
}

#[test]
fn hc_transposes_a_matrix_only_in_a_chain() {
    let of_psi = |lagrangian: &str| {
        let masses = masses("hc-matrix.fr", lagrangian);
        [masses["psi[1]"].clone(), masses["psi[2]"].clone()]
    };
    assert_eq!(of_psi("LChain"), ["0", "Y12^2/8"]);
    assert_eq!(of_psi("LEntry"), ["Y12^2/8", "0"]);
    assert_eq!(of_psi("LByHand"), ["Y12^2/8", "0"]);
    let conjugate = "Free + phi psibar.Conjugate[Y].chi + phi chibar.HC[Y].psi";
    assert_eq!(of_psi(conjugate), ["Y12^2/8", "0"]);
    let projected = "Free + phi psibar.Y.ProjM.chi + phi chibar.HC[Y.ProjP].psi";
    let by_hand = "Free + phi psibar.Y.ProjM.chi + phi chibar.HC[Y].ProjP.psi";
    assert_eq!(masses("hc-matrix.fr", projected), masses("hc-matrix.fr", by_hand));
}

#[test]
fn roots_and_constants_are_numbers() {
    for lagrangian in ["L", "LPi", "LSame", "LGreater"] {
        assert_eq!(masses("numericq.fr", lagrangian)["phi"], "yes");
    }
}

#[test]
fn an_undeclared_field_is_not_taken_for_a_parameter() {
    let folder = inputs();
    folder.refuses("rate undeclared-fields.cfg --massless", &["as a field", "fields.fr:4"]);
    let portal = "derive undeclared-fields.cfg --massless --lagrangian 'LSM + y X H^2'";
    folder.refuses(portal, &["`H` stands here"]);
    folder.refuses("masses guard.fr --lagrangian 'L + del[h, mu]^2'", &["`h` stands here"]);
    folder.refuses("masses shorthand.fr --lagrangian LTypo", &["`Vdd`", "shorthand.fr:7:13"]);
}

#[test]
fn the_mass_of_a_class_is_a_default() {
    let rates = inputs().json("rate mass-default.cfg --massless --k 3 --scheme strict");
    assert_close(number(&rates["strict"][0]), 1.243614621e-9, 1e-9);
}

#[test]
fn masses_of_components_are_dropped_like_others() {
    let folder = inputs();
    assert_eq!(folder.json("masses component-mass.cfg Kd --massless")["Kd"], "(g1^2 + 3*g2^2)/16");
    folder.refuses("masses component-mass.cfg Kd", &["MKp", "--massless"]);
}

#[test]
fn a_broken_phase_gives_its_couplings_by_name() {
    let folder = inputs();
    let masses = folder.json("masses broken-phase.cfg --massless");
    assert_eq!(masses["Phi"], "(3*g^2 + 4*lam)/12");
    assert_eq!(masses["psi[2]"], "(2*g^2 + yb^2)/8");
    folder.ok("rate broken-phase.cfg --massless --k 3 --scheme strict");
}

#[test]
fn an_external_entry_can_be_set_whatever_its_name_and_default() {
    let folder = inputs();
    folder.write("name-ext.fr", folder.read("name-ext.fr").replace("[2] -> 0.2", "[2] -> 0"));
    let rate = |settings: &str| {
        let rates = folder.json(&format!("rate name-ext.cfg --k 3 --scheme strict {settings}"));
        number(&rates["strict"][0])
    };
    // The rate is proportional to the sum of the squares of the entries.
    assert_close(rate("--set Ynext1=0.5 --set Ynext2=0.4") / rate(""), 0.5 / 0.1, 1e-8);
}

#[test]
fn matrices_have_their_declared_properties() {
    let folder = inputs();
    assert_eq!(
        folder.json("masses hermitian.fr phi --lagrangian LHermitian")["phi"],
        "(Y11^2 + 2*Y12_im^2 + 2*Y12_re^2 + Y22^2)/6"
    );
    assert_eq!(
        folder.json("masses hermitian.fr phi --lagrangian LOrthogonal")["phi"],
        "(Rot11^2 + Rot12^2 + Rot21^2 + Rot22^2)/3"
    );
    let unitary = masses("hermitian.fr", "LUnitary");
    assert_eq!([&unitary["psi[1]"], &unitary["psi[2]"]], ["1/8", "1/8"]);
    let fixed =
        "masses hermitian.fr phi --lagrangian 'LUnitary + phi psibar.Y.chi + phi chibar.Y.psi'";
    assert_contains(&folder.ok(fixed).out, &["Un12_re"]);
    folder.write("m.fr", folder.read("hermitian.fr").replace("[2, 1] -> 0.2", "[2, 1] -> 0.5"));
    folder.refuses("masses m.fr --lagrangian LHermitian", &["its values are not"]);
}

#[test]
fn common_idioms_are_read() {
    for file in ["idle-vector.fr", "guard.fr", "information.fr"] {
        assert_eq!(masses(file, "L")["phi"], "1");
    }
    assert_eq!(masses("functions.fr", "LRoot")["phi"], "x*exp(log(2)/4)");
    assert_eq!(masses("functions.fr", "LAngle")["phi"], "1/sqrt(1 + x^2)");
    assert_eq!(masses("doublet-list.fr", "L")["p1"], "1/2");
    assert_eq!(masses("shorthand.fr", "LProj")["psi"], "gd^2/4");
    assert_eq!(masses("adjoint.fr", "LLong")["phi"], "gd^2/2");
    // (φ† F^a φ)² = (φ†φ)² − |φ·φ|² for SU(2).
    let by_hand = "LLong - y ((phibar[a] phi[a])^2 - phibar[a] phibar[a] phi[b] phi[b])";
    assert_eq!(masses("adjoint.fr", "LGenerator"), masses("adjoint.fr", by_hand));
}

#[test]
fn an_add_on_can_give_a_group_another_representation() {
    let folder = inputs();
    let add_on = "IndexRange[Index[Two]] = Range[2]; AddGaugeRepresentation[Hid -> {Td, Two}];
        M$ClassesDescription = {S[2] == {ClassName -> eta, Indices -> {Index[Two]}}};
        LAll = LLong + DC[etabar[i], mu] DC[eta[i], mu];";
    folder.write("m.fr", add_on);
    folder.write("m.cfg", "[Model]\nmodelpath = adjoint.fr, m.fr\nlagrangian = LAll");
    // g² C/4, with the Casimir C = 3/4 of a doublet.
    assert_eq!(folder.json("masses m.cfg eta")["eta"], "3*gd^2/16");
}

#[test]
fn the_conventions_of_the_bundled_standard_model_are_explained() {
    inputs().refuses("derive usual-hypercharge.cfg", &["`includeSM` negates", "charge.fr:5"]);
    inputs().refuses("derive usual-names.cfg", &["`LLbar`", "lL, eR"]);
}

#[test]
fn get_reads_below_the_folder_of_the_model_and_nowhere_else() {
    let folder = inputs();
    assert_eq!(folder.json("masses get.fr")["phi"], "y");
    assert_eq!(folder.json("masses get.cfg")["phi"], "y");
    std::fs::create_dir(folder.path("inner")).unwrap();
    std::os::unix::fs::symlink("../get-part.fr", folder.path("inner/link.fr")).unwrap();
    folder.write("inner/circle.fr", "Get[\"./m.fr\"]");
    let absolute = folder.path("get-part.fr");
    for (name, phrase) in [
        ("../get-part.fr", "in or below"),
        (absolute.to_str().unwrap(), "in or below"),
        ("link.fr", "in or below"),
        ("circle.fr", "read itself"),
        ("missing.fr", "cannot read"),
        (".", "not an ordinary file"),
    ] {
        folder.write("inner/m.fr", format!("Get[\"{name}\"];"));
        folder.refuses("masses inner/m.fr", &[phrase]);
    }
}

#[test]
fn a_file_that_get_has_read_is_extracted() {
    let folder = inputs();
    std::fs::create_dir(folder.path("parts")).unwrap();
    folder.write("parts/all.fr", folder.read("mass-default.fr"));
    folder.write("mass-default.fr", "Get[\"parts/all.fr\"];");
    let scan = "model = 'mass-default.cfg'\nmassless = true\nk = [3]\naxes.y = [1e-3, 2e-3]";
    folder.write("scan.toml", scan);
    folder.ok("scan scan.toml");
    folder.ok("inspect scan.h5 --extract again");
    assert_eq!(folder.read("again/parts/all.fr"), folder.read("parts/all.fr"));
    folder.ok("masses again/mass-default.cfg --massless");
}

#[test]
fn a_replacement_reaches_the_coupling_of_an_implied_graviton() {
    let bundled = |name: &str| std::fs::read_to_string(repository("models/feynrules").join(name));
    let written = bundled("sm-graviton.fr").unwrap();
    let config = bundled("sm-graviton.cfg").unwrap() + "replacements = kappa -> 2 kappa\n";
    let folder = Folder::with("m.cfg", &config);
    folder.write("sm-graviton.fr", &written);
    let expected = folder.json("derive m.cfg")["mat2"].clone();
    let implied = written.replace(" - kappa/2 h[mu, nu] Tensor[mu, nu]", "");
    assert!(implied != written && expected.is_object());
    folder.write("sm-graviton.fr", implied);
    assert_eq!(folder.json("derive m.cfg")["mat2"], expected);
}
