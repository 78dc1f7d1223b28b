//! The evaluator: values of symbols, definitions of functions, and its limits.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Expr, Kind};
use crate::error::{Result, Span};

const MOST_STEPS: usize = 5_000_000;
const DEEPEST_RECURSION: usize = 400;

/// Calls that only set up FeynRules' or Mathematica's display, and may stand as statements.
const DISPLAY: [&str; 11] = [
    "IndexStyle",
    "IndexFormat",
    "Format",
    "Protect",
    "Unprotect",
    "Off",
    "On",
    "Print",
    "Message",
    "SetOptions",
    "TeXFormat",
];
const OUTSIDE_WORLD: [&str; 20] = [
    "Get",
    "Needs",
    "Import",
    "Export",
    "Put",
    "PutAppend",
    "Save",
    "Run",
    "RunProcess",
    "StartProcess",
    "ReadList",
    "OpenRead",
    "OpenWrite",
    "Write",
    "WriteString",
    "DeleteFile",
    "SetDirectory",
    "Install",
    "URLFetch",
    "LoadModel",
];

/// What a symbol stands for.
#[derive(Clone, Default)]
pub(super) struct Definition {
    pub value: Option<Expr>,
    /// Rules for calls with this symbol as their head, the most specific first.
    pub rules: Rc<Vec<Expr>>,
}

#[derive(Default)]
pub struct Evaluator {
    pub(super) definitions: HashMap<Rc<str>, Definition>,
    steps: usize,
    depth: usize,
    unique: usize,
    pub warnings: Vec<String>,
}

impl Evaluator {
    pub fn spend(&mut self, steps: usize, span: &Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MOST_STEPS {
            return Err(span
                .error(format!("the model takes more than {MOST_STEPS} steps to evaluate"))
                .help("look for a loop or a rule that does not end"));
        }
        Ok(())
    }

