//! The gravitino whose states of helicity ±1/2 are a goldstino.
//!
//! Its states of helicity ±3/2 are made by the same processes. With them, each squared gaugino mass or
//! A-term M² in the rate becomes M² + 3m², where m is the gravitino's mass (Pradler and Steffen,
//! hep-ph/0608344; Rychkov and Strumia, hep-ph/0701104).

use serde::{Deserialize, Serialize};

use crate::algebra::{Program, Register};
use crate::model::{Gravitino, PLANCK_MASS};

/// Below this share, the states of helicity ±3/2 are left out. It is subtracted from a larger one,
/// which keeps the rate continuous.
const NEGLIGIBLE_SHARE: f64 = 1e-4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CompiledGravitino {
    program: Program,
    scale_squared: Register,
    /// The positions of their parameters.
    pub soft_terms: Vec<usize>,
}

impl CompiledGravitino {
    /// `names` are those of all parameters, in order.
    pub(super) fn new(gravitino: &Gravitino, names: &[String]) -> Self {
        let mut program = Program::new(names.to_vec());
        let soft_terms = (0..names.len()).filter(|&one| gravitino.soft_terms.contains(&names[one]));
        Self {
            scale_squared: program.compile(&gravitino.scale_squared),
            soft_terms: soft_terms.collect(),
            program,
        }
    }

    /// m = |F|/(√3 M_P), in GeV.
    pub fn mass(&self, parameters: &[f64]) -> f64 {
        let scale_squared = self.program.run_wide(parameters)[self.scale_squared.0].to_f64();
        (scale_squared / 3.0).sqrt() / PLANCK_MASS
    }

    /// Changes the soft terms, in GeV, so that the goldstino's rate is that of all four states.
    pub fn add_helicity_three_halves(&self, parameters: &mut [f64]) {
        let mass = self.mass(parameters);
        for &position in &self.soft_terms {
            let squared = parameters[position].powi(2);
            let added = 3.0 * mass * mass - NEGLIGIBLE_SHARE * squared;
            if added > 0.0 {
                parameters[position] = (squared + added).sqrt();
            }
        }
    }
}
