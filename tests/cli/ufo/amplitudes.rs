//! Amplitudes and widths of UFO models, against MadGraph, our own Lagrangians and formulas.

use std::f64::consts::PI;

use serde_json::Value;

use super::models::{LEFT, QED, RIGHT, THREE_VECTORS, Ufo, VECTOR, scalar};
use crate::support::{Folder, assert_close, assert_contains, number, repository};

fn squared(folder: &Folder, model: &str, process: &str, further: &str) -> f64 {
    number(
        &folder.json(&format!("process {model} '{process}' --at s=90,t=-17 {further}"))["squared"],
    )
}

/// The electroweak vertices that the rows need, at the inputs of MadGraph's `sm`.
fn standard_model() -> Ufo {
    let mut model = Ufo::new()
        .with_qcd()
        .external("aEWM1=132.50698 Gf=0.0000116639 MZ=91.188 MH=125 Me=0.000511 MM=0.10566")
        .internal("MW", "cmath.sqrt(MZ**2/2. + cmath.sqrt(MZ**4/4. - (cmath.pi*MZ**2)/(aEWM1*Gf*cmath.sqrt(2))))")
        .internal("ee", "2*cmath.sqrt(cmath.pi/aEWM1)")
        .internal("cw", "MW/MZ")
        .internal("sw", "cmath.sqrt(1 - cw**2)")
        .internal("vev", "2*MW*sw/ee")
        .particle("a", 22, 3, 1, "ZERO")
        .particle("Z", 23, 3, 1, "MZ")
        .particle("W+ W-", 24, 3, 1, "MW")
        .particle("H", 25, 1, 1, "MH")
        .particle("ve ve~", 12, 2, 1, "ZERO")
        .vertex("a W- W+", &[("1", THREE_VECTORS, "ee*1j")])
        .vertex("W- W+ Z", &[("1", THREE_VECTORS, "cw*ee*1j/sw")])
        .vertex("W- W+ H", &[("1", "Metric(1,2)", "2j*MW**2/vev")])
        .vertex("Z Z H", &[("1", "Metric(1,2)", "2j*MZ**2/vev")])
        .vertex("W- W+ Z Z", &[("1", "Metric(1,4)*Metric(2,3) + Metric(1,3)*Metric(2,4) - 2*Metric(1,2)*Metric(3,4)", "1j*(cw*ee/sw)**2")]);
    for (lepton, code, mass) in [("e", 11, "Me"), ("mu", 13, "MM")] {
        model = model
            .particle(&format!("{lepton}- {lepton}+"), code, 2, 1, mass)
            .vertex(&format!("{lepton}+ {lepton}- a"), &[("1", VECTOR, "-ee*1j")])
            .vertex(
                &format!("{lepton}+ {lepton}- H"),
                &[("1", "Identity(2,1)", &format!("-1j*{mass}/vev"))],
            )
            .vertex(
                &format!("{lepton}+ {lepton}- Z"),
                &[("1", LEFT, "1j*ee*(sw**2 - 1/2)/(sw*cw)"), ("1", RIGHT, "1j*ee*sw/cw")],
            );
    }
    let charged = [("1", LEFT, "1j*ee/(sw*cmath.sqrt(2))")];
    model.vertex("e+ ve W-", &charged).vertex("ve~ e- W+", &charged)
}

#[test]
fn standard_model_amplitudes_are_those_of_madgraph() {
    let folder = standard_model().folder();
    let text = std::fs::read_to_string(repository("tests/reference/ufo.json")).unwrap();
    let reference: Value = serde_json::from_str(&text).unwrap();
    for row in &reference["rows"].as_array().unwrap()[..4] {
        let [a, b, c, d] = [0, 1, 2, 3].map(|leg| row["names"][leg].as_str().unwrap());
        for point in row["points"].as_array().unwrap() {
            let line =
                format!("process ufo '{a} {b} -> {c} {d}' --at s={},t={}", point["s"], point["t"]);
            assert_close(number(&folder.json(&line)["squared"]), number(&point["summed"]), 1e-9);
        }
    }
}

#[test]
fn a_dual_field_strength_has_the_sign_of_the_lagrangian() {
    let folder = scalar().beside(&format!(
        "{QED}fields.X = {{ type = 'real-scalar', mass = 'M' }}
parameters = {{ ee = 0.3028, Me = 1, y = 1, g = 1, M = 2 }}
lagrangian.portal = '-g/4 * X A[mu,nu] dual(A[mu,nu]) - I y X bar(F) gamma5 F'"
    ));
    let found = squared(&folder, "ufo", "e- a -> e- X", "--set Me=1,y=1,g=1,M=2");
    assert_close(found, squared(&folder, "twin.toml", "F A -> F X", ""), 1e-12);
    assert!((found / squared(&folder, "twin.toml", "F A -> F X", "--set g=-1") - 1.0).abs() > 1e-4);
}

