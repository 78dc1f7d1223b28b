//! The 1 ↔ 2 rate: its values, its vertices, and its way into every result.

use std::f64::consts::PI;

use itertools::Itertools;
use serde_json::Value;

use crate::support::{
    Folder, RESUMMED, assert_close, assert_contains, json, number, numbers, repository,
};

/// The rows of a file of reference values.
pub fn reference(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(repository("tests/reference").join(name)).unwrap();
    serde_json::from_str(&text).unwrap()
}

/// `--set` for each member of an object.
pub fn settings(parameters: &Value) -> String {
    let members = parameters.as_object().unwrap().iter();
    members.map(|(name, value)| format!("--set {name}={value}")).join(" ")
}

#[test]
fn the_reference_values_are_met() {
    let rows = reference("collinear.json");
    for row in &rows {
        let command = format!(
            "rate {} --collinear --k {} {}",
            row["model"].as_str().unwrap(),
            numbers(&row["k"]).iter().join(","),
            settings(&row["parameters"])
        );
        let found = numbers(&json(&command)["collinear"]);
        let [expected, induced] = ["collinear", "induced"].map(|key| numbers(&row[key]));
        assert_eq!(found.len(), expected.len());
        for ((found, expected), induced) in found.into_iter().zip(expected).zip(induced) {
            let allowed = 1e-6 * (expected.abs() + induced.abs());
            assert!((found - expected).abs() <= allowed, "{command}: {found} for {expected}");
        }
    }
}

/// Arnold, Moore and Yaffe's C, with 2 n_B Γ = 4α m_∞² n_F C/k.
fn photon_coefficient(k: f64) -> f64 {
    let rate = json(&format!("rate qgp-photon --collinear --set e=1,g3=1 --k {k}"));
    let bose_over_fermi = (k.exp() + 1.0) / k.exp_m1();
    2.0 * bose_over_fermi * number(&rate["collinear"][0]) * k * 3.0 * PI
}

/// The numbers and their sources are on the validation page.
#[test]
fn photons_and_neutrinos_are_as_others_have_found() {
    assert_close(photon_coefficient(0.2), 21.793027, 2e-6);
    assert_close(photon_coefficient(2.94586466), 0.791972255, 1e-6);
    for k in [0.2, 1.0, 4.0, 15.0, 50.0f64] {
        let fit =
            0.548 * (12.28 + 1.0 / k).ln() / k.powf(1.5) + 0.133 * k / (1.0 + k / 16.27).sqrt();
        assert_close(1.5f64.sqrt() * fit, photon_coefficient(k), 0.032);
    }
    let neutrino = json("rate rhn --collinear --set y=1 --temperature 1e7 --k 0.978,2.997,9.999");
    let laine = [2.13961e-2, 4.80505e-3, 1.79959e-3];
    for (found, expected) in numbers(&neutrino["subtracted"]).into_iter().zip(laine) {
        assert_close(found, expected, 0.02);
    }
}

#[test]
fn every_scheme_adds_the_same_part_to_its_own_rate() {
    let command = "rate rhn --set y=1 --k 0.4,6 --scheme strict,subtracted,tuned,fallback";
    let run = Folder::new().ok(command);
    assert_contains(&run.log, &["2 <-> 2 part only", "--collinear"]);
    let without = json(command);
    assert!(without["collinear"].is_null());
    let with = json(&format!("{command} --collinear"));
    for scheme in RESUMMED.into_iter().chain(["fallback"]) {
        for k in 0..2 {
            let sum = number(&without[scheme][k]) + number(&with["collinear"][k]);
            assert_eq!(number(&with[scheme][k]), sum);
        }
    }
}

/// A bath of one U(1), and whatever is added to it.
fn with_photon(additions: &str) -> Folder {
    let bath = "parameters = { g = 0.5, y = 0.1 }\n\
        groups.q = { type = 'U(1)', coupling = 'g', boson = 'A' }\n";
    Folder::with("m.toml", &format!("produced = 'X'\ncollinear = true\n{bath}{additions}"))
}

/// The kind, G, the masses of a and b, and then g²C and m_D² of each group.
#[track_caller]
fn assert_vertex(vertex: &Value, kind: &str, expected: &[f64]) {
    assert_eq!(vertex["kind"], kind);
    let mut found = vec![number(&vertex["strength"])];
    found.extend(numbers(&vertex["thermal"]));
    found.extend(vertex["groups"].as_array().unwrap().iter().flat_map(numbers));
    assert_eq!(found.len(), expected.len(), "{vertex}");
    found
        .into_iter()
        .zip(expected)
        .for_each(|(found, &expected)| assert_close(found, expected, 1e-14));
}

