//! Tells the header of a table from the titles above it and the rows below it.

use super::cells::{cells, is_comment, is_data, number};
use super::line::{ColumnFilter, SourceLine};
use super::names::{HeaderNames, numbered, splittings};

pub struct HeaderSearch<'a> {
    wanted: ColumnFilter<'a>,
    /// The best candidate so far.
    pub header: Option<SourceLine>,
    /// The first line below a recognised header that is neither a comment nor a data row. It is
    /// read as a row later, so that it gives an error and is not skipped.
    pub first_malformed_row: Option<SourceLine>,
}

impl<'a> HeaderSearch<'a> {
    pub fn new(wanted: ColumnFilter<'a>) -> Self {
        Self { wanted, header: None, first_malformed_row: None }
    }

    pub fn is_wanted(&self, name: &str) -> bool {
        (self.wanted)(name)
    }

    /// Whether a line names wanted columns. A title may mention one too, so if spaces separate the
    /// words, at least half of them must be wanted names.
    fn recognises(&self, line: &str) -> bool {
        splittings(line).into_iter().any(|HeaderNames { separator, names }| {
            let known = names.iter().filter(|name| self.is_wanted(name)).count();
            known > 0 && (separator.is_some() || 2 * known >= names.len())
        })
    }

    fn recognised_header(&self) -> Option<&str> {
        let header = self.header.as_ref()?;
        self.recognises(&header.text).then_some(header.text.as_str())
    }

    /// Whether the data start here: the line is mostly numbers, or has a number in a wanted column.
    pub fn is_first_row(&self, line: &str) -> bool {
        if is_data(line) && !(numbered(line).is_some() && self.recognises(line)) {
            return true;
        }
        let Some(header) = self.recognised_header() else { return false };
        let HeaderNames { separator, names } = splittings(header).swap_remove(0);
        let mut below = names.into_iter().zip(cells(line, separator));
        !is_comment(line)
            && below.any(|(name, cell)| self.is_wanted(name) && number(cell).is_some())
    }

    /// Takes a line above the data as a candidate for the header. A comment is the header only if
    /// no other line is, as in the files of numpy.savetxt.
    pub fn consider(&mut self, line: SourceLine) {
        let comment = is_comment(&line.text);
        if self.recognised_header().is_some() && !self.recognises(&line.text) {
            if !comment && self.first_malformed_row.is_none() {
                self.first_malformed_row = Some(line);
            }
        } else if !comment || self.header.as_ref().is_none_or(|header| is_comment(&header.text)) {
            self.header = Some(line);
            self.first_malformed_row = None;
        }
    }
}
