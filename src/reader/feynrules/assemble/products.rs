//! Turns the products of the Lagrangian into terms of fundamental fields, with the model's phases.

use super::{Assembly, GauginoField, LocatedTerm, WrittenProduct, place_key};
use crate::algebra::{Poly, invert};
use crate::error::{Error, Result, Span};
use crate::model::{FieldFactor, Spin, Term};
use crate::reader::feynrules::declarations::Role;
use crate::reader::feynrules::product::{Atom, IndexSort, Object, Product, Slot, Spinor, Sum};
use crate::reader::feynrules::summation::{close_indices, resolve_deltas};
use crate::reader::feynrules::terms::terms;

/// Caps n in the work estimate 4^n, so that it cannot overflow. A product with this many fermions
/// exceeds the step limit anyway.
const MAX_COUNTED_FERMIONS: usize = 15;

impl Assembly<'_> {
    /// Finds the gaugino of each group, and its phase relative to the model's convention.
    ///
    /// FeynRules couples a gaugino as −i√2 g φ†Tψ λ, so its λ is −i times the model's. If the file
    /// defines λ = c λ′ with a fundamental λ′, then λ′ is 1/(i c) times the model's gaugino.
    pub(super) fn find_gauginos(&mut self) -> Result<()> {
        for group in 0..self.groups.len() {
            let Some(declared) = self.declared_gaugino(self.groups[group]) else { continue };
            let span = self.declarations.classes[declared].span();
            let alone = self.gaugino_with_open_indices(declared);
            if let [only] = &self.expander.substitute(&alone, span)?[..]
                && let Some(class) = only.classes().next()
                && let Some(phase) = invert(&(&only.coefficient * &Poly::i()))
            {
                self.phases.insert(class, phase);
                self.gauginos.push(GauginoField { group, class });
            } else {
                return Err(
                    span.error("a gaugino cannot be a mixture of fields in the symmetric phase")
                );
            }
        }
        Ok(())
    }

    /// The class of the gaugino of a declared group's `Superfield`.
    fn declared_gaugino(&self, group: usize) -> Option<usize> {
        let name = self.declarations.groups[group].declaration.name("Superfield")?;
        match self.declarations.classes[self.declarations.class_named(name)?].role {
            Role::Vector(gaugino) => Some(gaugino),
            _ => None,
        }
    }

    /// A product that consists of this gaugino only.
    fn gaugino_with_open_indices(&mut self, class: usize) -> Product {
        let mut slots = vec![Slot {
            label: self.expander.fresh_label(),
            sort: IndexSort::Spinor(Spinor::Column),
        }];
        for index in &self.declarations.classes[class].indices {
            let sort = IndexSort::Internal(index.space.clone());
            slots.push(Slot { label: self.expander.fresh_label(), sort });
        }
        Product::of(Object::Field { class, conjugate: false }, slots)
    }

    pub(super) fn terms(&mut self, products: Sum) -> Result<Vec<LocatedTerm>> {
        let mut located_terms = Vec::new();
        for product in products {
            if let [Atom { object: Object::Superkinetic(class), .. }] = product.atoms[..]
                && let Some(measure) = product.measure
            {
                *self.superkinetic.entry((class, measure)).or_default() += &product.coefficient;
            } else {
                located_terms.extend(self.terms_of(product)?);
            }
        }
        for origin in self.origins.values().filter(|origin| !origin.is_nonzero) {
            let warning = "this term vanishes identically: check its chiralities";
            self.expander.evaluator.warn(&origin.span, warning);
        }
        Ok(located_terms)
    }

    fn terms_of(&mut self, mut product: Product) -> Result<Vec<LocatedTerm>> {
        let origin = product.origin.clone().unwrap_or_else(|| self.choices.lagrangian.clone());
        self.check_superspace(&product, &origin)?;
        self.check_constant(&product)?;
        self.check_tadpole(&product)?;
        close_indices(&mut product, &origin)?;
        let mut located_terms = Vec::new();
        for mut part in self.expander.substitute(&product, &origin)? {
            resolve_deltas(&mut part, &origin)?;
            self.apply_phases(&mut part);
            // The work grows with the 4^n components of n fermions.
            let fermions = part.fermions().len().min(MAX_COUNTED_FERMIONS);
            self.expander.evaluator.count_steps(4 << (2 * fermions), &origin)?;
            let terms = terms(&part, self.declarations, &self.groups, &origin)?;
            let unseen = WrittenProduct { span: origin.clone(), is_nonzero: false };
            self.origins.entry(place_key(&origin)).or_insert(unseen).is_nonzero |=
                !terms.is_empty();
            for term in terms.into_iter().filter(has_an_effect) {
                let Product { measure, feeble_charges, .. } = product;
                located_terms.push(LocatedTerm {
                    term,
                    origin: origin.clone(),
                    measure,
                    feeble_charges,
                });
            }
        }
        Ok(located_terms)
    }

    fn check_superspace(&self, product: &Product, origin: &Span) -> Result<()> {
        let is_superfield = |class: usize| self.declarations.classes[class].is_chiral_superfield();
        if product.measure.is_none() && product.classes().any(is_superfield) {
            return Err(origin
                .error("a superfield stands here outside superspace")
                .help("take a component, as in Theta2Component[W]"));
        }
        Ok(())
    }

    /// Refuses a term without fields that has an undeclared name: that is a misspelt part of the
    /// Lagrangian, and not a constant.
    fn check_constant(&self, product: &Product) -> Result<()> {
        if !product.atoms.is_empty() {
            return Ok(());
        }
        let names = product.coefficient.parameters();
        for (name, place) in &self.expander.parameters.undeclared {
            if names.contains(name) {
                let known = self.expander.evaluator.defined_names();
                return Err(Error::unknown("term", name, known).at(place));
            }
        }
        Ok(())
    }

    /// Refuses a term with ϑ as its only field and an undeclared name. That name is meant as a
    /// field that ϑ couples to, and not as a parameter.
    fn check_tadpole(&self, product: &Product) -> Result<()> {
        if !self.choices.produced.is_some_and(|produced| product.classes().eq([produced])) {
            return Ok(());
        }
        let names = product.coefficient.parameters();
        let mut undeclared = self.expander.parameters.undeclared.iter();
        match undeclared.find(|(name, _)| names.contains(*name)) {
            Some((name, place)) => Err(self.expander.undeclared_field(name, place)),
            None => Ok(()),
        }
    }

    fn apply_phases(&self, product: &mut Product) {
        for atom in &product.atoms {
            if let Some(phase) = atom.class().and_then(|class| self.phases.get(&class)) {
                let phase = if atom.dagger { phase.conjugate() } else { phase.clone() };
                product.coefficient = &product.coefficient * &phase;
            }
        }
    }
}

fn has_an_effect(term: &Term) -> bool {
    !term.coefficient.is_zero() && !term.fields.is_empty() && !fixes_gauge(term)
}

/// Whether the term vanishes for transverse, traceless fields, as one that fixes a gauge does:
/// (∂·A)², or a square of h_μν with a trace or a divergence.
fn fixes_gauge(term: &Term) -> bool {
    let [first, second] = &term.fields[..] else { return false };
    match (first.spin, second.spin) {
        (Spin::Vector, Spin::Vector) => {
            first.derivatives == first.lorentz && second.derivatives == second.lorentz
        }
        (Spin::Tensor, Spin::Tensor) => {
            let is_trace = |field: &FieldFactor| field.lorentz[0] == field.lorentz[1];
            let mut derivatives = first.derivatives.iter().chain(&second.derivatives);
            let has_divergence =
                derivatives.any(|mu| first.lorentz.contains(mu) || second.lorentz.contains(mu));
            is_trace(first) || is_trace(second) || has_divergence
        }
        _ => false,
    }
}
