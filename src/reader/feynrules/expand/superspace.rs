//! Products of superfields. They are only marked with their measure here; the model expands them.

use super::Expander;
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::SuperfieldKind;
use crate::reader::feynrules::product::{Measure, Object, Product, Sum};
use crate::reader::wolfram::Expr;

impl Expander<'_> {
    /// `CSFKineticTerms` or `VSFKineticTerms`, of the superfield that is chosen or else of all.
    pub(super) fn superkinetic(&self, kind: &Expr, chosen: &[Expr], span: &Span) -> Result<Sum> {
        let kind: Option<SuperfieldKind> = kind.name().and_then(|name| name.parse().ok());
        let mut sum = Sum::new();
        for (position, class) in self.declarations.classes.iter().enumerate() {
            let is_chosen = chosen.iter().all(|name| name.name() == Some(&class.name));
            if kind.is_some() && class.superfield == kind && is_chosen {
                let kinetic = Product::of(Object::Superkinetic(position), Vec::new());
                sum.push(Product { origin: Some(span.clone()), ..kinetic });
            }
        }
        match chosen.first() {
            Some(name) if sum.is_empty() => Err(name.span().error("expected a superfield")),
            _ => Ok(sum),
        }
    }

    /// Integrates a product of superfields over d²θ, d²θ̄ or d⁴θ, by marking it with that measure.
    pub(super) fn integrate(&mut self, inner: &Expr, measure: Measure) -> Result<Sum> {
        let mut sum = Sum::new();
        for product in self.expand(inner)? {
            let Some(measures) = self.contributing_measures(&product) else {
                let place = product.origin.as_ref().unwrap_or(inner.span());
                return Err(place.error("this product of superfields is not supported").help(
                    "use CSFKineticTerms[], VSFKineticTerms[] and a superpotential; write other \
                     terms with component fields",
                ));
            };
            if measures.contains(&measure) {
                sum.push(Product { measure: Some(measure), ..product });
            }
        }
        Ok(sum)
    }

    /// The measures under which a product is a term of a supersymmetric Lagrangian: d⁴θ for Φ†Φ,
    /// d²θ and d²θ̄ for the gauge kinetic term, d²θ for W(Φ) and d²θ̄ for its conjugate.
    /// `None` if it is none of these.
    fn contributing_measures(&self, product: &Product) -> Option<&'static [Measure]> {
        let is_chiral = |class: usize| self.declarations.classes[class].is_chiral_superfield();
        for atom in &product.atoms {
            match atom.object {
                Object::Superkinetic(_) if product.atoms.len() > 1 => return None,
                Object::Superkinetic(class) if is_chiral(class) => return Some(&[Measure::Full]),
                Object::Superkinetic(_) => return Some(&[Measure::Chiral, Measure::Antichiral]),
                _ => {}
            }
        }
        if !product.classes().all(is_chiral) {
            return None;
        }
        let fields = || product.atoms.iter().filter(|atom| atom.class().is_some());
        if fields().all(|field| !field.is_antifield()) {
            Some(&[Measure::Chiral])
        } else if fields().all(|field| field.is_antifield()) {
            Some(&[Measure::Antichiral])
        } else {
            None
        }
    }
}
