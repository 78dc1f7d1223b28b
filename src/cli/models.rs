//! `thermscan models`

use std::io::Write;

use super::console::{self, Outcome};
use crate::reader::{BUNDLED, bundled, description};

#[derive(clap::Args)]
pub struct Arguments {
    /// The model to print, as a starting point for your own
    name: Option<String>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    if let Some(name) = &arguments.name {
        return Ok(out.write_all(bundled(name)?.text().as_bytes())?);
    }
    let rows = BUNDLED
        .iter()
        .map(|(name, text)| vec![(*name).to_owned(), description(text).unwrap_or_default()]);
    Ok(console::table(out, "", &rows.collect::<Vec<_>>())?)
}