#[test]
fn a_majorana_mass_keeps_its_sign() {
    let terms = |first, second| [("1", first, "-1j*l"), ("1", second, "-1j*r")];
    let folder = Ufo::qed()
        .external("l=0.7 r=0.4 M=-2 MS=3")
        .particle("X", 1000022, 2, 1, "M")
        .particle("S- S+", 1000011, 1, 1, "MS")
        .vertex("e+ X S-", &terms("ProjM(2,1)", "ProjP(2,1)"))
        .vertex("X e- S+", &terms("ProjP(2,1)", "ProjM(2,1)"))
        .beside(&format!(
            "{QED}fields.X = {{ type = 'majorana', mass = 'M' }}
fields.E = {{ type = 'complex-scalar', mass = 3, charge = -1 }}
parameters = {{ ee = 0.3028, Me = 1, l = 0.7, r = 0.4, M = -2 }}
lagrangian.portal = '-l conj(E) bar(X) PL F - r conj(E) bar(X) PR F + h.c.'"
        ));
    let mut values = Vec::new();
    for mass in [-2, 2] {
        let set = format!("--set Me=1,M={mass}");
        values.push(squared(&folder, "ufo", "e- e+ -> X X", &set));
        assert_close(
            values[values.len() - 1],
            squared(&folder, "twin.toml", "F Fbar -> X X", &set),
            1e-12,
        );
        assert_close(
            squared(&folder, "ufo", "e- X -> e- X", &set),
            squared(&folder, "twin.toml", "F X -> F X", &set),
            1e-12,
        );
    }
    assert!((values[0] / values[1] - 1.0).abs() > 0.01);
}

/// FeynRules lists both pairings of identical fermions with one sign.
#[test]
fn four_fermions_are_a_heavy_exchange() {
    let pairings = [
        ("1", "Gamma(-1,2,1)*Gamma(-1,4,3)", "-1j*c"),
        ("1", "Gamma(-1,2,3)*Gamma(-1,4,1)", "-1j*c"),
    ];
    let contact = Ufo::qed().external("c=0.01").vertex("e+ e- e+ e-", &pairings).folder();
    let exchange = Ufo::qed()
        .external("MV=1e6")
        .particle("V", 55, 3, 1, "MV")
        .vertex("e+ e- V", &[("1", VECTOR, "0.1j*MV")])
        .folder();
    for process in ["e- e- -> e- e-", "e- e+ -> e- e+"] {
        let [found, expected] =
            [&contact, &exchange].map(|folder| squared(folder, "ufo", process, "--set Me=1"));
        assert_close(found, expected, 1e-9);
    }
}

#[test]
fn a_sextet_is_gauge_invariant_and_has_its_width() {
    let folder = Ufo::new()
        .with_qcd()
        .external("y=0.3 M=4")
        .particle("six six~", 9000006, 1, 6, "M")
        .vertex("q q six~", &[("K6Bar(3,1,2)", "ProjM(2,1)", "1j*y")])
        .vertex("q~ q~ six", &[("K6(3,1,2)", "ProjP(2,1)", "1j*y")])
        .vertex("g six~ six", &[("T6(1,3,2)", "P(1,3) - P(1,2)", "1j*G")])
        .folder();
    // It is refused unless the three diagrams obey the Ward identity.
    assert!(squared(&folder, "ufo", "q q -> six g", "") > 0.0);
    // Γ = y² M/(32π) for each of its six colours.
    let widths = folder.json("widths ufo six --set Mq=0");
    assert_close(number(&widths["six"]["width"]), 0.09 * 4.0 / (32.0 * PI), 1e-12);
}

/// The formula of the mixing angle gives zero in `f64`.
#[test]
fn a_small_mixing_keeps_its_digits() {
    let folder = Ufo::qed()
        .external("eps=1e-14 M=1")
        .internal("angle", "(cmath.sqrt(1 + eps**2) - 1)/eps")
        .particle("X", 35, 1, 1, "M")
        .vertex("e+ e- X", &[("1", "Identity(2,1)", "1j*angle")])
        .folder();
    let expected = 0.25e-28 / (8.0 * PI);
    assert_close(number(&folder.json("widths ufo X --set Me=0")["X"]["width"]), expected, 1e-12);
    let relic = folder.json("relic ufo --produced X --t-max 10 --set Me=1e-6");
    assert_close(number(&relic["lifetime"]["tuned"]), 6.582119569e-25 / expected, 1e-6);
}

#[test]
fn what_is_not_supported_is_refused_only_where_it_is_needed() {
    let folder = scalar()
        .external("MG=5 MH=7")
        .particle("G", 39, 5, 1, "MG")
        .particle("H", 25, 1, 1, "MH")
        .particle("N", 9900012, 2, 1, "MG")
        .vertex("H H G", &[("1", "P(1003,1)*P(2003,2)", "1j")])
        .vertex("N N H", &[("1", "FormFactor(P(-1,3)**2)*Identity(2,1)", "1j")])
        .vertex("H H H", &[("1", "1", "1j*cmath.gamma(M)")])
        .folder();
    folder.ok("relic ufo --produced X --t-max 0.01");
    folder.refuses(
        "process ufo 'N N -> N N' --at s=900,t=-17",
        &["FormFactor", "lorentz.py:", "is needed"],
    );
    folder.refuses("relic ufo --produced H --t-max 1", &["is needed"]);
    folder.refuses("process ufo 'H H -> H H' --at s=900,t=-17", &["is needed"]);
    folder.refuses("widths ufo H --set MG=1", &["is needed"]);
    let run = folder.ok("widths ufo --set MG=1 --format json");
    assert_contains(&run.log, &["lacks H -> N N", "lorentz.py:"]);
    assert_contains(&run.out, &["\"N N\""]);
}
