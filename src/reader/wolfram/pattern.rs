//! Patterns and replacement rules. Arguments match in the order written.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::slice;

use super::builtins::{are_same, contains_arithmetic, has_head, is_literal, is_true, undecidable};
use super::expression::Binding;
use super::{Expr, ExprKind, OTHER_OPERATOR, ReplacementRule, WolframEvaluator};
use crate::error::{Error, Result, Span};

/// How often `//.` applies its rules before it gives up.
const MAX_REPEATS: usize = 100;

/// Pattern heads with a special meaning in Mathematica that is not implemented. They are refused.
const UNKNOWN_PATTERNS: [&str; 14] = [
    OTHER_OPERATOR,
    "Complex",
    "Rational",
    "Except",
    "Optional",
    "Repeated",
    "RepeatedNull",
    "HoldPattern",
    "Verbatim",
    "Longest",
    "Shortest",
    "PatternSequence",
    "OrderlessPatternSequence",
    "OptionsPattern",
];

/// Whether it is `x_.`, `x_ : 0`, `x...` or `OptionsPattern[]`, which also match no argument.
fn may_be_absent(pattern: &Expr) -> bool {
    match pattern.parts() {
        Some(("Pattern", [name, _])) => name.name().is_none(),
        parts => matches!(parts, Some(("Optional" | "RepeatedNull" | "OptionsPattern", _))),
    }
}

/// How many of `available` arguments a pattern can take.
fn possible_argument_counts(pattern: &Expr, available: usize) -> RangeInclusive<usize> {
    match pattern.parts() {
        _ if may_be_absent(pattern) => 0..=available,
        Some(("Pattern", [_, inner]) | ("PatternTest" | "Condition", [inner, _])) => {
            possible_argument_counts(inner, available)
        }
        Some(("BlankSequence", _)) => 1..=available,
        Some(("BlankNullSequence", _)) => 0..=available,
        _ => 1..=available.min(1),
    }
}

/// Whether FeynRules, which expands and sorts terms first, may find more matches than are found here.
fn depends_on_expansion(pattern: &Expr) -> bool {
    let Some((head, arguments)) = pattern.parts() else { return false };
    matches!(head, "Times" | "Plus" | "Power" | "Dot")
        || arguments.iter().any(|argument| argument.rational().is_some())
}

/// Whether a rule is `V[a_, b_] Conjugate[V[a_, c_]] -> IndexDelta[b, c]`. That is an identity of
/// the entries, so a match that is missed changes no value.
fn states_unitarity(rule: ReplacementRule<'_>) -> bool {
    let Some([entry, other]) = rule.left.arguments_of("Times") else { return false };
    let Some([conjugated]) = other.arguments_of("Conjugate") else { return false };
    entry.head() == conjugated.head() && rule.right.arguments_of("IndexDelta").is_some()
}

/// Whether a definition that does not match here might match in Mathematica, which simplifies the
/// arguments first.
fn may_match_in_mathematica(left: &Expr, call: &Expr) -> bool {
    let patterns = left.arguments().unwrap_or_default();
    let values = call.arguments().unwrap_or_default();
    let may_be_named = |(pattern, value): (&Expr, &Expr)| {
        pattern.name().is_some() && are_same(pattern, value).is_none()
    };
    (contains_arithmetic(left) && contains_arithmetic(call))
        || (patterns.len() == values.len() && patterns.iter().zip(values).any(may_be_named))
}

fn unknown_pattern(span: &Span) -> Error {
    span.error("whether this pattern matches cannot be decided without Mathematica")
        .help("docs/autotherm.md lists the patterns that are known")
}

