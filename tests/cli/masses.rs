//! Vacuum masses in a model and in its rates.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, RESUMMED, assert_close, assert_contains, json, number, numbers};

#[track_caller]
fn assert_same_rates(found: &Value, expected: &Value, relative: f64) {
    for column in RESUMMED.into_iter().chain(["collinear"]) {
        for (found, expected) in numbers(&found[column]).into_iter().zip(numbers(&expected[column]))
        {
            assert!(expected != 0.0);
            assert_close(found, expected, relative);
        }
    }
}

#[test]
fn the_rate_is_continuous_as_all_masses_go_to_zero() {
    for (massive, masses, massless) in
        [("rhn-massive", "MN=@", "rhn"), ("chi-dm-massive", "Mchi=@,Meta=2*@", "chi-dm")]
    {
        let limit = json(&format!("rate {massless} --collinear --set y=1 --k 0.5,3,20"));
        for (mass, relative) in [("1e-4", 1e-3), ("1e-8", 1e-6), ("0", 1e-13)] {
            let masses = masses.replace('@', mass);
            let rate = json(&format!("rate {massive} --set y=1,{masses} --k 0.5,3,20"));
            assert_same_rates(&rate, &limit, relative);
        }
    }
}

/// The width of X at rest, from its rate far below its mass. M = 1000 T, and ma and mb are given.
fn width(fields: &str, portal: &str, [ma, mb]: [f64; 2]) -> f64 {
    let model = format!(
        "produced = 'X'\ngroups.q = {{ type = 'U(1)', coupling = 'g', boson = 'A' }}\n\
         parameters = {{ g = 1e-4, M = 1e3, ma = {ma:?}, mb = {mb:?} }}\n\
         lagrangian.portal = '{portal}'\n[fields]\n{fields}"
    );
    let rate = Folder::with("m.toml", &model).json("rate m.toml --k 1");
    number(&rate["tuned"][0]) * 1e3f64.hypot(1.0) / 1e3
}

/// The textbook widths, in which the relative sign of two chiral couplings counts.
#[test]
fn far_below_the_mass_the_rate_is_the_vacuum_width() {
    let mass = 1e3f64;
    let [ma, mb] = [300.0f64, 200.0];
    let velocity = ((mass.powi(2) - (ma + mb).powi(2)) * (mass.powi(2) - (ma - mb).powi(2))).sqrt()
        / mass.powi(2);
    let phase_space = velocity / (16.0 * PI * mass);
    let field = |name: &str, kind: &str, mass: &str| {
        let charge = if name == "X" { "" } else { ", q = 1" };
        format!("{name} = {{ type = '{kind}', mass = '{mass}'{charge} }}\n")
    };
    let fields = |kinds: [&str; 3]| {
        field("X", kinds[0], "M") + &field("a", kinds[1], "ma") + &field("b", kinds[2], "mb")
    };
    for (right, left) in [(1.0, 0.5), (1.0, -0.5)] {
        let couplings = format!("({right} PR + ({left}) PL)");
        let [squares, product] = [right * right + left * left, right * left];
        let portal = format!("bar(a) {couplings} X b + h.c.");
        let squared = squares * (mass * mass + ma * ma - mb * mb) + 4.0 * product * ma * mass;
        for (kind, channels) in [("dirac", 1.0), ("majorana", 2.0)] {
            let found = width(&fields([kind, "dirac", "complex-scalar"]), &portal, [ma, mb]);
            assert_close(found, channels * squared / 2.0 * phase_space, 1e-8);
        }
        let portal = format!("X bar(a) {couplings} b + h.c.");
        let squared = squares * (mass * mass - ma * ma - mb * mb) - 4.0 * product * ma * mb;
        let found = width(&fields(["complex-scalar", "dirac", "dirac"]), &portal, [ma, mb]);
        assert_close(found, squared * phase_space, 1e-8);
    }
    let scalars = fields(["real-scalar", "complex-scalar", "complex-scalar"]);
    assert_close(width(&scalars, "7 X conj(a) b + h.c.", [ma, mb]), 2.0 * 49.0 * phase_space, 1e-8);
}

