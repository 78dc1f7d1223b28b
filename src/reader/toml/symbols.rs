//! The parameters and definitions of a model file.

use std::cell::Cell;

use super::layers::Layers;
use crate::algebra::{self, Poly, Scope};
use crate::error::{Error, Result, Span};
use crate::input::{Entry, Node, Value};
use crate::model::{Parameter, check_name, check_parameter_name};
use crate::reader::real_value;

const DEEPEST_DEFINITION: usize = 16;
const MOST_EXPANSIONS: usize = 100_000;

/// The names that stand for numbers or formulas.
pub struct Symbols<'a> {
    pub parameters: Vec<Parameter>,
    complex: Vec<String>,
    definitions: Vec<&'a Entry>,
    depth: Cell<usize>,
    expansions: Cell<usize>,
}

impl<'a> Symbols<'a> {
    pub fn of(parameters: Vec<Parameter>) -> Self {
        Self {
            parameters,
            complex: Vec::new(),
            definitions: Vec::new(),
            depth: Cell::new(0),
            expansions: Cell::new(0),
        }
    }

    pub fn read(layers: &'a Layers) -> Result<Self> {
        let mut symbols = Self::of(Vec::new());
        // A definition may replace a parameter of the model that it extends, and the reverse.
        for (section, entry) in layers.merged(&["parameters", "definitions"])? {
            let name = check_name(&entry.key)?;
            check_parameter_name(&name).map_err(|error| error.at(&entry.key))?;
            match (section, &entry.node.value) {
                ("definitions", _) => symbols.definitions.push(entry),
                (_, Value::Table(_)) => symbols.add_complex(entry)?,
                _ => symbols.add(name, &entry.node)?,
            }
        }
        Ok(symbols)
    }

    fn add(&mut self, name: String, value: &Node) -> Result<()> {
        if self.is_parameter(&name) {
            return Err(value.span.error(format!("the parameter `{name}` is declared twice")));
        }
        let default = Some(real_value(value).map_err(|error| {
            error.help(
                "a default is a number; a formula in other parameters goes under [definitions]",
            )
        })?);
        self.parameters.push(Parameter { name, default });
        Ok(())
    }

    fn add_complex(&mut self, entry: &Entry) -> Result<()> {
        let table = entry.node.table()?.allow(&["re", "im"])?;
        for part in ["re", "im"] {
            let value = table.require(part, "y = { re = 0.1, im = 0.2 }")?;
            self.add(format!("{}_{part}", entry.key.text()), value)?;
        }
        self.complex.push(entry.key.text().to_owned());
        Ok(())
    }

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

    pub fn definition(&self, name: &str) -> Option<&'a Node> {
        self.definitions.iter().find(|entry| entry.key.text() == name).map(|entry| &entry.node)
    }

    /// Runs `expand` on the definition used at `name`, and stops one that refers to itself.
    pub fn within<T>(&self, name: &Span, expand: impl FnOnce() -> Result<T>) -> Result<T> {
        self.expansions.set(self.expansions.get() + 1);
        if self.depth.get() >= DEEPEST_DEFINITION || self.expansions.get() > MOST_EXPANSIONS {
            return Err(name
                .error(format!("the definition of `{}` does not end", name.text()))
                .help(format!(
                    "a definition cannot use itself, or nest more than {DEEPEST_DEFINITION} deep"
                )));
        }
        self.depth.set(self.depth.get() + 1);
        let result = expand();
        self.depth.set(self.depth.get() - 1);
        result
    }

    /// The value of a formula in the parameters.
    pub fn value(&self, node: &Node) -> Result<Poly> {
        algebra::evaluate(&algebra::parse(node.formula()?)?, self)
    }
}

impl Scope for Symbols<'_> {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        match self.definition(name.text()) {
            Some(node) => self.within(name, || self.value(node)),
            None => self
                .parameter(name.text())
                .ok_or_else(|| Error::unknown("parameter", name.text(), self.names()).at(name)),
        }
    }
}
