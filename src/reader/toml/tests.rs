use std::path::Path;

use super::from_toml;
use crate::algebra::testing::poly;
use crate::error::Span;
use crate::model::{PoleShare, Representation};
use crate::reader::ModelContent;
use crate::reader::testing::{theory, try_theory};

const GROUPS: &str = r#"
    parameters = { g = 1 }
    [groups]
    weak = { type = "su 2", coupling = "g", boson = "W" }
    color = { type = "SU(3)", coupling = "g", boson = "G" }
    [fields]
"#;

#[test]
fn a_representation_has_several_spellings() {
    let read = |charges: &str| {
        let mut model = theory(&format!("{GROUPS}X = {{ type = \"left\", {charges} }}"));
        model.fields.pop().unwrap().representations
    };
    let expected = [Representation::FUNDAMENTAL, Representation::FUNDAMENTAL.conjugate()];
    assert_eq!(read("weak = 2, color = -3"), expected);
    assert_eq!(read("weak = '2bar', color = '3-bar'"), expected);
    assert_eq!(read("weak = 2.0, color = 'Antifundamental'"), expected);
    assert_eq!(read("weak = 'fundamental', color = 'antisymmetric'"), expected);
    assert_eq!(
        read("weak = 5, color = 8"),
        [Representation::Real { rank: 4 }, Representation::Adjoint]
    );
}

#[test]
fn a_field_that_cannot_be_is_refused() {
    for (field, cause) in [
        ("X = { type = 'left', color = 10 }", "not a supported representation of SU(3)"),
        ("X = { type = 'majorana', weak = 2 }", "must be real"),
        ("X = { type = 'vector', weak = 3 }", "must be a gauge boson"),
        ("X = { type = 'chiral', weak = 2 }", "has no gaugino"),
        ("X = { type = 'left', scalar = 'Y' }", "unknown key `scalar`"),
        ("g = { type = 'left' }", "is taken"),
        ("sigma = { type = 'left', weak = 2, color = 3 }", "is taken"),
    ] {
        let error = try_theory(&format!("{GROUPS}{field}")).expect_err(field).to_string();
        assert!(error.contains(cause), "{field}: {error}");
    }
}

#[test]
fn an_extension_replaces_entries_and_paths_start_from_their_own_file() {
    let base = "parameters = { a = 1, b = 2, c = 3 }\nrunning = { scale = 10, table = 'c.csv' }";
    let table = "mu,c\n1,3\n100,4\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    std::fs::write(folder.path().join("inner/base.toml"), base).unwrap();
    std::fs::write(folder.path().join("inner/c.csv"), table).unwrap();
    let own = r#"
        extends = "inner/base.toml"
        parameters = { d = 4, a = 5 }
        definitions = { b = "2 d" }
        running = { beta = { a = "b" } }
    "#;
    let file = from_toml(Span::whole("test", own), folder.path()).unwrap();
    let ModelContent::Lagrangian(model) = file.content else { panic!("not a Lagrangian") };
    let defaults: Vec<_> = model.parameters.iter().map(|p| (p.name.as_str(), p.default)).collect();
    assert_eq!(defaults, [("a", Some(5.0)), ("c", Some(3.0)), ("d", Some(4.0))]);
    assert_eq!(model.running.scale, Some(10.0));
    assert_eq!(model.running.betas["a"], poly("2 d"));
    assert_eq!(model.running.table.unwrap().energies, [1.0, 100.0]);
    let texts: Vec<&str> = file.texts.iter().map(|text| text.source.text.as_str()).collect();
    assert_eq!(texts, [own, base, table]);
}

#[test]
fn a_model_cannot_extend_itself() {
    let text = "extends = 'loop.toml'";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("loop.toml"), text).unwrap();
    let error = from_toml(Span::whole("test", text), folder.path()).err().unwrap();
    assert!(error.to_string().contains("extend one another"));
}

#[test]
fn matrix_elements_can_be_given_directly() {
    let text = r#"
        degeneracy = 2
        parameters = { g = 1 }
        matrix_elements = { "Boson + fermion → boson" = "-g^2 s/t" }
        masses_squared.top = { value = "g^2/3", a1 = { "boson, fermion -> boson" = "-g^2" } }
    "#;
    let content = from_toml(Span::whole("test", text), Path::new("")).unwrap().content;
    let ModelContent::Elements(elements) = content else { panic!("not matrix elements") };
    let class = *elements.classes.keys().next().unwrap();
    assert_eq!(class.key(), "(1,-1,1)");
    let top = &elements.mediators[0];
    assert_eq!(top.mass_squared, poly("g^2/3"));
    assert!(matches!(&top.share, PoleShare::A1(a1) if a1[&class] == poly("-g^2")));
}
