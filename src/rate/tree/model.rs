//! What the tree-level rates take from a compiled model.

use std::sync::{Arc, Mutex};

use super::plasmon::PlasmonDecay;
use crate::amplitude::tree::TreeProcesses;
use crate::integrand::{CompiledModel, CompiledTree};
use crate::rate::PlasmaState;

pub struct Tree {
    pub(super) model: Arc<CompiledModel>,
    /// The parameters at which the width of ϑ was last asked for, and that width in GeV. They are the same
    /// for all the histories of a scan that end at one temperature.
    pub(super) last_width: Mutex<Option<(Vec<f64>, f64)>>,
}

impl Tree {
    /// The model must have exact kinematics.
    pub fn new(model: &Arc<CompiledModel>) -> Self {
        Self { model: Arc::clone(model), last_width: Mutex::default() }
    }

    pub(super) fn compiled(&self) -> &CompiledTree {
        self.model.tree.as_ref().expect("the model has exact kinematics")
    }

    pub(super) fn processes(&self) -> &TreeProcesses {
        &self.compiled().processes
    }

    /// The sum over a particle's decays into two, in GeV.
    pub(super) fn width_into_two(&self, state: &PlasmaState, particle: usize) -> Option<f64> {
        self.compiled().width_into_two(&state.tree.values, particle)
    }

    pub(super) fn plasmon_decay(&self, state: &PlasmaState, number: usize) -> PlasmonDecay {
        let tree = self.processes();
        PlasmonDecay {
            boson_squared: state.tree.plasmons[number],
            produced: state.tree.spectrum.masses[tree.produced] / state.temperature,
            statistics: self.model.basis.produced,
            partner_sign: tree.sign_of(tree.produced),
        }
    }

    pub(super) fn plasmon_name(&self, number: usize) -> String {
        let tree = self.processes();
        let [boson, partner] =
            [tree.plasmons[number].boson, tree.rules.antiparticle(tree.produced)];
        format!("{} -> {} {}", tree.name(boson), tree.name(partner), tree.name(tree.produced))
    }
}
