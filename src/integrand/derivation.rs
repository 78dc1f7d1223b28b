//! The whole path from a MODEL argument to an integrand.

use std::path::Path;

use super::{CompiledModel, Projection};
use crate::amplitude::{Process, Rules};
use crate::error::{Error, Result, Span};
use crate::model::{FieldTheory, Partner};
use crate::reader::{self, Content, FeynRulesOptions};

/// A model with its matrix elements derived, or read, and projected.
pub struct Derivation {
    pub name: String,
    /// The model's file, then each file that it builds on.
    pub texts: Vec<Span>,
    pub projection: Projection,
    /// The Lagrangian and its nonzero processes, unless the file gave matrix elements.
    pub derivation: Option<(FieldTheory, Vec<Process>)>,
    pub warnings: Vec<String>,
}

impl Derivation {
    /// Reads a bundled model, or a file whose path is relative to `folder`.
    pub fn load(name: &str, folder: &Path, reading: &FeynRulesOptions) -> Result<Self> {
        let file = reader::load(name, folder, reading)?;
        let (elements, derivation, mut warnings) = match file.content {
            Content::Elements(elements) => (elements, None, Vec::new()),
            Content::ResultFile(text) => (super::result_file::read(&text)?, None, Vec::new()),
            Content::Lagrangian(model) => {
                let mut rules = Rules::derive(&model)?;
                let (production, warnings) = (rules.production()?, rules.warnings);
                (production.elements, Some((model, production.processes)), warnings)
            }
        };
        let projection = Projection::new(elements)?;
        warnings.extend(projection.warnings.iter().cloned());
        Ok(Self { name: name.to_owned(), texts: file.texts, projection, derivation, warnings })
    }

    /// What a user must know before publishing this model's numbers.
    pub fn caveats(&self) -> Vec<&'static str> {
        let has_thermal_pairs = |(model, processes): &(FieldTheory, Vec<Process>)| {
            model.partner == Partner::Thermal
                && processes.iter().any(|process| model.field(process.particles[2]).feeble)
        };
        let caveats = [
            (
                self.projection.dimension() == 4,
                "at dimension 4 this is the 2 <-> 2 part only: collinear 1 <-> 2 processes (LPM) are of the same order",
            ),
            (
                self.derivation.as_ref().is_some_and(has_thermal_pairs),
                "the second particle of each pair is taken to be in equilibrium; for freeze-in, give the model partner = \"dilute\"",
            ),
        ];
        caveats.into_iter().filter_map(|(applies, caveat)| applies.then_some(caveat)).collect()
    }

    /// The integrand, with `degeneracy` in place of the model's own if it is given.
    pub fn compile(&mut self, degeneracy: Option<u32>) -> Result<CompiledModel> {
        if degeneracy == Some(0) {
            return Err(Error::input("the degeneracy must be at least 1"));
        }
        let own = &mut self.projection.elements.degeneracy;
        if let (Some(own), Some(given)) = (*own, degeneracy)
            && own != given
        {
            self.warnings
                .push(format!("the degeneracy {given} replaces the model's own, which is {own}"));
        }
        *own = degeneracy.or(*own);
        let degeneracy = own.ok_or_else(|| {
            Error::input(format!("{} does not say how many states the produced particle has", self.name)).help(
                "give --degeneracy N, or `degeneracy = N` in a scan file: 1 for a scalar, 2 for a photon, \
                 a graviton or a Majorana fermion",
            )
        })?;
        Ok(self.projection.compile(degeneracy))
    }
}
