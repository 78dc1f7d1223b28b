//! `M$Parameters`, with the assumptions and replacements of a configuration.
//!
//! A parameter that the file defines by others is replaced by that formula. The rest are free,
//! with their values as defaults.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations::Declaration;
use super::expand::Expander;
use crate::algebra::{Components, Poly, Program, Tensor};
use crate::error::{Result, Span};
use crate::model::{Parameter, check_parameter_name};
use crate::reader::wolfram::{Expr, parse};

const MOST_ENTRIES: usize = 10_000;

#[derive(Default)]
pub struct Parameters {
    pub declarations: Vec<Declaration>,
    replacements: Vec<Expr>,
    assumed_real: Vec<String>,
    /// The free parameters met so far.
    pub free: Vec<Parameter>,
    /// Those that nothing declares, each where it first stands.
    pub undeclared: BTreeMap<String, Span>,
    /// Every parameter whose value has been asked for.
    met: BTreeSet<String>,
}

/// The items of a comma-separated list in the Wolfram language.
fn wolfram_list(text: &Span) -> Result<Vec<Expr>> {
    let name = format!("{} (as a list)", text.location());
    let lists = parse(&Span::whole(name, format!("{{{}}}", text.text())))?;
    Ok(lists.iter().flat_map(Expr::items).flat_map(|item| item.items()).collect())
}

/// `y[1, 2]` is the parameter `y12`.
fn entry_name(name: &str, entry: &[u16]) -> String {
    let separator = if entry.iter().any(|&i| i >= 9) { "_" } else { "" };
    entry.iter().fold(name.to_owned(), |name, i| format!("{name}{separator}{}", i + 1))
}

impl Parameters {
    pub fn new(declarations: Vec<Declaration>) -> Self {
        Self { declarations, ..Self::default() }
    }

    pub fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().find(|declaration| declaration.key.name() == Some(name))
    }

    /// Only whether a parameter is real matters; an inequality says so too.
    pub fn assume(&mut self, assumptions: &Span) -> Result<()> {
        let mut pending = wolfram_list(assumptions)?;
        while let Some(assumption) = pending.pop() {
            let real: Vec<&Expr> = match assumption.parts() {
                Some(("And", parts)) => {
                    pending.extend_from_slice(parts);
                    continue;
                }
                Some(("Element", [_, set])) if set.name() == Some("Complexes") => continue,
                Some(("Element", [names, _])) => vec![names],
                Some(("Equal", [left, right]))
                    if let Some((head, [inner])) = left.parts()
                        && ((head == "Im" && right.integer() == Some(0))
                            || (head == "Conjugate" && inner == right)) =>
                {
                    vec![inner]
                }
                Some(("Greater" | "GreaterEqual" | "Less" | "LessEqual", sides)) => {
                    sides.iter().collect()
                }
                _ => {
                    return Err(assumption
                        .span()
                        .error("this assumption is not supported")
                        .help("write Element[y, Reals] or y > 0"));
                }
            };
            let moduli = real.iter().filter(|side| side.arguments_of("Abs").is_none());
            self.assumed_real.extend(moduli.flat_map(|side| side.symbols()).map(str::to_owned));
        }
        Ok(())
    }

    /// Returns the rules that only abbreviate a combination, which are not applied.
    pub fn replace(&mut self, replacements: &Span) -> Result<Vec<Span>> {
        let mut abbreviations = Vec::new();
        for rule in wolfram_list(replacements)? {
            let (left, right) = rule
                .rule()
                .ok_or_else(|| rule.span().error("expected a rule, such as y -> 2 g"))?;
            match left.parts() {
                Some(("Conjugate", [inner])) if inner == right => {
                    self.assumed_real.extend(inner.symbols().into_iter().map(str::to_owned))
                }
                Some((head, _)) if self.declaration(head).is_none() => {
                    abbreviations.push(left.span().clone())
                }
                _ => self.replacements.push(rule.clone()),
            }
        }
        Ok(abbreviations)
    }

    /// The left sides of the replacements that name no parameter of the Lagrangian.
    pub fn idle_replacements(&self) -> impl Iterator<Item = &Span> {
        let sides = self.replacements.iter().filter_map(|rule| Some(rule.rule()?.0));
        sides
            .filter(|left| !left.symbols().iter().any(|name| self.met.contains(*name)))
            .map(Expr::span)
    }

    /// The value at the defaults, if every parameter in it has one.
    fn at_defaults(&self, value: &Poly) -> Option<f64> {
        let names: Vec<String> = value.parameters().into_iter().collect();
        let defaults = names
            .iter()
            .map(|name| self.free.iter().find(|parameter| parameter.name == *name)?.default);
        let (inputs, mut registers) = (defaults.collect::<Option<Vec<f64>>>()?, Vec::new());
        let mut program = Program::new(names);
        let result = program.compile(value);
        program.run(&inputs, &mut registers);
        Some(registers[result.0]).filter(|value| value.is_finite())
    }

    /// A free parameter, with `value` as its default.
    fn declare(
        &mut self,
        name: &str,
        complex: bool,
        value: Option<&Poly>,
        span: &Span,
    ) -> Result<Poly> {
        let parts = value.map(Poly::parts);
        let (real, imaginary) =
            (parts.as_ref().map(|parts| &parts.0), parts.as_ref().map(|parts| &parts.1));
        if !complex && imaginary.is_some_and(|imaginary| !imaginary.is_zero()) {
            return Err(span
                .error(format!("{name} is real, but its value is not"))
                .help("declare it with ComplexParameter -> True"));
        }
        let mut part = |name: String, value: Option<&Poly>| {
            if !self.free.iter().any(|known| known.name == name) {
                check_parameter_name(&name).map_err(|error| error.at(span))?;
                self.free.push(Parameter {
                    default: value.and_then(|value| self.at_defaults(value)),
                    name: name.clone(),
                });
            }
            Ok(Poly::parameter(&name))
        };
        if complex {
            Ok(&part(format!("{name}_re"), real)?
                + &(&Poly::i() * &part(format!("{name}_im"), imaginary)?))
        } else {
            part(name.to_owned(), real)
        }
    }
}

