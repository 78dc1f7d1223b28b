//! What a Lagrangian says to no effect: terms that make no ϑ, and bath fields that nothing heats.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::covariant::MOST_LEGS;
use super::diagram::Order;
use super::process::Process;
use super::vertex::{CUBIC, Legs, Structure, Vertices};
use super::{Rules, third_legs};
use crate::error::Result;
use crate::model::{FieldKind, FieldTheory, Operator, Particle};

type Structures = BTreeMap<Legs, Vec<Structure>>;

/// Why a term contributes nothing.
enum Cause {
    TooManyFields,
    /// Its processes need these particles.
    OutsideBath(BTreeSet<String>),
    VanishesOnShell,
}

impl Cause {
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
    /// Warns of idle terms and of isolated fields. `processes` are those that make ϑ.
    pub(super) fn warn_of_idle_parts(
        &mut self,
        produced: Particle,
        processes: &[Process],
    ) -> Result<()> {
        let model = self.model;
        let mut suspects = written_couplings(model, produced);
        // Something makes ϑ, so a term that has no rival is at work.
        let couplings = model.operators.iter().filter(|operator| holds(operator, produced));
        if couplings.count() > 1 || model.field(produced).kind == FieldKind::Vector {
            let in_result = parameters_of_processes(processes);
            suspects.retain(|operator| self.own_parameters(operator).is_disjoint(&in_result));
            for operator in suspects {
                if let Some(cause) = self.cause_of_idleness(operator, produced)? {
                    // This says more than the warning that any term with too many fields gets.
                    let general = format!("`{}` has more than", operator.span.text());
                    self.warnings.retain(|warning| !warning.starts_with(&general));
                    self.warnings.push(cause.describe(operator));
                }
            }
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

    /// A sentence on each written term with ϑ that contributes nothing.
    pub(super) fn idle_terms(&mut self, produced: Particle) -> Result<Vec<String>> {
        let mut sentences = Vec::new();
        for operator in written_couplings(self.model, produced) {
            let cause = self.cause_of_idleness(operator, produced)?;
            sentences.extend(cause.map(|cause| cause.describe(operator)));
        }
        Ok(sentences)
    }

    /// The particles that meet other fields only in feeble vertices, without their antiparticles.
    pub(super) fn isolated_particles(&self) -> BTreeSet<Particle> {
        let model = self.model;
        let mut feebly_coupled = BTreeSet::new();
        let mut coupled = BTreeSet::new();
        for (legs, structures) in &self.vertices.structures {
            let particles = legs.iter().map(|leg| Particle { anti: false, ..leg.particle });
            if structures.iter().any(|structure| structure.order > 0) {
                feebly_coupled.extend(particles.clone());
            }
            let joins_fields = !legs.iter().map(|leg| leg.particle.field).all_equal();
            if joins_fields && structures.iter().any(|structure| structure.order == 0) {
                coupled.extend(particles);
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
        let mut own = BTreeSet::new();
        let mut elsewhere: BTreeSet<String> =
            self.model.groups.iter().map(|group| group.coupling.clone()).collect();
        for other in &self.model.operators {
            let names = if std::ptr::eq(other, operator) { &mut own } else { &mut elsewhere };
            for term in &other.terms {
                term.coefficient.collect_parameters(names);
                for (_, value) in term.internal.iter().flat_map(|factor| factor.tensor.entries()) {
                    value.collect_parameters(names);
                }
            }
        }
        &own - &elsewhere
    }

    /// Amplitudes are linear in the feeble terms. So a term is idle, in interference too, if the
    /// amplitudes that it gives alone in this bath are zero.
    fn cause_of_idleness(
        &mut self,
        operator: &Operator,
        produced: Particle,
    ) -> Result<Option<Cause>> {
        if operator.terms.iter().all(|term| term.fields.len() > MOST_LEGS) {
            return Ok(Some(Cause::TooManyFields));
        }
        let own = Vertices::collect(self.model, [operator], CUBIC)?;
        // Such a term may be there for another generation of ϑ's field.
        let is_produced = |particle| Particle { anti: produced.anti, ..particle } == produced;
        if !own.structures.keys().flatten().any(|leg| is_produced(leg.particle)) {
            return Ok(None);
        }
        let alone = self.bath_with(own);
        let all = self.replace_structures(alone);
        let cause = self.cause_of_no_production(produced);
        self.replace_structures(all);
        Ok(cause)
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
    fn cause_of_no_production(&mut self, produced: Particle) -> Option<Cause> {
        let model = self.model;
        let both = BTreeSet::from([produced, model.antiparticle(produced)]);
        let mut outside = BTreeSet::new();
        for made in both {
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
        Some(if outside.is_empty() { Cause::VanishesOnShell } else { Cause::OutsideBath(outside) })
    }

    /// A term that is gauge invariant only beside others fails here, and is needed for them.
    fn has_amplitude(&mut self, particles: [Particle; 4]) -> bool {
        !self.process_at(particles, Order::First).is_ok_and(|process| process.squared.is_zero())
    }
}

/// The names of those that are not in the bath. A feeble one is named only if no other is to blame,
/// since it could have been made beside ϑ.
fn absent_from_bath(model: &FieldTheory, particles: [Particle; 3]) -> BTreeSet<String> {
    let mut absent = particles.map(|particle| Particle { anti: false, ..particle }).to_vec();
    absent.retain(|&particle| !model.in_bath(particle));
    if absent.iter().any(|&particle| !model.field(particle).feeble) {
        absent.retain(|&particle| !model.field(particle).feeble);
    }
    absent.into_iter().map(|particle| model.particle_name(particle)).collect()
}

fn holds(operator: &Operator, produced: Particle) -> bool {
    operator.terms.iter().flat_map(|term| &term.fields).any(|factor| factor.field == produced.field)
}

/// The written terms with ϑ. A graviton has no choice of them: it needs the whole T^{μν}.
fn written_couplings(model: &FieldTheory, produced: Particle) -> Vec<&Operator> {
    if model.field(produced).kind == FieldKind::Graviton {
        return Vec::new();
    }
    let written = model.operators.iter().filter(|operator| operator.written);
    written.filter(|operator| holds(operator, produced)).collect()
}

fn parameters_of_processes(processes: &[Process]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (_, coefficient) in processes.iter().flat_map(|process| process.squared.terms()) {
        coefficient.collect_parameters(&mut names);
    }
    names
}
