//! Converts a product with named indices into the model's [`Term`]s.

use super::declarations::{ClassKind, Declarations};
use super::product::{Atom, IndexLabel, IndexSort, Object, Product, Slot};
use super::summation::unbalanced;
use crate::algebra::{Index, Poly, Tensor, contract, dirac};
use crate::error::{Result, Span};
use crate::model::{FieldFactor, Spin, Term};

/// The range of a Lorentz index, and of a Dirac index.
const DIMENSIONS: u16 = 4;
const WEYL_COMPONENTS: u16 = 2;

/// The nonzero terms of a product of fundamental fields: one for each choice of chiralities.
/// Their `field` is still a class, and `groups` lists the groups that get a gauge index.
pub fn terms(
    product: &Product,
    declarations: &Declarations,
    groups: &[usize],
    span: &Span,
) -> Result<Vec<Term>> {
    let mut builder = TermBuilder {
        product,
        declarations,
        groups,
        term: Term { expanded: true, ..Term::constant(product.coefficient.clone()) },
        named: Vec::new(),
        fermions: Vec::new(),
        last_id: 0,
    };
    for atom in &product.atoms {
        builder.add(atom, span)?;
    }
    let mut nonzero = Vec::new();
    for term in builder.split_into_chiralities() {
        if !vanishes_by_chirality(&term).map_err(|error| error.at(span))? {
            nonzero.push(term);
        }
    }
    Ok(nonzero)
}

/// The values that an index runs over.
#[derive(Clone, Copy, PartialEq)]
enum IndexRange {
    /// A contraction over it includes the metric.
    Lorentz,
    Plain(u16),
}

impl IndexRange {
    fn size(self) -> u16 {
        match self {
            Self::Lorentz => DIMENSIONS,
            Self::Plain(size) => size,
        }
    }
}

struct NamedIndex<'p> {
    label: &'p IndexLabel,
    index: Index,
}

/// A fermion of the term that still has four components.
#[derive(Clone, Copy)]
struct Fermion {
    /// Its position among the term's fields.
    position: usize,
    dirac_index: Index,
    chirality: Option<Spin>,
    dagger: bool,
}

/// Numbers the labels of one product, and adds its atoms to a term.
struct TermBuilder<'p> {
    product: &'p Product,
    declarations: &'p Declarations,
    groups: &'p [usize],
    term: Term,
    named: Vec<NamedIndex<'p>>,
    fermions: Vec<Fermion>,
    last_id: u32,
}

impl<'p> TermBuilder<'p> {
    fn fresh_index(&mut self, range: u16) -> Index {
        self.last_id += 1;
        Index { id: self.last_id, range }
    }

