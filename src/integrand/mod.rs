//! From matrix elements and masses to the numbers that multiply each phase-space integral.
//!
//! A [`Derivation`] holds formulas. It compiles to a [`CompiledModel`], which is what rank 0
//! broadcasts, and which gives the [`Coefficients`] of a [`Basis`] at any values of the parameters.

mod basis;
mod checks;
mod compiled;
mod derivation;
mod estimates;
mod flow;
mod gravitino;
mod mediators;
mod mixed;
mod parents;
mod phases;
mod pole;
mod projection;
pub mod result_file;
mod scaling;
mod splitting;
#[cfg(test)]
mod tests;
mod tracking;
mod tree;
mod vacuum;
mod vertex;
mod weights;

pub use self::basis::{Basis, ByStatistics, Exchange, FiniteTerm};
pub use self::compiled::{Coefficients, CompiledModel};
pub use self::derivation::{Derivation, Origin, Overrides};
pub use self::flow::{Beta, CouplingFlow};
pub use self::parents::{CompiledParents, ParentLegs};
pub use self::phases::phase_of;
pub use self::pole::Pole;
pub use self::projection::Projection;
pub use self::scaling::FeebleScale;
pub use self::tree::{CompiledTree, TreeValues};
pub use self::vacuum::{CompiledSpecies, MassesSquared};
pub use self::vertex::{Daughter, ScreeningGroup, Vertex, VertexShape};
pub use self::weights::Weights;

/// Models for the tests of later stages.
#[cfg(test)]
pub mod testing {
    use super::{CompiledModel, Derivation};

    pub fn bundled(name: &str) -> CompiledModel {
        Derivation::load(name, "".as_ref(), &Default::default(), Default::default())
            .unwrap()
            .compile(Default::default())
            .unwrap()
    }
}
