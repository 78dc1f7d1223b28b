//! Comparisons, tests and logic.
//!
//! A comparison of unknown symbols stays as it is, as in Mathematica. A test that Mathematica would
//! decide, and that cannot be decided here, is an error: False would choose a branch silently.

use std::cmp::Ordering;

use itertools::Itertools;

use super::numeric::{is_numeric, is_unfinished, order, surely_differ};
use crate::error::{Error, Result, Span};
use crate::reader::wolfram::{Evaluator, Expr, Kind};

impl Evaluator {
    /// `None` if the call is not a predicate, or stays as it is.
    pub(super) fn predicate(
        &mut self,
        head: &str,
        values: &[Expr],
        span: &Span,
    ) -> Result<Option<bool>> {
        Ok(match (head, values) {
            ("Not", [value]) => value.truth().map(|truth| !truth),
            ("And", _) => all_hold(values.iter().map(Expr::truth)),
            ("Or", _) if values.iter().any(|value| value.truth() == Some(true)) => Some(true),
            ("Or", _) => values.iter().all(|value| value.truth().is_some()).then_some(false),
            ("TrueQ", [value]) => Some(is_true(value)?),
            ("SameQ" | "UnsameQ" | "Equal" | "Unequal", _) => self.equality(head, values, span)?,
            ("Less", _) => are_ordered(values, Ordering::is_lt),
            ("Greater", _) => are_ordered(values, Ordering::is_gt),
            ("LessEqual", _) => are_ordered(values, Ordering::is_le),
            ("GreaterEqual", _) => are_ordered(values, Ordering::is_ge),
            ("NumericQ" | "NumberQ" | "IntegerQ" | "EvenQ" | "OddQ", [value]) => {
                self.spend(value.size(), span)?;
                Some(is_number_of_kind(head, value).ok_or_else(|| undecidable(span))?)
            }
            ("MatchQ", [value, pattern]) => {
                self.spend(value.size(), span)?;
                let matches = self.is_match(pattern, value)?;
                if !matches && is_unfinished(value) {
                    return Err(undecidable(span));
                }
                Some(matches)
            }
            _ => None,
        })
    }

    /// `a == b == c` compares neighbours, and `a != b != c` every pair.
    fn equality(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<bool>> {
        let size: usize = values.iter().map(Expr::size).sum();
        self.spend(size * values.len(), span)?;
        let is_structural = matches!(head, "SameQ" | "UnsameQ");
        let compare = if is_structural { are_same } else { are_equal };
        let truth = if matches!(head, "SameQ" | "Equal") {
            all_hold(values.iter().tuple_windows().map(|(left, right)| compare(left, right)))
        } else {
            let pairs = values.iter().tuple_combinations();
            all_hold(pairs.map(|(left, right)| compare(left, right).map(|same| !same)))
        };
        if is_structural && truth.is_none() {
            return Err(undecidable(span));
        }
        Ok(truth)
    }
}

/// Whether an evaluated test is True. One that Mathematica leaves open as well is not.
pub fn is_true(test: &Expr) -> Result<bool> {
    match test.truth() {
        Some(truth) => Ok(truth),
        None if stays_open(test) => Ok(false),
        None => Err(undecidable(test.span())),
    }
}

/// Whether a test is undecided only because its symbols have no values.
fn stays_open(test: &Expr) -> bool {
    match test.parts() {
        Some(("And" | "Or" | "Not", parts)) => parts.iter().all(stays_open),
        Some(("Equal" | "Unequal", sides)) if sides.iter().any(Expr::is_list) => false,
        Some(("Equal" | "Unequal" | "Less" | "Greater" | "LessEqual" | "GreaterEqual", sides)) => {
            let differ =
                sides.iter().tuple_windows().all(|(left, right)| surely_differ(left, right));
            differ && !sides.iter().all(is_numeric)
        }
        _ => test.arguments().is_none(),
    }
}

fn undecidable(span: &Span) -> Error {
    span.error("this test cannot be decided without Mathematica")
        .help("write True or False in its place; docs/autotherm.md lists the tests that are known")
}

/// One that fails decides, even if others are unknown.
fn all_hold(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let truths = truths.collect_vec();
    if truths.contains(&Some(false)) {
        return Some(false);
    }
    (!truths.contains(&None)).then_some(true)
}

/// `None` if the answer depends on how Mathematica would simplify the value.
fn is_number_of_kind(test: &str, value: &Expr) -> Option<bool> {
    if let Some(number) = value.rational() {
        return match test {
            "NumericQ" | "NumberQ" => Some(true),
            _ if !number.is_integer() => Some(false),
            "EvenQ" => Some(value.integer()? % 2 == 0),
            "OddQ" => Some(value.integer()? % 2 != 0),
            _ => Some(true),
        };
    }
    if !is_numeric(value) {
        return (!is_unfinished(value)).then_some(false);
    }
    match (test, value.name()) {
        ("NumericQ", _) | ("NumberQ", Some("I")) => Some(true),
        (_, Some(_)) => Some(false),
        (_, None) => None,
    }
}

/// `None` if they are written differently, and simplifying might make them the same.
fn are_same(left: &Expr, right: &Expr) -> Option<bool> {
    if left == right {
        return Some(true);
    }
    let are_atoms = left.arguments().is_none() && right.arguments().is_none();
    (are_atoms || surely_differ(left, right)).then_some(false)
}

/// Expressions that differ are known to be unequal only if neither can take another value.
fn are_equal(left: &Expr, right: &Expr) -> Option<bool> {
    if left == right {
        return Some(true);
    }
    if is_literal(left) && is_literal(right) {
        return Some(false);
    }
    order(left, right).map(Ordering::is_eq)
}

fn is_literal(value: &Expr) -> bool {
    matches!(value.kind(), Kind::Number(_) | Kind::String(_)) || value.truth().is_some()
}

/// Whether each number stands in this relation to the next.
fn are_ordered(values: &[Expr], relation: fn(Ordering) -> bool) -> Option<bool> {
    all_hold(values.iter().tuple_windows().map(|(left, right)| order(left, right).map(relation)))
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

    #[test]
    fn roots_and_constants_are_numbers() {
        assert_values(&[
            ("NumericQ /@ {Sqrt[2], Pi, 1 + I, x, Sqrt[x]}", "{True, True, True, False, False}"),
            ("{NumberQ[Pi], IntegerQ[Sqrt[9]], EvenQ[4], OddQ[x]}", "{False, True, True, False}"),
            ("{Sqrt[4] === 2, Sqrt[2] > 1, Pi == 3, 2 g === 0}", "{True, True, False, False}"),
            (
                "{1 == 1 == 1, 1 == 1 == 2, 1 != 2 != 1, a === a === a}",
                "{True, False, False, True}",
            ),
            ("x = 1; {ValueQ[x], ValueQ[y]}", "{True, False}"),
            ("f[n_] := 1 /; n > 2; Head[f[x]]", "f"),
        ]);
    }
}
