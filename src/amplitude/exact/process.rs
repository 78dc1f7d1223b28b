//! The squared matrix element of one process ab → cd.

use std::collections::{BTreeMap, BTreeSet};

use itertools::iproduct;

use super::diagram::Propagator;
use super::graph::{Channel, States};
use super::selection::Selection;
use super::square::DiagramPair;
use crate::algebra::{Poly, Rational, Squared, Style};
use crate::amplitude::Rules;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg};
use crate::error::{Error, Result};
use crate::model::{FieldKind, FieldTheory, Operator, Particle, Partner, ProcessClass, Spin};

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
    /// The coefficient of 1/t that belongs to each mediator.
    pub t_residues: BTreeMap<Leg, Poly>,
    /// The coefficient of 1/u that belongs to each mediator.
    pub u_residues: BTreeMap<Leg, Poly>,
    /// If d is a Dirac fermion, |M|² of one chirality minus that of the other.
    pub chiral_difference: Squared,
    /// The suppression factor κ by which |M|² and the residues have been multiplied.
    pub switch: Poly,
}

impl Process {
    /// The four incoming legs, for each choice of the chiralities.
    pub fn legs(model: &FieldTheory, particles: [Particle; 4]) -> impl Iterator<Item = [Leg; 4]> {
        let [a, b, c, d] = particles.map(|particle| Leg::all(model, particle));
        iproduct!(a, b, c, d).map(|(a, b, c, d)| [a, b, c.conjugate(model), d.conjugate(model)])
    }

    /// The particles that its diagrams exchange.
    pub fn exchanged(&self) -> impl Iterator<Item = Particle> {
        self.topologies.iter().filter_map(|topology| match topology {
            Topology::Contact => None,
            Topology::Exchange(_, particle) => Some(*particle),
        })
    }

    pub fn multiply(&mut self, switch: Poly) {
        for function in [&mut self.squared, &mut self.chiral_difference] {
            let mut product = Squared::default();
            product.add_scaled(&switch, function);
            *function = product;
        }
        for residue in self.t_residues.values_mut().chain(self.u_residues.values_mut()) {
            *residue = &*residue * &switch;
        }
        self.switch = switch;
    }

    pub fn class(&self, model: &FieldTheory) -> ProcessClass {
        let [a, b, c, _] = self.particles.map(|one| model.field(one).kind.statistics());
        let partner =
            if model.in_bath(self.particles[2]) { Partner::Thermal } else { model.partner };
        ProcessClass { a, b, c, partner }
    }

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
        self.process_at(particles, FeebleOrder::Any)
    }

    /// The sum over the chiralities of all four particles, which do not interfere.
    pub fn process_at(&mut self, particles: [Particle; 4], order: FeebleOrder) -> Result<Process> {
        let model = self.model;
        let mut process = Process {
            particles,
            squared: Squared::default(),
            topologies: BTreeSet::new(),
            t_residues: BTreeMap::new(),
            u_residues: BTreeMap::new(),
            chiral_difference: Squared::default(),
            switch: Poly::one(),
        };
        for legs in Process::legs(model, particles) {
            self.add_states(&mut process, legs, order)?;
        }
        Ok(process)
    }

    fn add_states(
        &mut self,
        process: &mut Process,
        legs: [Leg; 4],
        order: FeebleOrder,
    ) -> Result<()> {
        let all = Selection::all(self.model, legs);
        let selection = if self.has_invariant_vertices { all.representative() } else { all };
        let diagrams = self.diagrams(&selection, order, &Channel::ALL)?;
        let pairs = DiagramPair::all(&diagrams, selection.copies);
        if let Some(boson) = self.broken_ward_identity(legs, order, &pairs) {
            return Err(self.ward_identity_error(process, boson));
        }
        let squared = self.square(&pairs, States::Physical);
        if squared.is_zero() {
            return Ok(());
        }
        process.squared += &squared;
        if self.model.field(legs[3].particle).kind == FieldKind::Dirac {
            let sign = if legs[3].spin == Spin::Dotted { -1 } else { 1 };
            process.chiral_difference.add_scaled(&sign.into(), &squared);
        }
        let propagators: BTreeSet<_> = diagrams.iter().map(|diagram| diagram.propagator).collect();
        for propagator in propagators {
            match propagator {
                Some(propagator) => self.add_exchange(process, propagator, &pairs),
                None => {
                    process.topologies.insert(Topology::Contact);
                }
            }
        }
        Ok(())
    }

    /// Records an exchange, with its residue. Among transverse states, only two diagrams of the
    /// t channel together reach 1/t. Two mediators share their interference equally.
    fn add_exchange(
        &mut self,
        process: &mut Process,
        propagator: Propagator,
        pairs: &[DiagramPair<'_>],
    ) {
        let Propagator { channel, mediator } = propagator;
        let leaving = self.model.antiparticle(mediator.particle);
        process.topologies.insert(Topology::Exchange(channel, leaving));
        let residues = match channel {
            Channel::S => return,
            Channel::T => &mut process.t_residues,
            Channel::U => &mut process.u_residues,
        };
        let in_channel = |pair: &&DiagramPair<'_>| {
            pair.diagrams
                .iter()
                .all(|one| one.propagator.is_some_and(|line| line.channel == channel))
        };
        let own = |pair: &DiagramPair<'_>| {
            pair.diagrams.iter().filter(|one| one.propagator == Some(propagator)).count() as i64
        };
        for count in [1, 2] {
            let pairs = pairs.iter().filter(in_channel).filter(|pair| own(pair) == count);
            let squared = self.square(pairs, States::Physical);
            let squared = if channel == Channel::U { squared.mirrored() } else { squared };
            *residues.entry(mediator).or_default() +=
                &squared.t_residue().scaled(&Rational::new(count, 2));
        }
    }

    /// A vector or graviton for which the amplitude of a pure gauge does not vanish.
    fn broken_ward_identity(
        &mut self,
        legs: [Leg; 4],
        order: FeebleOrder,
        pairs: &[DiagramPair<'_>],
    ) -> Option<Particle> {
        // The identity is exact in s and t, so it holds for all crossings or for none.
        let mut sorted = legs;
        sorted.sort();
        if !self.gauge_checked.insert((sorted, order)) {
            return None;
        }
        for (position, leg) in legs.iter().enumerate() {
            let has_gauge = matches!(leg.spin, Spin::Vector | Spin::Tensor);
            if has_gauge && !self.square(pairs, States::PureGauge(position)).is_zero() {
                return Some(leg.particle);
            }
        }
        None
    }

    fn ward_identity_error(&self, process: &Process, boson: Particle) -> Error {
        let name = process.name(self.model, Style::Text);
        let boson_name = self.model.particle_name(boson);
        // Covariant derivatives and field strengths cannot fail, so the cause is a bare A_μ.
        let has_potential = |operator: &&Operator| {
            let mut fields = operator.terms.iter().flat_map(|term| &term.fields);
            operator.written
                && fields.any(|field| field.field == boson.field && !field.is_field_strength())
        };
        let at_fault = self.model.operators.iter().find(has_potential);
        let span = at_fault.map_or(&self.model.field(boson).span, |operator| &operator.span);
        let message = format!(
            "the amplitude of {name} is not gauge invariant: it depends on the gauge of {boson_name}"
        );
        span.error(message).help(
            "a massless vector couples through its field strength or to a conserved current; the \
             safe way is to make it the gauge boson of a U(1). A graviton couples to the whole \
             T^{mu nu}",
        )
    }
}
