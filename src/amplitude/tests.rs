//! Derived results against textbooks, general formulas and App. F.

mod large_groups;

use std::path::Path;

use proptest::prelude::*;

use super::Rules;
use crate::algebra::testing::{poly, squared};
use crate::algebra::{Poly, Squared};
use crate::error::Span;
use crate::front_end::FrontEnd;
use crate::model::{FieldTheory, Particle};
use crate::reader::{ModelContent, from_toml};

fn model(text: &str) -> FieldTheory {
    match from_toml(Span::whole("test", text), Path::new("")).map(|file| file.content) {
        Ok(ModelContent::Lagrangian(model)) => model,
        Ok(_) => panic!("not a Lagrangian"),
        Err(error) => panic!("{error}"),
    }
}

fn particle(model: &FieldTheory, name: &str) -> Particle {
    model.find(&Span::whole("test", name)).unwrap()[0]
}

fn process(model: &FieldTheory, names: [&str; 4]) -> Squared {
    Rules::derive(model).unwrap().process(names.map(|name| particle(model, name))).unwrap().squared
}

fn mass(rules: &mut Rules<'_>, name: &str) -> Poly {
    let [mass] = &rules.masses(&[particle(rules.model, name)]).unwrap()[..] else {
        panic!("several masses")
    };
    mass.value.clone()
}

fn classes(model: &FieldTheory) -> Vec<Squared> {
    Rules::derive(model).unwrap().production().unwrap().elements.classes.into_values().collect()
}

const QED: &str = r#"
    groups.em = { type = "U(1)", coupling = "e", boson = "A" }
    fields.l = { type = "dirac", em = -1 }
    fields.phi = { type = "complex-scalar", em = 1 }
    parameters.e = 0.3
"#;

#[test]
fn qed_gives_the_textbook_results() {
    let qed = model(QED);
    let moller = "8*e^4*((s^2 + u^2)/t^2 + (s^2 + t^2)/u^2 + 2*s^2/(t*u))";
    assert_eq!(process(&qed, ["l", "l", "l", "l"]), squared(moller));
    let bhabha = "8*e^4*((s^2 + u^2)/t^2 + (u^2 + t^2)/s^2 + 2*u^2/(s*t))";
    assert_eq!(process(&qed, ["l", "-l", "l", "-l"]), squared(bhabha));
    assert_eq!(process(&qed, ["l", "A", "l", "A"]), squared("-8*e^4*(s/u + u/s)"));
    assert_eq!(process(&qed, ["phi", "A", "phi", "A"]), squared("8*e^4"));
}

#[test]
fn qcd_gives_the_textbook_results() {
    let qcd = model("extends = 'qgp-photon'");
    let gluons = "256*9/2*g3^4*(3 - t*u/s^2 - s*u/t^2 - s*t/u^2)";
    assert_eq!(process(&qcd, ["G"; 4]), squared(gluons));
    let annihilation = "36*g3^4*(32/27*(t^2 + u^2)/(t*u) - 8/3*(t^2 + u^2)/s^2)";
    assert_eq!(process(&qcd, ["u", "ubar", "G", "G"]), squared(annihilation));
}

#[test]
fn the_processes_and_masses_of_appendix_f() {
    let dark = model("extends = 'chi-dm'");
    let mut rules = Rules::derive(&dark).unwrap();
    for i in 1..=3 {
        let quark = format!("-F[4][{i}]");
        let doublet = format!("-F[3][{i}]");
        let top = i32::from(i == 3);
        let gauge = squared(&format!("8*c{i}^2*g1^2*y^2*U/(3*T)"));
        assert_eq!(process(&dark, ["V[1]", "-S[2]", &quark, "F[6]"]), gauge);
        let yukawa = squared(&format!("{top}*6*c3^2*ht^2*y^2*U/T"));
        assert_eq!(process(&dark, ["S[1]", "-S[2]", &doublet, "F[6]"]), yukawa);
        assert_eq!(
            mass(&mut rules, &format!("uR[{i}]")),
            poly(&format!("(g1^2 + 3*g3^2)/9 + {top}*ht^2/4"))
        );
    }
}

#[test]
fn standard_model_masses() {
    let sm = model("extends = 'sm'");
    let mut rules = Rules::derive(&sm).unwrap();
    assert_eq!(mass(&mut rules, "Phi"), poly("(3*g1^2 + 9*g2^2 + 12*ht^2 + 24*lam)/48"));
    assert_eq!(mass(&mut rules, "lL"), poly("(g1^2 + 3*g2^2)/16"));
    assert_eq!(mass(&mut rules, "QL[3]"), poly("g1^2/144 + 3*g2^2/16 + g3^2/3 + ht^2/8"));
    assert_eq!(mass(&mut rules, "G"), poly("2*g3^2"));
}

