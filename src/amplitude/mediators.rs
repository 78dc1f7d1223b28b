//! The particles whose exchange gives the t poles of a rate, and whose masses screen them.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Rules;
use super::mass::chirality;
use super::vertex::Leg;
use crate::algebra::Poly;
use crate::error::Result;
use crate::model::{FieldTheory, Mediator, PoleShare, ProcessClass};

/// The coefficient of 1/t that one mediator gives in each class of processes.
pub type Shares = BTreeMap<ProcessClass, Poly>;

/// One leg that is exchanged.
struct Pole {
    leg: Leg,
    mass_squared: Poly,
    shares: Shares,
}

impl Pole {
    /// `_L` or `_R`, if the other chirality is exchanged too and has another mass.
    fn suffix(&self, model: &FieldTheory, all: &[Pole]) -> &'static str {
        let differs = all.iter().any(|other| {
            other.leg.particle == self.leg.particle && other.mass_squared != self.mass_squared
        });
        if differs { chirality(model, self.leg) } else { "" }
    }
}

impl Rules<'_> {
    /// One mediator for each class of particles. Fermions that all have one mass make a single
    /// one, as in App. E.
    pub(super) fn mediators(&mut self, residues: BTreeMap<Leg, Shares>) -> Result<Vec<Mediator>> {
        let model = self.model;
        let mut poles = Vec::new();
        for (leg, shares) in residues {
            poles.push(Pole { leg, mass_squared: self.mass_squared(leg)?, shares });
        }
        let merged = poles.iter().all(|pole| pole.leg.spin.is_fermion())
            && poles.iter().map(|pole| &pole.mass_squared).all_equal();
        let key = |pole: &Pole| {
            if merged {
                model.field(pole.leg.particle).class.clone()
            } else {
                model.class_name(pole.leg.particle) + pole.suffix(model, &poles)
            }
        };
        let mut mediators = Vec::new();
        for members in poles.chunk_by(|left, right| merged || key(left) == key(right)) {
            let first = &members[0];
            let name =
                |pole: &Pole| model.particle_name(pole.leg.particle) + pole.suffix(model, &poles);
            mediators.push(Mediator {
                key: key(first),
                names: members.iter().map(name).unique().collect(),
                mass_squared: first.mass_squared.clone(),
                share: PoleShare::Residues(total_shares(members)),
                span: model.field(first.leg.particle).span.clone(),
            });
        }
        Ok(mediators)
    }
}

fn total_shares(poles: &[Pole]) -> Shares {
    let mut totals = Shares::new();
    for (class, residue) in poles.iter().flat_map(|pole| &pole.shares) {
        *totals.entry(*class).or_default() += residue;
    }
    totals
}
