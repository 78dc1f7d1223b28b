//! From a [`BrokenTheory`] to the processes that make each of its ϑ.
//!
//! It has no massless rate and no LPM rate, so every process is exact and every vertex has its Born rate.

mod estimates;
mod medium;
mod strength;

use std::collections::BTreeMap;

use itertools::Itertools;

pub(super) use self::strength::gauge_product;
use super::tree::{BrokenPhase, Role, Species, SpeciesKind, TreeProcesses, search_broken_phase};
use crate::error::{Error, Result, Span};
use crate::front_end::Control;
use crate::model::{
    BrokenTheory, Census, FeynmanRules, MassTreatment, MassiveSpecies, MatrixElements, Method,
    Running, Splittings, VacuumMasses, W_BOSON, Z_BOSON,
};

/// In GeV. A decay into two coloured particles needs three pions.
const COLOURED_MASS: f64 = 0.21;

/// What makes one ϑ.
pub struct BrokenProduction {
    pub elements: MatrixElements,
    pub tree: TreeProcesses,
    pub warnings: Vec<String>,
}

impl BrokenProduction {
    /// One for each ϑ.
    pub fn all(theory: &BrokenTheory) -> Result<Vec<Self>> {
        if theory.produced.is_empty() {
            let others = theory.bath().filter(|&one| !theory.facts[one].is_standard());
            let neutral = others.filter(|&one| {
                !theory.facts[one].is_coloured && !theory.facts[one].has_whole_charge
            });
            let names = neutral.map(|one| &theory.rules.particles[one].name).join(", ");
            return Err(Error::input(
                "no particle of this model is named as produced, so it has no rate",
            )
            .help_with(|front_end| {
                let choice = if names.is_empty() {
                    String::new()
                } else {
                    format!("; its new neutral particles are {names}")
                };
                format!("use {}{choice}", front_end.spell(Control::Produced))
            }));
        }
        theory
            .produced
            .iter()
            .map(|(produced, place)| Self::new(theory, *produced, place))
            .collect()
    }

    fn new(theory: &BrokenTheory, produced: usize, place: &Span) -> Result<Self> {
        let all = &theory.rules;
        let rules = all.for_processes_of(&[produced, all.antiparticle(produced)]);
        let mut tree = TreeProcesses {
            rules: FeynmanRules {
                particles: all.particles.clone(),
                is_precise: all.is_precise,
                ..Default::default()
            },
            species: (0..all.particles.len()).map(|particle| species(theory, particle)).collect(),
            produced,
            partner: theory.partner,
            diagrams: Vec::new(),
            processes: Vec::new(),
            decays: Vec::new(),
            plasmons: medium::plasmons(theory, produced),
            mixings: medium::mixings(theory, produced),
            is_renormalisable: false,
            broken: Some(BrokenPhase {
                crossover: theory.crossover,
                dependent: theory.dependent.clone(),
            }),
        };
        for particle in tree.screened(&rules) {
            tree.species[particle].thermal_mass = medium::thermal_mass(theory, particle);
        }
        let (tree, warnings) = search_broken_phase(tree, rules)?;
        if tree.processes.is_empty() && tree.plasmons.is_empty() {
            return Err(place
                .error(format!(
                    "there is no production channel: no process of this bath makes `{}`",
                    place.text()
                ))
                .help(
                    "it needs a vertex of three or four legs with particles that are not excluded",
                ));
        }
        Ok(Self { elements: elements(theory, &tree), tree, warnings })
    }
}

fn species(theory: &BrokenTheory, particle: usize) -> Species {
    let facts = theory.facts[particle];
    let mut own_vertices = theory.rules.vertices.keys().filter(|legs| legs.contains(&particle));
    Species {
        role: match () {
            () if theory.is_feeble(particle) => Role::Feeble,
            () if theory.is_in_bath(particle) => Role::Bath,
            () if own_vertices.all(|legs| legs.iter().any(|&one| theory.is_feeble(one))) => {
                Role::Outside
            }
            () => Role::Mediator,
        },
        kind: match facts.code.map(i64::abs) {
            _ if facts.is_coloured => SpeciesKind::Coloured,
            _ if facts.is_neutrino() => SpeciesKind::Neutrino,
            Some(W_BOSON | Z_BOSON) => SpeciesKind::WeakBoson,
            _ => SpeciesKind::Other,
        },
        hidden_mass: if facts.is_coloured { COLOURED_MASS } else { 0.0 },
        thermal_mass: Vec::new(),
    }
}

/// All that a rate needs beside its processes.
fn elements(theory: &BrokenTheory, tree: &TreeProcesses) -> MatrixElements {
    let particles = &theory.rules.particles;
    let own = &particles[tree.produced];
    let g_star = |particle: usize| {
        theory.states(particle) * particles[particle].statistics().energy_weight()
    };
    let (massless, massive): (Vec<usize>, Vec<usize>) =
        theory.bath().partition(|&one| particles[one].mass_squared.is_zero());
    let further = massless.into_iter().filter(|&one| !theory.facts[one].is_standard());
    let species = |particle: usize| MassiveSpecies {
        name: particles[particle].name.clone(),
        mass_squared: particles[particle].mass_squared.clone(),
        statistics: particles[particle].statistics(),
        states: theory.states(particle),
        is_standard: theory.facts[particle].is_standard(),
    };
    MatrixElements {
        classes: BTreeMap::new(),
        places: BTreeMap::new(),
        mediators: Vec::new(),
        mixed_mediators: Vec::new(),
        mixing_determinants: Vec::new(),
        decoupled: Some(own.statistics()),
        splittings: Splittings::Known(Vec::new()),
        method: Method::of_model(MassTreatment::Exact, false),
        vacuum: VacuumMasses {
            produced_squared: own.mass_squared.clone(),
            bath: massive.into_iter().map(species).collect(),
            switches: Vec::new(),
        },
        census: Census {
            has_standard_model: theory.has_standard_model,
            further_massless: further.map(g_star).fold(0.0, |sum, one| sum + one),
            is_declared: true,
        },
        estimates: Some(estimates::estimates(theory, tree)),
        degeneracy: Some(own.spin_states() as u32),
        parameters: theory.parameters.clone(),
        gauge: Vec::new(),
        noneq: None,
        running: Running::default(),
        gravitino: None,
        g_star: Some(theory.bath().map(g_star).sum()).filter(|&count| count > 0.0),
        antiparticle: own.antiparticle != tree.produced,
    }
}
