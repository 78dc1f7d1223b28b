//! The part of the Wolfram language that model files use: a parser and a bounded evaluator.
//!
//! A model file is data. Nothing here writes a file or starts a program, only `include` reads one,
//! and every loop and recursion counts against a limit.
//!
//! `lexer` and `parser` turn a text into an [`Expr`]. For each call in it, [`WolframEvaluator::evaluate`]
//! tries `control`, then `builtins`, and then the file's own definitions, which `pattern` matches.

mod assignment;
mod builtins;
mod characters;
mod control;
mod evaluate;
mod expression;
mod include;
mod included;
mod lexer;
mod operators;
mod parser;
mod pattern;
mod statements;
#[cfg(test)]
mod syntax_tests;
#[cfg(test)]
mod tests;

pub use self::builtins::EMPTY_TERM;
pub use self::evaluate::WolframEvaluator;
pub use self::expression::{Expr, ExprKind, ReplacementRule};
pub use self::operators::OTHER_OPERATOR;
pub use self::parser::parse;
