//! The `[fields]` of a TOML model.

use super::representation;
use crate::algebra::Poly;
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, Table, TableEntry};
use crate::model::terms::supersymmetry::Chiral;
use crate::model::{
    Field, FieldKind, FieldTheory, Group, MAX_COMPONENTS, MAX_GENERATIONS, Operator,
    Representation, check_name, spin_three_halves,
};
use crate::reader::notation::{Symbols, is_lorentz_tensor};
use crate::reader::values::real;

/// The keys that any field can have, in addition to the names of the groups.
pub const KEYS: [&str; 3] = ["type", "generations", "mass"];
/// The further keys of a chiral superfield, which name its components.
pub const CHIRAL_KEYS: [&str; 2] = ["scalar", "fermion"];

#[derive(Clone, Copy, PartialEq)]
enum DeclaredType {
    Field(FieldKind),
    Chiral,
    SpinThreeHalves,
}

const TYPES: [(&str, DeclaredType); 9] = [
    ("real-scalar", DeclaredType::Field(FieldKind::RealScalar)),
    ("complex-scalar", DeclaredType::Field(FieldKind::ComplexScalar)),
    ("left", DeclaredType::Field(FieldKind::Left)),
    ("right", DeclaredType::Field(FieldKind::Right)),
    ("dirac", DeclaredType::Field(FieldKind::Dirac)),
    ("majorana", DeclaredType::Field(FieldKind::Majorana)),
    ("vector", DeclaredType::Field(FieldKind::Vector)),
    ("chiral", DeclaredType::Chiral),
    ("spin-3/2", DeclaredType::SpinThreeHalves),
];

/// The fields that one entry declares. They are singlets until [`assign_charges`] is called.
pub struct DeclaredFields {
    /// The name of each field, and its position in the model.
    fields: Vec<(Span, usize)>,
    pub chiral: Option<Chiral>,
}

/// Adds the field of one entry, or the two fields of its superfield.
pub fn declare(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    entry: &TableEntry,
) -> Result<DeclaredFields> {
    let table = entry.node.table()?;
    if let Some(boson) = massive_gauge_boson(model, entry)? {
        return Ok(DeclaredFields { fields: vec![(entry.key.clone(), boson)], chiral: None });
    }
    let example = "N = { type = \"majorana\" }; only a field of the base model needs none";
    let written_type = table.require("type", example)?;
    let declared = written_type.keyword("field type", &TYPES)?;
    let generations = match table.get("generations") {
        Some(node) => node.count(MAX_GENERATIONS)?,
        None => 1,
    };
    match declared {
        DeclaredType::SpinThreeHalves => Err(spin_three_halves(&written_type.span)),
        DeclaredType::Chiral => add_chiral(model, symbols, entry, generations),
        DeclaredType::Field(kind) => {
            let field = add_singlet(model, symbols, &entry.key, kind, generations)?;
            Ok(DeclaredFields { fields: vec![(entry.key.clone(), field)], chiral: None })
        }
    }
}

/// A gauge boson is declared by its group. That of a U(1) can have an entry that gives only its mass.
fn massive_gauge_boson(model: &FieldTheory, entry: &TableEntry) -> Result<Option<usize>> {
    let name = entry.key.text();
    let is_boson = |group: &&Group| model.fields[group.boson].name == name;
    let Some(group) = model.groups.iter().find(is_boson) else { return Ok(None) };
    let table = entry.node.table()?;
    let cause = format!("`{name}` is the gauge boson of `{}`", group.name);
    match table.get("mass") {
        Some(_) if group.is_abelian() => table.allow(&["mass"]).map(|_| Some(group.boson)),
        Some(mass) => Err(mass
            .span
            .error(format!("{cause}, and cannot have a mass"))
            .help("remove this entry: a non-abelian symmetry is taken to be unbroken")),
        None if table.get("type").is_none() => Err(entry
            .key
            .error(format!("{cause}, which fixes its properties"))
            .help("remove this entry")),
        None => Ok(None),
    }
}

