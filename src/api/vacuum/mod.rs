//! Amplitudes and widths in the vacuum, as numbers and with exact masses. They need no produced particle.

mod inputs;
mod process;
mod widths;

pub use self::process::{Invariants, process_at};
pub use self::widths::{Decays, widths};
