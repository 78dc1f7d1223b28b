//! Numeric amplitudes against the exact engine, and against identities that masses must keep.

use std::path::Path;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Amplitude, Diagrams, Momenta, RulePoint};
use crate::algebra::{Poly, Powers, Program, Register, Squared};
use crate::amplitude::{Channel, MassiveTheory, Rules};
use crate::error::Span;
use crate::model::{FeynmanRules, FieldTheory, Particle};
use crate::numerics::lanes::Lanes;
use crate::reader::{self, ModelContent, ModelFile, ReadingOptions, from_toml};

fn theory_of(file: ModelFile) -> FieldTheory {
    let ModelContent::Lagrangian(theory) = file.content else { panic!("not a Lagrangian") };
    theory
}

fn theory(text: &str) -> FieldTheory {
    theory_of(
        from_toml(Span::whole("test", text), Path::new(""))
            .unwrap_or_else(|error| panic!("{error}")),
    )
}

/// A theory at the defaults of its parameters.
struct Numeric<'t> {
    theory: &'t FieldTheory,
    massive: MassiveTheory<'t>,
    rules: FeynmanRules,
}

impl<'t> Numeric<'t> {
    fn new(theory: &'t FieldTheory) -> Self {
        let massive = MassiveTheory::new(theory).unwrap_or_else(|error| panic!("{error}"));
        let all = theory.particles().flat_map(|one| [one, theory.antiparticle(one)]);
        let all = all.flat_map(|particle| massive.eigenstates(particle)).collect_vec();
        Self { theory, rules: massive.feynman_rules(&all).unwrap(), massive }
    }

    fn point(&self) -> RulePoint<'_> {
        let defaults =
            self.theory.parameters.iter().map(|one| (one.name.clone(), one.default.unwrap()));
        RulePoint::new(&self.rules, defaults.collect())
    }

    fn of_particles(&self, particles: [Particle; 4]) -> Amplitude {
        let [a, b, c, d] = particles.map(|particle| self.massive.eigenstates(particle)[0]);
        let incoming = [a, b, self.rules.antiparticle(c), self.rules.antiparticle(d)];
        Amplitude::new(&self.point(), &Diagrams::new(&self.rules, &incoming).unwrap()).unwrap()
    }

    /// `process` is "a b c d".
    fn amplitude(&self, process: &str) -> Amplitude {
        let find = |name| self.theory.find(&Span::whole("test", name)).unwrap()[0];
        self.of_particles(process.split(' ').map(find).collect_array().unwrap())
    }

    fn value(&self, exact: &Squared, s: f64, t: f64) -> f64 {
        let point = self.point();
        let term = |(powers, coefficient): (Powers, &Poly)| {
            let invariants = s.powi(powers.s) * t.powi(powers.t) * (-s - t).powi(powers.u);
            let mut program = Program::new(point.names.to_vec());
            let Register(place) = program.compile(coefficient);
            program.run_wide(&point.values.parameters)[place].to_f64() * invariants
        };
        exact.terms().map(term).sum()
    }
}

/// `angle` is sin²(θ/2).
fn momenta(amplitude: &Amplitude, s: f64, angle: f64) -> Momenta {
    Momenta::of_four(s, amplitude.masses, [angle, 1.0 - angle].map(Lanes::splat))
}

fn squared(amplitude: &Amplitude, s: f64, angle: f64) -> f64 {
    amplitude.squared(&momenta(amplitude, s, angle)).0[0]
}

fn squared_at_t(amplitude: &Amplitude, s: f64, t: f64) -> f64 {
    let [low, high] = momenta(amplitude, s, 0.0).range_of_t();
    squared(amplitude, s, (high - t) / (high - low))
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() < tolerance, "{value:e} is not {expected:e}");
}

