//! Reads a model file into a field theory, or into matrix elements if it gives them directly.
//!
//! Each language has a folder. `toml` reads its Lagrangian terms with `notation`, and `feynrules`
//! evaluates its files with `wolfram`. `ufo` gives Feynman rules, not a Lagrangian.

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
mod ufo;
mod values;
mod wolfram;

use std::path::{Path, PathBuf};

pub use self::bundled::{BUNDLED, BUNDLED_SUFFIX, bundled, description};
pub use self::file::{ModelContent, ModelFile, ReadingOptions};
use self::source::{ModelFormat, ModelText};
#[cfg(test)]
pub use self::toml::from_toml;
pub use self::values::{positive, real, real_value};
use crate::error::{Error, Result, Span};
use crate::input;

/// Reads a bundled model, or a file whose path is relative to `folder`.
pub fn load(name: &str, folder: &Path, reading: &ReadingOptions) -> Result<ModelFile> {
    let file = match ModelFormat::found(name, folder) {
        Some(ModelFormat::Ufo) => read_ufo(&folder.join(name), reading)?,
        _ => read(name, source::open(name, folder)?, reading)?,
    };
    check_options(name, file, reading)
}

/// Reads a text as if it were the file at this path.
pub fn load_text(name: &str, text: &str, reading: &ReadingOptions) -> Result<ModelFile> {
    let format = ModelFormat::of(name).unwrap_or(ModelFormat::Toml);
    let folder = Path::new(name).parent().map(PathBuf::from).unwrap_or_default();
    let file = read(name, ModelText { format, text: Span::whole(name, text), folder }, reading)?;
    check_options(name, file, reading)
}

fn read_ufo(path: &Path, reading: &ReadingOptions) -> Result<ModelFile> {
    let mut texts = Vec::new();
    let card = reading.card.as_deref().map(input::read).transpose()?;
    let mut theory = ufo::read(path, card, &mut texts)?;
    theory.select(&reading.produced, &reading.exclude)?;
    Ok(ModelFile { content: ModelContent::Broken(theory.into()), texts, vacuum: None })
}

/// Refuses the options of a UFO model for any other, and those of FeynRules for it.
fn check_options(name: &str, file: ModelFile, reading: &ReadingOptions) -> Result<ModelFile> {
    let ReadingOptions { produced, exclude, card, .. } = reading;
    match file.content {
        ModelContent::Broken(_) if reading.massless || reading.lagrangian.is_some() => {
            Err(not_feynrules(name))
        }
        ModelContent::Broken(_) => Ok(file),
        _ if produced.is_empty() && exclude.is_empty() && card.is_none() => Ok(file),
        _ => Err(Error::input(format!(
            "`produced`, `exclude` and `card` are options for UFO models, and {name} is not one"
        ))
        .help("leave them out: any other model names its particles and values itself")),
    }
}

fn not_feynrules(name: &str) -> Error {
    Error::input(format!(
        "`massless` and `lagrangian` are options for FeynRules models, and {name} is not one"
    ))
    .help("leave them out")
}

fn read(name: &str, model: ModelText, reading: &ReadingOptions) -> Result<ModelFile> {
    let ModelText { format, text, folder } = model;
    let has_options = reading.massless || reading.lagrangian.is_some();
    match format {
        ModelFormat::Config => feynrules::from_config(text, &folder, reading),
        ModelFormat::FeynRules => feynrules::from_model_file(text, reading),
        _ if has_options => Err(not_feynrules(name)),
        ModelFormat::ResultFile => Ok(ModelFile {
            content: ModelContent::ResultFile(text.clone()),
            texts: vec![text],
            vacuum: None,
        }),
        ModelFormat::Bundled | ModelFormat::Toml | ModelFormat::Ufo => {
            toml::with_options(text, &folder, reading)
        }
    }
}
