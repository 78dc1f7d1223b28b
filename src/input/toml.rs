//! Parses TOML into [`InputNode`]s, and accepts more spellings of numbers than TOML does.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{InputNode, TableEntry, Value, locate};
use super::{lookalike_error, plain_number};
use crate::error::{Error, Result, Span};

pub fn parse_toml(file: &Span) -> Result<InputNode> {
    let text = respell_numbers(file.text());
    let root = DeTable::parse(&text).map_err(|error| syntax_error(file, &error))?;
    Ok(InputNode { value: table(file, root.get_ref()), span: file.clone() })
}

fn syntax_error(file: &Span, error: &toml::de::Error) -> Error {
    // A position in the respelled text can lie within a character of the original.
    let range = error.span().unwrap_or(0..0);
    let start = file.text().floor_char_boundary(range.start);
    let end = file.text().ceil_char_boundary(range.end);
    if let Some(error) = lookalike_in_line(file, start) {
        return error;
    }
    file.slice(start..end)
        .error(format!("this is not valid TOML: {}", error.message()))
        .help("write each key once, numbers as 0.5 or 1e-3, and text or formulas in quotes")
}

/// The error for a lookalike character in the line at `position`, outside comments and closed
/// strings.
fn lookalike_in_line(file: &Span, position: usize) -> Option<Error> {
    let start = file.text()[..position].rfind('\n').map_or(0, |end| end + 1);
    let mut rest = file.text()[start..].lines().next()?;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(rest, first));
        let is_closed_string = matches!(first, '"' | '\'') && token[1..].ends_with(first);
        if first != '#'
            && !is_closed_string
            && let Some(error) = lookalike_error(&file.around(token))
        {
            return Some(error);
        }
        rest = after;
    }
    None
}

/// Lets TOML take `1d-3`, `.5`, `1.` and `−2` as numbers. Each becomes a number of the same
/// length, so that positions stay as they are; its value is read from the original.
fn respell_numbers(text: &str) -> String {
    let mut respelled = text.to_owned();
    let mut at = 0;
    // The first character of the last token that was neither white space nor a comment.
    let mut previous = '\n';
    let mut open_lists = 0usize;
    while let Some(first) = text[at..].chars().next() {
        let length = token_length(&text[at..], first);
        let (token, after) = text[at..].split_at(length);
        let is_value = previous == '=' || (open_lists > 0 && matches!(previous, '[' | ','));
        if is_value && is_number(token) && !is_key(after) {
            respelled.replace_range(at..at + length, &number_of_length(length));
        }
        match first {
            '[' if is_value => open_lists += 1,
            ']' => open_lists = open_lists.saturating_sub(1),
            _ => {}
        }
        if !first.is_whitespace() && first != '#' {
            previous = first;
        }
        at += length;
    }
    respelled
}

/// The length of the comment, string, word or single character that `text` starts with.
fn token_length(text: &str, first: char) -> usize {
    let ends_word = |c: char| c.is_whitespace() || "=,[]{}#\"'".contains(c);
    match first {
        '#' => text.find('\n').unwrap_or(text.len()),
        '"' | '\'' => string_length(text),
        _ if ends_word(first) => first.len_utf8(),
        _ => text.find(ends_word).unwrap_or(text.len()),
    }
}

/// The length of the string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let is_multiline = text.starts_with("\"\"\"") || text.starts_with("'''");
    let quote = if is_multiline { &text[..3] } else { &text[..1] };
    let has_escapes = quote.starts_with('"');
    let bytes = text.as_bytes();
    let mut at = quote.len();
    while at < bytes.len() && !bytes[at..].starts_with(quote.as_bytes()) {
        at += if has_escapes && bytes[at] == b'\\' { 2 } else { 1 };
    }
    (at + quote.len()).min(text.len())
}

fn is_number(token: &str) -> bool {
    // The `000` of `[1,000]` stays the error that it is in TOML.
    let is_padded = matches!(token.as_bytes(), [b'0', b'0'..=b'9', ..]);
    !is_padded && plain_number(token).is_some()
}

