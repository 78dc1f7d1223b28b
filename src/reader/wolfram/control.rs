//! Conditions, scopes and loops, which control when their arguments are evaluated.

use std::rc::Rc;

use itertools::Itertools;
use strum::{EnumString, IntoStaticStr};

use super::evaluate::SymbolDefinition;
use super::expression::Binding;
use super::statements::returned;
use super::{Expr, WolframEvaluator};
use crate::algebra::Rational;
use crate::error::{Result, Span};

#[derive(Clone, Copy, PartialEq, EnumString, IntoStaticStr)]
enum Localisation {
    /// The symbols have other values while the body is evaluated.
    Block,
    /// The symbols get new names in the body.
    Module,
    /// The values are put into the body.
    With,
}

#[derive(Clone, Copy, PartialEq, EnumString, IntoStaticStr)]
enum Loop {
    Table,
    Sum,
    Product,
}

/// A local variable, and its first value if it has one.
struct LocalVariable {
    name: Rc<str>,
    value: Option<Expr>,
}

impl WolframEvaluator {
    /// Evaluates a condition, a scope, a loop or an assignment. `None` if `head` is none of these.
    pub(super) fn control(
        &mut self,
        head: &str,
        arguments: &[Expr],
        span: &Span,
    ) -> Result<Option<Expr>> {
        let result = match (head, arguments) {
            ("CompoundExpression", [earlier @ .., last]) => match self.run_until_return(earlier)? {
                Some(returned) => Ok(returned),
                None => self.evaluate(last),
            },
            ("If", [_, _] | [_, _, _]) => self.branch(arguments, span),
            ("Get", [name]) => self.get(name, span),
            ("ValueQ", [name]) => self.has_value(name, span).map(|has| Expr::boolean(has, span)),
            ("Abort" | "Quit" | "Exit", _) => Err(span
                .error(format!("the model stops itself here, with {head}"))
                .help("see what it tests; a file that it needs goes before it in `modelpath`")),
            ("RuleDelayed", [left, right]) => {
                Expr::call(head, vec![self.evaluate(left)?, right.clone()], span)
            }
            ("Function" | "Pattern" | "Condition" | "PatternTest", _) => {
                Expr::call(head, arguments.to_vec(), span)
            }
            (_, [locals, body]) if let Ok(scope) = head.parse() => self.scope(scope, locals, body),
            ("Do", [body, iterators @ ..]) if !iterators.is_empty() => {
                let value = self.repeat(body, iterators, span)?;
                Ok(value.as_ref().and_then(returned).unwrap_or_else(|| Expr::null(span)))
            }
            (_, [body, iterator, inner @ ..]) if let Ok(kind) = head.parse() => {
                self.iterate(kind, &inner_loops(kind, body, inner, span)?, iterator, span)
            }
            _ => return self.assignment(head, arguments, span),
        };
        result.map(Some)
    }

    /// `If[test, then]` or `If[test, then, otherwise]`
    fn branch(&mut self, arguments: &[Expr], span: &Span) -> Result<Expr> {
        let chosen = match self.evaluate(&arguments[0])?.truth() {
            Some(true) => arguments.get(1),
            Some(false) => arguments.get(2),
            // It may be decided later, when a pattern or an index has its value.
            None => return Expr::call("If", arguments.to_vec(), span),
        };
        match chosen {
            Some(branch) => self.evaluate(branch),
            None => Ok(Expr::null(span)),
        }
    }

    fn scope(&mut self, scope: Localisation, locals: &Expr, body: &Expr) -> Result<Expr> {
        let locals: Vec<LocalVariable> =
            locals.items().iter().map(|item| self.local(scope, item)).try_collect()?;
        self.count_steps(body.size() * locals.len().max(1), body.span())?;
        let mut bindings = Vec::new();
        match scope {
            Localisation::Block => return self.with_values(locals, |this| this.evaluate(body)),
            Localisation::With => {
                for LocalVariable { name, value } in locals {
                    bindings.extend(value.map(|value| Binding { name, value }));
                }
            }
            Localisation::Module => {
                for LocalVariable { name, value } in locals {
                    let unique = self.unique_name(&name);
                    bindings.push(Binding { name, value: Expr::symbol(&unique, body.span()) });
                    self.definitions.entry(unique).or_default().value = value;
                }
            }
        }
        self.evaluate(&body.substitute(&bindings)?)
    }

    /// `x = value`, or a bare `x` unless the scope is a `With`.
    fn local(&mut self, scope: Localisation, item: &Expr) -> Result<LocalVariable> {
        if let Some(name) = item.name()
            && scope != Localisation::With
        {
            return Ok(LocalVariable { name: name.into(), value: None });
        }
        if let Some([target, value]) = item.arguments_of("Set")
            && let Some(name) = target.name()
        {
            return Ok(LocalVariable { name: name.into(), value: Some(self.evaluate(value)?) });
        }
        let head: &str = scope.into();
        Err(item.span().error(format!("this is not a local variable of {head}")))
    }

