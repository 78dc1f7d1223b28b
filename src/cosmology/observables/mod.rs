//! What follows from a rate or a distribution, and the reasons to doubt it.

pub mod abundance;
pub mod integrated;
pub mod observable;
