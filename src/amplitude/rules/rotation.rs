//! Rotates away the thermal mixing of ϑ with fields of the bath.
//!
//! At dimension 4, the mass matrix A of some bath fields φᵢ can have elements bᵢ that lead from ϑ
//! to φᵢ. What is produced is the eigenstate that stays light. To first order in b, that replaces
//! φᵢ by φᵢ − (A⁻¹b)ᵢ ϑ in every vertex of the bath. For the photon of a charge q beside a U(1) with
//! the charges Y, it leaves the coupling to q − Y Σ qY/Σ Y², with the sums of the Debye mass.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};

use super::covariant::expand;
use super::gauge_tensor::fixed;
use super::state::{GaugeState, leg_name};
use super::vacuum::different_masses;
use super::vertex::{CUBIC, FeebleOrder, Leg, Vertices};
use crate::algebra::{Index, Poly};
use crate::amplitude::{Rules, third_legs};
use crate::error::Result;
use crate::model::{FieldTheory, Operator, Particle, Spin, Term};

/// The work of solving for the rotation grows as the factorial of the number of fields.
const MAX_FIELDS: usize = 6;

/// A leg of the bath, and a leg of ϑ that the rotation mixes into it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Admixture {
    bath: Leg,
    produced: Leg,
}

struct Rotation {
    /// The coefficient −(A⁻¹b)ᵢ of each leg of ϑ in each leg of the bath, conjugates included.
    angles: BTreeMap<Admixture, Poly>,
    /// det A, for each leg of ϑ that mixes.
    determinants: Vec<Poly>,
}

impl Rules<'_> {
    /// Adds the vertices that the rotation gives. Returns the determinant of each matrix that it
    /// has inverted, so none if there is no mixing.
    pub fn rotate(&mut self, produced: Particle) -> Result<Vec<Poly>> {
        let model = self.model;
        let Rotation { angles, determinants } = self.rotation(produced)?;
        if angles.is_empty() {
            return Ok(Vec::new());
        }
        let mut rotated = Vec::new();
        for operator in &model.operators {
            let expanded = operator.terms.iter().flat_map(|term| expand(model, term));
            let terms = expanded.flat_map(|term| new_terms(model, term, &angles)).collect();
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
        Ok(determinants)
    }

    fn rotation(&mut self, produced: Particle) -> Result<Rotation> {
        let model = self.model;
        let mut angles = BTreeMap::new();
        let mut determinants = Vec::new();
        for leg in Leg::all(model, produced) {
            let mut mixing =
                self.transitions(GaugeState { leg, component: 0 }, FeebleOrder::First)?;
            mixing.retain(|state, _| model.in_bath(state.leg.particle));
            if mixing.is_empty() {
                continue;
            }
            let block = self.block_of(mixing.keys().copied().collect())?;
            if block.states.len() > MAX_FIELDS {
                let name = leg_name(model, leg);
                let message =
                    format!("{name} mixes with more than {MAX_FIELDS} fields of the bath");
                let help = "write the model in fields for which that mixing vanishes";
                return Err(model.field(produced).span.error(message).help(help));
            }
            let own = self.vacuum.mass_squared(model, produced);
            if !self.vacuum.treatment.is_neglected() && self.vacuum.of_block(model, &block)? != own
            {
                let names = format!("{} and {}", leg_name(model, leg), block.name(model));
                return Err(different_masses(&names).at(&model.field(produced).span));
            }
            let element = |state| mixing.get(state).cloned().unwrap_or_default();
            let elements: Vec<Poly> = block.states.iter().map(element).collect();
            let solution = block.asymptotic.solve(&elements);
            determinants.push(solution.determinant);
            for (state, ratio) in block.states.iter().zip(solution.values) {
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
        Ok(Rotation { angles, determinants })
    }
}

/// What the rotation adds to a term: ϑ in the place of one field of the bath, or of several.
fn new_terms(model: &FieldTheory, term: Term, angles: &BTreeMap<Admixture, Poly>) -> Vec<Term> {
    let positions = 0..term.fields.len();
    let mut terms = vec![term];
    for position in positions {
        let mut added = Vec::new();
        for (term, (&pair, angle)) in iproduct!(&terms, angles) {
            added.extend(substituted(model, term, position, pair).map(|new| new.scaled(angle)));
        }
        terms.extend(added);
    }
    terms.into_iter().skip(1).filter(|term| term.order == 1).collect()
}

/// The term with ϑ at this position, if the bath's leg stands there. Both are singlets.
fn substituted(model: &FieldTheory, term: &Term, position: usize, pair: Admixture) -> Option<Term> {
    let Admixture { bath, produced } = pair;
    let factor = &term.fields[position];
    let particle = Particle { field: factor.field, anti: factor.conjugate, ..bath.particle };
    if (Leg { particle, spin: factor.spin }) != bath {
        return None;
    }
    let select = |particle: Particle, index: Index| fixed(index, particle.generation);
    // Each feeble gauge boson brings a power of its coupling. Any other term with ϑ counts once.
    let order = if bath.spin == Spin::Vector { term.order + 1 } else { term.order.max(1) };
    let mut new = Term { order, expanded: true, ..term.clone() };
    let generation =
        Index { id: new.unused_id(), range: model.field(produced.particle).generations() };
    new.internal.push(select(bath.particle, factor.generation));
    new.internal.push(select(produced.particle, generation));
    let replaced = &mut new.fields[position];
    replaced.field = produced.particle.field;
    replaced.conjugate = produced.particle.anti;
    replaced.generation = generation;
    Some(new)
}