#[test]
fn every_massless_process_of_a_bundled_model_is_that_of_the_exact_engine() {
    let mut compared = 0;
    for (name, _) in reader::BUNDLED {
        let mut theory =
            theory_of(reader::load(name, Path::new(""), &ReadingOptions::default()).unwrap());
        theory.mass_terms.clear();
        let Some((produced, _)) = theory.produced else { continue };
        let numeric = Numeric::new(&theory);
        if numeric.massive.eigenstates(produced).is_empty() {
            continue;
        }
        let mut rules = Rules::derive(&theory).unwrap();
        for [a, b, c] in rules.candidates(produced) {
            let exact = rules.process([a, b, c, produced]).unwrap().squared;
            let found = squared(&numeric.of_particles([a, b, c, produced]), 7.0, 0.3);
            let expected = numeric.value(&exact, 7.0, -2.1);
            if expected == 0.0 {
                assert!(found < 1e-45, "{name}: {found:e}");
            } else {
                assert_close(found, expected, 1e-11);
                compared += 1;
            }
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn colour_sums_are_those_of_the_exact_engine() {
    let theory = theory("extends = 'sm'\nfields.g = { type = 'majorana', color = 'adjoint' }");
    let numeric = Numeric::new(&theory);
    let mut rules = Rules::derive(&theory).unwrap();
    for process in [
        "G G G G",
        "g g g g",
        "g G g G",
        "QL[3] QL[3] QL[3] QL[3]",
        "Phi Wi Phi Wi",
        "Phi Phi Phi Phi",
    ] {
        let find = |name| theory.find(&Span::whole("test", name)).unwrap()[0];
        let exact = rules.process(process.split(' ').map(find).collect_array().unwrap()).unwrap();
        let expected = numeric.value(&exact.squared, 7.0, -2.1);
        assert_close(squared(&numeric.amplitude(process), 7.0, 0.3), expected, 1e-12);
    }
}

const QED: &str = "groups.em = { type = 'U(1)', coupling = 'e', boson = 'A' }
    parameters = { e = 0.3, m = 1.5, M = 2.0 }
    fields.F = { type = 'dirac', em = -1, mass = 'm' }\n";

/// Peskin and Schroeder, Eq. (5.87), times 4. It holds far from the mass and far forward too.
#[test]
fn compton_scattering_is_that_of_klein_and_nishina() {
    let theory = theory(QED);
    let amplitude = Numeric::new(&theory).amplitude("F A A F");
    let mass_squared = 2.25;
    for (s, angle) in [(2.3, 0.4), (9.0, 0.9), (1e10, 0.2), (1e10, 1e-9)] {
        let before: f64 = (s - mass_squared) / 2.0;
        let after = before * (mass_squared + 2.0 * before * angle) / s;
        let difference = mass_squared * (1.0 / before - 1.0 / after);
        let sum = after / before + before / after + 2.0 * difference + difference * difference;
        assert_close(squared(&amplitude, s, angle), 8.0 * 0.3f64.powi(4) * sum, 1e-10);
    }
}

/// The equation of motion gives ∂(ψ̄γγ₅ψ) = 2im ψ̄γ₅ψ. This holds the sign of the mass.
#[test]
fn a_derivative_coupling_cancels_its_yukawa_coupling() {
    let with = |yukawa: &str| {
        let theory = theory(&format!(
            "{QED}fields.a = {{ type = 'real-scalar', mass = 'M' }}
            lagrangian.derivative = 'D[mu] a bar(F) gamma[mu] gamma5 F'
            lagrangian.yukawa = '{yukawa} I m a bar(F) gamma5 F'"
        ));
        squared(&Numeric::new(&theory).amplitude("F A F a"), 30.0, 0.3)
    };
    assert!(with("2") < 1e-25 * with("-2"));
    assert_close(with("-2"), 4.0 * with("4"), 1e-12);
}

/// Its longitudinal state decouples from a conserved current.
#[test]
fn a_light_proca_vector_is_a_photon() {
    let with = |mass: &str| {
        let theory = theory(&format!(
            "{QED}fields.X = {{ type = 'vector', mass = {mass} }}\nlagrangian.x = 'X[mu] bar(F) gamma[mu] F'"
        ));
        squared(&Numeric::new(&theory).amplitude("F A F X"), 30.0, 0.3)
    };
    assert_close(with("1e-8"), with("0"), 1e-11);
}

#[test]
fn a_photon_on_a_current_that_a_mass_breaks_is_refused() {
    let theory = theory(&format!(
        "{QED}fields.X.type = 'vector'\nlagrangian.x = 'X[mu] bar(F) gamma[mu] gamma5 F'"
    ));
    let amplitude = Numeric::new(&theory).amplitude("F A F X");
    let checked =
        amplitude.check_ward_identities(&momenta(&amplitude, 30.0, 0.3), &["F", "A", "F", "X"]);
    assert!(checked.unwrap_err().to_string().contains("the gauge of X"));
}

/// Two doublets with a mass are one Dirac doublet, whatever the phase of that mass and its indices.
#[test]
fn a_mass_term_joins_weyl_fields_into_one_particle() {
    let base = "extends = 'sm'\nfields.N = { type = 'majorana', mass = 1 }\n";
    let dirac = theory(&format!(
        "{base}fields.L = {{ type = 'dirac', weak = 2, hypercharge = '1/2', mass = 2 }}
        lagrangian.y = 'bar(L) tilde(Phi) (PR + 0.5 I PL) N + h.c.'"
    ));
    let weyl = theory(&format!(
        "{base}fields.L = {{ type = 'left', weak = 2, hypercharge = '1/2' }}
        fields.R = {{ type = 'right', weak = 2, hypercharge = '1/2' }}
        lagrangian.m = '-2 I bar(L) R + h.c.'
        lagrangian.y = 'bar(L) tilde(Phi) N + 0.5 bar(R) tilde(Phi) N + h.c.'"
    ));
    for process in ["L Wi N Phibar", "L Phi L Phi", "L L Phibar Phibar"] {
        let [dirac, weyl] =
            [&dirac, &weyl].map(|one| squared(&Numeric::new(one).amplitude(process), 30.0, 0.3));
        assert_close(weyl, dirac, 1e-12);
    }
}

/// A charged fermion and scalar with operators of dimension 4 to 6, a Majorana fermion and a Proca vector.
fn random_theory([m1, m2, m3, m4]: [f64; 4], [a, b, c, d]: [f64; 4]) -> FieldTheory {
    theory(&format!(
        "groups.h = {{ type = 'SU(3)', coupling = 'g', boson = 'V' }}
        parameters = {{ g = 0.7, a = {a}, b = {b}, c = {c}, d = {d}, m1 = {m1}, m2 = {m2}, m3 = {m3}, m4 = {m4} }}
        [fields]
        F = {{ type = 'dirac', h = 3, mass = 'm1' }}
        S = {{ type = 'complex-scalar', h = 3, mass = 'm2' }}
        N = {{ type = 'majorana', mass = 'm3' }}
        X = {{ type = 'vector', mass = 'm4' }}
        [lagrangian]
        yukawa = 'bar(F) S (a PL + I b PR) N + h.c.'
        current = 'X[mu] bar(F) gamma[mu] (c PL + d PR) F + a X[mu] bar(N) gamma[mu] gamma5 N'
        dipole = 'b X[mu,nu] bar(F) sigma[mu,nu] F'
        derivative = 'c bar(F) (D[mu] S) gamma[mu] N + h.c.'"
    ))
}

const RANDOM_PROCESSES: [&str; 5] = ["F V S N", "F V F X", "F Fbar V V", "S V S V", "S Fbar V N"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(25), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_amplitudes_are_gauge_invariant(
        masses in prop::array::uniform4(0.2..2.0),
        couplings in prop::array::uniform4(-1.0..1.0),
        angle in 0.01..0.99,
    ) {
        let theory = random_theory(masses, couplings);
        let numeric = Numeric::new(&theory);
        for process in RANDOM_PROCESSES {
            let amplitude = numeric.amplitude(process);
            let names = process.split(' ').collect_vec();
            assert!(squared(&amplitude, 20.0, angle) > 0.0, "{process}");
            amplitude.check_ward_identities(&momenta(&amplitude, 20.0, angle), &names).unwrap();
        }
    }

    /// Crossing one fermion changes the sign of |M|².
    #[test]
    fn random_amplitudes_obey_crossing(
        masses in prop::array::uniform4(0.2..1.0),
        couplings in prop::array::uniform4(-1.0..1.0),
        angle in 0.2..0.8,
    ) {
        let theory = random_theory(masses, couplings);
        let numeric = Numeric::new(&theory);
        for (process, crossed, sign) in [("F N S X", "F X S N", -1.0), ("F V F X", "F X F V", 1.0), ("N N F Fbar", "N F F N", 1.0)] {
            check_crossing(&numeric.amplitude(process), &numeric.amplitude(crossed), angle, sign);
        }
    }
}

/// `crossed` has b and d exchanged, and so s and u. At fixed t, |M|² times the squared denominators in
/// s and u is a polynomial in s. It is interpolated between points of both processes, and must then
/// give a further point.
fn check_crossing(direct: &Amplitude, crossed: &Amplitude, angle: f64, sign: f64) {
    let t = -3.0 - angle;
    let sum: f64 = direct.masses.iter().map(|mass| mass * mass).sum();
    let polynomial = |s: f64| {
        let u = sum - s - t;
        let poles = direct.poles().map(|pole| (pole.channel, pole.mass.to_bits())).unique();
        let denominator = |(channel, bits)| match channel {
            Channel::S => s - f64::from_bits(bits).powi(2),
            Channel::T => 1.0,
            Channel::U => u - f64::from_bits(bits).powi(2),
        };
        let value =
            if s > u { squared_at_t(direct, s, t) } else { sign * squared_at_t(crossed, u, t) };
        value * poles.map(denominator).product::<f64>().powi(2)
    };
    let nodes = (0..7)
        .map(|node| 12.0 + 2.0 * f64::from(node))
        .flat_map(|s| [s, sum - s - t])
        .collect_vec();
    let wanted = 13.0;
    let term = |&node: &f64| {
        let others = nodes.iter().filter(|&&other| other != node);
        polynomial(node) * others.map(|other| (wanted - other) / (node - other)).product::<f64>()
    };
    assert_close(nodes.iter().map(term).sum(), polynomial(wanted), 1e-9);
}
