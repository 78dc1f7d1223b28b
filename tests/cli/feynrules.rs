//! FeynRules models and AutoTherm configurations.

use itertools::Itertools;
use serde_json::Value;

use crate::support::{Folder, assert_contains, json, repository};

fn example(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("models/feynrules/{name}"))).unwrap()
}

/// A folder with `m.fr` and `m.cfg`: an example, with each old text replaced by the new in both.
fn edited(name: &str, edits: &[(&str, &str)]) -> Folder {
    let model_file = format!("{name}.fr");
    let mut model = example(&model_file);
    let mut configuration = example(&format!("{name}.cfg"));
    for (old, new) in [(model_file.as_str(), "m.fr")].iter().chain(edits) {
        assert!(model.contains(old) || configuration.contains(old), "no `{old}` in {name}");
        model = model.replace(old, new);
        configuration = configuration.replace(old, new);
    }
    let folder = Folder::with("m.fr", &model);
    folder.write("m.cfg", configuration);
    folder
}

#[track_caller]
fn assert_same_result(mut ours: Value, twin: &str) {
    let mut expected = json(&format!("derive {twin}"));
    for result in [&mut ours, &mut expected] {
        // Its name and the labels of figures are no part of the physics.
        result.as_object_mut().unwrap().retain(|key, _| key != "model" && key != "labels");
    }
    assert_eq!(ours, expected);
}

#[test]
fn each_example_gives_exactly_the_result_of_its_toml_twin() {
    for name in ["rhn", "chi-dm", "axion", "qgp-photon", "sm-graviton", "mssm-graviton"] {
        let folder = edited(name, &[]);
        assert_same_result(folder.json("derive m.cfg"), name);
        let run = folder.ok("masses m.cfg");
        let twin = folder.ok(&format!("masses {name}"));
        assert_eq!(run.out.lines().sorted().collect_vec(), twin.out.lines().sorted().collect_vec());
        assert!(!run.log.contains("warning"), "{}", run.log);
    }
}

#[track_caller]
fn assert_edits_change_nothing(name: &str, edits: &[(&str, &str)]) {
    assert_same_result(edited(name, edits).json("derive m.cfg"), name);
}

#[test]
fn other_ways_to_write_a_yukawa_term_give_the_same_result() {
    let same = |edits: &[(&str, &str)]| assert_edits_change_nothing("rhn", edits);
    same(&[("lLbar[s, i, 1]", "anti[lL][s, i, 1]")]);
    same(&[("lLbar[s, i, 1].nR[s]", "CC[nRbar][s].CC[lL][s, i, 1]")]);
    let tilde = "S[2] == {ClassName -> Pt, Indices -> {Index[SU2D]}, \
                 Definitions -> {Pt[1] -> Phibar[2], Pt[2] -> -Phibar[1]}}, F[6] ==";
    same(&[("Eps[i, j] Phibar[j]", "Pt[i]"), ("F[6] ==", tilde)]);
    same(&[("LSM + LNeutrino", "LGauge + LFermion + LHiggs + LYukawa + LNeutrino")]);
    same(&[("M$Parameters", "FR$DSign = -1; M$Parameters")]);
}

#[test]
fn other_ways_to_write_a_configuration_give_the_same_result() {
    let same = |edits: &[(&str, &str)]| assert_edits_change_nothing("rhn", edits);
    same(&[("[Model]", "[Tools]\nmath = /opt/math\n[Run]\nverbose = yes\n[model]")]);
    let complex = ("-> External,", "-> External, ComplexParameter -> True,");
    same(&[complex, ("noneq = y", "assumptions = Im[y] == 0")]);
    same(&[complex, ("noneq = y", "noneq = y\nassumptions = Element[y, Reals]")]);
    same(&[("-y lLbar", "-z lLbar"), ("noneq = y", "noneq = y\nreplacements = z -> y")]);
}

#[test]
fn other_ways_to_write_kinetic_terms_give_the_same_result() {
    let kinetic = "I (ubar.Ga[mu].DC[u, mu] +";
    let projected = "I ubar.Ga[mu].ProjM.DC[u, mu] + \
                     I ubar[r, c] Ga[mu, r, q] ProjP[q, p] DC[u[p, c], mu] + I (";
    assert_edits_change_nothing("qgp-photon", &[(kinetic, projected)]);
    let by_hand = "I ubar.Ga[mu].del[u, mu] + g3 G[mu, a] ubar.Ga[mu].T[a].u + \
                   2/3 e A[mu] ubar.Ga[mu].u + I (";
    assert_edits_change_nothing("qgp-photon", &[(kinetic, by_hand)]);
    let gauge_fixing = "LPlasma = -1/(2 GaugeXi[G]) del[G[mu, a], mu] del[G[nu, a], nu] \
                        - ghbar[a].del[DC[gh[a], mu], mu] ";
    let ghost = "U[1] == {ClassName -> gh, Ghost -> G, Indices -> {Index[Gluon]}}, quark[1,";
    assert_edits_change_nothing("qgp-photon", &[("LPlasma = ", gauge_fixing), ("quark[1,", ghost)]);
    assert_edits_change_nothing("axion", &[("del[a, mu]^2/2", "-a del[del[a, mu], mu]/2")]);
}

