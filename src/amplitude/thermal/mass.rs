//! Thermal masses from forward scattering on the bath (Sec. 4.4).
//!
//! The asymptotic mass matrix is m²(π, π′) = −Σ_σ ∫ d³q n_σ(q)/((2π)³ 2q) · M(π σ → π′ σ), summed
//! over the states σ of the bath. The forward amplitude does not depend on the momenta, which
//! leaves T²/24 for a boson σ and T²/48 for a fermion. States with the same quantum numbers
//! can mix, and then share one [`MassBlock`]. A σ with a vacuum mass counts with its κ.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use itertools::Itertools;

use crate::algebra::{Matrix, Poly, Rational};
use crate::amplitude::Rules;
use crate::amplitude::exact::graph::Channel;
use crate::amplitude::exact::selection::Selection;
use crate::amplitude::rules::state::{GaugeState, MassBlock, leg_name};
use crate::amplitude::rules::vertex::{FeebleOrder, Leg, flips};
use crate::error::Result;
use crate::model::{FieldTheory, Group, Particle, Spin};

/// One element of a mass matrix, m²/T².
#[derive(Clone, Debug, PartialEq)]
pub struct MassElement {
    pub row: String,
    /// `None` on the diagonal.
    pub column: Option<String>,
    pub value: Poly,
}

/// ∫ d³q n(q)/((2π)³ 2q) in units of T², for one massless state.
fn thermal_weight(spin: Spin) -> Rational {
    Rational::new(1, if spin.is_fermion() { 48 } else { 24 })
}

/// Every leg of every particle and antiparticle.
fn all_legs(model: &FieldTheory) -> Vec<Leg> {
    let particles = model.particles().flat_map(|particle| [particle, model.antiparticle(particle)]);
    let mut legs: Vec<Leg> = particles.flat_map(|particle| Leg::all(model, particle)).collect();
    legs.sort();
    legs.dedup();
    legs
}

/// Whether two legs have the same spin and charges. Of a non-abelian group only the dimensions are
/// compared, since a representation can be equivalent to its conjugate or to its real form.
fn may_mix(model: &FieldTheory, first: Leg, second: Leg) -> bool {
    let agrees = |(position, group): (usize, &Group)| {
        let [first, second] = [first, second].map(|leg| {
            model.field(leg.particle).representations[position].conjugate_if(leg.particle.anti)
        });
        first == second
            || (!group.is_abelian() && group.dimension(&first) == group.dimension(&second))
    };
    first.spin == second.spin && model.groups.iter().enumerate().all(agrees)
}

impl Rules<'_> {
    /// The rows of the mass matrix that belong to some particles: m_D²/T² for a vector and m_∞²/T²
    /// for anything else. Of the elements off the diagonal, one of each conjugate pair is given,
    /// unless it is zero. A Dirac fermion whose chiralities differ has two rows, `Q_L` and `Q_R`.
    pub fn masses(&mut self, particles: &[Particle]) -> Result<Vec<MassElement>> {
        let model = self.model;
        let mut elements = Vec::new();
        let mut listed: Vec<[Leg; 2]> = Vec::new();
        for &particle in particles {
            let mut diagonal = Vec::new();
            let mut mixing = Vec::new();
            for leg in Leg::all(model, particle) {
                let block = self.block(leg)?;
                let masses = block.mass_squared();
                let own = GaugeState { leg, component: 0 };
                let row = block.states.binary_search(&own).expect("it began the block");
                for (column, other) in block.states.iter().enumerate() {
                    let value = masses[[row, column]].clone();
                    let mut element =
                        MassElement { row: leg_name(model, leg), column: None, value };
                    if column == row {
                        diagonal.push(element);
                    } else if !element.value.is_zero() && !listed.contains(&[leg, other.leg]) {
                        for pair in [[leg, other.leg], [other.leg, leg]] {
                            listed.extend([pair, pair.map(|leg| leg.conjugate(model))]);
                        }
                        element.column = Some(leg_name(model, other.leg));
                        mixing.push(element);
                    }
                }
            }
            if diagonal.iter().map(|element| &element.value).all_equal() {
                diagonal.truncate(1);
                diagonal[0].row = model.particle_name(particle);
            }
            elements.extend(diagonal.into_iter().chain(mixing));
        }
        Ok(elements)
    }

    /// The states that the first component of a leg mixes with, directly or through others.
    pub fn block(&mut self, leg: Leg) -> Result<MassBlock> {
        self.block_of(vec![GaugeState { leg, component: 0 }])
    }

    /// The mass matrix of the given states and of all states that they mix with.
    pub fn block_of(&mut self, mut pending: Vec<GaugeState>) -> Result<MassBlock> {
        let mut columns: BTreeMap<GaugeState, BTreeMap<GaugeState, Poly>> = BTreeMap::new();
        while let Some(from) = pending.pop() {
            if let Entry::Vacant(place) = columns.entry(from) {
                if !self.mass_columns.contains_key(&from) {
                    let column = self.transitions(from, FeebleOrder::Zeroth)?;
                    self.mass_columns.insert(from, column);
                }
                pending.extend(place.insert(self.mass_columns[&from].clone()).keys());
            }
        }
        let states: Vec<GaugeState> = columns.keys().copied().collect();
        let asymptotic = Matrix::from_fn(states.len(), |to, from| {
            columns[&states[from]].get(&states[to]).cloned().unwrap_or_default()
        });
        Ok(MassBlock { states, asymptotic })
    }

    /// m_∞²/T² from one state to each that it can turn into, itself included, at this order in
    /// the feeble coupling.
    pub fn transitions(
        &mut self,
        from: GaugeState,
        order: FeebleOrder,
    ) -> Result<BTreeMap<GaugeState, Poly>> {
        let model = self.model;
        let legs = all_legs(model);
        let mut column: BTreeMap<GaugeState, Poly> = BTreeMap::new();
        for &to in legs.iter().filter(|&&to| may_mix(model, from.leg, to)) {
            for &scatterer in legs.iter().filter(|leg| model.in_bath(leg.particle)) {
                for (state, element) in self.forward_scattering(from, to, scatterer, order)? {
                    let switch = self.vacuum.switch(model, [scatterer]);
                    column.entry(state).or_default().add_product(&element, &switch);
                }
            }
        }
        column.retain(|_, element| !element.is_zero());
        Ok(column)
    }

    /// What every component of one leg of the bath adds to such a column, if it has no mass.
    pub fn forward_scattering(
        &mut self,
        from: GaugeState,
        to: Leg,
        scatterer: Leg,
        order: FeebleOrder,
    ) -> Result<BTreeMap<GaugeState, Poly>> {
        let mut column: BTreeMap<GaugeState, Poly> = BTreeMap::new();
        let legs = [from.leg, scatterer, to.conjugate(self.model), scatterer.conjugate(self.model)];
        // In the order π′† σ† σ π the operators count particles, with no further sign.
        let weight = thermal_weight(scatterer.spin);
        let weight = if flips(&legs, &[2, 3, 1, 0]) { weight } else { -weight };
        let selection = Selection::all(self.model, legs).forward(from.component);
        // The t channel is a tadpole, which vanishes in a neutral plasma.
        for diagram in self.diagrams(&selection, order, &[Channel::S, Channel::U])? {
            let forward = self.kinematics.forward(&self.vertices.lorentz, diagram.graph);
            let amplitude = &forward.scaled(&weight) * &diagram.scale.value();
            for (place, value) in diagram.internal.entries() {
                let element =
                    column.entry(GaugeState { leg: to, component: place[2] }).or_default();
                element.add_product(value, &amplitude);
            }
        }
        Ok(column)
    }
}
