//! The Feynman rules: vertices and vacuum masses, from the terms of the Lagrangian.

pub mod coupling;
pub mod covariant;
pub mod rotation;
pub mod state;
pub mod vacuum;
pub mod vertex;
