//! The fields of a model, their particles, and which of these are in the bath.

pub mod bath;
pub mod census;
pub mod field;
pub mod names;
pub mod particle;
pub mod statistics;
