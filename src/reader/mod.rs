//! From a model file to a [`FieldTheory`], or straight to [`MatrixElements`] if the file gives them.

mod bundled;
mod feynrules;
mod notation;
mod running;
mod source;
mod toml;
mod values;
mod wolfram;

use std::path::Path;

pub use self::bundled::{BUNDLED, BUNDLED_SUFFIX, bundled, description};
use self::source::{Format, ModelText};
use self::toml::{layers, standalone};
pub use self::values::{positive, real, real_value};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, MatrixElements};

/// What a model file gives.
pub enum Content {
    Lagrangian(FieldTheory),
    Elements(MatrixElements),
    /// The JSON text of a result file, which `integrand` both writes and reads.
    ResultFile(Span),
}

/// What a MODEL argument stands for.
pub struct ModelFile {
    pub content: Content,
    /// The text of the file, then that of each file that it builds on.
    pub texts: Vec<Span>,
}

/// Choices that a FeynRules model leaves to its user.
#[derive(Clone, Debug, Default)]
pub struct FeynRulesOptions {
    /// Whether masses and other dimensionful terms are dropped, and not refused.
    pub massless: bool,
    pub lagrangian: Option<String>,
}

/// Reads a bundled model, or a file whose path is relative to `folder`.
pub fn load(name: &str, folder: &Path, reading: &FeynRulesOptions) -> Result<ModelFile> {
    let ModelText { format, text, folder } = source::open(name, folder)?;
    let has_options = reading.massless || reading.lagrangian.is_some();
    match format {
        Format::Config => feynrules::from_config(text, &folder, reading),
        Format::FeynRules => feynrules::from_model_file(text, reading),
        _ if has_options => Err(Error::input(format!(
            "`massless` and `lagrangian` are options for FeynRules models, and {name} is not one"
        ))
        .help("leave them out")),
        Format::ResultFile => {
            Ok(ModelFile { content: Content::ResultFile(text.clone()), texts: vec![text] })
        }
        Format::Bundled | Format::Toml => from_toml(text, &folder),
    }
}

/// Reads the text of a TOML model; `folder` is where its `extends` starts from.
pub fn from_toml(text: Span, folder: &Path) -> Result<ModelFile> {
    let layers = layers::Layers::read(text, folder)?;
    let content = match layers.get("matrix_elements") {
        Some(_) => Content::Elements(standalone::read(&layers)?),
        None => Content::Lagrangian(toml::read(&layers)?),
    };
    Ok(ModelFile { content, texts: layers.texts() })
}
