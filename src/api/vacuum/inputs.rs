//! The rules and the parameters of a calculation in the vacuum.

use std::sync::Arc;

use crate::amplitude::{MassiveTheory, broken_theory};
use crate::api::ModelSource;
use crate::api::formulas::no_processes;
use crate::error::{Error, Result, Span};
use crate::integrand::phase_of;
use crate::model::{
    BrokenTheory, FeynmanRules, FieldTheory, Parameter, Particle, Phase, find_parameter,
    unknown_parameter,
};
use crate::reader::ModelContent;
use crate::remark::Remark;

/// A model that has amplitudes with masses.
pub enum VacuumModel {
    Lagrangian(Box<FieldTheory>),
    Broken(Arc<BrokenTheory>),
}

/// What it takes to compute processes in which some particles come in.
pub struct VacuumRules {
    pub rules: FeynmanRules,
    /// The mass eigenstates that each name stands for.
    pub named: Vec<Vec<usize>>,
    pub remarks: Vec<Remark>,
}

impl VacuumModel {
    pub fn read(source: &ModelSource) -> Result<Self> {
        let file = source.read()?;
        if phase_of(&source.name, &file, source.choices)? != Phase::Symmetric
            && let Some(vacuum) = &file.vacuum
        {
            return Ok(Self::Broken(broken_theory(&vacuum.read()?)?.into()));
        }
        match file.content {
            ModelContent::Lagrangian(theory) if theory.gravitino.is_some() => {
                Err(Error::input(format!("{} has no amplitudes with masses: its soft terms give the goldstino's couplings, and no masses", source.name))
                    .help("`relic` estimates the lifetime of a gravitino, and `process` without --at gives its massless amplitudes"))
            }
            ModelContent::Lagrangian(theory) => Ok(Self::Lagrangian(Box::new(theory))),
            ModelContent::Broken(theory) => Ok(Self::Broken(theory)),
            ModelContent::Elements(_) | ModelContent::ResultFile(_) => Err(no_processes(&source.name)),
        }
    }

    /// Each parameter with the value that is set, or else its default, or else NaN.
    pub fn parameters(&self, set: &[(String, f64)]) -> Result<Vec<(String, f64)>> {
        let all: &[Parameter] = match self {
            Self::Lagrangian(theory) => &theory.parameters,
            Self::Broken(theory) => &theory.parameters,
        };
        let mut given = vec![None; all.len()];
        for (name, value) in set {
            let position = match self {
                Self::Lagrangian(_) => {
                    find_parameter(all, name).ok_or_else(|| unknown_parameter(all, name, &[]))
                }
                Self::Broken(theory) => theory.parameter(name),
            };
            if given[position?].replace(*value).is_some() {
                return Err(Error::input(format!("`{name}` is given twice")).help("set it once"));
            }
        }
        let value = |(one, given): (&Parameter, Option<f64>)| {
            (one.name.clone(), given.or(one.default).unwrap_or(f64::NAN))
        };
        Ok(all.iter().zip(given).map(value).collect())
    }

    /// The first `incoming` names can come in. Without any name, `named` holds all that have a mass.
    pub fn rules(&self, names: &[Span], incoming: usize) -> Result<VacuumRules> {
        let or_massive = |named: Vec<Vec<usize>>, massive: Vec<usize>| {
            let named = if names.is_empty() { vec![massive] } else { named };
            (named[..incoming.max(1)].concat(), named)
        };
        match self {
            Self::Lagrangian(theory) => {
                let massive = MassiveTheory::new(theory)?;
                let named = names.iter().map(|name| eigenstates(&massive, &theory.find(name)?));
                let (incoming, named) =
                    or_massive(named.collect::<Result<_>>()?, massive.massive_particles());
                Ok(VacuumRules {
                    rules: massive.feynman_rules(&incoming)?,
                    named,
                    remarks: remarks(theory, &massive),
                })
            }
            Self::Broken(theory) => {
                let named = names.iter().map(|name| Ok(vec![theory.find(name)?]));
                let (incoming, named) =
                    or_massive(named.collect::<Result<_>>()?, theory.rules.massive_particles());
                let remarks = theory
                    .warnings
                    .iter()
                    .map(Remark::warning)
                    .chain(theory.notes.iter().map(Remark::note));
                Ok(VacuumRules {
                    rules: theory.rules.for_processes_of(&incoming),
                    named,
                    remarks: remarks.collect(),
                })
            }
        }
    }
}

/// The mass eigenstates that some particles are.
fn eigenstates(massive: &MassiveTheory<'_>, particles: &[Particle]) -> Result<Vec<usize>> {
    let mut all = Vec::new();
    for &particle in particles {
        let own = massive.eigenstates(particle);
        if own.is_empty() {
            return Err(Error::input("a graviton has no amplitudes with masses")
                .help("`process` without --at gives its massless ones"));
        }
        all.extend(own);
    }
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

/// The model's warnings, and the scale at which its couplings are given.
fn remarks(theory: &FieldTheory, massive: &MassiveTheory<'_>) -> Vec<Remark> {
    let scale = theory.running.scale.map(|scale| {
        Remark::note(format!("no coupling runs here; their defaults are those at {scale} GeV"))
    });
    massive.warnings.iter().map(Remark::warning).chain(scale).collect()
}
