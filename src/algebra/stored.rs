//! A polynomial is stored and broadcast as its formula.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{AnyName, Poly, Style, evaluate, read_printed};
use crate::error::Span;

impl Serialize for Poly {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&Style::Text.poly(self))
    }
}

impl<'de> Deserialize<'de> for Poly {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = Span::whole("a formula", String::deserialize(deserializer)?);
        let poly =
            read_printed(&text, &AnyName).and_then(|(formula, scope)| evaluate(&formula, &scope));
        poly.map_err(|_| de::Error::custom(format!("`{}` is not a formula", text.text())))
    }
}
