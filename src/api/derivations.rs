//! A model that is read once, and derived once in each kinematics that is asked for.

use std::sync::{Arc, OnceLock};

use enum_map::EnumMap;

use super::formulas::Formulas;
use super::{Derivation, Kinematics, ModelSource};
use crate::error::Result;
use crate::reader::{ModelContent, ModelFile};

pub struct Derivations {
    /// Kept, so that a later derivation is of the same model, whatever has become of its file.
    file: ModelFile,
    /// In the model's own kinematics.
    own: Arc<Derivation>,
    chosen: EnumMap<Kinematics, OnceLock<Arc<Derivation>>>,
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
        let own = Arc::new(Derivation::of_file(&source.name, file.clone(), None)?);
        Ok(Some(Self { file, own, chosen: EnumMap::default() }))
    }

    pub fn own(&self) -> &Arc<Derivation> {
        &self.own
    }

    /// Without a choice, the model decides.
    pub fn get(&self, kinematics: Option<Kinematics>) -> Result<&Arc<Derivation>> {
        let Some(kinematics) = kinematics.filter(|&one| !self.is_own(one)) else {
            return Ok(&self.own);
        };
        let chosen = &self.chosen[kinematics];
        if let Some(known) = chosen.get() {
            return Ok(known);
        }
        let derivation = Derivation::of_file(&self.own.name, self.file.clone(), Some(kinematics))?;
        Ok(chosen.get_or_init(|| Arc::new(derivation)))
    }

    /// Whether this choice is known to change nothing.
    fn is_own(&self, kinematics: Kinematics) -> bool {
        match &self.file.content {
            ModelContent::Lagrangian(theory) => {
                theory.kinematics == kinematics || !theory.needs_exact_kinematics()
            }
            ModelContent::Broken(_) => kinematics == Kinematics::Exact,
            ModelContent::Elements(_) => true,
            ModelContent::ResultFile(_) => false,
        }
    }

    pub fn formulas(&self) -> Formulas {
        Formulas::beside(Arc::clone(&self.own), || self.get(Some(Kinematics::Massless)).cloned())
    }
}
