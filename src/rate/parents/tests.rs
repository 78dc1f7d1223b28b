use std::f64::consts::PI;

use super::*;
use crate::integrand::Derivation;
use crate::model::{MethodChoices, ParentChoices, Parents};
use crate::numerics::bessel::{scaled_k1, scaled_k2};
use crate::numerics::quadrature::half_line;
use crate::reader::load_text;

const MASS: f64 = 1000.0;
const COUPLING: f64 = 0.6;

/// The only parent of a model that extends `sm` and produces a scalar s, at the defaults of its parameters.
fn parent(fields: &str, terms: &str, has_sommerfeld: bool) -> ParentRates {
    let text = format!(
        "extends = 'sm'\nproduced = 's'\n[fields]\ns = {{ type = 'real-scalar', mass = 'm' }}\n{fields}\n\
         [parameters]\ng1 = 0\ng2 = {COUPLING}\ng3 = {COUPLING}\nc = 1e-10\nm = 1e-3\nM = {MASS}\n\
         [lagrangian]\n{terms}"
    );
    let parents = ParentChoices { parents: Some(Parents::Tracked), sommerfeld: None };
    let file = load_text("model.toml", &text, &Default::default()).unwrap();
    let derivation =
        Derivation::of_file("model", file, MethodChoices { parents, ..Default::default() });
    let model = derivation.unwrap().compile(Default::default()).unwrap();
    let parents = model.parents.as_ref().unwrap();
    assert_eq!(parents.processes.names(), ["X"]);
    let defaults: Vec<f64> = model.parameters.iter().map(|one| one.default.unwrap()).collect();
    let request = ParentRequest { parents, parent: 0, has_sommerfeld, hottest: 1e3 * MASS };
    ParentRates::new(request, |_| Ok(defaults.clone())).unwrap().unwrap()
}

fn annihilation(parent: &ParentRates, z: f64) -> f64 {
    parent.annihilation(MASS / z, BathStatistics::Boltzmann)
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} and {expected}");
}

/// The mean of S over Maxwell's distribution of the relative velocity.
fn mean_sommerfeld(alpha: f64, z: f64) -> f64 {
    let term = |x: f64| {
        let argument = 2.0 * PI * alpha / (2.0 * (x / z).sqrt());
        x.sqrt() * (-x).exp() * argument / -(-argument).exp_m1()
    };
    half_line(0.1, 1e-4, 40.0).iter().map(|node| node.weight * term(node.x)).sum::<f64>() * 2.0
        / PI.sqrt()
}

/// Each pair of numbers is σv in units of πα²/M², and α_Q/α. They are recalled from Mitridate, Redi,
/// Smirnov and Strumia (arXiv:1702.01141), and from De Simone, Giudice and Strumia (arXiv:1402.6287).
#[test]
fn each_representation_has_its_cross_section_and_its_potential() {
    let fermion = "portal = 'c s bar(X) X'";
    let of = |whole: f64, parts: &[(f64, f64)]| -> Vec<(f64, f64)> {
        parts.iter().map(|&(share, potential)| (whole * share, potential)).collect()
    };
    let cases = [
        (
            "type = 'majorana', weak = 3",
            fermion,
            of(37.0 / 12.0 / 111.0, &[(16.0, 2.0), (75.0, 1.0), (20.0, -1.0)]),
        ),
        (
            "type = 'majorana', weak = 5",
            fermion,
            of(207.0 / 20.0 / 69.0, &[(16.0, 6.0), (25.0, 5.0), (28.0, 3.0)]),
        ),
        (
            "type = 'majorana', color = 8",
            fermion,
            [of(27.0 / 32.0 / 6.0, &[(1.0, 3.0), (2.0, 1.5), (3.0, -1.0)]), vec![(9.0 / 8.0, 1.5)]]
                .concat(),
        ),
        // Half of the pairs hold a particle and its antiparticle.
        (
            "type = 'complex-scalar', color = 3",
            "portal = 'c s^2 conj(X) X'",
            of(0.5 * 14.0 / 27.0 / 7.0, &[(2.0, 4.0 / 3.0), (5.0, -1.0 / 6.0)]),
        ),
    ];
    let alpha = COUPLING * COUPLING / (4.0 * PI);
    for (field, terms, parts) in cases {
        let fields = format!("X = {{ {field}, mass = 'M' }}");
        let unit = PI * (alpha / MASS).powi(2);
        let plain: f64 = parts.iter().map(|(part, _)| unit * part).sum();
        assert_close(annihilation(&parent(&fields, terms, false), 1e5), plain, 1e-3);
        let enhanced = parent(&fields, terms, true);
        for z in [1e4, 1e6] {
            let expected = parts
                .iter()
                .map(|(part, potential)| unit * part * mean_sommerfeld(potential * alpha, z));
            assert_close(annihilation(&enhanced, z), expected.sum(), 2e-3);
        }
    }
}

