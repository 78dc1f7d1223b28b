//! Gauge groups, their representations, and the generators of these.

pub mod embedding;
pub mod group;
pub mod multiplets;
pub mod representation;
