//! Exact algebra: polynomials in the couplings, functions of s, t and u, and their text forms.

mod abbreviations;
mod arithmetic;
pub mod dirac;
mod division;
mod eigenproblem;
mod evaluate;
mod expression;
mod mandelstam;
mod matrix;
mod monomial;
mod names;
mod polynomial;
mod precise;
mod print;
mod program;
mod rational;
mod shapes;
mod stored;
mod tensor;
mod token;
mod wide;

pub use self::abbreviations::read_printed;
pub use self::dirac::{METRIC, sigma};
pub use self::evaluate::{
    Scope, apply, check_nesting, constant, evaluate, exponent, invert, multiply, number, raise,
    usable_exponent,
};
pub use self::expression::{
    Expression, Form, Operation, Sign, Subscript, parse, parse_with_fields,
};
pub use self::mandelstam::{Powers, Squared};
pub use self::matrix::Matrix;
use self::monomial::{Argument, Function};
pub use self::monomial::{Eigenproblem, MatrixKind, Monomial, Poly, Symbol};
pub use self::precise::{Evaluation, PrecisePoint};
pub use self::print::Style;
pub use self::program::{Program, Register, is_moderate, real_number};
pub use self::rational::{Gaussian, Rational};
pub use self::tensor::{Components, Factor, Index, Number, Tensor, contract, is_odd};
pub use self::token::decimal;
pub use self::wide::Wide;
use crate::error::{Result, Span};

/// The scope in which every name is a real parameter.
struct AnyName;

impl Scope for AnyName {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        Ok(Poly::parameter(name.text()))
    }
}

/// A function of s, t, u and real parameters, in a form that does not depend on its spelling.
pub fn canonical(text: &str) -> Result<Squared> {
    Squared::read(&parse(&Span::whole("a formula", text))?, &AnyName)
}

/// Formulas in which every name is a real parameter.
#[cfg(test)]
pub mod testing {
    use super::{AnyName, Poly, Squared, canonical, evaluate, parse};
    use crate::error::Span;

    pub fn poly(text: &str) -> Poly {
        evaluate(&parse(&Span::whole("test", text)).unwrap(), &AnyName).unwrap()
    }

    pub fn squared(text: &str) -> Squared {
        canonical(text).unwrap()
    }
}
