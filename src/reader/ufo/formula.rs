//! From a formula of a UFO model to a polynomial in its external parameters.
//!
//! Long sums are kept whole, so that the work grows only as the length of the text.

use std::collections::HashMap;

use super::syntax::{Call, Expression, Form, parse};
use crate::algebra::{self, Poly, Rational, Symbol, decimal, invert, multiply, raise};
use crate::error::{Result, Span};

/// A real or imaginary part with more terms is not multiplied out any further.
const MOST_TERMS: usize = 4;

/// The value of each parameter by its name, or why it has none.
pub type Values = HashMap<String, Result<Poly>>;

/// What the root or the logarithm of a negative number is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    /// Undefined, as befits a real parameter.
    Real,
    Complex,
}

pub fn evaluate(text: &Span, values: &Values, roots: Roots) -> Result<Poly> {
    let value = Formula { text, values, roots }.value(&parse(text)?)?;
    algebra::check_nesting(value, &text.slice(0..0))
}

#[derive(Clone, Copy)]
struct Formula<'f> {
    text: &'f Span,
    values: &'f Values,
    roots: Roots,
}

/// The exact value of a number such as `2.5` or `1j`.
pub fn number(place: &Span) -> Result<Poly> {
    let digits = place.text().trim_end_matches(['j', 'J']);
    let value = decimal(digits).ok_or_else(|| place.error("this is not a usable number"))?;
    Ok(if digits == place.text() { value.into() } else { Poly::i().scaled(&value) })
}

impl Formula<'_> {
    fn value(self, expression: &Expression<'_>) -> Result<Poly> {
        let place = self.text.around(expression.text);
        let at = Operations { place: &place, roots: self.roots };
        let value = match &expression.form {
            Form::Number => number(&place)?,
            Form::Name => self.name(&place)?,
            Form::Call(call) => self.call(call, &place)?,
            Form::Sum(terms) => {
                let signed = |(is_negative, term): &(bool, Expression<'_>)| {
                    self.value(term).map(|value| if *is_negative { -value } else { value })
                };
                terms.iter().map(signed).sum::<Result<Poly>>()?
            }
            Form::Product(factors) => {
                factors.iter().try_fold(Poly::one(), |product, (divides, factor)| {
                    let factor = self.value(factor)?;
                    if *divides {
                        at.quotient(&product, &factor)
                    } else {
                        at.product(&product, &factor)
                    }
                })?
            }
            Form::Power(parts) => at.power(&self.value(&parts[0])?, &self.value(&parts[1])?)?,
            Form::Comparison(mark, sides) => {
                at.comparison(mark, &(&self.value(&sides[0])? - &self.value(&sides[1])?))?
            }
            Form::Conditional(parts) => {
                let [value, condition, otherwise] = parts.each_ref().map(|part| self.value(part));
                at.choice(&at.comparison("!=", &condition?)?, &value?, &otherwise?)?
            }
            Form::Text(_) | Form::List(_) | Form::Dictionary(_) => {
                return Err(place
                    .error("expected a formula")
                    .help("a counterterm has no place in a tree-level vertex"));
            }
        };
        Ok(value.shortened(MOST_TERMS))
    }

    fn name(self, place: &Span) -> Result<Poly> {
        match (self.values.get(place.text()), place.text().rsplit_once('.')) {
            (Some(value), _) => value.clone(),
            (None, Some((_, "pi"))) => Ok(Symbol::Pi.into()),
            (None, Some(("cmath" | "math", "e"))) => Poly::one().apply_function("exp", place),
            (None, Some((name, "real"))) => Ok(self.name(&place.around(name))?.real_part()),
            (None, Some((name, "imag"))) => Ok(self.name(&place.around(name))?.imaginary_part()),
            _ if place.text() == "pi" => Ok(Symbol::Pi.into()),
            _ => Err(place
                .error(format!("`{}` is not a parameter", place.text()))
                .help("a formula can use only the parameters that are declared before it")),
        }
    }

    fn call(self, call: &Call<'_>, place: &Span) -> Result<Poly> {
        let (owner, name) = call.function.rsplit_once('.').unwrap_or(("", call.function));
        // These make a real number of a complex one.
        let roots = if ["abs", "re", "im"].contains(&name) { Roots::Complex } else { self.roots };
        let arguments = call.arguments.iter().map(|one| Self { roots, ..self }.value(one));
        let arguments: Vec<Poly> = arguments.collect::<Result<_>>()?;
        let at = Operations { place, roots: self.roots };
        let inverse = |value: &Poly| at.quotient(&Poly::one(), value);
        match (name, &arguments[..]) {
            ("conjugate", []) => Ok(self.name(&place.around(owner))?.conjugate()),
            ("complexconjugate", [z]) => Ok(z.conjugate()),
            ("complex" | "float", [z]) => Ok(z.clone()),
            ("complex", [a, b]) => Ok(a + &(b * &Poly::i())),
            ("pow", [base, exponent]) => at.power(base, exponent),
            ("sqrt", [z]) => at.root(z),
            ("log" | "reglog", [z]) => at.logarithm(z),
            ("log10", [z]) => at.quotient(&at.logarithm(z)?, &at.logarithm(&10.into())?),
            (
                "re" | "im" | "abs" | "exp" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan",
                [z],
            ) => at.apply(name, z),
            ("sec", [z]) => inverse(&at.apply("cos", z)?),
            ("csc", [z]) => inverse(&at.apply("sin", z)?),
            ("cot", [z]) => at.quotient(&at.apply("cos", z)?, &at.apply("sin", z)?),
            ("asec", [z]) => at.apply("acos", &inverse(z)?),
            ("acsc", [z]) => at.apply("asin", &inverse(z)?),
            ("cosh", [z]) => at.apply("cos", &(z * &Poly::i())),
            ("sinh", [z]) => Ok(&at.apply("sin", &(z * &Poly::i()))? * &-Poly::i()),
            ("tanh", [z]) => Ok(&at.apply("tan", &(z * &Poly::i()))? * &-Poly::i()),
            ("max" | "min", [first, others @ ..]) => {
                others.iter().try_fold(first.clone(), |a, b| {
                    at.choice(
                        &at.comparison(if name == "max" { ">=" } else { "<=" }, &(&a - b))?,
                        &a,
                        b,
                    )
                })
            }
            ("cond", [condition, a, b]) => at.choice(&at.comparison("==", condition)?, a, b),
            ("theta_function", [condition, a, b]) => {
                at.choice(&at.comparison("!=", condition)?, a, b)
            }
            _ => Err(place
                .around(call.function)
                .error(format!(
                    "the function `{name}` with {} argument(s) is not supported",
                    arguments.len()
                ))
                .help("write it out with the functions of cmath, or make the parameter external")),
        }
    }
}

