//! Finds the parents of ϑ, and their diagrams.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::potential::{Pair, representations};
use super::{Annihilation, ParentDecay, ParentProcesses, ParentReactions, ProjectedDiagrams};
use crate::amplitude::Channel;
use crate::amplitude::massive::MassiveTheory;
use crate::amplitude::numeric::{DecayDiagrams, Diagram, Diagrams, pairs, take_terms, triples};
use crate::amplitude::tree::{Role, Structures, TreeProcesses};
use crate::error::{Error, Result};
use crate::model::{BrokenTheory, FeynmanRules, FieldTheory, Representation};

struct Searcher<'s> {
    /// With every vertex that a parent comes into.
    rules: &'s FeynmanRules,
    tree: &'s TreeProcesses,
    parents: &'s [usize],
}

impl ParentProcesses {
    /// Those of a symmetric phase, in which `tree` makes ϑ.
    pub fn of_lagrangian(model: &FieldTheory, tree: &TreeProcesses) -> Result<Self> {
        let massive = MassiveTheory::of_first_order(model)?;
        let fields_of = |particle: usize| {
            let massive = &massive;
            let fields = model.particles().flat_map(|one| [one, model.antiparticle(one)]);
            fields.filter(move |&one| massive.eigenstates(one).contains(&particle))
        };
        let parents =
            find(tree, |particle| fields_of(particle).any(|one| model.is_declared_standard(one)));
        let rules = massive.feynman_rules(&with_antiparticles(&tree.rules, &parents))?;
        let is_coloured = |particle: usize| {
            let mut fields = fields_of(particle).map(|one| model.field(one));
            model.colour_group().is_some_and(|group| {
                fields.any(|field| field.representations[group] != Representation::Singlet)
            })
        };
        Self::search(rules, tree, &parents, is_coloured)
    }

    /// The same for a broken phase.
    pub fn of_broken_phase(theory: &BrokenTheory, tree: &TreeProcesses) -> Result<Self> {
        let parents = find(tree, |particle| theory.facts[particle].is_standard());
        let rules = theory.rules.for_processes_of(&with_antiparticles(&tree.rules, &parents));
        Self::search(rules, tree, &parents, |particle| theory.facts[particle].is_coloured)
    }

    fn search(
        rules: FeynmanRules,
        tree: &TreeProcesses,
        parents: &[usize],
        is_coloured: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let searcher = Searcher { rules: &rules, tree, parents };
        searcher.check_conversions()?;
        let mut parents: Vec<ParentReactions> =
            parents.iter().map(|&one| searcher.reactions(one, is_coloured(one))).try_collect()?;
        let mut resonances = searcher.resonances(&parents)?;
        let own = parents.iter_mut().flat_map(|parent| {
            let annihilations = parent.annihilations.iter_mut().flat_map(|one| {
                let parts = one.by_representation.iter_mut().map(|part| &mut part.diagrams);
                parts.chain([&mut one.diagrams])
            });
            annihilations.chain(parent.decays.iter_mut().map(|one| &mut one.decay.diagrams))
        });
        let all = own.chain(resonances.iter_mut().map(|one| &mut one.diagrams));
        let lorentz = take_terms(rules.lorentz, all);
        let FeynmanRules { particles, is_precise, .. } = rules;
        let rules = FeynmanRules { particles, lorentz, is_precise, ..Default::default() };
        Ok(Self { rules, parents, resonances })
    }
}

/// The parents without their antiparticles, in the order of their names.
fn find(tree: &TreeProcesses, is_standard: impl Fn(usize) -> bool) -> Vec<usize> {
    let vertices = tree.diagrams.iter().flat_map(|one| &one.all).flat_map(Diagram::vertices);
    let particles = vertices.flat_map(|vertex| &vertex.particles);
    let is_parent = |&one: &usize| {
        tree.is_in_bath(one)
            && !tree.rules.particles[one].mass_squared.is_zero()
            && !is_standard(one)
    };
    let parents = particles.map(|&one| tree.representative(one)).unique().filter(is_parent);
    parents.sorted_by_key(|&one| tree.name(one)).collect()
}

fn with_antiparticles(rules: &FeynmanRules, particles: &[usize]) -> Vec<usize> {
    particles.iter().flat_map(|&one| [one, rules.antiparticle(one)]).collect()
}