    pub(super) fn deeper<T>(
        &mut self,
        span: &Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= DEEPEST_RECURSION {
            return Err(span
                .error(format!("the evaluation recurses more than {DEEPEST_RECURSION} deep"))
                .help("look for a definition that uses itself"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn warn(&mut self, place: &Span, message: &str) {
        let warning = format!("{}: {message}", place.location());
        if !self.warnings.contains(&warning) && self.warnings.len() < 100 {
            self.warnings.push(warning);
        }
    }

    /// A name that nothing else has.
    pub fn unique(&mut self, stem: &str) -> Rc<str> {
        self.unique += 1;
        format!("{}${}", stem.split('$').next().unwrap_or(stem), self.unique).into()
    }

    /// The value of a symbol as it is stored.
    pub fn stored(&self, name: &str) -> Option<&Expr> {
        self.definitions.get(name)?.value.as_ref()
    }

    pub fn stored_values(&self) -> impl Iterator<Item = (&str, &Expr)> {
        self.definitions
            .iter()
            .filter_map(|(name, definition)| Some((&**name, definition.value.as_ref()?)))
    }

    /// The names that the files have given values, in order.
    pub fn defined_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> =
            self.stored_values().map(|(name, _)| name).filter(|name| !name.contains('$')).collect();
        names.sort_unstable();
        names
    }

    /// Evaluates a symbol, and clears it.
    pub fn take(&mut self, name: &str) -> Result<Option<Expr>> {
        self.definitions
            .remove(name)
            .and_then(|definition| definition.value)
            .map(|value| self.evaluate(&value))
            .transpose()
    }

    /// Evaluates statements for their effect.
    pub fn run(&mut self, statements: &[Expr]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.discard(statement))
    }

    /// Evaluates a statement whose value nothing uses, which must then be of no importance.
    pub(super) fn discard(&mut self, statement: &Expr) -> Result<()> {
        if let Some(statements) = statement.arguments_of("CompoundExpression") {
            return self.deeper(statement.span(), |this| this.run(statements));
        }
        let value = self.evaluate(statement)?;
        match (statement.parts(), value.parts()) {
            (Some(("Plus" | "Times" | "Dot", _)), _) => Err(statement
                .span()
                .error("this expression stands alone, so it would be lost")
                .help("a line ends a definition unless it ends in an operator: put parentheses around the whole right side")),
            (Some((head, _)), Some((same, _))) if head == same && head != "List" => {
                Err(statement.span().error(format!("`{head}` is outside the supported part of the Wolfram language, or has the wrong arguments")))
            }
            _ => Ok(()),
        }
    }

    pub fn evaluate(&mut self, expression: &Expr) -> Result<Expr> {
        let span = expression.span();
        self.spend(1, span)?;
        match expression.kind() {
            Kind::Symbol(name) => {
                match self.stored(name).filter(|value| *value != expression).cloned() {
                    Some(value) => self.deeper(span, |this| this.evaluate(&value)),
                    None => Ok(expression.clone()),
                }
            }
            Kind::Call(head, arguments) => {
                self.deeper(span, |this| this.call(head, arguments, span))
            }
            _ => Ok(expression.clone()),
        }
    }

    fn call(&mut self, head: &Expr, arguments: &[Expr], span: &Span) -> Result<Expr> {
        let head = self.evaluate(head)?;
        match head.name() {
            Some(name) if DISPLAY.contains(&name) => return Ok(Expr::symbol("Null", span)),
            Some(name) if OUTSIDE_WORLD.contains(&name) => {
                return Err(span
                    .error(format!("a model file is data: it cannot use `{name}`"))
                    .help("list several model files in `modelpath`, apart by commas"));
            }
            Some(name) if let Some(result) = self.control(name, arguments, span)? => {
                return Ok(result);
            }
            _ => {}
        }
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            self.evaluate(argument)?.splice_into(&mut values, span)?;
        }
        if let Some(function) = head.arguments_of("Function") {
            let body = apply_function(function, &values, span)?;
            self.spend(body.size(), span)?;
            return self.evaluate(&body);
        }
        if let Some(result) =
            head.name().map(|name| self.builtin(name, &values, span)).transpose()?.flatten()
        {
            return Ok(result);
        }
        let call = Expr::apply(head, values, span)?;
        let rules = root_symbol(&call)
            .and_then(|name| self.definitions.get(name))
            .map(|definition| definition.rules.clone());
        match rules.map(|rules| self.first_match(&rules, &call)).transpose()?.flatten() {
            Some(body) => self.evaluate(&body),
            None => Ok(call),
        }
    }
}

/// `f` of `f[x][y]`.
pub(super) fn root_symbol(expression: &Expr) -> Option<&str> {
    match expression.kind() {
        Kind::Call(head, _) => match head.name() {
            Some("Condition") => root_symbol(expression.arguments_of("Condition")?.first()?),
            _ => root_symbol(head),
        },
        _ => expression.name(),
    }
}

/// The body of `body &` or of `Function[{x, y}, body]`, with these arguments put in.
fn apply_function(function: &[Expr], values: &[Expr], span: &Span) -> Result<Expr> {
    let missing = || span.error("this function is given too few arguments");
    match function {
        [body] => body.rewrite(&mut |part| match part.parts() {
            Some(("Slot", [number])) => {
                let position = number.integer().and_then(|number| usize::try_from(number - 1).ok());
                position
                    .and_then(|position| values.get(position))
                    .cloned()
                    .map(Some)
                    .ok_or_else(missing)
            }
            // The slots of an inner function are its own.
            Some(("Function", [_])) => Ok(Some(part.clone())),
            _ => Ok(None),
        }),
        [names, body] if names.items().len() <= values.len() => {
            let names = names.items();
            body.substitute(
                &names
                    .iter()
                    .zip(values)
                    .filter_map(|(name, value)| Some((name.name()?.into(), value.clone())))
                    .collect::<Vec<_>>(),
            )
        }
        _ => Err(missing()),
    }
}
