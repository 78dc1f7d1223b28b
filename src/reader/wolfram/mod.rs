//! The part of the Wolfram language that model files use: a parser and a bounded evaluator.
//!
//! A model file is data. Nothing here writes a file or starts a program, only `include` reads one,
//! and every loop and recursion counts against a limit.
//!
//! `lexer` and `parser` make an [`Expr`] of a text. [`Evaluator::evaluate`] hands each call in it
//! to `control`, then to `builtins`, and then to the file's own definitions, through `pattern`.

mod assignment;
mod builtins;
mod control;
mod evaluate;
mod expression;
mod include;
mod included;
mod lexer;
mod operators;
mod parser;
mod pattern;
#[cfg(test)]
mod tests;

pub use self::builtins::EMPTY_TERM;
pub use self::evaluate::Evaluator;
pub use self::expression::{Expr, ExprKind, ReplacementRule};
pub use self::parser::parse;
