//! Hermitian conjugates of fields and terms.

use super::term::{FieldFactor, Term};
use crate::algebra::{Factor, Number};
use crate::model::FieldTheory;

impl FieldFactor {
    /// The Hermitian conjugate.
    pub fn conjugated(&self, model: &FieldTheory) -> Self {
        let conjugate = !self.conjugate && !model.fields[self.field].kind.is_self_conjugate();
        Self { conjugate, spin: self.spin.conjugate(), ..self.clone() }
    }
}

impl Term {
    /// The Hermitian conjugate, which reverses the fields.
    pub fn conjugated(&self, model: &FieldTheory) -> Self {
        Self {
            coefficient: self.coefficient.conjugate(),
            fields: self.fields.iter().rev().map(|field| field.conjugated(model)).collect(),
            internal: conjugate_each(&self.internal),
            lorentz: conjugate_each(&self.lorentz),
            order: self.order,
            expanded: self.expanded,
        }
    }

    /// The term + h.c.
    pub fn plus_conjugate(self, model: &FieldTheory) -> [Self; 2] {
        let conjugate = self.conjugated(model);
        [self, conjugate]
    }
}

fn conjugate_each<T: Number>(factors: &[Factor<T>]) -> Vec<Factor<T>> {
    factors.iter().map(|factor| factor.tensor.map(T::conjugated).at(&factor.indices)).collect()
}
