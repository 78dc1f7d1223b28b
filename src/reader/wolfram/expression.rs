//! Expressions: a head applied to arguments, each with its place in the file.

use std::rc::Rc;

use crate::algebra::Rational;
use crate::error::{Error, Result, Span};

/// The deepest nesting of an expression. It bounds the stack that a traversal takes.
pub const MAX_NESTING: usize = 200;
/// The most parts of an expression. It bounds the time of a traversal, so shared parts count as
/// often as they occur.
const MAX_SIZE: usize = 1_000_000;
/// Larger whole numbers do not count as integers, so that sums of indices cannot overflow.
const INTEGER_LIMIT: u64 = 1 << 40;

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// Decimal numbers are exact too.
    Number(Rational),
    String(Rc<str>),
    Symbol(Rc<str>),
    /// A head and its arguments.
    Call(Expr, Vec<Expr>),
}

#[derive(Debug)]
struct ExprNode {
    kind: ExprKind,
    span: Span,
    size: usize,
    depth: usize,
    /// Whether it is a number that was written with a decimal point, or follows from one.
    is_decimal: bool,
}

/// A Wolfram expression of bounded size and depth. `==` ignores its position in the file.
#[derive(Clone, Debug)]
pub struct Expr {
    node: Rc<ExprNode>,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.node, &other.node)
            || (self.size() == other.size() && self.kind() == other.kind())
    }
}

/// `left -> right` or `left :> right`
#[derive(Clone, Copy)]
pub struct ReplacementRule<'e> {
    pub left: &'e Expr,
    pub right: &'e Expr,
}

/// A name, and the value to substitute for it.
pub struct Binding {
    pub name: Rc<str>,
    pub value: Expr,
}

impl Expr {
    fn atom(kind: ExprKind, span: &Span) -> Self {
        Self {
            node: Rc::new(ExprNode {
                kind,
                span: span.clone(),
                size: 1,
                depth: 1,
                is_decimal: false,
            }),
        }
    }

    pub fn symbol(name: &str, span: &Span) -> Self {
        Self::atom(ExprKind::Symbol(name.into()), span)
    }

    pub fn string(text: &str, span: &Span) -> Self {
        Self::atom(ExprKind::String(text.into()), span)
    }

    pub fn number(value: impl Into<Rational>, span: &Span) -> Self {
        Self::atom(ExprKind::Number(value.into()), span)
    }

    /// Marks a number as a Mathematica `Real` if `is_decimal`. Its value stays exact.
    pub fn decimal_if(self, is_decimal: bool) -> Self {
        if !is_decimal || self.rational().is_none() {
            return self;
        }
        let kind = self.kind().clone();
        let span = self.span().clone();
        Self { node: Rc::new(ExprNode { kind, span, is_decimal, ..*self.node }) }
    }

    pub fn is_decimal(&self) -> bool {
        self.node.is_decimal
    }

    pub fn boolean(value: bool, span: &Span) -> Self {
        Self::symbol(if value { "True" } else { "False" }, span)
    }

    pub fn null(span: &Span) -> Self {
        Self::symbol("Null", span)
    }

    /// `head[arguments]`
    pub fn apply(head: Self, arguments: Vec<Self>, span: &Span) -> Result<Self> {
        let mut size = 1;
        let mut depth = 1;
        for part in arguments.iter().chain([&head]) {
            size += part.node.size;
            depth = depth.max(part.node.depth + 1);
        }
        if size > MAX_SIZE || depth > MAX_NESTING {
            return Err(too_large(span));
        }
        let kind = ExprKind::Call(head, arguments);
        Ok(Self {
            node: Rc::new(ExprNode { kind, span: span.clone(), size, depth, is_decimal: false }),
        })
    }

    /// `head[arguments]`, where the head is a symbol.
    pub fn call(head: &str, arguments: Vec<Self>, span: &Span) -> Result<Self> {
        Self::apply(Self::symbol(head, span), arguments, span)
    }

    pub fn list(items: Vec<Self>, span: &Span) -> Result<Self> {
        Self::call("List", items, span)
    }

    /// `name[indices]`, or the bare name if there are none.
    pub fn indexed(name: &str, indices: Vec<Self>, span: &Span) -> Result<Self> {
        if indices.is_empty() {
            Ok(Self::symbol(name, span))
        } else {
            Self::call(name, indices, span)
        }
    }

    /// `Times[-1, self]`
    pub fn negated(self, sign: &Span, span: &Span) -> Result<Self> {
        Self::call("Times", vec![Self::number(-1, sign), self], span)
    }