#[test]
fn superpartners_share_their_asymptotic_mass() {
    let mssm = model("extends = 'mssm'");
    let mut rules = Rules::derive(&mssm).unwrap();
    for name in ["L[1]", "Ec[2]", "Q[1]", "Q[3]", "Uc[3]", "Dc[3]"] {
        assert_eq!(mass(&mut rules, name), mass(&mut rules, &format!("s{name}")), "{name}");
    }
    assert_eq!(mass(&mut rules, "Hu"), poly("g1^2/8 + 3*g2^2/8 + 3*ht^2/4"));
    assert_eq!(mass(&mut rules, "higgsinoU"), mass(&mut rules, "Hu"));
    for (boson, gaugino) in [("B", "bino"), ("Wi", "wino"), ("G", "gluino")] {
        assert_eq!(mass(&mut rules, boson), mass(&mut rules, gaugino).scaled(&2.into()));
    }
}

#[test]
fn one_loop_beta_functions_are_the_known_ones() {
    for (name, gauge, top) in [
        ("sm", ["41/6", "-19/6", "-7"], "9/2*ht^2 - 17/12*g1^2 - 9/4*g2^2 - 8*g3^2"),
        ("mssm", ["11", "1", "-3"], "6*ht^2 - 13/9*g1^2 - 3*g2^2 - 16/3*g3^2"),
    ] {
        let betas = Rules::derive(&model(&format!("extends = '{name}'"))).unwrap().running().betas;
        for (i, b) in (1..).zip(gauge) {
            assert_eq!(betas[&format!("g{i}")], poly(&format!("{b}*g{i}^3/(16*pi^2)")), "{name}");
        }
        assert_eq!(betas["ht"], poly(&format!("ht*({top})/(16*pi^2)")), "{name}");
    }
}

/// The Yukawa theory has β = 5g³/(16π²), which needs the vertex correction; the Wess–Zumino
/// model with W = yΦ³/6 has (3/2) y|y|²/(16π²), which needs identical legs.
#[test]
fn singlet_yukawa_couplings_run_as_in_textbooks() {
    let beta = |text: &str, name: &str| {
        Rules::derive(&model(&format!("running.scale = 1\n{text}"))).unwrap().running().betas[name]
            .clone()
    };
    let yukawa = "fields = { phi.type = 'real-scalar', psi.type = 'dirac' }\nparameters.g = 1\nlagrangian.y = 'g phi bar(psi) psi'";
    assert_eq!(beta(yukawa, "g"), poly("5*g^3/(16*pi^2)"));
    let wess_zumino = "fields.X.type = 'chiral'\nparameters.y = { re = 1, im = 1 }\nsuperpotential.w = 'y/6 * X^3'";
    assert_eq!(beta(wess_zumino, "y_im"), poly("3/2*y_im*(y_re^2 + y_im^2)/(16*pi^2)"));
}

/// 16π² times the β function of a quartic coupling.
fn quartic_beta(text: &str, name: &str) -> Poly {
    let model = model(text);
    let rules = Rules::derive(&model).unwrap();
    &rules.quartic_betas(&rules.running().betas, &[name.to_owned()].into())[name] * &poly("16*pi^2")
}

#[test]
fn quartic_couplings_run_as_in_textbooks() {
    let higgs =
        "24*lam^2 + 12*lam*ht^2 - 6*ht^4 - 3*lam*(3*g2^2 + g1^2) + 3/8*(2*g2^4 + (g1^2 + g2^2)^2)";
    assert_eq!(quartic_beta("extends = 'sm'", "lam"), poly(higgs));

    let yukawa = "running.scale = 1\nparameters = { g = 1, l = 1 }\n\
        fields = { phi.type = 'real-scalar', psi.type = 'dirac' }\n\
        lagrangian = { y = 'g phi bar(psi) psi', v = '-l/24 * phi^4' }";
    assert_eq!(quartic_beta(yukawa, "l"), poly("3*l^2 + 8*l*g^2 - 48*g^4"));
}

