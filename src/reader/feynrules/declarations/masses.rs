//! The masses and vacuum expectation values that classes declare.

use std::collections::BTreeSet;

use super::{Declarations, DeclaredIndex, DeclaredVev, ParticleClass, Role};
use crate::error::{Result, Span};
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
    /// Reads the items of `M$vevs`.
    pub fn add_vevs(&mut self, items: &[Expr]) -> Result<()> {
        for item in items {
            let Some([field, value]) = item.arguments_of("List") else {
                return Err(item
                    .span()
                    .error("expected a field with its vacuum expectation value")
                    .help("write M$vevs = {{Phi[2], vev}}"));
            };
            if value.integer() != Some(0) {
                self.declared_vevs.push(DeclaredVev { field: field.clone(), value: value.clone() });
            }
        }
        Ok(())
    }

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

    /// The nonzero masses of the classes that `mass_counts` selects, and all vacuum expectation
    /// values.
    pub fn masses_and_vevs(&self, mass_counts: impl Fn(&ParticleClass) -> bool) -> Vec<MassScale> {
        let mut found = Vec::new();
        for class in self.classes.iter().filter(|class| class.role != Role::Zero) {
            found.extend(class.nonzero_mass().filter(|_| mass_counts(class)));
            found.extend(self.vevs_of(class));
        }
        found.extend(self.declared_vevs.iter().map(|vev| MassScale::as_written(&vev.value)));
        found
    }

    /// The vacuum expectation values of `Definitions` and of `M$vevs`.
    pub fn all_vevs(&self) -> Vec<MassScale> {
        self.masses_and_vevs(|_| false)
    }

    /// The vacuum expectation values in the `Definitions` of a class.
    fn vevs_of(&self, class: &ParticleClass) -> Vec<MassScale> {
        let mut found = Vec::new();
        for rule in class.definitions() {
            rule.walk(&mut |part| found.extend(self.vevs(part).iter().map(MassScale::as_written)));
        }
        found
    }

    /// The fundamental classes that have a vacuum expectation value in the broken phase.
    pub fn classes_with_vevs(&self) -> BTreeSet<usize> {
        let all = 0..self.classes.len();
        let mut found: BTreeSet<usize> =
            all.clone().filter(|&class| !self.vevs_of(&self.classes[class]).is_empty()).collect();
        found.extend(self.declared_vevs.iter().flat_map(|vev| self.classes_in(&vev.field)));
        let parts: Vec<Vec<usize>> =
            self.classes.iter().map(|class| self.classes_that_define(class)).collect();
        // With `S -> v + h`, h is the field S of the symmetric phase.
        let defined = found.iter().filter(|&&class| self.classes[class].role == Role::Defined);
        let shifted: Vec<usize> = defined.flat_map(|&class| parts[class].clone()).collect();
        // A multiplet has the value of a component that is a class of its own.
        while let Some(multiplet) = all.clone().find(|class| {
            !found.contains(class) && parts[*class].iter().any(|part| found.contains(part))
        }) {
            found.insert(multiplet);
        }
        found.extend(shifted);
        found.retain(|&class| self.classes[class].role == Role::Fundamental);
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
