//! Warns of terms that do not produce ϑ, and of bath fields that no coupling keeps in equilibrium.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::lagrangian::broken_group;
use crate::amplitude::exact::process::Process;
use crate::amplitude::rules::covariant::MAX_LEGS;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::{CUBIC, FeebleOrder, Leg, Legs, Structure, Vertices};
use crate::amplitude::{Rules, third_legs};
use crate::error::Result;
use crate::model::{
    FieldKind, FieldTheory, Operator, Particle, Splittings, Term, parameters_of_terms,
};

type Structures = BTreeMap<Legs, Vec<Structure>>;

/// Why a term contributes nothing.
enum UnusedCause {
    TooManyFields,
    /// Its processes need these particles.
    OutsideBath(BTreeSet<String>),
    VanishesOnShell,
    /// It vanishes on shell without the masses of these particles.
    NeedsMasses(BTreeSet<String>),
}

impl UnusedCause {
    fn describe(&self, operator: &Operator) -> String {
        let why = match self {
            Self::TooManyFields => {
                let fields = operator.terms.iter().map(|term| term.fields.len()).min();
                let fields = fields.unwrap_or_default();
                format!("it has {fields} fields, and no 2 -> 2 process uses more than four fields")
            }
            Self::OutsideBath(names) => format!(
                "each of its processes needs a particle that is not in the bath: {}",
                names.iter().join(", ")
            ),
            Self::NeedsMasses(masses) => format!(
                "it can act only through the mass of {}, which this rate leaves out; the equations \
                 of motion turn a derivative coupling into a Yukawa coupling, so write that",
                masses.iter().join(" and ")
            ),
            Self::VanishesOnShell => {
                "its 2 -> 2 amplitudes vanish on shell in this bath, as those \
                                      of a conserved current do; look for a missing coupling of \
                                      the bath, such as a Yukawa coupling"
                    .into()
            }
        };
        let span = &operator.span;
        format!("`{}` at {} contributes nothing: {why}", span.text(), span.location())
    }
}