/// Several parameters share each coupling here. lam and lam2 are half of the usual λ₁ and λ₂.
#[test]
fn the_inert_doublet_runs_as_in_textbooks() {
    let inert = "extends = '2hdm'\n[definitions]\n\
        hb = 0\nhtau = 0\nht2 = 0\nhb2 = 0\nhtau2 = 0\nlam6 = 0\nlam7 = 0";
    let rescaling = "(6*ht^2 - 9*g2^2 - 3*g1^2)";
    let third = format!(
        "4*(lam + lam2)*(3*lam3 + lam4) + 4*lam3^2 + 2*lam4^2 + 2*(lam5_re^2 + lam5_im^2) \
         + 3/4*(3*g2^4 + g1^4 - 2*g1^2*g2^2) + lam3*{rescaling}"
    );
    assert_eq!(quartic_beta(inert, "lam3"), poly(&third));
    let fifth = format!("lam5_im*(4*lam + 4*lam2 + 8*lam3 + 12*lam4 + {rescaling})");
    assert_eq!(quartic_beta(inert, "lam5_im"), poly(&fifth));
}

#[test]
fn couplings_that_running_would_generate_are_named() {
    let remarks = |text: &str| Rules::derive(&model(text)).unwrap().running().remarks;
    for complete in ["sm", "mssm", "chi-dm", "smash-graviton", "2hdm"] {
        assert_eq!(remarks(&format!("extends = '{complete}'")), [], "{complete}");
    }
    let triangular = "extends = 'sm'\nparameters = { a = 0.5, b = 0.5 }\n\
        lagrangian.more = '-bar(QL[2]) tilde(Phi) (a uR[2] + b uR[3]) + h.c.'";
    assert!(remarks(triangular)[0].text(FrontEnd::Command).contains("running would generate them"));
    let second_photon = |charge: i32| {
        remarks(&format!(
            "extends = 'sm'\nparameters.gx = 0.1\nfields = {{ eR.x = 1, dR.x = {charge} }}\n\
             groups.x = {{ type = 'U(1)', coupling = 'gx', boson = 'X' }}"
        ))
    };
    assert!(
        second_photon(1)[0]
            .text(FrontEnd::Command)
            .contains("kinetic mixing of `hypercharge` and `x`")
    );
    assert_eq!(second_photon(-1), []);
}

#[test]
fn a_product_of_parameters_does_not_run() {
    let text = "running.scale = 1\nparameters = { a = 1, b = 1 }\n\
        fields = { phi.type = 'real-scalar', psi.type = 'dirac' }\n\
        lagrangian.y = 'a b phi bar(psi) psi'";
    let running = Rules::derive(&model(text)).unwrap().running();
    assert!(running.betas.is_empty());
    assert_eq!(running.remarks.len(), 2);
}

/// The two forms differ by a rotation of t_R, whose anomaly is a loop effect.
#[test]
fn a_derivative_coupling_equals_the_yukawa_term_it_rotates_into() {
    let axion = |term: &str| {
        classes(&model(&format!(
            "extends = 'sm'\nproduced = 'a'\nfields.a.type = 'real-scalar'\nparameters.f = 1\nlagrangian.x = '{term}'"
        )))
    };
    assert_eq!(
        axion("1/f * D[mu](a) bar(uR[3]) gamma[mu] uR[3]"),
        axion("I ht/f * a bar(QL[3]) tilde(Phi) uR[3] + h.c.")
    );
}

/// With ε^{0123} = −1, σ^{μν} γ₅ = −(i/2) ε^{μνρσ} σ_{ρσ}.
#[test]
fn the_dual_of_a_dipole_is_a_phase() {
    let text = |term: &str| {
        format!(
            "extends = 'sm'\nproduced = 'P'\nfields.P.type = 'vector'\nlagrangian.x = '{term} + h.c.'"
        )
    };
    let dipole = |strength: &str| text(&format!("({strength}) bar(lL[1]) sigma[mu,nu] Phi eR[1]"));
    assert_eq!(
        classes(&model(&dipole("P[mu,nu] - I dual(P[mu,nu])"))),
        classes(&model(&dipole("2 P[mu,nu]")))
    );
}

#[test]
fn written_indices_agree_with_automatic_ones() {
    let extension = |term: &str| {
        classes(&model(&format!(
            r#"extends = "sm"
            produced = "a"
            parameters.y = {{ re = 1, im = 2 }}
            lagrangian.x = "{term} + h.c."
            [fields]
            a = {{ type = "real-scalar" }}
            six = {{ type = "complex-scalar", color = 6, hypercharge = "2/3" }}
            Sigma = {{ type = "majorana", weak = 3 }}"#
        )))
    };
    for (automatic, written) in [
        ("y a conj(six) bar(cc(dR[1])) dR[1]", "y a conj(six[(i,j)]) bar(cc(dR[1,i])) dR[1,j]"),
        (
            "y a bar(lL[1]) Sigma tilde(Phi)",
            "y a bar(lL[1,i]) Sigma[b] T[weak,b,i,j] eps[weak,j,k] conj(Phi[k])",
        ),
        ("y a bar(lL) Phi eR", "y a (bar(lL[n,1]) Phi[1] + bar(lL[n,2]) Phi[2]) eR[n]"),
    ] {
        assert_eq!(extension(automatic), extension(written), "{automatic}");
    }
}

