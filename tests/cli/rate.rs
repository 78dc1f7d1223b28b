//! `thermscan rate`

use std::collections::BTreeMap;
use std::f64::consts::PI;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{
    Folder, RESUMMED, assert_close, assert_contains, json, number, numbers, repository,
};

/// A row of `tests/reference/rates.json`.
#[derive(Deserialize)]
struct Reference {
    model: String,
    degeneracy: u32,
    parameters: BTreeMap<String, f64>,
    k: Vec<f64>,
    strict: Vec<f64>,
    subtracted: Vec<f64>,
    tuned: Vec<f64>,
}

impl Reference {
    fn all() -> Vec<Self> {
        let text = std::fs::read_to_string(repository("tests/reference/rates.json")).unwrap();
        serde_json::from_str(&text).unwrap()
    }

    /// The options that select the point.
    fn options(&self) -> String {
        let mut options = format!("--k {}", self.k.iter().join(","));
        for (name, value) in &self.parameters {
            options += &format!(" --set {name}={value}");
        }
        options
    }

    /// Within 1e-7 of the value plus 1e-9 of the largest scheme.
    fn assert_matches(&self, result: &Value) {
        for (index, k) in self.k.iter().enumerate() {
            let references = [self.strict[index], self.subtracted[index], self.tuned[index]];
            let largest = references.map(f64::abs).into_iter().fold(0.0, f64::max);
            for (scheme, expected) in RESUMMED.into_iter().zip(references) {
                let value = number(&result[scheme][index]);
                assert!(
                    (value - expected).abs() <= 1e-7 * expected.abs() + 1e-9 * largest,
                    "{} {scheme} at {k}: {value} for {expected}",
                    self.model
                );
            }
        }
    }
}

#[test]
fn bundled_lagrangians_give_the_reference_rates() {
    for row in Reference::all() {
        row.assert_matches(&json(&format!("rate {} {}", row.model, row.options())));
    }
}

#[test]
fn result_files_give_the_reference_rates() {
    for row in Reference::all().iter().filter(|row| row.model != "chi-dm") {
        let file = repository(&format!("tests/reference/{}_result.json", row.model));
        let model = format!("'{}' --degeneracy {}", file.display(), row.degeneracy);
        row.assert_matches(&json(&format!("rate {model} {}", row.options())));
    }
}

#[test]
fn the_fallback_gives_the_reference_rates_within_its_own_error() {
    for row in Reference::all().iter().step_by(2) {
        let result = json(&format!("rate {} {} --scheme fallback", row.model, row.options()));
        for (index, expected) in row.tuned.iter().enumerate() {
            let value = number(&result["fallback"][index]);
            let error = number(&result["fallback_error"][index]);
            // The reference is printed to eleven digits, and converged to 1e-11 of the strict rate.
            let rounding = 1e-10 * expected.abs() + 1e-11 * row.strict[index].abs();
            assert!(error <= 1e-6 * value.abs(), "{result}");
            assert!((value - expected).abs() <= error + rounding, "{result}");
        }
    }
}

/// The example of Sec. 6.4, in each notation that the paper uses.
const KSVZ: &str = r#"
    degeneracy = 1
    parameters = { g = 1.2, fa = 1, Nf = 6 }
    definitions.C = "g**6/(2*fa*Pi*pi)**2"
    masses_squared.gluon = "g^2*(1 + Nf/6)"
    [matrix_elements]
    "boson boson -> boson" = "C*3*(s*u/t + t*u/s + s*t/u)"
    "fermion boson -> fermion" = "C*(S^2 + U^2)/T*(-Nf/2)"
    "Boson + Fermion -> Fermion" = "C*(s^2 + t^2)/u*(-Nf/2)"
    "fermion fermion -> boson" = "C*(u^2 + t^2)/s*Nf/2"
"#;

#[test]
fn a_standalone_model_equals_its_lagrangian_and_is_never_clipped() {
    let folder = Folder::with("ksvz.toml", KSVZ);
    let run = folder.ok("rate ksvz.toml --k 0.001,2 --format json");
    let given: Value = serde_json::from_str(&run.out).unwrap();
    let derived = json("rate axion --k 0.001,2 --set g3=1.2,fa=1");
    assert_close(number(&given["tuned"][0]), -3.6618e-8, 2e-5);
    for scheme in RESUMMED {
        assert_close(number(&given[scheme][1]), number(&derived[scheme][1]), 1e-13);
    }
    assert_eq!(run.log.matches("negative").count(), 1);
    assert_eq!(run.log.matches("below the thermal mass").count(), 1);
    assert!(!run.log.contains("HTL coefficient"));
}

