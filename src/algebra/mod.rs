//! Exact algebra: polynomials in the couplings, functions of s, t and u, and their text forms.

mod evaluate;
mod expression;
mod mandelstam;
mod monomial;
mod polynomial;
mod print;
mod program;
mod shapes;
mod token;

pub use self::evaluate::{
    Scope, apply, constant, evaluate, exponent, invert, multiply, number, raise, usable_exponent,
};
pub use self::expression::{Expression, Form, Operation, Sign, Subscript, parse};
pub use self::mandelstam::{Powers, Squared};
use self::monomial::Function;
pub use self::monomial::{Monomial, Symbol};
pub use self::polynomial::Poly;
pub use self::print::{Style, greek_letter, spell_greek};
pub use self::program::{Program, Register, real_number};
pub use self::token::decimal;

pub type Rational = numerica::domains::rational::Rational;

/// A Gaussian integer: every entry of a Lorentz tensor is one.
pub type Gaussian = num_complex::Complex<i64>;

/// Formulas in which every name is a real parameter.
#[cfg(test)]
pub mod testing {
    use super::{Poly, Scope, Squared, evaluate, parse};
    use crate::error::{Result, Span};

    struct Any;

    impl Scope for Any {
        fn lookup(&self, name: &Span) -> Result<Poly> {
            Ok(Poly::parameter(name.text()))
        }
    }

    pub fn poly(text: &str) -> Poly {
        evaluate(&parse(&Span::whole("test", text)).unwrap(), &Any).unwrap()
    }

    pub fn squared(text: &str) -> Squared {
        Squared::read(&parse(&Span::whole("test", text)).unwrap(), &Any).unwrap()
    }
}
