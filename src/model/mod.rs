//! A field theory as values: groups, fields and terms, or the matrix elements that stand for it.

mod builder;
mod elements;
mod field;
mod group;
mod limits;
pub mod minimal;
mod parameters;
mod particle;
mod representation;
mod running;
pub mod supersymmetry;
mod term;

pub use self::elements::{MatrixElements, Mediator, Partner, PoleShare, ProcessClass, Statistics};
pub use self::field::{Field, FieldKind, Spin};
pub use self::group::Group;
pub use self::limits::{
    HIGHEST_DIMENSION, LARGEST_DEGENERACY, LARGEST_GROUP, MOST_COMPONENTS, MOST_GENERATIONS,
    spin_three_halves,
};
pub use self::minimal::PLANCK_MASS;
pub use self::parameters::{Parameter, check_name, check_parameter_name};
pub use self::particle::Particle;
pub use self::representation::{Representation, representation_of_size};
pub use self::running::{Running, Tabulated};
pub use self::term::{FieldFactor, Identity, Operator, Term};
use crate::error::Span;

/// A field theory: a thermal bath, and at most one particle that it produces.
#[derive(Debug, Default)]
pub struct FieldTheory {
    pub groups: Vec<Group>,
    pub fields: Vec<Field>,
    pub parameters: Vec<Parameter>,
    /// The whole Lagrangian, kinetic terms included.
    pub operators: Vec<Operator>,
    /// ϑ, and where the file names it.
    pub produced: Option<(Particle, Span)>,
    /// How the second particle of a pair is distributed.
    pub partner: Partner,
    /// What the file says of the running; the other β functions are derived.
    pub running: Running,
    /// Parts of the file that must agree, which takes their vertices to check.
    pub identities: Vec<Identity>,
    /// Further names of particles.
    pub aliases: Vec<(String, Vec<Particle>)>,
    /// The bath–ϑ coupling, if the file names it.
    pub noneq: Option<String>,
    pub warnings: Vec<String>,
}

impl FieldTheory {
    /// How many gauge components a field has.
    pub fn components(&self, field: &Field) -> i64 {
        let sizes =
            self.groups.iter().zip(&field.representations).map(|(g, r)| i64::from(g.dimension(r)));
        sizes.product()
    }

    /// g_*: the bath's states, with 7/8 for each fermionic one.
    pub fn degrees_of_freedom(&self) -> f64 {
        let count = |particle: Particle| {
            let (field, kind) = (self.field(particle), self.field(particle).kind);
            let states = kind.spins().iter().map(|spin| spin.states()).sum::<usize>() as f64;
            let conjugates = if kind.is_self_conjugate() { 1.0 } else { 2.0 };
            states * conjugates * self.components(field) as f64 * kind.statistics().energy_weight()
        };
        self.particles().filter(|&particle| self.in_bath(particle)).map(count).sum()
    }
}
