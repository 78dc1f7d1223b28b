//! Splits a line of a table into cells, and classifies it as blank, comment or data.

use crate::input::plain_number;

/// The names of a header line.
pub struct HeaderNames<'a> {
    /// The mark between cells: `None` for spaces.
    pub separator: Option<char>,
    pub names: Vec<&'a str>,
}

/// Splits a header into column names. If spaces separate them, a unit in brackets belongs to the
/// name before it: `T [GeV]`.
pub fn names(header: &str) -> HeaderNames<'_> {
    let line = header.trim_start_matches(['#', ' ']);
    let separator = [';', '\t', ','].into_iter().find(|mark| line.trim().contains(*mark));
    let offset = |part: &str| part.as_ptr().addr() - line.as_ptr().addr();
    let mut names: Vec<&str> = Vec::new();
    for cell in cells(line, separator) {
        match names.last_mut() {
            Some(name) if separator.is_none() && cell.starts_with(['[', '(']) => {
                *name = &line[offset(name)..offset(cell) + cell.len()];
            }
            _ => names.push(cell),
        }
    }
    names.truncate(without_trailing_empty(&names).len());
    HeaderNames { separator, names }
}

/// Whether a cell is a number, or may be a mistyped one.
pub fn resembles_number(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['+', '-', '−', '–', '.', ',']);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
}

/// The cells of a line, without their quotes.
pub fn cells(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let parts = line.split(move |c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |mark| c == mark)
    });
    parts
        .map(|part| part.trim().trim_matches(['"', '\'']).trim())
        .filter(move |part| separator.is_some() || !part.is_empty())
}

pub fn without_trailing_empty<'a>(cells: &'a [&'a str]) -> &'a [&'a str] {
    &cells[..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}

/// The value of a cell, which may have a decimal comma.
pub fn number(cell: &str) -> Option<f64> {
    match cell.contains(',') {
        true => plain_number(&cell.replacen(',', ".", 1)),
        false => plain_number(cell),
    }
}

/// Whether a cell has the form `1,234`, which can mean 1234 as well as 1.234.
pub fn comma_may_separate_thousands(cell: &str) -> bool {
    let (whole, rest) = cell.trim_start_matches(['-', '−']).split_once(',').unwrap_or_default();
    rest.len() == 3
        && rest.bytes().all(|b| b.is_ascii_digit())
        && whole.len() <= 3
        && !whole.starts_with('0')
}

/// Whether a word marks a missing number: `nan`, or a spreadsheet's `#N/A` or `#DIV/0!`.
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

pub fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '#'))
}

/// Whether a row begins with `#N/A`, `#DIV/0!` or their like, whatever text follows.
fn starts_with_error_code(line: &str) -> bool {
    let first = line.trim_start().split([' ', '\t', ',', ';']).next().unwrap_or_default();
    is_missing(first) && (first.contains(['/', '!', '?']) || first == "#NV")
}

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
        && !starts_with_error_code(line)
        && numeric_words(line).contains(&false)
}

/// Whether a line looks like a data row: at least half of its words are numbers, and it does not
/// start with text.
pub fn is_data(line: &str) -> bool {
    let numeric = numeric_words(line);
    let start = line.trim_start_matches([' ', '\t', '"', ',', ';']);
    !is_comment(line)
        && 2 * numeric.iter().filter(|numeric| **numeric).count() >= numeric.len()
        && (numeric.first() == Some(&true) || !start.starts_with(char::is_alphabetic))
}
