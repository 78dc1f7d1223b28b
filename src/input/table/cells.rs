//! Splits a line of a table into cells, and classifies it as blank, comment or data.

use crate::input::plain_number;

/// The error codes of spreadsheets that have no mark of their own: #N/A in some languages.
const PLAIN_ERROR_CODES: [&str; 5] = ["NV", "NB", "YOK", "HIÁNYZIK", "NENÍ_K_DISPOZICI"];
/// Words that begin comments, and may be written like an error code.
const COMMENT_WORDS: [&str; 5] = ["TODO", "FIXME", "NOTE", "WARNING", "IMPORTANT"];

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

/// Empty cells beyond the last column do not count.
pub fn count_cells(row: &[&str], columns: usize) -> usize {
    without_trailing_empty(row).len().max(row.len().min(columns))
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

/// Whether a word is a spreadsheet's `#N/A`, `#DIV/0!` or `#NAME?`, in any language.
fn is_error_code(word: &str) -> bool {
    let Some(code) = word.strip_prefix('#') else { return false };
    let name = code.trim_start_matches(['¡', '¿']).trim_end_matches(['!', '?']);
    let is_marked = code.ends_with(['!', '?']) && !COMMENT_WORDS.contains(&name);
    let is_two_letters = name.chars().count() == 3 && name.contains('/');
    name.starts_with(char::is_uppercase)
        && !name.contains(char::is_lowercase)
        && (is_marked || is_two_letters || PLAIN_ERROR_CODES.contains(&name))
}

/// Whether a word marks a missing number.
fn is_missing(word: &str) -> bool {
    ["nan", "inf", "-inf", "na", "n/a"].iter().any(|known| known.eq_ignore_ascii_case(word))
        || is_error_code(word)
}

/// Whether each word of a line stands for a number.
fn numeric_words(line: &str) -> Vec<bool> {
    let words = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    words
        .filter(|word| !word.is_empty())
        .map(|word| number(word).is_some() || is_missing(word))
        .collect()
}

/// So is the fence of a Markdown block, which is easily copied along.
pub fn is_blank(line: &str) -> bool {
    line.starts_with("```")
        || line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '#'))
}

/// A row that begins with an error code is no comment, whatever text follows.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.split([' ', '\t', ',', ';']).next().is_some_and(is_error_code)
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
