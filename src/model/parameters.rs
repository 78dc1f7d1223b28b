//! The parameters and definitions of a model file.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::layers::Layers;
use crate::algebra::{self, Poly, Scope};
use crate::error::{Error, Result, Span};
use crate::input::{Entry, Node, Value};

/// A real number that a user can set or scan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub name: String,
    pub default: Option<f64>,
}

/// Names that the formulas or the output file use for something else.
const RESERVED: [&str; 11] =
    ["s", "t", "u", "S", "T", "U", "k", "D", "T_max", "mass", "scale_factor"];
const DEEPEST_DEFINITION: usize = 16;
const MOST_EXPANSIONS: usize = 100_000;

/// Refuses a name that formulas could not refer to.
pub fn check_name(name: &Span) -> Result<String> {
    let text = name.text();
    let parsed = algebra::parse(name).map(|expression| expression.form);
    let plain = matches!(parsed, Ok(algebra::Form::Name(word, _)) if word.text() == text);
    if !plain || text == "_" || algebra::constant(text).is_some() {
        return Err(name
            .error(format!("`{text}` cannot be a name"))
            .help("start with a letter and go on with letters, digits or _; pi and I are taken"));
    }
    Ok(text.to_owned())
}

pub fn check_parameter_name(name: &str) -> Result<()> {
    check_name(&Span::whole("the name", name))?;
    if RESERVED.contains(&name) {
        return Err(Error::input(format!("`{name}` is reserved")).help(format!(
            "formulas and scans have their own use for {}; choose another name",
            RESERVED.join(", ")
        )));
    }
    Ok(())
}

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

/// A number, or a formula without parameters in quotes.
pub fn real_value(node: &Node) -> Result<f64> {
    match &node.value {
        Value::String(text) => algebra::real_number(text),
        _ => node.number(),
    }
}
