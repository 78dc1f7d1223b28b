//! Thermal masses that are matrices: no rate depends on the basis in which a model is written.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::support::{Folder, RESUMMED, assert_close, assert_contains, number, numbers};

const RATE: &str = "rate m.toml --k 0.5,3,9 --collinear";

fn rates(model: &str) -> Value {
    Folder::with("m.toml", model).json(RATE)
}

#[track_caller]
fn assert_same_rates(found: &Value, expected: &Value) {
    for scheme in RESUMMED {
        for (found, expected) in numbers(&found[scheme]).into_iter().zip(numbers(&expected[scheme]))
        {
            assert!(expected != 0.0);
            assert_close(found, expected, 1e-11);
        }
    }
}

/// An angle with a rational cosine and sine, as formulas.
struct Angle {
    cos: String,
    sin: String,
}

impl Angle {
    /// tan(θ/2) = n/7.
    fn new(n: i32) -> Self {
        Self {
            cos: format!("({}/{})", 49 - n * n, 49 + n * n),
            sin: format!("({}/{})", 14 * n, 49 + n * n),
        }
    }
}

/// Two lepton flavours with the Yukawa couplings `bath` to e[1] and e[2], and `feeble` to N. Each
/// is written in flavours that are rotated by an angle and a phase.
fn leptons(bath: [f64; 2], feeble: [f64; 2], angle: i32, phase: i32) -> String {
    let Angle { cos, sin } = Angle::new(angle);
    let phase = Angle::new(phase);
    let rotation = [
        [cos.clone(), format!("{sin}*({} + I*{})", phase.cos, phase.sin)],
        [format!("(-1)*{sin}*({} - I*{})", phase.cos, phase.sin), cos],
    ];
    let mut model = format!(
        "produced = 'N'
        groups.q = {{ type = 'U(1)', coupling = 'g', boson = 'A' }}
        parameters = {{ g = 0.4, h1 = {:?}, h2 = {:?}, y1 = {:?}, y2 = {:?} }}
        fields.l = {{ type = 'left', q = 1, generations = 2 }}
        fields.e = {{ type = 'right', q = -1, generations = 2 }}
        fields.S = {{ type = 'complex-scalar', q = 2 }}
        fields.H = {{ type = 'complex-scalar', q = 1 }}
        fields.N.type = 'majorana'\n",
        bath[0], bath[1], feeble[0], feeble[1]
    );
    for (old, row) in (1..).zip(&rotation) {
        for (new, factor) in (1..).zip(row).filter(|(_, factor)| !factor.contains("(0/49)*(")) {
            model += &format!(
                "lagrangian.bath{old}{new} = 'h{old}*{factor} * bar(l[{new}]) S e[{old}] + h.c.'
                lagrangian.portal{old}{new} = 'y{old}*{factor} * bar(l[{new}]) H N + h.c.'\n"
            );
        }
    }
    model
}

/// An axion beside two U(1)s. Before the rotation, each has one fermion to itself.
fn axion(charges: [i32; 2], angle: i32) -> String {
    let Angle { cos, sin } = Angle::new(angle);
    let [first, second] = charges;
    let old_v = format!("({cos}*V[mu,nu] + {sin}*W[mu,nu])");
    let dual_v = format!("({cos}*dual(V[mu,nu]) + {sin}*dual(W[mu,nu]))");
    let dual_w = format!("({cos}*dual(W[mu,nu]) - {sin}*dual(V[mu,nu]))");
    format!(
        "produced = 'a'
        parameters = {{ g = 0.4, f = 1e3 }}
        groups.v = {{ type = 'U(1)', coupling = 'g', boson = 'V' }}
        groups.w = {{ type = 'U(1)', coupling = 'g', boson = 'W' }}
        fields.a.type = 'real-scalar'
        fields.p = {{ type = 'dirac', v = '{first}*{cos}', w = '{first}*{sin}' }}
        fields.r = {{ type = 'complex-scalar', v = '-{second}*{sin}', w = '{second}*{cos}' }}
        lagrangian.portal = 'a/f * {old_v} ({dual_v} + 2*{dual_w})'"
    )
}

/// A feeble photon whose charges are `own` plus `shift` times those under a U(1) of the bath.
fn photon(own: [i32; 3], shift: i32) -> String {
    let [l, e, h] = [own[0] + shift, own[1] - shift, own[2] + 2 * shift];
    format!(
        "produced = 'X'
        parameters = {{ g = 0.4, gx = 1e-6, h = 0.6 }}
        groups.q = {{ type = 'U(1)', coupling = 'g', boson = 'A' }}
        groups.x = {{ type = 'U(1)', coupling = 'gx', boson = 'X' }}
        fields.l = {{ type = 'left', q = 1, x = {l} }}
        fields.e = {{ type = 'right', q = -1, x = {e} }}
        fields.S = {{ type = 'complex-scalar', q = 2, x = {h} }}
        lagrangian.yukawa = 'h bar(l) S e + h.c.'"
    )
}

