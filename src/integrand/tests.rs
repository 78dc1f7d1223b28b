//! Projections of matrix elements that are simple enough to do by hand.

use super::*;
use crate::algebra::testing::poly;
use crate::error::{Result, Span};

fn project(result_file: &str) -> Result<Projection> {
    Projection::new(
        result_file::read(&Span::whole("test", result_file), None, Default::default())?
            .remove(0)
            .elements,
    )
}

/// Quark-antiquark annihilation and Compton scattering, up to a factor.
const PHOTON: &str = r#"{
    "mat2": {"(-1,-1,1)": "g^2*(u/t + t/u)", "(1,-1,-1)": "-g^2*(s/t + t/s)",
             "(-1,1,-1)": "-g^2*(s/u + u/s)"},
    "masses": {"q": "g^2/3"}
}"#;

#[test]
fn poles_in_u_join_those_in_t() {
    let projection = project(PHOTON).unwrap();
    // u/t = −1 − s/t, and each pole in t has an equal one in u.
    let a1 = projection.shares(&projection.mediators[0]);
    assert_eq!(a1, ByStatistics::both(poly("-2*g^2")));
    assert_eq!(projection.logarithm(&projection.mediators[0]), poly("g^2/(128*pi)"));
    assert!(projection.warnings.is_empty());
}

#[test]
fn the_compiled_terms_add_up_to_the_matrix_element() {
    let text = r#"{"mat2": {"(1,1,1)": "g^2*((s^2 + u^2)/t + 3*t^2/s)"}, "masses": {"G": "g^2"}}"#;
    let model = CompiledModel::new(&project(text).unwrap(), 2, Default::default());
    let mut coefficients = Coefficients::default();
    model.evaluate(&[2.0], 1.0, &mut coefficients);
    let s: f64 = 4.0;
    let t: f64 = -1.0;
    let u = -s - t;
    let mut sum = coefficients.poles[0].a1.boson * (s - u).powi(2) / (2.0 * t);
    for (term, coefficient) in model.basis.finite.iter().zip(&coefficients.finite) {
        sum += coefficient * s * (t / s).powi(term.power as i32);
    }
    // g² = 4, and two states share the sum.
    assert_eq!(sum, 4.0 * ((s * s + u * u) / t + 3.0 * t * t / s) / 2.0);
    assert_eq!(model.basis.exchange, Some(Exchange::GaugeBoson));
}

#[test]
fn what_has_no_finite_rate_is_refused() {
    for (mat2, cause) in [
        (r#""(1,1,1)": "s^2/t^2""#, "1/t² pole"),
        (r#""(1,1,1)": "s/t""#, "exchanges a boson at dimension 4"),
        (r#""(1,1,1)": "s + 1""#, "mixed dimension"),
        (r#""(-1,-1,1)": "u/t""#, "crossing"),
    ] {
        let text = format!(r#"{{"mat2": {{{mat2}}}, "masses": {{"q": "g^2"}}}}"#);
        let message = project(&text).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
