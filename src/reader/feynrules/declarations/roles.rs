//! Which classes are the particles of the symmetric phase, and what the others stand for.

use super::{Declaration, Declarations, Role};
use crate::error::{Result, Span};
use crate::model::Spin;
use crate::reader::wolfram::{EMPTY_TERM, Expr};

impl Declarations {
    /// The class that an option of a declaration names.
    fn component(&self, declaration: &Declaration, option: &str, letter: char) -> Result<usize> {
        let name = declaration.require(option)?;
        let found = self.class_named(name).filter(|&class| {
            self.classes[class].letter == letter
                && self.classes[class].chirality != Some(Spin::Dotted)
        });
        found.ok_or_else(|| {
            declaration.key.span().error(format!(
                "{name} is not declared as a class {letter}[..], left-handed if it is a fermion"
            ))
        })
    }

    pub fn assign_role(&mut self, position: usize) -> Result<()> {
        let class = &self.classes[position];
        let background = class.name.strip_suffix("Quantum").and_then(|name| self.class_named(name));
        let components = class.declaration.items("WeylComponents");
        let role = if class.letter == 'U'
            || self.groups.iter().any(|group| Some(group.group.boson) == background)
        {
            Role::Zero
        } else if class.label.starts_with("VSF") {
            Role::Vector(self.component(&class.declaration, "Gaugino", 'W')?)
        } else if class.label.starts_with("CSF") {
            if class.chirality == Some(Spin::Dotted) {
                return Err(class
                    .span()
                    .error("only left-handed chiral superfields are supported")
                    .help("declare its conjugate"));
            }
            let parts = [
                self.component(&class.declaration, "Scalar", 'S')?,
                self.component(&class.declaration, "Weyl", 'W')?,
            ];
            let (indices, charges) = (class.indices.clone(), class.charges.clone());
            for part in parts {
                (self.classes[part].indices, self.classes[part].charges) =
                    (indices.clone(), charges.clone());
            }
            Role::Chiral(parts[0], parts[1])
        } else if !components.is_empty() {
            let weyl = |item: &Expr| {
                let found = item.name().and_then(|name| self.resolve(name));
                let fits = |&(weyl, ..): &(usize, bool, _)| {
                    self.classes[weyl].letter == 'W'
                        && self.classes[weyl].indices.len() == class.indices.len()
                };
                found.filter(fits).map(|(weyl, barred, _)| (weyl, barred)).ok_or_else(|| {
                    item.span().error("expected a Weyl fermion with the same indices")
                })
            };
            let mut parts: Vec<(usize, bool)> =
                components.iter().map(weyl).collect::<Result<_>>()?;
            if class.self_conjugate {
                parts = vec![(parts[0].0, false), (parts[0].0, true)];
                self.classes[parts[0].0].self_conjugate = true;
            }
            Role::Composite(parts)
        } else {
            return Ok(());
        };
        self.classes[position].role = role;
        Ok(())
    }

    /// A file for the broken phase defines gauge multiplets by mass eigenstates, component by
    /// component. In the symmetric phase the multiplets themselves are the particles.
    pub fn keep_gauge_multiplets(&mut self) {
        let is_kept = |this: &Self, position: usize| {
            let rules = this.classes[position].declaration.items("Definitions");
            let by_component = |left: &Expr| {
                left.parts().is_some_and(|(_, indices)| {
                    indices.iter().any(|index| index.integer().is_some())
                })
            };
            let mixes = |right: &Expr| {
                this.mentioned(right)
                    .iter()
                    .any(|&other| this.classes[other].role == Role::Absorbed)
            };
            // A multiplet that is defined by whole multiplets, as the conjugate Higgs doublet is, stays defined.
            let groups = |class: usize| {
                this.classes[class]
                    .indices
                    .iter()
                    .filter_map(|index| Some(index.1.gauge.as_ref()?.0))
            };
            let splits = |right: &Expr| {
                this.mentioned(right).iter().any(|&other| {
                    !groups(position).all(|group| groups(other).any(|own| own == group))
                })
            };
            this.groups.iter().any(|group| group.group.boson == position)
                || this.classes.iter().any(|class| matches!(class.role, Role::Chiral(a, b) if a == position || b == position))
                || rules.iter().filter_map(Expr::rule).any(|(left, right)| (by_component(left) && splits(right)) || mixes(right))
        };
        while let Some(kept) = (0..self.classes.len())
            .find(|&i| self.classes[i].role == Role::Defined && is_kept(self, i))
        {
            let rules = self.classes[kept].declaration.items("Definitions");
            for other in rules.iter().flat_map(|rule| self.mentioned(rule)).collect::<Vec<_>>() {
                self.classes[other].role = Role::Absorbed;
            }
            let uses =
                |projector: &str| rules.iter().any(|rule| rule.symbols().contains(&projector));
            let projected = (uses("ProjM") != uses("ProjP"))
                .then(|| if uses("ProjM") { Spin::Undotted } else { Spin::Dotted });
            let class = &mut self.classes[kept];
            (class.role, class.chirality) = (Role::Fundamental, class.chirality.or(projected));
        }
    }

    /// The masses that classes declare, and the constants in their definitions, each with its place.
    pub fn masses_and_vevs(&self) -> Vec<(String, Span)> {
        let mut found: Vec<(String, Span)> = Vec::new();
        let mut note = |value: &Expr| {
            found.push((
                value.span().text().trim_start_matches(['+', '-', ' ']).to_owned(),
                value.span().clone(),
            ))
        };
        for class in self.classes.iter().filter(|class| class.role != Role::Zero) {
            // A mass is `M`, `{M, value}`, or a list of those for the members.
            let masses = class.declaration.items("Mass");
            let is_zero = |value: &Expr| value.items().last().and_then(Expr::integer) == Some(0);
            if !masses.last().is_none_or(is_zero)
                || masses.iter().any(|mass| mass.arguments_of("List").is_some() && !is_zero(mass))
            {
                masses[0].items().first().map(&mut note);
            }
            for rule in class.declaration.items("Definitions") {
                rule.walk(&mut |part| {
                    let summands = part
                        .arguments_of("Plus")
                        .filter(|_| !self.mentioned(part).is_empty())
                        .unwrap_or_default();
                    summands
                        .iter()
                        .filter(|s| self.mentioned(s).is_empty() && s.name() != Some(EMPTY_TERM))
                        .for_each(&mut note);
                });
            }
        }
        found
    }
}