/// A unit charge has m_∞² = g²/4, and each Weyl fermion or half of a scalar adds g²/6 to m_D².
#[test]
fn scalars_and_vectors_have_the_vertices_of_their_lagrangian() {
    let g2 = 0.25;
    let scalar = with_photon(
        "fields = { X.type = 'real-scalar', f = { type = 'dirac', q = 1 } }\n\
         lagrangian.portal = 'y X bar(f) f'",
    );
    let vertices = &scalar.json("rate m.toml")["vertices"];
    assert_eq!(vertices.as_array().unwrap().len(), 1);
    assert_vertex(&vertices[0], "SFF", &[2.0 * 0.01, g2 / 4.0, g2 / 4.0, g2, g2 / 3.0]);

    let vector = with_photon(
        "groups.x = { type = 'U(1)', coupling = 'y', boson = 'X' }\n\
         fields.s = { type = 'complex-scalar', q = 1, x = 3 }\n\
         fields.f = { type = 'dirac', q = 1, x = -3 }",
    );
    let vertices = vector.json("rate m.toml")["vertices"].as_array().unwrap().clone();
    let of_kind = |kind: &str| vertices.iter().find(|one| one["kind"] == kind).unwrap();
    let rest = [g2 / 4.0, g2 / 4.0, g2, 2.0 * g2 / 3.0];
    assert_vertex(of_kind("VSS"), "VSS", &[&[0.09 / 2.0][..], &rest].concat());
    assert_vertex(of_kind("VFF"), "VFF", &[&[0.09][..], &rest].concat());
}

/// Superpartners have one thermal mass: g²C/2, and |h|²/4 for each component that they couple to.
#[test]
fn a_supersymmetric_bath_has_a_vertex_for_each_superpartner() {
    let model = "extends = 'mssm'\nproduced = 'N'\nfields.N.type = 'chiral'\nparameters.y = 1\n\
                 superpotential.neutrino = 'y L[1] Hu N'";
    let rate = Folder::with("m.toml", model).json("rate m.toml --collinear --set g1=0,g2=1,ht=1");
    let vertices = rate["vertices"].as_array().unwrap();
    assert_eq!(vertices.len(), 2);
    let [lepton, higgs] = [0.375, 0.375 + 0.75];
    assert_vertex(&vertices[0], "FFS", &[2.0, lepton, higgs, 0.75, 4.5]);
    assert_vertex(&vertices[1], "FFS", &[2.0, higgs, lepton, 0.75, 4.5]);
}

/// A scalar of mass m decays at the rate y²m²/(16π p), and each decay makes two.
#[test]
fn a_decay_into_a_pair_needs_no_scattering() {
    let model = "produced = 'X'\npartner = 'dilute'\nparameters = { y = 1, l = 2 }\n\
        fields = { X.type = 'majorana', S.type = 'real-scalar' }\n\
        lagrangian = { portal = '-y/2 * S bar(X) X', quartic = '-l/24 * S^4' }";
    let folder = Folder::with("m.toml", model);
    let rates = folder.json("rate m.toml --collinear --integrated");
    assert_close(number(&rates["collinear"]["number_rate"]), (2.0 / 24.0) / (96.0 * PI), 1e-7);
}

#[test]
fn a_model_with_decays_alone_needs_the_flag() {
    let model = "produced = 'X'\nparameters = { y = 1, l = 2 }\n\
        fields = { X.type = 'majorana', f.type = 'dirac', S.type = 'complex-scalar' }\n\
        lagrangian = { portal = 'y S bar(X) PL f + h.c.', quartic = '-l (conj(S) S)^2' }";
    let folder = Folder::with("m.toml", model);
    folder.refuses("rate m.toml", &["no production channel", "--collinear"]);
    let rate = folder.json("rate m.toml --collinear --k 2");
    let decay = (2.0 / 3.0) * (2f64.ln() - (-(-2f64).exp_m1()).ln()) / (64.0 * PI);
    assert_close(number(&rate["strict"][0]), decay, 1e-8);
}

#[test]
fn a_rate_without_the_part_says_why() {
    let portal = "extends = 'sm'\nproduced = 'S'\nfields.S.type = 'real-scalar'\nparameters.c = 1\n\
                  lagrangian.portal = 'c S^2 conj(Phi) Phi'";
    let folder = Folder::with("m.toml", portal);
    for (model, cause) in [("axion", "at dimension 5"), ("m.toml", "no three-point vertex")] {
        let command = format!("rate {model} --collinear");
        assert_contains(&folder.ok(&command).log, &["the 1 <-> 2 rate is zero", cause]);
        let with = folder.json(&command);
        assert_eq!(numbers(&with["collinear"]), [0.0; 6]);
        assert_eq!(with["tuned"], folder.json(&format!("rate {model}"))["tuned"]);
    }
    let paper = repository("tests/reference/rhn_result.json");
    let command = format!("rate '{}' --collinear --degeneracy 2", paper.display());
    folder.refuses(&command, &["does not give the vertices"]);
}

