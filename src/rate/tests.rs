use std::sync::Arc;

use super::*;
use crate::integrand::Weights;
use crate::integrand::testing::bundled;
use crate::point::Choices;

const MOMENTA: [f64; 3] = [0.3, 2.0, 9.0];

/// Each part of a bundled model at T = 300 GeV, momentum by momentum, in the tuned scheme.
fn weighted_parts(name: &str, weights: impl Fn(&PlasmaState) -> Weights) -> Vec<Vec<f64>> {
    let model = Arc::new(bundled(name));
    let rates = Rates::new(&model);
    let choices = Choices::new(model);
    let mut plasma = Plasma::new(&choices);
    let state = plasma.at_temperature(&choices.point(), 300.0).unwrap();
    let mut row = rates.row(&MOMENTA, &[Resummation::Tuned], Accuracy::Rough);
    let parts = row.evaluate_weighted(state, &weights(state));
    parts.parts().iter().map(|&part| parts.of(part, Resummation::Tuned).to_vec()).collect()
}

fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{found} and {expected}");
}

/// A weight must change no thermal mass, or the rate would not be linear in it.
#[test]
fn the_rate_is_linear_in_the_weight_of_each_process() {
    for name in ["axion", "chi-dm-massive", "lepton-portal"] {
        let with = |weight: &dyn Fn(usize) -> f64| {
            let weights = |state: &PlasmaState| Weights {
                tree: Vec::new(),
                processes: (0..=state.vacuum.switches.len()).map(weight).collect(),
                vertices: Vec::new(),
            };
            weighted_parts(name, weights).pop().unwrap()
        };
        let whole = weighted_parts(name, |_| Weights::default()).pop().unwrap();
        let even = with(&|group| f64::from(group % 2 == 0));
        let odd = with(&|group| f64::from(group % 2 == 1));
        let blend = with(&|group| if group % 2 == 0 { 0.25 } else { 3.0 });
        for k in 0..MOMENTA.len() {
            assert!(whole[k] != 0.0);
            assert_close(even[k] + odd[k], whole[k]);
            assert_close(blend[k], 0.25 * even[k] + 3.0 * odd[k]);
        }
    }
}

#[test]
fn the_weight_of_a_vertex_scales_its_parts_and_no_other() {
    let plain = weighted_parts("chi-dm-massive", |_| Weights::default());
    let halved = weighted_parts("chi-dm-massive", |state| Weights {
        tree: Vec::new(),
        processes: Vec::new(),
        vertices: vec![0.5; state.coefficients.vertices.len()],
    });
    for (part, factor) in [(Part::Decay, 0.5), (Part::Induced, 0.5), (Part::Scattering, 1.0)] {
        let part = part as usize;
        assert!(plain[part].iter().any(|&rate| rate != 0.0));
        (0..MOMENTA.len()).for_each(|k| assert_close(halved[part][k], factor * plain[part][k]));
    }
}
