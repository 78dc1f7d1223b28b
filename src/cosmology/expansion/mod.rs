//! The background: degrees of freedom, reheating, and T and H against the scale factor.

pub mod columns;
pub mod free_gases;
pub mod history;
pub mod reheating;
pub mod setup;
pub mod table;
pub mod timeline;