#[test]
fn derive_prints_the_vertices_and_a_result_file_keeps_them() {
    let folder = Folder::new();
    assert_contains(&folder.ok("derive rhn --collinear").out, &["G(", "2*y^2", "m_D^2(Wi)"]);
    let rate =
        |model: &str| folder.json(&format!("rate {model} --temperature 1e9"))["tuned"].clone();
    folder.write("off.json", folder.ok("derive rhn --format json").out);
    folder.write("on.json", folder.ok("derive rhn --collinear --format json").out);
    assert_eq!(rate("off.json"), rate("rhn"));
    assert_eq!(rate("off.json --collinear"), rate("rhn --collinear"));
    assert_eq!(rate("on.json"), rate("rhn --collinear"));
}

#[test]
fn a_quartic_coupling_runs_only_where_it_matters() {
    let folder = Folder::with("m.toml", "extends = 'rhn'\nparameters.lam = 2");
    let command = "rate m.toml --temperature 1e12";
    assert!(!folder.ok(command).log.contains("lam"));
    folder.refuses(&format!("{command} --collinear"), &["lam meets a Landau pole"]);
    let running = json("rate rhn --collinear --temperature 1e12");
    assert!(number(&running["parameters"]["lam"]) < 0.0);
}

#[test]
fn a_negative_mass_squared_is_refused_or_marked() {
    let scan = "model = 'rhn'\ncollinear = true\nk = [1]\naxes.lam = [0.1, -3]";
    let folder = Folder::with("scan.toml", scan);
    folder.refuses("rate rhn --collinear --set lam=-3", &["mass squared of Phi", "negative"]);
    folder.ok("scan");
    assert_eq!(folder.dataset::<u8>("scan.h5", "status"), [0, 2]);
    let rates = folder.dataset::<f64>("scan.h5", "rate_collinear");
    assert!(rates[0] > 0.0 && rates[1].is_nan());
}

#[test]
fn a_scan_has_the_bits_of_single_points_and_draws_its_parts() {
    let scan = "model = 'rhn'\ncollinear = true\nk = [0.02, 3, 150]\nobservables = 'number_rate'\n\
                axes = { y = [0.5, 1], g2 = [0.3, 0.6] }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    let last = |name: &str| *folder.dataset::<f64>("scan.h5", name).last().unwrap();
    let single = "rate rhn --collinear --set y=1,g2=0.6 --k 150";
    assert_eq!(last("rate_collinear"), number(&json(single)["collinear"][0]));
    assert_eq!(last("rate_tuned"), number(&json(single)["tuned"][0]));
    let integrated = json(&format!("{single} --integrated"));
    assert_eq!(last("number_rate_tuned"), number(&integrated["number_rate"]["tuned"]));

    folder.ok("plot scan.h5 --parts --at y=1");
    assert_contains(&folder.read("scan.svg"), &["g2 = 0.6, 1 ↔ 2", "g2 = 0.3, sum"]);
    folder.refuses(
        "plot scan.h5 --parts --variable number_rate -o n.svg",
        &["only curves of the rate"],
    );
    folder.write("scan.toml", scan.replace("true", "false"));
    folder.refuses("scan --resume", &["collinear: was true"]);
}

/// At fixed couplings the number rate is γ T⁴, so Y = γ M_P (1/T_min − 1/T_max)/(s/T³ · H M_P/T²).
#[test]
fn a_relic_includes_the_part() {
    let couplings = "--collinear --set y=1e-10,g1=0.36,g2=0.6,ht=0.8,lam=0.1";
    let rate = number(&json(&format!("rate rhn --integrated {couplings}"))["number_rate"]["tuned"]);
    let relic = json(&format!("relic rhn --t-max 1e6 --t-min 1e3 --no-loss {couplings}"));
    let g_star: f64 = 106.75;
    let dilution = 2.0 * PI * PI / 45.0 * g_star * PI * (g_star / 90.0).sqrt();
    assert_close(
        number(&relic["yield"]["tuned"]),
        rate * 2.435e18 * (1e-3 - 1e-6) / dilution,
        1e-6,
    );
}

#[test]
fn the_named_parts_add_up_to_the_rate() {
    let rates = crate::support::json("rate rhn --collinear --k 0.5,3");
    for scheme in crate::support::RESUMMED {
        let [decay, induced, scattering] =
            ["decay", "induced", "scattering"].map(|part| numbers(&rates["parts"][part][scheme]));
        for k in 0..2 {
            assert_eq!(decay[k] + induced[k], numbers(&rates["collinear"])[k]);
            assert_eq!(decay[k] + induced[k] + scattering[k], numbers(&rates[scheme])[k]);
        }
    }
}

#[test]
fn a_command_and_a_scan_each_name_their_own_way_to_add_the_part() {
    let folder = Folder::with("scan.toml", "model = 'rhn'\nk = [1]");
    let [command, scan] = ["rate rhn", "scan"].map(|line| folder.ok(line).log);
    assert!(command.contains("--collinear") && !command.contains("collinear = true"), "{command}");
    assert!(scan.contains("collinear = true") && !scan.contains("--collinear"), "{scan}");
}
