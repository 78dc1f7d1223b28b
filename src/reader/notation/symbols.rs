//! The parameters and definitions that formulas and terms can use.

use std::cell::Cell;

use crate::algebra::{self, Poly, Scope};
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, TableEntry};
use crate::model::Parameter;

/// The deepest nesting of definitions. It stops a definition that uses itself.
const MAX_DEFINITION_DEPTH: usize = 16;
/// Bounds the run time, which is exponential if each definition uses the next one many times.
const MAX_EXPANSIONS: usize = 100_000;

/// The names that stand for numbers or formulas.
#[derive(Default)]
pub struct Symbols<'a> {
    pub parameters: Vec<Parameter>,
    /// Each complex y is y_re + i y_im, in two of the `parameters`.
    pub complex: Vec<String>,
    /// Names, each with a formula or with a nested list of them.
    pub definitions: Vec<&'a TableEntry>,
    depth: Cell<usize>,
    expansions: Cell<usize>,
}

impl<'a> Symbols<'a> {
    /// Whether this is the name of a real parameter.
    pub fn is_parameter(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let parameters = self.parameters.iter().map(|parameter| parameter.name.as_str());
        let definitions = self.definitions.iter().map(|entry| entry.key.text());
        parameters.chain(self.complex.iter().map(String::as_str)).chain(definitions)
    }

    /// The value of a real or complex parameter.
    pub fn parameter(&self, name: &str) -> Option<Poly> {
        if self.complex.iter().any(|complex| complex == name) {
            let mut value = Poly::parameter(&format!("{name}_re"));
            value.add_product(&Poly::i(), &Poly::parameter(&format!("{name}_im")));
            return Some(value);
        }
        self.is_parameter(name).then(|| Poly::parameter(name))
    }

    pub fn definition(&self, name: &str) -> Option<&'a InputNode> {
        self.definitions.iter().find(|entry| entry.key.text() == name).map(|entry| &entry.node)
    }

    /// Runs `expand` on the definition used at `name`, and stops one that refers to itself.
    pub fn expand_definition<T>(
        &self,
        name: &Span,
        expand: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.expansions.set(self.expansions.get() + 1);
        if self.depth.get() >= MAX_DEFINITION_DEPTH || self.expansions.get() > MAX_EXPANSIONS {
            return Err(name
                .error(format!("the definition of `{}` does not end", name.text()))
                .help(format!(
                    "a definition cannot use itself, or nest more than {MAX_DEFINITION_DEPTH} deep"
                )));
        }
        self.depth.set(self.depth.get() + 1);
        let result = expand();
        self.depth.set(self.depth.get() - 1);
        result
    }

    /// The value of a formula in the parameters.
    pub fn value(&self, node: &InputNode) -> Result<Poly> {
        algebra::evaluate(&algebra::parse(node.formula()?)?, self)
    }
}

impl Scope for Symbols<'_> {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        match self.definition(name.text()) {
            Some(node) => self.expand_definition(name, || self.value(node)),
            None => self
                .parameter(name.text())
                .ok_or_else(|| Error::unknown("parameter", name.text(), self.names()).at(name)),
        }
    }
}
