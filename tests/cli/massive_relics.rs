//! Relics of models with masses.

use std::f64::consts::PI;

use crate::collinear::{reference, settings};
use crate::support::{Folder, assert_close, assert_contains, json, number, numbers};

#[test]
fn the_reference_yields_are_met() {
    for row in reference("relics.json") {
        let yield_with = |parameters: &serde_json::Value| {
            let model = row["model"].as_str().unwrap();
            let relic = json(&format!(
                "relic {model} --t-max 1e9 --g-star {} {}",
                row["g_star"],
                settings(parameters)
            ));
            number(&relic["yield"][row["scheme"].as_str().unwrap()])
        };
        let mut parameters = row["parameters"].clone();
        assert_close(yield_with(&parameters), number(&row["yield"]), 1e-3);
        if let Some(expected) = row["decays_only"].as_f64() {
            for coupling in ["g1", "g3", "ht"] {
                parameters[coupling] = 0.into();
            }
            assert_close(yield_with(&parameters), expected, 1e-4);
        }
    }
}

/// The numbers and their sources are on the validation page.
#[test]
fn decays_alone_give_the_abundance_of_micromegas() {
    let relic =
        json("relic lepton-portal --t-max 1e9 --g-star 106.83 --set y=1e-11,g1=0,Ms=1,MF=1e4");
    assert_close(number(&relic["relic_density"]["tuned"]), 3.34615e-4, 1e-3);
}

/// f of a neutrino of 1e4 GeV at T = 1e3 GeV, by small exponential steps. Without thermal masses,
/// Γ = y²M²/(8πω) · [1 + ln((1 − e^{−2k₊})/(1 − e^{−2k₋}))/k], with k± = (ω ± k)/2.
fn plain_occupation(y: f64, k: f64) -> f64 {
    const STEPS: usize = 200_000;
    let step = 1e4f64.ln() / STEPS as f64;
    let mut occupation = 0.0;
    for number in 0..STEPS {
        let temperature = 1e7 * (-step * (number as f64 + 0.5)).exp();
        let z = 1e4 / temperature;
        let energy = k.hypot(z);
        let blocking = ((-(energy + k)).exp_m1() / (-z * z / (energy + k)).exp_m1()).ln() / k;
        let rate = y * y * z * z / (8.0 * PI * energy) * (1.0 + blocking);
        let depth = rate * step / (PI * (100.0f64 / 90.0).sqrt() * temperature / 2.435e18);
        occupation += (1.0 / (energy.exp() + 1.0) - occupation) * -(-depth).exp_m1();
    }
    occupation
}

#[test]
fn a_heavy_particle_fills_and_decays_as_its_boltzmann_equation_says() {
    for (y, relative) in [(1e-9, 1e-5), (3e-8, 1e-3), (2e-7, 5e-3), (1e-5, 5e-3)] {
        let relic = json(&format!(
            "relic rhn-massive --set y={y},g1=0,g2=0,ht=0,lam=0 --t-max 1e7 --t-min 1e3 --g-star 100 --k 0.5,4"
        ));
        for (found, k) in numbers(&relic["distribution"]["tuned"]).into_iter().zip([0.5, 4.0]) {
            assert_close(found, plain_occupation(y, k), relative);
        }
    }
}

#[test]
fn an_unstable_relic_is_gone_today_and_says_so() {
    let run = Folder::new().ok("relic rhn-massive --t-max 1e7 --set y=1e-10");
    // Γ = y²M/(8π).
    assert_contains(&run.log, &["decays before today", "1.654e-7 s"]);
    let relic = json("relic rhn-massive --t-max 1e7 --set y=1e-10");
    assert!(number(&relic["yield"]["tuned"]) > 0.0);
    assert_eq!(number(&relic["relic_density"]["tuned"]), 0.0);
}

#[test]
fn a_relic_shows_what_fits_it_and_where_it_comes_from() {
    let command = "relic chi-dm-massive --t-max 1e8";
    let run = Folder::new().ok(command);
    assert_contains(&run.log, &["Saikawa and Shirai", "free gas of eta", "late decays"]);
    assert!(!run.log.contains("has not ended") && !run.log.contains("no decay is open"));
    assert!(!run.out.contains("peak") && !run.out.contains("delta_neff"), "{}", run.out);
    let relic = json(command);
    let of = |name: &str| number(&relic[name]["tuned"]);
    assert_close(
        of("decay_fraction") + of("induced_fraction") + of("scattering_fraction"),
        1.0,
        1e-12,
    );
    assert!(
        0.0 < of("interpolated_fraction")
            && of("interpolated_fraction") < 1.0 - of("decay_fraction")
    );
    assert!((0.0..1e-20).contains(&of("frozen_fraction")));
    // Ωh² = 2.744e8 Y m/GeV.
    assert_close(of("relic_density"), 2.744e8 * 1e4 * of("yield"), 1e-3);

    let closed = Folder::new().ok(&format!("{command} --set Meta=1e4 --kinematics massless"));
    assert_contains(&closed.log, &["no decay is open"]);
    let other = Folder::new().ok(&format!("{command} --mass 1"));
    assert_contains(&other.log, &["contradicts the model's own"]);
}

