//! Decides whether the commas in the numbers of a table mark decimals.

use super::cells::comma_may_separate_thousands;
use crate::error::{Result, Span};

/// The points and commas seen so far.
#[derive(Default)]
pub struct DecimalMarks {
    has_point: bool,
    first_comma: Option<Span>,
    /// Whether some comma cannot be a separator of thousands.
    has_decimal_comma: bool,
}

impl DecimalMarks {
    pub fn add(&mut self, cell: &str, place: impl FnOnce() -> Span) {
        self.has_point = self.has_point || cell.contains('.');
        if cell.contains(',') {
            self.has_decimal_comma |= !comma_may_separate_thousands(cell);
            self.first_comma.get_or_insert_with(place);
        }
    }

    /// A comma is a decimal mark only if it cannot be a separator of thousands.
    pub fn check(&self, separator: Option<char>) -> Result<()> {
        let is_decimal = separator == Some(';') || self.has_decimal_comma;
        match &self.first_comma {
            Some(cell) if self.has_point || !is_decimal => Err(cell
                .error(format!(
                    "`{}` is ambiguous: its comma may mark decimals or thousands",
                    cell.text()
                ))
                .help("use decimal points throughout, and no separator of thousands")),
            _ => Ok(()),
        }
    }
}
