//! Absorbs unitary matrices without given values into a redefinition of the fields.
//!
//! If a field χ with generations occurs only as U χ and in χ̄ χ, then χ′ = U χ removes U from the
//! Lagrangian, and no rate depends on it.

use super::Assembly;
use crate::algebra::{Poly, Tensor};
use crate::error::Result;
use crate::reader::feynrules::declarations::{Declaration, Role, declared_indices};
use crate::reader::feynrules::product::{Atom, IndexLabel, Object, Product};

/// How a matrix acts on the generations of a class.
#[derive(Clone, Copy, PartialEq)]
struct GenerationAction {
    class: usize,
    /// Which of the two indices of the matrix is summed with the field.
    side: usize,
    /// Whether it is the conjugate matrix that acts on the field itself.
    conjugate: bool,
}

impl Assembly<'_> {
    pub(super) fn absorb_unitary_matrices(&mut self, products: &mut [Product]) -> Result<()> {
        for declaration in self.expander.parameters.unitary_matrices_without_values() {
            let name = declaration.key.name().unwrap_or_default();
            if !self.expander.parameters.referenced.contains(name) {
                continue;
            }
            let warning = match self.absorb(name, &declaration, products)? {
                Some(class) => {
                    let field = &self.declarations.classes[class].name;
                    format!("the unitary {name} is absorbed into the generations of {field}")
                }
                None => format!("{name} is declared Unitary: the entries that you set must be so"),
            };
            self.expander.evaluator.warn(declaration.span(), &warning);
        }
        Ok(())
    }

    /// Replaces a matrix by the identity if a class can absorb it, and returns that class.
    fn absorb(
        &mut self,
        name: &str,
        declaration: &Declaration,
        products: &mut [Product],
    ) -> Result<Option<usize>> {
        let groups = &self.declarations.groups;
        let indices = declared_indices(self.expander.evaluator, declaration, groups)?;
        let [row, column] = &indices[..] else { return Ok(None) };
        let size = row.space.range;
        if column.space.range != size || !self.expander.parameters.replacements.is_empty() {
            return Ok(None);
        }
        let matrix = self.expander.parameter_tensor(name, &[size, size], declaration.span())?;
        if products.iter().any(|product| contains_single_entries(product, &matrix)) {
            return Ok(None);
        }
        let mut joined = products.to_vec();
        joined.iter_mut().for_each(Product::contract_implicit_indices);
        let absorbs = |&action: &GenerationAction| {
            joined.iter().all(|product| self.is_removed(product, &matrix, action))
        };
        let Some(action) = self.possible_actions().into_iter().find(absorbs) else {
            return Ok(None);
        };
        for atom in products.iter_mut().flat_map(|product| &mut product.atoms) {
            if is_matrix(atom, &matrix) {
                atom.object =
                    Object::Internal(Tensor::new((0..size).map(|i| ([i, i], Poly::one()))));
            }
        }
        Ok(Some(action.class))
    }

    /// The field redefinitions to try. A class can be rotated in generation space if it is complex,
    /// and nothing else refers to its generations.
    fn possible_actions(&self) -> Vec<GenerationAction> {
        let declarations = self.declarations;
        let mut named: Vec<usize> = self.choices.produced.into_iter().collect();
        for class in &declarations.classes {
            for option in ["Definitions", "WeylComponents", "Scalar", "Weyl"] {
                let value = class.declaration.get(option);
                named.extend(value.into_iter().flat_map(|value| declarations.classes_in(value)));
            }
        }
        let has_whole_bath = self.choices.config.get("inbath").is_none();
        let mut actions = Vec::new();
        for (class, declared) in declarations.classes.iter().enumerate() {
            let is_free = declared.role == Role::Fundamental && !named.contains(&class);
            if has_whole_bath && is_free && !declared.self_conjugate && declared.flavour().is_some()
            {
                for (side, conjugate) in [(1, false), (1, true), (0, false), (0, true)] {
                    actions.push(GenerationAction { class, side, conjugate });
                }
            }
        }
        actions
    }

    /// Whether the redefinition removes the matrix from a product: each field of the class is
    /// contracted with the matrix or with its own conjugate, and each matrix with such a field.
    fn is_removed(
        &self,
        product: &Product,
        matrix: &Tensor<Poly>,
        action: GenerationAction,
    ) -> bool {
        let class = &self.declarations.classes[action.class];
        let position = class.kind.spacetime_indices() + class.flavour().unwrap_or_default();
        let mut on_fields: Vec<&IndexLabel> = Vec::new();
        let mut on_antifields: Vec<&IndexLabel> = Vec::new();
        for atom in &product.atoms {
            // The matrix takes the place of the conjugate of the field that it acts on.
            let (slot, is_antifield) = if atom.class() == Some(action.class) {
                (&atom.slots[position], atom.is_antifield())
            } else if is_matrix(atom, matrix) {
                (&atom.slots[action.side], atom.dagger == action.conjugate)
            } else {
                continue;
            };
            if is_antifield { on_antifields.push(&slot.label) } else { on_fields.push(&slot.label) }
        }
        let is_summed = |label: &&IndexLabel| {
            label.component().is_none() && product.uses(label) == 2 && on_antifields.contains(label)
        };
        on_fields.len() == on_antifields.len() && on_fields.iter().all(is_summed)
    }
}

fn is_matrix(atom: &Atom, matrix: &Tensor<Poly>) -> bool {
    matches!(&atom.object, Object::Internal(tensor) if tensor.entries() == matrix.entries())
}

/// Whether entries of the matrix stand in a coefficient, or in another tensor.
fn contains_single_entries(product: &Product, matrix: &Tensor<Poly>) -> bool {
    let mut names = product.coefficient.parameters();
    for atom in product.atoms.iter().filter(|atom| !is_matrix(atom, matrix)) {
        if let Object::Internal(tensor) = &atom.object {
            names.extend(tensor.entries().iter().flat_map(|(_, value)| value.parameters()));
        }
    }
    matrix.entries().iter().any(|(_, value)| !value.parameters().is_disjoint(&names))
}
