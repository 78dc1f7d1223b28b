//! What the plasma does to the particles of the tree-level processes.

use itertools::Itertools;

use super::{MediumMixing, Plasmon, ThermalMassTerm};
use crate::algebra::{Poly, Rational};
use crate::amplitude::Rules;
use crate::amplitude::rules::eigenstates::Eigenstates;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg};
use crate::error::Result;
use crate::model::Spin;

/// The power of the feeble coupling in a vertex of ϑ.
const FEEBLE: u8 = 1;

impl Rules<'_> {
    /// The m_∞²/T² of a particle. If its chiralities differ, this is their mean, and if it mixes with
    /// others, its own element of their matrix.
    pub(super) fn thermal_mass_terms(
        &mut self,
        states: &Eigenstates,
        particle: usize,
    ) -> Result<Vec<ThermalMassTerm>> {
        let legs = &states.legs[particle];
        let mut terms = Vec::new();
        for &leg in legs {
            self.add_terms(&mut terms, states, [leg, leg], FeebleOrder::Zeroth)?;
        }
        for term in &mut terms {
            term.coefficient = term.coefficient.scaled(&Rational::new(1, legs.len() as i64));
        }
        Ok(terms)
    }

    /// Adds the element of the mass matrix from one leg to another.
    fn add_terms(
        &mut self,
        terms: &mut Vec<ThermalMassTerm>,
        states: &Eigenstates,
        [from, to]: [Leg; 2],
        order: FeebleOrder,
    ) -> Result<()> {
        for (scatterer, particle) in states.particles.iter().enumerate() {
            let mut coefficient = Poly::ZERO;
            for &leg in states.legs[scatterer].iter().filter(|leg| self.model.in_bath(leg.particle))
            {
                let column = self.forward_scattering(
                    GaugeState { leg: from, component: 0 },
                    to,
                    leg,
                    order,
                )?;
                coefficient +=
                    column.get(&GaugeState { leg: to, component: 0 }).unwrap_or(&Poly::ZERO);
            }
            let is_alike = |known: &&mut ThermalMassTerm| {
                let other = &states.particles[known.scatterer];
                other.mass_squared == particle.mass_squared
                    && other.is_fermion() == particle.is_fermion()
            };
            match terms.iter_mut().find(is_alike) {
                Some(known) => known.coefficient += &coefficient.real_part(),
                None => {
                    terms.push(ThermalMassTerm { scatterer, coefficient: coefficient.real_part() })
                }
            }
        }
        terms.retain(|term| !term.coefficient.is_zero());
        Ok(())
    }

    /// The massless vectors of the bath that carry no charge themselves.
    fn neutral_bosons(&self, states: &Eigenstates) -> Vec<usize> {
        let is_wanted = |&particle: &usize| {
            let leg = states.legs[particle][0];
            states.particles[particle].is_gauge_boson()
                && self.model.in_bath(leg.particle)
                && self.model.field(leg.particle).is_singlet()
        };
        (0..states.particles.len()).filter(is_wanted).collect()
    }

    pub(super) fn plasmons(&self, states: &Eigenstates, produced: usize) -> Vec<Plasmon> {
        let plasmon = |boson: usize| {
            let mut charge_squared = Poly::ZERO;
            for &leg in states.legs[produced].iter().filter(|leg| leg.spin != Spin::Vector) {
                let charge = self
                    .vertices
                    .coupling(&[states.legs[boson][0], leg, leg.conjugate(self.model)], FEEBLE);
                let share = Rational::new(1, if leg.spin.is_fermion() { 2 } else { 1 });
                charge_squared += &charge.overlap(&charge).scaled(&share);
            }
            Plasmon { boson, charge_squared }
        };
        self.neutral_bosons(states)
            .into_iter()
            .map(plasmon)
            .filter(|one| !one.charge_squared.is_zero())
            .collect()
    }

    /// Those of a massive vector ϑ, through its vertices of dimension 4.
    pub(super) fn mixings(
        &mut self,
        states: &Eigenstates,
        produced: usize,
    ) -> Result<Vec<MediumMixing>> {
        let mut mixings = Vec::new();
        for boson in self.neutral_bosons(states) {
            let mut element = Vec::new();
            let legs = [produced, boson].map(|particle| states.legs[particle][0]);
            self.add_terms(&mut element, states, legs, FeebleOrder::First)?;
            mixings.push(MediumMixing { boson, element });
        }
        Ok(mixings.into_iter().filter(|mixing| !mixing.element.is_empty()).collect_vec())
    }
}
