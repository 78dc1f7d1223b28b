//! What makes a plot fit for a paper: labels, contours, hatching and limits.

use crate::support::{Folder, assert_contains};

const MODEL: &str = "extends = 'axion'\n[parameters]\nfa = 1e9\nct = { label = '\\xi_t' }\n\
                     z = { re = 1, im = 0, label = 'z_1', unit = 'GeV^2' }";

/// Rates that fall as 1/fa², at ten values of fa.
fn rates() -> Folder {
    let scan = "model = 'model.toml'\nk = { log = [1, 10], points = 4 }\n\
                [axes]\nT = [1e4]\nct = [1]\nfa = { log = [1e6, 1e15], points = 10 }";
    let folder = Folder::with("scan.toml", scan);
    folder.write("model.toml", MODEL);
    folder.ok("scan");
    folder
}

fn plot(folder: &Folder, options: &str) -> String {
    folder.ok(&format!("plot scan.h5 --overwrite {options}"));
    folder.read("scan.svg")
}

/// The characters of each text, without their sizes and places.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("aria-label=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

#[test]
fn labels_are_inherited_and_survive_a_result_file_and_a_scan() {
    let folder = rates();
    let result = folder.ok("inspect scan.h5 --result").out;
    let labels = &serde_json::from_str::<serde_json::Value>(&result).unwrap()["labels"];
    assert_eq!(labels["fa"], serde_json::json!({"label": "f_a", "unit": "GeV"}));
    assert_eq!(labels["z_im"], serde_json::json!({"label": "Im $z_1$", "unit": "GeV^2"}));
    let svg = plot(&folder, "-y fa");
    assert_contains(&svg, &["\"fa [GeV]\"", "T = 104 GeV, ξt = 1\""]);

    // Without a temperature, fa is in units of T.
    folder.write("result.json", result);
    folder.write("scan.toml", "model = 'result.json'\nk = [1]\naxes.fa = [1, 2]\naxes.ct = [1]");
    folder.ok("scan --overwrite");
    assert_contains(&plot(&folder, ""), &["\"fa / T\"", "ξt = 1"]);
}

