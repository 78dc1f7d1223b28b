//! The formulas for what a rate leaves out, compiled.

use serde::{Deserialize, Serialize};

use crate::algebra::{Evaluation, Poly, Program, Register};
use crate::model::{Estimates, Partner};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledEstimates {
    program: Program,
    /// Each with its formula, if it is computed again where its terms cancel.
    registers: Estimates<(Register, Option<Poly>)>,
    is_precise: bool,
}

impl CompiledEstimates {
    /// `names` are those of all parameters, in order.
    pub(super) fn new(estimates: &Estimates, names: &[String], is_precise: bool) -> Self {
        let mut program = Program::new(names.to_vec());
        let registers = estimates
            .map(&mut |formula| (program.compile(formula), is_precise.then(|| formula.clone())));
        Self { program, registers, is_precise }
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
        let mut room = Vec::new();
        let mut evaluation = Evaluation::new(&self.program, parameters, &mut room, self.is_precise);
        self.registers.map(&mut |(register, formula)| {
            evaluation.value(*register, || formula.clone().unwrap_or_default())
        })
    }
}
