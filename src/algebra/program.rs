//! Polynomials compiled to a flat numeric program, for evaluation at many points.

use serde::{Deserialize, Serialize};

use super::{Function, Poly, Symbol, number};
use crate::error::{Result, Span};

/// Where a program leaves one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Register(pub usize);

/// Registers hold the inputs first, then the result of each step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    inputs: Vec<String>,
    steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Step {
    Power(Register, i32),
    Call(Function, Register),
    /// Σ number · Π registers.
    Sum(Vec<(f64, Vec<Register>)>),
}

impl Program {
    pub fn new(inputs: Vec<String>) -> Self {
        Self { inputs, steps: Vec::new() }
    }

    fn push(&mut self, step: Step) -> Register {
        let position = self.steps.iter().position(|known| *known == step).unwrap_or_else(|| {
            self.steps.push(step);
            self.steps.len() - 1
        });
        Register(self.inputs.len() + position)
    }

    /// Adds the steps that compute a real polynomial in the inputs.
    pub fn compile(&mut self, poly: &Poly) -> Register {
        assert!(poly.is_real(), "only real polynomials are compiled");
        let terms = poly.terms().iter().map(|(monomial, coefficient)| {
            let mut number = coefficient.to_f64() * (monomial.radicand as f64).sqrt();
            let mut factors = Vec::new();
            for (symbol, power) in &monomial.powers {
                let base = match symbol {
                    Symbol::Pi => {
                        number *= std::f64::consts::PI.powi(*power);
                        continue;
                    }
                    Symbol::Parameter(name) => {
                        let position = self.inputs.iter().position(|input| **input == **name);
                        Register(position.expect("every parameter is an input"))
                    }
                    Symbol::Call(function, argument) => {
                        let argument = self.compile(argument);
                        self.push(Step::Call(*function, argument))
                    }
                };
                factors.push(if *power == 1 { base } else { self.push(Step::Power(base, *power)) });
            }
            (number, factors)
        });
        let sum = Step::Sum(terms.collect());
        self.push(sum)
    }

    /// Fills `registers` from the values of the inputs.
    pub fn run(&self, inputs: &[f64], registers: &mut Vec<f64>) {
        registers.clear();
        registers.extend_from_slice(inputs);
        for step in &self.steps {
            let value = match step {
                Step::Power(base, power) => registers[base.0].powi(*power),
                Step::Call(function, argument) => function.at(registers[argument.0]),
                Step::Sum(terms) => terms.iter().fold(0.0, |sum, (number, factors)| {
                    sum + factors.iter().fold(*number, |product, f| product * registers[f.0])
                }),
            };
            registers.push(value);
        }
    }
}

/// The value of a number or of a formula without parameters, such as `2/2.435e18`.
pub fn real_number(text: &Span) -> Result<f64> {
    let value = text.text().trim().parse::<f64>().or_else(|_| {
        let poly = number(text)?;
        if !poly.is_real() {
            return Err(text.error("expected a real number"));
        }
        let (mut program, mut registers) = (Program::new(Vec::new()), Vec::new());
        let result = program.compile(&poly);
        program.run(&[], &mut registers);
        Ok(registers[result.0])
    })?;
    if value.is_finite() { Ok(value) } else { Err(text.error("this number is not finite")) }
}
