//! The `[groups]` and `[fields]` of a TOML model.

use super::layers::Layers;
use super::representation;
use super::symbols::Symbols;
use crate::error::{Error, Result, Span};
use crate::input::{Entry, Node, Table};
use crate::model::supersymmetry::{Chiral, Superfields};
use crate::model::{
    Field, FieldKind, FieldTheory, Group, LARGEST_GROUP, MOST_COMPONENTS, MOST_GENERATIONS,
    Representation, check_name, spin_three_halves,
};
use crate::reader::notation::lorentz_tensor;

const FIELD_KEYS: [&str; 4] = ["type", "generations", "scalar", "fermion"];

#[derive(Clone, Copy)]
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

/// A model with its groups and fields, and nothing else yet.
pub fn read(layers: &Layers, symbols: &Symbols<'_>) -> Result<(FieldTheory, Superfields)> {
    let (mut model, mut superfields) = (FieldTheory::default(), Superfields::default());
    // Fields are numbered file by file, so an extension leaves the class names of its base alone.
    for table in layers.tables() {
        let mut gauginos = Vec::new();
        for entry in table.section("groups")? {
            let gaugino = add_group(&mut model, symbols, entry)?;
            gauginos.extend(gaugino.map(|name| (model.groups.len() - 1, name)));
        }
        for entry in table.section("fields")? {
            superfields.chirals.extend(declare(&mut model, symbols, entry)?);
        }
        for (group, name) in gauginos {
            let field = add_field(&mut model, symbols, name, FieldKind::Majorana, 1)?;
            model.fields[field].representations[group] = model.groups[group].adjoint();
            superfields.vectors.push((group, field));
        }
    }
    superfields.check_gauginos(&model)?;
    Ok((model, superfields))
}

/// Adds a group and its boson, and returns the name of its gaugino.
fn add_group<'a>(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    entry: &'a Entry,
) -> Result<Option<&'a Span>> {
    let example = "color = { type = \"SU(3)\", coupling = \"g3\", boson = \"G\" }";
    let table = entry.node.table()?.allow(&["type", "coupling", "boson", "gaugino"])?;
    let name = check_name(&entry.key)?;
    let taken = model.groups.iter().map(|group| group.name.as_str()).chain(FIELD_KEYS);
    if taken.into_iter().any(|other| other.eq_ignore_ascii_case(&name)) {
        return Err(entry
            .key
            .error(format!("`{name}` is taken"))
            .help("choose another name for this group"));
    }
    let kind = table.require("type", example)?.string()?;
    let size = match kind.text().to_uppercase().replace([' ', '(', ')'], "").as_str() {
        "U1" => Some(1),
        other => other
            .strip_prefix("SU")
            .and_then(|n| n.parse().ok())
            .filter(|n| (2..=LARGEST_GROUP).contains(n)),
    };
    let size = size.ok_or_else(|| {
        kind.error(format!("`{}` is not a supported group", kind.text()))
            .help(format!("use U(1), or SU(2) to SU({LARGEST_GROUP})"))
    })?;
    let coupling = table.require("coupling", example)?.string()?;
    if !symbols.is_parameter(coupling.text()) {
        return Err(coupling
            .error(format!("the gauge coupling `{}` is not a real parameter", coupling.text()))
            .help(format!("declare it under [parameters], as in {} = 0.5", coupling.text())));
    }
    let boson = add_field(
        model,
        symbols,
        table.require("boson", example)?.string()?,
        FieldKind::Vector,
        1,
    )?;
    let group = Group::new(name, size, coupling.text().to_owned(), boson);
    for (index, field) in model.fields.iter_mut().enumerate() {
        field.representations.push(if index == boson {
            group.adjoint()
        } else {
            Representation::Singlet
        });
    }
    model.groups.push(group);
    table.get("gaugino").map(Node::string).transpose()
}