impl Rules<'_> {
    /// Warns of unused terms and of isolated fields. `processes` and `splittings` make ϑ.
    pub fn warn_of_unused_parts(
        &mut self,
        produced: Particle,
        processes: &[Process],
        splittings: &Splittings,
    ) -> Result<()> {
        let model = self.model;
        let mut in_result = &parameters_of_processes(processes) | &splittings.parameters();
        in_result.extend(self.tree.iter().flat_map(|search| search.found.tree.parameters()));
        // The rate is not zero, so if ϑ has only one coupling, that one contributes.
        let couplings =
            model.operators.iter().filter(|operator| contains_produced(operator, produced));
        let has_other_couplings =
            couplings.count() > 1 || model.field(produced).kind == FieldKind::Vector;
        let mut unexplained = &self.parameters_only_with(produced) - &in_result;
        for operator in written_couplings(model, produced) {
            let own = self.own_parameters(operator);
            if has_other_couplings
                && own.is_disjoint(&in_result)
                && let Some(cause) = self.why_unused(operator, produced)?
            {
                // This says more than the warning that any term with too many fields gets.
                let general = format!("`{}` has more than", operator.span.text());
                self.warnings.retain(|warning| !warning.starts_with(&general));
                self.warnings.push(cause.describe(operator));
                unexplained = &unexplained - &parameters_of_terms(&operator.terms);
            } else {
                let unused = self.warn_of_unused_terms(operator, produced, &(&own & &in_result))?;
                unexplained = &unexplained - &parameters_of_terms(&unused);
            }
        }
        if !unexplained.is_empty() {
            self.warnings.push(format!(
                "the rate does not depend on these couplings of {}: {}",
                model.particle_name(produced),
                unexplained.iter().join(", ")
            ));
        }
        for particle in self.isolated_particles().into_iter().filter(|&one| model.in_bath(one)) {
            let name = model.particle_name(particle);
            self.warnings.push(format!(
                "{name} is taken to be in equilibrium, but only {} couples to it: if nothing else \
                 keeps it in the bath, add exclude = [\"{name}\"], and it follows `partner`",
                model.particle_name(produced)
            ));
        }
        Ok(())
    }

    /// Warns of the unused parts of an operator that contributes, and returns their terms.
    /// `in_result` holds the parameters through which it contributes.
    fn warn_of_unused_terms(
        &mut self,
        operator: &Operator,
        produced: Particle,
        in_result: &BTreeSet<String>,
    ) -> Result<Vec<Term>> {
        let parts = parts_by_particles(self.model, operator)?;
        let mut unused = Vec::new();
        for (particles, part) in &parts {
            let others = parts.iter().filter(|(other, _)| *other != particles);
            let elsewhere = parameters_of_terms(others.flat_map(|(_, other)| &other.terms));
            let contributes = parts.len() == 1
                || !(in_result - &elsewhere).is_disjoint(&parameters_of_terms(&part.terms));
            if !contributes && let Some(cause) = self.why_unused(part, produced)? {
                let names = particles.iter().map(|&one| self.model.particle_name(one)).join(", ");
                self.warnings.push(format!("the part with {names} of {}", cause.describe(part)));
                unused.extend_from_slice(&part.terms);
            }
        }
        Ok(unused)
    }

    /// The written parameters whose vertices all hold ϑ, and not just another generation of it.
    fn parameters_only_with(&self, produced: Particle) -> BTreeSet<String> {
        let mut with_produced = BTreeSet::new();
        let mut elsewhere = BTreeSet::new();
        for (legs, structures) in &self.vertices.structures {
            let names = if has_leg(legs, produced) { &mut with_produced } else { &mut elsewhere };
            structures.iter().for_each(|structure| structure.internal.collect_parameters(names));
        }
        let written = written_couplings(self.model, produced);
        let written = parameters_of_terms(written.iter().flat_map(|operator| &operator.terms));
        &(&written & &with_produced) - &elsewhere
    }

    /// A sentence on each written term with ϑ that contributes nothing.
    pub fn unused_terms(&mut self, produced: Particle) -> Result<Vec<String>> {
        let mut sentences = Vec::new();
        for operator in written_couplings(self.model, produced) {
            let cause = self.why_unused(operator, produced)?;
            sentences.extend(cause.map(|cause| cause.describe(operator)));
        }
        Ok(sentences)
    }

    /// The particles, not antiparticles, that couple to other fields only in feeble vertices.
    pub fn isolated_particles(&self) -> BTreeSet<Particle> {
        let model = self.model;
        let mut feebly_coupled = BTreeSet::new();
        let mut coupled = BTreeSet::new();
        for (legs, structures) in
            self.vertices.structures.iter().chain(&self.cubic_scalars.structures)
        {
            let particles = legs.iter().map(|leg| Particle { anti: false, ..leg.particle });
            if structures.iter().any(|structure| structure.order > 0) {
                feebly_coupled.extend(particles.clone());
            }
            let joins_fields = !legs.iter().map(|leg| leg.particle.field).all_equal();
            if joins_fields && structures.iter().any(|structure| structure.order == 0) {
                coupled.extend(particles);
            }
        }
        // The two halves of a Dirac mass are in equilibrium with each other.
        for particle in feebly_coupled.clone() {
            let states = Leg::all(model, particle).map(|leg| GaugeState { leg, component: 0 });
            let mut partners = states.flat_map(|state| self.vacuum.partners(state));
            if partners
                .any(|(other, _)| coupled.contains(&Particle { anti: false, ..other.leg.particle }))
            {
                coupled.insert(particle);
            }
        }
        // A field that is the whole bath has no other to be in equilibrium with.
        let has_other_bath = |own: &Particle| {
            model.particles().any(|other| other.field != own.field && model.in_bath(other))
        };
        let isolated = feebly_coupled.difference(&coupled).copied();
        isolated.filter(|&particle| !model.field(particle).feeble).filter(has_other_bath).collect()
    }

    /// The parameters that no other part of the Lagrangian holds. If one of them is in the result,
    /// this operator has put it there.
    fn own_parameters(&self, operator: &Operator) -> BTreeSet<String> {
        let others = self.model.operators.iter().filter(|other| !std::ptr::eq(*other, operator));
        let mut elsewhere = parameters_of_terms(others.flat_map(|other| &other.terms));
        elsewhere.extend(self.model.groups.iter().map(|group| group.coupling.clone()));
        &parameters_of_terms(&operator.terms) - &elsewhere
    }

    /// Amplitudes are linear in the feeble terms. So a term is unused, in interference too, if the
    /// amplitudes that it gives alone in this bath are zero.
    fn why_unused(
        &mut self,
        operator: &Operator,
        produced: Particle,
    ) -> Result<Option<UnusedCause>> {
        if operator.terms.iter().all(|term| term.fields.len() > MAX_LEGS) {
            return Ok(Some(UnusedCause::TooManyFields));
        }
        let own = Vertices::collect(self.model, [operator], CUBIC)?;
        // Such a term may be there for another generation of ϑ's field.
        if !own.structures.keys().any(|legs| has_leg(legs, produced)) {
            return Ok(None);
        }
        let is_in_tree =
            |legs: &Legs| self.tree.as_ref().is_some_and(|search| search.has_vertex(legs));
        if own.structures.keys().any(is_in_tree) {
            return Ok(None);
        }
        let masses = if self.tree.is_some() { BTreeSet::new() } else { self.masses_at(&own) };
        self.has_invariant_vertices =
            own.structures.keys().all(|legs| broken_group(self.model, &own, legs).is_none());
        let alone = self.bath_with(own);
        let all = self.replace_structures(alone);
        let cause = self.cause_of_no_production(produced);
        self.replace_structures(all);
        self.has_invariant_vertices = true;
        Ok(match cause {
            Some(UnusedCause::VanishesOnShell) if !masses.is_empty() => {
                Some(UnusedCause::NeedsMasses(masses))
            }
            other => other,
        })
    }

    /// The massive particles of the bath at some vertices, each with the parameters of its mass.
    fn masses_at(&self, vertices: &Vertices) -> BTreeSet<String> {
        let model = self.model;
        let particles = vertices.structures.keys().flatten().map(|leg| leg.particle);
        let describe = |particle: Particle| {
            let squared = self.vacuum.mass_squared(model, particle);
            let name = model.particle_name(Particle { anti: false, ..particle });
            let parameters = squared.parameters().iter().join(", ");
            let text =
                if parameters.is_empty() { name } else { format!("{name} (`{parameters}`)") };
            (!squared.is_zero()).then_some(text)
        };
        particles.filter(|&one| model.in_bath(one)).filter_map(describe).collect()
    }

    /// The vertices of the bath, and the feeble ones of `own`. Their Lorentz tensors get new
    /// numbers, so the overlaps that are known stay valid.
    fn bath_with(&mut self, own: Vertices) -> Structures {
        let mut joined = Structures::new();
        for (legs, structures) in &self.vertices.structures {
            for structure in structures.iter().filter(|structure| structure.order == 0) {
                let copy = Structure { internal: structure.internal.clone(), ..*structure };
                joined.entry(legs.clone()).or_default().push(copy);
            }
        }
        let offset = self.vertices.lorentz.len();
        self.vertices.lorentz.extend(own.lorentz);
        for (legs, structures) in own.structures {
            for structure in structures.into_iter().filter(|structure| structure.order > 0) {
                let renumbered = Structure { lorentz: offset + structure.lorentz, ..structure };
                joined.entry(legs.clone()).or_default().push(renumbered);
            }
        }
        joined
    }

    fn replace_structures(&mut self, structures: Structures) -> Structures {
        let earlier = std::mem::replace(&mut self.vertices.structures, structures);
        self.third_legs = third_legs(&self.vertices);
        earlier
    }

    /// `None` if the vertices make ϑ or its antiparticle: a term can be half of a Hermitian pair.
    fn cause_of_no_production(&mut self, produced: Particle) -> Option<UnusedCause> {
        let model = self.model;
        let both = BTreeSet::from([produced, model.antiparticle(produced)]);
        let mut outside = BTreeSet::new();
        for made in both {
            if self.splittings(made).is_ok_and(|found| !found.known().is_empty()) {
                return None;
            }
            for [a, b, c] in self.candidates(made) {
                if self.has_amplitude([a, b, c, made]) {
                    return None;
                }
            }
            for legs in self.connected_legs(made) {
                let [a, b, c] = [0, 1, 2].map(|position| legs[position].particle);
                let names = absent_from_bath(model, [a, b, c]);
                if !names.is_subset(&outside)
                    && self.has_amplitude([a, b, model.antiparticle(c), made])
                {
                    outside.extend(names);
                }
            }
        }
        Some(if outside.is_empty() {
            UnusedCause::VanishesOnShell
        } else {
            UnusedCause::OutsideBath(outside)
        })
    }

    /// Whether a process is not zero. An error counts as not zero: a term that is gauge invariant
    /// only together with others fails the Ward identity alone, and the others need it.
    fn has_amplitude(&mut self, particles: [Particle; 4]) -> bool {
        !self
            .process_at(particles, FeebleOrder::First)
            .is_ok_and(|process| process.squared.is_zero())
    }
}

