//! The `[fields]` of a TOML model.

use super::representation;
use crate::error::{Error, Result, Span};
use crate::input::{Entry, Node, Table};
use crate::model::supersymmetry::Chiral;
use crate::model::{
    Field, FieldKind, FieldTheory, MOST_COMPONENTS, MOST_GENERATIONS, Representation, check_name,
    spin_three_halves,
};
use crate::reader::notation::{Symbols, is_lorentz_tensor};

/// The keys of every field, beside the names of the groups.
pub const KEYS: [&str; 2] = ["type", "generations"];
/// The further keys of a chiral superfield, which name its components.
pub const CHIRAL_KEYS: [&str; 2] = ["scalar", "fermion"];

#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Field(FieldKind),
    Chiral,
    SpinThreeHalves,
}

const TYPES: [(&str, Declared); 9] = [
    ("real-scalar", Declared::Field(FieldKind::RealScalar)),
    ("complex-scalar", Declared::Field(FieldKind::ComplexScalar)),
    ("left", Declared::Field(FieldKind::Left)),
    ("right", Declared::Field(FieldKind::Right)),
    ("dirac", Declared::Field(FieldKind::Dirac)),
    ("majorana", Declared::Field(FieldKind::Majorana)),
    ("vector", Declared::Field(FieldKind::Vector)),
    ("chiral", Declared::Chiral),
    ("spin-3/2", Declared::SpinThreeHalves),
];

/// Adds the field of one entry, or the two fields of the superfield that it returns.
pub fn declare(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    entry: &Entry,
) -> Result<Option<Chiral>> {
    let table = entry.node.table()?;
    if let Some(mass) = table.get("mass") {
        return Err(mass
            .span
            .error("every field is massless here")
            .help("the rates hold for T far above all masses: remove the mass"));
    }
    let written_type = table.require("type", "N = { type = \"majorana\" }")?;
    let declared = written_type.keyword("field type", &TYPES)?;
    let mut keys = KEYS.to_vec();
    if declared == Declared::Chiral {
        keys.extend(CHIRAL_KEYS);
    }
    keys.extend(model.groups.iter().map(|group| group.name.as_str()));
    table.allow(&keys)?;
    match declared {
        Declared::SpinThreeHalves => Err(spin_three_halves(&written_type.span)),
        Declared::Chiral => Ok(Some(add_chiral(model, symbols, &entry.key, table)?)),
        Declared::Field(kind) => {
            add_charged(model, symbols, &entry.key, kind, table)?;
            Ok(None)
        }
    }
}

/// Unless they are named, the fermion of `Q` is `Q` and its scalar is `sQ`.
fn add_chiral(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    key: &Span,
    table: Table<'_>,
) -> Result<Chiral> {
    let name = check_name(key)?;
    let sfermion = Span::whole(format!("the scalar of `{name}`"), format!("s{name}"));
    let scalar_name = table.get("scalar").map_or(Ok(&sfermion), Node::string)?;
    let fermion_name = table.get("fermion").map_or(Ok(key), Node::string)?;
    let scalar = add_charged(model, symbols, scalar_name, FieldKind::ComplexScalar, table)?;
    let fermion = add_charged(model, symbols, fermion_name, FieldKind::Left, table)?;
    model.fields[scalar].span = key.clone();
    Ok(Chiral { name, scalar, fermion })
}

/// Adds a gauge singlet, in the bath, and returns its position.
pub fn add_singlet(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    span: &Span,
    kind: FieldKind,
    generations: usize,
) -> Result<usize> {
    let name = check_name(span)?;
    let is_field = model.fields.iter().any(|field| field.name == name);
    let is_symbol = symbols.names().any(|other| other == name);
    if is_field || is_symbol || name == "D" || is_lorentz_tensor(&name, 0) {
        return Err(name_taken(span));
    }
    model.fields.push(Field {
        name,
        class: model.next_class(kind),
        span: span.clone(),
        kind,
        representations: vec![Representation::Singlet; model.groups.len()],
        in_bath: vec![true; generations],
        feeble: false,
    });
    Ok(model.fields.len() - 1)
}

/// Adds a field with the generations and the charges that `table` gives.
fn add_charged(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    name: &Span,
    kind: FieldKind,
    table: Table<'_>,
) -> Result<usize> {
    let generations = match table.get("generations") {
        Some(node) => node.count(MOST_GENERATIONS)?,
        None => 1,
    };
    let field = add_singlet(model, symbols, name, kind, generations)?;
    for (position, group) in model.groups.iter().enumerate() {
        let Some(node) = table.get(&group.name) else { continue };
        let representation = representation::read(group, node)?;
        check_charge(name, kind, &representation).map_err(|error| error.at(&node.span))?;
        model.fields[field].representations[position] = representation;
        if model.components(&model.fields[field]) > MOST_COMPONENTS as i64 {
            let message = format!("this field has more than {MOST_COMPONENTS} gauge components");
            return Err(name.error(message));
        }
    }
    // A scalar singlet can be called `sigma`, since it never has the two indices of σ^{μν}.
    let indices = most_indices(model, &model.fields[field]);
    if (1..=indices).any(|count| is_lorentz_tensor(name.text(), count)) {
        return Err(name_taken(name));
    }
    Ok(field)
}

/// Refuses a representation that this kind of field cannot have.
fn check_charge(name: &Span, kind: FieldKind, representation: &Representation) -> Result<()> {
    if kind == FieldKind::Vector && *representation != Representation::Singlet {
        return Err(Error::input("a charged vector field must be a gauge boson")
            .help("declare its group under [groups]"));
    }
    if kind.is_self_conjugate() && !representation.is_real() {
        let name = name.text();
        let message =
            format!("`{name}` is its own antiparticle, so its representation must be real");
        return Err(Error::input(message)
            .help("use a singlet, an adjoint or a whole SU(2) spin, or another field type"));
    }
    Ok(())
}

/// How many subscripts a field can take in a term.
fn most_indices(model: &FieldTheory, field: &Field) -> usize {
    let mut indices = if field.kind == FieldKind::Vector { 2 } else { 0 };
    indices += usize::from(field.generations() > 1);
    for (group, representation) in model.groups.iter().zip(&field.representations) {
        indices += usize::from(group.dimension(representation) > 1);
    }
    indices
}

fn name_taken(span: &Span) -> Error {
    span.error(format!("the name `{}` is taken", span.text()))
        .help("another field, a parameter or the notation itself uses it; choose another")
}
