//! What is known while the terms of a model are read.

use std::cell::Cell;

use super::symbols::Symbols;
use crate::model::FieldTheory;
use crate::model::terms::supersymmetry::Chiral;

/// Reads terms in the fields of one model.
pub struct Notation<'a> {
    pub model: &'a FieldTheory,
    pub symbols: &'a Symbols<'a>,
    /// The superfields whose names stand for their scalars.
    pub superfields: &'a [Chiral],
    pub next_id: Cell<u32>,
}
