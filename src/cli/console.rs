//! Messages on standard error, and tables on standard output.

use std::io::{IsTerminal, Write};

use crate::api::results::short;
use crate::error::{Error, ErrorKind};
use crate::front_end::FrontEnd;
use crate::remark::{Remark, Severity};

/// Why a command ends early.
pub enum Stop {
    Error(Error),
    Io(std::io::Error),
    /// The message has been printed already.
    Reported(ErrorKind),
}

pub type CommandResult = Result<(), Stop>;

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

pub fn remark(remark: &Remark, front_end: FrontEnd) {
    let text = remark.text(front_end);
    match remark.severity() {
        Severity::Note => info(&text),
        Severity::Warning => warning(&text),
    }
}

/// For any command but `scan`.
pub fn remarks(remarks: &[Remark]) {
    remarks.iter().for_each(|one| remark(one, FrontEnd::Command));
}

/// Rows of cells, in aligned columns.
pub fn table(out: &mut dyn Write, indent: &str, rows: &[Vec<String>]) -> std::io::Result<()> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        // `format!` pads to no more than 65,535 characters, and a formula can have more.
        let padded = |(cell, width): (&String, &usize)| {
            cell.clone() + &" ".repeat(width - cell.chars().count())
        };
        let cells: Vec<String> = row.iter().zip(&widths).map(padded).collect();
        writeln!(out, "{indent}{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

/// How a table of numbers is printed.
#[derive(Clone, Copy)]
pub enum TableStyle {
    /// With ten digits, or on a terminal with six.
    Aligned,
    /// With every digit.
    Csv,
}

/// Scripts count on the form of what is piped or redirected.
fn is_read_by_a_person() -> bool {
    std::io::stdout().is_terminal()
}

/// The fewest digits that give this number. One that needs more than anybody types comes from a
/// formula such as 2/3, and is rounded.
fn as_typed(value: f64) -> String {
    let is_typed = format!("{value:.11e}").parse() == Ok(value);
    if is_typed { format!("{value:?}").trim_end_matches(".0").to_owned() } else { short(value) }
}

impl TableStyle {
    pub fn cell(self, value: f64) -> String {
        match self {
            Self::Aligned if is_read_by_a_person() => format!("{value:.5e}"),
            Self::Aligned => format!("{value:.9e}"),
            Self::Csv => format!("{value:?}"),
        }
    }

    /// A cell of the column with this name.
    fn cell_under(self, name: &str, value: f64) -> String {
        match self {
            Self::Aligned if name == "k" && is_read_by_a_person() => as_typed(value),
            _ => self.cell(value),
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
    layout: TableStyle,
    columns: &[(String, Vec<f64>)],
) -> std::io::Result<()> {
    let mut rows = vec![columns.iter().map(|(name, _)| name.clone()).collect()];
    for row in 0..columns.first().map_or(0, |(_, values)| values.len()) {
        rows.push(
            columns.iter().map(|(name, values)| layout.cell_under(name, values[row])).collect(),
        );
    }
    layout.print(out, &rows)
}

pub fn json(out: &mut dyn Write, value: &serde_json::Value) -> std::io::Result<()> {
    writeln!(out, "{value:#}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_momentum_keeps_the_digits_that_were_typed() {
        let cells = [0.5, 10.0, 1.234_567_8, 1e-7, 2.0 / 3.0].map(as_typed);
        assert_eq!(cells, ["0.5", "10", "1.2345678", "1e-7", "0.666667"]);
    }
}
