//! Reads a TOML model, which gives a Lagrangian, the matrix elements themselves, or a UFO model.

mod feeble_charge;
mod fields;
mod groups;
mod lagrangian;
mod layers;
mod representation;
mod standalone;
mod symbols;
#[cfg(test)]
mod tests;
mod theory;
mod ufo;
mod vacuum;

use std::path::Path;

use self::layers::Layers;
pub use self::vacuum::VacuumSource;
use super::file::{ModelContent, ModelFile, ReadingOptions};
use crate::error::{Result, Span};

#[cfg(test)]
pub fn from_toml(text: Span, folder: &Path) -> Result<ModelFile> {
    with_options(text, folder, &ReadingOptions::default())
}

/// Reads the text of a TOML model. Paths in it, as in `extends`, are relative to `folder`.
pub fn with_options(text: Span, folder: &Path, options: &ReadingOptions) -> Result<ModelFile> {
    let layers = Layers::read(text, folder)?;
    let mut texts = layers.texts();
    let content = match layers.get("matrix_elements") {
        _ if layers.get("ufo").is_some() => {
            ModelContent::Broken(ufo::read(&layers, options, &mut texts)?.into())
        }
        Some(_) => ModelContent::Elements(standalone::read(&layers, &mut texts)?),
        None => ModelContent::Lagrangian(theory::read(&layers, &mut texts)?),
    };
    Ok(ModelFile { content, texts, vacuum: VacuumSource::of(layers)? })
}