/// The names of the particles that are not in the bath. A feeble one is named only if no other is
/// absent, since it could have been produced together with ϑ.
fn absent_from_bath(model: &FieldTheory, particles: [Particle; 3]) -> BTreeSet<String> {
    let mut absent = particles.map(|particle| Particle { anti: false, ..particle }).to_vec();
    absent.retain(|&particle| !model.in_bath(particle));
    if absent.iter().any(|&particle| !model.field(particle).feeble) {
        absent.retain(|&particle| !model.field(particle).feeble);
    }
    absent.into_iter().map(|particle| model.particle_name(particle)).collect()
}

/// The terms of an operator, apart for each set of particles that they join. The bath's gauge
/// bosons do not count, so that the terms of a covariant derivative stay together.
fn parts_by_particles(
    model: &FieldTheory,
    operator: &Operator,
) -> Result<BTreeMap<BTreeSet<Particle>, Operator>> {
    let with_terms =
        |terms| Operator { span: operator.span.clone(), terms, written: operator.written };
    let is_bath_boson = |particle: &Particle| {
        !model.field(*particle).feeble
            && model.groups.iter().any(|group| group.boson == particle.field)
    };
    let mut parts = BTreeMap::new();
    for term in &operator.terms {
        let vertices = Vertices::collect(model, [&with_terms(vec![term.clone()])], CUBIC)?;
        let legs = vertices.structures.keys().flatten();
        let mut particles: BTreeSet<Particle> =
            legs.map(|leg| Particle { anti: false, ..leg.particle }).collect();
        particles.retain(|particle| !is_bath_boson(particle));
        if !particles.is_empty() {
            let part = parts.entry(particles).or_insert_with(|| with_terms(Vec::new()));
            part.terms.push(term.clone());
        }
    }
    Ok(parts)
}

/// Whether one of the legs is this particle or its antiparticle.
fn has_leg(legs: &Legs, particle: Particle) -> bool {
    legs.iter().any(|leg| Particle { anti: particle.anti, ..leg.particle } == particle)
}

fn contains_produced(operator: &Operator, produced: Particle) -> bool {
    operator.terms.iter().flat_map(|term| &term.fields).any(|factor| factor.field == produced.field)
}

/// The written terms with ϑ. A graviton has no choice of them: it needs the whole T^{μν}.
fn written_couplings(model: &FieldTheory, produced: Particle) -> Vec<&Operator> {
    if model.field(produced).kind == FieldKind::Graviton {
        return Vec::new();
    }
    let written = model.operators.iter().filter(|operator| operator.written);
    written.filter(|operator| contains_produced(operator, produced)).collect()
}

fn parameters_of_processes(processes: &[Process]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (_, coefficient) in processes.iter().flat_map(|process| process.squared.terms()) {
        coefficient.collect_parameters(&mut names);
    }
    names
}
