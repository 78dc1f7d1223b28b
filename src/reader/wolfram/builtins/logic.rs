//! Comparisons, tests and logic.
//!
//! A comparison of unknown symbols stays as it is, as in Mathematica. A test that Mathematica would
//! decide, and that cannot be decided here, is an error: False would choose a branch silently.

use std::cmp::Ordering;

use itertools::Itertools;

use super::form::{certain_head, decimals_agree, has_head, is_match_certain, is_surely_no_number};
use super::names::is_system_name;
use super::numeric::{is_numeric, order, surely_differ};
use crate::error::{Error, Result, Span};
use crate::reader::wolfram::{Expr, ExprKind, WolframEvaluator};

impl WolframEvaluator {
    /// Evaluates a comparison or a test. `None` if the call is neither, or stays undecided.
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
                self.count_steps(value.size(), span)?;
                Some(is_number_of_kind(head, value).ok_or_else(|| undecidable(span))?)
            }
            ("ListQ" | "StringQ", [value]) => {
                self.count_steps(value.size(), span)?;
                has_head(value, &Expr::symbol(head.trim_end_matches('Q'), span))
            }
            ("MatchQ", [value, pattern]) => {
                self.count_steps(value.size(), span)?;
                if !is_match_certain(pattern, value) {
                    return Err(undecidable(span));
                }
                Some(self.is_match(pattern, value)?)
            }
            _ => None,
        })
    }

    /// `ValueQ[name]`
    pub(in crate::reader::wolfram) fn has_value(
        &mut self,
        name: &Expr,
        span: &Span,
    ) -> Result<bool> {
        if self.evaluate(name)? != *name {
            return Ok(true);
        }
        certain_head(name).map(|_| false).ok_or_else(|| undecidable(span))
    }

    /// `a == b == c` compares neighbours, and `a != b != c` every pair.
    fn equality(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<bool>> {
        let size: usize = values.iter().map(Expr::size).sum();
        self.count_steps(size * values.len(), span)?;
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

/// Whether an evaluated test is True. A test that Mathematica also leaves undecided counts as
/// false; any other undecided test is an error.
pub fn is_true(test: &Expr) -> Result<bool> {
    match test.truth() {
        Some(truth) => Ok(truth),
        None if is_undecided_in_mathematica(test) => Ok(false),
        None => Err(undecidable(test.span())),
    }
}

/// Whether a test is undecided only because its symbols have no values.
fn is_undecided_in_mathematica(test: &Expr) -> bool {
    match test.parts() {
        Some(("And" | "Or" | "Not", parts)) => parts.iter().all(is_undecided_in_mathematica),
        Some(("Equal" | "Unequal", sides)) if sides.iter().any(Expr::is_list) => false,
        Some(("Equal" | "Unequal" | "Less" | "Greater" | "LessEqual" | "GreaterEqual", sides)) => {
            let differ =
                sides.iter().tuple_windows().all(|(left, right)| surely_differ(left, right));
            differ && !sides.iter().all(is_numeric)
        }
        _ => is_plain_atom(test),
    }
}

fn is_plain_atom(value: &Expr) -> bool {
    value.arguments().is_none() && !value.name().is_some_and(is_system_name)
}

pub fn undecidable(span: &Span) -> Error {
    span.error("this test cannot be decided without Mathematica")
        .help("write True or False in its place; docs/autotherm.md lists the tests that are known")
}

/// Logical AND, where `None` is unknown. One false value decides, even if others are unknown.
fn all_hold(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let truths = truths.collect_vec();
    if truths.contains(&Some(false)) {
        return Some(false);
    }
    (!truths.contains(&None)).then_some(true)
}

/// `NumericQ`, `IntegerQ` and similar tests. `None` if the answer depends on how Mathematica would
/// simplify the value.
fn is_number_of_kind(test: &str, value: &Expr) -> Option<bool> {
    if let Some(number) = value.rational() {
        return match test {
            "NumericQ" | "NumberQ" => Some(true),
            _ if !number.is_integer() => Some(false),
            _ if value.is_decimal() => None,
            "EvenQ" => Some(value.integer()? % 2 == 0),
            "OddQ" => Some(value.integer()? % 2 != 0),
            _ => Some(true),
        };
    }
    if !is_numeric(value) {
        return is_surely_no_number(value).then_some(false);
    }
    match (test, value.name()) {
        ("NumericQ", _) | ("NumberQ", Some("I")) => Some(true),
        (_, Some(_)) => Some(false),
        (_, None) => None,
    }
}

/// `left === right`. `None` if they are written differently, but might simplify to the same.
pub fn are_same(left: &Expr, right: &Expr) -> Option<bool> {
    if left == right {
        return decimals_agree(left, right).then_some(true);
    }
    if let (Some(left), Some(right)) = (left.arguments_of("List"), right.arguments_of("List")) {
        if left.len() != right.len() {
            return Some(false);
        }
        return all_hold(left.iter().zip(right).map(|(left, right)| are_same(left, right)));
    }
    let is_plain = |value: &Expr| is_plain_atom(value) || value.is_list();
    ((is_plain(left) && is_plain(right)) || surely_differ(left, right)).then_some(false)
}

/// `left == right`. Different expressions are known to be unequal only if both are constants.
fn are_equal(left: &Expr, right: &Expr) -> Option<bool> {
    if left == right {
        return Some(true);
    }
    if is_literal(left) && is_literal(right) {
        return Some(false);
    }
    order(left, right).map(Ordering::is_eq)
}

pub fn is_literal(value: &Expr) -> bool {
    matches!(value.kind(), ExprKind::Number(_) | ExprKind::String(_)) || value.truth().is_some()
}

/// Whether each number stands in this relation to the next.
fn are_ordered(values: &[Expr], relation: fn(Ordering) -> bool) -> Option<bool> {
    all_hold(values.iter().tuple_windows().map(|(left, right)| order(left, right).map(relation)))
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::{assert_values, value};

    #[test]
    fn a_predicate_is_decided_only_if_its_symbols_do_not_matter() {
        assert_values(&[
            ("{1 < 2 < 3, 1 < 3 < 2, 2 >= 2, 1 != 2, a == a}", "{True, False, True, True, True}"),
            ("{a && False, a || True, a === b, TrueQ[a]}", "{False, True, False, False}"),
            ("{a && True, a || False, a == b, a < 1} /. h_[_, _] -> h", "{And, Or, Equal, Less}"),
        ]);
    }

    #[test]
    fn a_test_whose_outcome_mathematica_may_change_is_refused() {
        for test in [
            "FieldQ[phi] === True",
            "numQ[x] =!= True",
            "MemberQ[{1, 2}, 1] === True",
            "{Positive[2]} === {True}",
            "anti[phi] === phi",
            "HC[phi] === phi",
            "GCD[4, 6] == 2",
            "IntegerQ[GCD[4, 6]]",
            "NumericQ[x/x]",
            "{1, 2}^2 === {1, 4}",
            "Expand[x] === x",
            "Infinity > 1",
            "$Notebooks",
            "ValueQ[$Version]",
            "1/2 === 0.5",
            "IntegerQ[4 0.5]",
            "Head[0.5] === Real",
            "Head[x + x] === Times",
            "MatchQ[0.5^2, _Real]",
            "MatchQ[2 I, _Complex]",
            "MatchQ[2 no yes, yes _]",
            "MatchQ[x + x, _ + _]",
            "MatchQ[Sqrt[x], _Power]",
            "MatchQ[2, Except[1]]",
            "f[_Real] = True; f[0.5]",
            "f[True] = True; f[_] = False; f[FieldQ[phi]]",
            "f[phi] = True; f[_] = False; f[anti[phi]]",
            "f[_List] = True; f[_] = False; f[Sort[{1}]]",
            "f[x_, x_] = True; f[_, _] = False; f[a + b, b + a]",
            "f[yes _] = True; f[x__] = False; f[2 no yes]",
            "I /. Complex[_, _] -> True",
        ] {
            let message = value(&format!("TrueQ[({test})]")).expect_err(test).to_string();
            assert!(message.contains("cannot be decided"), "{test}: {message}");
        }
    }

    #[test]
    fn a_test_of_a_certain_form_is_decided() {
        assert_values(&[
            ("{g[1] === g[2], {Phi[1]} === {}, 0.5 === 0.5}", "{False, False, True}"),
            ("Head /@ {I, 1/2, a + 2 b, g[0.5], {}}", "{Complex, Rational, Plus, g, List}"),
            ("{MatchQ[I, _Complex], MatchQ[0.5, _List]}", "{True, False}"),
            ("{NumericQ[x^2 + x], IntegerQ[0.5], NumberQ[0.5]}", "{False, False, True}"),
            ("2 Phi[1] + x /. _Phi -> 0", "x"),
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
