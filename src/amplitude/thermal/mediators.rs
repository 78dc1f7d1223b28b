//! The particles whose exchange gives the t poles of a rate, and whose masses screen them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::algebra::Poly;
use crate::amplitude::Rules;
use crate::amplitude::exact::process::Process;
use crate::amplitude::rules::state::chirality;
use crate::amplitude::rules::vertex::Leg;
use crate::error::Result;
use crate::model::{FieldTheory, Mediator, MixedMediators, PoleShare, ProcessClass};

/// The coefficient of 1/t that one mediator gives in each class of processes.
pub type PoleCoefficients = BTreeMap<ProcessClass, Poly>;

/// One leg that is exchanged.
struct ExchangedLeg {
    leg: Leg,
    mass_squared: Poly,
    vacuum_squared: Poly,
    shares: PoleCoefficients,
}

impl ExchangedLeg {
    /// `_L` or `_R`, if the other chirality is exchanged too and has another mass.
    fn suffix(&self, model: &FieldTheory, all: &[ExchangedLeg]) -> &'static str {
        let differs = all.iter().any(|other| {
            other.leg.particle == self.leg.particle && other.mass_squared != self.mass_squared
        });
        if differs { chirality(model, self.leg) } else { "" }
    }
}

/// The mediators of a rate: those with a mass of their own, and those with a mass matrix.
pub struct Mediators {
    pub single: Vec<Mediator>,
    pub mixed: Vec<MixedMediators>,
}

impl Rules<'_> {
    /// The mediators with their thermal masses. `residues` has the pole of each exchanged leg.
    pub fn mediators(
        &mut self,
        residues: BTreeMap<Leg, PoleCoefficients>,
        processes: &[Process],
    ) -> Result<Mediators> {
        let model = self.model;
        let mut poles = Vec::new();
        let mut mixed = Vec::new();
        let mut mixed_legs = BTreeSet::new();
        for (leg, shares) in residues {
            if mixed_legs.contains(&leg) {
                continue;
            }
            let block = self.block(leg)?;
            if block.states.len() == 1 {
                let vacuum_squared = self.vacuum.of_block(model, &block)?;
                poles.push(ExchangedLeg {
                    leg,
                    mass_squared: block.mass_squared().trace(),
                    vacuum_squared,
                    shares,
                });
            } else {
                mixed.push(self.mixed_mediators(&block, processes)?);
                for state in &block.states {
                    mixed_legs.extend([state.leg, state.leg.conjugate(model)]);
                }
            }
        }
        Ok(Mediators { single: self.single_mediators(&poles), mixed })
    }

    /// One mediator for each class of particles. Fermions that all have one mass make a single
    /// one, as in App. E.
    fn single_mediators(&self, poles: &[ExchangedLeg]) -> Vec<Mediator> {
        let model = self.model;
        let merged = poles.iter().all(|pole| pole.leg.spin.is_fermion())
            && poles.iter().map(|pole| [&pole.mass_squared, &pole.vacuum_squared]).all_equal();
        let key = |pole: &ExchangedLeg| {
            if merged {
                model.field(pole.leg.particle).class.clone()
            } else {
                model.class_name(pole.leg.particle) + pole.suffix(model, poles)
            }
        };
        let mut mediators = Vec::new();
        for members in poles.chunk_by(|left, right| merged || key(left) == key(right)) {
            let first = &members[0];
            let name = |pole: &ExchangedLeg| {
                model.particle_name(pole.leg.particle) + pole.suffix(model, poles)
            };
            mediators.push(Mediator {
                key: key(first),
                names: members.iter().map(name).unique().collect(),
                mass_squared: first.mass_squared.clone(),
                vacuum_squared: first.vacuum_squared.clone(),
                share: PoleShare::Residues(total_shares(members)),
                span: model.field(first.leg.particle).span.clone(),
            });
        }
        mediators
    }
}

fn total_shares(poles: &[ExchangedLeg]) -> PoleCoefficients {
    let mut totals = PoleCoefficients::new();
    for (class, residue) in poles.iter().flat_map(|pole| &pole.shares) {
        *totals.entry(*class).or_default() += residue;
    }
    totals
}
