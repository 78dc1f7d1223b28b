//! The particles of a Lagrangian, as the search for its processes takes them.

use super::found::TreeSearch;
use super::search::search_lagrangian;
use super::{Role, Species, SpeciesKind, TreeProcesses};
use crate::amplitude::Rules;
use crate::amplitude::checks::lagrangian::{has_one_dimension, is_renormalisable};
use crate::amplitude::massive::MassiveTheory;
use crate::amplitude::rules::vertex::Leg;
use crate::error::Result;
use crate::model::{FeynmanRules, FieldTheory, Particle};

impl Rules<'_> {
    pub(in crate::amplitude) fn search_tree(&mut self, produced: Particle) -> Result<TreeSearch> {
        let model = self.model;
        let massive = MassiveTheory::of_first_order(model)?;
        massive.check_whole_fields()?;
        let own = massive.eigenstates(produced)[0];
        let both =
            [produced, model.antiparticle(produced)].map(|one| massive.eigenstates(one)).concat();
        let rules = massive.feynman_rules(&both)?;
        let states = massive.into_states();
        let isolated = self.isolated_particles();
        let species = |legs: &Vec<Leg>| Species {
            role: match role(model, legs) {
                Role::Outside
                    if !isolated.contains(&Particle { anti: false, ..legs[0].particle }) =>
                {
                    Role::Mediator
                }
                role => role,
            },
            kind: SpeciesKind::Other,
            hidden_mass: self.mass_after_crossovers(legs[0]) as f64 / 1e3,
            thermal_mass: Vec::new(),
        };
        let mut tree = TreeProcesses {
            rules: FeynmanRules { particles: rules.particles.clone(), ..Default::default() },
            species: states.legs.iter().map(species).collect(),
            produced: own,
            partner: model.partner,
            diagrams: Vec::new(),
            processes: Vec::new(),
            decays: Vec::new(),
            plasmons: self.plasmons(&states, own),
            mixings: Vec::new(),
            is_renormalisable: is_renormalisable(model),
            broken: None,
        };
        if rules.particles[own].is_proca() && tree.is_renormalisable {
            tree.mixings = self.mixings(&states, own)?;
        }
        for particle in tree.screened(&rules) {
            tree.species[particle].thermal_mass = self.thermal_mass_terms(&states, particle)?;
        }
        let found = search_lagrangian(tree, rules, &model.parameters, has_one_dimension(model))?;
        Ok(TreeSearch { found, states })
    }
}

fn role(model: &FieldTheory, legs: &[Leg]) -> Role {
    match legs[0].particle {
        particle if model.field(particle).feeble => Role::Feeble,
        _ if legs.iter().any(|leg| model.in_bath(leg.particle)) => Role::Bath,
        _ => Role::Outside,
    }
}