    /// Runs `work` with local values for some symbols, and then restores their definitions.
    fn with_values<T>(
        &mut self,
        locals: Vec<LocalVariable>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut saved = Vec::new();
        for LocalVariable { name, value } in locals {
            let local = SymbolDefinition { value, ..SymbolDefinition::default() };
            let outer = self.definitions.insert(name.clone(), local);
            saved.push((name, outer.unwrap_or_default()));
        }
        let result = work(self);
        self.definitions.extend(saved.into_iter().rev());
        result
    }

    /// The numbers of `Range[last]`, `Range[first, last]` or `Range[first, last, step]`.
    pub(super) fn range(&mut self, bounds: &[Expr], span: &Span) -> Result<Option<Vec<Expr>>> {
        let one = Rational::one();
        let is_decimal = bounds.iter().any(Expr::is_decimal);
        let bounds: Option<Vec<&Rational>> = bounds.iter().map(Expr::rational).collect();
        let (first, last, step) = match bounds.as_deref() {
            Some(&[last]) => (&one, last, &one),
            Some(&[first, last]) => (first, last, &one),
            Some(&[first, last, step]) if !step.is_zero() => (first, last, step),
            _ => return Ok(None),
        };
        let whole_steps = ((last - first) / step).to_f64().floor();
        let count = (whole_steps + 1.0).max(0.0) as usize;
        self.count_steps(count, span)?;
        let numbers = (0..count as i64).map(|steps| first + &(step * &steps.into()));
        Ok(Some(numbers.map(|number| Expr::number(number, span).decimal_if(is_decimal)).collect()))
    }

    /// Runs the loops of a `Do`, and gives the `Return[x]` that has ended them, if one has.
    fn repeat(&mut self, body: &Expr, iterators: &[Expr], span: &Span) -> Result<Option<Expr>> {
        let Some((outer, inner)) = iterators.split_first() else { return self.run_statement(body) };
        for variable in self.loop_variables("Do", outer, span)? {
            let pass = |this: &mut Self| this.recurse(span, |this| this.repeat(body, inner, span));
            if let Some(value) = self.with_values(vec![variable], pass)? {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// Runs one loop that has a value.
    fn iterate(&mut self, kind: Loop, body: &Expr, iterator: &Expr, span: &Span) -> Result<Expr> {
        let mut results = Vec::new();
        for variable in self.loop_variables(kind.into(), iterator, span)? {
            results.push(self.with_values(vec![variable], |this| this.evaluate(body))?);
        }
        match kind {
            Loop::Table => Expr::list(results, span),
            Loop::Sum => self.evaluate_call("Plus", results, span),
            Loop::Product => self.evaluate_call("Times", results, span),
        }
    }

    /// The variable of a loop, for each pass. `iterator` is `{count}`, `{i, bounds of a range}` or
    /// `{i, {values}}`.
    fn loop_variables(
        &mut self,
        head: &str,
        iterator: &Expr,
        span: &Span,
    ) -> Result<Vec<LocalVariable>> {
        let items = iterator.items();
        let (name, bounds) = match &items[..] {
            [variable, bounds @ ..] if !bounds.is_empty() => (variable.name(), bounds),
            // No symbol of a file has the empty name.
            count => (Some(""), count),
        };
        let (Some(name), Some(values)) = (name, self.loop_values(bounds, span)?) else {
            return Err(iterator
                .span()
                .error(format!("{head} needs numbers to run over"))
                .help("write {i, 1, 3} or {i, {a, b}}"));
        };
        let name: Rc<str> = name.into();
        let variable = |value| LocalVariable { name: name.clone(), value: Some(value) };
        Ok(values.into_iter().map(variable).collect())
    }

    fn loop_values(&mut self, bounds: &[Expr], span: &Span) -> Result<Option<Vec<Expr>>> {
        let bounds: Vec<Expr> = bounds.iter().map(|bound| self.evaluate(bound)).try_collect()?;
        match &bounds[..] {
            [only] if let Some(values) = only.arguments_of("List") => Ok(Some(values.to_vec())),
            _ => self.range(&bounds, span),
        }
    }
}

/// The body of the outermost loop: `Table[x, i, j]` is `Table[Table[x, j], i]`.
fn inner_loops(kind: Loop, body: &Expr, iterators: &[Expr], span: &Span) -> Result<Expr> {
    if iterators.is_empty() {
        return Ok(body.clone());
    }
    let mut arguments = vec![body.clone()];
    arguments.extend_from_slice(iterators);
    Expr::call(kind.into(), arguments, span)
}

#[cfg(test)]
mod tests {
    use crate::reader::wolfram::tests::assert_values;

    #[test]
    fn scopes_and_loops_act_as_in_the_wolfram_language() {
        assert_values(&[
            ("f := x; {Block[{x = 1}, f], Module[{x = 1}, f], With[{x = 1}, f]}", "{1, x, x}"),
            ("i = 7; {Product[i, {i, 4}], i}", "{24, 7}"),
            ("Table[i, {i, 2, 0, -3/4}]", "{2, 5/4, 1/2}"),
            ("{Table[a, {2}], Table[a, {i, 0}], Sum[a, {0}]}", "{{a, a}, {}, 0}"),
            ("{If[1 > 2, a], If[x > 2, a, b] /. x -> 3}", "{Null, a}"),
        ]);
    }
}
