//! TOML text to [`Node`]s.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Entry, Node, Value, locate};
use super::plain_number;
use crate::error::{Result, Span};

pub fn parse_toml(file: &Span) -> Result<Node> {
    let text = respell_numbers(file.text());
    let root = DeTable::parse(&text).map_err(|error| {
        let range = error.span().unwrap_or(0..0);
        file.slice(
            file.text().floor_char_boundary(range.start)..file.text().ceil_char_boundary(range.end),
        )
        .error(format!("this is not valid TOML: {}", error.message()))
        .help("write each key once, numbers as 0.5 or 1e-3, and text or formulas in quotes")
    })?;
    Ok(Node { value: table(file, root.get_ref()), span: file.clone() })
}

/// Lets TOML take `1d-3`, `.5`, `1.` and `−2` as numbers. Each becomes a number of the same
/// length, so that positions stay as they are; its value is read from the original.
fn respell_numbers(text: &str) -> String {
    let mut respelled = text.to_owned();
    let (mut at, mut previous, mut depth) = (0, '\n', 0usize);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            _ => rest
                .find(|c: char| c.is_whitespace() || "=,[]{}#\"'".contains(c))
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        let is_value = previous == '=' || (depth > 0 && "[,".contains(previous));
        // The `000` of `[1,000]` stays the error that it is in TOML.
        let padded = first == '0' && rest[1..].starts_with(|c: char| c.is_ascii_digit());
        if is_value
            && !padded
            && plain_number(&rest[..length]).is_some()
            && !rest[length..].trim_start().starts_with('=')
        {
            respelled.replace_range(
                at..at + length,
                &format!("{:1<length$}", if length > 2 { "0." } else { "" }),
            );
        }
        match first {
            '[' if is_value => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if !first.is_whitespace() && first != '#' {
            previous = first;
        }
        at += length;
    }
    respelled
}

/// The length of the string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let quote = if text.get(..3) == Some(&text[..1].repeat(3)) { &text[..3] } else { &text[..1] };
    let mut at = quote.len();
    while at < text.len() && !text.as_bytes()[at..].starts_with(quote.as_bytes()) {
        at += if text.as_bytes()[at] == b'\\' && quote.starts_with('"') { 2 } else { 1 };
    }
    (at + quote.len()).min(text.len())
}

fn table(file: &Span, table: &DeTable<'_>) -> Value {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let entries = pairs.into_iter().map(|(key, value)| Entry {
        key: locate(&file.slice(key.span()), key.get_ref()),
        node: node(file, value),
    });
    Value::Table(entries.collect())
}

fn node(file: &Span, value: &Spanned<DeValue<'_>>) -> Node {
    let span = file.slice(value.span());
    let value = match value.get_ref() {
        DeValue::String(text) => Value::String(locate(&span, text)),
        DeValue::Integer(_) | DeValue::Float(_) => plain_number(&span.text().replace('_', ""))
            .map_or(Value::Number(f64::NAN), Value::Number),
        DeValue::Boolean(flag) => Value::Boolean(*flag),
        DeValue::Datetime(_) => Value::Other,
        DeValue::Array(items) => Value::List(items.iter().map(|item| node(file, item)).collect()),
        DeValue::Table(entries) => table(file, entries),
    };
    Node { value, span }
}
