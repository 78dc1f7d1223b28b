//! Tables of numbers under a header, as spreadsheets, NumPy and Fortran write them.
//!
//! A table is read line by line and only its numbers are kept, so its text can be of any length.

use std::path::Path;

use super::text::read_in_stretches;
use crate::error::{Error, Result, Span};

/// One named column.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: Span,
    pub values: Vec<f64>,
}

/// Reads the columns. Lines above the header, blank rows and `#` comments are passed over.
pub fn parse_table(file: &Span) -> Result<Vec<Column>> {
    let mut reader = TableReader::new(&file.source.name, 0);
    reader.take(file.text())?;
    reader.finish()
}

/// The same for a file of any size.
pub fn read_table(path: &Path) -> Result<Vec<Column>> {
    // Columns that grew as they were filled would need twice their size for a moment.
    // A pipe cannot be read twice.
    let mut lines = 1;
    if path.is_file() {
        read_in_stretches(path, |text| {
            lines += text.matches('\n').count();
            Ok(())
        })?;
    }
    let name = path.display().to_string();
    let mut reader = TableReader::new(&name, lines);
    read_in_stretches(path, |text| reader.take(text))?;
    reader.finish()
}

/// A line that is kept for messages.
struct Line {
    /// From 1.
    number: usize,
    text: String,
}

impl Line {
    /// The line in a source that has its line number, and nothing else of the file.
    fn span(&self, file: &str) -> Span {
        let above = self.number - 1;
        let source = Span::whole(file, "\n".repeat(above) + &self.text);
        source.slice(above..above + self.text.len())
    }
}

/// What the cells have shown of their decimal marks.
#[derive(Default)]
struct DecimalMarks {
    has_point: bool,
    first_comma: Option<Span>,
    /// Whether some comma cannot be a separator of thousands.
    has_decimal_comma: bool,
}

struct TableReader<'a> {
    file: &'a str,
    expected_rows: usize,
    lines_read: usize,
    /// The best candidate so far, until the first row of numbers is met.
    header: Option<Line>,
    /// The mark between cells: `None` for spaces.
    separator: Option<char>,
    /// Empty above the first row of numbers.
    columns: Vec<Column>,
    marks: DecimalMarks,
}

impl<'a> TableReader<'a> {
    fn new(file: &'a str, expected_rows: usize) -> Self {
        Self {
            file,
            expected_rows,
            lines_read: 0,
            header: None,
            separator: None,
            columns: Vec::new(),
            marks: DecimalMarks::default(),
        }
    }

    /// Reads some whole lines.
    fn take(&mut self, text: &str) -> Result<()> {
        let mut row = Vec::new();
        for line in text.lines() {
            self.lines_read += 1;
            if is_blank(line) {
                continue;
            }
            if self.columns.is_empty() {
                if !is_data(line) {
                    self.consider_as_header(line);
                    continue;
                }
                self.start_columns()?;
            }
            if !is_comment(line) {
                row.clear();
                row.extend(cells(line, self.separator));
                self.add_row(line, &row)?;
            }
        }
        Ok(())
    }

    fn current(&self, line: &str) -> Line {
        Line { number: self.lines_read, text: line.to_owned() }
    }

    /// The place of `part`, which is a slice of the current line.
    fn place(&self, line: &str, part: &str) -> Span {
        let start = part.as_ptr().addr() - line.as_ptr().addr();
        self.current(line).span(self.file).slice(start..start + part.len())
    }

    /// A comment is the header only if no other line is, as in the files of numpy.savetxt.
    fn consider_as_header(&mut self, line: &str) {
        if !is_comment(line) || self.header.as_ref().is_none_or(|header| is_comment(&header.text)) {
            self.header = Some(self.current(line));
        }
    }

    fn no_header(&self) -> Error {
        Span::whole(self.file, "")
            .error("this table needs a header line with rows of numbers below it")
            .help("name the columns in the first line, as in: g1,g2")
    }

    fn start_columns(&mut self) -> Result<()> {
        let header = self.header.as_ref().ok_or_else(|| self.no_header())?.span(self.file);
        let names = header.text().trim_start_matches(['#', ' ']);
        self.separator = [';', '\t', ','].into_iter().find(|mark| names.trim().contains(*mark));
        let names: Vec<&str> = cells(names, self.separator).collect();
        for (position, &name) in without_empty_end(&names).iter().enumerate() {
            let place = header.around(name);
            let mut values = Vec::new();
            if !name.is_empty() {
                if names[..position].contains(&name) {
                    return Err(place
                        .error(format!("the column `{name}` appears twice"))
                        .help("remove or rename one"));
                }
                values.try_reserve_exact(self.expected_rows).map_err(|_| {
                    place
                        .error(format!("{} rows do not fit in memory", self.expected_rows))
                        .help("allow the job 8 bytes for each number of the table, or split it")
                })?;
            }
            self.columns.push(Column { name: place, values });
        }
        if self.columns.is_empty() { Err(self.no_header()) } else { Ok(()) }
    }

