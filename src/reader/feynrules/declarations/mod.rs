//! The gauge groups and the classes of particles that a model declares.

mod classes;
mod declaration;
mod groups;
mod indices;
mod masses;
mod mixings;
mod roles;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use self::classes::{ClassKind, Constituent, ParticleClass, Role, SuperfieldKind};
pub use self::declaration::Declaration;
pub use self::groups::{GaugeGroup, GaugeIndexType, declared_indices};
pub use self::indices::{DeclaredIndex, GaugeAction, InternalSpace, LARGEST_RANGE};
pub use self::masses::MassScale;
use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// One `{field, value}` of `M$vevs`.
struct DeclaredVev {
    field: Expr,
    value: Expr,
}

/// The classes of the two bases of one `Mix[..] == {..}`.
struct Mixing {
    span: Span,
    gauge_basis: Vec<usize>,
    mass_basis: Vec<usize>,
}

/// The declared groups and classes. Other code refers to them by their positions in these lists.
pub struct Declarations {
    pub groups: Vec<GaugeGroup>,
    pub classes: Vec<ParticleClass>,
    mixings: Vec<Mixing>,
    declared_vevs: Vec<DeclaredVev>,
}

/// What a symbol such as `uq`, `uqbar` or `tbar` stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldSymbol {
    pub class: usize,
    pub barred: bool,
    /// Counted from 0, if the symbol is one of the `ClassMembers` of a class with generations.
    pub generation: Option<u16>,
}

impl Declarations {
    /// Reads the groups and the classes. `classes` includes the superfields.
    pub fn read(
        evaluator: &mut WolframEvaluator,
        groups: &[Declaration],
        classes: &[Declaration],
    ) -> Result<Self> {
        let groups =
            groups.iter().map(|group| GaugeGroup::read(evaluator, group, classes)).try_collect()?;
        let mut declarations =
            Self { groups, classes: Vec::new(), mixings: Vec::new(), declared_vevs: Vec::new() };
        for declaration in classes {
            let class = ParticleClass::read(evaluator, declaration, &declarations.groups)?;
            if declarations.class_named(&class.name).is_some() {
                return Err(class.span().error(format!("two classes are called {}", class.name)));
            }
            declarations.classes.push(class);
        }
        declarations.assign_roles()?;
        Ok(declarations)
    }

    pub fn class_named(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.name == name)
    }

    pub fn is_gauge_boson(&self, class: usize) -> bool {
        self.groups.iter().any(|declared| declared.group.boson == class)
    }

    pub fn is_gauge_coupling(&self, name: &str) -> bool {
        self.groups.iter().any(|declared| declared.group.coupling == name)
    }

    /// The field that a symbol stands for, if it is one.
    pub fn resolve(&self, name: &str) -> Option<FieldSymbol> {
        if let Some(symbol) = self.resolve_unbarred(name) {
            return Some(symbol);
        }
        let unbarred = self.resolve_unbarred(name.strip_suffix("bar")?)?;
        Some(FieldSymbol { barred: true, ..unbarred })
    }

    fn resolve_unbarred(&self, name: &str) -> Option<FieldSymbol> {
        if let Some(class) = self.class_named(name) {
            return Some(FieldSymbol { class, barred: false, generation: None });
        }
        for (class, declared) in self.classes.iter().enumerate() {
            let members = declared.declaration.items("ClassMembers");
            if let Some(member) = members.iter().position(|member| member.name() == Some(name)) {
                let generation = declared.flavour().is_some().then_some(member as u16);
                return Some(FieldSymbol { class, barred: false, generation });
            }
        }
        None
    }

    /// The classes whose fields occur in an expression.
    pub fn classes_in(&self, expression: &Expr) -> Vec<usize> {
        let names = expression.symbols().into_iter().sorted_unstable().dedup();
        names.filter_map(|name| self.resolve(name)).map(|symbol| symbol.class).collect()
    }
}
