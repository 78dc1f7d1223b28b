//! From a model file to a [`FieldTheory`], or straight to [`MatrixElements`] if the file gives them.

mod bundled;
mod feynrules;
pub mod notation;
mod running;
pub mod toml;
mod values;
mod wolfram;

use std::path::Path;

pub use self::bundled::{BUNDLED, BUNDLED_SUFFIX, bundled, description};
use self::toml::{layers, standalone};
pub use self::values::{positive, real, real_value};
use crate::error::{Error, Result, Span};
use crate::input;
use crate::model::{FieldTheory, MatrixElements};

pub enum Content {
    Lagrangian(FieldTheory),
    Elements(MatrixElements),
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
    let (text, folder) = open(name, folder)?;
    match extension(name).as_deref() {
        Some("cfg") => feynrules::from_config(text, &folder, reading),
        Some("fr") => feynrules::from_model_file(text, reading),
        _ if reading.massless || reading.lagrangian.is_some() => Err(Error::input(format!(
            "`massless` and `lagrangian` are options for FeynRules models, and {name} is not one"
        ))
        .help("leave them out")),
        Some("json") => Ok(ModelFile {
            content: Content::Elements(crate::integrand::result_file::read(&text)?),
            texts: vec![text],
        }),
        _ => from_toml(text, &folder),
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

fn extension(name: &str) -> Option<String> {
    Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase())
}

/// The text of a model, and the folder that paths inside it start from.
fn open(name: &str, folder: &Path) -> Result<(Span, std::path::PathBuf)> {
    let path = folder.join(name);
    match extension(name).as_deref() {
        Some("toml" | "json" | "cfg" | "fr") => {
            Ok((input::read(&path)?, path.parent().unwrap_or(folder).to_owned()))
        }
        Some(_) => Err(Error::input(format!("{name} is not a kind of model that can be read"))
            .help("a model is a bundled name, a .toml model, an AutoTherm .cfg, a FeynRules .fr or a result .json")),
        None => Ok((bundled(name)?, folder.to_owned())),
    }
}
