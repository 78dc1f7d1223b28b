//! The section `tree` of a result file: the diagrams and vertices of the processes with exact masses.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::algebra::Poly;
use crate::amplitude::tree::TreeProcesses;
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::input::{InputNode, Table};
use crate::model::{Kinematics, MatrixElements};

const WRITE_AGAIN: &str =
    "write this result file again with `derive`, or use the model's Lagrangian";

fn parameters(tree: &TreeProcesses) -> BTreeSet<String> {
    tree.formulas().flat_map(Poly::parameters).collect()
}

pub fn write(tree: &TreeProcesses) -> Value {
    json!({"parameters": parameters(tree).iter().join(","), "content": tree})
}

pub fn read(node: &InputNode, elements: &MatrixElements) -> Result<TreeProcesses> {
    let content =
        node.table()?.allow(&["parameters", "content"])?.require("content", r#""content": {…}"#)?;
    let place = content.span.slice(0..1);
    let damaged = |cause: String| {
        place
            .error(format!("these processes with exact masses are damaged: {cause}"))
            .help(WRITE_AGAIN)
    };
    let tree: TreeProcesses =
        serde_json::from_str(content.span.text()).map_err(|error| damaged(error.to_string()))?;
    if !tree.is_consistent(elements.vacuum.switches.len()) {
        return Err(damaged(
            "they refer to a particle, a vertex or a switch that is not there".into(),
        ));
    }
    match parameters(&tree)
        .into_iter()
        .find(|name| elements.parameters.iter().all(|one| one.name != *name))
    {
        Some(name) => Err(damaged(format!("`{name}` is not among the parameters"))),
        None => Ok(tree),
    }
}

/// Refuses a choice of the kinematics that this part of a file cannot serve.
pub fn check_kinematics(
    root: Table<'_>,
    elements: &MatrixElements,
    wanted: Option<Kinematics>,
) -> Result<()> {
    let has_masses = !elements.vacuum.is_empty() && elements.gravitino.is_none();
    match wanted {
        Some(Kinematics::Exact) if root.get("tree").is_none() && has_masses => Err(Error::input(
            "this result file has no processes with exact masses",
        )
        .help_with(|front_end| {
            format!("{WRITE_AGAIN}; or use {}", front_end.spell(Control::MasslessKinematics))
        })),
        Some(Kinematics::Massless) if root.get("tree").is_some() => {
            Err(Error::input("this result file has only exact kinematics").help(WRITE_AGAIN))
        }
        _ => Ok(()),
    }
}
