//! A small model for the tests of each step.

use super::declarations::Declarations;
use super::expand::Expander;
use super::parameters::Parameters;
use super::product::Sum;
use super::{derivatives, files};
use crate::error::{Result, Span};
use crate::reader::wolfram::{WolframEvaluator, parse};

const MODEL: &str = "
IndexRange[Index[Gluon]] = NoUnfold[Range[8]];
IndexRange[Index[Colour]] = Range[3];
IndexRange[Index[Triplet]] = Range[3];
IndexRange[Index[Doublet]] = Range[2];
IndexRange[Index[Generation]] = Range[2];
M$GaugeGroups = {
  U1 == {Abelian -> True, GaugeBoson -> B, CouplingConstant -> g1, Charge -> Y},
  SU2 == {Abelian -> False, GaugeBoson -> Wi, CouplingConstant -> g2,
    Representations -> {Ta, Doublet}},
  SU3 == {Abelian -> False, GaugeBoson -> G, CouplingConstant -> g3,
    Representations -> {T, Colour}}};
M$ClassesDescription = {
  V[1] == {ClassName -> B},
  V[2] == {ClassName -> Wi, Indices -> {Index[Triplet]}},
  V[3] == {ClassName -> G, Indices -> {Index[Gluon]}},
  F[1] == {ClassName -> q, ClassMembers -> {u, t}, QuantumNumbers -> {Y -> 2/3},
    Indices -> {Index[Generation], Index[Colour]}},
  S[1] == {ClassName -> phi, Indices -> {Index[Doublet]}, QuantumNumbers -> {Y -> 1/2}},
  S[2] == {ClassName -> s, SelfConjugate -> True},
  U[1] == {ClassName -> gh, Indices -> {Index[Gluon]}}};
M$Parameters = {
  x == {Value -> 3},
  twice == {Value -> 2 x},
  z == {ComplexParameter -> True, Value -> 1 + 2 I},
  y == {Indices -> {Index[Generation], Index[Generation]}, Value -> {{1, 0}, {0, 2}}},
  h == {Indices -> {Index[Generation], Index[Generation]}, Hermitian -> True}};
";

struct Fixture {
    evaluator: WolframEvaluator,
    declarations: Declarations,
    parameters: Parameters,
}

fn read(second_file: &str) -> Result<Fixture> {
    let files = [Span::whole("fixture", MODEL), Span::whole("test", second_file)];
    let mut evaluator = WolframEvaluator::default();
    let lists = files::evaluate(&mut evaluator, None, &files)?;
    let declarations = Declarations::read(&mut evaluator, &lists.groups, &lists.classes)?;
    derivatives::define(&mut evaluator, &declarations)?;
    Ok(Fixture { evaluator, declarations, parameters: Parameters::new(lists.parameters) })
}

/// The declarations of the model, with more classes.
pub fn with_classes(classes: &str) -> Result<Declarations> {
    Ok(read(&format!("M$ClassesDescription = {{{classes}}}"))?.declarations)
}

/// Expands an expression in the model, and passes the result to `inspect`.
pub fn with_expander<T>(
    text: &str,
    inspect: impl FnOnce(&mut Expander<'_>, Sum) -> Result<T>,
) -> Result<T> {
    let Fixture { mut evaluator, declarations, parameters } = read("")?;
    let value = evaluator.evaluate(&parse(&Span::whole("test", text))?[0])?;
    let mut expander = Expander::new(&mut evaluator, &declarations, parameters, None);
    let sum = expander.expand(&value)?;
    inspect(&mut expander, sum)
}

pub fn expanded(text: &str) -> Result<Sum> {
    with_expander(text, |_, sum| Ok(sum))
}
