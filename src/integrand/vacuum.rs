//! The vacuum masses of a model, compiled.

use serde::{Deserialize, Serialize};

use crate::algebra::{Evaluation, Poly, Program, Register};
use crate::model::{Statistics, VacuumMasses};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledVacuum {
    pub bath: Vec<CompiledSpecies>,
    /// M², if ϑ has a mass.
    produced: Option<Register>,
    /// Its formula, if it is computed again where its terms cancel.
    precise: Option<Poly>,
    /// The masses squared of each switch.
    switches: Vec<Vec<Register>>,
    program: Program,
}

/// A particle of the bath that has a vacuum mass, with its antiparticle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledSpecies {
    pub name: String,
    pub statistics: Statistics,
    pub states: f64,
    /// Whether the Standard Model's g_* counts it.
    pub is_standard: bool,
    mass_squared: Register,
}

/// The vacuum masses squared at one choice of the parameters.
#[derive(Clone, Debug, Default)]
pub struct MassesSquared {
    pub produced: f64,
    /// For each species.
    pub bath: Vec<f64>,
    /// For each switch, the largest of its masses squared.
    pub switches: Vec<f64>,
}

impl MassesSquared {
    pub fn in_units_of(mut self, temperature: f64) -> Self {
        for squared in self.bath.iter_mut().chain(&mut self.switches).chain([&mut self.produced]) {
            *squared = *squared / temperature / temperature;
        }
        self
    }
}

impl CompiledVacuum {
    /// `names` are those of all parameters, in order.
    pub(super) fn new(vacuum: &VacuumMasses, names: &[String], is_precise: bool) -> Self {
        let mut program = Program::new(names.to_vec());
        let mut compile = |squared: &Poly| program.compile(squared);
        let mut bath = Vec::new();
        for species in &vacuum.bath {
            bath.push(CompiledSpecies {
                name: species.name.clone(),
                statistics: species.statistics,
                states: species.states,
                is_standard: species.is_standard,
                mass_squared: compile(&species.mass_squared),
            });
        }
        let switches = vacuum.switches.iter();
        let switches =
            switches.map(|one| one.masses_squared.iter().map(&mut compile).collect()).collect();
        let produced =
            (!vacuum.produced_squared.is_zero()).then(|| compile(&vacuum.produced_squared));
        let precise = is_precise.then(|| vacuum.produced_squared.clone());
        Self { bath, produced, precise, switches, program }
    }

    pub fn is_empty(&self) -> bool {
        self.produced.is_none() && self.bath.is_empty() && self.switches.is_empty()
    }

    /// Whether ϑ has a mass of its own.
    pub fn has_produced_mass(&self) -> bool {
        self.produced.is_some()
    }

    /// The vacuum mass of ϑ, if it has one.
    pub fn produced_mass(&self, parameters: &[f64]) -> Option<f64> {
        self.produced.map(|_| self.evaluate(parameters).produced.sqrt())
    }

    pub fn evaluate(&self, parameters: &[f64]) -> MassesSquared {
        let mut registers = Vec::new();
        let mut evaluation =
            Evaluation::new(&self.program, parameters, &mut registers, self.precise.is_some());
        let produced = self.produced.map_or(0.0, |register| {
            evaluation.value(register, || self.precise.clone().unwrap_or_default())
        });
        let value = |register: &Register| registers[register.0];
        // Unlike `max`, this keeps a NaN, so that the point fails.
        let largest =
            |all: &Vec<Register>| all.iter().map(value).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        MassesSquared {
            produced,
            bath: self.bath.iter().map(|species| value(&species.mass_squared)).collect(),
            switches: self.switches.iter().map(|all| largest(all).unwrap_or(0.0)).collect(),
        }
    }
}
