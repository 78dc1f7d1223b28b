//! The terms that follow from the field content: kinetic terms and the coupling to gravity.
//!
//! These are the textbook ones, for the metric (+, −, −, −). Below, w is 1 for a complex field and
//! ½ for a self-conjugate one, which is half of a complex field.

use super::builder::Builder;
use crate::algebra::{Index, Poly, dirac};
use crate::error::Span;
use crate::model::{FieldFactor, FieldKind, FieldTheory, Operator, Spin, Term};

/// The name under which a model asks for the graviton.
pub const GRAVITON: &str = "graviton";
/// κ in −(κ/2) h_{μν} T^{μν}, with κ² = 32πG.
pub const KAPPA: &str = "kappa";
/// The reduced Planck mass M_P in GeV; κ = 2/M_P.
pub const PLANCK_MASS: f64 = 2.435e18;

/// A graviton that couples to the whole bath.
pub struct Gravity {
    /// The field h, in g_{μν} = η_{μν} + κ h_{μν}.
    pub graviton: usize,
    pub kappa: Poly,
}

/// The kinetic term of every charged field, and the coupling of every field to gravity.
///
/// A singlet's kinetic term has no vertex, and feeble fields are left out altogether.
pub fn operators(model: &FieldTheory, gravity: Option<&Gravity>) -> Vec<Operator> {
    let mut operators = Vec::new();
    for (field, declared) in model.fields.iter().enumerate() {
        if declared.feeble {
            continue;
        }
        if !declared.is_singlet() {
            operators.push(kinetic(model, field));
        }
        if let Some(gravity) = gravity {
            operators.push(graviton_coupling(model, field, gravity));
        }
    }
    operators
}

/// The canonical kinetic term of a field:
///
/// - a scalar has w D_μφ† D^μφ;
/// - a fermion has w i Ψ̄ γ^μ D_μ Ψ;
/// - a vector has −¼ F_{μν} F^{μν};
/// - a graviton has ½ ∂_ρ h_{μν} ∂^ρ h^{μν}, the transverse and traceless part of Fierz and Pauli's.
pub fn kinetic(model: &FieldTheory, field: usize) -> Operator {
    let declared = &model.fields[field];
    let weight = weight(declared.kind);
    let mut builder = Builder::new(model);
    let mu = builder.vector_index();
    let nu = builder.vector_index();
    let rho = builder.vector_index();
    let mut terms = Vec::new();
    for &spin in declared.kind.spins() {
        terms.push(match spin {
            Spin::Scalar => {
                scalar_gradients(&mut builder, field, mu, mu).lowering(&[mu]).scaled(&weight)
            }
            Spin::Undotted | Spin::Dotted => {
                fermion_kinetic_tensor(&mut builder, field, spin, mu, mu)
                    .lowering(&[mu])
                    .scaled(&weight)
            }
            Spin::Vector => {
                let strength = builder.field(field, spin).with_indices(mu, nu);
                let square = builder.product(vec![strength.clone(), strength]);
                square.lowering(&[mu, nu]).scaled(&Poly::ratio(-1, 4))
            }
            Spin::Tensor => {
                let gradient = builder.field(field, spin).with_indices(mu, nu).derivative(rho);
                let square = builder.product(vec![gradient.clone(), gradient]);
                square.lowering(&[mu, nu, rho]).scaled(&Poly::ratio(1, 2))
            }
        });
    }
    Operator::implied(&declared.span, terms)
}

