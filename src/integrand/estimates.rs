//! The formulas for what a rate leaves out, compiled.

use serde::{Deserialize, Serialize};

use crate::algebra::{Program, Register};
use crate::model::{Estimates, Partner};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledEstimates {
    program: Program,
    registers: Estimates<Register>,
}

impl CompiledEstimates {
    /// `names` are those of all parameters, in order.
    pub(super) fn new(estimates: &Estimates, names: &[String]) -> Self {
        let mut program = Program::new(names.to_vec());
        let registers = estimates.map(&mut |formula| program.compile(formula));
        Self { program, registers }
    }

    /// How the second particle is distributed, if ϑ is made in pairs.
    pub fn pairs(&self) -> Option<Partner> {
        self.registers.pairs
    }

    /// Whether a massive particle of the bath has a vertex with ϑ.
    pub fn has_heavy_particles(&self) -> bool {
        !(self.registers.parents.is_empty() && self.registers.exchanges.is_empty())
    }

    pub fn has_links(&self) -> bool {
        !self.registers.links.members.is_empty()
    }

    pub fn evaluate(&self, parameters: &[f64]) -> Estimates<f64> {
        let values = self.program.run_wide(parameters);
        self.registers.map(&mut |&Register(place)| values[place].to_f64())
    }
}