#[test]
fn a_mass_that_does_not_fit_the_pole_is_warned_of() {
    let folder = Folder::with("wrong.toml", &KSVZ.replace("Nf/6)", "Nf/3)"));
    assert!(folder.ok("rate wrong.toml").log.contains("not proportional to its thermal mass"));
}

#[test]
fn a_zero_coupling_gives_the_limit() {
    let command = "rate sm-graviton --k 0.2,3 --scheme strict,subtracted,tuned,fallback";
    let zero = json(&format!("{command} --set kappa=1,g1=0"));
    let small = json(&format!("{command} --set kappa=1,g1=1e-7"));
    for scheme in ["strict", "subtracted", "tuned", "fallback"] {
        assert_close(number(&zero[scheme][1]), number(&small[scheme][1]), 1e-9);
    }
    assert_eq!(numbers(&json("rate qgp-photon --k 1 --set g3=0")["tuned"]), [0.0]);
    assert_eq!(numbers(&json("rate rhn --k 1 --set y=0 --scheme fallback")["fallback"]), [0.0]);
}

#[test]
fn a_dilute_partner_has_no_bose_enhancement() {
    let folder = Folder::with("dilute.toml", "extends = 'dark-photon-pair'\npartner = 'dilute'");
    let rate =
        |model: &str| numbers(&folder.json(&format!("rate {model} --k 1,150 --set M=1"))["tuned"]);
    let thermal = rate("dark-photon-pair");
    let dilute = rate("dilute.toml");
    assert!(thermal[0] > 1.05 * dilute[0]);
    // For k ≫ T, Γ = 32 (cP² + cPt²) k/(4π³ d); the partner's Bose factor multiplies it by ζ(4).
    assert_close(dilute[1], 8.0 * 150.0 / PI.powi(3), 3e-3);
    assert_close(thermal[1] / dilute[1], PI.powi(4) / 90.0, 1e-3);
    folder.write("dilute.json", folder.ok("derive dilute.toml --format json").out);
    assert_eq!(rate("dilute.json"), dilute);
}

#[test]
fn a_temperature_scales_the_rate_and_runs_the_couplings() {
    let hot = json("rate axion --k 2 --temperature 1e9 --set fa=1e11");
    let g3 = number(&hot["parameters"]["g3"]);
    // 1/g₃²(μ) = 1/g₃²(μ₀) + 14/(4π)² ln(μ/μ₀), at μ = 2πT.
    let logarithm = (2.0 * PI * 1e9 / 173.34).ln();
    let one_loop = (1.1666f64.powi(-2) + 14.0 / (4.0 * PI).powi(2) * logarithm).powf(-0.5);
    assert_close(g3, one_loop, 1e-10);
    let unit = json(&format!("rate axion --k 2 --set fa=100,g3={g3}"));
    assert_close(number(&hot["tuned"][0]), number(&unit["tuned"][0]), 1e-13);
    let held = Folder::new().ok("rate axion --temperature 1e9 --set g3=1 --format json");
    assert_contains(&held.log, &["not running: g3"]);
    assert_contains(&held.out, &["\"g3\": 1.0"]);
    let halved = json("rate axion --temperature 2e9 --set scale_factor=0.5");
    assert_close(number(&halved["parameters"]["g3"]), g3, 1e-14);
}

#[test]
fn an_extension_changes_the_running_by_itself() {
    let folder =
        Folder::with("quark.toml", "extends = 'axion'\nfields.Q = { type = 'dirac', color = 3 }");
    assert_eq!(folder.json("derive quark.toml")["running"]["beta"]["g3"], "-19*g3^3/(48*pi^2)");
}

#[test]
fn a_formula_or_a_table_replaces_the_running() {
    let folder = Folder::with("own.toml", "extends = 'axion'\nrunning.beta.g3 = '-g3/100'");
    let g3 = |model: &str| {
        let result = folder.json(&format!("rate {model} --temperature '1e6/(2*pi)'"));
        number(&result["parameters"]["g3"])
    };
    assert_close(g3("own.toml"), 1.1666 * (1e6f64 / 173.34).powf(-0.01), 1e-12);
    folder.write("tabled.toml", "extends = 'axion'\nrunning.table = 'g.csv'");
    folder.write("g.csv", "mu;g3\n1e8;0,6\n1e4;1,0\n");
    assert_close(g3("tabled.toml"), 0.8, 1e-12);
    folder.write("tabled.json", folder.ok("derive tabled.toml --format json").out);
    assert_eq!(g3("tabled.json"), g3("tabled.toml"));
    folder.refuses("rate tabled.toml --temperature 1e9", &["outside the model's table"]);
}

