//! Vacua and choices of the phase that are refused.

use super::extension;
use crate::support::Folder;

#[test]
fn a_faulty_vacuum_is_refused_with_its_place() {
    for (text, phrase) in [
        ("vacuum.values.Phi = 'sm_v'", "has 2 gauge component(s)"),
        ("vacuum.values.Psi = 1", "Psi"),
        ("vacuum.values.'eR[1]' = 1", "is no scalar"),
        ("vacuum.temperature = -1", "must be positive"),
        ("vacuum.value = 1", "values"),
        ("vacuum.particles.x = { field = 'lL' }", "several generations"),
        ("vacuum.particles.x = { field = 'Phi', component = 3 }", "has 2 component(s)"),
        (
            "produced = 'X'\nfields.X.type = 'real-scalar'\nvacuum.values.X = 1",
            "produced field cannot",
        ),
        (
            "fields.S = { type = 'real-scalar', weak = 3, mass = 500 }\nlagrangian.mu = 'S[a] conj(Phi) T[weak,a] Phi'",
            "no minimum",
        ),
    ] {
        extension(text).refuses("widths model.toml h --phase broken", &[phrase, "model.toml"]);
    }
    extension("lagrangian.ghost = '(D[mu] D[mu] conj(Phi)) (D[nu] D[nu] Phi)'")
        .refuses("widths model.toml h --phase broken", &["too many derivatives"]);
}

#[test]
fn a_vacuum_that_is_no_minimum_is_refused() {
    let folder = Folder::new();
    folder
        .refuses("widths sm h --phase broken --set lam=-0.1", &["of h is negative", "no minimum"]);
    folder.refuses("relic higgs-portal --t-max 1e3 --set lam=-0.1", &["no minimum"]);
    let folder = extension(
        "produced = 'X'
fields.X = { type = 'real-scalar', mass = 10 }
fields.S = { type = 'real-scalar', mass = 50 }
lagrangian.potential = '-1e-11 X^2 conj(Phi) Phi + S^2 conj(Phi) Phi'",
    );
    folder.refuses("relic model.toml --t-max 1e3 --complete", &["no minimum"]);
}

#[test]
fn a_phase_that_the_model_lacks_is_refused() {
    let folder = Folder::new();
    folder.refuses("rate alp --phase both", &["has no broken phase", "[vacuum]"]);
    folder.refuses("relic sm-graviton --t-max 1e9 --phase both", &["graviton"]);
    folder.refuses("relic rhn --t-max 1e9 --phase both", &["one Dirac fermion"]);
    folder.refuses("rate higgs-portal --phase both --kinematics massless", &["no massless rate"]);
    folder.refuses("rate higgs-portal --phase brokn", &["broken"]);
    folder.refuses("process sm 'G G -> G G' --phase broken", &["--at"]);
    folder.write("result.json", folder.ok("derive axion --format json").out);
    folder.refuses("rate result.json --phase both", &["only the symmetric phase"]);
}
