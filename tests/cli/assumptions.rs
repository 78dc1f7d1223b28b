//! A run, and the file of a scan, tell of what they assume and of what has no effect.

use crate::support::{Folder, assert_close, assert_contains, number};

const AXION: &str = "extends = 'sm'\nproduced = 'a'\nfields.a.type = 'real-scalar'\n";
const CURRENTS: &str =
    "parameters = { fa = 1e9, ctau = 1, cb = 1, ct = 1e-3, yb = 0.0155, ytau = 0.01 }
[lagrangian]
tau = 'ctau/fa * D[mu] a bar(eR[3]) gamma[mu] eR[3]'
b = 'cb/fa * D[mu] a bar(dR[3]) gamma[mu] dR[3]'
top = 'ct/fa * D[mu] a bar(uR[3]) gamma[mu] uR[3]'
";
const DIPOLE: &str = "extends = 'sm'\nproduced = 'X1'\npartner = 'dilute'
fields = { X1.type = 'majorana', X2.type = 'majorana' }\nparameters.L = 1e15
lagrangian.o = 'I/L * bar(X1) sigma[mu,nu] X2 B[mu,nu]'\n";

fn derive(model: &str) -> String {
    Folder::with("m.toml", model).ok("derive m.toml").log
}

#[test]
fn a_conserved_current_is_idle_until_a_yukawa_coupling_breaks_it() {
    let log = derive(&format!("{AXION}{CURRENTS}"));
    assert_contains(&log, &["eR[3]` at m.toml:6:", "dR[3]` at m.toml:7:", "vanish on shell"]);
    assert!(!log.contains("uR[3]"), "{log}");

    let yukawas = "bottom = '-yb bar(QL[3]) Phi dR[3] + h.c.'\n\
                   lepton = '-ytau bar(lL[3]) Phi eR[3] + h.c.'";
    let folder = Folder::with("m.toml", &format!("{AXION}{CURRENTS}{yukawas}"));
    assert_eq!(folder.ok("derive m.toml").log, "");
    let relic =
        folder.json("relic m.toml --t-max 1e6 --scheme tuned --k 1 --set yb=0.0155,ytau=0.01");
    // The reference has three digits, and Yukawa couplings that do not run.
    assert_close(number(&relic["delta_neff"]["tuned"]), 2.67e-2, 2e-3);
}

#[test]
fn idle_terms_are_found_by_their_amplitudes_and_not_by_their_parameters() {
    let shared = CURRENTS.replace("ctau/", "ct/").replace("cb/", "ct/");
    assert_eq!(derive(&format!("{AXION}{shared}")).matches("contributes nothing").count(), 2);
    // Each half of a Hermitian pair makes either the particle or its antiparticle.
    let halves = "extends = 'sm'\nproduced = 'N'\nfields.N.type = 'right'\nparameters.y = 1e-9\n\
                  lagrangian.y = 'y bar(lL[1]) tilde(Phi) N + y bar(N) conj(tilde(Phi)) lL[1]'";
    assert_eq!(derive(halves), "");
}

#[test]
fn an_idle_term_is_found_in_a_bracket_with_a_working_one() {
    let top = "bar(uR[3]) gamma[mu] uR[3]";
    for (bracket, warning) in [
        (format!("c1 bar(eR[3]) gamma[mu] eR[3] + c3 {top}"), "eR[3], a of `1/fa"),
        (format!("bar(uR[1]) gamma[mu] uR[1] + {top}"), "uR[1], a of `1/fa"),
        ("c[i,j] bar(uR[i]) gamma[mu] uR[j]".into(), "these couplings of a: c1, c2\n"),
    ] {
        let log = derive(&format!(
            "{AXION}parameters = {{ fa = 1e9, c1 = 1, c2 = 1, c3 = 1 }}
definitions.c = [['c1', 0, 0], [0, 'c2', 0], [0, 0, 'c3']]
lagrangian.x = '1/fa * D[mu] a ({bracket})'"
        ));
        assert_contains(&log, &[warning]);
        assert_eq!(log.matches("warning").count(), 1, "{log}");
    }
}

#[test]
fn the_couplings_of_another_generation_are_not_idle() {
    let model = "extends = 'sm'\nproduced = 'N[1]'\nfields.N = { type = 'right', generations = 2 }
parameters = { y1 = 1e-9, y2 = 1e-9 }
lagrangian.y = 'bar(lL[1]) tilde(Phi) (y1 N[1] + y2 N[2]) + h.c.'";
    assert_eq!(derive(model), "");
}

