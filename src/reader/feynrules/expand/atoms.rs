//! The fields and parameters of a Lagrangian, with the indices that are written on them.

use itertools::Itertools;

use super::Expander;
use crate::algebra::{self, Poly};
use crate::error::{Error, Result, Span};
use crate::reader::feynrules::declarations::{
    ClassKind, DeclaredIndex, FieldSymbol, LARGEST_RANGE, ParticleClass, Role, declared_indices,
};
use crate::reader::feynrules::product::{
    ImplicitContraction, ImplicitIndex, IndexLabel, IndexSort, Object, Product, Slot, Spinor, Sum,
    constant,
};
use crate::reader::wolfram::{EMPTY_TERM, Expr};

/// One index that an object has.
#[derive(Clone)]
pub struct ObjectIndex<'e> {
    /// An implicit index is contracted with another of this type.
    pub type_name: &'e str,
    pub sort: IndexSort,
    pub written: Option<&'e Expr>,
}

impl<'e> ObjectIndex<'e> {
    pub fn lorentz(written: Option<&'e Expr>) -> Self {
        Self { type_name: "Lorentz", sort: IndexSort::Lorentz, written }
    }

    pub fn spinor(spinor: Spinor, written: Option<&'e Expr>) -> Self {
        Self { type_name: "Spin", sort: IndexSort::Spinor(spinor), written }
    }
}

/// The slot of an index that is written as `i`, `2` or `Index[Colour, i]`.
pub fn slot(index: &Expr, sort: IndexSort) -> Result<Slot> {
    let inner = if let Some([_, inner]) = index.arguments_of("Index") { inner } else { index };
    if let Some(name) = inner.name() {
        return Ok(Slot { label: IndexLabel::Name(name.into()), sort });
    }
    let range = match &sort {
        IndexSort::Internal(space) => space.range,
        IndexSort::Unknown => LARGEST_RANGE,
        IndexSort::Lorentz | IndexSort::Spinor(_) => {
            return Err(index.span().error("a Lorentz or spinor index must be a name"));
        }
    };
    match inner.integer() {
        Some(number) if (1..=i64::from(range)).contains(&number) => {
            Ok(Slot { label: IndexLabel::Fixed(number as u16 - 1), sort })
        }
        _ => Err(index.span().error(format!("an index is a name, or a number from 1 to {range}"))),
    }
}

