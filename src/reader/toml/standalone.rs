//! A TOML model that gives its matrix elements and thermal masses directly.

use std::collections::BTreeMap;

use super::layers::Layers;
use super::symbols;
use crate::algebra::{Poly, Squared, parse};
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, TableEntry, Value};
use crate::model::{
    Census, LARGEST_DEGENERACY, MatrixElements, Mediator, Method, PoleShare, ProcessClass,
    Splittings, VacuumMasses,
};
use crate::reader::notation::Symbols;
use crate::reader::values::{positive, real};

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

/// Reads the matrix elements, and adds the text of each table of running couplings to `texts`.
pub fn read(layers: &Layers, texts: &mut Vec<Span>) -> Result<MatrixElements> {
    layers.allow(&KEYS)?;
    let symbols = symbols::read(layers)?;
    let degeneracy = layers.require("degeneracy", "degeneracy = 2")?;
    let mut classes = BTreeMap::new();
    let mut places = BTreeMap::new();
    for entry in layers.section("matrix_elements")? {
        let class = class(&entry.key)?;
        let formula = entry.node.formula()?;
        let squared = Squared::read(&parse(formula)?, &symbols)?;
        if classes.insert(class, squared).is_some() {
            return Err(entry.key.error(format!("`{class}` is given twice")).help("add the two"));
        }
        places.insert(class, formula.clone());
    }
    let mut mediators = Vec::new();
    for entry in layers.section("masses_squared")? {
        mediators.push(mediator(entry, &symbols)?);
    }
    let g_star = layers.get("g_star").map(positive).transpose()?;
    Ok(MatrixElements {
        gravitino: None,
        mixed_mediators: Vec::new(),
        mixing_determinants: Vec::new(),
        decoupled: None,
        splittings: Splittings::NotGiven,
        method: Method::default(),
        vacuum: VacuumMasses::default(),
        census: Census::from_count(g_star),
        estimates: None,
        classes,
        places,
        mediators,
        degeneracy: Some(degeneracy.count(LARGEST_DEGENERACY)? as u32),
        gauge: gauge_couplings(layers, &symbols)?,
        noneq: None,
        running: layers.running(&symbols, texts)?,
        g_star,
        antiparticle: layers.get("antiparticle").map_or(Ok(false), InputNode::boolean)?,
        parameters: symbols.parameters,
    })
}

fn gauge_couplings(layers: &Layers, symbols: &Symbols<'_>) -> Result<Vec<String>> {
    let Some(list) = layers.get("gauge") else { return Ok(Vec::new()) };
    let mut couplings = Vec::new();
    for item in list.items() {
        let name = item.string()?;
        if !symbols.is_parameter(name.text()) {
            return Err(Error::unknown("parameter", name.text(), symbols.names()).at(name));
        }
        couplings.push(name.text().to_owned());
    }
    Ok(couplings)
}

/// Reads `"fermion boson -> fermion"`: the statistics of a, b and c in ab → cϑ.
fn class(key: &Span) -> Result<ProcessClass> {
    let written = without_separators(key.text());
    let found = ProcessClass::all().find(|class| without_separators(&class.to_string()) == written);
    found.ok_or_else(|| {
        key.error(format!("`{}` does not name three statistics", key.text()))
            .help("for a b -> c ϑ, name those of a, b and c, as in \"fermion boson -> fermion\"")
    })
}

/// Normalises the name of a process class, so that its spellings compare equal.
fn without_separators(text: &str) -> String {
    let text = text.to_lowercase().replace('→', "->");
    text.chars().filter(|&c| !c.is_whitespace() && c != '+' && c != ',').collect()
}

/// One entry of `[masses_squared]`: a formula, or a table that also gives its part of a₁.
fn mediator(entry: &TableEntry, symbols: &Symbols<'_>) -> Result<Mediator> {
    const EXAMPLE: &str =
        "top = { value = \"g^2/3\", a1 = { \"boson boson -> fermion\" = \"-g^2\" } }";
    let mut mass = &entry.node;
    let mut share = PoleShare::Unknown;
    if matches!(entry.node.value, Value::Table(_)) {
        let table = entry.node.table()?.allow(&["value", "a1"])?;
        let parts = table.require("a1", EXAMPLE)?.table()?.entries;
        mass = table.require("value", EXAMPLE)?;
        let mut a1 = BTreeMap::new();
        for part in parts {
            a1.insert(class(&part.key)?, real_formula(&part.node, symbols)?);
        }
        share = PoleShare::A1(a1);
    }
    let name = entry.key.text().to_owned();
    Ok(Mediator {
        key: name.clone(),
        names: vec![name],
        mass_squared: real_formula(mass, symbols)?,
        vacuum_squared: Poly::ZERO,
        share,
        span: entry.key.clone(),
    })
}

fn real_formula(node: &InputNode, symbols: &Symbols<'_>) -> Result<Poly> {
    real(symbols.value(node)?, node)
}