    /// The sort of a named index, from any slot in which it is not `Unknown`.
    fn sort(&self, label: &IndexLabel) -> Option<&'p IndexSort> {
        if label.component().is_some() {
            return None;
        }
        let same_label = self.product.slots().filter(|slot| slot.label == *label);
        same_label.map(|slot| &slot.sort).find(|sort| **sort != IndexSort::Unknown)
    }

    /// Whether an ε is that of spacetime, and not that of a gauge group.
    fn is_spacetime(&self, epsilon: &Atom) -> bool {
        let is_lorentz = |slot: &Slot| self.sort(&slot.label) == Some(&IndexSort::Lorentz);
        epsilon.slots.len() == usize::from(DIMENSIONS) && epsilon.slots.iter().any(is_lorentz)
    }

    fn range(&self, atom: &Atom, slot: &Slot) -> IndexRange {
        match &slot.sort {
            IndexSort::Lorentz => IndexRange::Lorentz,
            IndexSort::Spinor(_) => IndexRange::Plain(DIMENSIONS),
            IndexSort::Internal(space) => IndexRange::Plain(space.range),
            IndexSort::Unknown if self.is_spacetime(atom) => IndexRange::Lorentz,
            // An ε with n indices belongs to n dimensions.
            IndexSort::Unknown => IndexRange::Plain(atom.slots.len() as u16),
        }
    }

    /// The numbered index for a label; `None` if the label does not fit this range.
    fn index(&mut self, label: &'p IndexLabel, range: IndexRange) -> Option<Index> {
        let is_lorentz = range == IndexRange::Lorentz;
        if let Some(component) = label.component() {
            // A fixed component is a sum with a unit vector.
            let index = self.fresh_index(range.size());
            self.term.internal.push(Tensor::new([([component], Poly::one())]).at(&[index]));
            return (component < range.size() && !is_lorentz).then_some(index);
        }
        if self.sort(label).is_some_and(|sort| (*sort == IndexSort::Lorentz) != is_lorentz) {
            return None;
        }
        if let Some(known) = self.named.iter().find(|known| known.label == label) {
            return (known.index.range == range.size()).then_some(known.index);
        }
        let index = self.fresh_index(range.size());
        if is_lorentz {
            self.term.lorentz.push(dirac::lowering().at(&[index]));
        }
        self.named.push(NamedIndex { label, index });
        Some(index)
    }

    fn add(&mut self, atom: &'p Atom, span: &Span) -> Result<()> {
        let is_open =
            |slot: &Slot| self.sort(&slot.label).is_none() && slot.label.component().is_none();
        let has_four_indices = atom.slots.len() == usize::from(DIMENSIONS);
        if has_four_indices && atom.slots.iter().all(is_open) {
            return Err(span
                .error("it is unclear whether this Eps is that of spacetime or of a group")
                .help("sum one of its indices with a field, a derivative or ME"));
        }
        let mut indices = Vec::new();
        for slot in &atom.slots {
            let Some(index) = self.index(&slot.label, self.range(atom, slot)) else {
                return Err(unbalanced(span, "an index here does not fit its tensor"));
            };
            indices.push(index);
        }
        match &atom.object {
            Object::Internal(tensor) => {
                let tensor = if atom.dagger { tensor.map(Poly::conjugate) } else { tensor.clone() };
                self.term.internal.push(tensor.at(&indices));
            }
            Object::Lorentz(tensor) => {
                let tensor =
                    if atom.dagger { tensor.map(|value| value.conj()) } else { tensor.clone() };
                self.term.lorentz.push(tensor.at(&indices));
            }
            Object::Epsilon if self.is_spacetime(atom) => {
                self.term.lorentz.push(dirac::levi_civita().at(&indices));
            }
            Object::Epsilon => {
                let epsilon = Tensor::levi_civita(indices.len() as u16, &Poly::from(-1));
                self.term.internal.push(epsilon.at(&indices));
            }
            Object::Field { class, .. } => self.add_field(atom, *class, &indices),
            Object::Delta | Object::Superkinetic(_) => {
                return Err(span
                    .error("this term is not supported here")
                    .help("take a component of it, such as Theta2Component"));
            }
        }
        Ok(())
    }

    fn add_field(&mut self, atom: &Atom, class: usize, indices: &[Index]) {
        let declared = &self.declarations.classes[class];
        let (lorentz, rest) = indices.split_at(declared.kind.spacetime_indices());
        let (internal, derivatives) = rest.split_at(declared.indices.len());
        // A singlet has an index with a single value.
        let trivial = self.fresh_index(1);
        let index_at = |position: Option<usize>| position.map_or(trivial, |at| internal[at]);
        let spin = match declared.kind {
            ClassKind::Scalar | ClassKind::Ghost => Spin::Scalar,
            ClassKind::Vector => Spin::Vector,
            ClassKind::Tensor => Spin::Tensor,
            // Its true chirality is set when the term is split.
            ClassKind::FourSpinor | ClassKind::Weyl => Spin::Undotted,
        };
        if declared.is_fermion() {
            self.fermions.push(Fermion {
                position: self.term.fields.len(),
                dirac_index: lorentz[0],
                chirality: declared.chirality,
                dagger: atom.dagger,
            });
        }
        self.term.fields.push(FieldFactor {
            field: class,
            conjugate: atom.dagger && !declared.self_conjugate,
            spin,
            generation: index_at(declared.flavour()),
            gauge: self.groups.iter().map(|&group| index_at(declared.gauge_index(group))).collect(),
            lorentz: lorentz.to_vec(),
            derivatives: derivatives.to_vec(),
        });
    }

    /// Writes each fermion as the sum of the Weyl spinors that it has, Ψ = Ψ_L + Ψ_R.
    fn split_into_chiralities(mut self) -> Vec<Term> {
        let mut terms = vec![self.term.clone()];
        for fermion in std::mem::take(&mut self.fermions) {
            let weyl_index = self.fresh_index(WEYL_COMPONENTS);
            let mut split = Vec::new();
            for spin in [Spin::Undotted, Spin::Dotted] {
                if fermion.chirality.is_none_or(|own| own == spin) {
                    split.extend(terms.iter().map(|term| fermion.part(term, spin, weyl_index)));
                }
            }
            terms = split;
        }
        terms
    }
}

