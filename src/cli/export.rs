//! `thermscan export`

use std::io::Write;
use std::path::{Path, PathBuf};

use csv::{QuoteStyle, Terminator};

use super::class::ClassOutput;
use super::console::{self, CommandResult};
use super::files::{self, Replacing};
use super::options::number;
use super::rows::write_rows;
use crate::api::results::{AxisRestriction, FileSelection};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ExportFormat {
    Csv,
    /// Columns apart by spaces, under a header that starts with #
    Table,
}

impl ExportFormat {
    fn separator(self) -> u8 {
        match self {
            Self::Csv => b',',
            Self::Table => b' ',
        }
    }
}

/// The part of a file that `export` or `plot` reads.
#[derive(clap::Args)]
pub struct SliceArguments {
    /// The file of a finished scan
    file: PathBuf,
    /// Keep the nearest value of an axis, or a range of it: g3=0.8, k=1:10; may be repeated
    #[arg(long, value_name = "AXIS=VALUE", value_delimiter = ',', value_parser = axis_choice)]
    at: Vec<AxisChoice>,
    /// Replace the output if it exists
    #[arg(long)]
    overwrite: bool,
}

/// One `--at`.
#[derive(Clone)]
struct AxisChoice {
    coordinate: String,
    choice: AxisRestriction,
}

fn axis_choice(text: &str) -> Result<AxisChoice, String> {
    let (name, value) = text.split_once('=').ok_or("expected AXIS=VALUE or AXIS=LOW:HIGH")?;
    let choice = match value.split_once(':') {
        Some((low, high)) => AxisRestriction::Between {
            low: range_end(low)?.unwrap_or(f64::NEG_INFINITY),
            high: range_end(high)?.unwrap_or(f64::INFINITY),
        },
        None => AxisRestriction::Nearest(number(value)?),
    };
    Ok(AxisChoice { coordinate: name.trim().to_owned(), choice })
}

/// `None` for an end that is left open.
pub fn range_end(text: &str) -> Result<Option<f64>, String> {
    if text.trim().is_empty() { Ok(None) } else { number(text).map(Some) }
}

impl SliceArguments {
    pub fn open(&self) -> Result<FileSelection> {
        let mut selection = FileSelection::open(&self.file)?;
        for at in &self.at {
            if let Some(remark) = selection.narrow(&at.coordinate, at.choice)? {
                console::warning(&remark);
            }
        }
        Ok(selection)
    }

    /// Refuses an output that is taken, or that is the scan itself.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        let is_input = path
            .canonicalize()
            .is_ok_and(|output| self.file.canonicalize().is_ok_and(|input| input == output));
        let replacing = match self.overwrite {
            _ if is_input => Replacing::Never,
            true => Replacing::Allowed,
            false => Replacing::WithOverwrite,
        };
        files::check_free(path, replacing)
    }

    pub fn file(&self) -> &Path {
        &self.file
    }
}

#[derive(clap::Args)]
pub struct ExportArguments {
    #[command(flatten)]
    slice: SliceArguments,
    /// The variables, or their names without the scheme: rate, delta_neff [default: all that the scan wrote]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    variable: Vec<String>,
    #[arg(long, value_enum, default_value = "csv", ignore_case = true)]
    format: ExportFormat,
    /// The file to write [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// In place of a table, write the input of CLASS for the one point that --at leaves: its lines to
    /// PREFIX.ini, and the spectrum to PREFIX.dat
    #[arg(long, value_name = "PREFIX", conflicts_with_all = ["variable", "format", "output"])]
    class: Option<PathBuf>,
}

pub fn run(arguments: &ExportArguments, out: &mut dyn Write) -> CommandResult {
    let selection = arguments.slice.open()?;
    if let Some(prefix) = &arguments.class {
        let output = ClassOutput::new(prefix, arguments.slice.overwrite)?;
        let (input, remarks) = selection.class_input()?;
        console::remarks(&remarks);
        return output.write(&input);
    }
    let table = selection.table(&arguments.variable)?;
    for remark in &table.remarks {
        console::warning(remark);
    }
    let write = |out: &mut dyn Write| -> CommandResult {
        write_header(out, &table.columns, arguments.format)?;
        for batch in table.batches()? {
            write_rows(out, &batch?, arguments.format.separator())?;
        }
        Ok(())
    };
    match &arguments.output {
        Some(path) => {
            arguments.slice.check_output(path)?;
            files::save(path, write)
        }
        None => write(out),
    }
}

fn write_header(
    out: &mut dyn Write,
    names: &[String],
    format: ExportFormat,
) -> std::io::Result<()> {
    let mut line = Vec::new();
    if format == ExportFormat::Table {
        line.extend(b"# ");
    }
    for (position, name) in names.iter().enumerate() {
        let end = if position + 1 == names.len() { b'\n' } else { format.separator() };
        write_name(&mut line, name, end)?;
    }
    out.write_all(&line)
}

/// A cell that a spreadsheet shows as this name, and does not run as a formula, followed by `end`.
///
/// Any name but a plain word is quoted, since a reader may split cells at `;` or at spaces too.
/// A `csv::Writer` has one style of quoting, so each cell has a writer of its own.
fn write_name(line: &mut Vec<u8>, name: &str, end: u8) -> std::io::Result<()> {
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_formula = name.starts_with(['=', '+', '-', '@', '\t', '\r']);
    let guard = if is_formula { "'" } else { "" };
    let mut writer = csv::WriterBuilder::new()
        .quote_style(if is_word { QuoteStyle::Never } else { QuoteStyle::Always })
        .terminator(Terminator::Any(end))
        .from_writer(line);
    writer.write_record([format!("{guard}{name}")])?;
    writer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(names: [&str; 3], format: ExportFormat) -> String {
        let mut out = Vec::new();
        write_header(&mut out, &names.map(String::from), format).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_name_is_never_a_formula() {
        assert_eq!(
            header(["g3", "=1+1", "a,\"b"], ExportFormat::Csv),
            "g3,\"'=1+1\",\"a,\"\"b\"\n"
        );
    }

    #[test]
    fn any_name_but_a_word_is_quoted() {
        assert_eq!(header(["a;=b", "λ_1", "a b"], ExportFormat::Table), "# \"a;=b\" λ_1 \"a b\"\n");
    }

    #[test]
    fn a_range_may_be_open() {
        let at = axis_choice(" k = :10").unwrap();
        assert_eq!(at.coordinate, "k");
        assert_eq!(at.choice, AxisRestriction::Between { low: f64::NEG_INFINITY, high: 10.0 });
        assert!(axis_choice("k").is_err());
    }
}
