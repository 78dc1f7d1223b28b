//! Which classes are the particles of the symmetric phase, and what the others stand for.

use itertools::Itertools;

use super::classes::ChiralComponents;
use super::{ClassKind, Constituent, Declarations, ParticleClass, Role, SuperfieldKind};
use crate::error::Result;
use crate::model::Spin;
use crate::reader::wolfram::{Expr, ReplacementRule};

impl Declarations {
    pub(super) fn assign_roles(&mut self) -> Result<()> {
        for position in 0..self.classes.len() {
            self.classes[position].role = self.role(position)?;
        }
        self.keep_multiplets();
        Ok(())
    }

    fn keep_multiplets(&mut self) {
        while let Some(multiplet) =
            (0..self.classes.len()).find(|&class| self.is_symmetric_phase_field(class))
        {
            self.make_fundamental(multiplet);
        }
    }

    /// Makes each class fundamental whose U(1) charge cannot pass to the fields that define it.
    /// The U(1) of a `produced` gauge boson does not count, since the bath does not have it.
    pub fn keep_charged_fields(&mut self, produced: Option<usize>) {
        let groups =
            (0..self.groups.len()).filter(|&at| Some(self.groups[at].group.boson) != produced);
        let kept = groups
            .cartesian_product(0..self.classes.len())
            .filter(|&(group, class)| self.must_keep_charge(&self.classes[class], group))
            .map(|(_, class)| class)
            .unique()
            .collect_vec();
        for class in kept {
            self.make_fundamental(class);
        }
        self.keep_multiplets();
    }

    /// Whether a charged class is defined by real fields alone, as a dark Higgs is, or is one
    /// chirality of a fermion whose other chirality has another charge.
    fn must_keep_charge(&self, class: &ParticleClass, group: usize) -> bool {
        let Some(charge) = &class.charges[group] else { return false };
        if class.role != Role::Defined || class.kind == ClassKind::Vector {
            return false;
        }
        let parts = self.classes_that_define(class);
        let is_real = |&part: &usize| self.classes[part].self_conjugate;
        let is_other_half = |other: &ParticleClass| {
            other.role == Role::Defined
                && projected_chirality(other)
                    .is_some_and(|spin| projected_chirality(class) == Some(spin.conjugate()))
                && other.charges[group].as_ref().is_some_and(|own| own.abs() != charge.abs())
                && self.classes_that_define(other) == parts
        };
        let has_real_parts = !charge.is_zero() && !parts.is_empty() && parts.iter().all(is_real);
        if !class.is_fermion() {
            return has_real_parts;
        }
        let is_chiral = class.chirality.or(projected_chirality(class)).is_some();
        (is_chiral && has_real_parts) || self.classes.iter().any(is_other_half)
    }

    /// The classes on the right sides of the `Definitions` of a class, sorted.
    pub(super) fn classes_that_define(&self, class: &ParticleClass) -> Vec<usize> {
        let definitions = class.definitions();
        let rules = definitions.iter().filter_map(Expr::rule);
        rules.flat_map(|rule| self.classes_in(rule.right)).sorted().dedup().collect()
    }

    fn role(&mut self, position: usize) -> Result<Role> {
        let class = &self.classes[position];
        let background = class.name.strip_suffix("Quantum").and_then(|name| self.class_named(name));
        let is_quantum_part = background.is_some_and(|boson| self.is_gauge_boson(boson));
        if class.kind == ClassKind::Ghost || is_quantum_part {
            return Ok(Role::Zero);
        }
        Ok(match class.superfield {
            Some(SuperfieldKind::Vector) => {
                Role::Vector(self.component(class, "Gaugino", ClassKind::Weyl)?)
            }
            Some(SuperfieldKind::Chiral) => Role::Chiral(self.chiral_components(position)?),
            None if class.declaration.items("WeylComponents").is_empty() => class.role.clone(),
            None => Role::Composite(self.weyl_components(position)?),
        })
    }

    /// The class that an option of a superfield names.
    fn component(
        &self,
        superfield: &ParticleClass,
        option: &str,
        kind: ClassKind,
    ) -> Result<usize> {
        let name = superfield.declaration.require(option)?;
        let fits =
            |class: &ParticleClass| class.kind == kind && class.chirality != Some(Spin::Dotted);
        self.class_named(name).filter(|&class| fits(&self.classes[class])).ok_or_else(|| {
            superfield.declaration.span().error(format!(
                "{name} is not declared as a class {kind}[..], left-handed if it is a fermion"
            ))
        })
    }