#[test]
fn the_rate_is_finite_across_every_threshold_and_for_huge_masses() {
    // The thermal masses of this point are 0.6, so the first axis passes both thresholds.
    for axes in [
        "Mchi = { linear = [0, 4], points = 81 }\nMeta = [2]",
        "Mchi = { log = [1e-3, 1e6], points = 10 }\nMeta = { log = [1e-3, 1e6], points = 10 }",
    ] {
        let scan = format!(
            "model = 'chi-dm-massive'\nk = [1e-5, 0.3, 3, 200]\nobservables = 'number_rate'\n\
             fixed = {{ y = 1, c3 = 0 }}\n[axes]\n{axes}"
        );
        let folder = Folder::with("scan.toml", &scan);
        folder.ok("scan");
        for name in ["rate_strict", "rate_tuned", "rate_collinear", "number_rate_tuned"] {
            let values = folder.dataset::<f64>("scan.h5", name);
            assert!(values.iter().all(|value| value.is_finite()), "{name}");
        }
        assert!(
            folder.dataset::<f64>("scan.h5", "number_rate_tuned").iter().all(|&rate| rate >= 0.0)
        );
    }
    // The decay opens at Meta = Mchi + m_∞, and the rate does not jump there.
    let near = |offset: f64| {
        let thermal = number(&json("rate chi-dm --collinear")["vertices"][0]["thermal"][0]);
        let heavy = json("rate chi-dm-massive --set Mchi=0,Meta=3");
        let heavy = (9.0 + number(&heavy["vertices"][0]["thermal"][1])).sqrt();
        let mass = heavy - thermal.sqrt() + offset;
        number(
            &json(&format!("rate chi-dm-massive --set y=1,c3=0,Meta=3,Mchi={mass} --k 2"))["collinear"]
                [0],
        )
    };
    assert_close(near(1e-12), near(-1e-12), 1e-4);
}

/// With Boltzmann statistics, decays make g μ² Γ K₁(μ)/(2π²) particles per volume and time.
#[test]
fn the_number_rate_of_a_heavy_decay_is_the_textbook_one() {
    let z = 120.0f64;
    let rates = json(&format!("rate lepton-portal --integrated --set y=1,g1=0,Ms=0,MF={z}"));
    let series = 1.0 + 3.0 / (8.0 * z) - 15.0 / (128.0 * z * z) + 105.0 / (1024.0 * z.powi(3));
    let bessel = (PI / (2.0 * z)).sqrt() * (-z).exp() * series;
    let expected = 4.0 * z * z * (z / (32.0 * PI)) * bessel / (2.0 * PI * PI);
    assert_close(number(&rates["number_rate"]["tuned"]), expected, 1e-7);
}

const LEPTON_PORTAL: &str = "extends = 'sm'\nproduced = 's'\n\
    parameters = { y = 1, Ms = 0.4, MF = 1.5 }\n";

#[test]
fn every_way_to_write_a_mass_gives_one_rate() {
    let rate = |model: &str| {
        Folder::with("m.toml", &format!("{LEPTON_PORTAL}{model}")).json("rate m.toml")
    };
    let bundled = json("rate lepton-portal --set y=1,Ms=0.4,MF=1.5");
    for model in [
        "fields = { s.type = 'real-scalar', F = { type = 'dirac', hypercharge = 1 } }\n\
         lagrangian = { portal = '-y s bar(F) eR[1] + h.c.', masses = '-Ms^2/2 * s^2 - MF bar(F) F' }",
        "fields.s = { type = 'real-scalar', mass = 'Ms' }\n\
         fields.FL = { type = 'left', hypercharge = 1 }\nfields.FR = { type = 'right', hypercharge = 1 }\n\
         lagrangian = { portal = '-y s bar(FL) eR[1] + h.c.', masses = 'I MF bar(FR) FL + h.c.' }",
        "fields.s = { type = 'real-scalar', mass = 'Ms' }\n\
         fields.F = { type = 'dirac', hypercharge = 1, generations = 2, mass = [1e3, 'MF'] }\n\
         lagrangian.portal = '-y s bar(F[2]) eR[1] + h.c.'",
    ] {
        assert_same_rates(&rate(model), &bundled, 1e-12);
    }
    let folder = Folder::new();
    folder.write("m.json", folder.ok("derive lepton-portal --format json").out);
    assert_same_rates(&folder.json("rate m.json --set y=1,Ms=0.4,MF=1.5"), &bundled, 1e-13);
    let relic = |model: &str| {
        folder.json(&format!("relic {model} --t-max 1e7"))["relic_density"]["tuned"].clone()
    };
    assert_close(number(&relic("m.json")), number(&relic("lepton-portal")), 1e-12);
}

#[test]
fn a_feynrules_file_gives_its_masses() {
    let model = |masses: &str| {
        format!(
            "M$Parameters = {{ y == {{Value -> 1, ParameterType -> External}} }};
            M$ClassesDescription = {{
              S[9] == {{ClassName -> s, SelfConjugate -> True, Mass -> {{Ms, 0.4}}}},
              F[9] == {{ClassName -> FF, SelfConjugate -> False, QuantumNumbers -> {{Y -> 1}}, Mass -> {{MF, 1.5}}}} }};
            LNew := I FFbar.Ga[mu].DC[FF, mu] {masses} -
              y s (FFbar[a].eR[a, 1] + eRbar[a, 1].FF[a]);"
        )
    };
    let config = "[Model]\nmodelpath = m.fr\nincludeSM = yes\nproduced = s\nlagrangian = LNew";
    let bundled = json("rate lepton-portal --set y=1,Ms=0.4,MF=1.5");
    let folder = Folder::with("m.cfg", config);
    for masses in ["- Ms^2/2 s^2 - MF FFbar.FF", ""] {
        folder.write("m.fr", model(masses));
        assert_same_rates(&folder.json("rate m.cfg"), &bundled, 1e-12);
    }
    assert_contains(&folder.ok("rate m.cfg").log, &["FF has no mass term"]);
    let massless = json("rate lepton-portal --set y=1,Ms=0,MF=0");
    assert_same_rates(&folder.json("rate m.cfg --massless --collinear"), &massless, 1e-12);
}