/// The trapezoid rule in ln k on the rates themselves, for models whose infrared tail is negligible.
#[test]
fn integrated_rates_equal_an_independent_quadrature() {
    let bose: fn(f64) -> f64 = |k| 1.0 / (k.exp() - 1.0);
    let fermi: fn(f64) -> f64 = |k| 1.0 / (k.exp() + 1.0);
    let step = (80.0f64 / 1.1e-5).ln() / 400.0;
    let momenta: Vec<f64> = (0..=400).map(|i| 1.1e-5 * (step * f64::from(i)).exp()).collect();
    for (model, degeneracy, occupation) in [
        ("axion --set fa=1", 1.0, bose),
        ("mssm-gravitino --set F=1e3", 2.0, fermi),
        ("dark-photon --set M=1", 2.0, bose),
    ] {
        let rates = json(&format!("rate {model} --k {}", momenta.iter().join(",")));
        let integrated = json(&format!("rate {model} --integrated"));
        for (name, power) in [("number_rate", 3), ("energy_rate", 4)] {
            for scheme in RESUMMED {
                let mut integral = 0.0;
                for (&k, rate) in momenta.iter().zip(numbers(&rates[scheme])) {
                    integral += step * k.powi(power) * occupation(k) * rate;
                }
                let expected = degeneracy / (2.0 * PI.powi(2)) * integral;
                assert_close(number(&integrated[name][scheme]), expected, 1e-7);
            }
        }
    }
}

#[test]
fn the_integrated_fallback_equals_the_tuned_scheme() {
    let both = json("rate rhn --integrated --scheme tuned,fallback");
    assert_close(
        number(&both["number_rate"]["fallback"]),
        number(&both["number_rate"]["tuned"]),
        1e-6,
    );
}

#[test]
fn bad_arguments_are_refused_with_a_remedy() {
    let folder = Folder::with("pole.toml", "extends = 'sm-graviton'\nparameters.g1 = 1");
    let result = repository("tests/reference/rhn_result.json");
    for (line, phrase) in [
        ("rate rhn --k 1e-7", "outside the supported range"),
        ("rate rhn --k nan", "finite number"),
        ("rate rhn --k -1", "outside the supported range"),
        ("rate rhn --set g2=1e4", "thermal mass of lL[1] is outside"),
        ("rate axion --set fa=0", "infinite or undefined"),
        ("rate rhn --set yy=1", "did you mean `y`?"),
        ("rate rhn --set y=1 --set y=2", "given twice"),
        ("rate rhn --scheme tunned", "did you mean `tuned`?"),
        ("rate rhn --temperature 100", "below 160 GeV"),
        ("rate rhn --set T_max=1e6", "nothing here uses T_max"),
        ("rate pole.toml --temperature 1e12", "g1 meets a Landau pole"),
        ("rate sm", "no produced particle"),
        ("rate axoin", "did you mean `axion`?"),
        (&format!("rate '{}'", result.display()), "--degeneracy"),
        (
            &format!("rate '{}' --degeneracy 2 --set y=1", result.display()),
            "no value is given for g1, g2, ht",
        ),
    ] {
        folder.refuses(line, &[phrase]);
    }
}

#[test]
fn tables_and_csv_hold_the_same_numbers() {
    let folder = Folder::new();
    let tuned = number(&folder.json("rate rhn --k 2")["tuned"][0]);
    assert_eq!(
        folder.ok("rate rhn --k 2 --scheme tuned --format csv").out,
        format!("k,tuned\n2.0,{tuned:?}\n")
    );
    assert!(folder.ok("rate rhn --k 2").out.contains(&format!("{tuned:.9e}")));
}

#[test]
fn powers_that_overflow_alone_leave_an_ordinary_rate() {
    let model = "extends = 'sm'\nproduced = 'X'\npartner = 'dilute'\nparameters.L = 1
        fields.X.type = 'real-scalar'
        lagrangian.o = '1/L^8 * (D[mu] D[nu] D[rho] D[la] X) X conj(D[mu] D[nu] Phi) D[rho] D[la] Phi + h.c.'";
    let folder = Folder::with("m.toml", model);
    let rate =
        |options: &str| numbers(&folder.json(&format!("rate m.toml --k 3 {options}"))["tuned"])[0];
    // At dimension 12, Γ/T goes as (T/L)¹⁶, and powers of two scale it exactly.
    let at_one = rate("");
    assert!(at_one > 0.0);
    for (temperature, cutoff) in [(43, 50), (40, 67), (83, 86)] {
        let options = format!("--temperature {} --set L={}", 1u128 << temperature, 1u128 << cutoff);
        assert_eq!(rate(&options), at_one * 2f64.powi(16 * (temperature - cutoff)), "{options}");
    }
}
