//! A point fails for what happens anywhere in its history, and for nothing else.

use crate::support::{Folder, assert_close, assert_contains, number};

/// The quartic coupling is negative only near μ = 1e5 GeV.
#[test]
fn a_failure_in_the_middle_of_a_history_has_its_status() {
    let folder = Folder::with(
        "dip.toml",
        "extends = 'rhn'\n\
         running.table = { mu = [100, 1e4, 1e5, 1e6, 1e12], lam = [0.1, 0.1, -3, 0.1, 0.1] }",
    );
    folder.write(
        "scan.toml",
        "model = 'dip.toml'\ncollinear = true\nobservables = 'yield'\naxes.T_max = [1e3, 1e8]",
    );
    assert_contains(&folder.ok("scan").log, &["1 points could not be computed"]);
    assert_eq!(folder.dataset::<u8>("scan.h5", "status"), [0, 2]);
    let yields = folder.dataset::<f64>("scan.h5", "yield_tuned");
    assert!(yields[0] > 0.0 && yields[1].is_nan());
}

#[test]
fn a_scan_that_solves_marks_a_reheating_above_its_start() {
    let scan = |reheating: &str| {
        format!(
            "model = 'axion'\nschemes = 'tuned'\nfixed.T_max = 1e6\naxes.T_rh = {reheating}\n\
             solve = {{ parameter = 'mass', observable = 'relic_density', value = 0.12 }}"
        )
    };
    let folder = Folder::with("scan.toml", &scan("[1e7, 1e5]"));
    folder.ok("scan");
    assert_eq!(folder.dataset::<u8>("scan.h5", "status"), [4, 0]);
    Folder::with("scan.toml", &scan("[1e7, 1e8]")).refuses("scan", &["T_rh must be below T_max"]);
}

#[test]
fn a_screening_mass_may_vanish_after_production_has_ended() {
    let folder = Folder::with(
        "m.toml",
        "produced = 'X'\nparameters = { g = 0.3, y = 1e-11 }\nrunning.scale = 1e3
groups.dark = { type = 'U(1)', coupling = 'g', boson = 'V' }
fields.q = { type = 'dirac', dark = 1, mass = 2500 }
fields.eta = { type = 'complex-scalar', dark = 1, mass = 3000 }
fields.X = { type = 'majorana', mass = 10 }
lagrangian.portal = 'y bar(q) eta PR X + h.c.'",
    );
    let [whole, cut] = ["", "--t-min 100"].map(|end| {
        number(&folder.json(&format!("relic m.toml --t-max 1e7 {end}"))["yield"]["tuned"])
    });
    assert_close(whole, cut, 1e-3);
}

#[test]
fn the_landau_pole_of_a_coupling_that_the_rate_lacks_fails_no_point() {
    let folder = Folder::with(
        "m.toml",
        "extends = 'sm'\nproduced = 'N'\nfields.N.type = 'right'\nrunning.minimum_temperature = 1e-3
parameters.L = 1e5
lagrangian.contact = '1/L^2 * (bar(N) gamma[mu] N) (bar(eR) gamma[mu] eR)'",
    );
    let [running, held] =
        ["", "--set g3=1"].map(|set| folder.json(&format!("relic m.toml --t-max 1e3 {set}")));
    assert_eq!(running["yield"], held["yield"]);
    assert!(number(&running["yield"]["tuned"]) > 0.0);
    let warning = "particles that are gone";
    assert_contains(&folder.ok("relic m.toml --t-max 1e3").log, &[warning]);
    assert!(!folder.ok("relic m.toml --t-max 1e3 --g-star sm").log.contains(warning));
}

#[test]
fn a_file_holds_the_end_of_production_of_each_point() {
    let scan =
        "model = 'lepton-portal'\nobservables = 'yield'\nfixed.T_max = 1e8\naxes.MF = [200, 1e6]";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    for (point, mass) in ["200", "1e6"].into_iter().enumerate() {
        let relic = folder.json(&format!("relic lepton-portal --t-max 1e8 --set MF={mass}"));
        for name in ["t_min", "g_star_s"] {
            assert_eq!(folder.dataset::<f64>("scan.h5", name)[point], number(&relic[name]));
        }
    }
}
