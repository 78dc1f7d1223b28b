//! Messages on standard error, and tables on standard output.

use std::io::Write;

use crate::error::{Error, ErrorKind};

/// Why a command ends early.
pub enum Stop {
    Error(Error),
    Io(std::io::Error),
    /// The message has been printed already.
    Reported(ErrorKind),
}

pub type Outcome = Result<(), Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<std::io::Error> for Stop {
    fn from(cause: std::io::Error) -> Self {
        Self::Io(cause)
    }
}

/// One write for each message, so that those of several ranks do not mix.
pub fn info(message: &str) {
    // A log that cannot be written is no reason to stop.
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn warning(message: &str) {
    info(&format!("warning: {message}"));
}

pub fn error(error: &Error) {
    info(&format!("error: {error}"));
}

pub const NEGATIVE_ADVICE: &str = "they are kept as computed: the schemes hold for k ≳ T and m ≪ T";
pub const SOFT_ADVICE: &str = "leading order does not hold for such soft momenta";
pub const UNFINISHED_ADVICE: &str = "the result depends on t_min, where this calculation stops";

/// Rows of cells, in aligned columns.
pub fn table(out: &mut dyn Write, indent: &str, rows: &[Vec<String>]) -> std::io::Result<()> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        writeln!(out, "{indent}{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

/// A number with ten digits, or for CSV with every digit.
pub fn cell(value: f64, csv: bool) -> String {
    if csv { format!("{value:?}") } else { format!("{value:.9e}") }
}

pub fn rows(out: &mut dyn Write, rows: &[Vec<String>], csv: bool) -> std::io::Result<()> {
    if csv {
        rows.iter().try_for_each(|row| writeln!(out, "{}", row.join(",")))
    } else {
        table(out, "", rows)
    }
}

/// Named columns of numbers.
pub fn columns(
    out: &mut dyn Write,
    columns: &[(String, Vec<f64>)],
    csv: bool,
) -> std::io::Result<()> {
    let header = columns.iter().map(|column| column.0.clone()).collect();
    let body = (0..columns[0].1.len())
        .map(|row| columns.iter().map(|column| cell(column.1[row], csv)).collect());
    rows(out, &std::iter::once(header).chain(body).collect::<Vec<_>>(), csv)
}

pub fn json(out: &mut dyn Write, value: &serde_json::Value) -> std::io::Result<()> {
    writeln!(out, "{value:#}")
}
