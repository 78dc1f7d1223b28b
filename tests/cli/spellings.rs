//! Models and tables are read as their authors mean them.

use crate::support::{Folder, assert_contains};

const SCAN: &str = "model = 'axion'\nk = 3\naxes.p.file = 'points.csv'";

/// What a command prints of a model.
fn printed(command: &str, model: &str) -> String {
    Folder::with("m.toml", model).ok(command).out
}

#[test]
fn a_column_of_text_is_skipped_with_a_note() {
    let folder = Folder::with("scan.toml", SCAN);
    for rows in [1, 10_000] {
        folder.write("points.csv", format!("note,g3,fa\n{}", "good,0.5,1e3\n".repeat(rows)));
        let log = folder.ok("scan scan.toml --dry-run").log;
        assert_contains(&log, &["`note` of points.csv is skipped", &format!("{rows} point(s)")]);
    }
}

#[test]
fn no_number_of_a_table_is_passed_over() {
    let folder = Folder::with("scan.toml", SCAN);
    for (table, phrases) in [
        ("g3,fa\nabout 0.5,1e3\n0.8,2e3", ["`about 0.5` is not a number", "csv:2:1"]),
        ("g3,fa\n0.5,high", ["`high` is not a number", "csv:2:5"]),
        ("g3,faa\n0.5,1e3", ["did you mean `fa`?", "csv:1:4"]),
        ("g3,note\n0.5,good\n0,8", ["`8` looks like a number", "csv:3:3"]),
        ("g3,k\n0.5,3", ["k is not a parameter", "csv:1:4"]),
    ] {
        folder.write("points.csv", table);
        folder.refuses("scan scan.toml --dry-run", &phrases);
    }
}

#[test]
fn a_field_ends_a_denominator() {
    let model = |term: &str| {
        format!(
            "extends = 'sm'\nproduced = 'X'\nfields.X.type = 'dirac'\nparameters.L = 1e15\n\
             definitions = {{ H2 = 'conj(Phi) Phi', c = '2 L' }}\nlagrangian.portal = '{term}'"
        )
    };
    let expected = printed("derive m.toml", &model("1/L * bar(X) X H2"));
    for term in ["1/L bar(X) X conj(Phi) Phi", "1/L H2 bar(X) X", "2/c (bar(X) X) H2"] {
        assert_eq!(printed("derive m.toml", &model(term)), expected, "{term}");
    }
    Folder::with("m.toml", &model("1/L c bar(X) X H2"))
        .refuses("derive m.toml", &["where this denominator ends"]);
}

/// m_D² = g² (N/3 + T/6) for a real scalar, which has m² = g² C/4; the 6 has T = 1 and C = 5/2.
#[test]
fn a_real_scalar_can_be_the_six_of_su4() {
    let model = "groups.c = { type = 'SU(4)', coupling = 'g', boson = 'V' }\n\
                 fields.P = { type = 'real-scalar', c = 6 }\nparameters.g = 0.5";
    assert_contains(&printed("masses m.toml", model), &["3*g^2/2", "5*g^2/8"]);
    // The 6 is in 4 × 4 and in its conjugate alike.
    let masses = |quark: &str| {
        let yukawa = format!(
            "{model}\nparameters.y = 1\nfields.q = {{ type = 'left', c = '{quark}' }}\n\
             fields.r = {{ type = 'left', c = '{quark}' }}\n\
             lagrangian.yukawa = 'y P bar(cc(q)) r + h.c.'"
        );
        printed("masses m.toml P", &yukawa)
    };
    assert_contains(&masses("4"), &["y^2"]);
    assert_eq!(masses("4"), masses("4bar"));
}

#[test]
fn a_result_file_cannot_name_a_parameter_like_a_setting() {
    let folder = Folder::new();
    folder.write("m.json", folder.ok("derive axion --format json").out.replace("fa\"", "mass\""));
    folder.refuses("derive m.json", &["`mass` is reserved", "m.json:"]);
}

