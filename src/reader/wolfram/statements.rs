//! Statements, which are evaluated for their effect, and `Return`.
//!
//! As in Mathematica, `Return[x]` is a value. It ends a sequence of statements, and becomes x as
//! the value of a definition or of a `Do`.

use super::{Expr, WolframEvaluator};
use crate::error::{Error, Result};

/// The calls that have an effect in Mathematica, if they stay unevaluated here.
const CALLS_WITH_AN_EFFECT: &str =
    "Break Catch Continue For Goto If PrependTo Scan Switch Throw Which While";

/// The x of `Return[x]`.
pub(super) fn returned(value: &Expr) -> Option<Expr> {
    match value.arguments_of("Return")? {
        [] => Some(Expr::null(value.span())),
        [inner] => Some(inner.clone()),
        _ => None,
    }
}

impl WolframEvaluator {
    /// Evaluates the statements of a file.
    pub fn run(&mut self, statements: &[Expr]) -> Result<()> {
        match self.run_until_return(statements)? {
            Some(value) => Err(value
                .span()
                .error("this `Return` is outside every definition")
                .help("put the statements that it would skip into an If")),
            None => Ok(()),
        }
    }

    /// Evaluates statements up to the first whose value is `Return[x]`, and gives that value.
    pub(super) fn run_until_return(&mut self, statements: &[Expr]) -> Result<Option<Expr>> {
        for statement in statements {
            if let Some(value) = self.run_statement(statement)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// Evaluates a statement, and gives its value if that is `Return[x]`. A bare sum or product, or
    /// an unevaluated call, is an error, since it would be lost silently.
    pub(super) fn run_statement(&mut self, statement: &Expr) -> Result<Option<Expr>> {
        let span = statement.span();
        // `f[x];;` is a span, whose ends are evaluated all the same.
        if let Some(("CompoundExpression" | "Span", statements)) = statement.parts() {
            return self.recurse(span, |this| this.run_until_return(statements));
        }
        let value = self.evaluate(statement)?;
        let head = statement.parts().map(|(head, _)| head);
        match (head, value.parts()) {
            (Some("Plus" | "Times" | "Dot"), _) => {
                Err(span.error("this expression stands alone, so it would be lost").help(
                    "a line ends a definition unless it ends in an operator: put parentheses \
                     around the whole right side",
                ))
            }
            (Some("Set"), Some(("Return", _))) if self.open_definitions > 0 => Err(span
                .error("a `Return` in the right side of this assignment is not supported")
                .help("end the right side with its value, without Return")),
            (Some("Set" | "List"), _) | (_, None) => Ok(None),
            _ if returned(&value).is_some() => Ok(Some(value)),
            (_, Some((own, _))) if head == Some(own) => Err(unevaluated(own, statement)),
            (_, Some((own, _))) if CALLS_WITH_AN_EFFECT.split(' ').any(|call| call == own) => {
                Err(unevaluated(own, &value))
            }
            _ => Ok(None),
        }
    }

    /// Evaluates the right side of a definition.
    pub(super) fn evaluate_definition(&mut self, body: &Expr) -> Result<Expr> {
        self.open_definitions += 1;
        let value = self.evaluate(body);
        self.open_definitions -= 1;
        value.map(|value| returned(&value).unwrap_or(value))
    }
}

fn unevaluated(head: &str, call: &Expr) -> Error {
    call.span()
        .error(format!(
            "`{head}` is outside the supported part of the Wolfram language, or has the wrong \
             arguments"
        ))
        .help("docs/autotherm.md lists what a model file can use")
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::{assert_values, value};

    #[test]
    fn return_ends_a_definition_or_a_loop() {
        assert_values(&[
            ("f := Block[{t}, t = 2; Return[t]; 3]; f + 1", "3"),
            ("f[n_] := Module[{}, If[n > 0, Return[a]]; b]; {f[1], f[0]}", "{a, b}"),
            ("f[] := (Return[]; 1); g[] := (f[]; 2); {f[], g[]}", "{Null, 2}"),
            ("f[] := (Do[n = i; If[i == 2, Return[i]], {i, 5}]; 10 n); f[]", "20"),
            ("Do[n = {i, j}; If[j == 2, Return[n]], {i, 3}, {j, 3}]", "{1, 2}"),
            ("x = Block[{}, Return[1];];\nx + 1", "2"),
        ]);
    }

    #[test]
    fn no_statement_is_lost() {
        for (program, phrase) in [
            ("Return[]\nx", "outside every definition"),
            ("f := (x = Return[1]; 2); f", "right side"),
            ("If[True, For[i = 1, i < 3, i++, x = i]]; x", "`For` is outside"),
            ("f[] := PrependTo[x, 1]; f[]; x", "`PrependTo` is outside"),
            ("Block[{}, If[unknown, x = 1]]; x", "`If` is outside"),
        ] {
            let error = value(program).unwrap_err().to_string();
            assert!(error.contains(phrase), "{program}: {error}");
        }
    }
}
