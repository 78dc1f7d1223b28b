//! The attributes of a scan's file: what it holds, what it was made from, and by what.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::checks;
use super::definition::ScanDefinition;
use super::file::Scan;
use super::layout::{self, MASS_CONVENTION};
use super::plan::{METHOD_VERSION, Plan};
use super::schedule::passes::Schedule;
use crate::cosmology::Cosmology;
use crate::point::InputVariable;
use crate::remark::StoredRemark;
use crate::store::{Attribute, FileLayout};

/// A release that has worked on a file. The names are part of the format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Release {
    pub version: String,
    pub commit: String,
    pub method: u32,
    /// It computed the tiles from this one on, up to where the next program took over.
    pub first_tile: u64,
}

impl Release {
    pub fn this(first_tile: u64) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: env!("THERMSCAN_COMMIT").into(),
            method: METHOD_VERSION,
            first_tile,
        }
    }

    pub fn is_this(&self) -> bool {
        *self == Self::this(self.first_tile)
    }
}

/// Each parameter and setting that has one value at every point, with that value. A running
/// coupling has the value that it starts from.
pub fn parameters(plan: &Plan) -> Map<String, Value> {
    let choices = &plan.choices;
    let mut constants = Map::new();
    for variable in choices.variables() {
        let is_unused =
            matches!(variable, InputVariable::Setting(setting) if choices.is_unused(setting));
        if let Some(value) = choices.constant(variable).filter(|_| !is_unused) {
            constants.insert(choices.name(variable).to_owned(), value.into());
        }
    }
    constants
}

/// The name and the text of each file that was read.
fn inputs(scan: &Scan) -> Value {
    let files = scan.texts.iter().chain(&scan.derivation.texts).map(|file| {
        let name = Path::new(&file.source.name);
        json!([name.strip_prefix(&scan.folder).unwrap_or(name).to_string_lossy(), file.text()])
    });
    files.collect()
}

/// The whole layout of a file on which `programs` work, this one last.
pub fn layout(scan: &Scan, schedule: &Schedule, programs: &[Release]) -> FileLayout {
    let plan = &scan.plan;
    let layout = layout::variables(plan, schedule);
    let names: Vec<&str> = layout.variables.iter().map(|variable| variable.name.as_str()).collect();
    let result = scan.result();
    let parameters = parameters(plan);
    let remarks: Vec<StoredRemark> =
        checks::remarks(scan, schedule).iter().map(Into::into).collect();
    // A file has the lowest version that tells all of it, so that older programs can read it.
    let format_version = if scan.long_tables.is_empty() { 1 } else { 2 };
    let text = |value: &Value| Attribute::Text(value.to_string());
    let mut attributes = Vec::from(
        [
            ("format_version", Attribute::Integer(format_version)),
            ("program", "thermscan".into()),
            ("program_version", env!("CARGO_PKG_VERSION").into()),
            ("program_commit", env!("THERMSCAN_COMMIT").into()),
            ("programs", text(&json!(programs))),
            ("scan_text", scan.texts[0].text().into()),
            ("model", scan.derivation.name.as_str().into()),
            ("model_text", scan.derivation.texts[0].text().into()),
            ("inputs", text(&inputs(scan))),
            ("parameters", text(&json!(parameters))),
            ("dimension", Attribute::Integer(scan.derivation.projection.dimension().into())),
            ("degeneracy", Attribute::Integer(plan.choices.model.degeneracy.into())),
            ("matrix_elements", text(&result["mat2"])),
            ("masses", text(&result["masses"])),
            ("mass_convention", MASS_CONVENTION.into()),
            ("result", text(&result)),
            ("method", text(&json!(plan.choices.model.method))),
            ("definition", text(&json!(ScanDefinition::of(plan)))),
            ("remarks", text(&json!(remarks))),
            ("variables", Attribute::Text(names.join(" "))),
            ("schedule", text(&json!(schedule.to_stored(plan)))),
        ]
        .map(|(name, value)| (name.to_owned(), value)),
    );
    for (name, value) in &parameters {
        if let Some(number) = value.as_f64() {
            attributes.push((format!("parameter_{name}"), Attribute::Number(number)));
        }
    }
    if plan.choices.runs() {
        attributes.push(("running".into(), Attribute::Text(plan.choices.describe_running())));
    }
    if let Some(degrees) = plan.cosmology.as_ref().and_then(Cosmology::final_degrees) {
        attributes.push(("g_star".into(), Attribute::Number(degrees.energy)));
        attributes.push(("g_star_s".into(), Attribute::Number(degrees.entropy)));
    }
    if !scan.long_tables.is_empty() {
        attributes.push(("tables".into(), text(&json!(scan.long_tables))));
    }
    FileLayout { attributes, ..layout }
}
