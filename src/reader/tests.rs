//! Compares the terms that `model` generates with the same terms written in the notation.

use super::testing::{Expanded, expanded, theory, written};
use super::{BUNDLED, ModelContent, ReadingOptions, description, load};
use crate::model::FieldTheory;
use crate::model::terms::minimal;

const EVERY_KIND: &str = r#"
    produced = "graviton"
    parameters = { g = 1 }
    groups.weak = { type = "SU(2)", coupling = "g", boson = "W" }
    [fields]
    a = { type = "real-scalar", weak = 3 }
    H = { type = "complex-scalar", weak = 2, generations = 2 }
    L = { type = "left", weak = 2 }
    e = { type = "right" }
    X = { type = "dirac", weak = 2 }
    N = { type = "majorana", generations = 2 }
"#;

const SUPERSYMMETRIC: &str = r#"
    produced = "G"
    parameters = { g1 = 1, g2 = 1, y = { re = 1, im = 1 }, M = 1, A = 1, F = 1 }
    [groups]
    charge = { type = "U(1)", coupling = "g1", boson = "B", gaugino = "bino" }
    weak = { type = "SU(2)", coupling = "g2", boson = "W", gaugino = "wino" }
    [fields]
    L = { type = "chiral", weak = 2, charge = "-1/2" }
    H = { type = "chiral", weak = 2, charge = "-1/2" }
    E = { type = "chiral", charge = 1 }
    G = { type = "majorana" }
"#;

/// The terms that follow from the declarations of these names.
fn implied_by(model: &FieldTheory, name: &str) -> Expanded {
    let found = expanded(model.operators.iter().filter(|operator| operator.span.text() == name));
    assert!(!found.is_empty());
    found
}

#[test]
fn kinetic_terms_are_canonical() {
    let model = theory(EVERY_KIND);
    for (name, formula) in [
        ("W", "-1/4 * W[mu,nu] W[mu,nu]"),
        ("a", "1/2 * D[mu] a D[mu] a"),
        ("H", "D[mu] conj(H) D[mu] H"),
        ("L", "I bar(L) gamma[mu] D[mu] L"),
        ("e", "I bar(e) gamma[mu] D[mu] e"),
        ("X", "I bar(X) gamma[mu] D[mu] X"),
        ("N", "I/2 * bar(N) gamma[mu] D[mu] N"),
        ("graviton", "1/2 * D[rho] graviton[mu,nu] D[rho] graviton[mu,nu]"),
    ] {
        let field = model.fields.iter().position(|field| field.name == name).unwrap();
        let built = expanded([&minimal::kinetic(&model, field)]);
        assert!(!built.is_empty());
        assert_eq!(built, written(EVERY_KIND, formula), "{name}");
    }
}

#[test]
fn the_graviton_couples_to_the_stress_tensor() {
    let formula = "-kappa/2 * graviton[mu,nu] (
        -W[mu,rho] W[nu,rho] + D[mu] a D[nu] a + 2 D[mu] conj(H) D[nu] H
        + (I/2 * bar(L) gamma[mu] D[nu] L + I/2 * bar(e) gamma[mu] D[nu] e
           + I/2 * bar(X) gamma[mu] D[nu] X + I/4 * bar(N) gamma[mu] D[nu] N + h.c.))";
    let model = theory(EVERY_KIND);
    let feeble = model.operators.iter().filter(|operator| operator.terms[0].order == 1);
    assert_eq!(expanded(feeble), written(EVERY_KIND, formula));
}

#[test]
fn a_gaugino_brings_yukawa_couplings_and_a_d_term() {
    let model = theory(SUPERSYMMETRIC);
    let bino = "-sqrt(2) g1 bar(bino) (-conj(sL) L/2 - conj(sH) H/2 + conj(sE) E) + h.c.
        - g1^2/2 * (-(conj(sL) sL)/2 - (conj(sH) sH)/2 + conj(sE) sE)^2";
    assert_eq!(implied_by(&model, "bino"), written(SUPERSYMMETRIC, bino));
    let wino = "-sqrt(2) g2 bar(wino[a]) (conj(sL) T[weak,a] L + conj(sH) T[weak,a] H) + h.c.
        - g2^2/2 * ((conj(sL) T[weak,a] sL) + (conj(sH) T[weak,a] sH))^2
        + I/2 * bar(wino) gamma[mu] D[mu] wino";
    assert_eq!(implied_by(&model, "wino"), written(SUPERSYMMETRIC, wino));
}

#[test]
fn a_superpotential_brings_yukawa_couplings_and_f_terms() {
    let model = theory(&format!("{SUPERSYMMETRIC}[superpotential]\nW = \"y L H E\""));
    let formula = "-y (bar(cc(L)) H sE + bar(cc(L)) E sH + sL bar(cc(H)) E) + h.c.
        - y conj(y) (conj((sL sH)) (sL sH) + conj(sE) sE (conj(sL) sL + conj(sH) sH))";
    assert_eq!(implied_by(&model, "y L H E"), written(SUPERSYMMETRIC, formula));
}

#[test]
fn the_soft_terms_fix_the_couplings_of_the_goldstino() {
    let soft = r#"
        [goldstino]
        field = "G"
        scale = "F"
        gaugino_masses = { weak = "M" }
        a_terms = "A L H E"
    "#;
    let model = theory(&format!("{SUPERSYMMETRIC}{soft}"));
    let gaugino = "M/(sqrt(2) F) * bar(G) (-I/2 * sigma[mu,nu] W[mu,nu,a]
        - g2 (conj(sL) T[weak,a] sL + conj(sH) T[weak,a] sH)) PL wino[a] + h.c.";
    assert_eq!(implied_by(&model, "weak"), written(SUPERSYMMETRIC, gaugino));
    let a_terms = "-A/F * bar(G) (L sH sE + sL H sE + sL sH E) + h.c.";
    assert_eq!(implied_by(&model, "A L H E"), written(SUPERSYMMETRIC, a_terms));
}

#[test]
fn the_bundled_baths_have_their_known_degrees_of_freedom() {
    assert_eq!(theory("extends = \"sm\"").degrees_of_freedom(), 106.75);
    assert_eq!(theory("extends = \"MSSM\"").degrees_of_freedom(), 228.75);
    assert!(BUNDLED.iter().all(|(_, text)| description(text).is_some()));
}

#[test]
fn the_extension_chooses_the_reader() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("result.JSON"), "{}").unwrap();
    let read = |name| load(name, folder.path(), &ReadingOptions::default());
    let content = read("result.JSON").unwrap().content;
    assert!(matches!(content, ModelContent::ResultFile(text) if text.text() == "{}"));
    assert!(read("model.yaml").err().unwrap().to_string().contains("not a kind of model"));
    assert!(read("rnh").err().unwrap().to_string().contains("did you mean `rhn`?"));
}
