//! Groups whose vertices are too large to write out, against their Casimir invariants.

use std::collections::{BTreeMap, BTreeSet};

use super::{Poly, Rules, Squared, classes, mass, model, poly, process, squared};
use crate::model::FieldTheory;

const PORTAL: &str = "y bar(q) eta PR X + h.c.";

/// A Dirac fermion and a complex scalar in one representation, and a singlet that is produced.
fn theory(group: &str, representation: &str, lagrangian: &str) -> FieldTheory {
    model(&format!(
        "produced = 'X'
        groups.h = {{ type = '{group}', coupling = 'g', boson = 'V' }}
        fields.q = {{ type = 'dirac', h = '{representation}' }}
        fields.eta = {{ type = 'complex-scalar', h = '{representation}' }}
        fields.X = {{ type = 'majorana' }}
        parameters = {{ g = 0.5, y = 1e-6, lam = 0.1 }}
        lagrangian.all = '{lagrangian}'"
    ))
}

/// One gauge boson is emitted, so |M|² is that of a unit charge times d_R C₂(R).
#[test]
fn a_portal_and_its_thermal_masses_scale_with_the_casimir() {
    let abelian = classes(&theory("U(1)", "1", PORTAL));
    for (n, representation, size, casimir) in [
        (12, "fundamental", 12, "143/24"),
        (9, "antisymmetric", 36, "70/9"),
        (9, "symmetric", 45, "88/9"),
        (20, "adjoint", 399, "20"),
    ] {
        let model = theory(&format!("SU({n})"), representation, PORTAL);
        let scaled = abelian.iter().map(|function| {
            let mut scaled = Squared::default();
            scaled.add_scaled(&poly(&format!("{size}*{casimir}")), function);
            scaled
        });
        assert_eq!(classes(&model), scaled.collect::<Vec<_>>(), "{representation}");
        let mut rules = Rules::derive(&model).unwrap();
        for matter in ["q", "eta"] {
            assert_eq!(mass(&mut rules, matter), poly(&format!("g^2*{casimir}/4")));
        }
        let dynkin = format!("{size}*{casimir}/({n}^2 - 1)");
        assert_eq!(mass(&mut rules, "V"), poly(&format!("g^2*({n} + 2*{dynkin})/3")));
    }
}

#[test]
fn four_gluons_have_the_colour_factor_of_the_textbooks() {
    let expected = squared("16*12^2*(12^2 - 1)*g^4*(3 - s*u/t^2 - s*t/u^2 - t*u/s^2)");
    assert_eq!(process(&theory("SU(12)", "fundamental", PORTAL), ["V"; 4]), expected);
}

/// For V = λ (φ†φ)² in the fundamental. At N = 2 it is the Higgs's 24 λ² − 9 g²λ + 9 g⁴/8.
#[test]
fn the_quartic_coupling_of_a_fundamental_runs_as_for_any_n() {
    for n in [2, 12] {
        let lagrangian = format!("{PORTAL} - lam (conj(eta) eta)^2");
        let model = theory(&format!("SU({n})"), "fundamental", &lagrangian);
        let wanted = BTreeSet::from(["lam".to_owned()]);
        let betas = Rules::derive(&model).unwrap().quartic_betas(&BTreeMap::new(), &wanted);
        let expected =
            "4*(N + 4)*lam^2 - 6*(N^2 - 1)*g^2*lam/N + 3*(N - 1)*(N^2 + 2*N - 2)*g^4/(4*N^2)";
        let expected: Poly = poly(&format!("({expected})/(16*pi^2)").replace('N', &n.to_string()));
        assert_eq!(betas["lam"], expected);
    }
}

/// The entries at the first component alone would not show the fault.
#[test]
fn a_large_term_that_singles_out_a_late_component_is_refused() {
    let lagrangian = format!("y bar(q[80]) eta[80] PR X + {PORTAL}");
    let model = theory("SU(9)", "adjoint", &lagrangian);
    let Err(error) = Rules::derive(&model) else { panic!("it is accepted") };
    assert!(error.to_string().contains("not gauge invariant"), "{error}");
}
