//! Models that cannot be computed get an error that points at the cause.

use crate::support::Folder;

const BASE: &str = r#"extends = "sm"
produced = "N"
fields = { N.type = "majorana", S.type = "real-scalar", X.type = "vector" }
parameters = { y = 1, z = { re = 1, im = 1 } }
[lagrangian]
good = "-y bar(lL[1]) tilde(Phi) N + h.c."
"#;

#[test]
fn a_bad_term_is_pointed_at() {
    for (term, phrase) in [
        ("y bar(lL[1]) Phi N + h.c.", "not gauge invariant under `hypercharge`"),
        ("y bar(QL[1]) tilde(Phi) N + h.c.", "not gauge invariant: the `color` indices"),
        ("y bar(lL[2,1]) conj(Phi[2]) N + h.c.", "not gauge invariant under `weak`"),
        ("y B[mu] bar(N) gamma[mu] gamma5 N", "only as a field strength"),
        ("y bar(lL[2]) tilde(Phi) N", "not Hermitian"),
        ("z S^4", "not Hermitian"),
        ("y S bar(N) gamma5 N", "not Hermitian"),
        ("y X[mu] bar(N) gamma[nu] N", "unbalanced indices: `mu` appears only once"),
        ("y X[mu] X[mu] X[mu] S", "more than twice"),
        ("y bar(lL) tilde(Phi) N + h.c.", "which generation"),
        ("y bar(lL[4]) tilde(Phi) N + h.c.", "runs from 1 to 3"),
        ("y lL[1] Phi N + h.c.", "fermion line is not complete"),
        ("y conj(Phi) Phi conj(Phi) Phi", "do not contract in one obvious way"),
        ("y bar(N) gamma5 N", "not Hermitian"),
        ("y S conj(Phi) Phi", "cubic scalar"),
        ("y S G[mu,nu] G[mu,nu]", "not renormalisable"),
        ("y X[mu,nu] B[mu,nu]", "kinetic mixing"),
        ("y S bar(lL[1]) tilde(Phi) N + h.c.", "mixed dimension"),
        ("y S bar(eR[1]) eR[1]", "vanishes identically"),
        ("y bar(lL[1]) tilde(Phy) N + h.c.", "did you mean `Phi`?"),
        ("1/2 y S^4", "where this denominator ends"),
        ("y (S^4", "expected `)`"),
    ] {
        Folder::with("m.toml", &format!("{BASE}bad = \"{term}\""))
            .refuses("derive m.toml", &[phrase, "m.toml:7:"]);
    }
}

#[test]
fn a_bad_declaration_is_pointed_at() {
    for (text, phrase) in [
        ("produced = 'N'\nfields.N.type = 'majorana'", "no production channel"),
        ("produced = 'eR[1]'", "not feebly coupled"),
        ("produced = 'QL[1]'", "charged"),
        (
            "produced = 'N'\nfields.N = { type = 'majorana', generations = 3 }",
            "several generations",
        ),
        ("fields.psi.type = 'spin-3/2'", "spin 3/2"),
        ("produced = 'gravitino'", "spin 3/2"),
        ("fields.Q = { type = 'left', mass = 100 }", "no mass of its own"),
        ("fields.Q = { type = 'dirac', colour = 3 }", "did you mean `color`?"),
        ("fields.Q = { type = 'dirac', color = 10 }", "not a supported representation"),
        ("fields.Q = { type = 'majorana', color = 3 }", "must be real"),
        ("fields.G.type = 'real-scalar'", "is taken"),
        (
            "groups.dark = { type = 'SO(10)', coupling = 'g1', boson = 'V' }",
            "not a supported group",
        ),
        ("parameters.t = 1", "reserved"),
        ("definitions.a = 'a + 1'\nlagrangian.x = 'a (conj(Phi) Phi)^2'", "does not end"),
        ("prodced = 'graviton'", "did you mean `produced`?"),
        ("superpotential.w = 'Phi^3'", "m.toml"),
    ] {
        Folder::with("m.toml", &format!("extends = 'sm'\n{text}"))
            .refuses("derive m.toml", &[phrase, "m.toml:"]);
    }
    Folder::with("m.toml", "extends = 'm.toml'").refuses("derive m.toml", &["extend itself"]);
}

#[test]
fn a_vector_on_a_current_that_is_not_conserved_fails_the_ward_identity() {
    let model = |current: &str| {
        format!(
            "extends = 'sm'\nproduced = 'X'\nfields.X.type = 'vector'\n\
             lagrangian.x = 'X[mu] ({current})'"
        )
    };
    Folder::with("m.toml", &model("bar(uR[3]) gamma[mu] uR[3]"))
        .refuses("derive m.toml", &["depends on the gauge of X", "m.toml:4:"]);
    Folder::with("m.toml", &model("bar(uR[1]) gamma[mu] uR[1]")).ok("derive m.toml");
}

