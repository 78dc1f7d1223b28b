//! Squared 2 → 2 matrix elements of massless particles, as exact functions of s, t and u.

pub mod angular;
pub mod diagram;
pub mod graph;
pub mod helicity;
pub mod kinematics;
pub mod process;
pub mod production;
pub mod scale;
pub mod selection;
pub mod square;
