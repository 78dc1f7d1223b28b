//! What acts on a whole product: conjugation, projectors, generators and superspace integrals.

use super::{Expander, Sum};
use crate::algebra::{self, dirac};
use crate::error::{Result, Span};
use crate::model::Representation;
use crate::reader::feynrules::declarations::{Role, Space};
use crate::reader::feynrules::product::{Label, Measure, Object, Product, Slot, Sort};
use crate::reader::wolfram::Expr;

impl Expander<'_> {
    pub fn conjugate(&self, product: Product, span: &Span) -> Result<Product> {
        match product.fermions()[..] {
            [only] if product.atoms[only].slots[0].sort == (Sort::Spinor { row: None }) => {
                charge_conjugate(product, span)
            }
            ref fermions if fermions.len() % 2 == 1 => Err(span
                .error("HC applies to whole fermion lines")
                .help("write psibar for a single fermion")),
            _ => Ok(product.conjugated()),
        }
    }

    /// `left[psi]` and `right[psi]`, as matchmakereft writes the projections.
    pub fn project(&mut self, mut product: Product, left: bool, span: &Span) -> Result<Product> {
        let ([fermion], 1) = (&product.fermions()[..], product.atoms.len()) else {
            return Err(span.error("this needs a single fermion"));
        };
        let (inner, slot) = (self.fresh(), &mut product.atoms[*fermion].slots[0]);
        let outer = Slot {
            label: std::mem::replace(&mut slot.label, inner.clone()),
            sort: slot.sort.clone(),
        };
        let inner = Slot {
            label: inner,
            sort: Sort::Spinor { row: Some(slot.sort != Sort::Spinor { row: Some(true) }) },
        };
        Ok(product.times(&Product::of(
            Object::Lorentz(dirac::chiral(left.into(), (!left).into())),
            vec![outer, inner],
        )))
    }

    /// The generator of a group acting on a product: on its charge, or on each of its open indices.
    pub fn rotate(
        &mut self,
        product: &Product,
        group: usize,
        adjoint: &Label,
        span: &Span,
    ) -> Result<Sum> {
        let declared = &self.declarations.groups[group].group;
        if declared.is_abelian() {
            let charges = product.fields().filter_map(|(position, class)| {
                let atom = &product.atoms[position];
                let charge = self.declarations.classes[class].charges[group].clone()?;
                Some(
                    if atom.dagger == matches!(atom.object, Object::Field { conjugate: true, .. }) {
                        charge
                    } else {
                        -charge
                    },
                )
            });
            let charge = charges.fold(algebra::Rational::zero(), |total, charge| total + charge);
            let factor = Product {
                feeble_charges: u8::from(self.feeble_group == Some(group)),
                ..Product::constant(charge.into())
            };
            return Ok(Some(product.times(&factor))
                .into_iter()
                .filter(|product| !product.coefficient.is_zero())
                .collect());
        }
        let mut sum = Vec::new();
        for (i, j) in product
            .atoms
            .iter()
            .enumerate()
            .flat_map(|(i, atom)| (0..atom.slots.len()).map(move |j| (i, j)))
        {
            let outer = &product.atoms[i].slots[j];
            let is_open = matches!(outer.label, Label::Fixed(_)) || product.uses(&outer.label) == 1;
            match &outer.sort {
                Sort::Unknown if is_open => {
                    return Err(span
                        .error("DC cannot act on an open index of Eps or IndexDelta")
                        .help("take that factor out of DC"));
                }
                Sort::Internal(Space { range, gauge: Some((own, representation)) })
                    if is_open && *own == group =>
                {
                    let slot = |label: &Label, range: u16, kind: Representation| Slot {
                        label: label.clone(),
                        sort: Sort::Internal(Space { range, gauge: Some((group, kind)) }),
                    };
                    let (inner, mut rotated) = (self.fresh(), product.clone());
                    let slots = vec![
                        slot(
                            adjoint,
                            declared.dimension(&Representation::Adjoint),
                            Representation::Adjoint,
                        ),
                        outer.clone(),
                        slot(&inner, *range, representation.conjugate()),
                    ];
                    rotated.atoms[i].slots[j].label = inner;
                    sum.push(rotated.times(&Product::of(
                        Object::Internal(declared.generators(representation)),
                        slots,
                    )));
                }
                _ => {}
            }
        }
        Ok(sum)
    }

    /// One component of a product of superfields.
    pub fn integrate(&mut self, inner: &Expr, measure: Measure) -> Result<Sum> {
        let mut sum = Vec::new();
        for product in self.expand(inner)? {
            let is_chiral =
                |class: usize| matches!(self.declarations.classes[class].role, Role::Chiral(..));
            let conjugated = |(position, _): (usize, usize)| {
                product.atoms[position].dagger
                    != matches!(
                        product.atoms[position].object,
                        Object::Field { conjugate: true, .. }
                    )
            };
            let kinetic = product.atoms.iter().find_map(|atom| {
                if let Object::Superkinetic(class) = atom.object { Some(class) } else { None }
            });
            let contributes = match (
                kinetic,
                product.fields().filter(|&field| conjugated(field)).count(),
                product.fields().count(),
            ) {
                (Some(class), _, 0) if product.atoms.len() == 1 => {
                    is_chiral(class) == (measure == Measure::Full)
                }
                (None, 0, _) if product.fields().all(|field| is_chiral(field.1)) => {
                    measure == Measure::Chiral
                }
                (None, some, all)
                    if some == all && product.fields().all(|field| is_chiral(field.1)) =>
                {
                    measure == Measure::Antichiral
                }
                _ => {
                    return Err(product.origin.as_ref().unwrap_or(inner.span()).error("this product of superfields is not supported").help(
                        "use CSFKineticTerms[], VSFKineticTerms[] and a superpotential; write other terms with component fields",
                    ));
                }
            };
            if contributes {
                sum.push(Product { measure: Some(measure), ..product });
            }
        }
        Ok(sum)
    }
}

/// `CC[psi]` and `CC[psibar]`: the conjugate fields, in the same place of the fermion line.
pub fn charge_conjugate(mut product: Product, span: &Span) -> Result<Product> {
    let [atom] = &mut product.atoms[..] else {
        return Err(span
            .error("this needs a single field")
            .help("write CC[psi], and apply matrices and derivatives outside it"));
    };
    let Object::Field { conjugate, .. } = &mut atom.object else {
        return Err(span.error("this needs a field"));
    };
    *conjugate = !*conjugate;
    for slot in &mut atom.slots {
        if let Sort::Internal(Space { gauge: Some((_, representation)), .. }) = &mut slot.sort {
            *representation = representation.conjugate();
        }
    }
    product.coefficient = product.coefficient.conjugate();
    Ok(product)
}

/// `anti[psi]` is `psibar`: the conjugate field, at the other end of the fermion line.
pub fn antiparticle(product: Product, span: &Span) -> Result<Product> {
    let mut product = charge_conjugate(product, span)?;
    if let Some(Slot { sort: Sort::Spinor { row: Some(row) }, .. }) =
        product.atoms[0].slots.first_mut()
    {
        *row = !*row;
    }
    Ok(product)
}
