//! A parsed TOML or JSON value that knows where it stands in its file.

use crate::error::{Error, Result, Span};

#[derive(Clone, Debug)]
pub enum Value {
    /// The span's text is the string's value.
    String(Span),
    Number(f64),
    Boolean(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// A date or a null, which no input uses.
    Other,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub span: Span,
}

/// One key of a table. The text of `key` is the key without quotes.
#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Span,
    pub node: Node,
}

/// The entries of a table, in the order written.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub entries: &'a [Entry],
    span: &'a Span,
}

/// A span whose text is `value`: inside `written` if it stands there without escapes.
pub(super) fn locate(written: &Span, value: &str) -> Span {
    let quotes = written.text().len() - written.text().trim_start_matches(['"', '\'']).len();
    match written.text()[quotes..].find(value) {
        Some(start) => written.slice(quotes + start..quotes + start + value.len()),
        None => {
            let line = written.source.text[..written.range.start].matches('\n').count() + 1;
            Span::whole(format!("{} (the string on line {line})", written.source.name), value)
        }
    }
}

impl Node {
    /// The error for a value of the wrong type.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::String(_) => "a string",
            Value::Number(_) => "a number",
            Value::Boolean(_) => "a boolean",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
            Value::Other => "another kind of value",
        };
        self.span.error(format!("expected {what}, found {found}"))
    }

    pub fn string(&self) -> Result<&Span> {
        match &self.value {
            Value::String(text) => Ok(text),
            _ => Err(self.expected("a string in quotes")),
        }
    }

    /// A string, or a number as it was written: either is the text of an expression.
    pub fn formula(&self) -> Result<&Span> {
        match &self.value {
            Value::String(text) => Ok(text),
            Value::Number(_) => Ok(&self.span),
            _ => Err(self.expected("a number, or an expression in quotes")),
        }
    }

    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Number(number) if number.is_finite() => Ok(number),
            Value::Number(_) => Err(self.span.error("this number is not finite, or not decimal")),
            _ => Err(self.expected("a number")),
        }
    }

    /// A whole number from 1 to `most`.
    pub fn count(&self, most: usize) -> Result<usize> {
        let number = self.number()?;
        if number.fract() != 0.0 || number < 1.0 || number > most as f64 {
            return Err(self.span.error(format!("expected a whole number from 1 to {most}")));
        }
        Ok(number as usize)
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Boolean(flag) => Ok(flag),
            _ => Err(self.expected("true or false")),
        }
    }

    /// The items of a list; any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn table(&self) -> Result<Table<'_>> {
        match &self.value {
            Value::Table(entries) => Ok(Table { entries, span: &self.span }),
            _ => Err(self.expected("a table")),
        }
    }

    /// The choice that this string names, in any letter case.
    pub fn keyword<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let word = self.string()?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.text().trim()));
        found.map(|&(_, choice)| choice).ok_or_else(|| {
            Error::unknown(what, word.text(), choices.iter().map(|choice| choice.0)).at(word)
        })
    }
}

impl<'a> Table<'a> {
    /// The value of a keyword, in any letter case.
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        let found = self.entries.iter().find(|entry| entry.key.text().eq_ignore_ascii_case(key));
        found.map(|entry| &entry.node)
    }

    /// The value of a key that must be there; `example` shows how to write it.
    pub fn require(&self, key: &str, example: &str) -> Result<&'a Node> {
        self.get(key).ok_or_else(|| {
            let line = self.span.text().find('\n').unwrap_or(self.span.range.len());
            let place = self.span.slice(0..line);
            place.error(format!("`{key}` is missing")).help(format!("add it, as in: {example}"))
        })
    }

    /// The entries of the table under `key`: none if it is absent.
    pub fn section(&self, key: &str) -> Result<&'a [Entry]> {
        self.get(key).map_or(Ok(&[]), |node| Ok(node.table()?.entries))
    }

    /// Refuses keys outside `known`, so that a misspelt one is never ignored.
    pub fn allow(self, known: &[&str]) -> Result<Self> {
        for (position, entry) in self.entries.iter().enumerate() {
            let key = entry.key.text();
            if !known.iter().any(|name| name.eq_ignore_ascii_case(key)) {
                return Err(Error::unknown("key", key, known).at(&entry.key));
            }
            if self.entries[..position].iter().any(|e| e.key.text().eq_ignore_ascii_case(key)) {
                return Err(entry.key.error(format!("`{key}` is given twice")).help("remove one"));
            }
        }
        Ok(self)
    }
}
