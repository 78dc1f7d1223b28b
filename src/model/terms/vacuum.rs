//! Vacuum masses: their terms in the Lagrangian, and what a rate and a relic need of them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::builder::Builder;
use crate::algebra::{Poly, Tensor};
use crate::error::{Error, Result, Span};
use crate::model::{FieldFactor, FieldKind, FieldTheory, Operator, Spin, Statistics, Term};

/// The factor κ(z) that suppresses scattering with massive particles, for the largest z = μ/T of
/// some masses. Formulas contain it as a parameter of this name. With E² = p² + z²,
///
/// κ(z) = (3/π²) ∫ dp p² n_B(E) [1 + n_B(E)].
#[derive(Clone, Debug)]
pub struct Switch {
    pub name: String,
    pub masses_squared: Vec<Poly>,
}

/// A particle of the bath that has a vacuum mass, with its antiparticle.
#[derive(Clone, Debug)]
pub struct MassiveSpecies {
    pub name: String,
    pub mass_squared: Poly,
    pub statistics: Statistics,
    /// The number of its states: helicities times gauge components.
    pub states: f64,
    /// Whether the Standard Model's g_* counts it.
    pub is_standard: bool,
}

/// Masses are in GeV, or in units of T if there is no temperature.
#[derive(Clone, Debug, Default)]
pub struct VacuumMasses {
    /// The mass squared M² of ϑ.
    pub produced_squared: Poly,
    pub bath: Vec<MassiveSpecies>,
    pub switches: Vec<Switch>,
}

impl VacuumMasses {
    pub fn is_empty(&self) -> bool {
        self.produced_squared.is_zero() && self.bath.is_empty()
    }

    pub fn parameters(&self) -> BTreeSet<String> {
        let of_bath = self.bath.iter().map(|species| &species.mass_squared);
        let switched = self.switches.iter().flat_map(|switch| &switch.masses_squared);
        let all = of_bath.chain(switched).chain([&self.produced_squared]);
        all.flat_map(Poly::parameters).collect()
    }
}

pub fn unsupported_mass() -> Error {
    Error::input("a graviton or a non-abelian gauge boson cannot have a mass, nor a vector mix with a scalar")
        .help("that needs a broken symmetry; remove the term, which is right for T far above that mass")
}

impl Term {
    fn is_mass(&self) -> bool {
        self.fields.len() == 2 && self.dimension() < 4
    }

    fn is_feeble_cubic(&self) -> bool {
        let is_scalar = |factor: &FieldFactor| factor.spin == Spin::Scalar;
        self.order == 1
            && self.dimension() == 3
            && self.fields.len() == 3
            && self.fields.iter().all(is_scalar)
    }
}

/// Takes some terms out of the operators that hold them.
fn take(operators: &mut Vec<Operator>, is_wanted: fn(&Term) -> bool) -> Vec<Operator> {
    let mut taken = Vec::new();
    operators.retain_mut(|operator| {
        let terms: Vec<Term> = operator.terms.extract_if(.., |term| is_wanted(term)).collect();
        if terms.is_empty() {
            return true;
        }
        taken.push(Operator { span: operator.span.clone(), terms, written: operator.written });
        !operator.terms.is_empty()
    });
    taken
}

impl FieldTheory {
    /// Sets the Lagrangian. The terms with a dimensionful coupling are kept apart, since no 2 ↔ 2
    /// amplitude holds them.
    pub fn set_operators(&mut self, mut operators: Vec<Operator>) {
        self.mass_terms = take(&mut operators, Term::is_mass);
        self.cubic_terms = take(&mut operators, Term::is_feeble_cubic);
        self.operators = operators;
    }

    /// The operators of dimension 3 that are not among `cubic_terms`, and all others.
    pub fn split_off_dimension_three(&self) -> (Vec<Operator>, Cow<'_, [Operator]>) {
        let is_wanted = |term: &Term| term.dimension() == 3;
        if !self.operators.iter().flat_map(|operator| &operator.terms).any(is_wanted) {
            return (Vec::new(), Cow::Borrowed(&self.operators));
        }
        let mut others = self.operators.clone();
        (take(&mut others, is_wanted), Cow::Owned(others))
    }

    /// Whether exact kinematics changes its rate. A graviton and a goldstino keep the massless one.
    pub fn needs_exact_kinematics(&self) -> bool {
        let Some((produced, _)) = self.produced else { return false };
        let has_spin_below_two = self.field(produced).kind != FieldKind::Graviton;
        (!self.mass_terms.is_empty() || self.feeble_charge.is_some())
            && has_spin_below_two
            && self.gravitino.is_none()
    }

    /// The whole Lagrangian.
    pub fn all_operators(&self) -> impl Iterator<Item = &Operator> {
        self.operators.iter().chain(&self.mass_terms).chain(&self.cubic_terms)
    }

    pub fn has_mass_term(&self, field: usize) -> bool {
        let terms = self.mass_terms.iter().flat_map(|operator| &operator.terms);
        terms.flat_map(|term| &term.fields).any(|factor| factor.field == field)
    }

    /// −w m² φ†φ, −w m Ψ̄Ψ or w m² A_μA^μ, with one mass for each generation. w is ½ for a
    /// self-conjugate field.
    pub fn mass_term(&self, field: usize, masses: &[Poly], span: &Span) -> Result<Operator> {
        let kind = self.fields[field].kind;
        if kind == FieldKind::Graviton {
            return Err(unsupported_mass().at(span));
        }
        if matches!(kind, FieldKind::Left | FieldKind::Right) {
            return Err(span.error("a Weyl fermion has no mass of its own").help(
                "declare it as a Dirac or a Majorana fermion, or write a mass term with its partner",
            ));
        }
        let weight = Poly::ratio(-1, if kind.is_self_conjugate() { 2 } else { 1 });
        let mut builder = Builder::new(self);
        let mut terms = Vec::new();
        for &spin in kind.spins() {
            let own = builder.field(field, spin);
            let generation = own.generation;
            // The mass of a fermion joins its two chiralities.
            let other = builder.conjugate(&FieldFactor { spin: spin.conjugate(), ..own.clone() });
            let (mut term, power) = match spin {
                Spin::Scalar => (builder.product(vec![other, own]), 2),
                Spin::Vector => {
                    let mu = builder.vector_index();
                    let potential = FieldFactor { lorentz: vec![mu], ..own };
                    let square = builder.product(vec![potential.clone(), potential]);
                    (square.lowering(&[mu]).scaled(&Poly::from(-1)), 2)
                }
                _ => (builder.bilinear(other, &Tensor::identity(4), &[], own), 1),
            };
            let values = (0u16..).zip(masses).map(|(number, mass)| ([number], mass.pow(power)));
            term.internal.push(Tensor::new(values).at(&[generation]));
            terms.push(term.scaled(&weight));
        }
        Ok(Operator::implied(span, terms))
    }
}
