//! Parses JSON into [`InputNode`]s. Raw values borrow from the text, which gives their positions.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::lookalike_error;
use super::node::{InputNode, TableEntry, Value, locate, repeated_key};
use crate::error::{Error, Result, Span};

pub fn parse_json(file: &Span) -> Result<InputNode> {
    // A full parse first: it reports bad syntax and bounds the nesting.
    let invalid = |error| syntax_error(file, &error);
    serde_json::from_str::<serde_json::Value>(file.text()).map_err(invalid)?;
    let root = serde_json::from_str(file.text()).map_err(invalid)?;
    node(file, root)
}

/// serde_json counts lines from 1, and columns from 1 in bytes.
fn syntax_error(file: &Span, error: &serde_json::Error) -> Error {
    let earlier_lines = file.text().split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = earlier_lines.map(str::len).sum();
    let offset = file.text().floor_char_boundary(line_start + error.column().saturating_sub(1));
    let character = file.slice(offset..file.text().ceil_char_boundary(offset + 1));
    lookalike_error(&character).unwrap_or_else(|| {
        file.slice(offset..offset).error(format!("this is not valid JSON: {error}")).help(
            "JSON has no comments, no NaN and no comma after a last item, and its texts are in double quotes")
    })
}

struct JsonMember<'a> {
    key: &'a RawValue,
    value: &'a RawValue,
}

/// The members of an object, with repeated keys kept.
#[derive(Default)]
struct JsonObject<'a> {
    members: Vec<JsonMember<'a>>,
}

impl<'a> Deserialize<'a> for JsonObject<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(JsonObject::default())
    }
}

impl<'a> Visitor<'a> for JsonObject<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.members.push(JsonMember { key, value });
        }
        Ok(self)
    }
}

/// Parses a part of a file whose syntax has been checked already.
fn reparse<'a, T: Deserialize<'a>>(text: &'a str) -> T {
    serde_json::from_str(text).expect("the whole file has been parsed once")
}

fn node(file: &Span, raw: &RawValue) -> Result<InputNode> {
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
    Ok(InputNode { value, span })
}

fn table(file: &Span, object: JsonObject<'_>) -> Result<Value> {
    let mut seen = HashSet::new();
    let mut entries = Vec::new();
    for member in object.members {
        let key = node(file, member.key)?.string()?.clone();
        if !seen.insert(key.text().to_owned()) {
            return Err(repeated_key(&key));
        }
        entries.push(TableEntry { key, node: node(file, member.value)? });
    }
    Ok(Value::Table(entries))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<InputNode> {
        parse_json(&Span::whole("file", text))
    }

    #[test]
    fn every_value_knows_its_place() {
        let root = parse("{\n  \"λ\": [2.5, \"g^2\", true, null]\n}").unwrap();
        let entry = &root.table().unwrap().entries[0];
        assert_eq!(entry.key.location(), "file:2:4");
        let items = entry.node.items();
        let places: Vec<_> = items.iter().map(|item| item.span.location()).collect();
        assert_eq!(places, ["file:2:9", "file:2:14", "file:2:21", "file:2:27"]);
        assert_eq!(items[0].number().unwrap(), 2.5);
        assert_eq!(items[1].string().unwrap().location(), "file:2:15");
    }

    #[test]
    fn faults_are_pointed_at() {
        for (text, cause, place) in [
            ("{\"a\": 1,\n \"a\": 2}", "given twice", "file:2:3"),
            ("{\n\"λ\": ?}", "not valid JSON", "file:2:6"),
            ("{“a”: 1}", "typographic quote", "file:1:2"),
            ("", "not valid JSON", "file:1:1"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(cause) && message.contains(place), "{message}");
        }
    }

    #[test]
    fn deep_nesting_is_an_error_and_not_a_stack_overflow() {
        assert!(parse(&("[".repeat(10_000) + &"]".repeat(10_000))).is_err());
    }
}
