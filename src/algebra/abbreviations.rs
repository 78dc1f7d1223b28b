//! Names for the arguments of nested functions, in a formula that is too long to write out.
//!
//! In plain text it reads `(sin(w2)^2 where w1 = g + cos(g); w2 = sin(w1) + cos(w1))`.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::{Argument, Expression, Monomial, Poly, Scope, Symbol, check_nesting, evaluate, parse};
use crate::error::{Result, Span};

/// The most symbols in an argument that holds functions and is still written out.
const LONGEST_ARGUMENT: usize = 1000;
/// The same for its depth, which the parser limits.
const DEEPEST_ARGUMENT: usize = 30;

pub const WHERE: &str = " where ";

/// The abbreviations of one formula.
pub struct Abbreviations {
    /// No parameter of the formula begins with it.
    prefix: String,
    known: HashMap<Arc<Argument>, Arc<Argument>>,
    /// Each name with its value, which uses only the names before it.
    pub definitions: Vec<(String, Poly)>,
}

impl Abbreviations {
    /// `None` unless a formula with these polynomials needs any.
    pub fn needed_by<'a>(polys: impl Iterator<Item = &'a Poly> + Clone) -> Option<Self> {
        let mut arguments = polys.clone().flat_map(Poly::arguments);
        arguments.find(|argument| {
            argument.depth > DEEPEST_ARGUMENT
                || (argument.depth > 0 && argument.length > LONGEST_ARGUMENT)
        })?;
        let taken: BTreeSet<String> = polys.flat_map(Poly::parameters).collect();
        let mut prefix = String::from("w");
        while taken.iter().any(|name| name.starts_with(&prefix)) {
            prefix.push('w');
        }
        Some(Self { prefix, known: HashMap::new(), definitions: Vec::new() })
    }

    /// The polynomial with a name for each argument that holds a function.
    pub fn shorten(&mut self, poly: &Poly) -> Poly {
        let terms = poly.terms().iter().map(|(monomial, coefficient)| {
            let mut powers = monomial.powers.clone();
            for (symbol, _) in &mut powers {
                if let Symbol::Call(_, argument) = symbol
                    && argument.depth > 0
                {
                    *argument = self.name(argument);
                }
            }
            powers.sort();
            Poly::term(Monomial { powers, ..*monomial }, coefficient.clone())
        });
        terms.sum()
    }

    fn name(&mut self, argument: &Arc<Argument>) -> Arc<Argument> {
        if let Some(known) = self.known.get(argument) {
            return known.clone();
        }
        let value = self.shorten(&argument.value);
        let name = format!("{}{}", self.prefix, self.definitions.len() + 1);
        let named = Argument::new(Poly::parameter(&name));
        self.definitions.push((name, value));
        self.known.insert(argument.clone(), named.clone());
        named
    }
}

/// A scope with the abbreviations of one formula added.
pub struct WithAbbreviations<'a, S> {
    outer: &'a S,
    values: HashMap<String, Poly>,
}

impl<S: Scope> Scope for WithAbbreviations<'_, S> {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        self.values.get(name.text()).cloned().map_or_else(|| self.outer.lookup(name), Ok)
    }
}

/// Parses a formula that was printed as plain text, and gives the scope in which to evaluate it.
pub fn read_printed<'a, S: Scope>(
    text: &Span,
    outer: &'a S,
) -> Result<(Expression, WithAbbreviations<'a, S>)> {
    let mut scope = WithAbbreviations { outer, values: HashMap::new() };
    let Some((body, definitions)) = body_and_definitions(text.text()) else {
        return Ok((parse(text)?, scope));
    };
    for definition in definitions.split(';') {
        let Some((name, formula)) = definition.split_once('=') else {
            return Err(text
                .around(definition)
                .error("this is not an abbreviation")
                .help("write them as in (2*w2 where w1 = sin(g); w2 = cos(w1))"));
        };
        let value = evaluate(&parse(&text.around(formula))?, &scope)?;
        let value = check_nesting(value, &text.around(name.trim()))?;
        scope.values.insert(name.trim().to_owned(), value);
    }
    Ok((parse(&text.around(body))?, scope))
}

fn body_and_definitions(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim().strip_prefix('(')?.strip_suffix(')')?;
    // A parameter can be called `where` too.
    let end_of_body = inside[..inside.find('=')?].rfind(WHERE)?;
    Some((&inside[..end_of_body], &inside[end_of_body + WHERE.len()..]))
}
