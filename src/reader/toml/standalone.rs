//! A TOML model that gives its matrix elements and thermal masses directly.

use std::collections::BTreeMap;

use super::layers::Layers;
use super::symbols::Symbols;
use crate::algebra::{Squared, parse};
use crate::error::{Error, Result, Span};
use crate::input::{Entry, Node, Value};
use crate::model::{LARGEST_DEGENERACY, MatrixElements, Mediator, PoleShare, ProcessClass};
use crate::reader::positive;
use crate::reader::real;

const KEYS: [&str; 11] = [
    "description",
    "extends",
    "degeneracy",
    "gauge",
    "parameters",
    "definitions",
    "matrix_elements",
    "masses_squared",
    "running",
    "g_star",
    "antiparticle",
];

pub fn read(layers: &Layers) -> Result<MatrixElements> {
    layers.allow(&KEYS)?;
    let symbols = Symbols::read(layers)?;
    let degeneracy = match layers.get("degeneracy") {
        Some(node) => node,
        None => layers.top().require("degeneracy", "degeneracy = 2")?,
    };
    let (mut classes, mut places) = (BTreeMap::new(), BTreeMap::new());
    for entry in layers.section("matrix_elements")? {
        let (class, formula) = (class(&entry.key)?, entry.node.formula()?);
        if classes.insert(class, Squared::read(&parse(formula)?, &symbols)?).is_some() {
            return Err(entry.key.error(format!("`{class}` is given twice")).help("add the two"));
        }
        places.insert(class, formula.clone());
    }
    let gauge = layers.get("gauge").map_or(&[][..], Node::items).iter().map(|node| {
        let name = node.string()?;
        match symbols.is_parameter(name.text()) {
            true => Ok(name.text().to_owned()),
            false => Err(Error::unknown("parameter", name.text(), symbols.names()).at(name)),
        }
    });
    let mediators = layers.section("masses_squared")?.into_iter().map(|e| mediator(e, &symbols));
    Ok(MatrixElements {
        classes,
        places,
        mediators: mediators.collect::<Result<_>>()?,
        degeneracy: Some(degeneracy.count(LARGEST_DEGENERACY)? as u32),
        gauge: gauge.collect::<Result<_>>()?,
        noneq: None,
        running: layers.running(&symbols)?,
        g_star: layers.get("g_star").map(positive).transpose()?,
        antiparticle: layers.get("antiparticle").map_or(Ok(false), Node::boolean)?,
        parameters: symbols.parameters,
    })
}

/// Reads `"fermion boson -> fermion"`: the statistics of a, b and c in ab → cϑ.
fn class(key: &Span) -> Result<ProcessClass> {
    let words = |text: &str| -> String {
        let text = text.to_lowercase().replace('→', "->");
        text.chars().filter(|c| !c.is_whitespace() && !"+,".contains(*c)).collect()
    };
    ProcessClass::all().find(|class| words(&class.to_string()) == words(key.text())).ok_or_else(
        || {
            key.error(format!("`{}` does not name three statistics", key.text())).help(
                "for a b -> c ϑ, name those of a, b and c, as in \"fermion boson -> fermion\"",
            )
        },
    )
}

fn mediator(entry: &Entry, symbols: &Symbols<'_>) -> Result<Mediator> {
    let (mass, share) = match entry.node.value {
        Value::Table(_) => {
            let example =
                "top = { value = \"g^2/3\", a1 = { \"boson boson -> fermion\" = \"-g^2\" } }";
            let table = entry.node.table()?.allow(&["value", "a1"])?;
            let shares = table.require("a1", example)?.table()?.entries.iter();
            let shares =
                shares.map(|e| Ok((class(&e.key)?, real(symbols.value(&e.node)?, &e.node)?)));
            (table.require("value", example)?, PoleShare::A1(shares.collect::<Result<_>>()?))
        }
        _ => (&entry.node, PoleShare::Unknown),
    };
    let name = entry.key.text().to_owned();
    let mass_squared = real(symbols.value(mass)?, mass)?;
    Ok(Mediator {
        key: name.clone(),
        names: vec![name],
        mass_squared,
        share,
        span: entry.key.clone(),
    })
}
