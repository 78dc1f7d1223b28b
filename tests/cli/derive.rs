//! `thermscan derive`, `masses`, `process`, `models` and `new`

use serde_json::json;

use crate::support::{Folder, assert_contains, json, repository};

const WITH_REFERENCE: [&str; 8] = [
    "rhn",
    "qgp-photon",
    "axion",
    "sm-graviton",
    "smash-graviton",
    "mssm-graviton",
    "mssm-gravitino",
    "dark-photon",
];

/// Formulas are printed from a canonical form, so equal text means equal functions.
#[test]
fn lagrangians_give_exactly_the_reference_matrix_elements_and_masses() {
    for name in WITH_REFERENCE {
        let file = repository(&format!("tests/reference/{name}_result.json"));
        let derived = json(&format!("derive {name}"));
        let expected = json(&format!("derive '{}'", file.display()));
        for section in ["mat2", "masses", "couplings", "flags"] {
            assert_eq!(derived[section], expected[section], "{name} {section}");
        }
    }
}

#[test]
fn the_two_models_without_a_result_file() {
    assert_eq!(
        json("derive dark-photon-pair")["mat2"],
        json!({"(1,1,1)": "32*(cP^2 + cPt^2)*s^2/M^4"})
    );
    let bracket = "y^2*((c1^2 + c2^2 + c3^2)*8*(g1^2/3 + g3^2) + 6*c3^2*ht^2)";
    let expected = json!({
        "mat2": {
            "(1,1,-1)": format!("2*{bracket}*(u/t + t/u)"),
            "(-1,1,1)": format!("-2*{bracket}*(s/t + t/s)"),
            "(1,-1,1)": format!("-2*{bracket}*(s/u + u/s)"),
        },
        "masses": {"any": "1"},
    });
    let folder = Folder::with("chi.json", &expected.to_string());
    let derived = json("derive chi-dm");
    assert_eq!(derived["mat2"], folder.json("derive chi.json")["mat2"]);
    assert_eq!(derived["masses"]["F[4][3]"], "(4*g1^2 + 12*g3^2 + 9*ht^2)/36");
    assert_eq!(derived["flags"]["fermionflag"], true);
}

#[test]
fn a_derived_result_reads_back_with_the_same_rates() {
    let folder = Folder::new();
    for name in ["chi-dm", "axion", "smash-graviton", "dark-photon-pair"] {
        let result = folder.ok(&format!("derive {name} --processes --format json")).out;
        folder.write("result.json", result);
        for command in ["rate", "rate --temperature 1e7", "relic --t-max 1e6"] {
            assert_eq!(
                folder.json(&format!("{command} result.json")),
                folder.json(&format!("{command} {name}")),
                "{name}"
            );
        }
    }
}

#[test]
fn results_are_grouped_as_a_physicist_writes_them() {
    let folder = Folder::new();
    let text = folder.ok("derive rhn --processes").out;
    let phrases = [
        "2*y^2*(g1^2 + 3*g2^2)*(u/t + t/u)",
        "a1      -4*y^2*(g1^2 + 3*g2^2)",
        "log(4*k^2/",
        "B Phibar -> lL[1] N",
    ];
    assert_contains(&text, &phrases);
    let latex = folder.ok("derive rhn --format latex").out;
    assert_contains(&latex, &[r"\left(\frac{u}{t} + \frac{t}{u}\right)"]);
}

#[test]
fn masses_are_given_generation_by_generation() {
    let light = "(g1^2 + 3*g3^2)/9";
    let top = "(4*g1^2 + 12*g3^2 + 9*ht^2)/36";
    let expected = json!({"uR[1]": light, "uR[2]": light, "uR[3]": top, "B": "11*g1^2/6"});
    assert_eq!(json("masses sm F[4] B"), expected);
    assert_eq!(json("masses rhn").as_object().unwrap().len(), 19);
    let chiral = "fields = { Q.type = 'dirac', x.type = 'right', h.type = 'complex-scalar' }\n\
                  parameters.y = 1\nlagrangian.y = 'y bar(Q) x h + h.c.'";
    let folder = Folder::with("chiral.toml", chiral);
    assert_eq!(folder.json("masses chiral.toml Q"), json!({"Q_L": "y^2/8", "Q_R": "0"}));
}

