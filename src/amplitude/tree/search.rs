//! Finds the processes of a Lagrangian, and the massless process that belongs to each.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::dependence::has_dimension_three;
use super::found::TreeSearch;
use super::generic::{GenericPoints, Samples};
use super::{Crossing, NamedProcess, Role, Species, TreeProcess, TreeProcesses};
use crate::amplitude::Rules;
use crate::amplitude::checks::lagrangian::{has_one_dimension, is_renormalisable};
use crate::amplitude::massive::MassiveTheory;
use crate::amplitude::numeric::{DecayDiagrams, Diagram, Diagrams, pairs, triples};
use crate::amplitude::rules::vertex::Leg;
use crate::error::Result;
use crate::model::{FeynmanRules, FieldForm, FieldTheory, Particle, Partner};

/// A process whose crossings are not yet listed.
struct Candidate {
    diagrams: Diagrams,
    samples: Samples,
    /// Whether each massive vector in it couples to a conserved current.
    is_conserved: bool,
}

struct Searcher<'s> {
    rules: &'s FeynmanRules,
    points: GenericPoints<'s>,
    has_one_dimension: bool,
    /// Those of each of the diagrams with four legs, and whether their currents are conserved.
    samples: Vec<(Samples, bool)>,
    found: TreeSearch,
}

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
        };
        if rules.particles[own].is_proca() && tree.is_renormalisable {
            tree.mixings = self.mixings(&states, own)?;
        }
        let bosons = tree
            .plasmons
            .iter()
            .map(|one| one.boson)
            .chain(tree.mixings.iter().map(|one| one.boson));
        let screened: BTreeSet<usize> = pairs(&rules, own)
            .flatten()
            .chain(bosons)
            .map(|one| tree.representative(one))
            .collect();
        for particle in screened {
            if tree.species[particle].role != Role::Feeble {
                tree.species[particle].thermal_mass = self.thermal_mass_terms(&states, particle)?;
            }
        }
        let searcher = Searcher {
            rules: &rules,
            points: GenericPoints::new(&rules, &model.parameters),
            has_one_dimension: has_one_dimension(model),
            samples: Vec::new(),
            found: TreeSearch {
                tree,
                states,
                twins: BTreeMap::new(),
                collinear: BTreeSet::new(),
                vertices: BTreeSet::new(),
            },
        };
        let mut found = searcher.run()?;
        found.keep_vertices_of(rules);
        Ok(found)
    }
}

fn role(model: &FieldTheory, legs: &[Leg]) -> Role {
    match legs[0].particle {
        particle if model.field(particle).feeble => Role::Feeble,
        _ if legs.iter().any(|leg| model.in_bath(leg.particle)) => Role::Bath,
        _ => Role::Outside,
    }
}