#[test]
fn a_light_mediator_is_followed_below_the_models_range() {
    let command = "relic lepton-portal --t-max 1e5 --set MF=100";
    let relic = json(command);
    assert!(number(&relic["t_min"]) < 4.0 && number(&relic["frozen_fraction"]["tuned"]) > 0.9);
    // Stopping later changes nothing, though g_* falls by a factor of eight on the way.
    let later = json(&format!("{command} --t-min 0.01"));
    assert_close(number(&later["yield"]["tuned"]), number(&relic["yield"]["tuned"]), 3e-4);
    let early = Folder::new().ok(&format!("{command} --t-min 50"));
    assert_contains(&early.log, &["has not ended"]);
}

/// The table ends at g_* = 104.435, and the coloured scalar has six states.
#[test]
fn the_standard_models_degrees_gain_the_other_fields() {
    let degrees = |options: &str| number(&json(&format!("relic {options} --g-star sm"))["g_star"]);
    assert_close(degrees("axion --t-max 1e9 --t-min 1e8"), 104.435, 1e-12);
    assert_close(degrees("mssm-graviton --t-max 1e9 --t-min 1e8"), 104.435 + 122.0, 1e-12);
    assert_close(degrees("chi-dm-massive --t-max 1e9 --t-min 1e8"), 104.435 + 6.0, 1e-4);
    assert_close(degrees("chi-dm-massive --set Meta=1e10 --t-max 1e9 --t-min 1e8"), 104.435, 1e-7);
    assert_close(degrees("qgp-photon --t-max 20 --t-min 9.92137"), 81.003, 1e-12);
}

#[test]
fn a_cubic_coupling_has_a_collinear_rate_alone() {
    let model = "extends = 'sm'\nproduced = 'X'\nparameters = { A = 1e-8, M = 1e4 }\n\
        fields = { X.type = 'real-scalar', H = { type = 'complex-scalar', weak = 2, hypercharge = '-1/2', mass = 'M' } }\n\
        lagrangian.portal = 'A X conj(H) Phi + h.c.'";
    let folder = Folder::with("m.toml", model);
    let rate = folder.json("rate m.toml --temperature 1e4");
    assert_eq!(rate["strict"], rate["collinear"]);
    assert_close(number(&rate["vertices"][0]["strength"]), 4.0 * 1e-24, 1e-14);
    let relic = folder.json("relic m.toml --t-max 1e7");
    assert!(number(&relic["yield"]["tuned"]) > 0.0);
    assert_eq!(number(&relic["scattering_fraction"]["tuned"]), 0.0);
}

#[test]
fn a_heavy_particle_between_light_ones_is_named() {
    let model = "extends = 'lepton-portal'\nlagrangian.h = '0.1 bar(lL[2]) Phi PR F + h.c.'";
    assert_contains(&Folder::with("m.toml", model).ok("rate m.toml").log, &["exchange of F"]);
}

#[test]
fn a_relic_runs_on_while_anything_changes_it() {
    // Conversion into the mediator keeps this one in equilibrium until nothing is left.
    let converted = json("relic lepton-portal --t-max 1e8 --set y=1e-5,Ms=9e3");
    assert!(number(&converted["relic_density"]["tuned"]) < 1e-15);

    // A contact term goes on long after a heavy vertex has ended.
    let portal = "extends = 'sm'\nproduced = 'X'\npartner = 'dilute'\nparameters.M = 1e7\n\
        fields.X = { type = 'real-scalar', mass = 1e4 }\n\
        fields.H = { type = 'complex-scalar', weak = 2, hypercharge = '-1/2', mass = 'M' }\n\
        lagrangian = { portal = '1e-11 X^2 conj(Phi) Phi', heavy = '1e-20 X conj(H) Phi + h.c.' }";
    let folder = Folder::with("m.toml", portal);
    let yield_of = |options: &str| {
        number(&folder.json(&format!("relic m.toml --t-max 1e8 {options}"))["yield"]["tuned"])
    };
    assert_close(yield_of(""), yield_of("--t-min 50"), 1e-4);
    assert_eq!(
        number(
            &json("relic lepton-portal --t-max 1e3 --t-min 200 --set MF=1e10")["yield"]["tuned"]
        ),
        0.0
    );
}

