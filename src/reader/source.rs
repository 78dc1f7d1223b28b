//! Opens a model by its name or path, and tells its format.

use std::path::{Path, PathBuf};

use super::bundled::bundled;
use crate::error::{Error, Result, Span};
use crate::input;

/// The format of a model, as told by the extension of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelFormat {
    /// A name without an extension.
    Bundled,
    Toml,
    /// AutoTherm's `.cfg`, which names a FeynRules file.
    Config,
    FeynRules,
    /// The `.json` that `derive` or AutoTherm wrote.
    ResultFile,
    /// A folder, or an archive of one.
    Ufo,
}

impl ModelFormat {
    pub fn of(name: &str) -> Option<Self> {
        let Some(extension) = Path::new(name).extension() else { return Some(Self::Bundled) };
        match extension.to_string_lossy().to_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "cfg" => Some(Self::Config),
            "fr" => Some(Self::FeynRules),
            "json" => Some(Self::ResultFile),
            "tgz" | "gz" | "tar" | "zip" => Some(Self::Ufo),
            _ => None,
        }
    }

    /// Also looks at what is there. A bundled model goes before a folder of its name, unless that
    /// holds a UFO model.
    pub fn found(name: &str, folder: &Path) -> Option<Self> {
        let path = folder.join(name);
        let is_ufo = match bundled(name) {
            Ok(_) => path.join("particles.py").is_file(),
            Err(_) => !name.is_empty() && path.is_dir(),
        };
        if is_ufo { Some(Self::Ufo) } else { Self::of(name) }
    }
}

/// A model that is not yet parsed.
pub struct ModelText {
    pub format: ModelFormat,
    pub text: Span,
    /// The folder that relative paths in the model refer to.
    pub folder: PathBuf,
}

/// Opens a bundled model, or a file whose path is relative to `folder`.
pub fn open(name: &str, folder: &Path) -> Result<ModelText> {
    let Some(format) = ModelFormat::of(name) else {
        return Err(Error::input(format!("{name} is not a kind of model that can be read")).help(
            "a model is a bundled name, a .toml model, an AutoTherm .cfg, a FeynRules .fr, a \
             result .json, or the folder of a UFO model, which can be packed as .tgz or .zip",
        ));
    };
    if format == ModelFormat::Bundled {
        if name.contains('/') {
            return Err(Error::input(format!(
                "there is no folder {}",
                folder.join(name).display()
            ))
            .help("check the path of the UFO model"));
        }
        return Ok(ModelText { format, text: bundled(name)?, folder: folder.to_owned() });
    }
    let path = folder.join(name);
    let text = input::read(&path)?;
    Ok(ModelText { format, text, folder: path.parent().unwrap_or(folder).to_owned() })
}
