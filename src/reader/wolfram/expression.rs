//! Expressions: a head applied to arguments, each with its place in the file.

use std::rc::Rc;

use crate::algebra::Rational;
use crate::error::{Result, Span};

pub const DEEPEST: usize = 200;
pub const LARGEST: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Decimal numbers are exact too.
    Number(Rational),
    String(Rc<str>),
    Symbol(Rc<str>),
    Call(Expr, Vec<Expr>),
}

#[derive(Debug)]
struct Node {
    kind: Kind,
    span: Span,
    size: usize,
    depth: usize,
}

/// Its size and depth are bounded, and so is any walk over it.
#[derive(Clone, Debug)]
pub struct Expr(Rc<Node>);

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.0.size == other.0.size && self.0.kind == other.0.kind)
    }
}

impl Expr {
    pub fn atom(kind: Kind, span: &Span) -> Self {
        Self(Rc::new(Node { kind, span: span.clone(), size: 1, depth: 1 }))
    }

    pub fn symbol(name: &str, span: &Span) -> Self {
        Self::atom(Kind::Symbol(name.into()), span)
    }

    pub fn number(value: impl Into<Rational>, span: &Span) -> Self {
        Self::atom(Kind::Number(value.into()), span)
    }

    pub fn boolean(value: bool, span: &Span) -> Self {
        Self::symbol(if value { "True" } else { "False" }, span)
    }

    pub fn apply(head: Self, arguments: Vec<Self>, span: &Span) -> Result<Self> {
        let parts = || arguments.iter().chain([&head]);
        let (size, depth) = (
            parts().map(Self::size).sum::<usize>() + 1,
            1 + parts().map(|part| part.0.depth).max().unwrap_or(0),
        );
        if size > LARGEST || depth > DEEPEST {
            return Err(span
                .error("this expression is too large or too deeply nested")
                .help(format!("the limits are {LARGEST} parts and {DEEPEST} levels")));
        }
        Ok(Self(Rc::new(Node {
            kind: Kind::Call(head, arguments),
            span: span.clone(),
            size,
            depth,
        })))
    }

    pub fn call(head: &str, arguments: Vec<Self>, span: &Span) -> Result<Self> {
        Self::apply(Self::symbol(head, span), arguments, span)
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Symbol(name) = self.kind() { Some(name) } else { None }
    }

    pub fn rational(&self) -> Option<&Rational> {
        if let Kind::Number(value) = self.kind() { Some(value) } else { None }
    }

    pub fn integer(&self) -> Option<i64> {
        self.rational()
            .filter(|value| value.is_integer())?
            .numerator()
            .to_i64()
            .filter(|value| value.unsigned_abs() < 1 << 40)
    }

    pub fn truth(&self) -> Option<bool> {
        self.name()
            .and_then(|name| {
                [("True", true), ("False", false)].into_iter().find(|pair| pair.0 == name)
            })
            .map(|pair| pair.1)
    }

    /// The name of the head, and the arguments.
    pub fn parts(&self) -> Option<(&str, &[Self])> {
        let Kind::Call(head, arguments) = self.kind() else { return None };
        Some((head.name()?, arguments))
    }

    /// The arguments, if the head is this symbol.
    pub fn arguments_of(&self, head: &str) -> Option<&[Self]> {
        self.parts().filter(|parts| parts.0 == head).map(|parts| parts.1)
    }

    /// The items of a list, without the `Null` of a trailing comma; anything else is one item.
    pub fn items(&self) -> Vec<Self> {
        let items = self.arguments_of("List").unwrap_or(std::slice::from_ref(self));
        items.iter().filter(|item| item.name() != Some("Null")).cloned().collect()
    }

    /// The two sides of `->` or `:>`.
    pub fn rule(&self) -> Option<(&Self, &Self)> {
        match self.parts()? {
            ("Rule" | "RuleDelayed", [left, right]) => Some((left, right)),
            _ => None,
        }
    }

    /// Calls `visit` on this expression and on every part of it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        if let Kind::Call(head, arguments) = self.kind() {
            std::iter::once(head).chain(arguments).for_each(|part| part.walk(visit));
        }
    }

    /// Every symbol in it, heads included.
    pub fn symbols(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |part| names.extend(part.name()));
        names
    }

    /// Rebuilds it from the top, with each part for which `change` has a result replaced by that.
    /// A `Sequence` is spliced into its parent.
    pub fn rewrite(&self, change: &mut impl FnMut(&Self) -> Result<Option<Self>>) -> Result<Self> {
        if let Some(new) = change(self)? {
            return Ok(new);
        }
        let Kind::Call(head, arguments) = self.kind() else { return Ok(self.clone()) };
        let (head, mut rewritten) = (head.rewrite(change)?, Vec::with_capacity(arguments.len()));
        for argument in arguments {
            argument.rewrite(change)?.splice_into(&mut rewritten, self.span())?;
        }
        Self::apply(head, rewritten, self.span())
    }

    /// Adds this expression to the arguments of the call at `span`.
    pub fn splice_into(self, arguments: &mut Vec<Self>, span: &Span) -> Result<()> {
        match self.arguments_of("Sequence") {
            Some(items) => arguments.extend_from_slice(items),
            None => arguments.push(self),
        }
        if arguments.len() > LARGEST {
            Self::call("List", std::mem::take(arguments), span).map(drop)
        } else {
            Ok(())
        }
    }

    pub fn substitute(&self, bindings: &[(Rc<str>, Self)]) -> Result<Self> {
        self.rewrite(&mut |part| {
            Ok(part
                .name()
                .and_then(|name| bindings.iter().find(|b| *b.0 == *name))
                .map(|b| b.1.clone()))
        })
    }
}
