//! Approximate values, by which predicates judge what exact arithmetic leaves as it is written.

use std::cmp::Ordering;
use std::f64::consts::{E, PI};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::reader::wolfram::{Expr, Kind};

/// Values that are relatively closer than this may differ by rounding alone.
const RESOLUTION: f64 = 1e-9;

const CONSTANTS: [&str; 6] = ["Pi", "E", "I", "Degree", "EulerGamma", "GoldenRatio"];
/// The functions that make numbers of numbers.
const NUMERIC_FUNCTIONS: &str = "Plus Times Power Sqrt Exp Log Sin Cos Tan ArcSin ArcCos ArcTan \
    Abs Re Im Arg Conjugate Sign N Min Max Floor Ceiling Round Mod Quotient Factorial Binomial \
    Gamma Zeta Complex Rational";
/// Other functions that Mathematica would have worked out, where they are still standing here.
const UNFINISHED: &str = "If Which Switch Length Part First Last Rest Most Take Drop Sort Reverse \
    Union Select Cases Count Position Dimensions Transpose Inverse Det Tr Array Map Apply Join \
    Signature Coefficient D ToString ToExpression StringJoin StringLength";

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Whether it is made of numbers and constants alone.
pub fn is_numeric(value: &Expr) -> bool {
    match value.parts() {
        Some((head, arguments)) => {
            is_among(head, NUMERIC_FUNCTIONS) && arguments.iter().all(is_numeric)
        }
        None => {
            value.rational().is_some() || value.name().is_some_and(|name| CONSTANTS.contains(&name))
        }
    }
}

/// Whether it holds a call that Mathematica would have replaced by its value.
pub fn is_unfinished(value: &Expr) -> bool {
    let mut found = false;
    value.walk(&mut |part| found |= is_unfinished_call(part));
    found
}

/// Whether it is such a call itself.
pub fn is_unfinished_call(value: &Expr) -> bool {
    value.parts().is_some_and(|(head, _)| is_among(head, UNFINISHED))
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

/// Never `Equal`, which rounding cannot prove.
fn order_of_samples(left: &Expr, right: &Expr) -> Option<Ordering> {
    let left = sample(left)?;
    let right = sample(right)?;
    let scale = left.abs().max(right.abs()).max(1.0);
    ((left - right).abs() > RESOLUTION * scale).then(|| left.total_cmp(&right))
}

/// The real value, with an arbitrary but fixed meaning for each unknown symbol and function.
fn sample(value: &Expr) -> Option<f64> {
    let number = match value.kind() {
        Kind::Number(number) => number.to_f64(),
        Kind::String(text) => -arbitrary(text),
        Kind::Symbol(name) => match &**name {
            "Pi" => PI,
            "E" => E,
            name if CONSTANTS.contains(&name) => return None,
            name => arbitrary(name),
        },
        Kind::Call(head, arguments) => {
            let arguments: Vec<f64> = arguments.iter().map(sample).collect::<Option<_>>()?;
            sample_call(head, &arguments)?
        }
    };
    number.is_finite().then_some(number)
}

fn sample_call(head: &Expr, arguments: &[f64]) -> Option<f64> {
    Some(match (head.name().unwrap_or_default(), arguments) {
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
        (name, _) if is_among(name, NUMERIC_FUNCTIONS) || is_among(name, UNFINISHED) => {
            return None;
        }
        _ => arguments.iter().fold(sample(head)?.sqrt(), |mixed, x| 2.0 + (PI * mixed + x).sin()),
    })
}

/// A number between 1 and 2 that depends on the name alone.
fn arbitrary(name: &str) -> f64 {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    1.0 + hasher.finish() as f64 / u64::MAX as f64
}