/// Whether the token before this text is a key, as it can be in a list of inline tables.
fn is_key(after: &str) -> bool {
    after.trim_start().starts_with('=')
}

/// A placeholder of this length: `1`, `11`, `0.1`, `0.11`, … A long integer would overflow.
fn number_of_length(length: usize) -> String {
    let start = if length > 2 { "0." } else { "" };
    format!("{start:1<length$}")
}

fn table(file: &Span, table: &DeTable<'_>) -> Value {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let entries = pairs.into_iter().map(|(key, value)| TableEntry {
        key: locate(&file.slice(key.span()), key.get_ref()),
        node: node(file, value),
    });
    Value::Table(entries.collect())
}

fn node(file: &Span, value: &Spanned<DeValue<'_>>) -> InputNode {
    let span = file.slice(value.span());
    let value = match value.get_ref() {
        DeValue::String(text) => Value::String(locate(&span, text)),
        DeValue::Integer(_) | DeValue::Float(_) => {
            // `inf` and `0x10` are refused by `InputNode::number`, if they are ever asked for.
            let number = plain_number(&span.text().replace('_', ""));
            Value::Number(number.unwrap_or(f64::NAN))
        }
        DeValue::Boolean(flag) => Value::Boolean(*flag),
        DeValue::Datetime(_) => Value::Other,
        DeValue::Array(items) => Value::List(items.iter().map(|item| node(file, item)).collect()),
        DeValue::Table(entries) => table(file, entries),
    };
    InputNode { value, span }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(text: &str) -> Result<InputNode> {
        parse_toml(&Span::whole("file", text))
    }

    #[test]
    fn numbers_are_read_as_physicists_write_them() {
        let root = parse("k = [1d-3, .5, 1., # so far\n −2, 1_000, 1e30]").unwrap();
        let items = root.table().unwrap().get("k").unwrap().items();
        let numbers: Vec<f64> = items.iter().map(|item| item.number().unwrap()).collect();
        assert_eq!(numbers, [1e-3, 0.5, 1.0, -2.0, 1000.0, 1e30]);
        assert_eq!(items[4].span.location(), "file:2:6");
    }

    #[test]
    fn strings_comments_and_keys_are_not_respelled() {
        for text in ["a = '= .5'", r#"a = "\" = .5""#, "# = .5", "a = [{ b = true, 2 = true }]"] {
            assert_eq!(respell_numbers(text), text);
        }
    }

    #[test]
    fn entries_keep_their_order_and_their_places() {
        let root = parse("z = 1\n'a' = \"g^2\"").unwrap();
        let entries = root.table().unwrap().entries;
        assert_eq!(entries[0].key.text(), "z");
        assert_eq!(entries[1].key.location(), "file:2:2");
        assert_eq!(entries[1].node.string().unwrap().location(), "file:2:8");
    }

    #[test]
    fn a_separator_of_thousands_is_not_a_second_number() {
        let message = parse("k = [1,000]").unwrap_err().to_string();
        assert!(message.contains("not valid TOML") && message.contains("file:1:8"), "{message}");
    }

    #[test]
    fn a_character_that_only_looks_right_is_named() {
        for (text, cause, place) in [
            ("a = 1\nk\u{a0}= [3]", "no-break space (U+00A0)", "file:2:2"),
            ("model = “axion”", "typographic quote", "file:1:9"),
            ("model = \"axion”\nk = 3", "typographic quote", "file:1:15"),
            ("g = –1", "typographic dash", "file:1:5"),
            ("g = 1\u{200b}", "invisible", "file:1:6"),
            ("a = ['–', ?] # “so”", "not valid TOML", "file:1:11"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(cause) && message.contains(place), "{message}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn respelling_moves_nothing(text in r#"[-−=,.\[\]#"'\\ \n0-9d]{0,30}"#) {
            prop_assert_eq!(respell_numbers(&text).len(), text.len());
        }
    }
}
