//! A model that is read once, and derived once for each method that is asked for.

use std::sync::{Arc, Mutex, PoisonError};

use super::formulas::Formulas;
use super::{Derivation, Kinematics, MethodChoices, ModelSource};
use crate::error::Result;
use crate::reader::{ModelContent, ModelFile};

pub struct Derivations {
    /// Kept, so that a later derivation is of the same model, whatever has become of its file.
    file: ModelFile,
    /// With the model's own choices.
    own: Arc<Derivation>,
    chosen: Mutex<Vec<(MethodChoices, Arc<Derivation>)>>,
}

impl Derivations {
    /// `None` for a base of other models, which produces nothing.
    pub fn unless_base(source: &ModelSource) -> Result<Option<Self>> {
        let file = source.read()?;
        let is_base = match &file.content {
            ModelContent::Lagrangian(theory) => theory.produced.is_none(),
            ModelContent::Broken(theory) => theory.produced.is_empty(),
            ModelContent::Elements(_) | ModelContent::ResultFile(_) => false,
        };
        if is_base {
            return Ok(None);
        }
        let own =
            Arc::new(Derivation::of_file(&source.name, file.clone(), MethodChoices::default())?);
        Ok(Some(Self { file, own, chosen: Mutex::default() }))
    }

    pub fn own(&self) -> &Arc<Derivation> {
        &self.own
    }

    pub fn get(&self, choices: MethodChoices) -> Result<Arc<Derivation>> {
        let only_kinematics =
            MethodChoices { kinematics: choices.kinematics, ..MethodChoices::default() };
        if choices == only_kinematics && choices.kinematics.is_none_or(|one| self.is_own(one)) {
            return Ok(Arc::clone(&self.own));
        }
        let chosen = || self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = chosen().iter().find(|(own, _)| *own == choices) {
            return Ok(Arc::clone(known));
        }
        let derivation = Arc::new(Derivation::of_file(&self.own.name, self.file.clone(), choices)?);
        chosen().push((choices, Arc::clone(&derivation)));
        Ok(derivation)
    }

    /// Whether this choice is known to change nothing.
    fn is_own(&self, kinematics: Kinematics) -> bool {
        match &self.file.content {
            _ if self.own.projection.is_broken() => kinematics == Kinematics::Exact,
            ModelContent::Lagrangian(theory) => {
                theory.kinematics == kinematics || !theory.needs_exact_kinematics()
            }
            ModelContent::Elements(_) => true,
            ModelContent::Broken(_) | ModelContent::ResultFile(_) => false,
        }
    }

    pub fn formulas(&self) -> Formulas {
        Formulas::beside(Arc::clone(&self.own), || {
            self.get(Formulas::massless(MethodChoices::default()))
        })
    }
}
