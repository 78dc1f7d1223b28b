//! Replaces each field of a product by the fundamental fields that it stands for.

use std::rc::Rc;

use super::Expander;
use super::multiply::Multiplication;
use crate::algebra::{Poly, dirac};
use crate::error::{Result, Span};
use crate::reader::feynrules::declarations::{ClassKind, ParticleClass, Role};
use crate::reader::feynrules::product::{
    Atom, IndexLabel, IndexSort, Object, Product, Slot, Spinor, Sum, derivative,
};
use crate::reader::wolfram::Expr;

/// The deepest nesting of `Definitions`, far more than a model needs. It stops circular ones.
const MAX_NESTING: usize = 16;

impl Expander<'_> {
    /// Rewrites a product in fundamental fields. In the result every fermion is a column spinor,
    /// and conjugation is marked by `dagger` only.
    pub fn substitute(&mut self, product: &Product, span: &Span) -> Result<Sum> {
        self.substitute_at_depth(product, span, 0)
    }

    fn substitute_at_depth(&mut self, product: &Product, span: &Span, depth: usize) -> Result<Sum> {
        if depth > MAX_NESTING {
            return Err(span.error(format!(
                "the Definitions of the fields here nest more than {MAX_NESTING} deep"
            )));
        }
        let mut sum = vec![Product { atoms: Vec::new(), measure: None, ..product.clone() }];
        for atom in &product.atoms {
            let parts = self.substitute_atom(atom, span, depth)?;
            sum = self.multiply(&sum, &parts, Multiplication::Dot, span)?;
        }
        Ok(sum)
    }

    fn substitute_atom(&mut self, atom: &Atom, span: &Span, depth: usize) -> Result<Sum> {
        let Object::Field { class, conjugate } = atom.object else {
            return Ok(vec![Product::of_atom(atom.clone())]);
        };
        let declared = &self.declarations.classes[class];
        let own_indices = declared.kind.spacetime_indices() + declared.indices.len();
        let (slots, derivatives) = atom.slots.split_at(own_indices);
        let mut slots = slots.to_vec();
        let mut matrix = Product::constant(Poly::one());
        if let Some(spinor) = atom.spinor() {
            // Ψ̄ and Ψᶜ are a constant matrix times the conjugated components of the column Ψ.
            let conjugation =
                if conjugate { dirac::Conjugation::Conjugate } else { dirac::Conjugation::Plain };
            let tensor = dirac::rearrangement(conjugation, layout(spinor, span)?);
            let summed =
                Slot { label: self.fresh_label(), sort: IndexSort::Spinor(Spinor::Column) };
            let outer = std::mem::replace(&mut slots[0], summed.clone());
            matrix = Product::of(Object::Lorentz(tensor), vec![outer, summed]);
        }
        let mut sum = Sum::new();
        for part in self.fundamental_fields(class, &slots, span, depth)? {
            let part = if atom.is_antifield() { part.conjugated() } else { part };
            sum.push(part.times(&matrix));
        }
        for index in derivatives {
            sum = derivative(&sum, index);
        }
        Ok(sum)
    }

    /// A class in terms of fundamental fields, with these indices and without a bar or derivatives.
    fn fundamental_fields(
        &mut self,
        class: usize,
        slots: &[Slot],
        span: &Span,
        depth: usize,
    ) -> Result<Sum> {
        let declared = &self.declarations.classes[class];
        let field =
            |class, conjugate| Product::of(Object::Field { class, conjugate }, slots.to_vec());
        match &declared.role {
            Role::Fundamental => Ok(vec![field(class, false)]),
            // The superpotential is written as a function of the scalars.
            Role::Chiral(components) => Ok(vec![field(components.scalar, false)]),
            Role::Composite(parts) => {
                let mut sum = Sum::new();
                for part in parts {
                    let weyl = field(part.class, part.barred);
                    sum.extend(self.substitute_at_depth(&weyl, span, depth + 1)?);
                }
                Ok(sum)
            }
            Role::Defined => self.definition(declared, slots, depth),
            Role::Zero => Ok(Sum::new()),
            Role::MassEigenstate | Role::Vector(_) => Err(span
                .error(format!(
                    "this term holds {}, which is not a field of the symmetric phase",
                    declared.name
                ))
                .help("write it with whole gauge multiplets")),
        }
    }

    /// Applies the `Definitions` of a class with these indices. A vacuum expectation value is left
    /// out here; it is refused or set to zero together with the masses.
    fn definition(&mut self, class: &ParticleClass, slots: &[Slot], depth: usize) -> Result<Sum> {
        let names: Vec<Rc<str>> =
            slots.iter().map(|_| self.evaluator.unique_name("index")).collect();
        let indices: Vec<Expr> =
            names.iter().map(|name| Expr::symbol(name, class.span())).collect();
        let placeholders: Vec<IndexLabel> = names.into_iter().map(IndexLabel::Name).collect();
        let body = self.defining_formula(class, indices)?;
        let body = self.evaluator.evaluate(&body)?;
        let mut sum = Sum::new();
        for product in self.expand(&body)?.into_iter().filter(Product::has_fields) {
            let mut product = self.rename_dummy_indices(product, &placeholders);
            product.origin = None;
            if class.kind == ClassKind::Weyl
                && let [only] = product.fermions()[..]
            {
                product.atoms[only].set_spinor(Spinor::Column);
            }
            for (placeholder, slot) in placeholders.iter().zip(slots) {
                product.rename(placeholder, &slot.label);
            }
            sum.extend(self.substitute_at_depth(&product, body.span(), depth + 1)?);
        }
        for product in &sum {
            self.inherited.inherit_from(class, product);
        }
        Ok(sum)
    }

    /// The right side of the rule for a class with these indices, not yet evaluated.
    fn defining_formula(&mut self, class: &ParticleClass, indices: Vec<Expr>) -> Result<Expr> {
        let span = class.span();
        let rules = class.definitions();
        let field = Expr::indexed(&class.name, indices.clone(), span)?;
        let for_bare_name = self.evaluator.first_match(&rules, &Expr::symbol(&class.name, span))?;
        if let Some(body) = self.evaluator.first_match(&rules, &field)? {
            return Ok(body);
        }
        // A rule for the bare name, such as LL -> lL, carries the indices over.
        if let Some(new_name) = for_bare_name
            && new_name.name().is_some()
            && !indices.is_empty()
        {
            return Expr::apply(new_name, indices, span);
        }
        self.by_component(class, &rules, &indices)?.ok_or_else(|| {
            let name = &class.name;
            let count = indices.len();
            span.error(format!("no rule in the Definitions of {name} takes its {count} indices"))
        })
    }

    /// Combines rules for the single components of one index into one formula, φ_i = Σ_n δ_in φ_n.
    fn by_component(
        &mut self,
        class: &ParticleClass,
        rules: &[Expr],
        indices: &[Expr],
    ) -> Result<Option<Expr>> {
        let span = class.span();
        for (position, index) in (class.kind.spacetime_indices()..).zip(&class.indices) {
            let mut summands = Vec::new();
            for number in 1..=i64::from(index.space.range) {
                let number = Expr::number(number, span);
                let mut fixed = indices.to_vec();
                fixed[position] = number.clone();
                let component = Expr::call(&class.name, fixed, span)?;
                let Some(body) = self.evaluator.first_match(rules, &component)? else { break };
                let delta =
                    Expr::call("IndexDelta", vec![indices[position].clone(), number], span)?;
                summands.push(Expr::call("Times", vec![delta, body], span)?);
            }
            if summands.len() == usize::from(index.space.range) {
                return Expr::call("Plus", summands, span).map(Some);
            }
        }
        Ok(None)
    }
}

fn layout(spinor: Spinor, span: &Span) -> Result<dirac::SpinorEnd> {
    match spinor {
        Spinor::Row => Ok(dirac::SpinorEnd::Row),
        Spinor::Column => Ok(dirac::SpinorEnd::Column),
        Spinor::Undecided => Err(span
            .error("two Weyl fermions must be joined by a dot")
            .help("write psi.chi, or psibar.sibar[mu].chi")),
    }
}
