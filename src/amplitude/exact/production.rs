//! Every process ab → cϑ, summed by statistics (Sec. 3.2).

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::process::Process;
use crate::algebra::{Poly, Squared};
use crate::amplitude::Rules;
use crate::amplitude::checks::lagrangian::{is_kinetic_mixing, is_renormalisable};
use crate::amplitude::rules::currents::yukawa_form;
use crate::amplitude::rules::vertex::{FeebleOrder, Leg};
use crate::amplitude::thermal::mediators::PoleCoefficients;
use crate::amplitude::tree::{Crossing, TreeProcesses};
use crate::error::{Error, Result, Span};
use crate::front_end::Control;
use crate::model::{
    FieldTheory, Kinematics, MassTreatment, MatrixElements, Method, Particle, ProcessClass,
    Splittings,
};

/// The summed matrix elements and masses of a Lagrangian, and the processes in the sums.
pub struct Production {
    pub elements: MatrixElements,
    /// The nonzero processes, each in one order of a and b.
    pub processes: Vec<Process>,
    /// With exact kinematics. Each massless process then has a weight in place of its κ.
    pub tree: Option<TreeProcesses>,
}

/// The same, with what the derivation has to tell.
pub struct DerivedProduction {
    pub production: Production,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl DerivedProduction {
    /// A model that has a rate only in massless kinematics gets that one, with a warning.
    pub fn new(model: &FieldTheory, kinematics: Kinematics) -> Result<Self> {
        if kinematics == Kinematics::Massless || !model.needs_exact_kinematics() {
            return Self::with(model, Kinematics::Massless);
        }
        Self::exact(model).or_else(|error| {
            let Ok(mut massless) = Self::with(model, Kinematics::Massless) else {
                return Err(error);
            };
            massless.warnings.push(format!(
                "scattering is massless in this rate, as with kinematics = \"massless\", since {}",
                error.message()
            ));
            Ok(massless)
        })
    }

    /// Derivative couplings become Yukawa couplings where they can.
    fn exact(model: &FieldTheory) -> Result<Self> {
        let Some(yukawa) = yukawa_form(model)? else { return Self::with(model, Kinematics::Exact) };
        // The rotation means something only for a Lagrangian that passes the checks as it is written.
        Rules::with_kinematics(model, Kinematics::Exact)?;
        let mut derived = Self::with(&yukawa.model, Kinematics::Exact)?;
        derived.notes.push(yukawa.note);
        Ok(derived)
    }

    fn with(model: &FieldTheory, kinematics: Kinematics) -> Result<Self> {
        if let Some(charge) =
            model.feeble_charge.as_ref().filter(|_| kinematics == Kinematics::Massless)
        {
            return Err(charge
                .error("the produced particle is charged, and massless kinematics lacks the decay of plasmons into it")
                .help_with(|front_end| format!("use {}", front_end.spell(Control::ExactKinematics))));
        }
        let mut rules = Rules::with_kinematics(model, kinematics)?;
        Ok(Self { production: rules.production()?, warnings: rules.warnings, notes: rules.notes })
    }
}

/// Sums over the ordered pairs (a, b) of each class of processes.
#[derive(Default)]
struct Totals {
    squared: BTreeMap<ProcessClass, Squared>,
    /// See [`Process::chiral_difference`].
    chiral_differences: BTreeMap<ProcessClass, Squared>,
    /// A leg and its conjugate count as one.
    residues: BTreeMap<Leg, PoleCoefficients>,
}

impl Totals {
    /// Adds ab → cϑ, and ba → cϑ, which is the same process with t and u exchanged.
    fn add(&mut self, model: &FieldTheory, process: &Process) {
        let [a, b, ..] = process.particles;
        let class = process.class(model);
        *self.squared.entry(class).or_default() += &process.squared;
        *self.chiral_differences.entry(class).or_default() += &process.chiral_difference;
        self.add_residues(model, class, &process.t_residues);
        if a != b {
            let mirror = class.mirrored();
            *self.squared.entry(mirror).or_default() += &process.squared.mirrored();
            *self.chiral_differences.entry(mirror).or_default() +=
                &process.chiral_difference.mirrored();
            self.add_residues(model, mirror, &process.u_residues);
        }
    }