/// A multiplet with its size, and its Dynkin index as a formula.
#[derive(Clone, Debug)]
struct TestMultiplet {
    name: String,
    size: u32,
    index: String,
}

/// SU(N) with two multiplets: a fundamental, adjoint or two-index one, or any SU(2) spin.
fn group() -> impl Strategy<Value = (u32, TestMultiplet, TestMultiplet)> {
    let multiplet = |n: u32, choice: u32| {
        let (name, size, index) = match (n, choice) {
            (2, _) => {
                ((choice + 2).to_string(), choice + 2, format!("{0}*({0}^2 - 1)/12", choice + 2))
            }
            (_, 0) => ("antifundamental".into(), n, "1/2".into()),
            (_, 1) => ("adjoint".into(), n * n - 1, n.to_string()),
            (_, 2) => ("symmetric".into(), n * (n + 1) / 2, format!("({n} + 2)/2")),
            _ => ("antisymmetric-bar".into(), n * (n - 1) / 2, format!("({n} - 2)/2")),
        };
        TestMultiplet { name, size, index }
    };
    (2..=4u32, 0..4u32, 0..4u32).prop_map(move |(n, a, b)| (n, multiplet(n, a), multiplet(n, b)))
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    /// Two sets of fermions and a scalar under U(1) × SU(N), with a complex Yukawa coupling.
    #[test]
    fn random_baths_obey_the_general_formulas(
        (n, first, second) in group(),
        [p, q, r] in [-3..=3i32, 1..=3i32, -2..=2i32],
        generations in 1..=2u32,
        dirac in any::<bool>(),
    ) {
        let bath = model(&format!(
            r#"produced = "graviton"
            parameters = {{ e = 1, g = 1, y = {{ re = 1, im = 1 }} }}
            groups.em = {{ type = "U(1)", coupling = "e", boson = "A" }}
            groups.strong = {{ type = "SU({n})", coupling = "g", boson = "V" }}
            fields.psi = {{ type = "left", em = "({p} + {q})/3", strong = "{0}" }}
            fields.phi = {{ type = "complex-scalar", em = "{p}/3", strong = "{0}" }}
            fields.chi = {{ type = "right", em = "{q}/3" }}
            fields.F = {{ type = "{kind}", generations = {generations}, em = {r}, strong = "{1}" }}
            lagrangian.yukawa = "y bar(psi) phi chi + h.c.""#,
            first.name, second.name, kind = if dirac { "dirac" } else { "right" },
        ));
        let size = first.size;
        let copies = generations * (1 + u32::from(dirac));
        let charges = format!("({size}*({p} + {q})^2 + {q}^2)/9 + {copies}*{}*({r})^2", second.size);
        let indices = format!("{} + {copies}*{}", first.index, second.index);
        // For each group: boson, coupling, dimension, C_A, T_S and T_F.
        let groups = [
            ("A", "e", 1, 0, format!("{size}*({p})^2/9"), charges),
            ("V", "g", n * n - 1, n, first.index.clone(), indices),
        ];
        let mut rules = Rules::derive(&bath).unwrap();
        let mut bosons = String::from("0");
        let mut fermions = String::from("0");
        for (boson, g, dimension, casimir, scalars, weyl) in groups {
            prop_assert_eq!(mass(&mut rules, boson), poly(&format!("{g}^2*({casimir}/3 + ({scalars})/3 + ({weyl})/6)")));
            bosons += &format!(" + 2*{g}^2*{dimension}*({casimir} + {scalars})");
            fermions += &format!(" + {g}^2*{dimension}*({weyl})");
        }
        let yukawa = format!("{size}*(y_re^2 + y_im^2)");
        prop_assert_eq!(mass(&mut rules, "chi"), poly(&format!("e^2*{q}^2/36 + {yukawa}/8")));
        let expected = [
            format!("({bosons})*(s*u/t + s*t/u + t*u/s)"),
            format!("-({fermions})*(s^2 + t^2)/u - {yukawa}*u"),
            format!("-({fermions})*(s^2 + u^2)/t - {yukawa}*t"),
            format!("({fermions})*(t^2 + u^2)/s + {yukawa}*s"),
        ];
        prop_assert_eq!(classes(&bath), expected.map(|formula| squared(&format!("kappa^2*({formula})"))));
    }
}
