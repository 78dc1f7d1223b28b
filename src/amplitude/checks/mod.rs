//! Checks of a Lagrangian: errors for unsupported terms, and warnings for unused ones.

mod hypercharge;
pub mod lagrangian;
pub mod probe;
pub mod unused;
