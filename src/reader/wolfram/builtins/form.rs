//! Decides whether Mathematica would give an expression the same form as this evaluator does.
//!
//! Mathematica and FeynRules evaluate thousands of functions that stay unevaluated here. So a call
//! counts as fully evaluated only if its name cannot be one of theirs.

use itertools::Itertools;

use super::names::{is_among, is_inert_call, is_numeric_function, is_system_name};
use super::numeric::{is_numeric, surely_varies};
use crate::reader::wolfram::Expr;

const NUMBER_HEADS: &str = "Integer Rational Real Complex";
const BLANKS: &str = "Blank BlankSequence BlankNullSequence";

/// Whether it is a call that Mathematica or FeynRules may have replaced by anything.
pub fn may_evaluate_further(value: &Expr) -> bool {
    let is_arithmetic = value.parts().is_some_and(|(head, _)| is_numeric_function(head));
    value.arguments().is_some() && !is_inert_call(value) && !is_arithmetic
}

fn any_part(value: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    value.walk(&mut |part| found |= test(part));
    found
}

/// Whether it contains sums, products or powers, which Mathematica would sort and collect.
pub fn contains_arithmetic(value: &Expr) -> bool {
    match value.parts() {
        Some(("Plus" | "Times" | "Power" | "Sqrt", _)) => true,
        // A test is evaluated, and not matched.
        Some(("Condition" | "PatternTest", [pattern, _])) => contains_arithmetic(pattern),
        _ => value.arguments().unwrap_or_default().iter().any(contains_arithmetic),
    }
}

/// Whether the same numbers are decimal in two expressions that are otherwise the same.
pub fn decimals_agree(left: &Expr, right: &Expr) -> bool {
    let marks = |value: &Expr| {
        let mut marks = Vec::new();
        value.walk(&mut |part| marks.push(part.is_decimal()));
        marks
    };
    marks(left) == marks(right)
}

/// What `Head` gives in Mathematica, if that is certain.
pub fn certain_head(value: &Expr) -> Option<Expr> {
    let is_certain = match value.name() {
        Some("I") => return Some(Expr::symbol("Complex", value.span())),
        Some(name) => !is_system_name(name),
        None if value.arguments().is_none() => !value.is_decimal(),
        None => is_inert_call(value) || has_independent_operands(value),
    };
    is_certain.then(|| value.head())
}

/// Whether it is a sum or a product in which nothing can cancel or be gathered.
fn has_independent_operands(value: &Expr) -> bool {
    let Some(("Plus" | "Times", operands)) = value.parts() else { return false };
    // Mathematica writes -(a + b) out.
    if matches!(operands, [sign, sum] if sign.integer() == Some(-1) && sum.arguments_of("Plus").is_some())
    {
        return false;
    }
    let names = operands.iter().flat_map(|operand| operand.symbols().into_iter().unique());
    names.filter(|name| !is_numeric_function(name)).all_unique()
        && operands.iter().all(|operand| operand.rational().is_some() || surely_varies(operand))
}

/// Whether it is certain that the expression does not simplify to a number.
pub fn is_surely_no_number(value: &Expr) -> bool {
    !is_numeric(value) && (certain_head(value).is_some() || surely_varies(value))
}

/// Whether `_head` matches, if that is certain.
pub fn has_head(value: &Expr, head: &Expr) -> Option<bool> {
    if let Some(own) = certain_head(value) {
        return Some(own == *head);
    }
    let name = head.name().unwrap_or_default();
    let is_excluded = match name {
        "List" | "String" => !any_part(value, |part| part.is_list() || may_evaluate_further(part)),
        _ if is_among(name, NUMBER_HEADS) => is_surely_no_number(value),
        _ if name == "Symbol" || is_numeric_function(name) => value.rational().is_some(),
        // A rule for `_Phi` is meant for the fields as they are written.
        _ => return Some(value.head() == *head),
    };
    is_excluded.then_some(false)
}

/// Whether Mathematica's simplifications of the two could not change the outcome of a match.
pub fn is_match_certain(pattern: &Expr, value: &Expr) -> bool {
    match pattern.parts() {
        Some(("Blank", [])) => true,
        Some(("Blank", _)) => certain_head(value).is_some() || is_numeric(value),
        Some(("Pattern", [_, inner]) | ("PatternTest" | "Condition", [inner, _])) => {
            is_match_certain(inner, value)
        }
        Some(("Alternatives", choices)) => choices.iter().all(|one| is_match_certain(one, value)),
        _ => is_final(pattern) && is_final(value),
    }
}

/// Whether Mathematica would leave a value or a pattern exactly as it is.
fn is_final(value: &Expr) -> bool {
    match value.parts() {
        Some((head, _)) if is_among(head, BLANKS) => true,
        Some(("PatternTest" | "Condition", [inner, _])) => is_final(inner),
        Some(("Pattern" | "Alternatives", parts)) => parts.iter().all(is_final),
        Some((_, parts)) => is_inert_call(value) && parts.iter().all(is_final),
        None => value.arguments().is_none() && !value.name().is_some_and(is_system_name),
    }
}