impl Searcher<'_> {
    fn run(mut self) -> Result<TreeSearch> {
        let produced = self.found.tree.produced;
        // What ϑ could decay into is what could make it.
        for others in triples(self.rules, produced) {
            self.add_four_legs([others[0], others[1], others[2]])?;
        }
        for others in pairs(self.rules, produced) {
            self.add_three_legs([others[0], others[1]])?;
        }
        self.add_decays()?;
        Ok(self.found)
    }

    /// With the first two sorted by their kind, so that processes which are alike have their legs in one order.
    fn in_usual_order(&self, [a, b, c]: [usize; 3]) -> [usize; 3] {
        let key = |particle: usize| {
            let own = &self.rules.particles[particle];
            (
                !own.is_fermion(),
                own.is_gauge_boson(),
                self.found.tree.representative(particle),
                particle,
            )
        };
        if key(a) <= key(b) { [a, b, c] } else { [b, a, c] }
    }

    fn conjugates<const N: usize>(&self, particles: [usize; N]) -> [usize; N] {
        particles.map(|particle| self.rules.antiparticle(particle))
    }

    /// How many processes one stands for, given its legs and those of its conjugate in a fixed order. The
    /// two have one rate if ϑ is its own antiparticle, and then only the first is kept.
    fn copies<T: Ord>(&self, own: T, conjugate: T) -> Option<f64> {
        let produced = self.found.tree.produced;
        if self.rules.antiparticle(produced) != produced || own == conjugate {
            return Some(1.0);
        }
        (own < conjugate).then_some(2.0)
    }

    /// Whether a particle can leave a process of four legs, or of the 1 ↔ 2 rate with the LPM effect.
    fn can_be_made(&self, particle: usize) -> bool {
        self.found.tree.species[particle].role != Role::Mediator
    }

    /// Whether the bath holds what comes in, and a decaying particle has a mass.
    fn is_possible(&self, crossing: Crossing, others: &[usize]) -> bool {
        let tree = &self.found.tree;
        let (&last, first) = others.split_last().expect("a process has legs");
        let has_mass = |particle: usize| !self.rules.particles[particle].mass_squared.is_zero();
        let can_decay = |parent: usize, products: &[usize]| {
            let mass = |particle: usize| &self.rules.particles[particle].mass_squared;
            has_mass(parent) && products.iter().all(|&product| mass(product) != mass(parent))
        };
        let are_in_bath = first.iter().all(|&one| tree.is_in_bath(one));
        match crossing {
            Crossing::Scattering => are_in_bath && self.can_be_made(last),
            Crossing::Fusion => {
                are_in_bath && tree.is_in_bath(last) && can_decay(tree.produced, others)
            }
            Crossing::Decay => {
                tree.is_in_bath(last)
                    && (first.len() == 1 || first.iter().all(|&one| self.can_be_made(one)))
                    && can_decay(last, &[first, &[tree.produced]].concat())
            }
        }
    }

    /// Adds the processes of ϑ with three other particles, which are sorted and incoming.
    fn add_four_legs(&mut self, others: [usize; 3]) -> Result<()> {
        let mut conjugates = self.conjugates(others);
        conjugates.sort_unstable();
        let Some(of_set) = self.copies(others, conjugates) else { return Ok(()) };
        let [x, y, z] = others;
        let mut fusion = Some(of_set / permutations(&others));
        for order in [[x, y, z], [x, z, y], [y, z, x]]
            .map(|order| self.in_usual_order(order))
            .into_iter()
            .unique()
        {
            let conjugate = self.in_usual_order(self.conjugates(order));
            let copies =
                if others == conjugates { self.copies(order, conjugate) } else { Some(of_set) };
            let Some(copies) = copies else { continue };
            let weight = copies / permutations(&order[..2]);
            let mut crossings = vec![(Crossing::Scattering, weight), (Crossing::Decay, weight)];
            crossings.extend(fusion.take().map(|weight| (Crossing::Fusion, weight)));
            crossings.retain(|&(crossing, _)| self.is_possible(crossing, &order));
            if crossings.is_empty() {
                continue;
            }
            let Some(candidate) = self.candidate(order)? else { continue };
            self.note_vertices(&candidate.diagrams);
            let has_massless_form = candidate.is_conserved && self.has_one_dimension;
            let has_massless_limit =
                has_massless_form && self.has_only_massless_vertices(&candidate.diagrams);
            let (diagrams, ratio) = self.stored(candidate);
            for (crossing, weight) in crossings {
                let member =
                    NamedProcess { name: self.name(crossing, &order), weight: weight * ratio };
                let process = self.add(crossing, diagrams, member);
                self.found.tree.processes[process].has_massless_limit = has_massless_limit;
                if crossing == Crossing::Scattering && has_massless_form {
                    let twins = [order, conjugate].into_iter().take(copies as usize);
                    self.found
                        .twins
                        .extend(twins.map(|[a, b, c]| ([a.min(b), a.max(b), c], process)));
                }
            }
        }
        Ok(())
    }

    /// `None` if the amplitude vanishes.
    fn candidate(&self, [a, b, c]: [usize; 3]) -> Result<Option<Candidate>> {
        let tree = &self.found.tree;
        let incoming = [a, b, c, self.rules.antiparticle(tree.produced)];
        let mut diagrams = Diagrams::new(self.rules, &incoming)?;
        let mass = |particle: usize| &self.rules.particles[particle].mass_squared;
        let all = std::mem::take(&mut diagrams.all);
        let counts = |diagram: &Diagram| {
            let Some(line) = &diagram.exchange else { return true };
            let can_be_heaviest = !mass(line.particle).is_zero()
                && incoming.iter().all(|&leg| mass(leg) != mass(line.particle));
            !tree.has_two_insertions(&diagrams, line.channel, line.particle)
                || (tree.partner == Partner::Dilute && can_be_heaviest)
        };
        diagrams.all = all.into_iter().filter(counts).collect();
        let Some(samples) = self.points.samples(&diagrams)? else { return Ok(None) };

        let mut is_conserved = true;
        for leg in incoming.iter().positions(|&particle| self.rules.particles[particle].is_proca())
        {
            is_conserved &= self.points.is_conserved(&diagrams, leg)?;
        }
        for line in diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref()) {
            if self.rules.particles[line.particle].is_proca() {
                let [i, j, k, l] = line.channel.legs().map(|leg| incoming[leg]);
                is_conserved &= self.points.is_conserved_at([i, j], line.particle)?
                    || self
                        .points
                        .is_conserved_at([k, l], self.rules.antiparticle(line.particle))?;
            }
        }
        Ok(Some(Candidate { diagrams, samples, is_conserved }))
    }

    fn note_vertices(&mut self, diagrams: &Diagrams) {
        let TreeSearch { tree, vertices, .. } = &mut self.found;
        for vertex in diagrams.all.iter().flat_map(Diagram::vertices) {
            vertices.insert(
                vertex.particles.iter().map(|&one| tree.representative(one)).sorted().collect(),
            );
        }
    }

    /// Whether the massless |M|² has each of these diagrams.
    fn has_only_massless_vertices(&self, diagrams: &Diagrams) -> bool {
        let mut lines = diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref());
        let mut vertices = diagrams.all.iter().flat_map(Diagram::vertices);
        !lines.any(|line| self.found.tree.has_two_insertions(diagrams, line.channel, line.particle))
            && !vertices.any(|vertex| has_dimension_three(self.rules, vertex))
    }

    /// The position of diagrams that give the rate of a candidate, and its |M|² over theirs.
    fn stored(&mut self, candidate: Candidate) -> (usize, f64) {
        let tree = &mut self.found.tree;
        for (position, (samples, is_conserved)) in self.samples.iter().enumerate() {
            if *is_conserved == candidate.is_conserved
                && let Some(ratio) = candidate.samples.ratio_to(samples)
                && have_same_kinematics(tree, &tree.diagrams[position], &candidate.diagrams)
            {
                return (position, ratio);
            }
        }
        tree.diagrams.push(candidate.diagrams);
        self.samples.push((candidate.samples, candidate.is_conserved));
        (tree.diagrams.len() - 1, 1.0)
    }

    /// Returns the position of the process that has the new member.
    fn add(&mut self, crossing: Crossing, diagrams: usize, member: NamedProcess) -> usize {
        let processes = &mut self.found.tree.processes;
        let known =
            processes.iter().position(|one| (one.crossing, one.diagrams) == (crossing, diagrams));
        let position = known.unwrap_or_else(|| {
            processes.push(TreeProcess {
                crossing,
                diagrams,
                members: Vec::new(),
                switch: None,
                has_massless_limit: false,
                is_collinear: false,
            });
            processes.len() - 1
        });
        processes[position].members.push(member);
        position
    }

    /// Such as `e A -> e X`.
    fn name(&self, crossing: Crossing, others: &[usize]) -> String {
        let tree = &self.found.tree;
        let (first, last) = others.split_at(others.len() - 1);
        let (incoming, outgoing) = match crossing {
            Crossing::Scattering => (first, last),
            Crossing::Decay => (last, first),
            Crossing::Fusion => (others, &[][..]),
        };
        let outgoing =
            outgoing.iter().map(|&one| self.rules.antiparticle(one)).chain([tree.produced]);
        format!(
            "{} -> {}",
            incoming.iter().map(|&one| tree.name(one)).join(" "),
            outgoing.map(|one| tree.name(one)).join(" ")
        )
    }

    /// Adds the decays and the inverse decay at a vertex of ϑ. It must follow all processes of four legs.
    fn add_three_legs(&mut self, others: [usize; 2]) -> Result<()> {
        let [a, b] = others;
        let produced = self.found.tree.produced;
        let is_collinear = self.is_collinear(others)?;
        if is_collinear {
            let [x, y] = self.conjugates(others);
            self.found.collinear.extend([others, [x.min(y), x.max(y)]]);
        }
        for order in [[a, b], [b, a]].into_iter().unique() {
            let sorted = |[x, y]: [usize; 2]| [x.min(y), x.max(y)];
            let fusion =
                self.copies(others, sorted(self.conjugates(others))).filter(|_| order == others);
            let crossings = [
                (Crossing::Fusion, fusion.map(|copies| copies / permutations(&others))),
                (Crossing::Decay, self.copies(order, self.conjugates(order))),
            ];
            for (crossing, weight) in crossings {
                let Some(weight) = weight.filter(|_| self.is_possible(crossing, &order)) else {
                    continue;
                };
                let incoming = [order[0], order[1], self.rules.antiparticle(produced)];
                let diagrams = Diagrams::new(self.rules, &incoming)?;
                self.note_vertices(&diagrams);
                self.found.tree.diagrams.push(diagrams);
                let member = NamedProcess { name: self.name(crossing, &order), weight };
                let process = self.add(crossing, self.found.tree.diagrams.len() - 1, member);
                self.found.tree.processes[process].is_collinear = is_collinear;
            }
        }
        Ok(())
    }

    /// The 1 ↔ 2 rate with the LPM effect has no vector of the bath, and no current that is not conserved.
    fn is_collinear(&self, others: [usize; 2]) -> Result<bool> {
        let tree = &self.found.tree;
        let is_vector =
            |particle: usize| matches!(self.rules.particles[particle].form, FieldForm::Vector);
        let is_conserved = || -> Result<bool> {
            Ok(self.samples.iter().all(|(_, is_conserved)| *is_conserved)
                && self.points.is_conserved_at(others, tree.produced)?)
        };
        Ok(tree.is_renormalisable
            && self.has_one_dimension
            && others.into_iter().all(|one| !is_vector(one) && self.can_be_made(one))
            && (!self.rules.particles[tree.produced].is_proca() || is_conserved()?))
    }

    /// Adds the decays that give the lifetime of ϑ, and the width of each exchanged particle.
    fn add_decays(&mut self) -> Result<()> {
        let rules = self.rules;
        let tree = &mut self.found.tree;
        let mass = |particle: usize| &rules.particles[particle].mass_squared;
        let exchanged = pairs(rules, tree.produced).flatten().map(|one| tree.representative(one));
        let exchanged = exchanged.filter(|&one| one != tree.representative(tree.produced));
        let parents: BTreeSet<usize> =
            exchanged.chain([tree.produced]).filter(|&one| !mass(one).is_zero()).collect();
        for parent in parents {
            let into_three =
                if parent == tree.produced { triples(rules, parent) } else { BTreeSet::new() };
            for products in pairs(rules, parent).chain(into_three) {
                // The width of a particle of the bath only regulates its pole, and needs no feeble part.
                let is_feeble = products.iter().any(|&one| tree.species[one].role == Role::Feeble);
                if (is_feeble && tree.is_in_bath(parent))
                    || products.iter().any(|&one| mass(one) == mass(parent))
                {
                    continue;
                }
                let decay = DecayDiagrams::new(rules, parent, products)?;
                let is_always_on_shell = |diagram: &Diagram| {
                    let particles = diagram.vertices().flat_map(|vertex| &vertex.particles);
                    diagram.exchange.is_some()
                        && particles.filter(|&&one| !mass(one).is_zero()).count() == 1
                };
                if !decay.diagrams.all.iter().all(is_always_on_shell) {
                    tree.decays.push(decay);
                }
            }
        }
        Ok(())
    }
}

