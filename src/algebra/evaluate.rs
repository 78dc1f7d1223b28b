//! From a parsed formula to an exact polynomial.

use std::ops::Range;

use super::{
    Argument, Eigenproblem, Expression, Form, Function, Monomial, Operation, Poly, Rational, Sign,
    Symbol,
};
use crate::error::{Error, Result, Span};

/// Gives meaning to the names in a formula.
pub trait Scope {
    fn lookup(&self, name: &Span) -> Result<Poly>;

    /// The reciprocal of `value`; `None` if it is zero.
    fn invert(&self, value: &Poly) -> Option<Poly> {
        invert(value)
    }
}

// These limits keep a short formula from filling the memory or overflowing an integer.
const LARGEST_POWER: i64 = 64;
const LARGEST_POWER_IN_PRODUCT: i64 = 4 * LARGEST_POWER;
const MAX_TERMS: usize = 200_000;
/// Of functions inside functions. It keeps a walk through them from overflowing the stack.
const MAX_NESTING: usize = 500;
/// Larger numbers keep their square root as a symbol, which bounds the radicands of products.
const LARGEST_RADICAND: i64 = 1000;
const LARGEST_RADICAND_IN_PRODUCT: u64 = 1 << 20;
/// The sizes of the coefficients that a float64 holds with room to spare.
const COEFFICIENTS: Range<f64> = 1e-300..1e300;

/// The value of a name that needs no declaration.
pub fn constant(name: &str) -> Option<Poly> {
    match name {
        "pi" | "Pi" | "π" => Some(Symbol::Pi.into()),
        "I" => Some(Poly::i()),
        _ => None,
    }
}

/// The value of a formula, multiplied out.
pub fn evaluate(expression: &Expression, scope: &impl Scope) -> Result<Poly> {
    let span = &expression.span;
    match &expression.form {
        Form::Number(value) => Ok(value.clone().into()),
        Form::Name(name, indices) if indices.is_empty() => {
            constant(name.text()).map_or_else(|| scope.lookup(name), Ok)
        }
        Form::Name(name, _) => Err(span
            .error(format!("`{}` takes no indices here", name.text()))
            .help("functions take round parentheses, as in sqrt(2)")),
        Form::Call(name, argument) => apply(name, &evaluate(argument, scope)?),
        Form::Parentheses(inner) => evaluate(inner, scope),
        Form::Sum(terms) => {
            let signed = |(sign, term): &(Sign, Expression)| {
                evaluate(term, scope).map(|value| if *sign == Sign::Minus { -value } else { value })
            };
            let values: Vec<Poly> = terms.iter().map(signed).collect::<Result<_>>()?;
            Ok(values.into_iter().sum())
        }
        Form::Product(factors) => product_to_power(factors, 1, span, scope),
        Form::Power(base, power) => match exponent(power)? {
            power if power.is_integer() => integer_power(base, power.to_f64() as i64, scope),
            power => raise(&evaluate(base, scope)?, &power, span),
        },
        Form::Conjugate => Err(span.error("`h.c.` belongs in a Lagrangian, after a `+`")),
    }
}

/// The product of `factors`, each to `power`.
fn product_to_power(
    factors: &[(Operation, Expression)],
    power: i64,
    span: &Span,
    scope: &impl Scope,
) -> Result<Poly> {
    let mut product = Poly::one();
    for (operation, factor) in factors {
        let power = if *operation == Operation::Divide { -power } else { power };
        product = multiply(&product, &integer_power(factor, power, scope)?, span)?;
    }
    Ok(product)
}

/// `base` to a power. A power or a product is inverted factor by factor, not multiplied out.
fn integer_power(base: &Expression, power: i64, scope: &impl Scope) -> Result<Poly> {
    let mut value = match &base.form {
        Form::Parentheses(inner) => return integer_power(inner, power, scope),
        Form::Product(factors) if power == -1 => {
            return product_to_power(factors, power, &base.span, scope);
        }
        _ => evaluate(base, scope)?,
    };
    if power < 0 {
        value = scope.invert(&value).ok_or_else(|| base.span.error("division by zero"))?;
    }
    raise(&value, &power.abs().into(), &base.span)
}

fn largest_power(poly: &Poly) -> i64 {
    let powers = poly.terms().iter().flat_map(|(monomial, _)| &monomial.powers);
    powers.map(|(_, power)| power.abs()).max().unwrap_or(0).into()
}

fn has_extreme_number(poly: &Poly) -> bool {
    poly.terms().iter().any(|(monomial, coefficient)| {
        monomial.radicand > LARGEST_RADICAND_IN_PRODUCT
            || !COEFFICIENTS.contains(&coefficient.to_f64().abs())
    })
}

/// The product, unless it is too large to handle.
pub fn multiply(left: &Poly, right: &Poly, span: &Span) -> Result<Poly> {
    if left.terms().len() * right.terms().len() > MAX_TERMS
        || largest_power(left) + largest_power(right) > LARGEST_POWER_IN_PRODUCT
        || has_extreme_number(left)
        || has_extreme_number(right)
    {
        return Err(span
            .error("this expression is too large when multiplied out")
            .help(format!("the limits are {MAX_TERMS} terms, and numbers of 1e-300 to 1e300")));
    }
    Ok(left * right)
}