impl Searcher<'_> {
    fn is_parent(&self, particle: usize) -> bool {
        self.parents.contains(&self.rules.representative(particle))
    }

    /// Refuses a vertex that has one parent a single time, beside another parent.
    fn check_conversions(&self) -> Result<()> {
        for legs in self.rules.vertices.keys() {
            let own = legs.iter().filter(|&&one| self.is_parent(one));
            let own = own.map(|&one| self.rules.representative(one)).sorted().dedup_with_count();
            let own = own.collect_vec();
            if own.len() > 1 && own.iter().any(|&(count, _)| count == 1) {
                return Err(Error::input(format!(
                    "{} turn into each other, at the vertex of {}",
                    own.iter().map(|&(_, one)| self.tree.name(one)).join(" and "),
                    legs.iter().map(|&one| self.tree.name(one)).join(", ")
                )));
            }
        }
        Ok(())
    }

    fn reactions(&self, particle: usize, is_coloured: bool) -> Result<ParentReactions> {
        let mut parent = ParentReactions {
            particle,
            is_coloured,
            decays: self.decays(particle)?,
            annihilations: Vec::new(),
            attractions: Vec::new(),
        };
        let is_self_conjugate = self.rules.antiparticle(particle) == particle;
        self.add_annihilations(&mut parent, Pair::WithAntiparticle)?;
        if !is_self_conjugate {
            self.add_annihilations(&mut parent, Pair::Alike)?;
        }
        Ok(parent)
    }

    /// Without those that exchange a feeble particle, which are of a higher order.
    fn drop_feeble_exchange(&self, diagrams: &mut Diagrams) {
        let is_feeble = |particle: usize| self.tree.species[particle].role == Role::Feeble;
        diagrams
            .all
            .retain(|one| one.exchange.as_ref().is_none_or(|line| !is_feeble(line.particle)));
    }

    fn decays(&self, parent: usize) -> Result<Vec<ParentDecay>> {
        let Self { rules, tree, .. } = *self;
        let is_produced =
            |particle: usize| tree.representative(particle) == tree.representative(tree.produced);
        let mut decays = Vec::new();
        for mut products in pairs(rules, parent).chain(triples(rules, parent)) {
            if products.iter().any(|&one| rules.representative(one) == parent) {
                continue;
            }
            products.sort_by_key(|&one| !is_produced(one));
            let produced = products.iter().filter(|&&one| is_produced(one)).count() as u8;
            let is_within_bath = products.iter().all(|&one| tree.is_in_bath(one));
            let mut decay = DecayDiagrams::new(rules, parent, products)?;
            self.drop_feeble_exchange(&mut decay.diagrams);
            if !decay.diagrams.all.is_empty() {
                decays.push(ParentDecay { decay, produced, is_within_bath });
            }
        }
        Ok(decays)
    }

    fn add_annihilations(&self, parent: &mut ParentReactions, pair: Pair) -> Result<()> {
        let rules = self.rules;
        let particle = parent.particle;
        let second = match pair {
            Pair::WithAntiparticle => rules.antiparticle(particle),
            Pair::Alike => particle,
        };
        let mut channels = self.channels(particle, second)?;
        if channels.is_empty() {
            return Ok(());
        }
        let is_in_bath = |boson| self.tree.is_in_bath(boson);
        for representation in representations(rules, particle, pair, is_in_bath)? {
            for channel in &mut channels {
                let incoming = &channel.diagrams.incoming;
                let mut diagrams = Diagrams::projected(rules, incoming, &representation.projector)?;
                self.drop_feeble_exchange(&mut diagrams);
                if !diagrams.all.is_empty() {
                    let attraction = parent.attractions.len();
                    channel.by_representation.push(ProjectedDiagrams { attraction, diagrams });
                }
            }
            parent.attractions.push(representation.attraction);
        }
        parent.annihilations.extend(channels);
        Ok(())
    }

    /// What two incoming parents can give. Channels with the same amplitude and masses are joined.
    fn channels(&self, first: usize, second: usize) -> Result<Vec<Annihilation>> {
        let rules = self.rules;
        let is_own = |&one: &usize| rules.representative(one) == first;
        let mut structures = Structures::new(rules);
        let mut channels: Vec<Annihilation> = Vec::new();
        for mut products in triples(rules, first) {
            let crossed = rules.antiparticle(second);
            let Some(place) = products.iter().position(|&one| one == crossed) else { continue };
            products.remove(place);
            if products.iter().all(is_own) || !products.iter().all(|&one| self.tree.is_in_bath(one))
            {
                continue;
            }
            let [a, b] = [products[0], products[1]].map(|one| rules.antiparticle(one));
            let mut diagrams = Diagrams::new(rules, &[first, second, a, b])?;
            self.drop_feeble_exchange(&mut diagrams);
            if diagrams.all.is_empty() {
                continue;
            }
            // Two particles that are alike have a half too, but their antiparticles do the same.
            let of_pair = if rules.antiparticle(first) == first { 0.5 } else { 1.0 };
            let weight = of_pair * if a == b { 0.5 } else { 1.0 };
            let is_conversion = self.is_parent(a) || self.is_parent(b);
            let is_alike = |position: usize| {
                let known = &channels[position];
                let legs = known.diagrams.incoming.iter().zip(&diagrams.incoming);
                let mut legs = legs.map(|(&x, &y)| [x, y].map(|one| &rules.particles[one]));
                known.is_conversion == is_conversion
                    && legs.all(|[x, y]| {
                        x.mass_squared == y.mass_squared && x.spin_states() == y.spin_states()
                    })
            };
            let position = structures.position(&diagrams, channels.len(), is_alike);
            match channels.get_mut(position) {
                Some(known) => known.weight += weight,
                None => channels.push(Annihilation {
                    diagrams,
                    weight,
                    is_conversion,
                    by_representation: Vec::new(),
                }),
            }
        }
        Ok(channels)
    }

    fn resonances(&self, parents: &[ParentReactions]) -> Result<Vec<DecayDiagrams>> {
        let rules = self.rules;
        let mass = |particle: usize| &rules.particles[particle].mass_squared;
        let annihilations = parents.iter().flat_map(|parent| &parent.annihilations);
        let lines = annihilations.flat_map(|one| &one.diagrams.all).flat_map(|one| &one.exchange);
        let exchanged: BTreeSet<usize> = lines
            .filter(|line| line.channel == Channel::S && !mass(line.particle).is_zero())
            .map(|line| rules.representative(line.particle))
            .collect();
        let mut decays = Vec::new();
        for particle in exchanged {
            let counts = |&one: &usize| {
                mass(one) != mass(particle) && self.tree.species[one].role != Role::Feeble
            };
            for products in pairs(rules, particle).filter(|products| products.iter().all(counts)) {
                decays.push(DecayDiagrams::new(rules, particle, products)?);
            }
        }
        Ok(decays)
    }
}
