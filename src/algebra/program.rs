//! Polynomials compiled to a flat numeric program, for evaluation at many points.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::{Add, Mul};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::wide::binary_exponent;
use super::{Argument, Eigenproblem, Function, Monomial, Poly, Rational, Symbol, Wide, number};
use crate::error::{Result, Span};

/// The position of one value among a program's inputs and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Register(pub usize);

/// Registers hold the inputs first, then the result of each step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    inputs: Vec<String>,
    steps: Vec<Instruction>,
    /// Those of functions that have been compiled.
    #[serde(skip)]
    arguments: HashMap<Arc<Argument>, Register>,
    /// The positions of the steps that have each hash.
    #[serde(skip)]
    by_hash: HashMap<u64, SmallVec<[usize; 1]>>,
    /// The register of each input.
    #[serde(skip)]
    by_name: HashMap<String, Register>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Instruction {
    Power(Register, i32),
    Call(Function, Register),
    /// Σ number · Π registers.
    Sum(Vec<(f64, Vec<Register>)>),
    /// One output, from the numbers of the matrix.
    Eigen(Eigenproblem, u32, Vec<Register>),
}

impl Instruction {
    fn hash(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        match self {
            Self::Power(base, power) => (base, power).hash(&mut hasher),
            Self::Call(function, argument) => (function, argument).hash(&mut hasher),
            Self::Eigen(problem, output, matrix) => (problem, output, matrix).hash(&mut hasher),
            Self::Sum(terms) => {
                terms
                    .iter()
                    .for_each(|(number, factors)| (number.to_bits(), factors).hash(&mut hasher));
            }
        }
        hasher.finish()
    }
}

impl Program {
    pub fn new(inputs: Vec<String>) -> Self {
        let by_name =
            inputs.iter().cloned().enumerate().rev().map(|(at, name)| (name, Register(at)));
        Self {
            by_name: by_name.collect(),
            inputs,
            steps: Vec::new(),
            arguments: HashMap::new(),
            by_hash: HashMap::new(),
        }
    }

    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The register of a step, which is added unless it is there already.
    fn push(&mut self, step: Instruction) -> Register {
        let alike = self.by_hash.entry(step.hash()).or_default();
        let known = alike.iter().copied().find(|&known| self.steps[known] == step);
        let position = known.unwrap_or_else(|| {
            alike.push(self.steps.len());
            self.steps.push(step);
            self.steps.len() - 1
        });
        Register(self.inputs.len() + position)
    }

    /// Adds the steps that compute a real polynomial in the inputs.
    pub fn compile(&mut self, poly: &Poly) -> Register {
        assert!(poly.is_real(), "only real polynomials are compiled");
        let mut terms = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            terms.push(self.compile_term(monomial, coefficient));
        }
        self.push(Instruction::Sum(terms))
    }

    fn compile_argument(&mut self, argument: &Arc<Argument>) -> Register {
        if let Some(&known) = self.arguments.get(argument) {
            return known;
        }
        let register = self.compile(&argument.value);
        self.arguments.insert(argument.clone(), register);
        register
    }

    /// A term as a number times a product of registers.
    fn compile_term(
        &mut self,
        monomial: &Monomial,
        coefficient: &Rational,
    ) -> (f64, Vec<Register>) {
        let mut number = coefficient.to_f64() * (monomial.radicand as f64).sqrt();
        let mut factors = Vec::new();
        for (symbol, power) in &monomial.powers {
            let base = match symbol {
                Symbol::Pi => {
                    number *= std::f64::consts::PI.powi(*power);
                    continue;
                }
                Symbol::Parameter(name) => {
                    *self.by_name.get(&**name).expect("every parameter is an input")
                }
                Symbol::Call(Function::Eigen(problem, output), list) => {
                    let mut matrix = vec![self.compile(&Poly::ZERO); problem.inputs()];
                    for (place, number) in problem.entries(&list.value).expect("it is a list") {
                        matrix[place] = self.compile(number);
                    }
                    self.push(Instruction::Eigen(*problem, *output, matrix))
                }
                Symbol::Call(function, argument) => {
                    let argument = self.compile_argument(argument);
                    self.push(Instruction::Call(*function, argument))
                }
            };
            factors.push(if *power == 1 {
                base
            } else {
                self.push(Instruction::Power(base, *power))
            });
        }
        (number, factors)
    }

    /// Fills `registers` from the values of the inputs. Returns whether every step is sure to have
    /// stayed within the range of `f64`; if not, [`Self::run_wide`] has the right values.
    pub fn run(&self, inputs: &[f64], registers: &mut Vec<f64>) -> bool {
        registers.clear();
        registers.extend_from_slice(inputs);
        let mut in_range = true;
        let mut solved = SolvedProblems::default();
        for step in &self.steps {
            let value = match step {
                Instruction::Power(Register(base), power) => {
                    let base = registers[*base];
                    let value = base.powi(*power);
                    in_range &= base == 0.0 || is_moderate(value);
                    value
                }
                Instruction::Call(function, Register(argument)) => {
                    function.at(registers[*argument])
                }
                Instruction::Eigen(problem, output, matrix) => {
                    solved.outputs(*problem, matrix, |place| registers[place])[*output as usize]
                }
                Instruction::Sum(terms) => {
                    let mut sum = 0.0;
                    for (number, factors) in terms {
                        let mut product = *number;
                        for &Register(factor) in factors {
                            let factor = registers[factor];
                            let is_zero = product == 0.0 || factor == 0.0;
                            product *= factor;
                            in_range &= is_zero | is_moderate(product);
                        }
                        sum += product;
                    }
                    sum
                }
            };
            registers.push(value);
        }
        in_range
    }

    /// For each register of a run, whether it rests on terms that cancel, or has no finite value.
    pub(super) fn lost_digits(&self, registers: &[f64]) -> Vec<bool> {
        let mut lost = vec![false; self.inputs.len()];
        for (step, &value) in self.steps.iter().zip(&registers[self.inputs.len()..]) {
            let has_lost = match step {
                Instruction::Power(Register(base), _) => lost[*base],
                // The logarithm of a number near 1 is a difference too.
                Instruction::Call(function, Register(argument)) => {
                    lost[*argument]
                        || (matches!(function, Function::Log | Function::Acos)
                            && value.abs() < CANCELLATION)
                }
                // Equal eigenvalues leave the eigenvectors open, so all must come from one solution.
                Instruction::Eigen(..) => true,
                Instruction::Sum(terms) => {
                    let size = |(number, factors): &(f64, Vec<Register>)| {
                        factors
                            .iter()
                            .fold(*number, |product, one| product * registers[one.0])
                            .abs()
                    };
                    terms.iter().flat_map(|(_, factors)| factors).any(|one| lost[one.0])
                        || value.abs() < CANCELLATION * terms.iter().map(size).sum::<f64>()
                }
            };
            lost.push(has_lost || !value.is_finite());
        }
        lost
    }

    /// The registers in numbers that cannot overflow or underflow.
    pub fn run_wide(&self, inputs: &[f64]) -> Vec<Wide> {
        let mut registers: Vec<Wide> = inputs.iter().copied().map(Wide::from).collect();
        let mut solved = SolvedProblems::default();
        for step in &self.steps {
            let term = |(number, factors): &(f64, Vec<Register>)| {
                let factors = factors.iter().map(|&Register(factor)| registers[factor]);
                factors.fold(Wide::from(*number), Wide::mul)
            };
            let value = match step {
                Instruction::Power(Register(base), power) => registers[*base].powi(*power),
                Instruction::Call(function, Register(argument)) => {
                    registers[*argument].apply(*function)
                }
                Instruction::Eigen(problem, output, matrix) => {
                    let outputs =
                        solved.outputs(*problem, matrix, |place| registers[place].to_f64());
                    outputs[*output as usize].into()
                }
                Instruction::Sum(terms) => terms.iter().map(term).fold(Wide::from(0.0), Wide::add),
            };
            registers.push(value);
        }
        registers
    }
}

