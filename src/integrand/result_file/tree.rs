//! The section `tree` of a result file: the diagrams and vertices of the processes with exact masses.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::algebra::Poly;
use crate::amplitude::tree::TreeProcesses;
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::input::{InputNode, Table};
use crate::model::{Kinematics, MatrixElements};

const WRITE_AGAIN: &str =
    "write this result file again with `derive`, or use the model's Lagrangian";

pub fn write(tree: &TreeProcesses) -> Value {
    write_content(tree, tree.formulas())
}

pub fn read(node: &InputNode, elements: &MatrixElements) -> Result<TreeProcesses> {
    let tree = read_content(node, elements, |tree: &TreeProcesses| tree.formulas().collect())?;
    match tree.is_consistent(elements.vacuum.switches.len()) {
        true => Ok(tree),
        false => {
            Err(damaged(node, "they refer to a particle, a vertex or a switch that is not there"))
        }
    }
}

/// A section that has diagrams, with the names of the parameters in their formulas.
pub fn write_content<'f>(
    content: impl Serialize,
    formulas: impl Iterator<Item = &'f Poly>,
) -> Value {
    let parameters: BTreeSet<String> = formulas.flat_map(Poly::parameters).collect();
    json!({"parameters": parameters.iter().join(","), "content": content})
}

pub fn read_content<T: DeserializeOwned>(
    node: &InputNode,
    elements: &MatrixElements,
    formulas: impl Fn(&T) -> Vec<&Poly>,
) -> Result<T> {
    let content =
        node.table()?.allow(&["parameters", "content"])?.require("content", r#""content": {…}"#)?;
    let content: T = serde_json::from_str(content.span.text())
        .map_err(|error| damaged(node, &error.to_string()))?;
    let is_unknown = |name: &String| elements.parameters.iter().all(|one| one.name != *name);
    let unknown = formulas(&content).into_iter().flat_map(Poly::parameters).find(is_unknown);
    match unknown {
        Some(name) => Err(damaged(node, &format!("`{name}` is not among the parameters"))),
        None => Ok(content),
    }
}

pub fn damaged(section: &InputNode, cause: &str) -> Error {
    let place = section.span.slice(0..1);
    place.error(format!("these processes with exact masses are damaged: {cause}")).help(WRITE_AGAIN)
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