/// Each Weyl fermion of charge q adds g² q²/6 to m_D²: the 9 leptons give 3/2.
#[test]
fn a_field_of_the_base_takes_new_keys() {
    let bath = "extends = 'sm'\nparameters.gX = 0.1\n\
                groups.X = { type = 'U(1)', coupling = 'gX', boson = 'Z' }\n[fields]\n\
                lL = { X = 1 }\neR = { X = -1 }";
    assert_contains(&printed("masses m.toml Z", bath), &["3*gX^2/2"]);
    // Two more generations of charge 1 add 1/3 to the 11/6 of the Standard Model.
    let more = "extends = 'sm'\nfields.eR.Generations = 5";
    assert_contains(&printed("masses m.toml B", more), &["13*g1^2/6"]);
    Folder::with("m.toml", "extends = 'sm'\nfields.eR.colour = 3")
        .refuses("masses m.toml", &["did you mean `color`?", "m.toml:2:"]);
}

#[test]
fn every_yukawa_coupling_of_the_bundled_baths_runs() {
    for (bath, couplings) in [
        ("sm-flavour", "g1 g2 g3 hb hc hd hdb_im hdb_re hds he hmu hs hsb ht htau hu"),
        ("2hdm", "g1 g2 g3 hb hb2 ht ht2 htau htau2"),
    ] {
        let model = format!(
            "extends = '{bath}'\nproduced = 'a'\nfields.a.type = 'real-scalar'\nparameters.c = 1\n\
             lagrangian.gluons = 'c a G[mu,nu] dual(G[mu,nu])'"
        );
        let result = Folder::with("m.toml", &model).json("derive m.toml");
        let mut running: Vec<_> = result["running"]["beta"].as_object().unwrap().keys().collect();
        running.sort();
        assert_eq!(running, couplings.split(' ').collect::<Vec<_>>());
    }
}

const DEGREES: &str = "T,g_star,g_star_s\n0.001,10.7,10.7\n100,100,99\n1000,104,103\n1e7,106,106\n";
/// The rows of `DEGREES`, with g_*s before g_*.
const ENTROPY_FIRST: &str = "0.001 10.7 10.7\n100 99 100\n1000 103 104\n1e7 106 106\n";
const IN_MEV: &str = "1 10.7 10.7\n1e5 100 99\n1e6 104 103\n1e10 106 106\n";
const RELIC: &str = "relic axion --t-max 1e6 --g-star g.dat";

#[test]
fn tables_of_degrees_are_read_as_other_programs_write_them() {
    let folder = Folder::with("g.dat", DEGREES);
    let expected = folder.json(RELIC);
    let rows = DEGREES.split_once('\n').unwrap().1.replace(',', " ");
    for table in [
        format!("#  T(MeV)   g_*   g_*,s\n{IN_MEV}"),
        format!("# 1. T [GeV]   2. g_*rho   3. g_*s\n{rows}"),
        format!("# T[GeV] \t\t heff \t geff\n{}", ENTROPY_FIRST.replace(' ', "\t")),
        format!("# T[GeV] heff geff\n0 3.9 3.4\n{ENTROPY_FIRST}"),
        format!("#TODO\nT[GeV] g_star g_star_s\n#TODO\n{rows}#END"),
    ] {
        folder.write("g.dat", &table);
        assert_eq!(folder.json(RELIC), expected, "{table}");
    }
}

#[test]
fn the_columns_of_a_table_without_a_header_can_be_named() {
    let expected = Folder::with("g.dat", DEGREES).json(RELIC);
    let folder = Folder::with("g.dat", ENTROPY_FIRST);
    folder.refuses(RELIC, &["needs a header", "FILE:T[GeV],g_star,g_star_s"]);
    assert_eq!(folder.json(&format!("{RELIC}:T,h_eff,g_eff")), expected);
    folder.refuses(&format!("{RELIC}:T,g_eff"), &["g.dat:1:1", "has 3 cells"]);
    folder.refuses(&format!("{RELIC}:T,g_eff,h_ef"), &["unknown column `h_ef`"]);

    folder.write("g.dat", format!("# T in MeV\n{}", IN_MEV.replace('\n', " 0.3\n")));
    assert_eq!(folder.json(&format!("{RELIC}:T[MeV],g_star,g_star_s,-")), expected);
    folder.refuses(&format!("{RELIC}:T,g_star,g_star_s,-"), &["g.dat:1:8", "T[MeV]"]);
}

