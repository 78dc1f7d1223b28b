//! `M$MixingsDescription`, which relates gauge eigenstates to mass eigenstates.
//!
//! The rates need no rotation. But a mixing also says which fermions are chiral, and that the two
//! bases are the same particles.

use std::collections::BTreeSet;

use super::{ClassKind, Declaration, Declarations, Mixing, Role};
use crate::error::Result;
use crate::model::Spin;
use crate::reader::wolfram::Expr;

impl Declarations {
    /// Reads the mixings. `GaugeBasis -> {left, right}` gives four-component fermions their
    /// chirality.
    pub fn add_mixings(&mut self, items: &[Expr]) -> Result<()> {
        let mut chiral = Vec::new();
        for item in items {
            let mixing = Declaration::read(item)?;
            let classes = |basis| mixing.get(basis).map(|list| self.classes_in(list));
            let gauge_basis = classes("GaugeBasis").unwrap_or_default();
            let mut mass_basis = classes("MassBasis").unwrap_or_default();
            mass_basis.retain(|class| !gauge_basis.contains(class));
            if let [left, right] = &mixing.items("GaugeBasis")[..]
                && left.is_list()
                && right.is_list()
            {
                chiral.extend(left.items().into_iter().map(|field| (field, Spin::Undotted)));
                chiral.extend(right.items().into_iter().map(|field| (field, Spin::Dotted)));
            }
            self.mixings.push(Mixing { span: mixing.span().clone(), gauge_basis, mass_basis });
        }
        chiral.iter().try_for_each(|(field, spin)| self.set_chirality(field, *spin))
    }

    fn set_chirality(&mut self, field: &Expr, spin: Spin) -> Result<()> {
        let is_four_spinor = |class: usize| self.classes[class].kind == ClassKind::FourSpinor;
        if !self.classes_in(field).into_iter().any(is_four_spinor) {
            return Ok(());
        }
        let symbol = field.root_symbol().and_then(|name| self.resolve(name));
        if let Some(symbol) = symbol.filter(|symbol| !symbol.barred)
            && let class = &mut self.classes[symbol.class]
            && class.role == Role::Fundamental
            && !class.self_conjugate
            && class.chirality.is_none_or(|own| own == spin)
        {
            class.chirality = Some(spin);
            return Ok(());
        }
        Err(field.span().error("this mixing cannot give the fermion here one chirality").help(
            "list a class that is not conjugated, self-conjugate or defined by others, and on one \
             side only; or declare each class with its Chirality, and remove the mixing",
        ))
    }

    /// Whether the class of this name is in the `MassBasis` of a mixing.
    pub fn is_in_a_mass_basis(&self, name: &str) -> bool {
        let mut classes = self.mixings.iter().flat_map(|mixing| &mixing.mass_basis);
        classes.any(|&class| self.classes[class].name == name)
    }

    /// Refuses a model whose `present` classes are from both bases of a mixing, or of a chain of
    /// mixings. Its particles would be counted twice.
    pub fn check_one_basis(&self, present: &BTreeSet<usize>) -> Result<()> {
        let mut counted = present.clone();
        let mut pending: Vec<&Mixing> = self.mixings.iter().collect();
        while let Some(position) = pending
            .iter()
            .position(|mixing| mixing.gauge_basis.iter().any(|class| counted.contains(class)))
        {
            let mixing = pending.remove(position);
            if let Some(&twice) = mixing.mass_basis.iter().find(|class| present.contains(class)) {
                let fault = format!(
                    "the model holds both {} and the gauge eigenstates that this mixing makes it of",
                    self.classes[twice].name
                );
                return Err(mixing.span.error(fault).help("write it in the GaugeBasis alone"));
            }
            counted.extend(&mixing.mass_basis);
        }
        Ok(())
    }
}
