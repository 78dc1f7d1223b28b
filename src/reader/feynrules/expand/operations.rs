//! Matrices that act on a whole product: chiral projectors, and the generators of the groups.

use super::Expander;
use super::atoms::slot;
use super::tensors::{Projector, gauge_sort};
use crate::algebra::Rational;
use crate::error::{Result, Span};
use crate::model::Representation;
use crate::reader::feynrules::declarations::InternalSpace;
use crate::reader::feynrules::product::{
    IndexLabel, IndexSort, Object, Product, Slot, Spinor, Sum,
};
use crate::reader::wolfram::Expr;

impl Expander<'_> {
    /// `left[psi]` is P_L ψ, and `left[psibar]` is the bar of that, ψ̄ P_R. `right` is the reverse.
    pub(super) fn project(
        &mut self,
        inner: &Expr,
        projector: Projector,
        span: &Span,
    ) -> Result<Sum> {
        let mut sum = Sum::new();
        for mut product in self.expand(inner)? {
            let Some(spinor) = product.only_spinor().filter(|_| product.atoms.len() == 1) else {
                return Err(span.error("this needs a single fermion"));
            };
            let summed = self.fresh_label();
            let outer = product.atoms[0].slots[0].clone();
            product.atoms[0].slots[0].label = summed.clone();
            let opposite = if spinor == Spinor::Row { Spinor::Column } else { Spinor::Row };
            let projector = if spinor == Spinor::Row { projector.opposite() } else { projector };
            let slots = vec![outer, Slot { label: summed, sort: IndexSort::Spinor(opposite) }];
            sum.push(product.times(&Product::of(Object::Lorentz(projector.matrix()), slots)));
        }
        Ok(sum)
    }

    /// The T^a x in the covariant derivative of x. For a U(1), T is the charge.
    pub(super) fn apply_generator(
        &mut self,
        group: usize,
        adjoint: &Expr,
        inner: &Expr,
        span: &Span,
    ) -> Result<Sum> {
        let adjoint = slot(adjoint, IndexSort::Unknown)?.label;
        let mut sum = Sum::new();
        for product in self.expand(inner)? {
            if self.declarations.groups[group].group.is_abelian() {
                sum.extend(self.times_charge(&product, group));
            } else {
                sum.extend(self.rotate_open_indices(&product, group, &adjoint, span)?);
            }
        }
        Ok(sum)
    }

    /// A product times the sum of the charges of its fields, unless that is zero.
    fn times_charge(&self, product: &Product, group: usize) -> Option<Product> {
        let mut total = Rational::zero();
        for atom in &product.atoms {
            if let Some(class) = atom.class()
                && let Some(charge) = self.declarations.classes[class].charges[group].clone()
            {
                total += if atom.is_antifield() { -charge } else { charge };
            }
        }
        let feeble_charges = u8::from(self.feeble_group == Some(group));
        let charged = product.times(&Product { feeble_charges, ..Product::constant(total.into()) });
        (!charged.coefficient.is_zero()).then_some(charged)
    }

    /// (T^a x)_{ij…} = T^a_{ik} x_{kj…} + T^a_{jk} x_{ik…} + …, over the open indices of the group.
    fn rotate_open_indices(
        &mut self,
        product: &Product,
        group: usize,
        adjoint: &IndexLabel,
        span: &Span,
    ) -> Result<Sum> {
        let declared = &self.declarations.groups[group].group;
        let adjoint_sort = gauge_sort(declared, group, Representation::Adjoint);
        let adjoint = Slot { label: adjoint.clone(), sort: adjoint_sort };
        let mut sum = Sum::new();
        for (atom_position, atom) in product.atoms.iter().enumerate() {
            for (slot_position, outer) in atom.slots.iter().enumerate() {
                let is_open = outer.label.component().is_some() || product.uses(&outer.label) == 1;
                if is_open && outer.sort == IndexSort::Unknown {
                    return Err(span
                        .error("DC cannot act on an open index of Eps or IndexDelta")
                        .help("take that factor out of DC"));
                }
                if let IndexSort::Internal(space @ InternalSpace { gauge: Some(action), .. }) =
                    &outer.sort
                    && is_open
                    && action.group == group
                {
                    let summed = Slot {
                        label: self.fresh_label(),
                        sort: IndexSort::Internal(space.conjugate()),
                    };
                    let mut rotated = product.clone();
                    rotated.atoms[atom_position].slots[slot_position].label = summed.label.clone();
                    let generators = Object::Internal(declared.generators(&action.representation));
                    let slots = vec![adjoint.clone(), outer.clone(), summed];
                    sum.push(rotated.times(&Product::of(generators, slots)));
                }
            }
        }
        Ok(sum)
    }
}
