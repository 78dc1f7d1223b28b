//! Masses, vacuum expectation values and dimensionful couplings are kept, refused, or set to zero.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Assembly, LAGRANGIAN_DIMENSION, LocatedTerm};
use crate::algebra::{Poly, Tensor, number};
use crate::error::{Result, Span};
use crate::front_end::Control;
use crate::model::{FieldKind, FieldTheory};
use crate::reader::feynrules::declarations::{ClassKind, MassScale, ParticleClass, Role};
use crate::reader::feynrules::product::{Object, Product, Sum};

impl LocatedTerm {
    /// Whether its coupling has a positive mass dimension. The measure d²θ has dimension 1.
    pub(super) fn is_dimensionful(&self) -> bool {
        self.term.dimension() + usize::from(self.measure.is_some()) < LAGRANGIAN_DIMENSION
    }

    fn mass_scale(&self) -> MassScale {
        let tensors = self.term.internal.iter().map(|factor| &factor.tensor);
        mass_scale(&self.term.coefficient, tensors, &self.origin)
    }
}

/// Names a coupling by the parameters in it, or else by the text of its term.
fn mass_scale<'t>(
    coefficient: &Poly,
    tensors: impl Iterator<Item = &'t Tensor<Poly>>,
    origin: &Span,
) -> MassScale {
    let mut names: BTreeSet<String> = coefficient.parameters();
    // One entry is enough to name a matrix.
    for (_, value) in tensors.filter_map(|tensor| tensor.entries().first()) {
        value.collect_parameters(&mut names);
    }
    let name =
        if names.is_empty() { format!("`{}`", origin.text()) } else { names.iter().join("*") };
    MassScale { name, span: origin.clone() }
}

fn product_tensors(product: &Product) -> impl Iterator<Item = &Tensor<Poly>> {
    product.atoms.iter().filter_map(|atom| match &atom.object {
        Object::Internal(tensor) => Some(tensor),
        _ => None,
    })
}

