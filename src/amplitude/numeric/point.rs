//! The masses and couplings of Feynman rules, as numbers.

use std::borrow::Cow;

use itertools::Itertools;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::algebra::{Evaluation, Poly, Program, Register};
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::model::{FeynmanRules, FieldForm};

/// Feynman rules at one choice of the parameters.
pub struct RulePoint<'r> {
    pub rules: &'r FeynmanRules,
    /// Those of the parameters.
    pub names: Cow<'r, [String]>,
    pub values: Cow<'r, RuleValues>,
}

/// Where a program has the real and the imaginary part of each formula of the rules.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuleRegisters {
    masses: Vec<[Register; 2]>,
    couplings: Vec<Vec<[Register; 2]>>,
}

#[derive(Clone, Debug, Default)]
pub struct RuleValues {
    /// One that has no value is NaN.
    pub parameters: Vec<f64>,
    /// That of [`Eigenstate::mass_formula`](crate::model::Eigenstate::mass_formula), for each particle.
    masses: Vec<Complex64>,
    /// Of each structure of each term.
    pub couplings: Vec<Vec<Complex64>>,
}

impl RuleRegisters {
    pub fn new(rules: &FeynmanRules, program: &mut Program) -> Self {
        let mut compile =
            |formula: &Poly| <[Poly; 2]>::from(formula.parts()).map(|part| program.compile(&part));
        Self {
            masses: rules.particles.iter().map(|one| compile(one.mass_formula())).collect(),
            couplings: rules
                .lorentz
                .iter()
                .map(|term| term.iter().map(|one| compile(&one.coupling)).collect())
                .collect(),
        }
    }

    /// `evaluation` is of the program at these parameters.
    pub fn fill(
        &self,
        rules: &FeynmanRules,
        parameters: &[f64],
        evaluation: &mut Evaluation<'_>,
        values: &mut RuleValues,
    ) {
        let mut value = |&[real, imaginary]: &[Register; 2], formula: &Poly| Complex64 {
            re: evaluation.value(real, || formula.real_part()),
            im: evaluation.value(imaginary, || formula.imaginary_part()),
        };
        parameters.clone_into(&mut values.parameters);
        values.masses.clear();
        let masses = self.masses.iter().zip(&rules.particles);
        values.masses.extend(masses.map(|(registers, one)| value(registers, one.mass_formula())));
        values.couplings.resize_with(self.couplings.len(), Vec::new);
        for (values, registers, term) in
            itertools::izip!(&mut values.couplings, &self.couplings, &rules.lorentz)
        {
            values.clear();
            values.extend(
                registers.iter().zip(term).map(|(registers, one)| value(registers, &one.coupling)),
            );
        }
    }
}

/// What an amplitude needs of a particle.
#[derive(Clone, Copy, Debug)]
pub struct Mass {
    /// It is not negative.
    pub value: f64,
    /// The factor on the undotted field of a fermion that makes its mass so: e^{−iφ/2}, for m = |m| e^{iφ}.
    pub rephasing: Complex64,
}

impl<'r> RulePoint<'r> {
    /// `parameters` are the names and values of all.
    pub fn new(rules: &'r FeynmanRules, parameters: Vec<(String, f64)>) -> Self {
        let (names, parameters): (Vec<String>, Vec<f64>) = parameters.into_iter().unzip();
        let mut program = Program::new(names.clone());
        let registers = RuleRegisters::new(rules, &mut program);
        let mut values = RuleValues::default();
        let mut room = Vec::new();
        let mut evaluation = Evaluation::new(&program, &parameters, &mut room, rules.is_precise);
        registers.fill(rules, &parameters, &mut evaluation, &mut values);
        Self { rules, names: names.into(), values: Cow::Owned(values) }
    }

    /// That of one structure of one term.
    pub fn coupling(&self, term: usize, structure: usize) -> Result<Complex64> {
        self.checked(
            self.values.couplings[term][structure],
            &self.rules.lorentz[term][structure].coupling,
        )
    }

    /// Refuses the value of a formula unless it is finite.
    fn checked(&self, value: Complex64, formula: &Poly) -> Result<Complex64> {
        if value.is_finite() {
            return Ok(value);
        }
        let used = formula.parameters();
        let used =
            self.names.iter().zip(&self.values.parameters).filter(|(name, _)| used.contains(*name));
        if let Some((name, _)) = used.clone().find(|(_, value)| value.is_nan()) {
            return Err(Error::input(format!("no value is given for {name}")).help_with(
                |front_end| {
                    format!("it has no default: use {}", front_end.spell(Control::Parameter(name)))
                },
            ));
        }
        let names = used.map(|(name, _)| name).join(", ");
        Err(Error::input(format!(
            "a coupling or a mass is infinite or undefined at these values of {names}"
        ))
        .help("look for a zero in a denominator, or a negative number under a root"))
    }

    pub fn mass(&self, particle: usize) -> Result<Mass> {
        let value = self.values.masses[particle];
        let particle = &self.rules.particles[particle];
        let value = self.checked(value, particle.mass_formula())?;
        if let FieldForm::Fermion { .. } = particle.form {
            let (value, phase) = value.to_polar();
            return Ok(Mass { value, rephasing: Complex64::cis(-phase / 2.0) });
        }
        let name = &particle.name;
        let squared = value.re;
        if squared < 0.0 {
            return Err(Error::input(format!(
                "the vacuum mass squared of {name} is negative, so this vacuum is no minimum"
            ))
            .help("change the parameters, or give its field a vacuum expectation value under [vacuum]"));
        }
        if squared == 0.0 && particle.spin_states() == 3 {
            return Err(Error::input(format!("the mass of the vector {name} is zero at these parameters"))
                .help("its longitudinal state needs a mass: give it one, or take the mass out of the model"));
        }
        Ok(Mass { value: squared.sqrt(), rephasing: Complex64::ONE })
    }
}
