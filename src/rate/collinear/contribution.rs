//! The 1 ↔ 2 rate as a contribution.

use std::sync::Arc;

use super::decay::{has_decay, vacuum_width};
use super::pieces::InducedRateCache;
use super::row::CollinearRow;
use crate::amplitude::tree::TreeProcesses;
use crate::integrand::{CompiledModel, FeebleScale, Vertex};
use crate::rate::contribution::{Contribution, ContributionRow};
use crate::rate::{Accuracy, Part, PlasmaState, ProductionChannel};

#[derive(Default)]
pub struct Collinear {
    cache: InducedRateCache,
    /// With exact kinematics.
    tree: Option<Arc<TreeProcesses>>,
}

impl Collinear {
    pub fn new(model: &CompiledModel) -> Self {
        Self {
            cache: InducedRateCache::default(),
            tree: model.tree.as_ref().map(|tree| Arc::clone(&tree.processes)),
        }
    }
}

impl Contribution for Collinear {
    fn parts(&self) -> Vec<Part> {
        vec![Part::Decay, Part::Induced]
    }

    fn row<'c>(&'c self, momenta: &[f64], accuracy: Accuracy) -> Box<dyn ContributionRow + 'c> {
        Box::new(CollinearRow::new(&self.cache, self.tree.as_deref(), momenta, accuracy))
    }

    fn power_of_temperature(&self) -> i32 {
        -1
    }

    /// The decay at each vertex.
    fn channels(&self, state: &PlasmaState) -> Vec<ProductionChannel> {
        let channel = |vertex: &Vertex| ProductionChannel {
            strength: vertex.dimensionless_strength(),
            heaviest: vertex.shape.heaviest(),
            is_open: has_decay(&vertex.shape),
            is_open_in_vacuum: has_decay(&vertex.shape.in_vacuum()),
            power_law: None,
        };
        state.coefficients.vertices.iter().map(channel).collect()
    }

    /// With exact kinematics, the tree-level processes give the whole width.
    fn vacuum_width(&self, state: &PlasmaState) -> f64 {
        if self.tree.is_some() {
            return 0.0;
        }
        let vertices = state.coefficients.vertices.iter();
        vertices.filter(|vertex| vertex.is_active()).map(vacuum_width).sum()
    }

    fn scales_with(&self, _: &FeebleScale) -> bool {
        true
    }
}
