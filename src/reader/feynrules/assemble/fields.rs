//! Builds the model's field for one fundamental FeynRules class.

use super::{Assembly, LocatedTerm};
use crate::algebra::Rational;
use crate::error::Result;
use crate::model::{Field, FieldKind, Representation, Spin};
use crate::reader::feynrules::declarations::{ClassKind, ParticleClass};

/// The position of U(1)_Y with `includeSM`: it is the first group of the first file that is read.
const HYPERCHARGE_GROUP: usize = 0;

impl Assembly<'_> {
    /// The field for the class at `position`. The terms must still refer to classes.
    pub(super) fn field(&self, position: usize, located_terms: &[LocatedTerm]) -> Result<Field> {
        let class = &self.declarations.classes[position];
        let generations = class.flavour().map_or(1, |index| class.indices[index].space.range);
        let representations = self.groups.iter().map(|&group| self.representation(position, group));
        let mut field = Field {
            name: class.name.clone(),
            class: class.label.clone(),
            span: class.span().clone(),
            kind: kind(class, &chiralities(position, located_terms))?,
            representations: representations.collect(),
            in_bath: vec![true; generations.into()],
            feeble: false,
        };
        self.check_field(&field, position)?;
        if self.gauginos.iter().any(|gaugino| gaugino.class == position) {
            field.kind = FieldKind::Majorana;
        }
        let another_is_produced = self.choices.produced.is_some_and(|class| class != position);
        if field.kind == FieldKind::Graviton && another_is_produced {
            return Err(field.span.error("a spin-2 field can only be the produced particle"));
        }
        Ok(field)
    }

    /// The representation of a class under a declared group: that of its gauge index, or else its
    /// own or its inherited U(1) charge.
    fn representation(&self, position: usize, group: usize) -> Representation {
        let class = &self.declarations.classes[position];
        let mut actions = class.indices.iter().filter_map(|index| index.space.gauge.as_ref());
        if let Some(action) = actions.find(|action| action.group == group) {
            return action.representation.clone();
        }
        match class.charges[group].as_ref().or(self.expander.inherited.get(position, group)) {
            Some(charge) if !charge.is_zero() => Representation::Charge(charge.clone()),
            _ => Representation::Singlet,
        }
    }

    /// The name of the file that `includeSM` reads, if it is set.
    pub(super) fn standard_model_file(&self) -> Result<Option<String>> {
        let declared = || self.declarations.groups[HYPERCHARGE_GROUP].declaration.span();
        Ok(self.choices.config.flag("includeSM")?.then(|| declared().source.name.clone()))
    }

    /// Gives a specific error for a term that conserves hypercharge only if the user's classes have
    /// the usual sign of Y. `includeSM` has the opposite sign, Q = T₃ − Y.
    pub(super) fn check_sign_of_hypercharge(&self, located_terms: &[LocatedTerm]) -> Result<()> {
        let Some(file) = self.standard_model_file()? else { return Ok(()) };
        for item in located_terms {
            let mut standard = Rational::zero();
            let mut added = Rational::zero();
            for factor in &item.term.fields {
                let Representation::Charge(charge) =
                    self.representation(factor.field, HYPERCHARGE_GROUP)
                else {
                    continue;
                };
                let is_standard =
                    self.declarations.classes[factor.field].span().source.name == file;
                let total = if is_standard { &mut standard } else { &mut added };
                *total += if factor.conjugate { -charge } else { charge };
            }
            if standard == added && !added.is_zero() {
                return Err(item.origin.error("this term is not gauge invariant under hypercharge").help(
                    "`includeSM` negates the usual hypercharges: it has Q = T3 - Y, as AutoTherm \
                     does. Negate the Y of your own classes, or check the bars of this term",
                ));
            }
        }
        Ok(())
    }

    fn check_field(&self, field: &Field, position: usize) -> Result<()> {
        let is_vector_or_tensor = matches!(field.kind, FieldKind::Vector | FieldKind::Graviton);
        let has_indices = !field.is_singlet() || field.generations() > 1;
        if is_vector_or_tensor && has_indices && !self.declarations.is_gauge_boson(position) {
            return Err(field
                .span
                .error("a vector or tensor with indices or charges must be a gauge boson"));
        }
        let is_real = field.representations.iter().all(Representation::is_real);
        if field.kind.is_self_conjugate() && !is_real {
            return Err(field.span.error(format!(
                "{} is its own antiparticle, so its representation must be real",
                field.name
            )));
        }
        Ok(())
    }
}

/// The spins with which a class occurs in the Lagrangian, with any conjugation undone.
fn chiralities(class: usize, located_terms: &[LocatedTerm]) -> Vec<Spin> {
    let factors = located_terms.iter().flat_map(|item| &item.term.fields);
    factors
        .filter(|factor| factor.field == class)
        .map(|factor| if factor.conjugate { factor.spin.conjugate() } else { factor.spin })
        .collect()
}

/// The kind of field for a class. A fermion has the chiralities that occur in the Lagrangian, so
/// projectors can make it a Weyl fermion.
fn kind(class: &ParticleClass, occurring: &[Spin]) -> Result<FieldKind> {
    let has = |spin: Spin| class.chirality == Some(spin) || occurring.contains(&spin);
    Ok(match class.kind {
        ClassKind::Scalar if class.self_conjugate => FieldKind::RealScalar,
        ClassKind::Scalar => FieldKind::ComplexScalar,
        ClassKind::Vector if class.self_conjugate => FieldKind::Vector,
        ClassKind::Tensor if class.self_conjugate => FieldKind::Graviton,
        ClassKind::Vector | ClassKind::Tensor => {
            return Err(class.span().error("a vector or tensor must be its own antiparticle").help(
                "in the symmetric phase, charged vectors are the real components of a gauge boson; \
                 to leave this one out, set its couplings to zero with `replacements` in a .cfg",
            ));
        }
        _ if class.self_conjugate => FieldKind::Majorana,
        _ if !has(Spin::Dotted) => FieldKind::Left,
        _ if !has(Spin::Undotted) => FieldKind::Right,
        _ => FieldKind::Dirac,
    })
}