    fn add_residues(
        &mut self,
        model: &FieldTheory,
        class: ProcessClass,
        residues: &BTreeMap<Leg, Poly>,
    ) {
        for (&leg, residue) in residues.iter().filter(|(_, residue)| !residue.is_zero()) {
            let mode = leg.min(leg.conjugate(model));
            *self.residues.entry(mode).or_default().entry(class).or_default() += residue;
        }
    }
}

impl Rules<'_> {
    /// The processes of first order in the feeble coupling. In pair production c is feeble too.
    pub fn production(&mut self) -> Result<Production> {
        let model = self.model;
        let (produced, place) = model.produced.as_ref().ok_or_else(|| {
            Error::input("this model has no produced particle, so it has no rate")
                .help("extend it with a line such as produced = \"N\", or produced = \"graviton\"")
        })?;
        let has_vertices_with_masses = self.has_masses_in_rate();
        if self.vacuum.treatment == MassTreatment::Exact {
            self.tree = Some(self.search_tree(*produced)?);
        }
        let tree = self.tree.as_ref().map(|search| &search.found.tree);
        let has_exact_processes =
            tree.is_some_and(|tree| !tree.processes.is_empty() || !tree.plasmons.is_empty());
        let is_proca = tree.is_some_and(|tree| tree.rules.particles[tree.produced].is_proca());
        let mut processes = self.scatterings(*produced)?;
        let mut splittings = self.splittings(*produced)?;
        let has_kinetic_mixing = model.operators.iter().any(|one| is_kinetic_mixing(model, one));
        if processes.is_empty()
            && splittings.known().is_empty()
            && !has_kinetic_mixing
            && !has_exact_processes
        {
            return Err(no_channel(place, &self.unused_terms(*produced)?));
        }
        self.warn_of_unused_parts(*produced, &processes, &splittings)?;
        let mut mixing_determinants = Vec::new();
        if is_renormalisable(model) && !is_proca {
            mixing_determinants = self.rotate(*produced)?;
        }
        if !mixing_determinants.is_empty() {
            if self.tree.is_some() {
                return Err(place
                    .error(format!("{} mixes with the bath through their thermal masses", place.text()))
                    .help("take that field out of the bath, or remove the coupling through which they mix"));
            }
            processes = self.scatterings(*produced)?;
            splittings = self.splittings(*produced)?;
        }
        let method = Method::of_model(
            self.vacuum.treatment,
            model.collinear
                || (has_vertices_with_masses
                    && !matches!(&splittings, Splittings::Known(all) if all.is_empty())),
        );
        let mut totals = Totals::default();
        for process in &processes {
            totals.add(model, process);
        }
        if totals.chiral_differences.values().any(|chiral_difference| !chiral_difference.is_zero())
        {
            self.warnings.push(unequal_chiralities(&model.particle_name(*produced)));
        }
        let mediators = self.mediators(totals.residues, &processes)?;
        let classes = totals.squared;
        let gauge = model.groups.iter().filter(|group| !model.fields[group.boson].feeble);
        let elements = MatrixElements {
            noneq: model.noneq.clone().or_else(|| self.feeble_coupling(&classes)),
            places: classes.keys().map(|class| (*class, place.clone())).collect(),
            classes,
            mediators: mediators.single,
            mixed_mediators: mediators.mixed,
            mixing_determinants,
            running: self.running_for(&splittings),
            splittings,
            method,
            vacuum: self.vacuum_masses(),
            census: model.census(|particle| self.vacuum.mass_squared(model, particle).is_zero()),
            estimates: Some(self.estimates(*produced, &processes)?),
            decoupled: processes.is_empty().then(|| model.field(*produced).kind.statistics()),
            degeneracy: Some(
                Leg::all(model, *produced).map(|leg| leg.spin.states() as u32).sum::<u32>()
                    + u32::from(is_proca),
            ),
            parameters: model.parameters.clone(),
            gauge: gauge.map(|group| group.coupling.clone()).collect(),
            gravitino: model.gravitino.clone(),
            g_star: Some(model.degrees_of_freedom()),
            antiparticle: !model.field(*produced).kind.is_self_conjugate(),
        };
        let mut tree = self.tree.take().map(|search| search.found.tree);
        for process in tree.iter_mut().flat_map(|tree| &mut tree.processes) {
            process.has_massless_limit &=
                process.switch.is_some() || process.crossing != Crossing::Scattering;
        }
        Ok(Production { elements, processes, tree })
    }

    /// The nonzero processes ab → cϑ with a ≤ b.
    fn scatterings(&mut self, produced: Particle) -> Result<Vec<Process>> {
        let mut processes = Vec::new();
        for [a, b, c] in self.candidates(produced) {
            let twin = self.tree.as_ref().map(|search| search.twin(self.model, [a, b, c]));
            if twin == Some(None) {
                continue;
            }
            let mut process = self.process_at([a, b, c, produced], FeebleOrder::First)?;
            if process.squared.is_zero() {
                continue;
            }
            match twin.flatten() {
                Some(twin) => process.multiply(self.weight_of(twin)),
                None => self.suppress_by_masses(&mut process),
            }
            processes.push(process);
        }
        Ok(processes)
    }

