//! The results of one point under their keys, as a command's JSON and Python both have them.

use serde_json::{Map, Value, json};

pub enum EntryValue {
    Number(f64),
    /// A number that is zero at each point that lacks it.
    Share(f64),
    /// Cautions, as a scan stores them.
    Bits(u32),
    List(Vec<f64>),
    /// What is no array in Python, and so only the JSON has.
    Json(Value),
}

pub struct ResultEntry {
    /// From the outermost one on, as in `["yield", "tuned"]`.
    pub keys: Vec<String>,
    pub value: EntryValue,
}

/// In the order of the JSON.
#[derive(Default)]
pub struct ResultEntries(pub Vec<ResultEntry>);

impl ResultEntries {
    pub(super) fn add(&mut self, keys: &[&str], value: EntryValue) {
        self.0.push(ResultEntry { keys: keys.iter().map(|&key| key.to_owned()).collect(), value });
    }

    pub(super) fn number(&mut self, keys: &[&str], number: f64) {
        self.add(keys, EntryValue::Number(number));
    }

    pub(super) fn list(&mut self, keys: &[&str], list: &[f64]) {
        self.add(keys, EntryValue::List(list.to_vec()));
    }

    /// Named numbers under one key, which the JSON has even if there are none.
    pub(super) fn group<'n>(&mut self, key: &str, numbers: impl Iterator<Item = (&'n str, f64)>) {
        self.add(&[key], EntryValue::Json(Map::new().into()));
        numbers.for_each(|(name, number)| self.number(&[key, name], number));
    }

    pub fn to_json(&self) -> Value {
        let mut root = json!({});
        for ResultEntry { keys, value } in &self.0 {
            let place = keys.iter().fold(&mut root, |object, key| &mut object[key]);
            *place = match value {
                EntryValue::Number(number) | EntryValue::Share(number) => json!(number),
                EntryValue::Bits(bits) => json!(bits),
                EntryValue::List(list) => json!(list),
                EntryValue::Json(value) => value.clone(),
            };
        }
        root
    }
}
