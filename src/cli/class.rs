//! The option `--class` of `relic` and `export`.

use std::path::Path;

use super::console::{self, CommandResult};
use super::files::{self, Replacing};
use crate::api::{ClassInput, ClassPaths};
use crate::error::Result;

/// Paths that are free, or may be replaced.
pub struct ClassOutput {
    paths: ClassPaths,
    replacing: Replacing,
}

impl ClassOutput {
    pub fn new(prefix: &Path, overwrite: bool) -> Result<Self> {
        let paths = ClassPaths::new(prefix)?;
        let replacing = if overwrite { Replacing::Allowed } else { Replacing::WithOverwrite };
        [paths.settings(), paths.table(0)]
            .iter()
            .try_for_each(|path| files::check_free(path, replacing))?;
        Ok(Self { paths, replacing })
    }

    pub fn write(&self, input: &ClassInput) -> CommandResult {
        let all = input.files(&self.paths);
        all.iter().try_for_each(|(path, _)| files::check_free(path, self.replacing))?;
        for (path, text) in &all {
            files::save(path, |out| Ok(out.write_all(text.as_bytes())?))?;
            console::info(&format!("wrote {}", path.display()));
        }
        Ok(())
    }
}
