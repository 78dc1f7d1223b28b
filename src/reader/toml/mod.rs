//! Reads a TOML model that gives a Lagrangian.

mod content;
pub mod layers;
mod representation;
pub mod standalone;
pub mod symbols;

use super::notation::Notation;
use super::toml::layers::Layers;
use super::toml::symbols::Symbols;
use crate::algebra::invert;
use crate::error::{Error, Result, Span};
use crate::input::Node;
use crate::model::minimal::{self, GRAVITON, Gravity, KAPPA, PLANCK_MASS};
use crate::model::supersymmetry::{Goldstino, Superfields, Vector};
use crate::model::{FieldKind, FieldTheory, Operator, Parameter, Partner, spin_three_halves};

const KEYS: [&str; 14] = [
    "description",
    "extends",
    "produced",
    "bath",
    "exclude",
    "partner",
    "groups",
    "fields",
    "parameters",
    "definitions",
    "lagrangian",
    "superpotential",
    "goldstino",
    "running",
];

pub fn read(layers: &Layers) -> Result<FieldTheory> {
    layers.allow(&KEYS)?;
    let mut symbols = Symbols::read(layers)?;
    let (mut model, superfields) = content::read(layers, &symbols)?;
    if let Some(node) = layers.get("produced") {
        select_produced(&mut model, &mut symbols, &superfields, node.string()?)?;
    }
    select_bath(&mut model, layers)?;
    if let Some(node) = layers.get("partner") {
        model.partner = node.keyword("partner", &Partner::NAMED)?;
    }
    model.operators = operators(&model, layers, &symbols, &superfields)?;
    model.running = layers.running(&symbols)?;
    model.parameters = symbols.parameters;
    Ok(model)
}

fn select_produced(
    model: &mut FieldTheory,
    symbols: &mut Symbols<'_>,
    superfields: &Superfields,
    name: &Span,
) -> Result<()> {
    let declared = model.fields.iter().any(|field| field.name == name.text());
    if name.text() == GRAVITON && !declared {
        content::add_field(model, symbols, name, FieldKind::Graviton, 1)?;
        if !symbols.names().any(|known| known == KAPPA) {
            symbols
                .parameters
                .push(Parameter { name: KAPPA.into(), default: Some(2.0 / PLANCK_MASS) });
        }
    } else if name.text() == "gravitino" && !declared {
        return Err(spin_three_halves(name));
    }
    model.set_produced(name, superfields)
}

/// `bath` keeps only what it lists, and `exclude` removes what it lists.
fn select_bath(model: &mut FieldTheory, layers: &Layers) -> Result<()> {
    for (key, member) in [("bath", true), ("exclude", false)] {
        let Some(list) = layers.get(key) else { continue };
        let names: Vec<Span> =
            list.items().iter().map(|item| item.string().cloned()).collect::<Result<_>>()?;
        model.set_bath(&names, member)?;
    }
    Ok(())
}

fn operators(
    model: &FieldTheory,
    layers: &Layers,
    symbols: &Symbols<'_>,
    superfields: &Superfields,
) -> Result<Vec<Operator>> {
    let notation = Notation::new(model, symbols);
    let scalars: Vec<_> = superfields.chirals.iter().map(|c| (c.name.clone(), c.scalar)).collect();
    let superspace = Notation::new(model, symbols).with_superfields(&scalars);
    let holomorphic = |node: &Node| {
        let operators = superspace.operators(node.formula()?)?;
        operators.iter().try_for_each(|operator| superfields.check_holomorphic(operator))?;
        Ok::<_, Error>(operators)
    };
    let gravity = match model.fields.iter().position(|field| field.kind == FieldKind::Graviton) {
        Some(graviton) => {
            let kappa = notation.number(&Span::whole("the coupling of the graviton", KAPPA))?;
            Some(Gravity { graviton, kappa })
        }
        None => None,
    };
    let mut operators = minimal::operators(model, gravity.as_ref());
    for entry in layers.section("lagrangian")? {
        operators.extend(notation.operators(entry.node.formula()?)?);
    }
    let mut superpotential = Vec::new();
    for entry in layers.section("superpotential")? {
        superpotential.extend(holomorphic(&entry.node)?);
    }
    operators.extend(superfields.superpotential_terms(model, &superpotential));
    operators.extend(superfields.gauge_terms(model));

    let Some(node) = layers.get("goldstino") else { return Ok(operators) };
    let table = node.table()?.allow(&["field", "scale", "gaugino_masses", "a_terms"])?;
    let goldstino =
        goldstino_field(model, table.require("field", "field = \"goldstino\"")?.string()?)?;
    let scale = table.require("scale", "scale = \"F\"")?;
    let inverse =
        invert(&symbols.value(scale)?).ok_or_else(|| scale.span.error("division by zero"))?;
    let goldstino = Goldstino { field: goldstino, inverse_scale: inverse };
    for entry in table.section("gaugino_masses")? {
        let name = |vector: Vector| &model.groups[vector.group].name;
        let vector = superfields.vectors().find(|&vector| name(vector) == entry.key.text());
        let vector = vector.ok_or_else(|| {
            Error::unknown(
                "group with a gaugino",
                entry.key.text(),
                superfields.vectors().map(name),
            )
            .at(&entry.key)
        })?;
        let mass = symbols.value(&entry.node)?;
        if !mass.is_zero() {
            operators
                .push(superfields.gaugino_mass_terms(model, &goldstino, vector, &mass, &entry.key));
        }
    }
    for soft in table.get("a_terms").map(holomorphic).transpose()?.unwrap_or_default() {
        operators.push(superfields.a_terms(model, &goldstino, &soft));
    }
    Ok(operators)
}

fn goldstino_field(model: &FieldTheory, name: &Span) -> Result<usize> {
    let index = model.find(name)?[0].field;
    let field = &model.fields[index];
    if field.kind != FieldKind::Majorana || field.generations() > 1 || !field.feeble {
        return Err(name
            .error("the goldstino must be the produced particle, and a single Majorana fermion")
            .help(format!(
                "declare {0} = {{ type = \"majorana\" }} and produced = \"{0}\"",
                field.name
            )));
    }
    Ok(index)
}
