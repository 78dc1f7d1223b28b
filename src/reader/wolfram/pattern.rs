//! Patterns and replacement rules. Arguments match in the order written.

use std::rc::Rc;

use super::{Evaluator, Expr, Kind};
use crate::error::Result;

type Bindings = Vec<(Rc<str>, Expr)>;

/// How many arguments a pattern can take.
fn reach(pattern: &Expr) -> (usize, usize) {
    match pattern.parts() {
        Some(("Pattern", [_, inner]) | ("PatternTest" | "Condition", [inner, _])) => reach(inner),
        Some(("BlankSequence", _)) => (1, usize::MAX),
        Some(("BlankNullSequence", _)) => (0, usize::MAX),
        _ => (1, 1),
    }
}

/// What `Head` gives.
pub fn head(expression: &Expr) -> Expr {
    let name = match expression.kind() {
        Kind::Call(head, _) => return head.clone(),
        Kind::Number(value) if value.is_integer() => "Integer",
        Kind::Number(_) => "Rational",
        Kind::String(_) => "String",
        Kind::Symbol(_) => "Symbol",
    };
    Expr::symbol(name, expression.span())
}

impl Evaluator {
    /// Whether `pattern` matches exactly these expressions, which are several only for `__`.
    fn matches(
        &mut self,
        pattern: &Expr,
        values: &[Expr],
        bindings: &mut Bindings,
    ) -> Result<bool> {
        self.spend(1 + values.len(), pattern.span())?;
        self.deeper(pattern.span(), |this| match (pattern.parts(), values) {
            (Some(("Blank" | "BlankSequence" | "BlankNullSequence", heads)), _) => {
                Ok(values.iter().all(|value| heads.iter().all(|wanted| head(value) == *wanted)))
            }
            (Some(("Pattern", [name, inner])), _) => {
                let value = if let [one] = values {
                    one.clone()
                } else {
                    Expr::call("Sequence", values.to_vec(), pattern.span())?
                };
                let name: Rc<str> = name.name().unwrap_or_default().into();
                this.spend(value.size(), pattern.span())?;
                let agrees = bindings.iter().all(|bound| bound.0 != name || bound.1 == value);
                bindings.push((name, value));
                Ok(agrees && this.matches(inner, values, bindings)?)
            }
            (Some(("PatternTest", [inner, test])), _) => {
                let tests = values
                    .iter()
                    .map(|value| Expr::apply(test.clone(), vec![value.clone()], pattern.span()));
                Ok(this.matches(inner, values, bindings)?
                    && this.holds(&Expr::call(
                        "And",
                        tests.collect::<Result<_>>()?,
                        pattern.span(),
                    )?)?)
            }
            (Some(("Condition", [inner, test])), _) => Ok(this.matches(inner, values, bindings)?
                && this.holds(&test.substitute(bindings)?)?),
            (Some(("Alternatives", choices)), _) => {
                for choice in choices {
                    if this.attempt(bindings, |this, bindings| {
                        this.matches(choice, values, bindings)
                    })? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (_, [value]) => match (pattern.kind(), value.kind()) {
                (Kind::Call(wanted, patterns), Kind::Call(head, arguments)) => {
                    Ok(this.matches(wanted, std::slice::from_ref(head), bindings)?
                        && this.match_all(patterns, arguments, bindings)?)
                }
                (wanted, found) => Ok(wanted == found),
            },
            _ => Ok(false),
        })
    }

    /// Runs one way of matching, and takes back its bindings if it fails.
    fn attempt(
        &mut self,
        bindings: &mut Bindings,
        way: impl FnOnce(&mut Self, &mut Bindings) -> Result<bool>,
    ) -> Result<bool> {
        let before = bindings.len();
        let found = way(self, bindings)?;
        bindings.truncate(if found { bindings.len() } else { before });
        Ok(found)
    }

    fn match_all(
        &mut self,
        patterns: &[Expr],
        values: &[Expr],
        bindings: &mut Bindings,
    ) -> Result<bool> {
        let Some((first, others)) = patterns.split_first() else { return Ok(values.is_empty()) };
        let (fewest, most) = reach(first);
        for (own, rest) in (fewest..=most.min(values.len())).map(|count| values.split_at(count)) {
            let way = |this: &mut Self, bindings: &mut Bindings| {
                Ok(this.matches(first, own, bindings)?
                    && this.deeper(first.span(), |this| this.match_all(others, rest, bindings))?)
            };
            if self.attempt(bindings, way)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn holds(&mut self, test: &Expr) -> Result<bool> {
        Ok(self.evaluate(test)?.truth() == Some(true))
    }

    pub(super) fn is_match(&mut self, pattern: &Expr, value: &Expr) -> Result<bool> {
        self.matches(pattern, std::slice::from_ref(value), &mut Bindings::new())
    }

    /// The right side of the first rule that matches the whole expression, not yet evaluated.
    pub fn first_match(&mut self, rules: &[Expr], expression: &Expr) -> Result<Option<Expr>> {
        for rule in rules {
            let (left, right) =
                rule.rule().ok_or_else(|| rule.span().error("expected a rule, such as x -> 1"))?;
            let mut bindings = Bindings::new();
            if !self.matches(left, std::slice::from_ref(expression), &mut bindings)? {
                continue;
            }
            let result = right.substitute(&bindings)?;
            self.spend(result.size(), rule.span())?;
            match result.arguments_of("Condition") {
                Some([body, test]) if self.holds(test)? => return Ok(Some(body.clone())),
                Some(_) => {}
                None => return Ok(Some(result)),
            }
        }
        Ok(None)
    }

    /// `expression /. rules`
    pub(super) fn replace_all(&mut self, expression: &Expr, rules: &Expr) -> Result<Expr> {
        let rules: Vec<Expr> = rules.items().iter().flat_map(Expr::items).collect();
        for left in rules.iter().filter_map(|rule| Some(rule.rule()?.0)) {
            // FeynRules would have expanded and sorted the terms first, and may then find more.
            let is_compound = left.parts().is_some_and(|(head, arguments)| {
                ["Times", "Plus", "Power", "Dot"].contains(&head)
                    || arguments.iter().any(|argument| argument.rational().is_some())
            });
            if is_compound {
                self.warn(left.span(), "this rule is matched only against terms as they are written, without expanding or sorting them");
            }
        }
        self.spend(expression.size(), expression.span())?;
        let replaced = expression.rewrite(&mut |part| self.first_match(&rules, part))?;
        self.evaluate(&replaced)
    }
}
