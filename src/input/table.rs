//! Tables of numbers under a header, as spreadsheets, NumPy and Fortran write them.

use crate::error::{Result, Span};

/// One named column.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: Span,
    pub values: Vec<f64>,
}

/// The mark between cells: `None` for spaces.
fn separator(header: &str) -> Option<char> {
    [';', '\t', ','].into_iter().find(|mark| header.trim().contains(*mark))
}

/// The cells of a line, without quotes and without empty ones at the end.
fn cells(line: &Span, separator: Option<char>) -> Vec<Span> {
    let (text, mut quoted) = (line.text(), false);
    let parts = text.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |mark| c == mark)
    });
    let parts = parts.map(|part| part.trim().trim_matches(['"', '\'']).trim());
    let mut cells: Vec<Span> = parts
        .filter(|part| separator.is_some() || !part.is_empty())
        .map(|part| line.around(part))
        .collect();
    while cells.last().is_some_and(|cell| cell.text().is_empty()) {
        cells.pop();
    }
    cells
}

fn number(cell: &str) -> Option<f64> {
    super::plain_number(&cell.replacen(',', ".", 1))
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
fn numeric_words(line: &Span) -> Vec<bool> {
    let words = line.text().split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    words
        .filter(|word| !word.is_empty())
        .map(|word| number(word).is_some() || is_missing(word))
        .collect()
}

fn is_comment(line: &Span) -> bool {
    line.text().trim_start().starts_with('#') && numeric_words(line).contains(&false)
}

fn is_data(line: &Span) -> bool {
    let numeric = numeric_words(line);
    let start = line.text().trim_start_matches([' ', '\t', '"', ',', ';']);
    !is_comment(line)
        && 2 * numeric.iter().filter(|numeric| **numeric).count() >= numeric.len()
        && (numeric.first() == Some(&true) || !start.starts_with(char::is_alphabetic))
}

/// Reads the columns. Lines above the header, blank rows and `#` comments are passed over.
pub fn parse_table(file: &Span) -> Result<Vec<Column>> {
    let filled = |line: &&str| line.contains(|c: char| !c.is_whitespace() && !",;\"#".contains(c));
    let lines: Vec<Span> =
        file.text().lines().filter(filled).map(|line| file.around(line)).collect();
    let Some(first @ 1..) = lines.iter().position(is_data) else {
        return Err(file
            .slice(0..0)
            .error("this table needs a header line with rows of numbers below it")
            .help("name the columns in the first line, as in: g1,g2"));
    };
    // A comment is the header only if no other line is, as in the files of numpy.savetxt.
    let header = lines[..first].iter().rfind(|line| !is_comment(line)).unwrap_or(&lines[first - 1]);
    let header = header.around(header.text().trim_start_matches(['#', ' ']));
    let separator = separator(header.text());
    let mut columns: Vec<Column> = cells(&header, separator)
        .into_iter()
        .map(|name| Column { name, values: Vec::new() })
        .collect();
    let mut marked: Vec<Span> = Vec::new();
    for line in lines[first..].iter().filter(|line| !is_comment(line)) {
        let row = cells(line, separator);
        if row.len() != columns.len() {
            return Err(line
                .error(format!(
                    "this row has {} cells, but the header has {}",
                    row.len(),
                    columns.len()
                ))
                .help("fill every cell, and separate all rows as the header is separated"));
        }
        // A column without a name, such as the index that pandas writes, is not read.
        for (column, cell) in columns.iter_mut().zip(row).filter(|(c, _)| !c.name.text().is_empty())
        {
            column.values.push(number(cell.text()).ok_or_else(|| {
                cell.error(format!("`{}` is not a number", cell.text()))
                    .help("write 0.5, 1e-3 or 1d-3")
            })?);
            marked.extend(cell.text().contains([',', '.']).then_some(cell));
        }
    }
    check_decimal_marks(&marked, separator)?;
    columns.retain(|column| !column.name.text().is_empty());
    for (position, column) in columns.iter().enumerate() {
        if columns[..position].iter().any(|other| other.name.text() == column.name.text()) {
            return Err(column
                .name
                .error(format!("the column `{}` appears twice", column.name.text())));
        }
    }
    Ok(columns)
}

/// A comma is a decimal mark only if it cannot be a separator of thousands.
fn check_decimal_marks(marked: &[Span], separator: Option<char>) -> Result<()> {
    let commas: Vec<&Span> = marked.iter().filter(|cell| cell.text().contains(',')).collect();
    let could_be_thousands = |cell: &&Span| {
        let (whole, rest) =
            cell.text().trim_start_matches(['-', '−']).split_once(',').unwrap_or_default();
        rest.len() == 3
            && rest.bytes().all(|b| b.is_ascii_digit())
            && whole.len() <= 3
            && !whole.starts_with('0')
    };
    match commas.first() {
        Some(cell)
            if commas.len() < marked.len()
                || (separator != Some(';') && commas.iter().all(could_be_thousands)) =>
        {
            Err(cell
                .error(format!(
                    "`{}` is ambiguous: its comma may mark decimals or thousands",
                    cell.text()
                ))
                .help("use decimal points throughout, and no separator of thousands"))
        }
        _ => Ok(()),
    }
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
}
