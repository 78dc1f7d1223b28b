//! One line of a table, and the columns that a reader wants of it.

use crate::error::Span;

/// Tells by its name whether a column is asked for.
pub type ColumnFilter<'a> = &'a dyn Fn(&str) -> bool;

/// A line that is kept for messages.
pub struct SourceLine {
    /// From 1.
    pub number: usize,
    pub text: String,
}

impl SourceLine {
    /// The line in a source that has its line number, and nothing else of the file.
    pub fn span(&self, file: &str) -> Span {
        let above = self.number - 1;
        let source = Span::whole(file, "\n".repeat(above) + &self.text);
        source.slice(above..above + self.text.len())
    }
}
