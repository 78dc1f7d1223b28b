//! `thermscan models`

use std::io::Write;

use super::console::{self, CommandResult};
use crate::api::catalogue;

#[derive(clap::Args)]
pub struct ModelsArguments {
    /// The model to print, as a starting point for your own
    name: Option<String>,
}

pub fn run(arguments: &ModelsArguments, out: &mut dyn Write) -> CommandResult {
    if let Some(name) = &arguments.name {
        return Ok(out.write_all(catalogue::text(name)?.as_bytes())?);
    }
    let rows: Vec<Vec<String>> =
        catalogue::list().into_iter().map(|model| vec![model.name, model.description]).collect();
    Ok(console::table(out, "", &rows)?)
}
