//! Tables of numbers under a header, as spreadsheets, NumPy and Fortran write them.
//!
//! A table is read line by line and only its numbers are kept, so its text can be of any length.

mod cells;
mod function;
mod given;
mod header;
mod heading;
mod line;
mod marks;
mod names;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::cells::{cells, count_cells, is_blank, is_comment, is_data, number, resembles_number};
pub use self::function::ColumnFunction;
pub use self::given::TableFile;
use self::header::HeaderSearch;
pub use self::heading::Heading;
use self::line::{ColumnFilter, SourceLine};
use self::marks::DecimalMarks;
use self::names::{HeaderNames, names_above};
use super::lookalike_error;
use super::text::read_in_chunks;
use super::unit::{is_other_electronvolt, stated_unit};
use crate::error::{Error, Result, Span};

const HEADER_ADVICE: &str =
    "name the columns in the first line, as in g1,g2; the letter case of a parameter matters";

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
    parse_with_advice(file, wanted, HEADER_ADVICE)
}

/// Like [`parse_selection`], with the remedy for a table that has no header.
pub fn parse_with_advice(
    file: &Span,
    wanted: ColumnFilter<'_>,
    header_advice: &str,
) -> Result<SelectedColumns> {
    let mut reader = TableReader::new(&file.source.name, 0, wanted);
    reader.header_advice = header_advice;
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
    /// It takes the place of the table's own.
    given_header: Option<Span>,
    header_advice: &'a str,
    /// The mark between cells: `None` for spaces.
    separator: Option<char>,
    /// Empty until the first data row is found.
    columns: Vec<ColumnDestination>,
    marks: DecimalMarks,
    /// The first unit other than GeV in a title, a comment or a column of text.
    stray_unit: Option<Span>,
}

impl<'a> TableReader<'a> {
    fn new(file: &'a str, expected_rows: usize, wanted: ColumnFilter<'a>) -> Self {
        Self {
            file,
            expected_rows,
            lines_read: 0,
            search: HeaderSearch::new(wanted),
            given_header: None,
            header_advice: HEADER_ADVICE,
            separator: None,
            columns: Vec::new(),
            marks: DecimalMarks::default(),
            stray_unit: None,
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
                let is_first_row = match self.given_header {
                    Some(_) => is_data(line),
                    None => self.search.is_first_row(line),
                };
                if !is_first_row {
                    self.look_for_unit(line);
                    if self.given_header.is_none() {
                        self.search.consider(self.current_line(line));
                    }
                    continue;
                }
                self.start_columns(line)?;
            }
            if is_comment(line) {
                self.look_for_unit(line);
            } else {
                row.clear();
                row.extend(cells(line, self.separator));
                if self.is_aligned_freely(line, &row) {
                    row.clear();
                    row.extend(cells(line, None));
                }
                self.add_row(self.lines_read, line, &row)?;
            }
        }
        Ok(())
    }

    /// Whether a row has its cells between any white space, though its tabs do not give them: in a
    /// table that is aligned by hand, the number of tabs varies with the width of a cell.
    fn is_aligned_freely(&self, line: &str, row: &[&str]) -> bool {
        let expected = self.columns.len();
        self.separator == Some('\t')
            && count_cells(row, expected) != expected
            && cells(line, None).count() == expected
    }

    fn current_line(&self, text: &str) -> SourceLine {
        SourceLine { number: self.lines_read, text: text.to_owned() }
    }

    fn look_for_unit(&mut self, text: &str) {
        if self.stray_unit.is_none() && stated_unit(text).is_some() {
            let span = self.current_line(text).span(self.file);
            self.stray_unit = stated_unit(span.text()).map(|unit| span.around(unit));
        }
    }

    fn no_header(&self) -> Error {
        Span::whole(self.file, "")
            .error("this table needs a header line with rows of numbers below it")
            .help(self.header_advice)
    }

    fn start_columns(&mut self, first_row: &str) -> Result<()> {
        let own_header = || self.search.header.as_ref().map(|line| line.span(self.file));
        let header = self.given_header.clone().or_else(own_header);
        let header = header.ok_or_else(|| self.no_header())?;
        let found = names_above(header.text(), first_row, &|name| self.search.is_wanted(name));
        // A title is not held against the rows.
        if !found.fits(first_row) && !found.names.iter().any(|name| self.search.is_wanted(name)) {
            return Err(self.no_header());
        }
        let HeaderNames { separator, names } = found;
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

    fn add_row(&mut self, line_number: usize, line: &str, row: &[&str]) -> Result<()> {
        let file = self.file;
        let place = |part: &str| {
            let start = part.as_ptr().addr() - line.as_ptr().addr();
            let whole = SourceLine { number: line_number, text: line.to_owned() }.span(file);
            whole.slice(start..start + part.len())
        };
        let expected = self.columns.len();
        let found = count_cells(row, expected);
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
                ColumnDestination::Other(other) => {
                    other.has_text |= !cell.is_empty();
                    if is_other_electronvolt(cell) {
                        self.stray_unit.get_or_insert_with(|| place(cell));
                    }
                }
                ColumnDestination::Numbers(column) => {
                    let value = number(cell).ok_or_else(|| not_a_number(&place(cell), column))?;
                    column.values.push(value);
                    self.marks.add(cell, || place(cell));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<SelectedColumns> {
        if self.columns.is_empty()
            && let Some(row) = &self.search.first_malformed_row
        {
            self.start_columns(&row.text.clone())?;
        }
        if self.columns.is_empty() {
            return Err(self.no_header());
        }
        self.marks.check(self.separator)?;
        let mut selection = SelectedColumns::default();
        for destination in self.columns {
            match destination {
                ColumnDestination::Numbers(column) => selection.columns.push(column),
                ColumnDestination::Other(other) => selection.others.push(other),
                ColumnDestination::Unnamed => {}
            }
        }
        if let Some(unit) = &self.stray_unit {
            check_stray_unit(unit, &selection)?;
        }
        Ok(selection)
    }
}

/// Only a heading gives a column its unit. Where one does, the caller converts or refuses it.
fn check_stray_unit(unit: &Span, selection: &SelectedColumns) -> Result<()> {
    let has_unit = |name: &Span| Heading::of(name.text()).unit.to_lowercase().ends_with("ev");
    let is_heading = |OtherColumn { name, .. }: &OtherColumn| {
        name.source.name == unit.source.name && name.line() == unit.line()
    };
    if selection.columns.iter().any(|column| has_unit(&column.name))
        || selection.others.iter().any(is_heading)
    {
        return Ok(());
    }
    let name = unit.text();
    Err(unit
        .error(format!("this table speaks of {name}, but its numbers would be read in GeV"))
        .help(format!(
            "convert them to GeV if they are not, and remove `{name}` here; a column T, H or mu \
             can have its unit in its heading instead, as in T[{name}]"
        )))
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
        text if text == "-" || text.trim_end_matches([']', ')']).ends_with("eV") => cell
            .error(format!("`{text}` is not a number"))
            .help("rows hold only numbers; a column T, H or mu can have a unit in its heading, as in T[MeV]"),
        text => cell.error(format!("`{text}` is not a number")).help("write 0.5, 1e-3 or 1d-3"),
    })
}
