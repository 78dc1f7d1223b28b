//! The fields and symbols that the terms of a model can refer to.

use std::cell::Cell;

use super::symbols::{KnownDefinitions, Symbols};
use crate::algebra::Poly;
use crate::model::FieldTheory;
use crate::model::terms::supersymmetry::Chiral;

/// Reads terms in the fields of one model.
pub struct Notation<'a> {
    pub model: &'a FieldTheory,
    pub symbols: &'a Symbols<'a>,
    /// The superfields whose names stand for their scalars.
    pub superfields: &'a [Chiral],
    /// The next unused number for an index or a pair of parentheses.
    pub next_id: Cell<u32>,
    /// Whether a definition holds a field.
    pub holding_fields: KnownDefinitions<bool>,
    /// The value of a definition, if it has neither fields nor indices.
    pub constants: KnownDefinitions<Option<Poly>>,
}
