//! A parsed TOML or JSON value with its position in the file, for error messages.

use super::plain_number;
use crate::error::{Error, Result, Span};

#[derive(Clone, Debug)]
pub enum Value {
    /// The span's text is the string's value.
    String(Span),
    Number(f64),
    Boolean(bool),
    List(Vec<InputNode>),
    Table(Vec<TableEntry>),
    /// A date or a null, which no input uses.
    Other,
}

#[derive(Clone, Debug)]
pub struct InputNode {
    pub value: Value,
    pub span: Span,
}

/// One key of a table. The text of `key` is the key without quotes.
#[derive(Clone, Debug)]
pub struct TableEntry {
    pub key: Span,
    pub node: InputNode,
}

impl TableEntry {
    /// Whether its key is this keyword, in any letter case.
    fn has_key(&self, keyword: &str) -> bool {
        self.key.text().eq_ignore_ascii_case(keyword)
    }
}

/// The error for the second of two equal keys.
pub(super) fn repeated_key(key: &Span) -> Error {
    key.error(format!("`{}` is given twice", key.text())).help("remove one")
}

/// The entries of a table, in the order written.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub entries: &'a [TableEntry],
    span: &'a Span,
}

/// A span whose text is the decoded string `value`. It points into the quoted string `written`,
/// unless that has escapes; then it is a new source that names the line.
pub(super) fn locate(written: &Span, value: &str) -> Span {
    let inside = written.text().trim_start_matches(['"', '\'']);
    match inside.find(value) {
        Some(start) => written.around(&inside[start..start + value.len()]),
        None => {
            let name = format!("{} (the string on line {})", written.source.name, written.line());
            Span::whole(name, value)
        }
    }
}

impl InputNode {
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

    /// The text of an expression, given as a string or as a bare number.
    pub fn formula(&self) -> Result<&Span> {
        match &self.value {
            Value::String(text) => Ok(text),
            Value::Number(_) => Ok(&self.span),
            _ => Err(self.expected("a number, or an expression in quotes")),
        }
    }

    /// It may stand in quotes.
    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::String(ref text) => {
                plain_number(text.text().trim()).ok_or_else(|| self.expected("a number"))
            }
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
    pub fn items(&self) -> &[InputNode] {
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
        for &(name, choice) in choices {
            if name.eq_ignore_ascii_case(word.text().trim()) {
                return Ok(choice);
            }
        }
        let names = choices.iter().map(|(name, _)| name);
        Err(Error::unknown(what, word.text(), names).at(word))
    }
}

impl<'a> Table<'a> {
    /// The value under `key`, which may be written in any letter case.
    pub fn get(&self, key: &str) -> Option<&'a InputNode> {
        self.entries.iter().find(|entry| entry.has_key(key)).map(|entry| &entry.node)
    }

    /// The value of a key that must be there; `example` shows how to write it.
    pub fn require(&self, key: &str, example: &str) -> Result<&'a InputNode> {
        self.get(key).ok_or_else(|| {
            let first_line_end = self.span.text().find('\n').unwrap_or(self.span.range.len());
            let place = self.span.slice(0..first_line_end);
            place.error(format!("`{key}` is missing")).help(format!("add it, as in: {example}"))
        })
    }

    /// The entries of the table under `key`: none if it is absent.
    pub fn section(&self, key: &str) -> Result<&'a [TableEntry]> {
        match self.get(key) {
            Some(node) => Ok(node.table()?.entries),
            None => Ok(&[]),
        }
    }

    /// Refuses keys outside `known`, so that a misspelt one is never ignored.
    pub fn allow(self, known: &[&str]) -> Result<Self> {
        for (position, entry) in self.entries.iter().enumerate() {
            let key = entry.key.text();
            if !known.iter().any(|name| entry.has_key(name)) {
                return Err(Error::unknown("key", key, known).at(&entry.key));
            }
            if self.entries[..position].iter().any(|earlier| earlier.has_key(key)) {
                return Err(repeated_key(&entry.key));
            }
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::parse_toml;

    fn parse(text: &str) -> InputNode {
        parse_toml(&Span::whole("file", text)).unwrap()
    }

    #[test]
    fn keys_and_keywords_are_read_in_any_letter_case() {
        let root = parse("Spin = ' VECTOR '");
        let spin = root.table().unwrap().get("spin").unwrap();
        assert_eq!(spin.keyword("spin", &[("scalar", 0), ("vector", 1)]).unwrap(), 1);
    }

    #[test]
    fn a_misspelt_or_repeated_key_is_refused_where_it_stands() {
        let refusal = |text| parse(text).table().unwrap().allow(&["mass"]).err().unwrap();
        assert!(refusal("mas = 1").to_string().contains("did you mean `mass`?"));
        let repeated = refusal("mass = 1\nMass = 2").to_string();
        assert!(repeated.contains("given twice") && repeated.contains("file:2:1"), "{repeated}");
    }

    #[test]
    fn a_count_is_whole_and_within_its_bounds() {
        let root = parse("counts = [0, 1, 2.5, 3.0, 4, 'two', '2']");
        let items = root.table().unwrap().get("counts").unwrap().items();
        let counts: Vec<_> = items.iter().map(|item| item.count(3).ok()).collect();
        assert_eq!(counts, [None, Some(1), None, Some(3), None, None, Some(2)]);
    }

    #[test]
    fn a_string_with_escapes_becomes_a_source_that_names_its_line() {
        let root = parse("\nname = \"\\u03bb\"");
        let name = root.table().unwrap().get("name").unwrap().string().unwrap();
        assert_eq!(name.text(), "λ");
        assert_eq!(name.source.name, "file (the string on line 2)");
    }
}
