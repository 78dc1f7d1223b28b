//! Tables of numbers under a header, as spreadsheets, NumPy and Fortran write them.
//!
//! A table is read line by line and only its numbers are kept, so its text can be of any length.

mod cells;
mod header;
mod heading;
mod line;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::cells::{
    HeaderNames, cells, comma_may_separate_thousands, is_blank, is_comment, names, number,
    resembles_number, without_trailing_empty,
};
use self::header::HeaderSearch;
pub use self::heading::Heading;
use self::line::{ColumnFilter, SourceLine};
use super::lookalike_error;
use super::text::read_in_chunks;
use crate::error::{Error, Result, Span};

/// One named column.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: Span,
    pub values: Vec<f64>,
}

/// A column that was not asked for. Its values are not kept.
#[derive(Debug)]
pub struct OtherColumn {
    pub name: Span,
    /// The first cell that is a number, or begins like one.
    pub first_number: Option<Span>,
    pub has_text: bool,
}

/// The columns that were asked for, and what else the table holds.
#[derive(Debug, Default)]
pub struct SelectedColumns {
    pub columns: Vec<Column>,
    pub others: Vec<OtherColumn>,
}

/// Reads the wanted columns from a text. Their names also tell the header from a title. Lines above
/// the header, blank rows and `#` comments are skipped.
pub fn parse_selection(file: &Span, wanted: ColumnFilter<'_>) -> Result<SelectedColumns> {
    let mut reader = TableReader::new(&file.source.name, 0, wanted);
    reader.read_lines(file.text())?;
    reader.finish()
}

/// Like [`parse_selection`], but reads a file in chunks, so that it can have any size.
pub fn read_selection(path: &Path, wanted: ColumnFilter<'_>) -> Result<SelectedColumns> {
    // Count the lines first, since a growing column briefly needs twice its memory. A pipe cannot
    // be read twice, so its lines are not counted.
    let mut lines = 1;
    if path.is_file() {
        read_in_chunks(path, |text| {
            lines += text.matches('\n').count();
            Ok(())
        })?;
    }
    let name = path.display().to_string();
    let mut reader = TableReader::new(&name, lines, wanted);
    read_in_chunks(path, |text| reader.read_lines(text))?;
    reader.finish()
}

/// The points and commas seen so far, which decide whether a comma marks decimals.
#[derive(Default)]
struct DecimalMarks {
    has_point: bool,
    first_comma: Option<Span>,
    /// Whether some comma cannot be a separator of thousands.
    has_decimal_comma: bool,
}

/// Where the cells of one column go.
enum ColumnDestination {
    Numbers(Column),
    Other(OtherColumn),
    /// A column without a name, such as the index that pandas writes, is not read.
    Unnamed,
}

struct TableReader<'a> {
    file: &'a str,
    expected_rows: usize,
    lines_read: usize,
    search: HeaderSearch<'a>,
    /// The mark between cells: `None` for spaces.
    separator: Option<char>,
    /// Empty until the first data row is found.
    columns: Vec<ColumnDestination>,
    marks: DecimalMarks,
}

impl<'a> TableReader<'a> {
    fn new(file: &'a str, expected_rows: usize, wanted: ColumnFilter<'a>) -> Self {
        Self {
            file,
            expected_rows,
            lines_read: 0,
            search: HeaderSearch::new(wanted),
            separator: None,
            columns: Vec::new(),
            marks: DecimalMarks::default(),
        }
    }

    /// Reads some whole lines.
    fn read_lines(&mut self, text: &str) -> Result<()> {
        let mut row = Vec::new();
        for line in text.lines() {
            self.lines_read += 1;
            if is_blank(line) {
                continue;
            }
            if self.columns.is_empty() {
                if !self.search.is_first_row(line) {
                    self.search
                        .consider(SourceLine { number: self.lines_read, text: line.to_owned() });
                    continue;
                }
                self.start_columns()?;
            }
            if !is_comment(line) {
                row.clear();
                row.extend(cells(line, self.separator));
                self.add_row(self.lines_read, line, &row)?;
            }
        }
        Ok(())
    }

    fn no_header(&self) -> Error {
        Span::whole(self.file, "")
            .error("this table needs a header line with rows of numbers below it")
            .help("name the columns in the first line, as in: g1,g2")
    }

    fn start_columns(&mut self) -> Result<()> {
        let header = self.search.header.as_ref().ok_or_else(|| self.no_header())?.span(self.file);
        let HeaderNames { separator, names } = names(header.text());
        self.separator = separator;
        for (position, &name) in names.iter().enumerate() {
            let destination = self.destination(header.around(name), &names[..position])?;
            self.columns.push(destination);
        }
        if self.columns.is_empty() {
            return Err(self.no_header());
        }
        let Some(SourceLine { number, text }) = self.search.first_malformed_row.take() else {
            return Ok(());
        };
        self.add_row(number, &text, &cells(&text, separator).collect::<Vec<_>>())
    }

