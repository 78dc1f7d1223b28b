//! A Lagrangian with its vacuum masses, as numeric amplitudes take it.

use super::checks::lagrangian;
use super::rules::eigenstates::Eigenstates;
use super::rules::lowering::lowered_rules;
use super::rules::vacuum::Vacuum;
use super::rules::vertex::{CUBIC, Vertices};
use crate::error::Result;
use crate::model::{FeynmanRules, FieldTheory, Particle};

/// It can have massive vectors, cubic scalar terms, and operators of several dimensions.
pub struct MassiveTheory<'m> {
    model: &'m FieldTheory,
    states: Eigenstates,
    vertices: Vertices,
    pub warnings: Vec<String>,
}

impl<'m> MassiveTheory<'m> {
    /// Checks the Lagrangian, and finds its mass eigenstates.
    pub fn new(model: &'m FieldTheory) -> Result<Self> {
        let mut warnings = model.warnings.clone();
        lagrangian::interactions(model)?;
        lagrangian::identities(model)?;
        lagrangian::symmetries(model, &mut warnings)?;
        let interactions = model.operators.iter().chain(&model.cubic_terms);
        Ok(Self {
            model,
            states: Eigenstates::new(model, &Vacuum::collect(model)?)?,
            vertices: Vertices::collect(model, interactions, CUBIC)?,
            warnings,
        })
    }

    /// The same without the terms of second order in the feeble coupling, as a rate takes it.
    pub(super) fn of_first_order(model: &'m FieldTheory) -> Result<Self> {
        let mut theory = Self::new(model)?;
        theory.vertices.structures.retain(|_, structures| {
            structures.retain(|structure| structure.order <= 1);
            !structures.is_empty()
        });
        Ok(theory)
    }

    pub(super) fn into_states(self) -> Eigenstates {
        self.states
    }

    /// Refuses a field whose two chiralities belong to different particles.
    pub(super) fn check_whole_fields(&self) -> Result<()> {
        match self.model.particles().find(|&particle| self.eigenstates(particle).len() > 1) {
            Some(particle) => Err(self
                .model
                .field(particle)
                .span
                .error("masses join the two chiralities of this field to different particles")
                .help("declare each chirality as a left or right field")),
            None => Ok(()),
        }
    }

    /// The positions, among the particles of the rules, of what a field annihilates. A graviton has none.
    pub fn eigenstates(&self, particle: Particle) -> Vec<usize> {
        self.states.of(self.model, particle)
    }

    /// Those that have a mass, without their antiparticles.
    pub fn massive_particles(&self) -> Vec<usize> {
        let all = self.states.particles.iter().enumerate();
        let massive =
            all.filter(|(number, one)| !one.mass_squared.is_zero() && *number <= one.antiparticle);
        massive.map(|(number, _)| number).collect()
    }

    /// The rules for processes in which one of these particles comes in. Gravity is left out.
    pub fn feynman_rules(&self, incoming: &[usize]) -> Result<FeynmanRules> {
        let is_wanted = |particles: &[usize]| {
            particles.len() == CUBIC || particles.iter().any(|one| incoming.contains(one))
        };
        lowered_rules(&self.states, &self.vertices, is_wanted)
    }
}
