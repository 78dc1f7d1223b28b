use super::{Constituent, Declarations, FieldSymbol, Role};
use crate::algebra::Rational;
use crate::model::Representation;
use crate::reader::feynrules::fixture::with_classes;

fn role<'d>(declarations: &'d Declarations, name: &str) -> &'d Role {
    &declarations.classes[declarations.class_named(name).unwrap()].role
}

#[test]
fn groups_follow_from_the_indices_of_their_bosons() {
    let declarations = with_classes("").unwrap();
    assert!(declarations.groups.iter().map(|declared| declared.group.size).eq([1, 2, 3]));
    let quark = &declarations.classes[declarations.class_named("q").unwrap()];
    assert_eq!(quark.flavour(), Some(0));
    assert_eq!(quark.gauge_index(2), Some(1));
    assert_eq!(quark.gauge_index(1), None);
    let colour = quark.indices[1].space.gauge.as_ref().unwrap();
    assert_eq!(colour.representation, Representation::FUNDAMENTAL);
    assert_eq!(quark.charges, [Some(Rational::from(2) / Rational::from(3)), None, None]);
}

#[test]
fn symbols_name_classes_members_and_their_conjugates() {
    let declarations = with_classes("").unwrap();
    let class = declarations.class_named("q").unwrap();
    let whole = FieldSymbol { class, barred: false, generation: None };
    assert_eq!(declarations.resolve("q"), Some(whole));
    let antitop = FieldSymbol { class, barred: true, generation: Some(1) };
    assert_eq!(declarations.resolve("tbar"), Some(antitop));
    assert_eq!(declarations.resolve("qbarbar"), None);
}

#[test]
fn a_multiplet_takes_the_place_of_its_mass_eigenstates() {
    let declarations = with_classes(
        "S[3] == {ClassName -> Hp}, S[4] == {ClassName -> H0, Mass -> {MH, 125}},
         S[5] == {ClassName -> H, Indices -> {Index[Doublet]},
           Definitions -> {H[1] -> Hp, H[2] -> vev + H0}},
         S[6] == {ClassName -> tilde, Indices -> {Index[Doublet]}, Mass -> 0,
           Definitions -> {tilde[1] -> phibar[2], tilde[2] -> -phibar[1]}}",
    )
    .unwrap();
    assert_eq!(role(&declarations, "H"), &Role::Fundamental);
    assert_eq!(role(&declarations, "H0"), &Role::MassEigenstate);
    assert_eq!(role(&declarations, "tilde"), &Role::Defined);
    assert_eq!(role(&declarations, "gh"), &Role::Zero);
    assert!(
        declarations.masses_and_vevs(|_| true).iter().map(|scale| &scale.name).eq(["MH", "vev"])
    );
}

#[test]
fn a_majorana_fermion_is_a_weyl_fermion_and_its_conjugate() {
    let declarations = with_classes(
        "W[1] == {ClassName -> chi},
         F[2] == {ClassName -> n, SelfConjugate -> True, WeylComponents -> chi}",
    )
    .unwrap();
    let class = declarations.class_named("chi").unwrap();
    let parts = vec![Constituent { class, barred: false }, Constituent { class, barred: true }];
    assert_eq!(role(&declarations, "n"), &Role::Composite(parts));
    assert!(declarations.classes[class].self_conjugate);
}

#[test]
fn faulty_classes_are_refused() {
    for (class, phrase) in [
        ("S[9] == {ClassName -> phi}", "two classes"),
        ("S[9] == {}", "needs ClassName"),
        ("X[1] == {ClassName -> a}", "expected a class"),
        ("S[9] == {ClassName -> a, Indices -> {Index[Other]}}", "has no range"),
        (
            "S[9] == {ClassName -> a, Indices -> {Index[Colour], Index[Gluon]}}",
            "one index for each",
        ),
        ("S[9] == {ClassName -> a, QuantumNumbers -> {Y -> x}}", "one rational number"),
        ("W[1] == {ClassName -> a, Chirality -> Up}", "Left or Right"),
        ("F[9] == {ClassName -> a, WeylComponents -> s}", "expected a Weyl fermion"),
        ("CSF[1] == {ClassName -> a, Scalar -> s, Weyl -> s}", "as a class W[..]"),
    ] {
        let error = with_classes(class).err().unwrap().to_string();
        assert!(error.contains(phrase), "{class}: {error}");
    }
}