/// n! for each n identical particles.
fn permutations(particles: &[usize]) -> f64 {
    particles.iter().counts().values().flat_map(|&count| 1..=count).product::<usize>() as f64
}

/// Whether two processes have the same masses, statistics, poles and open vertices at every point.
fn have_same_kinematics(tree: &TreeProcesses, first: &Diagrams, second: &Diagrams) -> bool {
    let are_alike = |a: usize, b: usize| {
        let [x, y] = [a, b].map(|particle| &tree.rules.particles[particle]);
        let has_own_width =
            !x.mass_squared.is_zero() && tree.representative(a) != tree.representative(b);
        !has_own_width
            && x.mass_squared == y.mass_squared
            && std::mem::discriminant(&x.form) == std::mem::discriminant(&y.form)
            && tree.species[a].role == tree.species[b].role
    };
    let poles = |diagrams: &Diagrams| {
        let lines = diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref());
        lines.map(|line| (line.channel, tree.representative(line.particle))).collect_vec()
    };
    let has_poles_of = |own: &Diagrams, other: &Diagrams| {
        poles(other).into_iter().all(|(channel, b)| {
            let is_screened_alike =
                |a: usize| tree.species[a].thermal_mass == tree.species[b].thermal_mass;
            poles(own)
                .into_iter()
                .any(|(known, a)| known == channel && are_alike(a, b) && is_screened_alike(a))
        })
    };
    first.incoming.iter().zip(&second.incoming).all(|(&a, &b)| are_alike(a, b))
        && has_poles_of(first, second)
        && has_poles_of(second, first)
}
