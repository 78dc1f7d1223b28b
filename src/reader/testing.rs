//! Reads models for the tests of this stage, and compares sums of terms exactly.

use std::collections::BTreeMap;
use std::path::Path;

use super::{ModelContent, from_toml};
use crate::algebra::{Index, Poly, contract, is_odd};
use crate::error::{Result, Span};
use crate::model::{FieldTheory, Operator, Spin, Term};

pub fn try_theory(text: &str) -> Result<FieldTheory> {
    match from_toml(Span::whole("test", text), Path::new(""))?.content {
        ModelContent::Lagrangian(model) => Ok(model),
        _ => panic!("not a Lagrangian"),
    }
}

pub fn theory(text: &str) -> FieldTheory {
    try_theory(text).unwrap_or_else(|error| panic!("{error}"))
}

/// One component of a field under some derivatives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Component {
    field: usize,
    conjugate: bool,
    spin: Spin,
    derivatives: usize,
    /// The values of its gauge, generation, Lorentz and derivative indices.
    values: Vec<u16>,
}

/// A polynomial in the components of the fields, with the factors of each monomial sorted.
pub type Expanded = BTreeMap<Vec<Component>, Poly>;

/// The sum of `operators`, in a form that does not depend on how it was written.
pub fn expanded<'o>(operators: impl IntoIterator<Item = &'o Operator>) -> Expanded {
    let mut sum = Expanded::new();
    for term in operators.into_iter().flat_map(|operator| &operator.terms) {
        add_term(&mut sum, term);
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

/// The terms of `formula`, in a model that has no other written terms.
pub fn written(model: &str, formula: &str) -> Expanded {
    let model = theory(&with_term(model, formula));
    expanded(model.all_operators().filter(|operator| operator.written))
}

pub fn with_term(model: &str, formula: &str) -> String {
    format!("{model}\n[lagrangian]\nterm = \"\"\"{formula}\"\"\"")
}

fn add_term(sum: &mut Expanded, term: &Term) {
    let mut internal: Vec<Index> = Vec::new();
    let mut lorentz: Vec<Index> = Vec::new();
    for factor in &term.fields {
        internal.extend(factor.internal_indices());
        lorentz.extend(factor.lorentz.iter().chain(&factor.derivatives));
    }
    let internal = contract(&term.internal, &internal).unwrap();
    let lorentz = contract(&term.lorentz, &lorentz).unwrap();
    for (internal_values, weight) in internal.entries() {
        let weight = weight * &term.coefficient;
        for (lorentz_values, phase) in lorentz.entries() {
            let monomial = components(term, internal_values, lorentz_values);
            add_monomial(sum, &monomial, &weight * &Poly::from(*phase));
        }
    }
}

/// Splits the values of all indices of a term into one [`Component`] per field.
fn components(term: &Term, internal: &[u16], lorentz: &[u16]) -> Vec<Component> {
    let mut internal = internal.iter();
    let mut lorentz = lorentz.iter();
    let mut components = Vec::new();
    for factor in &term.fields {
        let derivatives = factor.derivatives.len();
        let mut values: Vec<u16> = Vec::new();
        values.extend(internal.by_ref().take(factor.internal_indices().count()));
        values.extend(lorentz.by_ref().take(factor.lorentz.len() + derivatives));
        components.push(Component {
            field: factor.field,
            conjugate: factor.conjugate,
            spin: factor.spin,
            derivatives,
            values,
        });
    }
    components
}

/// Adds a monomial with its factors sorted. Fermions anticommute, so sorting can change the sign,
/// and the square of one vanishes.
fn add_monomial(sum: &mut Expanded, factors: &[Component], coefficient: Poly) {
    let mut order: Vec<usize> = (0..factors.len()).collect();
    order.sort_by_key(|&i| &factors[i]);
    let sorted: Vec<Component> = order.iter().map(|&i| factors[i].clone()).collect();
    if sorted.windows(2).any(|pair| pair[0] == pair[1] && pair[0].spin.is_fermion()) {
        return;
    }
    let odd = is_odd(order.iter().copied().filter(|&i| factors[i].spin.is_fermion()));
    *sum.entry(sorted).or_insert(Poly::ZERO) += &if odd { -coefficient } else { coefficient };
}
