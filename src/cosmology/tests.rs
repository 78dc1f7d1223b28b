use std::f64::consts::PI;

use super::expansion::history::History;
use super::observables::abundance::Mode;
use super::*;
use crate::error::Span;
use crate::integrand::testing::bundled;

fn history(degrees: Degrees) -> History {
    History { minimum_temperature: 160.0, degrees }
}

/// A real scalar in equilibrium has Y = 45 ζ(3)/(2π⁴ g_*s), and ΔN_eff = (4/7) (10.75/g_*s)^(4/3).
#[test]
fn a_scalar_in_equilibrium_has_the_textbook_abundance() {
    let model = bundled("axion");
    let rule = MomentumRule::new(&model);
    let mode = |k: &f64| Mode { occupation: 1.0 / k.exp_m1(), ..Mode::default() };
    let solution = RelicDistribution {
        model: &model,
        degrees: history(Degrees::Constant(86.0)).final_degrees(),
        rule: &rule,
        modes: rule.momenta.iter().map(mode).collect(),
        parents: None,
        properties: Default::default(),
    };
    let abundance = solution.abundance();
    let expected = 45.0 * 1.202_056_903_159_594 / (2.0 * PI.powi(4) * 86.0);
    assert!((abundance.yield_ / expected - 1.0).abs() < 1e-8, "{abundance:?}");
    assert!((abundance.delta_neff * 28.0 - 1.0).abs() < 1e-8, "{abundance:?}");
}

#[test]
fn the_columns_of_a_table_are_found_by_name() {
    let text = Span::whole("test", "G_star_s,T,g_star\n10,1,20\n80,1e4,160");
    let counts = history(Degrees::read(&text).unwrap()).degrees_at(100.0);
    assert!((counts.entropy - 45.0).abs() < 1e-12 && (counts.energy - 90.0).abs() < 1e-12);
}

#[test]
fn a_timeline_covers_the_history_and_has_every_row_of_the_table() {
    let text = Span::whole("test", "T,g_star\n1,100\n1e3,100\n1e9,200");
    let rows = history(Degrees::read(&text).unwrap()).log_temperatures(1e6);
    let is_at = |log: f64, temperature: f64| (log - temperature.ln()).abs() < 1e-12;
    assert!(is_at(rows[0], 1e6) && is_at(rows[rows.len() - 1], 160.0));
    assert!(rows.is_sorted_by(|a, b| a > b));
    assert!(rows.iter().any(|&row| is_at(row, 1e3)));
}
