//! All parents at one value of the feeble coupling: the weights that they put on the rates of ϑ, and
//! whether their equation holds.

use std::sync::Arc;

use super::fate::{Fate, SampledFillings};
use super::history::{ParentHistory, ParentTable};
use crate::cosmology::boltzmann::samples::GroupWeights;
use crate::rate::Failure;
use crate::remark::NOTABLE_EFFECT;

/// A particle up to this multiple of a parent's mass coannihilates with it (Griest and Seckel, Phys. Rev. D43
/// (1991) 3191).
const COANNIHILATING: f64 = 1.25;
/// A particle that is heavier than two parents by this many T_max does not make one.
const OUT_OF_REACH: f64 = 10.0;
/// The share of annihilations into other parents that may be left out.
const MOST_CONVERTED: f64 = 0.05;

/// What becomes of all parents.
pub struct ParentFates {
    pub history: Arc<ParentHistory>,
    /// For each of its parents.
    pub each: Vec<Fate>,
    /// The product of n/n_eq, up to 1, over the parents that each group of processes needs.
    pub weights: GroupWeights,
}

impl ParentFates {
    /// With every rate of ϑ multiplied by `factor`. It fails where the equation does not hold.
    pub fn new(
        history: &Arc<ParentHistory>,
        factor: f64,
        loss_term: bool,
    ) -> Result<Self, Failure> {
        let solve = |table| Fate::new(history, table, factor);
        let each: Vec<Fate> = history.parents.iter().map(solve).collect();
        let notable = NOTABLE_EFFECT * each.iter().map(|fate| fate.produced).fold(0.0, f64::max);

        let mut fillings = Vec::new();
        for (table, fate) in history.parents.iter().zip(&each) {
            if loss_term && fate.returned > notable {
                return Err(Failure::ProducedReturns { parent: table.parent });
            }
            let SampledFillings { fillings: own, lacking } =
                fate.sampled_fillings(history, table, factor);
            if table.is_weak
                && table.phases.all().any(|one| one.rates.widths.is_made_by_scattering())
            {
                return Err(Failure::ParentMadeByScattering { parent: table.parent });
            }
            if converts(history, table, table.is_weak || lacking > notable, fate.late > notable) {
                return Err(Failure::ParentConverts { parent: table.parent });
            }
            fillings.push(own);
        }
        Ok(Self { weights: group_weights(history, &fillings), history: Arc::clone(history), each })
    }
}

/// Whether other massive particles change the number of a parent that is notably below equilibrium, or above it.
fn converts(history: &ParentHistory, table: &ParentTable, is_below: bool, is_above: bool) -> bool {
    let peak = || history.steps.iter().map(|step| step.temperature).fold(0.0, f64::max);
    let has_partner = table.phases.all().any(|phase| {
        let mass = phase.rates.mass;
        phase.rates.widths.least_closed.is_some_and(|closed| {
            (is_above && closed < COANNIHILATING * mass)
                || (is_below && closed < 2.0 * mass + OUT_OF_REACH * peak())
        })
    });
    has_partner || ((is_below || is_above) && table.converted > MOST_CONVERTED)
}

/// `fillings` are those of each parent, at each time of the samples.
fn group_weights(history: &ParentHistory, fillings: &[Vec<f64>]) -> GroupWeights {
    let groups = history.groups.all().map(Vec::len).max().expect("there is a phase");
    let mut weights = GroupWeights::ones(history.times.len(), groups);
    for (number, time) in history.times.iter().enumerate() {
        let filling = |first_of_mass: &usize| {
            let all = history
                .parents
                .iter()
                .zip(fillings)
                .map(|(table, own)| (table.phases.at(time.temperature), own[number]));
            let alike = all.filter(|(phase, _)| phase.first_of_mass == *first_of_mass);
            alike.map(|(phase, own)| phase.share * own).reduce(|sum, one| sum + one).unwrap_or(1.0)
        };
        for (weight, legs) in
            weights.at_mut(number).iter_mut().zip(history.groups.at(time.temperature))
        {
            *weight = legs.incoming.iter().map(filling).product();
        }
    }
    weights
}