impl Expander<'_> {
    /// The product that consists of one object. Its unwritten indices become implicit ones.
    pub(super) fn object(
        &mut self,
        object: Object,
        places: Vec<ObjectIndex<'_>>,
    ) -> Result<Product> {
        let mut slots = Vec::new();
        let mut implicit = Vec::new();
        for ObjectIndex { type_name, sort, written } in places {
            if let Some(index) = written {
                slots.push(slot(index, sort)?);
                continue;
            }
            let contraction = match object {
                Object::Field { .. } => ImplicitContraction::Field,
                _ if implicit.is_empty() => ImplicitContraction::MatrixRow,
                _ => ImplicitContraction::MatrixColumn,
            };
            let label = self.fresh_label();
            slots.push(Slot { label: label.clone(), sort });
            implicit.push(ImplicitIndex { type_name: type_name.to_owned(), label, contraction });
        }
        Ok(Product { implicit, ..Product::of(object, slots) })
    }

    /// A bare name, or a field or a parameter with its indices. `None` for anything else.
    pub(super) fn field_or_parameter(&mut self, expression: &Expr) -> Result<Option<Sum>> {
        let (name, written) = match (expression.name(), expression.parts()) {
            (Some(name), _) => (name, &[][..]),
            (_, Some(call)) => call,
            _ => return Ok(None),
        };
        let span = expression.span();
        if let Some(symbol) = self.declarations.resolve(name) {
            return self.field(symbol, written, span).map(Some);
        }
        let indices = match self.parameters.declaration(name) {
            Some(declared) => {
                declared_indices(self.evaluator, declared, &self.declarations.groups)?
            }
            None if written.len() == 1 => {
                self.declarations.flavour_of_mass(name).into_iter().cloned().collect()
            }
            None => Vec::new(),
        };
        if !indices.is_empty() {
            self.indexed_parameter(name, &indices, written, span).map(Some)
        } else if expression.name().is_some() {
            self.bare_name(name, span).map(Some)
        } else {
            Ok(None)
        }
    }

    /// A name that is not a field, and has no declared indices.
    fn bare_name(&mut self, name: &str, span: &Span) -> Result<Sum> {
        match name {
            "ProjM" | "ProjP" => Ok(self.tensor(name, &[])?.into_iter().collect()),
            EMPTY_TERM => Ok(constant(Poly::ZERO)),
            "I" | "Pi" => Ok(constant(algebra::constant(name).expect("both are constants"))),
            "Null" | "True" | "False" => Err(span
                .error(format!("this has the value {name}, which is not a term"))
                .help("look for a stray `;`, or an If without its second branch")),
            _ => {
                if !self.is_declared(name) {
                    if self.has_undeclared_conjugate(name) {
                        return Err(self.undeclared_field(name, span));
                    }
                    let undeclared = &mut self.parameters.undeclared;
                    undeclared.entry(name.to_owned()).or_insert_with(|| span.clone());
                    let warning =
                        format!("{name} is not declared, and is taken as a real parameter");
                    self.evaluator.warn(span, &warning);
                }
                Ok(constant(self.parameter(name, &[], span)?))
            }
        }
    }

    /// Two undeclared names `x` and `xbar` are a field and its conjugate, and not two parameters.
    fn has_undeclared_conjugate(&self, name: &str) -> bool {
        let conjugate = name.strip_suffix("bar").map_or(format!("{name}bar"), str::to_owned);
        self.parameters.undeclared.contains_key(&conjugate)
    }

    /// Refuses an undeclared name under a derivative or in a dot product, where it means a field.
    pub(super) fn require_declared(&self, operand: &Expr) -> Result<()> {
        match operand.name() {
            None | Some("ProjM" | "ProjP" | "I" | "Pi" | EMPTY_TERM) => Ok(()),
            Some(name) if self.is_declared(name) => Ok(()),
            Some(name) if self.declarations.resolve(name).is_some() => Ok(()),
            Some(name) => Err(self.undeclared_field(name, operand.span())),
        }
    }

    pub fn undeclared_field(&self, name: &str, span: &Span) -> Error {
        span.error(format!("`{name}` stands here as a field, but no class declares it"))
            .help(format!("declare it, or load the file that does. {}", self.list_of_fields()))
    }

    /// Lists the declared fields, for the help text of an unknown name.
    pub(super) fn list_of_fields(&self) -> String {
        let classes = self.declarations.classes.iter().filter(|class| class.role != Role::Zero);
        format!("The declared fields are: {}", classes.map(|class| &class.name).join(", "))
    }

    /// Whether a name occurs in `M$Parameters`, in the `Mass` of a class, or in a parameter's
    /// `Value`.
    fn is_declared(&self, name: &str) -> bool {
        self.parameters.declaration(name).is_some()
            || self.declarations.class_with_mass(name).is_some()
            || self.parameters.is_in_a_value(name)
    }

    /// A parameter with indices: one entry, or the whole tensor. A matrix may omit both indices.
    fn indexed_parameter(
        &mut self,
        name: &str,
        indices: &[DeclaredIndex],
        written: &[Expr],
        span: &Span,
    ) -> Result<Sum> {
        let is_bare_matrix = written.is_empty() && indices.len() == 2;
        if written.len() != indices.len() && !is_bare_matrix {
            return Err(span.error(format!("unbalanced indices: {name} has {}", indices.len())));
        }
        let places = indices.iter().enumerate().map(|(position, index)| ObjectIndex {
            type_name: &index.type_name,
            sort: IndexSort::Internal(index.space.clone()),
            written: written.get(position),
        });
        // The slots come first, since they decide whether one entry is needed or all of them.
        let mut product = self.object(Object::Delta, places.collect())?;
        let entry: Option<Vec<u16>> = product.slots().map(|slot| slot.label.component()).collect();
        if let Some(entry) = entry {
            return Ok(constant(self.parameter(name, &entry, span)?));
        }
        let ranges: Vec<u16> = indices.iter().map(|index| index.space.range).collect();
        let tensor = self.parameter_tensor(name, &ranges, span)?;
        if tensor.entries().is_empty() {
            return Ok(Sum::new());
        }
        product.atoms[0].object = Object::Internal(tensor);
        Ok(vec![product])
    }

    fn field(&mut self, symbol: FieldSymbol, written: &[Expr], span: &Span) -> Result<Sum> {
        let class = &self.declarations.classes[symbol.class];
        if class.role == Role::Zero {
            return Ok(Sum::new());
        }
        let generation = symbol.generation.map(|member| Expr::number(i64::from(member) + 1, span));
        let mut places = field_indices(class, symbol, generation.as_ref());
        let free: Vec<usize> = places.iter().positions(|place| place.written.is_none()).collect();
        let Some(filled) = written_positions(class, symbol, &free, written.len()) else {
            let types = free.iter().map(|&position| places[position].type_name).join(", ");
            let name = &class.name;
            return Err(span.error(format!("unbalanced indices: {name} has the indices [{types}]")));
        };
        for (position, index) in filled.into_iter().zip(written) {
            places[position].written = Some(index);
        }
        let field = Object::Field { class: symbol.class, conjugate: symbol.barred };
        Ok(vec![self.object(field, places)?])
    }
}

/// All indices of a field, as yet unwritten. Only a member of a class has its generation fixed.
fn field_indices<'e>(
    class: &'e ParticleClass,
    symbol: FieldSymbol,
    generation: Option<&'e Expr>,
) -> Vec<ObjectIndex<'e>> {
    let mut places = match class.kind {
        ClassKind::FourSpinor if symbol.barred => vec![ObjectIndex::spinor(Spinor::Row, None)],
        ClassKind::FourSpinor => vec![ObjectIndex::spinor(Spinor::Column, None)],
        ClassKind::Weyl => vec![ObjectIndex::spinor(Spinor::Undecided, None)],
        bosonic => vec![ObjectIndex::lorentz(None); bosonic.spacetime_indices()],
    };
    for DeclaredIndex { type_name, space } in &class.indices {
        let written = generation.filter(|_| space.counts_generations());
        let space = if symbol.barred { space.conjugate() } else { space.clone() };
        places.push(ObjectIndex { type_name, sort: IndexSort::Internal(space), written });
    }
    places
}

/// Which of the `free` index positions of a field are meant, if `count` indices are written.
fn written_positions(
    class: &ParticleClass,
    symbol: FieldSymbol,
    free: &[usize],
    count: usize,
) -> Option<Vec<usize>> {
    let spacetime = class.kind.spacetime_indices();
    // A boson needs its Lorentz indices, and a fermion none.
    let fewest = if class.is_fermion() { 0 } else { spacetime };
    if count == free.len() || count == fewest {
        return Some(free[..count].to_vec());
    }
    let lacks_only_spinor_index = class.is_fermion() && count + 1 == free.len();
    if lacks_only_spinor_index {
        return Some(free[1..].to_vec());
    }
    let is_generation_alone = count == 1 && fewest == 0 && symbol.generation.is_none();
    if is_generation_alone { Some(vec![spacetime + class.flavour()?]) } else { None }
}
