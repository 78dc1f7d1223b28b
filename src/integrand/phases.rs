//! Which phases of a model a run uses, from the choices of its user and of the model.

use super::result_file;
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::model::{Kinematics, MethodChoices, Phase};
use crate::reader::{ModelContent, ModelFile};

/// A choice that is given wins over `complete`, and the user's choices win over the model's.
pub fn phase_of(name: &str, file: &ModelFile, choices: MethodChoices) -> Result<Phase> {
    let is_massless = choices.kinematics == Some(Kinematics::Massless);
    let phase = match &file.content {
        ModelContent::Lagrangian(theory) => {
            let can_break = file.vacuum.is_some() && !theory.has_gravity() && !is_massless;
            let is_complete = choices.complete.unwrap_or(theory.complete);
            let own = theory.phase.or((is_complete && can_break).then_some(Phase::Both));
            choices.phase.or(own).unwrap_or_default()
        }
        ModelContent::Broken(_) => match choices.phase {
            None | Some(Phase::Broken) => Phase::Broken,
            Some(_) => return Err(only_broken(name)),
        },
        ModelContent::ResultFile(text) => {
            match (result_file::phase(text, choices.kinematics)?, choices.phase) {
                (own, None) => own,
                (own, Some(wanted)) if own == wanted || own == Phase::Both => wanted,
                (Phase::Broken, _) => return Err(only_broken(name)),
                _ => {
                    return Err(Error::input(format!("{name} has only the symmetric phase"))
                    .help("use the model's Lagrangian, or write its result file again with `derive --phase both`"));
                }
            }
        }
        ModelContent::Elements(_) => choices.phase.unwrap_or_default(),
    };
    let is_written =
        matches!(file.content, ModelContent::Lagrangian(_) | ModelContent::Elements(_));
    if phase != Phase::Symmetric && is_written && file.vacuum.is_none() {
        return Err(Error::input(format!("{name} has no broken phase"))
            .help("give a TOML model a [vacuum], or let it extend one that has it, such as sm"));
    }
    if phase != Phase::Symmetric && is_massless {
        return Err(Error::input(format!(
            "{name} is in a broken phase, which has no massless rate"
        ))
        .help_with(|front_end| {
            format!("leave out {}", front_end.spell(Control::MasslessKinematics))
        }));
    }
    Ok(phase)
}

fn only_broken(name: &str) -> Error {
    Error::input(format!("{name} has only a broken phase"))
        .help("leave out the choice of the phase")
}