/// Arithmetic whose errors point at one place.
#[derive(Clone, Copy)]
struct Operations<'p> {
    place: &'p Span,
    roots: Roots,
}

impl Operations<'_> {
    fn apply(self, function: &str, argument: &Poly) -> Result<Poly> {
        Ok(argument.apply_function(function, self.place)?.shortened(MOST_TERMS))
    }

    fn product(self, left: &Poly, right: &Poly) -> Result<Poly> {
        Ok(multiply(left, right, self.place)?.shortened(MOST_TERMS))
    }

    fn quotient(self, above: &Poly, below: &Poly) -> Result<Poly> {
        self.product(above, &invert(below).ok_or_else(|| self.place.error("division by zero"))?)
    }

    fn power(self, base: &Poly, exponent: &Poly) -> Result<Poly> {
        let Ok(power) = algebra::usable_exponent(exponent, self.place) else {
            return self.apply("exp", &self.product(exponent, &self.logarithm(base)?)?);
        };
        let (base, power) = match power.is_integer() {
            true => (base.clone(), power),
            false => (self.root(base)?, power * Rational::from(2)),
        };
        raise(&base.shortened(if power.abs() <= 2 { MOST_TERMS } else { 1 }), &power, self.place)
    }

    /// Whether a root or a logarithm of it is real, or is taken to be.
    fn is_positive(self, value: &Poly) -> bool {
        let is_number = value.parameters().is_empty()
            && value.terms().iter().all(|(_, one)| !one.is_negative());
        value.is_real()
            && value.as_rational().is_none_or(|number| !number.is_negative())
            && (self.roots == Roots::Real || is_number)
    }

    /// √z = √((|z| + a)/2) ± i √((|z| − a)/2) for z = a + ib, with the sign of b.
    fn root(self, z: &Poly) -> Result<Poly> {
        if self.is_positive(z) {
            return self.apply("sqrt", z);
        }
        let (a, b) = z.parts();
        let size =
            if b.is_zero() { self.product(&a, &self.sign(&a)?)? } else { self.apply("abs", z)? };
        let half = |sum: Poly| self.apply("sqrt", &sum.scaled(&Rational::new(1, 2)));
        let imaginary = self.product(&half(&size - &a)?, &self.sign(&b)?)?;
        Ok(&half(&size + &a)? + &(&imaginary * &Poly::i()))
    }

    /// ln z = ln |z| ± i arccos(a/|z|).
    fn logarithm(self, z: &Poly) -> Result<Poly> {
        if self.is_positive(z) {
            return self.apply("log", z);
        }
        let (a, b) = z.parts();
        let size = self.apply("abs", z)?;
        let cosine = if b.is_zero() { self.sign(&a)? } else { self.quotient(&a, &size)? };
        let phase = self.product(&self.apply("acos", &cosine)?, &self.sign(&b)?)?;
        Ok(&self.apply("log", &size)? + &(&phase * &Poly::i()))
    }

    /// 1 from zero on, and 0 below.
    fn step(self, value: &Poly) -> Result<Poly> {
        match value.as_rational() {
            Some(number) => Ok(i64::from(!number.is_negative()).into()),
            None => self.apply("step", value),
        }
    }

    /// That of zero is 1.
    fn sign(self, value: &Poly) -> Result<Poly> {
        Ok(&self.step(value)?.scaled(&2.into()) - &Poly::one())
    }

    /// 1 if the comparison of a difference with zero holds, and else 0.
    fn comparison(self, mark: &str, difference: &Poly) -> Result<Poly> {
        let opposite = |mark| Ok(&Poly::one() - &self.comparison(mark, difference)?);
        match mark {
            ">=" => self.step(difference),
            "<=" => self.step(&-difference.clone()),
            "==" => self.step(&-self.product(difference, &difference.conjugate())?),
            "<" => opposite(">="),
            ">" => opposite("<="),
            _ => opposite("=="),
        }
    }

    /// `holds` is 1 or 0. Both branches must have a value.
    fn choice(self, holds: &Poly, value: &Poly, otherwise: &Poly) -> Result<Poly> {
        Ok(&self.product(holds, value)? + &self.product(&(&Poly::one() - holds), otherwise)?)
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::algebra::{Program, Register};

    fn value(formula: &str, x: f64, roots: Roots) -> Complex64 {
        let values = Values::from([("x".to_owned(), Ok(Poly::parameter("x")))]);
        let poly = evaluate(&Span::whole("test", formula), &values, roots).unwrap();
        // What is broadcast must read back as the same formula.
        assert_eq!(serde_json::from_value::<Poly>(serde_json::json!(poly)).unwrap(), poly);
        let mut program = Program::new(vec!["x".into()]);
        let parts = <[Poly; 2]>::from(poly.parts()).map(|part| program.compile(&part));
        let registers = program.run_wide(&[x]);
        let [re, im] = parts.map(|Register(place)| registers[place].to_f64());
        Complex64::new(re, im)
    }

    #[test]
    fn functions_are_those_of_complex_numbers() {
        for x in [0.3, -1.7] {
            let [z, w] = [Complex64::from(x), Complex64::new(x, -0.4)];
            for (formula, expected) in [
                ("cmath.sqrt(x)", z.sqrt()),
                ("cmath.sqrt(complex(x, -0.4))**3", w.sqrt().powi(3)),
                ("cmath.log(x) + cmath.log(x - 0.4j)", z.ln() + w.ln()),
                ("x**0.25", z.powf(0.25)),
                ("(3/2)*2**x", (1.5 * x.exp2()).into()),
                (
                    "(1 + x + x**2 + x**3 + 1j*x**4 + x**5)**7",
                    (1.0 + x + x * x + x.powi(3) + Complex64::I * x.powi(4) + x.powi(5)).powi(7),
                ),
                (
                    "cot(x) + sec(x)*cmath.atan(x) + cmath.tanh(x)",
                    (1.0 / x.tan() + x.atan() / x.cos() + x.tanh()).into(),
                ),
                (
                    "max(x, 0, -1) + (2 if x < 0 else 5) + cond(x, 7, 9)",
                    (x.max(0.0) + if x < 0.0 { 11.0 } else { 14.0 }).into(),
                ),
                ("complexconjugate(x + 0.4j) - x.real", w - x),
            ] {
                assert!(
                    (value(formula, x, Roots::Complex) / expected - 1.0).norm() < 1e-13,
                    "{formula} at {x}"
                );
            }
        }
    }

    #[test]
    fn a_real_parameter_has_no_imaginary_root() {
        assert!(value("cmath.sqrt(x)", -4.0, Roots::Real).is_nan());
        assert_eq!(value("abs(cmath.sqrt(x))", -4.0, Roots::Real), 2.0.into());
    }
}
