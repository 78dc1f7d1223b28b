use std::f64::consts::PI;
use std::sync::Arc;

use super::*;
use crate::integrand::testing::bundled;

fn choices(fixed: &[(&str, f64)]) -> Choices {
    let mut choices = Choices::new(Arc::new(bundled("rhn")));
    fixed.iter().for_each(|&(name, value)| choices.fix(name, value).unwrap());
    choices
}

#[test]
fn a_setting_is_refused_unless_the_purpose_uses_it() {
    let verdict = |fixed: &[(&str, f64)], purpose| {
        choices(fixed).check(purpose).map_err(|choice_error| choice_error.error().to_string())
    };
    assert!(verdict(&[("T", 1e3), ("Scale_Factor", 2.0)], Purpose::RATES).is_ok());
    assert!(verdict(&[("T_max", 1e3), ("mass", 2.0)], Purpose::RELIC).is_ok());
    for (fixed, purpose, message) in [
        (&[("mass", 1.0)][..], Purpose::RATES, "uses mass"),
        (&[("scale_factor", 2.0)], Purpose::RATES, "uses scale_factor"),
        (&[("T_max", 1e3), ("T", 1e3)], Purpose::RELIC, "uses T\n"),
        (&[], Purpose::RELIC, "needs `T_max`"),
    ] {
        assert!(verdict(fixed, purpose).unwrap_err().contains(message), "{message}");
    }
}

#[test]
fn a_coupling_matters_through_the_running_only_at_a_temperature() {
    let strong = choices(&[]).find("g3").unwrap();
    assert!(!choices(&[]).matters(strong));
    assert!(choices(&[("T", 1e3)]).matters(strong));
}

/// At one loop, 1/g² = 1/g₀² − b ln(μ/μ₀)/(8π²), with b = −7 for the strong coupling.
#[test]
fn the_running_matches_the_closed_form_in_both_directions() {
    let choices = choices(&[("g1", 0.3)]);
    let position = |name| choices.model.parameters.iter().position(|p| p.name == name).unwrap();
    let mut trajectory = Trajectory::new(&choices);
    for scale in [1e12, 20.0, 173.34, 5e3] {
        let mut parameters = choices.point().parameters;
        trajectory.apply(&mut parameters, scale).unwrap();
        let inverse = 1.1666f64.powi(-2) + 7.0 * (scale / 173.34).ln() / (8.0 * PI * PI);
        assert!((parameters[position("g3")].powi(2) * inverse - 1.0).abs() < 1e-9, "{scale}");
        assert_eq!(parameters[position("g1")], 0.3);
    }
    let failure = trajectory.apply(&mut choices.point().parameters, 1e-3).unwrap_err();
    assert!(failure.error(&choices).to_string().contains("Landau pole"));
}
