//! The parameters and definitions that formulas and terms can use.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use crate::algebra::{self, Poly, Scope};
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, TableEntry};
use crate::model::Parameter;

/// The deepest nesting of definitions that are expanded at each use, which are those with fields
/// or indices. It also stops a definition that uses itself.
const MAX_DEFINITION_DEPTH: usize = 16;
/// Bounds the run time, which is exponential if each of those uses the next one many times.
const MAX_EXPANSIONS: usize = 100_000;

/// What has been found out about each definition so far.
pub type KnownDefinitions<T> = RefCell<HashMap<String, Result<T>>>;

/// The names that stand for numbers or formulas.
#[derive(Default)]
pub struct Symbols<'a> {
    pub parameters: Vec<Parameter>,
    /// Each complex y is y_re + i y_im, in two of the `parameters`.
    pub complex: Vec<String>,
    /// Names, each with a formula or with a nested list of them.
    pub definitions: Vec<&'a TableEntry>,
    values: KnownDefinitions<Poly>,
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
                    "a definition cannot use itself, and those with fields or indices cannot nest \
                     more than {MAX_DEFINITION_DEPTH} deep"
                )));
        }
        self.depth.set(self.depth.get() + 1);
        let result = expand();
        self.depth.set(self.depth.get() - 1);
        result
    }

    /// What `find` gives for the definition used at `name`, computed once. Those that it uses are
    /// computed first, so that a long chain of definitions needs no deep recursion.
    pub fn once<T: Clone>(
        &self,
        known: &KnownDefinitions<T>,
        name: &Span,
        find: impl Fn(&Span, &InputNode) -> Result<T>,
    ) -> Result<T> {
        let is_known = |name: &Span| known.borrow().contains_key(name.text());
        let mut started = HashSet::new();
        let mut pending = vec![name.clone()];
        while let Some(next) = pending.last().cloned() {
            let node = self.definition(next.text()).expect("only definitions are pending");
            if is_known(&next) {
                pending.pop();
            } else if started.insert(next.text().to_owned()) {
                let used = self.definitions_in(node).into_iter();
                pending.extend(used.filter(|used| !started.contains(used.text())));
            } else {
                let found = self.expand_definition(&next, || find(&next, node));
                known.borrow_mut().insert(next.text().to_owned(), found);
            }
        }
        known.borrow()[name.text()].clone()
    }

    /// Each place where a formula names a definition.
    fn definitions_in(&self, node: &InputNode) -> Vec<Span> {
        let Ok(formula) = node.formula() else { return Vec::new() };
        let words = formula.text().split(|c: char| !c.is_alphanumeric() && c != '_');
        let names = words.filter(|word| self.definition(word).is_some());
        names.map(|name| formula.around(name)).collect()
    }

    /// The value of a formula in the parameters.
    pub fn value(&self, node: &InputNode) -> Result<Poly> {
        algebra::evaluate(&algebra::parse(node.formula()?)?, self)
    }
}

impl Scope for Symbols<'_> {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        match self.definition(name.text()) {
            Some(_) => self.once(&self.values, name, |name, node| {
                algebra::check_nesting(self.value(node)?, name)
            }),
            None => self
                .parameter(name.text())
                .ok_or_else(|| Error::unknown("parameter", name.text(), self.names()).at(name)),
        }
    }
}
