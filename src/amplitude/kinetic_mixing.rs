//! The kinetic mixing of a massive feeble vector, in the symmetric phase.
//!
//! With the term −(κ/2) X_μν B^μν, the shift B → B − κX removes the mixing at first order, and couples X to
//! the current of B (Holdom, Phys. Lett. B166 (1986) 196).

use super::breaking::kinetic_coefficient;
use super::checks::lagrangian::is_kinetic_mixing;
use super::rules::vertex::{QUADRATIC, Vertices};
use crate::algebra::Poly;
use crate::error::Result;
use crate::model::terms::minimal::feeble_charge;
use crate::model::{FieldTheory, Operator, Representation};

/// The same theory, with such couplings in place of each mixing with the massless boson of a U(1).
pub fn without_kinetic_mixing(model: &FieldTheory) -> Result<FieldTheory> {
    let mut operators = Vec::new();
    for operator in &model.operators {
        match currents(model, operator)? {
            Some(currents) => operators.extend(currents),
            None => operators.push(operator.clone()),
        }
    }
    Ok(FieldTheory { operators, ..model.clone() })
}

/// `None` unless the operator is such a mixing.
fn currents(model: &FieldTheory, operator: &Operator) -> Result<Option<Vec<Operator>>> {
    if !is_kinetic_mixing(model, operator) {
        return Ok(None);
    }
    let vertices = Vertices::collect(model, [operator], QUADRATIC)?;
    let mut all = Vec::new();
    for legs in vertices.structures.keys() {
        let mut fields = [legs[0], legs[1]].map(|leg| leg.particle.field);
        fields.sort_by_key(|&field| model.fields[field].feeble);
        let [boson, feeble] = fields;
        let is_massive = model.has_mass_term(feeble) && model.fields[feeble].generations() == 1;
        let group = model.groups.iter().position(|group| group.boson == boson);
        let Some(group) = group.filter(|_| is_massive && !model.has_mass_term(boson)) else {
            return Ok(None);
        };
        let angle = -kinetic_coefficient(&vertices, [legs[0], legs[1]]);
        for (field, declared) in model.fields.iter().enumerate() {
            let Representation::Charge(charge) = &declared.representations[group] else { continue };
            let charge: Poly = angle.scaled(charge);
            let mut current = feeble_charge(model, field, &[(group, charge)], &operator.span);
            current.terms.retain(|term| term.order < 2);
            for term in &mut current.terms {
                term.order = 1;
                term.fields
                    .iter_mut()
                    .filter(|one| one.field == boson)
                    .for_each(|one| one.field = feeble);
            }
            all.push(current);
        }
    }
    Ok(Some(all))
}