#[test]
fn a_bad_label_in_a_model_is_refused() {
    for (parameter, phrase) in [
        (r"{ value = 1, label = '\lamda' }", r"did you mean `\lambda`"),
        (r#"{ value = 1, label = "y_\tau" }"#, "double a backslash"),
        ("{ value = 1, unit = 'GeV^' }", "nothing follows ^"),
        ("{ value = 1, re = 1, im = 0 }", "either real or complex"),
        ("{ label = 'z' }", "has no default"),
    ] {
        let model = format!("extends = 'axion'\nparameters.z = {parameter}");
        Folder::with("model.toml", &model).refuses("derive model.toml", &[phrase]);
    }
}

#[test]
fn a_map_has_labelled_contours_with_a_band() {
    let folder = rates();
    let svg = plot(&folder, "-y fa --contour 3e-17,3e-21 --contour 7");
    let all = texts(&svg);
    assert!(all.contains(&"3×10−17") && all.contains(&"3×10−21") && !all.contains(&"7"), "{all:?}");
    assert!(all.contains(&"range of the schemes"));
    assert!(!plot(&folder, "-y fa --contour 3e-17 --scheme tuned").contains("range of"));
    let log = folder.ok("plot scan.h5 -y fa --contour 7 -o map.pdf").log;
    assert_contains(&log, &["no contour at 7"]);
    assert!(std::fs::read(folder.path("map.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn many_curves_have_a_colour_bar_and_axes_follow_the_options() {
    let folder = rates();
    assert!(texts(&plot(&folder, "")).contains(&"fa [GeV]"));
    assert!(texts(&plot(&folder, "--at fa=:1e13")).contains(&"fa = 106 GeV"));
    let options = "--line 0.12 --x-limits 2:5 --x-label p_1 --colour-label scale --title run_2";
    let svg = plot(&folder, options);
    let all = texts(&svg);
    assert!(["0.12", "p1", "scale", "2", "5"].iter().all(|text| all.contains(text)), "{all:?}");
    assert!(!all.contains(&"10") && svg.contains(">run_2, "), "{all:?}");
    for (options, phrase) in [
        ("--contour 1", "only a map"),
        ("-y fa --line 1", "only curves"),
        ("--x-limits 5:2", "lower limit"),
        ("--y-limits 0:", "cannot end at 0"),
        ("--y-label a^", "nothing follows"),
        ("--at fa=1e6 --colour-label c", "colour bar"),
    ] {
        folder.refuses(&format!("plot scan.h5 -o bad.svg {options}"), &[phrase]);
    }
}

#[test]
fn unfinished_relics_are_hatched_but_not_their_rates() {
    let scan = "model = 'rhn'\nschemes = ['tuned']\nk = [1, 2]\n\
                observables = ['number_rate', 'yield', 'distribution']\n\
                fixed = { T = 1e4, T_max = 1e4 }\naxes.y = [1e-9, 2e-9]";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    for options in ["--variable yield", "--variable distribution", "--variable distribution -y y"] {
        let svg = plot(&folder, options);
        assert!(texts(&svg).contains(&"unfinished"), "{options}");
        // The box, the sample in the legend, and the marked points.
        assert!(svg.matches("<clipPath").count() >= 3, "{options}");
    }
    assert_eq!(plot(&folder, "--variable number_rate").matches("<clipPath").count(), 1);
}

#[test]
fn only_the_bosons_of_non_abelian_groups_are_curly() {
    let folder = Folder::new();
    folder.ok("derive chi-dm --diagrams .");
    // The first line is that of the boson, to the lower right. Only a curl ever goes back.
    let goes_back = |boson: &str| {
        let tikz = folder.read(&format!("{boson}-eta-uR.1-chi.tex"));
        let x_plus_y = |point: &str| -> f64 {
            point.split([',', ')']).take(2).map(|part| part.parse::<f64>().unwrap()).sum()
        };
        let along: Vec<f64> =
            tikz.lines().nth(1).unwrap().split('(').skip(1).map(x_plus_y).collect();
        along.windows(2).any(|step| step[1] < step[0])
    };
    assert!(goes_back("G") && !goes_back("B"));
}

/// Ωh² stays above 0.05 up to the threshold of the relic's decay, and is zero beyond it.
#[test]
fn no_contour_is_drawn_across_the_jump_to_an_unstable_relic() {
    let scan = "model = 'chi-dm-massive'\nschemes = 'tuned'\nobservables = 'relic_density'\n\
                fixed.T_max = 1e8\naxes = { Mchi = [8e3, 9.5e3, 1.2e4], Meta = [1e4, 1.1e4] }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    let densities = folder.dataset::<f64>("scan.h5", "relic_density_tuned");
    assert!(densities[..4].iter().all(|&value| value > 0.05) && densities[4..] == [0.0; 2]);
    let log = folder.ok("plot scan.h5 -x Mchi -y Meta --contour 0.05").log;
    assert_contains(&log, &["no contour at 0.05"]);
    // The curve has two points before the jump, and the last point stands alone.
    let svg = plot(&folder, "-x Mchi --at Meta=1e4 --scale linear");
    let curves = svg.lines().filter(|line| line.contains("stroke-width=\"1.60\""));
    let own = curves.filter(|line| line.contains("#0072b2"));
    assert_eq!(own.map(|line| line.matches(',').count()).collect::<Vec<_>>(), [2, 2]);
}

#[test]
fn a_rate_is_hatched_at_its_soft_momenta_and_wherever_its_mass_is_neglected() {
    let scan = "model = 'm.toml'\nk = [0.1, 3, 10]\nobservables = 'number_rate'\n\
                kinematics = 'massless'\nfixed.T = 1e4\naxes.ma = [1, 2, 1e5]";
    let folder = Folder::with("scan.toml", scan);
    folder.write("m.toml", "extends = 'axion'\nparameters.ma = 1\nfields.a.mass = 'ma'");
    folder.ok("scan");
    for (options, expected) in [
        ("--at ma=1", Some("soft momenta")),
        ("--at ma=1 --at k=3:10", None),
        ("-x ma --at k=3", Some("neglected mass")),
        ("-y ma", Some("soft momenta, neglected mass")),
        ("--variable number_rate", Some("neglected mass")),
        ("--variable number_rate --at ma=1:2", None),
    ] {
        let svg = plot(&folder, options);
        let legend =
            texts(&svg).into_iter().find(|text| text.contains("soft") || text.contains("negl"));
        assert_eq!(legend, expected, "{options}");
    }
}

#[test]
fn a_character_that_the_font_lacks_gets_a_warning() {
    let folder = rates();
    let log =
        |title| folder.ok(&format!("plot scan.h5 --overwrite -o p.png --title '{title}'")).log;
    assert_contains(&log("軸 and 軸"), &["warning", "lacks 軸 (U+8EF8), which"]);
    assert!(!log("$ϑ ≈ ħ$ Bödeker").contains("font"));
}

#[test]
fn a_parameter_has_the_unit_that_its_model_gives() {
    let model = "extends = 'axion'\nparameters.ct = { unit = '1/GeV' }";
    let axes = "axes = { fa = [1e9], ct = [1], c3 = [1], g3 = [1] }";
    for (fixed, base) in [("fixed.T = 1e4", "GeV"), ("", "T")] {
        let folder =
            Folder::with("scan.toml", &format!("model = 'm.toml'\nk = 3\n{fixed}\n{axes}"));
        folder.write("m.toml", model);
        folder.ok("scan");
        let units = ["fa", "ct", "c3", "g3"].map(|name| folder.units("scan.h5", name));
        assert_eq!(units, [base, &format!("{base}^-1"), "", "1"]);
    }
}
