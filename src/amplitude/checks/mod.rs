//! What is refused in a Lagrangian, and what in it has no effect.

pub mod lagrangian;
pub mod probe;
pub mod unused;
