//! Reads a model file into a field theory, or into matrix elements if it gives them directly.
//!
//! Each language has a folder. `toml` reads its Lagrangian terms with `notation`, and `feynrules`
//! evaluates its files with `wolfram`.

mod bundled;
mod feynrules;
mod file;
mod notation;
mod running;
mod source;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod toml;
mod values;
mod wolfram;

use std::path::{Path, PathBuf};

pub use self::bundled::{BUNDLED, BUNDLED_SUFFIX, bundled, description};
pub use self::file::{FeynRulesOptions, ModelContent, ModelFile};
use self::source::{ModelFormat, ModelText};
pub use self::toml::from_toml;
pub use self::values::{positive, real, real_value};
use crate::error::{Error, Result, Span};

/// Reads a bundled model, or a file whose path is relative to `folder`.
pub fn load(name: &str, folder: &Path, reading: &FeynRulesOptions) -> Result<ModelFile> {
    read(name, source::open(name, folder)?, reading)
}

/// Reads a text as if it were the file at this path.
pub fn load_text(name: &str, text: &str, reading: &FeynRulesOptions) -> Result<ModelFile> {
    let format = ModelFormat::of(name).unwrap_or(ModelFormat::Toml);
    let folder = Path::new(name).parent().map(PathBuf::from).unwrap_or_default();
    read(name, ModelText { format, text: Span::whole(name, text), folder }, reading)
}

fn read(name: &str, model: ModelText, reading: &FeynRulesOptions) -> Result<ModelFile> {
    let ModelText { format, text, folder } = model;
    let has_options = reading.massless || reading.lagrangian.is_some();
    match format {
        ModelFormat::Config => feynrules::from_config(text, &folder, reading),
        ModelFormat::FeynRules => feynrules::from_model_file(text, reading),
        _ if has_options => Err(Error::input(format!(
            "`massless` and `lagrangian` are options for FeynRules models, and {name} is not one"
        ))
        .help("leave them out")),
        ModelFormat::ResultFile => {
            Ok(ModelFile { content: ModelContent::ResultFile(text.clone()), texts: vec![text] })
        }
        ModelFormat::Bundled | ModelFormat::Toml => from_toml(text, &folder),
    }
}
