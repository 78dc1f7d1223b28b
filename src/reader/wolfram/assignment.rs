//! Assignments to names, and definitions of functions.

use std::rc::Rc;

use itertools::Itertools;

use super::{Expr, ExprKind, WolframEvaluator};
use crate::error::{Error, Result, Span};

/// The heads that a file cannot define rules for.
const PROTECTED: [&str; 6] = ["List", "Part", "Plus", "Times", "Power", "Dot"];

impl WolframEvaluator {
    /// Performs an assignment such as `=`, `:=` or `+=`. `None` if the call is not one.
    pub(super) fn assignment(
        &mut self,
        head: &str,
        arguments: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        let result = match (head, arguments) {
            // The list of authors and dates has no effect, whatever it holds.
            ("Set", [target, _]) if target.name() == Some("M$Information") => Ok(Expr::null(span)),
            ("Set" | "SetDelayed", [target, _]) if target.arguments_of("MessageName").is_some() => {
                Ok(Expr::null(span))
            }
            ("Set", [target, value]) => self.set(target, value),
            ("SetDelayed", [target, body]) => self.assign(target, body).map(|()| Expr::null(span)),
            ("AddTo", [target, value]) => self.update(target, "Plus", value, span),
            ("SubtractFrom", [target, value]) => self.update(target, "Subtract", value, span),
            ("TimesBy", [target, value]) => self.update(target, "Times", value, span),
            ("DivideBy", [target, value]) => self.update(target, "Divide", value, span),
            ("AppendTo", [target, value]) => self.update(target, "Append", value, span),
            ("Increment" | "Decrement" | "PreIncrement" | "PreDecrement", [target]) => {
                self.increment(head, target, span)
            }
            ("Unset", [target]) if let Some(name) = target.name() => {
                self.definitions.entry(name.into()).or_default().value = None;
                Ok(Expr::null(span))
            }
            ("Unset" | "UpSet" | "UpSetDelayed" | "TagSet" | "TagSetDelayed" | "ApplyTo", _) => {
                Err(span
                    .error(format!(
                        "`{head}` is outside the supported part of the Wolfram language"
                    ))
                    .help("assign with = or :=, and remove definitions with Clear"))
            }
            ("Clear" | "ClearAll", names) => {
                for name in names.iter().filter_map(Expr::name) {
                    self.definitions.remove(name);
                }
                Ok(Expr::null(span))
            }
            _ => return Ok(None),
        };
        result.map(Some)
    }

    fn set(&mut self, target: &Expr, value: &Expr) -> Result<Expr> {
        let value = self.evaluate(value)?;
        self.assign(target, &value)?;
        Ok(value)
    }

    /// `target = operation[target, value]`
    fn update(
        &mut self,
        target: &Expr,
        operation: &str,
        value: &Expr,
        span: &Span,
    ) -> Result<Expr> {
        let updated = Expr::call(operation, vec![target.clone(), value.clone()], span)?;
        self.evaluate_call("Set", vec![target.clone(), updated], span)
    }

    /// `x++` and `x--` have the value that x had before, and `++x` and `--x` its new one.
    fn increment(&mut self, head: &str, target: &Expr, span: &Span) -> Result<Expr> {
        let before = self.evaluate(target)?;
        if before == *target {
            return Err(span
                .error("`++` and `--` change a variable by 1, but this one has no value")
                .help("for two signs, put a space between them"));
        }
        let step = if head.ends_with("Increment") { 1 } else { -1 };
        let after = self.update(target, "Plus", &Expr::number(step, span), span)?;
        Ok(if head.starts_with("Pre") { after } else { before })
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Result<()> {
        let name = target.root_symbol().ok_or_else(|| not_assignable(target))?;
        let ExprKind::Call(head, arguments) = target.kind() else {
            self.definitions.entry(name.into()).or_default().value = Some(value.clone());
            return Ok(());
        };
        if name == "List"
            && let Some(values) = value.arguments_of("List")
            && values.len() == arguments.len()
        {
            let mut pairs = arguments.iter().zip(values);
            return pairs.try_for_each(|(target, value)| self.assign(target, value));
        }
        if PROTECTED.contains(&name) {
            return Err(not_assignable(target));
        }
        // The test of `f[x_] /; test` must wait until the pattern has matched.
        let arguments = match head.name() {
            Some("Condition") => arguments.clone(),
            _ => arguments.iter().map(|argument| self.evaluate(argument)).try_collect()?,
        };
        self.add_rule(name, Expr::apply(head.clone(), arguments, target.span())?, value)
    }

    /// Adds a definition of a function. The rules are sorted by their number of blanks, so that
    /// `f[0]` is tried before `f[n_]`. A new rule replaces one with the same left side, unless
    /// either has a condition.
    fn add_rule(&mut self, name: &str, left: Expr, right: &Expr) -> Result<()> {
        let span = left.span().clone();
        let known = self.definitions.get(name).map_or(0, |definition| definition.rules.len());
        self.count_steps(known * left.size(), &span)?;
        let rules = Rc::make_mut(&mut self.definitions.entry(name.into()).or_default().rules);
        if !has_condition(right) {
            rules.retain(|old| {
                old.rule().is_none_or(|old| *old.left != left || has_condition(old.right))
            });
        }
        let blanks = count_blanks(&left);
        let position = rules
            .partition_point(|old| old.rule().is_some_and(|old| count_blanks(old.left) <= blanks));
        rules.insert(position, Expr::call("RuleDelayed", vec![left, right.clone()], &span)?);
        Ok(())
    }
}

fn not_assignable(target: &Expr) -> Error {
    target
        .span()
        .error("this cannot be assigned to")
        .help("assign to a name, or to a call such as f[x_]")
}

fn has_condition(body: &Expr) -> bool {
    body.arguments_of("Condition").is_some()
}

fn count_blanks(pattern: &Expr) -> usize {
    pattern.symbols().iter().filter(|name| name.starts_with("Blank")).count()
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn assignments_act_as_in_the_wolfram_language() {
        assert_values(&[
            ("x = 1; a = x; b := x; x = 2; {a, b}", "{1, 2}"),
            ("{a, {b, c}} = {1, {2, 3}}; a + b c", "7"),
            ("x = 5; x -= 2; x *= 4; {x++, x}", "{12, 13}"),
            ("x = {}; AppendTo[x, 1]; y = x; Clear[x]; {x, y}", "{x, {1}}"),
            ("f[n_] := 1; f[n_] := 2; f[0] = 3; {f[0], f[1]}", "{3, 2}"),
            ("f[n_] /; n > 0 := 1; {f[1], f[-1]}", "{1, f[-1]}"),
        ]);
    }
}