#[test]
fn a_term_is_idle_without_its_partners_or_with_five_fields() {
    let model = "extends = 'sm'\nproduced = 'X'\nexclude = ['eR[2]']\nfields.X.type = 'dirac'
parameters.L = 1e12\n[lagrangian]
five = '1/L^3 * (bar(X) X) (bar(QL[3]) tilde(Phi) uR[3]) + h.c.'
muon = '1/L^2 * (bar(X) gamma[mu] X) (bar(eR[2]) gamma[mu] eR[2])'\n";
    let causes = ["m.toml:7:", "more than four fields", "m.toml:8:", "not in the bath: eR[2]"];
    Folder::with("m.toml", model).refuses("derive m.toml", &causes);
    let electron = "e = '1/L^2 * (bar(X) gamma[mu] X) (bar(eR[1]) gamma[mu] eR[1])'";
    let log = derive(&format!("{model}{electron}"));
    assert_contains(&log, &causes);
    assert_eq!(log.matches("warning").count(), 2, "{log}");
}

#[test]
fn a_field_that_only_the_produced_one_couples_to_can_be_its_partner() {
    assert_contains(&derive(DIPOLE), &["only X1 couples to it", "exclude = [\"X2\"]"]);
    let folder = Folder::with("m.toml", &format!("exclude = ['X2']\n{DIPOLE}"));
    assert_eq!(folder.ok("derive m.toml").log, "");
    let relic = folder.json("relic m.toml --t-max 1e6 --scheme tuned --k 1");
    // The reference has three digits.
    assert_close(number(&relic["yield"]["tuned"]), 2.02e-11, 3e-3);
}

#[test]
fn a_bath_that_is_part_of_the_plasma_has_too_low_a_g_star() {
    let model = "produced = 'a'\ngroups.em = { type = 'U(1)', coupling = 'e', boson = 'A' }
fields = { el = { type = 'dirac', em = -1 }, a.type = 'real-scalar' }
parameters = { e = 0.30282, g = 1e-5 }\nlagrangian.agg = '-g/4 * a A[mu,nu] dual(A[mu,nu])'";
    let folder = Folder::with("m.toml", model);
    let command = "relic m.toml --t-max 0.1 --t-min 0.005 --scheme tuned --k 1";
    assert_contains(&folder.ok(command).log, &["g_*s = 5.5", "below the Standard Model's 10.7"]);
    let whole = folder.ok(&format!("{command} --g-star 10.75 --format json"));
    assert!(!whole.log.contains("Standard Model"), "{}", whole.log);
    let relic: serde_json::Value = serde_json::from_str(&whole.out).unwrap();
    assert_eq!(relic["g_star"], 10.75);
    assert_close(number(&relic["delta_neff"]["tuned"]), 4.0 / 7.0, 1e-3);
}

#[test]
fn a_scan_marks_and_counts_what_a_relic_warns_of() {
    let scan = "model = 'axion'\nobservables = 'delta_neff'\nschemes = 'tuned'\n\
        relic.loss_term = false\nfixed.T_max = 1e6\naxes = { fa = [1e8, 1e12], mass = [1e-3, 1e8] }";
    let folder = Folder::with("scan.toml", scan);
    let said = [
        "2 points have a mass above the temperature",
        "2 relics have an f that is not far below equilibrium",
        "no result of this scan depends on mass",
        "g_* = g_*s = 106.75",
    ];
    assert_contains(&folder.ok("scan").log, &said);
    assert_contains(&folder.ok("inspect scan.h5").out, &said);
    // At the lower fa, Γ/H is still above 0.01 at t_min. The higher mass also opens a decay.
    let heavy = 16 + 16384;
    assert_eq!(
        folder.dataset::<u32>("scan.h5", "relic_cautions"),
        [2 + 4, 2 + 4 + heavy, 0, heavy]
    );
    assert!(!folder.ok("export scan.h5").out.contains("cautions"));
    assert_contains(&folder.ok("export scan.h5 --variable relic_cautions").out, &["cautions"]);
}

#[test]
fn a_scan_marks_soft_momenta() {
    // The Debye mass of the gluon is √2 g3 T.
    let scan = "model = 'axion'\nk = [1, 3]\nschemes = 'tuned'\naxes.g3 = [0.5, 1]\n\
                fixed = { g1 = 0.1, g2 = 0.1 }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    assert_eq!(folder.dataset::<u32>("scan.h5", "rate_cautions"), [0, 1]);
}

#[test]
fn the_mass_of_a_gravitino_must_agree_with_its_scale_in_a_result_file_too() {
    let scan = "model = 'result.json'\nobservables = 'relic_density'\nschemes = 'tuned'\n\
        fixed.T_max = 1e8\naxes.g = { mass = [1, 10, 10], F = [4.2175e18, 4.2175e19, 4.2175e18] }";
    let folder = Folder::with("scan.toml", scan);
    folder.write("result.json", folder.ok("derive mssm-gravitino --format json").out);
    assert_contains(&folder.ok("scan").log, &["1 relics have a mass that contradicts"]);
    assert_eq!(folder.dataset::<u32>("scan.h5", "relic_cautions"), [0, 0, 32]);
    let densities = folder.dataset::<f64>("scan.h5", "relic_density_tuned");
    // The references have three digits.
    assert_close(densities[0], 21.7, 3e-3);
    assert_close(densities[1], 2.17, 3e-3);
}
