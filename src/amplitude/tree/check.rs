//! Checks that processes which were read from a file refer only to what is there.

use itertools::Itertools;

use super::{Crossing, ThermalMassTerm, TreeProcess, TreeProcesses};
use crate::algebra::Poly;
use crate::amplitude::exact::graph::INTERNAL;
use crate::amplitude::numeric::{DecayDiagrams, Diagram, Diagrams, PlacedVertex};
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
        let is_decay = |decay: &DecayDiagrams| {
            decay.products.iter().chain([&decay.parent]).all(|&particle| particle < count)
                && decay.products.len() + 1 == decay.diagrams.incoming.len()
                && self.are_diagrams(&decay.diagrams)
        };
        self.produced < count
            && self.species.len() == count
            && self.rules.particles.iter().all(|one| {
                one.antiparticle < count && one.colours > 0 && one.mass_squared.is_real()
            })
            && self.species.iter().all(|species| are_terms(&species.thermal_mass))
            && self.diagrams.iter().all(|diagrams| self.are_diagrams(diagrams))
            && self.processes.iter().all(is_process)
            && self.decays.iter().all(is_decay)
            && self.plasmons.iter().all(|one| one.boson < count && one.charge_squared.is_real())
            && self.mixings.iter().all(|one| one.boson < count && are_terms(&one.element))
    }

    fn are_diagrams(&self, Diagrams { incoming, all }: &Diagrams) -> bool {
        let count = self.rules.particles.len();
        let has_legs = |vertex: &PlacedVertex, legs: &[usize]| {
            vertex.lorentz < self.rules.lorentz.len()
                && vertex.particles.len() == legs.len()
                && vertex.particles.iter().all(|&particle| particle < count)
                && vertex.positions.iter().sorted().eq(legs.iter().sorted())
        };
        let is_diagram = |diagram: &Diagram| match &diagram.exchange {
            None => has_legs(&diagram.first, &(0..incoming.len()).collect_vec()),
            Some(line) => {
                let [i, j, k, l] = line.channel.legs();
                incoming.len() == MAX_LEGS
                    && line.particle < count
                    && has_legs(&diagram.first, &[i, j, INTERNAL])
                    && has_legs(&line.second, &[INTERNAL, k, l])
            }
        };
        (3..=MAX_LEGS).contains(&incoming.len())
            && incoming.iter().all(|&particle| particle < count)
            && all.iter().all(is_diagram)
    }

    /// Every formula that it holds.
    pub fn formulas(&self) -> impl Iterator<Item = &Poly> {
        let thermal = self.species.iter().flat_map(|species| &species.thermal_mass);
        let terms = thermal.chain(self.mixings.iter().flat_map(|mixing| &mixing.element));
        let charges = self.plasmons.iter().map(|plasmon| &plasmon.charge_squared);
        self.rules.formulas().chain(terms.map(|term| &term.coefficient)).chain(charges)
    }
}