impl Expander<'_> {
    /// The value of a parameter `name`, or of its entry `name[1, 2]`.
    pub fn parameter(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Poly> {
        let indices: Vec<Expr> =
            entry.iter().map(|&i| Expr::number(i64::from(i) + 1, span)).collect();
        let reference = |name: &str| {
            if entry.is_empty() {
                Ok(Expr::symbol(name, span))
            } else {
                Expr::call(name, indices.clone(), span)
            }
        };
        self.parameters.met.insert(name.to_owned());
        let is_gauge = self.declarations.groups.iter().any(|group| group.group.coupling == name);
        if let Some(formula) =
            self.evaluator.first_match(&self.parameters.replacements, &reference(name)?)?
        {
            if is_gauge {
                return Err(formula
                    .span()
                    .error(format!("the gauge coupling {name} cannot be replaced"))
                    .help("give its value with --set"));
            }
            // A replacement is made once, so that y -> 2 y ends.
            let rules = std::mem::take(&mut self.parameters.replacements);
            let value = self.formula(&formula);
            self.parameters.replacements = rules;
            return value;
        }
        let Some(declaration) = self.parameters.declaration(name).cloned() else {
            return self.parameters.declare(&entry_name(name, entry), false, None, span);
        };
        let complex = declaration.flag("ComplexParameter")?.unwrap_or(!entry.is_empty());
        let complex =
            complex && !is_gauge && !self.parameters.assumed_real.iter().any(|real| real == name);
        // App. F: the entries of `ymat` are given as those of `ymatext`.
        let external = self
            .parameters
            .declaration(&format!("{name}ext"))
            .cloned()
            .filter(|_| !entry.is_empty());
        let mut formula = None;
        for (source, option) in [
            (Some(&declaration), "Definitions"),
            (Some(&declaration), "Value"),
            (external.as_ref(), "Value"),
        ] {
            let Some((source, given)) = source
                .and_then(|source| Some((source, source.get(option)?)))
                .filter(|_| formula.is_none())
            else {
                continue;
            };
            let own = reference(source.key.name().unwrap_or(name))?;
            formula = match given.items().first().is_none_or(|item| item.rule().is_some()) {
                true => self.evaluator.first_match(&given.items(), &own)?,
                false => Some(Expr::call(
                    "Part",
                    [std::slice::from_ref(given), &indices].concat(),
                    given.span(),
                )?),
            }
            .map(|formula| self.evaluator.evaluate(&formula))
            .transpose()?
            .filter(|formula| *formula != own);
        }
        let value = formula.map(|formula| self.formula(&formula)).transpose()?;
        match (value, entry) {
            // A zero entry and the entries of `ymatext` are part of the model's structure.
            (Some(value), [_, ..])
                if value.is_zero() || external.is_some() || name.ends_with("ext") =>
            {
                Ok(value)
            }
            (Some(value), _) if !value.parameters().is_empty() && !is_gauge => Ok(value),
            (None, &[row, column])
                if row > column && declaration.flag("Hermitian")? == Some(true) =>
            {
                Ok(self.parameter(name, &[column, row], span)?.conjugate())
            }
            (value, _) => {
                let on_diagonal = matches!(entry, [row, column] if row == column)
                    && declaration.flag("Hermitian")? == Some(true);
                self.parameters.declare(
                    &entry_name(name, entry),
                    complex && !on_diagonal,
                    value.as_ref(),
                    declaration.key.span(),
                )
            }
        }
    }

    /// Every entry of an indexed parameter.
    pub fn parameter_tensor(
        &mut self,
        name: &str,
        ranges: &[u16],
        span: &Span,
    ) -> Result<Tensor<Poly>> {
        if ranges.iter().fold(1usize, |size, &range| size.saturating_mul(range.into()))
            > MOST_ENTRIES
        {
            return Err(span.error(format!("this parameter has more than {MOST_ENTRIES} entries")));
        }
        let places = ranges.iter().fold(vec![Components::new()], |places, &range| {
            places
                .iter()
                .flat_map(|place| {
                    (0..range).map(move |i| place.iter().copied().chain([i]).collect())
                })
                .collect()
        });
        let entries = places
            .into_iter()
            .map(|place| self.parameter(name, &place, span).map(|value| (place, value)));
        Ok(Tensor::new(entries.collect::<Result<Vec<_>>>()?))
    }
}
