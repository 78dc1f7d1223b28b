//! Floating-point values of expressions, to decide comparisons that exact arithmetic cannot.

use std::cmp::Ordering;
use std::f64::consts::{E, PI};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::EMPTY_TERM;
use super::names::{CONSTANTS, is_inert_call, is_numeric_function, is_system_name};
use crate::reader::wolfram::{Expr, ExprKind};

/// Values that are relatively closer than this may differ by rounding alone.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// Whether it is made of numbers and constants alone.
pub fn is_numeric(value: &Expr) -> bool {
    match value.parts() {
        Some((head, arguments)) => is_numeric_function(head) && arguments.iter().all(is_numeric),
        None => {
            value.rational().is_some() || value.name().is_some_and(|name| CONSTANTS.contains(&name))
        }
    }
}

/// The order of two real numbers, if it is certain.
pub fn order(left: &Expr, right: &Expr) -> Option<Ordering> {
    if let (Some(left), Some(right)) = (left.rational(), right.rational()) {
        return Some(left.cmp(right));
    }
    if !is_numeric(left) || !is_numeric(right) {
        return None;
    }
    if left == right { Some(Ordering::Equal) } else { order_of_samples(left, right) }
}

/// Whether two expressions differ for some values of their symbols, so that no simplification can
/// make them the same.
pub fn surely_differ(left: &Expr, right: &Expr) -> bool {
    order_of_samples(left, right).is_some()
}

/// Whether its value changes with those of its symbols, so that it cannot simplify to a number.
pub fn surely_varies(value: &Expr) -> bool {
    order_if_distinct(sample(value, 0), sample(value, 1)).is_some()
}

fn order_of_samples(left: &Expr, right: &Expr) -> Option<Ordering> {
    order_if_distinct(sample(left, 0), sample(right, 0))
}

/// The order of two values that differ by more than rounding. Never `Equal`, which floating point
/// cannot prove.
fn order_if_distinct(left: Option<f64>, right: Option<f64>) -> Option<Ordering> {
    let left = left?;
    let right = right?;
    let scale = left.abs().max(right.abs()).max(1.0);
    ((left - right).abs() > RELATIVE_TOLERANCE * scale).then(|| left.total_cmp(&right))
}

/// The real value at a pseudo-random point: each of the model's own symbols and functions gets an
/// arbitrary value, which depends on `seed`.
fn sample(value: &Expr, seed: u8) -> Option<f64> {
    let number = match value.kind() {
        ExprKind::Number(number) => number.to_f64(),
        ExprKind::String(text) => -hashed_value(text, seed),
        ExprKind::Symbol(name) => match &**name {
            "Pi" => PI,
            "E" => E,
            EMPTY_TERM => 0.0,
            name if CONSTANTS.contains(&name) || is_system_name(name) => return None,
            name => hashed_value(name, seed),
        },
        ExprKind::Call(head, arguments) => {
            let name = head.name()?;
            let samples = arguments.iter().map(|argument| sample(argument, seed));
            let samples: Vec<f64> = samples.collect::<Option<_>>()?;
            if is_inert_call(value) {
                let start = hashed_value(name, seed).sqrt();
                samples.iter().fold(start, |mixed, x| 2.0 + (PI * mixed + x).sin())
            } else if arguments.iter().any(Expr::is_list) {
                // Mathematica would apply the function to each item.
                return None;
            } else {
                sample_function(name, &samples)?
            }
        }
    };
    number.is_finite().then_some(number)
}

fn sample_function(name: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (name, arguments) {
        ("Plus", _) => arguments.iter().sum(),
        ("Times", _) => arguments.iter().product(),
        ("Power", [base, exponent]) => base.powf(*exponent),
        ("Sqrt", [x]) => x.sqrt(),
        ("Exp", [x]) => x.exp(),
        ("Log", [x]) => x.ln(),
        ("Sin", [x]) => x.sin(),
        ("Cos", [x]) => x.cos(),
        ("Tan", [x]) => x.tan(),
        ("ArcTan", [x]) => x.atan(),
        ("Abs", [x]) => x.abs(),
        ("N", [x]) => *x,
        _ => return None,
    })
}

/// A number between 1 and 2 that depends on the name and the seed alone.
fn hashed_value(name: &str, seed: u8) -> f64 {
    let mut hasher = DefaultHasher::new();
    (name, seed).hash(&mut hasher);
    1.0 + hasher.finish() as f64 / u64::MAX as f64
}