#[test]
fn a_scan_file_can_name_the_columns_of_its_table() {
    let expected = Folder::with("g.dat", DEGREES).json(RELIC)["yield"]["tuned"].as_f64().unwrap();
    let scan = |names: &str| {
        format!(
            "model = 'axion'\nobservables = 'yield'\nfixed.T_max = 1e6\nrelic.g_star = 'g.dat:{names}'"
        )
    };
    let folder = Folder::with("in/g.dat", ENTROPY_FIRST);
    folder.write("in/scan.toml", scan("T,h_eff,g_eff"));
    folder.ok("scan in/scan.toml");
    assert_eq!(folder.dataset::<f64>("scan.h5", "yield_tuned"), [expected]);
    // The output keeps the table as it is, so the scan can run again.
    assert!(folder.attribute("scan.h5", "inputs").contains(r#"g.dat","0.001 10.7"#));
    folder.write("in/scan.toml", scan("T,h_eff,g_ef"));
    folder.refuses("scan in/scan.toml --overwrite", &["unknown column `g_ef`"]);
}

#[test]
fn a_count_of_degrees_in_quotes_is_no_path() {
    let yield_with = |g_star: &str| {
        let scan = "model = 'axion'\nobservables = 'yield'\nfixed.T_max = 1e6\nrelic.g_star = ";
        let folder = Folder::with("scan.toml", &format!("{scan}{g_star}"));
        folder.ok("scan");
        folder.bits("scan.h5", "yield_tuned")
    };
    assert_eq!(yield_with("'200.5'"), yield_with("200.5"));
}

#[test]
fn a_history_can_be_a_table_of_logarithms_without_a_header() {
    // Radiation with g_* = 106.75, in which H = 1.4e-18 T² in GeV.
    let rows = [[1.0, 1e7, 1.405e-4], [1e5, 1e2, 1.405e-14]];
    let plain = rows.map(|[a, t, h]: [f64; 3]| format!("{a} {t} {h:e}\n")).concat();
    let folder = Folder::with("plain.dat", &format!("a T H\n{plain}"));
    folder.write("ln.dat", rows.map(|[a, t, h]| format!("{} {t} {}\n", a.ln(), h.ln())).concat());
    let relic = |table| {
        let result = folder.json(&format!("relic axion --history {table}"));
        result["yield"]["tuned"].as_f64().unwrap()
    };
    crate::support::assert_close(relic("ln.dat:ln(a),T,ln(H)"), relic("plain.dat"), 1e-9);
}

#[test]
fn no_unit_in_a_table_of_points_is_passed_over() {
    let folder = Folder::with("scan.toml", SCAN);
    for (table, phrases) in [
        ("g3,fa[TeV]\n0.5,10", ["cannot have the unit `TeV`", "csv:1:4"]),
        ("g3,fa_TeV\n0.5,10", ["cannot have the unit `TeV`", "csv:1:4"]),
        ("g3,fa\n# -,TeV\n0.5,10", ["speaks of TeV", "csv:2:5"]),
        ("# fa in TeV\ng3,fa\n0.5,10", ["speaks of TeV", "csv:1:9"]),
        ("fa,unit\n10,GeV\n10,TeV", ["speaks of TeV", "csv:3:4"]),
    ] {
        folder.write("points.csv", table);
        folder.refuses("scan scan.toml --dry-run", &phrases);
    }
}

#[test]
fn a_row_that_is_commented_out_is_no_point() {
    let folder = Folder::with("scan.toml", SCAN);
    folder.write("points.csv", "label,g3\nBP1,0.5\n#BP2,0.6\n#TODO\nBP3,0.7");
    assert_contains(&folder.ok("scan scan.toml --dry-run").log, &["2 point(s)"]);
}