impl Fermion {
    /// The term with only one of this fermion's two Weyl spinors.
    fn part(self, term: &Term, spin: Spin, weyl_index: Index) -> Term {
        let weyl = if spin == Spin::Dotted { dirac::Weyl::Dotted } else { dirac::Weyl::Undotted };
        let embedding = dirac::embedding(weyl, dirac::SpinorEnd::Column);
        let mut term = term.clone();
        term.lorentz.push(embedding.at(&[weyl_index, self.dirac_index]));
        let field = &mut term.fields[self.position];
        field.spin = if self.dagger { spin.conjugate() } else { spin };
        field.lorentz = vec![weyl_index];
        term
    }
}

/// Whether a term vanishes because of the chiralities of its fermions, as Ψ̄_L Ψ_L does.
fn vanishes_by_chirality(term: &Term) -> Result<bool> {
    if !term.fields.iter().any(|field| field.spin.is_fermion()) {
        return Ok(false);
    }
    let mut open = Vec::new();
    for field in &term.fields {
        open.extend(&field.lorentz);
        open.extend(&field.derivatives);
    }
    Ok(contract(&term.lorentz, &open)?.entries().is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reader::feynrules::fixture::with_expander;
    use crate::reader::feynrules::summation::close_indices;

    /// The spins of the fields of each term of one product.
    fn spins(text: &str) -> Result<Vec<Vec<Spin>>> {
        with_expander(text, |expander, mut sum| {
            let span = Span::whole("test", text);
            close_indices(&mut sum[0], &span)?;
            let product = expander.substitute(&sum[0], &span)?.remove(0);
            let terms = terms(&product, expander.declarations, &[0, 1, 2], &span)?;
            Ok(terms.iter().map(|term| term.fields.iter().map(|f| f.spin).collect()).collect())
        })
    }

    #[test]
    fn a_scalar_bilinear_joins_spinors_of_one_kind() {
        let undotted = vec![Spin::Undotted; 2];
        let dotted = vec![Spin::Dotted; 2];
        assert_eq!(spins("qbar.q").unwrap(), [undotted.clone(), dotted.clone()]);
        assert_eq!(spins("qbar.ProjM.q").unwrap(), [undotted]);
        assert_eq!(spins("qbar.right[q]").unwrap(), [dotted]);
    }

    #[test]
    fn a_current_joins_a_dotted_with_an_undotted_spinor() {
        let current = spins("qbar.Ga[mu].ProjM.q B[mu]").unwrap();
        assert_eq!(current, [[Spin::Dotted, Spin::Undotted, Spin::Vector]]);
    }

    #[test]
    fn opposite_projectors_leave_no_term() {
        assert!(spins("qbar.ProjP.ProjM.q").unwrap().is_empty());
    }

    #[test]
    fn an_epsilon_must_have_the_dimension_of_its_indices() {
        assert!(spins("Eps[i, j] phi[i] phi[j]").is_ok());
        let error = spins("Eps[a, b] G[mu, a] G[mu, b]").unwrap_err().to_string();
        assert!(error.contains("does not fit its tensor"), "{error}");
    }
}
