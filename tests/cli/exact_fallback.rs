//! Rates with exact masses against the fallback, and against the massless rate as the masses vanish.

use itertools::{Itertools, izip};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::exact_masses::references;
use crate::support::{Folder, Mismatches, number, numbers};

/// The accuracy at which the tuned rate aims.
const TOLERANCE: f64 = 1e-5;

/// A scalar with a derivative coupling to two fermions. With open vertices it has poles in s, t and u.
const OFF_DIAGONAL: &str = "
produced = 'X'
parameters = { h = 0.1, g = 1e-8, ma = 1.0, mF = 1.0, mG = 1.0, M = 1.0 }
lagrangian = { bath = '-h a bar(F) G + h.c.', portal = 'g D[mu](X) bar(F) gamma[mu] gamma5 G + h.c.' }
[fields]
a = { type = 'real-scalar', mass = 'ma' }
F = { type = 'dirac', mass = 'mF' }
G = { type = 'dirac', mass = 'mG' }
X = { type = 'real-scalar', mass = 'M' }";

/// Four bosons, two of them identical.
const QUARTIC: &str = "
produced = 'X'
parameters = { g = 1e-8, ma = 1.0, mb = 1.0, M = 1.0 }
lagrangian.portal = '-g/2 X a^2 conj(b) + h.c.'
[fields]
a = { type = 'complex-scalar', mass = 'ma' }
b = { type = 'complex-scalar', mass = 'mb' }
X = { type = 'real-scalar', mass = 'M' }";

/// One of the two above, or a model of the reference.
fn folder_of(name: &str) -> Folder {
    match name {
        "off-diagonal" => Folder::with("model.toml", OFF_DIAGONAL),
        "quartic" => Folder::with("model.toml", QUARTIC),
        _ => references().into_iter().find(|one| one.name == name).unwrap().folder,
    }
}

fn compare_with_fallback(mismatches: &mut Mismatches, name: &str, options: &str) {
    let found = folder_of(name).json(&format!("rate model.toml {options} --scheme tuned,fallback"));
    let [momenta, tuned, fallback] =
        ["k", "tuned", "fallback"].map(|column| numbers(&found[column]));
    for (k, tuned, fallback) in izip!(momenta, tuned, fallback) {
        mismatches.compare(&format!("{name} {options}, at {k}"), tuned, fallback, TOLERANCE);
    }
}

#[test]
fn tuned_rates_match_the_fallback_at_random_points() {
    const POINTS_PER_MODEL: usize = 3;
    let models = [
        ("scalar-portal", "m M"),
        ("four-fermion-d6", "m M"),
        ("qed-scalar", "m M"),
        ("primakoff", "m M"),
        ("millicharge-plasmon", "m M"),
        ("heavy-exchange", "mf mF M MS"),
        ("resonance", "m M MS"),
        ("off-diagonal", "ma mF mG M"),
        ("quartic", "ma mb M"),
    ];
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[11; 32]);
    let mut between = |low: f64, high: f64| {
        low * (high / low).powf(f64::from(random.next_u32()) / f64::from(u32::MAX))
    };
    let mut mismatches = Mismatches::default();
    for ((name, masses), _) in models.into_iter().cartesian_product(0..POINTS_PER_MODEL) {
        let temperature = between(1e-3, 1e3);
        let typical = temperature * between(0.05, 5.0);
        let masses = masses
            .split(' ')
            .map(|mass| format!("{mass}={:.3e}", typical * between(0.2, 5.0)))
            .join(",");
        let momenta = [between(1e-3, 0.1), between(0.1, 10.0), between(10.0, 100.0)];
        let momenta = momenta.iter().map(|k| format!("{k:.2e}")).join(",");
        let options = format!("--temperature {temperature:.3e} --set {masses} --k {momenta}");
        compare_with_fallback(&mut mismatches, name, &options);
    }
    mismatches.assert_none();
}

#[test]
fn tuned_rates_match_the_fallback_where_their_rules_are_hardest_pressed() {
    let points = [
        // The pair moves fast, so that its occupation changes only near the ends of its angles.
        ("scalar-portal", "m=1.117,M=15.1 --k 8.7,150"),
        ("quartic", "ma=12.4,mb=3.04,M=5.37 --k 140"),
        // A screened pole meets a soft photon.
        ("primakoff", "m=0.1,M=1 --k 0.1,0.3"),
        // A narrow pole in t meets one in u.
        ("off-diagonal", "ma=10,mG=4.5,mF=1,M=1 --k 1"),
        // Rounding puts a pole on an end of the range of t.
        (
            "off-diagonal",
            "ma=0.000674059806,mF=0.00011030641,mG=0.000313944625,M=5.14374959,h=1 --k 73",
        ),
    ];
    let mut mismatches = Mismatches::default();
    for (name, options) in points {
        compare_with_fallback(&mut mismatches, name, &format!("--temperature 1 --set {options}"));
    }
    mismatches.assert_none();
}

#[test]
fn the_error_of_the_fallback_bounds_its_distance_from_a_finer_one() {
    let points = [
        ("quartic", "ma=0,mb=0.27,M=0.07 --k 0.01"),
        ("primakoff", "m=0.1,M=0.05 --k 30"),
        ("resonance", "h=1e-9,m=0.3,M=0.5,MS=4 --k 2"),
        ("millicharge-plasmon", "m=0.1,M=0.01 --k 0.1"),
    ];
    for (name, options) in points {
        let folder = folder_of(name);
        let at = |tolerance: f64| {
            let found = folder.json(&format!(
                "rate model.toml --temperature 1 --set {options} --scheme fallback --tolerance {tolerance:e}"
            ));
            ["fallback", "fallback_error"].map(|column| number(&found[column][0]))
        };
        let [fine, _] = at(1e-8);
        for tolerance in [1e-2, 1e-4, 1e-6] {
            let [value, error] = at(tolerance);
            assert!(
                (value - fine).abs() <= error,
                "{name} at {tolerance:e}: {value:e} ± {error:e}, not {fine:e}"
            );
            assert!(error <= 1.1 * tolerance * fine);
        }
    }
}

#[test]
fn rates_are_continuous_as_the_masses_go_to_zero() {
    // A contact term, photon exchange and fermion exchange. The masses pass through the join to the massless
    // rate. They change a rate by their square over that of T, or of eT where they cut off a logarithm.
    let models = [
        ("four-fermion-d6", "", 1.0),
        ("primakoff", "e=1e-4,", 1.0),
        ("qed-pseudoscalar", "e=1e-3,", 1e-3),
    ];
    let mut mismatches = Mismatches::default();
    for (name, coupling, scale) in models {
        let folder = folder_of(name);
        let rates = |mass: f64| {
            let options = format!("--set {coupling}m={mass:e},M={:e} --k 0.5,3,10", mass / 1e3);
            numbers(&folder.json(&format!("rate model.toml --temperature 1 {options}"))["tuned"])
        };
        let limit = rates(0.0);
        for share in [3e-2f64, 4e-3, 2e-3, 1e-4, 1e-5, 1e-8] {
            for (value, &limit) in rates(share * scale).into_iter().zip_eq(&limit) {
                let label = format!("{name}, m = {:e}", share * scale);
                mismatches.compare(&label, value, limit, TOLERANCE + share * share);
            }
        }
    }
    mismatches.assert_none();
}
