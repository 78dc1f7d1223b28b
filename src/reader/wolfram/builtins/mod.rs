//! Built-in functions of evaluated arguments: arithmetic, logic and lists.
//!
//! Sums and products keep the order in which they are written. What is not listed here stays
//! as it is, and is refused if it reaches the Lagrangian.

mod arithmetic;
mod form;
mod lists;
mod logic;
mod names;
mod numeric;
mod parts;

pub use self::arithmetic::EMPTY_TERM;
pub(super) use self::form::{contains_arithmetic, has_head};
pub(super) use self::logic::{are_same, is_literal, is_true, undecidable};
use super::{Expr, WolframEvaluator};
use crate::error::{Result, Span};

impl WolframEvaluator {
    /// Evaluates a built-in function. `None` if the call stays unevaluated.
    pub(super) fn builtin(
        &mut self,
        head: &str,
        values: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        // Most of these functions copy or look at each item of their arguments once.
        let items = values.iter().filter_map(Expr::arguments).map(<[Expr]>::len).sum();
        self.count_steps(items, span)?;
        if let Some(result) = self.arithmetic(head, values, span)? {
            return Ok(Some(result.decimal_if(values.iter().any(Expr::is_decimal))));
        }
        if let Some(truth) = self.predicate(head, values, span)? {
            return Ok(Some(Expr::boolean(truth, span)));
        }
        self.list_function(head, values, span)
    }
}

/// The items, with each call of `head` among them replaced by its arguments, at every level.
fn flatten(head: &str, items: &[Expr]) -> Vec<Expr> {
    let mut flat = Vec::with_capacity(items.len());
    let mut pending: Vec<&Expr> = items.iter().rev().collect();
    while let Some(item) = pending.pop() {
        match item.arguments_of(head) {
            Some(inner) => pending.extend(inner.iter().rev()),
            None => flat.push(item.clone()),
        }
    }
    flat
}
