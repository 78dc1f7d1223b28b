//! `process --at` and `widths`, against formulas from textbooks and from independent calculations.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_contains, json, number};

const QED: &str = "groups.charge = { type = 'U(1)', coupling = 'e', boson = 'A' }
parameters = { e = 0.3, y = 0.01, m = 1.0, M = 1.5 }
fields.F = { type = 'dirac', mass = 'm', charge = -1 }\n";

fn with_x(kind: &str, term: &str) -> Folder {
    Folder::with(
        "m.toml",
        &format!("{QED}fields.X = {{ type = '{kind}', mass = 'M' }}\nlagrangian.x = '{term}'"),
    )
}

fn squared(folder: &Folder, process: &str, [s, t]: [f64; 2]) -> f64 {
    number(&folder.json(&format!("process m.toml '{process}' --at s={s},t={t}"))["squared"])
}

fn width(decays: &Value, into: &str) -> f64 {
    number(&decays["channels"][into])
}

/// The formulas come from a separate derivation, which was checked with explicit spinors.
#[test]
fn annihilation_and_its_crossing_have_their_masses() {
    type Formula = fn([f64; 3]) -> f64;
    const MASS_SQUARED: f64 = 2.25;
    fn w([s, t, u]: [f64; 3]) -> f64 {
        s / ((t - 1.0) * (u - 1.0)) - (1.0 / (t - 1.0) + 1.0 / (u - 1.0)).powi(2)
    }
    fn ratios([_, t, u]: [f64; 3]) -> f64 {
        (t - 1.0) / (u - 1.0) + (u - 1.0) / (t - 1.0)
    }
    let cases: [(&str, &str, Formula); 4] = [
        ("real-scalar", "-y X bar(F) F", |at| {
            4.0 * (ratios(at) + 2.0 + 2.0 * (MASS_SQUARED - 4.0) * w(at))
        }),
        ("real-scalar", "-I y X bar(F) gamma5 F", |at| {
            4.0 * (ratios(at) + 2.0 + 2.0 * MASS_SQUARED * w(at))
        }),
        ("vector", "-y X[mu] bar(F) gamma[mu] F", |at| {
            8.0 * (ratios(at) + 2.0 * (MASS_SQUARED + 2.0) * w(at))
        }),
        ("real-scalar", "-y/4 X A[mu,nu] dual(A[mu,nu])", |[s, t, u]| {
            (s * ((t - 1.0).powi(2) + (u - 1.0).powi(2)) + 2.0 * (s - MASS_SQUARED).powi(2))
                / (s * s)
        }),
    ];
    let [s, t] = [20.0, -6.0];
    let u = 2.0 + MASS_SQUARED - s - t;
    for (kind, term, formula) in cases {
        let folder = with_x(kind, term);
        assert_close(squared(&folder, "F Fbar -> A X", [s, t]), 9e-6 * formula([s, t, u]), 1e-12);
        assert_close(squared(&folder, "F A -> F X", [s, t]), -9e-6 * formula([t, s, u]), 1e-12);
    }
}

#[test]
fn the_boson_of_a_u1_can_have_a_mass() {
    let model = "groups.x = { type = 'U(1)', coupling = 'g', boson = 'Z' }\nparameters.g = 0.1
fields = { Z.mass = 5, a = { type = 'dirac', x = 1, mass = 1 }, b = { type = 'dirac', x = 2, mass = 2 } }";
    let [s, t]: [f64; 2] = [40.0, -9.0];
    let u = 10.0 - s - t;
    let traces = 8.0 * ((t - 5.0).powi(2) + (u - 5.0).powi(2) + 10.0 * s);
    let found = squared(&Folder::with("m.toml", model), "a abar -> bbar b", [s, t]);
    assert_close(found, 4e-4 * traces / (s - 25.0).powi(2), 1e-12);

    // At threshold only the time component of an axial current is left. It is not conserved, and
    // its propagator is (1 − s/M²)/(s − M²).
    let axial = "fields = { Z = { type = 'vector', mass = 5 }, a = { type = 'dirac', mass = 2 }, b = { type = 'dirac', mass = 2 } }
lagrangian.z = 'Z[mu] (bar(a) gamma[mu] gamma5 a + bar(b) gamma[mu] gamma5 b)'";
    let found = squared(&Folder::with("m.toml", axial), "a abar -> b bbar", [16.000_001, -5e-7]);
    assert_close(found, 64.0 * 16.0 / 625.0, 1e-5);
}

#[test]
fn a_point_outside_the_physical_region_is_refused() {
    let folder = with_x("real-scalar", "-y X bar(F) F");
    let line = |at: &str| format!("process m.toml 'F A -> F X' --at {at}");
    folder.refuses(&line("s=6,t=-1"), &["threshold of F A -> F X", "s > 6.25"]);
    folder.refuses(&line("s=20,t=1"), &["outside the physical region", "between -"]);
    folder.refuses(&line("s=20"), &["s and t once each"]);
    folder.refuses(&line("s=20,t=-6 --set yy=1"), &["unknown parameter `yy`"]);
    folder.refuses("process m.toml 'F F -> F F' --at s=20,t=0", &["infinite", "pole"]);
    folder.refuses("process sm-graviton 'G G -> G graviton' --at s=2,t=-1", &["graviton"]);
    with_x("vector", "y X[mu] bar(F) gamma[mu] F")
        .refuses(&line("s=20,t=-6 --set M=0"), &["mass of the vector X is zero"]);
}

