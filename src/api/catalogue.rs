//! The bundled models.

use crate::error::Result;
use crate::reader::{BUNDLED, bundled, description};

pub struct BundledModel {
    pub name: String,
    pub description: String,
}

pub fn list() -> Vec<BundledModel> {
    let mut models = Vec::new();
    for &(name, text) in BUNDLED {
        let description = description(text).unwrap_or_default();
        models.push(BundledModel { name: name.to_owned(), description });
    }
    models
}

/// The file of a bundled model, whose name may be in any letter case.
pub fn text(name: &str) -> Result<String> {
    Ok(bundled(name)?.text().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_model_is_described_and_can_be_printed() {
        let models = list();
        assert!(models.iter().any(|model| model.name == "axion"));
        for model in models {
            assert!(!model.description.is_empty(), "{}", model.name);
            assert!(text(&model.name.to_uppercase()).unwrap().contains(&model.description));
        }
    }
}
