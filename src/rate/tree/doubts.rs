//! The checks of the tree-level rates against their assumptions.

use std::f64::consts::PI;

use itertools::{Itertools, izip};

use super::shape::{PRODUCED, PoleShape, ProcessShape, Treatment};
use crate::amplitude::Channel;
use crate::amplitude::tree::{Crossing, ExchangeLegs, Role, TreeProcess, dimensionless_coupling};
use crate::integrand::{CompiledTree, TreeValues};
use crate::rate::PlasmaState;
use crate::remark::{Doubt, NOTABLE_EFFECT};

/// A vertex is near its threshold if its heaviest mass is within this share of the sum of the others.
const NEAR_THRESHOLD: f64 = 0.1;
/// At z ≪ 1, scattering makes about (π/z)² α times as many particles as a decay.
const SCATTERING_OVER_DECAY: f64 = PI * PI;

/// One process that the masses allow.
struct Checked<'c> {
    tree: &'c CompiledTree,
    state: &'c PlasmaState,
    process: &'c TreeProcess,
    shape: &'c ProcessShape,
    /// The factor on its exact rate.
    exact_weight: f64,
}

impl PlasmaState {
    /// At most one of each kind.
    pub fn tree_doubts(&self, tree: &CompiledTree) -> Vec<Doubt> {
        let all = izip!(&tree.processes.processes, &*self.tree.shapes, &self.tree.processes);
        let checked = all
            .map(|(process, shape, own)| Checked {
                tree,
                state: self,
                process,
                shape,
                exact_weight: own.exact_weight,
            })
            .filter(|one| one.shape.crossing == Crossing::Scattering && one.shape.is_allowed());
        let of_pole = |doubt: fn(&Checked<'_>, &PoleShape) -> Option<Doubt>| {
            checked
                .clone()
                .find_map(|one| one.shape.poles.iter().find_map(|pole| doubt(&one, pole)))
        };
        let left_out =
            checked.clone().filter_map(|one| Some((one.size_if_left_out()?, one.process)));
        let left_out = left_out
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .filter(|&(ratio, _)| ratio > NOTABLE_EFFECT);
        [
            of_pole(|one, pole| one.near_threshold(pole)),
            of_pole(|one, pole| one.mediator_outside_bath(pole)),
            left_out.map(|(ratio, process)| Doubt::ScatteringLeftOut {
                process: process.members[0].name.clone(),
                ratio,
                is_of_parent: false,
            }),
            self.mixing_doubt(tree),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// A particle outside the bath that is made together with ϑ, and can decay into it.
    pub fn partner_doubt(&self, tree: &CompiledTree) -> Option<Doubt> {
        let processes = &*tree.processes;
        let masses = &self.tree.spectrum.masses;
        let decaying_partner = |(process, shape): (&TreeProcess, &ProcessShape)| {
            let legs = processes.diagrams[process.diagrams].incoming.iter();
            let mut partners = legs.map(|&leg| processes.representative(leg)).filter(|&leg| {
                let is_other_flavour = processes.broken.is_some() && leg != processes.produced;
                match processes.species[leg].role {
                    Role::Bath => false,
                    Role::Feeble => is_other_flavour,
                    Role::Outside | Role::Mediator => true,
                }
            });
            partners.find(|&partner| {
                let is_heaviest = 2.0 * masses[partner] > shape.masses.iter().sum();
                shape.is_allowed()
                    && (is_heaviest
                        || width_into_produced(tree, &self.tree.values, partner) > Some(0.0))
            })
        };
        let partner =
            processes.processes.iter().zip(&*self.tree.shapes).find_map(decaying_partner)?;
        Some(Doubt::DecayingPartner { particle: processes.name(partner).to_owned() })
    }

    pub fn mixing_doubt(&self, tree: &CompiledTree) -> Option<Doubt> {
        self.tree
            .mixing
            .map(|boson| Doubt::MediumMixing { boson: tree.processes.name(boson).to_owned() })
    }
}

/// The sum over a particle's decays into two that give ϑ, in GeV.
fn width_into_produced(tree: &CompiledTree, values: &TreeValues, particle: usize) -> Option<f64> {
    let is_feeble = |&one: &usize| tree.processes.species[one].role == Role::Feeble;
    tree.partial_width(values, particle, |decay| decay.products.iter().any(is_feeble))
}

impl Checked<'_> {
    /// The rate has a step where a vertex opens, and a resonance at a threshold needs its running width.
    fn near_threshold(&self, pole: &PoleShape) -> Option<Doubt> {
        let processes = &*self.tree.processes;
        let diagrams = &processes.diagrams[self.process.diagrams];
        let [light, middle, heavy] =
            self.shape.vertex_of(pole).into_iter().sorted_by(f64::total_cmp).collect_array()?;
        let ratio = heavy / (light + middle);
        let has_step = light > 0.0
            && heavy > middle
            && (ratio - 1.0).abs() < NEAR_THRESHOLD
            && self.shape.would_correct_decay(processes, diagrams, pole);
        let from_threshold = (pole.mass - self.shape.threshold()).abs();
        let is_within_width = pole.channel == Channel::S
            && self.shape.treatment == Treatment::Exact
            && !self.shape.masses.contains(&pole.mass)
            && from_threshold < NEAR_THRESHOLD * pole.mass
            && from_threshold < self.tree.width_into_two(&self.state.tree.values, pole.particle)?;
        let masses = &self.shape.masses;
        let legs = match has_step || masses[0] + masses[1] < masses[2] + masses[PRODUCED] {
            true => [ExchangeLegs::of(pole.channel).beside, PRODUCED],
            false => [0, 1],
        };
        let particles = [pole.particle, diagrams.incoming[legs[0]], diagrams.incoming[legs[1]]];
        (has_step || is_within_width).then(|| Doubt::NearThreshold {
            particles: particles
                .map(|one| processes.name(processes.representative(one)))
                .join(", "),
            ratio: if has_step { ratio } else { pole.mass / self.shape.threshold() },
        })
    }

    fn mediator_outside_bath(&self, pole: &PoleShape) -> Option<Doubt> {
        let processes = &*self.tree.processes;
        if !self.shape.is_outside_resonance(processes, pole) {
            return None;
        }
        let values = &self.state.tree.values;
        let branching = width_into_produced(self.tree, values, pole.particle)?
            / self.tree.width_into_two(values, pole.particle)?;
        (branching < 0.5).then(|| Doubt::MediatorOutsideBath {
            particle: processes.name(pole.particle).to_owned(),
            branching,
        })
    }

    /// If it is beside an open vertex and has no massless form, an estimate of its rate over that of the decay.
    /// That is α of its other vertex, and more at high T or if the decay has little phase space.
    fn size_if_left_out(&self) -> Option<f64> {
        let (Treatment::BesideOpenVertex(pole) | Treatment::ScreenedVertex(pole)) =
            self.shape.treatment
        else {
            return None;
        };
        if self.process.switch.is_some() {
            return None;
        }
        let processes = &*self.tree.processes;
        let pole = &self.shape.poles[pole];
        let masses = self.shape.vertex_of(pole);
        let parent = masses.into_iter().fold(0.0, f64::max);
        let velocity_squared = 1.0 - (masses.iter().sum::<f64>() / parent - 1.0).powi(2);
        let diagrams = self
            .shape
            .diagrams
            .iter()
            .map(|&one| &processes.diagrams[self.process.diagrams].all[one]);
        let own = diagrams
            .filter(|one| one.exchange.as_ref().is_some_and(|line| line.channel == pole.channel));
        let far = own
            .flat_map(|one| one.vertices())
            .filter(|vertex| !vertex.positions.contains(&PRODUCED));
        let couplings = &self.state.tree.values.couplings;
        let coupling = far.map(|vertex| {
            dimensionless_coupling(&processes.rules, vertex, parent, |term, one| {
                couplings[term][one]
            })
        });
        let alpha = coupling.fold(0.0, f64::max).powi(2) / (4.0 * PI);
        // A thermal mass squared of about π α T² ends that growth, if the decay has it or the scattering comes in.
        let has_end = processes.broken.is_none() || self.shape.treatment.has_exact_rate();
        let mass_squared =
            (parent / self.state.temperature).powi(2) + if has_end { PI * alpha } else { 0.0 };
        Some(
            (1.0 - self.exact_weight) * alpha * (1.0 + SCATTERING_OVER_DECAY / mass_squared)
                / velocity_squared,
        )
    }
}
