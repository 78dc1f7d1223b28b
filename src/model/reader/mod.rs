//! Reads a TOML model that gives a Lagrangian.

mod content;
mod representation;

use super::layers::Layers;
use super::minimal::{self, GRAVITON, KAPPA, PLANCK_MASS};
use super::notation::Notation;
use super::parameters::Symbols;
use super::supersymmetry::Superfields;
use super::{FieldKind, Model, Operator, Parameter, Partner, Representation};
use crate::algebra::invert;
use crate::error::{Error, Result, Span};
use crate::input::Node;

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

pub fn read(layers: &Layers) -> Result<Model> {
    layers.allow(&KEYS)?;
    let mut symbols = Symbols::read(layers)?;
    let (mut model, superfields) = content::read(layers, &symbols)?;
    if let Some(node) = layers.get("produced") {
        select_produced(&mut model, &mut symbols, &superfields, node.string()?)?;
    }
    select_bath(&mut model, layers)?;
    if let Some(node) = layers.get("partner") {
        let choices = [("thermal", Partner::Thermal), ("dilute", Partner::Dilute)];
        model.partner = node.keyword("partner", &choices)?;
    }
    model.operators = operators(&model, layers, &symbols, &superfields)?;
    model.running = layers.running(&symbols)?;
    model.parameters = symbols.parameters;
    Ok(model)
}

fn select_produced(
    model: &mut Model,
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
        return Err(content::spin_three_halves(name));
    }
    let [particle] = model.find(name)?[..] else {
        return Err(name.error(format!("`{}` has several generations", name.text())).help(
            format!("the rate is that of one particle: pick it, as in \"{}[1]\"", name.text()),
        ));
    };
    let charged =
        |(_, representation): &(_, &Representation)| **representation != Representation::Singlet;
    if let Some((group, _)) =
        model.groups.iter().zip(&model.field(particle).representations).find(charged)
    {
        return Err(name
            .error(format!(
                "`{}` is charged under `{}`, so it scatters through a 1/t² pole and is not feebly coupled",
                name.text(),
                group.name
            ))
            .help("the produced particle must be a singlet of every gauge group"));
    }
    for field in [particle.field].into_iter().chain(superfields.partner(model, particle.field)) {
        model.fields[field].feeble = true;
        model.fields[field].in_bath.fill(false);
    }
    model.produced = Some((particle, name.clone()));
    Ok(())
}

/// `bath` keeps only what it lists, and `exclude` removes what it lists.
fn select_bath(model: &mut Model, layers: &Layers) -> Result<()> {
    for (key, member) in [("bath", true), ("exclude", false)] {
        let Some(list) = layers.get(key) else { continue };
        if member {
            model.fields.iter_mut().for_each(|field| field.in_bath.fill(false));
        }
        for item in list.items() {
            let name = item.string()?;
            for particle in model.find(name)? {
                if member && model.field(particle).feeble {
                    return Err(name
                        .error(format!(
                            "`{}` is feebly coupled and cannot be in the bath",
                            name.text()
                        ))
                        .help("take it off this list"));
                }
                model.fields[particle.field].in_bath[usize::from(particle.generation)] = member;
            }
        }
    }
    Ok(())
}

fn operators(
    model: &Model,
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
    let mut operators = minimal::operators(model, &notation)?;
    for entry in layers.section("lagrangian")? {
        operators.extend(notation.operators(entry.node.formula()?)?);
    }
    let mut superpotential = Vec::new();
    for entry in layers.section("superpotential")? {
        superpotential.extend(holomorphic(&entry.node)?);
    }
    operators.extend(superfields.superpotential_terms(model, &superpotential));
    operators.extend(superfields.gauge_terms(model, &notation)?);

    let Some(node) = layers.get("goldstino") else { return Ok(operators) };
    let table = node.table()?.allow(&["field", "scale", "gaugino_masses", "a_terms"])?;
    let goldstino =
        goldstino_field(model, table.require("field", "field = \"goldstino\"")?.string()?)?;
    let scale = table.require("scale", "scale = \"F\"")?;
    let inverse =
        invert(&symbols.value(scale)?).ok_or_else(|| scale.span.error("division by zero"))?;
    for entry in table.section("gaugino_masses")? {
        let name = |vector: &(usize, usize)| &model.groups[vector.0].name;
        let vector = superfields.vectors.iter().find(|vector| name(vector) == entry.key.text());
        let vector = vector.ok_or_else(|| {
            Error::unknown(
                "group with a gaugino",
                entry.key.text(),
                superfields.vectors.iter().map(name),
            )
            .at(&entry.key)
        })?;
        let ratio = &symbols.value(&entry.node)? * &inverse;
        if !ratio.is_zero() {
            operators
                .push(superfields.gaugino_mass_terms(
                    model, &notation, goldstino, *vector, &ratio, &entry.key,
                )?);
        }
    }
    for soft in table.get("a_terms").map(holomorphic).transpose()?.unwrap_or_default() {
        operators.push(superfields.a_terms(model, goldstino, &soft, &inverse));
    }
    Ok(operators)
}

fn goldstino_field(model: &Model, name: &Span) -> Result<usize> {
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
