//! The values of compiled formulas, computed again with more digits where their terms cancel.
//!
//! A model of a broken phase writes a small mixing angle as a difference such as √(1 + ε²) − 1. In
//! `f64` that is zero or noise for the ε of freeze-in.

use std::collections::HashMap;
use std::sync::Arc;

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use num_complex::Complex64;

use super::eigenproblem::Real;
use super::{
    Argument, Eigenproblem, Function, Monomial, Poly, Program, Rational, Register, Symbol, decimal,
};

type Float = FBig<HalfEven>;

/// About 115 decimal digits.
const BITS: usize = 384;
/// A sum is zero if it is below this share of its terms. That leaves 15 digits for the rounding of earlier steps.
const VANISHED: f64 = 1e-100;
/// Beyond it an exponential or an angle has no meaning, and would take very long.
const LARGEST_ARGUMENT: f64 = 1e6;

/// A program at one choice of its inputs.
pub struct Evaluation<'e> {
    registers: &'e [f64],
    /// For each register. It is empty if nothing is to be computed again.
    lost_digits: Vec<bool>,
    point: PrecisePoint<'e>,
}

/// Values of the parameters, at which formulas are computed with many digits.
pub struct PrecisePoint<'p> {
    names: &'p [String],
    values: &'p [f64],
    /// `None` stands for no value.
    known: HashMap<Symbol, Option<Float>>,
}

impl<'e> Evaluation<'e> {
    /// `registers` is only room for the values. Unless it `is_precise`, they stay as `f64` gives them.
    pub fn new(
        program: &'e Program,
        inputs: &'e [f64],
        registers: &'e mut Vec<f64>,
        is_precise: bool,
    ) -> Self {
        if !program.run(inputs, registers) {
            *registers = program.run_wide(inputs).iter().map(|wide| wide.to_f64()).collect();
        }
        let lost_digits = if is_precise { program.lost_digits(registers) } else { Vec::new() };
        Self { registers, lost_digits, point: PrecisePoint::new(program.inputs(), inputs) }
    }

    /// The value of a register. `formula` gives what was compiled into it.
    pub fn value(&mut self, Register(place): Register, formula: impl FnOnce() -> Poly) -> f64 {
        let plain = self.registers[place];
        if self.lost_digits.get(place) != Some(&true) {
            return plain;
        }
        self.point.sum(&formula()).map_or(plain, |value| value.approximate())
    }
}

impl<'p> PrecisePoint<'p> {
    pub fn new(names: &'p [String], values: &'p [f64]) -> Self {
        Self { names, values, known: HashMap::new() }
    }

    /// A part whose terms cancel is exactly zero, and one that has no value is NaN.
    pub fn value(&mut self, formula: &Poly) -> Complex64 {
        let [re, im] = <[Poly; 2]>::from(formula.parts())
            .map(|part| self.sum(&part).map_or(f64::NAN, |value| value.approximate()));
        Complex64 { re, im }
    }

    fn sum(&mut self, poly: &Poly) -> Option<Float> {
        let mut sum = of_integer(0);
        let mut size = 0.0;
        for (monomial, coefficient) in poly.terms() {
            let term = self.product(monomial)? * of_rational(coefficient);
            size += term.to_f64().value().abs();
            sum += term;
        }
        let is_zero = sum.to_f64().value().abs() < VANISHED * size;
        size.is_finite().then(|| if is_zero { of_integer(0) } else { sum })
    }

    fn product(&mut self, monomial: &Monomial) -> Option<Float> {
        let mut product = of_integer(monomial.radicand);
        if monomial.radicand != 1 {
            product = product.sqrt();
        }
        for (symbol, power) in &monomial.powers {
            let base = self.symbol(symbol)?;
            if *power < 0 && base == Float::ZERO {
                return None;
            }
            for _ in 0..power.abs() {
                product = if *power < 0 { product / &base } else { product * &base };
            }
        }
        Some(product)
    }

    fn symbol(&mut self, symbol: &Symbol) -> Option<Float> {
        if let Some(known) = self.known.get(symbol) {
            return known.clone();
        }
        let value = match symbol {
            Symbol::Pi => Some(Float::pi(BITS)),
            Symbol::Parameter(name) => self.parameter(name),
            Symbol::Call(function, argument) => self.call(*function, argument),
        };
        self.known.insert(symbol.clone(), value.clone());
        value
    }