/// The eigenproblems of one run, each with its outputs.
#[derive(Default)]
struct SolvedProblems<'p>(Vec<(PosedProblem<'p>, Vec<f64>)>);

/// A problem, with the registers of its matrix.
type PosedProblem<'p> = (Eigenproblem, &'p [Register]);

impl<'p> SolvedProblems<'p> {
    fn outputs(
        &mut self,
        problem: Eigenproblem,
        matrix: &'p [Register],
        value: impl Fn(usize) -> f64,
    ) -> &[f64] {
        let known = self.0.iter().position(|(key, _)| *key == (problem, matrix));
        let position = known.unwrap_or_else(|| {
            let inputs: Vec<f64> = matrix.iter().map(|&Register(place)| value(place)).collect();
            let outputs = match inputs.iter().all(|&one| one == 0.0 || is_moderate(one * one)) {
                true => problem.solve(&inputs),
                false => vec![f64::NAN; usize::from(problem.size) + inputs.len()],
            };
            self.0.push(((problem, matrix), outputs));
            self.0.len() - 1
        });
        &self.0[position].1
    }
}

/// A sum has lost digits if it is below this share of its terms.
const CANCELLATION: f64 = 1e-3;

/// `f64` reaches 2^±1023. This leaves a margin for sums of many terms.
const SAFE_BINARY_EXPONENT: u64 = 900;

/// Whether a number is so far within the range of `f64` that a sum of such numbers cannot overflow.
pub fn is_moderate(value: f64) -> bool {
    binary_exponent(value).unsigned_abs() < SAFE_BINARY_EXPONENT
}

/// The value of a number or of a formula without parameters, such as `2/2.435e18`.
pub fn real_number(text: &Span) -> Result<f64> {
    let value = text.text().trim().parse::<f64>().or_else(|_| formula_value(text))?;
    if value.is_finite() { Ok(value) } else { Err(text.error("this number is not finite")) }
}

fn formula_value(text: &Span) -> Result<f64> {
    let poly = number(text)?;
    if !poly.is_real() {
        return Err(text.error("expected a real number"));
    }
    let mut program = Program::new(Vec::new());
    let Register(result) = program.compile(&poly);
    Ok(program.run_wide(&[])[result].to_f64())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::poly;

    #[test]
    fn a_program_computes_its_formula() {
        let mut program = Program::new(vec!["a".into(), "b".into()]);
        let formula = poly("sqrt(2)*pi*a^3/(1 + b) - log(a)*exp(b)");
        let Register(result) = program.compile(&formula);
        assert_eq!(program.compile(&formula), Register(result), "steps are shared");
        let mut registers = Vec::new();
        program.run(&[2.0, 3.0], &mut registers);
        let expected = 2f64.sqrt() * std::f64::consts::TAU - 2f64.ln() * 3f64.exp();
        assert!((registers[result] - expected).abs() < 1e-14);
    }

    #[test]
    fn a_real_number_is_real_and_finite() {
        let read = |text: &str| real_number(&Span::whole("test", text)).ok();
        assert_eq!(read("3/4"), Some(0.75));
        for text in ["I", "log(0)", "nan", "g"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