/// What the charges q of a feeble field add to its kinetic term, given with their groups. With
/// V = Σ g q A, a fermion has V_μ Ψ̄γ^μΨ, and a scalar i V_μ φ†∂^μφ + h.c. + V_μV^μ φ†φ.
pub fn feeble_charge(
    model: &FieldTheory,
    field: usize,
    charges: &[(usize, Poly)],
    span: &Span,
) -> Operator {
    let mut builder = Builder::new(model);
    let mu = builder.vector_index();
    let potentials = |builder: &mut Builder<'_>| -> Vec<Term> {
        let potential = |(group, charge): &(usize, Poly)| {
            let group = &model.groups[*group];
            let boson =
                FieldFactor { lorentz: vec![mu], ..builder.field(group.boson, Spin::Vector) };
            builder.product(vec![boson]).scaled(&(charge * &Poly::parameter(&group.coupling)))
        };
        charges.iter().map(potential).collect()
    };
    let mut terms = Vec::new();
    for &spin in model.fields[field].kind.spins() {
        let own = builder.field(field, spin);
        let conjugate = builder.conjugate(&own);
        let mut currents = Vec::new();
        if spin == Spin::Scalar {
            let current = builder.product(vec![conjugate.clone(), own.clone().derivative(mu)]);
            currents.extend(current.scaled(&Poly::i()).plus_conjugate(model));
            let density = Term { order: 2, ..builder.product(vec![conjugate, own]) };
            currents
                .extend(potentials(&mut builder).iter().map(|potential| potential.times(&density)));
        } else {
            currents.push(builder.bilinear(conjugate, &dirac::gamma(), &[mu], own));
        }
        for potential in potentials(&mut builder) {
            terms.extend(currents.iter().map(|current| potential.times(current).lowering(&[mu])));
        }
    }
    Operator::implied(span, terms)
}

/// −(κ/2) h_{μν} T^{μν}, the term of first order in h when η becomes η + κh in the kinetic term.
fn graviton_coupling(model: &FieldTheory, field: usize, gravity: &Gravity) -> Operator {
    let mut builder = Builder::new(model);
    let mu = builder.vector_index();
    let nu = builder.vector_index();
    let h = builder.field(gravity.graviton, Spin::Tensor).with_indices(mu, nu);
    let strength = &Poly::ratio(-1, 2) * &gravity.kappa;
    let source = builder.product(vec![h]).lowering(&[mu, nu]).scaled(&strength);
    let stress = stress_tensor(&mut builder, field, mu, nu);
    let terms = stress.iter().map(|term| source.times(term)).collect();
    Operator::implied(&model.fields[field].span, terms)
}

/// T^{μν} of one field, without the terms that vanish against a symmetric and traceless h_{μν}:
///
/// - a scalar has 2w D^μφ† D^νφ;
/// - a fermion has (w/2) i Ψ̄ γ^μ D^ν Ψ + h.c.;
/// - a vector has −F^{μρ} F^ν_ρ.
fn stress_tensor(builder: &mut Builder<'_>, field: usize, mu: Index, nu: Index) -> Vec<Term> {
    let kind = builder.model.fields[field].kind;
    let mut terms = Vec::new();
    for &spin in kind.spins() {
        match spin {
            Spin::Scalar => {
                let factor = &Poly::from(2) * &weight(kind);
                terms.push(scalar_gradients(builder, field, mu, nu).scaled(&factor));
            }
            Spin::Undotted | Spin::Dotted => {
                let factor = &Poly::ratio(1, 2) * &weight(kind);
                let tensor = fermion_kinetic_tensor(builder, field, spin, mu, nu).scaled(&factor);
                terms.extend(tensor.plus_conjugate(builder.model));
            }
            Spin::Vector | Spin::Tensor => {
                let rho = builder.vector_index();
                let first = builder.field(field, spin).with_indices(mu, rho);
                let second = first.clone().with_indices(nu, rho);
                let product = builder.product(vec![first, second]);
                terms.push(product.lowering(&[rho]).scaled(&Poly::from(-1)));
            }
        }
    }
    terms
}

/// D^μφ† D^νφ.
fn scalar_gradients(builder: &mut Builder<'_>, field: usize, mu: Index, nu: Index) -> Term {
    let phi = builder.field(field, Spin::Scalar);
    let phi_dagger = builder.conjugate(&phi);
    builder.product(vec![phi_dagger.derivative(mu), phi.derivative(nu)])
}

/// i Ψ̄ γ^μ D^ν Ψ for one chirality of Ψ. γ^μ does not mix the two.
fn fermion_kinetic_tensor(
    builder: &mut Builder<'_>,
    field: usize,
    spin: Spin,
    mu: Index,
    nu: Index,
) -> Term {
    let psi = builder.field(field, spin);
    let psi_bar = builder.conjugate(&psi);
    builder.bilinear(psi_bar, &dirac::gamma(), &[mu], psi.derivative(nu)).scaled(&Poly::i())
}

/// w: ½ for a self-conjugate field, and 1 for a complex one.
fn weight(kind: FieldKind) -> Poly {
    if kind.is_self_conjugate() { Poly::ratio(1, 2) } else { Poly::one() }
}
