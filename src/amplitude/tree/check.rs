//! Checks that processes which were read from a file refer only to what is there.

use super::{Crossing, ThermalMassTerm, TreeProcess, TreeProcesses};
use crate::algebra::Poly;
use crate::model::MAX_LEGS;

impl TreeProcesses {
    /// `switches` is the number of those of the model.
    pub fn is_consistent(&self, switches: usize) -> bool {
        let count = self.rules.particles.len();
        let are_terms = |terms: &[ThermalMassTerm]| {
            terms.iter().all(|term| term.scatterer < count && term.coefficient.is_real())
        };
        let is_process = |process: &TreeProcess| {
            let legs = self.diagrams.get(process.diagrams).map(|one| one.incoming.len());
            legs.is_some_and(|legs| legs == MAX_LEGS || process.crossing != Crossing::Scattering)
                && process.switch.is_none_or(|switch| switch < switches)
                && !process.members.is_empty()
                && process.members.iter().all(|member| member.weight > 0.0)
        };
        self.produced < count
            && self.species.len() == count
            && self.rules.is_consistent()
            && self.species.iter().all(|species| are_terms(&species.thermal_mass))
            && self.diagrams.iter().all(|diagrams| diagrams.fit(&self.rules))
            && self.processes.iter().all(is_process)
            && self.decays.iter().all(|decay| decay.fit(&self.rules))
            && self.plasmons.iter().all(|one| one.boson < count && one.charge_squared.is_real())
            && self.mixings.iter().all(|one| one.boson < count && are_terms(&one.element))
    }

    /// Every formula that it holds.
    pub fn formulas(&self) -> impl Iterator<Item = &Poly> {
        let thermal = self.species.iter().flat_map(|species| &species.thermal_mass);
        let terms = thermal.chain(self.mixings.iter().flat_map(|mixing| &mixing.element));
        let charges = self.plasmons.iter().map(|plasmon| &plasmon.charge_squared);
        self.rules.formulas().chain(terms.map(|term| &term.coefficient)).chain(charges)
    }
}
