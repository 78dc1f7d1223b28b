//! The masses and vacuum expectation values that classes declare.

use super::{Declarations, DeclaredIndex, ParticleClass, Role};
use crate::error::Span;
use crate::reader::wolfram::{EMPTY_TERM, Expr};

/// A mass, a vacuum expectation value or a dimensionful coupling, as a message names it.
pub struct MassScale {
    pub name: String,
    pub span: Span,
}

impl MassScale {
    fn as_written(value: &Expr) -> Self {
        let span = value.span().clone();
        Self { name: span.text().trim_start_matches(['+', '-', ' ']).to_owned(), span }
    }
}

impl Declarations {
    /// The class whose `Mass` declares this symbol.
    pub fn class_with_mass(&self, name: &str) -> Option<&ParticleClass> {
        self.classes.iter().find(|class| {
            class.declaration.get("Mass").is_some_and(|mass| mass.symbols().contains(&name))
        })
    }

    /// The index of the mass `M[f]` of a class with generations.
    pub fn flavour_of_mass(&self, name: &str) -> Option<&DeclaredIndex> {
        let class = self.class_with_mass(name)?;
        Some(&class.indices[class.flavour()?])
    }

    /// The masses that classes declare, and the constants in their definitions.
    pub fn masses_and_vevs(&self) -> Vec<MassScale> {
        let mut found = Vec::new();
        for class in self.classes.iter().filter(|class| class.role != Role::Zero) {
            found.extend(nonzero_mass(class));
            for rule in class.definitions() {
                rule.walk(&mut |part| found.extend(self.vevs(part)));
            }
        }
        found
    }

    /// The constants in a sum with fields, such as the v of v + h.
    fn vevs(&self, expression: &Expr) -> Vec<MassScale> {
        let is_constant = |part: &Expr| self.mentioned(part).is_empty();
        match expression.arguments_of("Plus") {
            Some(summands) if !is_constant(expression) => summands
                .iter()
                .filter(|summand| is_constant(summand) && summand.name() != Some(EMPTY_TERM))
                .map(MassScale::as_written)
                .collect(),
            _ => Vec::new(),
        }
    }
}

/// A mass is `M`, `{M, value}`, or a list of those for the members.
fn nonzero_mass(class: &ParticleClass) -> Option<MassScale> {
    let masses = class.declaration.items("Mass");
    let is_zero = |value: &Expr| value.items().last().and_then(Expr::integer) == Some(0);
    let has_massive_member = masses.iter().any(|mass| mass.is_list() && !is_zero(mass));
    if is_zero(masses.last()?) && !has_massive_member {
        return None;
    }
    masses[0].items().first().map(MassScale::as_written)
}
