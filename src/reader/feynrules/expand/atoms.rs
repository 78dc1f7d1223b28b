//! The fields, parameters and constant tensors of a FeynRules Lagrangian.

use super::{Expander, Sum, constant};
use crate::algebra::{self, Gaussian, Poly, Tensor, dirac};
use crate::error::{Result, Span};
use crate::model::{Group, Representation};
use crate::reader::feynrules::declarations::{Role, Space};
use crate::reader::feynrules::product::{Label, Link, Loose, Object, Product, Slot, Sort};
use crate::reader::wolfram::{EMPTY_TERM, Expr};

/// One index of an object: its type, its sort, and what is written for it.
type Place<'e> = (&'e str, Sort, Option<&'e Expr>);

impl Expander<'_> {
    pub fn slot(&self, index: &Expr, sort: Sort) -> Result<Slot> {
        let range = match &sort {
            Sort::Internal(space) => space.range.into(),
            Sort::Unknown => 255,
            _ => 0,
        };
        let inner = if let Some([_, inner]) = index.arguments_of("Index") { inner } else { index };
        match (inner.name(), inner.integer()) {
            (Some(name), _) => Ok(Slot { label: Label::Name(name.into()), sort }),
            (_, Some(number)) if (1..=range).contains(&number) => {
                Ok(Slot { label: Label::Fixed(number as u16 - 1), sort })
            }
            _ if range == 0 => Err(index.span().error("a Lorentz or spinor index must be a name")),
            _ => Err(index
                .span()
                .error(format!("an index is a name, or a number from 1 to {range}"))),
        }
    }

    /// An object with a slot for each place. Those that are not written are left loose.
    fn object(&mut self, object: Object, places: Vec<Place<'_>>) -> Result<Product> {
        let (mut slots, mut loose) = (Vec::new(), Vec::<Loose>::new());
        for (kind, sort, written) in places {
            if let Some(index) = written {
                slots.push(self.slot(index, sort)?);
                continue;
            }
            let link = match object {
                Object::Field { .. } => Link::Field,
                _ if loose.is_empty() => Link::MatrixRow,
                _ => Link::MatrixColumn,
            };
            slots.push(Slot { label: self.fresh(), sort });
            loose.push(Loose {
                kind: kind.to_owned(),
                label: slots[slots.len() - 1].label.clone(),
                link,
            });
        }
        Ok(Product { loose, ..Product::of(object, slots) })
    }

    /// A name, with or without indices, that is a field or a parameter. `None` for other calls.
    pub fn declared(&mut self, expression: &Expr) -> Result<Option<Sum>> {
        let Some((name, indices)) =
            expression.name().map(|name| (name, &[][..])).or(expression.parts())
        else {
            return Ok(None);
        };
        let span = expression.span();
        if let Some(found) = self.declarations.resolve(name) {
            return self.field(found, indices, span).map(Some);
        }
        let declaration = self.parameters.declaration(name).cloned();
        let spaces = declaration
            .as_ref()
            .map(|declaration| self.declarations.indices(self.evaluator, declaration))
            .transpose()?;
        let value = match (name, spaces.as_deref()) {
            (_, Some(spaces @ [_, ..])) => {
                return self.indexed_parameter(name, spaces, indices, span).map(Some);
            }
            (_, None)
                if let ([_], Some(flavour)) =
                    (indices, self.declarations.flavour_of_mass(name)) =>
            {
                return self
                    .indexed_parameter(name, std::slice::from_ref(flavour), indices, span)
                    .map(Some);
            }
            _ if expression.name().is_none() => return Ok(None),
            ("ProjM" | "ProjP", _) => {
                return Ok(self.tensor(name, &[])?.map(|product| vec![product]));
            }
            (EMPTY_TERM, _) => Poly::ZERO,
            ("I" | "Pi", _) => algebra::constant(name).expect("both are constants"),
            ("Null" | "True" | "False", _) => {
                return Err(span
                    .error(format!("this has the value {name}, which is not a term"))
                    .help("look for a stray `;`, or an If without its second branch"));
            }
            (_, None) => {
                if self.declarations.class_with_mass(name).is_none()
                    && self.parameters.declarations.iter().all(|known| {
                        known.get("Value").is_none_or(|value| !value.symbols().contains(&name))
                    })
                {
                    self.parameters
                        .undeclared
                        .entry(name.to_owned())
                        .or_insert_with(|| span.clone());
                    self.evaluator.warn(
                        span,
                        &format!("{name} is not declared, and is taken as a real parameter"),
                    );
                }
                self.parameter(name, &[], span)?
            }
            _ => self.parameter(name, &[], span)?,
        };
        Ok(Some(constant(value)))
    }

    fn indexed_parameter(
        &mut self,
        name: &str,
        spaces: &[(String, Space)],
        indices: &[Expr],
        span: &Span,
    ) -> Result<Sum> {
        if indices.len() != spaces.len() && !(indices.is_empty() && spaces.len() == 2) {
            return Err(span.error(format!("unbalanced indices: {name} has {}", spaces.len())));
        }
        let places = spaces.iter().enumerate().map(|(i, (kind, space))| {
            (kind.as_str(), Sort::Internal(space.clone()), indices.get(i))
        });
        let mut product = self.object(Object::Delta, places.collect())?;
        let fixed = product.slots().map(|slot| {
            if let Label::Fixed(component) = slot.label { Some(component) } else { None }
        });
        if let Some(entry) = fixed.collect::<Option<Vec<u16>>>() {
            return Ok(constant(self.parameter(name, &entry, span)?));
        }
        let tensor = self.parameter_tensor(
            name,
            &spaces.iter().map(|space| space.1.range).collect::<Vec<_>>(),
            span,
        )?;
        let is_zero = tensor.entries().is_empty();
        product.atoms[0].object = Object::Internal(tensor);
        Ok(if is_zero { Vec::new() } else { vec![product] })
    }

    fn field(
        &mut self,
        (class, barred, member): (usize, bool, Option<u16>),
        indices: &[Expr],
        span: &Span,
    ) -> Result<Sum> {
        let declared = &self.declarations.classes[class];
        if declared.role == Role::Zero {
            return Ok(Vec::new());
        }
        let outer: Vec<Place<'_>> = match declared.letter {
            'F' => vec![("Spin", Sort::Spinor { row: Some(barred) }, None)],
            'W' => vec![("Spin", Sort::Spinor { row: None }, None)],
            'V' => vec![("Lorentz", Sort::Lorentz, None)],
            'T' => vec![("Lorentz", Sort::Lorentz, None); 2],
            _ => Vec::new(),
        };
        let (first, generation) =
            (outer.len(), member.map(|member| Expr::number(i64::from(member) + 1, span)));
        let inner = declared.indices.iter().map(|(kind, space)| {
            let gauge = space
                .gauge
                .as_ref()
                .map(|(group, representation)| (*group, representation.conjugate_if(barred)));
            (
                kind.as_str(),
                Sort::Internal(Space { range: space.range, gauge }),
                generation.as_ref().filter(|_| space.gauge.is_none()),
            )
        });
        let mut places: Vec<Place<'_>> = outer.into_iter().chain(inner).collect();
        let free: Vec<usize> = (0..places.len()).filter(|&i| places[i].2.is_none()).collect();
        // Indices may be left out: all, the spinor index alone, or all but the generation.
        let written: Vec<usize> = match indices.len() {
            count if count == free.len() => free,
            count if !declared.is_fermion() && count == first => free[..first].to_vec(),
            0 if declared.is_fermion() => Vec::new(),
            count if declared.is_fermion() && count + 1 == free.len() => free[1..].to_vec(),
            1 if let Some(flavour) = declared
                .flavour()
                .filter(|_| member.is_none() && (first == 0 || declared.is_fermion())) =>
            {
                vec![first + flavour]
            }
            _ => {
                let kinds: Vec<&str> = free.iter().map(|&i| places[i].0).collect();
                return Err(span.error(format!(
                    "unbalanced indices: {} has the indices [{}]",
                    declared.name,
                    kinds.join(", ")
                )));
            }
        };
        written.into_iter().zip(indices).for_each(|(place, index)| places[place].2 = Some(index));
        Ok(vec![self.object(Object::Field { class, conjugate: barred }, places)?])
    }

    /// A Dirac matrix or the metric, or a tensor of a gauge group.
    pub fn tensor(&mut self, name: &str, indices: &[Expr]) -> Result<Option<Product>> {
        let matrix = |tensor: Tensor<Gaussian>, vectors: usize, indices: &'_ [Expr]| {
            (indices.len() == vectors || indices.len() == vectors + 2).then_some((
                tensor,
                vectors,
                indices.len() - vectors.min(indices.len()),
            ))
        };
        let is_five = indices.first().and_then(Expr::integer) == Some(5);
        let found = match name {
            "Ga" if is_five => matrix(dirac::chiral(-1, 1), 0, &indices[1..]),
            // Between Weyl fermions, γ^μ is σ^μ or σ̄^μ as their chiralities ask.
            "Ga" | "si" | "sibar" => matrix(dirac::gamma(), 1, indices),
            "Sig" => matrix(dirac::commutator(), 2, indices),
            "ProjM" => matrix(dirac::chiral(1, 0), 0, indices),
            "ProjP" => matrix(dirac::chiral(0, 1), 0, indices),
            _ => None,
        };
        if let Some((tensor, vectors, spinors)) = found {
            let (lorentz, spinors) = indices[indices.len() - vectors - spinors..].split_at(vectors);
            let lorentz = lorentz.iter().map(|mu| ("Lorentz", Sort::Lorentz, Some(mu)));
            let spinors = [false, true].map(|row| {
                ("Spin", Sort::Spinor { row: Some(row) }, spinors.get(usize::from(row)))
            });
            return self
                .object(Object::Lorentz(tensor), lorentz.chain(spinors).collect())
                .map(Some);
        }
        let all =
            |sort: Sort| indices.iter().map(|index| ("", sort.clone(), Some(index))).collect();
        match (name, indices.len()) {
            ("ME", 2) => {
                self.object(Object::Lorentz(dirac::metric()), all(Sort::Lorentz)).map(Some)
            }
            ("Eps", 2..=7) => self.object(Object::Epsilon, all(Sort::Unknown)).map(Some),
            ("IndexDelta" | "KroneckerDelta", 2) => {
                self.object(Object::Delta, all(Sort::Unknown)).map(Some)
            }
            (_, 1 | 3) => self.group_tensor(name, indices),
            _ => Ok(None),
        }
    }

    fn group_tensor(&mut self, name: &str, indices: &[Expr]) -> Result<Option<Product>> {
        for (position, declared) in self
            .declarations
            .groups
            .iter()
            .enumerate()
            .filter(|(_, declared)| !declared.group.is_abelian())
        {
            let (group, adjoint) = (&declared.group, &declared.representations[0]);
            let names = |options: &[&str]| {
                options.iter().any(|option| declared.declaration.name(option) == Some(name))
            };
            let by_generator =
                declared.representations.iter().find(|known| known.2.as_deref() == Some(name));
            let doublet = declared
                .representations
                .iter()
                .find(|known| group.size == 2 && known.1 == Representation::FUNDAMENTAL);
            let (tensor, (kind, representation, _)) = match (by_generator, doublet) {
                (Some(known), _) => (group.generators(&known.1), known),
                (_, Some(known)) if name == "PauliSigma" => {
                    (group.generators(&known.1).map(|value| value.scaled(&2.into())), known)
                }
                _ if names(&["StructureConstant"]) || name == format!("Thermscan$f{position}") => {
                    (group.structure_constants(), adjoint)
                }
                _ if names(&["SymmetricTensor", "DTerm"]) => (group.symmetric_constants(), adjoint),
                _ => continue,
            };
            let sort = |group: &Group, kind: Representation| {
                Sort::Internal(Space {
                    range: group.dimension(&kind),
                    gauge: Some((position, kind)),
                })
            };
            let sorts =
                [Representation::Adjoint, representation.clone(), representation.conjugate()]
                    .map(|kind| sort(group, kind));
            let places = sorts
                .into_iter()
                .enumerate()
                .map(|(i, sort)| (kind.as_str(), sort, indices.get(i)));
            return self.object(Object::Internal(tensor), places.collect()).map(Some);
        }
        Ok(None)
    }
}