/// Unless they are named, the fermion of `Q` is `Q` and its scalar is `sQ`.
fn add_chiral(
    model: &mut FieldTheory,
    symbols: &Symbols<'_>,
    entry: &TableEntry,
    generations: usize,
) -> Result<DeclaredFields> {
    let table = entry.node.table()?;
    let name = check_name(&entry.key)?;
    let sfermion = Span::whole(format!("the scalar of `{name}`"), format!("s{name}"));
    let scalar_name = table.get("scalar").map_or(Ok(&sfermion), InputNode::string)?;
    let fermion_name = table.get("fermion").map_or(Ok(&entry.key), InputNode::string)?;
    let scalar = add_singlet(model, symbols, scalar_name, FieldKind::ComplexScalar, generations)?;
    let fermion = add_singlet(model, symbols, fermion_name, FieldKind::Left, generations)?;
    model.fields[scalar].span = entry.key.clone();
    Ok(DeclaredFields {
        fields: vec![(scalar_name.clone(), scalar), (fermion_name.clone(), fermion)],
        chiral: Some(Chiral { name, scalar, fermion }),
    })
}

/// Gives the fields of an entry their charges, once every group is known. The U(1) charges of the
/// produced field are couplings instead.
pub fn assign_charges(
    model: &mut FieldTheory,
    entry: &TableEntry,
    declared_fields: &DeclaredFields,
    is_produced: bool,
) -> Result<()> {
    let mut keys = KEYS.to_vec();
    if declared_fields.chiral.is_some() {
        keys.extend(CHIRAL_KEYS);
    }
    keys.extend(model.groups.iter().map(|group| group.name.as_str()));
    let table = entry.node.table()?.allow(&keys)?;
    for (name, field) in &declared_fields.fields {
        set_charges(model, name, *field, table, is_produced)?;
    }
    Ok(())
}

/// The term that the `mass` of an entry stands for: one formula, or one for each generation.
pub fn mass_term(
    model: &FieldTheory,
    symbols: &Symbols<'_>,
    entry: &TableEntry,
    declared_fields: &DeclaredFields,
) -> Result<Option<Operator>> {
    let Some(node) = entry.node.table()?.get("mass") else { return Ok(None) };
    let [(_, field)] = declared_fields.fields[..] else {
        let error = node.span.error("a superfield takes no `mass`");
        return Err(error.help("write it under [superpotential], or as terms of its components"));
    };
    let mass = |item: &InputNode| real(symbols.value(item)?, item);
    let mut masses: Vec<Poly> = node.items().iter().map(mass).collect::<Result<_>>()?;
    let generations = usize::from(model.fields[field].generations());
    if let [common] = &masses[..] {
        masses = vec![common.clone(); generations];
    }
    if masses.len() != generations {
        return Err(
            node.expected(&format!("one mass, or one for each of {generations} generation(s)"))
        );
    }
    match masses.iter().all(Poly::is_zero) {
        true => Ok(None),
        false => model.mass_term(field, &masses, &node.span).map(Some),
    }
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

fn set_charges(
    model: &mut FieldTheory,
    name: &Span,
    field: usize,
    table: Table<'_>,
    is_produced: bool,
) -> Result<()> {
    let kind = model.fields[field].kind;
    for (position, group) in model.groups.iter().enumerate() {
        let Some(node) = table.get(&group.name).filter(|_| !(is_produced && group.is_abelian()))
        else {
            continue;
        };
        let written = representation::read(group, node)?;
        model.fields[field].representations[position] =
            representation_for_kind(name, kind, group, written)
                .map_err(|error| error.at(&node.span))?;
        if model.components(&model.fields[field]) > MAX_COMPONENTS as i64 {
            let message = format!("this field has more than {MAX_COMPONENTS} gauge components");
            return Err(name.error(message));
        }
    }
    // A scalar singlet can be called `sigma`, since it never has the two indices of σ^{μν}.
    let indices = most_indices(model, &model.fields[field]);
    if (1..=indices).any(|count| is_lorentz_tensor(name.text(), count)) {
        return Err(name_taken(name));
    }
    Ok(())
}

/// Checks that this kind of field can have the representation. A self-conjugate field gets it in a
/// real basis.
fn representation_for_kind(
    name: &Span,
    kind: FieldKind,
    group: &Group,
    representation: Representation,
) -> Result<Representation> {
    if kind == FieldKind::Vector && representation != Representation::Singlet {
        return Err(Error::input("a charged vector field must be a gauge boson")
            .help("declare its group under [groups]"));
    }
    if !kind.is_self_conjugate() {
        return Ok(representation);
    }
    group.real_form(&representation).ok_or_else(|| {
        let name = name.text();
        Error::input(format!(
            "`{name}` is its own antiparticle, so its representation must be real"
        ))
        .help(
            "use a singlet, an adjoint, a whole SU(2) spin or the 6 of SU(4), \
             or another field type",
        )
    })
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