#[test]
fn decays_into_two_have_their_textbook_widths() {
    let mass: f64 = 5.0;
    let beta = (1.0 - 4.0 / 25.0f64).sqrt();
    for (kind, term, into, expected) in [
        ("real-scalar", "y X bar(F) F", "F Fbar", mass * beta.powi(3) / (8.0 * PI)),
        ("real-scalar", "I y X bar(F) gamma5 F", "F Fbar", mass * beta / (8.0 * PI)),
        ("vector", "y X[mu] bar(F) gamma[mu] F", "F Fbar", mass * beta * 1.08 / (12.0 * PI)),
        (
            "vector",
            "y X[mu] bar(F) gamma[mu] gamma5 F",
            "F Fbar",
            mass * beta.powi(3) / (12.0 * PI),
        ),
        ("real-scalar", "y/4 X A[mu,nu] dual(A[mu,nu])", "A A", mass.powi(3) / (64.0 * PI)),
    ] {
        let decays = &with_x(kind, term).json("widths m.toml X --set M=5")["X"];
        assert_close(width(decays, into), 1e-4 * expected, 1e-12);
        // The radiation of a photon only corrects a decay, and is no channel.
        assert_eq!(decays["channels"]["A F Fbar"].is_null(), into == "F Fbar");
        assert_close(number(&decays["lifetime"]) * number(&decays["width"]), 6.582e-25, 1e-4);
    }
    // Γ = y²M/(8π), into a lepton and a Higgs boson or their antiparticles.
    let neutrino = json("widths rhn-massive --set MN=1e5,y=1e-3");
    let decays = neutrino.as_object().unwrap().values().next().unwrap();
    assert_close(number(&decays["width"]), 0.1 / (8.0 * PI), 1e-12);
}

/// A muon-like decay has G²M⁵/(192π³), times 1 − 8r + 8r³ − r⁴ − 12r² ln r for an electron of mass √r M.
/// The Dalitz decay of a light pseudoscalar has the share (α/π) (4/3 ln(M/m) − 7/3).
#[test]
fn decays_into_three_have_their_textbook_widths() {
    let model = "parameters = { G = 1e-5 }
[fields]\nmuon = { type = 'dirac', mass = 2 }\nel = { type = 'dirac', mass = 0.5 }\nn1.type = 'left'\nn2.type = 'left'
[lagrangian]\nfermi = '2 sqrt(2) G (bar(n2) gamma[a] PL muon) (bar(el) gamma[a] n1) + h.c.'";
    let all = Folder::with("m.toml", model).json("widths m.toml");
    let r: f64 = 1.0 / 16.0;
    let suppression = 1.0 - 8.0 * r + 8.0 * r.powi(3) - r.powi(4) - 12.0 * r * r * r.ln();
    assert_close(
        width(&all["muon"], "el n1bar n2"),
        32e-10 * suppression / (192.0 * PI.powi(3)),
        1e-6,
    );
    assert_eq!(all["el"]["width"], 0.0);
    assert!(all["el"]["lifetime"].is_null());

    let pion = &with_x("real-scalar", "y X A[mu,nu] dual(A[mu,nu])")
        .json("widths m.toml X --set M=1000")["X"];
    let share = 0.09 / (4.0 * PI * PI) * (4.0 / 3.0 * 1000f64.ln() - 7.0 / 3.0);
    assert_close(width(pion, "A F Fbar") / width(pion, "A A"), share, 1e-4);
}

#[test]
fn a_mediator_counts_once_on_its_shell_and_off_it() {
    let folder = Folder::with(
        "m.toml",
        "parameters.MS = 1e3\n[fields]\nP = { type = 'real-scalar', mass = 10 }\nS = { type = 'real-scalar', mass = 'MS' }
a.type = 'real-scalar'\nb.type = 'real-scalar'\n[lagrangian]\nterms = 'P S a + 2 S b^2'",
    );
    let decays = |mass: f64| folder.json(&format!("widths m.toml P --set MS={mass}"))["P"].clone();
    // |M|² = 16/MS⁴, with two identical particles.
    assert_close(width(&decays(1e4), "a b b"), 8e-16 * 10.0 / (512.0 * PI.powi(3)), 1e-5);
    let on_shell = decays(6.0);
    assert_close(width(&on_shell, "S a"), 0.64 / (160.0 * PI), 1e-12);
    assert!(on_shell["channels"]["a b b"].is_null());

    assert_eq!(decays(10.01)["skipped"][0], "a b b");
    assert_contains(
        &folder.ok("widths m.toml P --set MS=10.01").log,
        &["lacks P -> a b b", "S is exchanged"],
    );
}

#[test]
fn a_width_in_the_wrong_phase_is_warned_of() {
    let log = |mass: &str| Folder::new().ok(&format!("widths rhn-massive --set MN={mass}")).log;
    assert_contains(&log("1"), &["warning", "broken phase"]);
    assert!(!log("1e5").contains("warning"));
    // Its gauginos would be massless.
    Folder::new().refuses("widths mssm-gravitino", &["soft terms"]);
}