#[test]
fn matrix_elements_without_a_finite_rate_are_refused() {
    let gauge = r#""couplings": {"gauge": "g1,g2"}, "masses": {"V[1]": "g1^2", "V[2]": "g2^2"}"#;
    for (mat2, rest, phrase) in [
        (r#""(1,1,1)": "(s^2 + u^2)/t^2""#, gauge, "1/t² pole"),
        (r#""(1,1,1)": "s + 1""#, gauge, "mixed dimension"),
        (r#""(1,1,1)": "1", "(1,1,-1)": "1""#, gauge, "even number of fermions"),
        (r#""(1,1,1)": "s/t""#, gauge, "diverges"),
        (r#""(1,1,1)": "s^3/t""#, gauge, "diverges"),
        (r#""(1,1,1)": "s/(t - m)""#, gauge, "not a massless tree-level"),
        (r#""(1,1,1)": "1", "(1,1,1)": "2""#, gauge, "given twice"),
        (r#""(1,1,1)": "0""#, gauge, "no production channel"),
        (r#""(1,1,1)": "-g1^2*s^2/t""#, r#""masses": {}"#, "no thermal mass"),
        (r#""(1,1,1)": "-g1*g2*s^2/t""#, gauge, "several gauge couplings"),
        (r#""(1,1,1)": "-h^2*s^2/t""#, gauge, "no gauge coupling"),
        (r#""(1,1,-1)": "u/t + t/u""#, r#""masses": {"F[1]": "1"}"#, "crossing symmetry"),
        (r#""(1,1,-1)": "1""#, r#""flags": {"fermionflag": true}"#, "several fermion mediators"),
    ] {
        Folder::with("m.json", &format!("{{\"mat2\": {{{mat2}}}, {rest}}}"))
            .refuses("derive m.json", &[phrase]);
    }
}

#[test]
fn a_unit_that_would_need_converting_is_never_a_mere_label() {
    let folder = |unit: &str| {
        let parameter = format!("parameters.MF = {{ value = 10, unit = '{unit}' }}");
        Folder::with("m.toml", &format!("extends = 'lepton-portal'\n{parameter}"))
    };
    for unit in ["TeV", r"\mathrm{keV}", "10^3 GeV", "K"] {
        folder(unit).refuses("relic m.toml --t-max 1e8", &["m.toml:2:", "every energy is in GeV"]);
    }
    let warns = |unit| folder(unit).ok("rate m.toml --k 3").log.contains("converts nothing");
    assert!(warns("deg") && !warns("GeV"));
}

#[test]
fn units_are_checked_in_result_files_and_beside_matrix_elements() {
    let result = r#"{"mat2": {"(1,1,1)": "x^2*s"}, "degeneracy": 1, "parameters": {"x": 1},
        "labels": {"x": {"unit": "UNIT"}}}"#;
    let elements = "degeneracy = 1\nmatrix_elements.'boson boson -> boson' = 'x^2 s'\n\
                    parameters.x = { value = 1, unit = 'UNIT' }";
    for (name, text) in [("m.json", result), ("m.toml", elements)] {
        let with = |unit| Folder::with(name, &text.replace("UNIT", unit));
        let rate = format!("rate {name} --k 3");
        with("1/TeV").refuses(&rate, &[name, "every energy is in GeV"]);
        let warns = |unit| with(unit).ok(&rate).log.contains("converts nothing");
        assert!(warns("deg") && !warns("1/GeV"), "{name}");
    }
    let log =
        Folder::with("m.toml", &elements.replace("UNIT", "")).ok("rate m.toml --degeneracy 2");
    assert!(log.log.contains("replaces the model's own"));
}

#[test]
fn a_hypercharge_of_the_usual_sign_is_recognised() {
    let log = |charge: &str| {
        let field = format!(
            "fields.eta = {{ type = 'complex-scalar', hypercharge = '{charge}', color = 3 }}"
        );
        let model = format!(
            "extends = 'sm'\nproduced = 'chi'\nparameters.y = 1\n{field}\n\
             fields.chi.type = 'majorana'\nlagrangian.portal = 'y bar(uR[1]) eta chi + h.c.'"
        );
        Folder::with("m.toml", &model).run("derive m.toml").log
    };
    assert!(log("2/3").contains("negatives of the usual ones"));
    assert!(log("1/3").contains("missing bar(...)"));
    assert!(!log("-2/3").contains("error"));
}

#[test]
fn only_the_boson_of_a_u1_takes_a_mass_and_only_in_exact_kinematics() {
    Folder::with("m.toml", "extends = 'rhn'\nfields.Wi.mass = 90")
        .refuses("derive m.toml", &["m.toml:2:18", "gauge boson of `weak`", "a mass"]);
    Folder::with("m.toml", "extends = 'rhn'\nfields.B.mass = 90")
        .refuses("derive m.toml --kinematics massless", &["m.toml:2:17", "massive vector"]);
    Folder::with("m.toml", &format!("{BASE}bad = 'y X[mu] X[mu]'"))
        .refuses("derive m.toml --kinematics massless", &["m.toml:7:", "massive vector"]);
}
