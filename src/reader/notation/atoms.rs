//! The names of the notation: fields, parameters, constant tensors and prefix operators.

use super::contraction::LARGEST_EPSILON;
use super::piece::{Binding, Link, Piece, Slot, Space};
use super::{Notation, Sum, constant};
use crate::algebra::{
    self, Components, Expression, Form, Gaussian, Index, Poly, Subscript, Tensor, dirac, parse,
};
use crate::error::{Error, Result, Span};
use crate::input::{Node, Value};
use crate::model::{FieldFactor, Representation, Spin, Term};

const MOST_DERIVATIVES: usize = 6;

/// Something that acts on the next factor.
pub enum Prefix<'e> {
    /// `D[mu]`
    Derivative(&'e Subscript),
    /// `T[group,a]`
    Generator(usize, &'e Subscript),
}

pub fn nothing_to_act_on(span: &Span) -> Error {
    span.error(format!("`{}` has no field to act on", span.text()))
        .help("it acts on the next factor, as in D[mu] Phi or D[mu](conj(Phi) Phi)")
}

impl Notation<'_> {
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.field_named(name).is_some() || self.symbols.names().any(|known| known == name)
    }

    fn field_named(&self, name: &str) -> Option<usize> {
        let superfield = self.superfields.iter().find(|(known, _)| known == name);
        superfield.map(|found| found.1).or(self.model.fields.iter().position(|f| f.name == name))
    }

    /// The non-abelian group that the first subscript names.
    fn group_named(&self, subscripts: &[Subscript]) -> Option<usize> {
        let name = subscripts.first()?.span().text();
        self.model.groups.iter().position(|group| group.name == name && !group.is_abelian())
    }

    pub(super) fn prefix<'e>(&self, factor: &'e Expression) -> Option<Prefix<'e>> {
        let Form::Name(name, subscripts) = &factor.form else { return None };
        match (name.text(), &subscripts[..]) {
            ("D", [mu]) => Some(Prefix::Derivative(mu)),
            ("T", [_, a]) => Some(Prefix::Generator(self.group_named(subscripts)?, a)),
            _ => None,
        }
    }

    pub(super) fn act(&self, prefix: &Prefix<'_>, operand: Sum, span: &Span) -> Result<Sum> {
        let mut result = Vec::new();
        for mut piece in operand {
            match *prefix {
                Prefix::Derivative(mu) => {
                    let fields = &piece.term.fields;
                    if fields.is_empty() {
                        return Err(nothing_to_act_on(span));
                    }
                    if fields.iter().map(|field| field.derivatives.len()).sum::<usize>()
                        >= MOST_DERIVATIVES
                    {
                        return Err(span
                            .error(format!("more than {MOST_DERIVATIVES} derivatives act here")));
                    }
                    for position in 0..fields.len() {
                        let (mut derived, index) = (piece.clone(), self.fresh(4));
                        derived.term.fields[position].derivatives.push(index);
                        self.bind(&mut derived, index, Space::Lorentz, Some(mu), span)?;
                        result.push(derived);
                    }
                }
                Prefix::Generator(group, a) => {
                    self.rotate(&mut piece, group, a, span)?;
                    result.push(piece);
                }
            }
        }
        Ok(result)
    }

    /// Multiplies the one unwritten index of a group by the generator Tᵃ.
    fn rotate(&self, piece: &mut Piece, group: usize, a: &Subscript, span: &Span) -> Result<()> {
        let own = |slot: &&mut Slot| {
            slot.binding == Binding::Automatic && slot.space.group() == Some(group)
        };
        let mut open: Vec<&mut Slot> = piece.slots.iter_mut().filter(own).collect();
        let [Slot { index, space: Space::Gauge { representation, .. }, .. }] = &mut open[..] else {
            return Err(span
                .error("a generator must stand before one multiplet of its group")
                .help("put it right before the field, or write its indices: T[group,a,i,j]"));
        };
        let declared = &self.model.groups[group];
        let adjoint = self.fresh(declared.dimension(&Representation::Adjoint));
        let inner = std::mem::replace(index, self.fresh(index.range));
        piece.term.internal.push(declared.generators(representation).at(&[adjoint, *index, inner]));
        self.bind(piece, adjoint, Space::gauge(group, Representation::Adjoint), Some(a), span)
    }

    /// Opens `index` under what is written for it, if anything is.
    fn bind(
        &self,
        piece: &mut Piece,
        index: Index,
        space: Space,
        written: Option<&Subscript>,
        owner: &Span,
    ) -> Result<()> {
        let word = match written {
            Some(Subscript::Tuple(words, span)) => {
                return self.unfold(piece, index, &space, words, span);
            }
            Some(Subscript::Single(word)) if word.text() != "_" => Some(word),
            _ => None,
        };
        let binding = match word.map(Span::text) {
            None => Binding::Automatic,
            Some(text) if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
                Binding::Named(text.to_owned())
            }
            Some(text) => Binding::Fixed(text.parse().unwrap_or(0u16).wrapping_sub(1)),
        };
        let span = word.unwrap_or(owner).clone();
        match binding {
            Binding::Automatic | Binding::Fixed(_) if space == Space::Lorentz => {
                Err(span.error("a Lorentz index needs a name, such as mu"))
            }
            Binding::Fixed(component) if component >= index.range => {
                Err(span.error(format!("this index runs from 1 to {}", index.range)))
            }
            _ => piece.open(Slot { index, space, binding, scopes: Vec::new(), span }),
        }
    }

    /// Trades the index of a multiplet for its fundamental indices: `S[(i,j)]`.
    fn unfold(
        &self,
        piece: &mut Piece,
        index: Index,
        space: &Space,
        words: &[Span],
        span: &Span,
    ) -> Result<()> {
        let unfolding = match space {
            Space::Gauge { group, representation, .. } => self.model.groups[*group]
                .embedding(representation)
                .map(|k| (*group, representation, k)),
            _ => None,
        };
        let Some((group, representation, embedding)) =
            unfolding.filter(|u| u.2.entries()[0].0.len() == words.len() + 1)
        else {
            return Err(span.error("this multiplet does not have these fundamental indices").help(
                "a two-index tensor has 2, and an SU(2) multiplet of spin j > 1 has 2j; \
                 an adjoint has a single index, for use with T[group,a,i,j]",
            ));
        };
        let small: Vec<Index> =
            words.iter().map(|_| self.fresh(self.model.groups[group].size)).collect();
        piece.term.internal.push(embedding.at(&[&[index], &small[..]].concat()));
        let conjugate = matches!(representation, Representation::Tensor { conjugate: true, .. });
        let space = Space::gauge(group, Representation::FUNDAMENTAL.conjugate_if(conjugate));
        small.iter().zip(words).try_for_each(|(index, word)| {
            self.bind(piece, *index, space.clone(), Some(&Subscript::Single(word.clone())), span)
        })
    }

    pub(super) fn atom(&self, name: &Span, subscripts: &[Subscript], span: &Span) -> Result<Sum> {
        let text = name.text();
        if let ("T" | "f" | "d" | "eps", Some(group)) = (text, self.group_named(subscripts)) {
            return self.group_tensor(text, group, &subscripts[1..], span);
        }
        if let Some((tensor, is_matrix)) = lorentz_tensor(text, subscripts.len()) {
            return self.lorentz_piece(&tensor, is_matrix, subscripts, span);
        }
        if let Some(field) = self.field_named(text) {
            let spins = self.model.fields[field].kind.spins().iter();
            return spins.map(|&spin| self.field_piece(field, spin, subscripts, span)).collect();
        }
        let definition = self.symbols.definition(text);
        if let Some(node @ Node { value: Value::List(_), .. }) = definition {
            return self.array(node, subscripts, span);
        }
        let value = self.symbols.parameter(text).or(algebra::constant(text));
        match (definition, value) {
            (Some(_), _) | (_, Some(_)) if !subscripts.is_empty() => {
                Err(span.error(format!("`{text}` takes no indices")))
            }
            (Some(node), _) => {
                self.symbols.within(name, || Ok(self.enclose(self.expand(&parse(node.formula()?)?)?)))
            }
            (_, Some(value)) => Ok(constant(value)),
            _ if text == "i" && subscripts.is_empty() => Ok(constant(Poly::i())),
            _ if text == "D" && subscripts.len() == 1 => Err(nothing_to_act_on(span)),
            _ if BUILT_IN.contains(&text) => Err(span.error(format!("`{text}` does not take these indices")).help(
                "the forms are D[mu], gamma[mu], sigma[mu,nu], metric[mu,nu], eps[mu,nu,rho,tau], \
                 and for an SU(N) group T[group,a], T[group,a,i,j], f[group,a,b,c], \
                 d[group,a,b,c] and eps[group,i,j,...]",
            )),
            _ => {
                let fields = self.model.fields.iter().map(|field| field.name.as_str());
                Err(Error::unknown("field or parameter", text, fields.chain(self.symbols.names())).at(name))
            }
        }
    }

    fn field_piece(
        &self,
        field: usize,
        spin: Spin,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<Piece> {
        let (declared, groups) = (&self.model.fields[field], &self.model.groups);
        let is_gauge_boson = groups.iter().any(|group| group.boson == field);
        let vector_indices = match spin {
            Spin::Vector if !is_gauge_boson && subscripts.len() == 1 => 1,
            Spin::Vector | Spin::Tensor => 2,
            _ => 0,
        };
        let mut factor = FieldFactor {
            field,
            conjugate: false,
            spin,
            generation: self.fresh(declared.generations()),
            gauge: groups
                .iter()
                .zip(&declared.representations)
                .map(|(g, r)| self.fresh(g.dimension(r)))
                .collect(),
            lorentz: (0..vector_indices).map(|_| self.fresh(4)).collect(),
            derivatives: Vec::new(),
        };
        let mut open: Vec<(Index, Space)> =
            factor.lorentz.iter().map(|&mu| (mu, Space::Lorentz)).collect();
        open.push((factor.generation, Space::Generation));
        let spaces =
            declared.representations.iter().enumerate().map(|(g, r)| Space::gauge(g, r.clone()));
        open.extend(factor.gauge.iter().copied().zip(spaces));
        open.retain(|(index, _)| index.range > 1);
        if !(vector_indices..=open.len()).contains(&subscripts.len()) {
            return Err(self.wrong_indices(&declared.name, &open, is_gauge_boson, span));
        }
        let mut piece =
            Piece::from(Term { order: declared.feeble.into(), ..Term::constant(Poly::one()) });
        if spin.is_fermion() {
            factor.lorentz.push(self.fresh(2));
            piece.links.push(Link::Spinor { index: factor.lorentz[0], spin, barred: false });
        }
        piece.term.fields.push(factor);
        for (position, (index, space)) in open.into_iter().enumerate() {
            self.bind(&mut piece, index, space, subscripts.get(position), span)?;
        }
        Ok(piece)
    }

    fn wrong_indices(
        &self,
        name: &str,
        open: &[(Index, Space)],
        is_gauge_boson: bool,
        span: &Span,
    ) -> Error {
        let kinds = open.iter().map(|(_, space)| match space {
            Space::Lorentz => "Lorentz",
            Space::Generation => "generation",
            Space::Gauge { group, .. } => &self.model.groups[*group].name,
        });
        let kinds = kinds.collect::<Vec<&str>>().join(", ");
        span.error(format!("unbalanced indices: `{name}` has the indices [{kinds}]")).help(
            match is_gauge_boson {
                true => {
                    "a gauge boson is gauge invariant only as a field strength, with two Lorentz \
                     indices, or inside D[mu]"
                }
                false => {
                    "Lorentz indices must be written; the others may be left out from the right"
                }
            },
        )
    }

    fn lorentz_piece(
        &self,
        tensor: &Tensor<Gaussian>,
        is_matrix: bool,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<Sum> {
        let mut piece = Piece::from(Term::constant(Poly::one()));
        let mut indices: Vec<Index> = subscripts.iter().map(|_| self.fresh(4)).collect();
        if is_matrix {
            let (row, column) = (self.fresh(4), self.fresh(4));
            indices.extend([row, column]);
            piece.links.push(Link::Matrix { row, column });
        }
        piece.term.lorentz.push(tensor.at(&indices));
        for (index, subscript) in indices.into_iter().zip(subscripts) {
            self.bind(&mut piece, index, Space::Lorentz, Some(subscript), span)?;
        }
        Ok(vec![piece])
    }

    fn group_tensor(
        &self,
        name: &str,
        group: usize,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<Sum> {
        use Representation::Adjoint;
        let (declared, small) = (&self.model.groups[group], Representation::FUNDAMENTAL);
        let (tensor, kinds) = match name {
            "T" if subscripts.len() == 1 => return Err(nothing_to_act_on(span)),
            "T" => (declared.generators(&small), vec![Adjoint, small.clone(), small.conjugate()]),
            "f" => (declared.structure_constants(), vec![Adjoint; 3]),
            "d" => (declared.symmetric_constants(), vec![Adjoint; 3]),
            _ if declared.size > LARGEST_EPSILON => {
                return Err(span.error(format!("eps is available up to SU({LARGEST_EPSILON})")));
            }
            _ => (
                Tensor::levi_civita(declared.size, &Poly::from(-1)),
                vec![small; declared.size.into()],
            ),
        };
        let open =
            kinds.into_iter().map(|kind| (declared.dimension(&kind), Space::gauge(group, kind)));
        self.internal_piece(&tensor, open.collect(), subscripts, span)
    }

    /// A defined list or matrix, whose indices are generations.
    fn array(&self, node: &Node, subscripts: &[Subscript], span: &Span) -> Result<Sum> {
        let (mut level, mut open) = (vec![(Components::new(), node)], Vec::new());
        while let Some((_, Node { value: Value::List(first), .. })) = level.first() {
            let size = first.len();
            let ragged = |row: &Node| !matches!(&row.value, Value::List(items) if items.len() == size && (1..256).contains(&size));
            if let Some((_, row)) = level.iter().find(|(_, row)| ragged(row)) {
                return Err(row
                    .span
                    .error("the rows of a matrix must be lists of one length, from 1 to 255"));
            }
            open.push((size as u16, Space::Generation));
            let rows = level.iter().flat_map(|(place, row)| {
                row.items()
                    .iter()
                    .zip(0..)
                    .map(move |(item, i)| (place.iter().copied().chain([i]).collect(), item))
            });
            level = rows.collect();
        }
        let entries = level.into_iter().map(|(place, item)| Ok((place, self.symbols.value(item)?)));
        self.internal_piece(
            &Tensor::new(entries.collect::<Result<Vec<_>>>()?),
            open,
            subscripts,
            span,
        )
    }

    fn internal_piece(
        &self,
        tensor: &Tensor<Poly>,
        open: Vec<(u16, Space)>,
        subscripts: &[Subscript],
        span: &Span,
    ) -> Result<Sum> {
        if subscripts.len() != open.len() {
            return Err(
                span.error(format!("unbalanced indices: this tensor has {} of them", open.len()))
            );
        }
        let indices: Vec<Index> = open.iter().map(|(range, _)| self.fresh(*range)).collect();
        let mut piece = Piece::from(Term::constant(Poly::one()));
        piece.term.internal.push(tensor.at(&indices));
        for ((index, (_, space)), subscript) in indices.into_iter().zip(open).zip(subscripts) {
            self.bind(&mut piece, index, space, Some(subscript), span)?;
        }
        Ok(vec![piece])
    }
}

const BUILT_IN: [&str; 8] = ["D", "gamma", "sigma", "metric", "eps", "T", "f", "d"];

/// The Lorentz tensor of this name and number of indices, and whether it is a Dirac matrix.
pub fn lorentz_tensor(name: &str, indices: usize) -> Option<(Tensor<Gaussian>, bool)> {
    Some(match (name, indices) {
        ("gamma", 1) => (dirac::gamma(), true),
        ("sigma", 2) => (dirac::commutator(), true),
        ("gamma5", 0) => (dirac::chiral(-1, 1), true),
        ("PL", 0) => (dirac::chiral(1, 0), true),
        ("PR", 0) => (dirac::chiral(0, 1), true),
        ("metric", 2) => (dirac::metric(), false),
        ("eps", 4) => (dirac::levi_civita(), false),
        _ => return None,
    })
}
