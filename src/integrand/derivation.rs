//! The whole path from a MODEL argument to a compiled model.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::phases::phase_of;
use super::result_file::{StoredProduction, read};
use super::{CompiledModel, Projection};
use crate::amplitude::tree::TreeProcesses;
use crate::amplitude::{
    BreakingError, BrokenProduction, DerivedProduction, Process, Production, broken_theory,
    without_kinetic_mixing,
};
use crate::error::{Error, Result, Span};
use crate::front_end::Control;
use crate::model::{
    BrokenTheory, FieldTheory, Kinematics, Method, MethodChoices, Parameter, ParentChoices,
    Partner, Phase, Splittings,
};
use crate::reader::{self, ModelContent, ModelFile, ReadingOptions};
use crate::remark::Remark;

const BATH_NOTE: &str = "the bath is";

/// A model with its matrix elements derived, or read, and projected.
pub struct Derivation {
    pub name: String,
    /// The model's file, then each file that it builds on.
    pub texts: Vec<Span>,
    pub projection: Projection,
    /// That of each further ϑ.
    pub further: Vec<Projection>,
    /// With both phases, that of the symmetric one. The rest is then of the broken phase.
    pub symmetric: Option<Box<Self>>,
    /// Whether it takes the 1 ↔ 2 rate, and tracks its parents, wherever that applies.
    pub(super) is_complete: bool,
    /// `None` if the file gave matrix elements.
    pub origin: Option<Origin>,
    /// What a broken phase was derived from.
    pub(super) broken_theory: Option<Arc<BrokenTheory>>,
    /// Doubts about the model that do not stop the computation.
    pub warnings: Vec<String>,
    /// What the derivation has done that the model does not show.
    pub notes: Vec<String>,
}

/// What matrix elements were derived from.
pub struct Origin {
    pub theory: FieldTheory,
    /// Those that are not zero, each in one order of a and b.
    pub processes: Vec<Process>,
}

/// What a user asks for in place of a model's own choices.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    pub degeneracy: Option<u32>,
    /// Whether the rate includes its 1 ↔ 2 part.
    pub collinear: Option<bool>,
}

impl Derivation {
    /// Reads a bundled model, or a file whose path is relative to `folder`.
    pub fn load(
        name: &str,
        folder: &Path,
        options: &ReadingOptions,
        choices: MethodChoices,
    ) -> Result<Self> {
        Self::of_file(name, reader::load(name, folder, options)?, choices)
    }

    pub fn of_file(name: &str, file: ModelFile, choices: MethodChoices) -> Result<Self> {
        tracing::debug!("read {name} from {} file(s)", file.texts.len());
        let mut derivation = Self::of_phases(name, &file, choices)?;
        let own = match &file.content {
            ModelContent::Lagrangian(theory) => theory.parents,
            ModelContent::Broken(theory) => theory.parents,
            ModelContent::Elements(_) | ModelContent::ResultFile(_) => ParentChoices::default(),
        };
        derivation.choose_parents(choices.parents.or(own))?;
        Ok(derivation)
    }

    /// Of each phase that is chosen.
    fn of_phases(name: &str, file: &ModelFile, choices: MethodChoices) -> Result<Self> {
        let phase = phase_of(name, file, choices)?;
        let own = match &file.content {
            ModelContent::Lagrangian(theory) => Some(theory),
            _ => None,
        };
        let is_complete = choices.complete.unwrap_or(own.is_some_and(|theory| theory.complete));
        let is_implied =
            choices.phase.is_none() && own.is_some_and(|theory| theory.phase.is_none());
        let of = |content, kinematics, phase| {
            let derivation = Self::of_phase(name, content, kinematics, phase)?;
            Ok(Self { texts: file.texts.clone(), is_complete, ..derivation })
        };
        let symmetric = |kinematics| of(file.content.clone(), kinematics, Phase::Symmetric);
        let broken = match &file.vacuum {
            _ if phase == Phase::Symmetric => return symmetric(choices.kinematics),
            None => file.content.clone(),
            Some(vacuum) => match broken_theory(&vacuum.read()?) {
                Err(BreakingError::Mixing(error)) if is_implied => {
                    let mut derivation = symmetric(choices.kinematics)?;
                    derivation.warnings.push(format!(
                        "only the symmetric phase is computed, since {}",
                        error.in_one_line()
                    ));
                    return Ok(derivation);
                }
                theory => ModelContent::Broken(theory?.into()),
            },
        };
        let broken: Self = of(broken, None, Phase::Broken)?;
        let symmetric = match own {
            _ if phase == Phase::Broken => return Ok(broken),
            Some(theory) => {
                let content = ModelContent::Lagrangian(without_kinetic_mixing(theory)?);
                of(content, Some(Kinematics::Exact), Phase::Symmetric)?
            }
            None => symmetric(None)?,
        };
        broken.with_symmetric_phase(symmetric)
    }

