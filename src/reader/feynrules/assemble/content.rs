//! The model's fields, groups and superfields, its produced particle and its bath.

use std::collections::BTreeSet;

use super::particles::{FieldOfClass, aliases, select_bath};
use super::{Assembly, LocatedTerm};
use crate::error::Result;
use crate::model::terms::supersymmetry::{Chiral, Superfields};
use crate::model::{FieldKind, FieldTheory, Group};
use crate::reader::feynrules::declarations::Role;

impl Assembly<'_> {
    /// Adds the fields and groups, and selects the produced particle and the bath. Afterwards the
    /// terms refer to the model's fields, and no longer to FeynRules classes.
    pub(super) fn add_content(
        &mut self,
        model: &mut FieldTheory,
        located_terms: &mut [LocatedTerm],
    ) -> Result<Superfields> {
        let field_of = self.add_fields(model, located_terms)?;
        for factor in located_terms.iter_mut().flat_map(|item| &mut item.term.fields) {
            factor.field = field_of[&factor.field];
            factor.conjugate &= !model.fields[factor.field].kind.is_self_conjugate();
        }
        self.add_groups(model, &field_of)?;
        model.aliases = aliases(self.declarations, model, &field_of);
        let superfields = self.superfields(&field_of);
        self.check_superkinetic()?;
        superfields.check_gauginos(model)?;
        let graviton = model.fields.iter().find(|field| field.kind == FieldKind::Graviton);
        let graviton = graviton.map(|field| field.span.clone());
        if let Some(name) = self.choices.config.get("produced").or(graviton) {
            model.set_produced(&name, &superfields)?;
        }
        select_bath(model, self.choices.config)?;
        Ok(superfields)
    }

    /// Drops the terms of complex vectors that do not interact. The model cannot represent complex
    /// vectors, and a free one changes no rate.
    pub(super) fn drop_free_complex_vectors(&self, located_terms: &mut Vec<LocatedTerm>) {
        for (position, class) in self.declarations.classes.iter().enumerate() {
            let count = |item: &LocatedTerm| {
                item.term.fields.iter().filter(|factor| factor.field == position).count()
            };
            let is_free_part = |item: &LocatedTerm| count(item) == 2 && item.term.fields.len() == 2;
            if class.is_complex_vector()
                && located_terms.iter().all(|item| count(item) == 0 || is_free_part(item))
            {
                located_terms.retain(|item| count(item) == 0);
            }
        }
    }

    /// The classes that become fields: those in a term, ϑ, gauge bosons and parts of superfields.
    fn present_classes(&self, located_terms: &[LocatedTerm]) -> BTreeSet<usize> {
        let factors = located_terms.iter().flat_map(|item| &item.term.fields);
        let mut present: BTreeSet<usize> = factors.map(|factor| factor.field).collect();
        present.extend(self.choices.produced);
        present
            .extend(self.groups.iter().map(|&group| self.declarations.groups[group].group.boson));
        present.extend(self.gauginos.iter().map(|gaugino| gaugino.class));
        for class in &self.declarations.classes {
            if let Role::Chiral(components) = class.role {
                present.extend([components.scalar, components.fermion]);
            }
        }
        present
    }

    fn add_fields(
        &mut self,
        model: &mut FieldTheory,
        located_terms: &[LocatedTerm],
    ) -> Result<FieldOfClass> {
        let present = self.present_classes(located_terms);
        self.declarations.check_one_basis(&present)?;
        let mut field_of = FieldOfClass::new();
        for (position, class) in self.declarations.classes.iter().enumerate() {
            if present.contains(&position) {
                field_of.insert(position, model.fields.len());
                model.fields.push(self.field(position, located_terms)?);
            } else if class.role == Role::Fundamental {
                let part = if class.is_complex_vector() { "interaction" } else { "term" };
                let warning =
                    format!("{} is in no {part} of the Lagrangian, and is left out", class.name);
                self.expander.evaluator.warn(class.span(), &warning);
            }
        }
        Ok(field_of)
    }

    fn add_groups(&mut self, model: &mut FieldTheory, field_of: &FieldOfClass) -> Result<()> {
        for &group in &self.groups {
            let declared = &self.declarations.groups[group];
            let Group { name, size, coupling, boson, .. } = &declared.group;
            // This makes the coupling a parameter of the model even if no term contains it.
            self.expander.parameter(coupling, &[], declared.declaration.span())?;
            model.groups.push(Group::new(name.clone(), *size, coupling.clone(), field_of[boson]));
        }
        Ok(())
    }

    fn superfields(&self, field_of: &FieldOfClass) -> Superfields {
        let mut chirals = Vec::new();
        for class in &self.declarations.classes {
            if let Role::Chiral(components) = class.role {
                chirals.push(Chiral {
                    name: class.name.clone(),
                    scalar: field_of[&components.scalar],
                    fermion: field_of[&components.fermion],
                });
            }
        }
        let vectors = self.gauginos.iter().map(|gaugino| (gaugino.group, field_of[&gaugino.class]));
        Superfields { chirals, vectors: vectors.collect() }
    }
}
