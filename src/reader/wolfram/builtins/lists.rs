//! Functions of lists, of the parts of expressions, and of names.

use itertools::Itertools;

use super::flatten;
use super::form::{certain_head, may_evaluate_further};
use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, ExprKind, WolframEvaluator};

impl WolframEvaluator {
    /// Evaluates a function of lists, parts or names. `None` if the call stays unevaluated.
    pub(super) fn list_function(
        &mut self,
        head: &str,
        values: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        match (head, values) {
            ("ReplaceAll", [value, rules]) => self.replace_all(value, rules).map(Some),
            ("ReplaceRepeated", [value, rules]) => self.replace_repeatedly(value, rules).map(Some),
            ("First", [list]) => self.part(list, &[Expr::number(1, span)], span),
            ("Last", [list]) => self.part(list, &[Expr::number(-1, span)], span),
            ("Part", [list, indices @ ..]) => self.part(list, indices, span),
            _ if let Some(items) = self.new_list(head, values, span)? => {
                Expr::list(items, span).map(Some)
            }
            _ if let Some(expression) = self.new_expression(head, values, span)? => {
                self.evaluate(&expression).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The functions that give a list whose items are evaluated already.
    fn new_list(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<Vec<Expr>>> {
        Ok(match (head, values) {
            ("Range", bounds) => self.range(bounds, span)?,
            ("Join", lists) => {
                let lists: Option<Vec<&[Expr]>> =
                    lists.iter().map(|list| list.arguments_of("List")).collect();
                lists.map(|lists| lists.concat())
            }
            ("Append", [list, item]) if let Some(items) = list.arguments_of("List") => {
                Some([items, std::slice::from_ref(item)].concat())
            }
            ("Flatten", [list]) if list.is_list() => {
                self.count_steps(list.size(), span)?;
                Some(flatten("List", values))
            }
            _ => None,
        })
    }

    /// The functions that give an expression which is still to be evaluated.
    fn new_expression(&mut self, head: &str, values: &[Expr], span: &Span) -> Result<Option<Expr>> {
        let expression = match (head, values) {
            ("Array", [function, count])
                if let Some(indices) = self.range(std::slice::from_ref(count), span)? =>
            {
                Expr::call("Map", vec![function.clone(), Expr::list(indices, span)?], span)?
            }
            ("Map" | "MapApply", [function, value])
                if let Some(items) = value.arguments()
                    && !may_evaluate_further(value) =>
            {
                let calls = items.iter().map(|item| match item.arguments() {
                    Some(inner) if head == "MapApply" => {
                        Expr::apply(function.clone(), inner.to_vec(), span)
                    }
                    None if head == "MapApply" => Ok(item.clone()),
                    _ => Expr::apply(function.clone(), vec![item.clone()], span),
                });
                Expr::apply(value.head(), calls.try_collect()?, span)?
            }
            // Any other head may stand for a sum that FeynRules would have expanded by now.
            ("Apply", [function, value])
                if let Some(("List" | "Plus" | "Times" | "Dot", items)) = value.parts() =>
            {
                Expr::apply(function.clone(), items.to_vec(), span)?
            }
            // Mathematica would have gathered or written out the parts of any other call.
            ("Length", [value]) if value.is_list() || value.arguments().is_none() => {
                Expr::number(value.arguments().unwrap_or_default().len() as i64, span)
            }
            ("Head", [value]) if let Some(head) = certain_head(value) => head,
            ("ToString" | "StringJoin", _)
                if let Some(joined) = values.iter().map(text).collect::<Option<String>>() =>
            {
                self.count_steps(joined.len(), span)?;
                Expr::string(&joined, span)
            }
            ("Symbol" | "ToExpression", [value])
                if let Some(name) = text(value)
                    && name.starts_with(char::is_alphabetic)
                    && name.chars().all(char::is_alphanumeric) =>
            {
                Expr::symbol(&name, span)
            }
            _ => return Ok(None),
        };
        Ok(Some(expression))
    }
}

/// The text of a string, a symbol or an integer.
fn text(value: &Expr) -> Option<String> {
    match value.kind() {
        ExprKind::String(text) | ExprKind::Symbol(text) => Some(text.to_string()),
        _ => value.integer().map(|integer| integer.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn lists_are_built_and_taken_apart() {
        assert_values(&[
            ("Flatten[{a, {{b}, f[{c}]}, {}}]", "{a, b, f[{c}]}"),
            ("Join[Array[f, 2], Append[Range[3, 4], x]]", "{f[1], f[2], 3, 4, x}"),
            (
                "{f @@@ {{1, 2}, {3}}, f /@ g[1], f @@ (a + b)}",
                "{{f[1, 2], f[3]}, g[f[1]], f[a, b]}",
            ),
            ("{f @@@ {1, {2}}, Length[a + a] /. Length -> g}", "{{1, f[2]}, g[a + a]}"),
            (
                "{First[{a, b}], {a, b}[[-2]], Length[a], {a}[[2]] /. Part -> g}",
                "{a, a, 0, g[{a}, 2]}",
            ),
            ("x1 = 5; ToExpression[\"x\" <> ToString[1]]", "5"),
        ]);
    }
}
