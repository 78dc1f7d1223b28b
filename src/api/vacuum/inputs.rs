//! The Lagrangian and the parameters of a calculation in the vacuum.

use crate::amplitude::MassiveTheory;
use crate::api::ModelSource;
use crate::api::formulas::no_processes;
use crate::error::{Error, Result};
use crate::model::{FieldTheory, Particle, find_parameter, unknown_parameter};
use crate::reader::ModelContent;
use crate::remark::Remark;

pub fn lagrangian(source: &ModelSource) -> Result<FieldTheory> {
    match source.read()?.content {
        ModelContent::Lagrangian(theory) if theory.gravitino.is_some() => {
            Err(Error::input(format!("{} has no amplitudes with masses: its soft terms give the goldstino's couplings, and no masses", source.name))
                .help("`relic` estimates the lifetime of a gravitino, and `process` without --at gives its massless amplitudes"))
        }
        ModelContent::Lagrangian(theory) => Ok(theory),
        _ => Err(no_processes(&source.name)),
    }
}

/// Each parameter with the value that is set, or else its default, or else NaN.
pub fn parameters(theory: &FieldTheory, set: &[(String, f64)]) -> Result<Vec<(String, f64)>> {
    let mut given = vec![None; theory.parameters.len()];
    for (name, value) in set {
        let position = find_parameter(&theory.parameters, name)
            .ok_or_else(|| unknown_parameter(&theory.parameters, name, &[]))?;
        if given[position].replace(*value).is_some() {
            return Err(Error::input(format!("`{name}` is given twice")).help("set it once"));
        }
    }
    let all = theory.parameters.iter().zip(given);
    Ok(all
        .map(|(one, given)| (one.name.clone(), given.or(one.default).unwrap_or(f64::NAN)))
        .collect())
}

/// The mass eigenstates that some particles are.
pub fn eigenstates(massive: &MassiveTheory<'_>, particles: &[Particle]) -> Result<Vec<usize>> {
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
pub fn remarks(theory: &FieldTheory, massive: &MassiveTheory<'_>) -> Vec<Remark> {
    let scale = theory.running.scale.map(|scale| {
        Remark::note(format!("no coupling runs here; their defaults are those at {scale} GeV"))
    });
    massive.warnings.iter().map(Remark::warning).chain(scale).collect()
}
