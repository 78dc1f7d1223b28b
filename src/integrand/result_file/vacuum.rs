//! The sections `vacuum` and `census` of a result file.

use serde_json::{Map, Value, json};

use super::names::{DeclaredNames, STATISTICS};
use super::values::{nonzero, text, without_empty};
use crate::algebra::Poly;
use crate::error::Result;
use crate::input::{InputNode, Table, TableEntry};
use crate::model::{Census, MassTreatment, MassiveSpecies, Method, Switch, VacuumMasses};
use crate::reader::positive;

/// The section `vacuum`, or `None` if there is no mass.
pub fn write(vacuum: &VacuumMasses, method: Method) -> Option<Value> {
    let species = |one: &MassiveSpecies| {
        let statistics = one.statistics.to_string();
        let entry = json!({
            "mass_squared": text(&one.mass_squared),
            "statistics": statistics,
            "states": one.states,
            "is_standard": one.is_standard.then_some(true),
        });
        (one.name.clone(), without_empty(entry))
    };
    let switch = |one: &Switch| (one.name.clone(), one.masses_squared.iter().map(text).collect());
    let section = json!({
        "in_rate": method.has_masses(),
        "produced_squared": nonzero(&vacuum.produced_squared),
        "bath": vacuum.bath.iter().map(species).collect::<Map<_, _>>(),
        "switches": vacuum.switches.iter().map(switch).collect::<Map<_, _>>(),
    });
    (method.has_masses() || !vacuum.is_empty()).then(|| without_empty(section))
}

/// A μ² under a key that may be absent.
pub fn optional_mass(table: Table<'_>, key: &str, names: &DeclaredNames) -> Result<Poly> {
    table.get(key).map_or(Ok(Poly::ZERO), |node| names.value(node))
}

/// How the formulas of the file treat the masses.
pub fn read_treatment(root: Table<'_>) -> Result<MassTreatment> {
    if root.get("tree").is_some() {
        return Ok(MassTreatment::Exact);
    }
    let Some(section) = root.get("vacuum") else { return Ok(MassTreatment::Neglected) };
    let is_in_rate = section.table()?.require("in_rate", r#""in_rate": true"#)?.boolean()?;
    Ok(if is_in_rate { MassTreatment::Interpolated } else { MassTreatment::Neglected })
}

pub fn read(root: Table<'_>, names: &DeclaredNames) -> Result<VacuumMasses> {
    let Some(section) = root.get("vacuum") else { return Ok(VacuumMasses::default()) };
    let table = section.table()?.allow(&["in_rate", "produced_squared", "bath", "switches"])?;
    let switch = |entry: &TableEntry| {
        let masses = entry.node.items().iter().map(|node| names.value(node));
        Ok(Switch {
            name: entry.key.text().to_owned(),
            masses_squared: masses.collect::<Result<_>>()?,
        })
    };
    let vacuum = VacuumMasses {
        produced_squared: optional_mass(table, "produced_squared", names)?,
        bath: table
            .section("bath")?
            .iter()
            .map(|entry| species(entry, names))
            .collect::<Result<_>>()?,
        switches: table.section("switches")?.iter().map(switch).collect::<Result<_>>()?,
    };
    let parameters = vacuum.parameters();
    match table.section("switches")?.iter().find(|entry| parameters.contains(entry.key.text())) {
        Some(entry) => Err(entry.key.error("a vacuum mass cannot depend on a switch")),
        None => Ok(vacuum),
    }
}

fn species(entry: &TableEntry, names: &DeclaredNames) -> Result<MassiveSpecies> {
    let table =
        entry.node.table()?.allow(&["mass_squared", "statistics", "states", "is_standard"])?;
    Ok(MassiveSpecies {
        name: entry.key.text().to_owned(),
        mass_squared: names.value(table.require("mass_squared", r#""mass_squared": "M^2""#)?)?,
        statistics: table
            .require("statistics", r#""statistics": "boson""#)?
            .keyword("statistics", &STATISTICS)?,
        states: positive(table.require("states", r#""states": 6"#)?)?,
        is_standard: table.get("is_standard").map_or(Ok(false), InputNode::boolean)?,
    })
}

/// The section `census`, or `None` if it follows from g_*.
pub fn write_census(census: Census, g_star: Option<f64>) -> Option<Value> {
    // A list of all the Standard Model's fields says no more than a count of them.
    let census = Census { is_declared: census.is_declared && !census.has_standard_model, ..census };
    (census != Census::from_count(g_star)).then(|| {
        without_empty(json!({
            "has_standard_model": census.has_standard_model,
            "further_massless": census.further_massless,
            "is_declared": census.is_declared.then_some(true),
        }))
    })
}

pub fn read_census(root: Table<'_>, g_star: Option<f64>) -> Result<Census> {
    let Some(section) = root.get("census") else { return Ok(Census::from_count(g_star)) };
    let table =
        section.table()?.allow(&["has_standard_model", "further_massless", "is_declared"])?;
    Ok(Census {
        has_standard_model: table
            .get("has_standard_model")
            .map_or(Ok(false), InputNode::boolean)?,
        further_massless: table
            .get("further_massless")
            .map_or(Ok(0.0), InputNode::number)?
            .max(0.0),
        is_declared: table.get("is_declared").map_or(Ok(false), InputNode::boolean)?,
    })
}
