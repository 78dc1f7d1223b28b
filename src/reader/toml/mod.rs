//! Reads a TOML model, which gives either a Lagrangian or the matrix elements themselves.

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

use std::path::Path;

use self::layers::Layers;
use super::file::{ModelContent, ModelFile};
use crate::error::{Result, Span};

/// Reads the text of a TOML model. Paths in it, as in `extends`, are relative to `folder`.
pub fn from_toml(text: Span, folder: &Path) -> Result<ModelFile> {
    let layers = Layers::read(text, folder)?;
    let mut texts = layers.texts();
    let content = match layers.get("matrix_elements") {
        Some(_) => ModelContent::Elements(standalone::read(&layers, &mut texts)?),
        None => ModelContent::Lagrangian(theory::read(&layers, &mut texts)?),
    };
    Ok(ModelFile { content, texts })
}
