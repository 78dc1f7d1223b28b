//! The running of the couplings, compiled.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::algebra::{Poly, Program, Register};
use crate::model::{Running, Tabulated};

/// Parameters are named by their position in the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CouplingFlow {
    /// The scale μ at which the parameters have their default values, in GeV.
    pub scale: Option<f64>,
    pub minimum_temperature: Option<f64>,
    pub program: Program,
    pub betas: Vec<Beta>,
    /// The parameters that the β functions depend on.
    pub inputs: Vec<usize>,
    /// In place of β functions.
    pub table: Option<CouplingTable>,
}

/// A running coupling, and the register of the program that holds its d/d ln μ.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Beta {
    pub parameter: usize,
    pub register: Register,
    /// Whether the rate depends on the coupling, directly or through the running of others.
    pub is_needed: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CouplingTable {
    pub values: Tabulated,
    /// The parameter of each column.
    pub parameters: Vec<usize>,
}

impl CouplingFlow {
    /// `names` are those of all parameters, in order, and the rate depends on the `used` ones.
    pub(super) fn compile(running: &Running, names: &[String], used: &BTreeSet<String>) -> Self {
        let position = |name: &String| {
            names.iter().position(|known| known == name).expect("it is a parameter")
        };
        let mut program = Program::new(names.to_vec());
        let mut inputs = BTreeSet::new();
        let mut betas = Vec::new();
        let needed = needed_couplings(running, used);
        for (name, beta) in running.betas.iter().chain(needed_quartics(running, used)) {
            if running.table.is_none() && !beta.is_zero() {
                beta.collect_parameters(&mut inputs);
                betas.push(Beta {
                    parameter: position(name),
                    register: program.compile(beta),
                    is_needed: needed.contains(name),
                });
            }
        }
        betas.sort_by_key(|beta| beta.parameter);
        let table = running.table.as_ref().map(|table| CouplingTable {
            values: table.clone(),
            parameters: table.columns.iter().map(|(name, _)| position(name)).collect(),
        });
        Self {
            scale: running.scale,
            minimum_temperature: running.minimum_temperature,
            program,
            betas,
            inputs: inputs.iter().map(position).collect(),
            table,
        }
    }

    /// The parameters that run, and those that their β functions depend on.
    pub fn involved(&self) -> Vec<usize> {
        let running = self.betas.iter().map(|beta| &beta.parameter).chain(self.tabulated());
        running.chain(&self.inputs).copied().collect()
    }

    /// The parameters that are read from a table.
    pub fn tabulated(&self) -> &[usize] {
        self.table.as_ref().map_or(&[], |table| &table.parameters)
    }
}

/// The β functions of the quartic couplings that are used, and of those that these depend on.
fn needed_quartics<'r>(
    running: &'r Running,
    used: &BTreeSet<String>,
) -> BTreeMap<&'r String, &'r Poly> {
    let mut needed = BTreeMap::new();
    let mut pending: Vec<String> = used.iter().cloned().collect();
    while let Some(name) = pending.pop() {
        if let Some((name, beta)) = running.quartic_betas.get_key_value(&name)
            && needed.insert(name, beta).is_none()
        {
            pending.extend(beta.parameters());
        }
    }
    needed
}

/// The used parameters, and all that their running depends on.
fn needed_couplings(running: &Running, used: &BTreeSet<String>) -> BTreeSet<String> {
    let mut needed = BTreeSet::new();
    let mut pending: Vec<String> = used.iter().cloned().collect();
    while let Some(name) = pending.pop() {
        let beta = running.betas.get(&name).or_else(|| running.quartic_betas.get(&name));
        if needed.insert(name) {
            pending.extend(beta.into_iter().flat_map(Poly::parameters));
        }
    }
    needed
}