    /// Joins the symmetric phase to this broken one.
    fn with_symmetric_phase(mut self, symmetric: Self) -> Result<Self> {
        let [own, other] = [&self, &symmetric].map(|one| &one.projection.elements);
        let crossover =
            self.projection.tree.as_ref().and_then(|tree| Some(tree.broken.as_ref()?.crossover));
        if let Some(lowest) =
            other.running.minimum_temperature.filter(|&lowest| Some(lowest) > crossover)
        {
            return Err(Error::input(format!(
                "the symmetric phase of {} ends at {lowest} GeV, above its crossover",
                self.name
            ))
            .help(
                "lower minimum_temperature under [running], or raise temperature under [vacuum]",
            ));
        }
        let is_known = |one: &Parameter| own.parameters.iter().any(|known| known.name == one.name);
        if let Some(lost) = other.parameters.iter().find(|one| !is_known(one)) {
            return Err(Error::input(format!(
                "the parameter {} of {} is none in its broken phase",
                lost.name, self.name
            ))
            .help("give the definition under [vacuum.definitions] another name"));
        }
        if (own.degeneracy, own.antiparticle) != (other.degeneracy, other.antiparticle)
            || !self.further.is_empty()
        {
            return Err(Error::input(format!(
                "the produced particle of {} has other states in the broken phase",
                self.name
            ))
            .help("declare it as the mass eigenstate that it is"));
        }
        self.warnings =
            self.warnings.into_iter().chain(symmetric.warnings.iter().cloned()).unique().collect();
        self.notes.retain(|note| !note.starts_with(BATH_NOTE));
        self.symmetric = Some(Box::new(symmetric));
        Ok(self)
    }

    /// Of a single phase. Only a result file can hold two.
    fn of_phase(
        name: &str,
        content: ModelContent,
        kinematics: Option<Kinematics>,
        phase: Phase,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut notes = Vec::new();
        let mut origin = None;
        let mut broken_theory = None;
        let derived = |elements, tree| StoredProduction { elements, tree, parents: None };
        let all = match content {
            ModelContent::Elements(elements) => vec![derived(elements, None)],
            ModelContent::ResultFile(text) => read(&text, kinematics, phase)?,
            ModelContent::Lagrangian(theory) => {
                let found =
                    DerivedProduction::new(&theory, kinematics.unwrap_or(theory.kinematics))?;
                let Production { elements, processes, tree } = found.production;
                [warnings, notes] = [found.warnings, found.notes];
                origin = Some(Origin { theory, processes });
                vec![derived(elements, tree)]
            }
            ModelContent::Broken(theory) => {
                [warnings, notes] = [theory.warnings.clone(), theory.notes.clone()];
                let own = |one: BrokenProduction| {
                    warnings.extend(one.warnings);
                    derived(one.elements, Some(one.tree))
                };
                BrokenProduction::all(broken_theory.insert(theory))?.into_iter().map(own).collect()
            }
        };
        let project = |StoredProduction { elements, tree, parents }| {
            let mut projection = Projection::new(elements)?;
            projection.tree = tree.map(Arc::new);
            projection.parents = parents.map(Arc::new);
            Ok(projection)
        };
        let mut further: Vec<Projection> = all.into_iter().map(project).collect::<Result<_>>()?;
        let projection = further.remove(0);
        if origin.is_none() {
            warnings.extend(
                projection.elements.parameters.iter().filter_map(|one| one.warning_on_unit()),
            );
        }
        notes.extend(projection.tree.as_deref().and_then(note_on_bath));
        tracing::debug!("{} class(es) of processes", projection.elements.classes.len());
        warnings.extend(projection.warnings.iter().cloned());
        if projection.elements.classes.is_empty()
            && projection.elements.splittings.known().is_empty()
            && projection.tree.is_none()
        {
            notes.push(
                "the rate is zero: every coupling of the produced particle can be rotated away \
                 while it has no mass"
                    .into(),
            );
        }
        Ok(Self {
            name: name.to_owned(),
            texts: Vec::new(),
            projection,
            further,
            symmetric: None,
            is_complete: false,
            origin,
            broken_theory,
            warnings,
            notes,
        })
    }

