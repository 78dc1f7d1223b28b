//! Finds the processes of some Feynman rules, and the massless process that belongs to each.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;

use super::dependence::has_dimension_three;
use super::found::FoundProcesses;
use super::generic::{GenericPoints, Samples};
use super::structural::{Structures, have_same_kinematics};
use super::{Crossing, NamedProcess, Role, TreeProcess, TreeProcesses};
use crate::amplitude::numeric::{DecayDiagrams, Diagram, Diagrams, pairs, triples};
use crate::error::Result;
use crate::model::{FeynmanRules, FieldForm, Parameter, Partner};

/// How processes are found to have one rate, up to a factor.
enum Comparison<'s> {
    ByValue(Box<Generic<'s>>),
    /// The formulas of a broken phase can be undefined, or break its symmetries, away from the user's point.
    ByStructure(Structures),
}

struct Generic<'s> {
    points: GenericPoints<'s>,
    has_one_dimension: bool,
    /// Those of each of the diagrams with four legs, and whether their currents are conserved.
    samples: Vec<(Samples, bool)>,
}

/// The diagrams that give the rate of a process whose crossings are not yet listed.
struct Stored {
    position: usize,
    /// Its |M|² over theirs.
    ratio: f64,
    has_massless_form: bool,
}

struct Searcher<'s> {
    rules: &'s FeynmanRules,
    comparison: Comparison<'s>,
    /// The position of the process with each crossing and diagrams.
    positions: HashMap<(Crossing, usize), usize>,
    found: FoundProcesses,
}

/// Fills in the processes and the decays of a Lagrangian, whose `rules` have all vertices.
pub(super) fn search_lagrangian(
    tree: TreeProcesses,
    rules: FeynmanRules,
    parameters: &[Parameter],
    has_one_dimension: bool,
) -> Result<FoundProcesses> {
    let generic = Generic {
        points: GenericPoints::new(&rules, parameters),
        has_one_dimension,
        samples: Vec::new(),
    };
    let mut found = Searcher::new(tree, &rules, Comparison::ByValue(Box::new(generic))).run()?;
    found.keep_vertices_of(rules);
    Ok(found)
}

/// The same for a broken phase, with a warning for each decay of ϑ that is left out.
pub fn search_broken_phase(
    tree: TreeProcesses,
    rules: FeynmanRules,
) -> Result<(TreeProcesses, Vec<String>)> {
    let mut found =
        Searcher::new(tree, &rules, Comparison::ByStructure(Structures::new(&rules))).run()?;
    found.keep_vertices_of(rules);
    Ok((found.tree, found.warnings))
}

impl<'s> Searcher<'s> {
    fn new(tree: TreeProcesses, rules: &'s FeynmanRules, comparison: Comparison<'s>) -> Self {
        Self { rules, comparison, positions: HashMap::new(), found: FoundProcesses::new(tree) }
    }

    fn run(mut self) -> Result<FoundProcesses> {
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
            let own = self.diagrams(order)?;
            let has_only_massless_vertices = self.has_only_massless_vertices(&own);
            let Some(Stored { position: diagrams, ratio, has_massless_form }) = self.store(own)?
            else {
                continue;
            };
            let has_massless_limit = has_massless_form && has_only_massless_vertices;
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

    /// Those that are of the order of the rate at some masses.
    fn diagrams(&self, [a, b, c]: [usize; 3]) -> Result<Diagrams> {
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
        Ok(diagrams)
    }

    /// Whether the massless |M|² has each of these diagrams.
    fn has_only_massless_vertices(&self, diagrams: &Diagrams) -> bool {
        let mut lines = diagrams.all.iter().filter_map(|diagram| diagram.exchange.as_ref());
        let mut vertices = diagrams.all.iter().flat_map(Diagram::vertices);
        !lines.any(|line| self.found.tree.has_two_insertions(diagrams, line.channel, line.particle))
            && !vertices.any(|vertex| has_dimension_three(self.rules, vertex))
    }

    /// Adds some diagrams, unless others serve in their place. `None` if the amplitude always vanishes.
    fn store(&mut self, diagrams: Diagrams) -> Result<Option<Stored>> {
        let tree = &self.found.tree;
        let is_alike =
            |position: usize| have_same_kinematics(tree, &tree.diagrams[position], &diagrams);
        let mut stored =
            Stored { position: tree.diagrams.len(), ratio: 1.0, has_massless_form: false };
        match &mut self.comparison {
            _ if diagrams.all.is_empty() => return Ok(None),
            Comparison::ByStructure(structures) => {
                stored.position = structures.position(&diagrams, stored.position, is_alike);
            }
            Comparison::ByValue(generic) => {
                let Some(own) = generic.points.samples(&diagrams)? else { return Ok(None) };
                let is_conserved = generic.points.has_conserved_currents(&diagrams)?;
                stored.has_massless_form = is_conserved && generic.has_one_dimension;
                let known = generic.samples.iter().enumerate().find_map(
                    |(position, (samples, is_known_conserved))| {
                        let ratio = own
                            .ratio_to(samples)
                            .filter(|_| *is_known_conserved == is_conserved)?;
                        is_alike(position).then_some((position, ratio))
                    },
                );
                match known {
                    Some(known) => (stored.position, stored.ratio) = known,
                    None => generic.samples.push((own, is_conserved)),
                }
                self.found.note_vertices(&diagrams);
            }
        }
        if stored.position == self.found.tree.diagrams.len() {
            self.found.tree.diagrams.push(diagrams);
        }
        Ok(Some(stored))
    }

    /// Returns the position of the process that has the new member.
    fn add(&mut self, crossing: Crossing, diagrams: usize, member: NamedProcess) -> usize {
        let processes = &mut self.found.tree.processes;
        let position = *self.positions.entry((crossing, diagrams)).or_insert_with(|| {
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
                self.found.note_vertices(&diagrams);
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
        let Comparison::ByValue(generic) = &self.comparison else { return Ok(false) };
        let tree = &self.found.tree;
        let is_vector =
            |particle: usize| matches!(self.rules.particles[particle].form, FieldForm::Vector);
        let is_conserved = || -> Result<bool> {
            Ok(generic.samples.iter().all(|(_, is_conserved)| *is_conserved)
                && generic.points.is_conserved_at(others, tree.produced)?)
        };
        Ok(tree.is_renormalisable
            && generic.has_one_dimension
            && others.into_iter().all(|one| !is_vector(one) && self.can_be_made(one))
            && (!self.rules.particles[tree.produced].is_proca() || is_conserved()?))
    }

    /// Adds the decays that give the lifetime of ϑ, and the width of each exchanged particle.
    fn add_decays(&mut self) -> Result<()> {
        let rules = self.rules;
        let FoundProcesses { tree, warnings, .. } = &mut self.found;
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
                let decay = match DecayDiagrams::new(rules, parent, products.clone()) {
                    Err(_) if !rules.unsupported.is_empty() && tree.is_in_bath(parent) => continue,
                    Err(error) if !rules.unsupported.is_empty() => {
                        let names = products.iter().map(|&one| tree.name(one)).join(" ");
                        warnings.push(format!(
                            "the width of {0} lacks {0} -> {names}, if that is open, since {1}",
                            tree.name(parent),
                            error.in_one_line()
                        ));
                        continue;
                    }
                    decay => decay?,
                };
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