    /// The symbol that multiplies the massless form of a process with exact masses.
    fn weight_of(&mut self, twin: usize) -> Poly {
        let search = self.tree.as_mut().expect("a twin is of the tree");
        let switch = search.found.tree.processes[twin]
            .switch
            .get_or_insert_with(|| self.vacuum.add_weight(self.model));
        self.vacuum.symbol_of(*switch)
    }

    /// A process keeps its massless form, times the κ of its heaviest particle.
    fn suppress_by_masses(&mut self, process: &mut Process) {
        if !self.vacuum.treatment.is_neglected() {
            let particles = process.particles.into_iter().chain(process.exchanged());
            let legs = particles.flat_map(|particle| Leg::all(self.model, particle)).collect_vec();
            process.multiply(self.vacuum.switch(self.model, legs));
        }
    }

    /// The triples (a, b, c) with a ≤ b that some diagram connects to an outgoing ϑ.
    pub fn candidates(&self, produced: Particle) -> BTreeSet<[Particle; 3]> {
        let model = self.model;
        let isolated = self.isolated_particles();
        let mut candidates = BTreeSet::new();
        for legs in self.connected_legs(produced) {
            for order in legs.iter().permutations(legs.len()) {
                let a = order[0].particle;
                let b = order[1].particle;
                let c = model.antiparticle(order[2].particle);
                let c_is_allowed = model.in_bath(c)
                    || model.field(c).feeble
                    || isolated.contains(&Particle { anti: false, ..c });
                if a <= b && model.in_bath(a) && model.in_bath(b) && c_is_allowed {
                    candidates.insert([a, b, c]);
                }
            }
        }
        candidates
    }

    /// The three other legs, all incoming, of each tree diagram with an outgoing ϑ.
    pub fn connected_legs(&self, produced: Particle) -> BTreeSet<Vec<Leg>> {
        let model = self.model;
        let cubic: Vec<[Leg; 3]> = self.vertices.cubic().collect();
        let mut triples = BTreeSet::new();
        for others in self.partners_at_vertices(produced) {
            let [first, second] = others[..] else {
                triples.insert(others);
                continue;
            };
            // One leg of a cubic vertex is external, and the other runs to a second cubic vertex.
            for (external, internal) in [(first, second), (second, first)] {
                let far_end = internal.conjugate(model);
                for vertex in &cubic {
                    if let Some(at) = vertex.iter().position(|leg| *leg == far_end) {
                        triples.insert([vec![external], without(vertex, at)].concat());
                    }
                }
            }
        }
        triples
    }

    /// The two or three other legs of each vertex that ϑ leaves.
    fn partners_at_vertices(&self, produced: Particle) -> Vec<Vec<Leg>> {
        let outgoing = self.model.antiparticle(produced);
        let mut partners = Vec::new();
        for legs in self.vertices.structures.keys() {
            for at in legs.iter().positions(|leg| leg.particle == outgoing) {
                partners.push(without(legs, at));
            }
        }
        partners
    }

    /// The parameter outside the bath that the most terms carry; of several, the first declared.
    fn feeble_coupling(&self, classes: &BTreeMap<ProcessClass, Squared>) -> Option<String> {
        let mut in_bath = BTreeSet::new();
        for structure in self.vertices.structures.values().flatten() {
            if structure.order == 0 {
                structure.internal.collect_parameters(&mut in_bath);
            }
        }
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        for (_, coefficient) in classes.values().flat_map(Squared::terms) {
            for (monomial, number) in coefficient.terms() {
                for name in Poly::term(monomial.clone(), number.clone()).parameters() {
                    *uses.entry(name).or_default() += 1;
                }
            }
        }
        uses.retain(|name, _| !in_bath.contains(name));
        let names = self.model.parameters.iter().rev().map(|parameter| &parameter.name);
        names.filter(|name| uses.contains_key(*name)).max_by_key(|name| uses[*name]).cloned()
    }
}

fn without(legs: &[Leg], at: usize) -> Vec<Leg> {
    [&legs[..at], &legs[at + 1..]].concat()
}

fn unequal_chiralities(name: &str) -> String {
    format!(
        "the two chiralities of {name} have different rates, and every result uses their mean, \
         which is right for an abundance only in freeze-in: declare each as a left or right \
         field, and produce one at a time"
    )
}

fn no_channel(place: &Span, unused_terms: &[String]) -> Error {
    let mut message = format!(
        "there is no production channel: no 2 -> 2 process in this bath makes `{}`",
        place.text()
    );
    for sentence in unused_terms {
        message += &format!("\n  {sentence}");
    }
    place.error(message).help(
        "add a term of at most four fields that couples it to the bath and does not vanish on \
         shell, and check `bath` and `exclude`",
    )
}
