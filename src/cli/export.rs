//! `thermscan export`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::console::{self, Outcome};
use super::files;
use super::options::number;
use crate::analysis::{Choice, Slice};
use crate::error::Result;
use crate::store::Reader;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Csv,
    /// Columns apart by spaces, under a header that starts with #
    Table,
}

/// The part of a file that `export` or `plot` reads.
#[derive(clap::Args)]
pub struct SliceArguments {
    /// The file of a finished scan
    file: PathBuf,
    /// Keep the nearest value of an axis, or a range of it: g3=0.8, k=1:10; may be repeated
    #[arg(long, value_name = "AXIS=VALUE", value_delimiter = ',', value_parser = choice)]
    at: Vec<(String, Choice)>,
    /// Replace the output if it exists
    #[arg(long)]
    overwrite: bool,
}

fn choice(text: &str) -> std::result::Result<(String, Choice), String> {
    let (name, value) = text.split_once('=').ok_or("expected AXIS=VALUE or AXIS=LOW:HIGH")?;
    let end = |text: &str, open: f64| if text.trim().is_empty() { Ok(open) } else { number(text) };
    let choice = match value.split_once(':') {
        Some((low, high)) => {
            Choice::Between { low: end(low, f64::NEG_INFINITY)?, high: end(high, f64::INFINITY)? }
        }
        None => Choice::Nearest(number(value)?),
    };
    Ok((name.trim().to_owned(), choice))
}

impl SliceArguments {
    pub fn open(&self) -> Result<Slice> {
        let mut slice = Slice::whole(Reader::open(&self.file)?)?;
        for (name, choice) in &self.at {
            slice.narrow(name, *choice)?.inspect(|remark| console::warning(remark));
        }
        Ok(slice)
    }

    /// Refuses an output that is taken, or that is the scan itself.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        let is_input = path
            .canonicalize()
            .is_ok_and(|output| self.file.canonicalize().is_ok_and(|input| input == output));
        files::check_free(path, (!is_input).then_some(self.overwrite))
    }

    pub fn file(&self) -> &Path {
        &self.file
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    slice: SliceArguments,
    /// The variables, or their names without the scheme: rate, delta_neff [default: all that the scan wrote]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    variable: Vec<String>,
    #[arg(long, value_enum, default_value = "csv", ignore_case = true)]
    format: Format,
    /// The file to write [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
}

/// A CSV cell that a spreadsheet shows as this text, and does not run as a formula.
fn quoted(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    match name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        true => name.to_owned(),
        false => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
    }
}

/// Whole numbers are plain, and all others have the shortest form that reads back.
pub fn write_rows(out: &mut dyn Write, columns: &[Vec<f64>], separator: &str) -> Outcome {
    let mut text = Vec::new();
    for row in 0..columns[0].len() {
        for (position, column) in columns.iter().enumerate() {
            let lead = if position == 0 { "" } else { separator };
            let value = column[row];
            if value.fract() == 0.0 && value.abs() < 1e6 {
                write!(text, "{lead}{value}")?;
            } else {
                write!(text, "{lead}{value:?}")?;
            }
        }
        text.push(b'\n');
    }
    Ok(out.write_all(&text)?)
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Outcome {
    let slice = arguments.slice.open()?;
    let columns = slice.columns(&arguments.variable)?;
    slice.remarks_on_additions(&columns)?.iter().for_each(|remark| console::warning(remark));
    let write = |out: &mut dyn Write| -> Outcome {
        let (lead, separator) =
            if arguments.format == Format::Csv { ("", ",") } else { ("# ", " ") };
        writeln!(
            out,
            "{lead}{}",
            columns.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(separator)
        )?;
        for batch in slice.batches(&columns)? {
            write_rows(out, &batch?, separator)?;
        }
        Ok(())
    };
    let Some(path) = &arguments.output else { return write(out) };
    arguments.slice.check_output(path)?;
    files::save(path, write)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_is_never_a_formula() {
        assert_eq!(["g3", "=1+1", "a,\"b"].map(super::quoted), ["g3", "\"'=1+1\"", "\"a,\"\"b\""]);
    }
}
