//! Factors on the processes and vertices of a model, with which rates are blended or rescaled.

use super::Vertex;

/// A list that is empty stands for the weight 1 throughout. No weight changes a thermal mass.
#[derive(Clone, Debug, Default)]
pub struct Weights {
    /// For the 2 ↔ 2 processes, as `CompiledModel::weighted` groups them by their masses.
    pub processes: Vec<f64>,
    /// For each of the model's `splittings`.
    pub vertices: Vec<f64>,
}

impl Weights {
    pub fn of_vertex(&self, vertex: &Vertex) -> f64 {
        if self.vertices.is_empty() { 1.0 } else { self.vertices[vertex.splitting] }
    }
}