#[test]
fn the_bath_is_chosen_by_list_or_by_exclusion() {
    let folder =
        Folder::with("list.toml", "extends = 'axion'\nbath = ['G', 'QL[1]', 'uR[1]', 'dR[1]']");
    let rest = "extends = 'axion'\nexclude = ['B', 'Wi', 'Phi', 'lL', 'eR', \
                'QL[2]', 'QL[3]', 'uR[2]', 'uR[3]', 'dR[2]', 'dR[3]']";
    folder.write("rest.toml", rest);
    let listed = folder.json("derive list.toml");
    let excluded = folder.json("derive rest.toml");
    assert_eq!(listed["masses"], json!({"V[3]": "4*g3^2/3"}));
    assert_eq!(listed["mat2"], excluded["mat2"]);
    assert_eq!(listed["g_star"], json!(37.0));
}

#[test]
fn any_process_can_be_asked_for() {
    assert_eq!(
        json("process sm 'G G -> G G'")["mat2"],
        "1152*g3^4*(3 - (s*u/t^2 + s*t/u^2 + t*u/s^2))"
    );
    assert_eq!(json("process chi-dm '{S[1],-S[2]}->{-F[3],F[6]}'")["mat2"], "6*c3^2*ht^2*y^2*u/t");
    assert_eq!(json("process sm '-eR[1] eR[1] -> G G'")["mat2"], "0");
    let folder = Folder::new();
    folder.refuses("process sm 'G G -> G'", &["two particles on each side"]);
    folder.refuses("process sm 'G G -> uR[4] uRbar'", &["not a generation"]);
    folder.refuses("process sm-graviton 'G G -> graviton graviton'", &["only one graviton"]);
}

#[test]
fn diagrams_are_drawn_and_never_replace_other_files() {
    let folder = Folder::new();
    folder.ok("derive chi-dm --diagrams pictures");
    let svg = folder.read("pictures/B-etabar-uRbar.1-chi.svg");
    // The two diagrams of App. F: an η in the s channel, and a quark in the t channel.
    assert_eq!(svg.matches(">η<").count(), 3);
    assert_eq!(svg.matches("\"uR,1\"").count(), 3);
    assert!(folder.read("pictures/B-etabar-uRbar.1-chi.tex").contains(r"\overline{\eta}"));
    folder.ok("derive chi-dm --diagrams pictures");
    folder.write("pictures/B-etabar-uRbar.1-chi.tex", "edited");
    folder.refuses("derive chi-dm --diagrams pictures", &["exists already"]);
}

#[test]
fn starting_points_run_as_they_are() {
    let folder = Folder::new();
    for line in ["new model", "new scan", "rate model.toml", "scan"] {
        folder.ok(line);
    }
    folder.refuses("new scan", &["exists already"]);
    let entries = std::fs::read_dir(repository("models")).unwrap();
    let files = entries.filter(|entry| entry.as_ref().unwrap().path().is_file());
    assert_eq!(folder.ok("models").out.lines().count(), files.count());
    folder.write("copy.toml", folder.ok("models rhn").out);
    assert_eq!(folder.json("rate copy.toml"), json("rate rhn"));
    assert!(folder.ok("completions bash").out.contains("--temperature"));
    folder.ok("completions --man man");
    assert!(folder.read("man/thermscan-scan.1").contains("resume"));
}

#[test]
fn mathematica_output_is_one_association_in_its_syntax() {
    let out = Folder::new().ok("derive rhn --format mathematica").out;
    assert!(out.starts_with("<|") && out.trim_end().ends_with("|>"), "{out}");
    assert_contains(&out, &[r#""lL[1]" -> (g1^2 + 3*g2^2)/16"#, "Exp[k]", "Log[4*k^2/", "128*Pi"]);
}
