//! Splits a header into the names of its columns.

use std::cmp::Reverse;

use super::cells::{cells, count_cells, without_trailing_empty};
use super::line::ColumnFilter;

/// The names of a header line.
#[derive(Clone)]
pub struct HeaderNames<'a> {
    /// The mark between cells: `None` for spaces.
    pub separator: Option<char>,
    pub names: Vec<&'a str>,
}

impl HeaderNames<'_> {
    pub fn fits(&self, row: &str) -> bool {
        let row: Vec<&str> = cells(row, self.separator).collect();
        count_cells(&row, self.names.len()) == self.names.len()
    }
}

/// The ways to split a header, the likeliest first. There is at least one.
pub fn splittings(header: &str) -> Vec<HeaderNames<'_>> {
    let line = header.trim_start_matches(['#', ' ']);
    let separator = [';', '\t', ','].into_iter().find(|mark| line.trim().contains(*mark));
    let bare = line.trim_start_matches(['%', '!', '#', ' ', '\t']);
    let mut all = Vec::from_iter(numbered(bare).map(|names| HeaderNames { separator, names }));
    all.push(split(line, separator));
    // Several tabs may only align the names, and a comma may be part of one, as in `g_*,s`.
    let mut aligned = split(bare, separator);
    aligned.names.retain(|name| !name.is_empty());
    all.extend([aligned, split(bare, None)]);
    all
}

/// The names of a header, and the separator that gives each of them a cell of the first row. If the
/// likeliest splitting does not, that with the most wanted names is taken.
pub fn names_above<'a>(header: &'a str, row: &str, wanted: ColumnFilter<'_>) -> HeaderNames<'a> {
    let all = splittings(header);
    let likeliest = &all[0];
    if likeliest.fits(row) {
        return likeliest.clone();
    }
    // Without a decimal point in the row, a comma that the header lacks may mark decimals.
    let comma = row.contains('.').then_some(Some(','));
    let separators = [None, Some(';')].into_iter().chain(comma);
    let separated_otherwise = separators.flat_map(|separator| {
        all.iter().map(move |one| HeaderNames { separator, names: one.names.clone() })
    });
    let candidates = all.iter().cloned().chain(separated_otherwise);
    // One name would fit any row that lacks its separator.
    let fitting = candidates.filter(|one| one.names.len() > 1 && one.fits(row));
    let known = |one: &HeaderNames<'_>| one.names.iter().filter(|name| wanted(name)).count();
    fitting.min_by_key(|one| Reverse(known(one))).unwrap_or_else(|| {
        // The error is to count the cells as the row separates them.
        let separator = likeliest.separator.filter(|mark| row.contains(*mark));
        HeaderNames { separator, names: likeliest.names.clone() }
    })
}

/// If spaces separate the names, a unit in brackets belongs to the name before it: `T [GeV]`.
fn split(line: &str, separator: Option<char>) -> HeaderNames<'_> {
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

/// The names of a header that counts its columns from 1, as in `1. T  2. g`, `1:T 2:g` or
/// `(1) T (2) g`.
pub fn numbered(line: &str) -> Option<Vec<&str>> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';');
    let mut names = Vec::new();
    let mut rest = after_number(line.trim_start(), 1)?;
    loop {
        let next = rest.match_indices(is_gap).find_map(|(end, gap)| {
            Some((end, after_number(&rest[end + gap.len()..], names.len() + 2)?))
        });
        let Some((end, after)) = next else { break };
        names.push(rest[..end].trim_matches(is_gap));
        rest = after;
    }
    names.push(rest.trim_matches(is_gap));
    (names.len() > 1).then_some(names)
}

/// The text from the name that follows this number of a column.
fn after_number(text: &str, number: usize) -> Option<&str> {
    let rest = text.trim_start_matches(['(', '[']).strip_prefix(&number.to_string())?;
    let marked = rest.strip_prefix(['.', ':', ')', ']'])?;
    let name = marked.trim_start();
    // `1.e3` and `1.d0` are numbers.
    let is_exponent = marked
        .strip_prefix(['e', 'E', 'd', 'D'])
        .is_some_and(|power| power.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)));
    (name.starts_with(char::is_alphabetic) && !is_exponent).then_some(name)
}
