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

    /// The number in `Mass -> {M, number}`, of a class or of one of its members.
    pub fn value_of_mass(&self, name: &str) -> Option<Expr> {
        let mass = self.class_with_mass(name)?.declaration.get("Mass")?;
        mass.items().iter().chain([mass]).find_map(|pair| match &pair.items()[..] {
            [symbol, value] if symbol.name() == Some(name) && value.rational().is_some() => {
                Some(value.clone())
            }
            _ => None,
        })
    }

    /// The `M2` that `M[2]` stands for, with `Mass -> {M, {M1, value}, {M2, value}}`.
    pub fn mass_of_member(&self, name: &str, generation: u16) -> Option<Expr> {
        let masses = self.class_with_mass(name)?.declaration.items("Mass");
        let (generic, members) = masses.split_first()?;
        let member = members.get(usize::from(generation)).filter(|member| member.is_list())?;
        member.items().first().filter(|_| generic.name() == Some(name)).cloned()
    }

    /// Whether a name is in the constant that some class's `Definitions` add to a field.
    pub fn is_vev(&self, name: &str) -> bool {
        let mut found = false;
        for rule in self.classes.iter().flat_map(ParticleClass::definitions) {
            rule.walk(&mut |part| {
                found |= self.vevs(part).iter().any(|vev| vev.symbols().contains(&name));
            });
        }
        found
    }

    /// The nonzero masses of the classes that `mass_counts` selects, and the vacuum expectation
    /// values in the `Definitions` of all classes.
    pub fn masses_and_vevs(&self, mass_counts: impl Fn(&ParticleClass) -> bool) -> Vec<MassScale> {
        let mut found = Vec::new();
        for class in self.classes.iter().filter(|class| class.role != Role::Zero) {
            found.extend(class.nonzero_mass().filter(|_| mass_counts(class)));
            for rule in class.definitions() {
                rule.walk(&mut |part| {
                    found.extend(self.vevs(part).iter().map(MassScale::as_written))
                });
            }
        }
        found
    }

    /// The constants in a sum with fields, such as the v of v + h.
    fn vevs(&self, expression: &Expr) -> Vec<Expr> {
        let is_constant = |part: &Expr| self.classes_in(part).is_empty();
        match expression.arguments_of("Plus") {
            Some(summands) if !is_constant(expression) => summands
                .iter()
                .filter(|summand| is_constant(summand) && summand.name() != Some(EMPTY_TERM))
                .cloned()
                .collect(),
            _ => Vec::new(),
        }
    }
}

impl ParticleClass {
    /// The declared mass, unless it is zero. `Mass` is `M`, `{M, value}`, or a list of those for
    /// the members.
    pub fn nonzero_mass(&self) -> Option<MassScale> {
        let masses = self.declaration.items("Mass");
        let is_zero = |value: &Expr| value.items().last().and_then(Expr::integer) == Some(0);
        let has_massive_member = masses.iter().any(|mass| mass.is_list() && !is_zero(mass));
        if is_zero(masses.last()?) && !has_massive_member {
            return None;
        }
        masses[0].items().first().map(MassScale::as_written)
    }
}