impl Assembly<'_> {
    /// Takes out the dimensionful terms of mass eigenstates, which cannot be written with the
    /// fields of the symmetric phase.
    pub(super) fn take_masses_of_eigenstates(&self, products: &mut Sum) -> Vec<MassScale> {
        let is_mass_eigenstate =
            |class: usize| self.declarations.classes[class].role == Role::MassEigenstate;
        let is_mass_term = |product: &mut Product| {
            product.classes().any(is_mass_eigenstate)
                && self.twice_the_dimension(product) < 2 * LAGRANGIAN_DIMENSION
        };
        let mut scales = Vec::new();
        for product in products.extract_if(.., is_mass_term) {
            let span = product.origin.as_ref().unwrap_or(&self.choices.lagrangian);
            scales.push(mass_scale(&product.coefficient, product_tensors(&product), span));
        }
        scales
    }

    /// Twice the mass dimension of a product, which is an integer. A boson and a derivative have
    /// dimension 1, and a fermion 3/2.
    fn twice_the_dimension(&self, product: &Product) -> usize {
        let mut twice = 0;
        for atom in &product.atoms {
            let Some(class) = atom.class() else { continue };
            let class = &self.declarations.classes[class];
            let derivatives =
                atom.slots.len() - class.kind.spacetime_indices() - class.indices.len();
            twice += 2 * derivatives + if class.is_fermion() { 3 } else { 2 };
        }
        twice
    }

    /// `massless` drops all dimensionful terms, and `symmetricphase` those of the broken phase,
    /// with a warning. Otherwise the latter are refused. `eigenstate_scales` come from
    /// [`Self::take_masses_of_eigenstates`].
    pub(super) fn drop_dimensionful(
        &mut self,
        located_terms: &mut Vec<LocatedTerm>,
        eigenstate_scales: Vec<MassScale>,
    ) -> Result<()> {
        let is_symmetric_phase = self.choices.config.flag("symmetricphase")?;
        let mut scales;
        if self.choices.options.massless {
            scales = self.declarations.masses_and_vevs(|_| true);
            let dropped = located_terms.extract_if(.., |item| item.is_dimensionful());
            scales.extend(dropped.map(|item| item.mass_scale()));
        } else if is_symmetric_phase {
            scales = self.restore_symmetry(located_terms)?;
        } else {
            return self.check_symmetric_phase(eigenstate_scales);
        }
        scales.extend(eigenstate_scales);
        if !scales.is_empty() {
            self.expander.evaluator.warnings.push(format!("set to zero: {}", names(&scales)));
        }
        Ok(())
    }

    /// Refuses the scales that only a broken symmetry can give, including `eigenstate_scales`.
    fn check_symmetric_phase(&self, eigenstate_scales: Vec<MassScale>) -> Result<()> {
        let needs_breaking = |class: &ParticleClass| {
            class.role == Role::MassEigenstate
                || matches!(class.kind, ClassKind::Vector | ClassKind::Tensor)
        };
        let mut scales = self.declarations.masses_and_vevs(needs_breaking);
        scales.extend(eigenstate_scales);
        refuse_broken_phase(&scales, true)
    }

    /// Gives a field the `Mass` of its class if the Lagrangian has no mass term for it, as the
    /// interfaces of FeynRules do.
    pub(super) fn add_declared_masses(&mut self, model: &mut FieldTheory) -> Result<()> {
        if self.choices.options.massless {
            return Ok(());
        }
        for (position, class) in self.declarations.classes.iter().enumerate() {
            let field = model.fields.iter().position(|field| field.name == class.name);
            let (Some(field), Some(mass)) = (field, class.nonzero_mass()) else { continue };
            if model.has_mass_term(field) || self.without_declared_mass.contains(&position) {
                continue;
            }
            let warning = format!("{} has no mass term, so its declared Mass is used", class.name);
            self.expander.evaluator.warn(&mass.span, &warning);
            let masses = self.declared_masses(class, model.fields[field].generations(), &mass)?;
            // If the terms contain only one chirality, the other would enter through the mass
            // alone.
            if matches!(model.fields[field].kind, FieldKind::Left | FieldKind::Right) {
                return Err(mass
                    .span
                    .error(format!("{} has a Mass, but only one chirality", class.name))
                    .help_with(|front_end| {
                        format!(
                            "write its kinetic and mass terms without projectors, or add {}",
                            front_end.spell(Control::Massless)
                        )
                    }));
            }
            model.mass_terms.push(model.mass_term(field, &masses, &mass.span)?);
        }
        Ok(())
    }

    /// The mass of each generation, from the `Mass` option of a class.
    fn declared_masses(
        &mut self,
        class: &ParticleClass,
        generations: u16,
        mass: &MassScale,
    ) -> Result<Vec<Poly>> {
        let written = class.declaration.items("Mass");
        let Some(symbol) =
            written[0].items().first().and_then(|first| first.name().map(str::to_owned))
        else {
            return Ok(vec![number(&mass.span)?; generations.into()]);
        };
        let has_members =
            generations > 1 && written.len() > usize::from(generations) && written[1].is_list();
        let of_generation = |generation: u16| {
            let entry = if has_members { &[generation][..] } else { &[] };
            self.expander.parameter(&symbol, entry, &mass.span)
        };
        (0..generations).map(of_generation).collect()
    }
}

/// Refuses these scales, if there are any. `offers_key` says whether `symmetricphase` may help.
pub(super) fn refuse_broken_phase(scales: &[MassScale], offers_key: bool) -> Result<()> {
    let Some(first) = scales.first() else { return Ok(()) };
    let fault = format!(
        "the model has vacuum expectation values, or masses of vectors or of the broken phase, \
         which are not supported: {}",
        names(scales)
    );
    let key = if offers_key {
        "; to keep the gauge-invariant ones, write `symmetricphase = yes` under [Model] in a .cfg"
    } else {
        ""
    };
    Err(first.span.error(fault).help_with(|front_end| {
        format!(
            "the rates hold for T far above them; to set all masses to zero, add {}{key}",
            front_end.spell(Control::Massless)
        )
    }))
}

fn names(scales: &[MassScale]) -> String {
    scales.iter().map(|scale| &scale.name).sorted().dedup().join(", ")
}