    fn add_row(&mut self, line: &str, row: &[&str]) -> Result<()> {
        let row = without_empty_end(row);
        if row.len() != self.columns.len() {
            let expected = self.columns.len();
            return Err(self
                .place(line, line)
                .error(format!("this row has {} cells, but the header has {expected}", row.len()))
                .help("fill every cell, and separate all rows as the header is separated"));
        }
        for (position, &cell) in row.iter().enumerate() {
            // A column without a name, such as the index that pandas writes, is not read.
            if self.columns[position].name.range.is_empty() {
                continue;
            }
            let value = number(cell).ok_or_else(|| {
                self.place(line, cell)
                    .error(format!("`{cell}` is not a number"))
                    .help("write 0.5, 1e-3 or 1d-3")
            })?;
            self.columns[position].values.push(value);
            self.marks.has_point = self.marks.has_point || cell.contains('.');
            if cell.contains(',') {
                self.marks.has_decimal_comma |= !could_mark_thousands(cell);
                if self.marks.first_comma.is_none() {
                    self.marks.first_comma = Some(self.place(line, cell));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<Column>> {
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
        self.columns.retain(|column| !column.name.range.is_empty());
        Ok(self.columns)
    }
}

/// The cells of a line, without their quotes.
fn cells(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let parts = line.split(move |c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |mark| c == mark)
    });
    parts
        .map(|part| part.trim().trim_matches(['"', '\'']).trim())
        .filter(move |part| separator.is_some() || !part.is_empty())
}

fn without_empty_end<'a>(cells: &'a [&'a str]) -> &'a [&'a str] {
    &cells[..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}

fn number(cell: &str) -> Option<f64> {
    match cell.contains(',') {
        true => super::plain_number(&cell.replacen(',', ".", 1)),
        false => super::plain_number(cell),
    }
}

fn could_mark_thousands(cell: &str) -> bool {
    let (whole, rest) = cell.trim_start_matches(['-', '−']).split_once(',').unwrap_or_default();
    rest.len() == 3
        && rest.bytes().all(|b| b.is_ascii_digit())
        && whole.len() <= 3
        && !whole.starts_with('0')
}

/// What programs write in place of a number: `nan`, or a spreadsheet's `#N/A` and `#DIV/0!`.
fn is_missing(word: &str) -> bool {
    let is_code = |code: &str| {
        code.starts_with(char::is_uppercase) && code.len() > 1 && !code.contains(char::is_lowercase)
    };
    ["nan", "inf", "-inf", "na", "n/a"].iter().any(|known| known.eq_ignore_ascii_case(word))
        || word.strip_prefix('#').is_some_and(is_code)
}

/// Whether each word of a line stands for a number.
fn numeric_words(line: &str) -> Vec<bool> {
    let words = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    words
        .filter(|word| !word.is_empty())
        .map(|word| number(word).is_some() || is_missing(word))
        .collect()
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '#'))
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#') && numeric_words(line).contains(&false)
}

fn is_data(line: &str) -> bool {
    let numeric = numeric_words(line);
    let start = line.trim_start_matches([' ', '\t', '"', ',', ';']);
    !is_comment(line)
        && 2 * numeric.iter().filter(|numeric| **numeric).count() >= numeric.len()
        && (numeric.first() == Some(&true) || !start.starts_with(char::is_alphabetic))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(String, Vec<f64>)>> {
        let columns = parse_table(&Span::whole("test", text))?;
        Ok(columns
            .into_iter()
            .map(|column| (column.name.text().to_owned(), column.values))
            .collect())
    }

    #[test]
    fn ordinary_tables_read_alike() {
        let expected = vec![("g".to_owned(), vec![0.5, 1.0]), ("y".to_owned(), vec![-1e-3, 2.0])];
        for text in [
            "g,y\n0.5,-1e-3\n1,2",
            "Points of 2026;\n\ng;y;\n0,5;−0,001;\n;;\n1;2;\n",
            "# g  y\n  0.5   -1d-3\n1.0 2.0\n# the end",
            "\"g\"\t\"y\"\n\"0.5\"\t-1E-3\n\n1\t2\n",
            ",g,y\n0,0.5,-0.001\n1,1,2\n",
        ] {
            assert_eq!(read(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn doubtful_tables_are_refused() {
        for text in [
            "1,2\n3,4",
            "g\ty\n1,234\t2",
            "g;y\n0,5;1.000",
            "g,y\n1,\n",
            "g,y\n1,nan",
            "g,g\n1,2",
            "g,y\n1,2\n#N/A,3\n4,5",
            "g\n1\n#DIV/0!",
            "g,y\nnan,2\n4,5",
            "g,y",
        ] {
            assert!(read(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_long_file_keeps_its_line_numbers_and_no_spare_room() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.csv");
        let rows: String = (0..100_000).map(|row| format!("{row},0.5\r\n")).collect();
        std::fs::write(&path, format!("n,g\r\n{rows}")).unwrap();
        let columns = read_table(&path).unwrap();
        assert!(columns[0].values.iter().copied().eq((0..100_000).map(f64::from)));
        assert!(columns[0].values.capacity() < 100_010);

        std::fs::write(&path, format!("n,g\r\n{rows}1,x")).unwrap();
        let message = read_table(&path).unwrap_err().to_string();
        assert!(message.contains("long.csv:100002:3"), "{message}");
    }
}
