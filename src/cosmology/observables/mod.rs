//! What follows from a rate or a distribution, and the reasons to doubt it.

pub mod abundance;
pub mod class;
pub mod integrated;
mod late;
pub mod observable;
pub mod warmth;
