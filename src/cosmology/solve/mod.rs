//! Finds the value of a parameter at which a relic meets a target.

pub mod goal;
pub mod outcome;
pub mod relic;
pub mod search;
mod trials;
