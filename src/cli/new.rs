//! `thermscan new`

use std::path::PathBuf;

use super::console::{self, Outcome};
use super::files;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// A model that extends the Standard Model
    Model,
    /// A scan of a bundled model
    Scan,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_enum, ignore_case = true)]
    what: Template,
    /// [default: model.toml or scan.toml]
    file: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (name, text, command) = match arguments.what {
        Template::Model => ("model.toml", include_str!("templates/model.toml"), "derive"),
        Template::Scan => ("scan.toml", include_str!("templates/scan.toml"), "scan"),
    };
    let mut path = arguments.file.clone().unwrap_or_else(|| name.into());
    if path.extension().is_none() {
        path.set_extension("toml");
    }
    files::check_free(&path, None)?;
    files::save(&path, |out| Ok(out.write_all(text.as_bytes())?))?;
    console::info(&format!("wrote {0}; next: thermscan {command} {0}", path.display()));
    Ok(())
}
