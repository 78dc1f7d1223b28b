//! Everything that the program can do, with its checks and warnings as values.
//!
//! The commands and the public library are thin layers on this stage, so they cannot disagree.
//! Nothing here prints or installs a signal handler, unless [`scan::watch_signals`] is called.

#[cfg(feature = "python")]
pub mod batch;
mod calculator;
pub mod catalogue;
mod class;
#[cfg(feature = "python")]
mod derivations;
mod entries;
pub mod formulas;
mod integrated;
pub mod library;
mod points;
mod radiation;
mod rate_context;
mod rates;
mod relic;
pub mod results;
pub mod scan;
#[cfg(test)]
mod tests;
pub mod vacuum;

use std::path::Path;

pub use self::calculator::{Calculator, InScheme, Prepared, RelicInputs, SolveRequest};
pub use self::class::{ClassInput, ClassPaths};
#[cfg(feature = "python")]
pub use self::derivations::Derivations;
pub use self::points::Points;
#[cfg(feature = "python")]
pub use self::points::{ColumnName, PointColumn};
pub use self::relic::{Named, RelicOptions, RelicReport, read_degrees, read_expansion};
pub use crate::cosmology::CosmologyOptions;
use crate::error::{Result, Span};
pub use crate::integrand::{Derivation, Overrides};
pub use crate::model::{
    Kinematics, LARGEST_DEGENERACY, MethodChoices, ParentChoices, Parents, Phase,
};
pub use crate::point::Setting;
pub use crate::rate::{DEFAULT_TOLERANCE, Scheme};
pub use crate::reader::ReadingOptions;
use crate::reader::{self, ModelFile};
pub use crate::store::follow_links;

/// A model as a user names it.
#[derive(Clone, Debug, Default)]
pub struct ModelSource {
    /// A bundled name, or a path.
    pub name: String,
    /// What to take for the file of that name, which then need not exist.
    pub text: Option<String>,
    pub reading: ReadingOptions,
    pub choices: MethodChoices,
}

impl ModelSource {
    fn read(&self) -> Result<ModelFile> {
        match &self.text {
            Some(text) => reader::load_text(&self.name, text, &self.reading),
            None => reader::load(&self.name, Path::new(""), &self.reading),
        }
    }

    /// Reads the model, and derives its matrix elements and masses.
    pub fn derive(&self) -> Result<Derivation> {
        Derivation::of_file(&self.name, self.read()?, self.choices)
    }
}

/// The value of a number, or of a formula such as `2/3`.
pub fn number(text: &str) -> Result<f64> {
    crate::algebra::real_number(&Span::whole("the argument", text))
}