/// Two equal charges repel each other. Their σv through λ X² S̄² is that of a contact term.
#[test]
fn a_pair_of_equal_particles_annihilates_too_and_is_repelled() {
    let fields = "X = { type = 'complex-scalar', weak = 2, hypercharge = '-1/2', mass = 'M' }";
    let terms = |size: f64| {
        format!("portal = 'c s^2 conj(X) X'\nbreaking = '{size} (conj(Phi) X)^2 + h.c.'")
    };
    let added = |has_sommerfeld: bool| {
        let [with, without] =
            [1.0, 0.0].map(|size| annihilation(&parent(fields, &terms(size), has_sommerfeld), 1e4));
        with - without
    };
    // The pair is a triplet, with Σ|M|² = 48 λ² over its 4 × 4 states. σv is that over 4 × 2 × 32π M².
    assert_close(added(false), 0.5 * 48.0 / (8.0 * 32.0 * PI * MASS * MASS), 1e-3);
    assert_close(
        added(true) / added(false),
        mean_sommerfeld(-COUPLING * COUPLING / (16.0 * PI), 1e4),
        2e-3,
    );
}

/// By detailed balance, a narrow resonance makes pairs at the rate at which it decays into them.
#[test]
fn a_narrow_resonance_has_the_rate_of_its_inverse_decay() {
    let fields = "X = { type = 'real-scalar', mass = 'M' }\nR = { type = 'real-scalar', mass = '3 M' }\n\
                  f = { type = 'majorana' }";
    let terms = "portal = 'c s^2 X^2'\ncubic = '1e-6 M/2 R X^2'\ndecay = '1e-3 R bar(f) f'";
    let (parent, heavy) = (parent(fields, terms, false), 3.0 * MASS);
    let width = (1e-6 * MASS).powi(2) * (5.0f64 / 9.0).sqrt() / (32.0 * PI * heavy);
    for z in [0.01, 1.0, 6.0] {
        let made = 2.0 * width * heavy * heavy * scaled_k1(3.0 * z) * (-z).exp();
        let expected = made * 2.0 * PI * PI * z / (MASS.powi(5) * scaled_k2(z).powi(2));
        assert_close(annihilation(&parent, z), expected, 2e-3);
    }
}

/// The prescription of the Sommerfeld factor alone would let σ stay constant at high energies.
#[test]
fn the_sommerfeld_factor_leaves_a_hot_plasma_alone() {
    let fields = "X = { type = 'complex-scalar', color = 3, mass = 'M' }";
    let [plain, enhanced] = [false, true]
        .map(|has| annihilation(&parent(fields, "portal = 'c s^2 conj(X) X'", has), 1e-2));
    assert_close(enhanced, plain, 0.05);
}

/// A constant |M|² into massless particles gives one of them the mean energy M/3, and Γ = |M|² M/(512π³).
#[test]
fn a_decay_into_three_has_a_spectrum() {
    let fields = "X = { type = 'real-scalar', mass = 'M' }\na = { type = 'real-scalar' }\nb = { type = 'real-scalar' }";
    let widths = parent(fields, "portal = 'c s X a b'", false).widths;
    assert_close(widths.into_produced, 1e-20 * MASS / (512.0 * PI.powi(3)), 1e-4);
    assert_close(
        widths.lines.iter().map(|line| line.share * line.momentum).sum(),
        MASS / 3.0,
        1e-4,
    );
}