impl WolframEvaluator {
    /// Whether `pattern` matches exactly these expressions, which are several only for `__`.
    fn matches(
        &mut self,
        pattern: &Expr,
        values: &[Expr],
        bindings: &mut Vec<Binding>,
    ) -> Result<bool> {
        let span = pattern.span();
        self.count_steps(1 + values.len(), span)?;
        self.recurse(span, |this| match pattern.parts() {
            Some(("Blank" | "BlankSequence" | "BlankNullSequence", heads)) => {
                heads.first().map_or(Ok(true), |head| this.all_have_head(head, values, span))
            }
            Some((head, _)) if UNKNOWN_PATTERNS.contains(&head) => Err(unknown_pattern(span)),
            // `n_. x` matches an x that is no product.
            Some(("Plus" | "Times" | "Power", parts)) if parts.iter().any(may_be_absent) => {
                Err(unknown_pattern(span))
            }
            // This is how the default value of `x_ : 0` is parsed.
            Some(("Pattern", [name, _])) if name.name().is_none() => Err(unknown_pattern(span)),
            Some(("Pattern", [name, inner])) => Ok(this.bind(name, values, bindings, span)?
                && this.matches(inner, values, bindings)?),
            Some(("PatternTest", [inner, test])) => {
                Ok(this.matches(inner, values, bindings)? && this.all_pass(test, values, span)?)
            }
            Some(("Condition", [inner, test])) => Ok(this.matches(inner, values, bindings)?
                && this.holds(&test.substitute(bindings)?)?),
            Some(("Alternatives", choices)) => this.matches_any(choices, values, bindings),
            _ => this.matches_literally(pattern, values, bindings),
        })
    }

