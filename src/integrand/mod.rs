//! From matrix elements and masses to the numbers that multiply each phase-space integral.

mod derivation;
mod mediators;
mod projection;
pub mod result_file;

use serde::{Deserialize, Serialize};

pub use self::derivation::Derivation;
pub use self::projection::Projection;
use crate::algebra::{Program, Register};
use crate::model::{Parameter, Partner, ProcessClass, Statistics, Tabulated};

/// The two statistics, in the order that arrays over the particle c keep.
pub const STATISTICS: [Statistics; 2] = [Statistics::Boson, Statistics::Fermion];

/// The term s^(n−power) t^power of one class, where n = d − 4.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FiniteTerm {
    pub class: ProcessClass,
    pub power: usize,
}

/// Which integrals a rate needs. They hold no coupling.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Basis {
    /// n = d − 4, the degree of |M|² in s, t and u.
    pub degree: i32,
    /// The statistics of ϑ.
    pub produced: Statistics,
    pub finite: Vec<FiniteTerm>,
    /// Whether there are terms a₁ (s − u)ⁿ⁺¹/(2t), the part of a pole that screening acts on.
    pub has_poles: bool,
}

impl Basis {
    /// The class that can have a pole, for either statistics of c.
    pub fn pole_class(&self, c: Statistics) -> ProcessClass {
        pole_class(self.degree, self.produced, c)
    }
}

/// A fermion is exchanged at d = 4, and a gauge boson at d = 5 (Sec. 3.3).
fn pole_class(degree: i32, produced: Statistics, c: Statistics) -> ProcessClass {
    let exchanged = if degree == 0 { Statistics::Fermion } else { Statistics::Boson };
    ProcessClass { a: c.with(exchanged), b: produced.with(exchanged), c, partner: Partner::Thermal }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct CompiledPole {
    name: String,
    mass_squared: Register,
    a1: [Register; 2],
}

/// The running of the couplings, compiled. Parameters are named by their position.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flow {
    /// Where the defaults hold, in GeV.
    pub scale: Option<f64>,
    pub minimum_temperature: Option<f64>,
    pub program: Program,
    /// Each coupling that runs, with its d/d ln μ.
    pub betas: Vec<(usize, Register)>,
    /// The parameters that the β functions depend on.
    pub inputs: Vec<usize>,
    /// A table in place of β functions, with the parameter of each column.
    pub table: Option<(Tabulated, Vec<usize>)>,
}

/// A model reduced to a flat numeric program: all that a rank needs to compute rates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledModel {
    pub basis: Basis,
    /// The inputs of the program.
    pub parameters: Vec<Parameter>,
    /// Whether the rate depends on each parameter, apart from through the running.
    pub used: Vec<bool>,
    pub degeneracy: u32,
    pub flow: Flow,
    /// g_* of the bath, if it is known.
    pub g_star: Option<f64>,
    /// Whether ϑ has an antiparticle that `degeneracy` does not count.
    pub antiparticle: bool,
    program: Program,
    finite: Vec<Register>,
    poles: Vec<CompiledPole>,
}

/// One mediator at one choice of the parameters.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    pub mass_squared: f64,
    /// a₁/d_ϑ, in the order of [`STATISTICS`].
    pub a1: [f64; 2],
}

impl Pole {
    /// Without a coupling there is no pole, whatever the mass.
    pub fn is_active(&self) -> bool {
        self.a1 != [0.0; 2]
    }
}

/// The coefficient of each integral, divided by d_ϑ, at one choice of the parameters.
#[derive(Clone, Debug, Default)]
pub struct Coefficients {
    /// One for each finite term of the basis.
    pub finite: Vec<f64>,
    pub poles: Vec<Pole>,
    registers: Vec<f64>,
}

impl Coefficients {
    /// The largest m/T among the mediators that take part; 0 if none does.
    pub fn largest_mass(&self) -> f64 {
        let active = self.poles.iter().filter(|pole| pole.is_active());
        active.fold(0.0f64, |largest, pole| largest.max(pole.mass_squared)).sqrt()
    }
}

impl CompiledModel {
    /// Evaluates the coefficients at one value of each parameter, and multiplies them by `scale`.
    pub fn evaluate(&self, values: &[f64], scale: f64, coefficients: &mut Coefficients) {
        let Coefficients { finite, poles, registers } = coefficients;
        self.program.run(values, registers);
        let factor = scale / f64::from(self.degeneracy);
        let per_state = |register: Register| registers[register.0] * factor;
        finite.clear();
        finite.extend(self.finite.iter().copied().map(per_state));
        poles.clear();
        poles.extend(self.poles.iter().map(|pole| Pole {
            mass_squared: registers[pole.mass_squared.0],
            a1: pole.a1.map(per_state),
        }));
    }

    /// The mediator of each pole.
    pub fn mediators(&self) -> Vec<&str> {
        self.poles.iter().map(|pole| pole.name.as_str()).collect()
    }
}