#[test]
fn the_switch_factor_scales_the_mass_in_kappa_alone() {
    let debye = |settings: &str| {
        let rate = json(&format!("rate chi-dm-massive --set Mchi=0,{settings}"));
        rate["vertices"][0]["groups"][1][1].clone()
    };
    assert_eq!(debye("Meta=1,switch_factor=2"), debye("Meta=2"));
    let folder = Folder::new();
    folder.refuses("rate rhn --set switch_factor=2", &["nothing here uses switch_factor"]);
    folder.write("m.toml", "extends = 'rhn'\nparameters.switch_factor = 1\nlagrangian.neutrino_yukawa = 'switch_factor bar(lL[1]) tilde(Phi) N + h.c.'");
    assert_eq!(
        folder.json("rate m.toml --set switch_factor=2")["tuned"],
        json("rate rhn --set y=2")["tuned"]
    );
}

#[test]
fn the_fallback_takes_the_energy_too() {
    let rate = json("rate rhn-massive --set y=1,MN=2 --k 1 --scheme tuned,fallback");
    assert_close(number(&rate["fallback"][0]), number(&rate["tuned"][0]), 1e-6);
}

#[test]
fn massless_kinematics_leaves_masses_out_of_a_rate_without_a_three_point_vertex() {
    let model = |masses: [&str; 2]| {
        format!(
            "extends = 'axion'\nkinematics = 'massless'\nfields.a.mass = {}\nfields.Q = {{ type = 'dirac', color = 3, mass = {} }}",
            masses[0], masses[1]
        )
    };
    let folder = Folder::with("massive.toml", &model(["2e5", "1e3"]));
    folder.write("massless.toml", model(["0", "0"]));
    let rate = |name: &str| folder.json(&format!("rate {name} --temperature 1e4"))["tuned"].clone();
    assert_eq!(rate("massive.toml"), rate("massless.toml"));
    let warned = folder.ok("rate massive.toml --temperature 1e4").log;
    assert_contains(&warned, &["masses stay out", "the mass is above the temperature"]);
    folder.refuses("rate massive.toml --temperature 999", &["below the mass of Q"]);
    folder.refuses("relic massive.toml --t-max 1e7", &["below the mass of Q", "--t-min"]);

    let options = "--t-max 1e7 --t-min 1e3";
    let own = folder.json(&format!("relic massive.toml {options}"));
    let given = folder.json(&format!("relic massless.toml {options} --mass 2e5"));
    assert_eq!(own["relic_density"], given["relic_density"]);
}

#[test]
fn what_the_method_cannot_do_is_refused() {
    for (addition, phrases) in [
        (
            "kinematics = 'massless'\nfields.V = { type = 'vector', mass = 1 }",
            &["massive vector"][..],
        ),
        (
            "kinematics = 'massless'\nfields.V.type = 'vector'\nlagrangian.m = 'V[mu] V[mu]'",
            &["massive vector"],
        ),
        ("lagrangian.m = '100 conj(Phi) Phi'", &["Phi is negative", "vacuum expectation value"]),
        ("lagrangian.m = 'bar(F) eR[1] + h.c.'", &["mixing between different vacuum masses"]),
        ("fields.H = { type = 'real-scalar', mass = 3 }\nlagrangian.m = 's H'", &["mixes s and H"]),
        (
            "lagrangian.h = 'bar(lL[1]) Phi (eR[1] + PR F) + h.c.'",
            &["mix in the plasma", "different vacuum masses"],
        ),
        ("lagrangian.m = 'bar(QL[1]) uR[1] + h.c.'", &[]),
        ("fields.eR.mass = 1", &["a Weyl fermion has no mass of its own"]),
        ("fields.F.mass = [1, 2]", &["one for each of 1 generation"]),
        (
            "kinematics = 'massless'\nfields.H.type = 'real-scalar'\nlagrangian.m = 'H conj(Phi) Phi'",
            &["within the bath"],
        ),
    ] {
        let folder = Folder::with("m.toml", &format!("extends = 'lepton-portal'\n{addition}"));
        folder.refuses("rate m.toml", phrases);
    }
    let scan = Folder::with("scan.toml", "model = 'rhn-massive'\ncollinear = false\nk = 1");
    scan.refuses("scan", &["not complete without"]);
}
