//! Numerical helicity amplitudes with masses, for every tree-level process of three or four particles.
//!
//! This needs nothing but [`FeynmanRules`](crate::model::FeynmanRules). `Diagrams` are found once. At a
//! `RulePoint`, which has the masses and couplings as numbers, they make an `Amplitude`. That gives |M|²
//! at any `Momenta`, for eight angles at a time.

mod amplitude;
mod check;
mod colour;
mod contraction;
mod decays;
mod diagrams;
mod momenta;
mod point;
#[cfg(test)]
mod tests;
mod waves;

pub use self::amplitude::{Amplitude, Pole};
pub use self::decays::{DecayChannel, DecayDiagrams, PartialWidth, decay_channels, pairs, triples};
pub use self::diagrams::{Diagram, Diagrams, PlacedVertex, take_terms};
pub use self::momenta::Momenta;
pub use self::point::{RulePoint, RuleRegisters, RuleValues};
