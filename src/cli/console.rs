//! Messages on standard error, and tables on standard output.

use std::io::Write;

use crate::error::{Error, ErrorKind};
use crate::remark::{Remark, Severity};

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

pub fn info(message: &str) {
    tracing::info!("{message}");
}

pub fn warning(message: &str) {
    tracing::warn!("{message}");
}

pub fn error(error: &Error) {
    tracing::error!("{error}");
}

pub fn remark(remark: &Remark) {
    match remark.severity {
        Severity::Note => info(&remark.text),
        Severity::Warning => warning(&remark.text),
    }
}

pub fn remarks(remarks: &[Remark]) {
    remarks.iter().for_each(remark);
}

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

/// How a table of numbers is printed.
#[derive(Clone, Copy)]
pub enum Layout {
    /// With ten digits.
    Aligned,
    /// With every digit.
    Csv,
}

impl Layout {
    pub fn cell(self, value: f64) -> String {
        match self {
            Self::Aligned => format!("{value:.9e}"),
            Self::Csv => format!("{value:?}"),
        }
    }

    pub fn print(self, out: &mut dyn Write, rows: &[Vec<String>]) -> std::io::Result<()> {
        match self {
            Self::Aligned => table(out, "", rows),
            Self::Csv => {
                // Through a buffer, so that a closed pipe keeps its kind of error.
                let mut writer = csv::Writer::from_writer(Vec::new());
                rows.iter().try_for_each(|row| writer.write_record(row))?;
                writer.flush()?;
                out.write_all(writer.get_ref())
            }
        }
    }
}

/// Named columns of numbers.
pub fn columns(
    out: &mut dyn Write,
    layout: Layout,
    columns: &[(String, Vec<f64>)],
) -> std::io::Result<()> {
    let mut rows = vec![columns.iter().map(|(name, _)| name.clone()).collect()];
    for row in 0..columns.first().map_or(0, |(_, values)| values.len()) {
        rows.push(columns.iter().map(|(_, values)| layout.cell(values[row])).collect());
    }
    layout.print(out, &rows)
}

pub fn json(out: &mut dyn Write, value: &serde_json::Value) -> std::io::Result<()> {
    writeln!(out, "{value:#}")
}