#[test]
fn a_decoupled_field_leaves_the_relic_of_the_model_without_it() {
    let folder = Folder::with("heavy.toml", "extends = 'qgp-photon'\nfields.s.mass = 1e3");
    folder.write("without.toml", "extends = 'qgp-photon'\nexclude = ['s']\ncollinear = true");
    folder.write(
        "light.toml",
        "extends = 'b-minus-l'\nfields.S = { type = 'real-scalar', mass = 1e-9 }",
    );
    let relic = |options: &str| folder.json(&format!("relic {options} --no-loss"));
    let [heavy, without] = ["heavy", "without"]
        .map(|name| relic(&format!("{name}.toml --t-max 10 --set e=1e-12,g3=2")));
    assert_close(number(&heavy["yield"]["tuned"]), number(&without["yield"]["tuned"]), 1e-3);
    assert_eq!(number(&heavy["interpolated_fraction"]["tuned"]), 0.0);
    // Scalars make many soft photons.
    let [light, plain] = ["light.toml", "b-minus-l --collinear"]
        .map(|name| relic(&format!("{name} --t-max 1e4 --t-min 1e3 --g-star 110")));
    assert_close(number(&light["yield"]["tuned"]), number(&plain["yield"]["tuned"]), 1e-3);
}

#[test]
fn the_gravitino_has_the_mass_that_its_scale_gives() {
    let density = |options: &str| {
        number(
            &json(&format!("relic mssm-gravitino --t-max 1e8 {options}"))["relic_density"]["tuned"],
        )
    };
    assert_close(density(""), density("--mass 1"), 1e-14);
    assert_close(density("--set F=10*sqrt(3)*2.435e18"), density("") / 10.0, 1e-4);
}

#[test]
fn a_scan_has_the_bits_of_single_points_and_marks_them() {
    let scan = "model = 'chi-dm-massive'\nobservables = ['relic_density', 'decay_fraction']\n\
                fixed.T_max = 1e7\naxes = { Meta = [1e4, 3e4], y = [1e-12, 1e-7, 3e-12] }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    let single = json("relic chi-dm-massive --t-max 1e7 --set Meta=3e4,y=3e-12");
    for name in ["relic_density", "decay_fraction"] {
        let values = folder.dataset::<f64>("scan.h5", &format!("{name}_tuned"));
        assert_eq!(values[5], number(&single[name]["tuned"]));
    }
    let marks = folder.dataset::<u32>("scan.h5", "relic_cautions");
    // At the last point, η freezes out and decays late.
    assert_eq!([marks[0], marks[5]], [0, 2048]);
    // No decay is open at the first, so that its yield is interpolated without the exact masses.
    folder.write("scan.toml", format!("kinematics = 'massless'\n{scan}"));
    folder.ok("scan --overwrite");
    assert_eq!(folder.dataset::<u32>("scan.h5", "relic_cautions")[0], 64);
    folder.write(
        "scan.toml",
        scan.replace("'decay_fraction'", "'omega_h2'").replace("fixed.", "k = 1\nfixed."),
    );
    folder.refuses("scan --overwrite", &["spectrum of a massless relic"]);
}

#[test]
fn a_default_mass_without_a_temperature_is_warned_of() {
    let log = |options: &str| Folder::new().ok(&format!("rate rhn-massive --k 3 {options}")).log;
    assert_contains(&log(""), &["the defaults of MN are taken in units of T"]);
    assert!(!log("--set MN=2").contains("in units of T"));
}

#[test]
fn the_values_of_a_feeble_coupling_share_a_tile_and_keep_their_bits_on_any_axis() {
    let masses = "axes.Mchi = [1e3, 2e3]";
    let couplings = "axes.y = { log = [1e-13, 1e-11], points = 40 }";
    let [last, first] = [[masses, couplings], [couplings, masses]].map(|axes| {
        let scan = "model = 'chi-dm-massive'\nobservables = ['yield', 'distribution']\n\
                    k = [1, 2, 3]\nfixed.T_max = 1e8\n";
        let folder = Folder::with("scan.toml", &format!("{scan}{}", axes.join("\n")));
        folder.ok("scan");
        folder.ok("inspect scan.h5 --verify");
        folder
    });
    let tile_of = |folder: &Folder| {
        let schedule = folder.attribute("scan.h5", "schedule");
        numbers(&serde_json::from_str::<serde_json::Value>(&schedule).unwrap()[0]["tile"])
    };
    assert_eq!([tile_of(&last), tile_of(&first)], [[1.0, 40.0], [40.0, 1.0]]);
    for (name, width) in [("yield_tuned", 1), ("distribution_strict", 3)] {
        let [last, first] = [&last, &first].map(|folder| folder.bits("scan.h5", name));
        for (position, values) in last.chunks(width).enumerate() {
            let transposed = position % 40 * 2 + position / 40;
            assert_eq!(values, &first[transposed * width..][..width], "{name}");
        }
    }
}
