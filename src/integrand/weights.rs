//! Factors on the processes and vertices of a model, with which rates are blended or rescaled.

use serde::{Deserialize, Serialize};

use super::Vertex;

/// A list that is empty stands for the weight 1 throughout. No weight changes a thermal mass.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Weights {
    /// For the 2 ↔ 2 processes, as `CompiledModel::weighted` groups them by their masses.
    pub processes: Vec<f64>,
    /// For each of the model's `splittings`.
    pub vertices: Vec<f64>,
    /// For the exact rate of each process of the model's `tree`, and then for each of its plasmons.
    pub tree: Vec<f64>,
}

impl Weights {
    pub const ONES: &Self = &Self { processes: Vec::new(), vertices: Vec::new(), tree: Vec::new() };

    pub fn in_tree(&self, number: usize) -> f64 {
        if self.tree.is_empty() { 1.0 } else { self.tree[number] }
    }

    pub fn of_vertex(&self, vertex: &Vertex) -> f64 {
        if self.vertices.is_empty() { 1.0 } else { self.vertices[vertex.splitting] }
    }
}
