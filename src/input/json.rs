//! JSON text to [`Node`]s. Raw values borrow from the text, which gives their positions.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::node::{Entry, Node, Value, locate};
use crate::error::{Result, Span};

pub fn parse_json(file: &Span) -> Result<Node> {
    // A full parse first: it reports bad syntax and bounds the nesting.
    let root = serde_json::from_str::<serde_json::Value>(file.text())
        .and_then(|_| serde_json::from_str(file.text()))
        .map_err(|error| {
            let lines = file.text().split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let offset = file.text().floor_char_boundary(offset);
            file.slice(offset..offset).error(format!("this is not valid JSON: {error}"))
        })?;
    node(file, root)
}

/// The members of an object, with repeated keys kept.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

fn node(file: &Span, raw: &RawValue) -> Result<Node> {
    fn reparse<'a, T: Deserialize<'a>>(text: &'a str) -> T {
        serde_json::from_str(text).expect("the whole file has been parsed once")
    }
    let text = raw.get();
    let span = file.around(text);
    let value = match text.as_bytes()[0] {
        b'"' => Value::String(locate(&span, &reparse::<String>(text))),
        b'[' => {
            let items = reparse::<Vec<&RawValue>>(text).into_iter().map(|item| node(file, item));
            Value::List(items.collect::<Result<_>>()?)
        }
        b'{' => table(file, reparse(text))?,
        b't' | b'f' => Value::Boolean(reparse(text)),
        b'n' => Value::Other,
        _ => Value::Number(reparse(text)),
    };
    Ok(Node { value, span })
}

fn table(file: &Span, members: Members<'_>) -> Result<Value> {
    let mut seen = std::collections::HashSet::new();
    let mut entries = Vec::new();
    for (key, value) in members.0 {
        let key = node(file, key)?.string()?.clone();
        if !seen.insert(key.text().to_owned()) {
            return Err(key.error(format!("`{}` is given twice", key.text())).help("remove one"));
        }
        entries.push(Entry { key, node: node(file, value)? });
    }
    Ok(Value::Table(entries))
}