    /// The model's own method, with the user's choices. Refuses one that the model cannot follow.
    pub fn method(&self, overrides: Overrides) -> Result<Method> {
        let elements = &self.projection.elements;
        if let Some(symmetric) = &self.symmetric {
            let collinear = symmetric.method(overrides)?.collinear;
            return Ok(Method { collinear, phase: Phase::Both, ..elements.method });
        }
        let collinear = self.is_collinear(overrides);
        let name = &self.name;
        if elements.method.has_masses() && !collinear && !elements.splittings.known().is_empty() {
            return Err(Error::input(format!(
                "{name} has masses, and its rate is not complete without its 1 <-> 2 part"
            ))
            .help("remove collinear = false"));
        }
        if collinear && self.projection.is_broken() {
            return Err(Error::input(format!(
                "{name} is in a broken phase, which has no LPM rate"
            ))
            .help_with(|front_end| {
                format!(
                    "leave out {}: its decays are always included",
                    front_end.spell(Control::Collinear)
                )
            }));
        }
        match &elements.splittings {
            Splittings::NotGiven if collinear && self.projection.dimension() == 4 => {
                Err(Error::input(format!(
                    "{name} does not give the vertices that the 1 <-> 2 rate needs"
                ))
                .help("use the model's Lagrangian, or write its result file again with `derive`"))
            }
            Splittings::Unsupported(reason) if collinear => Err(Error::input(format!(
                "the 1 <-> 2 rate of {name} is not supported: {reason}"
            ))
            .help_with(|front_end| {
                format!(
                    "make each vector of the bath the gauge boson of a group, or leave out {}",
                    front_end.spell(Control::Collinear)
                )
            })),
            Splittings::Known(all)
                if !collinear && !all.is_empty() && elements.classes.is_empty() =>
            {
                Err(Error::input(format!(
                    "there is no production channel: {name} has no 2 -> 2 process"
                ))
                .help_with(|front_end| {
                    format!("it has a 1 <-> 2 rate: add {}", front_end.spell(Control::Collinear))
                }))
            }
            _ if self.projection.is_broken() => {
                Ok(Method { phase: Phase::Broken, ..elements.method })
            }
            _ => Ok(Method { collinear, ..elements.method }),
        }
    }

    /// Whether the rate of this phase is to have its 1 ↔ 2 part.
    pub fn is_collinear(&self, overrides: Overrides) -> bool {
        let elements = &self.projection.elements;
        let applies = self.projection.dimension() == 4 && !elements.splittings.known().is_empty();
        overrides.collinear.unwrap_or(elements.method.collinear || (self.is_complete && applies))
    }

