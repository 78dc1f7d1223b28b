//! Tests that equivalent ways to write a term agree, and that invalid terms are refused.

use crate::reader::testing::{try_theory, with_term, written};

const MODEL: &str = r#"
    parameters = { g = 1, y = { re = 1, im = 1 } }
    [definitions]
    Y = [["y", 0], [0, 2]]
    ragged = [[1, 2], [3]]
    norm = "conj(H) H"
    endless = "2 endless"
    [groups]
    weak = { type = "SU(2)", coupling = "g", boson = "W" }
    color = { type = "SU(3)", coupling = "g", boson = "G" }
    [fields]
    a = { type = "real-scalar" }
    H = { type = "complex-scalar", weak = 2 }
    K = { type = "complex-scalar", weak = 2 }
    V = { type = "real-scalar", weak = 3 }
    q = { type = "complex-scalar", color = 3, generations = 3 }
    S = { type = "complex-scalar", color = "6bar" }
    X = { type = "dirac" }
    Z = { type = "dirac" }
    N = { type = "right", generations = 2 }
"#;

#[track_caller]
fn assert_same(first: &str, second: &str) {
    let terms = written(MODEL, first);
    assert!(!terms.is_empty(), "{first} vanishes");
    assert_eq!(terms, written(MODEL, second), "{first} = {second}");
}

#[test]
fn unwritten_indices_contract_in_the_one_possible_way() {
    assert_same("conj(H) K", "conj(H[1]) K[1] + conj(H[2]) K[2]");
    assert_same("H K", "H[1] K[2] - H[2] K[1]");
    assert_same("conj(H) V K", "conj(H[i]) T[weak,b,i,j] K[j] V[b]");
    assert_same("K V conj(H)", "V[b] conj(H) T[weak,b] K");
    assert_same("q[1] q[2] q[3]", "eps[color,i,j,k] q[1,i] q[2,j] q[3,k]");
    assert_same("S q[1] q[2]", "S[(i,j)] q[1,i] q[2,j]");
}

#[test]
fn parentheses_choose_among_contractions() {
    assert_same("(conj(H) K) (conj(K) H)", "conj(H[i]) K[i] conj(K[j]) H[j]");
    assert_same("norm^2", "conj(H[i]) H[i] conj(H[j]) H[j]");
}

/// Tᵃᵢⱼ Tᵃₖₗ = ½ δᵢₗ δₖⱼ − δᵢⱼ δₖₗ/(2N).
#[test]
fn the_generators_are_complete() {
    assert_same(
        "(conj(H) T[weak,b] H) (conj(K) T[weak,b] K)",
        "(conj(H) K) (conj(K) H)/2 - (conj(H) H) (conj(K) K)/4",
    );
}

#[test]
fn dirac_matrices_obey_their_algebra() {
    assert_same("bar(X) (PL + PR) Z", "bar(X) Z");
    assert_same("bar(X) gamma5 Z", "bar(X) (PR - PL) Z");
    assert_same("bar(X) gamma[mu] gamma[mu] Z", "4 bar(X) Z");
    assert_same(
        "bar(X) sigma[mu,nu] D[mu] Z D[nu] a",
        "I bar(X) (gamma[mu] gamma[nu] - metric[mu,nu]) D[mu] Z D[nu] a",
    );
}

#[test]
fn conjugations_have_their_textbook_signs() {
    assert_same("y bar(X) PL Z + h.c.", "y bar(X) PL Z + conj(y) bar(Z) PR X");
    assert_same("bar(cc(X)) cc(Z)", "bar(Z) X");
    assert_same("bar(cc(X)) gamma[mu] cc(Z) D[mu] a", "-bar(Z) gamma[mu] X D[mu] a");
    assert_same("conj(K) tilde(H)", "conj(K[1]) conj(H[2]) - conj(K[2]) conj(H[1])");
    assert_same("y a + h.c. + I a^2 - h.c.", "2 y_re a + 2 I a^2");
}

#[test]
fn derivatives_duals_and_matrices_multiply_out() {
    assert_same("D[mu] a D[mu](conj(H) H)", "D[mu] a D[mu] conj(H) H + h.c.");
    assert_same("W[mu,nu] dual(W[mu,nu])", "eps[mu,nu,rho,tau] W[mu,nu] W[rho,tau]/2");
    assert_same("Y[i,j] bar(cc(N[i])) N[j]", "y bar(cc(N[1])) N[1] + 2 bar(cc(N[2])) N[2]");
}

#[test]
fn a_refusal_names_its_cause() {
    for (formula, cause) in [
        ("H a", "not gauge invariant"),
        ("conj(H) K conj(K) H", "do not contract in one obvious way"),
        ("bar(X) N", "which generation of N"),
        ("H[3] K[1]", "runs from 1 to 2"),
        ("H[0] K[1]", "runs from 1 to 2"),
        ("D[1] a", "a Lorentz index needs a name"),
        ("D[mu] a", "`mu` appears only once"),
        ("H[i] K[i] H[i]", "more than twice"),
        ("H[i] V[i]", "run over different things"),
        ("W[mu] D[mu] V", "only as a field strength"),
        ("S[(i,j,k)]", "does not have these fundamental indices"),
        ("X Z", "fermion line is not complete"),
        ("a D[mu]", "no field to act on"),
        ("tilde(V)", "needs an SU(2) doublet"),
        ("g[1] a", "takes no indices"),
        ("1/a", "only numbers and parameters"),
        ("a^13", "too large"),
        ("ragged[i,j]", "lists of one length"),
        ("endless a", "does not end"),
    ] {
        let error = try_theory(&with_term(MODEL, formula)).expect_err(formula).to_string();
        assert!(error.contains(cause), "{formula}: {error}");
    }
}