/// A further field of the bath, with its charges under two U(1)s and its number of colours.
#[derive(Clone, Debug)]
struct Spectator {
    kind: &'static str,
    charges: [i32; 2],
    colours: u32,
}

fn spectators() -> impl Strategy<Value = Vec<Spectator>> {
    let kind = prop::sample::select(&["left", "right", "dirac", "complex-scalar"]);
    let one = (kind, [-3..4, -3..4], 2..4u32);
    prop::collection::vec(
        one.prop_map(|(kind, charges, colours)| Spectator { kind, charges, colours }),
        0..3,
    )
}

/// A model with these fields added, each under an SU(N) of its own. `keys` writes their charges.
fn with(model: String, spectators: &[Spectator], keys: impl Fn([i32; 2]) -> String) -> String {
    spectators.iter().zip(1..).fold(model, |model, (one, n)| {
        format!(
            "{model}
            groups.c{n} = {{ type = 'SU({})', coupling = 'g', boson = 'G{n}' }}
            fields.extra{n} = {{ type = '{}', c{n} = {0}, {} }}",
            one.colours,
            one.kind,
            keys(one.charges)
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rotated_flavours_give_the_same_rates(
        bath in [0.1..0.9f64, 0.1..0.9f64], feeble in [-1.0..1.0f64, 0.1..1.0f64], angle in 1..7, phase in 1..20,
        more in spectators(),
    ) {
        let model = |angle, phase| with(leptons(bath, feeble, angle, phase), &more, |[q, _]| format!("q = {q}"));
        let rotated = rates(&model(angle, phase));
        prop_assert!(number(&rotated["masses_squared"]["l eigenstate 2"]) > 0.0);
        assert_same_rates(&rotated, &rates(&model(0, 0)));
    }

    #[test]
    fn rotated_photons_give_the_same_rates(charges in [1..4, 1..4], angle in 1..7, more in spectators()) {
        let model = |angle| {
            let Angle { cos, sin } = Angle::new(angle);
            let keys = |[v, w]: [i32; 2]| format!("v = '({v})*{cos} - ({w})*{sin}', w = '({v})*{sin} + ({w})*{cos}'");
            with(axion(charges, angle), &more, keys)
        };
        assert_same_rates(&rates(&model(angle)), &rates(&model(0)));
    }

    #[test]
    fn a_charge_of_the_bath_added_to_a_photons_changes_no_rate(l in 1..4, e in 0..4, shift in 1..5, more in spectators()) {
        let model = |shift| with(photon([l, e, l - e], shift), &more, |[q, x]| format!("q = {q}, x = {}", x + shift * q));
        assert_same_rates(&rates(&model(shift)), &rates(&model(0)));
    }
}

#[test]
fn equal_and_vanishing_masses_are_fine() {
    let equal = |angle| rates(&leptons([0.5, 0.5], [1.0, 0.3], angle, 3));
    assert_same_rates(&equal(2), &equal(0));

    // Nothing is charged under the second photon, in a basis where both seem to have a mass.
    let with_spare = |angle| rates(&axion([2, 0], angle).replace(" + 2*", " + 0*"));
    let rotated = with_spare(3);
    assert_eq!(number(&rotated["masses_squared"]["V, W eigenstate 1"]), 0.0);
    assert_same_rates(&rotated, &with_spare(0));
}

#[test]
fn masses_prints_the_matrix_and_a_result_file_keeps_it() {
    let folder = Folder::with("m.toml", &axion([1, 0], 3));
    // m_D² = g² q q′ T²/3 for a Dirac fermion, with q = 20/29 and q′ = 21/29.
    assert_contains(&folder.ok("masses m.toml V").out, &["400*g^2/2523", "140*g^2/841"]);

    folder.write("m.toml", leptons([0.3, 0.8], [1.0, 0.3], 2, 3));
    folder.write("m.json", folder.json("derive m.toml").to_string());
    assert_same_rates(&folder.json(&RATE.replace("toml", "json")), &folder.json(RATE));
    let mut file: Value = serde_json::from_str(&folder.read("m.json")).unwrap();
    file["mixing"]["l"]["masses"][0][1] = "I".into();
    folder.write("m.json", file.to_string());
    folder.refuses("rate m.json --k 1", &["not Hermitian"]);
}

#[test]
fn a_neutrino_is_produced_in_the_combination_that_stays_light() {
    let model = |portal: &str| {
        format!(
            "extends = 'sm'\nproduced = 'N'\nparameters = {{ y = 1e-6, z = 0.5 }}
            fields = {{ N.type = 'majorana', M.type = 'majorana' }}
            lagrangian.bath = 'z bar(lL[1]) tilde(Phi) M + z bar(lL[2]) tilde(Phi) M + h.c.'
            lagrangian.portal = '{portal} + h.c.'"
        )
    };
    // The part of (1, 0) that is orthogonal to M's couplings (1, 1).
    let orthogonal = "y/2 * bar(lL[1]) tilde(Phi) N - y/2 * bar(lL[2]) tilde(Phi) N";
    assert_same_rates(&rates(&model("y bar(lL[1]) tilde(Phi) N")), &rates(&model(orthogonal)));
}

#[test]
fn what_rotates_away_gives_zero_with_a_note() {
    let kinetic = "extends = 'sm'\nproduced = 'X'\nfields.X.type = 'vector'\nparameters.eps = 1e-6
        lagrangian.mixing = 'eps/2 * X[mu,nu] B[mu,nu]'";
    for model in [kinetic, &photon([0; 3], 2)] {
        let folder = Folder::with("m.toml", model);
        folder.write("m.json", folder.json("derive m.toml").to_string());
        for line in [RATE, "rate m.json --k 0.5,3,9"] {
            assert_contains(&folder.ok(line).log, &["the rate is zero"]);
            let found = folder.json(line);
            assert!(RESUMMED.iter().all(|scheme| numbers(&found[scheme]) == [0.0; 3]), "{found}");
        }
    }
}

#[test]
fn the_photon_of_b_minus_l_couples_to_what_is_orthogonal_to_hypercharge() {
    // With the weights of the Debye mass, Σ (B − L) Y = 8 and Σ Y² = 11, for Y(QL) = 1/6.
    let by_hand = "extends = 'b-minus-l'
        [fields]
        lL.BL = '-1 + 8/11/2'
        eR.BL = '-1 + 8/11'
        QL.BL = '1/3 - 8/11/6'
        uR.BL = '1/3 - 8/11*2/3'
        dR.BL = '1/3 + 8/11/3'
        Phi.BL = '-8/11/2'";
    let log = Folder::with("m.toml", by_hand).ok(RATE).log;
    assert!(!log.contains("mixes"), "{log}");
    assert_same_rates(&rates("extends = 'b-minus-l'"), &rates(by_hand));
}

#[test]
fn full_yukawa_matrices_reduce_to_the_top_coupling() {
    let model = |base: &str| {
        format!(
            "extends = '{base}'\nproduced = 'X'\nparameters.y = 1e-6\nfields.X.type = 'majorana'
            fields.S = {{ type = 'complex-scalar', color = 3, weak = 2, hypercharge = '-1/6' }}
            lagrangian.portal = 'y bar(QL[1]) S X + 2*y bar(QL[3]) S X + h.c.'"
        )
    };
    let light = ["hu", "hc", "hd", "hs", "hb", "hds", "hsb", "hdb_re", "hdb_im"];
    let options: String = light.map(|name| format!(" --set {name}=1e-9")).concat();
    let full = Folder::with("m.toml", &model("sm-flavour")).json(&format!("{RATE}{options}"));
    assert_same_rates(&full, &rates(&model("sm")));
}

#[test]
fn a_point_where_the_rotation_is_singular_has_no_rate() {
    let model = |last: &str| {
        format!(
            "extends = 'sm'\nproduced = 'X'\nparameters = {{ y = 1e-6, a = 0.3, d = 1.5 }}
            fields = {{ X.type = 'right', N = {{ type = 'right', generations = 2 }} }}
            lagrangian.first = 'bar(lL[1]) tilde(Phi) (a N[1] + 0.7 N[2] + y X) + h.c.'
            lagrangian.second = 'bar(lL[2]) tilde(Phi) (2*a N[1] + {last} N[2]) + h.c.'
            lagrangian.third = 'y bar(lL[3]) tilde(Phi) X + h.c.'"
        )
    };
    let folder = Folder::with("m.toml", &model("d"));
    folder.write("m.json", folder.json("derive m.toml").to_string());
    for point in ["d=1.4", "d=1.401", "a=0"] {
        for file in ["m.toml", "m.json"] {
            folder.refuses(&format!("rate {file} --set {point}"), &["thermal mass is zero"]);
        }
    }
    // Near the limit, the cancellation of parameters is compared with that of exact numbers.
    let near = numbers(&folder.json(&format!("{RATE} --set d=1.46"))["tuned"]);
    for (found, exact) in near.into_iter().zip(numbers(&rates(&model("1.46"))["tuned"])) {
        assert_close(found, exact, 1e-8);
    }
}

#[test]
fn terms_with_two_produced_particles_are_rotated_too() {
    let found = rates(
        "extends = 'sm'\nproduced = 'X'\nfields = { X.type = 'real-scalar', P.type = 'real-scalar' }
        lagrangian.portal = '-(P + (1/10) X)^2 conj(Phi) Phi'",
    );
    assert_eq!(numbers(&found["tuned"]), [0.0; 3]);
}
