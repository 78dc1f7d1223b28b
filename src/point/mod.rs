//! Parameters and settings, their checks, and the running.

pub mod choices;
pub mod running;

use crate::cosmology::{Failure, Setup};
