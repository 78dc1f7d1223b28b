//! Reads the metadata of a file of the first release (commit 368ad08), whose format differs.
//!
//! Its `definition` has English phrases for keys, and it has no `schedule` or `programs`.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::error::Result;
use crate::scan::definition::{AxisDefinition, DegreesDefinition, RelicDefinition, ScanDefinition};
use crate::scan::plan::Plan;
use crate::scan::provenance::Release;
use crate::scan::quantity::Quantity;
use crate::scan::schedule::passes::Schedule;
use crate::store::Reader;

#[derive(Deserialize)]
struct OldDefinition {
    #[serde(rename = "the numerical method")]
    method: u32,
    #[serde(rename = "the schemes")]
    schemes: Vec<String>,
    #[serde(rename = "the observables")]
    observables: Vec<String>,
    #[serde(rename = "the tolerance")]
    tolerance: Option<f64>,
    #[serde(rename = "the order of the axes")]
    axes: Vec<String>,
    #[serde(rename = "the couplings that run")]
    running: Vec<String>,
    #[serde(rename = "the [relic] section")]
    relic: Option<OldRelic>,
    /// Among these, "the axis `NAME`" lists a name and the values for each member.
    #[serde(flatten)]
    others: Map<String, Value>,
}

#[derive(Deserialize)]
struct OldRelic {
    minimum_temperature: f64,
    degrees: OldDegrees,
    loss_term: bool,
}

#[derive(Deserialize)]
enum OldDegrees {
    Constant(f64),
    /// The columns are g_* and g_*s, each with its name.
    Table {
        energies: Vec<f64>,
        columns: [(String, Vec<f64>); 2],
    },
}

pub fn wrote(file: &Reader) -> bool {
    !file.has_attribute("schedule")
}

pub fn definition(file: &Reader) -> Result<ScanDefinition> {
    let old: OldDefinition = file.json("definition")?;
    let axes = old.axes.into_iter().map(|name| {
        let members = old.others.get(&format!("the axis `{name}`")).and_then(Value::as_array);
        let members = members.into_iter().flatten().filter_map(|member| member[0].as_str());
        AxisDefinition { members: members.map(str::to_owned).collect(), name }
    });
    let relic = old.relic.map(|relic| RelicDefinition {
        t_min: Some(relic.minimum_temperature),
        g_star: match relic.degrees {
            OldDegrees::Constant(count) => DegreesDefinition::Constant(count),
            OldDegrees::Table { energies, columns: [(_, g_star), (_, g_star_s)] } => {
                DegreesDefinition::Table { temperatures: energies, g_star, g_star_s }
            }
        },
        loss_term: relic.loss_term,
        history: None,
    });
    Ok(ScanDefinition {
        schemes: old.schemes,
        observables: old.observables,
        tolerance: old.tolerance,
        axes: axes.collect(),
        running: old.running,
        relic,
        solve: None,
    })
}

pub fn program(file: &Reader) -> Result<Release> {
    Ok(Release {
        version: file.text("program_version")?,
        commit: file.text("program_commit")?,
        method: file.json::<OldDefinition>("definition")?.method,
        first_tile: 0,
    })
}

pub fn schedule(file: &Reader, plan: &Plan) -> Schedule {
    let mut quantities = plan.quantities_with(Quantity::Status);
    quantities.retain(|&quantity| file.variables().contains(&plan.name(quantity)));
    Schedule::by_first_rule(plan, &quantities)
}
