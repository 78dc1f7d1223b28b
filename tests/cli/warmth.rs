//! How warm a relic is, its input for CLASS, and the shading of a plot by such a limit.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_contains, json, number, numbers};

/// In GeV.
const TEMPERATURE_TODAY: f64 = 2.7255 * 8.617_333e-14;

fn tuned(result: &Value, name: &str) -> f64 {
    number(&result[name]["tuned"])
}

/// Fermions with two states that leave equilibrium at g_*s have Ωh² = (m/94.1 eV)(10.75/g_*s).
#[test]
fn a_thermal_relic_gives_back_its_own_mass() {
    for g_star in [106.75, 3000.0] {
        let mass = 0.12 * 94.1e-9 * g_star / 10.75;
        let result = json(&format!(
            "relic chi-dm --t-max 1e6 --set y=1e-2 --g-star {g_star} --mass {mass} --scheme tuned"
        ));
        assert_close(tuned(&result, "relic_density"), 0.12, 1e-3);
        assert_close(tuned(&result, "wdm_mass"), mass, 1e-3);
        let cooling = (43.0 / 11.0 / g_star).cbrt();
        assert_close(tuned(&result, "mean_momentum"), 3.151_37 * cooling, 1e-4);
        assert_close(
            tuned(&result, "rms_velocity"),
            3.597_14 * cooling * TEMPERATURE_TODAY / mass,
            1e-4,
        );
    }
}

/// Decays at rest in the radiation era give a ∝ √t, so ⟨p⟩/T = Γ(3/2) p*/T_d, where H(T_d) = Γ/2.
#[test]
fn late_decays_have_the_momenta_of_an_exponential_law() {
    let (y, mass, g_star) = (1e-13f64, 1e4f64, 106.75f64);
    let result = json(&format!(
        "relic lepton-portal --t-max 1e8 --g-star {g_star} --set y={y},MF={mass},Ms=1e-9 --parents tracked --no-sommerfeld --scheme tuned"
    ));
    let width = y * y * mass / (32.0 * PI);
    let decay_temperature = (width / 2.0 * 2.435_323e18 / (PI * (g_star / 90.0).sqrt())).sqrt();
    let scale = mass / 2.0 / decay_temperature * (43.0 / 11.0 / g_star).cbrt();
    assert_close(tuned(&result, "mean_momentum"), scale * PI.sqrt() / 2.0, 3e-3);
    assert_close(tuned(&result, "rms_velocity"), scale * TEMPERATURE_TODAY / 1e-9, 3e-3);
    // ρ = n ⟨p⟩, with n = Y s.
    let energy = tuned(&result, "yield") * 2.0 * PI * PI / 45.0 * 43.0 / 11.0
        * tuned(&result, "mean_momentum");
    assert_close(
        tuned(&result, "delta_neff"),
        energy / (7.0 / 4.0 * PI * PI / 30.0 * (4.0f64 / 11.0).powf(4.0 / 3.0)),
        1e-9,
    );
}

/// The moments and the spectrum are separate sums over the decays.
#[test]
fn the_spectrum_holds_the_late_part() {
    for point in [
        "chi-dm-massive",
        "lepton-portal --set y=3e-11,MF=1e5",
        "chi-dm-massive --set Mchi=1.099e4,y=1e-8",
    ] {
        let result = json(&format!("relic {point} --t-max 1e8 --parents tracked --scheme tuned"));
        let (momenta, occupations) =
            (numbers(&result["k"]), numbers(&result["distribution"]["tuned"]));
        let step = (momenta[1] / momenta[0]).ln();
        let moment = |power: i32| {
            momenta.iter().zip(&occupations).map(|(k, f)| step * k.powi(3 + power) * f).sum::<f64>()
        };
        let entropy = number(&result["g_star_s"]);
        let states = if point.starts_with("chi") { 2.0 } else { 1.0 };
        assert_close(
            states * moment(0) * 45.0 / (4.0 * PI.powi(4) * entropy),
            tuned(&result, "yield"),
            3e-3,
        );
        assert_close(
            moment(1) / moment(0) * (43.0 / 11.0 / entropy).cbrt(),
            tuned(&result, "mean_momentum"),
            3e-3,
        );
    }
}

const PLANE: &str = "model = 'chi-dm-massive'\nparents = 'tracked'\nobservables = 'wdm_mass'\nschemes = 'tuned'\n\
    fixed = { T_max = 1e8, g3 = 1 }\naxes.Mchi = [1e-6, 1e-3, 100, 1e4]\naxes.Meta = [2e4, 3e4]\n\
    solve = { parameter = 'y', observable = 'relic_density', value = 0.12 }";

#[test]
fn a_point_of_a_scan_gives_the_files_of_its_relic_and_nothing_is_overwritten() {
    let folder = Folder::with("plane.toml", PLANE);
    folder.ok("scan plane.toml");
    folder.ok("export plane.h5 --at Mchi=100,Meta=2e4 --class point");
    let relic = "relic chi-dm-massive --parents tracked --t-max 1e8 --set g3=1,Mchi=100,Meta=2e4 \
                 --solve y --target relic_density=0.12 --class";
    folder.ok(&format!("{relic} alone"));
    assert_contains(
        &folder.read("point.ini"),
        &["N_ncdm = 2", "m_ncdm = 1e11,1e11", "deg_ncdm = 1e0,1e-", "point_2.dat"],
    );
    for ending in [".dat", "_2.dat"] {
        let [first, second] =
            ["point", "alone"].map(|name| folder.read(&format!("{name}{ending}")));
        assert_eq!(first.lines().count(), second.lines().count());
        for (a, b) in first.split_whitespace().zip(second.split_whitespace()) {
            assert_close(a.parse().unwrap(), b.parse().unwrap(), 1e-6);
        }
    }
    folder.refuses(&format!("{relic} point"), &["exists already", "--overwrite"]);
    folder.ok(&format!("{relic} point --overwrite"));
    folder.refuses(&format!("{relic} missing/x"), &["folder that does not exist"]);
    folder.refuses("export plane.h5 --at Mchi=100 --class other", &["Meta still has 2 values"]);
    folder.refuses("export plane.h5 --at Mchi=1e4,Meta=2e4 --class other", &["no single solution"]);
    assert!(folder.names().iter().all(|name| !name.starts_with("other")));
}

#[test]
fn a_plot_shades_what_passes_a_limit_and_names_what_is_overfilled() {
    let folder = Folder::with("plane.toml", PLANE);
    folder.ok("scan plane.toml");
    let plot = "plot plane.h5 --overwrite -x Mchi";
    let log = folder.ok(&format!("{plot} -y Meta --shade wdm_mass<5e-6")).log;
    assert!(!log.contains("grey"), "{log}");
    assert_contains(
        &folder.read("plane.svg"),
        &["mWDM &lt; 5×10−6 GeV", "overfilled by late decays"],
    );
    assert_contains(
        &folder.ok(&format!("{plot} -y Meta --shade wdm_mass>1e9")).log,
        &["no point has wdm_mass > 1e9"],
    );
    folder.ok(&format!("{plot} --at Meta=2e4 --shade wdm_mass<5e-6"));
    assert_contains(&folder.read("plane.svg"), &["mWDM &lt;"]);
    folder.refuses(&format!("{plot} --shade wdm_mass<5e-6"), &["also varies along Meta"]);
    folder.refuses(&format!("{plot} -y Meta --shade wdm<5e-6"), &["unknown variable"]);
    folder.refuses(&format!("{plot} -y Meta --shade wdm_mass<5keV"), &["in GeV"]);
}