/// Refuses the value of a name if its functions nest too deeply. One formula alone cannot do that.
pub fn check_nesting(value: Poly, name: &Span) -> Result<Poly> {
    if value.arguments().any(|argument| argument.depth >= MAX_NESTING) {
        return Err(name
            .error(format!("the functions in `{}` nest more than {MAX_NESTING} deep", name.text()))
            .help("make one of the definitions on the way a parameter"));
    }
    Ok(value)
}

/// The value of an exponent: an integer or half-integer of modest size.
pub fn exponent(expression: &Expression) -> Result<Rational> {
    match evaluate(expression, &Numbers) {
        Ok(value) => usable_exponent(&value, &expression.span),
        Err(_) => Err(unsupported_exponent(&expression.span)),
    }
}

/// `value`, if it is an integer or half-integer of modest size.
pub fn usable_exponent(value: &Poly, span: &Span) -> Result<Rational> {
    let usable = |power: &Rational| (power + power).is_integer() && power.abs() <= LARGEST_POWER;
    value.as_rational().filter(usable).ok_or_else(|| unsupported_exponent(span))
}

fn unsupported_exponent(span: &Span) -> Error {
    span.error("this exponent is not supported")
        .help(format!("use a whole or half-whole number up to {LARGEST_POWER}, or exp(x*log(y))"))
}

/// `base` to a power that came from [`exponent`].
pub fn raise(base: &Poly, power: &Rational, span: &Span) -> Result<Poly> {
    let (mut base, steps) = if power.is_integer() {
        (base.clone(), power.to_f64() as i64)
    } else {
        (square_root(base).map_err(|error| error.at(span))?, (2.0 * power.to_f64()) as i64)
    };
    if steps < 0 {
        base = invert(&base).ok_or_else(|| span.error("division by zero"))?;
    }
    (0..steps.abs()).try_fold(Poly::one(), |product, _| multiply(&product, &base, span))
}

/// The reciprocal, with a sum in parentheses as a new symbol; `None` for zero.
pub fn invert(value: &Poly) -> Option<Poly> {
    if value.terms().len() <= 1 {
        return value.reciprocal();
    }
    if !value.is_real() {
        // 1/z = z*/|z|² keeps every symbol real.
        return Some(&value.conjugate() * &invert(&(value * &value.conjugate()))?);
    }
    (&value.content() * &call(Function::Group, value.primitive())).reciprocal()
}

fn call(function: Function, argument: Poly) -> Poly {
    match function {
        Function::Exp | Function::Cos if argument.is_zero() => Poly::one(),
        Function::Sin | Function::Sqrt | Function::Asin | Function::Atan | Function::Whole
            if argument.is_zero() =>
        {
            Poly::ZERO
        }
        _ => Symbol::Call(function, Argument::new(argument)).into(),
    }
}

fn square_root(value: &Poly) -> Result<Poly> {
    if !value.is_real() || value.as_rational().is_some_and(|number| number.is_negative()) {
        return Err(Error::input("this square root is not of a positive real number"));
    }
    Ok(exact_root(value).unwrap_or_else(|| call(Function::Sqrt, value.clone())))
}

/// The root of a positive fraction of small integers.
fn exact_root(value: &Poly) -> Option<Poly> {
    let number = value.as_rational().filter(|number| !number.is_zero())?;
    let numerator = number.numerator().to_i64()?;
    let denominator = number.denominator().to_i64()?;
    let is_small = numerator.max(denominator) <= LARGEST_RADICAND;
    is_small.then(|| Poly::root(numerator as u64, denominator as u64))
}

/// Applies the function called `name`.
pub fn apply(name: &Span, argument: &Poly) -> Result<Poly> {
    argument.apply_function(name.text(), name)
}

impl Poly {
    /// The function called `name`, of this argument. Errors point at `place`.
    pub fn apply_function(&self, name: &str, place: &Span) -> Result<Self> {
        let (real, imaginary) = self.parts();
        let of_real = |function| match imaginary.is_zero() {
            true => Ok(call(function, self.clone())),
            false => Err(place.error(format!("`{name}` takes a real argument"))),
        };
        if let Some(function) = Eigenproblem::function(name, self) {
            return of_real(function);
        }
        match name.to_lowercase().as_str() {
            "arcsin" | "asin" => of_real(Function::Asin),
            "arccos" | "acos" => of_real(Function::Acos),
            "arctan" | "atan" => of_real(Function::Atan),
            "step" => of_real(Function::Step),
            "whole" => of_real(Function::Whole),
            "conj" | "conjugate" => Ok(self.conjugate()),
            "re" => Ok(real),
            "im" => Ok(imaginary),
            "abs" => square_root(&multiply(self, &self.conjugate(), place)?),
            "sqrt" => square_root(self).map_err(|error| error.at(place)),
            "log" | "ln" if imaginary.is_zero() => Ok(call(Function::Log, real)),
            "log" | "ln" => Err(place
                .error(format!("`{name}` takes a real argument"))
                .help("write the argument by its modulus r and its phase a: log(r) + I*a")),
            "sin" => Ok(sine_and_cosine(real, imaginary).0),
            "cos" => Ok(sine_and_cosine(real, imaginary).1),
            "tan" => {
                let (sine, cosine) = sine_and_cosine(real, imaginary);
                Ok(&sine * &raise(&cosine, &(-1).into(), place)?)
            }
            "exp" => {
                let mut phase = call(Function::Cos, imaginary.clone());
                phase.add_product(&Self::i(), &call(Function::Sin, imaginary));
                Ok(&call(Function::Exp, real) * &phase)
            }
            _ => Err(place.error(format!("`{name}` is not a function")).help(
                "to multiply, put `*` before the parenthesis; the functions are \
                 sqrt, exp, log, sin, cos, tan, asin, acos, atan, abs, re, im and conj",
            )),
        }
    }

