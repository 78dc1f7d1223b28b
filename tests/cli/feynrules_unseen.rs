//! No operator, declaration or key is dropped unseen.

use super::{inputs, inputs_with};
use crate::support::{Folder, assert_close, assert_contains, json, number};

/// The rate at k = 3 T.
fn rate(folder: &Folder, model: &str) -> f64 {
    number(&folder.json(&format!("rate {model} --k 3"))["tuned"][0])
}

#[test]
fn a_span_selects_all_its_parts() {
    let folder = inputs();
    assert_close(rate(&folder, "span.cfg"), rate(&folder, "axion --set c3=60"), 1e-12);
    assert_close(rate(&folder, "span-unused.cfg"), rate(&folder, "rhn"), 1e-12);
    let stray = inputs_with("span-unused.fr", "HC[term];", "HC[term];;");
    stray.refuses("rate span-unused.cfg", &["single `;`", "span-unused.fr:6"]);
}

#[test]
fn a_named_operator_is_no_parameter() {
    let folder = inputs_with("unset-list.fr", "q sig^4", r"q\[CircleTimes]sig^4");
    folder.refuses("masses unset-list.fr", &["named character", "unset-list.fr:4"]);
}

#[test]
fn a_block_may_end_in_return() {
    let folder = inputs();
    assert_close(rate(&folder, "return.cfg"), rate(&folder, "rhn"), 1e-12);
}

#[test]
fn a_name_without_a_value_is_no_list() {
    // −q φ⁴ gives m² = q T².
    assert_eq!(inputs().json("masses unset-list.fr sig")["sig"], "q");
    let unknown = inputs_with("unset-list.fr", "ListQ[", "VectorQ[");
    unknown.refuses("masses unset-list.fr", &["neither True nor False", "unset-list.fr:2:24"]);
}

#[test]
fn an_angle_may_be_complex() {
    let rhn = number(&json("rate rhn --k 3")["tuned"][0]);
    // |cos(a + ib)|² = cos² a + sinh² b, and |sin(a + ib)|² = sin² a + sinh² b.
    let [cos, sin] = [0.3_f64.cos(), 0.3_f64.sin()].map(|x| x * x + 0.5_f64.sinh().powi(2));
    for (function, square) in [("Cos[", cos), ("Sin[", sin), ("Tan[", sin / cos)] {
        let folder = inputs_with("complex-angle.fr", "Cos[", function);
        assert_close(rate(&folder, "complex-angle.cfg"), square * rhn, 1e-12);
    }
    let logarithm = inputs_with("complex-angle.fr", "Cos[", "Log[");
    logarithm
        .refuses("rate complex-angle.cfg", &["real argument", "angle.fr:6:78", "Log[a + I b]"]);
}

#[test]
fn a_mixing_makes_fermions_chiral() {
    // The gluon has m² = (1 + n/6) g² T² with n Dirac quarks.
    assert_eq!(inputs().json("masses mixing-chirality.fr G")["G"], "7*g^2/6");
    let edited = |old, new| inputs_with("mixing-chirality.fr", old, new);
    let both_bases = edited("Ltot :=", "Ltot := I qbar.Ga[mu].DC[q, mu]");
    both_bases.refuses("masses mixing-chirality.fr", &["holds both q", "chirality.fr:12"]);
    let contrary = edited("-> qa,", "-> qa, Chirality -> Right,");
    contrary.refuses("masses mixing-chirality.fr", &["one chirality", "chirality.fr:12"]);
}

#[test]
fn a_declaration_that_would_change_the_physics_is_not_ignored() {
    let with = |line: &str| inputs_with("unset-list.fr", "L = ", &format!("{line};\nL = "));
    for (line, phrase) in [
        ("M$vevs = {{sig, w}}", "not supported: w"),
        ("M$FormFactors = {q == {Value -> 1}}", "M$FormFactors would change q"),
        ("AppendTo[MR$Definitions, sig -> 2 sig]", "MR$Definitions would change sig"),
        ("FR$SpaceTimeDimension = 5", "four dimensions"),
    ] {
        with(line).refuses("masses unset-list.fr", &[phrase, "unset-list.fr:4"]);
    }
    for (line, phrase) in [
        ("M$Restrictions = {q -> 0}", "M$Restrictions would change q"),
        ("M$GaugeGroup = {}", "M$GaugeGroup is not read"),
        ("M$Parameters = {q == {Complex -> True}}", "Complex is not an option"),
    ] {
        assert_contains(&with(line).ok("masses unset-list.fr").log, &["warning", phrase]);
    }
    let idle =
        with("M$FormFactors = {ff == {}}; M$Own = {}; x = M$Own; M$InteractionOrderLimit = {}");
    assert!(!idle.ok("masses unset-list.fr").log.contains("warning"));

    let folder = inputs_with("return.cfg", "return.fr", "return.fr, zero.rst");
    folder.write("zero.rst", "M$Restrictions = {y -> 0}");
    folder.refuses("rate return.cfg", &["zero.rst:1", "`replacements`"]);
}

#[test]
fn the_definitions_of_a_group_are_the_standard_ones_or_are_reported() {
    const STANDARD: &str = "Ta[a_, b_, c_] -> PauliSigma[a, b, c]/2";
    let with = |rules: &str| inputs_with("addon-masses.fr", STANDARD, rules);
    let command = "masses addon-masses.fr --massless";
    let adjoint = format!("{STANDARD}, FSU2L[i_, j_, k_] :> I Eps[i, j, k], unused -> 1");
    for rules in [STANDARD, "Ta[a__] :> 1/2 PauliSigma[a]", &adjoint] {
        assert!(!with(rules).ok(command).log.contains("not applied"), "{rules}");
    }
    for rules in ["Ta[a__] -> PauliSigma[a]", "Ta -> PauliSigma"] {
        with(rules).refuses(command, &["always PauliSigma/2", "addon-masses.fr:5"]);
    }
    with("gw -> 2 g").refuses(command, &["gauge group would change gw", "addon-masses.fr:5"]);
    for rules in ["Ta[1, 1, 2] -> 1, Ta[1, 2, 1] -> 1", "Ta[a_, b_, c_] -> PauliSigma[a, c, b]/2"] {
        assert_eq!(with(rules).ok(command).log.matches("not applied").count(), 1, "{rules}");
    }
}

#[test]
fn noneq_is_read_or_gets_a_warning() {
    let with = |file, line| inputs_with(file, "produced", &format!("{line}\nproduced"));
    for file in ["return.cfg", "complex-angle.cfg"] {
        let log = with(file, "noneq = y #why").ok(&format!("derive {file}")).log;
        assert!(!log.contains("noneq"), "{log}");
    }
    let log = with("return.cfg", "noneq = yy").ok("derive return.cfg").log;
    assert_contains(&log, &["return.cfg:5:9", "`yy` is not among the parameters"]);
}