    fn destination(&self, name: Span, earlier: &[&str]) -> Result<ColumnDestination> {
        if name.text().is_empty() {
            return Ok(ColumnDestination::Unnamed);
        }
        if !self.search.is_wanted(name.text()) {
            let other = OtherColumn { name, first_number: None, has_text: false };
            return Ok(ColumnDestination::Other(other));
        }
        if earlier.contains(&name.text()) {
            return Err(name
                .error(format!("the column `{}` appears twice", name.text()))
                .help("remove or rename one"));
        }
        let mut values = Vec::new();
        values.try_reserve_exact(self.expected_rows).map_err(|_| {
            name.error(format!("{} rows do not fit in memory", self.expected_rows))
                .help("allow the job 8 bytes for each number of the table, or split it")
        })?;
        Ok(ColumnDestination::Numbers(Column { name, values }))
    }

    /// Empty cells beyond the last column do not count.
    fn count_cells(&self, row: &[&str]) -> usize {
        without_trailing_empty(row).len().max(row.len().min(self.columns.len()))
    }

    fn add_row(&mut self, line_number: usize, line: &str, row: &[&str]) -> Result<()> {
        let file = self.file;
        let place = |part: &str| {
            let start = part.as_ptr().addr() - line.as_ptr().addr();
            let whole = SourceLine { number: line_number, text: line.to_owned() }.span(file);
            whole.slice(start..start + part.len())
        };
        let found = self.count_cells(row);
        let expected = self.columns.len();
        if found != expected {
            if line.matches('"').count() % 2 == 1 {
                return Err(place(line)
                    .error("this line has an unpaired quote")
                    .help("a cell cannot span lines: remove the line break, or the quote"));
            }
            return Err(place(line)
                .error(format!("this row has {found} cells, but the header has {expected}"))
                .help("fill every cell, and separate all rows as the header is separated"));
        }
        for (destination, &cell) in self.columns.iter_mut().zip(row) {
            match destination {
                ColumnDestination::Unnamed => {}
                ColumnDestination::Other(other) if resembles_number(cell) => {
                    other.first_number.get_or_insert_with(|| place(cell));
                }
                ColumnDestination::Other(other) => other.has_text |= !cell.is_empty(),
                ColumnDestination::Numbers(column) => {
                    let value = number(cell).ok_or_else(|| not_a_number(&place(cell), column))?;
                    column.values.push(value);
                    self.marks.has_point = self.marks.has_point || cell.contains('.');
                    if cell.contains(',') {
                        self.marks.has_decimal_comma |= !comma_may_separate_thousands(cell);
                        self.marks.first_comma.get_or_insert_with(|| place(cell));
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<SelectedColumns> {
        if self.columns.is_empty() && self.search.first_malformed_row.is_some() {
            self.start_columns()?;
        }
        if self.columns.is_empty() {
            return Err(self.no_header());
        }
        // A comma is a decimal mark only if it cannot be a separator of thousands.
        let is_decimal = self.separator == Some(';') || self.marks.has_decimal_comma;
        if let Some(cell) = &self.marks.first_comma
            && (self.marks.has_point || !is_decimal)
        {
            return Err(cell
                .error(format!(
                    "`{}` is ambiguous: its comma may mark decimals or thousands",
                    cell.text()
                ))
                .help("use decimal points throughout, and no separator of thousands"));
        }
        let mut selection = SelectedColumns::default();
        for destination in self.columns {
            match destination {
                ColumnDestination::Numbers(column) => selection.columns.push(column),
                ColumnDestination::Other(other) => selection.others.push(other),
                ColumnDestination::Unnamed => {}
            }
        }
        Ok(selection)
    }
}

fn not_a_number(cell: &Span, column: &Column) -> Error {
    let ungrouped = cell.text().replace(|c: char| c.is_whitespace() || ",.'".contains(c), "");
    if number(&ungrouped).is_some() {
        return cell
            .error(format!("`{}` is not a number", cell.text()))
            .help("use one decimal point, and no separator of thousands");
    }
    lookalike_error(cell).unwrap_or_else(|| match cell.text() {
        "" => cell
            .error(format!("this cell of the column `{}` is empty", column.name.text()))
            .help("fill it, or remove its row"),
        text => cell.error(format!("`{text}` is not a number")).help("write 0.5, 1e-3 or 1d-3"),
    })
}