    fn all_have_head(&mut self, head: &Expr, values: &[Expr], span: &Span) -> Result<bool> {
        for value in values {
            self.count_steps(value.size(), span)?;
            if !has_head(value, head).ok_or_else(|| undecidable(span))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Binds a pattern name to these values, and tells whether they agree with its earlier binding.
    fn bind(
        &mut self,
        name: &Expr,
        values: &[Expr],
        bindings: &mut Vec<Binding>,
        span: &Span,
    ) -> Result<bool> {
        let value = match values {
            [only] => only.clone(),
            _ => Expr::call("Sequence", values.to_vec(), span)?,
        };
        self.count_steps(value.size(), span)?;
        let name: Rc<str> = name.name().unwrap_or_default().into();
        let agrees = match bindings.iter().find(|bound| bound.name == name) {
            Some(bound) => are_same(&bound.value, &value).ok_or_else(|| undecidable(span))?,
            None => true,
        };
        bindings.push(Binding { name, value });
        Ok(agrees)
    }

    /// Whether `test[value]` is true for every value.
    fn all_pass(&mut self, test: &Expr, values: &[Expr], span: &Span) -> Result<bool> {
        let tests = values.iter().map(|value| Expr::apply(test.clone(), vec![value.clone()], span));
        self.holds(&Expr::call("And", tests.collect::<Result<_>>()?, span)?)
    }

    fn holds(&mut self, test: &Expr) -> Result<bool> {
        is_true(&self.evaluate(test)?)
    }

    fn matches_any(
        &mut self,
        choices: &[Expr],
        values: &[Expr],
        bindings: &mut Vec<Binding>,
    ) -> Result<bool> {
        let bound_before = bindings.len();
        for choice in choices {
            if self.matches(choice, values, bindings)? {
                return Ok(true);
            }
            bindings.truncate(bound_before);
        }
        Ok(false)
    }

    /// An atom matches itself, and a call matches by its head and its arguments.
    fn matches_literally(
        &mut self,
        pattern: &Expr,
        values: &[Expr],
        bindings: &mut Vec<Binding>,
    ) -> Result<bool> {
        let [value] = values else { return Ok(false) };
        match (pattern.kind(), value.kind()) {
            (ExprKind::Call(wanted_head, patterns), ExprKind::Call(head, arguments)) => Ok(self
                .matches(wanted_head, slice::from_ref(head), bindings)?
                && self.matches_in_order(patterns, arguments, bindings)?),
            _ if is_literal(pattern) => {
                self.count_steps(value.size(), pattern.span())?;
                are_same(pattern, value).ok_or_else(|| undecidable(pattern.span()))
            }
            (wanted, found) => Ok(wanted == found),
        }
    }

    /// Matches a list of patterns against a list of values. Earlier patterns take as few values as
    /// they can.
    fn matches_in_order(
        &mut self,
        patterns: &[Expr],
        values: &[Expr],
        bindings: &mut Vec<Binding>,
    ) -> Result<bool> {
        let Some((first, others)) = patterns.split_first() else { return Ok(values.is_empty()) };
        let bound_before = bindings.len();
        for count in possible_argument_counts(first, values.len()) {
            let (own, rest) = values.split_at(count);
            if self.matches(first, own, bindings)?
                && self
                    .recurse(first.span(), |this| this.matches_in_order(others, rest, bindings))?
            {
                return Ok(true);
            }
            bindings.truncate(bound_before);
        }
        Ok(false)
    }

    pub(super) fn is_match(&mut self, pattern: &Expr, value: &Expr) -> Result<bool> {
        self.matches(pattern, slice::from_ref(value), &mut Vec::new())
    }

    /// The right side of the first rule that matches the whole expression, not yet evaluated.
    pub fn first_match(&mut self, rules: &[Expr], expression: &Expr) -> Result<Option<Expr>> {
        for item in rules {
            let Some(rule) = item.rule() else {
                return Err(item.span().error("expected a rule, such as x -> 1"));
            };
            let mut bindings = Vec::new();
            if !self.matches(rule.left, slice::from_ref(expression), &mut bindings)? {
                continue;
            }
            let result = rule.right.substitute(&bindings)?;
            self.count_steps(result.size(), item.span())?;
            match result.arguments_of("Condition") {
                Some([body, test]) if self.holds(test)? => return Ok(Some(body.clone())),
                Some(_) => {}
                None => return Ok(Some(result)),
            }
        }
        Ok(None)
    }

    /// Like [`Self::first_match`], for the definitions of a function. It is an error if one fails
    /// here but might match in Mathematica, since a later one would silently take its place.
    pub(super) fn first_definition(&mut self, rules: &[Expr], call: &Expr) -> Result<Option<Expr>> {
        for item in rules {
            if let Some(body) = self.first_match(slice::from_ref(item), call)? {
                return Ok(Some(body));
            }
            if item.rule().is_some_and(|rule| may_match_in_mathematica(rule.left, call)) {
                return Err(item
                    .span()
                    .error("whether this definition applies cannot be decided without Mathematica")
                    .help("arguments are neither sorted nor simplified: write the result out"));
            }
        }
        Ok(None)
    }

    /// `expression /. rules`
    pub(super) fn replace_all(&mut self, expression: &Expr, rules: &Expr) -> Result<Expr> {
        let rules: Vec<Expr> = rules.items().iter().flat_map(Expr::items).collect();
        for rule in rules.iter().filter_map(Expr::rule) {
            if depends_on_expansion(rule.left) && !states_unitarity(rule) {
                let warning = "this rule is matched only against terms as they are written, \
                               without expanding or sorting them";
                self.warn(rule.left.span(), warning);
            }
        }
        self.count_steps(expression.size(), expression.span())?;
        let replaced = expression.rewrite(&mut |part| self.first_match(&rules, part))?;
        self.evaluate(&replaced)
    }

    /// `expression //. rules`
    pub(super) fn replace_repeatedly(&mut self, expression: &Expr, rules: &Expr) -> Result<Expr> {
        let mut current = expression.clone();
        for _ in 0..MAX_REPEATS {
            let next = self.replace_all(&current, rules)?;
            if next == current {
                return Ok(next);
            }
            current = next;
        }
        let fault = format!("these rules still change the expression after {MAX_REPEATS} rounds");
        Err(rules.span().error(fault))
    }
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn patterns_match_as_in_the_wolfram_language() {
        assert_values(&[
            ("{f[a, a], f[a, b]} /. f[x_, x_] -> x", "{a, f[a, b]}"),
            ("f[1, 2, 3] /. f[x__, y__] -> {{x}, {y}}", "{{1}, {2, 3}}"),
            (
                "{MatchQ[f[], f[__]], MatchQ[f[], f[___]], MatchQ[f[], f[_]]}",
                "{False, True, False}",
            ),
            ("{1, 1/2, \"s\"} /. {_Integer -> i, _String -> s}", "{i, 1/2, s}"),
            ("g[1, 2] /. g[x_, 3] | g[_, x_] -> x", "2"),
            ("f[1, 5, 2] /. f[___, x_ /; x > 2, ___] -> x", "5"),
            ("f[f[f[a]]] //. f[x_] -> x", "a"),
        ]);
    }
}
