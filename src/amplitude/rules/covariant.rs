//! Multiplies out covariant derivatives and field strengths.
//!
//! The conventions are D_μ = ∂_μ − i g Aᵃ_μ Tᵃ and [D_μ, D_ν] = −i g Fᵃ_μν Tᵃ, from which
//! Fᵃ_μν = ∂_μ Aᵃ_ν − ∂_ν Aᵃ_μ + g fᵃᵇᶜ Aᵇ_μ Aᶜ_ν.

use itertools::iproduct;

use crate::algebra::{Index, Poly};
pub use crate::model::MAX_LEGS;
use crate::model::{FieldFactor, FieldTheory, Representation, Spin, Term};

/// The parts of `term` with up to four fields, in which every derivative is an ordinary one.
pub fn expand(model: &FieldTheory, term: &Term) -> Vec<Term> {
    expand_up_to(model, term, MAX_LEGS)
}

/// The same with another limit on the number of fields.
pub fn expand_up_to(model: &FieldTheory, term: &Term, most_fields: usize) -> Vec<Term> {
    let Some(spare) = most_fields.checked_sub(term.fields.len()) else { return Vec::new() };
    if term.expanded {
        return vec![term.clone()];
    }
    let mut constant = term.clone();
    let mut expansion = Expansion { model, next_id: constant.unused_id() };
    constant.fields.clear();
    let mut terms = vec![constant];
    for (done, field) in term.fields.iter().enumerate() {
        // The fields still to come need a leg each.
        let max_fields = done + 1 + spare;
        let parts = expansion.field(field, spare);
        terms = iproduct!(&terms, &parts)
            .filter(|(term, part)| term.fields.len() + part.fields.len() <= max_fields)
            .map(|(term, part)| product(term, part))
            .collect();
    }
    terms
}

/// The product, with the orders added: each feeble gauge boson brings a power of its coupling.
fn product(left: &Term, right: &Term) -> Term {
    Term { order: left.order + right.order, ..left.times(right) }
}

fn alone(field: FieldFactor, coefficient: Poly) -> Term {
    Term { fields: vec![field], ..Term::constant(coefficient) }
}

/// Expands the fields of one term, and allocates the indices of the new gauge bosons.
struct Expansion<'m> {
    model: &'m FieldTheory,
    next_id: u32,
}

impl Expansion<'_> {
    fn fresh(&mut self, range: u16) -> Index {
        self.next_id += 1;
        Index { id: self.next_id - 1, range }
    }

    /// One field under its derivatives, with up to `spare` further gauge bosons.
    fn field(&mut self, field: &FieldFactor, spare: usize) -> Vec<Term> {
        let mut inner = field.clone();
        let Some(mu) = inner.derivatives.pop() else {
            if field.is_field_strength() {
                return self.field_strength(field, spare);
            }
            return vec![alone(inner, Poly::one())];
        };
        // ∂^μ, by the product rule.
        let mut terms = Vec::new();
        for term in self.field(&inner, spare) {
            for position in 0..term.fields.len() {
                let mut derived = term.clone();
                derived.fields[position].derivatives.push(mu);
                terms.push(derived);
            }
        }
        // The connection of each group under which the field is charged.
        let representations = &self.model.fields[field.field].representations;
        for (group, representation) in representations.iter().enumerate() {
            if spare == 0 || *representation == Representation::Singlet {
                continue;
            }
            let mut rotated = inner.clone();
            rotated.gauge[group] = self.fresh(field.gauge[group].range);
            let representation = representation.conjugate_if(field.conjugate);
            let indices = [field.gauge[group], rotated.gauge[group]];
            let connection = self.connection(group, &representation, mu, indices);
            for term in self.field(&rotated, spare - 1) {
                terms.push(product(&connection, &term));
            }
        }
        terms
    }

    /// −i g Aᵃ^μ Tᵃ_{ij}.
    fn connection(
        &mut self,
        group: usize,
        representation: &Representation,
        mu: Index,
        [i, j]: [Index; 2],
    ) -> Term {
        let declared = &self.model.groups[group];
        let trivial = self.fresh(1);
        let mut gauge = vec![trivial; self.model.groups.len()];
        gauge[group] = self.fresh(declared.dimension(&declared.adjoint()));
        let generators = declared.generators(representation).at(&[gauge[group], i, j]);
        let boson = FieldFactor {
            field: declared.boson,
            conjugate: false,
            spin: Spin::Vector,
            generation: trivial,
            gauge,
            lorentz: vec![mu],
            derivatives: Vec::new(),
        };
        let term = alone(boson, -(&Poly::i() * &Poly::parameter(&declared.coupling)));
        Term {
            internal: vec![generators],
            order: self.model.fields[declared.boson].feeble.into(),
            ..term
        }
    }

    /// F^{μν}. With (Tᵇ)ᵃᶜ = i fᵃᵇᶜ, its term g fᵃᵇᶜ Aᵇ^μ Aᶜ^ν is the connection acting on A^ν.
    fn field_strength(&mut self, field: &FieldFactor, spare: usize) -> Vec<Term> {
        let mu = field.lorentz[0];
        let nu = field.lorentz[1];
        let potential =
            |index, derivatives| FieldFactor { lorentz: vec![index], derivatives, ..field.clone() };
        let mut terms = vec![
            alone(potential(nu, vec![mu]), 1.into()),
            alone(potential(mu, vec![nu]), (-1).into()),
        ];
        let own_group = self
            .model
            .groups
            .iter()
            .position(|group| group.boson == field.field && !group.is_abelian());
        if let Some(group) = own_group.filter(|_| spare > 0) {
            let mut second = potential(nu, Vec::new());
            second.gauge[group] = self.fresh(field.gauge[group].range);
            let connection = self.connection(
                group,
                &Representation::Adjoint,
                mu,
                [field.gauge[group], second.gauge[group]],
            );
            terms.push(product(&connection, &alone(second, Poly::one())));
        }
        terms
    }
}
