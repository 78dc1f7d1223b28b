//! A numbered line of a table, and the filter that selects columns.

use crate::error::Span;

/// Tells by its name whether a column is asked for.
pub type ColumnFilter<'a> = &'a dyn Fn(&str) -> bool;

/// A line that is kept for messages.
pub struct SourceLine {
    /// Counted from 1.
    pub number: usize,
    pub text: String,
}

impl SourceLine {
    /// A span for error messages. Its source is padded with empty lines, so that the line number is
    /// right although the rest of the file is not kept.
    pub fn span(&self, file: &str) -> Span {
        let above = self.number - 1;
        let source = Span::whole(file, "\n".repeat(above) + &self.text);
        source.slice(above..above + self.text.len())
    }
}
