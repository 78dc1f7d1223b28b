//! A scalar on a current that only masses fail to conserve has the rate of its Yukawa couplings.

use crate::support::{Folder, RESUMMED, assert_close, assert_contains, number, numbers};

const BATH: &str = "produced = 'a'
groups.em = { type = 'U(1)', coupling = 'e', boson = 'A' }
groups.color = { type = 'SU(3)', coupling = 'g', boson = 'G' }
parameters = { e = 0.3, g = 0.5, fa = 1e8, m = 1.7, n = 0.4, c = { re = 0.6, im = 0.3 } }
[fields]
a = { type = 'real-scalar' }
";

struct Pair {
    fields: &'static str,
    derivative: &'static str,
    yukawa: &'static str,
    process: &'static str,
}

const PAIRS: [Pair; 5] = [
    Pair {
        fields: "F = { type = 'dirac', em = -1, mass = 'm' }",
        derivative: "1/(2 fa) * D[mu] a bar(F) gamma[mu] gamma5 F",
        yukawa: "-I m/fa * a bar(F) gamma5 F",
        process: "F A -> F a",
    },
    // Generations and colour, with the fields in another order.
    Pair {
        fields: "F = { type = 'dirac', color = 3, generations = 2, mass = ['m', 'n'] }",
        derivative: "1/fa * (bar(F) gamma[mu] PR F) D[mu] a",
        yukawa: "-I/fa * a (m bar(F[1]) gamma5 F[1] + n bar(F[2]) gamma5 F[2])",
        process: "F G -> F a",
    },
    // A change of flavour, whose vector and axial parts take the difference and the sum of the masses.
    Pair {
        fields: "F = { type = 'dirac', em = -1, generations = 2, mass = ['m', 'n'] }",
        derivative: "1/fa * D[mu] a bar(F[1]) gamma[mu] (c + gamma5) F[2] + h.c.",
        yukawa: "-I/fa * a bar(F[1]) (c (m - n) + (m + n) gamma5) F[2] + h.c.",
        process: "F[1] A -> F[2] a",
    },
    // A massless partner, and both flavour-changing and diagonal currents.
    Pair {
        fields: "F = { type = 'dirac', em = -1, mass = 'm' }\nL = { type = 'dirac', em = -1 }",
        derivative: "c/fa * D[mu] a bar(F) gamma[mu] PL L + h.c. + 1/fa * D[mu] a bar(F) gamma[mu] PL F",
        yukawa: "-I c m/fa * a bar(F) PL L + h.c. + I m/fa * a bar(F) gamma5 F",
        process: "F A -> L a",
    },
    Pair {
        fields: "F = { type = 'majorana', color = 'adjoint', mass = 'm' }",
        derivative: "1/(2 fa) * D[mu] a bar(F) gamma[mu] gamma5 F",
        yukawa: "-I m/fa * a bar(F) gamma5 F",
        process: "F G -> F a",
    },
];

fn model(fields: &str, terms: &str) -> String {
    format!("{BATH}{fields}\n[lagrangian]\nterms = '{terms}'")
}

#[test]
fn both_forms_have_the_same_amplitudes_and_rates() {
    for pair in PAIRS {
        let folder = Folder::with("derivative.toml", &model(pair.fields, pair.derivative));
        folder.write("yukawa.toml", model(pair.fields, pair.yukawa));
        let both = |command: &str, options: &str| {
            ["derivative", "yukawa"]
                .map(|form| folder.json(&format!("{command} {form}.toml {options}")))
        };
        let [found, expected] = both("process", &format!("'{}' --at s=20,t=-5", pair.process));
        assert!(number(&expected["squared"]) > 0.0);
        assert_close(number(&found["squared"]), number(&expected["squared"]), 1e-10);
        for temperature in [0.5, 20.0] {
            let [found, expected] = both("rate", &format!("--k 1,4 --temperature {temperature}"));
            for scheme in RESUMMED {
                for (found, expected) in
                    numbers(&found[scheme]).into_iter().zip(numbers(&expected[scheme]))
                {
                    assert!(expected != 0.0);
                    assert_close(found, expected, 1e-10);
                }
            }
        }
        assert_contains(&folder.ok("derive derivative.toml").log, &["equivalent Yukawa couplings"]);
    }
}

#[test]
fn a_conserved_current_beside_it_gets_a_warning() {
    let terms = format!("{} + 1/fa * D[mu] a bar(F) gamma[mu] F", PAIRS[0].derivative);
    let log = Folder::with("a.toml", &model(PAIRS[0].fields, &terms)).ok("derive a.toml").log;
    assert_contains(&log, &["bar(F) gamma[mu] F` contributes nothing", "equivalent Yukawa"]);
}

#[test]
fn other_couplings_stay_as_they_are_written() {
    let Pair { fields, derivative, .. } = PAIRS[0];
    let fields = format!("{fields}\nh = {{ type = 'real-scalar' }}");
    for other in ["0.1 h bar(F) F", "1/fa * a A[mu,nu] dual(A[mu,nu])"] {
        let folder = Folder::with("a.toml", &model(&fields, &format!("{derivative} + {other}")));
        let log = folder.ok("derive a.toml").log;
        assert!(!log.contains("equivalent Yukawa"), "{log}");
    }
}

#[test]
fn a_current_without_its_conjugate_is_refused() {
    let text = model(PAIRS[3].fields, "1/fa * D[mu] a bar(F) gamma[mu] PL L");
    Folder::with("a.toml", &text).refuses("rate a.toml", &["not Hermitian"]);
}
