//! A field theory as values: groups, fields and terms, or the matrix elements that stand for it.

mod broken;
mod elements;
mod estimates;
mod feynman_rules;
mod fields;
mod gauge;
mod gravitino;
mod limits;
mod method;
mod parameters;
mod running;
mod splitting;
pub mod terms;
#[cfg(test)]
mod testing;
mod vacuum_state;

use std::collections::BTreeSet;

pub use self::broken::{BrokenTheory, GLUON, ParticleFacts, W_BOSON, Z_BOSON};
pub use self::elements::{MatrixElements, Mediator, MixedMediators, PoleShare};
pub use self::estimates::{BathLink, BathLinks, Estimates, HeavyExchange, Parent, Reaction};
pub use self::feynman_rules::{
    ColourTerm, Eigenstate, FeynmanRules, FieldForm, Helicity, LegComponent, LorentzEntry,
    LorentzStructure, MAX_LEGS, VertexParticles,
};
pub use self::fields::census::Census;
pub use self::fields::field::{Field, FieldKind, Spin};
pub use self::fields::particle::Particle;
pub use self::fields::statistics::{Partner, ProcessClass, Statistics};
pub use self::gauge::group::Group;
pub use self::gauge::multiplets::representation_of_size;
pub use self::gauge::representation::Representation;
pub use self::gravitino::Gravitino;
pub use self::limits::{
    HIGHEST_DIMENSION, LARGEST_DEGENERACY, LARGEST_GROUP, MAX_COMPONENTS, MAX_GENERATIONS,
    spin_three_halves,
};
pub use self::method::{
    Kinematics, MassTreatment, Method, MethodChoices, ParentChoices, Parents, Phase,
};
pub use self::parameters::{
    Caption, Parameter, check_name, check_parameter_name, dependent_parameter, find_parameter,
    unknown_parameter,
};
pub use self::running::{Running, Tabulated};
pub use self::splitting::{Daughters, Multiplet, SoftBosons, Splitting, Splittings, VertexKind};
pub use self::terms::minimal::PLANCK_MASS;
pub use self::terms::term::{FieldFactor, Identity, Operator, Term, parameters_of_terms};
pub use self::terms::vacuum::{MassiveSpecies, Switch, VacuumMasses, unsupported_mass};
pub use self::vacuum_state::{EigenstateName, ExpectationValue, FieldPart, VacuumState};
use crate::error::Span;

/// A field theory: a thermal bath, and at most one particle that it produces.
#[derive(Clone, Debug, Default)]
pub struct FieldTheory {
    pub groups: Vec<Group>,
    pub fields: Vec<Field>,
    pub parameters: Vec<Parameter>,
    /// The Lagrangian, kinetic terms included, without the next two parts.
    pub operators: Vec<Operator>,
    pub mass_terms: Vec<Operator>,
    /// The terms of ϑ with two other scalars.
    pub cubic_terms: Vec<Operator>,
    /// ϑ, and where the file names it.
    pub produced: Option<(Particle, Span)>,
    /// The particles that are the Standard Model's, if the file lists them.
    pub standard_model: Option<BTreeSet<Particle>>,
    /// How the second particle of a pair is distributed.
    pub partner: Partner,
    /// Whether its rates include the 1 ↔ 2 part without being asked to.
    pub collinear: bool,
    /// The kinematics of its rates, unless a user chooses the other.
    pub kinematics: Kinematics,
    /// The phase of its rates, if the file chooses one.
    pub phase: Option<Phase>,
    pub parents: ParentChoices,
    /// Whether it asks for all the physics that applies to it.
    pub complete: bool,
    /// Where the file gives ϑ a U(1) charge. That is a feeble coupling, and `fields` has ϑ as a singlet.
    pub feeble_charge: Option<Span>,
    /// The running that the file specifies. The other β functions are derived.
    pub running: Running,
    /// Parts of the file that must agree, which takes their vertices to check.
    pub identities: Vec<Identity>,
    /// Further names of particles.
    pub aliases: Vec<(String, Vec<Particle>)>,
    /// The bath–ϑ coupling, if the file names it.
    pub noneq: Option<String>,
    /// If ϑ is a goldstino.
    pub gravitino: Option<Gravitino>,
    pub warnings: Vec<String>,
}

impl FieldTheory {
    /// Whether it has a graviton or a goldstino.
    pub fn has_gravity(&self) -> bool {
        self.gravitino.is_some() || self.fields.iter().any(|one| one.kind == FieldKind::Graviton)
    }

    /// How many gauge components a field has.
    pub fn components(&self, field: &Field) -> i64 {
        let mut components = 1;
        for (group, representation) in self.groups.iter().zip(&field.representations) {
            components *= i64::from(group.dimension(representation));
        }
        components
    }
}
