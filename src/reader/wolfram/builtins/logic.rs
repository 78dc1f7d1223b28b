//! Comparisons, tests and logic.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::algebra::Rational;
use crate::error::Result;
use crate::reader::wolfram::{Evaluator, Expr, Kind};

impl Evaluator {
    /// `None` if the call is not a predicate, or cannot be decided.
    pub(super) fn predicate(&mut self, head: &str, values: &[Expr]) -> Result<Option<bool>> {
        Ok(match (head, values) {
            ("Not", [value]) => value.truth().map(|truth| !truth),
            ("And", _) if values.iter().any(|value| value.truth() == Some(false)) => Some(false),
            ("And", _) => are_decided(values).then_some(true),
            ("Or", _) if values.iter().any(|value| value.truth() == Some(true)) => Some(true),
            ("Or", _) => are_decided(values).then_some(false),
            ("TrueQ", [value]) => Some(value.truth() == Some(true)),
            ("SameQ", [left, right]) => Some(self.are_same(left, right)?),
            ("UnsameQ", [left, right]) => Some(!self.are_same(left, right)?),
            ("Equal", [left, right]) => self.are_equal(left, right)?,
            ("Unequal", [left, right]) => self.are_equal(left, right)?.map(|equal| !equal),
            ("Less", _) => are_ordered(values, Ordering::is_lt),
            ("Greater", _) => are_ordered(values, Ordering::is_gt),
            ("LessEqual", _) => are_ordered(values, Ordering::is_le),
            ("GreaterEqual", _) => are_ordered(values, Ordering::is_ge),
            ("NumericQ" | "NumberQ", [value]) => Some(value.rational().is_some()),
            ("IntegerQ", [value]) => Some(value.integer().is_some()),
            ("MatchQ", [value, pattern]) => Some(self.is_match(pattern, value)?),
            _ => None,
        })
    }

    fn are_same(&mut self, left: &Expr, right: &Expr) -> Result<bool> {
        self.spend(left.size(), left.span())?;
        Ok(left == right)
    }

    /// Expressions that differ are known to be unequal only if neither can take another value.
    fn are_equal(&mut self, left: &Expr, right: &Expr) -> Result<Option<bool>> {
        if self.are_same(left, right)? {
            return Ok(Some(true));
        }
        Ok((is_literal(left) && is_literal(right)).then_some(false))
    }
}

fn are_decided(values: &[Expr]) -> bool {
    values.iter().all(|value| value.truth().is_some())
}

fn is_literal(value: &Expr) -> bool {
    matches!(value.kind(), Kind::Number(_) | Kind::String(_)) || value.truth().is_some()
}

/// Whether each number stands in this relation to the next. `None` unless all are numbers.
fn are_ordered(values: &[Expr], relation: fn(Ordering) -> bool) -> Option<bool> {
    let numbers: Vec<&Rational> = values.iter().map(Expr::rational).collect::<Option<_>>()?;
    Some(numbers.into_iter().tuple_windows().all(|(left, right)| relation(left.cmp(right))))
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn a_predicate_is_decided_only_if_its_symbols_do_not_matter() {
        assert_values(&[
            ("{1 < 2 < 3, 1 < 3 < 2, 2 >= 2, 1 != 2, a == a}", "{True, False, True, True, True}"),
            ("{a && False, a || True, a === b, TrueQ[a]}", "{False, True, False, False}"),
            ("Head /@ {a && True, a || False, a == b, a < 1}", "{And, Or, Equal, Less}"),
        ]);
    }
}