/// Adds a gauge singlet, in the bath.
pub fn add_field(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    span: &Span,
    kind: FieldKind,
    generations: usize,
) -> Result<usize> {
    let name = check_name(span)?;
    let others = model.fields.iter().map(|field| field.name.as_str()).chain(symbols.names());
    if others.chain(["D"]).any(|other| other == name) || lorentz_tensor(&name, 0).is_some() {
        return Err(name_taken(span));
    }
    let number =
        1 + model.fields.iter().filter(|field| field.kind.letter() == kind.letter()).count();
    model.fields.push(Field {
        name,
        class: format!("{}[{number}]", kind.letter()),
        span: span.clone(),
        kind,
        representations: vec![Representation::Singlet; model.groups.len()],
        in_bath: vec![true; generations],
        feeble: false,
    });
    Ok(model.fields.len() - 1)
}

fn name_taken(span: &Span) -> Error {
    span.error(format!("the name `{}` is taken", span.text()))
        .help("another field, a parameter or the notation itself uses it; choose another")
}

/// Adds the field or fields of one entry of `[fields]`.
fn declare(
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
    let kind = table.require("type", "N = { type = \"majorana\" }")?;
    let declared = kind.keyword("field type", &TYPES)?;
    let own = if matches!(declared, Declared::Chiral) { &FIELD_KEYS[..] } else { &FIELD_KEYS[..2] };
    let groups = model.groups.iter().map(|group| group.name.as_str());
    table.allow(&own.iter().copied().chain(groups).collect::<Vec<_>>())?;
    match declared {
        Declared::SpinThreeHalves => Err(spin_three_halves(&kind.span)),
        Declared::Field(kind) => add_charged(model, symbols, &entry.key, kind, table).map(|_| None),
        Declared::Chiral => {
            let name = check_name(&entry.key)?;
            let sfermion = Span::whole(format!("the scalar of `{name}`"), format!("s{name}"));
            let scalar = table.get("scalar").map_or(Ok(&sfermion), Node::string)?;
            let fermion = table.get("fermion").map_or(Ok(&entry.key), Node::string)?;
            let scalar = add_charged(model, symbols, scalar, FieldKind::ComplexScalar, table)?;
            let fermion = add_charged(model, symbols, fermion, FieldKind::Left, table)?;
            model.fields[scalar].span = entry.key.clone();
            Ok(Some(Chiral { name, scalar, fermion }))
        }
    }
}

fn add_charged(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    name: &Span,
    kind: FieldKind,
    table: Table<'_>,
) -> Result<usize> {
    let generations =
        table.get("generations").map_or(Ok(1), |node| node.count(MOST_GENERATIONS))?;
    let field = add_field(model, symbols, name, kind, generations)?;
    let (mut components, mut indices) = (1, usize::from(generations > 1));
    for (position, group) in model.groups.iter().enumerate() {
        let Some(node) = table.get(&group.name) else { continue };
        let representation = representation::read(group, node)?;
        if kind == FieldKind::Vector && representation != Representation::Singlet {
            return Err(node
                .span
                .error("a charged vector field must be a gauge boson")
                .help("declare its group under [groups]"));
        }
        if kind.is_self_conjugate() && !representation.is_real() {
            return Err(node
                .span
                .error(format!(
                    "`{}` is its own antiparticle, so its representation must be real",
                    name.text()
                ))
                .help("use a singlet, an adjoint or a whole SU(2) spin, or another field type"));
        }
        components *= usize::from(group.dimension(&representation));
        indices += usize::from(group.dimension(&representation) > 1);
        if components > MOST_COMPONENTS {
            return Err(
                name.error(format!("this field has more than {MOST_COMPONENTS} gauge components"))
            );
        }
        model.fields[field].representations[position] = representation;
    }
    indices += if kind == FieldKind::Vector { 2 } else { 0 };
    if (1..=indices).any(|count| lorentz_tensor(name.text(), count).is_some()) {
        return Err(name_taken(name));
    }
    Ok(field)
}
