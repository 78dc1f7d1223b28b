//! The evaluator: values of symbols, definitions of functions, and its limits.

use std::collections::HashMap;
use std::rc::Rc;

use super::expression::Binding;
use super::included::Includes;
use super::{Expr, ExprKind};
use crate::error::{Result, Span};

/// The limit on evaluation steps. It stops an endless loop or rule.
const MAX_STEPS: usize = 5_000_000;
/// The limit on the depth of recursion. It prevents a stack overflow.
const MAX_RECURSION: usize = 400;
/// The limit on warnings, of which a loop could give any number.
const MAX_WARNINGS: usize = 100;

/// Calls that only affect the display in FeynRules or Mathematica. They are ignored.
const DISPLAY_CALLS: [&str; 11] = [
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
/// Calls that access files or run programs. They are refused.
const FILE_AND_PROCESS_CALLS: [&str; 19] = [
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
pub(super) struct SymbolDefinition {
    pub value: Option<Expr>,
    /// Rules for calls with this symbol as their head, the most specific first.
    pub rules: Rc<Vec<Expr>>,
}

#[derive(Default)]
pub struct WolframEvaluator {
    pub(super) definitions: HashMap<Rc<str>, SymbolDefinition>,
    steps: usize,
    depth: usize,
    /// How many definitions are being applied.
    pub(super) open_definitions: usize,
    /// How many unique names have been made.
    unique_name_count: usize,
    pub includes: Includes,
    pub warnings: Vec<String>,
}

impl WolframEvaluator {
    /// Adds to the count of evaluation steps, and fails once that exceeds [`MAX_STEPS`].
    pub fn count_steps(&mut self, steps: usize, span: &Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MAX_STEPS {
            return Err(span
                .error(format!("the model takes more than {MAX_STEPS} steps to evaluate"))
                .help("look for a loop or a rule that does not end"));
        }
        Ok(())
    }

    /// Runs `work` one recursion level deeper, and fails beyond [`MAX_RECURSION`].
    pub(super) fn recurse<T>(
        &mut self,
        span: &Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= MAX_RECURSION {
            return Err(span
                .error(format!("the evaluation recurses more than {MAX_RECURSION} deep"))
                .help("look for a definition that uses itself"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn warn(&mut self, place: &Span, message: &str) {
        let warning = format!("{}: {message}", place.location());
        if !self.warnings.contains(&warning) && self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(warning);
        }
    }

    /// A name that nothing else has, such as `x$12` for `x` or for `x$3`.
    pub fn unique_name(&mut self, name: &str) -> Rc<str> {
        self.unique_name_count += 1;
        let stem = name.split('$').next().unwrap_or(name);
        format!("{stem}${}", self.unique_name_count).into()
    }

    /// The stored value of a symbol, without evaluating it.
    pub fn stored(&self, name: &str) -> Option<&Expr> {
        self.definitions.get(name)?.value.as_ref()
    }

    /// The stored values of all symbols, in no order.
    pub fn stored_values(&self) -> impl Iterator<Item = &Expr> {
        self.definitions.values().filter_map(|definition| definition.value.as_ref())
    }

    /// The sorted names of the symbols that have values, except internal ones with a `$`.
    pub fn defined_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.definitions.keys().map(AsRef::as_ref).collect();
        names.retain(|name| !name.contains('$') && self.stored(name).is_some());
        names.sort_unstable();
        names
    }

    /// The sorted names with this prefix that have values.
    pub fn names_starting_with(&self, prefix: &str) -> Vec<String> {
        let names = self.definitions.keys().filter(|name| name.starts_with(prefix));
        let mut names: Vec<String> =
            names.filter(|name| self.stored(name).is_some()).map(ToString::to_string).collect();
        names.sort_unstable();
        names
    }

    /// Evaluates a symbol, and clears it.
    pub fn take_value(&mut self, name: &str) -> Result<Option<Expr>> {
        match self.definitions.remove(name) {
            Some(SymbolDefinition { value: Some(value), .. }) => {
                self.evaluate_definition(&value).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn evaluate(&mut self, expression: &Expr) -> Result<Expr> {
        let span = expression.span();
        self.count_steps(1, span)?;
        match expression.kind() {
            ExprKind::Symbol(name)
                if let Some(value) = self.stored(name).cloned()
                    && value != *expression =>
            {
                self.recurse(span, |this| this.evaluate_definition(&value))
            }
            ExprKind::Call(head, arguments) => {
                self.recurse(span, |this| this.call(head, arguments, span))
            }
            _ => Ok(expression.clone()),
        }
    }

    /// Evaluates `head[arguments]`, where the head is a symbol.
    pub(super) fn evaluate_call(
        &mut self,
        head: &str,
        arguments: Vec<Expr>,
        span: &Span,
    ) -> Result<Expr> {
        self.evaluate(&Expr::call(head, arguments, span)?)
    }

    fn call(&mut self, head: &Expr, arguments: &[Expr], span: &Span) -> Result<Expr> {
        let head = self.evaluate(head)?;
        if let Some(name) = head.name() {
            if DISPLAY_CALLS.contains(&name) {
                return Ok(Expr::null(span));
            }
            refuse_file_or_process_call(name, span)?;
            if let Some(result) = self.control(name, arguments, span)? {
                return Ok(result);
            }
        }
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            self.evaluate(argument)?.splice_into(&mut values, span)?;
        }
        if let Some(function) = head.arguments_of("Function") {
            let body = apply_function(function, &values, span)?;
            self.count_steps(body.size(), span)?;
            return self.evaluate(&body);
        }
        if let Some(nested) = apply_composition(&head, &values, span)? {
            return self.evaluate(&nested);
        }
        if let Some(name) = head.name()
            && let Some(result) = self.builtin(name, &values, span)?
        {
            return Ok(result);
        }
        self.apply_definitions(Expr::apply(head, values, span)?)
    }

    /// Applies the first definition that matches a call. Without one, the call stays unevaluated.
    fn apply_definitions(&mut self, call: Expr) -> Result<Expr> {
        let Some(definition) = call.root_symbol().and_then(|name| self.definitions.get(name))
        else {
            return Ok(call);
        };
        let rules = Rc::clone(&definition.rules);
        match self.first_definition(&rules, &call)? {
            Some(body) => self.evaluate_definition(&body),
            None => Ok(call),
        }
    }
}

fn refuse_file_or_process_call(name: &str, span: &Span) -> Result<()> {
    if FILE_AND_PROCESS_CALLS.contains(&name) {
        return Err(span
            .error(format!("a model file is data: it cannot use `{name}`"))
            .help("list several model files in `modelpath`, apart by commas"));
    }
    Ok(())
}

/// The body of `body &` or of `Function[{x, y}, body]`, with these arguments put in.
fn apply_function(function: &[Expr], values: &[Expr], span: &Span) -> Result<Expr> {
    let too_few = || span.error("this function is given too few arguments");
    match function {
        [body] => body.rewrite(&mut |part| match part.parts() {
            Some(("Slot", [name])) if name.integer().is_none() => Err(part
                .span()
                .error("a named slot is not supported")
                .help("to multiply, put a space after the #")),
            Some(("SlotSequence", [number])) => {
                let rest = slot_position(number).and_then(|first| values.get(first..));
                Expr::call("Sequence", rest.ok_or_else(too_few)?.to_vec(), span).map(Some)
            }
            Some(("Slot", [number])) => {
                let value = slot_position(number).and_then(|position| values.get(position));
                value.cloned().map(Some).ok_or_else(too_few)
            }
            // The slots of an inner function are its own.
            Some(("Function", [_])) => Ok(Some(part.clone())),
            _ => Ok(None),
        }),
        [names, body] if names.items().len() <= values.len() => {
            let mut bindings = Vec::new();
            for (name, value) in names.items().iter().zip(values) {
                if let Some(name) = name.name() {
                    bindings.push(Binding { name: name.into(), value: value.clone() });
                }
            }
            body.substitute(&bindings)
        }
        _ => Err(too_few()),
    }
}

/// `#1` is the first value.
fn slot_position(number: &Expr) -> Option<usize> {
    usize::try_from(number.integer()? - 1).ok()
}

/// `(f @* g)[x]` is `f[g[x]]`, and `(f /* g)[x]` is `g[f[x]]`. `None` for any other head.
fn apply_composition(head: &Expr, values: &[Expr], span: &Span) -> Result<Option<Expr>> {
    let innermost_first: Vec<&Expr> = match head.parts() {
        Some(("Composition", functions @ [_, ..])) => functions.iter().rev().collect(),
        Some(("RightComposition", functions @ [_, ..])) => functions.iter().collect(),
        _ => return Ok(None),
    };
    let mut arguments = values.to_vec();
    for function in innermost_first {
        arguments = vec![Expr::apply(function.clone(), arguments, span)?];
    }
    Ok(arguments.pop())
}
