//! The squared matrix element of one process ab → cd.

use std::collections::{BTreeMap, BTreeSet};

use super::Rules;
use super::diagram::Pair;
use super::kinematics::{Channel, States};
use super::vertex::Leg;
use crate::algebra::{Poly, Squared, Style};
use crate::error::{Error, Result};
use crate::model::{FieldKind, FieldTheory, Particle, Spin};

/// The shape of a diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topology {
    Contact,
    /// The particle leaves the vertex of a.
    Exchange(Channel, Particle),
}

#[derive(Clone, Debug)]
pub struct Process {
    /// a, b, c and d, with t = (p_a − p_c)².
    pub particles: [Particle; 4],
    /// Summed over the spins and gauge components of all four particles.
    pub squared: Squared,
    pub topologies: BTreeSet<Topology>,
    /// The coefficients of 1/t and of 1/u that each mediator gives by itself.
    pub(super) residues: [BTreeMap<Leg, Poly>; 2],
    /// If d is a Dirac fermion, the part of one chirality less that of the other.
    pub(super) imbalance: Squared,
}

impl Process {
    pub fn name(&self, model: &FieldTheory, style: Style) -> String {
        style.process(self.particles.map(|particle| model.label(particle, true, style)))
    }
}

impl Rules<'_> {
    /// ab → cd with every tree diagram of the Lagrangian, except graviton exchange.
    pub fn process(&mut self, particles: [Particle; 4]) -> Result<Process> {
        let is_graviton =
            |particle: &&Particle| self.model.field(**particle).kind.spins() == [Spin::Tensor];
        if particles.iter().filter(is_graviton).count() > 1 {
            return Err(Error::input("a process can have only one graviton")
                .help("gravity is coupled at first order in kappa"));
        }
        self.process_at(particles, None)
    }

    pub(super) fn process_at(
        &mut self,
        particles: [Particle; 4],
        order: Option<u8>,
    ) -> Result<Process> {
        let model = self.model;
        let mut process = Process {
            particles,
            squared: Squared::default(),
            topologies: BTreeSet::new(),
            residues: Default::default(),
            imbalance: Squared::default(),
        };
        let [a, b, c, d] = particles.map(|particle| Leg::all(model, particle));
        for (a, b) in a.flat_map(|a| b.clone().map(move |b| (a, b))) {
            for (c, d) in c.clone().flat_map(|c| d.clone().map(move |d| (c, d))) {
                self.add_states(
                    &mut process,
                    [a, b, c.conjugate(model), d.conjugate(model)],
                    order,
                )?;
            }
        }
        Ok(process)
    }

    fn add_states(
        &mut self,
        process: &mut Process,
        legs: [Leg; 4],
        order: Option<u8>,
    ) -> Result<()> {
        let diagrams = self.diagrams(legs, order, &Channel::ALL)?;
        let pairs = Pair::all(&diagrams);
        // The Ward identity is exact in s and t, so it holds for all crossings or for none.
        let mut crossings = (legs, order);
        crossings.0.sort();
        let is_new = self.gauge_checked.insert(crossings);
        for position in (0..4).filter(|&i| is_new && legs[i].spin.states() > 1) {
            if !self.square(&pairs, States::PureGauge(position)).is_zero() {
                return Err(self.ward_identity_error(process, legs[position].particle));
            }
        }
        let squared = self.square(&pairs, States::Physical);
        if squared.is_zero() {
            return Ok(());
        }
        process.squared += &squared;
        if self.model.field(legs[3].particle).kind == FieldKind::Dirac {
            let sign = if legs[3].spin == Spin::Dotted { -1 } else { 1 };
            process.imbalance.add_scaled(&sign.into(), &squared);
        }
        let exchanges: BTreeSet<_> = diagrams.iter().map(|diagram| diagram.exchange).collect();
        for exchange in exchanges {
            let Some((channel, mediator)) = exchange else {
                process.topologies.insert(Topology::Contact);
                continue;
            };
            process
                .topologies
                .insert(Topology::Exchange(channel, self.model.antiparticle(mediator.particle)));
            // Among transverse states, only the square of a t-channel diagram reaches 1/t.
            if channel != Channel::S {
                let own = pairs
                    .iter()
                    .filter(|pair| pair.diagrams.iter().all(|d| d.exchange == exchange));
                let (own, is_u) = (self.square(own, States::Physical), channel == Channel::U);
                let residue = if is_u { own.mirrored() } else { own }.t_residue();
                *process.residues[usize::from(is_u)].entry(mediator).or_default() += &residue;
            }
        }
        Ok(())
    }

    fn ward_identity_error(&self, process: &Process, boson: Particle) -> Error {
        let (name, boson_name) =
            (process.name(self.model, Style::Text), self.model.particle_name(boson));
        // Covariant derivatives and field strengths cannot fail, so a bare potential is to blame.
        let has_potential = |operator: &&crate::model::Operator| {
            let mut fields = operator.terms.iter().flat_map(|term| &term.fields);
            operator.written
                && fields.any(|field| field.field == boson.field && !field.is_field_strength())
        };
        let culprit = self.model.operators.iter().find(has_potential);
        culprit
            .map_or(&self.model.field(boson).span, |operator| &operator.span)
            .error(format!("the amplitude of {name} is not gauge invariant: it depends on the gauge of {boson_name}"))
            .help("a massless vector couples through its field strength or to a conserved current; \
                   the safe way is to make it the gauge boson of a U(1). A graviton couples to the whole T^{mu nu}")
    }
}
