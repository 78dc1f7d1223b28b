//! Formulas, matrices and objects as the JSON of a result file.

use serde_json::{Map, Value, json};

use crate::algebra::{Matrix, Poly, Style};

pub fn object<K: Into<String>, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
    Value::Object(
        entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect::<Map<_, _>>(),
    )
}

pub fn text(poly: &Poly) -> String {
    Style::Text.poly(poly)
}

pub fn nonzero(poly: &Poly) -> Option<String> {
    (!poly.is_zero()).then(|| text(poly))
}

/// An object without its null and empty members.
pub fn without_empty(mut value: Value) -> Value {
    if let Value::Object(members) = &mut value {
        members.retain(|_, member| !member.is_null() && *member != json!({}));
    }
    value
}

pub fn rows(matrix: &Matrix) -> Value {
    let rows = matrix.entries().chunks(matrix.size());
    rows.map(|row| row.iter().map(text).collect::<Value>()).collect()
}
