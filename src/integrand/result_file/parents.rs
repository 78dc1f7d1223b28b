//! The section `parents` of a result file: the annihilations and decays of the parents that are tracked.

use serde_json::Value;

use super::tree::{damaged, read_content, write_content};
use crate::amplitude::parents::ParentProcesses;
use crate::amplitude::tree::TreeProcesses;
use crate::error::Result;
use crate::input::InputNode;
use crate::model::MatrixElements;

pub fn write(parents: &ParentProcesses) -> Value {
    write_content(parents, parents.formulas())
}

pub fn read(
    node: &InputNode,
    elements: &MatrixElements,
    tree: Option<&TreeProcesses>,
) -> Result<ParentProcesses> {
    let parents: ParentProcesses =
        read_content(node, elements, |parents: &ParentProcesses| parents.formulas().collect())?;
    let has_same_particles =
        tree.is_some_and(|tree| tree.rules.particles.len() == parents.rules.particles.len());
    match has_same_particles && parents.is_consistent() {
        true => Ok(parents),
        false => Err(damaged(node, "they refer to a particle or a vertex that is not there")),
    }
}
