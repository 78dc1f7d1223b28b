//! Separates the kinetic terms, which are only checked, from the interactions, which are kept.

use std::collections::BTreeMap;

use super::identities::{canonical_kinetic_terms, hermitian_superpotential};
use super::{Assembly, LAGRANGIAN_DIMENSION, LocatedTerm, place_key};
use crate::algebra::Poly;
use crate::error::{Error, Result};
use crate::model::terms::minimal;
use crate::model::terms::minimal::Gravity;
use crate::model::terms::supersymmetry::Superfields;
use crate::model::{FieldKind, FieldTheory, Operator, Spin};
use crate::reader::feynrules::product::Measure;

impl LocatedTerm {
    /// How many of its fields are ϑ.
    fn feeble_fields(&self, model: &FieldTheory) -> usize {
        self.term.fields.iter().filter(|factor| model.fields[factor.field].feeble).count()
    }

    /// The power of the feeble coupling in this term. Each ϑ from a covariant derivative counts
    /// once, and so does each graviton. All other ϑ of the term together count once.
    fn order(&self, model: &FieldTheory) -> u8 {
        let has_other_feeble = self.feeble_fields(model) > usize::from(self.feeble_charges);
        let gravitons =
            self.term.fields.iter().filter(|factor| factor.spin == Spin::Tensor).count();
        (self.feeble_charges + u8::from(has_other_feeble)).max(gravitons as u8)
    }

    /// Whether it has dimension 4, and either two fields, or a gauge boson and no ϑ.
    fn is_kinetic(&self, model: &FieldTheory) -> bool {
        let is_gauge_boson = |field: usize| model.groups.iter().any(|group| group.boson == field);
        let fields = &self.term.fields;
        let is_gauge_term = self.feeble_fields(model) == 0
            && fields.iter().any(|factor| is_gauge_boson(factor.field));
        self.term.dimension() == LAGRANGIAN_DIMENSION
            && (is_gauge_term || fields.len() == 2)
            && !self.is_kinetic_mixing(model)
    }

    /// Whether it joins a produced vector to the boson of a U(1) of the bath.
    fn is_kinetic_mixing(&self, model: &FieldTheory) -> bool {
        let fields = &self.term.fields;
        let is_abelian_boson = |field: usize| {
            model.groups.iter().any(|group| group.boson == field && group.is_abelian())
        };
        fields.len() == 2
            && fields.iter().all(|factor| factor.spin == Spin::Vector)
            && self.feeble_fields(model) == 1
            && fields.iter().any(|factor| is_abelian_boson(factor.field))
    }
}

/// The operators that the file writes, sorted by kind.
struct WrittenOperators {
    kinetic: Vec<Operator>,
    interactions: Vec<Operator>,
    superpotential: Vec<Operator>,
    conjugate_superpotential: Vec<Operator>,
}

impl WrittenOperators {
    fn sort(located_terms: Vec<LocatedTerm>, model: &FieldTheory) -> Self {
        let mut kinetic = Vec::new();
        let mut interactions = Vec::new();
        let mut superpotential = Vec::new();
        let mut conjugate_superpotential = Vec::new();
        for mut item in located_terms {
            item.term.order = item.order(model);
            match item.measure {
                None if item.is_kinetic(model) => kinetic.push(item),
                None => interactions.push(item),
                Some(Measure::Chiral) => superpotential.push(item),
                Some(Measure::Antichiral | Measure::Full) => conjugate_superpotential.push(item),
            }
        }
        Self {
            kinetic: by_origin(kinetic),
            interactions: by_origin(interactions),
            superpotential: by_origin(superpotential),
            conjugate_superpotential: by_origin(conjugate_superpotential),
        }
    }
}

/// Terms grouped by the product that they come from, in the order of their first appearance.
fn by_origin(located_terms: Vec<LocatedTerm>) -> Vec<Operator> {
    let mut operators: Vec<Operator> = Vec::new();
    let mut positions = BTreeMap::new();
    for LocatedTerm { term, origin, .. } in located_terms {
        let position = *positions.entry(place_key(&origin)).or_insert(operators.len());
        if position == operators.len() {
            operators.push(Operator { span: origin, terms: Vec::new(), written: true });
        }
        operators[position].terms.push(term);
    }
    operators
}

fn contains_field(operators: &[Operator], field: usize) -> bool {
    let terms = operators.iter().flat_map(|operator| &operator.terms);
    terms.flat_map(|term| &term.fields).any(|factor| factor.field == field)
}

/// The fields whose kinetic terms the file must write. The produced particle need not have one,
/// and superfields bring their own.
fn fields_with_kinetic_terms(
    model: &FieldTheory,
    superfields: &Superfields,
    kinetic: &[Operator],
) -> Vec<usize> {
    let needs_one = |&field: &usize| {
        superfields.partner(model, field).is_none()
            && (!model.fields[field].feeble || contains_field(kinetic, field))
    };
    (0..model.fields.len()).filter(needs_one).collect()
}

impl Assembly<'_> {
    pub(super) fn add_operators(
        &mut self,
        model: &mut FieldTheory,
        superfields: &Superfields,
        located_terms: Vec<LocatedTerm>,
    ) -> Result<()> {
        let written = WrittenOperators::sort(located_terms, model);
        for operator in &written.superpotential {
            superfields.check_holomorphic(operator)?;
        }
        let gravity = self.implied_gravity(model, &written.interactions)?;
        let mut operators = minimal::operators(model, gravity.as_ref());
        operators.extend(superfields.superpotential_terms(model, &written.superpotential));
        operators.extend(superfields.gauge_terms(model));
        operators.extend(written.interactions);

        let fields = fields_with_kinetic_terms(model, superfields, &written.kinetic);
        model.identities = vec![
            canonical_kinetic_terms(model, written.kinetic, &fields),
            hermitian_superpotential(
                model,
                written.superpotential,
                written.conjugate_superpotential,
            ),
        ];
        model.set_operators(operators);
        self.add_declared_masses(model)
    }

    /// If the graviton is in no written interaction, it couples to the energy-momentum tensor.
    fn implied_gravity(
        &mut self,
        model: &FieldTheory,
        interactions: &[Operator],
    ) -> Result<Option<Gravity>> {
        match model.fields.iter().position(|field| field.kind == FieldKind::Graviton) {
            Some(graviton) if !contains_field(interactions, graviton) => {
                Ok(Some(Gravity { graviton, kappa: self.kappa()? }))
            }
            _ => Ok(None),
        }
    }

    /// The coupling κ for [`Self::implied_gravity`]. It must be a free parameter, which
    /// `replacements` may rescale.
    fn kappa(&mut self) -> Result<Poly> {
        let named = self.choices.config.get("noneq");
        let name = named.as_ref().map_or(minimal::KAPPA, |name| name.text());
        let value = self.expander.parameter(name, &[], &self.choices.lagrangian)?;
        let free = self.expander.parameters.free.iter().map(|parameter| &parameter.name);
        if free.clone().all(|known| known != name) {
            return Err(Error::unknown("parameter", name, free).at(&self.choices.lagrangian));
        }
        Ok(value)
    }
}
