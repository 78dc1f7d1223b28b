//! Replaces each field of a product by the fundamental fields that it stands for.

use super::{Expander, Sum};
use crate::algebra::{Poly, Rational, dirac};
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::Role;
use crate::reader::feynrules::product::{Atom, Label, Object, Product, Slot, Sort};
use crate::reader::wolfram::Expr;

const DEEPEST: usize = 16;

/// For each class and group, the charge that follows from a field defined in terms of it.
pub type Inherited = Vec<Vec<Option<Rational>>>;

impl Expander<'_> {
    /// Afterwards every field is fundamental, a fermion is a column, and `dagger` alone conjugates.
    pub fn substitute(
        &mut self,
        product: &Product,
        inherited: &mut Inherited,
        span: &Span,
        depth: usize,
    ) -> Result<Sum> {
        if depth > DEEPEST {
            return Err(span.error(format!(
                "the Definitions of the fields here nest more than {DEEPEST} deep"
            )));
        }
        let mut sum = vec![Product { atoms: Vec::new(), measure: None, ..product.clone() }];
        for atom in &product.atoms {
            let parts = match atom.object {
                Object::Field { class, conjugate } => {
                    self.fundamental(atom, class, conjugate, inherited, span, depth)?
                }
                _ => vec![Product { atoms: vec![atom.clone()], ..Product::constant(Poly::one()) }],
            };
            sum = self.multiply(&sum, &parts, true, span)?;
        }
        Ok(sum)
    }

    fn fundamental(
        &mut self,
        atom: &Atom,
        class: usize,
        conjugate: bool,
        inherited: &mut Inherited,
        span: &Span,
        depth: usize,
    ) -> Result<Sum> {
        let declared = &self.declarations.classes[class];
        let outer = match declared.letter {
            'S' => 0,
            'T' => 2,
            _ => 1,
        };
        let (own, derivatives) = atom.slots.split_at(outer + declared.indices.len());
        let (mut own, mut matrix) = (own.to_vec(), Product::constant(Poly::one()));
        if let Some(Sort::Spinor { row }) = own.first().map(|slot| slot.sort.clone()) {
            let row = row.ok_or_else(|| {
                span.error("two Weyl fermions must be joined by a dot")
                    .help("write psi.chi, or psibar.sibar[mu].chi")
            })?;
            let inner = Slot { label: self.fresh(), sort: Sort::Spinor { row: Some(false) } };
            let slots = vec![std::mem::replace(&mut own[0], inner.clone()), inner];
            let conjugation =
                if conjugate { dirac::Conjugation::Conjugate } else { dirac::Conjugation::Plain };
            let layout = if row { dirac::Layout::Row } else { dirac::Layout::Column };
            matrix = Product::of(Object::Lorentz(dirac::rearrangement(conjugation, layout)), slots);
        }
        let field = |class: usize, conjugate: bool| {
            Product::of(Object::Field { class, conjugate }, own.clone())
        };
        let plain = match &declared.role {
            Role::Fundamental => vec![field(class, false)],
            Role::Chiral(scalar, _) => vec![field(*scalar, false)],
            Role::Composite(parts) => {
                let parts = parts.iter().map(|&(weyl, barred)| {
                    self.substitute(&field(weyl, barred), inherited, span, depth + 1)
                });
                parts.collect::<Result<Vec<_>>>()?.concat()
            }
            Role::Defined => self.definition(class, &own, inherited, depth)?,
            Role::Zero => Vec::new(),
            Role::Absorbed | Role::Vector(_) => {
                return Err(span
                    .error(format!(
                        "this term holds {}, which is not a field of the symmetric phase",
                        declared.name
                    ))
                    .help("write it with whole gauge multiplets"));
            }
        };
        let mut sum: Sum = plain
            .into_iter()
            .map(|part| {
                if conjugate == atom.dagger { part } else { part.conjugated() }.times(&matrix)
            })
            .collect();
        for index in derivatives {
            sum = sum.iter().flat_map(|product| product.derivative(index)).collect();
        }
        Ok(sum)
    }

    /// One formula from rules that give every component of one index by itself.
    fn by_component(
        &mut self,
        class: usize,
        rules: &[Expr],
        indices: &[Expr],
    ) -> Result<Option<Expr>> {
        let declared = &self.declarations.classes[class];
        let span = declared.span();
        for (position, (_, space)) in
            (indices.len() - declared.indices.len()..).zip(&declared.indices)
        {
            let mut parts = Vec::new();
            for component in (1..=i64::from(space.range)).map(|number| Expr::number(number, span)) {
                let mut fixed = indices.to_vec();
                let open = std::mem::replace(&mut fixed[position], component.clone());
                let Some(body) =
                    self.evaluator.first_match(rules, &Expr::call(&declared.name, fixed, span)?)?
                else {
                    break;
                };
                parts.push(Expr::call(
                    "Times",
                    vec![Expr::call("IndexDelta", vec![open, component], span)?, body],
                    span,
                )?);
            }
            if parts.len() == usize::from(space.range) {
                return Expr::call("Plus", parts, span).map(Some);
            }
        }
        Ok(None)
    }

    /// What the `Definitions` of a class make of it, with these indices. A vacuum expectation
    /// value is left out: it has been refused or accepted as zero before.
    pub fn definition(
        &mut self,
        class: usize,
        slots: &[Slot],
        inherited: &mut Inherited,
        depth: usize,
    ) -> Result<Sum> {
        let declared = &self.declarations.classes[class];
        let span = declared.span();
        let names: Vec<_> = slots.iter().map(|_| self.evaluator.unique("index")).collect();
        let indices: Vec<Expr> = names.iter().map(|name| Expr::symbol(name, span)).collect();
        let field = if indices.is_empty() {
            Expr::symbol(&declared.name, span)
        } else {
            Expr::call(&declared.name, indices.clone(), span)?
        };
        let rules = declared.declaration.items("Definitions");
        // A rule for the bare name, such as LL -> lL, carries the indices over.
        let renamed = self
            .evaluator
            .first_match(&rules, &Expr::symbol(&declared.name, span))?
            .filter(|new| new.name().is_some() && !indices.is_empty());
        let body = match (self.evaluator.first_match(&rules, &field)?, renamed) {
            (Some(body), _) => Some(body),
            (_, Some(new)) => Some(Expr::apply(new, indices, span)?),
            _ => self.by_component(class, &rules, &indices)?,
        };
        let body = body.ok_or_else(|| {
            span.error(format!(
                "no rule in the Definitions of {} takes its {} indices",
                declared.name,
                slots.len()
            ))
        })?;
        let (body, placeholders) = (
            self.evaluator.evaluate(&body)?,
            names.into_iter().map(Label::Name).collect::<Vec<_>>(),
        );
        let mut sum = Vec::new();
        for product in
            self.expand(&body)?.into_iter().filter(|product| product.fields().next().is_some())
        {
            let mut product =
                Product { origin: None, ..self.with_own_sums(product, &placeholders) };
            if let ([only], 'W') = (&product.fermions()[..], declared.letter) {
                product.atoms[*only].slots[0].sort = Sort::Spinor { row: Some(false) };
            }
            placeholders
                .iter()
                .zip(slots)
                .for_each(|(placeholder, slot)| product.rename(placeholder, &slot.label));
            sum.extend(self.substitute(&product, inherited, body.span(), depth + 1)?);
        }
        for product in &sum {
            if let [(position, fundamental)] = product.fields().collect::<Vec<_>>()[..] {
                let signed = |charge: &Rational| {
                    if product.atoms[position].dagger { charge.neg() } else { charge.clone() }
                };
                inherited[fundamental].iter_mut().zip(&declared.charges).for_each(
                    |(known, charge)| *known = known.take().or(charge.as_ref().map(signed)),
                );
            }
        }
        Ok(sum)
    }
}