    pub fn compile(&self, overrides: Overrides) -> Result<CompiledModel> {
        let method = self.method(overrides)?;
        match overrides.degeneracy.or(self.projection.elements.degeneracy) {
            Some(0) => Err(Error::input("the degeneracy must be at least 1")),
            Some(degeneracy) => {
                let mut model = CompiledModel::new(&self.projection, degeneracy, method);
                for other in &self.further {
                    let own =
                        overrides.degeneracy.or(other.elements.degeneracy).unwrap_or(degeneracy);
                    model.add_produced(CompiledModel::new(other, own, method));
                }
                if let Some(symmetric) = &self.symmetric {
                    model.add_symmetric_phase(symmetric.compile(overrides)?);
                }
                Ok(model)
            }
            None => Err(Error::input(format!(
                "{} does not say how many states the produced particle has",
                self.name
            ))
            .help_with(|front_end| {
                format!(
                    "give {}: 1 for a scalar, 2 for a photon, a graviton or a Majorana fermion",
                    front_end.spell(Control::Degeneracy)
                )
            })),
        }
    }

    /// The doubts about a model that was compiled from this derivation.
    pub fn warnings_for(&self, model: &CompiledModel) -> Vec<String> {
        let given = model.degeneracy;
        let replaced = self.projection.elements.degeneracy.filter(|&own| own != given);
        let replaced = replaced
            .map(|own| format!("the degeneracy {given} replaces the model's own, which is {own}"));
        let lacks_states = model.is_goldstino() && model.estimates.is_none();
        let helicities = lacks_states.then(|| {
            "the gravitino's states of helicity 3/2 are left out, which raise the rate by 1 + 3m²/M² \
             for a gaugino mass M: write this result file again with `derive`"
                .to_owned()
        });
        self.warnings.iter().cloned().chain(replaced).chain(helicities).collect()
    }

    /// What a user must know before publishing this model's numbers.
    pub fn caveats(&self, method: Method) -> Vec<Remark> {
        let mut caveats: Vec<Remark> = self.notes.iter().map(Remark::note).collect();
        if let Some(symmetric) = &self.symmetric {
            let masses = symmetric.projection.elements.method.masses;
            caveats.extend(symmetric.caveats(Method { masses, ..method }));
            return caveats;
        }
        caveats.extend(self.note_on_collinear(method));
        let vacuum = &self.projection.elements.vacuum;
        if !vacuum.is_empty() && !method.has_masses() {
            caveats.push(Remark::note(
                "masses stay out of this rate, which has no three-point vertex of dimension 4 or \
                 less: it holds for T far above them",
            ));
        }
        if self.origin.as_ref().is_some_and(Origin::has_thermal_pairs) {
            caveats.push(Remark::note(
                "the second particle of each pair is taken to be in equilibrium; for freeze-in, \
                 give the model partner = \"dilute\"",
            ));
        }
        caveats
    }

    /// Says that the 1 ↔ 2 part is left out where it counts, or why it is zero where it is asked for.
    pub fn note_on_collinear(&self, method: Method) -> Option<Remark> {
        let dimension = self.projection.dimension();
        let has_no_vertex = matches!(&self.projection.elements.splittings, Splittings::Known(all) if all.is_empty());
        match method.collinear {
            _ if self.projection.tree.is_some() => None,
            true if dimension > 4 => Some(Remark::note(format!(
                "the 1 <-> 2 rate is zero: at dimension {dimension} it is of higher order"
            ))),
            true if has_no_vertex => Some(Remark::note(
                "the 1 <-> 2 rate is zero: the produced particle has no three-point vertex with \
                 particles that scatter softly or differ in mass",
            )),
            false if dimension == 4 && !has_no_vertex => Some(Remark::CollinearLeftOut),
            _ => None,
        }
    }
}

/// In a broken phase the user has not listed it.
fn note_on_bath(tree: &TreeProcesses) -> Option<String> {
    let bath = (0..tree.species.len())
        .filter(|&one| tree.is_in_bath(one) && tree.representative(one) == one);
    tree.broken.as_ref().map(|_| {
        format!(
            "{BATH_NOTE} {}, with their antiparticles",
            bath.map(|one| tree.name(one)).join(", ")
        )
    })
}

impl Origin {
    fn has_thermal_pairs(&self) -> bool {
        let makes_pair = |process: &Process| {
            let [_, _, c, _] = process.particles;
            !self.theory.in_bath(c)
        };
        self.theory.partner == Partner::Thermal && self.processes.iter().any(makes_pair)
    }
}
