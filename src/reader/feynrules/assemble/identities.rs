//! Consistency checks for terms that the file writes and the model also generates itself.

use super::Assembly;
use crate::algebra::Poly;
use crate::error::Result;
use crate::model::terms::minimal;
use crate::model::{FieldTheory, Identity, Operator};
use crate::reader::feynrules::declarations::Role;
use crate::reader::feynrules::product::Measure;

/// Requires the written kinetic and gauge terms to be the canonical ones of these fields.
pub fn canonical_kinetic_terms(
    model: &FieldTheory,
    written: Vec<Operator>,
    fields: &[usize],
) -> Identity {
    let canonical = fields.iter().map(|&field| minimal::kinetic(model, field)).collect();
    Identity {
        sides: [written, canonical],
        fault: "the kinetic and gauge terms of {} are missing or not canonical",
        help: "write DC[Phibar, mu] DC[Phi, mu], I psibar.Ga[mu].DC[psi, mu] (each with 1/2 for a \
               self-conjugate field) and -1/4 FS[A, mu, nu]^2, with the charges that the classes \
               declare, and no kinetic mixing",
    }
}

/// Requires the term ∫d²θ̄ to be the Hermitian conjugate of the superpotential term ∫d²θ W.
pub fn hermitian_superpotential(
    model: &FieldTheory,
    superpotential: Vec<Operator>,
    mut antichiral: Vec<Operator>,
) -> Identity {
    for term in antichiral.iter_mut().flat_map(|operator| &mut operator.terms) {
        *term = term.conjugated(model);
    }
    Identity {
        sides: [superpotential, antichiral],
        fault: "the Lagrangian is not Hermitian: the superpotential of {} lacks its conjugate",
        help: "add Thetabar2Component[HC[W]] to Theta2Component[W]",
    }
}

impl Assembly<'_> {
    /// Each superfield must have its kinetic term once, under each measure that belongs to it.
    pub(super) fn check_superkinetic(&self) -> Result<()> {
        for (position, class) in self.declarations.classes.iter().enumerate() {
            let measures: &[Measure] = match class.role {
                Role::Chiral(_) => &[Measure::Full],
                Role::Vector(_) => &[Measure::Chiral, Measure::Antichiral],
                _ => continue,
            };
            let is_canonical = |&measure: &Measure| {
                self.superkinetic.get(&(position, measure)) == Some(&Poly::one())
            };
            if !measures.iter().all(is_canonical) {
                let fault =
                    format!("the kinetic term of {} is missing or not canonical", class.name);
                return Err(class.span().error(fault).help(
                    "add Theta2Thetabar2Component[CSFKineticTerms[]], and both Theta2Component and \
                     Thetabar2Component of VSFKineticTerms[], once each",
                ));
            }
        }
        Ok(())
    }
}
