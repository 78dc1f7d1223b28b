//! The terms of a Lagrangian: those that are written, and those that follow from the fields.

pub mod builder;
pub mod conjugate;
pub mod minimal;
pub mod supersymmetry;
pub mod term;
pub mod vacuum;