    /// Finds the components of a chiral superfield, and gives them its indices and charges.
    fn chiral_components(&mut self, position: usize) -> Result<ChiralComponents> {
        let superfield = &self.classes[position];
        if superfield.chirality == Some(Spin::Dotted) {
            return Err(superfield
                .span()
                .error("only left-handed chiral superfields are supported")
                .help("declare its conjugate"));
        }
        let scalar = self.component(superfield, "Scalar", ClassKind::Scalar)?;
        let fermion = self.component(superfield, "Weyl", ClassKind::Weyl)?;
        for component in [scalar, fermion] {
            self.classes[component].indices = self.classes[position].indices.clone();
            self.classes[component].charges = self.classes[position].charges.clone();
        }
        Ok(ChiralComponents { scalar, fermion })
    }

    /// A Dirac fermion is (χ, ξ̄). A Majorana fermion is (χ, χ̄), and makes χ self-conjugate.
    fn weyl_components(&mut self, position: usize) -> Result<Vec<Constituent>> {
        let fermion = &self.classes[position];
        let listed = fermion.declaration.items("WeylComponents");
        let components: Vec<Constituent> =
            listed.iter().map(|item| self.weyl_component(fermion, item)).try_collect()?;
        if !fermion.self_conjugate {
            return Ok(components);
        }
        let class = components[0].class;
        self.classes[class].self_conjugate = true;
        Ok(vec![Constituent { class, barred: false }, Constituent { class, barred: true }])
    }

    fn weyl_component(&self, fermion: &ParticleClass, item: &Expr) -> Result<Constituent> {
        if let Some(symbol) = item.name().and_then(|name| self.resolve(name)) {
            let weyl = &self.classes[symbol.class];
            if weyl.kind == ClassKind::Weyl && weyl.indices.len() == fermion.indices.len() {
                return Ok(Constituent { class: symbol.class, barred: symbol.barred });
            }
        }
        Err(item.span().error("expected a Weyl fermion with the same indices"))
    }

    /// Whether a class with `Definitions` is nevertheless a field of the symmetric phase.
    ///
    /// A file for the broken phase defines gauge multiplets by mass eigenstates, component by
    /// component. In the symmetric phase the multiplets themselves are the particles.
    fn is_symmetric_phase_field(&self, position: usize) -> bool {
        let class = &self.classes[position];
        if class.role != Role::Defined {
            return false;
        }
        if self.is_gauge_boson(position) || self.is_chiral_component(position) {
            return true;
        }
        let definitions = class.definitions();
        let mut rules = definitions.iter().filter_map(Expr::rule);
        rules.any(|rule| {
            self.splits_multiplet(class, rule) || self.contains_mass_eigenstate(rule.right)
        })
    }

    fn is_chiral_component(&self, position: usize) -> bool {
        self.classes.iter().any(|class| match class.role {
            Role::Chiral(parts) => parts.scalar == position || parts.fermion == position,
            _ => false,
        })
    }

    /// Whether a rule gives one component by fields that lack one of the multiplet's gauge indices.
    /// A definition by whole multiplets, as that of the conjugate Higgs doublet, does not.
    fn splits_multiplet(&self, multiplet: &ParticleClass, rule: ReplacementRule<'_>) -> bool {
        let Some((_, indices)) = rule.left.parts() else { return false };
        if indices.iter().all(|index| index.integer().is_none()) {
            return false;
        }
        self.classes_in(rule.right).into_iter().any(|other| {
            let mut groups = multiplet.indices.iter().filter_map(|index| index.space.group());
            groups.any(|group| self.classes[other].gauge_index(group).is_none())
        })
    }

    fn contains_mass_eigenstate(&self, expression: &Expr) -> bool {
        self.classes_in(expression)
            .iter()
            .any(|&class| self.classes[class].role == Role::MassEigenstate)
    }

    /// Makes a multiplet fundamental, in place of the mass eigenstates that define it.
    fn make_fundamental(&mut self, position: usize) {
        let rules = self.classes[position].definitions();
        for rule in &rules {
            for eigenstate in self.classes_in(rule) {
                self.classes[eigenstate].role = Role::MassEigenstate;
            }
        }
        let multiplet = &mut self.classes[position];
        multiplet.role = Role::Fundamental;
        multiplet.chirality = multiplet.chirality.or(projected_chirality(multiplet));
    }
}

/// The chirality of the one projector in the `Definitions` of a class.
fn projected_chirality(class: &ParticleClass) -> Option<Spin> {
    let rules = class.definitions();
    let uses = |projector: &str| rules.iter().any(|rule| rule.symbols().contains(&projector));
    // `CC[left[psi]]` is right-handed.
    let applies = |function: &str| uses(function) && !uses("CC");
    match (uses("ProjM") || applies("left"), uses("ProjP") || applies("right")) {
        (true, false) => Some(Spin::Undotted),
        (false, true) => Some(Spin::Dotted),
        _ => None,
    }
}
