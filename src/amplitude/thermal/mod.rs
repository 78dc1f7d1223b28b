//! Thermal masses, screened mediators, and the vertices of the 1 ↔ 2 rate.

pub mod mass;
pub mod mediators;
pub mod mixing;
pub mod splitting;
