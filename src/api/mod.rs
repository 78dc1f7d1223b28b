//! Everything that the program can do, with its checks and warnings as values.
//!
//! The commands and the public library are thin layers on this stage, so they cannot disagree.

pub mod catalogue;
pub mod library;
pub mod results;