    /// As the decimal number that a user has typed, so that it cancels the same number in a formula.
    fn parameter(&self, name: &str) -> Option<Float> {
        let value = self.values[self.names.iter().position(|one| one == name)?];
        let size = of_rational(&decimal(&format!("{:e}", value.abs()))?);
        Some(if value < 0.0 { -size } else { size })
    }

    fn call(&mut self, function: Function, argument: &Arc<Argument>) -> Option<Float> {
        if let Function::Eigen(problem, output) = function {
            return self.eigen(problem, argument)?.into_iter().nth(output as usize);
        }
        let x = self.sum(&argument.value)?;
        let is_within = |limit: f64| x.to_f64().value().abs() <= limit;
        let is_cosine = -Float::ONE <= x && x <= Float::ONE;
        match function {
            Function::Group | Function::Whole | Function::Entry(_) | Function::Eigen(..) => Some(x),
            Function::Step => Some(of_integer((x >= Float::ZERO).into())),
            Function::Sqrt => (x >= Float::ZERO).then(|| x.sqrt()),
            Function::Log => (x > Float::ZERO).then(|| x.ln()),
            Function::Exp => is_within(LARGEST_ARGUMENT).then(|| x.exp()),
            Function::Sin => is_within(LARGEST_ARGUMENT).then(|| x.sin()),
            Function::Cos => is_within(LARGEST_ARGUMENT).then(|| x.cos()),
            Function::Asin => is_cosine.then(|| x.asin()),
            Function::Acos => is_cosine.then(|| x.acos()),
            Function::Atan => Some(x.atan()),
        }
    }

    /// All outputs, which are known from then on.
    fn eigen(&mut self, problem: Eigenproblem, list: &Arc<Argument>) -> Option<Vec<Float>> {
        let mut inputs = vec![of_integer(0); problem.inputs()];
        for (place, number) in problem.entries(&list.value)? {
            inputs[place] = self.sum(number)?;
        }
        let outputs = problem.solve(&inputs);
        for (place, value) in (0..).zip(&outputs) {
            let symbol = Symbol::Call(Function::Eigen(problem, place), list.clone());
            self.known.insert(symbol, Some(value.clone()));
        }
        Some(outputs)
    }
}

impl Real for Float {
    const ROUNDING: f64 = 1e-112;
    const VANISHED: f64 = VANISHED;

    fn of(value: u64) -> Self {
        of_integer(value)
    }

    fn approximate(&self) -> f64 {
        self.to_f64().value()
    }

    fn root(self) -> Self {
        self.sqrt()
    }
}

fn of_integer(value: u64) -> Float {
    Float::from(value).with_precision(BITS).value()
}

fn of_rational(value: &Rational) -> Float {
    let [above, below] = [value.numerator(), value.denominator()]
        .map(|part| Float::from(part.into_big()).with_precision(BITS).value());
    above / below
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::poly;

    fn value(formula: &str, x: f64) -> f64 {
        let formula = poly(formula);
        let mut program = Program::new(vec!["x".into()]);
        let register = program.compile(&formula);
        Evaluation::new(&program, &[x], &mut Vec::new(), true).value(register, || formula)
    }

    /// Each is the first term of a Taylor series.
    #[test]
    fn a_small_difference_keeps_its_digits() {
        for (formula, expected) in [
            ("(sqrt(1 + x^2) - 1)/x", 0.5e-20),
            ("1 - cos(x)", 0.5e-40),
            ("log(1 + x)", 1e-20),
            ("exp(x) - 1 - sin(x)", 0.5e-40),
            ("1 - 2*atan(1/x)/pi", 2e-20 / std::f64::consts::PI),
            ("acos(1 - x^2/2)", 1e-20),
        ] {
            assert!((value(formula, 1e-20) / expected - 1.0).abs() < 1e-14, "{formula}");
        }
    }

    #[test]
    fn an_identity_gives_zero_and_an_undefined_value_stays_so() {
        assert_eq!(value("sin(x)^2 + cos(x)^2 - 1", 0.7), 0.0);
        assert_eq!(value("3*x - 0.3", 0.1), 0.0);
        assert!(value("sqrt(x - 1)", 0.5).is_nan() && value("asin(x)", 2.0).is_nan());
        assert!(!value("1/(x - 1)", 1.0).is_finite());
    }
}
