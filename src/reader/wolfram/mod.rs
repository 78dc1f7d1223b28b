//! The part of the Wolfram language that model files use: a parser and a bounded evaluator.
//!
//! A model file is data. Nothing here reads or writes a file or starts a program, and every loop
//! and recursion counts against a limit.

mod builtins;
mod control;
mod evaluate;
mod expression;
mod lexer;
mod parser;
mod pattern;
#[cfg(test)]
mod tests;

pub use self::builtins::EMPTY_TERM;
pub use self::evaluate::Evaluator;
pub use self::expression::{Expr, Kind};
pub use self::parser::parse;
