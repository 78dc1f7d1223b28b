//! Masses, vacuum expectation values and dimensionful couplings are refused, or set to zero.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Assembly, Sourced};
use crate::error::Result;
use crate::reader::feynrules::declarations::MassScale;

impl Sourced {
    /// Whether its coupling has a positive mass dimension. The measure d²θ has dimension 1.
    fn is_dimensionful(&self) -> bool {
        self.term.dimension() + usize::from(self.measure.is_some()) < 4
    }

    /// Its coupling by the parameters in it, or else by the text of the term.
    fn mass_scale(&self) -> MassScale {
        let mut names: BTreeSet<String> = self.term.coefficient.parameters();
        for factor in &self.term.internal {
            // One entry is enough to name a matrix.
            if let Some((_, value)) = factor.tensor.entries().first() {
                value.collect_parameters(&mut names);
            }
        }
        let name = if names.is_empty() {
            format!("`{}`", self.origin.text())
        } else {
            names.iter().join("*")
        };
        MassScale { name, span: self.origin.clone() }
    }
}

impl Assembly<'_> {
    pub(super) fn drop_dimensionful(&mut self, sourced: &mut Vec<Sourced>) -> Result<()> {
        let mut scales = self.declarations.masses_and_vevs();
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