    /// 1/√x, of a real x that is positive wherever it is used.
    pub fn inverse_root(&self) -> Self {
        let root = exact_root(self).unwrap_or_else(|| call(Function::Sqrt, self.clone()));
        root.reciprocal().expect("it is one term, and not zero")
    }

    /// The same value, in which a real or imaginary part of more than `most` terms has become one term.
    /// What its terms have in common stays outside, so that it keeps its degree in those parameters.
    pub fn shortened(self, most: usize) -> Self {
        if self.terms().len() <= most {
            return self;
        }
        let as_one_term = |part: Self| {
            if part.terms().len() <= most {
                return part;
            }
            let mut common = part.terms()[0].0.powers.clone();
            common.retain(|(symbol, power)| {
                part.terms().iter().all(|(monomial, _)| monomial.power(symbol) == *power)
            });
            if common.is_empty() {
                return call(Function::Whole, part);
            }
            let common = Self::term(Monomial { powers: common, ..Monomial::ONE }, Rational::one());
            &common * &call(Function::Whole, &part * &common.reciprocal().expect("it is one term"))
        };
        let (real, imaginary) = self.parts();
        let mut sum = as_one_term(real);
        sum.add_product(&Self::i(), &as_one_term(imaginary));
        sum
    }
}

/// sin(a + ib) = sin a cosh b + i cos a sinh b, and cos(a + ib) = cos a cosh b − i sin a sinh b.
fn sine_and_cosine(a: Poly, b: Poly) -> (Poly, Poly) {
    let (sin, cos) = (call(Function::Sin, a.clone()), call(Function::Cos, a));
    let half = Poly::from(Rational::new(1, 2));
    let plus = &half * &call(Function::Exp, b.clone());
    let minus = &half * &call(Function::Exp, -b);
    let cosh = &plus + &minus;
    let i_sinh = &Poly::i() * &(&plus - &minus);
    (&(&sin * &cosh) + &(&cos * &i_sinh), &(&cos * &cosh) - &(&sin * &i_sinh))
}

/// The scope of plain numbers.
struct Numbers;

impl Scope for Numbers {
    fn lookup(&self, name: &Span) -> Result<Poly> {
        Err(name.error(format!("expected a number, found `{}`", name.text())))
    }
}

/// The value of a formula that holds no parameter, such as `-1/6`.
pub fn number(text: &Span) -> Result<Poly> {
    evaluate(&super::parse(text)?, &Numbers)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::poly;

    #[test]
    fn precedence_is_that_of_mathematics() {
        assert_eq!(poly("-2^2 + 2**-1*4 + 2^3^2 + 8/4/2"), Poly::from(511));
        assert_eq!(poly("2 a (b + 1) − 1d-1*Pi"), poly("2*a*b + 2*a - pi/10"));
    }

    #[test]
    fn a_phase_has_its_real_and_imaginary_part() {
        assert_eq!(poly("im(r*exp(I*a))"), poly("r*sin(a)"));
    }

    #[test]
    fn an_angle_may_be_complex() {
        // The values are those of Python's cmath.
        for (function, expected) in [
            ("sin", [0.3332362582744821, 0.4978213596502317]),
            ("cos", [1.0772622306471364, -0.15399419236976608]),
            ("tan", [0.23840508333812332, 0.4961970657735076]),
        ] {
            let (real, imaginary) = poly(&format!("{function}(0.3 + 0.5*I)")).parts();
            for (part, expected) in [real, imaginary].iter().zip(expected) {
                let mut program = crate::algebra::Program::new(Vec::new());
                let result = program.compile(part);
                let value = program.run_wide(&[])[result.0].to_f64();
                assert!((value / expected - 1.0_f64).abs() < 1e-14, "{function}: {value}");
            }
        }
    }

    #[test]
    fn unclear_or_explosive_formulas_are_refused() {
        let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
        for text in ["1/32 pi^2", "1 000", "1/(2 - 2)", "9^9^9", "((9^64)^64)^64", "1.2.3", &deep] {
            assert!(number(&Span::whole("test", text)).is_err(), "{text}");
        }
    }
}
