//! The result file: JSON in the layout of the paper's App. E, with what reading it back needs.

mod estimates;
mod names;
mod parents;
mod read;
mod tree;
mod vacuum;
mod values;
mod vertices;
mod write;

pub use self::read::{StoredProduction, phase, read};
pub use self::write::write;
