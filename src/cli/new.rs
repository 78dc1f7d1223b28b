//! `thermscan new`

use std::path::PathBuf;

use super::console::{self, CommandResult};
use super::files::{self, Replacing};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// A model that extends the Standard Model
    Model,
    /// A scan of a bundled model
    Scan,
}

impl Template {
    fn default_file(self) -> &'static str {
        match self {
            Self::Model => "model.toml",
            Self::Scan => "scan.toml",
        }
    }

    fn text(self) -> &'static str {
        match self {
            Self::Model => include_str!("templates/model.toml"),
            Self::Scan => include_str!("templates/scan.toml"),
        }
    }

    /// The command that reads such a file.
    fn next_command(self) -> &'static str {
        match self {
            Self::Model => "derive",
            Self::Scan => "scan",
        }
    }
}

#[derive(clap::Args)]
pub struct NewArguments {
    #[arg(value_enum, ignore_case = true)]
    what: Template,
    /// [default: model.toml or scan.toml]
    file: Option<PathBuf>,
}

pub fn run(arguments: &NewArguments) -> CommandResult {
    let template = arguments.what;
    let mut path = arguments.file.clone().unwrap_or_else(|| template.default_file().into());
    if path.extension().is_none() {
        path.set_extension("toml");
    }
    files::check_free(&path, Replacing::Never)?;
    files::save(&path, |out| Ok(out.write_all(template.text().as_bytes())?))?;
    let command = template.next_command();
    console::info(&format!("wrote {0}; next: thermscan {command} {0}", path.display()));
    Ok(())
}
