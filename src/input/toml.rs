//! TOML text to [`Node`]s.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Entry, Node, Value, locate};
use crate::error::{Result, Span};

pub fn parse_toml(file: &Span) -> Result<Node> {
    let root = DeTable::parse(file.text()).map_err(|error| {
        file.slice(error.span().unwrap_or(0..0))
            .error(format!("this is not valid TOML: {}", error.message()))
            .help("write each key once, numbers as 0.5 or 1e-3, and text or formulas in quotes")
    })?;
    Ok(Node { value: table(file, root.get_ref()), span: file.clone() })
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
        DeValue::Integer(number) if number.radix() != 10 => Value::Other,
        DeValue::Integer(number) => number.as_str().parse().map_or(Value::Other, Value::Number),
        DeValue::Float(number) => number.as_str().parse().map_or(Value::Other, Value::Number),
        DeValue::Boolean(flag) => Value::Boolean(*flag),
        DeValue::Datetime(_) => Value::Other,
        DeValue::Array(items) => Value::List(items.iter().map(|item| node(file, item)).collect()),
        DeValue::Table(entries) => table(file, entries),
    };
    Node { value, span }
}
