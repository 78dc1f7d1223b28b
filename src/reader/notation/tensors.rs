//! Constant tensors: those of the Lorentz group, those of SU(N), and matrices in the generations.

use super::Notation;
use super::contraction::{LARGEST_EPSILON, epsilon};
use super::piece::{FermionLineLink, PartialTerm};
use super::prefix::nothing_to_act_on;
use super::slot::{IndexSpace, OpenIndex};
use super::sum::TermSum;
use crate::algebra::{Components, Gaussian, Index, Poly, Subscript, Tensor, dirac};
use crate::error::{Result, Span};
use crate::input::{InputNode, Value};
use crate::model::{Representation, Term};

/// The longest row of a matrix in the generations; far more than any field needs.
const LONGEST_ROW: usize = 255;

pub enum NamedLorentzTensor {
    /// A tensor with vector indices only.
    Plain(Tensor<Gaussian>),
    /// A tensor with vector indices, followed by a Dirac row and column index.
    DiracMatrix(Tensor<Gaussian>),
}

impl NamedLorentzTensor {
    /// The tensor of this name and number of vector indices.
    pub fn named(name: &str, indices: usize) -> Option<Self> {
        Some(match (name, indices) {
            ("gamma", 1) => Self::DiracMatrix(dirac::gamma()),
            ("sigma", 2) => Self::DiracMatrix(dirac::commutator()),
            ("gamma5", 0) => Self::DiracMatrix(dirac::chiral(-1, 1)),
            ("PL", 0) => Self::DiracMatrix(dirac::chiral(1, 0)),
            ("PR", 0) => Self::DiracMatrix(dirac::chiral(0, 1)),
            ("metric", 2) => Self::Plain(dirac::metric()),
            ("eps", 4) => Self::Plain(dirac::levi_civita()),
            _ => return None,
        })
    }
}

/// Whether the notation has its own meaning for this name with this number of indices.
pub fn is_lorentz_tensor(name: &str, indices: usize) -> bool {
    NamedLorentzTensor::named(name, indices).is_some()
}

/// An invariant tensor of SU(N).
#[derive(Clone, Copy)]
pub enum GroupTensor {
    /// Tᵃᵢⱼ of the fundamental.
    Generators,
    StructureConstants,
    SymmetricConstants,
    Epsilon,
}

impl GroupTensor {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "T" => Some(Self::Generators),
            "f" => Some(Self::StructureConstants),
            "d" => Some(Self::SymmetricConstants),
            "eps" => Some(Self::Epsilon),
            _ => None,
        }
    }
}

/// A row or an entry of a nested list, with the indices that lead to it.
struct ArrayElement<'n> {
    indices: Components,
    node: &'n InputNode,
}

impl Notation<'_> {
    pub(super) fn lorentz_tensor(
        &self,
        tensor: &NamedLorentzTensor,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<TermSum> {
        let mut piece = PartialTerm::from(Term::constant(Poly::one()));
        let indices: Vec<Index> = subscripts.iter().map(|_| self.fresh_lorentz()).collect();
        let factor = match tensor {
            NamedLorentzTensor::Plain(tensor) => tensor.at(&indices),
            NamedLorentzTensor::DiracMatrix(matrix) => {
                let row = self.fresh_lorentz();
                let column = self.fresh_lorentz();
                piece.links.push(FermionLineLink::Matrix { row, column });
                matrix.at(&[&indices[..], &[row, column]].concat())
            }
        };
        piece.term.lorentz.push(factor);
        let open = indices.into_iter().map(|index| OpenIndex { index, space: IndexSpace::Lorentz });
        self.bind_all(&mut piece, open.collect(), subscripts, span)?;
        Ok(vec![piece])
    }

    /// An invariant tensor of SU(N). `subscripts` excludes the first one, which names the group.
    pub(super) fn group_tensor(
        &self,
        kind: GroupTensor,
        group: usize,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<TermSum> {
        use Representation::Adjoint;
        const FUNDAMENTAL: Representation = Representation::FUNDAMENTAL;
        let declared = &self.model.groups[group];
        let (tensor, representations) = match kind {
            GroupTensor::Generators if subscripts.len() == 1 => {
                return Err(nothing_to_act_on(span));
            }
            GroupTensor::Generators => (
                declared.generators(&FUNDAMENTAL),
                vec![Adjoint, FUNDAMENTAL, FUNDAMENTAL.conjugate()],
            ),
            GroupTensor::StructureConstants => (declared.structure_constants(), vec![Adjoint; 3]),
            GroupTensor::SymmetricConstants => (declared.symmetric_constants(), vec![Adjoint; 3]),
            GroupTensor::Epsilon => {
                let too_large =
                    || span.error(format!("eps is available up to SU({LARGEST_EPSILON})"));
                (epsilon(declared).ok_or_else(too_large)?, vec![FUNDAMENTAL; declared.size.into()])
            }
        };
        let mut open = Vec::new();
        for representation in representations {
            let index = self.fresh_index(declared.dimension(&representation));
            open.push(OpenIndex { index, space: IndexSpace::gauge(group, representation) });
        }
        self.internal_tensor(&tensor, open, subscripts, span)
    }

    /// A defined list or matrix, whose indices are generations.
    pub(super) fn array(
        &self,
        node: &InputNode,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<TermSum> {
        let mut level = vec![ArrayElement { indices: Components::new(), node }];
        let mut open = Vec::new();
        while let Value::List(first_row) = &level[0].node.value {
            level = next_level(&level, first_row.len())?;
            let index = self.fresh_index(first_row.len() as u16);
            open.push(OpenIndex { index, space: IndexSpace::Generation });
        }
        let mut entries = Vec::new();
        for ArrayElement { indices, node } in level {
            entries.push((indices, self.symbols.value(node)?));
        }
        self.internal_tensor(&Tensor::new(entries), open, subscripts, span)
    }

    /// A tensor in gauge or generation indices, each of which needs a subscript.
    fn internal_tensor(
        &self,
        tensor: &Tensor<Poly>,
        open: Vec<OpenIndex>,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<TermSum> {
        let count = open.len();
        if subscripts.len() != count {
            return Err(span.error(format!("unbalanced indices: this tensor has {count} of them")));
        }
        let indices: Vec<Index> = open.iter().map(|open| open.index).collect();
        let mut piece = PartialTerm::from(Term::constant(Poly::one()));
        piece.term.internal.push(tensor.at(&indices));
        self.bind_all(&mut piece, open, subscripts, span)?;
        Ok(vec![piece])
    }
}

/// The items of all `rows`, each of which must have `length` of them.
fn next_level<'n>(rows: &[ArrayElement<'n>], length: usize) -> Result<Vec<ArrayElement<'n>>> {
    let mut level = Vec::new();
    for row in rows {
        let fits = matches!(&row.node.value, Value::List(items) if items.len() == length);
        if !fits || !(1..=LONGEST_ROW).contains(&length) {
            return Err(row.node.span.error(format!(
                "the rows of a matrix must be lists of one length, from 1 to {LONGEST_ROW}"
            )));
        }
        for (position, node) in (0..).zip(row.node.items()) {
            let mut indices = row.indices.clone();
            indices.push(position);
            level.push(ArrayElement { indices, node });
        }
    }
    Ok(level)
}
