//! The state while a Lagrangian is multiplied out.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::algebra::Rational;
use crate::reader::feynrules::declarations::{Declarations, ParticleClass};
use crate::reader::feynrules::parameters::Parameters;
use crate::reader::feynrules::product::Product;
use crate::reader::wolfram::WolframEvaluator;

/// The U(1) charges that a class inherits when it occurs in the `Definitions` of a charged class.
pub struct InheritedCharges {
    /// Indexed as `[class][group]`.
    charges: Vec<Vec<Option<Rational>>>,
}

impl InheritedCharges {
    pub fn new(declarations: &Declarations) -> Self {
        Self { charges: vec![vec![None; declarations.groups.len()]; declarations.classes.len()] }
    }

    pub fn get(&self, class: usize, group: usize) -> Option<&Rational> {
        self.charges[class][group].as_ref()
    }

    /// Passes the charges of `defined` on to the field in one product of its definition, if that
    /// product has exactly one field.
    pub fn inherit_from(&mut self, defined: &ParticleClass, product: &Product) {
        let fields = product.atoms.iter().filter_map(|atom| Some((atom.class()?, atom.dagger)));
        let Ok((class, dagger)) = fields.exactly_one() else { return };
        for (known, charge) in self.charges[class].iter_mut().zip(&defined.charges) {
            if known.is_none() {
                *known = charge.clone().map(|charge| if dagger { -charge } else { charge });
            }
        }
    }
}

pub struct Expander<'a> {
    pub evaluator: &'a mut WolframEvaluator,
    pub declarations: &'a Declarations,
    pub parameters: Parameters,
    /// The group whose boson is the produced particle.
    pub feeble_group: Option<usize>,
    /// The inherited charges that [`Self::substitute`] has found so far.
    pub inherited: InheritedCharges,
    /// The tensors of the groups that the Lagrangian has named so far.
    pub written_tensors: BTreeSet<String>,
    pub depth: usize,
}
