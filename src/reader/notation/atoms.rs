//! What a name stands for: a constant tensor, a field, a definition or a parameter.

use itertools::Itertools;

use super::Notation;
use super::piece::{FermionLineLink, PartialTerm};
use super::prefix::nothing_to_act_on;
use super::slot::{IndexSpace, OpenIndex};
use super::sum::{TermSum, as_constant, constant};
use super::tensors::{GroupTensor, NamedLorentzTensor};
use crate::algebra::dirac::SpinorEnd;
use crate::algebra::{self, Poly, Subscript};
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, Value};
use crate::model::{FieldFactor, Spin, Term};

/// The names that mean something only with the right indices.
const BUILT_IN: [&str; 8] = ["D", "gamma", "sigma", "metric", "eps", "T", "f", "d"];

impl Notation<'_> {
    /// Expands one name with its subscripts. `span` covers both.
    pub(super) fn atom(
        &self,
        name: &Span,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<TermSum> {
        let text = name.text();
        if let Some(tensor) = GroupTensor::named(text)
            && let Some(group) = self.group_named(subscripts)
        {
            return self.group_tensor(tensor, group, &subscripts[1..], span);
        }
        if let Some(tensor) = NamedLorentzTensor::named(text, subscripts.len()) {
            return self.lorentz_tensor(&tensor, subscripts, span);
        }
        if let Some(field) = self.field_named(text) {
            let spins = self.model.fields[field].kind.spins().iter();
            return spins.map(|&spin| self.field_term(field, spin, subscripts, span)).collect();
        }
        let takes_no_indices = || span.error(format!("`{text}` takes no indices"));
        if let Some(node) = self.symbols.definition(text) {
            if matches!(node.value, Value::List(_)) {
                return self.array(node, subscripts, span);
            }
            if !subscripts.is_empty() {
                return Err(takes_no_indices());
            }
            return self.defined(name, node);
        }
        match self.symbols.parameter(text).or(algebra::constant(text)) {
            Some(value) if subscripts.is_empty() => Ok(constant(value)),
            Some(_) => Err(takes_no_indices()),
            None if text == "i" && subscripts.is_empty() => Ok(constant(Poly::i())),
            None => Err(self.unknown_name(name, subscripts, span)),
        }
    }

    /// Expands the definition used at `name`. One with fields or indices is expanded anew each time,
    /// so that it has summation indices of its own.
    fn defined(&self, name: &Span, node: &InputNode) -> Result<TermSum> {
        let expand = |node: &InputNode| self.expand_enclosed(&self.parse(node.formula()?)?);
        let value = self.symbols.once(&self.constants, name, |name, node| {
            as_constant(&expand(node)?).map(|value| algebra::check_nesting(value, name)).transpose()
        })?;
        match value {
            Some(value) => Ok(constant(value)),
            None => self.symbols.expand_definition(name, || expand(node)),
        }
    }

    fn unknown_name(&self, name: &Span, subscripts: &[Subscript], span: &Span) -> Error {
        let text = name.text();
        if text == "D" && subscripts.len() == 1 {
            return nothing_to_act_on(span);
        }
        if BUILT_IN.contains(&text) {
            return span.error(format!("`{text}` does not take these indices")).help(
                "the forms are D[mu], gamma[mu], sigma[mu,nu], metric[mu,nu], eps[mu,nu,rho,tau], \
                 and for an SU(N) group T[group,a], T[group,a,i,j], f[group,a,b,c], \
                 d[group,a,b,c] and eps[group,i,j,...]",
            );
        }
        let fields = self.model.fields.iter().map(|field| field.name.as_str());
        Error::unknown("field or parameter", text, fields.chain(self.symbols.names())).at(name)
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.field_named(name).is_some() || self.symbols.names().any(|known| known == name)
    }

    fn field_named(&self, name: &str) -> Option<usize> {
        match self.superfields.iter().find(|chiral| chiral.name == name) {
            Some(chiral) => Some(chiral.scalar),
            None => self.model.fields.iter().position(|field| field.name == name),
        }
    }

    /// The non-abelian group that the first subscript names.
    pub(super) fn group_named(&self, subscripts: &[Subscript]) -> Option<usize> {
        let name = subscripts.first()?.span().text();
        self.model.groups.iter().position(|group| group.name == name && !group.is_abelian())
    }

    fn is_gauge_boson(&self, field: usize) -> bool {
        self.model.groups.iter().any(|group| group.boson == field)
    }

    /// The part of a field in one Lorentz representation, such as ψ_L of a Dirac fermion. A vector
    /// with two Lorentz indices is its field strength.
    fn field_term(
        &self,
        field: usize,
        spin: Spin,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<PartialTerm> {
        let vector_indices = match spin {
            Spin::Vector if !self.is_gauge_boson(field) && subscripts.len() == 1 => 1,
            Spin::Vector | Spin::Tensor => 2,
            _ => 0,
        };
        let mut factor = self.model.factor(field, spin, |range| self.fresh_index(range));
        factor.lorentz.extend((0..vector_indices).map(|_| self.fresh_lorentz()));
        let open = self.open_indices(&factor);
        if !(vector_indices..=open.len()).contains(&subscripts.len()) {
            return Err(self.wrong_indices(field, &open, span));
        }
        let order = u8::from(self.model.fields[field].feeble);
        let mut piece = PartialTerm::from(Term { order, ..Term::constant(Poly::one()) });
        if spin.is_fermion() {
            let index = factor.lorentz[0];
            piece.links.push(FermionLineLink::Spinor { index, spin, layout: SpinorEnd::Column });
        }
        piece.term.fields.push(factor);
        self.bind_all(&mut piece, open, subscripts, span)?;
        Ok(piece)
    }

    /// The indices that can be written, in their order: vector, generation, then each group.
    fn open_indices(&self, factor: &FieldFactor) -> Vec<OpenIndex> {
        let mut open = Vec::new();
        if !factor.spin.is_fermion() {
            for &index in &factor.lorentz {
                open.push(OpenIndex { index, space: IndexSpace::Lorentz });
            }
        }
        open.push(OpenIndex { index: factor.generation, space: IndexSpace::Generation });
        let representations = &self.model.fields[factor.field].representations;
        for (group, &index) in factor.gauge.iter().enumerate() {
            let space = IndexSpace::gauge(group, representations[group].clone());
            open.push(OpenIndex { index, space });
        }
        open.retain(|open| open.index.range > 1);
        open
    }

    fn wrong_indices(&self, field: usize, open: &[OpenIndex], span: &Span) -> Error {
        let kind = |open: &OpenIndex| match open.space {
            IndexSpace::Lorentz => "Lorentz",
            IndexSpace::Generation => "generation",
            IndexSpace::Gauge { group, .. } => &self.model.groups[group].name,
        };
        let kinds = open.iter().map(kind).join(", ");
        let name = &self.model.fields[field].name;
        let help = if self.is_gauge_boson(field) {
            "a gauge boson is gauge invariant only as a field strength, with two Lorentz \
             indices, or inside D[mu]"
        } else {
            "Lorentz indices must be written; the others may be left out from the right"
        };
        span.error(format!("unbalanced indices: `{name}` has the indices [{kinds}]")).help(help)
    }
}
