//! `thermscan completions`

use std::io::Write;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::console::Outcome;
use super::files;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Arguments {
    #[arg(value_enum, ignore_case = true)]
    shell: Option<Shell>,
    /// Write one man page for each command into this folder
    #[arg(long, value_name = "DIR")]
    man: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let mut command = super::Arguments::command().disable_help_subcommand(true);
    if let Some(shell) = arguments.shell {
        // The generator panics if it cannot write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, "thermscan", &mut script);
        return Ok(out.write_all(&script)?);
    }
    command.build();
    let mut pages = Vec::new();
    for command in std::iter::once(&command).chain(command.get_subcommands()) {
        let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
        page.render(&mut text)?;
        pages.push((
            arguments.man.clone().unwrap_or_default().join(page.get_filename()),
            String::from_utf8_lossy(&text).into_owned(),
        ));
    }
    files::save_all(&pages)
}
