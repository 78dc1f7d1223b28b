//! From a product with named indices to [`Term`]s.

use super::declarations::{Declarations, Space};
use super::product::{Label, Link, Object, Product, Sort};
use crate::algebra::{Index, Poly, Tensor, contract, dirac};
use crate::error::{Result, Span};
use crate::model::{FieldFactor, Spin, Term};

/// Removes each `IndexDelta` by renaming one of its indices.
pub fn resolve_deltas(product: &mut Product, span: &Span) -> Result<()> {
    while let Some(position) =
        product.atoms.iter().position(|atom| matches!(atom.object, Object::Delta))
    {
        let delta = product.atoms.remove(position);
        match (&delta.slots[0].label, &delta.slots[1].label) {
            (Label::Fixed(a), Label::Fixed(b)) => {
                product.coefficient = product.coefficient.scaled(&i64::from(a == b).into())
            }
            (name @ Label::Name(_), other) | (other, name)
                if name != other && product.uses(name) > 0 =>
            {
                product.rename(name, other)
            }
            _ => {
                return Err(span.error("unbalanced indices: an index of IndexDelta has no partner"));
            }
        }
    }
    Ok(())
}

/// Joins the indices that are not written, and checks that every index is summed properly.
pub fn close_indices(product: &mut Product, span: &Span) -> Result<()> {
    let unbalanced = |what: String| span.error(format!("unbalanced indices: {what}"));
    let ends = |kind: &str| {
        product.loose.iter().filter(|loose| loose.kind == kind && loose.link == Link::Field).count()
    };
    let unclear = product.loose.iter().find(|loose| ends(&loose.kind) > 2).cloned();
    product.join_loose();
    if let Some(loose) = unclear.as_ref().or(product.loose.first()) {
        return Err(unbalanced(format!(
            "the unwritten {} indices do not join in one way",
            loose.kind
        ))
        .help("write the indices out"));
    }
    resolve_deltas(product, span)?;
    for slot in product.slots() {
        let Label::Name(name) = &slot.label else { continue };
        let sorts: Vec<&Sort> = product
            .slots()
            .filter(|other| other.label == slot.label)
            .map(|other| &other.sort)
            .collect();
        // FeynRules sums a generation index however often it appears.
        let counts_generations =
            sorts.iter().any(|sort| matches!(sort, Sort::Internal(Space { gauge: None, .. })));
        let agree = |other: &&Sort| match (&slot.sort, *other) {
            (Sort::Internal(own), Sort::Internal(other)) => {
                own.range == other.range
                    && own.gauge.as_ref().map(|g| g.0) == other.gauge.as_ref().map(|g| g.0)
            }
            (Sort::Spinor { .. }, Sort::Spinor { .. }) => sorts[0] != sorts[sorts.len() - 1],
            (Sort::Spinor { .. }, _) => false,
            (Sort::Unknown, _) | (_, Sort::Unknown) | (Sort::Lorentz, Sort::Lorentz) => true,
            _ => false,
        };
        let name = name.split('$').next().unwrap_or(name);
        match sorts.len() {
            1 => {
                return Err(unbalanced(format!("`{name}` appears only once"))
                    .help("every index must appear twice in each term"));
            }
            3.. if !counts_generations => {
                return Err(unbalanced(format!("`{name}` appears more than twice"))
                    .help("give each pair a name of its own, or use Module"));
            }
            _ if !sorts.iter().all(agree) => {
                return Err(unbalanced(format!("the two `{name}` do not fit each other")).help(
                    "check the order of the indices, and that a fermion line starts with a bar",
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Numbers the labels of one product.
struct Numbering<'p> {
    product: &'p Product,
    named: Vec<(&'p Label, Index)>,
    term: Term,
    next: u32,
}

impl<'p> Numbering<'p> {
    fn fresh(&mut self, range: u16) -> Index {
        self.next += 1;
        Index { id: self.next, range }
    }

    /// The sort of a name, from any slot that knows it.
    fn sort(&self, label: &Label) -> Option<&'p Sort> {
        let known = self
            .product
            .slots()
            .filter(|slot| slot.label == *label && matches!(label, Label::Name(_)));
        known.map(|slot| &slot.sort).find(|sort| **sort != Sort::Unknown)
    }

    /// `None` if the label does not fit this range, or a Lorentz index where none belongs.
    fn index(&mut self, label: &'p Label, range: u16, is_lorentz: bool) -> Option<Index> {
        if let Label::Fixed(component) = label {
            let index = self.fresh(range);
            self.term.internal.push(Tensor::new([([*component], Poly::one())]).at(&[index]));
            return (*component < range && !is_lorentz).then_some(index);
        }
        if self.sort(label).is_some_and(|sort| (*sort == Sort::Lorentz) != is_lorentz) {
            return None;
        }
        if let Some(&(_, index)) = self.named.iter().find(|known| known.0 == label) {
            return (index.range == range).then_some(index);
        }
        let index = self.fresh(range);
        self.term.lorentz.extend(is_lorentz.then(|| dirac::lowering().at(&[index])));
        self.named.push((label, index));
        Some(index)
    }
}

/// The nonzero terms of a product of fundamental fields. Their `field` is still a class, and
/// `groups` lists the groups that get a gauge index.
pub fn terms(
    product: &Product,
    declarations: &Declarations,
    groups: &[usize],
    span: &Span,
) -> Result<Vec<Term>> {
    let term = Term { expanded: true, ..Term::constant(product.coefficient.clone()) };
    let mut numbering = Numbering { product, named: Vec::new(), term, next: 0 };
    // For each fermion: its position among the fields, its Dirac index, and whether it is conjugated.
    let mut fermions: Vec<(usize, Index, bool)> = Vec::new();
    for atom in &product.atoms {
        let count = atom.slots.len() as u16;
        let spacetime = count == 4
            && atom.slots.iter().any(|slot| numbering.sort(&slot.label) == Some(&Sort::Lorentz));
        let indices = atom.slots.iter().map(|slot| match &slot.sort {
            Sort::Internal(space) => numbering.index(&slot.label, space.range, false),
            Sort::Unknown => numbering.index(&slot.label, count, spacetime),
            sort => numbering.index(&slot.label, 4, *sort == Sort::Lorentz),
        });
        let indices: Vec<Index> = indices.collect::<Option<_>>().ok_or_else(|| {
            span.error("unbalanced indices: an index here does not fit its tensor")
        })?;
        match &atom.object {
            Object::Internal(tensor) => numbering.term.internal.push(
                if atom.dagger { tensor.map(Poly::conjugate) } else { tensor.clone() }.at(&indices),
            ),
            Object::Lorentz(tensor) => numbering.term.lorentz.push(
                if atom.dagger { tensor.map(|value| value.conj()) } else { tensor.clone() }
                    .at(&indices),
            ),
            Object::Epsilon if spacetime => {
                numbering.term.lorentz.push(dirac::levi_civita().at(&indices))
            }
            Object::Epsilon => numbering
                .term
                .internal
                .push(Tensor::levi_civita(count, &Poly::from(-1)).at(&indices)),
            &Object::Field { class, .. } => {
                let (declared, trivial) = (&declarations.classes[class], numbering.fresh(1));
                let (spin, first) = match declared.letter {
                    'S' => (Spin::Scalar, 0),
                    'V' => (Spin::Vector, 1),
                    'T' => (Spin::Tensor, 2),
                    _ => (Spin::Undotted, 1),
                };
                let internal = |group: Option<usize>| {
                    let position = declared
                        .indices
                        .iter()
                        .position(|(_, space)| space.gauge.as_ref().map(|gauge| gauge.0) == group);
                    position.map_or(trivial, |position| indices[first + position])
                };
                fermions.extend(
                    declared
                        .is_fermion()
                        .then(|| (numbering.term.fields.len(), indices[0], atom.dagger)),
                );
                numbering.term.fields.push(FieldFactor {
                    field: class,
                    conjugate: atom.dagger && !declared.self_conjugate,
                    spin,
                    generation: internal(None),
                    gauge: groups.iter().map(|&group| internal(Some(group))).collect(),
                    lorentz: indices[..first].to_vec(),
                    derivatives: indices[first + declared.indices.len()..].to_vec(),
                });
            }
            Object::Delta | Object::Superkinetic(_) => {
                return Err(span
                    .error("this term is not supported here")
                    .help("take a component of it, such as Theta2Component"));
            }
        }
    }
    let mut terms = vec![numbering.term.clone()];
    for (position, dirac_index, dagger) in fermions {
        let (weyl, chirality) =
            (numbering.fresh(2), declarations.classes[terms[0].fields[position].field].chirality);
        let spins = [Spin::Undotted, Spin::Dotted]
            .into_iter()
            .filter(|spin| chirality.is_none_or(|own| own == *spin));
        let parts = spins.flat_map(|spin| {
            terms.iter().cloned().map(move |mut term| {
                let kind =
                    if spin == Spin::Dotted { dirac::Weyl::Dotted } else { dirac::Weyl::Undotted };
                let embedding = dirac::embedding(kind, dirac::Layout::Column);
                term.lorentz.push(embedding.at(&[weyl, dirac_index]));
                (term.fields[position].spin, term.fields[position].lorentz) =
                    (if dagger { spin.conjugate() } else { spin }, vec![weyl]);
                term
            })
        });
        terms = parts.collect();
    }
    let mut nonzero = Vec::new();
    for term in terms {
        let outputs: Vec<Index> = term
            .fields
            .iter()
            .filter(|field| field.spin.is_fermion())
            .map(|field| field.lorentz[0])
            .collect();
        let open = term
            .fields
            .iter()
            .flat_map(|field| field.lorentz.iter().chain(&field.derivatives))
            .copied()
            .collect::<Vec<_>>();
        if outputs.is_empty()
            || !contract(&term.lorentz, &open).map_err(|error| error.at(span))?.entries().is_empty()
        {
            nonzero.push(term);
        }
    }
    Ok(nonzero)
}
