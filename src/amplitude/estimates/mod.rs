//! The formulas by which a run estimates what its rate leaves out.

mod decays;
mod exchanges;
mod parents;

use std::collections::BTreeSet;

use crate::amplitude::Rules;
use crate::amplitude::exact::process::Process;
use crate::error::Result;
use crate::model::{Estimates, Particle};

impl Rules<'_> {
    /// `processes` are those that make ϑ.
    pub fn estimates(&mut self, produced: Particle, processes: &[Process]) -> Result<Estimates> {
        let model = self.model;
        let mut estimates = Estimates::default();
        // With exact masses, the width of ϑ leaves nothing to estimate.
        if self.tree.is_none() || self.vacuum.mass_squared(model, produced).is_zero() {
            estimates.decays = self.decays_of_produced(produced)?;
        }
        estimates.parents = self.parents(produced)?;
        let mut beside: BTreeSet<Particle> = processes.iter().map(|one| one.particles[2]).collect();
        if !self.vacuum.treatment.is_neglected() {
            beside.extend(self.pairs_at_vertices(produced).iter().map(|[leg, _]| leg.particle));
            estimates.exchanges = self.heavy_exchanges(produced);
        }
        let has_pairs = beside.iter().any(|&one| !model.in_bath(one))
            || self.tree.as_ref().is_some_and(|search| search.found.tree.has_pairs());
        estimates.pairs = has_pairs.then_some(model.partner);
        Ok(estimates)
    }
}
