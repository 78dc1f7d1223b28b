//! The limits of the equation of a tracked parent.

use super::relic::{CheckedRelic, NEGLIGIBLE_YIELD};
use crate::cosmology::constants::HBAR;
use crate::remark::{Doubt, NOTABLE_EFFECT};

/// In seconds. Later decays can change the light elements.
const LONGEST_LIFETIME: f64 = 0.1;
/// Of the bath's energy. A parent with more changes the expansion, and its decays heat the bath.
const LARGEST_ENERGY_SHARE: f64 = 0.1;
/// What thermal masses and scattering change in a yield from inverse decays. It is the size found for a heavy
/// neutrino, as a parent and as the produced particle.
const BESIDE_INVERSE_DECAYS: f64 = 0.25;

impl CheckedRelic<'_> {
    /// Each is given for the first parent that has it.
    pub fn tracked_parent_doubts(&self) -> Vec<Doubt> {
        let Some((fates, parents)) = self.result.parents.as_ref().zip(self.model.parents.as_ref())
        else {
            return Vec::new();
        };
        let mut doubts: Vec<Doubt> = Vec::new();
        let most = fates.each.iter().map(|fate| fate.produced).fold(0.0, f64::max);
        for (table, fate) in fates.history.parents.iter().zip(&fates.each) {
            let particle = || parents.processes.name(table.parent).to_owned();
            // One that is in equilibrium at first has its largest excess then, and loses that by annihilation.
            let frozen_out = fate.left_today.max(fate.late).max(fate.at_hadronisation);
            let is_left = frozen_out >= NEGLIGIBLE_YIELD;
            let uncertain = BESIDE_INVERSE_DECAYS * fate.from_inverse_decays / fate.made;
            let lifetime = HBAR / fate.width;
            let once_left = [
                (lifetime > LONGEST_LIFETIME)
                    .then(|| Doubt::LongLivedParent { particle: particle(), lifetime }),
                (table.is_coloured && fate.at_hadronisation > NOTABLE_EFFECT * frozen_out).then(
                    || Doubt::HadronisingParent {
                        particle: particle(),
                        share: fate.at_hadronisation / frozen_out,
                    },
                ),
                (fate.energy_share > LARGEST_ENERGY_SHARE).then(|| Doubt::DominatingParent {
                    particle: particle(),
                    ratio: fate.energy_share,
                }),
            ];
            let of_weak = (table.is_weak && uncertain * fate.produced > NOTABLE_EFFECT * most)
                .then(|| Doubt::ScatteringLeftOut {
                    process: particle(),
                    ratio: uncertain,
                    is_of_parent: true,
                });
            for doubt in once_left.into_iter().flatten().filter(|_| is_left).chain(of_weak) {
                if doubts.iter().all(|known| known.caution() != doubt.caution()) {
                    doubts.push(doubt);
                }
            }
        }
        doubts
    }
}
