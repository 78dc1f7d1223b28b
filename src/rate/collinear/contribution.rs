//! The 1 ↔ 2 rate as a contribution.

use super::decay::{has_decay, vacuum_width};
use super::pieces::InducedRateCache;
use super::row::CollinearRow;
use crate::integrand::{FeebleScale, Vertex};
use crate::rate::contribution::{Contribution, ContributionRow};
use crate::rate::{Accuracy, Part, PlasmaState, ProductionChannel};

#[derive(Default)]
pub struct Collinear {
    cache: InducedRateCache,
}

impl Contribution for Collinear {
    fn parts(&self) -> Vec<Part> {
        vec![Part::Decay, Part::Induced]
    }

    fn row<'c>(&'c self, momenta: &[f64], accuracy: Accuracy) -> Box<dyn ContributionRow + 'c> {
        Box::new(CollinearRow::new(&self.cache, momenta, accuracy))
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
        };
        state.coefficients.vertices.iter().map(channel).collect()
    }

    fn vacuum_width(&self, state: &PlasmaState) -> f64 {
        let vertices = state.coefficients.vertices.iter();
        vertices.filter(|vertex| vertex.is_active()).map(vacuum_width).sum()
    }

    fn scales_with(&self, _: &FeebleScale) -> bool {
        true
    }
}
