//! Rotates away the thermal mixing of ϑ with fields of the bath.
//!
//! At dimension 4, the mass matrix A of some bath fields φᵢ can have elements bᵢ that lead from ϑ
//! to φᵢ. What is produced is the eigenstate that stays light. To first order in b, that replaces
//! φᵢ by φᵢ − (A⁻¹b)ᵢ ϑ in every vertex of the bath. For the photon of a charge q beside a U(1) with
//! the charges Y, it leaves the coupling to q − Y Σ qY/Σ Y², with the sums of the Debye mass.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::covariant::expand;
use super::diagram::Order;
use super::mass::{State, leg_name};
use super::vertex::{CUBIC, Leg, Vertices};
use super::{Rules, third_legs};
use crate::algebra::{Index, Poly, Tensor};
use crate::error::Result;
use crate::model::{FieldTheory, Operator, Particle, Term};

/// The work of solving for the rotation grows as the factorial of the number of fields.
const MOST_FIELDS: usize = 6;

/// A leg of the bath, and a leg of ϑ that it gains a part of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Admixture {
    bath: Leg,
    produced: Leg,
}

impl Rules<'_> {
    /// Adds the vertices that the rotation gives. Returns whether there is any mixing.
    pub(super) fn rotate(&mut self, produced: Particle) -> Result<bool> {
        let model = self.model;
        let angles = self.angles(produced)?;
        if angles.is_empty() {
            return Ok(false);
        }
        let mut rotated = Vec::new();
        for operator in &model.operators {
            let mut terms = Vec::new();
            let expanded = operator.terms.iter().flat_map(|term| expand(model, term));
            for term in expanded.filter(|term| term.order == 0) {
                terms.extend(
                    angles.iter().flat_map(|(&pair, angle)| substituted(model, &term, pair, angle)),
                );
            }
            rotated.push(Operator { span: operator.span.clone(), terms, written: false });
        }
        self.vertices = Vertices::collect(model, model.operators.iter().chain(&rotated), CUBIC)?;
        self.third_legs = third_legs(&self.vertices);
        self.kinematics = Default::default();
        self.gauge_checked.clear();

        let partners = angles.keys().map(|pair| Particle { anti: false, ..pair.bath.particle });
        self.notes.push(format!(
            "{} mixes with {} through their thermal masses: the rate is that of the combination \
             that does not, at first order in the feeble coupling. This needs the latter in \
             equilibrium; otherwise take it out of the bath",
            model.particle_name(produced),
            partners.unique().map(|particle| model.particle_name(particle)).join(", ")
        ));
        Ok(true)
    }

    /// The coefficient −(A⁻¹b)ᵢ of each leg of ϑ in each leg of the bath, conjugates included.
    fn angles(&mut self, produced: Particle) -> Result<BTreeMap<Admixture, Poly>> {
        let model = self.model;
        let mut angles = BTreeMap::new();
        for leg in Leg::all(model, produced) {
            let mut mixing = self.transitions(State { leg, component: 0 }, Order::First)?;
            mixing.retain(|state, _| model.in_bath(state.leg.particle));
            if mixing.is_empty() {
                continue;
            }
            let block = self.block_of(mixing.keys().copied().collect())?;
            if block.states.len() > MOST_FIELDS {
                let name = leg_name(model, leg);
                let message =
                    format!("{name} mixes with more than {MOST_FIELDS} fields of the bath");
                let help = "write the model in fields for which that mixing vanishes";
                return Err(model.field(produced).span.error(message).help(help));
            }
            let element = |state| mixing.get(state).cloned().unwrap_or_default();
            let elements: Vec<Poly> = block.states.iter().map(element).collect();
            for (state, ratio) in block.states.iter().zip(block.asymptotic.solve(&elements)) {
                if !ratio.is_zero() {
                    let conjugate = Admixture {
                        bath: state.leg.conjugate(model),
                        produced: leg.conjugate(model),
                    };
                    angles.insert(conjugate, -ratio.conjugate());
                    angles.insert(Admixture { bath: state.leg, produced: leg }, -ratio);
                }
            }
        }
        Ok(angles)
    }
}

/// The term with ϑ in the place of the bath's leg, once for each such place. Both are singlets.
fn substituted(model: &FieldTheory, term: &Term, pair: Admixture, angle: &Poly) -> Vec<Term> {
    let Admixture { bath, produced } = pair;
    let select = |particle: Particle, index: Index| {
        Tensor::new([([particle.generation], Poly::one())]).at(&[index])
    };
    let mut terms = Vec::new();
    for (position, factor) in term.fields.iter().enumerate() {
        let particle = Particle { field: factor.field, anti: factor.conjugate, ..bath.particle };
        if (Leg { particle, spin: factor.spin }) != bath {
            continue;
        }
        let mut new = Term { order: 1, expanded: true, ..term.clone() }.scaled(angle);
        let generation =
            Index { id: new.unused_id(), range: model.field(produced.particle).generations() };
        new.internal.push(select(bath.particle, factor.generation));
        new.internal.push(select(produced.particle, generation));
        let replaced = &mut new.fields[position];
        replaced.field = produced.particle.field;
        replaced.conjugate = produced.particle.anti;
        replaced.generation = generation;
        terms.push(new);
    }
    terms
}
