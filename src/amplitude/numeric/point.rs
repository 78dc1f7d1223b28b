//! The masses and couplings of Feynman rules, as numbers.

use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::{Poly, Program, Register};
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::model::{FeynmanRules, FieldForm};

/// Feynman rules at one choice of the parameters.
pub struct RulePoint<'r> {
    pub rules: &'r FeynmanRules,
    /// The names and values of the parameters. One that has no value is NaN.
    parameters: Vec<(String, f64)>,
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
    pub fn new(rules: &'r FeynmanRules, parameters: Vec<(String, f64)>) -> Self {
        Self { rules, parameters }
    }

    pub fn value(&self, formula: &Poly) -> Result<Complex64> {
        let used = formula.parameters();
        let used = self.parameters.iter().filter(|(name, _)| used.contains(name));
        let (names, values): (Vec<String>, Vec<f64>) = used.cloned().unzip();
        if let Some(missing) = values.iter().position(|value| value.is_nan()) {
            let name = &names[missing];
            return Err(Error::input(format!("no value is given for {name}")).help_with(
                |front_end| {
                    format!("it has no default: use {}", front_end.spell(Control::Parameter(name)))
                },
            ));
        }
        let mut program = Program::new(names.clone());
        let parts =
            [formula.real_part(), formula.imaginary_part()].map(|part| program.compile(&part));
        let registers = program.run_wide(&values);
        let [real, imaginary] = parts.map(|Register(place)| registers[place].to_f64());
        let value = Complex64::new(real, imaginary);
        value.is_finite().then_some(value).ok_or_else(|| {
            let names = names.iter().join(", ");
            Error::input(format!(
                "a coupling or a mass is infinite or undefined at these values of {names}"
            ))
            .help("look for a zero in a denominator, or a negative number under a root")
        })
    }

    pub fn mass(&self, particle: usize) -> Result<Mass> {
        let particle = &self.rules.particles[particle];
        if let FieldForm::Fermion { mass, .. } = &particle.form {
            let (value, phase) = self.value(mass)?.to_polar();
            return Ok(Mass { value, rephasing: Complex64::cis(-phase / 2.0) });
        }
        let name = &particle.name;
        let squared = self.value(&particle.mass_squared)?.re;
        if squared < 0.0 {
            return Err(Error::input(format!("the vacuum mass squared of {name} is negative"))
                .help("it would take a vacuum expectation value, which is not supported; remove the term"));
        }
        if squared == 0.0 && particle.spin_states() == 3 {
            return Err(Error::input(format!("the mass of the vector {name} is zero at these parameters"))
                .help("its longitudinal state needs a mass: give it one, or take the mass out of the model"));
        }
        Ok(Mass { value: squared.sqrt(), rephasing: Complex64::ONE })
    }
}
