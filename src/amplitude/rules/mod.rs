//! The Feynman rules: vertices and vacuum masses, from the terms of the Lagrangian.

pub mod coupling;
pub mod covariant;
pub mod currents;
pub mod eigenstates;
mod gauge_part;
pub mod gauge_tensor;
pub mod invariance;
pub mod leg;
pub mod lowering;
pub mod rotation;
pub mod state;
pub mod vacuum;
pub mod vertex;
