//! Everything that the program can do, with its checks and warnings as values.
//!
//! The commands and the public library are thin layers on this stage, so they cannot disagree.
//! Nothing here prints or installs a signal handler, unless [`scan::watch_signals`] is called.

mod calculator;
pub mod catalogue;
pub mod formulas;
pub mod library;
mod rates;
mod relic;
pub mod results;
pub mod scan;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use self::calculator::{Calculator, InScheme, Inputs, Prepared, SolveRequest};
pub use self::relic::{Named, RelicOptions, RelicReport, read_degrees, read_expansion};
pub use crate::cosmology::CosmologyOptions;
use crate::error::{Result, Span};
pub use crate::integrand::{Derivation, Overrides};
pub use crate::model::LARGEST_DEGENERACY;
pub use crate::point::{Purpose, Setting};
pub use crate::rate::{DEFAULT_TOLERANCE, Scheme};
pub use crate::reader::FeynRulesOptions;
pub use crate::store::follow_links;

/// A model as a user names it.
#[derive(Clone, Debug, Default)]
pub struct ModelSource {
    /// A bundled name, or a path.
    pub name: String,
    pub feynrules: FeynRulesOptions,
}

impl ModelSource {
    /// Reads the model, and derives its matrix elements and masses.
    pub fn derive(&self) -> Result<Derivation> {
        Derivation::load(&self.name, Path::new(""), &self.feynrules)
    }
}

/// The value of a number, or of a formula such as `2/3`.
pub fn number(text: &str) -> Result<f64> {
    crate::algebra::real_number(&Span::whole("the argument", text))
}
