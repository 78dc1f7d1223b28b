//! The input of CLASS for one relic: a table for each species, and the lines that name them.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::cosmology::{ClassRelic, ClassSpecies, KELVIN_TODAY, Observable, RelicResult};
use crate::error::{Error, Result};
use crate::evaluate::RelicEvaluator;
use crate::point::Choices;
use crate::rate::Scheme;

/// A spectrum must give back the relic's yield and energy within this.
const TOLERANCE: f64 = 5e-3;

pub struct ClassInput {
    species: Vec<ClassSpecies>,
    scheme: Scheme,
}

/// Where the files of a [`ClassInput`] go.
pub struct ClassPaths {
    /// It is absolute, since CLASS looks for a table from wherever it runs.
    prefix: PathBuf,
}

impl ClassPaths {
    pub fn new(prefix: &Path) -> Result<Self> {
        let refusal =
            |cause: &str| Error::input(format!("the prefix {} {cause}", prefix.display()));
        let ends_as_folder =
            prefix.file_name().is_none() || prefix.to_string_lossy().ends_with('/');
        if ends_as_folder {
            return Err(refusal("is no name of a file").help("give one such as class/relic"));
        }
        let absolute = std::path::absolute(prefix)
            .map_err(|cause| refusal(&format!("cannot be found: {cause}")))?;
        if absolute.to_str().is_none_or(|path| path.contains([',', '#', '=', '\'', '"', '\n'])) {
            return Err(refusal("has a path that CLASS cannot read")
                .help("take one without , # = and quotes"));
        }
        if !absolute.parent().is_some_and(Path::is_dir) {
            return Err(
                refusal("is in a folder that does not exist").help("create the folder first")
            );
        }
        Ok(Self { prefix: absolute })
    }

    fn with_ending(&self, ending: &str) -> PathBuf {
        let mut path = self.prefix.clone().into_os_string();
        path.push(ending);
        path.into()
    }

    pub fn settings(&self) -> PathBuf {
        self.with_ending(".ini")
    }

    /// That of the species with this number, counted from 0.
    pub fn table(&self, species: usize) -> PathBuf {
        self.with_ending(&if species == 0 {
            ".dat".into()
        } else {
            format!("_{}.dat", species + 1)
        })
    }
}

impl ClassInput {
    /// `relic` is in this scheme.
    pub(super) fn new(
        evaluator: &mut RelicEvaluator<'_>,
        choices: &Choices,
        relic: &RelicResult,
        scheme: Scheme,
    ) -> Result<Self> {
        if relic.value(Observable::Yield) <= 0.0 {
            return Err(Error::failure(format!(
                "the yield in {} is not positive, so CLASS has no spectrum to take",
                scheme.name()
            ))
            .help("use the tuned scheme, and a coupling that is not zero"));
        }
        let ClassRelic { species, mismatch } =
            evaluator.for_class(relic, scheme).map_err(|failure| failure.error(choices))?;
        if mismatch.is_nan() || mismatch > TOLERANCE {
            return Err(Error::failure(format!(
                "the spectrum for CLASS would miss the relic's yield or energy by {:.1}%",
                100.0 * mismatch
            ))
            .help("use the tuned scheme, or ask for the distribution at momenta of your own"));
        }
        Ok(Self { species, scheme })
    }

    /// The name and the value of each parameter of CLASS.
    pub fn settings(&self, paths: &ClassPaths) -> Vec<(&'static str, String)> {
        let list = |value: fn(&ClassSpecies) -> f64| {
            self.species.iter().map(|one| format!("{:e}", value(one))).join(",")
        };
        let files = (0..self.species.len()).map(|number| paths.table(number).display().to_string());
        vec![
            ("T_cmb", KELVIN_TODAY.to_string()),
            ("N_ncdm", self.species.len().to_string()),
            ("use_ncdm_psd_files", self.species.iter().map(|_| "1").join(",")),
            ("ncdm_psd_filenames", files.format(",").to_string()),
            ("T_ncdm", list(|one| one.temperature)),
            ("m_ncdm", list(|one| one.mass)),
            ("deg_ncdm", list(|one| one.degeneracy)),
        ]
    }

    /// The path and the text of each file. That with the settings comes last.
    pub fn files(&self, paths: &ClassPaths) -> Vec<(PathBuf, String)> {
        // CLASS reads no comment in a table.
        let table = |species: &ClassSpecies| {
            species.table.iter().map(|[q, f]| format!("{q:.9e} {f:.9e}\n")).join("")
        };
        let tables =
            self.species.iter().enumerate().map(|(number, one)| (paths.table(number), table(one)));
        let lines =
            self.settings(paths).iter().map(|(name, value)| format!("{name} = {value}\n")).join("");
        let header = format!(
            "# A relic from thermscan, in the {} scheme. Each peak of its spectrum is one species.\n\
             # If it is the dark matter, lower omega_cdm by its density.\n",
            self.scheme.name()
        );
        tables.chain([(paths.settings(), header + &lines)]).collect()
    }
}
