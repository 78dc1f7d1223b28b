//! `thermscan completions`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;

use super::console::CommandResult;
use super::files;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct CompletionsArguments {
    #[arg(value_enum, ignore_case = true)]
    shell: Option<Shell>,
    /// Write one man page for each command into this folder
    #[arg(long, value_name = "DIR")]
    man: Option<PathBuf>,
}

pub fn run(arguments: &CompletionsArguments, out: &mut dyn Write) -> CommandResult {
    let program = super::Arguments::command().disable_help_subcommand(true);
    match arguments.shell {
        Some(shell) => print_script(program, shell, out),
        None => save_man_pages(program, &arguments.man.clone().unwrap_or_default()),
    }
}

fn print_script(mut program: Command, shell: Shell, out: &mut dyn Write) -> CommandResult {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "thermscan", &mut script);
    Ok(out.write_all(&script)?)
}

fn save_man_pages(mut program: Command, folder: &Path) -> CommandResult {
    // This gives each command its full name, as in `thermscan-scan`.
    program.build();
    let mut pages = Vec::new();
    for command in std::iter::once(&program).chain(program.get_subcommands()) {
        let page = clap_mangen::Man::new(command.clone());
        let mut text = Vec::new();
        page.render(&mut text)?;
        let path = folder.join(page.get_filename());
        pages.push((path, String::from_utf8_lossy(&text).into_owned()));
    }
    files::save_all(&pages)
}
