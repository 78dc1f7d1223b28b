//! Terms of a Lagrangian, with every index written out.

use std::collections::BTreeSet;

use crate::algebra::{Factor, Gaussian, Index, Poly};
use crate::error::Span;
use crate::model::Spin;

/// One field in a term, under any number of covariant derivatives.
#[derive(Clone, Debug)]
pub struct FieldFactor {
    pub field: usize,
    /// Whether it annihilates the antiparticle. Never set for a self-conjugate field.
    pub conjugate: bool,
    pub spin: Spin,
    pub generation: Index,
    /// One for each group; a singlet's has range 1.
    pub gauge: Vec<Index>,
    /// A Weyl index, or vector indices. A vector field with two is its field strength.
    pub lorentz: Vec<Index>,
    /// The outermost comes last.
    pub derivatives: Vec<Index>,
}

impl FieldFactor {
    pub fn is_field_strength(&self) -> bool {
        self.spin == Spin::Vector && self.lorentz.len() == 2
    }

    /// A boson has dimension 1 and a fermion 3/2, and each derivative adds 1.
    fn twice_dimension(&self) -> usize {
        let field = if self.spin.is_fermion() { 3 } else { 2 };
        let derivatives = self.derivatives.len() + usize::from(self.is_field_strength());
        field + 2 * derivatives
    }

    /// The gauge indices, then that of the generation.
    pub fn internal_indices(&self) -> impl Iterator<Item = Index> {
        self.gauge.iter().copied().chain([self.generation])
    }

    fn indices(&mut self) -> impl Iterator<Item = &mut Index> {
        let lists = [&mut self.gauge, &mut self.lorentz, &mut self.derivatives];
        lists.into_iter().flatten().chain([&mut self.generation])
    }
}

/// A coefficient times constant tensors times fields, summed over all indices.
///
/// Vector indices are all up: a contracted pair comes with the sign that lowers one of them.
#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: Poly,
    /// The order matters for fermions.
    pub fields: Vec<FieldFactor>,
    /// Tensors in gauge and generation indices.
    pub internal: Vec<Factor<Poly>>,
    /// Tensors in vector and spinor indices.
    pub lorentz: Vec<Factor<Gaussian>>,
    /// The power of the feeble coupling: 0 within the bath, 1 for the bath–ϑ interaction.
    pub order: u8,
    /// Whether its derivatives are ordinary ones, with the gauge bosons written out.
    pub expanded: bool,
}

impl Term {
    pub fn constant(coefficient: Poly) -> Self {
        Self {
            coefficient,
            fields: Vec::new(),
            internal: Vec::new(),
            lorentz: Vec::new(),
            order: 0,
            expanded: false,
        }
    }

    fn indices(&mut self) -> impl Iterator<Item = &mut Index> {
        let internal = self.internal.iter_mut().flat_map(|factor| &mut factor.indices);
        let lorentz = self.lorentz.iter_mut().flat_map(|factor| &mut factor.indices);
        self.fields.iter_mut().flat_map(FieldFactor::indices).chain(internal).chain(lorentz)
    }

    /// Contracts two indices by making them one.
    pub fn rename(&mut self, from: Index, to: Index) {
        for index in self.indices() {
            if *index == from {
                *index = to;
            }
        }
    }

    /// An id above those of all indices of this term.
    pub fn unused_id(&mut self) -> u32 {
        self.indices().map(|index| index.id + 1).max().unwrap_or(0)
    }

    /// Renumbers the indices, so that the term can multiply one whose numbers are below `offset`.
    pub fn shift(&mut self, offset: u32) {
        for index in self.indices() {
            index.id += offset;
        }
    }

    pub fn scaled(mut self, factor: &Poly) -> Self {
        self.coefficient = &self.coefficient * factor;
        self
    }

    /// The product. An index that the two share is summed.
    pub fn times(&self, other: &Self) -> Self {
        Self {
            coefficient: &self.coefficient * &other.coefficient,
            fields: [&self.fields[..], &other.fields].concat(),
            internal: [&self.internal[..], &other.internal].concat(),
            lorentz: [&self.lorentz[..], &other.lorentz].concat(),
            order: self.order.max(other.order),
            expanded: self.expanded || other.expanded,
        }
    }

    /// The mass dimension of the fields and derivatives: an integer, since fermions come in pairs.
    pub fn dimension(&self) -> usize {
        self.fields.iter().map(FieldFactor::twice_dimension).sum::<usize>() / 2
    }
}

/// The terms that one summand of a Lagrangian multiplies out to.
#[derive(Clone, Debug)]
pub struct Operator {
    /// The summand, or the declaration that implies it.
    pub span: Span,
    pub terms: Vec<Term>,
    /// False for what follows from the field content: kinetic terms and their like.
    pub written: bool,
}

impl Operator {
    /// Terms that follow from the declaration at `span`, without those whose coefficient is zero.
    pub fn implied(span: &Span, mut terms: Vec<Term>) -> Self {
        terms.retain(|term| !term.coefficient.is_zero());
        Self { span: span.clone(), terms, written: false }
    }
}

/// Two sums of operators that must be equal, up to total derivatives.
#[derive(Clone, Debug)]
pub struct Identity {
    pub sides: [Vec<Operator>; 2],
    /// The message if they differ, with `{}` for the fields in which they do.
    pub fault: &'static str,
    pub help: &'static str,
}

pub fn parameters_of_terms<'t>(terms: impl IntoIterator<Item = &'t Term>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for term in terms {
        term.coefficient.collect_parameters(&mut names);
        for (_, value) in term.internal.iter().flat_map(|factor| factor.tensor.entries()) {
            value.collect_parameters(&mut names);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::terms::builder::Builder;
    use crate::model::terms::minimal;
    use crate::model::terms::minimal::Gravity;
    use crate::model::testing::{HIGGS, LEPTON, electroweak};

    #[test]
    fn kinetic_terms_have_dimension_four_and_gravity_five() {
        let mut model = electroweak();
        let graviton = model.add_graviton();
        let gravity = Gravity { graviton, kappa: Poly::parameter("kappa") };
        let operators = minimal::operators(&model, Some(&gravity));
        // Three charged fields have kinetic terms, and all five couple to gravity.
        assert_eq!(operators.len(), 3 + 5);
        for term in operators.iter().flat_map(|operator| &operator.terms) {
            let gravitons = term.fields.iter().filter(|factor| factor.field == graviton).count();
            assert_eq!(usize::from(term.order), gravitons);
            assert_eq!(term.dimension(), 4 + gravitons);
        }
    }

    #[test]
    fn conjugation_reverses_the_fields_and_their_chirality() {
        let model = electroweak();
        let mut builder = Builder::new(&model);
        let fields =
            vec![builder.field(HIGGS, Spin::Scalar), builder.field(LEPTON, Spin::Undotted)];
        let conjugate = builder.product(fields).scaled(&Poly::i()).conjugated(&model);
        assert_eq!(conjugate.coefficient, -Poly::i());
        let found: Vec<_> =
            conjugate.fields.iter().map(|f| (f.field, f.spin, f.conjugate)).collect();
        assert_eq!(found, [(LEPTON, Spin::Dotted, true), (HIGGS, Spin::Scalar, true)]);
    }

    #[test]
    fn a_shifted_term_shares_no_index_with_the_original() {
        let mut term = minimal::kinetic(&electroweak(), LEPTON).terms.remove(0);
        let mut shifted = term.clone();
        shifted.shift(term.unused_id());
        let taken: Vec<u32> = term.indices().map(|index| index.id).collect();
        assert!(shifted.indices().all(|index| !taken.contains(&index.id)));
    }
}
