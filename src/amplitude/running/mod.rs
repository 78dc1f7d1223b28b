//! One-loop β functions of the couplings of the bath.

pub mod beta;
pub mod invariants;
pub mod quartic;
pub mod yukawa;