    pub fn kind(&self) -> &ExprKind {
        &self.node.kind
    }

    pub fn span(&self) -> &Span {
        &self.node.span
    }

    /// The number of its subexpressions, itself included.
    pub fn size(&self) -> usize {
        self.node.size
    }

    /// The name, if it is a symbol.
    pub fn name(&self) -> Option<&str> {
        if let ExprKind::Symbol(name) = self.kind() { Some(name) } else { None }
    }

    pub fn rational(&self) -> Option<&Rational> {
        if let ExprKind::Number(value) = self.kind() { Some(value) } else { None }
    }

    pub fn integer(&self) -> Option<i64> {
        let whole = self.rational().filter(|value| value.is_integer())?;
        whole.numerator().to_i64().filter(|value| value.unsigned_abs() < INTEGER_LIMIT)
    }

    pub fn truth(&self) -> Option<bool> {
        match self.name()? {
            "True" => Some(true),
            "False" => Some(false),
            _ => None,
        }
    }

    /// The head as it is written here, which need not be the one that Mathematica would find.
    pub fn head(&self) -> Self {
        let name = match self.kind() {
            ExprKind::Call(head, _) => return head.clone(),
            ExprKind::Number(value) if value.is_integer() => "Integer",
            ExprKind::Number(_) => "Rational",
            ExprKind::String(_) => "String",
            ExprKind::Symbol(_) => "Symbol",
        };
        Self::symbol(name, self.span())
    }

    /// The `f` of `f[x][y]` or of `f[x] /; test`, under which a definition of it is kept.
    pub fn root_symbol(&self) -> Option<&str> {
        if let Some(arguments) = self.arguments_of("Condition") {
            return arguments.first()?.root_symbol();
        }
        match self.kind() {
            ExprKind::Call(head, _) => head.root_symbol(),
            _ => self.name(),
        }
    }

    /// The name of the head, and the arguments.
    pub fn parts(&self) -> Option<(&str, &[Self])> {
        let ExprKind::Call(head, arguments) = self.kind() else { return None };
        Some((head.name()?, arguments))
    }

    /// The arguments, whatever the head is.
    pub fn arguments(&self) -> Option<&[Self]> {
        if let ExprKind::Call(_, arguments) = self.kind() { Some(arguments) } else { None }
    }

    /// The arguments, if the head is this symbol.
    pub fn arguments_of(&self, head: &str) -> Option<&[Self]> {
        let (name, arguments) = self.parts()?;
        (name == head).then_some(arguments)
    }

    pub fn is_list(&self) -> bool {
        self.arguments_of("List").is_some()
    }

    /// The items of a list, without the `Null` of a trailing comma; anything else is one item.
    pub fn items(&self) -> Vec<Self> {
        let items = self.arguments_of("List").unwrap_or(std::slice::from_ref(self));
        items.iter().filter(|item| item.name() != Some("Null")).cloned().collect()
    }

    pub fn rule(&self) -> Option<ReplacementRule<'_>> {
        match self.parts()? {
            ("Rule" | "RuleDelayed", [left, right]) => Some(ReplacementRule { left, right }),
            _ => None,
        }
    }

    /// Calls `visit` on this expression and on every part of it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        if let ExprKind::Call(head, arguments) = self.kind() {
            head.walk(visit);
            for argument in arguments {
                argument.walk(visit);
            }
        }
    }

    /// Every symbol in it, heads included.
    pub fn symbols(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |part| names.extend(part.name()));
        names
    }

    /// Replaces each part for which `change` returns a value, outermost first. A `Sequence` is
    /// spliced into its parent.
    pub fn rewrite(&self, change: &mut impl FnMut(&Self) -> Result<Option<Self>>) -> Result<Self> {
        if let Some(new) = change(self)? {
            return Ok(new);
        }
        let ExprKind::Call(head, arguments) = self.kind() else { return Ok(self.clone()) };
        let head = head.rewrite(change)?;
        let mut rewritten = Vec::with_capacity(arguments.len());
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
        if arguments.len() > MAX_SIZE { Err(too_large(span)) } else { Ok(()) }
    }

    pub fn substitute(&self, bindings: &[Binding]) -> Result<Self> {
        self.rewrite(&mut |part| {
            let Some(name) = part.name() else { return Ok(None) };
            let binding = bindings.iter().find(|binding| *binding.name == *name);
            Ok(binding.map(|binding| binding.value.clone()))
        })
    }
}

fn too_large(span: &Span) -> Error {
    span.error("this expression is too large or too deeply nested")
        .help(format!("the limits are {MAX_SIZE} parts and {MAX_NESTING} levels"))
}
