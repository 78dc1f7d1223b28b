use crate::algebra::Poly;
use crate::reader::feynrules::fixture::{expanded, with_expander};
use crate::reader::feynrules::product::{Atom, Spinor, as_constant};

fn value(text: &str) -> Poly {
    as_constant(&expanded(text).unwrap()).unwrap()
}

#[test]
fn parameters_obey_their_declarations() {
    assert_eq!(value("twice"), &Poly::from(2) * &Poly::parameter("x"));
    assert_eq!(value("z + Conjugate[z]"), &Poly::from(2) * &Poly::parameter("z_re"));
    assert_eq!(value("y[1, 2]"), Poly::ZERO);
    assert_eq!(value("h[2, 1]"), value("h[1, 2]").conjugate());
    assert_eq!(value("HC[h][1, 2]"), value("h[2, 1]"));
    assert_eq!(value("h[1, 1]"), Poly::parameter("h11"));
}

#[test]
fn values_become_the_defaults_of_free_parameters() {
    let free =
        with_expander("twice z", |expander, _| Ok(expander.parameters.free.clone())).unwrap();
    assert!(free.iter().map(|parameter| &parameter.name).eq(["x", "z_re", "z_im"]));
    assert!(free.iter().map(|parameter| parameter.default).eq([Some(3.0), Some(1.0), Some(2.0)]));
}

#[test]
fn a_derivative_obeys_the_product_rule() {
    let sum = expanded("del[x s phi[i], mu]").unwrap();
    let slots: Vec<Vec<usize>> =
        sum.iter().map(|term| term.atoms.iter().map(|atom| atom.slots.len()).collect()).collect();
    assert_eq!(slots, [[1, 1], [0, 2]]);
    assert!(expanded("del[x, mu]").unwrap().is_empty());
}

#[test]
fn a_covariant_derivative_holds_the_bosons_of_the_charges() {
    // The fields are the derivative itself, then one gauge boson for each group that acts.
    let doublet = expanded("DC[phi[i], mu]").unwrap();
    assert_eq!(doublet.len(), 3);
    assert_eq!(doublet[1].coefficient, value("-I g1/2"));
    assert_eq!(expanded("DC[phibar[i], mu]").unwrap()[1].coefficient, value("I g1/2"));
    assert_eq!(expanded("DC[s, mu]").unwrap().len(), 1);
    assert_eq!(expanded("DC[phibar[i] phi[i], mu]").unwrap().len(), 2);
}

#[test]
fn a_power_sums_the_indices_of_each_copy_apart() {
    let square = expanded("(phibar[i] phi[i])^2").unwrap().remove(0);
    assert_eq!(square.atoms.len(), 4);
    assert!(square.slots().all(|slot| square.uses(&slot.label) == 2));
}

#[test]
fn a_barred_fermion_comes_first_in_a_product_without_a_dot() {
    let product = expanded("q[r, f, c] qbar[r, f, c]").unwrap().remove(0);
    assert!(product.atoms.iter().filter_map(Atom::spinor).eq([Spinor::Row, Spinor::Column]));
}

#[test]
fn conjugations_undo_each_other() {
    let is_antifield = |text: &str| expanded(text).unwrap()[0].atoms[0].is_antifield();
    assert!(is_antifield("HC[phi[i]]") && is_antifield("CC[q]"));
    assert!(is_antifield("CC[del[q, mu]]") && !is_antifield("CC[phi[i]]"));
    assert!(!is_antifield("HC[phibar[i]]") && !is_antifield("anti[qbar]"));
    assert_eq!(expanded("CC[q]").unwrap()[0].only_spinor(), Some(Spinor::Column));
    assert_eq!(expanded("anti[q]").unwrap()[0].only_spinor(), Some(Spinor::Row));
    assert_eq!(expanded("HC[I s]").unwrap()[0].coefficient, value("-I"));
}

#[test]
fn a_term_with_a_ghost_is_dropped_whatever_else_it_holds() {
    assert!(expanded("Unknown[1] ghbar[a] gh[a]").unwrap().is_empty());
}

#[test]
fn what_has_no_meaning_is_refused() {
    for (text, phrase) in [
        ("BesselJ[0, x]", "`BesselJ` is not supported"),
        ("Sqrt[s]", "only numbers and parameters"),
        ("1/s", "must be a whole number"),
        ("phi[3]", "a number from 1 to 2"),
        ("B[1]", "must be a name"),
        ("G[mu, a, b]", "G has the indices [Lorentz, Gluon]"),
        ("y[1]", "y has 2"),
        ("HC[q]", "whole fermion lines"),
        ("left[s]", "a single fermion"),
        ("Theta2Component[s]", "product of superfields"),
    ] {
        let error = expanded(text).unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}
