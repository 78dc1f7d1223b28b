//! Masses, vacuum expectation values and dimensionful couplings are refused, or set to zero.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Assembly, Sourced};
use crate::algebra::{Poly, Tensor};
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::{MassScale, Role};
use crate::reader::feynrules::product::{Object, Product, Sum};

impl Sourced {
    /// Whether its coupling has a positive mass dimension. The measure d²θ has dimension 1.
    fn is_dimensionful(&self) -> bool {
        self.term.dimension() + usize::from(self.measure.is_some()) < 4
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
        let is_absorbed = |class: usize| self.declarations.classes[class].role == Role::Absorbed;
        let is_mass_term = |product: &mut Product| {
            product.classes().any(is_absorbed) && self.twice_the_dimension(product) < 2 * 4
        };
        let mut scales = Vec::new();
        for product in products.extract_if(.., is_mass_term) {
            let span = product.origin.as_ref().unwrap_or(&self.choices.lagrangian);
            scales.push(mass_scale(&product.coefficient, product_tensors(&product), span));
        }
        scales
    }

    /// A boson and a derivative have the dimension 1, and a fermion 3/2.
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

    /// `taken` are the scales of the terms that are gone already.
    pub(super) fn drop_dimensionful(
        &mut self,
        sourced: &mut Vec<Sourced>,
        taken: Vec<MassScale>,
    ) -> Result<()> {
        let mut scales = self.declarations.masses_and_vevs();
        scales.extend(taken);
        scales
            .extend(sourced.iter().filter(|item| item.is_dimensionful()).map(Sourced::mass_scale));
        let Some(first) = scales.first() else { return Ok(()) };
        let names = scales.iter().map(|scale| &scale.name).sorted().dedup().join(", ");
        if !self.choices.options.massless {
            let fault = format!(
                "the model has masses, vacuum expectation values or dimensionful couplings: {names}"
            );
            return Err(first.span.error(fault).help(
                "the rates hold for T far above all of them; to set them to zero, add --massless, \
                 or `massless = true` to a scan file",
            ));
        }
        self.expander.evaluator.warnings.push(format!("set to zero: {names}"));
        sourced.retain(|item| !item.is_dimensionful());
        Ok(())
    }
}
