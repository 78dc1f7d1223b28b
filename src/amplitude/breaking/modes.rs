//! The components of the fields under the broken groups. Those under the other groups stay colours.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::direction::{Direction, Mode, Origin};
use crate::algebra::{Components, Poly};
use crate::amplitude::rules::vertex::Leg;
use crate::model::{FieldPart, FieldTheory, Particle, Representation, Spin, VacuumState};

pub struct Modes<'m> {
    pub model: &'m FieldTheory,
    /// For each group, whether a field with an expectation value is charged under it.
    is_broken: Vec<bool>,
}

impl<'m> Modes<'m> {
    pub fn new(vacuum: &'m VacuumState) -> Self {
        let model = &vacuum.theory;
        let values = vacuum.values.iter().filter(|one| !one.components.iter().all(Poly::is_zero));
        let breaks = |group: usize| {
            let mut fields = values.clone().map(|one| model.field(one.particle));
            fields.any(|field| field.representations[group] != Representation::Singlet)
        };
        Self { model, is_broken: (0..model.groups.len()).map(breaks).collect() }
    }

    /// Each group, with whether it is broken and with the size of a particle's representation.
    fn sizes(&self, particle: Particle) -> impl DoubleEndedIterator<Item = (usize, bool, u16)> {
        let representations = &self.model.field(particle).representations;
        let size = |group: usize| self.model.groups[group].dimension(&representations[group]);
        (0..self.is_broken.len()).map(move |group| (group, self.is_broken[group], size(group)))
    }

    pub fn components(&self, particle: Particle) -> u16 {
        self.sizes(particle).filter(|&(_, is_broken, _)| is_broken).map(|(.., size)| size).product()
    }

    pub fn colours(&self, particle: Particle) -> u16 {
        self.model.components(self.model.field(particle)) as u16 / self.components(particle)
    }

    /// The mode and the colour of a gauge component. In each, the last group varies fastest.
    pub fn split(&self, leg: Leg, mut gauge_component: u16) -> (Mode, u16) {
        let [mut parts, mut strides] = [[0; 2], [1; 2]];
        for (_, is_broken, size) in self.sizes(leg.particle).rev() {
            let side = usize::from(is_broken);
            parts[side] += gauge_component % size * strides[side];
            strides[side] *= size;
            gauge_component /= size;
        }
        let [colour, component] = parts;
        (Mode { leg, component }, colour)
    }

    pub fn conjugate(&self, mode: Mode) -> Mode {
        Mode { leg: mode.leg.conjugate(self.model), ..mode }
    }

    pub fn is_feeble(&self, leg: Leg) -> bool {
        self.model.field(leg.particle).feeble
    }

    /// A basis of the modes of one spin, in which each direction has definite charges.
    pub fn basis(&self, spin: Spin, is_feeble: bool) -> Vec<Direction> {
        let model = self.model;
        let particles = model.particles().flat_map(|one| [one, model.antiparticle(one)]).dedup();
        let legs = particles.flat_map(|particle| Leg::all(model, particle));
        let legs = legs.filter(|&leg| leg.spin == spin && self.is_feeble(leg) == is_feeble);
        legs.flat_map(|leg| self.basis_of_leg(leg)).collect()
    }

    /// In a real representation, two components make the states of opposite weight, as W¹ and W² make W^±.
    fn basis_of_leg(&self, leg: Leg) -> Vec<Direction> {
        let mut basis = (0..self.components(leg.particle))
            .map(|component| Direction::unit(Mode { leg, component }))
            .collect_vec();
        let mut stride = 1;
        for (group, _, size) in
            self.sizes(leg.particle).rev().filter(|&(_, is_broken, _)| is_broken)
        {
            for (first, second, phase) in self.weight_pairs(group, leg.particle) {
                for own in (0..basis.len()).filter(|own| own / stride % usize::from(size) == first)
                {
                    let other = own + (second - first) * stride;
                    let [a, b] = [own, other].map(|place| basis[place].scaled(&Poly::root(1, 2)));
                    basis[own] = a.clone().plus(&b, &phase);
                    basis[other] = Direction {
                        origin: Origin { mode: b.origin.mode, part: FieldPart::Whole },
                        ..a.plus(&b, &-phase.clone())
                    };
                }
            }
            stride *= usize::from(size);
        }
        basis
    }

    /// The pairs a < b that a diagonal generator T of the group joins, each with T_ba/|T_ba|. There are
    /// none if one component is joined to several.
    fn weight_pairs(&self, group: usize, particle: Particle) -> Vec<(usize, usize, Poly)> {
        let representation = &self.model.field(particle).representations[group];
        let group = &self.model.groups[group];
        if group.is_abelian() {
            return Vec::new();
        }
        let fundamental = group.generators(&Representation::FUNDAMENTAL);
        let diagonal = fundamental.entries().iter().filter(|(at, _)| at[1] == at[2]);
        let cartan: BTreeSet<u16> = diagonal.map(|(at, _)| at[0]).collect();
        let generators = group.generators(representation);
        let below =
            generators.entries().iter().filter(|(at, _)| cartan.contains(&at[0]) && at[1] > at[2]);
        let pair = |(at, value): &(Components, Poly)| {
            let is_negative = value.terms()[0].1.is_negative();
            (at[2].into(), at[1].into(), if is_negative { -Poly::i() } else { Poly::i() })
        };
        let pairs: Vec<(usize, usize, Poly)> =
            below.map(pair).unique_by(|&(a, b, _)| (a, b)).collect();
        let is_disjoint = pairs.iter().flat_map(|&(a, b, _)| [a, b]).all_unique();
        if is_disjoint { pairs } else { Vec::new() }
    }
}