#[test]
fn other_ways_to_couple_a_graviton_give_the_same_result() {
    let same = |edits: &[(&str, &str)]| assert_edits_change_nothing("sm-graviton", edits);
    same(&[("Tensor[mu, nu];", "(Tensor[mu, nu] - ME[mu, nu] LSM);")]);
    same(&[(" - kappa/2 h[mu, nu] Tensor[mu, nu]", "")]);
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    let dead = "Ltotal := QLbar[s, i, 3, c].dR[r, 3, c] ProjM[s, r] Phi[i] +";
    let folder = edited("rhn", &[("Ltotal :=", dead), ("noneq = y", "replacements = yy -> 0")]);
    let log = folder.ok("derive m.cfg").log;
    assert_contains(&log, &["m.fr:15:11: this term vanishes", "`yy` is not in"]);
}

#[test]
fn a_bath_leaves_out_what_is_not_listed() {
    let folder = edited("qgp-photon", &[(" F[3] -F[3]", "")]);
    assert_eq!(folder.json("masses m.cfg G")["G"], "4*g3^2/3");
}

#[test]
fn a_bare_model_file_gives_masses_and_processes() {
    let folder = edited(
        "qgp-photon",
        &[("e == {", "m == {Value -> 1}, e == {"), ("+\n  I (", "- m sbar.s + I (")],
    );
    assert_contains(&folder.ok("masses m.fr --massless").log, &["set to zero: m\n"]);
    let masses = folder.json("masses m.fr --massless --lagrangian LPlasma");
    assert_eq!(masses["A"], "2*e^2/3");
    assert_eq!(masses["u"], "(e^2 + 3*g3^2)/9");
    let process = |model: &str| folder.ok(&format!("process {model} 'G G -> u ubar'")).out;
    assert_eq!(process("m.fr --massless"), process("qgp-photon"));
    folder.refuses("masses m.fr --lagrangian LPlasmo", &["LPlasma"]);
}

#[test]
fn a_scan_repeats_from_its_output_alone() {
    let folder = edited("rhn", &[]);
    folder.write("scan.toml", "model = 'm.cfg'\nk = [1, 3]\naxes.T = [1e4, 1e8]");
    folder.write("twin.toml", "model = 'rhn'\nk = [1, 3]\naxes.T = [1e4, 1e8]");
    for line in ["scan scan.toml", "scan twin.toml", "inspect scan.h5 --extract again"] {
        folder.ok(line);
    }
    folder.ok("scan again/scan.toml -o again.h5");
    assert_eq!(folder.bits("again.h5", "rate_tuned"), folder.bits("scan.h5", "rate_tuned"));
    assert_eq!(folder.bits("twin.h5", "rate_tuned"), folder.bits("scan.h5", "rate_tuned"));
}

#[test]
fn faults_are_named_with_their_place() {
    let cases: &[(&str, &str, &str, &[&str])] = &[
        ("rhn", "LNeutrino", "LYukawa", &["LYukawa belongs", "m.fr:11"]),
        ("rhn", "LSM + LNeutrino", "LSM + Lneutrino", &["`LNeutrino`", "m.fr:15"]),
        ("rhn", "I/2 nRbar", "I nRbar", &["not canonical", "nR", "m.fr:13"]),
        (
            "chi-dm",
            "DC[etabar[c], mu] DC[eta[c], mu]",
            "del[etabar[c], mu] del[eta[c], mu]",
            &["not canonical", "eta"],
        ),
        ("qgp-photon", "-1/4 FS[G", "-1/2 FS[G", &["not canonical", "G"]),
        (
            "qgp-photon",
            "A, SelfConjugate",
            "A, Mass -> {MA, 100}, SelfConjugate",
            &["MA", "--massless"],
        ),
        ("rhn", " + HC[yukawa]", "", &["not Hermitian", "m.fr:12"]),
        ("rhn", "Eps[i, j] Phibar[j]", "Phi[i]", &["not gauge invariant", "m.fr:12"]),
        ("rhn", "Eps[i, j] Phibar[j]", "Phibar[j]", &["unbalanced", "m.fr:12"]),
        ("rhn", "-y lLbar", "-BesselJ[0, y] lLbar", &["BesselJ", "m.fr:12:13"]),
        ("rhn", "Ltotal :=", "Run[\"touch ran\"]; Ltotal :=", &["cannot use `Run`", "m.fr:15:1"]),
        ("rhn", "LSM + LNeutrino", "LSM\n + LNeutrino", &["stands alone", "m.fr:16"]),
        ("rhn", "LSM + LNeutrino", "LSM + Ltotal", &["recurses"]),
        ("rhn", "F[6] ==", "F[5] ==", &["declared already", "m.fr:4"]),
        ("rhn", "produced = F[6]", "produced = F[7]", &["F[7]", "m.cfg:5"]),
        ("rhn", "noneq", "noneqq", &["noneq`", "m.cfg:6"]),
        ("qgp-photon", " -F[2]", "", &["antiparticle", "m.cfg:6"]),
        ("mssm-graviton", " + Thetabar2Component[HC[superpotential]]", "", &["not Hermitian"]),
        ("sm-graviton", "2 DC[Phibar", "3 DC[Phibar", &["gauge invarian"]),
    ];
    for &(name, old, new, phrases) in cases {
        let folder = edited(name, &[(old, new)]);
        folder.refuses("derive m.cfg", phrases);
        assert_eq!(folder.names(), ["m.cfg", "m.fr"]);
    }
}
