//! Gauge groups, their representations, and the generators of these.

pub mod embedding;
pub mod group;
pub mod representation;
